"""What all pages about one recording share: its toolbar, and the way to Review if it cannot be read."""

from collections.abc import Callable
from typing import Any

from dash import html

from gaitdash.model.errors import InputError
from gaitdash.model.events import kind_title
from gaitdash.pages.ids import Id
from gaitdash.pages.parts import Block, alert, block, choice, dropzone, folded, follow, href, simulated_badge
from gaitdash.views.alignment import routine_alignments
from gaitdash.views.rights import may
from gaitdash.views.scene import Scene
from gaitdash.workspace.annotation_sets import IMPORTED


def recording_page(path: str) -> Callable[[Callable[[Scene], Any]], Block]:
    """Declare the content of the page at `path`. It is built once the recording has been read.

    A recording that cannot be read goes to Review instead, and so does one just dropped with an unsure guess.
    """

    def declare(build: Callable[[Scene], Any]) -> Block:
        def gate(scene: Scene) -> Any:
            if not scene.selection.text("recording"):
                return latest(scene, path)
            try:
                unsure = bool(scene.recording.doubts and scene.selection.text("dropped"))
            except InputError:
                unsure = True
            return follow("review", recording=scene.stored.id) if unsure else build(scene)

        return block(path, reads=())(gate)

    return declare


def recording_choice(scene: Scene, *, names_set: bool = True) -> list[Any]:
    """Choosing another recording opens the same page on it."""
    stored = scene.stored
    titles = {each.id: each.title for each in scene.desk.recordings.of_study(stored.study_id)}
    chooser = choice("Recording", "recording", titles, stored.id, "", 240)
    used = scene.desk.annotation_sets.in_use(stored.id)
    edited = html.A(
        f"Annotations: {used.name}", href=href("annotate", recording=stored.id), className="caption"
    )
    return [
        chooser,
        edited if names_set and used.id != IMPORTED else None,
        simulated_badge() if scene.recording.simulated else None,
        viewer_badge(scene),
    ]


def may_edit(scene: Scene) -> bool:
    return may(scene.desk, scene.stored.study_id)


def viewer_badge(scene: Scene) -> Any:
    """assets/account.css hides the drop zones of a page that has it."""
    why = "You are a viewer of this study. An owner can make you an editor."
    return None if may_edit(scene) else html.Span("View only", className="badge view-only", title=why)


def condition_choice(scene: Scene) -> Any:
    titles = {name: kind_title(name) for name in scene.conditions}
    return choice("Condition", "condition", titles, scene.condition, next(iter(titles)), 160)


def band_choice(scene: Scene) -> Any:
    bands = scene.methods.lobes.enabled_bands
    titles = {
        name: f"{name.replace('_', ' ')} {band.low_hz:g}–{band.high_hz:g} Hz" for name, band in bands.items()
    }
    if not titles:
        return None
    return choice("Band", "band", titles, scene.band, "alpha" if "alpha" in bands else next(iter(bands)))


def reading_warnings(scene: Scene) -> Any:
    if not (warnings := scene.recording.warnings):
        return None
    routine = routine_alignments(scene.recording)
    shown = [text for text in warnings if text not in routine][:2]
    rest = [text for text in warnings if text not in shown]
    summary = (
        f"{len(rest)} more"
        if shown
        else f"{len(routine) + 1} devices are on one clock, by their shared marks"
    )
    review = html.A("Review", href=href("review", recording=scene.stored.id), className="button")
    lines = html.Div([*map(html.Div, shown), folded(summary, rest) if rest else None])
    return alert([lines, review], "warning" if shown else "info")


def annotation_drop() -> Any:
    return dropzone(Id.ADDED, "Drop an annotation file to use for this recording", compact=True)


def latest(scene: Scene, path: str) -> Any:
    if recent := scene.desk.recordings.recent(1):
        return follow(path, recording=recent[0].id)
    first = html.A("Drop one on the first page.", href="./")
    return html.Div([html.H1("There is no recording yet"), first], className="narrow")

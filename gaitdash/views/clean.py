"""The panels of the Clean page."""

import numpy as np
import pandas as pd

from gaitdash.analysis import lobes
from gaitdash.figures import components as figures
from gaitdash.figures.style import ACCENT, plain, see_through
from gaitdash.figures.timeline import timeline
from gaitdash.figures.traces import Line, Row, traces, visible
from gaitdash.model.errors import Unavailable
from gaitdash.model.events import kind_title
from gaitdash.model.intervals import Span
from gaitdash.pipeline.eeg import prepared_eeg
from gaitdash.pipeline.ica import activations
from gaitdash.pipeline.lobes import lobe_observations
from gaitdash.views.cleaning import FIELDS, Proposal
from gaitdash.views.panel import Content, panel
from gaitdash.views.scene import Scene, span_words

_FIRST_VIEW_S = 10.0
_FEW_ELECTRODES = 6
_MOVEMENT_OR_BRAIN = (
    "This component follows the gait cycle closely, as a movement artefact does. "
    "ICLabel knows no movement artefacts, and can take one for brain activity."
)
_NOTHING_TICKED = "Tick a component above to see what removing it does."
_OTHER_FIT = "The ticks belong to another fit, whose numbers mean other components. Tick them anew."


@panel(
    "components",
    "Components",
    "Each head shows where one source in the EEG reaches the scalp, with its share of the variance, what it "
    "looks like, and how much of it repeats with the gait cycle. ▲ marks a likely artefact. Click a head for more.",
    ("recording", "remove"),
)
def gallery_panel(scene: Scene) -> Content:
    proposal = Proposal(scene)
    components = proposal.components
    found = components.found
    caption = f"{len(found.mixing)} from {len(found.names)} electrodes · fitted on {found.fitted_s:.0f} s"
    gait = components.gait
    if not isinstance(gait, str):
        level = figures.percent(float(np.median(gait.chance)))
        gait = f"Gait: n = {gait.cycles} cycles, from {gait.basis}. Chance reaches about {level}."
    notes = [components.notes[0], gait, *components.notes[1:]]
    return Content(figures.gallery(components, proposal.numbers), components.table, caption, notes=notes)


def inspected(proposal: Proposal) -> int:
    text = proposal.scene.selection.text("component")
    return next((number for number in range(len(proposal.components.table)) if str(number) == text), 0)


@panel(
    "component",
    "One component",
    "Blinks sit on the forehead and are slow. Muscle sits at the rim, with power above 20 Hz. Movement repeats with "
    "every step. A smooth map with a peak near 10 Hz is probably brain activity: keep it.",
    ("recording", "component"),
)
def component_panel(scene: Scene) -> Content:
    proposal = Proposal(scene)
    components, number = proposal.components, inspected(proposal)
    row, gait = components.table.to_dict("records")[number], components.gait
    words = [f"component {number}", f"{figures.percent(row['variance_share'])} of the variance"]
    words += [f"suggested label: {figures.label_words(row)}"] if row["label"] else []
    note = (
        gait
        if isinstance(gait, str)
        else f"n = {gait.cycles} gait cycles, from {gait.basis}. Solid: mean ± standard error. Dotted: mean size, "
        "whatever the sign. Chance is the 95th percentile with each cycle rotated at random."
    )
    table = pd.DataFrame(
        {"frequency": components.spectra.frequencies_hz, "density": components.spectra.density[number]}
    )
    warnings = [_MOVEMENT_OR_BRAIN] if row["follows_gait"] and row["label"] == "brain" else []
    return Content(
        figures.detail(components, number, _unit(scene)), table, " · ".join(words), warnings, [note]
    )


@panel(
    "activation",
    "Its activation",
    "The component over time, at the size that it has at its strongest electrode. Drag to move through time.",
    ("recording", "component", "view"),
)
def activation_panel(scene: Scene) -> Content:
    proposal, span = Proposal(scene), _view(scene)
    number, sources = inspected(proposal), scene.get(activations, fit=proposal.fit)
    line = Line(
        f"component {number}", *visible(sources[number], proposal.components.rate_hz, span), ACCENT, 1
    )
    row = Row(f"Component {number}<br>", _unit(scene), [line], 100, _range([line]))
    figure = traces([row], span, scene.recording.events, scene.recording.duration_s)
    return Content(figure, pd.DataFrame({"time": line.times_s, "value": line.values}), span_words(span))


@panel(
    "clean_spans",
    "Where to remove them",
    "From the whole recording, unless you name spans. Drag across a span to see it in the traces, and then add it.",
    ("recording", "brush", "spans"),
)
def spans_panel(scene: Scene) -> Content:
    recording, spans = scene.recording, Proposal(scene).spans
    figure = timeline(recording.events, recording.duration_s, (-5, 5), _view(scene), scene.brush, None)
    figure["layout"]["shapes"] += [
        {"type": "rect", "x0": start, "x1": end, "y0": 0, "y1": 1, "yref": "paper", "layer": "below"}
        | {"fillcolor": see_through(figures.REMOVED, 0.2), "line": {"width": 0}}
        for start, end in spans
    ]
    caption = f"within {len(spans)} span{'s' * (len(spans) > 1)}" if spans else "the whole recording"
    return Content(figure, pd.DataFrame(spans, columns=["start", "end"]), caption)


@panel(
    "clean_traces",
    "EEG before and after",
    "Orange is the EEG before cleaning, and blue after it, all on one scale. Drag to move through time.",
    ("recording", "view", "all_electrodes", *FIELDS),
)
def traces_panel(scene: Scene) -> Content:
    proposal, span = _previewed(scene), _view(scene)
    before, after = (scene.desk.fetch(prepared_eeg, [source]) for source in (proposal.before, proposal.after))
    names, caption = list(before.names), span_words(span)
    if scene.selection.text("all_electrodes") != "true" and len(names) > _FEW_ELECTRODES:
        choice = proposal.settings
        maps = np.abs([each.mixing for each in choice.removed])
        # Each component's strongest electrode comes first, then each one's second strongest.
        ranked = dict.fromkeys(choice.electrodes[index] for index in np.argsort(-maps, axis=1).T.ravel())
        names = [name for name in names if name in list(ranked)[:_FEW_ELECTRODES]]
        caption += " · where the components are strongest"
    lines = {
        name: [
            Line(f"{plain(name)} {when}", *visible(eeg.row(name), eeg.rate_hz, span), colour, 1)
            for when, eeg, colour in (("before", before, "#eba06a"), ("after", after, ACCENT))
        ]
        for name in names
    }
    scale = _range([line for pair in lines.values() for line in pair])
    rows = [Row(plain(name[:16]), _unit(scene), pair, 60, scale) for name, pair in lines.items()]
    figure = traces(rows, span, scene.recording.events, scene.recording.duration_s)
    figure["layout"]["showlegend"] = False
    table = pd.concat(
        pd.DataFrame({"electrode": name, "time": old.times_s, "before": old.values, "after": new.values})
        for name, (old, new) in lines.items()
    )
    return Content(figure, table, f"{caption} · {_state(proposal)}")


@panel(
    "clean_lobes",
    "Lobe matrix before and after",
    "Strength (R × χ) between brain regions. An artefact reaches many electrodes at once and raises it, so cleaning "
    "should lower it. Removing brain activity changes it too: a lower value alone proves nothing.",
    ("recording", "condition", "band", *FIELDS),
)
def lobes_panel(scene: Scene) -> Content:
    proposal, params = _previewed(scene), {"condition": scene.condition, "band": scene.band}
    scene.desk.prefetch(lobe_observations, [proposal.after], **params)
    frames = [
        scene.desk.fetch(lobe_observations, [each], **params).frame
        for each in (proposal.before, proposal.after)
    ]
    for frame in frames:
        if frame["r"].isna().all():
            raise Unavailable(frame["reason"].iloc[0])
    before, after = map(lobes.tabulate, frames)
    words = [
        scene.band.replace("_", " "),
        kind_title(scene.condition).lower(),
        f"n = {after['n'].max()} segments",
    ]
    return Content(
        figures.before_and_after(before, after, list(scene.settings.lobes.electrodes)),
        pd.concat([before.assign(cleaned=False), after.assign(cleaned=True)]),
        " · ".join([*words, _state(proposal)]),
        warnings=list(dict.fromkeys(filter(None, (before["warning"].iloc[0], after["warning"].iloc[0])))),
    )


def _previewed(scene: Scene) -> Proposal:
    proposal = Proposal(scene)
    if not proposal.choice.get("remove"):
        raise Unavailable(_OTHER_FIT if proposal.ticks_are_outdated else _NOTHING_TICKED)
    return proposal


def _state(proposal: Proposal) -> str:
    return "preview, not yet accepted" if proposal.pending else "as accepted"


def _view(scene: Scene) -> Span:
    start_s, end_s = scene.view
    return (
        (start_s, end_s) if scene.selection.span("view") else (start_s, min(start_s + _FIRST_VIEW_S, end_s))
    )


def _unit(scene: Scene) -> str:
    return "µV" if all(channel.unit for channel in scene.recording.of_type("eeg")) else "a.u."


def _range(lines: list[Line]) -> tuple[float, float]:
    reach = max(float(np.fmax.reduce(np.abs(line.values), initial=0)) for line in lines) or 1.0
    return -reach, reach

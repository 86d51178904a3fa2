"""A drop on the first page becomes a recording, or the start of a study."""

from collections.abc import Sequence
from typing import Any

from dash import Dash, Input

from callbacks.common import command, desk
from callbacks.study_actions import begin_import
from gaitdash.figures.grid import link
from gaitdash.model.recording import InputFile
from gaitdash.pages.ids import Id
from gaitdash.pipeline.emg import emg_envelopes
from gaitdash.workspace.drafting import is_one_recording


def register(app: Dash) -> None:
    @app.callback(Input(Id.DROPPED, "data"), prevent_initial_call=True)
    def open_dropped(dropped: dict[str, Any] | None) -> None:
        if not dropped:
            return
        if not is_one_recording(_received(dropped["receipts"])):
            # Only a worker looks into a zip. If that holds a single recording, it still opens in Explore.
            begin_import(None, dropped, may_be_single=True)
        # Where a file of one recording was refused, the page has said so, and the rest must not pass for all.
        elif not dropped.get("refused"):
            files = desk().dropped(dropped["receipts"])
            template = dropped["query"].get("template")
            setup = desk().templates.setup(template) if template else None
            recording = desk().recordings.create(desk().studies.inbox().id, files, setup=setup)
            # The workers would otherwise be idle until Explore has loaded.
            desk().prefetch(emg_envelopes, [recording.source])
            command(link(go="explore", recording=recording.id, dropped=1))


def _received(receipts: Sequence[str]) -> list[InputFile]:
    workspace = desk().workspace
    refs = [workspace.uploads.received(desk().user, str(receipt)) for receipt in receipts]
    return [InputFile(ref.name, workspace.originals.path(ref)) for ref in refs]

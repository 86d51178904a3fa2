"""The panels of the Compare page: one row of columns for each analysis."""

from collections.abc import Callable

import pandas as pd

from gaitdash.analysis.envelopes import Envelopes
from gaitdash.analysis.onsets import kinds_to_average
from gaitdash.figures.grid import Figure
from gaitdash.figures.lobes import VALUE_TITLES
from gaitdash.figures.side_by_side import Column, curves, synchronization
from gaitdash.figures.side_by_side.reference import against_reference
from gaitdash.figures.style import kind_colour, source_colours
from gaitdash.figures.traces import Row
from gaitdash.model.errors import InputError, Unavailable
from gaitdash.model.events import Event, kind_title
from gaitdash.pipeline.eeg import eeg_envelopes
from gaitdash.pipeline.emg import emg_envelopes
from gaitdash.views.columns import MAIN_CONDITION, Comparison, Narrow
from gaitdash.views.panel import Content, panel
from gaitdash.views.scene import Scene, span_words
from gaitdash.views.signals import amplitude_unit, eeg_row, envelope_row, rows_table
from gaitdash.workspace.desk import NotReady

_READS = ("study", "subjects", "difference", "reference")


@panel(
    "compare-envelopes",
    "Envelopes",
    "How strong and how fast the muscles' activity is, and the strength of the brain rhythms. Drag any column to "
    "move all through time. Amplitudes depend on skin and electrodes, so compare their shape more than their height.",
    (*_READS, "view"),
)
def envelopes_panel(scene: Scene) -> Content:
    comparison = Comparison(scene)
    span = scene.selection.span("view") or (0.0, 20.0)
    rows: list[list[Row]] = []
    events: list[list[Event]] = []
    duration_s = 1.0
    for subject in comparison.chosen:
        own = scene.of_recording(subject.id)
        try:
            recording, emg, eeg = (
                own.recording,
                own.get_if_ready(emg_envelopes),
                own.get_if_ready(eeg_envelopes),
            )
        except (NotReady, InputError) as stop:
            words = scene.await_job(stop.job) if isinstance(stop, NotReady) else str(stop)
            rows.append(
                [
                    Row(title, "", [], note=words)
                    for title in ("EMG amplitude", "EMG frequency", "EEG amplitude")
                ]
            )
            events.append([])
            continue
        colours = source_colours([each.source for each in emg.series] if isinstance(emg, Envelopes) else [])
        rows.append(
            [
                envelope_row("emg_amplitude", amplitude_unit(recording.of_type("emg")), emg, span, colours),
                envelope_row("emg_frequency", "Hz", emg, span, colours),
                eeg_row(eeg, amplitude_unit(recording.of_type("eeg")), span, colours, 0),
            ]
        )
        events.append(
            [
                e
                for e in recording.events
                if e.kind in ("stop", "fog", "turn", "bad") and e.end_s > span[0] and e.onset_s < span[1]
            ]
        )
        duration_s = max(duration_s, recording.duration_s)
    drawn = [index for index in range(3) if any(own[index].lines for own in rows)] or [0]
    titles = [(subject.title, comparison.colours[subject.member.group]) for subject in comparison.chosen]
    titles += [("", "")] if comparison.difference else []
    figure = curves.envelopes(
        titles, [[own[index] for index in drawn] for own in rows], events, span, duration_s
    )
    notes = [
        f"Of {each.title}, the first of {len(each.entries)} recordings is shown."
        for each in comparison.chosen
        if len(each.entries) > 1
    ]
    tables = [
        table.assign(subject=subject.title)
        for subject, own in zip(comparison.chosen, rows, strict=True)
        if (table := rows_table(own)) is not None
    ]
    return Content(figure, pd.concat(tables) if tables else None, span_words(span), notes=notes)


@panel(
    "compare-event-locked",
    "Averages around events",
    "Each second around an onset, divided by that event's baseline: 1 is no change. Bands are the standard error "
    "over n events, filled points differ from the baseline, and dotted lines are chance.",
    (*_READS, "kind"),
)
def event_locked_panel(scene: Scene) -> Content:
    return _around_events(scene, "event_locked", ["measure", "source", "time"], curves.event_locked)


@panel(
    "compare-coupling",
    "EEG–EMG coupling",
    "Whether brain rhythms and muscle activity rise and fall together around an onset, over n events. A peak that "
    "vanishes once trends are removed came from a slow change in both. Dotted lines are chance.",
    (*_READS, "kind"),
)
def coupling_panel(scene: Scene) -> Content:
    return _around_events(scene, "coupling", ["measure", "order", "time"], curves.coupling)


@panel(
    "compare-network",
    "EMG synchronization",
    "A link joins two muscle signals that keep in step (γ), over n windows. In a difference, links are drawn from "
    f"{synchronization.SMALLEST_DIFFERENCE_DRAWN} and are as thick as it is large.",
    (*_READS, "condition"),
)
def network_panel(scene: Scene) -> Content:
    comparison = Comparison(scene)
    columns = comparison.columns("emg_network", _with_values("gamma"), _condition(scene))
    figure = synchronization.networks(
        comparison.with_difference(columns, "emg_network", ["gamma"]), scene.methods.network
    )
    return _content(comparison, figure, columns, _conditions_shown(columns))


@panel(
    "compare-lobes",
    "EEG synchronization between lobes",
    "How closely a rhythm's strength rises and falls together in two brain regions, over n segments. It also rises "
    "with volume conduction, a shared reference and artefacts.",
    (*_READS, "condition", "band", "value"),
)
def lobes_panel(scene: Scene) -> Content:
    comparison, value = Comparison(scene), lobe_value(scene)
    columns = comparison.columns("lobe_matrix", _in_band(scene), _condition(scene))
    shown = comparison.with_difference(columns, "lobe_matrix", list(VALUE_TITLES))
    warnings = [
        f"{column.title}: {warning}"
        for column in columns
        if not isinstance(column.table, str) and (warning := column.table["warning"].iloc[0])
    ]
    caption = f"{VALUE_TITLES[value]} · {scene.band.replace('_', ' ')} · {_conditions_shown(columns)}"
    figure = synchronization.lobe_matrices(shown, list(scene.methods.lobes.electrodes), value)
    return _content(comparison, figure, columns, caption, warnings)


@panel(
    "compare-reference",
    "Against the reference group",
    "Each small point is a subject of the reference group, and each box holds the middle half of them. A few "
    "subjects show a spread; they give no normal range.",
    (*_READS, "condition", "band", "value"),
)
def reference_panel(scene: Scene) -> Content | None:
    if not scene.selection.text("reference"):
        return None
    comparison, value, rows, tables = Comparison(scene), lobe_value(scene), {}, []
    for title, name, narrow, end, column in (
        (f"EEG lobes: {VALUE_TITLES[value]}", "lobe_matrix", _in_band(scene), "lobe", value),
        ("EMG links: γ", "emg_network", _with_values("gamma"), "node", "gamma"),
    ):
        if (reference := comparison.reference_rows(name, narrow, _condition(scene))) is None:
            continue
        columns = [
            Column(each.title, each.colour, _as_cells(each.table, end, column))
            for each in comparison.columns(name, narrow, _condition(scene))
            if not isinstance(each.table, str)
        ]
        rows[title] = (_as_cells(reference, end, column), columns)
        tables += [rows[title][0], *(each.table for each in columns)]
    if scene.awaited:
        raise NotReady(scene.awaited[0])
    if not rows:
        raise Unavailable("No other subject of that group has results in the first column's task and visit.")
    return Content(against_reference(rows), pd.concat(tables), notes=comparison.notes[:1])


def lobe_value(scene: Scene) -> str:
    return chosen if (chosen := scene.selection.text("value")) in VALUE_TITLES else "strength"


def _around_events(scene: Scene, name: str, keys: list[str], draw: Callable[..., Figure]) -> Content:
    comparison, kind = Comparison(scene), chosen_kind(scene)

    def narrow(frame: pd.DataFrame) -> pd.DataFrame:
        if (rows := frame[frame["event"] == kind]).empty:
            raise Unavailable(f"No event of the kind “{kind_title(kind)}” is marked.")
        return _with_values("mean")(rows)

    columns, spread = comparison.columns(name, narrow), None
    if (reference := comparison.reference_rows(name, narrow)) is not None:
        if name == "event_locked":
            # One spread for the mean of the bands: four would hide the subject.
            reference["source"] = reference["source"].where(reference["measure"] != "eeg_amplitude", "bands")
        subjects = reference.groupby(["subject", *keys])["mean"].mean()
        spread = subjects.groupby(keys).agg(mean="mean", sd="std").reset_index()
    figure = draw(comparison.with_difference(columns, name, ["mean"]), spread, kind_colour(kind))
    return _content(comparison, figure, columns, kind_title(kind).lower())


def offered_kinds(scene: Scene) -> list[str]:
    """The kinds of event that any chosen subject has to average around."""
    events: list[Event] = []
    for subject in Comparison(scene).chosen:
        try:
            events += scene.of_recording(subject.id).recording.events
        except NotReady as wait:
            scene.await_job(wait.job)
        except InputError:
            continue
    return kinds_to_average(events, scene.methods.event_locked) or ["stop"]


def chosen_kind(scene: Scene) -> str:
    kinds = offered_kinds(scene)
    return chosen if (chosen := scene.selection.text("kind")) in kinds else kinds[0]


def _condition(scene: Scene) -> str:
    return scene.selection.text("condition", MAIN_CONDITION)


def _with_values(value: str) -> Narrow:
    def narrow(rows: pd.DataFrame) -> pd.DataFrame:
        if rows[value].isna().all():
            raise Unavailable(rows["reason"].iloc[0] if len(rows) else "There is no such row.")
        return rows

    return narrow


def _in_band(scene: Scene) -> Narrow:
    return lambda frame: _with_values("r")(frame[frame["band"] == scene.band])


def _as_cells(rows: pd.DataFrame, end: str, value: str) -> pd.DataFrame:
    cell = (rows[f"{end}_a"] + " – " + rows[f"{end}_b"]).str.replace("_", " ")
    return pd.DataFrame({"subject": rows["subject"], "cell": cell, "value": rows[value]})


def _conditions_shown(columns: list[Column]) -> str:
    names = [
        kind_title(each.table["condition"].iloc[0]).lower()
        for each in columns
        if not isinstance(each.table, str)
    ]
    return names[0] if len(set(names)) == 1 else ", ".join(names)


def _content(
    comparison: Comparison,
    figure: Figure,
    columns: list[Column],
    caption: str,
    warnings: list[str] | None = None,
) -> Content:
    table = pd.concat([column.table for column in columns if not isinstance(column.table, str)])
    return Content(figure, table, caption, warnings or [], list(dict.fromkeys(comparison.notes)))

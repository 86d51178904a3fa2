"""Coherence and movement of each subject and group."""

from typing import Any

import pandas as pd

from gaitdash.analysis import cycle_stats, movement
from gaitdash.figures.coherence import heads
from gaitdash.figures.groups.factors import points_by_factors
from gaitdash.figures.groups.tables import MISSING, text_table
from gaitdash.readers.wording import listed
from gaitdash.views.coherence.cycles import MEASURES, lacks
from gaitdash.views.groups.coherence.part import MOVEMENT_UNITS, READS, chosen_part
from gaitdash.views.groups.notes import Topic, about
from gaitdash.views.panel import Content, panel
from gaitdash.views.scene import Scene

_VALUES = {"volume": "Volume (Hz·%)", "centre_frequency": "Centre frequency (Hz)"}
_MOST_MUSCLES_DRAWN = 8


@panel(
    "group_coherence_table",
    "Volume and centre frequency of coherence",
    "Mean ± SD over subjects, with their number. The volume sums the coherence above the threshold, so chance "
    "leaves about zero. A subject with no volume has no centre frequency.",
    READS,
)
def table_panel(scene: Scene) -> Content:
    part = chosen_part(scene, "coherence")
    rows, settings = cycle_stats.with_sides(part.at_electrode()), part.cohort.settings.coherence
    keys = ["group", "measure", "muscle", "task", "side"]
    long = rows.melt(["group", "muscle", "task", "side"], list(_VALUES), "measure")
    table = long.groupby(keys, sort=False)["value"].agg(mean="mean", sd="std", n="count").reset_index()
    table = table.sort_values(
        "group", key=lambda names: names.map(list(part.cohort.colours).index), kind="stable"
    )
    tasks = part.cohort.levels("task")
    places = sorted(
        set(zip(table["task"], table["side"], strict=True)), key=lambda at: (tasks.index(at[0]), at[1])
    )
    lines = []
    for (group, measure, muscle), own in table.groupby(keys[:3], sort=False):
        cells = {(row["task"], row["side"]): _mean_and_sd(row) for row in own.to_dict("records")}
        lines.append([group, _VALUES[str(measure)], muscle, *(cells.get(place, MISSING) for place in places)])
    titles = [", ".join(filter(None, (task.replace("_", " "), side))) for task, side in places]
    words = pd.DataFrame(lines, columns=["Group", "Measure", "Muscle", *titles])
    note = (
        f"The threshold is {rows['threshold'].max():.3f}. Both measures count from {settings.validated_from_hz} Hz "
        "up, since what lies below is not validated."
    )
    same = f"Everyone gives their first {part.cycles} cycles, since more cycles would lower the threshold."
    missing = rows.loc[rows["volume"].isna()].groupby("reason")["subject"].unique()
    warnings = [*part.warnings, *(f"{listed(list(names))}: {reason}" for reason, names in missing.items())]
    warnings += [
        f"{listed(list(names))}: {text}"
        for text, names in rows.groupby("warning")["subject"].unique().items()
        if text
    ]
    figure = text_table(words, most_rows=24, font_px=12)
    return Content(figure, table, part.caption(part.electrode), warnings, [note, same, *part.notes])


@panel(
    "group_coherence",
    "Coherence of each subject",
    "A point is a subject, by task and muscle. Click one to open its maps.",
    READS,
)
def subjects_panel(scene: Scene) -> Content:
    part = chosen_part(scene, "coherence")
    rows = part.at_electrode()
    points = part.points(rows).assign(place=rows["muscle"])
    plots = [[(title, points.assign(value=points[name]))] for name, title in _VALUES.items()]
    return Content(
        points_by_factors(plots, part.cohort.colours_of(rows), 170), rows, part.caption(part.electrode)
    )


@panel(
    "group_coherence_scalp",
    "Beta coherence over the scalp",
    "The volume of significant beta coherence: each subject's mean over tasks, then the group's mean. Chance "
    "leaves about zero.",
    READS,
)
def scalp_panel(scene: Scene) -> Content:
    part = chosen_part(scene, "coherence")
    keys = ["group", "muscle", "electrode"]
    subjects = part.rows.groupby([*keys, "subject"], sort=False)["beta_volume"].mean()
    table = subjects.groupby(keys, sort=False).agg(value="mean", n="count").reset_index()
    muscles = sorted(table["muscle"].unique())
    rows = [
        [
            (f"{group} · {muscle.replace('_', ' ')}", own[own["muscle"] == muscle])
            for muscle in muscles[:_MOST_MUSCLES_DRAWN]
        ]
        for group, own in table.groupby("group", sort=False)
    ]
    notes = [f"Not drawn: {listed(rest)}."] if (rest := muscles[_MOST_MUSCLES_DRAWN:]) else []
    return Content(
        heads(rows),
        table.rename(columns={"value": "beta_volume"}),
        part.caption(),
        notes=notes,
    )


@panel(
    "group_movement",
    "Movement of each subject",
    "A point is a subject's mean over cycles (left) or coefficient of variation (right). Click one to open its "
    "recording.",
    READS,
)
def movement_panel(scene: Scene) -> Content:
    part = chosen_part(scene, "movement")
    rows = part.rows[part.rows["measure"].isin(list(MOVEMENT_UNITS))]
    points = part.points(movement.on_a_line(rows)).assign(place=rows["side"].replace(cycle_stats.SIDES))
    plots = []
    for measure, unit in MOVEMENT_UNITS.items():
        own = points[points["measure"] == measure].sort_values("side", kind="stable")
        if own["mean"].notna().any():
            mean = (f"{MEASURES[measure]} ({unit})", own.assign(value=own["mean"]))
            plots.append([mean, ("CV (%)", own.assign(value=100 * own["cv"]))])
    figure = points_by_factors(plots, part.cohort.colours_of(rows), 125)
    notes = [*about(part.notes, Topic.LEFT_OUT), *lacks(rows)]
    return Content(figure, rows, part.caption(), part.warnings, notes)


def _mean_and_sd(row: dict[Any, Any]) -> str:
    if not row["n"]:
        return MISSING
    digits = 2 if row["measure"] == "volume" else 1
    spread = f" ± {row['sd']:.{digits}f}" if row["n"] > 1 else ""
    return f"{row['mean']:.{digits}f}{spread} ({row['n']})"

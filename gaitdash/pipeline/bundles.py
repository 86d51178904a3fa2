"""Steps that gather everything of a recording or a study, for a report or for one file of tables.

`members` holds a `Member` as a dict for each run. With None, the one run's tables have no subject in front.
"""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gaitdash.model.cohort import Member
from gaitdash.model.errors import InputError, Unavailable
from gaitdash.pipeline import packing
from gaitdash.pipeline.outcome import Results, collect
from gaitdash.pipeline.run import Run
from gaitdash.pipeline.step import step
from gaitdash.pipeline.study_outcome import Call, collect_study, report_on

_OVER_TIME = ("emg_series", "stepping")


@step("Gathering the results", pooled=True)
def for_report(
    runs: Sequence[Run], members: list[dict] | None
) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
    """The tables, less the long ones over time, and the provenance."""
    results = _gathered(runs, members)
    return {
        name: frame for name, frame in results.tables.items() if name not in _OVER_TIME
    }, results.provenance


@step("Packing the tables", pooled=True)
def packed_tables(
    runs: Sequence[Run], members: list[dict] | None, form: str
) -> tuple[NDArray[np.uint8], bool]:
    """The bytes of an `xlsx` or `zip` file, and whether any of it is simulated."""
    results, context = _gathered(runs, members), runs[0].context
    if not results.tables:
        raise Unavailable(" ".join(["There is no table.", *dict.fromkeys(results.left_out.values())]))
    if form == "xlsx":
        packed = packing.as_workbook(results.tables, results.provenance, context.scratch, context.progress)
    else:
        packed = packing.as_zip(results.tables, results.provenance, context.progress)
    return np.frombuffer(packed, np.uint8), results.provenance["simulated"]


def _gathered(runs: Sequence[Run], members: list[dict] | None) -> Results:
    if members is None:
        return collect(runs[0].afresh(runs[0].context))
    context, reports, refused = runs[0].context, [], []
    quiet = replace(context, progress=lambda fraction, doing: None)
    for done, (run, member) in enumerate(zip(runs, (Member(**each) for each in members), strict=True)):
        context.progress(done / len(runs), f"Analysing recording {done + 1} of {len(runs)}")
        try:
            reports.append(report_on(run.afresh(quiet), member, None))
        except InputError as error:
            refused.append(asdict(member) | {"reason": str(error)})
    if not reports:
        raise InputError(" ".join(["No recording can be used.", *(each["reason"] for each in refused[:3])]))

    def in_turn(calls: Sequence[Call]) -> list[Any]:
        values = []
        for done, call in enumerate(calls):
            context.progress(done / len(calls), "Pooling and testing")
            values.append(call.value(quiet))
        return values

    results = collect_study(reports, in_turn)
    return replace(results, provenance={"refused": refused, **results.provenance})

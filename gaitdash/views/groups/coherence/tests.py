"""The tests of coherence and movement over all factors."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from gaitdash.analysis import cycle_stats
from gaitdash.figures.groups.tables import MISSING, p_text, text_table
from gaitdash.model.errors import Unavailable
from gaitdash.pipeline.factor_tests import factor_tests
from gaitdash.views.coherence.cycles import MEASURES
from gaitdash.views.groups.coherence.part import MOVEMENT_UNITS, READS, chosen_part
from gaitdash.views.groups.tests import SIGNIFICANT_P, reasons_of, warnings_of
from gaitdash.views.panel import Content, panel
from gaitdash.views.scene import Scene

MODELS = {cycle_stats.MIXED: "Subject as random effect", cycle_stats.PUBLISHED: "ANOVA, as published"}
COHERENCE_TESTS = {
    "volume": "Volume",
    "centre_frequency": "Centre frequency",
    "volume_over_scalp": "Volume, all electrodes",
    "real_against_surrogate": "Real against surrogate",
    "low_real_against_surrogate": "The same, low frequencies",
}
MOVEMENT_TESTS = {
    f"{measure}_{statistic}": f"{MEASURES[measure]}, {words}"
    for measure in MOVEMENT_UNITS
    for statistic, words in (("mean", "mean"), ("cv", "CV"))
}
_MOST_TUKEY_ROWS = 10
_HOW_TO_READ_TESTS = (
    "Each factor's effect given the others, and their interactions in pairs. Pacing is the task. Tinted rows "
    "stay under 0.05 after correction."
)


@panel(
    "group_coherence_tests",
    "Tests of the coherence",
    _HOW_TO_READ_TESTS,
    (*READS, "model", "coherence_test"),
)
def coherence_tests_panel(scene: Scene) -> Content:
    return _tests(scene, "coherence", COHERENCE_TESTS)


@panel(
    "group_movement_tests", "Tests of the movement", _HOW_TO_READ_TESTS, (*READS, "model", "movement_test")
)
def movement_tests_panel(scene: Scene) -> Content:
    return _tests(scene, "movement", MOVEMENT_TESTS)


def _tests(scene: Scene, name: str, measures: Mapping[str, str]) -> Content:
    part = chosen_part(scene, name)
    model, measure = (
        chosen if (chosen := scene.selection.text(field)) in options else next(iter(options))
        for field, options in (("model", MODELS), (f"{name}_test", measures))
    )
    tests = part.cohort.fetch(factor_tests, name, name=name, model=model).frame
    tests = tests[(tests["condition"] == part.condition) & (tests["visit"] == part.visit)]
    tests = tests[tests["measure"] == measure]
    if tests["p"].isna().all():
        raise Unavailable(" ".join(reasons_of(tests)))
    notes = [
        "A linear mixed model with the subject as a random effect, so that nobody counts twice."
        if model == cycle_stats.MIXED
        else "The ANOVA of Yoshida et al. 2018. A small p from Bartlett or Royston speaks against what it assumes.",
        f"Corrected (Benjamini–Hochberg) over the F tests of all measures of the {name}.",
    ]
    shown = tests
    if (many := (tests["test"] == "Tukey") & (tests["df"] > _MOST_TUKEY_ROWS)).any():
        shown = tests.drop(tests[many].sort_values("statistic").index[:-_MOST_TUKEY_ROWS])
        notes.insert(
            0, f"Of Tukey's {many.sum()} pairs, the {_MOST_TUKEY_ROWS} strongest are shown. The CSV has all."
        )
    scale = 100 if measure.endswith("_cv") else 1
    words = pd.DataFrame([_test_words(row, scale) for row in shown.to_dict("records")])
    first = tests.iloc[0]
    counts = f"{first['subjects']} subjects, {first['observations']} values"
    untested = tests[tests["reason"] != ""].groupby("reason", sort=False)["term"].agg(", ".join)
    warnings = warnings_of(tests)
    notes = [*(f"{terms}: {reason}" for reason, terms in untested.items()), *notes]
    if measure.startswith("low_"):
        warnings.append(
            f"What lies below {part.cohort.settings.coherence.validated_from_hz} Hz is not validated."
        )
    figure = text_table(words, shown["p_adjusted"] < SIGNIFICANT_P, most_rows=32)
    what = ", ".join(filter(None, (measures[measure].lower(), first["electrode"])))
    how = "as published" if model == cycle_stats.PUBLISHED else "mixed model"
    return Content(figure, tests, part.cohort.caption(what, how, counts), warnings, notes)


def _test_words(row: dict[Any, Any], scale: float) -> dict[str, str]:
    test, pair = row["test"], f"{row['a']} − {row['b']}".replace("_", " ")
    effect = pair if row["a"] else row["term"]
    degrees = f"{row['df']:.0f}, {row['df_error']:.0f}" if test in ("F", "Tukey") else f"{row['df']:.3g}"
    letter = {"F": "F", "Tukey": "q", "Bartlett": "T", "Royston": "H"}[test]
    ends = (_rounded(scale * row[name]) for name in ("difference", "difference_low", "difference_high"))
    return {
        "Effect": effect if test == "F" else f"{test}: {effect}",
        "Difference [95 %]": "{} [{}, {}]".format(*ends) if row["a"] else "",
        "Statistic": MISSING if pd.isna(row["p"]) else f"{letter}({degrees}) = {_rounded(row['statistic'])}",
        "p": p_text(row["p"]),
        "Corrected": p_text(row["p_adjusted"]) if test == "F" else "",
    }


def _rounded(value: float) -> str:
    digits = 0 if abs(value) >= 100 else 1 if abs(value) >= 10 else 2 if abs(value) >= 0.1 else 3
    return f"{value:.{digits}f}".replace("-", "−")

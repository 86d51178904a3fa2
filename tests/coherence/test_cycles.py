import re
import tomllib
from pathlib import Path

import edfio
import numpy as np
import pandas as pd
import pytest

from gaitdash.analysis import movement
from gaitdash.model.errors import Unavailable
from gaitdash.model.settings import Settings
from gaitdash.pipeline.cycles import body, cycles, movement_observations
from gaitdash.pipeline.outcome import collect
from gaitdash.simulation import ankle
from tests.coherence.made import run_of
from tests.real_data import real

TIMES_S = np.arange(3000) / 100


def swinging(left_lag_deg=180, **layer):
    turn = 2 * np.pi * (TIMES_S - 0.4) / 1.2
    angles = {"ankle_R": 15 * np.cos(turn), "ankle_L": 10 * np.cos(turn - np.radians(left_lag_deg))}
    return run_of([(angles, 100, "deg")], **layer)


def seated():
    return ankle.simulate_run(ankle.Mover(), 30, np.random.default_rng(0))


def measured(run, condition="all"):
    table = movement.tabulate(movement_observations([run], condition=condition).frame)
    return table.set_index(["measure", "side"])


def test_each_dropped_cycle_says_why():
    marks = [1, 2, 3, 3.3, 4, 5, 6, 7, 8, 9, 11, 12, 13, 14, 15]
    events = [(5.5, 0.2, "fog"), (7, 1, "stop"), (12.5, 0, "bad")]
    found = cycles(swinging(marks=marks, events=events, dropped_cycles=[13.4, 29]), condition="all")
    assert found.frame[~found.frame["kept"]].set_index("start")["reason"].to_dict() == {
        3: "shorter than 0.5 times the median",
        5: "touches a freeze",
        7: "touches a stop",
        9: "longer than 1.5 times the median",
        12: "touches a gap or a bad span",
        13: "dropped by the user",
    }
    assert "names 29 s, where there is no cycle" in found.notes[-1]


def test_marks_come_first_unless_the_settings_say_otherwise():
    cues = [(onset, 0, "beep") for onset in (2, 5, 8)]

    def durations(**settings):
        return cycles(swinging(marks=[1, 3, 5], events=cues, movement=settings), condition="all").frame[
            "duration"
        ]

    assert durations().tolist() == [2, 2]
    assert durations(mark="Beep").tolist() == [3, 3]
    assert durations(cycles_from="angle").tolist() == pytest.approx([1.2] * 24, abs=1e-3)
    with pytest.raises(Unavailable, match=r"kind click\. The kinds here: beep, cycle"):
        durations(mark="click")


@pytest.mark.parametrize("lag_deg", [180, 100, 300])
def test_the_movement_is_that_known_on_paper(lag_deg):
    table = measured(swinging(lag_deg))
    assert table["mean"].iloc[:5].tolist() == pytest.approx([1.2, 1.2, 30, 20, lag_deg], rel=0.002)
    assert table["cv"].iloc[:5].max() < 0.01
    assert table["reason"].iloc[5] == "There is no head marker."


def test_an_ankle_that_stays_still_has_no_phase():
    angles = {"ankle_R": np.ones(3000), "ankle_L": 10 * np.cos(2 * np.pi * TIMES_S)}
    row = measured(run_of([(angles, 100, "deg")], np.arange(1, 29))).loc[("phase_offset", "both")]
    assert np.isnan(row["mean"]) and "hardly moves" in row["reason"]


def test_offsets_around_zero_are_averaged_and_compared_on_the_circle():
    keys = {"condition": "all", "measure": "phase_offset", "side": "both", "unit": "°", "reason": ""}
    row = movement.tabulate(pd.DataFrame(keys | {"value": [352.0, 2, 12]})).iloc[0]
    assert (row["mean"], row["sd"]) == pytest.approx((2, 10))
    assert np.isnan(row["cv"]) and "near 0°" in row["reason"]
    assert np.ptp(movement.on_a_line(pd.DataFrame(keys | {"mean": [359.0, 1]}))["mean"]) == pytest.approx(2)


def test_short_marker_gaps_are_bridged_and_long_ones_drop_the_cycle():
    made = seated()
    whole = run_of([(made.markers_mm, 100, "mm")])
    assert cycles(whole, condition="all").frame["start"].tolist() == pytest.approx(
        made.marks_s[:-1], abs=0.015
    )
    assert measured(whole).loc[("head_range_x", "both"), "mean"] == pytest.approx(5, abs=0.4)
    holed = {name: values.copy() for name, values in made.markers_mm.items()}
    short, long = (round(100 * made.marks_s[k]) + 30 for k in (3, 10))
    for axis in "xyz":
        holed[f"RTOE_{axis}"][short : short + 8] = np.nan
        holed[f"RANK_{axis}"][long : long + 40] = 0
    run = run_of([(holed, 100, "mm")])
    found = cycles(run, condition="all")
    assert found.frame["reason"][~found.frame["kept"]].to_dict() == {10: "touches a long marker gap"}
    assert "Short gaps in the right ankle angle are bridged: 1, 0.08 s in all." in found.notes
    ours, true = (body(each).tracks["ankle_R"].values[short : short + 8] for each in (run, whole))
    np.testing.assert_allclose(ours, true, atol=0.5)


@pytest.mark.parametrize(
    ("marker", "measure", "side"), [("HEAD", "head_range_z", "both"), ("LANK", "range_of_motion", "L")]
)
def test_a_marker_at_the_origin_is_lost_even_after_an_edfs_rounding(
    tmp_path, open_files, marker, measure, side
):
    made = seated()
    first = round(100 * made.marks_s[10]) + 30
    lost = np.isin(np.arange(3000), np.arange(first, first + 40))
    signals = [
        edfio.EdfSignal(
            np.where(lost & (marker in name), 0.0, values).astype(float),
            100,
            label=name,
            physical_dimension="mm",
            physical_range=(-1600, 1600),
        )
        for name, values in made.markers_mm.items()
    ]
    edfio.Edf(signals).write(tmp_path / "markers.edf")
    ours, whole = (
        measured(run).loc[(measure, side)]
        for run in (open_files(tmp_path / "markers.edf"), run_of([(made.markers_mm, 100, "mm")]))
    )
    assert (ours["mean"], ours["n"]) == (pytest.approx(whole["mean"], rel=0.02), whole["n"] - 1)


def test_a_missing_marker_gives_a_reason_and_no_number():
    def without(marker):
        return run_of([({n: x for n, x in seated().markers_mm.items() if marker not in n}, 100, "mm")])

    table = measured(without("LTOE"))
    for key in (("range_of_motion", "L"), ("phase_offset", "both"), ("duration", "L")):
        assert np.isnan(table.loc[key, "mean"]) and "no left metatarsal marker" in table.loc[key, "reason"]
    assert "no right knee marker" in collect(without("RKNE"), ["movement"]).left_out["movement"]


def test_bursts_give_the_cycles_and_noise_gives_none():
    made, rng = seated(), np.random.default_rng(0)
    found = cycles(run_of([(made.emg_uv, 2000, "uV")], movement={"muscle": "ta_r"}), condition="all")
    assert found.origin == "the bursts of TA_R" and found.frame["kept"].all()
    assert found.frame["duration"].mean() == pytest.approx(np.diff(made.marks_s).mean(), rel=0.01)
    for still in (
        ({"TA_R": rng.normal(size=60_000)}, 2000, "uV"),
        ({"ankle_R": rng.normal(0, 0.2, 3000)}, 100, "deg"),
    ):
        with pytest.raises(Unavailable, match="No cycle is found"):
            cycles(run_of([still]), condition="all")


@pytest.mark.parametrize("angle_from", ["markers", "channel"])
def test_cycles_from_a_real_ankle_angle_are_the_files_strides(open_files, angle_from):
    path = real("c3d/treadmill_events.c3d")
    strides = cycles(open_files(path), condition="walk")
    run = open_files(path, movement={"cycles_from": "angle", "angle_from": angle_from})
    found = cycles(run, condition="walk")
    assert (strides.source, found.source, len(strides.kept), len(found.kept)) == ("marks", "angle", 10, 10)
    np.testing.assert_allclose(found.frame["duration"], strides.frame["duration"], atol=0.03)
    assert measured(run, "walk").loc[("phase_offset", "both"), "mean"] == pytest.approx(180, abs=20)


def test_the_docs_state_every_setting_with_its_default():
    page = (Path(__file__).parents[2] / "docs" / "coherence.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `(\w+\.\w+)` \| `(.+?)` \|", page, re.MULTILINE)
    stated = tomllib.loads("\n".join(f"{key} = {value}" for key, value in rows))
    assert stated == Settings().model_dump(mode="json", include={"movement", "coherence"})

"""What the commands say, and what they refuse to pass over."""

import io
import json
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import gaitdash
from gaitdash.cli import main
from gaitdash.cli.common import tell
from gaitdash.cli.folding import folded
from gaitdash.pipeline.cycles import cycles, has_cycles, movement_observations
from tests.analysis.recordings import analyze, pink
from tests.coherence.made import run_of
from tests.real_data import real
from tests.small_walk import write_events


def test_repeats_fold_into_ranges_and_the_rare_warnings_come_last():
    kept = [
        f"s{n}: s{n}_emg.edf: {count} of 60 cycles are kept." for n, count in enumerate((58, 9, 60, 57.5))
    ]
    rare = [
        *(f"s{n}: Electrode C{n} is not used." for n in range(4)),
        *(f"s{n}: Left out of coherence. It has {n} cycles." for n in range(4)),
        *(f"a and {name} are copies." for name in "bcde"),
    ]
    assert folded([rare[0], *kept, *rare[1:]]) == [
        "s0; s1; ... (4 alike, each in provenance.json): *_emg.edf: 9–60 of 60 cycles are kept.",
        *rare,
    ]
    assert folded(kept[:3]) == kept[:3]


def test_a_lone_mark_at_the_first_sample_is_a_note_and_no_event_to_average():
    signals, marks = pink(["TA_L"], 30, 128), [(0, 0, "Recording starts"), (0, 0, "cue"), (15, 0, "cue")]
    results = analyze(signals, 128, marks, only=["event_locked"])
    assert set(results.tables["event_locked"]["event"]) == {"cue"}
    assert "starts" not in " ".join(results.warnings)


def test_the_recorders_note_stays_in_inspect_alone():
    path = real("eeg/Subject00_2.edf")
    assert [event["label"] for event in gaitdash.inspect(path)["events"]] == ["[Total time]+62.000"]
    assert "has no stop, freeze" in gaitdash.analyze(path, only=["event_locked"]).left_out["event_locked"]


@pytest.mark.parametrize("command", [["inspect", "--events"], ["agreement", "--duration", "40", "a.csv"]])
def test_a_file_that_gives_no_events_is_not_taken_for_a_rater_who_saw_none(
    command, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    write_events(tmp_path / "a.csv", [(20, 1, "fog")])
    (tmp_path / "b.json").write_text(json.dumps([{"onset": 20, "duration": 1, "label": "fog"}]))
    assert main([*command, "b.json"]) == 2
    printed, told = capsys.readouterr()
    assert printed == "" and told.startswith("error: b.json: ") and told.count("\n") == 1


def left_strikes(**layer):
    times_s, rng = np.arange(30 * 400) / 400, np.random.default_rng(0)
    bursts = {"GC_R": rng.normal(size=len(times_s)) * np.where(times_s % 1 < 0.3, 50, 2)}
    return run_of([(bursts, 400, "uV")], events=[(0.5 + k, 0, "heel_strike_l") for k in range(29)], **layer)


def test_left_heel_strikes_alone_ask_for_cycles_and_the_note_says_how_to_use_them():
    run = left_strikes()
    assert has_cycles(run)
    found = cycles(run, condition="walk")
    assert found.source == "bursts" and 'movement.mark = "heel_strike_l"' in " ".join(found.notes)


def test_cycles_of_the_left_leg_give_no_duration_of_the_right():
    run = left_strikes(movement={"mark": "heel_strike_l"})
    rows = (
        movement_observations([run], condition="walk").frame.query("measure == 'duration'").set_index("side")
    )
    assert list(rows.loc["L", "value"]) == [1] * 28
    assert rows.loc["R", "value"].isna().all() and "left leg" in rows.loc["R", "reason"].iloc[0]


def test_threads_that_report_at_once_get_a_line_each(monkeypatch):
    class SlowTerminal(io.StringIO):
        def write(self, text):
            time.sleep(0.02)
            return super().write(text)

    monkeypatch.setattr("sys.stderr", terminal := SlowTerminal())
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(tell, ["alpha", "beta", "theta"]))
    assert sorted(terminal.getvalue().splitlines()) == ["alpha", "beta", "theta"]

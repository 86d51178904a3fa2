"""The text files of ELAN, BORIS, BIDS, Audacity, MNE and Vicon."""

import contextlib
import json
from collections import Counter
from datetime import UTC, datetime

import mne
import numpy as np
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from gaitdash.model.errors import InputError
from gaitdash.model.recording import InputFile, Recording
from gaitdash.model.settings.reading import AnnotationSettings, ReadSettings
from gaitdash.readers.annotations import text_file
from gaitdash.readers.files import read_annotations, read_signals, sniff
from tests.readers.annotations.marks import EXPECTED, SPANS, clock, found, read_real
from tests.readers.saved_tables import EXPORT_STYLES, exported, stored
from tests.real_data import real


def layouts(spans):
    """The same spans as each program writes them."""

    def notations(start, end):
        return [cell for t in (start, end, end - start) for cell in (clock(t), f"{t:.4f}", f"{t * 1000:.0f}")]

    codes = {"Freezing": 2, "stop": 3, "turn": 4}
    ends = [(f"{t:.4f}", label, status) for a, b, label in spans for t, status in ((a, "START"), (b, "STOP"))]
    rows = [(f"{a:.4f}", f"{b:.4f}", f"{b - a:.4f}", label) for a, b, label in spans]
    return {
        "audacity": [[f"{a:.6f}", f"{b:.6f}", label] for a, b, label in spans],
        "elan columns": [
            ["Begin Time - msec", "End Time - msec", "a", "b"],
            *([f"{a * 1000:.0f}", f"{b * 1000:.0f}", "", label] for a, b, label in spans),
        ],
        "elan rows": [["events", "", *notations(a, b), label] for a, b, label in spans],
        "elan rows, plain": [["events", *row] for row in rows],
        "boris tabular": [
            *(["Observation id", "one"], [], ["Time", "Total length", "Subject", "Behavior", "Status"]),
            *([t, "360.0", "", label, status] for t, label, status in ends),
        ],
        "boris 8": [
            ["Observation id", "Description", "Subject", "Behavior", "Behavior type", "Time", "Comment"],
            *(["one", "a walk", "P1", label, status, t, ""] for t, label, status in ends),
        ],
        "boris aggregated": [
            ["Observation id", "label", "Behavior", "Behavior type", "Start (s)", "Stop (s)", "Duration (s)"],
            *(["one", "x", label, "STATE", a, b, d] for a, b, d, label in rows),
        ],
        "timeline": [
            ["0.00", "0", "FE_P01"],
            *([t, str(codes[label] + 10 * (status == "STOP"))] for t, label, status in ends),
            *(["0.00", "0", "END"], ["2.00", "-1"]),
        ],
    }


@seed(1)
@settings(max_examples=200, deadline=None)
@given(
    st.sampled_from(list(layouts(SPANS))),
    st.lists(st.integers(1, 8000), min_size=2, max_size=10, unique=True).map(sorted),
    EXPORT_STYLES,
)
def test_every_layout_however_saved_gives_its_events(read, layout, ticks, style):
    pairs = list(zip(ticks[::2], ticks[1::2], strict=False))
    spans = [(a / 8, b / 8, SPANS[k % 3][2]) for k, (a, b) in enumerate(pairs)]
    annotations = read(exported(layouts(spans)[layout], **style))
    assert found(annotations) == [(a, b - a, EXPECTED[k % 3][2]) for k, (a, b, _) in enumerate(spans)]
    assert not annotations.warnings


@seed(2)
@settings(max_examples=200, deadline=None)
@given(
    st.sampled_from(list(layouts(SPANS))),
    st.integers(0, 9),
    st.integers(0, 6),
    st.sampled_from([None, "", "x", "-1", "0", "1e30", "STOP"]),
)
def test_a_spoiled_file_is_read_or_refused_in_words(folder, layout, row, column, cell):
    rows = layouts(SPANS)[layout]
    rows[row % len(rows)][column : None if cell is None else column + 1] = [cell or ""]
    with contextlib.suppress(InputError):
        events = text_file.read(stored(folder, exported(rows)), AnnotationSettings(), None, None).events
        assert all(0 <= event.duration_s < 1e8 for event in events)


def test_audacity_points_and_frequencies(read):
    text = "1.500000\t3.750000\tFOG\n\\\t10.000000\t90.000000\n6.000000\t6.000000\tcue\n"
    assert found(read(text)) == [(1.5, 2.25, "fog"), (6, 0, "cue")]


def test_a_second_column_that_may_be_a_duration_is_asked_about(read):
    with pytest.raises(InputError, match="columns ="):
        read("1.5\t3.75\tFOG\n")


@pytest.mark.parametrize("suffix", ["txt", "csv"])
@pytest.mark.parametrize("origin", [None, datetime(2020, 5, 4, 10, 0, 0, 250000, UTC)])
def test_what_mne_saves(read, tmp_path, suffix, origin):
    onsets, durations, _ = zip(*EXPECTED, strict=True)
    mne.Annotations(onsets, durations, [span[2] for span in SPANS], origin).save(tmp_path / f"a.{suffix}")
    cropped_by_a_second = Recording((), 100, start_clock_s=36001.25)
    annotations = read((tmp_path / f"a.{suffix}").read_bytes(), recording=cropped_by_a_second)
    assert found(annotations) == [(onset - bool(origin), *rest) for onset, *rest in EXPECTED]


def test_boris_pairs_within_a_subject_and_names_what_is_unpaired(read):
    rows = ["1,A,FOG,START", "2,B,FOG,START", "3,A,FOG,STOP", "4,A,cue,POINT", "5,A,turn,STOP"]
    annotations = read("\n".join(["Time,Subject,Behavior,Status", *rows]))
    assert found(annotations) == [(1, 2, "fog"), (2, 0, "fog"), (4, 0, "cue")]
    assert "line 6: a behaviour stops" in annotations.warnings[0] and "line 3" in annotations.warnings[1]


def test_real_boris():
    assert len(read_real("annotations/boris_aggregated.tsv").events) == 18
    pairs = found(read_real("annotations/boris_tabular.csv"))
    assert pairs == [(3.3, 4.45, "s"), (9.9, 6.3, "s"), (18.35, 6.125, "s"), (38.425, 7.675, "s")]


@pytest.mark.parametrize(
    ("rater", "freezes"), [("10_rater1", 15), ("10_rater2", 17), ("06_rater1", 0), ("06_rater2", 9)]
)
def test_real_raters(rater, freezes):
    events = read_real(f"raters/PD{rater}.txt").events
    kinds = Counter(event.kind for event in events)
    assert (kinds["fog"], kinds["walk"], kinds["stop"]) == (freezes, 4, 0)
    assert all(e.label.startswith("FOG_") and ", " in e.label for e in events if e.kind == "fog")


def test_bids_levels_name_the_codes(read, tmp_path):
    levels = {"1": "Right heel strikes during walking", "2": {"Description": "Cue for right heel strike"}}
    (tmp_path / "j").write_text(json.dumps({"value": {"Levels": levels}, "onset": {"Units": "ms"}}))
    table = "onset\tduration\ttrial_type\tvalue\n500\tn/a\tPaced\t1.0\n900\tn/a\tPaced\t2\n990\t0\tPaced\t3\n"
    json_file = InputFile("task-a_events.json", tmp_path / "j")
    named = read(table, "sub-1_task-a_events.tsv", more=[json_file])
    assert found(named) == [
        (0.5, 0, "heel_strike_r"),
        (0.9, 0, "cue for right heel strike"),
        (0.99, 0, "paced"),
    ]
    assert "events.json" in read(table, "sub-1_task-a_events.tsv").warnings[0]


def test_real_bids():
    table = "annotations/bids/sub-001_task-AudioCueWalkingStudy_run-01_events.tsv"
    codes = np.loadtxt(real(table), usecols=5, skiprows=1)
    events = read_real(table, "annotations/bids/task-AudioCueWalkingStudy_events.json").events
    kinds = Counter(event.kind for event in events)
    assert len(events) == 1993
    assert kinds["heel_strike_r"] == np.isin(codes, [100, 101, 103, 109, 113, 119]).sum()
    assert kinds["heel_strike_l"] == np.isin(codes, [200, 201, 203, 209]).sum()


def test_vicon_events_alone(read):
    text = "Events\n100\nSubject,Context,Name,Time (s),Description\nP1,Left,Foot Strike,1.25,Heel down\n"
    assert found(read(text)) == [(1.25, 0, "heel_strike_l")]


def test_every_real_text_file_is_sorted_and_loads(tmp_path):
    patterns = {
        "signals": ["walking-emg/*emg.csv", "xuanwu/*.*", "daphnet/*.txt"],
        "events": [
            "walking-emg/*.tsv",
            "raters/*.txt",
            "sheba/*",
            "annotations/b*.*",
            "annotations/*/*events.tsv",
        ],
    }
    for content, globs in patterns.items():
        for path in (path for glob in globs for path in real(".").glob(glob)):
            file = InputFile(path.name, path)
            assert sniff(file) == content, path.name
            if content == "signals":
                assert read_signals([file], ReadSettings(), tmp_path).channels
            else:
                assert read_annotations([file], AnnotationSettings(), "FE_MC-P08", None).events


@pytest.mark.parametrize(("layout", "column"), [("audacity", 0), ("elan rows", 2), ("elan rows, plain", 1)])
def test_a_bad_first_row_does_not_hide_a_layout_with_no_header(read, layout, column):
    rows = layouts(SPANS)[layout]
    rows[0][column] = "#VALUE!"
    annotations = read(exported(rows, "\t."))
    assert found(annotations) == EXPECTED[1:] and "line 1" in annotations.warnings[0]


def test_boris_with_decimal_commas_and_a_total(read):
    header = "Observation id\tBehavior\tBehavior type\tStart (s)\tStop (s)\n"
    assert found(read(header + "a\tFOG\tSTATE\t1,800\t8,125\nTotal\t\t\t1,800\t8,125")) == [
        (1.8, 6.325, "fog")
    ]

import html
import re

import pandas as pd
import pytest

from gaitdash.cli import main
from gaitdash.exports.report import methods, summary
from gaitdash.exports.report.figures import LISTED
from gaitdash.model.settings import settings_from
from gaitdash.views.panel import PANELS
from tests.exports.lab import AWKWARD, QUICK


def words(document):
    body = document[document.index("<body>") : document.index('<script type="application/json"')]
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", body)).split())


def test_every_listed_panel_exists(lab):
    assert {each.panel for listed in LISTED.values() for each in listed} <= PANELS.keys()


@pytest.mark.parametrize("kind", LISTED)
def test_a_report_keeps_text_as_text_and_tells_the_settings_used(lab, kind):
    answer = lab.get(f"reports/{kind}", study=lab.study, recording=lab.ids[2], **QUICK)
    text = words(answer.text)
    assert "<b id=injected>" not in answer.text
    assert AWKWARD in text
    assert "windows of 3 s" in text and "by over 2.2 standard deviations" in text
    assert "(beta 15.6–31.19 Hz in 1.5 s)" in text
    assert all(f"doi:{start}" in text for start in ("10.3389", "10.1038", "10.1371"))
    assert "Simulated" not in text
    assert answer.text.count("<figure>") >= 6
    # Of 79.7 s of walking, 1.7 + 3.2 + 4.4 s are frozen.
    assert re.search(r"Time frozen 11\.7 (± 0\.0 )?%", text)


def test_a_groups_value_counts_each_subject_once():
    rows = [
        ("A", "walk", 0.2, 10),
        ("A", "walk", 0.4, 10),
        ("B", "walk", 0.7, 900),
        ("B", "dual task", 0.1, 50),
    ]
    frame = pd.DataFrame(rows, columns=["subject", "task", "gamma", "n"])
    frame = frame.assign(group="PD", visit="", condition="walk", chance=0.21)
    frame = frame.assign(node_a="TA_L_amp", node_b="TA_R_amp")
    (section,) = summary.sections("study", {"emg_network": frame}, "alpha", [("PD",), ("EC",)])
    assert section.rows == [
        ("Walking (task walk)", [summary.Cell("0.50 ± 0.28", "0.21", "2"), summary.Cell()])
    ]


def test_one_muscle_alone_is_not_reported_as_muscles_in_step():
    rows = [
        ("A", "TA_R_amp", "TA_R_freq", 0.9),
        ("B", "TA_R_amp", "TA_R_freq", 0.6),
        ("B", "TA_L_amp", "TA_R_freq", 0.4),
    ]
    frame = pd.DataFrame(rows, columns=["subject", "node_a", "node_b", "gamma"])
    frame = frame.assign(condition="walk", chance=0.21, n=10)
    columns = [("A", "", ""), ("B", "", "")]
    (section,) = summary.sections("comparison", {"emg_network": frame}, "alpha", columns)
    assert section.rows == [("Walking", [summary.Cell(), summary.Cell("0.50", "0.21", "10 windows")])]
    alone = frame[:1].drop(columns="subject")
    assert summary.sections("recording", {"emg_network": alone}, "alpha", [("", "", "")]) == []


def test_methods_say_whose_settings_differ_and_cite_only_what_was_used():
    def facts(**layer):
        return {"settings": settings_from(layer).model_dump(mode="json"), "tables": ["emg_network"]}

    written = methods.paragraphs({"a": facts(), "b": facts(emg={"highpass_hz": 20})}, [], tested=False)
    assert [text[:36] for text in written if "high-passed" in text] == [
        "For a: EMG was high-passed at 10 Hz.",
        "For b: EMG was high-passed at 20 Hz.",
    ]
    assert [reference[:7] for reference in methods.references(written)] == ["Günther"]


def test_the_command_writes_a_report_of_what_was_asked_and_leaves_no_outdated_one(lab, tmp_path):
    command = [
        "analyze",
        str(lab.files / "4/walk.edf"),
        "--out",
        str(tmp_path),
        "--only",
        "emg_network,coupling",
    ]
    assert main([*command, "--report"]) == 0
    text = words((tmp_path / "report.html").read_text("utf-8"))
    table = pd.read_csv(tmp_path / "emg_network.csv")
    assert f"{table['gamma'].mean():.2f} {table['chance'].mean():.2f} 87 windows" in text
    assert "EEG–EMG coupling: " in text.partition("What was left out, and why")[2]
    assert "Asher" not in text and "Time frozen" not in text

    assert main(command) == 0
    assert not (tmp_path / "report.html").exists()
    (tmp_path / "report.html").write_text("my own")
    assert main(command) == 0
    assert (tmp_path / "report.html").read_text() == "my own"

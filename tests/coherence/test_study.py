import json

import numpy as np
import pandas as pd
import pytest
import statsmodels

import gaitdash
from gaitdash.cli import main
from gaitdash.simulation.ankle import Mover
from gaitdash.simulation.ankle_study import write_ankle_run, write_ankle_study


def test_a_study_pools_runs_and_compares_subjects_at_the_fewest_cycles(tmp_path, capsys):
    folder, out = tmp_path / "study", tmp_path / "out"
    sheet = pd.read_csv(write_ankle_study(folder, subjects_per_group=2, run_s=16))
    assert len(sheet) == 16
    read = gaitdash.inspect([folder / name for name in sheet["recording"][0].split(";")])
    assert {channel["rate"] for channel in read["channels"]} == {1200, 2000, 100}
    assert sum("by 5 trigger pulses" in warning for warning in read["warnings"]) == 2
    assert all(gaitdash.inspect(folder / name)["simulated"] for name in sheet["recording"][0].split(";"))

    sheet = sheet[sheet["task"] == "self_paced"]
    brief = write_ankle_run(folder, "brief", Mover(), 12, np.random.default_rng(0))
    extra = {
        "subject": "brief",
        "group": "PD",
        "task": "self_paced",
        "recording": ";".join(f.name for f in brief),
    }
    pd.concat([sheet, pd.DataFrame([extra])]).to_csv(folder / "study.csv", index=False)
    (tmp_path / "quick.toml").write_text("[coherence]\nparts = 10\npairings = 2\n")
    options = [
        "--settings",
        tmp_path / "quick.toml",
        "--only",
        "coherence,movement",
        "--data",
        tmp_path / "data",
    ]
    assert main([str(each) for each in ("study", folder, "--out", out, *options)]) == 0

    def own_count(files):
        table = gaitdash.analyze([folder / name for name in files.split(";")], only=["movement"]).tables[
            "movement"
        ]
        return table["n"].iloc[0]

    counts = sheet["recording"].map(own_count)
    fewest = counts.groupby(sheet["subject"]).sum().min()
    coherence, movement, tests = (
        pd.read_csv(out / f"{name}.csv") for name in ("coherence", "movement", "group_tests")
    )
    assert counts.max() < 20 <= fewest
    assert len(coherence) == 4 * 80 and set(coherence["cycles"]) == {fewest} and "recording" not in coherence
    assert movement["n"].max() == fewest and set(movement["subject"]) == set(sheet["subject"])
    assert "cycles, and the comparison needs at least 20" in capsys.readouterr().err

    driven = "electrode == 'Cz' and muscle == 'TA_R'"
    means = coherence.query(driven).groupby("group")["volume"].mean()
    row = tests.query(f"table == 'coherence' and {driven}").iloc[0]
    assert (row["n_a"], row["n_b"]) == (2, 2)
    assert row["difference"] == pytest.approx(means["Control"] - means["PD"], rel=1e-3)
    assert tests.query("measure == 'range_of_motion'")["difference"].min() > 5

    factors = pd.read_csv(out / "factor_tests.csv").query("test == 'F' and term == 'group'")
    assert factors.query("measure == 'volume'").set_index("model")["df_error"].to_dict() == {
        "mixed": 2,
        "as published": 9,
    }
    assert factors.query("measure == 'range_of_motion_mean'")["difference"].min() > 5
    versions = json.loads((out / "provenance.json").read_bytes())["versions"]
    assert versions["statsmodels"] == statsmodels.__version__

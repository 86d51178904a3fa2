"""The processes of `gaitdash study`."""

import json
import os
from functools import partial

import numpy as np
import pandas as pd
import pytest

from gaitdash.pipeline.export import csv_text
from gaitdash.workspace import study_files
from gaitdash.workspace.crew import ENDED, Crew


@pytest.fixture(scope="module")
def crew():
    with Crew(1, "math") as started:
        yield started


def test_a_worker_that_dies_costs_only_its_own_call(crew):
    assert crew.each([partial(abs, -1), partial(os._exit, 1), partial(abs, -3)]) == [1, ENDED, 3]


def test_a_table_written_in_pieces_is_the_whole_tables_text(crew, tmp_path, monkeypatch):
    monkeypatch.setattr(study_files, "_ROWS_AT_ONCE", 2)
    frame = pd.DataFrame({"subject": ["é", "two\nlines", "=1+1", "", "a,b"], "x": [1 / 3, np.nan, 2, 3, 4]})
    study_files.write_study(crew, tmp_path, {"quality": frame}, {"tables": ["quality"]})
    tables = {"emg_series": frame, "group_tests": frame.iloc[:0]}
    study_files.write_study(crew, tmp_path, tables, {"tables": list(tables)})
    written = {path.stem: path.read_bytes().decode() for path in tmp_path.iterdir()}
    assert json.loads(written.pop("provenance")) == {"tables": list(tables)}
    assert written == {name: csv_text(each) for name, each in tables.items()}

"""What docs/python.md and docs/commands.md promise. Add to these lists, and never rename or remove.

The tables' columns are pinned in tests/cli/, and the data folder in tests/keeping/test_format.py.
"""

import ast
import dataclasses
import inspect
import runpy
from argparse import _SubParsersAction

import pytest

import gaitdash
from gaitdash.cli import _parser, main
from gaitdash.model.settings import Settings
from tests.live_server import ROOT

SIGNATURES = {
    "analyze": "(recording, events=None, *, settings=None, only=None)",
    "inspect": "(recording=None, events=None, *, settings=None)",
    "view": "(name, recordings, *, originals, settings=None, selection=None)",
}
# ! marks a flag that is required; 2, * and + say how many of an argument there may be.
COMMANDS = {
    "": "--version",
    "serve": "--host --port --data --scheduler --no-browser --require-login",
    "inspect": "REC* --events --name --settings",
    "analyze": "REC+ --events --name --settings --only --report --out! --data",
    "study": "FOLDER --settings --only --out! --data",
    "simulate": "--out! --seed --study",
    "agreement": "FILE2 --duration --name --settings",
    "worker": "--scheduler --originals --data --jobs --host",
    "scheduler": "--host --port",
    "backup": "--out! --data",
    "restore": "BACKUP --data",
    "export-study": "STUDY --out! --data",
    "import-study": "FILE --owner --data",
    "user": "",
    "user list": "--data",
    "user add": "NAME --admin --password-stdin --data",
    "user reset": "NAME --password-stdin --data",
    "user take-over": "NAME --from --data",
    **{f"user {action}": "NAME --data" for action in ("disable", "enable", "promote", "demote")},
}
SETTINGS = {
    "": "task channels types units labels electrodes roles_before_ignoring bad_spans "
    "freezes_rated dropped_cycles seed conditions",
    "ica": "remove spans fade_s highpass_hz max_iterations electrodes electrode_sd components",
    "read": "decimal encoding rate names time_unit variables",
    "annotations": "decimal encoding name columns label_column time_unit rate sheet tiers elan_clock",
    "align": "reference files",
    "eeg": "max_impedance_kohm max_sd_ratio rate_hz highpass_hz notch",
    "emg": "highpass_hz estimators amplitude_smoothing_s frequency_smoothing_s series_rate_hz",
    "event_locked": "before_s after_s baseline_s drop_after_end strict_baseline chance_draws kinds electrodes "
    "bands",
    "freeze_index": "window_s step_s low_hz split_hz high_hz threshold min_rms_mg",
    "network": "window_s step_s stepping_from dotted_from dashed_from solid_from",
    "coupling": "half_window_s scaled_by orders",
    "lobes": "laplacian preset max_lag_s min_w min_segments empty_band_db bands electrodes",
    "movement": "cycles_from mark muscle shortest longest max_gap_s min_range_deg angle_from dorsiflexion",
    "coherence": "rectify notch highpass_hz lowpass_hz rate_hz highest_hz bandwidth parts alpha min_cycles "
    "validated_from_hz beta_low_hz beta_high_hz pairings surrogate_electrodes",
}


def public(names):
    return {name for name in names if not name.startswith("_")}


def test_the_names():
    assert dir(gaitdash) == gaitdash.__all__ == ["InputError", "Results", "__version__", *SIGNATURES]
    # Python itself binds each submodule that has been imported.
    bound = (getattr(gaitdash, name) for name in public(vars(gaitdash)))
    assert [each for each in bound if not getattr(each, "__name__", "").startswith("gaitdash.")] == []
    assert public(runpy.run_path(str(ROOT / "app.py"))) == set()
    members = [*dir(gaitdash.Results), *(field.name for field in dataclasses.fields(gaitdash.Results))]
    assert public(members) == {"tables", "left_out", "warnings", "provenance", "save"}
    assert issubclass(gaitdash.InputError, ValueError)


def test_the_signatures_are_those_of_the_manual():
    def bare(function):
        parameters = inspect.signature(function).parameters.values()
        return str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters]))

    manual = (ROOT / "docs" / "python.md").read_text("utf-8")
    assert {name: bare(getattr(gaitdash, name)) for name in SIGNATURES} == SIGNATURES
    assert [name for name, text in SIGNATURES.items() if f"`{name}{text}`" not in manual] == []
    assert bare(gaitdash.Results.save) == "(self, folder)"


def commands_of(parser, name=""):
    found = {name: set()}
    for action in parser._actions:
        if isinstance(action, _SubParsersAction):
            for word, inner in action.choices.items():
                found |= commands_of(inner, f"{name} {word}".strip())
        elif not action.option_strings:
            found[name].add(f"{action.metavar}{action.nargs or ''}")
        elif action.dest != "help":
            found[name] |= {flag + "!" * action.required for flag in action.option_strings}
    return found


def test_the_commands_and_their_flags():
    assert commands_of(_parser()) == {name: set(words.split()) for name, words in COMMANDS.items()}
    with pytest.raises(SystemExit, match="2"):
        main(["inspect", "--ev", "a.csv"])


def test_no_key_of_the_settings_file_is_lost():
    defaults = Settings().model_dump()
    for table, keys in SETTINGS.items():
        assert set(keys.split()) <= set(defaults[table] if table else defaults), table


def test_every_other_package_says_that_it_is_private():
    for path in [*ROOT.glob("gaitdash/*/__init__.py"), ROOT / "callbacks" / "__init__.py"]:
        assert ast.get_docstring(ast.parse(path.read_bytes())).startswith("Private. "), path
    assert public(path.name for path in ROOT.glob("gaitdash/*.py")) == set()

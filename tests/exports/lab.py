"""A small study behind the real routes. Its jobs run in this process, when a route says that it waits."""

import edfio
import numpy as np

from gaitdash.model.cohort import Member
from gaitdash.server.app import create_app
from gaitdash.workspace.access import LOCAL_USER
from gaitdash.workspace.desk import Desk
from gaitdash.workspace.recordings import SortedFiles
from gaitdash.workspace.workspace import Workspace
from tests.analysis.recordings import EVENTS, walk
from tests.no_workers import work
from tests.readers import device_files
from tests.small_walk import RATE, write_events

AWKWARD = '=1+1 "Zoë" \'\'\'"""</script><b id=injected>\\'
"""A formula, the end of a Python string and a tag."""
QUICK = {
    **{"s.lobes.min_w": "2.2", "s.network.window_s": "3", "s.event_locked.chance_draws": "50"},
    **{f"s.lobes.bands.{band}.enabled": "false" for band in ("theta", "alpha", "low_gamma", "high_gamma")},
    **{"s.coherence.pairings": "3", "s.coherence.highest_hz": "30", "s.coherence.parts": "20"},
}
"""Settings as a page would hold them."""


class Lab:
    def __init__(self, folder):
        self.files = folder / "files"
        self.files.mkdir()
        self.workspace = Workspace(folder / "data")
        self.desk = Desk(self.workspace, LOCAL_USER)
        self.client = create_app(self.workspace).test_client()
        self.study = self.desk.studies.create(f"{AWKWARD}\r\nSet-Cookie: a").id
        self.ids = []
        rows = [("P1", "EC", "walk"), ("P2", "EC", "walk"), (AWKWARD, "PD", "walk"), ("P4", "PD", "walk")]
        for number, (subject, group, task) in enumerate([*rows, ("P1", "EC", "stand")]):
            setup = {"channels": {"EMG 2": "GC_L"}, "labels": {"Halt": "stop"}}
            self.ids.append(self.add(self.study, *self._write(number, task), setup=setup))
            self.desk.cohorts.place(
                self.ids[-1], Member(subject, group, task, covariates={"age": f"6{number}"})
            )
        devices = [
            device_files.edf(self.files, name, label, 200, start_s, 28, device_files.PULSES_S)
            for name, label, start_s in (("eeg.edf", "C3", 0), ("emg.edf", "TA_L", 2))
        ]
        self.two_devices = self.add(self.desk.studies.inbox().id, devices, [])

    def _write(self, number, task):
        """Every recording's files have the same names, as in a study with a folder for each."""
        folder = self.files / str(number)
        folder.mkdir()
        made, rng = (
            walk(RATE, ("TA_L", "GC_L"), ("F3", "C3", "Cz", "F4", "C4")),
            np.random.default_rng(number),
        )
        noisy = {name: x + rng.normal(0, 2 + number, len(x)) for name, x in (made.eeg | made.emg).items()}
        # Strides and coherence differ between subjects, or the tests over factors would have nothing to test.
        strides = [(round(at, 2), 0, "heel_strike_r") for at in np.arange(11, 89, 1.1 - 0.02 * number)]
        drive = np.sin(2 * np.pi * 20 * np.arange(len(noisy["Cz"])) / RATE)
        noisy["Cz"] += (4 + number) * drive
        noisy["TA_L"] *= 1 + 0.5 * drive
        noisy["EMG 2"] = noisy.pop("GC_L")
        signals = [edfio.EdfSignal(x, RATE, label=name, physical_dimension="uV") for name, x in noisy.items()]
        edfio.Edf(signals).write(folder / "walk.edf")
        events = [(a, b, "Halt" if label == "stop" else label) for a, b, label in (*EVENTS, *strides)]
        events = events if task == "walk" else [(0, 90, "stand")]
        return [folder / "walk.edf"], [write_events(folder / "events.csv", events)]

    def add(self, study, signals, annotations, **options):
        refs = (tuple(map(self.workspace.originals.copy_in, paths)) for paths in (signals, annotations))
        return self.desk.recordings.create(study, SortedFiles(*refs), **options).id

    def ask(self, route, **query):
        return self.client.get(f"/api/{route}", query_string=query)

    def get(self, route, **query):
        while (answer := self.ask(route, **query)).status_code == 202:
            assert answer.json["state"] == "queued", answer.json
            work(self.desk)
        return answer

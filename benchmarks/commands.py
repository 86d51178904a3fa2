"""The commands, timed as whole processes."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import pandas as pd
import psutil

from benchmarks import recordings
from benchmarks.memory import PeakMemory

_CORE_TABLES = "emg_series,event_locked,emg_network,coupling,lobe_matrix"


@dataclass(frozen=True)
class Run:
    wall_s: float
    peak: PeakMemory
    busy: list[float]
    """How busy the machine's cores were in each half second, in percent."""


def timed(scratch: Path, *words: object, watch: bool = False) -> Run:
    """`python -m` with an empty data folder. Watching takes time of its own, so short runs do without."""
    shutil.rmtree(scratch / "data", ignore_errors=True)
    if hasattr(os, "sync"):
        os.sync()  # Or this run would share the disk with what the last one wrote.
    environment = os.environ | {"GAITDASH_DATA": str(scratch / "data")}
    busy, log = [], scratch / "log"
    with log.open("w") as stream:
        began = time.perf_counter()
        process = psutil.Popen(
            [sys.executable, "-m", *map(str, words)], env=environment, stdout=stream, stderr=subprocess.STDOUT
        )
        peak = PeakMemory(process.pid)
        if watch:
            with peak:
                while process.poll() is None:
                    busy.append(psutil.cpu_percent(0.5))
        failed = subprocess.Popen.wait(process)
    if failed:
        raise RuntimeError(log.read_text())
    return Run(time.perf_counter() - began, peak, busy)


def measure(scratch: Path, files: tuple[Path, Path]) -> Iterator[tuple[str, str]]:
    def typical(*words: object, runs: int = 5) -> float:
        return median(timed(scratch, *words).wall_s for _ in range(runs))

    def analyze(recording: Path, events: Path) -> tuple[object, ...]:
        return "gaitdash", "analyze", recording, "--events", events, "--out", scratch / "ours"

    yield "`gaitdash --help`", f"{typical('gaitdash', '--help'):.2f} s"
    yield "`inspect` of the EDF", f"{typical('gaitdash', 'inspect', files[0]):.2f} s"

    # In turns, so that a slow minute of the machine falls on all three alike.
    rivals = [
        ("benchmarks.baseline", *files, scratch / "theirs"),
        (*analyze(*files), "--only", _CORE_TABLES),
        analyze(*files),
    ]
    rounds = [[timed(scratch, *words).wall_s for words in rivals] for _ in range(5)]
    baseline_s, core_s, every_s = map(median, zip(*rounds, strict=True))
    yield "The baseline", f"{baseline_s:.1f} s"
    yield "Cold `analyze`, core tables", f"{core_s:.1f} s, {baseline_s / core_s:.1f} times faster"
    yield "Cold `analyze`, every default table", f"{every_s:.1f} s, {baseline_s / every_s:.1f} times faster"
    both = pd.read_csv(scratch / "ours/lobe_matrix.csv").merge(
        pd.read_csv(scratch / "theirs/lobe_matrix.csv"), on=["band", "lobe_a", "lobe_b"]
    )
    apart = [(both[f"{value}_x"] - both[f"{value}_y"]).abs().max() for value in ("r", "chi")]
    yield f"Largest difference from the baseline in {len(both)} cells", f"R {apart[0]:.5f}, χ {apart[1]:.5f}"


def measure_longer(
    scratch: Path, files: tuple[Path, Path], longer: tuple[Path, Path]
) -> Iterator[tuple[str, str]]:
    short, long = (
        timed(
            scratch,
            "gaitdash",
            "analyze",
            recording,
            "--events",
            events,
            "--out",
            scratch / "ours",
            watch=recording is longer[0],
        )
        for recording, events in (files, longer)
    )
    yield (
        "Ten times the length: `analyze`",
        f"{long.wall_s:.0f} s, {long.wall_s / short.wall_s:.1f} times as long",
    )
    yield "Ten times the length: peak memory of `analyze`", long.peak.against(longer[0])


def measure_study(scratch: Path, files: tuple[Path, Path], subjects: int = 22) -> Iterator[tuple[str, str]]:
    """Each subject is the same recording with another first sample, so that the cache spares none of them."""
    folder, content = scratch / "study", bytearray(files[0].read_bytes())
    folder.mkdir(exist_ok=True)
    shutil.copy(files[1], folder / "events.csv")
    rows = ["subject,group,task,recording,events"]
    for index in range(subjects):
        content[256 * (1 + len(recordings.ELECTRODES) + len(recordings.MUSCLES))] = index
        (folder / f"{index}.edf").write_bytes(content)
        rows.append(f"SIM{index},{'AB'[index % 2]},walk,{index}.edf,events.csv")
    (folder / "study.csv").write_text("\n".join(rows))
    run = timed(scratch, "gaitdash", "study", folder, "--out", scratch / "ours", watch=True)
    shutil.rmtree(folder)
    mean, share = sum(run.busy) / len(run.busy), sum(each > 80 for each in run.busy) / len(run.busy)
    yield (
        f"A study of {subjects} subjects",
        f"{run.wall_s:.0f} s; cores {mean:.0f} % busy, and over 80 % for {share:.0%} of the time",
    )

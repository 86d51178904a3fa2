"""How long the server takes for each tab of the Groups page, with 100 subjects cached.

Run `python -m benchmarks.group_view [DIR]`; DIR keeps the cache for another run.
Each subject has three tasks, so the study has 300 recordings. They are
seven short simulated walks with Cz, two electrodes in each lobe and four muscles, reused under all names.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from plotly.io.json import to_json_plotly

from gaitdash.model.cohort import Member
from gaitdash.model.errors import Unavailable
from gaitdash.model.settings import Settings
from gaitdash.pages.groups import TABS
from gaitdash.pages.parts import BLOCKS
from gaitdash.views.groups import recent
from gaitdash.views.panel import PANELS
from gaitdash.views.scene import Scene
from gaitdash.views.selection import Selection
from gaitdash.workspace.desk import Desk
from gaitdash.workspace.workspace import Workspace
from tests.small_study import EagerDesk, add, stored_walk

SUBJECTS = 100
WALKS = 7
LIMIT_S = 1.0
REPEATS = 3


def fill(desk: Desk, folder: Path) -> str:
    electrodes = ("Cz", *(name for names in Settings().lobes.electrodes.values() for name in names[-2:]))
    walks = [stored_walk(desk.workspace, folder, seed, electrodes) for seed in range(WALKS)]
    study = desk.studies.create("Benchmark")
    for number in range(SUBJECTS):
        for shift, task in enumerate(("walk", "stand", "tap")):
            member = Member(
                f"S{number}", f"G{4 * number // SUBJECTS}", task, covariates={"age": f"{50 + number % 31}"}
            )
            add(desk, study, walks[(number + shift) % len(walks)], member, {})
    return study.id


def draw(desk: Desk, query: dict[str, str], block: str = "groups") -> int:
    """Build and serialize a block and all in it, one after another. Returns the bytes to send."""
    built = BLOCKS[block].build(Scene(Selection(query), desk))
    size = len(to_json_plotly(built))
    for kind, name in followers(built):
        if kind == "block":
            size += 0 if name.startswith("settings") else draw(desk, query, name)
            continue
        try:
            if content := PANELS[name].show(Scene(Selection(query), desk)):
                size += len(to_json_plotly(content.figure))
        except Unavailable as lack:
            if isinstance(desk, EagerDesk):
                print(f"Nothing is drawn in {name}: {lack}")
    return size


def followers(node: Any) -> list[tuple[str, str]]:
    if isinstance(node, list):
        return [found for child in node for found in followers(child)]
    if kind := getattr(node, "data-follows", None):
        return [(kind, getattr(node, "data-name"))]
    return followers(node.children) if hasattr(node, "children") else []


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace(Path(sys.argv[1]) if sys.argv[1:] else Path(folder) / "data")
        eager, desk = EagerDesk(workspace, "benchmark"), Desk(workspace, "benchmark")
        study, slowest_s = fill(eager, Path(folder)), 0.0
        for tab in TABS:
            query = {"study": study, "tab": tab.name}
            draw(eager, query)
            walls, cpus = [], []
            for _ in range(REPEATS):
                recent.forget()
                wall, cpu = time.perf_counter(), time.process_time()
                size = draw(desk, query)
                walls.append(time.perf_counter() - wall)
                cpus.append(time.process_time() - cpu)
            wall_s, cpu_s = statistics.median(walls), statistics.median(cpus)
            print(f"{tab.title:20} {wall_s:5.2f} s ({cpu_s:.2f} s of CPU) {size / 1e3:6.0f} kB", flush=True)
            slowest_s = max(slowest_s, wall_s)
    return int(slowest_s >= LIMIT_S)


if __name__ == "__main__":
    sys.exit(main())

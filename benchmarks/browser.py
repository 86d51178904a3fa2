"""The dashboard, timed in Chromium from the user's action to the frame after the figure is drawn."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from benchmarks.memory import PeakMemory
from gaitdash.workspace.access import LOCAL_USER
from gaitdash.workspace.desk import Desk
from gaitdash.workspace.jobs import Jobs
from gaitdash.workspace.recordings import sort_files
from gaitdash.workspace.workspace import Workspace
from tests.browser.driver import Driver, chromium
from tests.live_server import Server, serving, until

_PANELS = ("timeline", "traces", "event_locked", "coupling", "network", "lobes")
_REPEATS = 20
_PANS = [f"view={100 + 15 * k}_{130 + 15 * k}" for k in range(_REPEATS)]

# Resolves with the milliseconds from a change of the selection until each of the panels has drawn itself.
_REDRAWN = """async ([change, panels]) => {
    const drawn = panels.map((name) => new Promise((resolve) => {
        const plot = document.querySelector(`[data-name='${name}'] .js-plotly-plot`), before = plot.data;
        const check = () => plot.data !== before && (plot.removeListener("plotly_afterplot", check), resolve());
        plot.on("plotly_afterplot", check);
    }));
    const began = performance.now();
    gaitdash.select(change);
    await Promise.all(drawn);
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    return performance.now() - began;
}"""
# Moves one freeze as the Annotate page does, and resolves once every panel of Explore shows the new result.
_MOVED = """async ([number, panels]) => {
    const route = `api/annotate/${gaitdash.query().recording}`;
    const { set, events } = await gaitdash.request("GET", `${route}/state`);
    const [id, seen] = Object.entries(events).filter(([, event]) => event[3] === "fog")[number];
    const plot = (name) => document.querySelector(`[data-name='${name}'] .is-ready .js-plotly-plot`);
    const before = panels.map((name) => plot(name).data);
    const began = performance.now();
    const body = JSON.stringify({ id, seen, wanted: [seen[0] + 1.3, ...seen.slice(1)] });
    await gaitdash.request("POST", `${route}/edit?set=${set.id}`, body);
    gaitdash.refresh();
    while (!panels.every((name, index) => plot(name) && plot(name).data !== before[index])) {
        await new Promise((resolve) => setTimeout(resolve, 20));
    }
    return performance.now() - began;
}"""
_NOTE_LAST_BYTE = """() => {
    const send = window.fetch;
    window.fetch = (address, options) => {
        if (/finish.*edf$/.test(address)) sessionStorage.lastByte = Date.now();
        return send(address, options);
    };
}"""
_SHOWS = """([panel, words]) => document.querySelector(`[data-name='${panel}'] .js-plotly-plot`)
    ?.data?.some((trace) => trace.hovertemplate?.includes(words))"""


@contextmanager
def _uploaded(scratch: Path, files: tuple[Path, Path]) -> Iterator[tuple[Driver, Server, float]]:
    """Explore with everything computed, and the seconds from the upload's last byte to the first envelopes."""
    with serving(scratch / f"served-{files[0].stem}") as server, chromium() as browser:
        app = Driver(browser, server.url)
        app.page.set_default_timeout(600_000)
        app.open()
        # As long as a person takes to find the files, in which the workers load their libraries.
        app.page.wait_for_timeout(6000)
        app.page.evaluate(_NOTE_LAST_BYTE)
        with app.page.expect_file_chooser() as chooser:
            app.page.get_by_role("button", name="Choose files").click()
        chooser.value.set_files(list(files))
        app.page.wait_for_url("**/explore?*", wait_until="commit")
        app.page.wait_for_function(_SHOWS, arg=["traces", " Hz<br>"], polling=25)
        first_s = app.page.evaluate("(Date.now() - sessionStorage.lastByte) / 1000")
        _settle(app, server)
        yield app, server, first_s


def _settle(app: Driver, server: Server) -> None:
    app.ready(*_PANELS)
    jobs = Jobs(server.folder / "jobs.sqlite")
    until(lambda: not jobs.active_of(LOCAL_USER), 600)
    app.page.wait_for_timeout(1500)


def _redraw_ms(app: Driver, change: str, *panels: str) -> float:
    taken_ms = app.page.evaluate(_REDRAWN, [change, panels])
    app.page.wait_for_timeout(700)  # Until the panels that are not timed have been drawn too.
    return taken_ms


def _in_words(times_ms: list[float]) -> str:
    return f"{np.median(times_ms):.0f} ms median, {np.percentile(times_ms, 95):.0f} ms at the 95th percentile"


def _spread(app: Driver, changes: list[str], *panels: str) -> str:
    return _in_words([_redraw_ms(app, change, *panels) for change in changes])


def measure(scratch: Path, files: tuple[Path, Path]) -> Iterator[tuple[str, str]]:
    with _uploaded(scratch, files) as (app, server, first_s):
        yield "End of upload to first envelopes", f"{first_s:.1f} s"
        yield "Pan", _spread(app, _PANS, "traces")
        spans = np.geomspace(2, 1200, _REPEATS)
        yield (
            "Zoom, from 2 s to the whole recording",
            _spread(app, [f"view=0_{span:.1f}" for span in spans], "traces"),
        )
        events = list(
            dict.fromkeys(
                link for kind in ("stop", "fog") for link in app.trace("timeline", kind)["customdata"] if link
            )
        )
        yield "Click on an event, the two panels in sight", _spread(app, events, "timeline", "traces")
        yield (
            "Click on an event, all four panels",
            _spread(app, events, "timeline", "traces", "event_locked", "coupling"),
        )
        links = list(
            dict.fromkeys(
                link.replace("focus=traces", "") for link in app.trace("network", "links")["customdata"]
            )
        )
        yield "Click on a link, two panels", _spread(app, links[:_REPEATS], "traces", "network")
        yield (
            "Another band",
            _spread(app, ["band=theta", "band=beta", "band=high_gamma", "band=alpha"] * 5, "lobes"),
        )

        opening_s = []
        for _ in range(5):
            began = time.perf_counter()
            app.open(f"explore?recording={app.query['recording']}")
            app.ready(*_PANELS)
            opening_s.append(time.perf_counter() - began)
            _settle(app, server)
        yield "Opening an analysed recording, all six panels", f"{np.median(opening_s):.1f} s"
        yield (
            "Moving one annotation to all views current",
            f"{np.median([_move(app, server, k) for k in range(3)]):.1f} s",
        )


def _move(app: Driver, server: Server, number: int) -> float:
    seconds = app.page.evaluate(_MOVED, [number, _PANELS]) / 1000
    _settle(app, server)
    return seconds


def measure_longer(
    scratch: Path, files: tuple[Path, Path], longer: tuple[Path, Path]
) -> Iterator[tuple[str, str]]:
    with serving(scratch / "served-longer") as server, chromium() as browser:
        long, short = Driver(browser, server.url), Driver(browser, server.url)
        with PeakMemory(server.process.pid) as peak:
            _store_and_open(long, server, longer)
        yield "Ten times the length: peak memory of the dashboard and its workers", peak.against(longer[0])
        _store_and_open(short, server, files)
        # In turns, because pans differ more from one minute to the next than between the two lengths.
        pairs = [[_redraw_ms(app, pan, "traces") for app in (long, short)] for pan in _PANS * 2]
        long_ms, short_ms = map(list, zip(*pairs, strict=True))
        yield "Ten times the length: pan", f"{_in_words(long_ms)}; at the papers' size {_in_words(short_ms)}"


def _store_and_open(app: Driver, server: Server, files: tuple[Path, Path]) -> None:
    """Stored directly: Playwright copies every request's body, which makes a very large upload take minutes."""
    desk = Desk(Workspace(server.folder), LOCAL_USER)
    originals = desk.workspace.originals
    stored = desk.recordings.create(
        desk.studies.inbox().id, sort_files(list(map(originals.copy_in, files)), originals)
    )
    app.page.set_default_timeout(600_000)
    app.open(f"explore?recording={stored.id}")
    _settle(app, server)

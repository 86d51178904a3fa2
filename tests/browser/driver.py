"""Drives the pages as a person does: with the mouse, on what is drawn."""

import base64
import shutil
from contextlib import contextmanager
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect, sync_playwright

from start import BROWSERS
from tests.live_server import until

PATIENCE_MS = 90_000

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
_PLOT = "document.querySelector(`[data-name='${panel}'] .js-plotly-plot`)"


@contextmanager
def chromium():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_QUIET)
        yield browser
        browser.close()


class Driver:
    def __init__(self, browser, url, width=1366, height=768):
        self.url = url
        self.context = browser.new_context(
            viewport={"width": width, "height": height}, reduced_motion="reduce"
        )
        self.page = page = self.context.new_page()
        self.faults = []
        """Console errors, and requests to any other host."""
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("console", lambda line: line.type == "error" and self.faults.append(line.text))
        page.on("request", self._note_other_hosts)

    def _note_other_hosts(self, request):
        if not request.url.startswith((self.url, "data:", "blob:")):
            self.faults.append(f"request to {request.url}")

    def open(self, path=""):
        self.page.goto(self.url + path)

    @property
    def query(self):
        return dict(parse_qsl(urlsplit(self.page.evaluate("location.href")).query))

    def drop(self, *paths, zone=".dropzone"):
        files = [(path.name, base64.b64encode(path.read_bytes()).decode()) for path in paths]
        transfer = self.page.evaluate_handle(
            """files => {
                const transfer = new DataTransfer();
                for (const [name, data] of files) transfer.items.add(new File([Uint8Array.fromBase64(data)], name));
                return transfer;
            }""",
            files,
        )
        self.page.locator(zone).first.dispatch_event("drop", {"dataTransfer": transfer})

    def panel(self, name):
        return self.page.locator(f"[data-name='{name}'] .card")

    def ready(self, *panels):
        for name in panels:
            self.page.locator(
                f"[data-name='{name}'] .card.is-ready .js-plotly-plot .trace, "
                f"[data-name='{name}'] .card.is-ready .js-plotly-plot .hm"
            ).first.wait_for(state="attached")

    def figure(self, panel):
        return self.page.evaluate(
            f"panel => {{ const plot = {_PLOT}; return {{data: plot.data, layout: plot.layout}} }}", panel
        )

    def trace(self, panel, name):
        """A card is ready a moment before Plotly has drawn its figure."""
        return until(lambda: [trace for trace in self.figure(panel)["data"] if trace.get("name") == name])[0]

    def pixel(self, panel, x, y, axes=("x", "y")):
        """Where a point of a figure is on the screen, once it is scrolled into view."""
        self.panel(panel).evaluate("card => card.scrollIntoView({block: 'center'})")
        return self.page.evaluate(
            f"""([panel, x, y, axes]) => {{
                const plot = {_PLOT}, box = plot.getBoundingClientRect();
                const [across, down] = axes.map(name => plot._fullLayout[name[0] + "axis" + name.slice(1)]);
                return [box.left + across._offset + across.d2p(x), box.top + down._offset + down.d2p(y)];
            }}""",
            [panel, x, y, list(axes)],
        )

    def point_at(self, panel, x, y, axes=("x", "y")):
        """Until a label shows: panels above that are still filling in move this one."""
        for nudge in range(100):
            left, top = self.pixel(panel, x, y, axes)
            self.page.mouse.move(left + nudge % 2, top)
            self.page.wait_for_timeout(150)
            if self.panel(panel).locator(".hovertext").count() and self.pixel(panel, x, y, axes) == [
                left,
                top,
            ]:
                return left, top
        raise AssertionError(f"nothing to point at in {panel} at {x}, {y}")

    def click(self, panel, x, y, axes=("x", "y")):
        """Plotly takes a click on what it last showed a label for."""
        self.page.mouse.click(*self.point_at(panel, x, y, axes))

    def drag(self, panel, start, end, axes=("x", "y")):
        self.page.mouse.move(*self.pixel(panel, *start, axes))
        self.page.mouse.down()
        self.page.mouse.move(*self.pixel(panel, *end, axes), steps=6)
        self.page.mouse.up()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).first.click()

    def choose(self, label, option):
        self.page.locator(f"input[aria-label='{label}']").click()
        self.page.get_by_role("option", name=option).click()

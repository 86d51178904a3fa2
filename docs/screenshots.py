"""Remakes the images of the tour from the simulated examples: `python -m docs.screenshots [NAME ...]`."""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image

from tests.browser.driver import Driver, chromium
from tests.live_server import serving, until

_FOLDER = Path(__file__).parent / "images"
_BUSY = ".panel > .is-new, .is-waiting, .is-partial, main .progress, a.follow"


def settle(app: Driver) -> None:
    app.page.locator(".toolbar").first.wait_for()
    quiet = 0

    def is_quiet() -> bool:
        nonlocal quiet
        app.page.wait_for_timeout(400)
        quiet = 0 if app.page.locator(_BUSY).count() else quiet + 1
        return quiet > 4

    until(is_quiet, 600)


def save(app: Driver, name: str, height_px: int) -> None:
    settle(app)
    app.page.mouse.move(0, 0)
    app.page.evaluate("scrollTo(0, 0)")
    image = Image.open(io.BytesIO(app.page.screenshot(full_page=True))).convert("RGB")
    image = image.crop((0, 0, image.width, min(height_px, image.height)))
    image.save(_FOLDER / f"{name}.png", optimize=True)


def open_example(app: Driver, button: str, page: str) -> None:
    app.open()
    app.page.get_by_role("button", name=button).click()
    app.page.wait_for_url(f"**/{page}?*")
    settle(app)


def go_to(app: Driver, title: str) -> None:
    app.page.locator("nav").get_by_role("link", name=title, exact=True).click()
    app.page.wait_for_url(f"**/{title.lower()}?*")


def one_recording(app: Driver) -> None:
    open_example(app, "Load a simulated example", "explore")
    stops = app.trace("timeline", "stop")
    app.click("timeline", stops["x"][4], stops["y"][0])
    save(app, "explore", 2120)
    for title, height_px in (("Review", 620), ("Quality", 900), ("Annotate", 900)):
        go_to(app, title)
        save(app, title.lower(), height_px)
    go_to(app, "Clean")
    app.page.get_by_role("button", name="Find components").click()
    app.page.get_by_role("checkbox").first.wait_for()
    save(app, "clean", 900)


def study(app: Driver) -> None:
    open_example(app, "Load a simulated study", "study")
    save(app, "study", 800)
    go_to(app, "Compare")
    save(app, "compare", 1500)
    go_to(app, "Groups")
    settle(app)
    app.page.get_by_text("Brain", exact=True).click()
    save(app, "groups", 1100)


def coherence(app: Driver) -> None:
    open_example(app, "ankle", "coherence")
    save(app, "coherence", 1300)


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as scratch,
        serving(Path(scratch) / "data") as server,
        chromium() as browser,
    ):
        driver = Driver(browser, server.url)
        driver.page.set_default_timeout(300_000)
        for part in (one_recording, study, coherence):
            if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
                part(driver)
        sys.exit("\n".join(driver.faults) or None)

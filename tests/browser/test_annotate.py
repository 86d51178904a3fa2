import base64

import pytest
from playwright.sync_api import expect

from tests.live_server import until
from tests.small_walk import write_walk

# Each frame's brightness is its number, so that the test can see which one is on the screen.
FILM = """async () => {
    const canvas = Object.assign(document.createElement("canvas"), {width: 160, height: 90});
    const stream = canvas.captureStream(0), pen = canvas.getContext("2d"), parts = [];
    const recorder = new MediaRecorder(stream, {mimeType: "video/webm;codecs=vp8"});
    recorder.ondataavailable = event => parts.push(event.data);
    recorder.start();
    for (let frame = 0; frame < 40; frame++) {
        pen.fillStyle = `rgb(${6 * frame} ${6 * frame} ${6 * frame})`;
        pen.fillRect(0, 0, 160, 90);
        stream.getVideoTracks()[0].requestFrame();
        await new Promise(resolve => setTimeout(resolve, 100));
    }
    await new Promise(resolve => { recorder.onstop = resolve; recorder.stop(); });
    return new Uint8Array(await new Blob(parts).arrayBuffer()).toBase64();
}"""
BRIGHTNESS = """video => {
    const pen = document.createElement("canvas").getContext("2d");
    pen.drawImage(video, 0, 0);
    return pen.getImageData(50, 50, 1, 1).data[1];
}"""


def test_an_event_edited_against_video_changes_the_average_until_it_is_undone(app, tmp_path):
    page = app.page
    app.open()
    app.drop(*write_walk(tmp_path, electrodes=()))
    app.ready("event_locked")
    app.open(f"annotate?recording={app.query['recording']}&view=20_40")
    app.ready("annotate-traces", "event_locked", "freezing")

    def averages():
        return [trace.get("y") for trace in app.figure("event_locked")["data"]]

    before, video, cursor = averages(), page.locator("video"), page.get_by_label("Cursor")
    (film := tmp_path / "walk.webm").write_bytes(base64.b64decode(page.evaluate(FILM)))
    (unplayable := tmp_path / "walk.avi").write_bytes(b"RIFF\0\0\0\0AVI " + bytes(500))
    app.drop(unplayable)
    expect(page.get_by_role("alert")).to_contain_text("ffmpeg -i")
    app.drop(film)
    expect(video).to_be_visible()
    page.get_by_label("Video starts at").fill("28")
    page.keyboard.press("Tab")
    expect(cursor).to_contain_text("28.0")

    # The freeze lasts from 29.31 to 31.01 s. A click plays it from a second before.
    page.mouse.click(*app.pixel("annotate-traces", 30, 0))
    until(lambda: video.evaluate("video => video.paused && video.currentTime > 2"))
    page.mouse.click(*app.pixel("annotate-traces", 28.7, 0))
    until(lambda: video.evaluate("video => !video.seeking && Math.abs(video.currentTime - 0.7) < 0.05"))
    for key, change in (("ArrowRight", 1), ("ArrowLeft", -1)):
        shown, was = cursor.inner_text(), video.evaluate(BRIGHTNESS)
        page.keyboard.press(key)
        expect(cursor).not_to_have_text(shown)
        assert (video.evaluate(BRIGHTNESS) - was) * change > 0
    onset_s = float(cursor.inner_text().split()[0])
    page.keyboard.press("i")
    row = page.locator("tr.chosen")
    expect(page.locator(".saved")).to_have_text("Saved")
    assert float(row.get_by_label("Onset").input_value()) == pytest.approx(onset_s)

    app.drag("annotate-traces", (30, 0), (33, 0))
    until(lambda: float(row.get_by_label("Onset").input_value()) == pytest.approx(onset_s + 3, abs=0.06))
    until(lambda: averages() != before)
    page.keyboard.press("Control+z")
    page.keyboard.press("Control+z")
    expect(row.get_by_label("Onset")).to_have_value("29.31")
    until(lambda: averages() == before)
    page.get_by_role("tab", name="History").click()
    expect(page.locator(".history li")).to_have_count(5)

    app.drag("annotate-traces", (23, 0), (26, 0))
    expect(app.panel("freezing")).to_contain_text("n = 4")
    page.reload()
    expect(page.get_by_label("Onset")).to_have_count(11)

    # What is added at the cursor must not be out of sight.
    app.open(f"annotate?recording={app.query['recording']}&view=60_80")
    app.ready("annotate-traces")
    page.locator(".stage canvas[style]").wait_for()
    page.get_by_role("button", name="Add at cursor").click()
    until(lambda: app.query["view"] != "60_80")

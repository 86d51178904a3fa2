import zipfile

import pytest
from playwright.sync_api import expect

from tests.readers.device_files import PULSES_S, edf, table


def test_a_zip_of_three_devices_is_overlaid_and_a_wrong_offset_can_be_taken_back(app, tmp_path):
    page = app.page
    with zipfile.ZipFile(tmp_path / "trial.zip", "w") as packed:
        for path in (
            edf(tmp_path, "eeg.edf", "C3", 1200, 0, 30, PULSES_S),
            edf(tmp_path, "emg.edf", "TA_L", 2000, 2.5, 25, PULSES_S, level=3.3),
            table(tmp_path, "angles.csv", "ankle_R", 100, -1, 35, sync="Aux"),
        ):
            packed.write(path, f"trial/{path.name}")
    app.open()
    app.drop(tmp_path / "trial.zip")
    expect(page.locator(".questions")).to_contain_text("angles.csv starts together with eeg.edf")
    app.ready("alignment")

    form, again = page.locator(".alignment table"), page.get_by_role("button", name="Align again")
    page.get_by_label("Offset (s) of emg.edf").fill("99,5")
    page.get_by_role("button", name="Apply changes").click()
    expect(page.get_by_role("alert")).to_contain_text("no time in common")
    expect(form).to_contain_text("Not joined")

    app.choose("Method of emg.edf", "Trigger pulses")
    page.get_by_label("Trigger channel of angles.csv").fill("Aux")
    again.click()
    expect(form).to_contain_text("Starts at -1 s, by 5 trigger pulses")
    expect(page.locator(".questions")).to_have_count(0)
    app.ready("alignment")
    app.click("alignment", PULSES_S[1], 1.2)
    expect(app.panel("alignment")).to_contain_text("8.2 to 8.8 s")
    for name in ("eeg.edf", "emg.edf", "angles.csv"):
        trace = app.trace("alignment", name)
        rise_s = next(x for x, y in zip(trace["x"], trace["y"], strict=True) if y > 0.5)
        assert rise_s == pytest.approx(PULSES_S[1], abs=0.001)
    app.drag("alignment", (8.6, 0.5), (8.4, 0.5))
    expect(app.panel("alignment")).not_to_contain_text("8.2 to 8.8 s")
    assert float(app.query["overlay"].split("_")[0]) == pytest.approx(8.45, abs=0.02)

    page.get_by_label("Offset (s) of emg.edf").fill("soon")
    page.get_by_role("button", name="Apply and explore").click()
    expect(page.locator(".notice")).to_contain_text("must be a number")
    page.get_by_role("button", name="Close").click()
    page.get_by_label("Offset (s) of emg.edf").fill("2.75")
    page.get_by_role("button", name="Apply and explore").click()
    app.ready("timeline")
    expect(page.locator(".alerts")).to_contain_text("by the typed offset: it starts 2.75 s later")

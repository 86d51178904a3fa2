from urllib.parse import parse_qsl

import numpy as np
import pytest
from playwright.sync_api import expect

import gaitdash
from gaitdash.simulation.study import write_example
from tests.browser.driver import Driver
from tests.live_server import until
from tests.real_data import real

PANELS = ("timeline", "traces", "event_locked", "coupling", "network", "lobes")


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return write_example(tmp_path_factory.mktemp("example"), seed=3)


@pytest.fixture(scope="module")
def tables(files):
    return gaitdash.analyze(*files).tables


@pytest.fixture(scope="module")
def dropped(browser, server, files):
    """Where dropping the two files leads, with no further step."""
    app = Driver(browser, server.url)
    app.open()
    app.drop(*reversed(files))
    app.ready(*PANELS)
    assert app.faults == []
    path = app.page.url.removeprefix(server.url)
    app.context.close()
    return path


@pytest.fixture
def explore(app, dropped):
    app.open(dropped)
    app.ready(*PANELS)
    return app


def caption(app, panel):
    return app.panel(panel).locator(".caption")


def names(app, panel):
    return [trace.get("name") for trace in app.figure(panel)["data"]]


def titles(app, panel):
    return " | ".join(note["text"] for note in app.figure(panel)["layout"]["annotations"])


def test_the_page_shows_the_numbers_of_the_api(explore, tables):
    expect(explore.page.locator(".toolbar .badge")).to_have_text("Simulated")
    lobes = tables["lobe_matrix"].set_index(["condition", "band", "lobe_a", "lobe_b"])
    for value in ("r", "chi", "strength"):
        drawn = explore.trace("lobes", value)["z"]
        assert drawn[0][2] == drawn[2][0] == pytest.approx(lobes.loc[("walk", "alpha", "FML", "TL"), value])
    stop = tables["event_locked"].query("event == 'stop' and measure == 'emg_amplitude' and source == 'TA'")
    assert explore.trace("event_locked", "TA")["y"] == pytest.approx(stop["mean"].tolist())
    coupling = tables["coupling"].query("event == 'fog' and measure == 'emg_amplitude' and order == 0")
    assert explore.trace("coupling", "Freeze")["y"] == pytest.approx(coupling["mean"].tolist())
    for condition, title in (("walk", "Walking"), ("stand", "Standing")):
        network = tables["emg_network"].query(f"condition == {condition!r}")
        assert f"{title} (n = {network['n'].max()} windows)" in titles(explore, "network")
        assert f"mean γ {network['gamma'].mean():.2f}" in titles(explore, "network")


def test_clicking_an_event_moves_the_traces_and_draws_its_own_curve(explore, files):
    freeze = [event for event in gaitdash.inspect(*files)["events"] if event["kind"] == "fog"][2]
    explore.click("timeline", freeze["onset"], explore.trace("timeline", "fog")["y"][0])

    expect(caption(explore, "traces")).to_have_text(
        f"{freeze['onset'] - 9:.1f} to {freeze['onset'] + 5:.1f} s"
    )
    until(
        lambda: "this event" in names(explore, "event_locked") and "this event" in names(explore, "coupling")
    )
    alone = gaitdash.analyze(files[0], [(freeze["onset"], 1, "fog")], only=["event_locked"]).tables[
        "event_locked"
    ]
    own = alone.query("measure == 'emg_amplitude' and source == 'TA'")["mean"].tolist()
    assert explore.trace("event_locked", "this event")["y"] == pytest.approx(own)

    explore.page.locator(".chip", has_text="Freeze at").click()
    until(lambda: "this event" not in names(explore, "event_locked"))


def test_brushing_limits_the_network_and_the_matrix_and_survives_a_reload(explore):
    explore.choose("Condition", "Standing")
    expect(caption(explore, "lobes")).to_contain_text("standing")
    explore.drag("timeline", (10.5, 0.5), (31.5, 0.5))
    start, end = map(float, until(lambda: explore.query.get("brush")).split("_"))
    assert (start, end) == pytest.approx((10.5, 31.5), abs=0.45)

    for _ in range(2):
        # Standing starts at 0: 4 s windows start at 11 … 27, and 3 s segments at 12 … 27.
        expect(caption(explore, "lobes")).to_contain_text("n = 6 segments")
        expect(explore.panel("network")).to_contain_text("Standing (n = 17 windows)")
        expect(caption(explore, "traces")).to_have_text(f"{start:.1f} to {end:.1f} s")
        explore.page.reload()


def test_clicking_a_link_shows_its_two_series_and_gamma(explore):
    links = explore.trace("network", "links")
    index = next(i for i, text in enumerate(links["customdata"]) if "TA_L_amp" in text and "TA_R_amp" in text)
    explore.click("network", links["x"][index], links["y"][index])

    until(lambda: names(explore, "traces") == ["TA L amplitude", "TA R amplitude", "γ", "chance"])
    assert 0.3 < np.mean(explore.trace("traces", "γ")["y"]) <= 1
    expect(explore.panel("traces")).to_be_in_viewport()


def test_a_cell_opens_its_pairs_and_a_pair_one_segment(explore):
    expect(explore.panel("pairs")).to_be_hidden()
    explore.click("lobes", 1, 0)
    expect(caption(explore, "pairs")).to_contain_text("FML with FMR")
    explore.ready("pairs", "segment")

    electrodes = explore.figure("pairs")["layout"]["xaxis"]["ticktext"]
    c3, c4 = electrodes.index("C3"), electrodes.index("C4")
    explore.click("pairs", c4, c3)
    expect(caption(explore, "segment")).to_contain_text("C3 with C4")
    until(lambda: "C4: band signal" in titles(explore, "segment"))
    segments = explore.trace("segment", "segments")
    assert np.mean(segments["y"]) == pytest.approx(explore.trace("pairs", "r")["z"][c3][c4], abs=1e-5)

    explore.click("segment", segments["x"][20], segments["y"][20])
    assert explore.query["segment"] == dict(parse_qsl(segments["customdata"][20]))["segment"]
    expect(explore.panel("segment")).to_contain_text(f"R = {segments['y'][20]:.2f}")


def test_the_traces_pan_and_zoom(explore):
    explore.open(f"explore?recording={explore.query['recording']}&view=100_120")
    explore.ready("traces")
    explore.drag("traces", (115, 0), (105, 0))
    start, end = map(float, until(lambda: (view := explore.query["view"]) != "100_120" and view).split("_"))
    assert (start, end) == pytest.approx((110, 130), abs=0.1)
    explore.page.get_by_title("Zoom in").click()
    expect(caption(explore, "traces")).to_have_text(f"{start + 5:.1f} to {end - 5:.1f} s")
    assert explore.figure("timeline")["layout"]["shapes"][0]["x0"] == pytest.approx(start + 5)


def test_settings_change_the_views_live_in_the_url_and_reset(explore):
    papers = explore.trace("lobes", "chi")["z"][0][0]
    explore.page.get_by_role("button", name="Settings", exact=True).click()
    explore.page.get_by_role("button", name="EEG lobe matrices").click()
    field = explore.page.get_by_label("Smallest W")
    field.fill("-1")
    expect(explore.page.get_by_role("dialog")).to_contain_text("lobes.min_w is '-1'")
    field.fill("99")
    until(lambda: explore.trace("lobes", "chi")["z"][0][0] == 0)
    assert explore.query["s.lobes.min_w"] == "99"

    explore.page.get_by_role("button", name="Reset to the papers").click()
    until(lambda: explore.trace("lobes", "chi")["z"][0][0] == papers)
    expect(field).to_have_value("2.5")
    assert not [name for name in explore.query if name.startswith("s.")]


def test_the_example_button_leads_to_a_recording_labelled_as_simulated(app):
    app.open()
    app.page.get_by_role("button", name="Load a simulated example").click()
    app.ready("timeline")
    expect(app.page.locator(".toolbar .badge")).to_have_text("Simulated")
    app.open()
    expect(app.page.locator("tr", has_text="Simulated example").locator(".badge")).to_be_visible()


def test_one_muscle_with_no_events_gets_what_it_can_and_annotations_can_follow(app, tmp_path):
    noise = np.random.default_rng(0).normal(size=40_000)
    signals, events = tmp_path / "one.csv", tmp_path / "marks.csv"
    np.savetxt(
        signals, np.c_[np.arange(40_000) / 1000, noise], "%.4f", ",", header="time_s,TA_L (uV)", comments=""
    )
    markup = "<a href='http://example.invalid'>x</a><img src=x>"
    events.write_text(f"onset,duration,label\n20,2,{markup}\n")
    app.open()
    app.drop(signals)
    app.ready("timeline", "traces", "network")
    expect(app.panel("lobes")).to_contain_text("no EEG channel")
    expect(app.panel("coupling")).to_contain_text("no EEG channel")
    expect(app.panel("event_locked")).to_contain_text("Add an annotation file")

    app.drop(events)
    expect(app.panel("event_locked")).to_contain_text(f"{markup} (n = 1)")
    assert app.page.locator("main img, main svg a").count() == 0


def test_a_file_that_cannot_be_used_gets_one_message(app, dropped, tmp_path):
    broken = tmp_path / "broken.edf"
    broken.write_bytes(np.random.default_rng(0).bytes(5000))
    app.open()
    app.drop(broken)
    app.page.wait_for_url("**/review?*")
    expect(app.page.get_by_role("alert")).to_have_count(1)
    expect(app.page.get_by_role("alert")).to_contain_text("broken.edf")
    app.open(dropped)
    app.ready(*PANELS)


def test_an_upload_resumes_but_never_into_another_file_of_equal_name_and_size(app, server, tmp_path):
    chunk = 4 * 2**20
    wanted = np.random.default_rng(1).bytes(2 * chunk + 1000)
    path = tmp_path / "long.edf"
    path.write_bytes(wanted)
    earlier = app.page.request.post(f"{server.url}api/uploads?name=long.edf&size={len(wanted)}").json()["id"]
    for offset, part in ((0, wanted[:chunk]), (chunk, bytes(chunk))):
        assert app.page.request.put(f"{server.url}api/uploads/{earlier}?offset={offset}", data=part).ok

    offsets = []
    app.page.on(
        "request", lambda sent: sent.method == "PUT" and offsets.append(int(sent.url.rpartition("=")[2]))
    )
    app.open()
    app.drop(path)
    app.page.wait_for_url("**/review?*")
    assert offsets == [chunk, 2 * chunk]
    assert wanted in [file.read_bytes() for file in (server.folder / "originals").iterdir()]


def test_real_eeg_with_emg(app):
    app.open()
    app.drop(real("dorsiflexion/dorsiflexions.edf"))
    app.ready(*PANELS)
    assert "emg_onset (n = 49)" in titles(app, "event_locked")
    assert app.trace("event_locked", "TA")["y"][9] == pytest.approx(4.36, abs=0.01)
    expect(caption(app, "lobes")).to_contain_text("whole recording")


def test_real_walking_emg(app):
    app.open()
    app.drop(real("walking-emg/S3_FLOAT_T02_emg.csv"), real("walking-emg/S3_FLOAT_T02_events.tsv"))
    expect(app.panel("network")).to_contain_text("Walking (n = 10 windows)")
    expect(app.panel("network")).to_contain_text("mean γ 0.47")
    expect(app.panel("event_locked")).to_contain_text("leaves the recording")


def test_real_resting_eeg(app):
    app.open()
    app.drop(real("eeg/Subject01_1.edf"))
    app.ready("traces", "lobes")
    expect(caption(app, "lobes")).to_have_text("alpha · whole recording · n = 60 segments")
    assert app.trace("lobes", "strength")["z"][0][0] == pytest.approx(0.67, abs=0.01)
    expect(app.panel("network")).to_contain_text("no EMG channel")
    app.choose("Band", "high gamma")
    expect(app.panel("lobes").locator(".alert")).to_contain_text("nearly empty")


def test_a_panel_that_cannot_reach_the_server_hides_its_old_figure_and_recovers(explore):
    explore.page.route("**/api/panels/lobes", lambda route: route.abort())
    explore.page.evaluate("gaitdash.select('band=beta')")
    expect(explore.panel("lobes")).to_contain_text("The server cannot be reached")
    expect(explore.panel("lobes").locator(".js-plotly-plot")).to_be_hidden()
    explore.page.unroute("**/api/panels/lobes")
    expect(caption(explore, "lobes")).to_contain_text("beta")
    expect(explore.panel("lobes").locator(".js-plotly-plot")).to_be_visible()
    assert all("ERR_FAILED" in fault for fault in explore.faults)
    explore.faults.clear()


def test_a_late_answer_never_replaces_a_newer_one(explore):
    held = []
    explore.page.route("**/api/panels/traces", lambda route: held.append(route), times=1)
    explore.page.evaluate("gaitdash.select('view=10_20')")
    until(lambda: explore.page.evaluate("1") and held)
    explore.page.evaluate("gaitdash.select('view=50_60')")
    expect(caption(explore, "traces")).to_have_text("50.0 to 60.0 s")
    held[0].fulfill(json={"state": "empty", "lack": "late"})
    explore.page.wait_for_timeout(300)
    expect(caption(explore, "traces")).to_have_text("50.0 to 60.0 s")


def test_figures_in_sight_are_drawn_before_those_out_of_sight(explore):
    drawn = explore.page.evaluate("""async () => {
        scrollTo(0, document.body.scrollHeight);
        const order = [];
        const turns = ["traces", "stepping", "timeline"].map((name) =>
            gaitdashTurns.inTurn(document.querySelector(`[data-name=${name}]`), async () => order.push(name)));
        await Promise.all(turns);
        return order;
    }""")
    assert drawn == ["stepping", "timeline", "traces"]


def test_figures_follow_the_width_of_the_window(explore):
    for width in (1100, 1700):
        explore.page.set_viewport_size({"width": width, "height": 768})
        until(lambda w=width: w - 100 < explore.figure("traces")["layout"]["width"] < w - 60)
    assert explore.page.evaluate("document.documentElement.scrollWidth") <= 1700

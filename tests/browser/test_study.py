import edfio
from playwright.sync_api import expect

from tests.small_walk import write_walk

MARKUP = "<img src=x onerror=alert(1)>"


def cell(app, grid, row, column):
    return app.page.locator(f"#{grid} .ag-row[row-index='{row}'] [col-id='{column}']")


def type_in(app, grid, row, column, text):
    cell(app, grid, row, column).click()
    cell(app, grid, row, column).locator("input").fill(text)
    with app.page.expect_response(
        lambda answer: f"{grid}.cellValueChanged" in (answer.request.post_data or "")
    ):
        app.page.locator("h2").first.click()


def test_from_a_bulk_drop_to_a_group_figure(app, tmp_path):
    files = []
    for number in range(1, 5):
        signals, events = write_walk(tmp_path, f"P{number}_walk")
        edf = edfio.read_edf(signals, lazy_load_data=False)
        edf.patient = edfio.Patient(code=f"P{number}")
        edf.write(signals)
        files += [signals, events]
    (tmp_path / "P5_walk.edf").write_text("This is no EDF.")
    (tmp_path / "participants.csv").write_text("subject;group;age\nP1;PD;70\nP2;PD;64\nP3;EC;66\nP4;EC;71\n")
    app.page.on("dialog", lambda dialog: dialog.accept())

    app.open()
    app.drop(*files, tmp_path / "P5_walk.edf", tmp_path / "participants.csv")
    expect(cell(app, "study-draft", 1, "annotations")).to_have_text("P2_walk_events.csv")
    expect(cell(app, "study-draft", 2, "group")).to_have_text("EC")
    type_in(app, "study-draft", 4, "subject", MARKUP)
    app.page.get_by_label("Name of the new study").fill("Pilot")
    app.press("Create the study")

    expect(cell(app, "study-recordings", 4, "subject")).to_have_text(MARKUP)
    expect(app.page.locator("input[aria-label='Study']")).to_have_value("Pilot")
    app.press("Analyse all")
    expect(app.page.locator("#study-progress")).to_contain_text("4 of 5 analysed · 1 cannot be read")
    expect(cell(app, "study-recordings", 4, "warnings")).to_contain_text("P5_walk.edf")

    app.press("Add a column")
    app.page.get_by_label("Such as age or UPDRS").fill("UPDRS 3.1")
    app.page.keyboard.press("Enter")
    type_in(app, "study-subjects", 0, "covariate:UPDRS 3.1", "31")
    app.press("Rename a column")
    app.page.get_by_label("New name").fill("Years")
    app.page.keyboard.press("Enter")
    expect(cell(app, "study-subjects", 0, "covariate:Years")).to_have_text("70")
    expect(cell(app, "study-subjects", 0, "covariate:UPDRS 3.1")).to_have_text("31")

    app.page.locator("#study-recordings .ag-row[row-index='4'] input[type='checkbox']").check()
    app.press("Delete ticked")
    expect(app.page.locator("#study-progress")).to_have_text("4 of 4 analysed")
    app.press("Undo")
    expect(cell(app, "study-recordings", 4, "state")).to_have_text("Cannot be read")

    app.page.get_by_role("link", name="Groups", exact=True).click()
    app.ready("group_emg")
    for group in ("PD", "EC"):
        expect(app.panel("group_emg").locator(".js-plotly-plot")).to_contain_text(group)

from playwright.sync_api import expect

from tests.keeping.lab import every_byte, lab


def test_a_study_is_exported_imported_and_erased(app, server, tmp_path):
    page, (desk, study, _) = app.page, lab(server.folder, "local")
    questions = []
    page.on("dialog", lambda dialog: (questions.append(dialog.message), dialog.accept()))
    subjects = page.locator("#study-subjects .ag-center-cols-container .ag-row")

    app.open(f"study?study={study}")
    app.press("Export")
    app.press("Pack the archive")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download").click()
    download.value.save_as(archive := tmp_path / download.value.suggested_filename)
    assert archive.name == "Trial.gaitdash"
    page.keyboard.press("Escape")

    app.press("Import a study")
    page.locator(".mantine-Modal-body .dropzone").wait_for()
    app.drop(archive, zone=".mantine-Modal-body .dropzone")
    page.wait_for_function(
        "study => ![null, study].includes(new URLSearchParams(location.search).get('study'))", arg=study
    )
    expect(subjects).to_have_count(2)

    subjects.filter(has_text="Zebulon").locator("input[type=checkbox]").check()
    app.press("Erase ticked")
    app.press("Erase for good")
    expect(page.get_by_text("Nothing was erased.")).to_be_visible()
    page.get_by_label("Type erase to confirm").fill("erase")
    app.press("Erase for good")
    expect(page.get_by_text("or drops use them: Zebulon_OFF.csv")).to_be_visible()
    expect(subjects).to_have_count(1)
    assert questions[-1] == "Erase Zebulon? This cannot be undone."

    desk.studies.set_deleted(study, True)
    page.reload()
    page.get_by_text("Deleted (1)").click()
    app.press("Erase for good")
    expect(page.get_by_text("Erased the study and 2 recordings.")).to_be_visible()
    assert "cannot be undone" in questions[-1]
    assert [name for name, content in every_byte(server.folder).items() if b"Zebulon" in content] == []

"""A viewer is offered nothing that the server would refuse."""

import pytest

from gaitdash.workspace.desk import Desk
from tests.hosting.test_walk import ReadingDesk


@pytest.mark.parametrize(
    ("block", "offers"),
    [
        (
            "study",
            ["Delete ticked", "Add a column", "Rename", "delete_study", '"editable":true', '"restore"'],
        ),
        ("review", ["Apply changes", "Remove", "save as a template", '"disabled":false']),
        ("clean-stored", ["Undo", "Put all components back"]),
    ],
)
def test_what_changes_a_study_is_offered_to_its_owner_alone(world, monkeypatch, block, offers):
    monkeypatch.setattr("gaitdash.server.guard.Desk", ReadingDesk)
    query = {field: world.hers[field] for field in ("study", "recording")}
    owners, viewers = (person.block(block, **query).text for person in (world.olga, world.vera))
    assert [offer for offer in offers if offer in owners] == offers
    assert [offer for offer in offers if offer in viewers] == []
    assert "alert error" not in viewers


def test_a_viewer_who_opens_annotate_is_logged_as_viewing(world, monkeypatch):
    monkeypatch.setattr("gaitdash.server.guard.Desk", ReadingDesk)
    state = world.vera.get(f"/api/annotate/{world.hers['recording']}/state?set={world.hers['set']}")
    assert state.json["may_edit"] is False
    assert world.log("viewed", "refused") == [
        ("vera", "viewed", world.hers["study"], world.hers["recording"], "")
    ]


def test_the_first_page_lists_single_recordings_apart_from_studies_and_logs_nothing(world):
    desk = Desk(world.workspace, "vera")
    single = desk.recordings.create(
        desk.studies.inbox().id, desk.dropped([world.veras["signals_receipt"]])
    ).id
    listed = world.vera.block("recent").text
    assert f"recording={single}" in listed and f"study={world.hers['study']}" in listed
    assert world.hers["recording"] not in listed and world.veras["deleted_study"] not in listed
    assert single not in world.olga.block("recent").text
    assert world.log("viewed") == []

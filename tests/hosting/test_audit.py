import csv

from gaitdash.workspace.desk import Desk
from tests.hosting.world import SECRET

ABOUT_DATA = ("viewed", "changed", "exported", "refused")


def test_looking_is_logged_once_and_polling_not_at_all(world):
    study, recording = world.hers["study"], world.hers["recording"]
    for _ in range(3):
        world.vera.call("shell.list_jobs", 1, "")
        for panel in ("lobes", "network"):
            world.vera.panel(panel, recording=recording)
            world.oscar.panel(panel, recording=recording)
        world.vera.get(f"/api/annotate/{recording}/video", headers={"Range": "bytes=0-1"})
    assert world.log(*ABOUT_DATA) == [
        ("vera", "viewed", study, recording, ""),
        ("oscar", "refused", study, recording, "panels.draw"),
        ("vera", "viewed", study, recording, "video"),
    ]
    world.database.rows("UPDATE audit_log SET at = strftime('%Y-%m-%dT%H:%M:%f+00:00', 'now', '-16 minutes')")
    world.vera.panel("lobes", recording=recording)
    assert len(world.log("viewed")) == 3


def test_every_change_and_export_is_logged_with_no_name_from_the_data(world):
    study, recording = world.hers["study"], world.hers["recording"]
    for person in (world.olga, world.olga, world.vera):
        person.act(study, "rename", name=f"{SECRET} too")
    world.olga.act(study, "share", person="oscar", role="EDITOR")
    world.oscar.send("POST", f"/api/annotate/{recording}/video/offset", json={"offset_s": 2})
    world.vera.get(f"/api/annotate/{recording}/export.tsv?set={world.hers['set']}")
    world.vera.call("clean.save", 1, {"recording": recording})
    assert world.log(*ABOUT_DATA) == [
        *[("olga", "changed", study, "", "study.act; rename")] * 2,
        ("vera", "refused", study, "", "study.act"),
        ("olga", "changed", study, "", "study.act; share; oscar is now editor"),
        ("oscar", "changed", study, recording, "annotating.set_offset"),
        ("vera", "exported", study, recording, "annotating.export tsv"),
        ("vera", "exported", study, recording, "clean.save"),
    ]


def test_an_administrator_reads_it_and_titles_stay_text(world):
    study = world.hers["study"]
    Desk(world.workspace, "olga").studies.rename(study, "=1+1<script>")
    world.accounts.change("oscar", administrator=True)
    world.vera.block("study", study=study)
    assert "=1+1&lt;script&gt;" in world.oscar.get("/audit?user=vera&action=viewed").text
    assert "No entry matches" in world.oscar.get(f"/audit?user=olga&action=viewed&before={10**30}").text
    rows = list(csv.DictReader(world.oscar.get("/audit.csv?about=script").text.splitlines()))
    assert {(row["user"], row["study"], row["study_id"]) for row in rows} == {
        ("vera", "'=1+1<script>", study)
    }
    assert "no access" in world.oscar.block("study", study=study).text

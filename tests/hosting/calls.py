"""How to call each route and callback on the things that `ids` names. A new one must be added here."""

import json
from urllib.parse import urlencode

OPEN = {"routes.health", "login.log_in", "login.welcome"}
FOR_ADMINISTRATORS = {"people.accounts", "people.change_account", "people.audit_log", "people.audit_file"}
NAMING_NOTHING = {
    *("login.log_out", "login.change_password", "routes.begin_upload", "_dash_assets.static"),
    *("/", "/<path:path>", "/_dash-layout", "/_dash-dependencies", "/_reload-hash", "/_favicon.ico"),
    "/_dash-component-suites/<string:package_name>/<path:fingerprinted_path>",
    "/_dash-update-component",
    *("shell.open_page", "shell.list_jobs"),
}
OF_PANELS = {
    "downloads.figure": "/api/views/{}/figure",
    "downloads.numbers": "/api/views/{}/csv",
    "downloads.settings": "/api/views/{}/settings",
    "downloads.python_script": "/api/views/{}/script",
}
DRAWING = {"panels.draw", "blocks.build_block"}


def routes(ids):
    """By endpoint, a list of method, path and body."""
    at, chosen = f"/api/annotate/{ids['recording']}", f"set={ids['set']}"
    both = f"{chosen}&other={ids['other_set']}"
    edit = {"id": "new", "seen": None, "wanted": [5, 1, "Stop", "stop"]}
    selected, kinds = urlencode(query(ids)), ("recording", "comparison", "study")
    return {
        "downloads.report": [("GET", f"/api/reports/{kind}?{selected}", None) for kind in kinds],
        "downloads.all_tables": [
            ("GET", f"/api/tables/{kind}/{form}?{selected}", None)
            for kind in kinds
            for form in ("xlsx", "zip")
        ],
        "panels.list_chips": [("GET", f"/api/chips?{selected}&brush=1_5", None)],
        "routes.write_chunk": [("PUT", f"/api/uploads/{ids['upload']}?offset=0", "ab")],
        "routes.finish_upload": [("POST", f"/api/uploads/{ids['upload']}/finish?name=a", None)],
        "routes.change_job": [("POST", f"/api/jobs/{key}/cancel", None) for key in (ids["job"], "all")],
        "routes.remove_recording": [
            ("POST", f"/api/recordings/{ids['recording']}/remove", None),
            ("POST", f"/api/recordings/{ids['deleted_recording']}/restore", None),
        ],
        "archives.study_archive": [("GET", f"/api/studies/{ids['study']}/archive?export=packed", None)],
        "annotating.state": [("GET", f"{at}/state?{chosen}", None)],
        "annotating.edit": [("POST", f"{at}/edit?{query}", edit) for query in (chosen, "set=imported")],
        "annotating.revert": [("POST", f"{at}/{way}?{chosen}", None) for way in ("undo", "redo")],
        "annotating.change_set": [("POST", f"{at}/{way}?{chosen}", None) for way in ("use", "remove")],
        "annotating.copy_set": [("POST", f"{at}/copy?{chosen}", {"name": "Copy", "with_freezes": True})],
        "annotating.add_raters_file": [("POST", f"{at}/file", {"receipts": [ids["receipt"]]})],
        "annotating.set_rated": [("POST", f"{at}/rated", {"value": True})],
        "annotating.candidates": [("GET", f"{at}/candidates?{chosen}", None)],
        "annotating.comparison": [("GET", f"{at}/comparison?{both}", None)],
        "annotating.decide": [("POST", f"{at}/verdict?{chosen}", {"start": 1, "end": 2, "frozen": False})],
        "annotating.save_consensus": [("POST", f"{at}/consensus?{both}", {"value": True})],
        "annotating.export": [("GET", f"{at}/export.{format}?{chosen}", None) for format in ("tsv", "eaf")],
        "annotating.video": [("GET", f"{at}/video", None)],
        "annotating.attach_video": [("POST", f"{at}/video", {"receipts": [ids["receipt"]]})],
        "annotating.set_offset": [("POST", f"{at}/video/offset", {"offset_s": 3})],
        "annotating.detach_video": [("POST", f"{at}/video/detach", None)],
    }


def study_actions(ids):
    return {
        "create": {"name": "New"},
        "rename": {"name": "Renamed"},
        "share": {"person": "oscar", "role": "OWNER"},
        "delete_study": {},
        "restore_study": {"id": ids["deleted_study"]},
        "add_column": {"name": "height"},
        "rename_column": {"column": "age", "name": "years"},
        "delete_recordings": {"ids": [ids["recording"]]},
        "delete_subjects": {"ids": [ids["subject"]]},
        "restore": {"ids": [ids["deleted_recording"]], "subjects": [["P9", "PD", {}]]},
        "analyse": {},
        "cancel": {},
        "separate": {"id": "none"},
        "confirm": {"template": ids["template"]},
        "discard": {},
        "erase_subjects": {"ids": [ids["subject"]], "word": "erase"},
        "erase_recording": {"id": ids["deleted_recording"]},
        "erase_study": {"id": ids["deleted_study"]},
    }


def query(ids):
    """Every field of a selection that names something stored."""
    named = {field: ids[field] for field in ("recording", "study", "template", "set")}
    return named | {"subjects": ids["subject"], "deleted": ids["deleted_study"]}


def callbacks(ids):
    """By callback, lists of the values of its inputs and states."""
    recording, shown = ids["recording"], {"study": ids["study"], "import": ids["import"]}
    dropped = {"receipts": [ids["receipt"]], "query": query(ids)}

    def edited(row, column):
        return [([{"rowId": row, "colId": column, "value": "changed"}], shown)]

    field = {"setting": "task", "shown": ""}
    return {
        "home.open_dropped": [({**dropped, "receipts": [ids["signals_receipt"]]},)],
        "study.act": [({"act": act, **order}, shown) for act, order in study_actions(ids).items()],
        "study.take_drop": [(dropped,)],
        "study_keeping.take_archive": [(dropped,)],
        "study.edit_recordings": edited(recording, "task"),
        "study.edit_subjects": edited(ids["subject"], "group"),
        "study.edit_draft": edited("none", "task"),
        "study.follow_analyses": [(1, shown)],
        "review.apply": [
            (1, None, None, None, recording, "", [field], ["tap"], None, [], []),
            (1, None, None, None, recording, "", [], [], "a.edf", [], []),
        ],
        "review.use_template": [(*clicks, recording, ids["template"]) for clicks in ((1, None), (None, 1))],
        "review.add_files": [(dropped,)],
        "quality.store": [({"action": "ignore", "name": "C3", "ignored": True, "query": query(ids)},)],
        "coherence.store": [({"action": "drop", "span": [1, 2], "query": query(ids)},)],
        "clean.accept": [(1, query(ids))],
        "clean.undo": [(1, query(ids))],
        "clean.clear": [(1, query(ids))],
        "clean.save": [(1, query(ids))],
        "explore.use_annotations": [(dropped,)],
    }


def attempts(person, name, ids):
    """A function for each way to call a route or callback."""
    if name in routes(ids):
        return [
            lambda m=method, p=path, b=body: person.send(m, p, data=b and json.dumps(b))
            for method, path, body in routes(ids)[name]
        ]
    return [lambda v=values: person.call(name, *v) for values in callbacks(ids)[name]]

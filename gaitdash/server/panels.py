"""Panels and chips for assets/panels.js. As a Dash callback, each drawing cost the browser a third more."""

from typing import Any

from flask import Blueprint, Response, abort, request
from plotly.io.json import to_json_plotly

from callbacks.common import scene
from gaitdash.views.attempt import attempt, job_words
from gaitdash.views.chips import chips
from gaitdash.views.panel import PANELS

blueprint = Blueprint("panels", __name__)


@blueprint.post("/api/panels/<panel>")
def draw(panel: str) -> Response:
    query = request.get_json(force=True)
    if panel not in PANELS or not isinstance(query, dict):
        abort(404)
    tried = attempt(PANELS[panel].show, scene(query))
    answer: dict[str, Any] = {"state": tried.state, "lack": tried.lack, "error": tried.error}
    if job := tried.job:
        answer["job"] = {"key": job.key, "state": job.state, "active": job.active}
        answer["job"] |= {"fraction": job.fraction, "words": job_words(job)}
    if content := tried.shown:
        answer |= {"figure": content.figure, "caption": content.caption}
        answer |= {"warnings": list(content.warnings), "notes": list(content.notes)}
    elif tried.state == "ready":
        answer["state"] = "hidden"
    return Response(to_json_plotly(answer), mimetype="application/json")


@blueprint.get("/api/chips")
def list_chips() -> dict[str, Any]:
    tried = attempt(chips, scene(request.args.to_dict()))
    return {"chips": tried.shown or [], "waiting": tried.state == "waiting"}

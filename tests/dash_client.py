"""Calls the dashboard's callbacks over HTTP, as the page does."""

import json
from functools import cache

from tests.small_walk import http


@cache
def _output(url, part):
    return next(
        each["output"]
        for each in http(f"{url}_dash-dependencies")
        if part in each["output"] and not each["clientside_function"]
    )


def _call(url, part, outputs, inputs, state):
    def listed(items):
        return [dict(zip(("id", "property", "value"), item, strict=False)) for item in items]

    body = {"output": _output(url, part), "outputs": listed(outputs), "inputs": listed(inputs)}
    body |= {"state": listed(state), "changedPropIds": []}
    headers = {"Content-Type": "application/json"}
    return http(f"{url}_dash-update-component", "POST", json.dumps(body).encode(), headers)


def jobs_menu(url):
    outputs = [("jobs-button", "children"), ("jobs-list", "children")]
    inputs, state = [("jobs-clock", "n_intervals", 1)], [("jobs-button", "children", "")]
    return json.dumps(_call(url, "jobs-list", outputs, inputs, state))


def draw_panel(url, name, query):
    """The panel's state (`ready`, `partial`, `waiting`, `empty` or `hidden`) and its status, as text."""
    answer = http(f"{url}api/panels/{name}", "POST", json.dumps(query).encode())
    return answer["state"], json.dumps([answer.get(key) for key in ("job", "lack", "error", "warnings")])

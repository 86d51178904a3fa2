"""A person at a server with a log-in, through Flask's test client."""

import json
import re

from gaitdash.server.app import create_app
from gaitdash.server.hosting import Hosting
from gaitdash.workspace.accounts import Accounts
from gaitdash.workspace.workspace import Workspace

PASSWORD = "a walk in the corridor"
AS_PAGE = {"Accept": "text/html,application/xml;q=0.9,*/*;q=0.8,application/signed-exchange;v=b3;q=0.7"}


class Lab:
    def __init__(self, folder, **hosting):
        self.workspace = Workspace(folder)
        self.database = self.workspace.database
        self.accounts = Accounts(self.database)
        self.app = create_app(self.workspace, Hosting(**{"require_login": True} | hosting))
        self.app.testing = True

    def visitor(self, **environ):
        return Person(self.app, **environ)

    def person(self, name, administrator=False):
        if not self.accounts.find(name):
            self.accounts.add(name, administrator=administrator, password=PASSWORD)
        person = self.visitor()
        assert person.log_in(name).status_code == 303
        return person

    def log(self, *actions):
        rows = self.database.rows("SELECT user, action, study_id, recording_id, detail FROM audit_log")
        return [tuple(row) for row in rows if row["action"] in actions]


def server_callbacks(app):
    """By `module.function`."""
    found = {}
    for output, entry in app.extensions["dash"].callback_map.items():
        if function := entry.get("callback"):
            name = f"{function.__module__.removeprefix('callbacks.')}.{function.__name__}"
            assert name not in found, f"Two callbacks are called {name}"
            found[name] = (output, entry)
    return found


class Person:
    def __init__(self, app, **environ):
        self.app = app
        self.client = app.test_client()
        self.client.environ_base.update(environ)

    @property
    def token(self):
        cookie = self.client.get_cookie("gaitdash_csrf")
        return cookie.value if cookie else ""

    @property
    def is_in(self):
        return self.get("/_dash-layout").status_code == 200

    def get(self, path, **options):
        return self.client.get(path, **options)

    def send(self, method, path, headers=None, **options):
        """As assets/account.js does."""
        headers = {"X-CSRFToken": self.token} | (headers or {})
        return self.client.open(path, method=method, headers=headers, **options)

    def fill(self, path, **fields):
        """Opens a page and submits its form."""
        token = re.search(r'name="csrf" value="([^"]+)"', self.get(path, headers=AS_PAGE).text)[1]
        return self.client.post(path, data={"csrf": token, **fields}, headers=AS_PAGE)

    def log_in(self, name, password=PASSWORD, path="/login"):
        return self.fill(path, name=name, password=password)

    def call(self, callback, *values, match="", headers=None):
        """As Dash does, with a value for each input and state. The first input is what changed."""
        output, entry = server_callbacks(self.app)[callback]
        wanted = [*entry["inputs"], *entry["state"]]
        assert len(values) == len(wanted), f"{callback} takes {wanted}"

        def concrete(id):
            return json.loads(id.replace('["MATCH"]', json.dumps(match))) if id.startswith("{") else id

        def filled(each, value):
            if '["ALL"]' in each["id"]:
                return [
                    {**each, "id": concrete(each["id"].replace('["ALL"]', '"x"')), "value": v} for v in value
                ]
            return {**each, "id": concrete(each["id"]), "value": value}

        given = list(map(filled, wanted, values))
        outputs = [
            {"id": concrete(id), "property": name}
            for id, _, name in (each.rpartition(".") for each in output.strip(".").split("..."))
            if id
        ]
        first = given[0]["id"]
        first = first if isinstance(first, str) else json.dumps(first, sort_keys=True, separators=(",", ":"))
        body = {
            "output": output,
            "outputs": outputs[0] if outputs and not output.startswith("..") else outputs,
            "inputs": given[: len(entry["inputs"])],
            "state": given[len(entry["inputs"]) :],
            "changedPropIds": [f"{first}.{given[0]['property']}"],
        }
        return self.send("POST", "/_dash-update-component", json=body, headers=headers)

    def block(self, name, **query):
        return self.call("blocks.build_block", query, 0, {"part": "block", "name": name}, match=name)

    def panel(self, name, **query):
        return self.send("POST", f"/api/panels/{name}", json=query)

    def act(self, study_id, act, **order):
        return self.call("study.act", {"act": act, **order}, {"study": study_id, "import": ""})

"""Builds the web app."""

from html import escape
from pathlib import Path
from typing import Any, cast

import plotly
from dash import Dash
from dash.exceptions import PreventUpdate
from dash.fingerprint import build_fingerprint
from flask import Flask, g

import callbacks
from callbacks.common import notify
from gaitdash.model.errors import InputError, Unavailable
from gaitdash.pages import shell
from gaitdash.server import (
    annotating,
    archives,
    auditing,
    downloads,
    guard,
    headers,
    login,
    panels,
    people,
    routes,
    visits,
)
from gaitdash.server.hosting import Hosting, welcome_url
from gaitdash.server.proxy import behind_proxy
from gaitdash.server.site import Site
from gaitdash.workspace.access import NotAllowed
from gaitdash.workspace.accounts import Accounts
from gaitdash.workspace.uploads import CHUNK_BYTES
from gaitdash.workspace.worker import in_words
from gaitdash.workspace.workspace import Workspace

LARGEST_REQUEST_BYTES = 2 * CHUNK_BYTES

# With its version in the address, the browser keeps it, compiled, from page to page.
_PLOTLY = build_fingerprint("plotly/package_data/plotly.min.js", plotly.__version__, 0)


class _App(Dash):
    def interpolate_index(self, scripts: str = "", **parts: str) -> str:  # type: ignore[override]
        """Dash's polyfill is for browsers that cannot run our scripts, and puts slow stand-ins in all others."""
        needed = [line for line in scripts.splitlines() if "/deps/polyfill@" not in line]
        address = f"{self.config.requests_pathname_prefix}_dash-component-suites/{_PLOTLY}"
        for_panels = f'<link id="plotly" rel="preload" as="script" href="{escape(address)}">'
        return super().interpolate_index(scripts="\n".join([for_panels, *needed]), **parts)


def create_app(workspace: Workspace, hosting: Hosting | None = None) -> Flask:
    """Jobs wait in the workspace until a Dispatcher runs on it."""
    hosting = hosting or Hosting()
    server = Flask(__name__, static_folder=None)
    server.extensions["gaitdash"] = site = Site(workspace, hosting)
    server.jinja_env.globals["pages"] = shell.PAGES.values()
    server.config["MAX_CONTENT_LENGTH"] = LARGEST_REQUEST_BYTES
    server.wsgi_app = behind_proxy(server.wsgi_app, hosting)  # type: ignore[method-assign, assignment]
    guard.install(server)
    if hosting.has_login:
        _add_accounts(server, site)
    server.register_blueprint(routes.blueprint)
    server.register_blueprint(panels.blueprint)
    server.register_blueprint(annotating.blueprint)
    server.register_blueprint(archives.blueprint)
    server.register_blueprint(downloads.blueprint)
    app = _App(
        __name__,
        server=cast(Any, server),
        assets_folder=str(_assets()),
        routes_pathname_prefix="/",
        requests_pathname_prefix=f"{hosting.prefix}/",
        title="gaitdash",
        update_title="",
        suppress_callback_exceptions=True,
        on_error=_tell_user,
    )
    app.layout = shell.layout(has_login=hosting.has_login)
    callbacks.register(app)
    server.extensions["dash"] = app
    headers.install(server, app.csp_hashes())
    return server


def setup_invitation(workspace: Workspace, hosting: Hosting) -> str | None:
    """What to print at the start of a server that has a log-in and no administrator."""
    if not (hosting.has_login and (token := Accounts(workspace.database).setup_link())):
        return None
    return f"There is no administrator yet. Make the first at this link: {welcome_url(hosting.url, token)}"


def _add_accounts(server: Flask, site: Site) -> None:
    visits.install(server, site)
    auditing.install(server)
    server.register_blueprint(login.blueprint)
    server.register_blueprint(people.blueprint)
    if site.hosting.oidc:
        from gaitdash.server import oidc

        oidc.install(server, site.hosting.oidc)


def _assets() -> Path:
    """In a wheel they lie inside the package, and in a checkout beside it."""
    package = Path(__file__).parents[1]
    return package / "_assets" if (package / "_assets").is_dir() else package.parent / "assets"


def _tell_user(error: Exception) -> None:
    if isinstance(error, PreventUpdate):
        raise error
    g.callback_failed = True
    notify(
        str(error) if isinstance(error, InputError | NotAllowed | Unavailable) else in_words(error).message
    )

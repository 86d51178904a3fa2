"""`python app.py` is `gaitdash serve`. A WSGI host takes `app:server`, the only public name here."""

import functools as _functools
import sys as _sys


@_functools.cache
def _server() -> object:
    from gaitdash.server.app import create_app, setup_invitation
    from gaitdash.server.hosting import from_environment
    from gaitdash.workspace.dispatcher import Dispatcher
    from gaitdash.workspace.folder import data_folder
    from gaitdash.workspace.workspace import Workspace

    # Which addresses the WSGI host listens on, and what stands in front of it, cannot be known here.
    hosting = from_environment(login_by_default=True)
    workspace = Workspace(data_folder(hosting.data))
    if invitation := setup_invitation(workspace, hosting):
        print(invitation, file=_sys.stderr, flush=True)
    Dispatcher(workspace, hosting.workers).start()
    return create_app(workspace, hosting)


def __getattr__(name: str) -> object:
    # Built when first asked for, so that merely importing this file starts no worker.
    if name == "server":
        return _server()
    raise AttributeError(name)


if __name__ == "__main__":
    from gaitdash.cli import main

    _sys.exit(main(["serve", *_sys.argv[1:]]))

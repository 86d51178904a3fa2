"""Manage the accounts of a server with a log-in. It may be running."""

import sys
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from gaitdash.cli.common import COMMAND_LINE, add_data_option, tell

if TYPE_CHECKING:
    from gaitdash.workspace.accounts import Accounts

_ACTIONS = {
    "list": "print the accounts",
    "add": "make an account, and print the link with which to choose its password",
    "reset": "end an account's password and sessions, and print a new link",
    "disable": "shut an account out",
    "enable": "let it in again",
    "promote": "make it an administrator",
    "demote": "make it an ordinary user",
    "take-over": "give it the studies stored with no log-in, or those of a disabled account",
}
_CHANGES = {
    "disable": {"disabled": True},
    "enable": {"disabled": False},
    "promote": {"administrator": True},
    "demote": {"administrator": False},
}


def configure(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
    for name, words in _ACTIONS.items():
        action = actions.add_parser(name, help=words, description=words, allow_abbrev=False)
        add_data_option(action)
        if name != "list":
            action.add_argument("name", metavar="NAME")
        if name == "add":
            action.add_argument("--admin", action="store_true", help="as an administrator")
        if name in ("add", "reset"):
            action.add_argument(
                "--password-stdin", action="store_true", help="read the password from standard input instead"
            )
        if name == "take-over":
            action.add_argument(
                "--from", dest="giver", metavar="NAME", default="local", help="default: local"
            )


def run(arguments: Namespace) -> int:
    from gaitdash.workspace.accounts import Accounts, plain_name
    from gaitdash.workspace.audit import AuditLog, Entry
    from gaitdash.workspace.folder import data_folder
    from gaitdash.workspace.sharing import hand_over
    from gaitdash.workspace.workspace import Workspace

    database = Workspace(data_folder(arguments.data)).database
    accounts, log = Accounts(database), AuditLog(database)
    if arguments.action == "list":
        for each in accounts.all():
            rights = "disabled" if each.disabled else "administrator" if each.administrator else "user"
            way = "single sign-on" if each.single_sign_on else "password" if each.has_password else "invited"
            print(each.name, rights, way, each.last_login_at or "never", sep="\t")
        return 0
    name = plain_name(arguments.name)
    if arguments.action == "take-over":
        studies = hand_over(database, arguments.giver, name)
        for study_id in studies:
            log.add(
                Entry(
                    COMMAND_LINE, "", "changed", study_id, detail=f"handed from {arguments.giver} to {name}"
                )
            )
        tell(f"Studies handed to {name}: {len(studies)}.")
        return 0
    if arguments.action in _CHANGES:
        accounts.change(name, **_CHANGES[arguments.action])
    else:
        _give_password(accounts, name, arguments)
    rights = " --admin" if getattr(arguments, "admin", False) else ""
    log.add(Entry(COMMAND_LINE, "", "account", detail=f"{arguments.action} {name}{rights}"))
    return 0


def _give_password(accounts: "Accounts", name: str, arguments: Namespace) -> None:
    from gaitdash.server.hosting import from_environment, welcome_url
    from gaitdash.workspace.accounts import LINK_HOURS

    hosting = from_environment()
    password = sys.stdin.readline().rstrip("\r\n") if arguments.password_stdin else None
    if arguments.action == "add":
        accounts.add(name, administrator=arguments.admin, password=password)
    elif password is not None:
        accounts.set_password(name, password)
    if password is None:
        token = accounts.new_link(name)
        tell(f"{name} chooses a password at this link. It works once, within {LINK_HOURS} hours.")
        print(welcome_url(hosting.url, token))

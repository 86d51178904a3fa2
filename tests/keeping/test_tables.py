import pytest

from gaitdash.workspace.keeping import study_rows, tables
from gaitdash.workspace.workspace import Workspace
from tests.keeping.lab import lab

NOT_MOVED = {
    "members": "names this server's accounts; goes with its study",
    "example_studies": "names this server's accounts; goes with its study",
    "imports": "drops that were not confirmed; those that may hold an erased subject are discarded",
    "receipts": "go with their files",
    "templates": "a user's own, and hold no subject",
    "audit_log": "stays; it holds ids, and no title, subject or file name",
    **dict.fromkeys(
        ("accounts", "sessions", "password_links", "password_attempts", "server_keys"),
        "are about the server's users",
    ),
}
"""Every table that is not in tables.MOVED, with what erasing does about it."""


@pytest.fixture
def connection(data_folder):
    return Workspace(data_folder).database.connection


def test_moving_and_erasing_account_for_every_table(connection):
    """A new table belongs in MOVED, in gaitdash/workspace/keeping/tables.py, or in NOT_MOVED here."""
    assert set(tables.table_names(connection)) - {*tables.MOVED, *NOT_MOVED} == set()


def test_whatever_names_a_part_of_a_study_goes_with_it(connection):
    for table in set(tables.table_names(connection)) - {"audit_log"}:
        links = tables.references(connection, table)
        rules = connection.execute('SELECT "table", on_delete FROM pragma_foreign_key_list(?)', (table,))
        assert all(rule == "CASCADE" for parent, rule in rules if parent in tables.MOVED), table
        names = {column.name for column in tables.columns(connection, table)}
        linked = {column for link in links for column in link.columns}
        assert names & {"study_id", "recording_id", "set_id", "subject"} <= linked, table
        # That is how the files of an erased recording are found.
        assert "sha256" not in names or table == "receipts" or {"recording_id", "name"} <= names, table


def test_a_moved_table_refers_only_to_those_before_it(connection):
    for position, table in enumerate(tables.MOVED[1:], 1):
        parents = {link.parent for link in tables.references(connection, table)}
        assert parents and parents <= set(tables.MOVED[:position]), table


def test_the_lab_of_these_tests_fills_every_moved_table(data_folder):
    desk, study, _ = lab(data_folder, names=["One"])
    rows = study_rows.rows_of(desk.workspace.database.connection, study)
    assert [table for table in tables.MOVED if not rows[table]] == []

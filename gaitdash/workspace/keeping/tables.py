"""What the schema says about who holds what, and which tables are a study's."""

import re
from dataclasses import dataclass
from sqlite3 import Connection

MOVED = (
    "studies",
    "recordings",
    "recording_files",
    "subjects",
    "study_terms",
    "placements",
    "earlier_cleanings",
    "annotation_sets",
    "annotation_events",
    "annotation_changes",
    "annotation_verdicts",
    "videos",
)
"""They go into a study's archive, each after those that it refers to. Erasing reaches them by cascade.

tests/keeping/test_tables.py lists every other table, with what erasing does about it.
"""

_NAMED_HASH = re.compile(r'"sha256": ?"([0-9a-f]{64})"')


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    in_key: bool


@dataclass(frozen=True)
class Reference:
    parent: str
    columns: tuple[str, ...]
    """They name the parent's primary key."""


def table_names(connection: Connection) -> list[str]:
    sql = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite_%'"
    return [row[0] for row in connection.execute(sql)]


def columns(connection: Connection, table: str) -> list[Column]:
    rows = connection.execute("SELECT name, type, pk FROM pragma_table_info(?)", (table,))
    return [Column(name, type, bool(position)) for name, type, position in rows]


def primary_key(connection: Connection, table: str) -> list[str]:
    rows = connection.execute("SELECT name FROM pragma_table_info(?) WHERE pk ORDER BY pk", (table,))
    return [row[0] for row in rows]


def references(connection: Connection, table: str) -> list[Reference]:
    sql = 'SELECT id, "table", "from" FROM pragma_foreign_key_list(?) ORDER BY id, seq'
    found: dict[int, Reference] = {}
    for id, parent, column in connection.execute(sql, (table,)):
        earlier = found[id].columns if id in found else ()
        found[id] = Reference(parent, (*earlier, column))
    return list(found.values())


def of_study(connection: Connection, table: str) -> str:
    """The condition for a table's rows of the study `:study`, by way of its foreign keys."""
    if table == "studies":
        return "id = :study"
    link = next(each for each in references(connection, table) if each.parent in MOVED)
    key = ", ".join(primary_key(connection, link.parent))
    parents = f"SELECT {key} FROM {link.parent} WHERE {of_study(connection, link.parent)}"
    return f"({', '.join(link.columns)}) IN ({parents})"


def files_in_use(connection: Connection) -> dict[str, str]:
    """The originals of recordings, deleted ones too, as a name for each hash. A receipt alone is no use."""
    return {
        sha256: name
        for table in table_names(connection)
        if table != "receipts" and any(column.name == "sha256" for column in columns(connection, table))
        for sha256, name in connection.execute(f"SELECT sha256, name FROM {table}")
    }


def files_of_drafts(connection: Connection) -> set[str]:
    return {each for row in connection.execute("SELECT draft FROM imports") for each in hashes_in(row[0])}


def hashes_in(json_text: str) -> set[str]:
    """Those of the FileRefs in it."""
    return set(_NAMED_HASH.findall(json_text))

"""A study that `study.csv` describes, with one row for each recording."""

import posixpath
import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from gaitdash.model.cohort import Member
from gaitdash.model.errors import InputError
from gaitdash.model.recording import InputFile
from gaitdash.readers.matching import loose
from gaitdash.readers.study.planned import Plan, Planned
from gaitdash.readers.study.sheet import GROUP_TITLES, SUBJECT_TITLES, Line, read_sheet
from gaitdash.readers.study.tree import Tree, base_name
from gaitdash.readers.wording import listed

_SHEET_NAMES = ("study.csv", "study.tsv", "study.xlsx")
_COLUMNS = {
    "subject": SUBJECT_TITLES,
    "group": GROUP_TITLES,
    "task": ("task",),
    "visit": ("visit", "session"),
    "recording": ("recording", "recordings", "file", "files", "filename"),
    "events": ("events", "event", "eventsfile", "eventfile", "annotations"),
    "events_name": ("eventsname",),
}


def plan(tree: Tree) -> Plan | None:
    sheets = sorted(
        (file for file in tree.files if base_name(file).lower() in _SHEET_NAMES),
        key=lambda file: (file.name.count("/"), _SHEET_NAMES.index(base_name(file).lower()), file.name),
    )
    sheets = [file for file in sheets if not re.search(r"(^|/)(derivatives|sourcedata)/", file.name)]
    if not sheets:
        return None
    name, root = base_name(sheets[0]), posixpath.dirname(sheets[0].name)
    sheet = read_sheet(InputFile(name, sheets[0].path), _COLUMNS, ["subject", "recording"])
    warnings = [
        *sheet.warnings,
        *(f"{other.name} was not read: {sheets[0].name} is." for other in sheets[1:]),
    ]
    warnings += [
        f"{name} has no column called {each}." for each in ("group", "task") if each not in sheet.titles
    ]
    lines = _spelled_alike(sheet.lines, name, warnings)
    of_subject = defaultdict(list)
    for line in lines:
        of_subject[line.cells["subject"]].append(line)

    recordings = []
    listed_on: dict[str, int] = {}
    for line in lines:
        cells = line.cells
        planned = Planned(_member(line, of_subject[cells["subject"]]), layer=_layer(cells))
        try:
            _check(line, of_subject[cells["subject"]])
            devices, tables = _files(tree, root, cells["recording"]), _files(tree, root, cells["events"])
            for file in devices:
                if listed_on.setdefault(file.name, line.number) != line.number:
                    raise InputError(f"{base_name(file)} is listed on line {listed_on[file.name]} already.")
            planned = replace(
                planned,
                signals=tree.signal_files(devices, root),
                annotations=tree.annotation_files(tables, root),
            )
        except InputError as error:
            planned = replace(planned, problem=f"{name}, line {line.number}: {error}")
        recordings.append(planned)
    ungrouped = dict.fromkeys(each.member.subject for each in recordings if not each.member.group)
    if any(ungrouped) and any(each.member.group for each in recordings):
        warnings.append(f"{name} gives no group for {listed(filter(None, ungrouped))}.")
    return Plan(tuple(recordings), tuple(warnings))


def _spelled_alike(lines: list[Line], name: str, warnings: list[str]) -> list[Line]:
    """Otherwise `p01` beside `P01` would count one person as two, and `PD.` beside `PD` split a group."""
    first: dict[tuple[str, str], str] = {}
    told = set()
    mended = []
    for line in lines:
        cells = dict(line.cells)
        for column in ("subject", "group", "task", "visit"):
            typed = " ".join(cells[column].split())
            cells[column] = first.setdefault((column, loose(typed).rstrip(".") or typed), typed)
            if cells[column] != typed and (column, typed) not in told:
                told.add((column, typed))
                warnings.append(
                    f"{name}, line {line.number}: the {column} {typed} is taken for {cells[column]}."
                )
        mended.append(replace(line, cells=cells))
    return mended


def _member(line: Line, same_subject: list[Line]) -> Member:
    """What describes the subject need only be typed on one of the subject's rows."""
    rows = [line, *same_subject]
    covariates = {
        title: next((row.covariates[title] for row in rows if row.covariates[title]), "")
        for title in line.covariates
    }
    group = next((row.cells["group"] for row in rows if row.cells["group"]), "")
    first_file = re.split(r"[;|]", line.cells["recording"])[0].strip().replace("\\", "/")
    recording = PurePosixPath(first_file).stem or f"line {line.number}"
    return Member(
        line.cells["subject"], group, line.cells["task"], line.cells["visit"], recording, covariates
    )


def _layer(cells: dict[str, str]) -> dict[str, Any]:
    layer: dict[str, Any] = {"task": cells["task"]} if cells["task"] else {}
    return layer | ({"annotations": {"name": cells["events_name"]}} if cells["events_name"] else {})


def _check(line: Line, same_subject: list[Line]) -> None:
    if line.problem:
        raise InputError(line.problem)
    for column in ("subject", "recording"):
        if not line.cells[column].strip(";| "):
            raise InputError(f"it names no {column}.")
    groups: dict[str, int] = {}
    for row in same_subject:
        if row.cells["group"] and not row.problem:
            groups.setdefault(row.cells["group"], row.number)
    if len(groups) > 1:
        where = listed(f"{group} on line {number}" for group, number in groups.items())
        raise InputError(
            f"{line.cells['subject']} is in several groups: {where}. A subject has one group; "
            "a medication state goes in the column visit."
        )


def _files(tree: Tree, root: str, cell: str) -> list[InputFile]:
    with suppress(InputError):
        return [tree.find(root, cell)] if cell else []  # A file's own name may hold a semicolon.
    return [tree.find(root, part.strip()) for part in re.split(r"[;|\n]", cell) if part.strip()]

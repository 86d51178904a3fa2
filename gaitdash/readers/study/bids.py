"""A study in the BIDS layout. Sessions are visits, and each run is a recording."""

import posixpath
import re
from collections import defaultdict
from dataclasses import replace

from gaitdash.model.cohort import Member
from gaitdash.model.errors import InputError
from gaitdash.model.recording import InputFile
from gaitdash.readers.companions import fif_number
from gaitdash.readers.matching import loose
from gaitdash.readers.study.participants import read_participants
from gaitdash.readers.study.planned import Plan, Planned
from gaitdash.readers.study.tree import Tree, base_name
from gaitdash.readers.wording import listed

_DATA = re.compile(
    r"(?:(?P<root>.*)/)?(?P<subject>sub-[^/]+)/(?:ses-(?P<session>[^/]+)/)?(?:eeg|emg|motion)/"
    r"sub-[^/]+_(?P<kind>eeg|emg|motion)\.(?P<suffix>[^/]+)",
    re.IGNORECASE,
)
_SUFFIXES = ("vhdr", "edf", "bdf", "set", "xdf", "trc", "fif", "c3d", "csv")
"""Where one recording is there in two formats, the earlier is read."""
_NO_DEVICE = ("json", "eeg", "vmrk", "fdt", "dat")
_ASIDE = re.compile(r"/(derivatives|sourcedata|code|stimuli|\.[^/]+)(/|$)", re.IGNORECASE)
_OF_DEVICE = ("recording", "tracksys")
"""Entities that tell the devices of one recording apart."""


def plan(tree: Tree) -> Plan | None:
    matches = [(file, found) for file in tree.files if (found := _DATA.fullmatch(file.name))]
    roots = sorted(
        {found["root"] or "" for _, found in matches},
        key=lambda root: (bool(_ASIDE.search(f"/{root}")), len(root), root),
    )
    if not roots:
        return None
    root = roots[0]
    warnings = [
        f"{other} holds another BIDS data set, which was not read."
        for other in roots[1:]
        if not _ASIDE.search(f"/{other}")
    ]
    own = [(file, found) for file, found in matches if (found["root"] or "") == root]
    known = _participants(tree, root, warnings)

    recordings = []
    for (subject, visit, stem), devices in _recordings(own, warnings).items():
        task = _entities(devices[0]).get("task", "")
        person = known.get(_key(subject), Member(subject))
        recordings.append(
            Planned(
                replace(person, subject=subject, task=task, visit=visit, recording=stem),
                tree.signal_files(devices, root),
                tree.annotation_files(_events(tree, devices[0], root), root),
                {"task": task} if task else {},
            )
        )
    unlisted = dict.fromkeys(
        each.member.subject for each in recordings if _key(each.member.subject) not in known
    )
    if known and unlisted:
        warnings.append(f"participants.tsv does not list {listed(unlisted)}, who so have no group.")
    return Plan(tuple(recordings), tuple(warnings))


def _recordings(
    matches: list[tuple[InputFile, re.Match[str]]], warnings: list[str]
) -> dict[tuple[str, str, str], list[InputFile]]:
    """The devices' files by subject, session and name, the EEG first."""
    formats = defaultdict(list)
    unread = []
    for file, found in sorted(matches, key=lambda each: (each[1]["kind"].lower(), each[0].name)):
        if "split" in _entities(file) and fif_number(base_name(file)) > 1:
            continue  # It goes with the first part.
        if found["suffix"].lower() in _SUFFIXES:
            formats[posixpath.splitext(file.name)[0]].append((file, found))
        elif found["suffix"].lower() not in _NO_DEVICE:
            unread.append(base_name(file))
    together = defaultdict(list)
    for alike in formats.values():
        (file, found), *rest = sorted(alike, key=lambda each: _SUFFIXES.index(each[1]["suffix"].lower()))
        unread += [base_name(other) for other, _ in rest]
        stem = "_".join(f"{key}-{label}" for key, label in _entities(file).items() if key not in _OF_DEVICE)
        together[found["subject"], found["session"] or "", stem].append(file)
    if unread:
        warnings.append(
            f"Not read: {listed(unread)}. Of a BIDS folder, one file for each EEG or EMG device is."
        )
    return dict(sorted(together.items()))


def _events(tree: Tree, device: InputFile, root: str) -> list[InputFile]:
    """The nearest and most specific table that applies, as the inheritance principle has it."""
    own = _entities(device).items()
    fitting = [
        file
        for file in tree.above(device, root)
        if re.search(r"(^|[/_])events\.tsv$", file.name, re.IGNORECASE) and _entities(file).items() <= own
    ]
    return sorted(fitting, key=lambda file: (file.name.count("/"), len(_entities(file))))[-1:]


def _participants(tree: Tree, root: str, warnings: list[str]) -> dict[str, Member]:
    sheets = [file for file in tree.in_folder(root) if base_name(file).lower() == "participants.tsv"]
    if not sheets:
        warnings.append("There is no participants.tsv, so the subjects have no groups.")
        return {}
    try:
        members = read_participants(InputFile("participants.tsv", sheets[0].path))
    except InputError as error:
        warnings.append(f"{error} It was not used, so the subjects have no groups.")
        return {}
    if not any(member.group for member in members):
        warnings.append("participants.tsv has no column called group, so the subjects have no groups.")
    return {_key(member.subject): member for member in members}


def _entities(file: InputFile) -> dict[str, str]:
    pairs = (part.partition("-") for part in base_name(file).split("_")[:-1])
    return {key.lower(): label for key, _, label in pairs}


def _key(subject: str) -> str:
    return loose(subject).removeprefix("sub-")

"""From dropped files to a draft. Zips are unpacked and files opened here, so only a worker runs it."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePosixPath
from statistics import fmean

from gaitdash.analysis.cohort import number
from gaitdash.model.cohort import Member
from gaitdash.model.errors import InputError
from gaitdash.model.recording import InputFile
from gaitdash.pipeline.source import FileRef
from gaitdash.readers import archive, pairing, study
from gaitdash.readers.file_names import same_subject
from gaitdash.readers.files import sniff, without_folder
from gaitdash.readers.text.decoding import open_text
from gaitdash.readers.wording import listed
from gaitdash.workspace.database import new_id
from gaitdash.workspace.desk import Desk
from gaitdash.workspace.draft import Draft, DraftRecording
from gaitdash.workspace.recordings import is_simulated
from gaitdash.workspace.worker import Progress
from gaitdash.workspace.workspace import Workspace

_TABLES = (".csv", ".tsv", ".txt", ".xlsx")
_SHEET_NAME = re.compile(
    r"(.*[-_ ])?(participants|subjects|patients|demographics?|covariates)([-_ ].*)?", re.I
)
_SHEET_HEAD = re.compile(r"\W*((subject|participant|patient)([-_ ]?(id|name|code))?|id)\b", re.I)
_LARGEST_SHEET_BYTES = 2**20
_MOST_FILES_OF_ONE_RECORDING = 20


def is_one_recording(files: Sequence[InputFile]) -> bool:
    """A zip is not looked into, and so counts as more."""
    return not (
        len(files) > _MOST_FILES_OF_ONE_RECORDING
        or any(_describes_a_study(file.name) or archive.is_archive(file) for file in files)
        or pairing.holds_several(files)
    )


def _describes_a_study(name: str) -> bool:
    path = PurePosixPath(name.lower())
    is_sheet = path.suffix in _TABLES and bool(_SHEET_NAME.fullmatch(path.stem))
    return is_sheet or path.name in ("study.csv", "dataset_description.json")


def drafted(desk: Desk, dropped: Draft, study_id: str | None, progress: Progress) -> Draft:
    draft = dropped.model_copy(deep=True)
    files = _unpacked(desk.workspace, draft, progress)
    progress(0.7, "Pairing the files")
    draft.files = _refs(files)
    if draft.may_be_single and not draft.warnings and is_one_recording(files):
        return draft
    draft.may_be_single, plan = False, None
    try:
        plan = study.plan(files)
    except InputError as error:
        draft.warnings.append(f"{error} The files were paired by their names instead.")
        files = [file for file in files if PurePosixPath(file.name.lower()).name != "study.csv"]
    if plan is None:
        plan = pairing.pair([file for file in files if not _took_as_sheet(file, draft)])
    draft.warnings += plan.warnings
    draft.recordings = [_row(planned) for planned in plan.recordings]
    of_signals = {file.path for planned in plan.recordings for file in planned.signals}
    marks = [
        file for file in files if file.path not in of_signals and sniff(without_folder(file)) == "events"
    ]
    draft.annotation_files = _refs(marks)
    draft.title = draft.title or _title(dropped.files)
    _match_people(draft, desk.cohorts.subjects(study_id) if study_id else [])
    _mark_repeats(draft, desk, study_id)
    _one_value_each(draft)
    return draft


def _unpacked(workspace: Workspace, draft: Draft, progress: Progress) -> list[InputFile]:
    originals, files = workspace.originals, []
    for index, ref in enumerate(draft.files):
        try:
            file = InputFile(ref.name, originals.path(ref))
            if not archive.is_archive(file):
                files.append(file)
                continue
            progress(0.7 * index / len(draft.files), f"Unpacking {ref.name}")
            # Each of several zips may hold a "walk.edf".
            folder = f"{ref.name.rpartition('.')[0] or ref.name}/" if len(draft.files) > 1 else ""
            with workspace.scratch() as scratch:
                kept = [originals.adopt(each.path, each.name) for each in archive.expand(file, scratch)]
            files += [InputFile(folder + each.name, originals.path(each)) for each in kept]
        except InputError as error:
            draft.warnings.append(str(error))
    return list(dict.fromkeys(files))


def _took_as_sheet(file: InputFile, draft: Draft) -> bool:
    path = PurePosixPath(file.name.lower())
    if path.suffix not in _TABLES or file.path.stat().st_size > _LARGEST_SHEET_BYTES:
        return False
    named = bool(_SHEET_NAME.fullmatch(path.stem))
    if not (named or path.suffix == ".xlsx" or _starts_with_subjects(file)):
        return False
    if sniff(without_folder(file)) == "events" and pairing.reads_as_annotations(file):
        return False
    try:
        draft.people += study.read_participants(file)
    except InputError as error:
        if named:
            draft.warnings.append(str(error))
        return named
    return True


def _starts_with_subjects(file: InputFile) -> bool:
    with suppress(InputError):
        return any(map(_SHEET_HEAD.match, open_text(file, head_bytes=4096).head[:5]))
    return False


def _row(planned: study.Planned) -> DraftRecording:
    member = planned.member
    name = member.recording or (
        PurePosixPath(planned.signals[0].name).stem if planned.signals else member.subject
    )
    return DraftRecording(
        id=new_id(),
        member=replace(member, recording=name, task=member.task or planned.layer.get("task", "")),
        signals=_refs(planned.signals),
        annotations=_refs(planned.annotations),
        layer=planned.layer,
        note=planned.problem,
        add=bool(planned.signals) and not planned.problem,
        simulated=any(map(is_simulated, planned.signals)),
    )


def _match_people(draft: Draft, known: Sequence[Member]) -> None:
    """`p01` in a file name is the `P01` of the study or its sheet, unless two names are that much alike."""

    def spelled(member: Member, among: Sequence[Member]) -> Member:
        names = {each.subject for each in among if same_subject(each.subject) == same_subject(member.subject)}
        return replace(member, subject=names.pop()) if len(names) == 1 else member

    def unambiguous(members: Sequence[Member]) -> set[str]:
        counts = Counter(map(same_subject, {each.subject for each in members}))
        return {each.subject for each in members if counts[same_subject(each.subject)] == 1}

    sure = unambiguous(draft.people)
    draft.people = [spelled(each, known) if each.subject in sure else each for each in draft.people]
    everyone = [*known, *draft.people]
    groups = {each.subject: each.group for each in everyone if each.group}
    sure = unambiguous([row.member for row in draft.recordings])
    for row in draft.recordings:
        member = spelled(row.member, everyone) if row.member.subject in sure else row.member
        row.member = replace(member, group=member.group or groups.get(member.subject, ""))
    recorded = {each.subject for each in (*known, *(row.member for row in draft.recordings))}
    if recorded and (absent := [each.subject for each in draft.people if each.subject not in recorded]):
        draft.warnings.append(f"The participants sheet names {listed(absent, 12)}, with no recording so far.")


def _mark_repeats(draft: Draft, desk: Desk, study_id: str | None) -> None:
    """A recording that is in a study twice would count twice in its tests."""
    stored = desk.recordings.of_study(study_id) if study_id else []
    seen = {
        frozenset(file.sha256 for file in each.source.signals): f"Already in the study, as {each.title}."
        for each in stored
    }
    for row in draft.recordings:
        content = frozenset(file.sha256 for file in row.signals)
        if row.add and content in seen:
            row.add, row.note = False, seen[content]
        elif row.add:
            seen[content] = f"The same signals as {row.member.recording}."


def _one_value_each(draft: Draft) -> None:
    """A subject is stored with one value of a covariate. Else a score taken ON would pass as that of OFF too."""
    typed: dict[tuple[str, str], list[str]] = defaultdict(list)
    for row in draft.recordings:
        for name, text in row.member.covariates.items():
            if row.add and text.strip():
                typed[row.member.subject, name].append(text.strip())
    kept: dict[str, dict[str, str]] = defaultdict(dict)
    whose = defaultdict(list)
    for (subject, name), texts in typed.items():
        if len(set(texts)) > 1:
            numbers = [value for value in map(number, set(texts)) if value is not None]
            kept[subject][name] = f"{fmean(numbers):.10g}" if numbers else texts[-1]
            whose[name, "the mean" if numbers else "the last"].append(subject)
    for row in draft.recordings:
        row.member = replace(row.member, covariates=row.member.covariates | kept[row.member.subject])
    draft.warnings += [
        f"{name} differs between the rows of {listed(subjects)}. A subject has one value, so {which} is kept. "
        "To keep each visit's, give it a column of its own."
        for (name, which), subjects in whose.items()
    ]


def _title(files: Sequence[FileRef]) -> str:
    tops = {PurePosixPath(file.name).parts[0] for file in files}
    return tops.pop().removesuffix(".zip") if len(tops) == 1 else "New study"


def _refs(files: Sequence[InputFile]) -> list[FileRef]:
    # An original is stored under its hash.
    return [FileRef(file.name, file.path.name) for file in files]

"""Runs one sequence with both libraries, and finds the differences that no rule excuses."""

import shutil
from dataclasses import dataclass, field
from pathlib import Path

from .choices import Choices
from .differences import CallDifference, Difference, FileDifference, KeywordDifference, Kind
from .files import File, Malformed, parse
from .keywords import Table
from .model import Model
from .read_plans import plan_reading
from .reading import Reader
from .rules import excuse
from .script import Call, Cursor, Outcome, Run, replay
from .traits import Trait
from .write_plans import FOLDERS, plan_writing
from .writing import Writer


@dataclass(frozen=True)
class Bench:
    """The two builds of replay.c, and a folder to run them in."""

    theirs: Path
    ours: Path
    table: Table
    folder: Path


@dataclass
class Verdict:
    writer: Writer
    reader: Reader | None = None
    is_sound: bool = False
    has_equal_files: bool = False
    # The reading calls that gave sound values with libMeshb, and the same with meshport.
    equal_reads: list[Call] = field(default_factory=list)
    excuses: list[str] = field(default_factory=list)
    fault: Difference | None = None
    messages: str = ""

    def note(self, difference: Difference) -> None:
        if rule := excuse(difference):
            self.excuses.append(rule.name)
        elif self.fault is None:
            self.fault = difference


def judge(bench: Bench, choices: Choices) -> Verdict:
    writer = plan_writing(choices.within("writing"), bench.table)
    verdict = Verdict(writer)

    ours = replay(bench.ours, writer.calls, _emptied(bench.folder))
    our_content = _content(bench.folder / writer.path)
    theirs = replay(bench.theirs, writer.calls, _emptied(bench.folder))
    their_content = _content(bench.folder / writer.path)
    verdict.messages = ours.messages

    file = _parsed(their_content, bench.table)
    if theirs.has_crashed or (file and not writer.is_held(file)):
        file = None
    verdict.is_sound = file is not None

    _compare_writing_calls(verdict, theirs, ours)
    has_closed = len(ours.outcomes) == len(writer.calls) > 1 and ours.outcomes[-1].result == 1
    if file and has_closed and our_content == their_content:
        verdict.has_equal_files = True
    elif has_closed and not writer.is_ambiguous:
        _compare_files(verdict, file, their_content, our_content)

    if file and verdict.fault is None:
        # Both read libMeshb's file, which is still in the folder.
        verdict.reader = plan_reading(choices.within("reading"), writer, file)
        ours = replay(bench.ours, verdict.reader.calls, bench.folder)
        theirs = replay(bench.theirs, verdict.reader.calls, bench.folder)
        verdict.messages = ours.messages
        _compare_reading_calls(verdict, verdict.reader, theirs, ours)
    return verdict


def _emptied(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    for name in FOLDERS:
        (folder / name).mkdir(parents=True)
    return folder


def _content(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None


def _parsed(content: bytes | None, table: Table) -> File | None:
    try:
        return parse(content, table) if content else None
    except Malformed:
        return None


class _Comparison:
    """Walks through the calls of one script."""

    def __init__(self, verdict: Verdict, model: Model, theirs: Run, ours: Run) -> None:
        self.verdict = verdict
        self.model = model
        self.theirs = theirs
        self.ours = ours
        # The count of bytes has no model. libMeshb's stands while all block calls have agreed.
        self.blocks_agree = True

    def outcomes(self, index: int) -> tuple[Outcome | None, Outcome | None]:
        theirs = self.theirs.outcomes[index : index + 1]
        ours = self.ours.outcomes[index : index + 1]
        return (theirs[0] if theirs else None, ours[0] if ours else None)

    def compare(self, index: int, is_trusted: bool) -> bool:
        """Notes any difference in a call. True if libMeshb was sound and meshport the same."""
        call = self.model.calls[index]
        theirs, ours = self.outcomes(index)
        if ours is None:
            return False

        is_sound = is_trusted and call.is_meant(theirs)
        if call.function == "GmfGetBytesCount":
            is_sound = is_trusted and self.blocks_agree and theirs is not None
        elif call.function.endswith("Block"):
            self.blocks_agree &= is_sound and theirs is not None and ours.result == theirs.result

        if is_sound and ours != theirs:
            self.note(Kind.CALL, index)
        elif call.meant and not call.is_meant(ours) and not call.has_failed_cleanly(ours):
            self.note(Kind.WRONG_CALL, index)
        return is_sound and ours == theirs

    def note_crash(self) -> None:
        if self.ours.has_crashed:
            self.note(Kind.CRASH, min(len(self.ours.outcomes), len(self.model.calls) - 1))

    def note(self, kind: Kind, index: int) -> None:
        call = self.model.calls[index]
        writer = self.verdict.writer
        is_reading = self.model is not writer

        context: set[Trait] = call.context
        if call.function == ("GmfOpenMesh" if is_reading else "GmfCloseMesh"):
            context = writer.traits

        theirs, ours = self.outcomes(index)
        self.verdict.note(CallDifference(kind, writer, call, is_reading, context, theirs, ours))


def _compare_writing_calls(verdict: Verdict, theirs: Run, ours: Run) -> None:
    comparison = _Comparison(verdict, verdict.writer, theirs, ours)
    comparison.note_crash()

    is_trusted = verdict.is_sound or Trait.REFUSED_OPEN in verdict.writer.traits
    for index, call in enumerate(verdict.writer.calls[: len(ours.outcomes)]):
        comparison.compare(index, is_trusted)

        # Once meshport has refused data, it has parted from the model. Its close must then fail,
        # or the comparison of the files finds what is missing.
        is_data = call.function in ("GmfSetKwd", "GmfSetLin", "GmfSetBlock", "GmfWriteByteFlow")
        if is_data and call.meant and call.meant.result and not ours.outcomes[index].result:
            return


def _compare_reading_calls(verdict: Verdict, reader: Reader, theirs: Run, ours: Run) -> None:
    comparison = _Comparison(verdict, reader, theirs, ours)
    comparison.note_crash()

    # A library that did not do what a call meant may stand elsewhere, until a call moves it.
    theirs_is_placed = True
    ours_is_placed = True

    for index, call in enumerate(reader.calls[: len(ours.outcomes)]):
        goes_on = call.cursor is Cursor.ADVANCES
        if goes_on and not ours_is_placed:
            continue
        if comparison.compare(index, is_trusted=theirs_is_placed or not goes_on):
            verdict.equal_reads.append(call)

        their_outcome, our_outcome = comparison.outcomes(index)
        if call.cursor is not Cursor.LEAVES:
            theirs_is_placed = (theirs_is_placed or not goes_on) and call.is_meant(their_outcome)
            ours_is_placed = call.is_meant(our_outcome)


def _compare_files(
    verdict: Verdict, sound: File | None, their_content: bytes | None, our_content: bytes | None
) -> None:
    """Explains why meshport's finished file is not libMeshb's sound one, if there is such."""
    writer = verdict.writer
    ours = _parsed(our_content, writer.table)

    has_keywords = ours is not None and len(ours.keywords) == len(writer.sections)
    if ours is None or not has_keywords or (sound and sound.format != ours.format):
        kind = Kind.FILE if sound else Kind.WRONG_FILE
        verdict.note(FileDifference(kind, writer, their_content, our_content))
        return

    if sound and sound.keywords == ours.keywords:
        verdict.note(FileDifference(Kind.FILE, writer, their_content, our_content))

    for index, (section, stored) in enumerate(zip(writer.sections, ours.keywords, strict=True)):
        theirs = sound.keywords[index] if sound else None
        if theirs and theirs != stored:
            verdict.note(KeywordDifference(Kind.KEYWORD, writer, section, ours, theirs, stored))
        elif not section.is_held(ours, stored, section.rows):
            kind = Kind.WRONG_KEYWORD
            verdict.note(KeywordDifference(kind, writer, section, ours, theirs, stored))

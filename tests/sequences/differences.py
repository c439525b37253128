"""One way in which meshport did something else than libMeshb, or than the calls meant."""

from dataclasses import dataclass
from enum import Enum

from .files import File, Stored
from .script import Call, Outcome
from .traits import Trait
from .writing import Section, Writer


class Kind(Enum):
    CRASH = "meshport crashed"
    CALL = "libMeshb did what a call meant, and meshport did something else"
    FILE = "libMeshb wrote a sound file, and meshport another"
    KEYWORD = "libMeshb wrote a sound file, and meshport wrote a keyword otherwise"
    WRONG_CALL = "meshport neither did what a call meant nor failed cleanly"
    WRONG_FILE = "meshport's close succeeded, but the file is not what the calls meant"
    WRONG_KEYWORD = "meshport's close succeeded, but a keyword is not what the calls meant"


@dataclass(frozen=True)
class CallDifference:
    kind: Kind
    # The program that wrote the file, also if the call reads it.
    writer: Writer
    call: Call
    is_reading: bool
    # The traits of the keyword that the call concerns, or of the whole file for an open or a close.
    context: set[Trait]
    theirs: Outcome | None
    ours: Outcome | None

    @property
    def subject(self) -> str:
        return self.call.function

    def details(self) -> list[str]:
        return [
            f"call:     {self.call.lines()[-1]}",
            f"meant:    {self._show(self.call.meant)}",
            f"libMeshb: {self._show(self.theirs)}",
            f"meshport: {self._show(self.ours)}",
        ]

    def _show(self, outcome: Outcome | None) -> str:
        if outcome is None:
            return "nothing"

        words = [f"returns {outcome.result}"]
        for offset in range(0, len(outcome.memory), 8):
            stored = outcome.memory[offset : offset + 8]
            if stored != self.call.memory.image[offset : offset + 8]:
                words.append(f"@{offset}={stored.hex()}")
        words += [f"callback({call.first}, {call.last})" for call in outcome.callbacks]
        if outcome.flow:
            words.append(f"bytes {outcome.flow.hex()}")
        return " ".join(words)


@dataclass(frozen=True)
class KeywordDifference:
    kind: Kind
    writer: Writer
    section: Section
    our_file: File
    theirs: Stored | None
    ours: Stored

    @property
    def subject(self) -> str:
        return "keyword"

    def details(self) -> list[str]:
        return [
            f"meant:    {self.section.header.keyword.name} {self.section.rows.known}",
            f"libMeshb: {self.theirs and self.theirs.body!r}",
            f"meshport: {self.ours.body!r}",
        ]


@dataclass(frozen=True)
class FileDifference:
    kind: Kind
    writer: Writer
    theirs: bytes | None
    ours: bytes | None

    @property
    def subject(self) -> str:
        return "file"

    def details(self) -> list[str]:
        return [f"libMeshb: {self.theirs!r}", f"meshport: {self.ours!r}"]


Difference = CallDifference | KeywordDifference | FileDifference

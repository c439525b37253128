"""Calls in the language of capi-tests/replay.c, and what running them gave."""

import subprocess
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path

from .traits import Trait
from .values import Scalar, spelled

FILLER = b"\xa5"
# The untouched bytes around each array, in which a stray write shows.
MARGIN = 32


class Memory:
    """What one call can point to."""

    def __init__(self) -> None:
        self.image = bytearray()
        self.puts: list[str] = []
        # The arrays that the call may fill.
        self.outputs: list[range] = []
        # Tables of addresses, whose bytes differ from one process to the next.
        self.addresses: list[range] = []

    def allocate(self, size: int) -> int:
        start = max(len(self.image), MARGIN)
        end = start + size + -size % 8 + MARGIN
        self.image += FILLER * (end - len(self.image))
        return start

    def output(self, size: int) -> int:
        start = self.allocate(size)
        self.outputs.append(range(start, start + size))
        return start

    def put(self, offset: int, scalar: Scalar, numbers: Sequence[int | float]) -> None:
        data = b"".join(scalar.codec.pack(number) for number in numbers)
        self.image[offset : offset + len(data)] = data
        self.puts.append(f"put {offset} {scalar.name.lower()} {' '.join(map(spelled, numbers))}")

    def array(self, scalar: Scalar, numbers: Sequence[int | float]) -> int:
        start = self.allocate(scalar.size * len(numbers))
        self.put(start, scalar, numbers)
        return start

    def data(self, content: bytes) -> int:
        start = self.allocate(len(content))
        self.image[start : start + len(content)] = content
        self.puts.append(f"put {start} u8 {' '.join(map(str, content))}")
        return start

    def address_table(self, offsets: Sequence[int]) -> int:
        start = self.allocate(8 * len(offsets))
        self.addresses.append(range(start, start + 8 * len(offsets)))
        self.puts.append(f"put {start} address {' '.join(f'@{offset}' for offset in offsets)}")
        return start


def blanked(image: bytes, places: Sequence[range]) -> bytes:
    """The memory with filler in these places."""
    copy = bytearray(image)
    for place in places:
        copy[place.start : place.stop] = FILLER * len(place)
    return bytes(copy)


@dataclass(frozen=True)
class Callback:
    first: int
    last: int
    user: int
    # Tells apart the states of the memory when it ran.
    checksum: int


@dataclass(frozen=True)
class Outcome:
    result: int
    memory: bytes
    # What GmfReadByteFlow returned.
    flow: bytes = b""
    callbacks: tuple[Callback, ...] = ()


class Cursor(Enum):
    """What a call does with the position of line reads."""

    LEAVES = auto()
    SETS = auto()
    ADVANCES = auto()


@dataclass
class Call:
    function: str
    arguments: list[str | int] = field(default_factory=list)
    memory: Memory = field(default_factory=Memory)
    traits: set[Trait] = field(default_factory=set)
    # What is notable about the keyword whose lines the call reads or writes.
    context: set[Trait] = field(default_factory=set)
    # What the call should give, without its callbacks. None if the model cannot tell.
    meant: Outcome | None = None
    # The rest of a string's buffer after the terminator, where any bytes are right.
    slack: list[range] = field(default_factory=list)
    cursor: Cursor = Cursor.LEAVES

    def means(self, result: int) -> None:
        """The call should return this, and leave its memory alone."""
        self.meant = Outcome(result, bytes(self.memory.image))

    def is_meant(self, outcome: Outcome | None) -> bool:
        if self.meant is None or outcome is None:
            return False
        if (outcome.result, outcome.flow) != (self.meant.result, self.meant.flow):
            return False
        if outcome.callbacks and not outcome.result:
            return False
        return blanked(outcome.memory, self.slack) == self.meant.memory

    def has_failed_cleanly(self, outcome: Outcome) -> bool:
        """A call that fails may have filled a part of its arrays, but nothing around them."""
        before = blanked(bytes(self.memory.image), self.memory.outputs)
        return outcome.result == 0 and blanked(outcome.memory, self.memory.outputs) == before

    def lines(self) -> list[str]:
        call = " ".join(map(str, [self.function, *self.arguments]))
        if not self.memory.image:
            return [call]
        return [f"memory {len(self.memory.image)}", *self.memory.puts, call]


def text_of(calls: Sequence[Call]) -> str:
    return "".join(f"{line}\n" for call in calls for line in call.lines())


@dataclass(frozen=True)
class Run:
    # One for each call, up to a crash or a failed open.
    outcomes: list[Outcome]
    has_crashed: bool
    messages: str


def replay(program: Path, calls: Sequence[Call], folder: Path) -> Run:
    """Runs the calls in a process of their own, since libMeshb may crash."""
    child = subprocess.run(
        [program], input=text_of(calls).encode(), cwd=folder, capture_output=True, check=False
    )
    messages = child.stderr.decode(errors="replace")
    assert "replay: " not in messages, messages

    outcomes: list[Outcome] = []
    callbacks: list[Callback] = []
    # The last line is empty, or cut by a crash. libMeshb prints lines of its own too.
    for line in child.stdout.decode(errors="replace").split("\n")[:-1]:
        kind, *words = line.split(" ")
        if kind == "callback":
            callbacks.append(Callback(*map(int, words)))
        elif kind == "=":
            memory = blanked(bytes.fromhex(words[1]), calls[len(outcomes)].memory.addresses)
            flow = bytes.fromhex(words[2])
            outcomes.append(Outcome(int(words[0]), memory, flow, tuple(callbacks)))
            callbacks = []

    return Run(outcomes, child.returncode != 0, messages)

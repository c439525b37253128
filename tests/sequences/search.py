"""Tries many sequences, counts what they covered, and shrinks the first that fails."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from random import Random

from .choices import Answers, Choices, shrink
from .differences import Difference
from .judge import Bench, Verdict, judge
from .keywords import Format
from .script import text_of
from .traits import Trait


@dataclass
class Tally:
    sequences: int = 0
    sound: int = 0
    equal_files: int = 0
    reads: int = 0
    equal_reads: int = 0
    traits: Counter[Trait] = field(default_factory=Counter)
    excuses: Counter[str] = field(default_factory=Counter)
    # The formats of the equal files, and the arguments of the equal reads that gave values.
    formats: set[Format] = field(default_factory=set)
    arguments: set[str] = field(default_factory=set)

    def add(self, verdict: Verdict) -> None:
        self.sequences += 1
        self.sound += verdict.is_sound
        self.traits.update(verdict.writer.traits)
        self.excuses.update(set(verdict.excuses))

        if verdict.has_equal_files:
            self.equal_files += 1
            self.formats.add(verdict.writer.format)

        if verdict.reader:
            self.traits.update(verdict.reader.traits)
            self.reads += len(verdict.reader.calls)
        self.equal_reads += len(verdict.equal_reads)
        for call in verdict.equal_reads:
            if call.function == "GmfGetBlock" and call.meant and call.meant.result:
                self.arguments.update(map(str, call.arguments))

    def summary(self) -> str:
        lines = [
            f"{self.sequences} sequences, {self.sound} sound files, {self.equal_files} equal",
            f"{self.reads} calls on readers, {self.equal_reads} sound and equal",
            *(f"excused in {count}: {name}" for name, count in self.excuses.most_common()),
        ]
        return "\n".join(lines)


def search(bench: Bench, seeds: Iterable[int]) -> Tally:
    """Fails at the first difference that no rule excuses, with a minimal script for it."""
    tally = Tally()
    for seed in seeds:
        choices = Choices(Random(seed))
        verdict = judge(bench, choices)
        if verdict.fault:
            smallest = minimal(bench, choices.answers, verdict.fault)
            raise AssertionError(f"seed {seed}: {report(smallest)}")
        tally.add(verdict)
    return tally


def minimal(bench: Bench, answers: Answers, fault: Difference) -> Verdict:
    def still_fails(fewer: Answers) -> bool:
        found = judge(bench, Choices(None, fewer)).fault
        return found is not None and (found.kind, found.subject) == (fault.kind, fault.subject)

    return judge(bench, Choices(None, shrink(answers, still_fails)))


def report(verdict: Verdict) -> str:
    """The difference, and a script that replay.c takes as it is."""
    if verdict.fault is None:
        return "the difference did not recur"

    calls = verdict.writer.calls + (verdict.reader.calls if verdict.reader else [])
    traits = sorted({trait.name for call in calls for trait in call.traits})
    lines = [verdict.fault.kind.value, *verdict.fault.details(), f"traits:   {' '.join(traits)}"]
    return "\n".join([*lines, verdict.messages, text_of(calls)])

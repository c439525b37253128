"""The random choices behind a sequence, and how they shrink.

Every choice has a name within a tree, and 0 is its plainest answer. Shrinking forgets or lowers
answers and makes the sequence anew, so a shrunk script is as well formed as the first.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from hashlib import blake2s
from random import Random
from typing import TypeVar

Item = TypeVar("Item")
Name = tuple[str | int, ...]
Answers = dict[Name, int]


@dataclass
class Choices:
    """Draws answers from `random` and records them. Without it, replays the recorded ones."""

    random: Random | None
    answers: Answers = field(default_factory=dict)
    branch: Name = ()

    def within(self, *name: str | int) -> "Choices":
        return Choices(self.random, self.answers, self.branch + name)

    def below(self, name: str, limit: int) -> int:
        return self._answer(name, lambda random: random.randrange(limit)) % limit

    def chance(self, name: str, probability: float) -> bool:
        return self._answer(name, lambda random: int(random.random() < probability)) != 0

    def pick(self, name: str, items: Sequence[Item]) -> Item:
        return items[self.below(name, len(items))]

    def pick_steadily(self, name: str, items: Iterable[Item]) -> Item:
        """As `pick`, but the choice stays the same when shrinking takes other items away."""
        salt = self.below(name, 1000)
        return min(items, key=lambda item: blake2s(f"{salt} {item}".encode()).digest())

    def _answer(self, name: str, draw: Callable[[Random], int]) -> int:
        key = (*self.branch, name)
        if self.random is not None and key not in self.answers:
            self.answers[key] = draw(self.random)
        return self.answers.get(key, 0)


def shrink(answers: Answers, still_fails: Callable[[Answers], bool]) -> Answers:
    """Answers that still fail, of which none can be forgotten or made a small number."""
    best = {name: answer for name, answer in answers.items() if answer}

    while True:
        before = best

        branches = {name[:length] for name in best for length in range(1, len(name) + 1)}
        for branch in sorted(branches, key=lambda branch: (len(branch), str(branch))):
            rest = {name: best[name] for name in best if name[: len(branch)] != branch}
            if len(rest) < len(best) and still_fails(rest):
                best = rest

        for name in list(best):
            for lower in range(1, min(best[name], 4)):
                if still_fails(best | {name: lower}):
                    best = best | {name: lower}
                    break

        if best == before:
            return best

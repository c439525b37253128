"""Random sequences of libMeshb calls give what libMeshb 8.05 gives; see sequences/__init__.py.

MESHPORT_SEQUENCE_SECONDS makes the run go on for that long, and MESHPORT_SEQUENCE_SEED sets its
first seed. To see a failure again, set that to the seed that it printed.
"""

import itertools
import os
import time
from pathlib import Path

import pytest
from programs import REFERENCE, ROOT, program
from sequences.blocks import TYPE_NUMBERS
from sequences.judge import Bench
from sequences.keywords import Format, Table
from sequences.rules import LISTED
from sequences.search import search
from sequences.traits import Trait

FEWEST_SEQUENCES = 500


def seeds(first, seconds):
    deadline = time.monotonic() + seconds
    for seed in itertools.count(first):
        if seed >= first + FEWEST_SEQUENCES and time.monotonic() > deadline:
            return
        yield seed


def test_sequences_of_calls_give_what_libmeshb_gives():
    first_seed = int(os.environ.get("MESHPORT_SEQUENCE_SEED", 0))
    seconds = float(os.environ.get("MESHPORT_SEQUENCE_SECONDS", 0))
    bench = Bench(
        theirs=program("replay.c", "-O1", reference=True),
        ours=program("replay.c", "-O1"),
        table=Table(REFERENCE),
        folder=Path("run").resolve(),
    )

    tally = search(bench, seeds(first_seed, seconds))
    print(tally.summary())

    # A model that found nothing sound, or rules that excused everything, would pass unnoticed.
    assert tally.sound > 0.55 * tally.sequences
    assert tally.equal_files > 0.38 * tally.sequences
    assert tally.equal_reads > 0.55 * tally.reads

    assert tally.formats == {
        Format(version, dimension, is_text)
        for version in (1, 2, 3, 4)
        for dimension in (2, 3)
        for is_text in (False, True)
    }
    assert set(TYPE_NUMBERS) <= tally.arguments

    # A short run from another seed may miss a rare trait by chance.
    if first_seed == 0:
        assert [trait.name for trait in Trait if not tally.traits[trait]] == []


@pytest.mark.parametrize("rule", LISTED, ids=lambda rule: rule.name)
def test_each_excused_difference_is_listed(rule):
    page = (ROOT / "docs" / "compatibility.md").read_text()
    differences = page[page.index("## Differences") :]
    assert rule.words and rule.words in differences

"""The arguments of a block call after its range: the map, the callback and the arrays."""

from dataclasses import dataclass
from random import Random

from .choices import Choices
from .keywords import Column, Format
from .script import Call
from .traits import Trait
from .values import Scalar, Values

FIELD_CODES = ["GmfSca", "GmfVec", "GmfSymMat", "GmfMat"]
TYPE_NUMBERS = {name: code for code, name in enumerate(FIELD_CODES, 1)}
TYPE_NUMBERS |= {scalar.constant: code for code, scalar in enumerate(Scalar, 8)}
TYPE_NUMBERS |= {f"{scalar.constant}Vec": code for code, scalar in enumerate(Scalar, 12)}
USER_POINTER = 77
# Beyond so many groups the rest are vectors, to keep within the arguments that replay.c passes.
MOST_GROUPS = 40


@dataclass
class Group:
    code: str
    scalar: Scalar
    width: int
    # How many of its values the line uses.
    used: int
    # The offset of the caller's row 1, and the distance to the next.
    first: int = 0
    stride: int = 0

    @property
    def size(self) -> int:
        return self.scalar.size * self.width

    @property
    def is_vector(self) -> bool:
        return self.code.endswith("Vec") and self.code != "GmfVec"


@dataclass(frozen=True)
class Place:
    offset: int
    scalar: Scalar


@dataclass(frozen=True)
class Arrays:
    groups: list[Group]
    # The caller's row for each line of the range, from 1.
    rows: list[int]

    def places(self, line: int) -> list[Place]:
        """Where each column of a line lies. The range's first line is 0."""
        row = self.rows[line] - 1
        return [
            Place(group.first + row * group.stride + at * group.scalar.size, group.scalar)
            for group in self.groups
            for at in range(group.used)
        ]

    def fill(self, call: Call, columns: list[Column], values: Values) -> None:
        """Gives the arrays of a write their values."""
        for row in dict.fromkeys(self.rows):
            column = 0
            for group in self.groups:
                if not group.used:
                    continue

                # A real that stands for an integer is mostly a whole number.
                is_whole = columns[column] is not Column.REAL and not values.has_extremes
                source = Scalar.I32 if is_whole else group.scalar
                numbers = [values.number(source) for _ in range(group.used)]
                stored = [group.scalar.convert(number) for number in numbers]

                offset = group.first + (row - 1) * group.stride
                call.memory.put(offset, group.scalar, [n for n in stored if n is not None])
                column += group.used


def add_arrays(
    call: Call, choices: Choices, form: Format, columns: list[Column], lines: int
) -> Arrays:
    """Completes a block call of so many lines."""
    rows = _add_map(call, choices.within("map"), lines)

    if choices.chance("callback", 0.15):
        call.traits.add(Trait.CALLBACK)
        call.arguments += ["callback", USER_POINTER]
    else:
        call.arguments.append(0)

    groups = _groups(call, choices, form, columns)
    _lay_out(call, choices, groups, range(min(1, *rows), max(lines, *rows) + 1))
    if lines == 1:
        # The first and the last address are then the same, and tell no stride.
        for group in groups:
            group.stride = 0

    lasts = [group.first + (lines - 1) * group.stride for group in groups]
    if choices.chance("table", 0.15):
        call.traits.add(Trait.ARGUMENT_TABLE)
        tables = [
            call.memory.array(Scalar.I32, [TYPE_NUMBERS[group.code] for group in groups]),
            call.memory.array(Scalar.I32, [group.width for group in groups]),
            call.memory.address_table([group.first for group in groups]),
            call.memory.address_table(lasts),
        ]
        call.arguments += ["GmfArgTab", *(f"@{table}" for table in tables)]
    else:
        for group, last in zip(groups, lasts, strict=True):
            call.arguments += [group.code, group.width] if group.is_vector else [group.code]
            call.arguments += [f"@{group.first}", f"@{last}"]

    return Arrays(groups, rows)


def _add_map(call: Call, choices: Choices, lines: int) -> list[int]:
    rows = list(range(1, lines + 1))
    if not choices.chance("given", 0.22):
        call.arguments += [0, 0]
        return rows

    random = Random(choices.below("seed", 1000))
    kind = choices.pick("kind", ["shuffled", "shuffled", "sparse", "from 0", "negative", "ignored"])
    entries = random.sample(rows, lines)
    if kind == "sparse":
        entries = [random.randint(1, lines + 2) for _ in rows]
    elif kind == "from 0":
        entries = [entry - 1 for entry in entries]
    elif kind == "negative":
        entries = [entry - 3 for entry in entries]

    # A map counts from 1, so its first entry is never used.
    scalar = choices.pick("type", [Scalar.I32, Scalar.I64])
    table = f"@{call.memory.array(scalar, [0, *entries])}"

    if kind == "ignored":
        call.traits.add(Trait.IGNORED_MAP)
        call.arguments += choices.pick("how", [(0, table), ("GmfFloat", table), ("GmfInt", 0)])
        return rows

    call.traits.add(Trait.MAP)
    if 0 in entries:
        call.traits.add(Trait.MAP_ENTRY_0)
    if min(entries) < 0:
        call.traits.add(Trait.NEGATIVE_MAP_ENTRY)
    call.arguments += [scalar.constant, table]
    return entries


def _groups(call: Call, choices: Choices, form: Format, columns: list[Column]) -> list[Group]:
    is_careless = choices.chance("careless types", 0.15)
    groups: list[Group] = []

    left = columns
    while left:
        run = next((at for at, column in enumerate(left) if column is not left[0]), len(left))
        own = choices.within("group", len(groups))
        is_real = left[0] is Column.REAL

        group = _group(own, form, is_real, run, is_whole=len(groups) >= MOST_GROUPS)
        if is_careless:
            group = _careless_group(own, form, group, len(left))
        groups.append(group)

        call.traits |= _group_traits(group, left[: group.used])
        left = left[group.used :]
    return groups


def _group(choices: Choices, form: Format, is_real: bool, run: int, is_whole: bool) -> Group:
    """A group for some of the next `run` columns, which are of one kind."""
    scalars = [Scalar.F64, Scalar.F32] if is_real else [Scalar.I32, Scalar.I64]
    scalar = choices.pick("type", scalars)
    shape = "whole" if is_whole else choices.pick("shape", ["whole", "single", "part", "field"])

    if shape == "field" and is_real:
        field = 1 + choices.below("field", 4)
        width = form.field_width(field)
        if width <= run:
            return Group(FIELD_CODES[field - 1], form.real, width, width)

    if shape in ("single", "field"):
        return Group(scalar.constant, scalar, 1, 1)
    width = run if shape == "whole" else 1 + choices.below("width", run)
    return Group(f"{scalar.constant}Vec", scalar, width, width)


def _careless_group(choices: Choices, form: Format, group: Group, left: int) -> Group:
    fault = choices.pick("fault", ["none", "none", "type", "wide", "field", "empty"])

    if fault == "type":
        scalar = choices.pick("other type", list(Scalar))
        return Group(f"{scalar.constant}Vec", scalar, group.width, group.used)
    if fault == "wide":
        width = group.width + 1 + choices.below("surplus", 3)
        return Group(f"{group.scalar.constant}Vec", group.scalar, width, min(width, left))
    if fault == "field":
        field = 1 + choices.below("other field", 4)
        width = form.field_width(field)
        return Group(FIELD_CODES[field - 1], form.real, width, min(width, left))
    if fault == "empty":
        return Group(f"{group.scalar.constant}Vec", group.scalar, 0, 0)
    return group


def _group_traits(group: Group, covered: list[Column]) -> set[Trait]:
    is_field = group.code in FIELD_CODES
    found = {
        Trait.FIELD_CODE: is_field,
        Trait.SIGN_OF_OLDER_CODES: is_field and covered != [Column.REAL] * group.width,
        Trait.VECTOR_TOO_WIDE: group.used < group.width,
        Trait.EMPTY_VECTOR: group.width == 0,
        Trait.REAL_TYPE_FOR_INTEGERS: group.scalar.is_real and Column.INTEGER in covered,
        Trait.INTEGER_TYPE_FOR_REALS: not group.scalar.is_real and Column.REAL in covered,
    }
    return {trait for trait, holds in found.items() if holds}


def _lay_out(call: Call, choices: Choices, groups: list[Group], rows: range) -> None:
    """Finds each group a place for these rows of the caller's."""
    if choices.chance("structures", 0.3):
        call.traits.add(Trait.STRUCTURES)
        offsets = []
        stride = 0
        for group in groups:
            stride += -stride % group.scalar.size
            offsets.append(stride)
            stride += group.size
        stride += -stride % 8

        start = call.memory.output(stride * len(rows))
        for group, offset in zip(groups, offsets, strict=True):
            group.first = start + offset + (1 - rows.start) * stride
            group.stride = stride
        return

    has_odd_strides = choices.chance("odd strides", 0.25)
    for index, group in enumerate(groups):
        strides = [group.size, group.size + 8]
        if has_odd_strides:
            strides += [0, -group.size, group.scalar.size]
        group.stride = choices.within("group", index).pick("stride", strides)

        distances = [(row - 1) * group.stride for row in (rows[0], rows[-1])]
        start = call.memory.output(max(distances) - min(distances) + group.size)
        group.first = start - min(distances)

        if group.stride == 0:
            call.traits.add(Trait.ZERO_STRIDE)
        elif group.stride < 0:
            call.traits.add(Trait.NEGATIVE_STRIDE)
        elif group.stride < group.size:
            call.traits.add(Trait.OVERLAPPING_ROWS)

        if group.code in FIELD_CODES and 0 < group.stride < group.size:
            call.traits.add(Trait.SIGN_OF_OLDER_CODES)

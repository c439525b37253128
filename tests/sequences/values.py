"""The number types, what a value becomes in each, and the values that scripts pass."""

import math
import struct
from decimal import Decimal
from enum import Enum
from random import Random

# A Decimal is a number as a text file spells it, before any rounding.
Number = int | float | Decimal
Value = Number | bytes


class Scalar(Enum):
    F32 = ("f", "GmfFloat")
    F64 = ("d", "GmfDouble")
    I32 = ("i", "GmfInt")
    I64 = ("q", "GmfLong")

    def __init__(self, letter: str, constant: str) -> None:
        self.codec = struct.Struct(letter)
        self.constant = constant
        self.size = self.codec.size
        self.is_real = letter in "fd"

    def convert(self, number: Number) -> int | float | None:
        """The number in this type. Reals are rounded; an integer is exact, or None."""
        if self is Scalar.F64:
            return float(number)
        if self is Scalar.F32:
            return _to_single(number)

        limit = 1 << (8 * self.size - 1)
        if math.isfinite(number) and number == int(number) and -limit <= int(number) < limit:
            return int(number)
        return None

    def pack(self, number: Number) -> bytes | None:
        converted = self.convert(number)
        return None if converted is None else self.codec.pack(converted)

    def unpack(self, data: bytes | bytearray, offset: int) -> int | float:
        number: int | float = self.codec.unpack_from(data, offset)[0]
        return number


def _to_single(number: Number) -> float:
    double = float(number)

    # Rounding twice can miss the nearest float. An odd last bit remembers the first rounding.
    if not isinstance(number, float) and math.isfinite(double) and Decimal(double) != number:
        bits = int.from_bytes(struct.pack("<d", double), "little")
        if bits % 2 == 0:
            double = math.nextafter(double, math.inf if number > Decimal(double) else -math.inf)

    try:
        return float(struct.unpack("=f", struct.pack("=f", double))[0])
    except OverflowError:
        return math.copysign(math.inf, double)


def overflows_float(number: Number) -> bool:
    return math.isfinite(number) and math.isinf(_to_single(number))


def spelled(number: int | float) -> str:
    """The number as `strtod` and `strtoll` read it back."""
    if math.isnan(number) and math.copysign(1, number) < 0:
        return "-nan"
    return repr(number)


EXTREME_REALS = [
    *(0.0, -0.0, 0.1, 1e-5, 1e-4, 1e9, 1e16, 1e17, 123456789.5, 1 + 2**-24, 2.0**53 + 2),
    *(5e-324, 2.2250738585072014e-308, 1e-45, 1e-300, 3.4028234663852886e38, 3.4028235e38),
    *(1e39, -1e300, 1.7976931348623157e308, math.inf, -math.inf, math.nan, -math.nan),
]
EXTREME_INTEGERS = [0, -1, 2**24 + 1, 2**31 - 1, -(2**31)]
EXTREME_LONGS = [*EXTREME_INTEGERS, 2**31, -(2**31) - 1, 2**53 + 1, 2**63 - 1, -(2**63)]
ODD_STRINGS = [
    *(b"", b" ", b"two words", b" leading", b"trailing ", b"tab\there", b"wing7", b"minus-", b"12"),
    *(b"# hash", b'"quoted"', b"End of story", b"the Vertices 3", b"line\n", b"two\nlines"),
    *("é".encode(), b"\xe9", b"x" * 63, b"x" * 64, b"x" * 65, b"x" * 255, b"x" * 256),
]


def has_keyword(string: bytes) -> bool:
    """Whether one of the odd strings holds a keyword's name."""
    return b"End" in string or b"Vertices" in string


def ends_like_a_number(string: bytes) -> bool:
    return string[-1:].isdigit() or string.endswith((b"-", b"+"))


class Values:
    """A stream of values. The seed 0 counts 1, 2, 3, for shrunk scripts that are easy to read."""

    def __init__(self, seed: int, has_extremes: bool = False) -> None:
        self.random = Random(seed)
        self.is_counting = seed == 0
        self.has_extremes = has_extremes
        self.count = 0

    def number(self, scalar: Scalar) -> int | float:
        converted = scalar.convert(self._draw(scalar))
        assert converted is not None
        return converted

    def string(self) -> bytes:
        if self.has_extremes and self.random.random() < 0.6:
            return self.random.choice(ODD_STRINGS)
        return self.random.choice([b"wing", b"inlet", b"far_field"])

    def _draw(self, scalar: Scalar) -> int | float:
        self.count += 1

        if self.has_extremes and self.random.random() < 0.3:
            if scalar.is_real:
                return self.random.choice(EXTREME_REALS)
            return self.random.choice(EXTREME_LONGS if scalar is Scalar.I64 else EXTREME_INTEGERS)

        if self.is_counting:
            return self.count
        if scalar.is_real:
            return self.random.uniform(-1, 1) * 10.0 ** self.random.randint(-8, 8)
        return self.random.randrange(1, 10 ** self.random.randint(1, 9))

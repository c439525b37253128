"""What can be notable about a call. The test demands that each occurs, and rules name them."""

from enum import Enum, auto


class Trait(Enum):
    # Opening
    ODD_NAME = auto()
    NAME_WITH_TWO_ENCODINGS = auto()
    EXTENSION_IN_THE_FOLDER = auto()
    NAME_OF_ANOTHER_FORMAT = auto()
    NAME_OF_AN_ARCHIVE = auto()
    REFUSED_OPEN = auto()

    # Kinds of keyword
    WITHOUT_COUNT = auto()
    RESERVED = auto()
    END_BY_HAND = auto()
    DIMENSION_BY_HAND = auto()
    VERSION_BY_HAND = auto()
    PRECISION_BY_HAND = auto()
    BYTE_FLOW_BY_HAND = auto()
    SOLUTION = auto()
    HIGH_ORDER = auto()
    STRING = auto()
    OPEN_ENDED = auto()
    BYTE_FLOW = auto()
    PRECISION = auto()

    # Careless headers
    NO_SUCH_KEYWORD = auto()
    BEGUN_TWICE = auto()
    AFTER_END = auto()
    ZERO_COUNT = auto()
    NEGATIVE_COUNT = auto()
    NO_FIELDS = auto()
    FIELD_TYPE_BELOW_1 = auto()
    FIELD_TYPE_ABOVE_4 = auto()
    NO_NODES = auto()
    NEGATIVE_DEGREE_OR_NODES = auto()
    ODD_PRECISION = auto()
    PRECISION_AFTER_REALS = auto()

    # How many lines a keyword got
    MANY_LINES = auto()
    BARE_KEYWORD = auto()
    BEGUN_AGAIN_WITHOUT_LINES = auto()
    MISSING_MESH_ROWS = auto()
    MISSING_AUXILIARY_ROWS = auto()
    SURPLUS_MESH_ROWS = auto()
    SURPLUS_AUXILIARY_ROWS = auto()

    # Line calls
    FORTRAN_FORM = auto()
    UNDER_A_LIKE_NAME = auto()
    UNDER_AN_UNLIKE_NAME = auto()
    ABSENT_KEYWORD = auto()
    LINE_WITHOUT_COLUMNS = auto()
    LINES_AND_BLOCKS = auto()

    # The ranges of block calls
    PARTIAL_RANGE = auto()
    CHUNK_FROM_1 = auto()
    RANGE_FROM_0 = auto()
    LATE_RANGE_FROM_0 = auto()
    REPEATED_BLOCK = auto()
    OVERLAPPING_BLOCK = auto()
    BLOCK_OUT_OF_ORDER = auto()
    REFUSED_RANGE = auto()
    REFUSED_UNDER_ANOTHER_NAME = auto()
    BLOCK_WITHOUT_LINES = auto()
    BLOCK_OF_A_LINE_KEYWORD = auto()

    # Their arrays
    MAP = auto()
    MAP_ENTRY_0 = auto()
    NEGATIVE_MAP_ENTRY = auto()
    IGNORED_MAP = auto()
    CALLBACK = auto()
    ARGUMENT_TABLE = auto()
    FIELD_CODE = auto()
    SIGN_OF_OLDER_CODES = auto()
    VECTOR_TOO_WIDE = auto()
    EMPTY_VECTOR = auto()
    STRUCTURES = auto()
    ZERO_STRIDE = auto()
    NEGATIVE_STRIDE = auto()
    OVERLAPPING_ROWS = auto()
    REAL_TYPE_FOR_INTEGERS = auto()
    INTEGER_TYPE_FOR_REALS = auto()
    ORDERING = auto()
    REFUSED_ORDERING = auto()

    # Values
    NOT_FINITE = auto()
    TOO_LARGE_FOR_FLOAT = auto()
    TOO_LARGE_FOR_INT = auto()
    LINE_END_IN_STRING = auto()
    BLANK_EDGE_OF_STRING = auto()
    KEYWORD_IN_STRING = auto()
    STRING_ENDS_LIKE_A_NUMBER = auto()
    HASH_IN_STRING = auto()
    LONG_STRING = auto()
    HIGH_BYTE_IN_LAST_WORD = auto()

    # The order of calls
    READ_ON_A_WRITER = auto()
    WRITE_ON_A_READER = auto()
    READ_WITHOUT_GOTO = auto()
    READ_PAST_THE_DATA = auto()
    READ_PAST_THE_COUNT = auto()
    LINE_AFTER_BLOCK_READ = auto()
    LINE_AFTER_PRECISION = auto()
    LINE_AFTER_BYTE_FLOW = auto()
    PRECISION_NOT_ASKED = auto()

"""The differences that are excused. Each rule quotes the words of docs/compatibility.md for it."""

from dataclasses import dataclass

from .differences import Difference
from .excuses import (
    MESH_ROW_FAULTS,
    Test,
    block_replaces_its_lines,
    calls_back_once,
    close_fails,
    counts_bytes_after,
    either,
    fails_part_of_the_way,
    group_name_with_a_blank,
    guesses_the_precision,
    has_strings_begun_again,
    holds_the_same,
    keeps_an_earlier_precision,
    on_file,
    on_name,
    only_padding_differs,
    open_fails,
    overstates_a_count,
    read_fails,
    reads_after_short_comments,
    shares_out_the_subdomains,
    skips_a_blank_comment,
    skips_a_faulty_keyword,
    string_is_cut_by_the_name,
    strings_are_made_safe,
    strips_a_group_name,
    takes_a_group_for_a_comment,
    takes_a_surplus_string_for_a_keyword,
    takes_surplus_lines_for_distances,
    write_fails,
)
from .traits import Trait


@dataclass(frozen=True)
class Rule:
    name: str
    words: str
    applies: Test


LISTED = [
    Rule(
        "a mesh keyword with the wrong number of rows does not open",
        "Vertices, elements or a solution with more or fewer values than announced",
        open_fails(*MESH_ROW_FAULTS),
    ),
    Rule("a negative count does not open", "a negative count", open_fails(Trait.NEGATIVE_COUNT)),
    Rule(
        "a bad field type does not open", "a bad field type", open_fails(Trait.FIELD_TYPE_BELOW_1)
    ),
    Rule(
        "a real is too large for the caller's float",
        "A value too large for the caller's type, `float` included",
        read_fails(Trait.TOO_LARGE_FOR_FLOAT),
    ),
    Rule("a string is not padded", "Comes back as written", only_padding_differs),
    Rule("a string is cut by the name", "and 64 from any other file", string_is_cut_by_the_name),
    Rule(
        "a text block read calls back once",
        "A callback of a text block read | Runs once for each chunk",
        calls_back_once("GmfGetBlock"),
    ),
    Rule(
        "missing or surplus rows fail the close",
        "Rows are missing, or a mesh or solution keyword got too many | The close fails",
        close_fails(*MESH_ROW_FAULTS, Trait.MISSING_AUXILIARY_ROWS),
    ),
    Rule(
        "an integer is too large for the version",
        "An integer too large for the file's version | The call and the close fail",
        write_fails(Trait.TOO_LARGE_FOR_INT),
    ),
    Rule(
        "text takes blocks only in order",
        "In text they must come in order",
        write_fails(Trait.REPEATED_BLOCK, Trait.OVERLAPPING_BLOCK, Trait.BLOCK_OUT_OF_ORDER),
    ),
    Rule(
        "a repeated block replaces its lines", "Each lands in its place", block_replaces_its_lines
    ),
    Rule(
        "a line end in a string becomes a blank",
        "Line ends inside it become blanks",
        strings_are_made_safe(Trait.LINE_END_IN_STRING),
    ),
    Rule(
        "binary cuts a long string",
        "binary takes 255 bytes",
        strings_are_made_safe(Trait.LONG_STRING),
    ),
    Rule(
        "a surplus string with a keyword's name becomes a comment",
        "A string beyond the announced count that holds a keyword's name",
        strings_are_made_safe(Trait.KEYWORD_IN_STRING),
    ),
    Rule(
        "a blank parts a group's name from its integers",
        "a blank follows a name that ends in a digit or a sign",
        strings_are_made_safe(Trait.STRING_ENDS_LIKE_A_NUMBER),
    ),
    Rule(
        "the last word of ByteFlow has no sign",
        "A last partial word keeps bytes over 127",
        holds_the_same(Trait.HIGH_BYTE_IN_LAST_WORD),
    ),
    Rule(
        "ByteFlow has other words in version 4",
        "and version 4 works",
        holds_the_same(Trait.BYTE_FLOW, version=4),
    ),
    Rule(
        "an overstated count does not open",
        "a count of more lines than the rest of the file has bytes",
        overstates_a_count,
    ),
    Rule(
        "a negative map entry is refused",
        "A negative entry in a map",
        either(write_fails(Trait.NEGATIVE_MAP_ENTRY), read_fails(Trait.NEGATIVE_MAP_ENTRY)),
    ),
    Rule(
        "a field's code that looks like an older type is refused",
        "`GmfSca` to `GmfMat` as a block's type",
        either(write_fails(Trait.SIGN_OF_OLDER_CODES), read_fails(Trait.SIGN_OF_OLDER_CODES)),
    ),
    Rule(
        "a header that no reader could use is not written",
        "A negative count, degree or number of nodes; a field type below 1",
        write_fails(Trait.NEGATIVE_COUNT, Trait.FIELD_TYPE_BELOW_1, Trait.NEGATIVE_DEGREE_OR_NODES),
    ),
    Rule(
        "a negative degree or number of nodes does not open",
        "a negative count, degree or number of nodes",
        open_fails(Trait.NEGATIVE_DEGREE_OR_NODES),
    ),
    Rule(
        "missing strings fail the close",
        "A keyword of strings that gets none and is begun again",
        has_strings_begun_again,
    ),
    Rule(
        "the name chooses another format or gzip",
        "A name that ends in `.gz` or in another format's extension",
        either(on_file(Trait.NAME_OF_ANOTHER_FORMAT), on_file(Trait.NAME_OF_AN_ARCHIVE)),
    ),
    Rule(
        "a folder's name does not choose the encoding",
        "An extension in a folder's name",
        on_file(Trait.EXTENSION_IN_THE_FOLDER),
    ),
    Rule(
        "text does not keep the blanks around a group's name",
        "Blanks around a name in `IRefGroups`",
        either(group_name_with_a_blank, strips_a_group_name),
    ),
    Rule(
        "short Comments take the lines that follow",
        "`Comments` with fewer lines than announced",
        reads_after_short_comments,
    ),
    Rule(
        "long Comments do without their blank lines",
        "a blank one is skipped if the count is met without it",
        skips_a_blank_comment,
    ),
    Rule(
        "long IRefGroups do without the names that start with #",
        "a name that starts with `#` is a comment if the count is met without it",
        takes_a_group_for_a_comment,
    ),
    Rule(
        "a surplus comment may start a keyword that is not whole",
        "A keyword's name beyond the count is that keyword",
        takes_a_surplus_string_for_a_keyword,
    ),
    Rule(
        "surplus lines may look like former distances",
        "Surplus lines that fill exactly that room look the same",
        takes_surplus_lines_for_distances,
    ),
    Rule(
        "miscounted subdomains may look like rows of another width",
        "`SubDomainFromGeom` with more or fewer lines than announced",
        shares_out_the_subdomains,
    ),
    Rule(
        "a failed block read may have begun",
        "may have filled a part of its arrays",
        fails_part_of_the_way,
    ),
    Rule(
        "a faulty keyword after End is skipped",
        "A keyword after `End` that is not whole",
        skips_a_faulty_keyword,
    ),
    Rule(
        "an odd precision is ignored",
        "A `FloatingPointPrecision` other than 32 or 64",
        keeps_an_earlier_precision,
    ),
    Rule(
        "the size of the reals is the one that fits",
        "`FloatingPointPrecision` and the version disagree",
        either(guesses_the_precision, open_fails(Trait.PRECISION_BY_HAND)),
    ),
    Rule(
        "the count of bytes is that of the file",
        "`GmfGetBytesCount` | Counts the bytes that the file has",
        counts_bytes_after(Trait.OPEN_ENDED, Trait.PRECISION, Trait.PRECISION_BY_HAND),
    ),
    Rule(
        "a text block write calls back for its range",
        "A callback of a text block write",
        calls_back_once("GmfSetBlock"),
    ),
    Rule("reserved codes are skipped", "A reserved code", on_name("2", "11", "12", "51")),
    Rule(
        "a line without columns leaves no blank line",
        "A line without columns",
        holds_the_same(Trait.LINE_WITHOUT_COLUMNS),
    ),
]


def excuse(difference: Difference) -> Rule | None:
    return next((rule for rule in LISTED if rule.applies(difference)), None)

"""The tests by which a rule knows the difference that it excuses."""

from collections.abc import Callable
from dataclasses import replace

from .differences import CallDifference, Difference, KeywordDifference, Kind
from .files import STRING_BYTES
from .keywords import Header
from .script import blanked
from .traits import Trait
from .values import ends_like_a_number, has_keyword
from .writing import Rows, Section

Test = Callable[[Difference], bool]

MESH_ROW_FAULTS = (Trait.MISSING_MESH_ROWS, Trait.SURPLUS_MESH_ROWS)

WITH_FORMER_DISTANCE = (
    "VerticesOnGeometricVertices",
    "EdgesOnGeometricEdges",
    "TrianglesOnGeometricTriangles",
    "TrianglesOnGeometricQuadrilaterals",
    "QuadrilateralsOnGeometricTriangles",
    "QuadrilateralsOnGeometricQuadrilaterals",
)


def _is_refusal(difference: CallDifference) -> bool:
    """libMeshb did what the call meant, and meshport failed without touching other memory."""
    theirs = difference.theirs
    ours = difference.ours
    if difference.kind is not Kind.CALL or theirs is None or ours is None:
        return False
    return theirs.result != 0 and difference.call.has_failed_cleanly(ours)


def _names(difference: CallDifference, *names: str) -> bool:
    """Whether the call names one of these keywords, in its C or its Fortran form."""
    return any(str(word).lstrip("-") in names for word in difference.call.arguments[:1])


def _reads(difference: CallDifference, name: str) -> bool:
    """Whether a reading call named this keyword, or counted the bytes that were read of it."""
    if not difference.is_reading or difference.kind is Kind.CRASH:
        return False
    return _names(difference, name) or difference.subject == "GmfGetBytesCount"


def _gets_a_line(difference: CallDifference, name: str) -> bool:
    return difference.subject == "GmfGetLin" and difference.call.arguments[0] == name


def write_fails(*traits: Trait) -> Test:
    """A writing call with one of these traits fails."""

    def applies(difference: Difference) -> bool:
        if not isinstance(difference, CallDifference) or difference.is_reading:
            return False
        return _is_refusal(difference) and not difference.call.traits.isdisjoint(traits)

    return applies


def read_fails(*traits: Trait) -> Test:
    """A reading call with one of these traits fails."""

    def applies(difference: Difference) -> bool:
        if not isinstance(difference, CallDifference) or not difference.is_reading:
            return False
        return _is_refusal(difference) and not difference.call.traits.isdisjoint(traits)

    return applies


def fails_after(function: str, *traits: Trait) -> Test:
    """This function fails on a keyword with one of these traits; an open or a close on a file."""

    def applies(difference: Difference) -> bool:
        if not isinstance(difference, CallDifference) or difference.call.function != function:
            return False
        return _is_refusal(difference) and not difference.context.isdisjoint(traits)

    return applies


def close_fails(*traits: Trait) -> Test:
    return fails_after("GmfCloseMesh", *traits)


def open_fails(*traits: Trait) -> Test:
    return fails_after("GmfOpenMesh", *traits)


def either(*tests: Test) -> Test:
    return lambda difference: any(test(difference) for test in tests)


def only_padding_differs(difference: Difference) -> bool:
    if not isinstance(difference, CallDifference) or difference.kind is not Kind.CALL:
        return False
    theirs = difference.theirs
    if theirs is None or not difference.call.slack:
        return False
    return difference.ours == replace(theirs, memory=blanked(theirs.memory, difference.call.slack))


def string_is_cut_by_the_name(difference: Difference) -> bool:
    """A binary file that is not named as one gives the first 63 bytes of a string."""
    if not isinstance(difference, CallDifference) or difference.kind is Kind.CRASH:
        return False
    call = difference.call
    if call.meant is None or not call.slack or difference.writer.format.is_text:
        return False
    if difference.writer.path.endswith((".meshb", ".solb")):
        return False

    end = call.slack[0].stop
    terminator = end - STRING_BYTES + 63
    memory = bytearray(blanked(call.meant.memory, [range(terminator, end)]))
    memory[terminator] = 0
    return difference.ours == replace(call.meant, memory=bytes(memory))


def calls_back_once(function: str) -> Test:
    """In text, all is equal but for the callbacks, and meshport's one covers the range."""

    def applies(difference: Difference) -> bool:
        if not isinstance(difference, CallDifference) or difference.call.function != function:
            return False
        theirs = difference.theirs
        ours = difference.ours
        if difference.kind is not Kind.CALL or not difference.writer.format.is_text:
            return False
        if theirs is None or ours is None or not theirs.callbacks or len(ours.callbacks) != 1:
            return False

        first, last = difference.call.arguments[1:3]
        is_whole = (ours.callbacks[0].first, ours.callbacks[0].last) == (
            1,
            int(last) - int(first) + 1,
        )
        return is_whole and replace(ours, callbacks=theirs.callbacks) == theirs

    return applies


def holds_the_same(trait: Trait, version: int | None = None) -> Test:
    """A keyword with this trait has other bytes, which stand for the same content."""

    def applies(difference: Difference) -> bool:
        if not isinstance(difference, KeywordDifference):
            return False
        section = difference.section
        if trait not in section.traits or version not in (None, difference.writer.format.version):
            return False
        return section.is_held(difference.our_file, difference.ours, section.rows)

    return applies


def block_replaces_its_lines(difference: Difference) -> bool:
    if not isinstance(difference, KeywordDifference):
        return False
    section = difference.section
    is_repeated = Trait.REPEATED_BLOCK in section.traits
    return is_repeated and section.is_held(difference.our_file, difference.ours, section.rewritten)


def strings_are_made_safe(trait: Trait) -> Test:
    """A keyword with this trait holds its strings with just the changes that the page lists."""

    def applies(difference: Difference) -> bool:
        if not isinstance(difference, KeywordDifference) or trait not in difference.section.traits:
            return False

        section = difference.section
        is_text = difference.our_file.format.is_text
        safe = Rows()
        for index, row in section.rows.known.items():
            safe.put(index, [[_safe(value, section.header, index, is_text) for value in row]])
        return section.is_held(difference.our_file, difference.ours, safe)

    return applies


def _safe(
    value: int | float | bytes, header: Header, row: int, is_text: bool
) -> int | float | bytes:
    if not isinstance(value, bytes):
        return value
    if not is_text:
        return value[:255]

    string = value.rstrip(b"\n").replace(b"\n", b" ")
    is_prose = row >= header.count and header.keyword.name != "ReferenceStrings"
    if is_prose and has_keyword(string):
        string = b"# " + string
    if header.keyword.name == "IRefGroups" and ends_like_a_number(string):
        string += b" "
    return string


def on_file(trait: Trait) -> Test:
    """Any difference but a crash in writing a file with this trait."""

    def applies(difference: Difference) -> bool:
        if isinstance(difference, CallDifference) and difference.is_reading:
            return False
        return difference.kind is not Kind.CRASH and trait in difference.writer.traits

    return applies


def group_name_with_a_blank(difference: Difference) -> bool:
    if not isinstance(difference, KeywordDifference) or not difference.writer.format.is_text:
        return False
    section = difference.section
    is_group = section.header.keyword.name == "IRefGroups"
    return is_group and Trait.BLANK_EDGE_OF_STRING in section.traits


def reads_after_short_comments(difference: Difference) -> bool:
    if not isinstance(difference, CallDifference) or difference.kind is Kind.CRASH:
        return False
    writer = difference.writer
    has_short_comments = any(
        section.header.keyword.name == "Comments" and len(section.rows.known) < section.header.count
        for section in writer.sections
    )
    return difference.is_reading and writer.format.is_text and has_short_comments


def skips_a_blank_comment(difference: Difference) -> bool:
    if not isinstance(difference, CallDifference) or difference.kind is not Kind.WRONG_CALL:
        return False
    if not _gets_a_line(difference, "Comments") or not difference.writer.format.is_text:
        return False

    # `Reserved` has no line of its own, so it can pass for one more comment.
    has_blank = Trait.BLANK_EDGE_OF_STRING in difference.context
    has_surplus = Trait.SURPLUS_AUXILIARY_ROWS in difference.context
    has_reserved = Trait.RESERVED in difference.writer.traits
    return has_blank and (has_surplus or has_reserved)


def takes_a_group_for_a_comment(difference: Difference) -> bool:
    if not isinstance(difference, CallDifference) or difference.kind is Kind.CRASH:
        return False
    is_group = _gets_a_line(difference, "IRefGroups")
    wanted = {Trait.HASH_IN_STRING, Trait.SURPLUS_AUXILIARY_ROWS}
    return is_group and difference.writer.format.is_text and wanted <= difference.context


def takes_a_surplus_string_for_a_keyword(difference: Difference) -> bool:
    wanted = {Trait.KEYWORD_IN_STRING, Trait.SURPLUS_AUXILIARY_ROWS}
    writer = difference.writer
    has_such = any(wanted <= section.traits for section in writer.sections)
    return has_such and writer.format.is_text and open_fails(Trait.KEYWORD_IN_STRING)(difference)


def skips_a_faulty_keyword(difference: Difference) -> bool:
    if not isinstance(difference, CallDifference) or difference.kind is Kind.CRASH:
        return False
    if not difference.is_reading or not difference.writer.format.is_text:
        return False

    faults = {
        *MESH_ROW_FAULTS,
        *(Trait.MISSING_AUXILIARY_ROWS, Trait.SURPLUS_AUXILIARY_ROWS, Trait.BARE_KEYWORD),
        *(Trait.NEGATIVE_COUNT, Trait.FIELD_TYPE_BELOW_1, Trait.NEGATIVE_DEGREE_OR_NODES),
        *(Trait.BYTE_FLOW_BY_HAND, Trait.OPEN_ENDED),
    }

    has_ended = False
    for section in difference.writer.sections:
        if (has_ended or Trait.AFTER_END in section.traits) and section.traits & faults:
            return True
        has_ended |= _has_end_in_a_surplus_string(section)
    return False


def _has_end_in_a_surplus_string(section: Section) -> bool:
    surplus = [row for index, row in section.rows.known.items() if index >= section.header.count]
    strings = [value for row in surplus for value in row if isinstance(value, bytes)]
    return any(b"End" in string.split() for string in strings)


def fails_part_of_the_way(difference: Difference) -> bool:
    if not isinstance(difference, CallDifference) or difference.subject != "GmfGetBlock":
        return False
    call = difference.call
    theirs = difference.theirs
    ours = difference.ours
    if theirs is None or ours is None or Trait.INTEGER_TYPE_FOR_REALS not in call.traits:
        return False
    return theirs.result == 0 and call.has_failed_cleanly(ours)


def shares_out_the_subdomains(difference: Difference) -> bool:
    if not isinstance(difference, CallDifference) or not _reads(difference, "SubDomainFromGeom"):
        return False

    for section in difference.writer.sections:
        if section.header.keyword.name != "SubDomainFromGeom":
            continue

        count = section.header.count
        lines = len(section.rows.known)
        values = lines * len(section.header.keyword.letters)
        if count > 1 and lines not in (0, count) and values % count == 0:
            return True
    return False


def takes_surplus_lines_for_distances(difference: Difference) -> bool:
    if not isinstance(difference, CallDifference):
        return False

    # A line has two indices. Text is measured in values, and binary in bytes.
    form = difference.writer.format
    line_length = 2 if form.is_text else 2 * form.integer.size
    real_length = 1 if form.is_text else form.real.size

    for section in difference.writer.sections:
        name = section.header.keyword.name
        count = section.header.count
        surplus_lines = len(section.rows.known) - count
        fills_the_room = count > 1 and surplus_lines * line_length == count * real_length
        if _reads(difference, name) and name in WITH_FORMER_DISTANCE and fills_the_room:
            return True
    return False


def on_name(*names: str) -> Test:
    """Any difference in a reading call that names one of these keywords."""

    def applies(difference: Difference) -> bool:
        if not isinstance(difference, CallDifference) or difference.kind is not Kind.CALL:
            return False
        return _names(difference, *names)

    return applies


def counts_bytes_after(*traits: Trait) -> Test:
    """GmfGetBytesCount differs on a file with one of these traits."""

    def applies(difference: Difference) -> bool:
        if not isinstance(difference, CallDifference) or difference.subject != "GmfGetBytesCount":
            return False
        writer = difference.writer
        return not writer.traits.isdisjoint(traits)

    return applies


def keeps_an_earlier_precision(difference: Difference) -> bool:
    if not isinstance(difference, CallDifference) or difference.kind is Kind.CRASH:
        return False
    stated = [
        section.rows.values()
        for section in difference.writer.sections
        if section.header.keyword.name == "FloatingPointPrecision"
    ]
    is_last_odd = len(stated) > 1 and (stated[-1] or [])[:1] not in ([32], [64])
    return difference.is_reading and is_last_odd


def strips_a_group_name(difference: Difference) -> bool:
    if not isinstance(difference, CallDifference) or difference.kind is not Kind.WRONG_CALL:
        return False
    is_group = _gets_a_line(difference, "IRefGroups")
    return is_group and Trait.BLANK_EDGE_OF_STRING in difference.context


def guesses_the_precision(difference: Difference) -> bool:
    if not isinstance(difference, CallDifference) or difference.kind is Kind.CRASH:
        return False
    writer = difference.writer
    is_stated = not writer.traits.isdisjoint([Trait.PRECISION, Trait.PRECISION_BY_HAND])
    is_miscounted = not writer.traits.isdisjoint(
        [*MESH_ROW_FAULTS, Trait.MISSING_AUXILIARY_ROWS, Trait.SURPLUS_AUXILIARY_ROWS]
    )
    is_read = difference.subject in ("GmfGetLin", "GmfGetBlock")
    return is_read and is_stated and is_miscounted and not writer.format.is_text


def has_strings_begun_again(difference: Difference) -> bool:
    wanted = {Trait.STRING, Trait.BEGUN_AGAIN_WITHOUT_LINES}
    has_such = any(wanted <= section.traits for section in difference.writer.sections)
    return has_such and close_fails(Trait.BEGUN_AGAIN_WITHOUT_LINES)(difference)


def overstates_a_count(difference: Difference) -> bool:
    """The open fails, and an auxiliary keyword lacks more lines than `End` has bytes."""
    is_overstated = any(
        section.header.count > len(section.rows.known) + len("End\n")
        for section in difference.writer.sections
        if Trait.MISSING_AUXILIARY_ROWS in section.traits
    )
    return is_overstated and open_fails(Trait.MISSING_AUXILIARY_ROWS)(difference)

//! Reading the sections that hold strings: the names of groups, the headers of data, and the
//! sections that are not interpreted. `index` hands in `Lines`, since they are text in every file.

use super::borders::is_akin;
use super::cursor::narrow;
use super::forgiven::Flaw;
use super::lines::{Lines, unended_section};
use super::model::{DataHeader, DataKind, Id, Model, OtherSection};
use crate::error::{Error, Result, quoted};
use crate::memory;
use crate::text::{self, parse};

/// The most values that a node or an element may have in a data section.
pub(super) const MOST_COMPONENTS: i64 = 100_000;

/// A group's name in version 2.0, which gives no dimension.
pub(super) struct BareName {
    pub(super) tag: i32,
    pub(super) name: String,
}

/// What precedes the rows of a data section.
pub(super) struct DataHead {
    pub(super) header: DataHeader,
    /// As announced, and not yet checked.
    pub(super) rows: i64,
}

/// Reads `$PhysicalNames`. Each line itself shows whether it has a dimension before its tag.
pub(super) fn physical_names(
    lines: &mut Lines<'_>,
    model: &mut Model,
    bare_names: &mut Vec<BareName>,
) -> Result<()> {
    for rows_left in (0..lines.count()?).rev() {
        let first = narrow(integer_before_name(lines)?)?;

        let after_first = lines.scanner.offset();
        let may_be_dimension = (0..=3).contains(&first);
        if may_be_dimension && let Ok(tag) = integer_before_name(lines) {
            let id = Id { dimension: first as usize, tag: narrow(tag)? };
            if let Some(name) = group_name(lines, if rows_left > 0 { 2 } else { 0 })? {
                memory::tree_insert(&mut model.names, id, name)?;
            }
        } else {
            // The second word was already the name.
            lines.scanner.seek(after_first);
            if let Some(name) = group_name(lines, if rows_left > 0 { 1 } else { 0 })? {
                memory::push(bare_names, BareName { tag: first, name })?;
            }
        }
    }
    Ok(())
}

/// An integer, which in a fixed-width format may touch the quote after it.
fn integer_before_name(lines: &mut Lines<'_>) -> Result<i64> {
    let token = lines.token()?;
    let Some(quote @ 1..) = memchr::memchr(b'"', token) else {
        return parse::integer(token);
    };

    let value = parse::integer(&token[..quote])?;
    let beyond = (token.len() - quote) as u64;
    let offset = lines.scanner.offset() - beyond;

    lines.scanner.seek(offset);
    lines.forgiven.note(Flaw::NameWithoutBlank, offset, "no blank stands before a name");
    Ok(value)
}

/// The name that ends a row, if it has one. The next row, if any, starts with `numbers` numbers.
fn group_name(lines: &mut Lines<'_>, numbers: usize) -> Result<Option<String>> {
    if lines.next_in_line()?.is_none() {
        let offset = lines.scanner.offset();
        let next = lines.token()?;
        let is_next_row = next.starts_with(b"$") || next.first().is_some_and(u8::is_ascii_digit);

        lines.scanner.seek(offset);
        if is_next_row {
            lines.forgiven.note(Flaw::IncompleteName, offset, "a group's row has no name");
            return Ok(None);
        }
        lines.scanner.next_byte(lines.source)?;
    }

    let start = lines.scanner.offset();
    let Some(name) = lines.quoted_string()? else {
        return lines.string_of_line().map(Some);
    };

    // Numbers after the name are the next row's only if its name follows them.
    let end = lines.scanner.offset();
    if lines.next_in_line()?.is_none() || starts_row(lines, numbers)? {
        lines.scanner.seek(end);
        return Ok(Some(name));
    }
    lines.scanner.seek(start);
    lines.string_of_line().map(Some)
}

/// Whether so many numbers and a name follow, or for none the section's end.
fn starts_row(lines: &mut Lines<'_>, numbers: usize) -> Result<bool> {
    for _ in 0..numbers {
        if !parse::is_number(lines.token()?) {
            return Ok(false);
        }
    }

    let expected = if numbers == 0 { b'$' } else { b'"' };
    Ok(lines.scanner.next_byte(lines.source)? == Some(expected))
}

/// Reads the three lists that open a data section; `None` if they do not say what its rows hold.
pub(super) fn data_head(lines: &mut Lines<'_>, kind: DataKind) -> Result<Option<DataHead>> {
    let start = lines.scanner.offset();
    let strings = lines.list(Lines::string)?;
    let reals = lines.list(Lines::real)?;
    let integers = lines.list(Lines::integer)?;

    let [step, components, rows, ref others @ ..] = integers[..] else {
        let name = strings.first().map_or("", String::as_str);
        let message = format_args!(
            "the header lacks the time step, the components or the count, so the field {} is left out",
            quoted(name.as_bytes())
        );
        lines.forgiven.note(Flaw::ShortDataHeader, start, message);
        return Ok(None);
    };
    if !(1..=MOST_COMPONENTS).contains(&components) {
        let message = format!("{components} components are not 1 to {MOST_COMPONENTS}");
        return Err(Error::limit(message));
    }

    let other_integers = memory::collect_results(others.iter().copied().map(narrow))?;
    let step = narrow(step)?;
    let components = components as usize;
    let header = DataHeader { kind, strings, reals, step, components, other_integers };
    Ok(Some(DataHead { header, rows }))
}

/// Keeps an unknown section byte for byte, and stops before the word that ends it.
pub(super) fn other(lines: &mut Lines<'_>, name: &str) -> Result<OtherSection> {
    let source = lines.source;
    let scanner = &mut *lines.scanner;

    // The line of the name belongs to the content only if more stands on it.
    let after_name = scanner.skip_while(source, |byte| byte == b' ' || byte == b'\t')?;
    if matches!(after_name, Some(b'\r' | b'\n')) {
        scanner.line(source)?;
    }

    let start = scanner.offset();
    let end = format!("$End{name}");
    let mut bytes = Vec::new();
    loop {
        let keep = |passed: &[u8]| memory::extend_from_slice(&mut bytes, passed);
        if !scanner.pass_until(source, end.as_bytes(), keep)? {
            return with_misspelt_end(lines, name, start);
        }

        let offset = scanner.offset();
        let line = scanner.line(source)?.unwrap_or_default();
        if may_follow_end(&line[end.len()..]) {
            scanner.seek(offset);
            return Ok(OtherSection { name: memory::string(name)?, bytes });
        }

        // The word inside a line of prose does not end the section. Search on after its `$`.
        scanner.seek(offset + 1);
        memory::push(&mut bytes, b'$')?;
    }
}

/// As [`other`] from `start` on, for a section whose marker is nowhere spelt as it should be.
#[cold]
fn with_misspelt_end(lines: &mut Lines<'_>, name: &str, start: u64) -> Result<OtherSection> {
    if !lines.forgiven.allow_search() {
        return Err(unended_section());
    }
    lines.scanner.seek(start);

    while let Some(first) = lines.scanner.next_byte(lines.source)? {
        let end = lines.scanner.offset();
        if first == b'$' && is_akin(lines.token()?, name) {
            let mut bytes = memory::zeroed((end - start) as usize)?;
            lines.source.read_at(start, &mut bytes)?;

            lines.scanner.seek(end);
            return Ok(OtherSection { name: memory::string(name)?, bytes });
        }
        lines.scanner.skip_line(lines.source)?;
    }
    Err(unended_section())
}

/// Whether the rest of a line is empty, or goes on with a blank and the next section.
fn may_follow_end(rest: &[u8]) -> bool {
    match rest.trim_ascii() {
        [] => true,
        [first, ..] => *first == b'$' && text::is_blank(rest[0]),
    }
}

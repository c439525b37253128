//! Reading the sections that hold strings: the names of groups, the headers of data, and the
//! sections that are not interpreted. `index` hands in `Lines`, since they are text in every file.

use super::cursor::narrow;
use super::lines::{Lines, unended_section};
use super::model::{DataHeader, DataKind, Id, Model, OtherSection};
use crate::error::{Error, Result};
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
    for _ in 0..lines.count()? {
        let first = narrow(lines.integer()?)?;

        let is_quoted = lines.scanner.next_byte(lines.source)? == Some(b'"');
        let after_first = lines.scanner.offset();
        let second = parse::integer(lines.token()?);

        let may_be_dimension = !is_quoted && (0..=3).contains(&first);
        if may_be_dimension && let Ok(tag) = second {
            let id = Id { dimension: first as usize, tag: narrow(tag)? };
            let name = lines.string()?;
            memory::tree_insert(&mut model.names, id, name)?;
        } else {
            // The second word was already the name.
            lines.scanner.seek(after_first);
            let name = lines.string()?;
            memory::push(bare_names, BareName { tag: first, name })?;
        }
    }
    Ok(())
}

/// Reads the three lists that open a data section.
pub(super) fn data_head(lines: &mut Lines<'_>, kind: DataKind) -> Result<DataHead> {
    let strings = lines.list(Lines::string)?;
    let reals = lines.list(Lines::real)?;
    let integers = lines.list(Lines::integer)?;

    let [step, components, rows, ref others @ ..] = integers[..] else {
        return Err(Error::damaged("the header lacks the time step, the components or the count"));
    };
    if !(1..=MOST_COMPONENTS).contains(&components) {
        let message = format!("{components} components are not 1 to {MOST_COMPONENTS}");
        return Err(Error::limit(message));
    }

    let other_integers = memory::collect_results(others.iter().copied().map(narrow))?;
    let step = narrow(step)?;
    let components = components as usize;
    let header = DataHeader { kind, strings, reals, step, components, other_integers };
    Ok(DataHead { header, rows })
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

    let end = format!("$End{name}");
    let mut bytes = Vec::new();
    loop {
        let keep = |passed: &[u8]| memory::extend_from_slice(&mut bytes, passed);
        if !scanner.pass_until(source, end.as_bytes(), keep)? {
            return Err(unended_section());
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

/// Whether the rest of a line is empty, or goes on with a blank and the next section.
fn may_follow_end(rest: &[u8]) -> bool {
    match rest.trim_ascii() {
        [] => true,
        [first, ..] => *first == b'$' && text::is_blank(rest[0]),
    }
}

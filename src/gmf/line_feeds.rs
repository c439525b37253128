//! The binary solution files of Mmg's library, which puts a line feed after each row.
//!
//! The links between the keywords leave those bytes out, so they lead into the data, where they
//! may happen to look right. Such a file is therefore looked for before any link is followed.

use super::contents::{Contents, Reading};
use super::section::{Placement, Section};
use super::{Header, Keyword, Version};
use crate::Blemish;
use crate::error::{Error, Place, Result};
use crate::io::{Source, Words};
use crate::rows::{ColumnsMut, Fault, sized};
use crate::text::Mark;

const CHUNK_BYTES: usize = 256 << 10;

/// The contents of such a file, from its first keyword on; `None` for any other file.
pub(super) fn index(
    source: &Source,
    words: &mut Words<'_>,
    version: Version,
    reading: Reading,
) -> Option<Contents> {
    if version > Version::V2 || words.i32().ok()? != Keyword::Dimension as i32 {
        return None;
    }

    let mut contents = Contents::new(version, reading);
    let _link = words.i32().ok()?;
    contents.set_dimension(words.i32().ok()?.into()).ok()?;

    let mut line_feeds = 0;
    loop {
        let keyword = Keyword::from_code(words.i32().ok()?)?;
        if keyword == Keyword::End {
            break;
        }

        let section = solution(words, &contents, keyword, line_feeds)?;
        line_feeds += section.header.rows;
        contents.add(section).ok()?;
    }

    // Mmg gives End no link, so nothing follows its code.
    if line_feeds == 0 || words.offset() != source.len() {
        return None;
    }

    let first = &contents.sections[0];
    let blemish = Blemish::harmless(format_args!(
        "{}: a line feed follows each binary row, as Mmg writes them; those are passed over",
        first.header.keyword
    ));
    let blemish = blemish.in_file(source.path()).at(Place::Byte(first.start.offset));

    contents.blemishes.push(blemish);
    Some(contents)
}

/// Takes in a solution after its code, and leaves `words` at the next keyword.
fn solution(
    words: &mut Words<'_>,
    contents: &Contents,
    keyword: Keyword,
    earlier_line_feeds: u64,
) -> Option<Section> {
    if !keyword.is_solution() {
        return None;
    }

    let link = words.i32().ok()?;
    let header = Header::parse(keyword, |_| words.i32().map(i64::from)).ok()?;
    let rows = header.rows;

    let start = Mark { offset: words.offset(), count: 0 };
    let mut section = contents.section(header, start, contents.real()).ok()?;
    section.length = rows * section.stored_layout().size() as u64;
    section.stored_rows = rows;
    section.placement = Placement::WithLineFeeds;

    let end_without_line_feeds = start.offset + section.length - earlier_line_feeds;
    if u64::try_from(link) != Ok(end_without_line_feeds) || section.irregular.is_some() {
        return None;
    }

    let end = start.offset + section.length + rows;
    if rows > 0 {
        words.seek(end - 1);
        if words.bytes().ok()? != *b"\n" {
            return None;
        }
    }
    Some(section)
}

/// Fills `target` with the rows of such a section from `first` on.
pub(super) fn read(
    source: &Source,
    swapped: bool,
    section: &Section,
    first: u64,
    target: ColumnsMut<'_>,
) -> Result<(), Fault> {
    let layout = section.stored_layout();
    let line_size = layout.size() + 1;
    let mut lines = Vec::new();
    let mut packed = Vec::new();

    for (start, mut chunk) in target.chunks(layout.rows_in(CHUNK_BYTES)) {
        let offset = section.start.offset + (first + start as u64) * line_size as u64;
        let lines = sized(&mut lines, chunk.rows() * line_size)?;
        source.read_at(offset, lines)?;

        let filled = chunk.fill_packed(layout, &mut packed, |bytes| {
            strip(lines, line_size, bytes)?;
            if swapped {
                layout.swap_bytes(bytes);
            }
            Ok(())
        });

        if let Err(mut fault) = filled {
            fault.offset = Some(offset + (fault.row * line_size) as u64);
            return Err(fault.after(start));
        }
    }
    Ok(())
}

/// Copies lines without their ends.
fn strip(lines: &[u8], line_size: usize, rows: &mut [u8]) -> Result<(), Fault> {
    let pairs = lines.chunks(line_size).zip(rows.chunks_mut(line_size - 1));

    for (number, (line, row)) in pairs.enumerate() {
        let Some(values) = line.strip_suffix(b"\n") else {
            return Err(Fault::new(number, Error::damaged("no line feed follows, unlike others")));
        };
        row.copy_from_slice(values);
    }
    Ok(())
}

//! Block calls: a range of lines to or from the caller's arrays, with a map and a callback.

use std::ffi::{c_int, c_void};
use std::ops::Range;

use super::file::{File, Mode};
use super::groups::{self, Lines};
use super::prototypes::{GmfInt, GmfLong};
use super::window::Direction;
use crate::capi::handles;
use crate::error::{Error, ErrorKind, Result};
use crate::gmf::{Keyword, Reader};
use crate::rows::{Columns, ColumnsMut, Group, Layout, sized};

/// The packed bytes between two callbacks, and in the buffer that a map goes through.
const CHUNK_BYTES: usize = 4 << 20;

pub(super) type Callback = unsafe extern "C" fn(from: i64, to: i64, user: *mut c_void);

/// The arguments of a block call, without its groups.
pub(super) struct Request {
    pub(super) handle: i64,
    pub(super) direction: Direction,
    pub(super) keyword: c_int,
    /// The first line and the last, from 1; `None` for all.
    pub(super) range: Option<(i64, i64)>,
    pub(super) map: Map,
    pub(super) callback: Option<(Callback, *mut c_void)>,
}

impl Request {
    /// A call for all lines, without a map or a callback.
    pub(super) fn whole(handle: i64, direction: Direction, keyword: c_int) -> Self {
        Self { handle, direction, keyword, range: None, map: Map::None, callback: None }
    }

    /// libMeshb 7 ignored the range when writing, so its users pass 0, 0 for all lines.
    pub(super) fn new(
        handle: i64,
        direction: Direction,
        keyword: c_int,
        first: i64,
        last: i64,
    ) -> Self {
        let is_whole = direction == Direction::Write && (first, last) == (0, 0);
        Self {
            range: (!is_whole).then_some((first, last)),
            ..Self::whole(handle, direction, keyword)
        }
    }
}

/// The caller's row for each line of the range. Both count from 1.
#[derive(Clone, Copy)]
pub(super) enum Map {
    None,
    Narrow(*const i32),
    Wide(*const i64),
}

impl Map {
    pub(super) fn new(kind: c_int, table: *const c_void) -> Self {
        match kind {
            _ if table.is_null() => Self::None,
            GmfInt => Self::Narrow(table.cast()),
            GmfLong => Self::Wide(table.cast()),
            _ => Self::None,
        }
    }

    /// The caller's row for a line, both counted from 0.
    ///
    /// # Safety
    /// The table has an entry for the line.
    unsafe fn row(self, line: usize) -> Result<usize> {
        // SAFETY: the caller vouches for the entry. C programs pass `table - 1` to count from 1,
        // so only the sum need lie inside the table.
        let entry = unsafe {
            match self {
                Self::None => return Ok(line),
                Self::Narrow(table) => table.wrapping_add(line + 1).read_unaligned().into(),
                Self::Wide(table) => table.wrapping_add(line + 1).read_unaligned(),
            }
        };
        let row = usize::try_from(entry).ok().and_then(|row| row.checked_sub(1));
        row.ok_or_else(|| {
            Error::usage(format_args!(
                "entry {} of the map is {entry}, but rows count from 1",
                line + 1
            ))
        })
    }
}

/// Carries out a block call, whose arrays `describe` gives.
///
/// # Safety
/// The groups are valid for every row that the range and the map name, the map has an entry for
/// each line, and the callback takes its user pointer.
pub(super) unsafe fn transfer(
    request: Request,
    describe: impl FnOnce(&Lines) -> Result<Vec<Group>>,
) -> c_int {
    handles::guard(request.handle, || {
        let mut block = handles::with(request.handle, |file| Block::new(file, &request, describe))?;
        let is_whole = request.callback.is_none() && block.is_direct;
        let step = if is_whole { block.rows } else { block.layout.rows_in(CHUNK_BYTES) };
        for start in (0..block.rows).step_by(step) {
            let chunk = start..block.rows.min(start + step);
            // The handle is free while the callback runs, so that it may call the library.
            let call_back = |when| match request.callback {
                // SAFETY: the caller vouches for the callback.
                Some((callback, user)) if when == request.direction => unsafe {
                    callback(chunk.start as i64 + 1, chunk.end as i64, user);
                },
                _ => {}
            };
            call_back(Direction::Write);
            // SAFETY: the caller vouches for the groups and the map.
            handles::with(request.handle, |file| unsafe {
                match request.direction {
                    Direction::Read => block.read(file, chunk.clone()),
                    Direction::Write => block.write(file, chunk.clone()),
                }
            })?;
            call_back(Direction::Read);
        }
        Ok(1)
    })
}

struct Block {
    keyword: Keyword,
    /// The first line, from 0.
    first: u64,
    rows: usize,
    groups: Vec<Group>,
    /// A line in the caller's types.
    layout: Layout,
    /// The bytes of a line in a binary file.
    line_size: u64,
    map: Map,
    /// Whether the core can use the caller's arrays as they are, without `buffer`.
    is_direct: bool,
    buffer: Vec<u8>,
}

impl Block {
    fn new(
        file: &mut File,
        request: &Request,
        describe: impl FnOnce(&Lines) -> Result<Vec<Group>>,
    ) -> Result<Self> {
        let keyword = file.keyword(request.keyword)?;
        let is_read = request.direction == Direction::Read;
        let header = if is_read {
            file.reading()?;
            file.require(keyword)?.clone()
        } else {
            file.writing()?.current(keyword)?
        };
        if header.rows == 0 {
            return Err(Error::new(ErrorKind::Absent, format_args!("{keyword} has no lines"))
                .in_file(file.path()));
        }
        let misuse = |message: String| Error::usage(message).within(keyword).in_file(file.path());
        if !keyword.has_count() || keyword.has_string() {
            return Err(misuse("this keyword takes line calls only".into()));
        }
        let (first, last) = request.range.unwrap_or((1, header.rows as i64));
        if first < 1 || first > last || last as u64 > header.rows {
            return Err(misuse(format!(
                "lines {first} to {last} are not among its {}",
                header.rows
            )));
        }
        let (dimension, integer, real) =
            (file.dimension, file.version.integer(), file.version.real());
        // libMeshb's block calls give the open-ended keywords two columns.
        let stored = |real| match keyword.is_open_ended() {
            true => Layout::of([(integer, 2)]),
            false => header.layout(dimension, integer, real),
        };
        let rows = (last - first + 1) as usize;
        let lines = Lines { keyword, layout: stored(real), dimension, real, rows };
        let mut groups = describe(&lines).map_err(|error| file.spoil(error.within(keyword)))?;
        if let Some((_, order)) =
            file.orderings.iter().find(|(ordered, _)| is_read && *ordered == keyword)
        {
            groups = groups::reorder(&groups, order);
        }
        let can_fill =
            || !keyword.is_open_ended() && groups::are_disjoint(&without_repeats(&groups), rows);
        let line_size = match &file.mode {
            Mode::Read(lines) => stored(lines.reader.real()).size(),
            Mode::Write(lines) => stored(lines.writer().real()).size(),
        };
        Ok(Self {
            keyword,
            first: first as u64 - 1,
            rows,
            layout: Layout::of(groups.iter().map(|group| (group.scalar, group.width))),
            line_size: line_size as u64,
            map: request.map,
            is_direct: matches!(request.map, Map::None) && (!is_read || can_fill()),
            groups,
            buffer: Vec::new(),
        })
    }

    /// # Safety
    /// As [`transfer`].
    unsafe fn read(&mut self, file: &mut File, chunk: Range<usize>) -> Result<()> {
        let lines = file.reading()?;
        let reader = &lines.reader;
        let mut staged = chunk.clone();
        if self.is_direct {
            let groups = without_repeats(&self.groups)
                .into_iter()
                .map(|group| group.starting_at(chunk.start));
            // SAFETY: the caller vouches for the rows, and they were found not to overlap.
            let target = unsafe { ColumnsMut::from_raw(groups, chunk.len()) };
            reader.read(self.keyword, self.first + chunk.start as u64, target)?;
            // Of a group with the stride 0, the last row's values stay.
            staged.start =
                chunk.end - usize::from(self.groups.iter().any(|group| group.stride == 0));
        }
        // SAFETY: the caller vouches for the rows.
        unsafe { self.read_staged(reader, staged) }?;
        let end = (self.first + chunk.end as u64) * self.stored_per_line();
        let text = if chunk.end == self.rows {
            reader.text_length(reader.require(self.keyword)?, end)?
        } else {
            0
        };
        lines.go_to(self.keyword, end);
        file.bytes += text + chunk.len() as u64 * self.line_size;
        Ok(())
    }

    fn stored_per_line(&self) -> u64 {
        1 + u64::from(self.keyword.is_open_ended())
    }

    /// # Safety
    /// As [`transfer`].
    unsafe fn read_staged(&mut self, reader: &Reader, chunk: Range<usize>) -> Result<()> {
        if chunk.is_empty() {
            return Ok(());
        }
        let first = (self.first + chunk.start as u64) * self.stored_per_line();
        let bytes = sized(&mut self.buffer, chunk.len() * self.layout.size());
        let mut target = ColumnsMut::packed(&self.layout, bytes);
        if self.keyword.is_open_ended() {
            let mut values = vec![0i64; 2 * chunk.len()];
            reader.read(self.keyword, first, ColumnsMut::new().with(&mut values, 1))?;
            let copied = target.copy_from(&Columns::new().with(&values, 2));
            copied.map_err(|fault| fault.error.within(self.keyword).in_file(reader.path()))?;
        } else {
            reader.read(self.keyword, first, target)?;
        }
        // SAFETY: the caller vouches for the rows.
        let copied =
            unsafe { self.copy_rows(chunk, |staged, place, size| place.copy_from(staged, size)) };
        copied.map_err(|error| error.within(self.keyword).in_file(reader.path()))
    }

    /// # Safety
    /// As [`transfer`].
    unsafe fn write(&mut self, file: &mut File, chunk: Range<usize>) -> Result<()> {
        let lines = file.writing()?;
        lines.current(self.keyword)?;
        let rows = if self.is_direct {
            // SAFETY: the caller vouches for the rows.
            unsafe {
                Columns::from_raw(
                    self.groups.iter().map(|group| group.starting_at(chunk.start)),
                    chunk.len(),
                )
            }
        } else {
            let length = sized(&mut self.buffer, chunk.len() * self.layout.size()).len();
            // SAFETY: the caller vouches for the rows.
            let copied = unsafe {
                self.copy_rows(chunk.clone(), |staged, place, size| staged.copy_from(place, size))
            };
            copied.map_err(|error| lines.spoil(error.within(self.keyword)))?;
            Columns::packed(&self.layout, &self.buffer[..length])
        };
        let writer = lines.flushed()?;
        let before = writer.text_length();
        writer.pair_open_ended_columns();
        writer.write_at(self.first + chunk.start as u64, rows)?;
        let text = writer.text_length() - before;
        file.bytes += text + chunk.len() as u64 * self.line_size;
        Ok(())
    }

    /// Calls `copy` with each group of each line: its place in the buffer, the caller's place,
    /// and its size.
    ///
    /// # Safety
    /// The map has an entry for each line.
    unsafe fn copy_rows(
        &mut self,
        chunk: Range<usize>,
        copy: impl Fn(*mut u8, *mut u8, usize),
    ) -> Result<()> {
        let mut staged = self.buffer[..chunk.len() * self.layout.size()].as_mut_ptr();
        for line in chunk {
            // SAFETY: the caller vouches for the entry.
            let row = unsafe { self.map.row(line) }?;
            for group in &self.groups {
                copy(staged, group.row(row), group.size());
                staged = staged.wrapping_add(group.size());
            }
        }
        Ok(())
    }
}

/// The groups, with those that put every row in one place discarded.
fn without_repeats(groups: &[Group]) -> Vec<Group> {
    let replace = |group: &Group| {
        if group.stride == 0 { Group::discarded(group.scalar, group.width) } else { *group }
    };
    groups.iter().map(replace).collect()
}

//! Block calls: moving a range of lines to or from the caller's arrays.
//!
//! The core uses those arrays as they are where it can. With a map, or with rows that overlap,
//! the lines go through a buffer a chunk at a time. A callback is told of each chunk.

use std::ffi::c_int;
use std::ops::Range;

use super::arguments::Arguments;
use super::file::{File, Mode};
use super::groups::Lines;
use super::request::{Callback, Map, Request};
use super::window::Direction;
use crate::capi::handles::{self, Opening};
use crate::error::{Error, Result};
use crate::gmf::{Header, Keyword, Reader};
use crate::memory;
use crate::rows::{Columns, ColumnsMut, Group, Layout};

/// The packed bytes between two callbacks, and in the buffer that a map goes through.
const CHUNK_BYTES: usize = 4 << 20;

/// What a call passes after the arguments of its [`Request`].
pub(super) struct Passed {
    pub(super) callback: Option<Callback>,
    pub(super) groups: Vec<Group>,
}

/// Carries out a block call whose remaining arguments are variadic.
///
/// # Safety
/// As [`transfer`], and the arguments are those of the request's generation.
pub(super) unsafe fn transfer_listed(request: Request, arguments: &mut Arguments) -> c_int {
    // SAFETY: the caller's promises are passed on.
    unsafe {
        transfer(request, |lines| {
            let callback = request.callback(arguments)?;
            let groups = lines.groups(&request, arguments)?;
            Ok(Passed { callback, groups })
        })
    }
}

/// Carries out a block call, whose arrays `describe` gives.
///
/// # Safety
/// The groups are valid for every row that the range and the map name, the map has an entry for
/// each line, and the callback takes the arguments that came with it.
pub(super) unsafe fn transfer(
    request: Request,
    describe: impl FnOnce(&Lines) -> Result<Passed>,
) -> c_int {
    let Request { handle, direction, .. } = request;

    handles::guard(handle, || {
        let mut block = handles::with(handle, |file| Block::new(file, &request, describe))?;
        let opening = Opening::of(handle);

        let is_one_chunk = block.callback.is_none() && block.is_direct;
        let step = if is_one_chunk { block.rows } else { block.layout.rows_in(CHUNK_BYTES) };

        for start in (0..block.rows).step_by(step) {
            let chunk = start..block.rows.min(start + step);

            // SAFETY: the caller vouches for the groups, the map and the callback.
            unsafe {
                match direction {
                    Direction::Read => {
                        opening.check("a block call")?;
                        handles::with(handle, |file| block.read(file, chunk.clone()))?;
                        block.call_back(chunk);
                    }
                    Direction::Write => {
                        block.call_back(chunk.clone());
                        opening.check("a block call")?;
                        handles::with(handle, |file| block.write(file, chunk))?;
                    }
                }
            }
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
    callback: Option<Callback>,
    /// Whether the core can use the caller's arrays as they are, without `buffer`.
    is_direct: bool,
    buffer: Vec<u8>,
}

impl Block {
    fn new(
        file: &mut File,
        request: &Request,
        describe: impl FnOnce(&Lines) -> Result<Passed>,
    ) -> Result<Self> {
        let keyword = file.keyword(request.keyword)?;
        let (header, range) = lines_asked_for(file, request, keyword)?;
        let rows = (range.end - range.start) as usize;

        let dimension = file.dimension;
        let integer = file.version.integer();
        let stored_with = |real| {
            // libMeshb's block calls give the open-ended keywords two columns.
            if keyword.is_open_ended() {
                return Layout::of([(integer, 2)]);
            }
            header.layout(dimension, integer, real)
        };

        let real = file.version.real();
        let lines = Lines { keyword, layout: stored_with(real), dimension, real, rows };
        let described = describe(&lines).map_err(|error| file.spoil(error.within(keyword)));
        let Passed { callback, mut groups } = described?;

        let map = request.map();
        let mut is_direct = matches!(map, Map::None);
        let mut first = range.start;
        let stored_real = match &mut file.mode {
            Mode::Read(lines) => {
                if let Some(order) = file.orderings.get(&keyword) {
                    groups = reorder(&groups, order);
                }
                is_direct &=
                    !keyword.is_open_ended() && are_disjoint(&without_repeats(&groups), rows);
                lines.reader.real()
            }
            Mode::Write(lines) => {
                first = lines.first_row_for(range)?;
                lines.writer().real()
            }
        };

        Ok(Self {
            keyword,
            first,
            rows,
            layout: Layout::of(groups.iter().map(|group| (group.scalar, group.width))),
            line_size: stored_with(stored_real).size() as u64,
            map,
            callback,
            is_direct,
            groups,
            buffer: Vec::new(),
        })
    }

    /// The handle is free while the callback runs, so that it may call the library.
    ///
    /// # Safety
    /// As [`transfer`].
    unsafe fn call_back(&self, chunk: Range<usize>) {
        if let Some(callback) = &self.callback {
            // SAFETY: the caller vouches for the callback.
            unsafe { callback.call(chunk.start as i64 + 1, chunk.end as i64) };
        }
    }

    /// # Safety
    /// As [`transfer`].
    unsafe fn read(&mut self, file: &mut File, chunk: Range<usize>) -> Result<()> {
        let lines = file.reading()?;
        let reader = &lines.reader;

        let mut staged = chunk.clone();
        if self.is_direct {
            let groups = without_repeats(&self.groups);
            let groups = groups.into_iter().map(|group| group.starting_at(chunk.start));
            // SAFETY: the caller vouches for the rows, and they were found not to overlap.
            let target = unsafe { ColumnsMut::from_raw(groups, chunk.len()) };
            reader.read(self.keyword, self.first + chunk.start as u64, target)?;

            // Of a group with the stride 0, the last row's values stay.
            let has_repeats = self.groups.iter().any(|group| group.stride == 0);
            staged.start = if has_repeats { chunk.end - 1 } else { chunk.end };
        }
        // SAFETY: the caller vouches for the rows.
        unsafe { self.read_staged(reader, staged) }?;

        let end = (self.first + chunk.end as u64) * self.stored_per_line();
        let mut bytes = chunk.len() as u64 * self.line_size;
        if chunk.end == self.rows {
            bytes += reader.text_length(reader.require(self.keyword)?, end)?;
        }

        // Line calls go on from here, as in libMeshb.
        lines.go_to(self.keyword, end);
        file.bytes += bytes;
        Ok(())
    }

    fn stored_per_line(&self) -> u64 {
        if self.keyword.is_open_ended() { 2 } else { 1 }
    }

    /// # Safety
    /// As [`transfer`].
    unsafe fn read_staged(&mut self, reader: &Reader, chunk: Range<usize>) -> Result<()> {
        if chunk.is_empty() {
            return Ok(());
        }

        let keyword = self.keyword;
        let in_file = |error: Error| error.within(keyword).in_file(reader.path());
        let first = (self.first + chunk.start as u64) * self.stored_per_line();

        self.make_room(chunk.len()).map_err(in_file)?;
        let mut target = ColumnsMut::packed(&self.layout, &mut self.buffer);
        if keyword.is_open_ended() {
            let mut values = memory::zeroed::<i64>(2 * chunk.len()).map_err(in_file)?;
            reader.read(keyword, first, ColumnsMut::new().with(&mut values, 1))?;
            let copied = target.copy_from(&Columns::new().with(&values, 2));
            copied.map_err(|fault| in_file(fault.error))?;
        } else {
            reader.read(keyword, first, target)?;
        }

        // SAFETY: the caller vouches for the rows.
        unsafe { self.copy_rows(chunk, Direction::Read) }.map_err(in_file)
    }

    /// # Safety
    /// As [`transfer`].
    unsafe fn write(&mut self, file: &mut File, chunk: Range<usize>) -> Result<()> {
        let lines = file.writing()?;
        // A callback may have begun another keyword.
        lines.current(self.keyword)?;

        let rows = if self.is_direct {
            let groups = self.groups.iter().map(|group| group.starting_at(chunk.start));
            // SAFETY: the caller vouches for the rows.
            unsafe { Columns::from_raw(groups, chunk.len()) }
        } else {
            let room = self.make_room(chunk.len());
            // SAFETY: the caller vouches for the rows.
            let copied =
                room.and_then(|()| unsafe { self.copy_rows(chunk.clone(), Direction::Write) });
            copied.map_err(|error| lines.spoil(error.within(self.keyword)))?;
            Columns::packed(&self.layout, &self.buffer)
        };

        let writer = lines.flushed()?;
        let text_before = writer.text_length();
        writer.pair_open_ended_columns();
        writer.write_at(self.first + chunk.start as u64, rows)?;

        let text = writer.text_length() - text_before;
        file.bytes += text + chunk.len() as u64 * self.line_size;
        Ok(())
    }

    /// Makes the buffer as long as this many lines.
    fn make_room(&mut self, rows: usize) -> Result<()> {
        memory::resize(&mut self.buffer, rows * self.layout.size(), 0)
    }

    /// Copies each group of each line: from the buffer to the caller in a read, and else back.
    ///
    /// # Safety
    /// As [`transfer`].
    unsafe fn copy_rows(&mut self, chunk: Range<usize>, direction: Direction) -> Result<()> {
        let mut staged = self.buffer[..chunk.len() * self.layout.size()].as_mut_ptr();

        for line in chunk {
            // SAFETY: the caller vouches for the entry.
            let row = unsafe { self.map.row(line) }?;

            for group in &self.groups {
                let place = group.first.wrapping_offset(group.stride.wrapping_mul(row));
                // SAFETY: the buffer holds these lines, and the caller vouches for the place.
                unsafe {
                    match direction {
                        Direction::Read => place.copy_from(staged, group.size()),
                        Direction::Write => staged.copy_from(place, group.size()),
                    }
                }
                staged = staged.wrapping_add(group.size());
            }
        }
        Ok(())
    }
}

/// The header of the keyword whose lines a call moves, and those lines, counted from 0.
///
/// A call that libMeshb refuses too does no harm there, so it must not spoil the file here.
/// Programs write every kind of element, also those that their mesh has none of.
fn lines_asked_for(
    file: &mut File,
    request: &Request,
    keyword: Keyword,
) -> Result<(Header, Range<u64>)> {
    let path = file.path().to_owned();
    let misuse = |error: Error| error.within(keyword).in_file(&path);

    let mut is_untouched = false;
    if request.direction == Direction::Read {
        file.reading()?;
    } else {
        let lines = file.writing()?;
        if lines.header(keyword).is_none() && !request.is_empty() {
            return Err(misuse(Error::usage("GmfSetKwd must come before its lines are written")));
        }
        is_untouched = lines.is_untouched(keyword)?;
    }

    let named = file.require(keyword)?.clone();
    if !keyword.has_count() || keyword.has_string() {
        return Err(misuse(Error::usage("this keyword takes line calls only")));
    }
    let range = request.rows(named.rows, is_untouched).map_err(misuse)?;

    match &mut file.mode {
        Mode::Read(_) => Ok((named, range)),
        Mode::Write(lines) => Ok((lines.current(keyword)?, range)),
    }
}

/// The groups column by column, with node `i` of the file in the caller's place `order[i]`.
fn reorder(groups: &[Group], order: &[usize]) -> Vec<Group> {
    let columns: Vec<Group> = groups.iter().flat_map(Group::single_columns).collect();

    // The reference comes after the nodes, and keeps its place.
    let place = |column: usize| order.get(column).copied().unwrap_or(column);
    (0..columns.len()).map(|column| columns[place(column)]).collect()
}

/// The groups, with those that put every row in one place discarded.
fn without_repeats(groups: &[Group]) -> Vec<Group> {
    let replace = |group: &Group| {
        if group.stride == 0 { Group::discarded(group.scalar, group.width) } else { *group }
    };
    groups.iter().map(replace).collect()
}

/// Whether no row shares memory with another, so that threads may fill them in any order.
fn are_disjoint(groups: &[Group], rows: usize) -> bool {
    if rows == 1 {
        return true;
    }

    let extent = |group: &Group| {
        let first = group.first.addr();
        let last = group.row(rows - 1).addr();
        first.min(last)..first.max(last).saturating_add(group.size())
    };
    let mut groups: Vec<&Group> = groups.iter().filter(|group| !group.first.is_null()).collect();
    groups.sort_unstable_by_key(|group| extent(group).start);

    // Groups whose extents meet must be the fields of one array of structures.
    let mut array = 0..0;
    let mut stride = 0;
    for group in groups {
        let extent = extent(group);
        if extent.start >= array.end {
            array.start = extent.start;
            stride = group.stride;
        }
        array.end = array.end.max(extent.end);

        let end_in_structure = extent.start - array.start + group.size();
        if group.stride != stride || end_in_structure > stride.unsigned_abs() {
            return false;
        }
    }
    true
}

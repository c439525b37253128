//! Reading a binary file.
//!
//! `find_facets` walks the headers and checks their counts against the size. Threads then decode
//! the facets in batches, which go to the `Merger` in order.

use std::ops::Range;

use super::contents::{Contents, Solid};
use super::layout::{self, ATTRIBUTES, CORNERS, Corners, FACET_BYTES, HEADER_BYTES, TITLE_BYTES};
use super::merge::Merger;
use super::name::trimmed;
use super::resaved::refuse_resaved;
use crate::error::{Error, Result};
use crate::io::{Source, parallel};
use crate::rows::sized;
use crate::{memory, text};

/// What a thread takes at a time.
const JOB_BYTES: usize = 2048 * FACET_BYTES;

/// How much is looked at of what follows the last facet.
const TAIL_BYTES: u64 = 512;

/// The decoded facets of one job.
#[derive(Default)]
struct Batch {
    bytes: Vec<u8>,
    triangles: Vec<Corners>,
    has_attributes: bool,
}

pub(super) fn read(source: &Source) -> Result<Contents> {
    refuse_resaved(source)?;

    let head = source.head(HEADER_BYTES)?;
    let runs = find_facets(source).map_err(|error| explained(error, &head))?;

    let mut jobs = Vec::new();
    for run in &runs {
        let starts = run.clone().step_by(JOB_BYTES);
        memory::extend(
            &mut jobs,
            starts.map(|start| start..run.end.min(start + JOB_BYTES as u64)),
        )?;
    }
    let count: u64 = runs.iter().map(|run| (run.end - run.start) / FACET_BYTES as u64).sum();

    let mut merger = Merger::expecting(usize::try_from(count).unwrap_or(usize::MAX))?;
    let mut has_attributes = false;
    parallel::in_order(
        jobs.into_iter(),
        |batch: &mut Batch, job| batch.decode(source, job),
        |batch| {
            has_attributes |= batch.has_attributes;
            merger.add(&batch.triangles)
        },
    )?;

    let solid = Solid { name: String::new(), triangles: 0..merger.triangles.len() };
    Ok(Contents {
        vertices: merger.vertices,
        triangles: merger.triangles,
        solids: vec![solid],
        title: title(&head[..TITLE_BYTES]),
        has_attributes,
        blemish: None,
    })
}

impl Batch {
    fn decode(&mut self, source: &Source, job: Range<u64>) -> Result<()> {
        let bytes = sized(&mut self.bytes, (job.end - job.start) as usize)?;
        source.read_at(job.start, bytes)?;
        let (facets, _) = bytes.as_chunks::<FACET_BYTES>();

        self.has_attributes = facets.iter().any(|facet| facet[ATTRIBUTES] != [0, 0]);
        self.triangles.clear();
        memory::extend(&mut self.triangles, facets.iter().map(corners))
    }
}

fn corners(facet: &[u8; FACET_BYTES]) -> Corners {
    let (words, _) = facet[CORNERS].as_chunks();

    let mut corners = Corners::default();
    for (coordinate, &word) in corners.as_flattened_mut().iter_mut().zip(words) {
        *coordinate = f32::from_le_bytes(word).into();
    }
    corners
}

/// C programs end the title with a NUL, and many leave what was in memory after it.
fn title(bytes: &[u8]) -> String {
    let end = memchr::memchr(0, bytes).unwrap_or(bytes.len());
    text::decode(trimmed(&bytes[..end])).replace(char::is_control, " ")
}

/// The bytes of each run of facets. There is one as a rule, but Gmsh writes a header and a run for
/// each surface when it is asked for several solids.
fn find_facets(source: &Source) -> Result<Vec<Range<u64>>> {
    let mut runs = Vec::new();
    let mut offset = 0;
    let mut next = source.head(HEADER_BYTES)?;

    loop {
        let run = run_after(source, offset, &next)?;
        memory::push(&mut runs, run.clone())?;

        offset = run.end;
        let remaining = source.len() - offset;
        next.resize(remaining.min(TAIL_BYTES) as usize, 0);
        source.read_at(offset, &mut next)?;

        if is_padding(&next) {
            return Ok(runs);
        }
        if !layout::fills(&next, remaining) && !is_gmsh_header(&next) {
            check_tail(source, run)?;
            return Ok(runs);
        }
    }
}

/// The facets that `header`, which lies at `offset`, announces.
fn run_after(source: &Source, offset: u64, header: &[u8]) -> Result<Range<u64>> {
    let cut_short = |cause| {
        let error = Error::damaged(format_args!("the file is cut short: {cause}"));
        source.at_byte(source.len(), error)
    };

    let Some(count) = layout::count(header) else {
        return Err(cut_short(format!("the header of binary STL takes {HEADER_BYTES} bytes")));
    };
    let start = offset + HEADER_BYTES as u64;

    let stored = (source.len() - start) / FACET_BYTES as u64;
    if stored < count {
        return Err(cut_short(format!("its count is {count} triangles, but it holds {stored}")));
    }
    Ok(start..start + count * FACET_BYTES as u64)
}

/// Whether `tail` is one byte repeated, or plain text. Neither can be facets.
fn is_padding(tail: &[u8]) -> bool {
    let is_plain = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    tail.iter().all(|&byte| byte == tail[0]) || tail.iter().all(is_plain)
}

/// Whether `bytes` begin with a whole header whose title is a name, filled up with NULs.
fn is_gmsh_header(bytes: &[u8]) -> bool {
    if bytes.len() < HEADER_BYTES {
        return false;
    }

    let title = &bytes[..TITLE_BYTES];
    let Some(length @ 1..) = title.iter().position(|&byte| byte < b' ') else { return false };
    title[length..].iter().all(|&byte| byte == 0)
}

/// Refuses the bytes after the `last` run where passing over them may lose triangles. VTK and
/// ADMesh go by the size and Gmsh by the count, so they disagree on such a file.
fn check_tail(source: &Source, last: Range<u64>) -> Result<()> {
    let length = source.len() - last.end;
    let is_whole_facets = length.is_multiple_of(FACET_BYTES as u64);
    let outweighs_facets = length >= FACET_BYTES as u64 && length > last.end - last.start;
    if !is_whole_facets && !outweighs_facets {
        return Ok(());
    }

    let count = (last.end - last.start) / FACET_BYTES as u64;
    let error = Error::damaged(format_args!(
        "its count is {count} triangles, but {length} more bytes follow, which may be triangles too"
    ));
    Err(source.at_byte(last.end, error))
}

/// Adds what the file seems to be, since anything that is not text is tried as binary STL.
fn explained(error: Error, head: &[u8]) -> Error {
    // A blank title is ordinary.
    if trimmed(head).is_empty() {
        return error;
    }

    match text::foreign_content(head) {
        Some(what) => error.noting(format_args!("it seems to be {what}")),
        None => error,
    }
}

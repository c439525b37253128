//! Keywords that a file has more than once.
//!
//! To libMeshb the last one counts. But meshio writes a section for each of its blocks, so a file
//! that is read whole has them joined wherever that cannot change what an index means.

use std::collections::BTreeMap;

use super::section::{Link, Placement};
use super::{Header, Keyword, Reader, Section};
use crate::error::{Place, Result};
use crate::rows::ColumnsMut;
use crate::{Blemish, Encoding, memory};

const CHUNK_VALUES: usize = 1 << 16;

impl Reader {
    /// Leaves the earlier sections out, and says so.
    pub(super) fn keep_last_of_repeats(&mut self) {
        let mut names = Vec::new();
        let mut first_offset = None;

        for section in std::mem::take(&mut self.contents.earlier) {
            let keyword = section.header.keyword;
            self.contents.skip(replaced(keyword));

            // This one holds for the reals up to the next, so none is in vain.
            if keyword != Keyword::FloatingPointPrecision && !names.contains(&keyword.name()) {
                names.push(keyword.name());
                first_offset.get_or_insert(section.start.offset);
            }
        }

        if let Some(offset) = first_offset {
            let blemish = Blemish::leaving_out(format_args!(
                "the file repeats {}, and as in libMeshb only the last counts; \
                 `meshport convert` joins such sections",
                names.join(", ")
            ));
            self.forgive(offset, blemish);
        }
    }

    /// Makes one section of all that have the same keyword. `mesh` is that of a solution file.
    pub(super) fn join_repeats(&mut self, mesh: Option<&Self>) -> Result<()> {
        if self.contents.earlier.is_empty() {
            return Ok(());
        }

        let mut repeats = BTreeMap::<Keyword, Vec<Section>>::new();
        for section in std::mem::take(&mut self.contents.earlier) {
            memory::push(repeats.entry(section.header.keyword).or_default(), section)?;
        }
        for (&keyword, pieces) in &mut repeats {
            memory::push(pieces, self.require(keyword)?.clone())?;
        }
        let fresh_start = self.fresh_start(&repeats)?;

        // A solution goes by the joined count of its vertices or elements.
        let mut repeats: Vec<_> = repeats.into_iter().collect();
        repeats.sort_by_key(|(keyword, _)| keyword.is_solution());

        for (keyword, mut pieces) in repeats {
            let is_stale = |piece: &Section| piece.start.offset < fresh_start;
            let stale = pieces.partition_point(is_stale);
            if stale > 0 && stale < pieces.len() && !keyword.has_string() {
                self.leave_out(keyword);
                pieces.drain(..stale);
            }

            let section = self.joined(pieces, mesh)?;
            self.contents.sections.retain(|other| other.header.keyword != keyword);
            self.contents.sections.push(section);
        }

        // In a binary file End has no offset.
        let place =
            |section: &Section| (section.header.keyword == Keyword::End, section.start.offset);
        self.contents.sections.sort_by_key(place);
        Ok(())
    }

    /// The offset of the last `Vertices` if they may be all that the elements mean, and else 0.
    /// The file may then be two meshes, or one whose vertices were written again.
    fn fresh_start(&self, repeats: &BTreeMap<Keyword, Vec<Section>>) -> Result<u64> {
        let Some([.., last]) = repeats.get(&Keyword::Vertices).map(Vec::as_slice) else {
            return Ok(0);
        };

        let lone = self.sections().iter();
        let lone = lone.filter(|section| !repeats.contains_key(&section.header.keyword));
        let all = lone.chain(repeats.values().flatten());
        let mut elements =
            memory::collect(all.filter(|section| section.header.keyword.element().is_some()))?;
        if elements.is_empty() {
            return Ok(0);
        }

        // Elements before the last vertices may belong to a mesh of their own.
        let follows = |section: &&Section| section.start.offset > last.start.offset;
        if elements.iter().any(follows) {
            elements.retain(follows);
        }

        for section in elements {
            if self.highest_node(section)? > last.header.rows as i64 {
                return Ok(0);
            }
        }
        Ok(last.start.offset)
    }

    fn highest_node(&self, elements: &Section) -> Result<i64> {
        let width = elements.width() - 1;
        let step = CHUNK_VALUES / width;
        let mut nodes: Vec<i64> = Vec::new();
        let mut highest = 0;

        for first in (0..elements.stored_rows).step_by(step) {
            let rows = (elements.stored_rows - first).min(step as u64) as usize;
            memory::resize(&mut nodes, rows * width, 0)?;

            self.read_section(elements, first, ColumnsMut::new().with(&mut nodes, width).skip(1))?;
            highest = nodes.iter().copied().fold(highest, i64::max);
        }
        Ok(highest)
    }

    /// One section for all pieces of a keyword, or the last if they cannot be joined.
    fn joined(&mut self, mut pieces: Vec<Section>, mesh: Option<&Self>) -> Result<Section> {
        let keyword = pieces[0].header.keyword;
        if pieces.len() > 1 && pieces[pieces.len() - 1].header.rows == 0 {
            pieces.pop();
        }
        if pieces.len() == 1 {
            return Ok(pieces.remove(0));
        }

        let first = &pieces[0].header;
        if keyword.is_solution() && self.are_further_fields(&pieces, mesh) {
            let mut header = first.clone();
            let fields = pieces.iter().flat_map(|piece| &piece.header.fields);
            header.fields = memory::collect(fields.copied())?;

            if header.check(self.dimension()).is_ok() {
                return self.combined(header, pieces[0].clone(), Placement::SideBySide(pieces));
            }
        } else if is_list(keyword) && pieces.iter().all(|piece| continues(piece, first)) {
            return self.chained(pieces);
        }

        let last = pieces.pop().expect("there are several");
        if !pieces.iter().all(|piece| self.have_equal_values(piece, &last)) {
            self.leave_out(keyword);
        }
        Ok(last)
    }

    /// Whether each piece of a solution has a row for every vertex or element.
    fn are_further_fields(&mut self, pieces: &[Section], mesh: Option<&Self>) -> bool {
        let first = &pieces[0].header;
        let mut headers = pieces.iter().map(|piece| &piece.header);
        let is_as_long =
            |header: &Header| header.rows == first.rows && header.high_order == first.high_order;
        if !headers.clone().all(is_as_long) {
            return false;
        }

        let support = first.keyword.support();
        let count = support.map_or(0, |support| mesh.unwrap_or(self).count(support));
        if count > 0 {
            return count == first.rows;
        }
        if headers.any(|header| header.fields != first.fields) {
            return true;
        }

        // Without the mesh this is a guess. Files repeat elements far more often than vertices.
        let is_on_vertices = support == Some(Keyword::Vertices);
        let blemish = Blemish::harmless(format_args!(
            "{} comes {} times, which without the mesh are taken for further {}",
            first.keyword,
            pieces.len(),
            if is_on_vertices { "fields" } else { "rows" }
        ));
        self.forgive(pieces[1].start.offset, blemish);
        is_on_vertices
    }

    fn chained(&self, pieces: Vec<Section>) -> Result<Section> {
        let first = pieces[0].clone();
        let mut header = Header { rows: 0, ..first.header.clone() };
        let mut stored_rows = 0;

        let mut links = memory::with_capacity(pieces.len())?;
        for section in pieces {
            let first_row = stored_rows;
            header.rows += section.header.rows;
            stored_rows += section.stored_rows;
            links.push(Link { first_row, section });
        }

        Ok(Section { stored_rows, ..self.combined(header, first, Placement::Chained(links))? })
    }

    /// A section that stands where the first of its pieces does.
    fn combined(&self, header: Header, first: Section, placement: Placement) -> Result<Section> {
        let section = self.contents.section(header, first.start, self.real())?;
        let Section { length, stored_rows, .. } = first;

        Ok(Section { placement, length, stored_rows, ..section })
    }

    /// Whether two small sections say the same.
    fn have_equal_values(&self, one: &Section, other: &Section) -> bool {
        let values = |section: &Section| {
            let length = section.stored_rows.checked_mul(section.width() as u64)?;
            if length == 0 || length > CHUNK_VALUES as u64 {
                return None;
            }

            let mut values = memory::zeroed::<f64>(length as usize).ok()?;
            let target = ColumnsMut::new().with(&mut values, section.width());
            self.read_section(section, 0, target).ok()?;
            Some(values)
        };

        if one.header.keyword.has_string() {
            return self.encoding() == Encoding::Text && one.strings == other.strings;
        }
        one.header == other.header && values(one).is_some_and(|own| Some(own) == values(other))
    }

    fn leave_out(&mut self, keyword: Keyword) {
        let what = replaced(keyword);

        if keyword.holds_cells() && !self.contents.skipped_cells.contains(&what) {
            self.contents.skipped_cells.push(what.clone());
        }
        self.contents.skip(what);
    }

    /// Notes a blemish at an offset.
    pub(super) fn forgive(&mut self, offset: u64, blemish: Blemish) {
        let located = self.locate(offset, blemish.warning().clone());
        let place = located.place().unwrap_or(Place::Byte(offset));

        self.contents.blemishes.push(blemish.in_file(self.source.path()).at(place));
    }
}

fn replaced(keyword: Keyword) -> String {
    format!("an earlier {keyword}, which a later one replaces")
}

/// Whether more rows can follow a keyword's own. The others hold one value, or one whole table.
fn is_list(keyword: Keyword) -> bool {
    let name = keyword.name();
    let is_table = name.ends_with("Ordering") || name.ends_with("NodesPositions");

    keyword.has_count() && !keyword.has_implied_count() && !is_table && keyword != Keyword::ByteFlow
}

/// Whether a piece has just its rows, and they are like those of the first.
fn continues(piece: &Section, first: &Header) -> bool {
    let header = &piece.header;
    let is_alike = header.fields == first.fields && header.high_order == first.high_order;

    // The rows of extra vertices have no one length, so their values are counted.
    is_alike && (piece.stored_rows == header.rows || header.keyword.is_open_ended())
}

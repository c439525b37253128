//! `View`: which data sections belong to one field, over all of its time steps.
//!
//! A name does not settle that. Solvers split a field into a section for each partition or type of
//! element, and they also give two fields one name, or none. So sections of one name and step are
//! parts of one field unless their rows contradict that.

use std::collections::{BTreeMap, HashMap};
use std::hash::{DefaultHasher, Hasher};
use std::ops::RangeInclusive;

use super::model::{DataHeader, DataKind};
use super::reader::Reader;
use super::sections_by_name::Sections;
use crate::error::{ErrorKind, Result};
use crate::memory;

/// One field, which Gmsh calls a view.
#[derive(Default)]
pub(super) struct View {
    /// In ascending order; never empty.
    pub(super) steps: Vec<Sections>,
}

/// What the sections of one field share.
fn identity(header: &DataHeader) -> (&str, DataKind, usize) {
    (header.name(), header.kind, header.components)
}

/// The latest of several fields of one name that has a row for some tag.
#[derive(Clone, Copy)]
struct Holder {
    rank: usize,
    hash_of_values: u64,
}

impl Reader {
    /// The fields that have a time step, with that step alone; or all, with all their steps. They
    /// come in order of appearance.
    pub(super) fn views(&self, step: Option<i32>) -> Result<Vec<View>> {
        let data = &self.contents.data;
        let header = |&index: &usize| &data[index].header;
        let key = |index: &usize| (identity(header(index)), header(index).step);

        let is_wanted = |index: &usize| step.is_none_or(|step| header(index).step == step);
        let mut order = memory::collect((0..data.len()).filter(is_wanted))?;
        order.sort_unstable_by_key(|index| (key(index), *index));

        let mut views = Vec::new();
        for namesakes in order.chunk_by(|one, other| key(one).0 == key(other).0) {
            let first = views.len();

            // The second field of a name at one step goes on in the second at the next.
            for at_step in namesakes.chunk_by(|one, other| key(one) == key(other)) {
                for (rank, sections) in self.tell_apart(at_step)?.into_iter().enumerate() {
                    if first + rank == views.len() {
                        memory::push(&mut views, View::default())?;
                    }
                    memory::push(&mut views[first + rank].steps, sections)?;
                }
            }
        }

        views.sort_by_cached_key(|view| view.steps.iter().map(Sections::first).min());
        Ok(views)
    }

    /// Sorts the sections of one name and step into fields.
    fn tell_apart(&self, indices: &[usize]) -> Result<Vec<Sections>> {
        let data = &self.contents.data;

        // Partitions share the nodes between them, so only those of one partition are compared.
        let mut partitions = BTreeMap::<i32, Vec<usize>>::new();
        for &index in indices {
            let partition = data[index].header.other_integers.first().copied().unwrap_or(0);
            memory::push(memory::tree_entry(&mut partitions, partition)?.or_default(), index)?;
        }

        let mut ranked = Vec::new();
        for members in partitions.into_values() {
            let ranks = match self.ranks(&members) {
                // Whoever reads the values will meet this fault again.
                Err(error) if error.kind() != ErrorKind::Limit => memory::zeroed(members.len())?,
                outcome => outcome?,
            };
            memory::extend(&mut ranked, ranks.into_iter().zip(members))?;
        }
        ranked.sort_unstable();

        let mut fields = Vec::new();
        for members in ranked.chunk_by(|one, other| one.0 == other.0) {
            let mut sections = Sections::default();
            for &(_, index) in members {
                sections.add(index, &data[index])?;
            }
            memory::push(&mut fields, sections)?;
        }
        Ok(fields)
    }

    /// For each section, the number of its field among those of its name.
    fn ranks(&self, indices: &[usize]) -> Result<Vec<usize>> {
        if indices.len() == 1 || self.have_separate_ranges(indices)? {
            return memory::zeroed(indices.len());
        }

        let mut holders = HashMap::<i64, Holder>::new();
        let mut ranks = Vec::new();

        for &index in indices {
            let rows = self.hashes_of_rows(index)?;
            let rank = rank_of(&rows, &holders);

            for (tag, hash_of_values) in rows {
                memory::entry(&mut holders, tag)?.insert_entry(Holder { rank, hash_of_values });
            }
            memory::push(&mut ranks, rank)?;
        }
        Ok(ranks)
    }

    /// Whether no section's tags lie among another's. That is the usual case, and needs no value.
    fn have_separate_ranges(&self, indices: &[usize]) -> Result<bool> {
        let mut ranges = Vec::<RangeInclusive<i64>>::new();

        for &index in indices {
            let tags = self.data_tags(index)?;
            if let Some((&least, &greatest)) = tags.iter().min().zip(tags.iter().max()) {
                memory::push(&mut ranges, least..=greatest)?;
            }
        }

        ranges.sort_unstable_by_key(|range| *range.start());
        Ok(ranges.windows(2).all(|pair| pair[0].end() < pair[1].start()))
    }

    /// Each row's tag, and a hash of its values.
    fn hashes_of_rows(&self, index: usize) -> Result<Vec<(i64, u64)>> {
        let mut hashes = Vec::new();

        self.each_data_row(index, |row| {
            let mut hasher = DefaultHasher::new();
            for value in row.values {
                hasher.write_u64(value.to_bits());
            }
            memory::push(&mut hashes, (row.tag, hasher.finish()))
        })?;
        Ok(hashes)
    }
}

/// A section goes on with the latest field that it touches if it agrees with that and adds to it,
/// as the parts of a parallel solver do. Otherwise it belongs to the next.
fn rank_of(rows: &[(i64, u64)], holders: &HashMap<i64, Holder>) -> usize {
    let touched = rows.iter().filter_map(|(tag, _)| holders.get(tag));
    let Some(latest) = touched.map(|holder| holder.rank).max() else { return 0 };

    let mut agrees = true;
    let mut adds = false;
    for (tag, hash) in rows {
        match holders.get(tag) {
            Some(holder) if holder.rank == latest => agrees &= holder.hash_of_values == *hash,
            _ => adds = true,
        }
    }

    if agrees && adds { latest } else { latest + 1 }
}

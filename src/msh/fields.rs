//! A field by name and step, put together from its data sections.

use std::collections::BTreeMap;

use super::copies::TryClone;
use super::numbering::Numbering;
use super::{Data, DataHeader, DataKind, Elements, Reader};
use crate::error::{Error, Result};
use crate::memory;

/// Values read at a time.
const CHUNK_VALUES: usize = 1 << 20;

/// One time step of a field. Its values may be spread over several sections.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Field {
    /// The header of its first section.
    pub header: DataHeader,
    sections: Vec<usize>,
    rows: u64,
}

impl Field {
    /// How many nodes or elements it has values for.
    pub fn rows(&self) -> u64 {
        self.rows
    }
}

impl Reader {
    /// Every field at a time step, or each at its last, in order of appearance.
    pub fn fields(&self, step: Option<i32>) -> Vec<Field> {
        memory::or_panic(self.try_fields(step))
    }

    pub(crate) fn try_fields(&self, step: Option<i32>) -> Result<Vec<Field>> {
        let is_wanted =
            |&at: &usize| step.is_none_or(|step| self.contents.data[at].header.step == step);
        self.naming_file(|| self.fields_in((0..self.contents.data.len()).filter(is_wanted)))
    }

    fn fields_in(&self, sections: impl Iterator<Item = usize>) -> Result<Vec<Field>> {
        let mut fields = Vec::<Field>::new();
        let mut places = BTreeMap::new();
        for section in sections {
            let data = &self.contents.data[section];
            let header = &data.header;
            let rows = data.rows();
            let new =
                || header.try_clone().map(|header| Field { header, sections: vec![section], rows });

            let key = (header.name(), header.kind, header.components);
            let place = *memory::tree_entry(&mut places, key)?.or_insert(fields.len());
            match fields.get_mut(place) {
                None => memory::push(&mut fields, new()?)?,
                Some(field) if field.header.step < header.step => *field = new()?,
                Some(field) if field.header.step == header.step => {
                    memory::push(&mut field.sections, section)?;
                    field.rows += rows;
                }
                Some(_) => {}
            }
        }
        Ok(fields)
    }

    /// The field with this name at a time step, or at its last.
    pub fn field(&self, name: &str, step: Option<i32>) -> Result<Field> {
        let steps = step.map_or(i32::MIN..=i32::MAX, |step| step..=step);
        let found = self.lookup()?.sections.get(name).and_then(|all| all.range(steps).next_back());
        let sections = found.into_iter().flat_map(|(_, sections)| sections.iter().copied());

        let fields = self.naming_file(|| self.fields_in(sections))?;
        fields.into_iter().next().ok_or_else(|| {
            let when = step.map_or(String::new(), |step| format!(" at step {step}"));
            Error::absent(format_args!("there is no field {name:?}{when}")).in_file(self.path())
        })
    }

    /// A node field's values, node by node in order of tag. A node that it does not cover gets
    /// NaN. In a file without nodes, the tags that the field names stand for them.
    pub fn node_values(&self, field: &Field) -> Result<Vec<f64>> {
        if field.header.kind != DataKind::Node {
            return Err(self.about(field, Error::usage("it is not given on nodes")));
        }
        let own;
        let numbering = if self.node_count() > 0 {
            self.numbering()?
        } else {
            let mut tags = Vec::new();
            self.each_chunk(field, |data| memory::extend_from_slice(&mut tags, &data.tags))?;
            tags.sort_unstable();
            tags.dedup();
            own = self.naming_file(|| Numbering::new(tags, "node"))?;
            &own
        };
        // Gmsh saves the data of nodes that it leaves out for being in no group.
        self.collect(field, numbering.len(), 1, |tag| numbering.index(tag))
            .map(|(values, _)| values)
    }

    fn about(&self, field: &Field, error: Error) -> Error {
        error
            .within(format_args!("${} {:?}", field.header.kind.name(), field.header.name()))
            .in_file(self.path())
    }

    fn each_chunk(&self, field: &Field, mut visit: impl FnMut(&Data) -> Result<()>) -> Result<()> {
        let step = (CHUNK_VALUES / field.header.components).max(1);
        for &section in &field.sections {
            for first in (0..self.data_section(section)?.1).step_by(step) {
                visit(&self.read_data(section, first, step as u64)?)
                    .map_err(|error| self.about(field, error))?;
            }
        }
        Ok(())
    }

    /// The values of `rows` rows that cover `nodes` nodes each. `place` gives a tag's row. Also
    /// returns how many of the field's rows found a place.
    fn collect(
        &self,
        field: &Field,
        rows: usize,
        nodes: usize,
        place: impl Fn(i64) -> Option<usize>,
    ) -> Result<(Vec<f64>, u64)> {
        let components = field.header.components;
        let width = nodes * components;
        let mut all =
            memory::zeroed(rows.saturating_mul(width)).map_err(|error| self.about(field, error))?;
        all.fill(f64::NAN);
        let mut placed = 0;
        self.each_chunk(field, |data| {
            let mut rest = &data.values[..];
            for (row, &tag) in data.tags.iter().enumerate() {
                let (given, values) =
                    (data.node_counts.get(row).map_or(1, |&count| count as usize), rest);
                rest = &rest[given * components..];
                match place(tag) {
                    Some(place) if given == nodes => {
                        all[place * width..][..width].copy_from_slice(&values[..width]);
                        placed += 1;
                    }
                    Some(_) => {
                        return Err(Error::unsupported(format_args!(
                            "element {tag} has {nodes} nodes but values at {given}"
                        )));
                    }
                    None => {}
                }
            }
            Ok(())
        })?;
        Ok((all, placed))
    }
}

impl Elements<'_> {
    /// The values of a field on elements, or on their nodes, element by element. One that the
    /// field does not cover gets NaN.
    pub fn values(&self, field: &Field) -> Result<Vec<f64>> {
        self.covered_values(field).map(|(values, _)| values)
    }

    /// The values, and how many elements the field covers.
    pub(crate) fn covered_values(&self, field: &Field) -> Result<(Vec<f64>, u64)> {
        let reader = self.reader;
        let nodes = match field.header.kind {
            DataKind::Node => return Err(reader.about(field, Error::usage("it is given on nodes"))),
            DataKind::Element => 1,
            DataKind::ElementNode => self.blocks.first().map_or(1, |block| block.header.nodes),
        };

        // Data may name a repeated element by any of its tags.
        let total = self
            .blocks
            .iter()
            .map(|block| block.table.rows as usize * block.tag_columns.len())
            .sum();
        let mut tags = reader.naming_file(|| memory::with_capacity(total))?;
        let mut rows = reader.naming_file(|| memory::with_capacity(total))?;
        let mut start = 0;
        for block in &self.blocks {
            let count = block.table.rows as usize;
            for repeat in 0..block.tag_columns.len() {
                tags.extend(reader.to_vec::<i64>(
                    "$Elements",
                    [block.tags(repeat)],
                    0,
                    count,
                    1,
                )?);
                rows.extend(start..start + count);
            }
            start += count;
        }
        let numbering = Numbering::new(tags, "element")
            .map_err(|error| error.within("$Elements").in_file(reader.path()))?;
        reader.collect(field, start, nodes, |tag| {
            numbering.index(tag).map(|index| rows[numbering.row(index)])
        })
    }
}

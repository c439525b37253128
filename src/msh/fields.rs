//! `Field`: one time step of a named field, put together from its data sections.
//!
//! A section lists its rows by tag, in any order, and may cover only part of the mesh. The rows
//! are read in chunks, and each is put where the caller has that node or element.

use std::collections::BTreeMap;

use super::copies::TryClone;
use super::elements::Elements;
use super::model::{Data, DataHeader, DataKind};
use super::numbering::Numbering;
use super::reader::Reader;
use super::stored::StoredData;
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
    fn starting_with(section: usize, data: &StoredData) -> Result<Self> {
        let header = data.header.try_clone()?;
        Ok(Self { header, sections: vec![section], rows: data.rows() })
    }

    /// How many nodes or elements it has values for.
    pub fn rows(&self) -> u64 {
        self.rows
    }
}

/// A field's values in the caller's order.
pub(crate) struct Arranged {
    pub(crate) values: Vec<f64>,
    /// How many of the field's rows are among those values.
    pub(crate) placed: u64,
}

impl Reader {
    /// Every field at a time step, or each at its last, in order of appearance.
    pub fn fields(&self, step: Option<i32>) -> Vec<Field> {
        memory::or_panic(self.try_fields(step))
    }

    pub(crate) fn try_fields(&self, step: Option<i32>) -> Result<Vec<Field>> {
        let data = &self.contents.data;
        let is_wanted =
            |&section: &usize| step.is_none_or(|step| data[section].header.step == step);

        self.naming_file(|| self.fields_in((0..data.len()).filter(is_wanted)))
    }

    /// The field with this name at a time step, or at its last.
    pub fn field(&self, name: &str, step: Option<i32>) -> Result<Field> {
        let sections = self.lookup()?.sections_of(name, step);
        let fields = self.naming_file(|| self.fields_in(sections.iter().copied()))?;

        let Some(field) = fields.into_iter().next() else {
            let when = step.map_or(String::new(), |step| format!(" at step {step}"));
            let error = Error::absent(format_args!("there is no field {name:?}{when}"));
            return Err(error.in_file(self.path()));
        };
        Ok(field)
    }

    /// The fields that these sections make up, each at the last step among them.
    fn fields_in(&self, sections: impl Iterator<Item = usize>) -> Result<Vec<Field>> {
        let mut fields = Vec::<Field>::new();
        let mut places = BTreeMap::new();

        for section in sections {
            let data = &self.contents.data[section];
            let header = &data.header;

            // Sections of one name may differ in kind or width, and are then different fields.
            let key = (header.name(), header.kind, header.components);
            let place = *memory::tree_entry(&mut places, key)?.or_insert(fields.len());
            let Some(field) = fields.get_mut(place) else {
                memory::push(&mut fields, Field::starting_with(section, data)?)?;
                continue;
            };

            if header.step > field.header.step {
                *field = Field::starting_with(section, data)?;
            } else if header.step == field.header.step {
                memory::push(&mut field.sections, section)?;
                field.rows += data.rows();
            }
        }
        Ok(fields)
    }

    /// A node field's values, node by node in order of tag. A node that it does not cover gets
    /// NaN. In a file without nodes, the tags that the field names stand for them.
    pub fn node_values(&self, field: &Field) -> Result<Vec<f64>> {
        Ok(self.arrange_on_nodes(field)?.values)
    }

    pub(crate) fn arrange_on_nodes(&self, field: &Field) -> Result<Arranged> {
        if field.header.kind != DataKind::Node {
            return Err(self.about(field, Error::usage("it is not given on nodes")));
        }

        let has_nodes = self.node_count() > 0;
        let numbering = if has_nodes { self.numbering()? } else { &self.number_own_tags(field)? };

        // An unknown tag is no fault: Gmsh saves the data of nodes that it leaves out for being
        // in no group.
        self.arrange(field, numbering.len(), 1, |tag| numbering.index(tag))
    }

    fn number_own_tags(&self, field: &Field) -> Result<Numbering> {
        let mut tags = Vec::new();
        self.each_chunk(field, |data| memory::extend_from_slice(&mut tags, &data.tags))?;

        // A node between partitions may be in several of the field's sections.
        tags.sort_unstable();
        tags.dedup();
        self.naming_file(|| Numbering::new(tags, "node"))
    }

    fn about(&self, field: &Field, error: Error) -> Error {
        self.in_section(&field.header.title(), error)
    }

    fn each_chunk(&self, field: &Field, mut visit: impl FnMut(&Data) -> Result<()>) -> Result<()> {
        let chunk_rows = (CHUNK_VALUES / field.header.components).max(1);

        for &section in &field.sections {
            let (_, rows) = self.data_section(section)?;
            for first in (0..rows).step_by(chunk_rows) {
                let chunk = self.read_data(section, first, chunk_rows as u64)?;
                visit(&chunk).map_err(|error| self.about(field, error))?;
            }
        }
        Ok(())
    }

    /// The values of `rows` rows that cover `nodes` nodes each. `place_of` gives a tag's row.
    fn arrange(
        &self,
        field: &Field,
        rows: usize,
        nodes: usize,
        place_of: impl Fn(i64) -> Option<usize>,
    ) -> Result<Arranged> {
        let components = field.header.components;
        let width = nodes * components;

        let length = rows.saturating_mul(width);
        let mut values = memory::zeroed(length).map_err(|error| self.about(field, error))?;
        values.fill(f64::NAN);

        let mut placed = 0;
        self.each_chunk(field, |data| {
            let mut rest = &data.values[..];
            for (row, &tag) in data.tags.iter().enumerate() {
                let given = data.node_counts.get(row).map_or(1, |&count| count as usize);
                let (row_values, after) = rest.split_at(given * components);
                rest = after;

                let Some(place) = place_of(tag) else { continue };
                if given != nodes {
                    let message = format!("element {tag} has {nodes} nodes but values at {given}");
                    return Err(Error::unsupported(message));
                }

                // Partitions repeat the values that they share. Other values replace the earlier.
                let row = &mut values[place * width..][..width];
                let replaces = !row[0].is_nan() && row != row_values;
                placed += u64::from(!replaces);
                row.copy_from_slice(row_values);
            }
            Ok(())
        })?;
        Ok(Arranged { values, placed })
    }
}

/// Finds chosen elements by tag. Data may name a repeated element by any of its tags.
struct ElementRows {
    numbering: Numbering,
    /// The element of each tag, in the order in which the numbering got them.
    rows: Vec<usize>,
}

impl ElementRows {
    fn new(elements: &Elements<'_>) -> Result<Self> {
        let reader = elements.reader;
        let parts = elements.blocks.iter().flat_map(|block| block.all_tags());
        let total = parts.map(|part| part.table.rows as usize).sum();

        let mut tags = reader.naming_file(|| memory::with_capacity(total))?;
        let mut rows = reader.naming_file(|| memory::with_capacity(total))?;
        let mut start = 0;
        for block in &elements.blocks {
            let count = block.table.rows as usize;
            for part in block.all_tags() {
                tags.extend(reader.to_vec::<i64>("$Elements", [part], 0, count, 1)?);
                rows.extend(start..start + count);
            }
            start += count;
        }

        let numbering = Numbering::new(tags, "element");
        let numbering = numbering.map_err(|error| reader.in_section("$Elements", error))?;
        Ok(Self { numbering, rows })
    }

    #[inline]
    fn row_of(&self, tag: i64) -> Option<usize> {
        let index = self.numbering.index(tag)?;
        Some(self.rows[self.numbering.row(index)])
    }
}

impl Elements<'_> {
    /// The values of a field on elements, or on their nodes, element by element. One that the
    /// field does not cover gets NaN.
    pub fn values(&self, field: &Field) -> Result<Vec<f64>> {
        Ok(self.arrange(field)?.values)
    }

    pub(crate) fn arrange(&self, field: &Field) -> Result<Arranged> {
        let reader = self.reader;
        let nodes = match field.header.kind {
            DataKind::Node => return Err(reader.about(field, Error::usage("it is given on nodes"))),
            DataKind::Element => 1,
            DataKind::ElementNode => self.blocks.first().map_or(1, |block| block.header.nodes),
        };

        let rows = ElementRows::new(self)?;
        reader.arrange(field, self.count() as usize, nodes, |tag| rows.row_of(tag))
    }
}

//! `Field`: one time step of a named field, put together from its data sections.
//!
//! A section lists its rows by tag, in any order, and may cover only part of the mesh. The rows
//! are read in chunks, and each is put where the caller has that node or element.

use std::cmp::Reverse;

use super::copies::TryClone;
use super::data_rows::DataRow;
use super::model::{DataHeader, DataKind};
use super::numbering::Numbering;
use super::reader::Reader;
use super::sections_by_name::{Carriers, Sections, SectionsByName};
use crate::error::{Error, Result};
use crate::memory;

/// One time step of a field. Its values may be spread over several sections.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Field {
    /// The header of its first section.
    pub header: DataHeader,
    pub(super) sections: Sections,
}

impl Field {
    /// How many nodes or elements it has values for.
    pub fn rows(&self) -> u64 {
        self.sections.rows
    }
}

/// One time step of a field, in less room than a [`Field`].
pub(crate) struct FieldStep(Sections);

/// A field's values in the caller's order.
pub(crate) struct Arranged {
    pub(crate) values: Vec<f64>,
    /// How many of the field's rows are among those values.
    pub(crate) placed: u64,
}

impl Reader {
    /// Every field at a time step, or each at its last, in order of appearance. Sections of one
    /// name and step are several fields if they give the same nodes or elements.
    pub fn fields(&self, step: Option<i32>) -> Vec<Field> {
        let list = || {
            let views = self.views(step)?;
            let lasts = views.iter().filter_map(|view| view.steps.last());
            memory::collect_results(lasts.map(|sections| self.field_of(sections)))
        };
        memory::or_panic(self.naming_file(list))
    }

    /// The same fields, each with all of its time steps or with the one given.
    pub(crate) fn fields_with_steps(&self, step: Option<i32>) -> Result<Vec<Vec<FieldStep>>> {
        let views = self.views(step)?.into_iter();
        memory::collect_results(
            views.map(|view| memory::collect(view.steps.into_iter().map(FieldStep))),
        )
    }

    /// The headers of a step's sections.
    pub(crate) fn headers_of(&self, step: &FieldStep) -> impl Iterator<Item = &DataHeader> {
        step.0.indices.iter().map(|&section| &self.contents.data[section].header)
    }

    pub(crate) fn field_at(&self, step: &FieldStep) -> Result<Field> {
        self.field_of(&step.0)
    }

    fn field_of(&self, sections: &Sections) -> Result<Field> {
        let header = self.contents.data[sections.first()].header.try_clone()?;
        Ok(Field { header, sections: sections.clone() })
    }

    /// The field with this name at a time step, or at its last. Of several on the same nodes or
    /// elements, each replaces the values of those before it.
    pub fn field(&self, name: &str, step: Option<i32>) -> Result<Field> {
        self.field_preferring(name, step, None)
    }

    /// As [`Reader::field`], where a name may be that of a field on nodes and one on elements.
    pub(crate) fn field_preferring(
        &self,
        name: &str,
        step: Option<i32>,
        preferred: Option<Carriers>,
    ) -> Result<Field> {
        let make = || SectionsByName::new(&self.contents.data);
        let by_name = self.naming_file(|| self.sections_by_name.get_or_make(make))?;
        let find = |carriers: Carriers| by_name.find(name, step, carriers);

        let latest_and_first = || {
            let both = [Carriers::Nodes, Carriers::Elements].into_iter().filter_map(find);
            both.min_by_key(|&(step, sections)| (Reverse(step), sections.first()))
        };

        let Some((_, sections)) = preferred.and_then(find).or_else(latest_and_first) else {
            let when = step.map_or(String::new(), |step| format!(" at step {step}"));
            let error = Error::absent(format_args!("there is no field {name:?}{when}"));
            return Err(error.in_file(self.path()));
        };
        self.naming_file(|| self.field_of(sections))
    }

    /// A node field's values, node by node in order of tag. A node that it does not cover gets
    /// NaN. In a file without nodes, the tags that the field names stand for them.
    pub fn node_values(&self, field: &Field) -> Result<Vec<f64>> {
        let own_tags;
        let nodes = if self.node_count() > 0 {
            self.numbering()?
        } else {
            own_tags = self.number_tags_of(field.sections.indices.iter().copied())?;
            &own_tags
        };
        Ok(self.arrange_on(nodes, field)?.values)
    }

    /// Puts in order a node field of `owner`, which is this file or one of data for it. In a file
    /// without nodes, the tags of all its node fields stand for them, so that their rows agree.
    pub(crate) fn arrange_on_nodes(&self, owner: &Reader, field: &Field) -> Result<Arranged> {
        let nodes =
            if self.node_count() > 0 { self.numbering()? } else { owner.nodes_of_data()? };
        owner.arrange_on(nodes, field)
    }

    /// Whether the node fields together name each tag from 1 to some number.
    pub(crate) fn data_counts_nodes_from_1(&self) -> Result<bool> {
        let nodes = self.nodes_of_data()?;
        let count = nodes.len();

        Ok(count == 0 || (nodes.tag(0) == 1 && nodes.tag(count - 1) == count as i64))
    }

    fn nodes_of_data(&self) -> Result<&Numbering> {
        let data = &self.contents.data;
        let on_nodes = (0..data.len()).filter(|&index| data[index].header.kind == DataKind::Node);

        self.nodes_of_data.get_or_make(|| self.number_tags_of(on_nodes))
    }

    fn number_tags_of(&self, sections: impl Iterator<Item = usize>) -> Result<Numbering> {
        let mut tags = Vec::new();
        let mut distinct = 0;

        // Each time step repeats the tags, so repeats are taken out whenever they may be half.
        for section in sections {
            let more = self.data_tags(section)?;
            self.naming_file(|| memory::extend_from_slice(&mut tags, &more))?;

            if tags.len() > 2 * distinct {
                tags.sort_unstable();
                tags.dedup();
                distinct = tags.len();
            }
        }

        tags.sort_unstable();
        tags.dedup();
        self.naming_file(|| Numbering::new(tags, "node"))
    }

    fn arrange_on(&self, nodes: &Numbering, field: &Field) -> Result<Arranged> {
        if field.header.kind != DataKind::Node {
            return Err(self.about(field, Error::usage("it is not given on nodes")));
        }

        // An unknown tag is no fault: Gmsh saves the data of nodes that it leaves out for being
        // in no group.
        self.arrange(field, nodes.len(), 1, |tag| nodes.index(tag))
    }

    pub(super) fn about(&self, field: &Field, error: Error) -> Error {
        self.in_section(&field.header.title(), error)
    }

    /// The values of `rows` rows that cover `nodes` nodes each. `place_of` gives a tag's row.
    pub(super) fn arrange(
        &self,
        field: &Field,
        rows: usize,
        nodes: usize,
        place_of: impl Fn(i64) -> Option<usize>,
    ) -> Result<Arranged> {
        let width = nodes * field.header.components;

        let length = rows.saturating_mul(width);
        let mut values = memory::zeroed(length).map_err(|error| self.about(field, error))?;
        values.fill(f64::NAN);

        let mut placed = 0;
        let mut put = |given: DataRow<'_>| {
            let Some(place) = place_of(given.tag) else { return Ok(()) };
            if given.nodes != nodes {
                return Err(Error::unsupported(format_args!(
                    "element {} has {nodes} nodes but values at {}",
                    given.tag, given.nodes
                )));
            }

            // Partitions repeat the values that they share. Other values replace the earlier.
            let row = &mut values[place * width..][..width];
            let replaces = !row[0].is_nan() && row != given.values;
            placed += u64::from(!replaces);
            row.copy_from_slice(given.values);
            Ok(())
        };

        for &section in field.sections.indices.iter() {
            self.each_data_row(section, &mut put)?;
        }
        Ok(Arranged { values, placed })
    }
}

//! A grid, a contour or a surface, as the file stores it. This file owns `Object`.
//!
//! An object is its element of the tree, and finds its counts and arrays there by the names in
//! `schema`. `cells` derives more from them, `build` makes them from cells, and `check` looks
//! deeper than the validation here.

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

use super::array::Array;
use super::lookups::Lookups;
use super::scalars;
use super::schema::{BOUNDARY_TYPES, Kind, NO_CELL, Support, Table};
use super::tree::{Content, Node};
use super::values::{CHARS, Storage, Values};
use crate::Encoding;
use crate::error::{Error, Result};
use crate::memory;

const UNEVEN_TYPES: &str = "__boundary_types__ does not have one value in each row";

/// A grid, a contour or a surface. Cloning one shares its arrays.
#[derive(Clone, Debug, PartialEq)]
pub struct Object {
    pub(super) node: Node,
    pub(super) kind: Kind,
    /// The file that it was read from, for errors.
    pub(super) path: Option<Arc<Path>>,
    pub(super) lookups: Lookups,
}

impl Object {
    /// An object that is empty until [`Object::set_table`] gives it its arrays.
    pub fn new(kind: Kind, name: &str) -> Self {
        let supports = kind.supports();
        let counts = supports.iter().map(|support| Node::new(&support.count_name()).with_text(0));
        let groups = supports.iter().map(|support| Node::new(support.name()));
        let node = Node::new(kind.name()).with_attribute("name", name).with(counts.chain(groups));

        let mut object = Self::of_node(node, kind, None);
        for &table in kind.tables() {
            let empty = Array::jagged(Values::Integers(Vec::new()), vec![0]);
            let empty = empty.expect("one offset suits an array without rows");
            object.set_table(table, empty).expect("an empty array suits every table");
        }
        object
    }

    pub(super) fn of_node(node: Node, kind: Kind, path: Option<&Arc<Path>>) -> Self {
        Self { node, kind, path: path.cloned(), lookups: Lookups::default() }
    }

    /// The objects among the children of a node.
    pub(super) fn all_in<'a>(
        parent: &'a Node,
        path: Option<&'a Arc<Path>>,
    ) -> impl Iterator<Item = Result<Self>> + 'a {
        parent.children().filter_map(move |child| {
            let kind = Kind::from_name(&child.name)?;
            Some(child.try_clone().map(|node| Self::of_node(node, kind, path)))
        })
    }

    /// What it is.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// Its name.
    pub fn name(&self) -> &str {
        self.node.label()
    }

    /// How many vertices, edges, faces or cells it has.
    pub fn count(&self, support: Support) -> usize {
        scalars::count(&self.node, support).unwrap_or(0)
    }

    /// One of the arrays that define it.
    pub fn table(&self, table: Table) -> Result<&Array> {
        let absent = || self.about(Error::absent(format_args!("it has no {}", table.name())));
        self.find_table(table).ok_or_else(absent)
    }

    fn find_table(&self, table: Table) -> Option<&Array> {
        if !self.kind.tables().contains(&table) {
            return None;
        }

        let group = self.node.child(table.support(self.kind).name())?;
        let encoded = group.child(table.name())?.array()?;
        Some(&encoded.array)
    }

    /// The rows of a table that has two indices in each.
    pub(super) fn pairs(&self, table: Table) -> Result<&[[i32; 2]]> {
        let (pairs, _) = self.table(table)?.integers().as_chunks();
        Ok(pairs)
    }

    /// Every user field, with what it belongs to and its name.
    pub fn fields(&self) -> impl Iterator<Item = (Support, &str, &Array)> {
        self.shared_fields().map(|(support, name, array)| (support, name, &**array))
    }

    /// As [`Object::fields`], for a caller that keeps the arrays.
    pub(crate) fn shared_fields(&self) -> impl Iterator<Item = (Support, &str, &Arc<Array>)> {
        self.kind.supports().iter().flat_map(|&support| self.fields_of(support))
    }

    fn fields_of(&self, support: Support) -> impl Iterator<Item = (Support, &str, &Arc<Array>)> {
        self.node.nested(support.name(), "FIELD").filter_map(move |field| {
            let encoded = field.array()?;
            Some((support, field.label(), &encoded.array))
        })
    }

    /// The boundary type of each edge in two dimensions, and of each face in three.
    pub fn boundary_types(&self) -> Result<Vec<i32>> {
        let sides = self.kind.sides();
        let count = self.count(sides);

        // HybMesh leaves the field out when every type is 0.
        let field = self.fields_of(sides).find(|&(_, name, _)| name == BOUNDARY_TYPES);
        let Some((_, _, array)) = field else {
            return memory::zeroed(count).map_err(|error| self.in_file(error));
        };

        if array.rows() != count {
            return Err(self.about(Error::damaged(UNEVEN_TYPES)));
        }
        types_in(array).map_err(|error| self.about(error))
    }

    /// Sets one of the arrays that define it, and the counts that follow from that.
    pub fn set_table(&mut self, table: Table, array: Array) -> Result<()> {
        let name = table.name();
        let support = table.support(self.kind);
        if !self.kind.tables().contains(&table) {
            return Err(self.about(Error::usage(format_args!("it cannot have {name}"))));
        }
        let array =
            array.fitted(table, self.kind).map_err(|error| self.about(error.within(name)))?;

        if table == Table::Neighbours {
            // Cells have no table of their own. They exist by being named here.
            let last = array.integers().iter().copied().fold(NO_CELL, i32::max);
            self.set_count(Support::Cells, i64::from(last) + 1);
        } else {
            self.set_count(support, array.rows() as i64);
        }

        let group = self.node.child_mut(support.name());
        group.child_mut(name).set_array(array, Encoding::Text);
        self.lookups.sides.take();
        Ok(())
    }

    fn set_count(&mut self, support: Support, count: i64) {
        let node = self.node.child_mut(&support.count_name());
        node.contents = vec![Content::Text(count.to_string())];
    }

    /// Adds or replaces a user field. That of the boundary types needs one integer in each row.
    pub fn set_field(&mut self, support: Support, mut name: &str, array: Array) -> Result<()> {
        if !self.kind.supports().contains(&support) {
            return Err(self.about(Error::usage(format_args!("it has no {}", support.name()))));
        }

        if self.kind.is_boundary_types(support, name) {
            types_in(&array).map_err(|error| self.about(error))?;
            name = BOUNDARY_TYPES;
        }

        let group = self.node.child_mut(support.name());
        self.lookups.field(support, group, name)?.set_array(array, Encoding::Text);
        Ok(())
    }

    /// Sets the boundary type of each edge in two dimensions, and of each face in three.
    pub fn set_boundary_types(&mut self, types: Vec<i32>) -> Result<()> {
        let fit_chars = types.iter().all(|value| CHARS.contains(value));
        let storage = if fit_chars { Storage::Char } else { Storage::Int };

        let array = Array::new(Values::Integers(types), 1)?.stored_as(storage)?;
        self.set_field(self.kind.sides(), BOUNDARY_TYPES, array)
    }

    /// Names the object, and its file, in `error`.
    pub(crate) fn about(&self, error: Error) -> Error {
        let error = error.within(format_args!("{} {:?}", self.kind.name(), self.name()));
        self.in_file(error)
    }

    /// Names only the file, as for a lack of memory.
    pub(super) fn in_file(&self, error: Error) -> Error {
        match &self.path {
            Some(path) => error.in_file(path),
            None => error,
        }
    }

    /// Fails unless every array has its rows and every index is in range.
    pub(super) fn validate(&self) -> Result<()> {
        for &table in self.kind.tables() {
            let Some(array) = self.find_table(table) else {
                return Err(self.damaged_array(table.name(), "it is missing"));
            };
            self.check_rows(table.name(), array, table.support(self.kind))?;
            self.check_indices(table, array)?;
        }

        for (support, name, array) in self.fields() {
            self.check_rows(name, array, support)?;
        }
        Ok(())
    }

    fn check_rows(&self, name: &str, array: &Array, support: Support) -> Result<()> {
        let rows = array.rows();
        let count = self.count(support);
        if rows != count {
            let message = format!("it has {rows} rows for {count} {}", support.name());
            return Err(self.damaged_array(name, message));
        }
        Ok(())
    }

    fn check_indices(&self, table: Table, array: &Array) -> Result<()> {
        let Some(target) = table.target() else {
            return Ok(());
        };
        let count = self.count(target);
        let indices = array.integers();

        let least = if target == Support::Cells { NO_CELL } else { 0 };
        let is_stray = |index: i32| index < least || i64::from(index) >= count as i64;
        if let Some(index) = indices.iter().find(|&&index| is_stray(index)) {
            let message = format!("index {index} is not among the {count} {}", target.name());
            return Err(self.damaged_array(table.name(), message));
        }

        // No table has a row for each cell, so only this keeps their count within the file's size.
        if target == Support::Cells && count > indices.len() {
            let message = format!("it cannot surround {count} cells");
            return Err(self.damaged_array(table.name(), message));
        }
        Ok(())
    }

    fn damaged_array(&self, name: &str, message: impl Display) -> Error {
        self.about(Error::damaged(message).within(name))
    }
}

fn types_in(field: &Array) -> Result<Vec<i32>> {
    if !field.is_scalar() {
        return Err(Error::damaged(UNEVEN_TYPES));
    }
    field.to_vec().map_err(|error| error.within(BOUNDARY_TYPES))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The boundary types of two edges, from the values 7 and 8 in rows of their own lengths.
    fn boundary_types(offsets: Vec<usize>) -> Result<Vec<i32>> {
        let edges = Array::new(Values::Integers(vec![0, 1, 1, 2]), 2)?;
        let types = Array::jagged(Values::Integers(vec![7, 8]), offsets)?;

        let mut contour = Object::new(Kind::Contour, "line");
        contour.set_table(Table::EdgeVertices, edges)?;
        contour.set_field(Support::Edges, BOUNDARY_TYPES, types)?;
        contour.boundary_types()
    }

    #[test]
    fn a_side_never_gets_the_boundary_type_of_another() {
        assert_eq!(boundary_types(vec![0, 1, 2]).unwrap(), [7, 8]);

        let message = boundary_types(vec![0, 0, 2]).unwrap_err().to_string();
        assert!(message.ends_with("does not have one value in each row"), "{message}");
    }
}

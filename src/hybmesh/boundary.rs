//! Finding sides by their vertices, and giving some of them a boundary type.
//!
//! Programs do that side by side, so after the first call each takes only the time for its own.

use super::array::Array;
use super::lists::Lists;
use super::object::Object;
use super::schema::{BOUNDARY_TYPES, Support, Table};
use super::side_index::SideIndex;
use crate::error::Result;
use crate::memory;

impl Object {
    /// For each list of vertices, in any order, the edge (in two dimensions) or the face (in
    /// three) that has them. Only the first call passes over all sides.
    pub fn find_sides(&self, wanted: &Lists) -> Result<Vec<Option<usize>>> {
        let find_all = || {
            let index = self.side_index()?;
            memory::collect_results(wanted.iter().map(|vertices| index.find(vertices)))
        };
        find_all().map_err(|error| self.in_file(error))
    }

    fn side_index(&self) -> Result<&SideIndex> {
        if let Some(index) = self.lookups.sides.get() {
            return Ok(index);
        }

        let index = SideIndex::new(self.side_vertices()?)?;
        Ok(self.lookups.sides.get_or_init(|| Box::new(index)))
    }

    /// The vertices of each edge in two dimensions, and of each face in three.
    pub(crate) fn side_vertices(&self) -> Result<Lists> {
        if self.kind.sides() != Support::Edges {
            return self.face_vertices();
        }

        let ends = self.table(Table::EdgeVertices)?.to_vec::<i32>()?;
        let offsets = memory::collect((0..ends.len() + 1).step_by(2))?;
        Lists::new(offsets, ends)
    }

    /// Gives a type to some sides that [`Object::find_sides`] has found.
    pub(crate) fn mark_sides(&mut self, sides: &[usize], boundary_type: i32) -> Result<()> {
        if let Some(types) = self.own_types()?
            && types.try_set(sides, boundary_type)
        {
            return Ok(());
        }

        // This leaves the field so that the next call can change it in place.
        let mut types = self.boundary_types()?;
        for &side in sides {
            types[side] = boundary_type;
        }
        self.set_boundary_types(types)
    }

    /// The field of the boundary types, if it has a row for each side and no clone shares it.
    fn own_types(&mut self) -> Result<Option<&mut Array>> {
        let support = self.kind.sides();
        let count = self.count(support);

        let group = self.node.child_mut(support.name());
        if !self.lookups.has_field(support, group, BOUNDARY_TYPES)? {
            return Ok(None);
        }

        let field = self.lookups.field(support, group, BOUNDARY_TYPES)?;
        Ok(field.own_array().filter(|array| array.rows() == count))
    }
}

//! The checks that cost too much to make at every opening.
//!
//! Opening makes sure that every index can be followed. These follow them, through `cells` and
//! `volumes`, to see whether the object is a geometry.

use super::object::Object;
use super::schema::{Kind, Table};
use super::volumes::is_closed;
use crate::error::{Error, Result};

impl Object {
    /// Looks further than opening does, and returns the first fault of each kind: a coordinate
    /// that is not finite, and faces or cells that are not closed.
    pub fn check(&self) -> Vec<Error> {
        let outcomes =
            [self.check_coordinates(), self.check_closure(), self.boundary_types().map(drop)];

        let faults = outcomes.into_iter().filter_map(Result::err);
        faults.map(|fault| self.in_file(fault)).collect()
    }

    /// Fails on all that opening or [`Object::check`] would refuse but for the coordinates' values.
    pub(super) fn check_structure(&self) -> Result<()> {
        self.validate()?;
        self.check_closure()?;
        self.boundary_types().map(drop)
    }

    fn check_coordinates(&self) -> Result<()> {
        let coordinates = self.table(Table::Coordinates)?.to_vec::<f64>()?;

        if let Some(position) = coordinates.iter().position(|value| !value.is_finite()) {
            let vertex = position / self.kind.dimension();
            return Err(self.about(Error::damaged(format_args!("vertex {vertex} is not finite"))));
        }
        Ok(())
    }

    fn check_closure(&self) -> Result<()> {
        match self.kind {
            // The format allows a contour, and a surface as a whole, to be open or in pieces.
            Kind::Contour => Ok(()),
            Kind::Surface => self.face_vertices().map(drop),
            Kind::Grid2 => self.cell_vertices().map(drop),
            Kind::Grid3 => self.check_volumes(),
        }
    }

    fn check_volumes(&self) -> Result<()> {
        let faces = self.face_vertices()?;
        let cells = self.cell_sides()?;

        for (cell, sides) in cells.iter().enumerate() {
            if !is_closed(sides, &faces)? {
                let message = format!("the faces of cell {cell} do not close it");
                return Err(self.about(Error::damaged(message)));
            }
        }
        Ok(())
    }
}

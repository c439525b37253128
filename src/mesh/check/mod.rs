//! Finding what stops a solver in a mesh whose file is sound.
//!
//! `shapes` measures each cell by itself. `connections` compares cells with each other, and `repeats`
//! finds the cells and points that come twice. Each adds to the `report`.

mod connections;
mod repeats;
mod report;
mod shapes;
mod solution;

pub use report::{CellId, Finding, Flaw, GroupSize, Quality, Report};

use super::geometry::vector;
use super::model::Mesh;
use crate::error::Result;
use crate::io::float_mode;

impl Mesh {
    /// Finds the cells and points that would stop a solver, and measures the mesh. It fails only if
    /// the mesh's parts do not fit together.
    ///
    /// ```
    /// use meshport::mesh::{Flaw, Mesh, Options};
    ///
    /// let (mut mesh, _losses) = Mesh::open("examples/cube.mesh", &Options::default())?;
    /// assert!(mesh.check()?.is_sound());
    ///
    /// mesh.cells.last_mut().unwrap().nodes.swap(0, 1);
    /// assert_eq!(mesh.check()?.finding(Flaw::Inverted).unwrap().count, 1);
    /// # Ok::<(), meshport::Error>(())
    /// ```
    pub fn check(&self) -> Result<Report> {
        self.validate()?;

        float_mode::standard(|| {
            let mut report = Report::new(vector::bounds(self.points()));

            shapes::measure(self, &mut report)?;
            connections::compare_neighbours(self, &mut report)?;
            repeats::find_duplicate_cells(self, &mut report)?;
            repeats::find_odd_points(self, &mut report)?;

            report.put_in_order();
            Ok(report)
        })
    }
}

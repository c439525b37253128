//! Drawing a scene, and the faulty cells over it. This file owns `Painter`.

use meshport::mesh::tool::vector::{bounds, minus};
use meshport::mesh::tool::{Cell, faces_of};
use meshport::mesh::{CellId, Mesh, Report};
use meshport::{Result, Shape};

use super::camera::Camera;
use super::colours::{self, Colour};
use super::paint::Paint;
use super::patches::{Patch, Stencils};
use super::picture::{Picture, Size};
use super::raster::{Raster, Style, Vertex};
use super::scene::Scene;

/// In pixels.
const LINE_RADIUS: f64 = 1.6;
const DOT_RADIUS: f64 = 2.5;
const RING_RADII: [f64; 2] = [11.0, 13.0];

/// So many cells of each flaw get a ring. More would hide each other.
const MOST_RINGS: usize = 200;

pub struct Painter<'a> {
    mesh: &'a Mesh,
    camera: &'a Camera,
    raster: Raster,
    patch: Patch,
    stencils: Stencils,
    /// How dark the edges of large faces are.
    ink: f64,
}

impl<'a> Painter<'a> {
    pub fn new(mesh: &'a Mesh, camera: &'a Camera, size: Size, draws_edges: bool) -> Self {
        Self {
            mesh,
            camera,
            raster: Raster::new(size),
            patch: Patch::default(),
            stencils: Stencils::for_faces(0),
            ink: if draws_edges { 0.85 } else { 0.0 },
        }
    }

    pub fn draw_scene(&mut self, scene: &Scene<'_>, paint: &Paint) -> Result<()> {
        self.stencils = Stencils::for_faces(scene.pieces.len());
        if self.mesh.cell_dimension() == 0 {
            self.draw_points(paint);
        }

        let top = self.mesh.cell_dimension();
        let ink = if matches!(paint, Paint::Faults(_)) { self.ink / 4.0 } else { self.ink };

        for piece in &scene.pieces {
            let cell = scene.numbered.get(piece.side.cell);
            let marker = scene.numbered.get(piece.marker);
            let style = Style { colour: paint.colour_of(marker), ink };

            let Paint::Values(values) = paint else {
                self.draw_side(cell, piece.side.place, style, |_| 0.0)?;
                continue;
            };

            // A field may be on the faces alone. An edge would only hide the faces' values.
            if values.covers(marker.cell_type()) && !values.covers(cell.cell_type()) {
                self.draw_side(marker, None, style, |node| values.share_at(marker, node))?;
            } else if cell.cell_type().dimension() > 1 || top == 1 || values.is_only_on_edges() {
                self.draw_side(cell, piece.side.place, style, |node| values.share_at(cell, node))?;
            }
        }
        Ok(())
    }

    fn draw_points(&mut self, paint: &Paint) {
        for (point, position) in self.mesh.points().enumerate() {
            let (colour, share) = match paint {
                Paint::Values(values) => (None, values.share_at_point(point)),
                _ => (Some(colours::INK), 0.0),
            };

            let vertex = Vertex { position: self.camera.project(position), share };
            self.raster.fill_ring(vertex, [0.0, DOT_RADIUS], Style { colour, ink: 0.0 });
        }
    }

    /// Draws a face of a volume, or a whole cell.
    fn draw_side(
        &mut self,
        cell: Cell<'_>,
        place: Option<u32>,
        mut style: Style,
        share_at: impl Fn(usize) -> f64,
    ) -> Result<()> {
        self.patch.make(cell, place, &mut self.stencils, |node| {
            let position = self.camera.project(self.mesh.point(cell.nodes()[node]));
            Vertex { position, share: share_at(node) }
        })?;
        let vertices = &self.patch.vertices;

        if cell.cell_type().dimension() == 1 {
            for &ends in vertices.array_windows() {
                self.raster.draw_line(ends, LINE_RADIUS, style);
            }
        }

        // The edges of faces that are a few pixels wide would blacken them.
        let [least, greatest] =
            bounds(vertices.iter().map(|vertex| vertex.position)).unwrap_or_default();
        let [width, height, _] = minus(greatest, least);
        style.ink *= ((width.max(height) - 2.0) / 12.0).clamp(0.0, 1.0);

        for triangle in &self.patch.triangles {
            let corners = triangle.vertices.map(|vertex| vertices[vertex]);
            self.raster.fill_triangle(corners, triangle.are_edges, style);
        }
        Ok(())
    }

    /// They are seen through all else. Each has a ring round it, since it may be tiny or flat.
    pub fn draw_faults(&mut self, report: &Report) -> Result<()> {
        // The gravest come last, and so stay on top.
        for fault in report.findings.iter().rev().filter(|finding| finding.flaw.is_fault()) {
            let colour = colours::of_flaw(fault.flaw);
            self.stencils = Stencils::for_faces(fault.cells.len());

            self.raster.begin_layer();
            for &cell in &fault.cells {
                self.draw_whole(self.cell(cell), colour)?;
            }

            self.raster.begin_layer();
            for &cell in fault.cells.iter().take(MOST_RINGS) {
                self.draw_ring(self.cell(cell), colour);
            }
        }
        Ok(())
    }

    fn cell(&self, CellId { cell_type, index, .. }: CellId) -> Cell<'a> {
        let all = self.mesh.cells_of(cell_type).expect("the report is this mesh's");
        Cell::among(all, index..index + 1).next().expect("the range has one row")
    }

    fn draw_whole(&mut self, cell: Cell<'_>, colour: Colour) -> Result<()> {
        let style = Style { colour: Some(colour), ink: self.ink };

        let faces = match cell.cell_type().shape() {
            Shape::Polyhedron => cell.faces().len(),
            shape if shape.dimension() == 3 => faces_of(shape).len(),
            _ => return self.draw_side(cell, None, style, |_| 0.0),
        };
        (0..faces as u32).try_for_each(|place| self.draw_side(cell, Some(place), style, |_| 0.0))
    }

    fn draw_ring(&mut self, cell: Cell<'_>, colour: Colour) {
        let corners = cell.corners();
        let terms = corners.iter().map(|&corner| {
            let position = self.camera.project(self.mesh.point(corner));
            (Vertex { position, share: 0.0 }, 1.0 / corners.len() as f64)
        });

        let style = Style { colour: Some(colour), ink: 0.0 };
        self.raster.fill_ring(Vertex::weighted_sum(terms), RING_RADII, style);
    }

    pub fn into_picture(self) -> Picture {
        self.raster.into_picture()
    }
}

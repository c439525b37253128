//! `meshport view`: its flags, and the order of its steps.
//!
//! The `scene` lists what can be seen of a mesh, and its `paint` gives that colours. The `painter`
//! cuts each face into `patches`, which the `camera` projects into a `raster`. That is then made a
//! `picture`, which gets its `legend`.

mod camera;
mod colours;
mod legend;
mod paint;
mod painter;
mod patches;
mod picture;
mod raster;
mod scene;

use std::path::PathBuf;

use camera::{Camera, Direction};
use clap::Args;
use meshport::Result;
use meshport::mesh::tool::{self, Excerpt, Numbered};
use meshport::mesh::{Mesh, Solution};
use paint::Paint;
use painter::Painter;
use picture::{Picture, Size};
use scene::{Cut, Scene};

use crate::choice::Choice;
use crate::messages::{self, complain};

#[derive(Args)]
pub struct View {
    mesh: PathBuf,
    /// A name that ends in .png
    output: PathBuf,
    /// Where the mesh is seen from [default: iso, and a flat mesh from the side that shows it]
    #[arg(long, value_enum)]
    view: Option<Direction>,
    /// Colour by this field, and not by reference: its name, or its number from 1
    #[arg(long, value_name = "NAME", conflicts_with = "faults")]
    field: Option<String>,
    /// The field's component, from 0 [default: the magnitude]
    #[arg(long, requires = "field")]
    component: Option<usize>,
    /// Take away the cells in front of a plane, such as x=0.5; x alone cuts in the middle
    #[arg(long, value_name = "AXIS[=AT]")]
    cut: Option<Cut>,
    /// Show the cells that fail `check --strict`, through the others
    #[arg(long)]
    faults: bool,
    /// Draw no edges of cells
    #[arg(long)]
    no_edges: bool,
    /// In pixels
    #[arg(long, value_name = "WIDTHxHEIGHT", default_value = "1200x900")]
    size: Size,
    /// The file with the field [default: the solution beside a GMF mesh]
    #[arg(long, value_name = "FILE", requires = "field", conflicts_with = "no_solution")]
    solution: Option<PathBuf>,
    /// Use no solution file: the field is in the GMF mesh itself
    #[arg(long)]
    no_solution: bool,
    #[command(flatten)]
    choice: Choice,
}

impl View {
    pub fn run(&self) -> Result<()> {
        tool::clean_up_when_interrupted();

        // Otherwise two names in the wrong order would replace a mesh by a picture.
        if !self.output.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("png")) {
            return Err(tool::misuse(&self.output, "the name must end in .png"));
        }

        let Excerpt { mesh, left_out } = self.open()?;
        for what in left_out {
            complain(format_args!("{}: warning: not drawn: {what}", self.mesh.display()));
        }
        tool::write_file(&self.output, &self.png_of(&mesh)?)
    }

    /// The mesh has no other field than the one to be drawn, and its parts fit together.
    pub fn png_of(&self, mesh: &Mesh) -> Result<Vec<u8>> {
        if mesh.point_references.is_empty() {
            return Err(tool::misuse(&self.mesh, "it has no vertices to draw"));
        }

        self.draw(mesh)?.encode().map_err(|cause| tool::misuse(&self.output, cause))
    }

    fn open(&self) -> Result<Excerpt> {
        let mut options = self.choice.options()?;
        options.solution = match &self.solution {
            Some(path) => Solution::Named(path.clone()),
            None if self.no_solution => Solution::Inside,
            None => Solution::Beside,
        };

        let file = messages::open(&self.mesh)?;
        match &self.field {
            Some(field) => Excerpt::with_field(file, field, &options, &messages::tell),
            None => Excerpt::of(file, &options),
        }
    }

    fn draw(&self, mesh: &Mesh) -> Result<Picture> {
        let direction = self.view.unwrap_or_else(|| Direction::best_for(mesh));
        let numbered = Numbered::of(mesh, 1..4)?;
        let scene = Scene::of(mesh, &numbered, self.cut, direction)?;

        let report = if self.faults { Some(mesh.check()?) } else { None };
        let paint = match (&report, mesh.fields.first()) {
            (Some(report), _) => Paint::for_faults(report),
            (None, Some(field)) => Paint::by_field(mesh, field, self.component)
                .map_err(|cause| tool::misuse(&self.mesh, cause))?,
            (None, None) => Paint::by_reference(&scene),
        };

        let legend = paint.legend();
        let camera = Camera::fitted(direction, scene.positions(), legend.room_in(self.size));

        let mut painter = Painter::new(mesh, &camera, self.size, !self.no_edges);
        painter.draw_scene(&scene, &paint)?;
        if let Some(report) = &report {
            painter.draw_faults(report)?;
        }

        let mut picture = painter.into_picture();
        legend.draw(&mut picture);
        legend::draw_axes(&mut picture, direction);
        legend::draw_title(&mut picture, &self.mesh, mesh);
        Ok(picture)
    }
}

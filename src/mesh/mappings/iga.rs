//! From IGA to the neutral mesh: each element is sampled at the nodes of a bicubic quadrilateral.
//! There is no way back, since a mesh does not determine a spline.

use crate::error::{Error, ErrorKind, Result};
use crate::iga::{Document, MAGIC, Surface};
use crate::io::Output;
use crate::mesh::info::{Bounds, Record};
use crate::mesh::mapping::{Head, Job, Mapping, Request, Sign, Written};
use crate::mesh::model::{Block, CellType, Rows, Source};
use crate::mesh::options::Options;
use crate::{Encoding, Shape, memory};

const DEGREE: usize = 3;
const NODES: usize = 16;

/// The corners and the nodes on edges come first.
const BORDER_NODES: usize = 12;

/// Nodes coincide if they are this close, relative to the largest coordinate.
const TOLERANCE: f64 = 1e-10;

pub(in crate::mesh) fn recognise(head: &Head<'_>) -> Result<Sign> {
    Ok(Sign::certain_if(head.bytes.starts_with(MAGIC)))
}

impl Mapping for Document {
    fn encoding(&self) -> Encoding {
        Encoding::Binary
    }

    fn check(&self, _progress: &dyn Fn(f64)) -> Vec<Error> {
        // All but the T-meshes has been parsed, and a surface need not have one.
        let errors = (0..self.surfaces().len()).filter_map(|surface| self.tsm(surface).err());
        let faults = errors.filter(|error| error.kind() != ErrorKind::Absent);

        memory::collect(faults).unwrap_or_else(|error| vec![self.in_file(error)])
    }

    fn into_source(self, request: &Request<'_>) -> Result<Source> {
        let surfaces = self.surfaces();
        if surfaces.is_empty() {
            return Err(Error::unsupported("the file holds no surface"));
        }

        let chosen = match chosen_surface(&self, request.options)? {
            Some(number) => number..number + 1,
            None => 0..surfaces.len(),
        };

        let mut samples = Samples::default();
        for number in chosen {
            samples.add(&surfaces[number], number as i64)?;
        }

        let coordinates = Rows::of_values(samples.points.into_flattened(), 3);
        let references = Rows::zeros(coordinates.count, 1);
        let mut source = Source::new(self.path(), coordinates.beside(references));
        source.add_block(Block::of_values(bicubic(), samples.nodes, samples.references));

        source.leave_out("the spline: its control points, weights and knot intervals")?;
        if samples.inexact > 0 {
            source.leave_out(format_args!("the degrees over 3 of {} elements", samples.inexact))?;
        }
        Ok(source)
    }

    fn copy(self, job: &Job<'_>, mut output: Output) -> Result<Written> {
        if job.options.reorder.is_some() {
            let error =
                Error::unsupported("a spline is renumbered only on its way to another format");
            return Err(error.in_file(self.path()));
        }

        match chosen_surface(&self, job.options)? {
            None => self.write_to(&mut output)?,
            Some(surface) => self.only(surface)?.write_to(&mut output)?,
        }
        Ok(Written::whole(output))
    }

    fn describe(&self) -> Result<Record> {
        // The box is that of the control points, which are stored times their weights.
        let mut bounds = Bounds::default();
        for point in self.surfaces().iter().flat_map(Surface::points) {
            let weight = point[3];
            if weight != 0.0 {
                bounds.add(&[0, 1, 2].map(|axis| point[axis] / weight));
            }
        }

        let surfaces = self.surfaces().iter().map(|surface| {
            Record::named(surface.kind())
                .with("control_points", surface.points().len())
                .with("elements", surface.elements().len())
        });
        let blocks = self.blocks().iter().map(|block| {
            Record::named(block.tag.to_string())
                .with("id", block.id)
                .with("bytes", block.bytes.len())
        });

        Ok(Record::default()
            .with("bounding_box", bounds)
            .with_list("surfaces", surfaces)
            .with_list("blocks", blocks))
    }
}

fn bicubic() -> CellType {
    CellType::complete(Shape::Quadrilateral, DEGREE).expect("quadrilaterals have that order")
}

/// Surfaces have no names, so their numbers stand for those.
fn chosen_surface(document: &Document, options: &Options) -> Result<Option<usize>> {
    let numbers = memory::collect((0..document.surfaces().len()).map(|number| number.to_string()))?;
    options.chosen(&numbers, document.path())
}

#[derive(Default)]
struct Samples {
    points: Vec<[f64; 3]>,
    nodes: Vec<i64>,
    references: Vec<i64>,
    /// How many elements have a higher degree than their samples.
    inexact: usize,
}

impl Samples {
    fn add(&mut self, surface: &Surface, reference: i64) -> Result<()> {
        let sampled = sample(surface)?;
        let start = self.nodes.len();

        for (node, first) in first_coinciding(surface, &sampled)?.into_iter().enumerate() {
            let point = if first == node {
                memory::push(&mut self.points, sampled[node])?;
                self.points.len() as i64 - 1
            } else {
                self.nodes[start + first]
            };
            memory::push(&mut self.nodes, point)?;
        }

        for element in surface.elements() {
            memory::push(&mut self.references, reference)?;
            if element.orders().iter().any(|&order| order > DEGREE + 1) {
                self.inexact += 1;
            }
        }
        Ok(())
    }
}

/// The nodes of each element in turn.
fn sample(surface: &Surface) -> Result<Vec<[f64; 3]>> {
    let lattice = bicubic().lattice();
    let parameter = |steps: i32| f64::from(steps) / DEGREE as f64;

    let mut points = memory::with_capacity(surface.elements().len() * NODES)?;
    for element in surface.elements() {
        for &[s, t, _] in &lattice {
            points.push(element.evaluate(parameter(s), parameter(t))?.point);
        }
    }
    Ok(points)
}

/// For each node, the first that it coincides with through a chain of neighbours. Surfaces that
/// merely touch stay apart.
fn first_coinciding(surface: &Surface, points: &[[f64; 3]]) -> Result<Vec<usize>> {
    let largest = points.as_flattened().iter().fold(0.0, |largest, value| value.abs().max(largest));
    let coincide = |one: usize, other: usize| {
        (0..3).all(|axis| (points[one][axis] - points[other][axis]).abs() <= TOLERANCE * largest)
    };
    let border = |element: usize| element * NODES..element * NODES + BORDER_NODES;

    let mut parents: Vec<usize> = memory::collect(0..points.len())?;
    for (index, element) in surface.elements().enumerate() {
        let neighbours = element.edges().filter_map(|edge| edge.neighbour);

        for other in neighbours.flat_map(border) {
            for node in border(index).filter(|&node| coincide(node, other)) {
                let first = root(&mut parents, node);
                let second = root(&mut parents, other);
                parents[first.max(second)] = first.min(second);
            }
        }
    }

    memory::collect((0..points.len()).map(|node| root(&mut parents, node)))
}

/// The least node of a set of joined ones. The way there is halved for the next search.
fn root(parents: &mut [usize], mut node: usize) -> usize {
    while parents[node] != node {
        parents[node] = parents[parents[node]];
        node = parents[node];
    }
    node
}

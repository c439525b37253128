//! A cell's size and quality, and whether it is inverted or flat. This file owns `Gauge`.
//!
//! The quality is Gmsh's minSICN: the least signed inverse condition number, over the cell's nodes,
//! of the map from a cell whose edges are all equal. It is 1 for such a cell, 0 for a flat one, and
//! below 0 for an inverted one. It does not depend on the cell's size, so neither does the verdict.

use super::basis::Basis;
use super::quadrature;
use super::vector::{
    Vector, bounds, cross, dot, doubled_area, length, minus, plus, scaled, signed_volume,
};
use crate::error::Result;
use crate::lattice::lattice;
use crate::mesh::model::{CellType, Mesh};
use crate::mesh::topology::Cell;
use crate::{Shape, memory};

/// A cell that is no thicker than about this share of its length is flat. The cells of a boundary
/// layer are far thicker.
const FLAT: f64 = 1e-12;

/// Along each axis. With more, the tables of the highest orders would outgrow any mesh.
const MOST_PLACES: usize = 11;

/// From best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::mesh) enum Soundness {
    Sound,
    Flat,
    Inverted,
}

pub(in crate::mesh) struct Measures {
    /// Its length, area or volume, whichever way round it is.
    pub(in crate::mesh) size: f64,
    /// Lines, polygons and polyhedra have none.
    pub(in crate::mesh) quality: Option<f64>,
    pub(in crate::mesh) soundness: Soundness,
}

/// The derivatives of a cell's map along the axes of the ideal cell.
type Jacobian = [Vector; 3];

/// Measures the cells of one type.
pub(in crate::mesh) struct Gauge {
    cell_type: CellType,
    /// At each place where the quality is sampled, the gradient of each node's weight.
    at_nodes: Vec<Vector>,
    /// The same at the places of a quadrature, whose weights follow. Empty if the map is affine.
    inside: Vec<Vector>,
    weights: Vec<f64>,
}

impl Gauge {
    pub(in crate::mesh) fn of(cell_type: CellType) -> Result<Self> {
        let mut gauge =
            Self { cell_type, at_nodes: Vec::new(), inside: Vec::new(), weights: Vec::new() };
        if cell_type.is_polytope() || cell_type.dimension() == 0 {
            return Ok(gauge);
        }

        let shape = cell_type.shape();
        let basis = Basis::of(cell_type)?;
        let ideal = ideal_axes(shape);
        let ideal_size = dot(ideal[0], cross(ideal[1], ideal[2]));

        let rule = quadrature::rule(shape, places_for(cell_type));
        gauge.weights = rule.iter().map(|(_, weight)| weight * ideal_size).collect();

        if cell_type.order() == 1 && shape.corners() == shape.dimension() + 1 {
            gauge.at_nodes = gradients(&basis, &[[0.0; 3]], ideal)?;
            gauge.weights = vec![gauge.weights.iter().sum()];
        } else {
            let places: Vec<Vector> = rule.iter().map(|&(place, _)| place).collect();
            gauge.at_nodes = gradients(&basis, &samples(cell_type), ideal)?;
            gauge.inside = gradients(&basis, &places, ideal)?;
        }
        Ok(gauge)
    }

    /// `buffer` is one to reuse.
    pub(in crate::mesh) fn measure(
        &self,
        mesh: &Mesh,
        cell: Cell<'_>,
        buffer: &mut Vec<Vector>,
    ) -> Result<Measures> {
        let extent = normalise(mesh, cell.nodes(), buffer)?;
        let dimension = self.cell_type.dimension();

        let mut measures = match self.cell_type.shape() {
            Shape::Point => {
                return Ok(Measures { size: 0.0, quality: None, soundness: Soundness::Sound });
            }
            Shape::Polygon => of_size(length(doubled_area(buffer)) / 2.0),
            Shape::Polyhedron => {
                let origin = mesh.point(cell.nodes()[0]);
                let point = |index| scaled(minus(mesh.point(index), origin), 1.0 / extent);
                of_size(signed_volume(cell.faces(), point).abs() / 6.0)
            }
            _ => self.of_nodes(buffer),
        };

        measures.size *= extent.powi(dimension as i32);
        Ok(measures)
    }

    fn of_nodes(&self, nodes: &[Vector]) -> Measures {
        let dimension = self.cell_type.dimension();
        let mut quality = f64::INFINITY;
        let mut last = Jacobian::default();

        // A face has no inside, so it is judged against the normal of its own first corners.
        let mut normal = [0.0; 3];
        if dimension == 2 {
            normal = doubled_area(&nodes[..3]);
        }

        for gradients in self.at_nodes.chunks_exact(nodes.len()) {
            last = jacobian(gradients, nodes);
            let own = match dimension {
                3 => quality_of_volume(last),
                2 => quality_of_face(last, &mut normal),
                _ => 1.0,
            };

            // Coordinates that are not finite make no shape either.
            quality = quality.min(if own.is_nan() { 0.0 } else { own });
        }

        let mut size = self.weights[0] * density(last, dimension);
        if !self.inside.is_empty() {
            let places = self.inside.chunks_exact(nodes.len()).zip(&self.weights);
            size = places
                .map(|(gradients, weight)| weight * density(jacobian(gradients, nodes), dimension))
                .sum();
        }

        if dimension == 1 {
            return of_size(size);
        }

        let soundness = if quality > FLAT {
            Soundness::Sound
        } else if quality >= -FLAT {
            Soundness::Flat
        } else {
            Soundness::Inverted
        };
        Measures { size: size.abs(), quality: Some(quality), soundness }
    }
}

/// For a cell of about the extent 1 that has no quality and no wrong way round.
fn of_size(size: f64) -> Measures {
    if size > FLAT {
        return Measures { size, quality: None, soundness: Soundness::Sound };
    }
    Measures { size: 0.0, quality: None, soundness: Soundness::Flat }
}

/// Puts the nodes into `buffer`, from the first and divided by the extent that is returned. So
/// neither a cell's place nor its size costs any digit.
fn normalise(mesh: &Mesh, nodes: &[i64], buffer: &mut Vec<Vector>) -> Result<f64> {
    buffer.clear();
    let Some(&first) = nodes.first() else { return Ok(1.0) };

    let origin = mesh.point(first);
    memory::extend(buffer, nodes.iter().map(|&node| minus(mesh.point(node), origin)))?;

    let [least, greatest] = bounds(buffer.iter().copied()).unwrap_or_default();
    let extent = minus(greatest, least).into_iter().fold(f64::MIN_POSITIVE, f64::max);

    let factor = 1.0 / extent;
    buffer.iter_mut().for_each(|node| *node = scaled(*node, factor));
    Ok(extent)
}

#[inline]
fn jacobian(gradients: &[Vector], nodes: &[Vector]) -> Jacobian {
    let mut columns = Jacobian::default();

    for (gradient, &node) in gradients.iter().zip(nodes) {
        for axis in 0..3 {
            columns[axis] = plus(columns[axis], scaled(node, gradient[axis]));
        }
    }
    columns
}

/// How much the map stretches lengths, areas or volumes.
fn density([first, second, third]: Jacobian, dimension: usize) -> f64 {
    match dimension {
        1 => length(first),
        2 => length(cross(first, second)),
        _ => dot(first, cross(second, third)),
    }
}

fn quality_of_volume([first, second, third]: Jacobian) -> f64 {
    let cofactors = [cross(second, third), cross(third, first), cross(first, second)];
    let determinant = dot(first, cofactors[0]);
    let squares =
        |columns: Jacobian| columns.into_iter().map(|column| dot(column, column)).sum::<f64>();

    // Where the nodes lie on one line, both sides of the quotient are only rounding.
    let [one, other] = [second, third].map(|column| column.map(f64::abs));
    let terms = [0, 1, 2].map(|axis| {
        one[(axis + 1) % 3] * other[(axis + 2) % 3] + one[(axis + 2) % 3] * other[(axis + 1) % 3]
    });
    if determinant.abs() <= 4.0 * f64::EPSILON * dot(first.map(f64::abs), terms) {
        return 0.0;
    }

    3.0 * determinant / (squares([first, second, third]) * squares(cofactors)).sqrt()
}

/// A curved face whose corners lie on a line takes its `normal` from its first sample.
fn quality_of_face([first, second, _]: Jacobian, normal: &mut Vector) -> f64 {
    let own = cross(first, second);
    if length(*normal) <= FLAT {
        *normal = own;
    }

    let unsigned = 2.0 * length(own) / (dot(first, first) + dot(second, second));
    if dot(own, *normal) < 0.0 { -unsigned } else { unsigned }
}

/// Where the unit steps of the reference cell lead in a cell whose edges all have the length 1.
fn ideal_axes(shape: Shape) -> [Vector; 3] {
    let second = match shape {
        Shape::Triangle | Shape::Tetrahedron | Shape::Prism => [0.5, 0.75_f64.sqrt(), 0.0],
        _ => [0.0, 1.0, 0.0],
    };
    let third = match shape {
        Shape::Tetrahedron => [0.5, (1.0_f64 / 12.0).sqrt(), (2.0_f64 / 3.0).sqrt()],
        Shape::Pyramid => [0.5, 0.5, 0.5_f64.sqrt()],
        _ => [0.0, 0.0, 1.0],
    };
    [[1.0, 0.0, 0.0], second, third]
}

/// The gradients along the axes of the ideal cell, for place after place.
fn gradients(
    basis: &Basis,
    places: &[Vector],
    [_, second, third]: [Vector; 3],
) -> Result<Vec<Vector>> {
    let mut all = Vec::new();

    for &place in places {
        // The matrix of the ideal axes is triangular.
        let along_ideal = basis.at(place).into_iter().map(|weight| {
            let [u, v, w] = weight.gradient;
            let y = (v - second[0] * u) / second[1];
            [u, y, (w - third[0] * u - third[1] * y) / third[2]]
        });
        memory::extend(&mut all, along_ideal)?;
    }
    Ok(all)
}

/// The nodes of the complete cell. A pyramid has no one Jacobian at its apex, so that is left out.
fn samples(cell_type: CellType) -> Vec<Vector> {
    let order = cell_type.order() as i32;
    let mut nodes = lattice(cell_type.shape(), order);

    if cell_type.shape() == Shape::Pyramid {
        nodes.retain(|&[.., height]| height < order);
    }
    nodes.into_iter().map(|node| node.map(|steps| f64::from(steps) / f64::from(order))).collect()
}

/// Enough for the determinant of a volume, whose degree along an axis is under three times the order.
fn places_for(cell_type: CellType) -> usize {
    // The length of a curve and the area of a curved face are no polynomials.
    let is_curved = cell_type.order() > 1 || cell_type.shape() == Shape::Quadrilateral;
    let more = if cell_type.dimension() < 3 && is_curved { 2 } else { 0 };

    ((3 * cell_type.order()).div_ceil(2) + more).min(MOST_PLACES)
}

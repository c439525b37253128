//! From IGA to the neutral mesh: each element is sampled at the nodes of a bicubic quadrilateral.

use super::import::{Import, Imported, nothing};
use super::{Options, order};
use crate::Shape;
use crate::error::Result;
use crate::gmf::Keyword;
use crate::iga::{Document, Surface};
use crate::memory;

const NODES: usize = 16;

/// The corners and the nodes on edges come first.
const BORDER_NODES: usize = 12;

/// Nodes coincide if they are this close, relative to the largest coordinate.
const TOLERANCE: f64 = 1e-10;

pub(super) fn import(document: &Document, options: &Options) -> Result<Imported> {
    let (path, all) = (document.path(), document.surfaces());
    if all.is_empty() {
        return Err(nothing(path, "surface"));
    }
    let numbers: Vec<String> = memory::collect((0..all.len()).map(|number| number.to_string()))?;
    let chosen = options.chosen(&numbers, path)?.map_or(0..all.len(), |number| number..number + 1);
    let (mut vertices, mut elements, mut inexact) = (Vec::new(), Vec::new(), 0);
    for number in chosen {
        let surface = &all[number];
        let points = sample(surface).map_err(|error| document.in_file(error))?;
        let mut indices = memory::with_capacity(points.len())?;
        for (node, first) in first_coinciding(surface, &points)?.into_iter().enumerate() {
            if first == node {
                memory::extend(&mut vertices, points[node].into_iter().chain([0.0]))?;
            }
            indices.push(if first == node { vertices.len() as i64 / 4 } else { indices[first] });
        }
        for nodes in indices.chunks(NODES) {
            memory::extend(&mut elements, nodes.iter().copied().chain([number as i64]))?;
        }
        inexact += surface
            .elements()
            .filter(|element| element.orders().iter().any(|&order| order > 4))
            .count();
    }
    let mut import = Import::new(path, 3);
    import.mesh.add_rows(Keyword::Vertices, vertices);
    import.mesh.add_rows(Keyword::QuadrilateralsQ3, elements);
    import.add_ordering(Keyword::QuadrilateralsQ3);
    import.lose(true, "the spline: its control points, weights and knot intervals");
    import.lose(inexact > 0, &format!("the degrees over 3 of {inexact} elements"));
    import.finish()
}

fn sample(surface: &Surface) -> Result<Vec<[f64; 3]>> {
    let nodes = order::in_gmf(Shape::Quadrilateral, 3);
    let places =
        surface.elements().flat_map(|element| nodes.iter().map(move |node| (element, node)));
    memory::collect_results(places.map(|(element, &[s, t, _])| {
        Ok(element.evaluate(f64::from(s) / 3.0, f64::from(t) / 3.0)?.point)
    }))
}

/// For each node, the first that it coincides with through a chain of neighbours.
fn first_coinciding(surface: &Surface, points: &[[f64; 3]]) -> Result<Vec<usize>> {
    fn root(parents: &mut [usize], mut node: usize) -> usize {
        while parents[node] != node {
            parents[node] = parents[parents[node]];
            node = parents[node];
        }
        node
    }
    let reach =
        TOLERANCE * points.as_flattened().iter().fold(0.0, |most, value| value.abs().max(most));
    let border = |element: usize| element * NODES..element * NODES + BORDER_NODES;
    let mut parents: Vec<usize> = memory::collect(0..points.len())?;
    for (index, element) in surface.elements().enumerate() {
        let theirs = element.edges().filter_map(|edge| edge.neighbour).flat_map(border);
        for (node, other) in theirs.flat_map(|other| border(index).map(move |node| (node, other))) {
            if (0..3).all(|axis| (points[node][axis] - points[other][axis]).abs() <= reach) {
                let (first, second) = (root(&mut parents, node), root(&mut parents, other));
                parents[first.max(second)] = first.min(second);
            }
        }
    }
    memory::collect((0..points.len()).map(|node| root(&mut parents, node)))
}

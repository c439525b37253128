//! The sides of cells, and the boundary that those of a volume mesh make.
//!
//! A side is given by its corners: a face of a volume, or an edge of a face.

use std::collections::{BTreeMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};

use super::geometry::vector::{Vector, dot, doubled_area, signed_volume};
use super::model::{Block, CellType, Polytopes, Source};
use crate::Shape;
use crate::error::Result;
use crate::memory;

/// Stands for a side, whatever the order of its corners.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct SideKey {
    /// The least four corners, and -1 for those that it lacks.
    least: [i64; 4],
    /// Tells apart the polygons that share those.
    hash_of_others: u64,
}

impl SideKey {
    pub(super) fn of(corners: &[i64]) -> Self {
        let mut least = [-1; 4];
        if let Some(all) = least.get_mut(..corners.len()) {
            all.copy_from_slice(corners);
            all.sort_unstable();
            return Self { least, hash_of_others: 0 };
        }

        let mut sorted = corners.to_vec();
        sorted.sort_unstable();
        least.copy_from_slice(&sorted[..4]);

        let mut hasher = DefaultHasher::new();
        sorted[4..].hash(&mut hasher);
        Self { least, hash_of_others: hasher.finish() }
    }
}

/// Visits the corners and the reference of each cell of a block of edges or faces.
pub(super) fn for_each_outline(
    block: &Block,
    mut visit: impl FnMut(&[i64], i64) -> Result<()>,
) -> Result<()> {
    let corners = block.cell_type.shape().corners();
    let width = block.cell_type.nodes() + 1;

    block.rows(0).for_each_chunk(|first, rows: &[i64]| {
        for (cell, row) in (first as usize..).zip(rows.chunks(width)) {
            let outline = if block.cell_type.is_polytope() {
                block.polytopes.faces(cell).next().unwrap_or_default()
            } else {
                &row[..corners]
            };
            visit(outline, row[width - 1])?;
        }
        Ok(())
    })
}

/// Visits each side of each cell of a block of faces or volumes.
pub(super) fn for_each_side(
    block: &Block,
    mut visit: impl FnMut(&[i64]) -> Result<()>,
) -> Result<()> {
    if block.cell_type.dimension() == 3 {
        return for_each_volume(block, |cells, cell| cells.faces(cell).try_for_each(&mut visit));
    }

    for_each_outline(block, |outline, _| {
        for (index, &corner) in outline.iter().enumerate() {
            visit(&[corner, outline[(index + 1) % outline.len()]])?;
        }
        Ok(())
    })
}

/// Visits each volume of a block as a polyhedron: some polytopes, and its number among them.
fn for_each_volume(
    block: &Block,
    mut visit: impl FnMut(&Polytopes, usize) -> Result<()>,
) -> Result<()> {
    if block.cell_type.is_polytope() {
        return (0..block.polytopes.len()).try_for_each(|cell| visit(&block.polytopes, cell));
    }

    let faces = block.cell_type.shape().faces();
    let mut polyhedron = Polytopes::default();

    block.nodes().for_each_chunk(|_, rows: &[i64]| {
        for nodes in rows.chunks(block.cell_type.nodes()) {
            polyhedron.clear();
            polyhedron.push(faces.iter().map(|face| face.iter().map(|&corner| nodes[corner])))?;
            visit(&polyhedron, 0)?;
        }
        Ok(())
    })
}

/// Adds the faces that only one volume has, facing out, to a mesh that has no faces yet.
pub(super) fn add_boundary(source: &mut Source) -> Result<()> {
    let volumes: Vec<Block> =
        source.blocks.iter().filter(|block| block.cell_type.dimension() == 3).cloned().collect();
    let unshared = unshared_sides(&volumes)?;

    let points = source.points_in_space()?;
    let point = |index: i64| points[index as usize];

    let mut found = BTreeMap::<Shape, Polytopes>::new();
    for block in &volumes {
        for_each_volume(block, |cells, cell| {
            for face in cells.faces(cell).filter(|face| unshared.contains(&SideKey::of(face))) {
                let faces = found.entry(Shape::of_face(face.len())).or_default();

                if signed_volume(cells.faces(cell), point) < 0.0 {
                    faces.push([face.iter().rev().copied()])?;
                } else {
                    faces.push([face.iter().copied()])?;
                }
            }
            Ok(())
        })?;
    }

    for (shape, faces) in found {
        let cell_type = CellType::linear(shape);
        let references = memory::zeroed(faces.len())?;

        source.add_block(if cell_type.is_polytope() {
            Block::of_polytopes(cell_type, faces, references)
        } else {
            Block::of_values(cell_type, memory::copied(faces.points())?, references)
        });
    }
    Ok(())
}

/// A side leaves the set when its second cell comes, so that holds only the front between the cells
/// seen and the others.
fn unshared_sides(volumes: &[Block]) -> Result<HashSet<SideKey>> {
    let mut sides = HashSet::new();

    for block in volumes {
        for_each_side(block, |side| {
            let key = SideKey::of(side);
            if !sides.remove(&key) {
                memory::reserve_set(&mut sides, 1)?;
                sides.insert(key);
            }
            Ok(())
        })?;
    }
    Ok(sides)
}

/// The outline of a triangle as it is, or that of a quadrilateral as two. One diagonal of a concave
/// quadrilateral lies outside, and would fold one half over the other.
#[inline]
pub(super) fn triangles_of(
    outline: &[i64],
    point: impl Fn(i64) -> Vector,
) -> impl Iterator<Item = [i64; 3]> {
    let &[a, b, c, d] = outline else {
        return [[outline[0], outline[1], outline[2]]; 2].into_iter().take(1);
    };

    let usual = [[a, b, c], [a, c, d]];
    let [first, second] = usual.map(|triangle| doubled_area(&triangle.map(&point)));

    let halves = if dot(first, second) < 0.0 { [[a, b, d], [b, c, d]] } else { usual };
    halves.into_iter().take(2)
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::mesh::model::{Cells, Mesh};

    #[test]
    fn a_key_ignores_the_order_of_the_corners() {
        assert_eq!(SideKey::of(&[3, 1, 2]), SideKey::of(&[1, 2, 3]));
        assert_eq!(SideKey::of(&[9, 0, 1, 2, 3]), SideKey::of(&[0, 1, 2, 3, 9]));
        assert_ne!(SideKey::of(&[0, 1, 2, 3, 9]), SideKey::of(&[0, 1, 2, 3, 8]));
        assert_ne!(SideKey::of(&[0, 1, 2]), SideKey::of(&[0, 1, 2, 3]));
    }

    #[test]
    fn a_concave_quadrilateral_is_cut_at_its_inner_corner() {
        let square = [[0., 0., 0.], [1., 0., 0.], [1., 1., 0.], [0., 1., 0.]];
        let arrow = [[0., 0., 0.], [1., 1., 0.], [2., 0., 0.], [1., 3., 0.]];
        let halves = |points: [Vector; 4]| -> Vec<_> {
            triangles_of(&[0, 1, 2, 3], |point| points[point as usize]).collect()
        };

        assert_eq!(halves(square), [[0, 1, 2], [0, 2, 3]]);
        assert_eq!(halves(arrow), [[0, 1, 3], [1, 2, 3]]);
    }

    #[test]
    fn the_boundary_faces_out_even_from_an_inverted_cell() {
        let points = [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.], [0., 0., -1.]];
        let mut mesh = Mesh::new(3, points.as_flattened().to_vec());
        mesh.cells
            .push(Cells::new(CellType::linear(Shape::Tetrahedron), vec![0, 1, 2, 3, 0, 1, 2, 4]));

        let mut source = mesh.to_source(Path::new("two")).unwrap();
        add_boundary(&mut source).unwrap();

        let triangles = source.block(CellType::linear(Shape::Triangle)).unwrap();
        let nodes = triangles.nodes().to_vec::<i64>().unwrap();
        assert_eq!(triangles.count, 6);
        assert_eq!(signed_volume(nodes.chunks(3), |index| points[index as usize]), 2.0);
    }
}

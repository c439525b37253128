//! Deriving what solvers want from edges and faces: the vertices of cells and faces, and the
//! faces of cells.

use super::{Kind, Lists, Object, Support, Table};
use crate::Shape;
use crate::error::{Error, Result};
use crate::memory;

impl Object {
    fn pairs(&self, table: Table) -> Result<&[[i32; 2]]> {
        Ok(self.table(table)?.integers().as_chunks().0)
    }

    /// Each cell's edges in two dimensions, and its faces in three. A side that has the cell on
    /// its right is given as `!index`: it runs clockwise, or its normal points into the cell.
    pub fn cell_sides(&self) -> Result<Lists> {
        self.validate()?;
        let sides = self.pairs(Table::Neighbours)?.iter().enumerate();
        let pairs =
            sides.flat_map(|(side, &[left, right])| [(left, side as i32), (right, !(side as i32))]);
        let pairs = pairs.filter_map(|(cell, side)| Some((usize::try_from(cell).ok()?, side)));
        self.naming_file(|| Lists::grouped(self.count(Support::Cells), pairs))
    }

    /// Each face's vertices, counterclockwise as seen from its right side.
    pub fn face_vertices(&self) -> Result<Lists> {
        self.validate()?;
        let edges = self.pairs(Table::EdgeVertices)?;
        let faces = self.table(Table::FaceEdges)?;

        // A face has a vertex for each of its edges.
        let mut all = Lists::default();
        self.naming_file(|| {
            memory::reserve(&mut all.values, faces.integers().len())?;
            memory::reserve(&mut all.offsets, faces.rows())
        })?;
        for face in 0..faces.rows() {
            let mut ring =
                faces.integers()[faces.range(face)].iter().map(|&edge| edges[edge as usize]);
            let open = || {
                self.about(Error::damaged(format_args!(
                    "the edges of face {face} do not form a ring"
                )))
            };
            let mut ahead = ring.clone();
            let (Some(first), Some(second), Some(_)) = (ahead.next(), ahead.next(), ahead.next())
            else {
                return Err(open());
            };
            let start = first[usize::from(!second.contains(&first[1]))];
            let end = ring.try_fold(start, |vertex, edge| {
                all.values.push(vertex);
                edge.iter().position(|&end| end == vertex).map(|at| edge[1 - at])
            });
            end.filter(|&end| end == start).ok_or_else(open)?;
            all.push([]);
        }
        Ok(all)
    }

    /// Each cell's vertices. In two dimensions they run counterclockwise. In three, tetrahedra,
    /// pyramids, prisms and hexahedra are numbered as in GMF and Gmsh, and any other cell has an
    /// empty list; [`Object::cell_sides`] describes it.
    pub fn cell_vertices(&self) -> Result<Lists> {
        let sides = self.cell_sides()?;
        self.naming_file(|| {
            if self.kind != Kind::Grid3 {
                return self.polygons(&sides);
            }
            let faces = self.face_vertices()?;
            let corners = |sides| recognise(sides, &faces).map(|found| found.1).unwrap_or_default();
            Lists::try_collect(sides.iter().map(corners))
        })
    }

    /// The vertices of the cells of a two-dimensional grid, from their sides.
    fn polygons(&self, sides: &Lists) -> Result<Lists> {
        let edges = self.pairs(Table::EdgeVertices)?;
        let mut all = Lists::default();
        let mut steps = Vec::new();
        for (cell, sides) in sides.iter().enumerate() {
            steps.clear();
            memory::reserve(&mut steps, sides.len())?;
            steps.extend(sides.iter().map(|&side| {
                if side < 0 {
                    [1, 0].map(|end| edges[!side as usize][end])
                } else {
                    edges[side as usize]
                }
            }));
            steps.sort_unstable();
            let next = |vertex: &i32| {
                steps.binary_search_by_key(vertex, |step| step[0]).ok().map(|at| steps[at][1])
            };
            let start = steps.first().map_or(0, |step| step[0]);
            let ring = std::iter::successors(Some(start), |vertex| {
                next(vertex).filter(|&next| next != start)
            });
            all.try_push(ring.take(steps.len() + 1))?;
            if steps.len() < 3
                || all[cell].len() != steps.len()
                || all[cell].last().and_then(next) != Some(start)
            {
                return Err(self.about(Error::damaged(format_args!(
                    "the edges of cell {cell} do not form one ring"
                ))));
            }
        }
        Ok(all)
    }

    /// Looks further than opening does, and returns the first fault of each kind: a coordinate
    /// that is not finite, and faces or cells that are not closed.
    pub fn check(&self) -> Vec<Error> {
        let finite = self
            .table(Table::Coordinates)
            .and_then(|array| self.naming_file(|| array.to_vec::<f64>()))
            .and_then(|values| {
                let at = values.iter().position(|value| !value.is_finite());
                at.map_or(Ok(()), |at| {
                    Err(self.about(Error::damaged(format_args!(
                        "vertex {} is not finite",
                        at / self.kind.dimension()
                    ))))
                })
            });
        let closed = match self.kind {
            Kind::Contour => Ok(()),
            Kind::Grid2 => self.cell_vertices().map(drop),
            Kind::Surface => self.face_vertices().map(drop),
            Kind::Grid3 => self.naming_file(|| self.check_volumes()),
        };
        [finite, closed, self.boundary_types().map(drop)]
            .into_iter()
            .filter_map(Result::err)
            .collect()
    }

    fn check_volumes(&self) -> Result<()> {
        let faces = self.face_vertices()?;
        for (cell, sides) in self.cell_sides()?.iter().enumerate() {
            if !is_closed(sides, &faces)? {
                let message = format!("the faces of cell {cell} do not close it");
                return Err(self.about(Error::damaged(message)));
            }
        }
        Ok(())
    }
}

/// The directed edges of a cell's faces, each face taken counterclockwise from outside.
fn steps<'a>(sides: &'a [i32], faces: &'a Lists) -> impl Iterator<Item = [i32; 2]> + Clone + 'a {
    sides.iter().flat_map(|&side| {
        let face = &faces[side.max(!side) as usize];
        (0..face.len()).map(move |at| {
            if side < 0 {
                [face[(at + 1) % face.len()], face[at]]
            } else {
                [face[at], face[(at + 1) % face.len()]]
            }
        })
    })
}

/// Whether each edge is run through as often in one direction as in the other.
fn is_closed(sides: &[i32], faces: &Lists) -> Result<bool> {
    let mut forward = memory::collect(steps(sides, faces))?;
    let mut backward = memory::collect(forward.iter().map(|&[from, to]| [to, from]))?;
    forward.sort_unstable();
    backward.sort_unstable();
    Ok(sides.len() >= 4 && forward == backward)
}

/// The shape of a cell and its corners, if it is one of the four usual volumes.
pub(crate) fn recognise(sides: &[i32], faces: &Lists) -> Option<(Shape, Vec<i32>)> {
    let face = |side: i32| &faces[side.max(!side) as usize];
    let count = |size| sides.iter().filter(|&&side| face(side).len() == size).count();
    let (shape, base_size) = match (sides.len(), count(3), count(4)) {
        (4, 4, _) => (Shape::Tetrahedron, 3),
        (5, 4, 1) => (Shape::Pyramid, 4),
        (5, 2, 3) => (Shape::Prism, 3),
        (6, _, 6) => (Shape::Hexahedron, 4),
        _ => return None,
    };
    // The base runs counterclockwise as seen from inside, and an edge leads up from each corner.
    let base = *sides.iter().find(|&&side| face(side).len() == base_size)?;
    let mut corners = face(base).to_vec();
    if base >= 0 {
        corners[1..].reverse();
    }
    for at in 0..shape.corners() - base_size {
        let up = steps(sides, faces)
            .find(|[from, to]| *from == corners[at] && !corners[..base_size].contains(to));
        corners.push(up?[1]);
    }
    let is_distinct = (1..corners.len()).all(|at| !corners[..at].contains(&corners[at]));
    let is_present = |local: &&[usize]| {
        sides.iter().any(|&side| local.iter().all(|&corner| face(side).contains(&corners[corner])))
    };
    (is_distinct && shape.faces().iter().all(is_present)).then_some((shape, corners))
}

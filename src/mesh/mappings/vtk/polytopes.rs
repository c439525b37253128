//! VTK's polygons and polyhedra, in both directions.
//!
//! A polygon is its nodes. A polyhedron's nodes are only its distinct points, and further arrays
//! have its faces, in one of two layouts.

use std::ops::Range;

use super::runs::Run;
use super::tables::Pieces;
use crate::error::{Error, Result};
use crate::mesh::geometry::vector::signed_volume;
use crate::mesh::model::Polytopes;
use crate::vtk::{Array, Piece};
use crate::{Shape, memory};

/// Two cells share a face. A file whose cells use each this often could ask for any memory.
const MOST_USES: usize = 16;

/// The faces of the cells in these runs.
pub(super) fn read(pieces: &Pieces, shape: Shape, runs: &[Run]) -> Result<Polytopes> {
    let mut polytopes = Polytopes::default();

    for runs in runs.chunk_by(|one, other| one.piece == other.piece) {
        if shape == Shape::Polygon {
            add_polygons(pieces, runs, &mut polytopes)?;
        } else {
            add_polyhedra(pieces, runs, &mut polytopes)?;
        }
    }
    Ok(polytopes)
}

fn add_polygons(pieces: &Pieces, runs: &[Run], polygons: &mut Polytopes) -> Result<()> {
    let piece = runs[0].piece;
    let array = pieces.get(piece).topology("connectivity").expect("the piece has cells");
    let connectivity = array.to_vec::<i64>()?;

    for run in runs {
        let outlines = connectivity[run.first_node as usize..].chunks(run.nodes as usize);

        for (cell, outline) in run.in_piece().zip(outlines) {
            let points = outline.iter().map(|&index| pieces.point(piece, index, array, cell));
            polygons.push([memory::collect_results(points)?])?;
        }
    }
    Ok(())
}

fn add_polyhedra(pieces: &Pieces, runs: &[Run], polyhedra: &mut Polytopes) -> Result<()> {
    let piece = runs[0].piece;
    let (faces, array) = Faces::of(pieces.get(piece))
        .map_err(|error| error.in_file(pieces.file_of(piece).path()))?;
    let mut allowance = MOST_USES * faces.values.len();

    for cell in runs.iter().flat_map(Run::in_piece) {
        let misfit =
            |cause: &str| array.locate(Error::damaged(format_args!("cell {cell} {cause}")));
        let spans = faces.of_cell(cell as usize)?;
        let spans = spans.ok_or_else(|| misfit("has faces that do not fit the arrays"))?;

        let mut own = Vec::new();
        for span in spans {
            allowance = (allowance.checked_sub(span.len()))
                .ok_or_else(|| misfit("has faces that too many cells have"))?;

            let points =
                faces.values[span].iter().map(|&index| pieces.point(piece, index, array, cell));
            memory::push(&mut own, memory::collect_results(points)?)?;
        }
        polyhedra.push_aligned(own)?;
    }
    Ok(())
}

/// Where each cell's list starts, and where the last ends. A cell without one may have the end -1.
pub(super) fn starts_of(ends: &Array) -> Result<Vec<i64>> {
    let mut starts = memory::with_capacity(ends.length as usize + 1)?;
    starts.push(0);

    for (cell, end) in ends.to_vec::<i64>()?.into_iter().enumerate() {
        starts.push(if end < 0 { starts[cell] } else { end });
    }
    Ok(starts)
}

/// The arrays with a piece's faces.
struct Faces {
    values: Vec<i64>,
    /// Where each cell starts, and where the last ends: in `values`, or else in `shared`.
    starts: Vec<i64>,
    /// The layout since version 2.3. Before it, `values` has a cell's count of faces, and then each
    /// face's size and points.
    shared: Option<SharedFaces>,
}

struct SharedFaces {
    /// The faces of cell after cell.
    listed: Vec<i64>,
    /// Where each face ends among the values.
    ends: Vec<i64>,
}

impl Faces {
    /// They come with the array that errors name.
    fn of(piece: &Piece<Array>) -> Result<(Self, &Array)> {
        let required = |name: &str| {
            let missing =
                || Error::damaged(format_args!("it has polyhedra, but no array {name:?}"));
            piece.topology(name).ok_or_else(missing)
        };

        let (values, ends, shared) = match piece.topology("face_connectivity") {
            Some(values) => {
                let listed = required("polyhedron_to_faces")?.to_vec()?;
                let ends = required("face_offsets")?.to_vec()?;
                (values, required("polyhedron_offsets")?, Some(SharedFaces { listed, ends }))
            }
            None => (required("faces")?, required("faceoffsets")?, None),
        };

        Ok((Self { values: values.to_vec()?, starts: starts_of(ends)?, shared }, values))
    }

    /// Where each face of a cell lies among the values; `None` if the arrays disagree.
    fn of_cell(&self, cell: usize) -> Result<Option<Vec<Range<usize>>>> {
        let own = self.starts[cell] as usize..self.starts[cell + 1] as usize;
        let most = own
            .len()
            .min(self.shared.as_ref().map_or(self.values.len(), |shared| shared.listed.len()));
        let mut spans = memory::with_capacity(most)?;

        let fits = match &self.shared {
            Some(shared) => shared.find(own, &mut spans),
            None => self.find_counted(own, &mut spans),
        };

        let is_face = |span: &Range<usize>| !span.is_empty() && span.end <= self.values.len();
        let is_sound = fits.is_some() && !spans.is_empty() && spans.iter().all(is_face);
        Ok(if is_sound { Some(spans) } else { None })
    }

    fn find_counted(&self, own: Range<usize>, spans: &mut Vec<Range<usize>>) -> Option<()> {
        let &count = self.values.get(own.clone())?.first()?;
        let mut next = own.start + 1;

        while next < own.end {
            let end = (next + 1).checked_add(usize::try_from(self.values[next]).ok()?)?;
            spans.push(next + 1..end);
            next = end;
        }

        if next == own.end && spans.len() as i64 == count { Some(()) } else { None }
    }
}

impl SharedFaces {
    fn find(&self, own: Range<usize>, spans: &mut Vec<Range<usize>>) -> Option<()> {
        for &face in self.listed.get(own)? {
            let face = usize::try_from(face).ok()?;
            let end = *self.ends.get(face)?;
            let start = face.checked_sub(1).map_or(0, |before| self.ends[before]);

            spans.push(usize::try_from(start).ok()?..usize::try_from(end).ok()?);
        }
        Some(())
    }
}

/// Lists of integers, end to end.
#[derive(Default)]
pub(super) struct Lists {
    pub(super) values: Vec<i64>,
    pub(super) ends: Vec<i64>,
}

impl Lists {
    fn end_list(&mut self) -> Result<()> {
        memory::push(&mut self.ends, self.values.len() as i64)
    }
}

/// What `connectivity` has for each cell: a polygon's outline, or a polyhedron's distinct points.
pub(super) fn nodes(polytopes: &Polytopes, shape: Shape) -> Result<Lists> {
    let mut lists = Lists::default();

    for cell in 0..polytopes.len() {
        let mut points = memory::collect(polytopes.faces(cell).flatten().copied())?;
        if shape == Shape::Polyhedron {
            points.sort_unstable();
            points.dedup();
        }

        memory::extend_from_slice(&mut lists.values, &points)?;
        lists.end_list()?;
    }
    Ok(lists)
}

/// What `faces` has for each polyhedron. VTK needs them to face out.
pub(super) fn faces(polyhedra: &Polytopes, points: &[[f64; 3]]) -> Result<Lists> {
    let mut lists = Lists::default();

    for cell in 0..polyhedra.len() {
        let faces = polyhedra.faces(cell);
        let face_in = signed_volume(faces.clone(), |index| points[index as usize]) < 0.0;
        memory::push(&mut lists.values, faces.len() as i64)?;

        for face in faces {
            memory::push(&mut lists.values, face.len() as i64)?;

            let start = lists.values.len();
            memory::extend_from_slice(&mut lists.values, face)?;
            if face_in {
                lists.values[start..].reverse();
            }
        }
        lists.end_list()?;
    }
    Ok(lists)
}

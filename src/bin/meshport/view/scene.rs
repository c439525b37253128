//! What can be seen of a mesh. This file owns `Scene` and `Cut`.
//!
//! Of volumes that is each face with a cell on only one side. A cut takes whole cells away, so that
//! the inside is seen as it is meshed.

use std::str::FromStr;

use meshport::Result;
use meshport::mesh::Mesh;
use meshport::mesh::tool::vector::bounds;
use meshport::mesh::tool::{Cell, Numbered, Side, Vector, for_each_meeting};

use super::camera::Direction;

#[derive(Clone, Copy)]
pub struct Cut {
    axis: usize,
    /// `None` for the middle of the mesh.
    at: Option<f64>,
}

impl FromStr for Cut {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (name, at) = text.split_once('=').map_or((text, None), |(name, at)| (name, Some(at)));
        let axis = ["x", "y", "z"].iter().position(|&known| known == name);

        match (axis, at.map(str::parse::<f64>).transpose()) {
            (Some(axis), Ok(at)) if at.is_none_or(f64::is_finite) => Ok(Self { axis, at }),
            _ => Err("give x, y or z, or a plane such as x=0.5"),
        }
    }
}

/// A face of a volume, or a whole cell of one or two dimensions.
#[derive(Clone, Copy)]
pub struct Piece {
    pub side: Side,
    /// The cell whose reference it has: the face that lies on it, or else its own.
    pub marker: u32,
}

pub struct Scene<'a> {
    pub mesh: &'a Mesh,
    pub numbered: &'a Numbered<'a>,
    pub pieces: Vec<Piece>,
}

impl<'a> Scene<'a> {
    pub fn of(
        mesh: &'a Mesh,
        numbered: &'a Numbered<'a>,
        cut: Option<Cut>,
        direction: Direction,
    ) -> Result<Self> {
        let is_kept = keeper(mesh, cut, direction);
        let is_shown = |number: u32| is_kept(numbered.get(number));

        let pieces = if mesh.cell_dimension() == 3 {
            for_each_meeting(numbered, 3, |meeting| visible(numbered, meeting, is_shown))?
        } else {
            let whole = |cell| Piece { side: Side { cell, place: None }, marker: cell };
            (0..numbered.count()).filter(|&cell| is_shown(cell)).map(whole).collect()
        };
        Ok(Self { mesh, numbered, pieces })
    }

    /// The nodes of the cells that are seen, or all points if there is none.
    pub fn positions(&self) -> impl Iterator<Item = Vector> {
        let cells = self.pieces.iter().map(|piece| self.numbered.get(piece.side.cell));
        let nodes = cells.flat_map(Cell::nodes).map(|&node| self.mesh.point(node));

        let lone = if self.pieces.is_empty() { usize::MAX } else { 0 };
        nodes.chain(self.mesh.points().take(lone))
    }
}

/// Says whether a cell's middle is on the far side of the cut.
fn keeper(mesh: &Mesh, cut: Option<Cut>, direction: Direction) -> impl Fn(Cell<'_>) -> bool + Sync {
    let plane = cut.map(|Cut { axis, at }| {
        let [least, greatest] = bounds(mesh.points()).unwrap_or_default();
        (axis, at.unwrap_or((least[axis] + greatest[axis]) / 2.0))
    });
    let [.., towards] = direction.axes();

    move |cell| {
        let Some((axis, at)) = plane else { return true };

        let corners = cell.corners().iter().map(|&corner| mesh.point(corner)[axis] - at);
        let beyond: f64 = corners.sum();
        if towards[axis] < 0.0 { beyond >= 0.0 } else { beyond <= 0.0 }
    }
}

fn visible(
    numbered: &Numbered<'_>,
    meeting: &[Side],
    is_shown: impl Fn(u32) -> bool,
) -> Option<Piece> {
    let volumes = || meeting.iter().filter(|side| side.place.is_some());
    let own = meeting.iter().find(|side| side.place.is_none());

    if volumes().next().is_none() {
        // Edges would only clutter the faces of a volume mesh.
        let face = own.filter(|own| numbered.get(own.cell).cell_type().dimension() == 2)?;
        return is_shown(face.cell).then_some(Piece { side: *face, marker: face.cell });
    }

    let mut shown = volumes().filter(|side| is_shown(side.cell));
    match (shown.next(), shown.next()) {
        (Some(side), None) => Some(Piece { side: *side, marker: own.unwrap_or(side).cell }),
        _ => None,
    }
}

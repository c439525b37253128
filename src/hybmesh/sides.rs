//! How a cell refers to a side, and how a face is walked round. This file owns `Side`.
//!
//! The file gives each side one direction, and names the cells on its left and on its right. A
//! side runs counterclockwise round the cell on its left, so the other must take it backwards.

/// An entry of `Object::cell_sides`: a side's index, or `!index` for the cell on its right.
#[derive(Clone, Copy)]
pub(crate) struct Side(pub(crate) i32);

impl Side {
    pub(crate) fn index(self) -> usize {
        self.0.max(!self.0) as usize
    }

    pub(crate) fn is_reversed(self) -> bool {
        self.0 < 0
    }

    /// An edge of this side, or the side itself in the plane, in the cell's direction.
    pub(super) fn orient(self, [from, to]: [i32; 2]) -> [i32; 2] {
        if self.is_reversed() { [to, from] } else { [from, to] }
    }
}

/// Each vertex with the next, and the last with the first.
pub(super) fn ring(vertices: &[i32]) -> impl Iterator<Item = [i32; 2]> + Clone {
    (0..vertices.len()).map(|index| [vertices[index], vertices[(index + 1) % vertices.len()]])
}

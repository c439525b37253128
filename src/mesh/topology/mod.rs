//! Which cells of a [`Mesh`](super::Mesh) meet: at a point, or at a side.

mod cells;
mod incidence;
mod sides;

pub use cells::{Cell, Numbered};
pub(super) use incidence::Incidence;
pub use sides::{Side, for_each_meeting};

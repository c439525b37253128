//! HybMesh and the neutral mesh, which stands for one grid, contour or surface of a file.

mod file;
mod names;
mod source;
mod target;

pub(in crate::mesh) use file::recognise;
pub(in crate::mesh) use target::TARGET;

//! MSH and the neutral mesh, whose order of nodes is Gmsh's.

mod describe;
mod fields;
mod file;
mod source;
mod target;
mod types;

pub(in crate::mesh) use fields::view_path;
pub(in crate::mesh) use file::recognise;
pub(in crate::mesh) use target::{TARGET, version_for};
pub(crate) use types::cell_type as cell_type_of_msh;

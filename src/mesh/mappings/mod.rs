//! Each format's way into the neutral mesh and out of it. No mapping knows another.

pub(super) mod gmf;
pub(super) mod hybmesh;
pub(super) mod iga;
pub(super) mod msh;
pub(super) mod sth;
pub(super) mod stl;
pub(super) mod vtk;

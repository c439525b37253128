//! Where a cell lies in space, and how well it is shaped.
//!
//! A cell is the image of a reference cell, whose nodes are those of `crate::lattice` over the
//! order. Its `basis` interpolates between the nodes, and `measure` samples the Jacobian of that map.

mod basis;
mod dual;
mod measure;
mod quadrature;
pub mod vector;

pub use basis::Basis;
pub(super) use measure::{Gauge, Measures, Soundness};
pub use vector::Vector;

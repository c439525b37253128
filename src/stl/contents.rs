//! What the reader of either encoding hands to `Surface`.

use std::ops::Range;

use crate::Blemish;

/// A named run of triangles. A file's solids follow each other, and cover all its triangles.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Solid {
    /// The rest of the line after `solid`. It may be empty, and need not be unique.
    pub name: String,
    /// Its part of [`Surface::triangles`](super::Surface::triangles), which may be empty.
    pub triangles: Range<usize>,
}

#[derive(Debug)]
pub(super) struct Contents {
    pub(super) vertices: Vec<[f64; 3]>,
    pub(super) triangles: Vec<[u32; 3]>,
    pub(super) solids: Vec<Solid>,
    pub(super) title: String,
    pub(super) has_attributes: bool,
    pub(super) blemish: Option<Blemish>,
}

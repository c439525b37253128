//! From the integers that the MSH calls take to the library's types.
//!
//! Each refusal is a usage error that names the argument, in the same words for every call.

use std::ffi::c_int;

use super::constants::{MshElementData, MshElementNodeData, MshNodeData};
use crate::capi::pointers::natural;
use crate::error::{Error, Result};
use crate::msh::{DataKind, ElementType, Id};

/// In place of a dimension: no entity.
pub(super) const NO_DIMENSION: c_int = -1;

pub(super) fn id(dimension: c_int, tag: c_int) -> Result<Id> {
    match natural(dimension, "the dimension")? {
        dimension @ 0..=3 => Ok(Id { dimension, tag }),
        _ => Err(Error::usage(format_args!("the dimension is out of range: {dimension}"))),
    }
}

/// As [`id`], where the caller may name no entity.
pub(super) fn optional_id(dimension: c_int, tag: c_int) -> Result<Option<Id>> {
    if dimension == NO_DIMENSION {
        return Ok(None);
    }
    id(dimension, tag).map(Some)
}

pub(super) fn data_kind(code: c_int) -> Result<DataKind> {
    match code {
        MshNodeData => Ok(DataKind::Node),
        MshElementData => Ok(DataKind::Element),
        MshElementNodeData => Ok(DataKind::ElementNode),
        _ => Err(Error::usage(format_args!("{code} is not the code of a kind of field"))),
    }
}

pub(super) fn element_kind(code: c_int) -> Result<ElementType> {
    // An unknown type is here the caller's fault, and not a file's.
    ElementType::require(code.into()).map_err(Error::usage)
}

/// The index of a block or a section.
pub(super) fn place(index: i64) -> Result<usize> {
    natural(index, "the index")
}

pub(super) fn first_row(first: i64) -> Result<u64> {
    natural(first, "the first row")
}

/// What a call that sets something refers to: the item that was added last.
pub(super) fn last<'a, T>(all: &'a mut [T], what: &str) -> Result<&'a mut T> {
    all.last_mut().ok_or_else(|| Error::usage(format_args!("no {what} has been added")))
}

//! The constants that every generation of libMeshb shares.
#![allow(dead_code, reason = "some are only for the headers")]

use std::ffi::c_int;

pub const GmfStrSiz: c_int = 1024;
/// The most fields in a solution.
pub const GmfMaxTyp: c_int = 1000;
pub const GmfMshVer: c_int = 1;
pub const GmfRead: c_int = 1;
pub const GmfWrite: c_int = 2;
/// The field types of a solution: 1, d, d(d+1)/2 and d*d reals.
pub const GmfSca: c_int = 1;
pub const GmfVec: c_int = 2;
pub const GmfSymMat: c_int = 3;
pub const GmfMat: c_int = 4;

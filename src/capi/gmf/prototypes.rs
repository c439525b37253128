//! What cbindgen cannot learn from the exports: the variadic prototypes, and their constants.
#![allow(dead_code, reason = "some are only for the headers")]

use std::ffi::{c_char, c_int, c_void};

/// The room for a string read from a text file, its terminator included.
pub const FilStrSiz: c_int = 64;
/// The types of a block call's groups.
pub const GmfFloat: c_int = 8;
pub const GmfDouble: c_int = 9;
pub const GmfInt: c_int = 10;
pub const GmfLong: c_int = 11;
/// The same, followed by a width.
pub const GmfFloatVec: c_int = 12;
pub const GmfDoubleVec: c_int = 13;
pub const GmfIntVec: c_int = 14;
pub const GmfIntTab: c_int = 14;
pub const GmfLongVec: c_int = 15;
pub const GmfLongTab: c_int = 15;
/// Opens an unfinished file, to write ranges of its last keyword beside other writers.
pub const GmfStartParallelWrite: c_int = 16;
/// Opens an unfinished file alone, to begin the next keyword or to finish it.
pub const GmfStopParallelWrite: c_int = 17;
/// In place of the groups: four tables of their types, widths, first rows and last rows.
pub const GmfArgTab: c_int = 100;
pub const GmfArgLst: c_int = 101;

unsafe extern "C" {
    /// Opens a file and returns its handle, or 0. `GmfRead` is followed by `int *version,
    /// int *dimension`; the other modes by `int version, int dimension`.
    pub fn GmfOpenMesh(path: *const c_char, mode: c_int, ...) -> i64;

    /// The keyword's number of lines; 0 if it is absent. A solution is followed by `int *fields,
    /// int *reals, int *types`, and a high-order one then by `int *degree, int *nodes`.
    pub fn GmfStatKwd(handle: i64, keyword: c_int, ...) -> i64;

    /// Begins a keyword. A solution is followed by `int fields, int *types`, and a high-order
    /// one then by `int degree, int nodes`.
    pub fn GmfSetKwd(handle: i64, keyword: c_int, lines: i64, ...) -> c_int;

    /// Reads the next line, through one pointer for each column or one for a whole solution.
    /// Reals are `float` in version 1, else `double`; integers are `int64_t` in version 4, else
    /// `int`. A negative keyword takes `int *integers, double *reals, int *reference`. A string
    /// needs 256 bytes if the file is named `.meshb` or `.solb`, and else 64.
    pub fn GmfGetLin(handle: i64, keyword: c_int, ...) -> c_int;

    /// Writes the next line. As `GmfGetLin`, with values in place of pointers to columns. After
    /// `GmfSetFloatPrecision`, a solution's array has reals of that precision.
    pub fn GmfSetLin(handle: i64, keyword: c_int, ...) -> c_int;

    /// Reads the lines `first` to `last`, counted from 1.
    ///
    /// With a `map_type` of `GmfInt` or `GmfLong`, the n-th line goes to the caller's row
    /// `map[n]`, both counted from 1. A `callback`, `void (int64_t from, int64_t to, void *user)`,
    /// is followed by its user pointer, and is called after each chunk; it must return, and not
    /// throw or jump. Then come groups until the line is covered: a type, a width for the `Vec`
    /// types, and the addresses of the caller's rows 1 and `last - first + 1`, whatever the map
    /// holds. In Fortran, a map is declared `map(0:n)`.
    pub fn GmfGetBlock(
        handle: i64,
        keyword: c_int,
        first: i64,
        last: i64,
        map_type: c_int,
        map: *mut c_void,
        callback: *mut c_void,
        ...
    ) -> c_int;

    /// Writes lines, with the arguments of `GmfGetBlock`. The range from 0 to 0 or to n - 1 is the
    /// whole keyword. A range from 1 follows the lines written so far, if the keyword has room for
    /// it. The callback is called before each chunk.
    pub fn GmfSetBlock(
        handle: i64,
        keyword: c_int,
        first: i64,
        last: i64,
        map_type: c_int,
        map: *mut c_void,
        callback: *mut c_void,
        ...
    ) -> c_int;
}

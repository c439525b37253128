//! The calls that convert and compare whole files. This file owns the handle of a comparison.

use std::convert::Infallible;
use std::ffi::{c_char, c_int};
use std::path::Path;

use super::codes;
use crate::Loss;
use crate::capi::buffer::pick;
use crate::capi::family::Format;
use crate::capi::{errors, library, pointers};
use crate::error::Result;
use crate::mesh::tool::{Notice, convert_file, diff_files};
use crate::mesh::{Comparison, File};

impl Format for Comparison {
    const NAME: &str = "comparison";
    const DESCRIPTION: &str = "a comparison";
    type Reader = Self;
    type Writer = Infallible;

    fn finish(writer: Infallible) -> Result<Vec<Loss>> {
        match writer {}
    }
}

fn open(path: &Path) -> Result<File> {
    let file = File::open(path)?;

    errors::warn_of(file.blemishes());
    Ok(file)
}

fn warn_of(notice: Notice) {
    if let Notice::Forgiven(blemish) = notice {
        errors::warn_of(&[blemish]);
    }
}

/// Converts a file as `meshport convert` does, and gives its vertices and cells an order. The options
/// are those of `MeshportSetOption`. The error handler is warned of what is left out.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportConvert(
    input: *const c_char,
    output: *const c_char,
    order: c_int,
) -> c_int {
    // SAFETY: the caller passes terminated strings.
    let [input, output] = unsafe { [pointers::path(input), pointers::path(output)] };

    errors::guard(|| {
        let output = output?;
        let mut options = library::options(&output)?;
        options.reorder = codes::reordering(order)?;

        let losses = convert_file(open(&input?)?, &output, &options, &|_| {}, &warn_of)?;
        Loss::as_warnings(&losses, &output).iter().for_each(errors::warn);
        Ok(1)
    })
}

/// Compares two files as `meshport diff` does, and returns a handle for the outcome. It fails only
/// if a file cannot be read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportDiff(
    first: *const c_char,
    second: *const c_char,
    tolerance: f64,
) -> i64 {
    // SAFETY: the caller passes terminated strings.
    let [first, second] = unsafe { [pointers::path(first), pointers::path(second)] };

    Comparison::open(first, |first| {
        let files = [open(first)?, open(&second?)?];
        diff_files(files, &library::options(first)?, tolerance, &warn_of)
    })
}

/// The first vertex, cell or field that differs, in words; "" if the files are equal.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportDiffGetDifference(handle: i64) -> *const c_char {
    Comparison::text(handle, |comparison| Ok(comparison.difference.clone().unwrap_or_default()))
}

/// How many things were not compared, mostly since only one of the formats can hold them.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportDiffCountIgnored(handle: i64) -> i64 {
    Comparison::ask(handle, |comparison| Ok(comparison.ignored.len() as i64))
}

/// One of those, in words.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportDiffGetIgnored(handle: i64, index: i64) -> *const c_char {
    Comparison::text(handle, |comparison| pick(&comparison.ignored, index, "omissions").cloned())
}

/// Frees the outcome of a comparison.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportDiffClose(handle: i64) -> c_int {
    Comparison::close(handle)
}

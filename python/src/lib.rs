//! `meshport._native`: the library for the Python package, which gives it its shape.
//!
//! A mesh crosses as the plain records of `records`, whose arrays NumPy takes over without a copy.
//! `files` reads and writes those, `tools` works on them, and `blocks` does the same for MshIO's view.

mod blocks;
mod failure;
mod files;
mod records;
#[path = "../../src/bin/meshport/main.rs"]
#[allow(dead_code, reason = "its main function is the program's")]
mod tool;
mod tools;

use pyo3::prelude::*;
// The tool's files name these from the crate's root.
use tool::{choice, messages, progress, report, show};

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::blocks::{Rest, element_type, load_blocks, save_blocks};
    #[pymodule_export]
    use crate::failure::Failure;
    #[pymodule_export]
    use crate::files::{Memory, read, read_solution, write};
    #[pymodule_export]
    use crate::tools::{check, permutation, picture, run_tool};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

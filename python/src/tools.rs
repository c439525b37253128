//! Checking, renumbering and drawing a mesh, and the `meshport` command.

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;
use meshport::mesh::tool;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::failure::{detached, misuse};
use crate::records::{Array, MeshRecord, TypeRecord, record_of};
use crate::report::Verdict;
use crate::tool::view::View;

/// Returns what `meshport check --strict` prints, as text and as JSON.
#[pyfunction]
pub fn check(python: Python<'_>, mesh: MeshRecord) -> PyResult<(String, String)> {
    let mesh = mesh.into_mesh()?;
    let report = detached(python, || mesh.check())?;

    let mut verdict = Verdict::new(Path::new("mesh"));
    let faults = report.findings.iter().filter(|finding| finding.flaw.is_fault());
    verdict.errors = faults.map(ToString::to_string).collect();
    verdict.dimension = mesh.dimension;
    verdict.report = Some(report);

    let mut text = Vec::new();
    let mut json = Vec::new();
    verdict.write_text(&mut text)?;
    verdict.write_json(&mut json)?;
    Ok((String::from_utf8(text)?, String::from_utf8(json)?))
}

/// For each new place, the present row.
type Order = Array<usize>;

/// Returns the order of the points, and that of each type of cells.
#[pyfunction]
pub fn permutation(
    python: Python<'_>,
    mesh: MeshRecord,
    method: &str,
) -> PyResult<(Order, Vec<(TypeRecord, Order)>)> {
    let mesh = mesh.into_mesh()?;
    let found = detached(python, || mesh.permutation(method.parse()?))?;

    let of_cells = mesh.cells.iter().filter_map(|cells| {
        let order = found.cells(cells.cell_type)?;
        Some((record_of(cells.cell_type), Array(order.to_vec())))
    });
    Ok((Array(found.points().to_vec()), of_cells.collect()))
}

#[derive(Parser)]
struct Drawing {
    #[command(flatten)]
    view: View,
}

/// Draws a mesh by its one field, or else by its references. The flags are those of `meshport view`.
#[pyfunction]
pub fn picture<'py>(
    python: Python<'py>,
    mesh: MeshRecord,
    flags: Vec<String>,
) -> PyResult<Bound<'py, PyBytes>> {
    let words = ["view", "mesh", "mesh.png"].map(String::from).into_iter().chain(flags);
    let Drawing { view } = Drawing::try_parse_from(words).map_err(|error| {
        misuse(error.to_string().lines().next().unwrap_or_default().trim_start_matches("error: "))
    })?;

    let mesh = mesh.into_mesh()?;
    let png = detached(python, || {
        tool::validate(&mesh)?;
        view.png_of(&mesh)
    })?;
    Ok(PyBytes::new(python, &png))
}

/// Returns the exit status.
#[pyfunction]
pub fn run_tool(python: Python<'_>, words: Vec<OsString>) -> u8 {
    let status = python.detach(|| crate::tool::run(words));
    (0..=2).find(|&number| ExitCode::from(number) == status).unwrap_or(1)
}

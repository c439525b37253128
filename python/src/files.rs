//! Reading and writing a whole mesh.

use std::path::{Path, PathBuf};

use meshport::gmf::{Keyword, Reader};
use meshport::mesh::{CellType, File, Mesh, Options, Solution, tool};
use meshport::{Encoding, Loss, MemoryFile};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::failure::detached;
use crate::records::{Array, MeshRecord, TypeRecord, record_of};

/// A file in memory.
#[pyclass(frozen)]
pub struct Memory(MemoryFile);

#[pymethods]
impl Memory {
    #[new]
    fn new(name: PathBuf, content: Option<&[u8]>) -> Self {
        match content {
            Some(bytes) => Self(MemoryFile::with_bytes(name, bytes.to_vec())),
            None => Self(MemoryFile::new(name)),
        }
    }

    fn __fspath__(&self) -> String {
        Path::display(self.0.as_ref()).to_string()
    }

    fn content<'py>(&self, python: Python<'py>) -> Bound<'py, PyBytes> {
        PyBytes::new(python, &self.0.bytes().unwrap_or_default())
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Choices {
    object: Option<String>,
    step: Option<i32>,
    allow_loss: bool,
    strict: bool,
    binary: Option<bool>,
    compress: bool,
    version: Option<String>,
    solution: Option<PathBuf>,
    is_one_file: bool,
}

impl From<Choices> for Options {
    fn from(choices: Choices) -> Self {
        let mut options = Self::default();
        options.object = choices.object;
        options.step = choices.step;
        options.allow_loss = choices.allow_loss;
        options.strict = choices.strict;
        options.compress = choices.compress;
        options.version = choices.version;

        options.encoding = choices
            .binary
            .map(|is_binary| if is_binary { Encoding::Binary } else { Encoding::Text });
        options.solution = match choices.solution {
            Some(path) => Solution::Named(path),
            None if choices.is_one_file => Solution::Inside,
            None => Solution::Beside,
        };
        options
    }
}

pub fn in_words(losses: Vec<Loss>) -> Vec<String> {
    losses.iter().map(Loss::to_string).collect()
}

/// Returns the mesh, the name of its format, and what was left out.
#[pyfunction]
pub fn read(
    python: Python<'_>,
    path: PathBuf,
    choices: Choices,
) -> PyResult<(MeshRecord, &'static str, Vec<String>)> {
    detached(python, || {
        let file = File::open(&path)?;
        let format = match file {
            File::Gmf(_) => "GMF",
            File::Msh(_) => "MSH",
            File::Vtu(_) | File::Pvd(_) => "VTK",
            _ => "other",
        };

        let (mesh, losses) = tool::load(file, &choices.into())?;
        Ok((mesh.into(), format, in_words(losses)))
    })
}

/// Returns what was left out.
#[pyfunction]
pub fn write(
    python: Python<'_>,
    path: PathBuf,
    mesh: MeshRecord,
    choices: Choices,
) -> PyResult<Vec<String>> {
    let mesh: Mesh = mesh.into_mesh()?;
    detached(python, || tool::save(mesh, &path, &choices.into()).map(in_words))
}

/// One keyword of a solution file: the cells that it is on, each field's name and kind, and the rows.
#[derive(IntoPyObject)]
pub struct SolutionRecord {
    cell_type: Option<TypeRecord>,
    fields: Vec<(Option<String>, String, usize)>,
    values: Array<f64>,
}

/// Reads a GMF solution without its mesh. Returns its dimension, its keywords, and those left out.
#[pyfunction]
pub fn read_solution(
    python: Python<'_>,
    path: PathBuf,
) -> PyResult<(usize, Vec<SolutionRecord>, Vec<String>)> {
    detached(python, || {
        let reader = Reader::open(&path)?;
        let mut records = Vec::new();
        let mut left_out = Vec::new();

        for header in reader.sections().iter().map(|section| section.header()) {
            let keyword = header.keyword;
            let element = keyword.support().and_then(Keyword::element);
            let is_held = keyword == Keyword::SolAtVertices || element.is_some();

            if is_held && !keyword.is_high_order_solution() {
                let cell_type = element.map(|(shape, _)| record_of(CellType::linear(shape)));
                records.push(solution_of(&reader, keyword, cell_type)?);
            } else if !matches!(keyword, Keyword::ReferenceStrings | Keyword::End) {
                left_out.push(format!("left out: {keyword}, which is read only with its mesh"));
            }
        }
        Ok((reader.dimension(), records, left_out))
    })
}

fn solution_of(
    reader: &Reader,
    keyword: Keyword,
    cell_type: Option<TypeRecord>,
) -> meshport::Result<SolutionRecord> {
    let kinds = reader.section(keyword).map_or(&[][..], |section| &section.header().fields);

    let mut fields = Vec::new();
    for (name, kind) in tool::field_names(reader, keyword)?.into_iter().zip(kinds) {
        fields.push((name, format!("{kind:?}"), kind.width(reader.dimension())));
    }
    Ok(SolutionRecord { cell_type, fields, values: Array(reader.table(keyword)?.values) })
}

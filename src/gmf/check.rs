//! Checking a file's values: that indices are in range and reals are finite.
//!
//! Opening has checked the structure. Here each keyword is read in chunks, as reals, and its first
//! bad value becomes an error that says where it is and how many rows are like it.

use super::Keyword::{self, *};
use super::{Reader, Section};
use crate::error::{Error, Result};
use crate::memory;
use crate::rows::{ColumnsMut, Number};

const CHUNK_VALUES: usize = 1 << 19;

/// The keyword whose rows each of the first columns names, for keywords that are not elements.
pub(crate) fn index_targets(keyword: Keyword) -> &'static [Keyword] {
    match keyword {
        Corners | RequiredVertices | ParallelVertices => &[Vertices],
        BoundaryPolygonVertices | InnerPolygonVertices => &[Vertices],
        Ridges | RequiredEdges | ParallelEdges => &[Edges],
        RequiredTriangles | ParallelTriangles => &[Triangles],
        RequiredQuadrilaterals | ParallelQuadrilaterals => &[Quadrilaterals],
        RequiredTetrahedra | ParallelTetrahedra => &[Tetrahedra],
        NormalAtVertices => &[Vertices, Normals],
        TangentAtVertices => &[Vertices, Tangents],
        PeriodicVertices => &[Vertices; 2],
        PeriodicEdges => &[Edges; 2],
        PeriodicTriangles => &[Triangles; 2],
        PeriodicQuadrilaterals => &[Quadrilaterals; 2],
        BoundaryPolygonHeaders => &[BoundaryPolygonVertices],
        InnerPolygonHeaders => &[InnerPolygonVertices],
        PolyhedraHeaders => &[PolyhedraFaces],
        PolyhedraFaces => &[InnerPolygonHeaders],
        Prisms9 => &[Vertices; 9],
        Hexahedra12 => &[Vertices; 12],
        Quadrilaterals6 => &[Vertices; 6],
        _ => &[],
    }
}

/// The first columns of a keyword, which are indices. Any other need only be finite.
struct Indices {
    targets: Vec<Keyword>,
    /// The count of each target.
    limits: Vec<f64>,
    /// Whether a negative index is right. A negative face is one seen from behind.
    is_signed: bool,
    /// Whether 0 is right too, and names nothing.
    has_fillers: bool,
}

impl Indices {
    fn of(reader: &Reader, section: &Section) -> Self {
        let keyword = section.header.keyword;
        let targets = if keyword.element().is_some() {
            vec![Vertices; section.width() - 1]
        } else {
            index_targets(keyword).to_vec()
        };

        let limits = targets.iter().map(|&target| reader.count(target) as f64).collect();
        Self {
            targets,
            limits,
            is_signed: keyword == PolyhedraFaces,
            has_fillers: section.has_fillers,
        }
    }

    fn allows(&self, column: usize, value: f64) -> bool {
        let Some(&limit) = self.limits.get(column) else {
            return value.is_finite();
        };

        let index = if self.is_signed { value.abs() } else { value };
        (1.0..=limit).contains(&index) || (self.has_fillers && index == 0.0)
    }

    fn explain(&self, BadValue { column, value, .. }: BadValue) -> Error {
        let Some(target) = self.targets.get(column) else {
            return Error::damaged(format_args!("{value} is not finite"));
        };

        let limit = self.limits[column];
        Error::damaged(format_args!("index {value} is not among the {limit} {target}"))
    }
}

#[derive(Clone, Copy)]
struct BadValue {
    row: u64,
    column: usize,
    value: f64,
}

impl Reader {
    /// Reads a keyword in parts of bounded size. `visit` gets the number of each part's first
    /// row, and its values row after row, references included.
    pub fn for_each_chunk<T: Number>(
        &self,
        keyword: Keyword,
        mut visit: impl FnMut(u64, &[T]) -> Result<()>,
    ) -> Result<()> {
        self.until_chunk(keyword, |first, values| visit(first, values).map(|()| false))?;
        Ok(())
    }

    /// As [`Reader::for_each_chunk`], until `visit` returns true. Returns whether it has.
    pub(super) fn until_chunk<T: Number>(
        &self,
        keyword: Keyword,
        mut visit: impl FnMut(u64, &[T]) -> Result<bool>,
    ) -> Result<bool> {
        let section = self.require(keyword)?;
        let width = section.width();
        if section.is_bare() || width == 0 {
            return Ok(false);
        }

        let rows = section.header.rows.max(section.stored_rows);
        let step = (CHUNK_VALUES / width).max(1);
        let mut values = Vec::new();

        for first in (0..rows).step_by(step) {
            let length = (rows - first).min(step as u64) as usize * width;
            memory::resize(&mut values, length, T::default())
                .map_err(|error| error.within(keyword).in_file(self.path()))?;

            self.read(keyword, first, ColumnsMut::new().with(&mut values, width))?;
            if visit(first, &values)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Reads the whole file, and returns the first fault of each keyword that has any.
    /// `progress` gets the fraction that is done.
    pub fn check(&self, progress: &dyn Fn(f64)) -> Vec<Error> {
        let mut faults = Vec::new();

        for section in self.sections() {
            let report = |fraction: f64| progress(self.fraction_of_file(section, fraction));
            if let Err(fault) = self.check_section(section, &report) {
                faults.push(fault);
            }
        }
        faults
    }

    /// How much of the file lies before a fraction of a section.
    fn fraction_of_file(&self, section: &Section, fraction: f64) -> f64 {
        // End, and a section that code provides, have no place in the file.
        let start = section.start.offset;
        if start == 0 {
            return 1.0;
        }

        let starts = self.sections().iter().map(|other| other.start.offset);
        let end = starts.filter(|&other| other > start).min().unwrap_or(self.source.len());
        (start as f64 + fraction * (end - start) as f64) / self.source.len() as f64
    }

    fn check_section(&self, section: &Section, progress: &dyn Fn(f64)) -> Result<()> {
        let header = section.header();

        if header.keyword == ByteFlow {
            self.byte_flow()?;
            return Ok(());
        }
        if header.keyword.has_string() {
            return self.check_range(section, 0, header.rows);
        }

        self.check_support(header.keyword)?;
        self.check_values(section, progress)
    }

    /// Fails if a solution has not one row for each of its vertices or elements.
    pub(crate) fn check_support(&self, keyword: Keyword) -> Result<()> {
        let section = self.require(keyword)?;
        let rows = section.header.rows;
        let Some(support) = keyword.support() else { return Ok(()) };

        // A solution usually has a file of its own, without the mesh.
        let count = self.count(support);
        if count == 0 || count == rows {
            return Ok(());
        }

        let error = Error::damaged(format_args!("{keyword} has {rows} rows for {count} {support}"));
        Err(self.locate(section.start.offset, error))
    }

    fn check_values(&self, section: &Section, progress: &dyn Fn(f64)) -> Result<()> {
        let header = section.header();
        let width = section.width();
        let indices = Indices::of(self, section);

        let mut first_bad = None;
        let mut bad_rows = 0u64;
        self.for_each_chunk(header.keyword, |first, chunk: &[f64]| {
            for (row, values) in (first..).zip(chunk.chunks(width)) {
                let mut columns = values.iter().copied().enumerate();
                let bad = columns.find(|&(column, value)| !indices.allows(column, value));

                if let Some((column, value)) = bad {
                    first_bad.get_or_insert(BadValue { row, column, value });
                    bad_rows += 1;
                }
            }
            progress(first as f64 / header.rows.max(1) as f64);
            Ok(())
        })?;

        let Some(bad) = first_bad else { return Ok(()) };
        let mut error = indices.explain(bad);
        if bad_rows > 1 {
            error = error.noting(format_args!("{bad_rows} rows have such a fault"));
        }
        Err(self.locate_row(section, bad.row, header.in_row(bad.row, error)))
    }
}

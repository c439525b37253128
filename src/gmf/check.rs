//! Checking a file's values: that indices are in range and reals are finite.

use super::Keyword::{self, *};
use super::{Reader, Section};
use crate::error::{Error, Result};
use crate::memory;
use crate::rows::{ColumnsMut, Number};

const CHUNK_VALUES: usize = 1 << 19;

/// The keyword whose rows each of the first columns names, for keywords that are not elements.
fn targets(keyword: Keyword) -> &'static [Keyword] {
    match keyword {
        Corners | RequiredVertices | BoundaryPolygonVertices | InnerPolygonVertices => &[Vertices],
        Ridges | RequiredEdges => &[Edges],
        RequiredTriangles => &[Triangles],
        RequiredQuadrilaterals => &[Quadrilaterals],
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

impl Reader {
    /// Reads a keyword in parts of bounded size. `visit` gets the number of each part's first
    /// row, and its values row after row, references included.
    pub fn for_each_chunk<T: Number>(
        &self,
        keyword: Keyword,
        mut visit: impl FnMut(u64, &[T]) -> Result<()>,
    ) -> Result<()> {
        let section = self.require(keyword)?;
        let width = section.width();
        if section.is_bare() || width == 0 {
            return Ok(());
        }

        let rows = section.header.rows.max(section.stored_rows);
        let step = (CHUNK_VALUES / width).max(1);
        let mut values = Vec::new();

        for first in (0..rows).step_by(step) {
            let length = (rows - first).min(step as u64) as usize * width;
            memory::resize(&mut values, length, T::default())
                .map_err(|error| error.within(keyword).in_file(self.path()))?;

            self.read(keyword, first, ColumnsMut::new().with(&mut values, width))?;
            visit(first, &values)?;
        }
        Ok(())
    }

    /// Reads the whole file, and returns the first fault of each keyword that has any.
    /// `progress` gets the fraction that is done.
    pub fn check(&self, progress: &dyn Fn(f64)) -> Vec<Error> {
        let mut faults = Vec::new();
        for section in self.sections() {
            let done = |fraction: f64| {
                progress(match section.start.offset {
                    0 => 1.0,
                    start => {
                        (start as f64 + fraction * self.extent(section) as f64)
                            / self.source.len() as f64
                    }
                });
            };
            faults.extend(self.check_section(section, &done).unwrap_or_else(Some));
        }
        faults
    }

    /// The bytes from a section's start to the next one's.
    fn extent(&self, section: &Section) -> u64 {
        let starts = self.sections().iter().map(|other| other.start.offset);
        starts.filter(|&start| start > section.start.offset).min().unwrap_or(self.source.len())
            - section.start.offset
    }

    fn check_section(&self, section: &Section, progress: &dyn Fn(f64)) -> Result<Option<Error>> {
        let (header, width) = (section.header(), section.width());
        let keyword = header.keyword;
        if keyword == ByteFlow {
            return self.byte_flow().map(|_| None);
        }
        if keyword.has_string() {
            return self.check_range(section, 0, header.rows).map(|()| None);
        }
        if let Some(support) =
            keyword.support().filter(|&support| ![0, header.rows].contains(&self.count(support)))
        {
            let message =
                format!("{keyword} has {} rows for {} {support}", header.rows, self.count(support));
            return Err(self.locate(section.start.offset, Error::damaged(message)));
        }
        let named = if keyword.element().is_some() {
            vec![Vertices; width - 1]
        } else {
            targets(keyword).to_vec()
        };
        let limits: Vec<f64> = named.iter().map(|&target| self.count(target) as f64).collect();
        let (mut first_fault, mut count) = (None, 0u64);
        self.for_each_chunk(keyword, |first, values: &[f64]| {
            for (row, values) in (first..).zip(values.chunks(width)) {
                // A negative face is one seen from behind.
                let index =
                    |value: f64| if keyword == PolyhedraFaces { value.abs() } else { value };
                let is_bad = |&(column, &value): &(usize, &f64)| {
                    limits
                        .get(column)
                        .map_or(!value.is_finite(), |&limit| !(1.0..=limit).contains(&index(value)))
                };
                if let Some((column, &value)) = values.iter().enumerate().find(is_bad) {
                    first_fault.get_or_insert((row, column, value));
                    count += 1;
                }
            }
            progress(first as f64 / header.rows.max(1) as f64);
            Ok(())
        })?;
        Ok(first_fault.map(|(row, column, value)| {
            let mut error = Error::damaged(match named.get(column) {
                Some(target) => {
                    format!("index {value} is not among the {} {target}", limits[column])
                }
                None => format!("{value} is not finite"),
            });
            if count > 1 {
                error = error.noting(format_args!("{count} rows have such a fault"));
            }
            self.locate_row(section, row, header.in_row(row, error))
        }))
    }
}

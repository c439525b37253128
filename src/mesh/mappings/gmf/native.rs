//! GMF readers made of others, keyword by keyword and without copying their rows. These keep what
//! the neutral mesh has no place for.

use std::sync::Arc;

use crate::Loss;
use crate::error::{Error, Result};
use crate::gmf::{Column, Header, Keyword, Provider, Reader};
use crate::memory;
use crate::mesh::options::Options;

/// The keywords that say something about the mesh, and not about the file.
fn keywords(reader: &Reader) -> impl Iterator<Item = Keyword> {
    let all = reader.sections().iter().map(|section| section.header().keyword);
    all.filter(|keyword| !matches!(keyword, Keyword::End | Keyword::FloatingPointPrecision))
}

/// The keywords that can be passed on as rows. The others are named as lost.
fn passed_on(reader: &Reader, losses: &mut Vec<Loss>) -> Vec<Keyword> {
    losses.append(&mut reader.losses());
    if reader.section(Keyword::ByteFlow).is_some() {
        losses.push(Loss::attributes(Keyword::ByteFlow));
    }

    keywords(reader).filter(|&keyword| keyword != Keyword::ByteFlow).collect()
}

/// The mesh in two dimensions if the options ask for that, and else as it is.
pub(in crate::mesh) fn with_dimension(
    reader: Reader,
    options: &Options,
    losses: &mut Vec<Loss>,
) -> Result<Reader> {
    if !options.flat || reader.dimension() == 2 {
        return Ok(reader);
    }

    let mut flat = Provider::new(reader.path(), 2);
    let reader = Arc::new(reader);

    for keyword in passed_on(&reader, losses) {
        let header = reader.require(keyword)?.header().clone();
        let places = places_in_plane(&header)?;
        if !places.contains(&None) {
            flat.forward(&reader, keyword)?;
            continue;
        }

        if let Some(row) = first_raised_row(&reader, keyword, &places)? {
            if keyword == Keyword::Vertices {
                let error = Error::usage("z is not zero, so the mesh cannot have two dimensions");
                return Err(header.in_row(row, error).in_file(reader.path()));
            }
            losses.push(Loss::attributes(format_args!("the z components of {keyword}")));
        }

        let reader = Arc::clone(&reader);
        flat.add(header, move |first, mut target| {
            reader.read(keyword, first, target.reordered(&places))
        });
    }
    flat.finish()
}

/// For each column of a three-dimensional row, its place in a two-dimensional one.
fn places_in_plane(header: &Header) -> Result<Vec<Option<usize>>> {
    let mut places = Vec::new();
    let mut next = 0;

    for (column, width) in header.groups(3) {
        let kept: &[usize] = match (column, width) {
            (Column::Real, 9) => &[0, 1, 3, 4],
            (_, 3) => &[0, 1],
            // A single value, or the part of a symmetric matrix that comes first.
            _ => &[0, 1, 2],
        };

        for component in 0..width {
            if kept.contains(&component) {
                memory::push(&mut places, Some(next))?;
                next += 1;
            } else {
                memory::push(&mut places, None)?;
            }
        }
    }
    Ok(places)
}

/// The first row with a value other than zero in a column that has no place.
fn first_raised_row(
    reader: &Reader,
    keyword: Keyword,
    places: &[Option<usize>],
) -> Result<Option<u64>> {
    let is_raised = |row: &[f64]| {
        row.iter().zip(places).any(|(value, place)| place.is_none() && value.abs() > 0.0)
    };
    let mut found = None;

    reader.for_each_chunk(keyword, |first, values: &[f64]| {
        if found.is_none() {
            found = values.chunks(places.len()).position(is_raised).map(|row| first + row as u64);
        }
        Ok(())
    })?;
    Ok(found)
}

/// A mesh together with the keywords of its solution file.
pub(super) fn join(mesh: Reader, solution: Reader, losses: &mut Vec<Loss>) -> Result<Reader> {
    let misfit = |message: String| {
        let error =
            Error::usage(format_args!("it does not suit {}: {message}", mesh.path().display()));
        Err(error.in_file(solution.path()))
    };
    if mesh.dimension() != solution.dimension() {
        return misfit(format!("it has the dimension {}", solution.dimension()));
    }

    for keyword in keywords(&solution) {
        let rows = solution.count(keyword);
        if let Some(support) = keyword.support()
            && ![0, rows].contains(&mesh.count(support))
        {
            return misfit(format!(
                "{keyword} has {rows} rows for {} {support}",
                mesh.count(support)
            ));
        }

        // Strings add up, and any other keyword replaces the mesh's.
        if mesh.count(keyword) > 0 && !keyword.has_string() {
            losses.push(Loss::attributes(format_args!("the mesh's own {keyword}")));
        }
    }

    let mut both = Provider::new(mesh.path(), mesh.dimension());
    for reader in [mesh, solution].map(Arc::new) {
        for keyword in passed_on(&reader, losses) {
            both.forward(&reader, keyword)?;
        }
    }
    both.finish()
}

/// What goes into a mesh file, and what into its solution file.
pub(super) struct Parts {
    pub(super) mesh: Reader,
    pub(super) solution: Reader,
}

pub(super) fn split(whole: Reader) -> Result<Parts> {
    let whole = Arc::new(whole);

    Ok(Parts {
        mesh: part(&whole, |keyword| !is_of_solution(keyword))?,
        solution: part(&whole, is_of_solution)?,
    })
}

fn is_of_solution(keyword: Keyword) -> bool {
    keyword.is_solution()
        || keyword.name().ends_with("NodesPositions")
        || matches!(keyword, Keyword::Time | Keyword::Iterations)
}

/// The keywords that are wanted, with their names.
fn part(whole: &Arc<Reader>, is_wanted: fn(Keyword) -> bool) -> Result<Reader> {
    let mut part = Provider::new(whole.path(), whole.dimension());

    for keyword in keywords(whole) {
        if keyword == Keyword::ReferenceStrings {
            let mut rows = whole.strings(keyword)?;
            rows.retain(|row| Keyword::from_code(row.integers[0] as i32).is_some_and(is_wanted));
            part.add_strings(keyword, rows);
        } else if is_wanted(keyword) {
            part.forward(whole, keyword)?;
        }
    }
    part.finish()
}

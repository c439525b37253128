//! Neutral meshes made of others, without copying their rows.

use std::sync::Arc;

use crate::Loss;
use crate::error::{Error, Result};
use crate::gmf::{Column, Keyword, Provider, Reader};
use crate::memory;

fn keywords(reader: &Reader) -> impl Iterator<Item = Keyword> {
    let all = reader.sections().iter().map(|section| section.header().keyword);
    all.filter(|keyword| !matches!(keyword, Keyword::End | Keyword::FloatingPointPrecision))
}

/// The keywords that can be passed on. The others are named as lost.
fn passed_on(reader: &Reader, losses: &mut Vec<Loss>) -> Vec<Keyword> {
    losses.extend(reader.skipped().iter().map(Loss::attributes));
    losses.extend(reader.section(Keyword::ByteFlow).map(|_| Loss::attributes(Keyword::ByteFlow)));
    keywords(reader).filter(|&keyword| keyword != Keyword::ByteFlow).collect()
}

/// A three-dimensional mesh whose z is zero throughout, in two dimensions.
pub(super) fn flatten(reader: Reader, losses: &mut Vec<Loss>) -> Result<Reader> {
    let (mut flat, reader) = (Provider::new(reader.path(), 2), Arc::new(reader));
    for keyword in passed_on(&reader, losses) {
        let header = reader.require(keyword)?.header().clone();
        // For each column, its place in a two-dimensional row.
        let (mut places, mut next) = (Vec::new(), 0..);
        for (column, width) in header.groups(3) {
            let kept = if (column, width) == (Column::Real, 9) {
                &[0, 1, 3, 4]
            } else {
                &[0, 1, 2][..if width == 3 { 2 } else { 3 }]
            };
            memory::extend(
                &mut places,
                (0..width).map(|at| kept.contains(&at).then(|| next.next()).flatten()),
            )?;
        }
        if !places.contains(&None) {
            flat.forward(&reader, keyword)?;
            continue;
        }
        let mut first_raised = None;
        reader.for_each_chunk(keyword, |first, values: &[f64]| {
            let at = values
                .iter()
                .zip(places.iter().cycle())
                .position(|(value, place)| place.is_none() && value.abs() > 0.0);
            first_raised = first_raised.or(at.map(|at| first + (at / places.len()) as u64));
            Ok(())
        })?;
        if let Some(row) = first_raised.filter(|_| keyword == Keyword::Vertices) {
            let error = Error::usage("z is not zero, so the mesh cannot have two dimensions");
            return Err(header.in_row(row, error).in_file(reader.path()));
        }
        losses.extend(
            first_raised.map(|_| Loss::attributes(format_args!("the z components of {keyword}"))),
        );
        let reader = Arc::clone(&reader);
        flat.add(header, move |first, mut target| {
            reader.read(keyword, first, target.reordered(&places))
        });
    }
    flat.finish()
}

/// A mesh together with the keywords of its solution file.
pub(super) fn join(mesh: Reader, solution: Reader, losses: &mut Vec<Loss>) -> Result<Reader> {
    let misfit = |message: String| {
        Error::usage(format_args!("it does not suit {}: {message}", mesh.path().display()))
            .in_file(solution.path())
    };
    if mesh.dimension() != solution.dimension() {
        return Err(misfit(format!("it has the dimension {}", solution.dimension())));
    }
    for keyword in keywords(&solution) {
        let (rows, support) = (solution.count(keyword), keyword.support());
        if let Some(support) = support.filter(|&support| ![0, rows].contains(&mesh.count(support)))
        {
            return Err(misfit(format!(
                "{keyword} has {rows} rows for {} {support}",
                mesh.count(support)
            )));
        }
        if mesh.count(keyword) > 0 && !keyword.has_string() {
            losses.push(Loss::attributes(format_args!("the mesh's own {keyword}")));
        }
    }
    let mut both = Provider::new(mesh.path(), mesh.dimension());
    for reader in [mesh, solution].map(Arc::new) {
        passed_on(&reader, losses)
            .into_iter()
            .try_for_each(|keyword| both.forward(&reader, keyword))?;
    }
    both.finish()
}

/// What goes into a mesh file, and what into its solution file.
pub(super) fn split(reader: Reader) -> Result<[Reader; 2]> {
    let is_solution = |keyword: Keyword| {
        keyword.is_solution()
            || keyword.name().ends_with("NodesPositions")
            || matches!(keyword, Keyword::Time | Keyword::Iterations)
    };
    let reader = Arc::new(reader);
    let part = |wanted: bool| {
        let mut part = Provider::new(reader.path(), reader.dimension());
        for keyword in keywords(&reader) {
            if keyword == Keyword::ReferenceStrings {
                let mut rows = reader.strings(keyword)?;
                rows.retain(|row| {
                    Keyword::from_code(row.integers[0] as i32).is_some_and(is_solution) == wanted
                });
                part.add_strings(keyword, rows);
            } else if is_solution(keyword) == wanted {
                part.forward(&reader, keyword)?;
            }
        }
        part.finish()
    };
    Ok([part(false)?, part(true)?])
}

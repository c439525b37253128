//! Changes to a source that are the same for every format: fewer steps, dimensions or components.

use super::losses::Ledger;
use super::model::{FieldKind, FieldSource, Part, Source};
use crate::error::{Error, Result};

/// Keeps only the chosen time step, and the fields that have it.
pub(super) fn step(fields: &mut Vec<FieldSource>, chosen: Option<i32>) -> Result<()> {
    let Some(number) = chosen else { return Ok(()) };
    if fields.is_empty() {
        return Ok(());
    }

    for field in fields.iter_mut() {
        field.steps.retain(|step| step.number == number);
    }
    fields.retain(|field| !field.steps.is_empty());

    if fields.is_empty() { Err(missing_step(number)) } else { Ok(()) }
}

pub(super) fn missing_step(number: i32) -> Error {
    Error::usage(format_args!("no field has the time step {number}"))
}

/// Takes components that mirror each other for a symmetric matrix, where the source's format cannot
/// say which it is.
pub(super) fn find_symmetric_matrices(source: &mut Source) -> Result<()> {
    // Where each component of a full matrix goes, and those that mirror each other.
    let (places, mirrors): (&[Option<usize>], &[[usize; 2]]) = if source.dimension() == 2 {
        (&[Some(0), Some(1), None, Some(2)], &[[1, 2]])
    } else {
        (
            &[Some(0), Some(1), Some(3), None, Some(2), Some(4), None, None, Some(5)],
            &[[1, 3], [2, 6], [5, 7]],
        )
    };
    let is_lopsided = |matrix: &[f64]| {
        mirrors.iter().any(|&[upper, lower]| matrix[upper].to_bits() != matrix[lower].to_bits())
    };

    for field in &mut source.fields {
        if field.kind == FieldKind::Matrix
            && field.is_kind_guessed
            && !has_value(field, places.len(), is_lopsided)?
        {
            rearrange(field, places)?;
            field.kind = FieldKind::SymmetricMatrix;
        }
    }
    Ok(())
}

/// Gives a mesh whose z is zero throughout two dimensions.
pub(super) fn flatten(source: &mut Source, ledger: &mut Ledger) -> Result<()> {
    if source.dimension() == 2 {
        return Ok(());
    }

    if let Some(row) = source.points.columns(2..3).position(|z: &[f64]| z[0] != 0.0)? {
        let place = format!("Vertices row {} of {}", row + 1, source.points.count);
        return Err(not_flat().within(place).in_file(&source.path));
    }
    source.points = source.points.rearranged(vec![Some(0), Some(1), None, Some(2)]);

    for field in &mut source.fields {
        let places: &[Option<usize>] = match field.kind {
            FieldKind::Scalar | FieldKind::Components(_) => continue,
            FieldKind::Vector => &[Some(0), Some(1), None],
            FieldKind::SymmetricMatrix => &[Some(0), Some(1), Some(2), None, None, None],
            FieldKind::Matrix => {
                &[Some(0), Some(1), None, Some(2), Some(3), None, None, None, None]
            }
        };

        let leaves_plane = |value: &[f64]| {
            value
                .iter()
                .zip(places)
                .any(|(component, place)| place.is_none() && component.abs() > 0.0)
        };
        if has_value(field, places.len(), leaves_plane)? {
            ledger.lose(format_args!("the z components of field {:?}", field.name))?;
        }
        rearrange(field, places)?;
    }
    Ok(())
}

pub(super) fn not_flat() -> Error {
    Error::usage("z is not zero, so the mesh cannot have two dimensions")
}

/// Whether `is_wanted` holds for any of the field's values, which have `width` components.
fn has_value(
    field: &FieldSource,
    width: usize,
    is_wanted: impl Fn(&[f64]) -> bool,
) -> Result<bool> {
    for step in &field.steps {
        for part in step.parts()? {
            if part.rows.position(|row: &[f64]| row.chunks(width).any(&is_wanted))?.is_some() {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// Moves component `i` of each value to `places[i]`, or leaves it out.
fn rearrange(field: &mut FieldSource, places: &[Option<usize>]) -> Result<()> {
    let kept = places.iter().flatten().count();

    for step in &mut field.steps {
        let mut parts = step.parts()?;

        for Part { rows, .. } in &mut parts {
            // A row has several values if it is for the nodes of a cell.
            let values = rows.width / places.len();
            let of_value = |value: usize| {
                places.iter().map(move |place| place.map(|place| value * kept + place))
            };
            *rows = rows.rearranged((0..values).flat_map(of_value).collect());
        }
        step.set_parts(parts);
    }
    Ok(())
}

//! VTK's arrays on points and cells as fields of the neutral mesh, in both directions.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::runs::{self, Run};
use super::tables::{self, Pieces};
use crate::error::Result;
use crate::memory;
use crate::mesh::model::{
    CellType, FieldKind, FieldSource, Location, Part, Rows, Source, StepSource, is_gap,
};
use crate::vtk::{Array, Data, Dataset, NumberType, Piece, stored_name};

pub(super) const REFERENCE: &str = "reference";

/// In a file's field data: its time for ParaView, and its step's number for VisIt.
pub(super) const TIME: &str = "TimeValue";
pub(super) const CYCLE: &str = "CYCLE";

/// The time, as VisIt has it.
const OTHER_TIME: &str = "TIME";

/// VTK's six components are xx, yy, zz, xy, yz and xz. These are their places in the model's
/// symmetric matrix, and in a full one.
pub(super) const IN_SYMMETRIC: [usize; 6] = [0, 2, 5, 1, 4, 3];
const IN_FULL: [usize; 6] = [0, 4, 8, 1, 5, 2];

/// The runs of the cells of each type.
pub(super) type Cells = BTreeMap<CellType, Arc<Vec<Run>>>;

pub(super) fn references(data: &Data<Array>) -> Option<&Array> {
    let is_integer = |array: &Array| array.components == 1 && !array.number_type.is_real();
    data.arrays.iter().find(|array| array.name == REFERENCE && is_integer(array))
}

fn data_at(piece: &Piece<Array>, location: Location) -> &Data<Array> {
    if location == Location::Points { &piece.point_data } else { &piece.cell_data }
}

/// The arrays of several pieces that make one field.
struct Namesakes {
    name: String,
    components: usize,
    /// The place of the array in each piece that has it.
    places: BTreeMap<usize, usize>,
    has_long_integers: bool,
    has_named_components: bool,
}

pub(super) fn add_fields(
    dataset: &Dataset,
    pieces: &Arc<Pieces>,
    cells: &Cells,
    source: &mut Source,
) -> Result<()> {
    let (number, time) = take_field_data(dataset, source)?;

    for location in [Location::Points, Location::Cells] {
        for arrays in namesakes(pieces, location)? {
            let parts = parts(pieces, cells, location, &arrays)?;
            note_losses(&arrays, &parts, source)?;

            let field = FieldSource {
                name: arrays.name,
                location,
                kind: kind_for(arrays.components),
                is_kind_guessed: false,
                steps: vec![StepSource::of_parts(number, time, parts)],
            };
            memory::push(&mut source.fields, field)?;
        }
    }
    Ok(())
}

fn kind_for(components: usize) -> FieldKind {
    if components == 6 { FieldKind::SymmetricMatrix } else { FieldKind::for_width(components, 3) }
}

/// Returns the step's number and its time, and notes all else that belongs to no point or cell.
fn take_field_data(dataset: &Dataset, source: &mut Source) -> Result<(i32, f64)> {
    let mut number = 0;
    let mut time = 0.0;
    let mut others = BTreeSet::new();

    for file in &dataset.files {
        for array in &file.grid.field_data {
            let value = if array.length == 1 { Some(array.to_vec::<f64>()?[0]) } else { None };

            match (array.name.as_str(), value) {
                (TIME | OTHER_TIME, Some(value)) => time = value,
                (CYCLE, Some(value)) if value >= 0.0 && f64::from(value as i32) == value => {
                    number = value as i32;
                }
                (name, _) => _ = memory::tree_add(&mut others, format!("the field data {name:?}"))?,
            }
        }

        for what in &file.unread {
            memory::tree_add(&mut others, what.clone())?;
        }
    }

    others.into_iter().try_for_each(|what| source.leave_out(what))?;
    Ok((number, time))
}

fn namesakes(pieces: &Pieces, location: Location) -> Result<Vec<Namesakes>> {
    let mut fields: Vec<Namesakes> = Vec::new();
    let mut known = BTreeMap::new();

    for piece in 0..pieces.len() {
        let data = data_at(pieces.get(piece), location);
        let own_references = references(data);
        let mut repeats = BTreeMap::new();

        for (place, array) in data.arrays.iter().enumerate() {
            let is_references = own_references.is_some_and(|own| std::ptr::eq(own, array));
            if is_references || runs::is_ghost_array(array) || array.name == runs::DEGREES {
                continue;
            }

            // Two arrays of one name in one piece are two fields.
            let key = (array.name.as_str(), array.components);
            let repeat: &mut usize = memory::tree_entry(&mut repeats, key)?.or_default();
            *repeat += 1;

            let field = *memory::tree_entry(&mut known, (key, *repeat))?.or_insert(fields.len());
            if field == fields.len() {
                memory::push(&mut fields, Namesakes::like(array)?)?;
            }
            fields[field].add(piece, place, array)?;
        }
    }
    Ok(fields)
}

impl Namesakes {
    fn like(array: &Array) -> Result<Self> {
        Ok(Self {
            name: memory::string(&array.name)?,
            components: array.components,
            places: BTreeMap::new(),
            has_long_integers: false,
            has_named_components: false,
        })
    }

    fn add(&mut self, piece: usize, place: usize, array: &Array) -> Result<()> {
        self.has_long_integers |=
            matches!(array.number_type, NumberType::Int64 | NumberType::UInt64);
        self.has_named_components |=
            array.labels.iter().any(|(key, _)| key.starts_with("Component"));

        memory::tree_insert(&mut self.places, piece, place)
    }
}

fn parts(
    pieces: &Arc<Pieces>,
    cells: &Cells,
    location: Location,
    arrays: &Namesakes,
) -> Result<Vec<Part>> {
    let places = Arc::new(arrays.places.clone());

    let rows_for = |runs: &Arc<Vec<Run>>| {
        let places = Arc::clone(&places);
        let rows =
            tables::tuples(pieces, runs, arrays.components, f64::NAN, move |piece, number| {
                places.get(&number).map(|&place| &data_at(piece, location).arrays[place])
            });

        if kind_for(arrays.components) == FieldKind::SymmetricMatrix {
            rows.rearranged(IN_SYMMETRIC.map(Some).to_vec())
        } else {
            rows
        }
    };

    if location == Location::Points {
        return Ok(vec![Part { cell_type: None, rows: rows_for(&pieces.points) }]);
    }

    // An array has a tuple for every cell, and NaN for the types that the field is not about.
    let mut parts = Vec::new();
    for (&cell_type, runs) in cells {
        let rows = rows_for(runs);
        if rows.position(|row: &[f64]| !is_gap(row))?.is_some() {
            parts.push(Part { cell_type: Some(cell_type), rows });
        }
    }
    Ok(parts)
}

fn note_losses(arrays: &Namesakes, parts: &[Part], source: &mut Source) -> Result<()> {
    const LARGEST_EXACT: f64 = (1_u64 << 53) as f64;
    let name = &arrays.name;

    if arrays.has_named_components {
        source.leave_out(format_args!("the names of the components of field {name:?}"))?;
    }

    let is_inexact = |row: &[f64]| row.iter().any(|value| value.abs() >= LARGEST_EXACT);
    for part in parts {
        if arrays.has_long_integers && part.rows.position(is_inexact)?.is_some() {
            return source.leave_out(format_args!("the digits beyond 53 bits of field {name:?}"));
        }
    }
    Ok(())
}

/// VTK fails on an empty name, and gives some names a meaning.
pub(super) fn name_in_file(field: &FieldSource) -> String {
    let name = stored_name(&field.name);

    match name.as_str() {
        "" => "field".to_owned(),
        REFERENCE | runs::GHOSTS | runs::DEGREES => format!("{name} field"),
        _ => name,
    }
}

/// For each component in a file, the field's own, or `None` for a zero.
pub(super) fn origins(kind: FieldKind, dimension: usize) -> Vec<Option<usize>> {
    let in_space = kind.origins_in_space(dimension);

    if kind == FieldKind::SymmetricMatrix {
        return IN_FULL.map(|place| in_space[place]).to_vec();
    }
    in_space
}

/// A field's rows with the components that a file has. A row without a value is NaN throughout.
pub(super) fn in_file(rows: Rows, origins: &[Option<usize>]) -> Rows {
    if origins.iter().copied().eq((0..rows.width).map(Some)) {
        return rows;
    }
    let origins = origins.to_vec();

    Rows::new(rows.count, origins.len(), move |first, mut target| {
        let own = rows.range_to_vec::<f64>(first, target.rows())?;
        let mut values = memory::with_capacity(target.rows() * origins.len())?;

        for row in own.chunks(rows.width) {
            let padding = if is_gap(row) { f64::NAN } else { 0.0 };
            values.extend(origins.iter().map(|origin| origin.map_or(padding, |place| row[place])));
        }
        target.fill(&values)
    })
}

//! Renumbering a piece array by array. Its cells are put in order all together, whatever their type.

use super::polytopes::starts_of;
use crate::error::{Error, Result};
use crate::memory;
use crate::order::{Order, span_of};
use crate::vtk::{Array, Data, MadeArray, NumberType, Piece};

/// An array of lists with one for each cell, and that with their ends.
const LISTS: [[&str; 2]; 3] = [
    ["connectivity", "offsets"],
    ["faces", "faceoffsets"],
    ["polyhedron_to_faces", "polyhedron_offsets"],
];

pub(super) fn reordered<'a>(
    piece: &'a Piece<Array>,
    points: &Order,
) -> Result<Piece<MadeArray<'a>>> {
    let places = points.new_places()?;
    let mut cells = Order::default();
    let mut topology = Vec::new();

    for [name, ends_name] in LISTS {
        let Some((values, ends)) = piece.topology(name).zip(piece.topology(ends_name)) else {
            continue;
        };
        let mut lists = Lists::read(values, ends)?;

        match name {
            "connectivity" => {
                renumber(&mut lists.values, &places).map_err(|error| values.locate(error))?;
                cells = lists.order()?;
            }
            "faces" => renumber_faces(&mut lists, &places).map_err(|error| values.locate(error))?,
            _ => {}
        }
        topology.extend(lists.arranged(&cells, name, ends_name)?);
    }

    for array in &piece.topology {
        match array.name.as_str() {
            name if LISTS.as_flattened().contains(&name) => {}
            "types" => topology.push(arranged(array, &cells)?),
            "face_offsets" => topology.push(MadeArray::copy_of(array)),
            "face_connectivity" => {
                let mut indices = array.to_vec()?;
                renumber(&mut indices, &places).map_err(|error| array.locate(error))?;
                topology.push(integers(&array.name, indices));
            }
            _ => return Err(array.locate(Error::unsupported("renumbering cannot follow it"))),
        }
    }

    Ok(Piece {
        points: piece.points,
        cells: piece.cells,
        coordinates: piece.coordinates.as_ref().map(|array| arranged(array, points)).transpose()?,
        topology,
        point_data: arranged_data(&piece.point_data, points)?,
        cell_data: arranged_data(&piece.cell_data, &cells)?,
    })
}

fn arranged(array: &Array, order: &Order) -> Result<MadeArray<'static>> {
    let mut made = MadeArray::like(array);
    made.add_packed(order.arrange(&array.to_packed()?)?);
    Ok(made)
}

fn arranged_data(data: &Data<Array>, order: &Order) -> Result<Data<MadeArray<'static>>> {
    let arrays = memory::collect_results(data.arrays.iter().map(|array| arranged(array, order)))?;
    Ok(Data { arrays, roles: data.roles.clone() })
}

/// The new indices may be greater than those that the array's own type held.
fn integers(name: &str, values: Vec<i64>) -> MadeArray<'static> {
    let are_short = values.iter().all(|&value| i32::try_from(value).is_ok());

    let mut made =
        MadeArray::new(name, if are_short { NumberType::Int32 } else { NumberType::Int64 }, 1);
    made.add_integers(values);
    made
}

fn renumber(indices: &mut [i64], places: &[usize]) -> Result<()> {
    for index in indices {
        let Some(&place) = places.get(*index as usize) else {
            let count = places.len();
            return Err(Error::damaged(format_args!(
                "index {index} is not among the {count} points"
            )));
        };
        *index = place as i64;
    }
    Ok(())
}

/// Each list is a count of faces, and then each face's size and points.
fn renumber_faces(lists: &mut Lists, places: &[usize]) -> Result<()> {
    for &[start, end] in lists.starts.array_windows() {
        let mut rest = lists.values[start..end].get_mut(1..).unwrap_or_default();

        while let Some((&mut size, after)) = rest.split_first_mut() {
            let split = after.split_at_mut_checked(size as usize);
            let (face, later) =
                split.ok_or_else(|| Error::damaged("a face is longer than its cell"))?;

            renumber(face, places)?;
            rest = later;
        }
    }
    Ok(())
}

struct Lists {
    values: Vec<i64>,
    /// Where each cell's list starts, and where the last ends.
    starts: Vec<usize>,
}

impl Lists {
    fn read(values: &Array, ends: &Array) -> Result<Self> {
        let starts = starts_of(ends)?;
        let starts = memory::collect(starts.into_iter().map(|start| start as usize))?;

        if !starts.is_sorted() || starts[starts.len() - 1] as u64 > values.length {
            return Err(ends.locate(Error::damaged("it does not run through its lists in order")));
        }
        Ok(Self { values: values.to_vec()?, starts })
    }

    /// That of cells with these points.
    fn order(&self) -> Result<Order> {
        let points =
            |start: usize, end: usize| self.values[start..end].iter().map(|&point| point as usize);
        Order::by_keys(self.starts.array_windows().map(|&[start, end]| span_of(points(start, end))))
    }

    fn arranged(
        self,
        order: &Order,
        name: &str,
        ends_name: &str,
    ) -> Result<[MadeArray<'static>; 2]> {
        let (values, starts) = order.arrange_lists(&self.values, &self.starts)?;

        // In the older layout of faces, a cell that has none has the end -1.
        let end_of = |&[start, end]: &[usize; 2]| {
            if name == "faces" && start == end { -1 } else { end as i64 }
        };
        let ends = memory::collect(starts.array_windows().map(end_of))?;

        Ok([integers(name, values), integers(ends_name, ends)])
    }
}

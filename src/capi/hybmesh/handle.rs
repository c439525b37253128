//! What a HybMesh handle holds. This file owns `Hyb`, `Reader` and `Writer`.
//!
//! A reader has the file's objects and flows, and finds any array by its code. A writer collects
//! an object, and perhaps a flow around it, until the next begins, and writes all at the close.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ffi::c_int;

use super::codes;
use super::constants::{
    HybBoundaryTypes, HybCellSideSigns, HybCellSides, HybCellVertices, HybFaceVertices,
    HybFirstField,
};
use crate::capi::buffer::pick;
use crate::capi::family::Format;
use crate::error::{Error, Result};
use crate::hybmesh::{Array, Document, Flow, Lists, Object, Side, Support, Values};
use crate::io::Output;
use crate::{Encoding, Loss, memory};

pub(super) struct Hyb;

impl Format for Hyb {
    const NAME: &str = "HybMesh";
    const DESCRIPTION: &str = "a HybMesh file";
    type Reader = Reader;
    type Writer = Writer;

    fn finish(mut writer: Writer) -> Result<Vec<Loss>> {
        writer.end_flow()?;
        let losses = writer.document.write_to(&mut writer.output, writer.encoding)?;
        writer.output.commit()?;
        Ok(losses)
    }
}

pub(super) struct Reader {
    /// Those outside flows, and then those of each flow.
    pub(super) objects: Vec<Object>,
    pub(super) flows: Vec<Flow>,
    /// The arrays derived so far, by object and code. A program asks for each several times: for
    /// its size, its offsets and its values.
    derived: BTreeMap<(c_int, c_int), Array>,
}

impl Reader {
    pub(super) fn new(document: &Document) -> Result<Self> {
        let objects = document.try_objects()?;
        let flows = document.try_flows()?;
        Ok(Self { objects, flows, derived: BTreeMap::new() })
    }

    pub(super) fn object(&self, index: c_int) -> Result<&Object> {
        pick(&self.objects, index, "objects")
    }

    pub(super) fn flow(&self, index: c_int) -> Result<&Flow> {
        pick(&self.flows, index, "flows")
    }

    /// The flow whose state has this object, if any.
    pub(super) fn flow_of(&self, object: usize) -> Option<usize> {
        // The flows' objects come last, so their places are counted from the end.
        let mut start = self.objects.len();
        for (index, flow) in self.flows.iter().enumerate().rev() {
            start -= flow.objects.len();
            if start <= object {
                return Some(index);
            }
        }
        None
    }

    /// An object's table, user field or derived array.
    pub(super) fn array(&mut self, index: c_int, code: c_int) -> Result<&Array> {
        let object = pick(&self.objects, index, "objects")?;

        if code >= HybFirstField {
            return Ok(Field::of(object, code)?.array);
        }
        let Some(derive) = derivation(code) else {
            return object.table(codes::table(code)?);
        };

        match self.derived.entry((index, code)) {
            Entry::Occupied(known) => Ok(known.into_mut()),
            Entry::Vacant(place) => Ok(place.insert(derive(object)?)),
        }
    }
}

/// A user field of an object.
pub(super) struct Field<'a> {
    pub(super) support: Support,
    pub(super) name: &'a str,
    array: &'a Array,
}

impl<'a> Field<'a> {
    pub(super) fn of(object: &'a Object, code: c_int) -> Result<Self> {
        if code >= HybFirstField
            && let Some((support, name, array)) =
                object.fields().nth((code - HybFirstField) as usize)
        {
            return Ok(Self { support, name, array });
        }
        Err(object.about(Error::usage(format_args!("array {code} is not one of its fields"))))
    }
}

/// How the array with this code is made; `None` if it is not a derived one.
fn derivation(code: c_int) -> Option<fn(&Object) -> Result<Array>> {
    match code {
        HybBoundaryTypes => Some(boundary_types),
        HybFaceVertices => Some(|object| object.face_vertices().map(Array::from)),
        HybCellVertices => Some(|object| object.cell_vertices().map(Array::from)),
        HybCellSides => Some(|object| map_cell_sides(object, |side| side.index() as i32)),
        HybCellSideSigns => Some(|object| map_cell_sides(object, sign)),
        _ => None,
    }
}

fn boundary_types(object: &Object) -> Result<Array> {
    let types = object.boundary_types()?;
    Array::new(Values::Integers(types), 1)
}

/// A row for each cell, with a value for each of its sides.
fn map_cell_sides(object: &Object, value_of: fn(Side) -> i32) -> Result<Array> {
    let cells = object.cell_sides()?;
    let rows = cells.iter().map(|sides| sides.iter().map(|&side| value_of(Side(side))));
    Lists::try_collect(rows).map(Array::from)
}

fn sign(side: Side) -> i32 {
    if side.is_reversed() { -1 } else { 1 }
}

pub(super) struct Writer {
    output: Output,
    /// `None` leaves each array of a file that is appended to as it was.
    encoding: Option<Encoding>,
    document: Document,
    /// The flow and the object that are being made.
    pub(super) flow: Option<Flow>,
    pub(super) object: Option<Object>,
}

impl Writer {
    pub(super) fn new(output: Output, encoding: Option<Encoding>, document: Document) -> Self {
        Self { output, encoding, document, flow: None, object: None }
    }

    pub(super) fn current_object(&mut self) -> Result<&mut Object> {
        self.object.as_mut().ok_or_else(|| Error::usage("HybAddObject must come first"))
    }

    pub(super) fn current_flow(&mut self) -> Result<&mut Flow> {
        self.flow.as_mut().ok_or_else(|| Error::usage("HybAddFlow must come first"))
    }

    /// Moves the object being made, if any, into the flow being made or else into the document.
    pub(super) fn end_object(&mut self) -> Result<()> {
        let Some(object) = self.object.take() else {
            return Ok(());
        };

        match &mut self.flow {
            Some(flow) => memory::push(&mut flow.objects, object),
            None => self.document.add(object),
        }
    }

    /// Moves all that is being made into the document.
    pub(super) fn end_flow(&mut self) -> Result<()> {
        self.end_object()?;

        if let Some(flow) = self.flow.take() {
            self.document.add_flow(flow)?;
        }
        Ok(())
    }
}

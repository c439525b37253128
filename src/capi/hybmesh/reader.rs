//! What a HybMesh handle for reading holds. This file owns `Reader`.
//!
//! It has the file's objects and flows, and finds any array by its code. Programs ask for objects,
//! fields and names one by one, so each is found without a pass over the others.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ffi::c_int;
use std::sync::Arc;

use super::codes;
use super::constants::{
    HybBoundaryTypes, HybCellSideSigns, HybCellSides, HybCellVertices, HybFaceVertices,
    HybFirstField,
};
use crate::capi::buffer::pick;
use crate::error::{Error, Result};
use crate::hybmesh::{Array, Document, Flow, Lists, Object, Side, Support, Values};
use crate::memory;

/// In place of a kind of object.
const ANY_KIND: c_int = 0;

pub(super) struct Reader {
    /// Those outside flows, and then those of each flow.
    pub(super) objects: Vec<Object>,
    pub(super) flows: Vec<Flow>,
    /// The first object of each name and kind.
    objects_by_name: BTreeMap<(String, c_int), usize>,
    /// The index of each flow's first object.
    flow_starts: Vec<usize>,
    /// The types that each flow names, in ascending order.
    named_types: Vec<Vec<i32>>,
    /// Those of each object that has been asked for one.
    fields: BTreeMap<c_int, Fields>,
    /// The arrays derived so far, by object and code. A program asks for each several times: for
    /// its size, its offsets and its values.
    derived: BTreeMap<(c_int, c_int), Array>,
}

/// A user field of an object.
pub(super) struct Field {
    pub(super) support: Support,
    pub(super) name: String,
    array: Arc<Array>,
}

#[derive(Default)]
struct Fields {
    in_order: Vec<Field>,
    /// The first of each name and support.
    by_name: BTreeMap<(String, c_int), usize>,
}

impl Fields {
    fn of(object: &Object) -> Result<Self> {
        let mut fields = Self::default();

        for (index, (support, name, array)) in object.shared_fields().enumerate() {
            let key = (memory::string(name)?, support as c_int);
            memory::tree_entry(&mut fields.by_name, key)?.or_insert(index);

            let field = Field { support, name: memory::string(name)?, array: Arc::clone(array) };
            memory::push(&mut fields.in_order, field)?;
        }
        Ok(fields)
    }
}

impl Reader {
    pub(super) fn new(document: &Document) -> Result<Self> {
        let objects = document.try_objects()?;
        let flows = document.try_flows()?;

        let mut objects_by_name = BTreeMap::new();
        for (index, object) in objects.iter().enumerate() {
            for kind in [ANY_KIND, object.kind() as c_int] {
                let key = (memory::string(object.name())?, kind);
                memory::tree_entry(&mut objects_by_name, key)?.or_insert(index);
            }
        }

        let in_flows: usize = flows.iter().map(|flow| flow.objects.len()).sum();
        let mut start = objects.len() - in_flows;
        let mut flow_starts = Vec::new();
        let mut named_types = Vec::new();
        for flow in &flows {
            memory::push(&mut flow_starts, start)?;
            memory::push(&mut named_types, memory::collect(flow.boundary_names.keys().copied())?)?;
            start += flow.objects.len();
        }

        Ok(Self {
            objects,
            flows,
            objects_by_name,
            flow_starts,
            named_types,
            fields: BTreeMap::new(),
            derived: BTreeMap::new(),
        })
    }

    pub(super) fn object(&self, index: c_int) -> Result<&Object> {
        pick(&self.objects, index, "objects")
    }

    pub(super) fn find_object(&self, name: &str, kind: c_int) -> Result<usize> {
        let found = self.objects_by_name.get(&(memory::string(name)?, kind)).copied();
        found.ok_or_else(|| Error::absent(format_args!("no such object is named {name:?}")))
    }

    pub(super) fn flow(&self, index: c_int) -> Result<&Flow> {
        pick(&self.flows, index, "flows")
    }

    /// The flow whose state has this object, if any.
    pub(super) fn flow_of(&self, object: usize) -> Option<usize> {
        self.flow_starts.partition_point(|&start| start <= object).checked_sub(1)
    }

    /// One of the boundary types that a flow names, and its name.
    pub(super) fn boundary_name(&self, flow: c_int, index: c_int) -> Result<(i32, &str)> {
        let types = pick(&self.named_types, flow, "flows")?;
        let number = pick(types, index, "boundary names")?;

        Ok((*number, &self.flow(flow)?.boundary_names[number]))
    }

    fn fields_of(&mut self, index: c_int) -> Result<(&Object, &Fields)> {
        let object = pick(&self.objects, index, "objects")?;

        let fields = match memory::tree_entry(&mut self.fields, index)? {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(Fields::of(object)?),
        };
        Ok((object, fields))
    }

    pub(super) fn field_count(&mut self, object: c_int) -> Result<usize> {
        let (_, fields) = self.fields_of(object)?;
        Ok(fields.in_order.len())
    }

    /// The code of a field's array.
    pub(super) fn find_field(
        &mut self,
        object: c_int,
        support: c_int,
        name: &str,
    ) -> Result<c_int> {
        let (object, fields) = self.fields_of(object)?;

        match fields.by_name.get(&(memory::string(name)?, support)) {
            Some(&index) => Ok(HybFirstField + index as c_int),
            None => Err(object.about(Error::absent(format_args!("it has no such field {name:?}")))),
        }
    }

    pub(super) fn field(&mut self, object: c_int, code: c_int) -> Result<&Field> {
        let (object, fields) = self.fields_of(object)?;

        if code >= HybFirstField
            && let Some(field) = fields.in_order.get((code - HybFirstField) as usize)
        {
            return Ok(field);
        }
        Err(object.about(Error::usage(format_args!("array {code} is not one of its fields"))))
    }

    /// An object's table, user field or derived array.
    pub(super) fn array(&mut self, index: c_int, code: c_int) -> Result<&Array> {
        if code >= HybFirstField {
            return Ok(&self.field(index, code)?.array);
        }

        let object = pick(&self.objects, index, "objects")?;
        let Some(derive) = derivation(code) else {
            return object.table(codes::table(code)?);
        };

        match self.derived.entry((index, code)) {
            Entry::Occupied(known) => Ok(known.into_mut()),
            Entry::Vacant(place) => Ok(place.insert(derive(object)?)),
        }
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

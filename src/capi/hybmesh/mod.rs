//! `meshport_hybmesh.h`: opening and closing.

mod constants;
mod flows;
mod read;
mod write;

use std::collections::BTreeMap;
use std::ffi::{c_char, c_int};

use super::family::{Format, first_fault};
use super::pointers;
use crate::error::{Error, Result};
use crate::hybmesh::{Array, Document, Flow, Object, Table};
use crate::io::Output;
use crate::memory;
use crate::{Encoding, Loss};

struct Hyb;

struct Reader {
    objects: Vec<Object>,
    flows: Vec<Flow>,
    /// The arrays derived so far, by object and array.
    derived: BTreeMap<(c_int, c_int), Array>,
}

struct Writer {
    output: Output,
    encoding: Option<Encoding>,
    document: Document,
    /// The flow and the object that are being made.
    flow: Option<Flow>,
    object: Option<Object>,
}

impl Writer {
    fn new(output: Output, encoding: Option<Encoding>, document: Document) -> Self {
        Self { output, encoding, document, flow: None, object: None }
    }

    fn end_object(&mut self) -> Result<()> {
        match (self.object.take(), &mut self.flow) {
            (Some(object), None) => return self.document.add(object),
            (object, Some(flow)) => memory::extend(&mut flow.objects, object)?,
            (None, None) => {}
        }
        Ok(())
    }

    fn end_flow(&mut self) -> Result<()> {
        self.end_object()?;
        self.flow.take().map_or(Ok(()), |flow| self.document.add_flow(flow))
    }
}

impl Format for Hyb {
    const NAME: &str = "HybMesh";
    const DESCRIPTION: &str = "a HybMesh file";
    type Reader = Reader;
    type Writer = Writer;

    fn finish(mut writer: Writer) -> Result<Vec<Loss>> {
        writer.end_flow()?;
        writer.document.write_to(&mut writer.output, writer.encoding)?;
        writer.output.commit().map(|()| Vec::new())
    }
}

/// The entry of `all` that a code from 1 names.
fn coded<T: Copy>(all: [T; 4], code: c_int, what: &str) -> Result<T> {
    let found = all.get((code as usize).wrapping_sub(1)).copied();
    found.ok_or_else(|| Error::usage(format_args!("{code} is not the code of {what}")))
}

fn table(array: c_int) -> Result<Table> {
    let all = [Table::Coordinates, Table::EdgeVertices, Table::FaceEdges, Table::Neighbours];
    coded(all, array, "an array that this call takes")
}

/// Reads a file, and checks its counts and indices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn HybOpen(path: *const c_char) -> i64 {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };
    Hyb::open(path, |path| {
        let document = Document::open(path)?;
        Ok(Reader {
            objects: document.try_objects()?,
            flows: document.try_flows()?,
            derived: BTreeMap::new(),
        })
    })
}

/// Starts a file, with text or with binary arrays.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn HybCreate(path: *const c_char, is_binary: c_int) -> i64 {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };
    let encoding = if is_binary == 0 { Encoding::Text } else { Encoding::Binary };
    Hyb::create(path, |path| {
        Ok(Writer::new(Output::create(path)?, Some(encoding), Document::default()))
    })
}

/// Opens a file to add objects and flows after its own. All that it holds stays.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn HybAppend(path: *const c_char) -> i64 {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };
    Hyb::create(path, |path| {
        let document = Document::open(path)?;
        Ok(Writer::new(Output::create(path)?, None, document))
    })
}

/// Closes a file. One being written is validated, and takes its name now.
#[unsafe(no_mangle)]
pub extern "C" fn HybClose(handle: i64) -> c_int {
    Hyb::close(handle)
}

/// Fails if a coordinate is not finite, or a face or a cell is not closed.
#[unsafe(no_mangle)]
pub extern "C" fn HybValidate(handle: i64) -> c_int {
    Hyb::read(handle, |reader| {
        reader.objects.iter().try_for_each(|object| first_fault(object.check()))
    })
}

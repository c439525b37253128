//! `meshport_msh.h`: opening and closing, and what all its calls share.

mod blocks;
mod build;
mod constants;
mod lists;
mod model;
mod solver;

use std::ffi::{c_char, c_int};

use constants::{MshElementData, MshElementNodeData, MshNodeData};

use super::family::{Format, first_fault};
use super::pointers::{self, give, natural};
use crate::error::{Error, Result};
use crate::io::Output;
use crate::memory;
use crate::msh::{self, DataKind, ElementType, Id, Mesh, Reader, Tally, Version};
use crate::{Encoding, Loss};

struct Msh;

struct Writer {
    output: Output,
    format: msh::Format,
    mesh: Mesh,
    /// The file that fields are appended to.
    base: Option<Reader>,
    /// Whether the caller chose tags, which must then be checked.
    has_own_tags: bool,
    tally: Tally,
}

impl Writer {
    fn new(output: Output, format: msh::Format, base: Option<Reader>) -> Self {
        let (mesh, tally) = Default::default();
        Self { output, format, mesh, base, has_own_tags: false, tally }
    }

    /// The mesh, for a call that does more than add a field.
    fn mesh(&mut self) -> Result<&mut Mesh> {
        match self.base {
            None => Ok(&mut self.mesh),
            Some(_) => Err(Error::usage("only fields can be appended to a file")),
        }
    }
}

impl Format for Msh {
    const NAME: &str = "MSH";
    const DESCRIPTION: &str = "an MSH file";
    type Reader = Reader;
    type Writer = Writer;

    fn finish(
        Writer { mut output, format, mut mesh, base, has_own_tags, .. }: Writer,
    ) -> Result<Vec<Loss>> {
        if let Some(base) = base {
            return base.append_to(output, &mesh.data).map(|()| Vec::new());
        }
        if has_own_tags {
            mesh.check_tags()?;
            inherit_from_entities(&mut mesh)?;
        }
        let losses = mesh.write_to(&mut output, format)?;
        Loss::refuse(&losses, output.path(), |loss| loss.is_cells)?;
        output.commit().map(|()| losses)
    }
}

/// A block that was given no groups or partitions has its entity's.
fn inherit_from_entities(mesh: &mut Mesh) -> Result<()> {
    let entities =
        memory::collect_map(mesh.model.entities.iter().map(|entity| (entity.id, entity)))?;
    for header in mesh.elements.iter_mut().map(|block| &mut block.header) {
        let Some(entity) = entities.get(&header.entity) else { continue };
        if header.physicals.is_empty() {
            header.physicals = memory::copied(&entity.physicals)?;
        }
        if let Some(parent) = entity.parent.as_ref().filter(|_| header.partitions.is_empty()) {
            header.partitions = memory::copied(&parent.partitions)?;
        }
    }
    Ok(())
}

fn id(dimension: c_int, tag: c_int) -> Result<Id> {
    match natural(dimension, "the dimension")? {
        dimension @ 0..=3 => Ok(Id { dimension, tag }),
        _ => Err(Error::usage(format_args!("the dimension is out of range: {dimension}"))),
    }
}

fn data_kind(code: c_int) -> Result<DataKind> {
    match code {
        MshNodeData => Ok(DataKind::Node),
        MshElementData => Ok(DataKind::Element),
        MshElementNodeData => Ok(DataKind::ElementNode),
        _ => Err(Error::usage(format_args!("{code} is not the code of a kind of field"))),
    }
}

fn kind(code: c_int) -> Result<ElementType> {
    ElementType::require(code.into()).map_err(Error::usage)
}

/// Opens a file of any version and encoding. Its rows are read on demand.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshOpen(path: *const c_char) -> i64 {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };
    Msh::open(path, |path| Reader::open(path))
}

/// Starts a file of the version 22 or 41, which stand for 2.2 and 4.1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshCreate(path: *const c_char, version: c_int, is_binary: c_int) -> i64 {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };
    Msh::create(path, |path| {
        let known = Version::from_tenths(version).filter(|version| *version == version.writable());
        let version = known.ok_or_else(|| {
            Error::usage(format_args!("the version must be 22 or 41, not {version}"))
        })?;
        let encoding = if is_binary == 0 { Encoding::Text } else { Encoding::Binary };
        let (output, format) = (Output::create(path)?, msh::Format { version, encoding });
        Ok(Writer::new(output, format, None))
    })
}

/// Opens a file to add fields or time steps, with `MshAddField` and `MshAddData`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshAppend(path: *const c_char) -> i64 {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };
    Msh::create(path, |path| {
        let base = Reader::open(path)?;
        let (output, format) = (Output::create(path)?, base.format());
        Ok(Writer::new(output, format, Some(base)))
    })
}

/// Closes a file. One being written takes its name now. What its version cannot carry goes to
/// the error handler as a warning.
#[unsafe(no_mangle)]
pub extern "C" fn MshClose(handle: i64) -> c_int {
    Msh::close(handle)
}

/// Gives the version in tenths, such as 41, and whether the file is binary.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetFormat(
    handle: i64,
    version: *mut c_int,
    is_binary: *mut c_int,
) -> c_int {
    Msh::read(handle, |reader| {
        let format = reader.format();
        // SAFETY: each place is null or writable.
        unsafe {
            give(version, format.version as c_int);
            give(is_binary, (format.encoding == Encoding::Binary).into());
        }
        Ok(())
    })
}

/// Reads the whole file. Fails if a tag is repeated or outside its section's range, if a node or
/// an element is named but missing, or if a value is not finite.
#[unsafe(no_mangle)]
pub extern "C" fn MshValidate(handle: i64) -> c_int {
    Msh::read(handle, |reader| first_fault(reader.check(&|_| {})))
}

/// Describes an element type. Polygons and polyhedra have the node count 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshStatElementType(
    element_type: c_int,
    dimension: *mut c_int,
    order: *mut c_int,
    node_count: *mut c_int,
) -> c_int {
    super::errors::guard(|| {
        let kind = kind(element_type)?;
        // SAFETY: each place is null or writable.
        unsafe {
            give(dimension, kind.shape().dimension() as c_int);
            give(order, kind.order() as c_int);
            give(node_count, kind.nodes().unwrap_or(0) as c_int);
        }
        Ok(1)
    })
}

//! What stands behind an MSH handle: a `Reader`, or a `Writer` that gathers a mesh.
//!
//! MSH has counts and entities before the rows that they describe, so nothing is written while
//! the calls come in. They fill a `Mesh` in memory, and the close checks and writes it.

use std::ops::Range;
use std::path::Path;

use crate::Loss;
use crate::capi::family::Format;
use crate::error::{Error, Result};
use crate::io::Output;
use crate::msh::{self, Blocks, Mesh, Reader, Tally, Version};

pub(super) struct Msh;

pub(super) struct Writer {
    output: Output,
    format: msh::Format,
    pub(super) mesh: Mesh,
    /// The file that fields are appended to.
    pub(super) base: Option<Reader>,
    /// Whether the caller chose tags, which must then be checked.
    pub(super) has_own_tags: bool,
    /// Whether the mesh is to be written as it is.
    pub(super) is_verbatim: bool,
    pub(super) tally: Tally,
    /// The blocks of each call of `MshAddElements` that made several.
    pub(super) split_calls: Vec<Range<usize>>,
    /// Whether the caller has been told that the order of tags is not the elements' own.
    pub(super) knows_of_order: bool,
}

impl Writer {
    pub(super) fn new(output: Output, format: msh::Format, base: Option<Reader>) -> Self {
        Self {
            output,
            format,
            mesh: Mesh::default(),
            base,
            has_own_tags: false,
            is_verbatim: false,
            tally: Tally::default(),
            split_calls: Vec::new(),
            knows_of_order: false,
        }
    }

    pub(super) fn path(&self) -> &Path {
        self.output.path()
    }

    /// Fails if the file is only being appended to.
    pub(super) fn require_new_file(&self) -> Result<()> {
        if self.base.is_some() {
            return Err(Error::usage("only fields can be appended to a file"));
        }
        Ok(())
    }

    /// The mesh, for a call that does more than add a field.
    pub(super) fn new_mesh(&mut self) -> Result<&mut Mesh> {
        self.require_new_file()?;
        Ok(&mut self.mesh)
    }
}

impl Format for Msh {
    const NAME: &str = "MSH";
    const DESCRIPTION: &str = "an MSH file";
    type Reader = Reader;
    type Writer = Writer;

    fn finish(writer: Writer) -> Result<Vec<Loss>> {
        let Writer { mut output, format, mut mesh, base, has_own_tags, is_verbatim, .. } = writer;
        if let Some(base) = base {
            return base.append_to(output, &mesh.data);
        }

        if is_verbatim {
            return msh::verbatim::finish(mesh, output, format);
        }

        if has_own_tags {
            mesh.check_tags()?;
            mesh.inherit_from_entities()?;
        }
        if format.version == Version::V22 {
            mesh.drop_repeated_groups();
        }

        let blocks = if has_own_tags { Blocks::Given } else { Blocks::Free };
        let losses = mesh.write_to(&mut output, format, blocks)?;

        // The previous file is replaced only if no cells were lost.
        Loss::refuse(&losses, output.path(), |loss| loss.is_cells)?;
        output.commit()?;
        Ok(losses)
    }
}

//! What stands behind an MSH handle: a `Reader`, or a `Writer` that gathers a mesh.
//!
//! MSH has counts and entities before the rows that they describe, so nothing is written while
//! the calls come in. They fill a `Mesh` in memory, and the close checks and writes it.

use crate::Loss;
use crate::capi::family::Format;
use crate::error::{Error, Result};
use crate::io::Output;
use crate::memory;
use crate::msh::{self, ElementBlock, Mesh, Reader, Tally};

pub(super) struct Msh;

pub(super) struct Writer {
    output: Output,
    format: msh::Format,
    pub(super) mesh: Mesh,
    /// The file that fields are appended to.
    pub(super) base: Option<Reader>,
    /// Whether the caller chose tags, which must then be checked.
    pub(super) has_own_tags: bool,
    pub(super) tally: Tally,
}

impl Writer {
    pub(super) fn new(output: Output, format: msh::Format, base: Option<Reader>) -> Self {
        let mesh = Mesh::default();
        let tally = Tally::default();
        Self { output, format, mesh, base, has_own_tags: false, tally }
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
        let Writer { mut output, format, mut mesh, base, has_own_tags, .. } = writer;
        if let Some(base) = base {
            base.append_to(output, &mesh.data)?;
            return Ok(Vec::new());
        }

        if has_own_tags {
            mesh.check_tags()?;
            inherit_from_entities(&mut mesh)?;
        }
        let losses = mesh.write_to(&mut output, format)?;

        // The previous file is replaced only if no cells were lost.
        Loss::refuse(&losses, output.path(), |loss| loss.is_cells)?;
        output.commit()?;
        Ok(losses)
    }
}

/// A block that was given no groups or partitions has its entity's.
fn inherit_from_entities(mesh: &mut Mesh) -> Result<()> {
    let entities = mesh.model.entities.iter().map(|entity| (entity.id, entity));
    let entities = memory::collect_map(entities)?;

    for ElementBlock { header, .. } in &mut mesh.elements {
        let Some(entity) = entities.get(&header.entity) else { continue };

        if header.physicals.is_empty() {
            header.physicals = memory::copied(&entity.physicals)?;
        }
        if header.partitions.is_empty()
            && let Some(parent) = &entity.parent
        {
            header.partitions = memory::copied(&parent.partitions)?;
        }
    }
    Ok(())
}

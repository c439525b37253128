//! What a HybMesh handle holds. This file owns `Hyb` and `Writer`.
//!
//! A writer collects an object, and perhaps a flow around it, until the next begins, and writes all
//! at the close.

use super::reader::Reader;
use crate::capi::family::Format;
use crate::error::{Error, Result};
use crate::hybmesh::{Document, Flow, Object};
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

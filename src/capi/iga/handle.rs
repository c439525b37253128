//! What an IGA handle holds. This file owns `Iga` and `Writer`.
//!
//! A handle for reading is a `Document`. One for writing collects its document in memory, since a
//! block begins with its length, and writes it at the close.

use crate::Loss;
use crate::capi::family::Format;
use crate::error::{Error, Result};
use crate::iga::{Builder, Document};
use crate::io::Output;

pub(super) struct Iga;

impl Format for Iga {
    const NAME: &str = "IGA";
    const DESCRIPTION: &str = "an IGA file";
    type Reader = Document;
    type Writer = Writer;

    fn finish(mut writer: Writer) -> Result<Vec<Loss>> {
        writer.end_surface()?;
        writer.document.write_to(&mut writer.output)?;
        writer.output.commit()?;
        Ok(Vec::new())
    }
}

pub(super) struct Writer {
    output: Output,
    pub(super) document: Document,
    /// The surface that is being made.
    builder: Option<Builder>,
}

impl Writer {
    pub(super) fn new(output: Output, document: Document) -> Self {
        Self { output, document, builder: None }
    }

    /// The surface before must have been ended.
    pub(super) fn begin_surface(&mut self, kind: &str, points: Vec<[f64; 4]>) {
        self.builder = Some(Builder::new(kind, points));
    }

    pub(super) fn builder(&mut self) -> Result<&mut Builder> {
        self.builder.as_mut().ok_or_else(|| Error::usage("IgaAddSurface must come first"))
    }

    /// Moves the surface being made, if any, into the document. No call ends a surface, so
    /// whatever follows one does this first.
    pub(super) fn end_surface(&mut self) -> Result<()> {
        if let Some(builder) = self.builder.take() {
            let surface = builder.finish()?;
            self.document.try_add_surface(surface)?;
        }
        Ok(())
    }
}

//! `meshport_iga.h`: opening and closing.

mod read;
mod write;

use std::ffi::{c_char, c_int};

use super::family::Format;
use super::pointers;
use crate::Loss;
use crate::error::Result;
use crate::iga::{Builder, Document};
use crate::io::Output;

struct Iga;

struct Writer {
    output: Output,
    document: Document,
    /// The surface that is being made.
    builder: Option<Builder>,
}

impl Writer {
    fn new(output: Output, document: Document) -> Self {
        Self { output, document, builder: None }
    }

    /// The document, with the last surface in it.
    fn settled(&mut self) -> Result<&mut Document> {
        if let Some(builder) = self.builder.take() {
            self.document.try_add_surface(builder.finish()?)?;
        }
        Ok(&mut self.document)
    }
}

impl Format for Iga {
    const NAME: &str = "IGA";
    const DESCRIPTION: &str = "an IGA file";
    type Reader = Document;
    type Writer = Writer;

    fn finish(mut writer: Writer) -> Result<Vec<Loss>> {
        writer.settled()?;
        writer.document.write_to(&mut writer.output)?;
        writer.output.commit().map(|()| Vec::new())
    }
}

/// Reads and validates a file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn IgaOpen(path: *const c_char) -> i64 {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };
    Iga::open(path, |path| Document::open(path))
}

/// Starts a file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn IgaCreate(path: *const c_char) -> i64 {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };
    Iga::create(path, |path| Ok(Writer::new(Output::create(path)?, Document::default())))
}

/// Opens a file to add surfaces and blocks after its own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn IgaAppend(path: *const c_char) -> i64 {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };
    Iga::create(path, |path| {
        let document = Document::open(path)?;
        Ok(Writer::new(Output::create(path)?, document))
    })
}

/// Closes a file. One being written is validated, and takes its name now.
#[unsafe(no_mangle)]
pub extern "C" fn IgaClose(handle: i64) -> c_int {
    Iga::close(handle)
}

//! What each format gives the rest of this module: a way in, a copy within itself, and a way out.
//! `mappings` has a file or a folder for each, and `formats` lists them.

use std::path::Path;

use super::capacity::{Capacity, Steps};
use super::info::Record;
use super::model::Source;
use super::notice::{Notice, Notify};
use super::options::Options;
use crate::error::{Error, Result};
use crate::io::{self, Output};
use crate::{Blemish, Encoding, Loss};

/// An open file of one format.
pub(super) trait Mapping: Sized {
    fn encoding(&self) -> Encoding;

    /// Reads all of the file, and returns the first fault of each kind that opening it did not find.
    fn check(&self, progress: &dyn Fn(f64)) -> Vec<Error>;

    /// The faults that opening the file has forgiven.
    fn blemishes(&self) -> &[Blemish] {
        &[]
    }

    /// Whether its points have two coordinates.
    fn is_plane(&self) -> bool {
        false
    }

    /// The way in. Whatever the model has no place for is noted in the source.
    fn into_source(self, request: &Request<'_>) -> Result<Source>;

    /// Whether a job for this same format can be done on the format's own model.
    fn can_copy(&self, _job: &Job<'_>) -> bool {
        true
    }

    /// Does such a job, which keeps what the neutral mesh would lose.
    fn copy(self, job: &Job<'_>, output: Output) -> Result<Written>;

    /// The entries of `meshport info`, in the format's own terms.
    fn describe(&self) -> Result<Record>;
}

/// What is asked of a source.
pub(super) struct Request<'a> {
    pub(super) options: &'a Options,
    /// Whether fields are worth looking for in a file beside this one.
    pub(super) wants_fields: bool,
    /// Whether time steps before the last are worth looking for in other files.
    pub(super) wants_all_steps: bool,
    pub(super) notify: Notify<'a>,
}

impl<'a> Request<'a> {
    /// Asks for no more than is in the file itself.
    pub(super) fn for_one_file(options: &'a Options, notify: Notify<'a>) -> Self {
        Self { options, wants_fields: false, wants_all_steps: false, notify }
    }

    /// Asks for all that a target with such steps can hold.
    pub(super) fn for_steps(steps: Steps, options: &'a Options, notify: Notify<'a>) -> Self {
        let wants_fields = steps != Steps::NoFields;
        Self { options, wants_fields, wants_all_steps: steps == Steps::All, notify }
    }

    /// Tells the caller of a second file that is read. Fails if its blemishes are not allowed.
    pub(super) fn has_opened(&self, path: &Path, blemishes: &[Blemish]) -> Result<()> {
        (self.notify)(Notice::Read(path.to_owned()));
        for blemish in blemishes {
            (self.notify)(Notice::Forgiven(blemish.clone()));
        }

        self.options.forgive(blemishes)
    }
}

/// The way out.
pub(super) struct Target {
    pub(super) steps: Steps,
    /// Says what the file can hold of this mesh. It may first add to the mesh.
    pub(super) capacity: fn(&mut Source, &Job<'_>) -> Result<Capacity>,
    /// Writes all of a source that has been cut to that capacity.
    pub(super) write: fn(Source, &Job<'_>, Output) -> Result<Written>,
}

/// The writing of one target.
pub(super) struct Job<'a> {
    pub(super) path: &'a Path,
    pub(super) options: &'a Options,
    pub(super) encoding: Encoding,
    /// Gets the fraction that is done.
    pub(super) progress: &'a dyn Fn(f64),
    pub(super) notify: Notify<'a>,
}

impl Job<'_> {
    /// What a copy asks of its file. A solution beside that is a file of its own, and stays one.
    pub(super) fn request(&self) -> Request<'_> {
        Request::for_one_file(self.options, self.notify)
    }
}

/// Files that are complete, and wait for their losses to be accepted.
pub(super) struct Written {
    pub(super) outputs: Vec<Output>,
    /// What the format's own writer has left out.
    pub(super) losses: Vec<Loss>,
}

impl Written {
    pub(super) fn whole(output: Output) -> Self {
        Self { outputs: vec![output], losses: Vec::new() }
    }
}

/// The start of a file, by which its format is told.
pub(super) struct Head<'a> {
    pub(super) file: &'a io::Source,
    pub(super) bytes: Vec<u8>,
    /// The ASCII among those bytes, which sees through a byte-order mark and UTF-16.
    pub(super) text: Vec<u8>,
}

impl<'a> Head<'a> {
    const LENGTH: usize = 256;

    pub(super) fn of(file: &'a io::Source) -> Result<Self> {
        let bytes = file.head(Self::LENGTH)?;
        let mut text = bytes.clone();
        text.retain(|&byte| byte != 0 && byte.is_ascii());

        Ok(Self { file, bytes, text })
    }

    /// Whether the file is XML with this near its start, where a licence may come before it.
    pub(super) fn is_markup_with(&self, words: &str) -> Result<bool> {
        const PROLOGUE_BYTES: usize = 64 << 10;

        if !self.text.trim_ascii_start().starts_with(b"<") {
            return Ok(false);
        }

        // Without its zeros, UTF-16 has the same words.
        let mut prologue = self.file.head(PROLOGUE_BYTES)?;
        prologue.retain(|&byte| byte != 0);
        Ok(memchr::memmem::find(&prologue, words.as_bytes()).is_some())
    }

    pub(super) fn holds(&self, word: &str) -> bool {
        memchr::memmem::find(&self.text, word.as_bytes()).is_some()
    }

    /// Whether the first eight bytes are a power of two, as an STH file's page size is.
    pub(super) fn starts_with_power_of_two(&self) -> bool {
        self.bytes.first_chunk().is_some_and(|&bytes| u64::from_le_bytes(bytes).is_power_of_two())
    }
}

/// How strongly a file's content speaks for a format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sign {
    None,
    /// It holds a word of the format, which a comment of another could hold too.
    Likely,
    Certain,
}

impl Sign {
    pub(super) fn certain_if(holds: bool) -> Self {
        if holds { Self::Certain } else { Self::None }
    }
}

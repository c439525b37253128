//! `Forgiven`: the faults that the walk over a file has let pass, as Gmsh does.
//!
//! Whatever reads a part of the file notes a `Flaw` here and goes on. At the end each kind of flaw
//! becomes one `Blemish`, placed where it first occurred.

use std::fmt::Display;
use std::ops::Range;

use crate::Blemish;
use crate::error::{Error, Result};
use crate::memory;

/// How many flaws are forgiven that may each take a search to the end of the file.
const MOST_SEARCHES: u64 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flaw {
    Version,
    TextBesideName,
    NameWithoutBlank,
    IncompleteName,
    EndMarker,
    Prose,
    Surplus,
    ShortDataHeader,
    Periodic,
    EntityTwice,
}

impl Flaw {
    fn leaves_data_out(self) -> bool {
        matches!(self, Self::Surplus | Self::ShortDataHeader | Self::Periodic)
    }
}

/// The first flaw of a kind, and how many there were.
struct Note {
    flaw: Flaw,
    offset: u64,
    message: String,
    count: u64,
}

/// What should stand in place of a wrong end marker. Gmsh sees nothing that follows such a one, so
/// it is mended before a field is appended.
#[derive(Debug)]
pub(super) struct Mend {
    pub(super) bytes: Range<u64>,
    pub(super) text: String,
}

#[derive(Default)]
pub(super) struct Forgiven {
    /// In the file's order.
    pub(super) mends: Vec<Mend>,
    notes: Vec<Note>,
    searches: u64,
    /// The name of the section that is being read; empty between sections.
    pub(super) section: String,
}

impl Forgiven {
    #[cold]
    pub(super) fn note(&mut self, flaw: Flaw, offset: u64, message: impl Display) {
        if let Some(note) = self.notes.iter_mut().find(|note| note.flaw == flaw) {
            note.count += 1;
            return;
        }

        let message = match self.section.as_str() {
            "" => message.to_string(),
            section => format!("${section}: {message}"),
        };
        self.notes.push(Note { flaw, offset, message, count: 1 });
    }

    pub(super) fn mend(&mut self, bytes: Range<u64>, text: &str) -> Result<()> {
        let text = memory::string(text)?;
        memory::push(&mut self.mends, Mend { bytes, text })
    }

    /// Whether one more flaw may be forgiven that costs a long search. Without a bound, time could
    /// grow with the square of the file.
    pub(super) fn allow_search(&mut self) -> bool {
        self.searches += 1;
        self.searches <= MOST_SEARCHES
    }

    /// `locate` gives an error the file and the place of an offset.
    pub(super) fn into_blemishes(self, locate: impl Fn(u64, Error) -> Error) -> Vec<Blemish> {
        let blemish = |Note { flaw, offset, message, count }| {
            let mut fault = locate(offset, Error::damaged(message));
            if count > 1 {
                fault = fault.noting(format_args!("the file has {count} such places"));
            }

            let blemish = Blemish::forgiving(fault);
            if flaw.leaves_data_out() { blemish.with_data_left_out() } else { blemish }
        };
        self.notes.into_iter().map(blemish).collect()
    }
}

//! The signs that binary data has been saved or sent as text, which shifts its values.
//!
//! A format that passes over trailing bytes would otherwise read such a file without a word. Either
//! sign can be chance, so it counts only where the data is also longer than it should be.

use crate::error::Error;

/// What was done to the data.
#[derive(Clone, Copy)]
pub(crate) enum Resaving {
    LineEnds,
    Recoding,
}

impl Resaving {
    pub(crate) fn error(self) -> Error {
        let change = match self {
            Self::LineEnds => "changed its line ends",
            Self::Recoding => "turned its bytes into UTF-8",
        };
        Error::damaged(format_args!("it is binary, but was saved or sent as text, which {change}"))
    }
}

/// The number of line feeds after the first byte, if each of them follows a carriage return.
pub(crate) fn count_if_all_crlf(bytes: &[u8]) -> Option<usize> {
    let rest = bytes.get(1..).unwrap_or_default();

    let mut count = 0;
    for before in memchr::memchr_iter(b'\n', rest) {
        if bytes[before] != b'\r' {
            return None;
        }
        count += 1;
    }
    Some(count)
}

/// Whether the bytes are UTF-8 beyond ASCII, as numbers hardly ever are. They may end in the middle
/// of a character.
pub(crate) fn is_recoded(bytes: &[u8]) -> bool {
    match std::str::from_utf8(bytes) {
        Ok(text) => !text.is_ascii(),
        Err(fault) => fault.error_len().is_none() && !bytes[..fault.valid_up_to()].is_ascii(),
    }
}

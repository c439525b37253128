//! The one error type: what went wrong, in which file, and where.

use std::fmt::{self, Display};
use std::io;
use std::path::{Path, PathBuf};

/// The result of any call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The file to read does not exist.
    NotFound,
    /// The operating system refused a read or a write.
    Io,
    /// The file breaks the rules of its format.
    Damaged,
    /// The file is of another format, or uses something that cannot be handled.
    Unsupported,
    /// The file does not hold the keyword, group or field asked for.
    Absent,
    /// A value does not fit the caller's type or the file's.
    Overflow,
    /// The call's arguments, or the order of the calls, are wrong.
    Usage,
    /// The input is past one of the documented limits.
    Limit,
    /// The target cannot hold part of the data. Every warning has this kind too.
    Loss,
    /// A fault in meshport itself.
    Internal,
}

/// A position in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// A line of a text file, counted from 1.
    Line(u64),
    /// An offset in a binary file, counted from 0.
    Byte(u64),
}

/// A failure. It displays as one line, such as
/// `wing.mesh:1041: Tetrahedra row 7 of 90: expected an integer, found "0.5"`.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    path: Option<PathBuf>,
    place: Option<Place>,
    message: String,
}

impl Error {
    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The file concerned, as the caller named it.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// Where in the file the fault lies.
    pub fn place(&self) -> Option<Place> {
        self.0.place
    }

    /// Whether the same read would surely fail again, as it need not for a lack of memory or a
    /// fault of the disk. Only such an error may be passed over and left to a later read.
    pub(crate) fn would_recur(&self) -> bool {
        !matches!(self.kind(), ErrorKind::Io | ErrorKind::Limit)
    }

    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Display) -> Self {
        let message = message.to_string();
        Self(Box::new(Details { kind, path: None, place: None, message }))
    }

    pub(crate) fn usage(message: impl Display) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    pub(crate) fn damaged(message: impl Display) -> Self {
        Self::new(ErrorKind::Damaged, message)
    }

    pub(crate) fn unsupported(message: impl Display) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    pub(crate) fn absent(message: impl Display) -> Self {
        Self::new(ErrorKind::Absent, message)
    }

    pub(crate) fn overflow(message: impl Display) -> Self {
        Self::new(ErrorKind::Overflow, message)
    }

    pub(crate) fn limit(message: impl Display) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    pub(crate) fn io(path: &Path, action: &str, cause: &io::Error) -> Self {
        Self::new(ErrorKind::Io, format_args!("cannot {action}: {cause}")).in_file(path)
    }

    /// Names the file, unless a deeper layer already has.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.0.path.get_or_insert_with(|| path.to_owned());
        self
    }

    pub(crate) fn at(mut self, place: Place) -> Self {
        self.0.place.get_or_insert(place);
        self
    }

    /// Gives it the kind by which error handlers tell a warning from a failure.
    pub(crate) fn into_warning(mut self) -> Self {
        self.0.kind = ErrorKind::Loss;
        self
    }

    /// Puts what was being read or written before the message.
    pub(crate) fn within(mut self, context: impl Display) -> Self {
        self.0.message = format!("{context}: {}", self.0.message);
        self
    }

    /// Adds a consequence or a remedy after the message.
    pub(crate) fn noting(mut self, note: impl Display) -> Self {
        self.0.message = format!("{}; {note}", self.0.message);
        self
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = self.path() {
            let path = path.display();
            match self.place() {
                Some(Place::Line(line)) => write!(formatter, "{path}:{line}: ")?,
                Some(Place::Byte(byte)) => write!(formatter, "{path}: byte {byte}: ")?,
                None => write!(formatter, "{path}: ")?,
            }
        }
        formatter.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {}

/// A piece of a file as a message shows it: quoted, on one line, and short.
pub(crate) fn quoted(bytes: &[u8]) -> String {
    const SHOWN: usize = 40;
    let text = String::from_utf8_lossy(&bytes[..bytes.len().min(SHOWN)]);
    let more = if bytes.len() > SHOWN { "..." } else { "" };
    format!("{text:?}{more}")
}

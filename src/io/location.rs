//! Where a file to be written lives. This file owns `Location`, a name that stays good whatever
//! the working folder becomes, and the walk from the caller's path to it.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::descriptor::{self, Spare};
use super::platform::{self, retrying};

/// The usual limits, in bytes, of one name and of a whole path.
const LONGEST_NAME: usize = 255;
const LONGEST_PATH: usize = 4095;

/// A path leaves this much room for the suffixes of the files beside it.
const SUFFIX_ROOM: usize = 32;

/// What is kept of a name that is too long for a suffix.
const SHORT_NAME: usize = 100;

const MOST_LINKS: usize = 40;

/// A name in a folder, with symbolic links followed.
#[derive(Clone, Debug)]
pub(crate) struct Location {
    /// Absolute, or leading through the anchor. Relative only where neither can be had.
    path: PathBuf,
    anchor: Option<Arc<Anchor>>,
}

/// A folder that is held open because its absolute path cannot be used.
#[derive(Debug)]
struct Anchor {
    _folder: Spare,
    /// As the caller named it.
    name: PathBuf,
}

/// What a path leads to.
pub(super) struct Found {
    pub(super) location: Location,
    pub(super) previous: Option<Metadata>,
    /// Set if the path names an open descriptor, as `/dev/stdout` does, and not a folder's entry.
    pub(super) descriptor: Option<Descriptor>,
}

pub(super) enum Descriptor {
    Own(i32),
    OfAnotherProcess,
}

/// Follows symbolic links, also one whose target does not exist yet.
pub(super) fn find(path: &Path) -> io::Result<Found> {
    let mut path = path.to_owned();

    for _ in 0..MOST_LINKS {
        let (location, previous) = Location::fix(&path)?;
        if !previous.as_ref().is_some_and(Metadata::is_symlink) {
            return Ok(Found { location, previous, descriptor: None });
        }

        // The system has rules on whose links may be followed, so it gets to follow them first.
        let previous = existing(retrying(|| fs::metadata(&path)))?;
        if let Some(descriptor) = descriptor_named(&path) {
            return Ok(Found { location, previous, descriptor: Some(descriptor) });
        }

        let link = retrying(|| fs::read_link(&path))?;
        path.pop();
        path.push(link);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// The descriptor that a link in `/proc/PID/fd` stands for. The text of such a link is only a
/// description: the file may have been deleted, or never have had a name.
fn descriptor_named(link: &Path) -> Option<Descriptor> {
    let number = link.file_name()?.to_str()?.parse().ok()?;
    let folder = fs::canonicalize(folder_of(link)).ok()?;
    if !folder.starts_with("/proc") || !folder.ends_with("fd") {
        return None;
    }

    if folder.starts_with(fs::canonicalize("/proc/self").ok()?) {
        Some(Descriptor::Own(number))
    } else {
        Some(Descriptor::OfAnotherProcess)
    }
}

fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}

fn existing(outcome: io::Result<Metadata>) -> io::Result<Option<Metadata>> {
    match outcome {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
        outcome => outcome.map(Some),
    }
}

impl Location {
    /// Where a file of this path is written.
    pub(crate) fn of(path: &Path) -> io::Result<Self> {
        Ok(find(path)?.location)
    }

    /// The same name in the temporary folder.
    pub(super) fn in_temporary_folder(&self) -> io::Result<Self> {
        let name = self.path.file_name().unwrap_or("meshport".as_ref());
        let path = std::path::absolute(std::env::temp_dir().join(name))?;
        Ok(Self { path, anchor: None })
    }

    /// Makes a path independent of the working folder, and says what is there.
    fn fix(path: &Path) -> io::Result<(Self, Option<Metadata>)> {
        if let Ok(absolute) = std::path::absolute(path)
            && absolute.as_os_str().len() + SUFFIX_ROOM <= LONGEST_PATH
        {
            let location = Self { path: absolute, anchor: None };
            match location.metadata() {
                // A folder above the working one may be closed to this user.
                Err(cause) if cause.kind() == ErrorKind::PermissionDenied => {}
                outcome => return Ok((location, outcome?)),
            }
        }

        let as_given = Self { path: path.to_owned(), anchor: None };
        let previous = as_given.metadata()?;
        Ok((Self::anchored(path).unwrap_or(as_given), previous))
    }

    fn anchored(path: &Path) -> Option<Self> {
        let folder = Spare::optional(|| descriptor::lift(platform::open_folder(folder_of(path))?))?;
        let link = platform::link_to(folder.file())?;

        // The anchor must not take the last descriptor, which the file itself needs.
        if !link.is_dir() || folder.file().try_clone().is_err() {
            return None;
        }

        let anchor = Anchor { _folder: folder, name: path.parent()?.to_owned() };
        Some(Self { path: link.join(path.file_name()?), anchor: Some(Arc::new(anchor)) })
    }

    /// The path to give to the system, for as long as this value lives.
    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// The path to give to a person.
    pub(crate) fn shown(&self) -> PathBuf {
        match &self.anchor {
            Some(anchor) => anchor.name.join(self.path.file_name().unwrap_or_default()),
            None => self.path.clone(),
        }
    }

    /// This name plus `suffix`, in the same folder. A name without room for that is cut short.
    pub(crate) fn with_suffix(&self, suffix: &str) -> Self {
        let mut name = self.path.file_name().unwrap_or_default().to_owned();
        if name.len() + suffix.len() > LONGEST_NAME {
            return self.shortened(suffix);
        }

        name.push(suffix);
        Self { path: self.path.with_file_name(name), anchor: self.anchor.clone() }
    }

    /// The start of this name plus `suffix`. A checksum tells apart names that start alike.
    pub(super) fn shortened(&self, suffix: &str) -> Self {
        let name = self.path.file_name().unwrap_or_default();
        let mut checksum = flate2::Crc::new();
        checksum.update(name.as_encoded_bytes());

        let mut start = name.to_string_lossy().into_owned();
        while start.len() > SHORT_NAME {
            start.pop();
        }

        let name = format!("{start}~{:08x}{suffix}", checksum.sum());
        Self { path: self.path.with_file_name(name), anchor: self.anchor.clone() }
    }

    /// Takes note that the folder has been renamed, and is now the one that holds `neighbour`.
    pub(super) fn move_beside(&mut self, neighbour: &Path) {
        let has_moved = folder_of(neighbour).as_os_str() != self.folder().as_os_str();
        if has_moved && self.anchor.is_none() {
            self.path = neighbour.with_file_name(self.path.file_name().unwrap_or_default());
        }
    }

    /// What has this name, without following a link.
    pub(super) fn metadata(&self) -> io::Result<Option<Metadata>> {
        existing(retrying(|| fs::symlink_metadata(&self.path)))
    }

    pub(crate) fn exists(&self) -> bool {
        matches!(self.metadata(), Ok(Some(_)))
    }

    pub(crate) fn open(&self, options: &OpenOptions) -> io::Result<File> {
        descriptor::open(&self.path, options)
    }

    /// Opens the file to be written, and also to be read back if that is allowed.
    pub(super) fn open_to_write(&self) -> io::Result<File> {
        match self.open(File::options().read(true).write(true)) {
            Err(cause) if cause.kind() == ErrorKind::PermissionDenied => {
                self.open(File::options().write(true))
            }
            outcome => outcome,
        }
    }

    /// Makes a file that must not exist yet.
    pub(crate) fn create(&self) -> io::Result<File> {
        self.create_with(&mut File::options())
    }

    pub(super) fn create_with(&self, options: &mut OpenOptions) -> io::Result<File> {
        let file = options.read(true).write(true).create_new(true).open(&self.path)?;
        if !descriptor::is_standard(&file) {
            return Ok(file);
        }

        // Another thread may have printed into it before it is moved.
        let lifted = descriptor::lift(file).and_then(|file| file.set_len(0).map(|()| file));
        lifted.inspect_err(|_| self.remove())
    }

    pub(super) fn rename(&self, new: &Self) -> io::Result<()> {
        retrying(|| fs::rename(&self.path, &new.path))
    }

    /// Removes the file if it can. One that stays is clutter, and no reason to fail.
    pub(crate) fn remove(&self) {
        let _ = retrying(|| fs::remove_file(&self.path));
    }

    pub(super) fn folder(&self) -> &Path {
        folder_of(&self.path)
    }
}

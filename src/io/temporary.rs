//! Files that hold data on its way: `Temporary`, which has a name, and scratch files without one.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Weak};
use std::time::SystemTime;

use super::location::Location;
use super::unfinished::{self, Unfinished};
use super::{descriptor, platform};

/// Who may read a new file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Readers {
    /// Whom the umask and the folder's default ACL allow.
    Usual,
    Owner,
}

/// The name of an open file that is yet to get its last one.
#[derive(Debug)]
pub(super) struct Temporary {
    location: Location,
    file: Weak<File>,
    /// Whether dropping this leaves the file alone.
    is_kept: bool,
}

impl Temporary {
    /// Makes `NAME.PID-N.tmp`, which is removed when the result is dropped.
    pub(super) fn create(beside: &Location, readers: Readers) -> io::Result<(Arc<File>, Self)> {
        static SERIAL: AtomicU64 = AtomicU64::new(0);

        let mut options = File::options();
        if readers == Readers::Owner {
            make_private(&mut options);
        }

        let mut list = unfinished::list();
        let mut is_short = false;
        loop {
            // Processes in different containers share their ids, so the clock tells them apart.
            let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
            let serial = SERIAL.fetch_add(1, Ordering::Relaxed) + u64::from(now.subsec_micros());
            let suffix = format!(".{}-{serial}.tmp", std::process::id());
            let location =
                if is_short { beside.shortened(&suffix) } else { beside.with_suffix(&suffix) };

            match location.create_with(&mut options) {
                Ok(file) => {
                    if let Some(list) = &mut list {
                        list.push(Unfinished::Temporary(location.clone()));
                    }

                    let file = Arc::new(file);
                    let name = Self { location, file: Arc::downgrade(&file), is_kept: false };
                    return Ok((file, name));
                }
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {}
                // Encrypting file systems allow only shorter names.
                Err(cause) if cause.kind() == ErrorKind::InvalidFilename && !is_short => {
                    is_short = true;
                }
                Err(cause) => return Err(cause),
            }
        }
    }

    /// The name of a file that stays when the result is dropped.
    pub(super) fn kept(location: Location, file: &Arc<File>) -> Self {
        Self { location, file: Arc::downgrade(file), is_kept: true }
    }

    pub(super) fn location(&self) -> &Location {
        &self.location
    }

    /// Leaves the file alone from now on, and says where it is.
    pub(super) fn keep(&mut self) -> PathBuf {
        let path = self.location.path();
        unfinished::forget(
            |file| matches!(file, Unfinished::Temporary(listed) if listed.path() == path),
        );

        self.is_kept = true;
        self.location.shown()
    }

    /// Has the file removed after all, when this is dropped.
    pub(super) fn discard(&mut self) {
        self.is_kept = false;
    }

    /// Finds the file again if its folder has been renamed, which costs no second descriptor.
    /// Returns `None` if the file no longer has this name, for instance because it was deleted.
    pub(super) fn follow(&mut self) -> Option<Metadata> {
        let Some(file) = self.file.upgrade() else {
            return self.location.metadata().ok()?;
        };

        let open = file.metadata().ok()?;
        if let Ok(Some(named)) = self.location.metadata()
            && platform::device(&named) == platform::device(&open)
            && platform::inode(&named) == platform::inode(&open)
        {
            return Some(open);
        }

        let now = fs::read_link(platform::link_to(&file)?).ok()?;
        self.location.move_beside(&now);

        let has_same_name = now.file_name() == self.location.path().file_name();
        if has_same_name { Some(open) } else { None }
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        if !self.is_kept && self.follow().is_some() {
            self.location.remove();
        }
    }
}

#[cfg(unix)]
fn make_private(options: &mut OpenOptions) {
    std::os::unix::fs::OpenOptionsExt::mode(options, 0o600);
}

#[cfg(not(unix))]
fn make_private(_: &mut OpenOptions) {}

/// A file without a name in `folder`.
pub(super) fn unnamed_in(folder: &Path) -> io::Result<File> {
    descriptor::lift(platform::retrying(|| tempfile::tempfile_in(folder))?)
}

/// A file without a name in the temporary folder.
pub(super) fn unnamed() -> io::Result<File> {
    unnamed_in(&std::env::temp_dir())
}

pub(super) fn in_memory() -> io::Result<File> {
    descriptor::lift(platform::memory_file()?)
}

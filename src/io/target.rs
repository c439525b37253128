//! Replacing a file safely: write beside it, then rename.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use super::platform;

/// The file that a writer will have produced once it commits.
#[derive(Debug)]
pub(super) struct Target {
    pub(super) file: File,
    /// Absolute and with links followed, so that a later `chdir` does not matter.
    path: PathBuf,
    /// The name that `file` has until the commit; `None` when writing in place.
    temporary: Option<PathBuf>,
    /// False for a pipe or a device, which takes its bytes in order only.
    pub(super) regular: bool,
    /// Whether others are writing the file too, so that dropping this must not remove it.
    shared: bool,
}

impl Target {
    pub(super) fn create(path: &Path) -> io::Result<Self> {
        // Opening the previous file checks the right to write it, which a rename would not.
        let previous = match OpenOptions::new().write(true).open(path) {
            Ok(file) => Some((file.metadata()?, file)),
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => None,
            Err(cause) => return Err(cause),
        };
        let previous = match previous {
            Some((metadata, file)) if !metadata.is_file() => {
                return Ok(Self {
                    file,
                    path: path.to_owned(),
                    temporary: None,
                    regular: false,
                    shared: false,
                });
            }
            regular => regular,
        };
        let path = resolve(path)?;
        match (create_beside(&path, previous.as_ref().map(|(metadata, _)| metadata)), previous) {
            (Ok((file, name)), _) => {
                Ok(Self { file, path, temporary: Some(name), regular: true, shared: false })
            }
            (Err(cause), Some((_, file))) if is_read_only(&cause) => {
                file.set_len(0)?;
                Ok(Self { file, path, temporary: None, regular: true, shared: false })
            }
            (Err(cause), _) => Err(cause),
        }
    }

    pub(super) fn resume(path: &Path, suffix: &str) -> io::Result<Self> {
        let path = resolve(path)?;
        let temporary = with_suffix(&path, suffix);
        let file = OpenOptions::new().write(true).open(&temporary)?;
        Ok(Self { file, path, temporary: Some(temporary), regular: true, shared: true })
    }

    pub(super) fn unnamed(file: File) -> Self {
        Self { file, path: PathBuf::new(), temporary: None, regular: true, shared: false }
    }

    /// Whether the file is written under another name until the commit.
    pub(super) fn is_beside(&self) -> bool {
        self.temporary.is_some()
    }

    pub(super) fn name_with(&self, suffix: &str) -> PathBuf {
        with_suffix(&self.path, suffix)
    }

    /// A file without a name. It is beside the target if it can be, since a cluster's temporary
    /// folder is often small.
    pub(super) fn scratch_file(&self) -> io::Result<File> {
        let folder = self.path.parent().filter(|_| self.is_beside());
        folder.map_or_else(tempfile::tempfile, tempfile::tempfile_in)
    }

    /// Makes sure that every write has succeeded.
    pub(super) fn settle(&self) -> io::Result<()> {
        if self.regular && is_durable() {
            self.file.sync_all()?;
        }
        platform::check_close(&self.file)
    }

    /// Gives the file its name plus `suffix`; false if it was written in place.
    pub(super) fn commit_as(&mut self, suffix: &str) -> io::Result<bool> {
        self.settle()?;
        let Some(temporary) = &self.temporary else {
            return Ok(false);
        };
        fs::rename(temporary, self.name_with(suffix))?;
        self.temporary = None;
        if let Some(folder) = self.path.parent().filter(|_| cfg!(unix) && is_durable()) {
            File::open(folder)?.sync_all()?;
        }
        Ok(true)
    }
}

impl Drop for Target {
    fn drop(&mut self) {
        if let Some(temporary) = self.temporary.as_ref().filter(|_| !self.shared) {
            let _ = fs::remove_file(temporary);
        }
    }
}

/// Whether the user wants files on the disk before a close returns, to survive a power cut.
fn is_durable() -> bool {
    std::env::var_os("MESHPORT_SYNC").is_some_and(|on| on == "1")
}

fn is_read_only(cause: &io::Error) -> bool {
    matches!(cause.kind(), io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem)
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Follows symbolic links, also one whose target does not exist yet.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let Ok(link) = fs::read_link(&path) else { break };
        path.pop();
        path.push(link);
    }
    Ok(path)
}

fn create_beside(path: &Path, previous: Option<&Metadata>) -> io::Result<(File, PathBuf)> {
    static SERIAL: AtomicU64 = AtomicU64::new(0);
    // A long name is cut, to leave room for the suffix.
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let stem = &name[..name.floor_char_boundary(200)];
    loop {
        let serial = SERIAL.fetch_add(1, Ordering::Relaxed);
        let temporary = path.with_file_name(format!("{stem}.{}-{serial}.tmp", std::process::id()));
        match OpenOptions::new().read(true).write(true).create_new(true).open(&temporary) {
            Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => continue,
            Err(cause) => return Err(cause),
            Ok(file) => {
                previous.inspect(|previous| platform::inherit(&file, previous));
                return Ok((file, temporary));
            }
        }
    }
}

//! The end of a write: bringing a `Target`'s bytes to their name.
//!
//! A rename does it where the result is the same as if the file had been written in place. A copy
//! does it everywhere else. Data that neither can deliver is kept, and `Undelivered` says where.

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::sync::{Arc, Weak};

use super::identity::{self, Previous};
use super::location::Location;
use super::store::Store;
use super::target::{Destination, Stage, Target};
use super::temporary::{Readers, Temporary};
use super::{descriptor, memory_file, overwrite, platform, unfinished};

/// Why the data is not at its destination, and where it is instead.
#[derive(Debug)]
pub(super) struct Undelivered {
    pub(super) cause: io::Error,
    pub(super) kept: Option<PathBuf>,
}

/// A failed write: the data is not whole, so there is nothing to keep.
impl From<io::Error> for Undelivered {
    fn from(cause: io::Error) -> Self {
        Self { cause, kept: None }
    }
}

impl Target {
    /// Replaces the previous file.
    pub(super) fn commit(mut self) -> Result<(), Undelivered> {
        if let Destination::Memory(path) = &self.destination {
            return Ok(memory_file::replace(path, Store::of(&self.file)?.to_bytes()?)?);
        }

        if let Destination::Stream(stream) = &self.destination {
            let poured = overwrite::pour(stream, &Store::of(&self.file)?);
            let settled = poured.and_then(|()| settle(stream));
            return settled.map_err(|cause| Undelivered { cause, kept: self.rescue() });
        }

        // A pipe may wait for ever, but a file's delivery ends.
        let _undisturbed = unfinished::during_delivery();

        if self.is_in_place() {
            self.settle()?;
            self.keep();
            return Ok(());
        }

        if self.previous().is_none() && matches!(self.stage, Stage::Beside(_)) {
            self.settle()?;
            if self.take_free_name() {
                return Ok(sync_folder(&self.location, &self.file)?);
            }
        }

        let may_rename = self.follow().is_some_and(|own| self.inherit(&own));
        self.settle()?;

        if may_rename {
            let location = self.location.clone();
            match self.rename(&location) {
                Ok(()) => return Ok(sync_folder(&location, &self.file)?),
                Err(cause) if platform::is_storage_fault(&cause) => {
                    return Err(Undelivered { cause, kept: self.rescue() });
                }
                // A mount point is not replaced, nor another user's file in a sticky folder.
                Err(_) => {}
            }
        }
        self.commit_by_copy()
    }

    /// Keeps the data apart from the previous file: under the name plus `suffix` if it can.
    /// Returns where it is, or `None` if it went to the destination for want of another place.
    pub(super) fn keep_as(mut self, suffix: &str) -> Result<Option<PathBuf>, Undelivered> {
        match self.destination {
            Destination::Memory(_) | Destination::Nowhere => return Ok(None),
            Destination::Stream(_) => return self.commit().map(|()| None),
            Destination::Entry { .. } => self.settle()?,
        }

        if matches!(self.stage, Stage::SharedInPlace) {
            return Ok(None);
        }

        let Err(cause) = self.share(suffix) else {
            return Ok(self.keep());
        };
        match self.rescue() {
            Some(kept) => Ok(Some(kept)),
            None if self.is_in_place() => Ok(self.keep()),
            None => Err(cause.into()),
        }
    }

    /// Moves the data to the name plus `suffix`, where it stays, and goes on writing there.
    pub(super) fn share(&mut self, suffix: &str) -> io::Result<()> {
        let own = self.follow();
        let shared = self.location.with_suffix(suffix);

        let file = match own {
            Some(own) => {
                self.inherit(&own);
                self.settle()?;
                self.rename(&shared)?;
                Arc::clone(&self.file)
            }
            None => self.copy_beside(&shared)?,
        };

        // The old stage cleans up after itself, for which its file must still be open.
        self.stage = Stage::Shared(Temporary::kept(shared, &file));
        self.file = file;
        sync_folder(&self.location, &self.file)
    }

    /// Moves the data into the destination, where it stays, and goes on writing there.
    pub(super) fn share_in_place(&mut self) -> io::Result<()> {
        if !self.is_in_place() {
            self.move_in_place()?;
        }

        self.keep();
        self.stage = Stage::SharedInPlace;
        Ok(())
    }

    pub(super) fn is_in_place(&self) -> bool {
        matches!(self.stage, Stage::InPlace(_) | Stage::SharedInPlace)
    }

    /// Makes sure that every write has succeeded.
    pub(super) fn settle(&self) -> io::Result<()> {
        settle(&self.file)
    }

    /// Makes the file like the one that has the name now. Returns whether a rename may replace that.
    fn inherit(&self, own: &Metadata) -> bool {
        match self.location.metadata() {
            Ok(Some(metadata)) if metadata.is_file() => {
                let previous = Previous { path: self.location.path(), metadata: &metadata };

                // Whoever made an empty file may be waiting to read it through a descriptor.
                identity::inherit(&self.file, own, previous) && metadata.len() > 0
            }
            _ => {
                // The previous file has been moved away, and this one must not stay private.
                if let Some(previous) = self.previous() {
                    let _ = self.file.set_permissions(previous.permissions());
                }
                true
            }
        }
    }

    /// Gives a new file its name in one system call. False says that a closer look is needed: the
    /// name may have been taken meanwhile, or the folder renamed.
    fn take_free_name(&mut self) -> bool {
        let Stage::Beside(name) = &mut self.stage else {
            return false;
        };

        if platform::rename_if_free(name.location().path(), self.location.path()).is_err() {
            return false;
        }
        name.keep();
        true
    }

    fn rename(&mut self, new: &Location) -> io::Result<()> {
        let (Stage::Beside(name) | Stage::Shared(name)) = &mut self.stage else {
            return Err(ErrorKind::CrossesDevices.into());
        };

        name.location().rename(new)?;
        name.keep();
        Ok(())
    }

    /// Copies the data to a new file in the destination's folder, which then takes the name `new`.
    fn copy_beside(&self, new: &Location) -> io::Result<Arc<File>> {
        let previous = self.location.metadata()?;
        let access = if previous.is_some() { Readers::Owner } else { Readers::Usual };

        let (file, mut name) = Temporary::create(&self.location, access)?;
        let content = Store::of(&self.file)?;
        overwrite::copy(&file, &content, 0..content.len())?;

        if let Some(metadata) = &previous {
            let previous = Previous { path: self.location.path(), metadata };
            identity::inherit(&file, &file.metadata()?, previous);
        }

        settle(&file)?;
        name.location().rename(new)?;
        name.keep();
        Ok(file)
    }

    fn commit_by_copy(mut self) -> Result<(), Undelivered> {
        let is_new = matches!(self.location.metadata(), Ok(None));
        let copied = match self.open_destination() {
            Ok(destination) => self.copy_into(&destination),
            Err(cause) if platform::is_out_of_descriptors(&cause) => {
                return self.commit_through_memory(cause);
            }
            Err(cause) => Err(cause),
        };

        if let Err(cause) = copied {
            if is_new {
                self.location.remove();
            }
            return Err(Undelivered { cause, kept: self.rescue() });
        }
        discard(&mut self.stage);
        Ok(())
    }

    fn copy_into(&mut self, destination: &File) -> io::Result<()> {
        match overwrite::overwrite(destination, &Store::of(&self.file)?) {
            Err(cause) if platform::is_full(&cause) => {
                self.get_out_of_the_way(destination).map_err(|_| cause)?;
                overwrite::overwrite(destination, &Store::of(&self.file)?)?;
            }
            outcome => outcome?,
        }
        settle(destination)
    }

    /// Frees the room that this write itself holds on the destination's disk.
    fn get_out_of_the_way(&mut self, destination: &File) -> io::Result<()> {
        if let Some(scratch) = self.scratch_beside.get().and_then(Weak::upgrade) {
            scratch.set_len(0)?;
        }

        let disk = platform::device(&destination.metadata()?);
        let shares_the_disk = disk == platform::device(&self.file.metadata()?);
        if shares_the_disk && matches!(self.stage, Stage::Beside(_)) {
            self.make_room()?;
        }
        Ok(())
    }

    /// Delivers with the one descriptor that the process has left for this file.
    fn commit_through_memory(mut self, cause: io::Error) -> Result<(), Undelivered> {
        let Ok(content) = Store::of(&self.file).and_then(|content| content.to_memory()) else {
            return Err(Undelivered { cause, kept: self.rescue() });
        };

        let kept = self.keep();
        let Self { mut stage, file, location, destination, .. } = self;
        drop(file);

        let opened = match destination {
            Destination::Entry { held: Some(held), .. } => held.file().try_clone(),
            _ => location.open_to_write(),
        };
        let copied = opened.and_then(|destination| {
            overwrite::overwrite(&destination, &content)?;
            settle(&destination)
        });

        copied.map_err(|cause| Undelivered { cause, kept })?;
        discard(&mut stage);
        Ok(())
    }

    /// Leaves the data where it is. Returns its name, if it has one of its own.
    fn keep(&mut self) -> Option<PathBuf> {
        match &mut self.stage {
            Stage::Beside(name) | Stage::Elsewhere(name) | Stage::Shared(name) => {
                name.follow()?;
                Some(name.keep())
            }
            Stage::InPlace(incomplete) => {
                incomplete.keep();
                None
            }
            Stage::ScratchBeside | Stage::Scratch | Stage::Memory | Stage::SharedInPlace => None,
        }
    }

    /// Keeps the data under a name of its own, in the temporary folder if it has none yet.
    fn rescue(&mut self) -> Option<PathBuf> {
        if !self.is_in_place()
            && let Some(kept) = self.keep()
        {
            return Some(kept);
        }

        let place = self.location.in_temporary_folder().ok()?;
        let (file, mut name) = Temporary::create(&place, Readers::Owner).ok()?;
        let content = Store::of(&self.file).ok()?;

        overwrite::copy(&file, &content, 0..content.len()).ok()?;
        settle(&file).ok()?;
        Some(name.keep())
    }
}

/// Has the stage's file removed, now that its data has been delivered.
fn discard(stage: &mut Stage) {
    if let Stage::Beside(name) | Stage::Elsewhere(name) | Stage::Shared(name) = stage {
        name.discard();
    }
}

/// Whether the user wants files on the disk before a close returns, to survive a power cut.
fn is_durable() -> bool {
    std::env::var_os("MESHPORT_SYNC").is_some_and(|on| on == "1")
}

fn settle(file: &File) -> io::Result<()> {
    if is_durable() {
        platform::sync(file)?;
    }
    platform::check_close(file)
}

/// Makes a rename durable, if the user wants that.
fn sync_folder(location: &Location, file: &File) -> io::Result<()> {
    if !is_durable() {
        return Ok(());
    }

    let folder = descriptor::open(location.folder(), File::options().read(true));
    let synced = match folder.and_then(|folder| folder.sync_all()) {
        // The folder may not be read, or its file system syncs none. Those with a journal record
        // the rename when the file is synced again.
        Err(cause) if !platform::is_storage_fault(&cause) => platform::sync(file),
        outcome => outcome,
    };

    synced.map_err(|cause| {
        io::Error::other(format!("{cause}; the file has its name, but may not survive a power cut"))
    })
}

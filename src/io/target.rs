//! Where the bytes are while a file is written. This file owns `Target`.
//!
//! They go beside the destination if they can, so that a rename can finish the job. Otherwise they
//! go to the temporary folder, then to memory, and only as a last resort into the destination
//! itself. When a place runs out of room they move on. `delivery` takes over at the close.

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock, Weak};

use super::descriptor::{self, Spare};
use super::location::{self, Descriptor, Found, Location};
use super::store::Store;
use super::temporary::{self, Readers, Temporary};
use super::unfinished::{self, Unfinished};
use super::{memory_file, overwrite, platform, readers};

/// Memory protects the previous file only until the new one has this size.
const MOST_IN_MEMORY: u64 = 64 << 20;

/// A file being written, and where it is bound.
#[derive(Debug)]
pub(super) struct Target {
    /// Comes before `file`, since it needs that open when it is dropped.
    pub(super) stage: Stage,
    pub(super) file: Arc<File>,
    pub(super) location: Location,
    pub(super) destination: Destination,
    /// Whether the destination's own disk has run out of room. Writing in place would then risk
    /// the previous file for nothing.
    pub(super) is_disk_full: bool,
    /// The scratch file that takes room on that disk too, if one was made.
    pub(super) scratch_beside: OnceLock<Weak<File>>,
}

/// What `Target::file` is.
#[derive(Debug)]
pub(super) enum Stage {
    Beside(Temporary),
    /// In the temporary folder, under a name, so that a kill during the delivery spares it.
    Elsewhere(Temporary),
    /// Without a name, in the destination's folder.
    ScratchBeside,
    /// Without a name, in the temporary folder.
    Scratch,
    Memory,
    InPlace(Incomplete),
    /// Beside the destination, under a name by which other writers open it too.
    Shared(Temporary),
    /// The destination itself, which other writers open too.
    SharedInPlace,
}

#[derive(Debug)]
pub(super) enum Destination {
    /// The name of a regular file, or of none yet.
    Entry {
        previous: Option<Box<Metadata>>,
        /// The previous file, where the stage cannot show the way back to a renamed folder.
        held: Option<Spare>,
    },
    /// A pipe, a device or a descriptor of the program's, which takes bytes in order.
    Stream(File),
    /// The path of a `MemoryFile`.
    Memory(PathBuf),
    /// The bytes are only read back.
    Nowhere,
}

/// Empties a file when it is dropped, so that half of a mesh cannot pass for a whole one.
#[derive(Debug)]
pub(super) struct Incomplete(Weak<File>);

impl Incomplete {
    fn new(file: &Arc<File>) -> Self {
        if let Some(mut list) = unfinished::list() {
            list.push(Unfinished::InPlace(Arc::downgrade(file)));
        }
        Self(Arc::downgrade(file))
    }

    pub(super) fn keep(&mut self) {
        unfinished::forget(
            |file| matches!(file, Unfinished::InPlace(listed) if listed.ptr_eq(&self.0)),
        );
        self.0 = Weak::new();
    }
}

impl Drop for Incomplete {
    fn drop(&mut self) {
        if let Some(file) = self.0.upgrade() {
            let _ = file.set_len(0);
        }
    }
}

/// A file that can take the bytes.
struct Staged {
    stage: Stage,
    file: Arc<File>,
}

impl Staged {
    fn beside(location: &Location, readers: Readers) -> io::Result<Self> {
        let (file, name) = Temporary::create(location, readers)?;
        Ok(Self { stage: Stage::Beside(name), file })
    }

    fn elsewhere(location: &Location) -> io::Result<Self> {
        let (file, name) = Temporary::create(&location.in_temporary_folder()?, Readers::Owner)?;
        Ok(Self { stage: Stage::Elsewhere(name), file })
    }

    fn in_place(file: File) -> Self {
        let file = Arc::new(file);
        Self { stage: Stage::InPlace(Incomplete::new(&file)), file }
    }

    fn in_memory() -> io::Result<Self> {
        Ok(Self { stage: Stage::Memory, file: Arc::new(temporary::in_memory()?) })
    }

    fn scratch() -> io::Result<Self> {
        Ok(Self { stage: Stage::Scratch, file: Arc::new(temporary::unnamed()?) })
    }

    fn scratch_or_memory() -> io::Result<Self> {
        Self::scratch().or_else(|cause| Self::in_memory().map_err(|_| cause))
    }

    fn bound_for(self, location: Location, destination: Destination) -> Target {
        Target {
            stage: self.stage,
            file: self.file,
            location,
            destination,
            is_disk_full: false,
            scratch_beside: OnceLock::new(),
        }
    }
}

impl Target {
    pub(super) fn create(path: &Path) -> io::Result<Self> {
        let Found { location, previous, descriptor } = location::find(path)?;

        if memory_file::is_in_memory(path) {
            memory_file::require(path)?;
            return Ok(
                Staged::in_memory()?.bound_for(location, Destination::Memory(path.to_owned()))
            );
        }

        if let Some(Descriptor::Own(number)) = descriptor
            && let Some(stream) = descriptor::stream(number)?
        {
            return Self::for_stream(location, stream);
        }

        let Some(previous) = previous else {
            let staged = Staged::beside(&location, Readers::Usual)?;
            let destination = Destination::Entry { previous: None, held: None };
            return Ok(staged.bound_for(location, destination));
        };

        if !previous.is_file() {
            let stream = location.open(File::options().write(true))?;
            return Self::for_stream(location, stream);
        }

        if previous.len() == 0 {
            // There is nothing to protect, and its maker may have it open, as after `mkstemps`.
            let staged = Staged::in_place(location.open_to_write()?);
            let previous = Some(Box::new(previous));
            return Ok(staged.bound_for(location, Destination::Entry { previous, held: None }));
        }

        if descriptor.is_some() {
            // By the time of the close, its number may stand for another file.
            let held = Spare::needed(location.open_to_write()?);
            return Self::away_from(location, previous, Some(held));
        }
        Self::replacing(location, previous)
    }

    /// Opens a file that `Target::share` has left: the one with `suffix`, or else the file itself.
    pub(super) fn resume(location: Location, suffix: Option<&str>) -> io::Result<Self> {
        let shared = suffix.map(|suffix| location.with_suffix(suffix));
        let options = File::options().read(true).write(true).clone();
        let file = Arc::new(shared.as_ref().unwrap_or(&location).open(&options)?);

        let stage = match shared {
            Some(shared) => Stage::Shared(Temporary::kept(shared, &file)),
            None => Stage::SharedInPlace,
        };
        let destination = Destination::Entry { previous: None, held: None };
        Ok(Staged { stage, file }.bound_for(location, destination))
    }

    /// A file without a name, to be read back. It is beside the destination if it can be, since a
    /// cluster's temporary folder is often small.
    pub(super) fn scratch(&self) -> io::Result<Self> {
        let beside = match self.destination {
            Destination::Entry { .. } => temporary::unnamed_in(self.location.folder()).ok(),
            Destination::Stream(_) | Destination::Memory(_) | Destination::Nowhere => None,
        };

        let staged = match beside {
            Some(file) => {
                let file = Arc::new(file);
                let _ = self.scratch_beside.set(Arc::downgrade(&file));
                Staged { stage: Stage::ScratchBeside, file }
            }
            None => Staged::scratch_or_memory()?,
        };
        Ok(staged.bound_for(self.location.clone(), Destination::Nowhere))
    }

    fn for_stream(location: Location, stream: File) -> io::Result<Self> {
        Ok(Staged::scratch_or_memory()?.bound_for(location, Destination::Stream(stream)))
    }

    fn replacing(location: Location, previous: Metadata) -> io::Result<Self> {
        // A rename would not ask for the right to write the previous file.
        if !platform::is_surely_writable(location.path()) {
            location.open(File::options().write(true))?;
        }

        // The new file stays private until it has the previous one's permissions.
        let Ok(staged) = Staged::beside(&location, Readers::Owner) else {
            return Self::away_from(location, previous, None);
        };
        let previous = Some(Box::new(previous));
        Ok(staged.bound_for(location, Destination::Entry { previous, held: None }))
    }

    /// For a previous file beside which no other can be made.
    fn away_from(location: Location, previous: Metadata, held: Option<Spare>) -> io::Result<Self> {
        let staged = match Staged::elsewhere(&location).or_else(|_| Staged::in_memory()) {
            Ok(staged) => staged,
            Err(_) => {
                refuse_if_being_read(&previous)?;
                let file = location.open_to_write()?;
                file.set_len(0)?;
                Staged::in_place(file)
            }
        };

        let held = held.or_else(|| Spare::optional(|| location.open_to_write()));
        let previous = Some(Box::new(previous));
        Ok(staged.bound_for(location, Destination::Entry { previous, held }))
    }

    /// Runs `write`, which reaches up to `end`. If it runs out of room, the bytes so far move to
    /// another place and it runs again.
    pub(super) fn write<T>(
        &mut self,
        end: u64,
        mut write: impl FnMut(&File) -> io::Result<T>,
    ) -> io::Result<T> {
        let is_entry = matches!(self.destination, Destination::Entry { .. });
        if is_entry && matches!(self.stage, Stage::Memory) && end > MOST_IN_MEMORY {
            self.move_in_place()?;
        }

        loop {
            match write(&self.file) {
                Err(cause) if platform::is_full(&cause) => self.make_room().map_err(|_| cause)?,
                outcome => return outcome,
            }
        }
    }

    /// Moves the bytes off a full disk, where writing in place would not have needed the room.
    pub(super) fn make_room(&mut self) -> io::Result<()> {
        let previous_device = self.previous().map(platform::device);
        let will_get_room = previous_device.is_some() || self.scratch_beside.get().is_some();

        match (&self.stage, previous_device) {
            (Stage::ScratchBeside, _) => self.move_to(Staged::scratch()?),
            (Stage::Beside(_), _) if will_get_room => {
                self.is_disk_full = true;
                self.follow();
                self.move_to(Staged::elsewhere(&self.location)?)
            }
            (Stage::Elsewhere(_), Some(device))
                if !self.is_disk_full && device != platform::device(&self.file.metadata()?) =>
            {
                self.move_in_place()
            }
            _ => Err(ErrorKind::StorageFull.into()),
        }
    }

    fn move_to(&mut self, staged: Staged) -> io::Result<()> {
        let content = Store::of(&self.file)?;
        overwrite::copy(&staged.file, &content, 0..content.len())?;

        self.stage = staged.stage;
        self.file = staged.file;
        Ok(())
    }

    /// Gives up the previous file, and goes on writing in its place.
    pub(super) fn move_in_place(&mut self) -> io::Result<()> {
        let file = self.open_destination()?;
        refuse_if_being_read(&file.metadata()?)?;
        overwrite::overwrite(&file, &Store::of(&self.file)?)?;

        let staged = Staged::in_place(file);
        self.stage = staged.stage;
        self.file = staged.file;
        Ok(())
    }

    pub(super) fn open_destination(&self) -> io::Result<File> {
        if let Destination::Entry { held: Some(held), .. } = &self.destination {
            return held.file().try_clone();
        }

        // In a sticky folder the system may refuse to create another user's file, yet open it.
        match self.location.open_to_write() {
            Err(cause) if cause.kind() == ErrorKind::NotFound => self.location.create(),
            outcome => outcome,
        }
    }

    /// The file that had the name when this one was begun.
    pub(super) fn previous(&self) -> Option<&Metadata> {
        match &self.destination {
            Destination::Entry { previous, .. } => previous.as_deref(),
            Destination::Stream(_) | Destination::Memory(_) | Destination::Nowhere => None,
        }
    }

    /// Catches up with a renamed folder. Returns the file's metadata if it has a name there.
    pub(super) fn follow(&mut self) -> Option<Metadata> {
        let (Stage::Beside(name) | Stage::Shared(name)) = &mut self.stage else {
            return None;
        };

        let metadata = name.follow();
        self.location.move_beside(name.location().path());
        metadata
    }
}

fn refuse_if_being_read(file: &Metadata) -> io::Result<()> {
    if readers::is_being_read(file) {
        return Err(io::Error::other(
            "it is open for reading, and neither its folder nor TMPDIR can hold a second copy",
        ));
    }
    Ok(())
}

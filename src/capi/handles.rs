//! The table of open files. A handle is a slot's number, from 1.
//!
//! An export is a [`guard`], which turns a failure into the last error, around one or more
//! [`with`], each of which locks the file and sets the standard floating-point mode. A callback of
//! the program's runs between two of those, so it has its own mode and may call the library.

use std::any::Any;
use std::cell::Cell;
use std::ffi::c_int;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize, Ordering, compiler_fence};

use super::{cancellation, errors, exit};
use crate::error::{Error, ErrorKind, Result};
use crate::io::float_mode;
use crate::io::parallel::lock;

/// How many handles may be open at once. A slot costs no memory until it is used.
pub(super) const CAPACITY: usize = 1 << 14;

/// What a handle stands for.
pub(super) trait Handle: Any + Send {
    /// Completes "handle 3 is not ...".
    fn description() -> &'static str
    where
        Self: Sized;

    fn is_writing(&self) -> bool;

    /// Completes a file being written. Returns warnings.
    fn close(self: Box<Self>) -> Result<Vec<Error>>;

    /// Throws away a file being written.
    fn abandon(self: Box<Self>) {}

    /// Ends a file being written that must not replace the previous one, because of `cause`.
    /// Returns the error to report, which says what has become of the file.
    fn give_up(self: Box<Self>, cause: Error) -> Error {
        self.abandon();
        cause
    }
}

/// The file that a handle stood for when a call began. A callback or an error handler may close it
/// and open another, which can get the same number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Opening {
    handle: i64,
    /// How many files the slot had held; `None` if it was free.
    count: Option<u64>,
}

impl Opening {
    pub(super) fn of(handle: i64) -> Self {
        Self { handle, count: slot(handle).map(|slot| slot.openings.load(Ordering::Relaxed)) }
    }

    pub(super) fn is_current(self) -> bool {
        Self::of(self.handle) == self
    }

    /// Fails if the program has closed the file during `call`.
    pub(super) fn check(self, call: &str) -> Result<()> {
        if self.is_current() {
            return Ok(());
        }
        Err(Error::usage(format_args!("handle {} was closed during {call}", self.handle)))
    }

    /// As [`Opening::check`] outside any [`guard`], where the failure has to be reported.
    pub(super) fn has_survived(self, call: &str) -> bool {
        self.is_current() || errors::guard(|| self.check(call).map(|()| true))
    }
}

struct Slot {
    /// The process that opened the handle; 0 while the slot is free.
    owner: AtomicU32,
    /// How many files the slot has held.
    openings: AtomicU64,
    /// The fingerprint of the first misuse that went to the handler, or 0. It is kept apart, so
    /// that a harmless slip does not hide a damaged file.
    reported_misuse: AtomicU64,
    /// The same for the first failure of any other kind.
    reported_fault: AtomicU64,
    file: Mutex<Option<Box<dyn Handle>>>,
}

static SLOTS: [Slot; CAPACITY] = [const {
    Slot {
        owner: AtomicU32::new(0),
        openings: AtomicU64::new(0),
        reported_misuse: AtomicU64::new(0),
        reported_fault: AtomicU64::new(0),
        file: Mutex::new(None),
    }
}; CAPACITY];

/// How many slots have ever been used.
static USED: AtomicUsize = AtomicUsize::new(0);

static IS_EXITING: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// The handle whose file this thread is working on.
    static IN_USE: Cell<Option<i64>> = const { Cell::new(None) };
}

/// The handle's place in a table of [`CAPACITY`] entries; beyond it if there is no such handle.
#[inline(always)]
pub(super) fn index(handle: i64) -> usize {
    usize::try_from((handle as u64).wrapping_sub(1)).unwrap_or(usize::MAX)
}

/// The body of an export that opens a file: gives it the lowest free handle, or 0 on failure.
pub(super) fn open<T: Handle>(open: impl FnOnce() -> Result<T>) -> i64 {
    errors::guard(|| {
        let file = open()?;
        if file.is_writing() {
            exit::run_at_end(close_left_open);
        }

        let process = std::process::id();
        let Some(index) = SLOTS.iter().position(|slot| slot.claim(process)) else {
            return Err(Error::limit(format_args!("{CAPACITY} files are open already")));
        };
        USED.fetch_max(index + 1, Ordering::Relaxed);

        let handle = index as i64 + 1;
        let _in_use = InUse::mark(handle);
        SLOTS[index].openings.fetch_add(1, Ordering::Relaxed);
        *lock(&SLOTS[index].file) = Some(Box::new(file));
        Ok(handle)
    })
}

/// Runs `body` on the handle's file. No code of the caller's may run inside it.
pub(super) fn with<T: Handle, R>(handle: i64, body: impl FnOnce(&mut T) -> Result<R>) -> Result<R> {
    let slot = slot(handle).ok_or_else(|| not_open(handle))?;
    if InUse::is_marked(handle) {
        return Err(Error::usage(interrupted(handle)));
    }

    let _in_use = InUse::mark(handle);
    let mut file = slot.file.lock().map_err(|_| poisoned(handle))?;
    let file: &mut dyn Any = file.as_deref_mut().ok_or_else(|| not_open(handle))?;
    let file = file.downcast_mut().ok_or_else(|| mismatch::<T>(handle))?;

    float_mode::standard(|| body(file))
}

/// The body of an export that takes a handle. A failure gives zero or null.
pub(super) fn guard<R: Default>(handle: i64, body: impl FnOnce() -> Result<R>) -> R {
    let opening = Opening::of(handle);

    errors::catching(body).unwrap_or_else(|error| {
        errors::record(&error, || {
            // The failure of a file that a callback has closed is not that of its successor.
            !opening.is_current() || slot(handle).is_some_and(|slot| slot.is_news(&error))
        });
        R::default()
    })
}

/// [`with`] inside [`guard`].
pub(super) fn call<T: Handle, R: Default>(
    handle: i64,
    body: impl FnOnce(&mut T) -> Result<R>,
) -> R {
    guard(handle, || with(handle, body))
}

/// As [`call`], for an export that returns 1 on success.
pub(super) fn status<T: Handle>(handle: i64, body: impl FnOnce(&mut T) -> Result<()>) -> c_int {
    call(handle, |file| body(file).map(|()| 1))
}

/// The body of a close, for a handle whose file `accepts`. As in libMeshb, a thread that has been
/// cancelled ends here, so the export must hold nothing with a destructor.
pub(super) fn close(handle: i64, format: &str, accepts: fn(&dyn Any) -> bool) -> c_int {
    let status = release(handle, format, accepts, |file| file.close());
    cancellation::point();
    status
}

pub(super) fn abandon(handle: i64) -> c_int {
    let abandon = |file: Box<dyn Handle>| {
        file.abandon();
        Ok(Vec::new())
    };
    release(handle, "mesh", |_| true, abandon)
}

/// Takes the file out of its slot for `end`, then frees the handle.
pub(super) fn release(
    handle: i64,
    format: &str,
    accepts: fn(&dyn Any) -> bool,
    end: impl FnOnce(Box<dyn Handle>) -> Result<Vec<Error>>,
) -> c_int {
    if InUse::is_marked(handle) {
        errors::report_from_signal_handler(ErrorKind::Usage, interrupted(handle));
        return 0;
    }

    let mut emptied = None;
    let outcome = errors::catching(|| {
        let slot = slot(handle).ok_or_else(|| not_open(handle))?;
        let _in_use = InUse::mark(handle);

        let Some(file) = lock(&slot.file).take_if(|file| accepts(&**file)) else {
            return Err(Error::usage(format_args!("handle {handle} is not an open {format} file")));
        };
        emptied = Some(slot);

        if slot.file.is_poisoned() {
            return Err(poisoned(handle));
        }
        float_mode::standard(|| end(file))
    });

    // The close is the one call whose failure loses the file, so its cause is always told.
    match &outcome {
        Ok(warnings) => warnings.iter().for_each(errors::warn),
        Err(error) => {
            let is_repeat = slot(handle).is_some_and(|slot| slot.has_reported(error));
            errors::record_with_absence(error, !is_repeat);
        }
    }

    if let Some(slot) = emptied {
        slot.free();
    }
    outcome.is_ok().into()
}

impl Slot {
    fn claim(&self, process: u32) -> bool {
        // Looking first leaves the cache lines of other threads' slots alone.
        let owner = &self.owner;
        owner.load(Ordering::Relaxed) == 0
            && owner.compare_exchange(0, process, Ordering::Acquire, Ordering::Relaxed).is_ok()
    }

    fn free(&self) {
        self.file.clear_poison();
        self.reported_misuse.store(0, Ordering::Relaxed);
        self.reported_fault.store(0, Ordering::Relaxed);
        self.owner.store(0, Ordering::Release);
    }

    fn reported(&self, kind: ErrorKind) -> &AtomicU64 {
        if kind == ErrorKind::Usage { &self.reported_misuse } else { &self.reported_fault }
    }

    /// Whether the handler is yet to hear of such an error. From now on it has.
    fn is_news(&self, error: &Error) -> bool {
        let reported = self.reported(error.kind());
        if reported.load(Ordering::Relaxed) != 0 {
            return false;
        }

        reported.store(fingerprint(error), Ordering::Relaxed);
        true
    }

    /// Whether the handler has had this very message.
    fn has_reported(&self, error: &Error) -> bool {
        self.reported(error.kind()).load(Ordering::Relaxed) == fingerprint(error)
    }
}

/// Stands for the error's message, and is never 0.
fn fingerprint(error: &Error) -> u64 {
    let mut hasher = DefaultHasher::new();
    error.to_string().hash(&mut hasher);
    hasher.finish() | 1
}

/// Marks a handle from before its lock is taken until after that is given back. A signal handler
/// that finds the mark would wait for ever for the call that it has interrupted.
struct InUse {
    outer: Option<i64>,
}

impl InUse {
    fn mark(handle: i64) -> Self {
        let outer = IN_USE.replace(Some(handle));
        compiler_fence(Ordering::SeqCst);
        Self { outer }
    }

    fn is_marked(handle: i64) -> bool {
        IN_USE.get() == Some(handle)
    }
}

impl Drop for InUse {
    fn drop(&mut self) {
        compiler_fence(Ordering::SeqCst);
        IN_USE.set(self.outer);
    }
}

fn slot(handle: i64) -> Option<&'static Slot> {
    SLOTS.get(index(handle)).filter(|slot| slot.owner.load(Ordering::Acquire) != 0)
}

fn not_open(handle: i64) -> Error {
    Error::usage(format_args!("handle {handle} is not open"))
}

fn mismatch<T: Handle>(handle: i64) -> Error {
    Error::usage(format_args!("handle {handle} is not {}", T::description()))
}

fn poisoned(handle: i64) -> Error {
    Error::new(ErrorKind::Internal, format_args!("an earlier fault made handle {handle} unusable"))
}

/// Not an `Error`, since making one allocates.
fn interrupted(handle: i64) -> impl std::fmt::Display {
    struct Message(i64);

    impl std::fmt::Display for Message {
        fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            write!(formatter, "handle {} is in the middle of a call that was interrupted", self.0)
        }
    }

    Message(handle)
}

/// Whether handles are being closed at exit, while other threads may still be running.
pub(super) fn is_exiting() -> bool {
    IS_EXITING.load(Ordering::Relaxed)
}

/// Ends what this process left open for writing. Another thread may still be using what a reader
/// has handed out, and a forked child leaves its parent's files alone.
fn close_left_open(status: c_int) {
    IS_EXITING.store(true, Ordering::Relaxed);

    // A program that has failed may have stopped between two keywords, which no check can see.
    let end = |file: Box<dyn Handle>| {
        if status == 0 {
            return file.close();
        }
        let cause = format!("the program exited with status {status} before it closed the file");
        Err(file.give_up(Error::usage(cause)))
    };

    let process = std::process::id();
    for (index, slot) in SLOTS[..USED.load(Ordering::Relaxed)].iter().enumerate() {
        if slot.owner.load(Ordering::Acquire) == process && is_idle_writer(slot) {
            release(index as i64 + 1, "mesh", |_| true, end);
        }
    }
}

fn is_idle_writer(slot: &Slot) -> bool {
    let Ok(file) = slot.file.try_lock() else { return false };
    file.as_ref().is_some_and(|file| file.is_writing())
}

//! The table of open files. A handle is a slot's number, from 1.

use std::any::Any;
use std::ffi::c_int;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, AtomicUsize, Ordering};

use super::errors;
use crate::error::{Error, ErrorKind, Result};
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
}

struct Slot {
    /// The process that opened the handle; 0 while the slot is free.
    owner: AtomicU32,
    /// The classes of error that have gone to the handler.
    reported: AtomicU8,
    file: Mutex<Option<Box<dyn Handle>>>,
}

static SLOTS: [Slot; CAPACITY] = [const {
    Slot { owner: AtomicU32::new(0), reported: AtomicU8::new(0), file: Mutex::new(None) }
}; CAPACITY];

/// How many slots have ever been used.
static USED: AtomicUsize = AtomicUsize::new(0);

static IS_EXITING: AtomicBool = AtomicBool::new(false);

/// The handle's place in a table of [`CAPACITY`] entries; beyond it if there is no such handle.
#[inline(always)]
pub(super) fn index(handle: i64) -> usize {
    usize::try_from((handle as u64).wrapping_sub(1)).unwrap_or(usize::MAX)
}

/// The body of an export that opens a file: gives it the lowest free handle, or 0 on failure.
pub(super) fn open<T: Handle>(open: impl FnOnce() -> Result<T>) -> i64 {
    errors::guard(|| {
        let (file, process) = (open()?, std::process::id());
        let claim = |slot: &Slot| {
            slot.owner.load(Ordering::Relaxed) == 0
                && slot
                    .owner
                    .compare_exchange(0, process, Ordering::Acquire, Ordering::Relaxed)
                    .is_ok()
        };
        let index = SLOTS.iter().position(claim);
        let index =
            index.ok_or_else(|| Error::limit(format_args!("{CAPACITY} files are open already")))?;
        *lock(&SLOTS[index].file) = Some(Box::new(file));
        if USED.fetch_max(index + 1, Ordering::Relaxed) == 0 {
            arrange_closing_at_exit();
        }
        Ok(index as i64 + 1)
    })
}

/// Runs `body` on the handle's file. No code of the caller's may run inside it.
pub(super) fn with<T: Handle, R>(handle: i64, body: impl FnOnce(&mut T) -> Result<R>) -> Result<R> {
    let mut file = slot(handle)?.file.lock().map_err(|_| poisoned(handle))?;
    let file: &mut dyn Any = file.as_deref_mut().ok_or_else(|| not_open(handle))?;
    body(file.downcast_mut().ok_or_else(|| mismatch::<T>(handle))?)
}

/// The body of an export that takes a handle. A failure gives zero or null.
pub(super) fn guard<R: Default>(handle: i64, body: impl FnOnce() -> Result<R>) -> R {
    errors::catching(body).unwrap_or_else(|error| {
        errors::record(&error, || slot(handle).is_ok_and(|slot| slot.is_news(&error)));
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

/// The body of a close, for a handle whose file `accepts`.
pub(super) fn close(handle: i64, format: &str, accepts: fn(&dyn Any) -> bool) -> c_int {
    release(handle, format, accepts, |file| file.close())
}

pub(super) fn abandon(handle: i64) -> c_int {
    release(
        handle,
        "any",
        |_| true,
        |file| {
            file.abandon();
            Ok(Vec::new())
        },
    )
}

/// Takes the file out of its slot for `end`, then frees the handle.
pub(super) fn release(
    handle: i64,
    format: &str,
    accepts: fn(&dyn Any) -> bool,
    end: impl FnOnce(Box<dyn Handle>) -> Result<Vec<Error>>,
) -> c_int {
    let mut emptied = None;
    let status = guard(handle, || {
        let slot = slot(handle)?;
        let file = lock(&slot.file).take_if(|file| accepts(&**file));
        let file = file.ok_or_else(|| {
            Error::usage(format_args!("handle {handle} is not an open {format} file"))
        })?;
        emptied = Some(slot);
        if slot.file.is_poisoned() {
            return Err(poisoned(handle));
        }
        end(file)?.iter().for_each(errors::warn);
        Ok(1)
    });
    if let Some(slot) = emptied {
        slot.file.clear_poison();
        slot.reported.store(0, Ordering::Relaxed);
        slot.owner.store(0, Ordering::Release);
    }
    status
}

impl Slot {
    /// Whether the handler is yet to hear of such an error. Misuse is counted apart, so that a
    /// harmless slip does not hide a damaged file.
    fn is_news(&self, error: &Error) -> bool {
        let class = if error.kind() == ErrorKind::Usage { 1 } else { 2 };
        self.reported.fetch_or(class, Ordering::Relaxed) & class == 0
    }
}

fn slot(handle: i64) -> Result<&'static Slot> {
    let slot = SLOTS.get(index(handle)).filter(|slot| slot.owner.load(Ordering::Acquire) != 0);
    slot.ok_or_else(|| not_open(handle))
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

/// Whether handles are being closed at exit, while other threads may still be running.
pub(super) fn is_exiting() -> bool {
    IS_EXITING.load(Ordering::Relaxed)
}

/// Closes what this process left open for writing. Another thread may still be using what a
/// reader has handed out, and a forked child leaves its parent's files alone.
extern "C" fn close_at_exit() {
    IS_EXITING.store(true, Ordering::Relaxed);
    let is_writing =
        |file: &Option<Box<dyn Handle>>| file.as_ref().is_some_and(|file| file.is_writing());
    for (index, slot) in SLOTS[..USED.load(Ordering::Relaxed)].iter().enumerate() {
        let is_idle = || slot.file.try_lock().is_ok_and(|file| is_writing(&file));
        if slot.owner.load(Ordering::Acquire) == std::process::id() && is_idle() {
            close(index as i64 + 1, "any", |_| true);
        }
    }
}

/// A finaliser runs after the program's own exit handlers, which may still use their handles.
#[cfg(target_os = "linux")]
fn arrange_closing_at_exit() {
    #[used]
    #[unsafe(link_section = ".fini_array")]
    static FINALISER: extern "C" fn() = close_at_exit;
    // The reference makes a static link take the finaliser along.
    std::hint::black_box(&FINALISER);
}

#[cfg(not(target_os = "linux"))]
fn arrange_closing_at_exit() {
    // SAFETY: the function takes no arguments and does not unwind.
    unsafe { libc::atexit(close_at_exit) };
}

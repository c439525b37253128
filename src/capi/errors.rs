//! The last error of each thread, the error handler, and the guard around every export.
//!
//! An export's body gives a `Result` or panics. A failure becomes the thread's last error, may go
//! on to the program's handler, and makes the export return zero or null.

use std::cell::UnsafeCell;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::fmt::Display;
use std::io::{IoSlice, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;

use super::cancellation;
use super::constants::{MeshportErrorHandler, MeshportErrorNone, code_of};
use crate::Blemish;
use crate::error::{Error, ErrorKind, Result};
use crate::io::float_mode;
use crate::io::parallel::lock;

const MESSAGE_BYTES: usize = 4096;

/// Plain data: a thread-local destructor would keep `dlclose` from unloading the library.
struct Failure {
    kind: c_int,
    message: [u8; MESSAGE_BYTES],
}

thread_local! {
    static LAST: UnsafeCell<Failure> =
        const { UnsafeCell::new(Failure { kind: MeshportErrorNone, message: [0; MESSAGE_BYTES] }) };
}

/// Who hears of failures and warnings.
#[derive(Clone, Copy)]
enum Listener {
    StandardError,
    Program { handler: MeshportErrorHandler, user_address: usize },
}

static LISTENER: Mutex<Listener> = Mutex::new(Listener::StandardError);

pub(super) fn set_handler(handler: MeshportErrorHandler, user: *mut c_void) {
    *lock(&LISTENER) = Listener::Program { handler, user_address: user.expose_provenance() };
}

/// The kind of this thread's last failure.
pub(super) fn last_kind() -> c_int {
    // SAFETY: only this thread uses the cell, and no reference to it outlives a function here.
    LAST.with(|last| unsafe { (*last.get()).kind })
}

/// The message of this thread's last failure.
pub(super) fn last_message() -> *const c_char {
    // SAFETY: the cell lives as long as the thread, and this only takes an address inside it.
    LAST.with(|last| unsafe { (&raw const (*last.get()).message).cast() })
}

/// Runs `body`, and turns a panic into an error. The thread is not cancelled meanwhile.
pub(super) fn catching<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
    let outcome = cancellation::deferred(|| catch_unwind(AssertUnwindSafe(body)));

    outcome.unwrap_or_else(|panic| {
        let formatted = panic.downcast_ref::<String>().map(String::as_str);
        let literal = panic.downcast_ref::<&str>().copied();
        let text = formatted.or(literal).unwrap_or("no message");

        Err(Error::new(ErrorKind::Internal, format_args!("a fault in meshport: {text}")))
    })
}

/// The body of an export that takes no handle. A failure gives zero or null.
pub(super) fn guard<T: Default>(body: impl FnOnce() -> Result<T>) -> T {
    catching(|| float_mode::standard(body)).unwrap_or_else(|error| {
        record(&error, || true);
        T::default()
    })
}

/// Makes `error` the last one, and hands it to the handler if `is_news`. Programs probe for
/// files and keywords, so the absence of one is never handed on.
#[cold]
pub(super) fn record(error: &Error, is_news: impl FnOnce() -> bool) {
    let message = one_line(error);
    remember(error.kind(), &message);

    let is_absence = matches!(error.kind(), ErrorKind::NotFound | ErrorKind::Absent);
    if !is_absence && is_news() {
        notify(error.kind(), &message);
    }
}

/// As [`record`], for a call that is never a probe, so that an absence is news too.
#[cold]
pub(super) fn record_with_absence(error: &Error, is_news: bool) {
    let message = one_line(error);
    remember(error.kind(), &message);

    if is_news {
        notify(error.kind(), &message);
    }
}

/// Records a short message and hands it on. The signal may have interrupted `malloc`, so this
/// allocates nothing.
#[cold]
pub(super) fn report_from_signal_handler(kind: ErrorKind, message: impl Display) {
    const ROOM: usize = 127;
    let mut bytes = [0; ROOM + 1];
    let _ = write!(&mut bytes[..ROOM], "{message}");

    let message = CStr::from_bytes_until_nul(&bytes).unwrap_or_default();
    remember(kind, message);
    notify(kind, message);
}

/// Tells the handler of something that is no failure, such as data that a file cannot hold.
pub(super) fn warn(warning: &Error) {
    notify(warning.kind(), &one_line(warning));
}

/// Tells the handler what opening a file has forgiven.
pub(super) fn warn_of(blemishes: &[Blemish]) {
    for blemish in blemishes {
        warn(blemish.warning());
    }
}

fn remember(kind: ErrorKind, message: &CStr) {
    // A message that is too long loses the start of its path, and keeps its cause.
    let bytes = message.to_bytes_with_nul();
    let kept = &bytes[bytes.len().saturating_sub(MESSAGE_BYTES)..];

    LAST.with(|last| {
        // SAFETY: only this thread uses the cell, and no reference to it outlives a function here.
        let last = unsafe { &mut *last.get() };
        last.kind = code_of(kind);
        last.message[..kept.len()].copy_from_slice(kept);
    });
}

fn notify(kind: ErrorKind, message: &CStr) {
    let listener = *lock(&LISTENER);
    match listener {
        Listener::StandardError => print(message),
        Listener::Program { handler: None, .. } => {}
        Listener::Program { handler: Some(handler), user_address } => {
            let user = std::ptr::with_exposed_provenance_mut(user_address);

            // SAFETY: the program installed this handler with this user data.
            let call = || unsafe { handler(code_of(kind), message.as_ptr(), user) };
            cancellation::deferred(|| float_mode::as_caller(call));
        }
    }
}

/// Prints a message to standard error, without a lock or an allocation.
pub(super) fn print(message: &CStr) {
    let mut parts = [b"meshport: ", message.to_bytes(), b"\n"].map(IoSlice::new);
    let mut unwritten = &mut parts[..];

    // One write as a rule, so that the lines of several processes do not mix.
    while !unwritten.is_empty() {
        match cancellation::deferred(|| write_to_standard_error(unwritten)) {
            Ok(count @ 1..) => IoSlice::advance_slices(&mut unwritten, count),
            Err(cause) if cause.kind() == std::io::ErrorKind::Interrupted => {}
            Ok(0) | Err(_) => return,
        }
    }
}

#[cfg(unix)]
fn write_to_standard_error(parts: &[IoSlice<'_>]) -> std::io::Result<usize> {
    let count = parts.len() as c_int;

    // SAFETY: an `IoSlice` has the layout of an `iovec`, and there are `count` of them.
    let written = unsafe { libc::writev(libc::STDERR_FILENO, parts.as_ptr().cast(), count) };
    usize::try_from(written).map_err(|_| std::io::Error::last_os_error())
}

#[cfg(not(unix))]
fn write_to_standard_error(parts: &[IoSlice<'_>]) -> std::io::Result<usize> {
    std::io::stderr().write_vectored(parts)
}

fn one_line(error: &Error) -> CString {
    let text = error.to_string().replace(char::is_control, " ");
    CString::new(text).unwrap_or_default()
}

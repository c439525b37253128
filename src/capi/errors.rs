//! The last error of each thread, the error handler, and the guard around every export.

use std::cell::UnsafeCell;
use std::ffi::{CString, c_char, c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;

use super::library::{self, MeshportErrorHandler};
use crate::error::{Error, ErrorKind, Result};
use crate::io::parallel::lock;

const MESSAGE_BYTES: usize = 4096;

thread_local! {
    /// Plain data: a thread-local destructor would keep `dlclose` from unloading the library.
    static LAST: UnsafeCell<(c_int, [u8; MESSAGE_BYTES])> =
        const { UnsafeCell::new((0, [0; MESSAGE_BYTES])) };
}

/// The handler, and the address of its user data.
static HANDLER: Mutex<(MeshportErrorHandler, usize)> =
    Mutex::new((Some(library::MeshportPrintError), 0));

pub(super) fn set_handler(handler: MeshportErrorHandler, user: *mut c_void) {
    *lock(&HANDLER) = (handler, user.expose_provenance());
}

/// The kind and the message of this thread's last failure.
pub(super) fn last() -> (c_int, *const c_char) {
    // SAFETY: only this thread uses the cell, and no reference to it outlives a function here.
    LAST.with(|last| unsafe { ((*last.get()).0, (&raw const (*last.get()).1).cast()) })
}

/// Runs `body`, and turns a panic into an error.
pub(super) fn catching<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(Error::new(ErrorKind::Internal, format_args!("a fault in meshport: {text}")))
    })
}

/// The body of an export that takes no handle. A failure gives zero or null.
pub(super) fn guard<T: Default>(body: impl FnOnce() -> Result<T>) -> T {
    catching(body).unwrap_or_else(|error| {
        record(&error, || true);
        T::default()
    })
}

/// Makes `error` the last one, and hands it to the handler if `is_news`. Programs probe for
/// files and keywords, so the absence of one is never handed on.
#[cold]
pub(super) fn record(error: &Error, is_news: impl FnOnce() -> bool) {
    let message = one_line(error);
    let kind = library::code_of(error.kind());
    let bytes = message.as_bytes_with_nul();
    // A message that is too long loses the start of its path, and keeps its cause.
    let kept = &bytes[bytes.len().saturating_sub(MESSAGE_BYTES)..];
    // SAFETY: only this thread uses the cell, and no reference to it outlives a function here.
    LAST.with(|last| unsafe {
        let (last_kind, last_message) = &mut *last.get();
        *last_kind = kind;
        last_message[..kept.len()].copy_from_slice(kept);
    });
    if !matches!(error.kind(), ErrorKind::NotFound | ErrorKind::Absent) && is_news() {
        notify(kind, &message);
    }
}

/// Tells the handler of something that is no failure, such as data that a file cannot hold.
pub(super) fn warn(warning: &Error) {
    notify(library::code_of(warning.kind()), &one_line(warning));
}

fn notify(kind: c_int, message: &CString) {
    let (handler, user) = *lock(&HANDLER);
    if let Some(handler) = handler {
        // SAFETY: the program installed this handler with this user data.
        unsafe { handler(kind, message.as_ptr(), std::ptr::with_exposed_provenance_mut(user)) };
    }
}

fn one_line(error: &Error) -> CString {
    CString::new(error.to_string().replace(char::is_control, " ")).unwrap_or_default()
}

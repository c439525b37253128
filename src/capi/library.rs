//! `meshport.h`: the calls that concern the whole library, and the options that they set.

use std::collections::BTreeMap;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::path::Path;
use std::sync::Mutex;

pub(super) use super::constants::*;
use super::{errors, handles, pointers};
use crate::error::{Error, Result};
use crate::io::parallel::lock;
use crate::mesh::Options;

/// The calling thread's last failure as one line, or "" if it has had none. The text stays
/// until that thread's next failure.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportLastError() -> *const c_char {
    errors::last_message()
}

/// The kind of the calling thread's last failure: one of the `MeshportError...` codes.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportLastErrorKind() -> c_int {
    errors::last_kind()
}

/// Makes a failure the calling thread's last, for code that builds on meshport, as its MPI layer
/// does. The handler hears of it if `is_news`. Returns 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportFail(
    kind: c_int,
    message: *const c_char,
    is_news: c_int,
) -> c_int {
    errors::guard(|| {
        // SAFETY: the caller passes a terminated string.
        let message = unsafe { pointers::text(message, "the message") }?;
        let error = Error::new(kind_of(kind), message);

        errors::record(&error, || is_news != 0);
        Ok(0)
    })
}

/// Sets what happens on a handle's first failure, on a failed close, and on a warning. NULL
/// silences them. A missing file and an absent keyword reach the handler only if they fail a close.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportSetErrorHandler(handler: MeshportErrorHandler, user: *mut c_void) {
    errors::set_handler(handler, user);
}

/// The default handler, which prints the message to standard error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportPrintError(
    kind: c_int,
    message: *const c_char,
    user: *mut c_void,
) {
    let _ = (kind, user);
    if !message.is_null() {
        // SAFETY: the caller passes a terminated string.
        errors::print(unsafe { CStr::from_ptr(message) });
    }
}

/// Sets how many threads a call may use, at most 16. Zero restores the default:
/// `MESHPORT_THREADS`, else `OMP_NUM_THREADS` within the caller's affinity mask, else the
/// process's share of the node's CPUs, up to 8.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportSetThreads(count: c_int) {
    crate::set_threads(count.max(0) as usize);
}

/// How many threads a call from this thread may use. Inside an active OpenMP team that is 1.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportGetThreads() -> c_int {
    errors::guard(|| Ok(crate::threads() as c_int))
}

/// The options that calls have set, which come before the environment's.
static OPTIONS: Mutex<BTreeMap<String, String>> = Mutex::new(BTreeMap::new());

pub(super) fn options(path: &Path) -> Result<Options> {
    let mut options = Options::from_environment().map_err(|error| error.in_file(path))?;
    for (name, value) in lock(&OPTIONS).iter() {
        options.set(name, value)?;
    }
    Ok(options)
}

/// Sets an option for the files of other formats that `GmfOpenMesh` opens from now on, in place
/// of its environment variable. NULL as the value gives the variable back its say. The names are
/// "object", "step", "dimension", "allow_loss", "strict", "encoding", "compress" and
/// "format_version".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportSetOption(name: *const c_char, value: *const c_char) -> c_int {
    errors::guard(|| {
        // SAFETY: the caller passes a terminated string.
        let name = unsafe { pointers::text(name, "the name") }?;
        // SAFETY: the caller passes a terminated string or null.
        let value = unsafe { pointers::text(value, "the value") }.ok();

        // A wrong name or value is refused now, and not when a file is opened.
        Options::default().set(&name, value.as_deref().unwrap_or_default())?;

        match value {
            Some(value) => lock(&OPTIONS).insert(name, value),
            None => lock(&OPTIONS).remove(&name),
        };
        Ok(1)
    })
}

/// The library's version, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn MeshportVersion() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Closes a handle of any format and throws away what it has written. The previous file stays.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportAbandon(handle: i64) -> c_int {
    handles::abandon(handle)
}

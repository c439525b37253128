//! `meshport.h`: the calls that concern the whole library.

use std::collections::BTreeMap;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::io::Write;
use std::path::Path;
use std::sync::Mutex;

use super::{errors, handles, pointers};
use crate::error::{Error, ErrorKind, Result};
use crate::io::parallel::lock;
use crate::mesh::Options;

/// No call has failed on this thread.
#[allow(dead_code, reason = "it is only for the header")]
pub const MeshportErrorNone: c_int = 0;
/// The file to read does not exist.
pub const MeshportErrorNotFound: c_int = 1;
/// The operating system refused a read or a write.
pub const MeshportErrorIo: c_int = 2;
/// The file breaks the rules of its format.
pub const MeshportErrorDamaged: c_int = 3;
/// The file is of another format, or uses something that cannot be handled.
pub const MeshportErrorUnsupported: c_int = 4;
/// The file does not hold the keyword, group or field asked for.
pub const MeshportErrorAbsent: c_int = 5;
/// A value does not fit the caller's type or the file's.
pub const MeshportErrorOverflow: c_int = 6;
/// The call's arguments, or the order of the calls, are wrong.
pub const MeshportErrorUsage: c_int = 7;
/// The input is past one of the documented limits.
pub const MeshportErrorLimit: c_int = 8;
/// The target cannot hold part of the data.
pub const MeshportErrorLoss: c_int = 9;
/// A fault in meshport itself.
pub const MeshportErrorInternal: c_int = 10;

/// The type of a caller's array: `float`. These four equal `GmfFloat` to `GmfLong`.
pub const MeshportFloat: c_int = 8;
/// `double`
pub const MeshportDouble: c_int = 9;
/// `int32_t`
pub const MeshportInt32: c_int = 10;
/// `int64_t`
pub const MeshportInt64: c_int = 11;

/// Receives a failure's kind and its one-line message, on the thread of the failed call. It must
/// return, and not throw or jump.
pub type MeshportErrorHandler =
    Option<unsafe extern "C" fn(kind: c_int, message: *const c_char, user: *mut c_void)>;

const KINDS: [(c_int, ErrorKind); 10] = [
    (MeshportErrorNotFound, ErrorKind::NotFound),
    (MeshportErrorIo, ErrorKind::Io),
    (MeshportErrorDamaged, ErrorKind::Damaged),
    (MeshportErrorUnsupported, ErrorKind::Unsupported),
    (MeshportErrorAbsent, ErrorKind::Absent),
    (MeshportErrorOverflow, ErrorKind::Overflow),
    (MeshportErrorUsage, ErrorKind::Usage),
    (MeshportErrorLimit, ErrorKind::Limit),
    (MeshportErrorLoss, ErrorKind::Loss),
    (MeshportErrorInternal, ErrorKind::Internal),
];

pub(super) fn code_of(kind: ErrorKind) -> c_int {
    KINDS.into_iter().find(|known| known.1 == kind).map_or(MeshportErrorInternal, |known| known.0)
}

/// The calling thread's last failure as one line, or "" if it has had none. The text stays
/// until that thread's next failure.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportLastError() -> *const c_char {
    errors::last().1
}

/// The kind of the calling thread's last failure: one of the `MeshportError...` codes.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportLastErrorKind() -> c_int {
    errors::last().0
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
        let known = KINDS.into_iter().find(|known| known.0 == kind);
        errors::record(
            &Error::new(known.map_or(ErrorKind::Internal, |known| known.1), message),
            || is_news != 0,
        );
        Ok(0)
    })
}

/// Sets what happens on a handle's first failure, and on a warning. NULL silences them. A
/// missing file and an absent keyword never reach the handler.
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
        let message = unsafe { CStr::from_ptr(message) };
        // One write, so that the lines of several processes do not mix.
        let _ = std::io::stderr().write_all(&[b"meshport: ", message.to_bytes(), b"\n"].concat());
    }
}

/// Sets how many threads a call may use, at most 16. Zero restores the default:
/// `MESHPORT_THREADS`, else `OMP_NUM_THREADS`, else the process's CPUs, up to 8.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportSetThreads(count: c_int) {
    crate::set_threads(count.max(0) as usize);
}

/// How many threads a call may use.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportGetThreads() -> c_int {
    crate::threads() as c_int
}

/// The options that calls have set, which come before the environment's.
static OPTIONS: Mutex<BTreeMap<String, String>> = Mutex::new(BTreeMap::new());

pub(super) fn options(path: &Path) -> Result<Options> {
    let mut options = Options::from_environment().map_err(|error| error.in_file(path))?;
    lock(&OPTIONS).iter().try_for_each(|(name, value)| options.set(name, value))?;
    Ok(options)
}

/// Sets an option for the files of other formats that `GmfOpenMesh` opens from now on, in place
/// of its environment variable. NULL as the value gives the variable back its say. The names are
/// "object", "step", "dimension", "allow_loss", "strict", "encoding" and "format_version".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportSetOption(name: *const c_char, value: *const c_char) -> c_int {
    errors::guard(|| {
        // SAFETY: the caller passes terminated strings.
        let (name, value) =
            unsafe { (pointers::text(name, "the name")?, pointers::text(value, "").ok()) };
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

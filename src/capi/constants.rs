//! The constants and types of `meshport.h`, and the kind of error that each code stands for.

use std::ffi::{c_char, c_int, c_void};

use crate::error::ErrorKind;

/// No call has failed on this thread.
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
    let entry = KINDS.into_iter().find(|&(_, known)| known == kind);
    entry.map_or(MeshportErrorInternal, |(code, _)| code)
}

pub(super) fn kind_of(code: c_int) -> ErrorKind {
    let entry = KINDS.into_iter().find(|&(known, _)| known == code);
    entry.map_or(ErrorKind::Internal, |(_, kind)| kind)
}

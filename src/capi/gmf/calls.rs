//! libMeshb's calls with fixed arguments.
//!
//! Each export has its body in a function of its own, which the other generations share. Those
//! are kept from being inlined, or the compiler could merge one with its export.

use std::any::Any;
use std::ffi::{c_char, c_int};

use super::file::{File, Mode};
use super::keywords;
use crate::capi::handles;
use crate::capi::pointers::{self, natural};
use crate::error::{Error, Result};
use crate::gmf::{Keyword, node_order};
use crate::rows::{Scalar, Value};

/// Closes a file. One being written takes its name now; if that fails, the previous file stays.
#[unsafe(no_mangle)]
pub extern "C" fn GmfCloseMesh(handle: i64) -> c_int {
    close(handle)
}

#[inline(never)]
pub(super) fn close(handle: i64) -> c_int {
    handles::close(handle, "GMF", <dyn Any>::is::<File>)
}

/// Closes a binary file so that `GmfStartParallelWrite` and `GmfStopParallelWrite` can go on
/// with it. It is kept as `NAME.unfinished` until the last `GmfCloseMesh`.
#[unsafe(no_mangle)]
pub extern "C" fn GmfCloseUnfinishedMesh(handle: i64) -> c_int {
    leave_unfinished(handle)
}

#[inline(never)]
pub(super) fn leave_unfinished(handle: i64) -> c_int {
    handles::release(handle, "GMF", <dyn Any>::is::<File>, |file| {
        let file = (file as Box<dyn Any>).downcast::<File>();
        file.map_or(Ok(Vec::new()), File::leave_unfinished)
    })
}

/// Makes the keyword's first line the next to be read. Returns 0 if the keyword is absent.
#[unsafe(no_mangle)]
pub extern "C" fn GmfGotoKwd(handle: i64, keyword: c_int) -> c_int {
    keywords::go_to(handle, keyword)
}

/// Makes block reads of an element keyword give its nodes in the order `mine`, where the file
/// has the order `in_file`. Each table lists every node's Bezier indices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn GmfSetHONodesOrdering(
    handle: i64,
    keyword: c_int,
    mine: *mut c_int,
    in_file: *mut c_int,
) -> c_int {
    // SAFETY: the caller passes the two tables.
    unsafe { set_ordering(handle, keyword, mine, in_file) }
}

/// # Safety
/// Each table is null or has the indices of every node.
#[inline(never)]
pub(super) unsafe fn set_ordering(
    handle: i64,
    code: c_int,
    mine: *const c_int,
    in_file: *const c_int,
) -> c_int {
    handles::status(handle, |file: &mut File| {
        let keyword = file.keyword(code)?;
        file.orderings.remove(&keyword);

        // SAFETY: the caller's promise is passed on.
        let order = unsafe { order_of(keyword, mine, in_file) };
        let order = order.map_err(|error| error.within(keyword).in_file(file.path()))?;

        file.orderings.insert(keyword, order);
        Ok(())
    })
}

/// # Safety
/// As [`set_ordering`].
unsafe fn order_of(
    keyword: Keyword,
    mine: *const c_int,
    in_file: *const c_int,
) -> Result<Vec<usize>> {
    let Some((nodes, indices)) = keyword.node_table_size() else {
        return Err(Error::usage("it is not an element"));
    };

    // SAFETY: the caller vouches for these indices for each node.
    let table = |first| unsafe { pointers::slice(first, nodes * indices, "an ordering") };
    node_order(table(mine)?, table(in_file)?, indices)
}

/// Returns the bytes of `ByteFlow` and stores their number. The caller frees them with `free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn GmfReadByteFlow(handle: i64, size: *mut c_int) -> *mut c_char {
    // SAFETY: the caller passes a place for the size.
    unsafe { read_byte_flow(handle, size) }
}

/// # Safety
/// `size` is null or writable.
#[inline(never)]
pub(super) unsafe fn read_byte_flow(handle: i64, size: *mut c_int) -> *mut c_char {
    handles::call(handle, |file: &mut File| {
        file.require(Keyword::ByteFlow)?;
        let bytes = file.reading()?.reader.byte_flow()?;

        let Ok(length) = c_int::try_from(bytes.len()) else {
            let error = Value::Integer(bytes.len() as i64).misfit(Scalar::I32);
            return Err(file.spoil(error.within(Keyword::ByteFlow)));
        };

        // SAFETY: `calloc` has no conditions. libMeshb's result is padded to whole words too.
        let copy = unsafe { libc::calloc(bytes.len() / 4 + 1, 4) }.cast::<c_char>();
        if copy.is_null() {
            return Err(file.spoil(Error::limit("there is not enough memory for ByteFlow")));
        }

        // SAFETY: the copy has room for the bytes and one more, and `size` is null or writable.
        unsafe {
            pointers::give_terminated(copy, &bytes);
            pointers::give(size, length);
        }
        Ok(copy)
    })
}

/// Writes the keyword `ByteFlow` with these bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn GmfWriteByteFlow(handle: i64, bytes: *mut c_char, size: c_int) -> c_int {
    // SAFETY: the caller passes `size` bytes.
    unsafe { write_byte_flow(handle, bytes, size) }
}

/// # Safety
/// `bytes` is null or readable for `size` bytes.
#[inline(never)]
pub(super) unsafe fn write_byte_flow(handle: i64, bytes: *const c_char, size: c_int) -> c_int {
    handles::status(handle, |file: &mut File| {
        let lines = file.writing()?;

        // SAFETY: the caller vouches for the size.
        let slice = |size| unsafe { pointers::slice(bytes.cast::<u8>(), size, "the data") };
        let bytes = natural(size, "the size").and_then(slice);
        let bytes = bytes.map_err(|error| lines.spoil(error.within(Keyword::ByteFlow)))?;

        lines.begin(|writer| writer.write_byte_flow(bytes))
    })
}

/// The bits of the file's reals, 32 or 64. From now on line calls pass reals of that size.
#[unsafe(no_mangle)]
pub extern "C" fn GmfGetFloatPrecision(handle: i64) -> c_int {
    precision(handle)
}

#[inline(never)]
pub(super) fn precision(handle: i64) -> c_int {
    handles::call(handle, |file: &mut File| {
        let real = match &mut file.mode {
            Mode::Write(lines) => lines.writer().real(),
            Mode::Read(lines) => {
                // Programs ask before every line, and rows of the right type must stay staged.
                if lines.reader.real() != file.types.real {
                    lines.unstage();
                }
                lines.reader.real()
            }
        };

        file.types.real = real;
        Ok(8 * real.size() as c_int)
    })
}

/// Writes `FloatingPointPrecision`, and gives the reals after it 32 or 64 bits.
#[unsafe(no_mangle)]
pub extern "C" fn GmfSetFloatPrecision(handle: i64, bits: c_int) {
    set_precision(handle, bits);
}

#[inline(never)]
pub(super) fn set_precision(handle: i64, bits: c_int) {
    handles::call(handle, |file: &mut File| {
        file.writing()?.begin(|writer| writer.set_precision(bits as u32))
    });
}

/// The bytes that block calls have moved since the file was opened.
#[unsafe(no_mangle)]
pub extern "C" fn GmfGetBytesCount(handle: i64) -> i64 {
    bytes_moved(handle)
}

#[inline(never)]
pub(super) fn bytes_moved(handle: i64) -> i64 {
    handles::call(handle, |file: &mut File| Ok(file.bytes as i64))
}

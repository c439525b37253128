//! libMeshb's calls with fixed arguments.

use std::any::Any;
use std::ffi::{c_char, c_int};

use super::file::{File, Mode};
use crate::capi::handles::{self, Handle};
use crate::capi::pointers::{self, natural};
use crate::error::Error;
use crate::gmf::{Keyword, node_order};
use crate::rows::{Scalar, Value};

/// Closes a file. One being written takes its name now; if that fails, the previous file stays.
#[unsafe(no_mangle)]
pub extern "C" fn GmfCloseMesh(handle: i64) -> c_int {
    handles::close(handle, "GMF", <dyn Any>::is::<File>)
}

/// Closes a binary file so that `GmfStartParallelWrite` and `GmfStopParallelWrite` can go on
/// with it. It is kept as `NAME.unfinished` until the last `GmfCloseMesh`.
#[unsafe(no_mangle)]
pub extern "C" fn GmfCloseUnfinishedMesh(handle: i64) -> c_int {
    handles::release(handle, "GMF", <dyn Any>::is::<File>, |file| {
        match (file as Box<dyn Any>).downcast::<File>() {
            // Nobody can add to a file of another format, so it is finished now or never.
            Ok(file) if file.draft.is_some() => return file.close(),
            Ok(file) => {
                if let Mode::Write(lines) = file.mode {
                    lines.into_writer().suspend()?;
                }
            }
            Err(_) => {}
        }
        Ok(Vec::new())
    })
}

/// Makes the keyword's first line the next to be read. Returns 0 if the keyword is absent.
#[unsafe(no_mangle)]
pub extern "C" fn GmfGotoKwd(handle: i64, keyword: c_int) -> c_int {
    handles::status(handle, |file: &mut File| {
        let keyword = file.require(file.keyword(keyword)?)?.keyword;
        file.reading().map(|lines| lines.go_to(keyword, 0))
    })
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
    handles::status(handle, |file: &mut File| {
        let keyword = file.keyword(keyword)?;
        file.orderings.retain(|(ordered, _)| *ordered != keyword);
        let order = || {
            let (nodes, indices) =
                keyword.node_table_size().ok_or_else(|| Error::usage("it is not an element"))?;
            // SAFETY: each table has these indices for each node.
            let table = |first: *mut c_int| unsafe {
                pointers::slice(first, nodes * indices, "an ordering")
            };
            node_order(table(mine)?, table(in_file)?, indices)
        };
        let order = order().map_err(|error| error.within(keyword).in_file(file.path()))?;
        file.orderings.push((keyword, order));
        Ok(())
    })
}

/// Returns the bytes of `ByteFlow` and stores their number. The caller frees them with `free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn GmfReadByteFlow(handle: i64, size: *mut c_int) -> *mut c_char {
    handles::call(handle, |file: &mut File| {
        file.require(Keyword::ByteFlow)?;
        let bytes = file.reading()?.reader.byte_flow()?;
        let too_large = |_| Value::Integer(bytes.len() as i64).misfit(Scalar::I32);
        let length = c_int::try_from(bytes.len())
            .map_err(|cause| file.spoil(too_large(cause).within(Keyword::ByteFlow)))?;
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
    handles::status(handle, |file: &mut File| {
        let lines = file.writing()?;
        // SAFETY: the caller passes `size` bytes.
        let bytes = natural(size, "the size")
            .and_then(|size| unsafe { pointers::slice(bytes.cast::<u8>(), size, "the data") });
        let bytes = bytes.map_err(|error| lines.spoil(error.within(Keyword::ByteFlow)))?;
        lines.begin(|writer| writer.write_byte_flow(bytes))
    })
}

/// The bits of the file's reals, 32 or 64. From now on line calls pass reals of that size.
#[unsafe(no_mangle)]
pub extern "C" fn GmfGetFloatPrecision(handle: i64) -> c_int {
    handles::call(handle, |file: &mut File| {
        file.types.real = match &mut file.mode {
            Mode::Read(lines) => {
                lines.unstage();
                lines.reader.real()
            }
            Mode::Write(lines) => lines.writer().real(),
        };
        Ok(8 * file.types.real.size() as c_int)
    })
}

/// Writes `FloatingPointPrecision`, and gives the reals after it 32 or 64 bits.
#[unsafe(no_mangle)]
pub extern "C" fn GmfSetFloatPrecision(handle: i64, bits: c_int) {
    handles::call(handle, |file: &mut File| {
        file.writing()?.begin(|writer| writer.set_precision(bits as u32))
    });
}

/// The bytes that block calls have moved since the file was opened.
#[unsafe(no_mangle)]
pub extern "C" fn GmfGetBytesCount(handle: i64) -> i64 {
    handles::call(handle, |file: &mut File| Ok(file.bytes as i64))
}

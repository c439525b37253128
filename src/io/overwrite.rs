//! Copying finished data into a file that a rename cannot replace, or into a stream.

use std::fs::File;
use std::io::{self, ErrorKind, Seek, Write};
use std::ops::Range;

use super::store::Store;
use super::{platform, readers};

/// Every format is recognised by its start, so a file without these bytes does not open.
const HEAD: usize = 4096;

/// Makes `file` hold `content`. A full disk leaves it as it was. A kill leaves a file that does
/// not open, and never one that passes for whole with rows of both.
pub(super) fn overwrite(file: &File, content: &Store) -> io::Result<()> {
    let length = content.len();
    let previous = file.metadata()?;
    let old_length = previous.len();
    let head = length.min(HEAD as u64);
    let common = length.min(old_length);

    // All the room is taken before any old byte is touched: first for holes, then for the growth.
    if common > 0
        && let Err(cause) = platform::reserve(file, 0, common)
        && platform::is_full(&cause)
    {
        return Err(cause);
    }
    if let Err(cause) = grow(file, content, old_length) {
        file.set_len(old_length)?;
        return Err(cause);
    }

    readers::announce_rewrite(&previous);
    platform::write_at(file, 0, &[0; HEAD][..head as usize])?;
    copy(file, content, head..common)?;
    if old_length > length {
        file.set_len(length)?;
    }
    copy(file, content, 0..head)
}

/// Writes what lies past the old end, with zeros in place of the head.
fn grow(file: &File, content: &Store, old_length: u64) -> io::Result<()> {
    if content.len() <= old_length {
        return Ok(());
    }

    let head = content.len().min(HEAD as u64);
    if old_length < head {
        platform::write_at(file, old_length, &[0; HEAD][old_length as usize..head as usize])?;
    }
    copy(file, content, old_length.max(head)..content.len())?;
    platform::check_close(file)
}

/// Copies a range to the same offsets of `file`.
pub(super) fn copy(file: &File, content: &Store, range: Range<u64>) -> io::Result<()> {
    content.for_each_piece(range, |offset, piece| platform::write_at(file, offset, piece))
}

/// Writes `content` in order, from the stream's own offset on.
pub(super) fn pour(mut stream: &File, content: &Store) -> io::Result<()> {
    // The length is taken before the offset, so that what others add meanwhile is not old content.
    let before = stream.metadata()?;
    let covers_old_content = before.is_file() && stream.stream_position()? < before.len();

    content.for_each_piece(0..content.len(), |_, piece| write_waiting(stream, piece))?;

    if covers_old_content && content.len() > 0 {
        // A stream that appends has now passed the old end, whatever its offset was.
        let end = stream.stream_position()?;
        if end < before.len() {
            stream.set_len(end)?;
        }
    }
    Ok(())
}

fn write_waiting(mut stream: &File, mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        match platform::retrying(|| stream.write(bytes)) {
            Ok(0) => return Err(ErrorKind::WriteZero.into()),
            Ok(count) => bytes = &bytes[count..],
            Err(cause) if cause.kind() == ErrorKind::WouldBlock => {
                platform::wait_until_writable(stream)?;
            }
            Err(cause) => return Err(cause),
        }
    }
    Ok(())
}

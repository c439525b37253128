//! The file operations that every system has, as Unix spells them.

use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt};

use super::errors::sync;

pub(crate) fn read_at(file: &File, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
    file.read_exact_at(bytes, offset)
}

pub(crate) fn write_at(file: &File, offset: u64, bytes: &[u8]) -> io::Result<()> {
    file.write_all_at(bytes, offset)
}

/// The number of the disk that holds the file.
pub(crate) fn device(metadata: &Metadata) -> u64 {
    metadata.dev()
}

/// The number that tells the file from the others on its disk, whatever its names.
pub(crate) fn inode(metadata: &Metadata) -> u64 {
    metadata.ino()
}

/// Surfaces a failed write that a network file system reports only when a descriptor closes.
/// `File` discards the result of `close`, so this closes a duplicate and checks that.
pub(crate) fn check_close(file: &File) -> io::Result<()> {
    let Ok(duplicate) = file.try_clone() else {
        return sync(file);
    };

    match nix::unistd::close(duplicate) {
        Err(nix::errno::Errno::EINTR) => sync(file),
        outcome => Ok(outcome?),
    }
}

//! What stands in for the operations of `linux.rs` on other systems.

use std::fs::File;
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

pub(crate) fn gains_by_reserving(_: &File) -> bool {
    false
}

pub(crate) fn reserve(_: &File, _: u64, _: u64) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

pub(crate) fn free_space(_: &File) -> Option<u64> {
    None
}

pub(crate) fn is_surely_writable(_: &Path) -> bool {
    false
}

pub(crate) fn rename_if_free(_: &Path, _: &Path) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

pub(crate) fn memory_file() -> io::Result<File> {
    Err(ErrorKind::Unsupported.into())
}

pub(crate) fn open_folder(_: &Path) -> io::Result<File> {
    Err(ErrorKind::Unsupported.into())
}

pub(crate) fn link_to(_: &File) -> Option<PathBuf> {
    None
}

pub(crate) fn append(mut file: &File, bytes: &[u8]) -> io::Result<()> {
    file.seek(SeekFrom::End(0))?;
    file.write_all(bytes)
}

pub(crate) fn wait_until_writable(_: &File) -> io::Result<()> {
    Err(ErrorKind::WouldBlock.into())
}

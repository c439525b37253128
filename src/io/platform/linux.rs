//! The file operations that only Linux is asked for. `plain.rs` stands in for them elsewhere.

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use rustix::event::{PollFd, PollFlags};
use rustix::fs::{Access, AtFlags, CWD, FallocateFlags, MemfdFlags, Mode, OFlags, RenameFlags};

use super::errors::retrying;

/// Whether [`reserve`] makes writing cheaper, as on ext4. Some other file systems would
/// write the blocks twice, and some would stop compressing.
pub(crate) fn gains_by_reserving(file: &File) -> bool {
    const EXT4: rustix::fs::FsWord = 0xEF53;
    rustix::fs::fstatfs(file).is_ok_and(|system| system.f_type == EXT4)
}

/// Allocates disk blocks for a range, and leaves the file's length alone.
pub(crate) fn reserve(file: &File, offset: u64, length: u64) -> io::Result<()> {
    retrying(|| rustix::fs::fallocate(file, FallocateFlags::KEEP_SIZE, offset, length))
}

/// The bytes that are free on the disk that holds the file.
pub(crate) fn free_space(file: &File) -> Option<u64> {
    let system = rustix::fs::fstatvfs(file).ok()?;

    // Some virtual file systems give no size at all.
    if system.f_blocks == 0 {
        return None;
    }
    Some(system.f_bavail.saturating_mul(system.f_frsize))
}

/// True if the file may be written. False says nothing: only opening it gives the verdict.
pub(crate) fn is_surely_writable(path: &Path) -> bool {
    rustix::fs::accessat(CWD, path, Access::WRITE_OK, AtFlags::EACCESS).is_ok()
}

/// Renames a file, unless the new name is taken. Network file systems do not offer this.
pub(crate) fn rename_if_free(old: &Path, new: &Path) -> io::Result<()> {
    retrying(|| rustix::fs::renameat_with(CWD, old, CWD, new, RenameFlags::NOREPLACE))
}

/// A file that needs no folder.
pub(crate) fn memory_file() -> io::Result<File> {
    Ok(rustix::fs::memfd_create("meshport", MemfdFlags::CLOEXEC)?.into())
}

/// Holds on to a folder, which needs no right to list it.
pub(crate) fn open_folder(path: &Path) -> io::Result<File> {
    let flags = OFlags::PATH | OFlags::DIRECTORY | OFlags::CLOEXEC;
    Ok(retrying(|| rustix::fs::open(path, flags, Mode::empty()))?.into())
}

/// A symbolic link that leads to an open file wherever it is, and that reads as its path.
pub(crate) fn link_to(file: &File) -> Option<PathBuf> {
    Some(format!("/proc/self/fd/{}", file.as_raw_fd()).into())
}

/// Adds bytes at the end in one step, while others may do so too. Later writes land there too.
pub(crate) fn append(mut file: &File, bytes: &[u8]) -> io::Result<()> {
    rustix::fs::fcntl_setfl(file, OFlags::APPEND)?;
    file.write_all(bytes)
}

/// Waits for a pipe or a socket that is set not to wait itself.
pub(crate) fn wait_until_writable(file: &File) -> io::Result<()> {
    retrying(|| rustix::event::poll(&mut [PollFd::new(file, PollFlags::OUT)], None))?;
    Ok(())
}

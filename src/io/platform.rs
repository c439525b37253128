//! The few file operations that differ between operating systems.

use std::fs::{File, Metadata};
use std::io;

#[cfg(unix)]
pub(super) fn read_at(file: &File, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, bytes, offset)
}

#[cfg(unix)]
pub(super) fn write_at(file: &File, offset: u64, bytes: &[u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::write_all_at(file, bytes, offset)
}

#[cfg(windows)]
pub(super) fn read_at(file: &File, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
    use std::os::windows::fs::FileExt;
    let mut done = 0;
    while done < bytes.len() {
        match file.seek_read(&mut bytes[done..], offset + done as u64)? {
            0 => return Err(io::ErrorKind::UnexpectedEof.into()),
            count => done += count,
        }
    }
    Ok(())
}

#[cfg(windows)]
pub(super) fn write_at(file: &File, offset: u64, bytes: &[u8]) -> io::Result<()> {
    use std::os::windows::fs::FileExt;
    let mut done = 0;
    while done < bytes.len() {
        match file.seek_write(&bytes[done..], offset + done as u64)? {
            0 => return Err(io::ErrorKind::WriteZero.into()),
            count => done += count,
        }
    }
    Ok(())
}

/// Allocates disk blocks ahead of the writes, and says whether it did.
///
/// This nearly halves the cost of writing on ext4. Other file systems are left alone: some
/// would write the blocks twice, and some would stop compressing.
#[cfg(target_os = "linux")]
pub(super) fn reserve(file: &File, offset: u64, length: u64) -> bool {
    use rustix::fs::{FallocateFlags, fallocate, fstatfs};
    const EXT4: rustix::fs::FsWord = 0xEF53;
    fstatfs(file).is_ok_and(|system| system.f_type == EXT4)
        && fallocate(file, FallocateFlags::KEEP_SIZE, offset, length).is_ok()
}

#[cfg(not(target_os = "linux"))]
pub(super) fn reserve(_: &File, _: u64, _: u64) -> bool {
    false
}

/// Gives a new file the owner and permissions of the one it will replace. Some users and
/// file systems may not, and the data matters more, so a refusal is not an error.
pub(super) fn inherit(file: &File, previous: &Metadata) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(file, Some(previous.uid()), Some(previous.gid()))
            .or_else(|_| fchown(file, None, Some(previous.gid())));
    }
    let _ = file.set_permissions(previous.permissions());
}

/// Surfaces a failed write that a network file system reports only when a descriptor closes.
/// `File` discards the result of `close`, so this closes a duplicate and checks that.
#[cfg(unix)]
pub(super) fn check_close(file: &File) -> io::Result<()> {
    match file.try_clone() {
        Ok(duplicate) => Ok(nix::unistd::close(duplicate)?),
        Err(_) => file.sync_data(),
    }
}

#[cfg(not(unix))]
pub(super) fn check_close(_: &File) -> io::Result<()> {
    Ok(())
}

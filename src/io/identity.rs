//! What a file has besides its content: its owner, permissions, ACL, attributes and other names.
//!
//! A rename loses all of them, so a new file takes the previous one's place by a rename only if
//! `inherit` could make it the same in each.

use std::fs::{File, Metadata};
use std::path::Path;

/// A file as it is now.
#[derive(Clone, Copy)]
pub(super) struct Previous<'a> {
    pub(super) path: &'a Path,
    pub(super) metadata: &'a Metadata,
}

/// Makes `file`, of which `own` is the metadata, like the previous file as far as it can. Returns
/// whether it may then replace that by a rename.
#[cfg(unix)]
pub(super) fn inherit(file: &File, own: &Metadata, previous: Previous<'_>) -> bool {
    use std::fs::Permissions;
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

    use super::platform::retrying;

    let Previous { path, metadata } = previous;

    // The group comes first, since the permissions are meant for it.
    let has_group = own.gid() == metadata.gid()
        || retrying(|| fchown(file, None, Some(metadata.gid()))).is_ok();
    if !has_group {
        return false;
    }

    let has_attributes = attributes::copy(path, file).is_ok();
    let has_owner = own.uid() == metadata.uid()
        || retrying(|| fchown(file, Some(metadata.uid()), None)).is_ok();

    if !has_owner {
        // It may be kept as a file of this user's, who must be able to open it again.
        let _ = file.set_permissions(Permissions::from_mode(metadata.mode() & 0o777 | 0o600));
        return false;
    }

    // A change of owner clears the set-id bits, so the permissions come last.
    let has_mode =
        own.mode() == metadata.mode() || file.set_permissions(metadata.permissions()).is_ok();

    has_attributes && has_mode && metadata.nlink() <= 1
}

#[cfg(not(unix))]
pub(super) fn inherit(file: &File, _: &Metadata, previous: Previous<'_>) -> bool {
    file.set_permissions(previous.metadata.permissions()).is_ok()
}

#[cfg(target_os = "linux")]
mod attributes {
    use std::fs::File;
    use std::io::{self, ErrorKind};
    use std::path::Path;

    use rustix::fs::{self, XattrFlags};

    use crate::io::platform::retrying;

    /// ACLs are among these. Other names, such as Lustre's, say how one file is stored.
    const COPIED: [&str; 4] = ["user.", "system.", "security.", "trusted."];

    /// These vouch for the old content, and a write in place voids them too.
    const NOT_COPIED: [&str; 3] = ["security.capability", "security.ima", "security.evm"];

    /// Gives `file` the extended attributes of the file at `path`, and no others.
    pub(super) fn copy(path: &Path, file: &File) -> io::Result<()> {
        let wanted = names(|buffer| fs::listxattr(path, buffer))?;
        let present = names(|buffer| fs::flistxattr(file, buffer))?;

        // A folder's default ACL gives a new file entries that the previous one may lack.
        for name in present.iter().filter(|name| !wanted.contains(name)) {
            retrying(|| fs::fremovexattr(file, name.as_slice()))?;
        }

        for name in wanted.iter().map(Vec::as_slice) {
            let value = fetch(|buffer| fs::getxattr(path, name, buffer))?;

            // A security label is often right already, and setting it is not allowed.
            let own = fetch(|buffer| fs::fgetxattr(file, name, buffer));
            if !own.is_ok_and(|own| own == value) {
                retrying(|| fs::fsetxattr(file, name, &value, XattrFlags::empty()))?;
            }
        }
        Ok(())
    }

    fn names(list: impl Fn(&mut [u8]) -> rustix::io::Result<usize>) -> io::Result<Vec<Vec<u8>>> {
        let all = match fetch(list) {
            Err(cause) if cause.kind() == ErrorKind::Unsupported => Vec::new(),
            outcome => outcome?,
        };

        let is_copied = |name: &&[u8]| {
            COPIED.iter().any(|start| name.starts_with(start.as_bytes()))
                && NOT_COPIED.iter().all(|other| *name != other.as_bytes())
        };
        Ok(all.split(|&byte| byte == 0).filter(is_copied).map(<[u8]>::to_vec).collect())
    }

    /// Runs a call that fills a buffer: first a small one, and then the largest that Linux needs.
    fn fetch(call: impl Fn(&mut [u8]) -> rustix::io::Result<usize>) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; 512];
        let length = match retrying(|| call(&mut bytes)) {
            Err(cause) if cause.raw_os_error() == Some(libc::ERANGE) => {
                bytes.resize(64 << 10, 0);
                retrying(|| call(&mut bytes))?
            }
            outcome => outcome?,
        };

        bytes.truncate(length);
        Ok(bytes)
    }
}

#[cfg(all(unix, not(target_os = "linux")))]
mod attributes {
    pub(super) fn copy(_: &std::path::Path, _: &std::fs::File) -> std::io::Result<()> {
        Ok(())
    }
}

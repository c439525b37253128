//! The file operations that differ between operating systems, and what their errors mean.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod basics;
mod errors;
#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(not(target_os = "linux"), path = "plain.rs")]
mod extras;

pub(super) use basics::*;
pub(super) use errors::*;
pub(super) use extras::*;

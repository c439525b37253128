//! `Dialect`: how a file stores its numbers, as `$MeshFormat` says.
//!
//! `index` reads it first, and every later section is read in its terms.

use super::forgiven::Flaw;
use super::lines::Lines;
use super::model::Version;
use crate::error::{Error, Result};
use crate::io::{Source, Words};
use crate::rows::Scalar;

/// The integer 1 as a machine of the other byte order stores it.
const SWAPPED_ONE: i32 = 1i32.swap_bytes();

/// What a file's header says about its numbers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dialect {
    pub(super) version: Version,
    pub(super) is_binary: bool,
    /// Whether the byte order is not this machine's.
    pub(super) swapped: bool,
    /// The type of node and element tags, and of the counts of partitions, ghosts and links.
    pub(super) size: Scalar,
    /// The type of the other counts, which differs from that only in binary 4.0.
    pub(super) count: Scalar,
    pub(super) real: Scalar,
}

impl Dialect {
    /// Text has no widths, so its numbers are read into the widest types.
    pub(super) fn text(version: Version) -> Self {
        let size = Scalar::I64;
        Self { version, is_binary: false, swapped: false, size, count: size, real: Scalar::F64 }
    }

    /// Reads the body of `$MeshFormat`.
    pub(super) fn read(lines: &mut Lines<'_>) -> Result<Self> {
        let version = version(lines)?;
        let is_binary = lines.integer()? != 0;
        let data_size = lines.integer()?;
        if !is_binary {
            return Ok(Self::text(version));
        }

        if ![4, 8].contains(&data_size) {
            return Err(Error::unsupported(format_args!(
                "a binary file of version {version} with the data size {data_size} cannot be read"
            )));
        }
        let swapped = is_swapped(lines)?;

        // The data size is that of counts and tags in version 4.1, and that of reals before it.
        let has_wide_sizes = version == Version::V41 && data_size == 8;
        let has_short_reals = version < Version::V40 && data_size == 4;
        let size = if has_wide_sizes { Scalar::I64 } else { Scalar::I32 };
        let real = if has_short_reals { Scalar::F32 } else { Scalar::F64 };

        // Version 4.0 counts in C's `long`, and does not say how wide that is. This is a first guess.
        let count = if version == Version::V40 { Scalar::I64 } else { size };
        Ok(Self { version, is_binary, swapped, size, count, real })
    }

    /// Places an error at an offset: as a byte in a binary file, and else as a line.
    pub(super) fn locate(self, source: &Source, offset: u64, error: Error) -> Error {
        if self.is_binary { source.at_byte(offset, error) } else { source.at_line(offset, error) }
    }
}

/// Reads the version. Some writers give Gmsh's release instead, so any number below 5 is taken for
/// the version whose grammar Gmsh reads it with.
fn version(lines: &mut Lines<'_>) -> Result<Version> {
    let number = lines.real()?;

    // A writer may print the number from a float.
    let tenths = (number * 10.0).round();
    if (number * 10.0 - tenths).abs() < 1e-4
        && let Some(version) = Version::from_tenths(tenths as i32)
    {
        return Ok(version);
    }

    let version = match number {
        1.0..2.0 => Version::V20,
        2.0..2.2 => Version::V21,
        2.2..3.0 => Version::V22,
        3.0..4.0 => Version::V3,
        4.0..4.1 => Version::V40,
        4.1..5.0 => Version::V41,
        _ => return Err(Error::unsupported(format_args!("version {number} is not known"))),
    };

    let message = format_args!("version {number} is not known, and is read as {version}");
    lines.forgiven.note(Flaw::Version, lines.scanner.offset(), message);
    Ok(version)
}

/// Reads the binary 1 after the header's line, which is the only sign of the byte order.
fn is_swapped(lines: &mut Lines<'_>) -> Result<bool> {
    lines.scanner.line(lines.source)?;
    let mut words = Words::new(lines.source, false);
    words.seek(lines.scanner.offset());

    let one = words.i32()?;
    if one != 1 && one != SWAPPED_ONE {
        return Err(Error::damaged("the integer that gives the byte order is not 1"));
    }

    lines.scanner.seek(words.offset());
    Ok(one == SWAPPED_ONE)
}

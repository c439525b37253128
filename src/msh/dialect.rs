//! `Dialect`: how a file stores its numbers, as `$MeshFormat` says.
//!
//! `index` reads it first, and every later section is read in its terms.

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
    /// The type of counts and of node and element tags.
    pub(super) size: Scalar,
    pub(super) real: Scalar,
}

impl Dialect {
    /// Text has no widths, so its numbers are read into the widest types.
    pub(super) fn text(version: Version) -> Self {
        Self { version, is_binary: false, swapped: false, size: Scalar::I64, real: Scalar::F64 }
    }

    /// Reads the body of `$MeshFormat`.
    pub(super) fn read(lines: &mut Lines<'_>) -> Result<Self> {
        let number = lines.real()?;
        let tenths = (number * 10.0).round() as i32;
        let Some(version) = Version::from_tenths(tenths) else {
            return Err(Error::unsupported(format_args!("version {number} is not known")));
        };

        let is_binary = lines.integer()? != 0;
        let data_size = lines.integer()?;
        if !is_binary {
            return Ok(Self::text(version));
        }

        // Gmsh itself reads version 4.0 only as text.
        if version == Version::V40 || ![4, 8].contains(&data_size) {
            return Err(Error::unsupported(format_args!(
                "a binary file of version {version} with the data size {data_size} cannot be read"
            )));
        }
        let swapped = is_swapped(lines)?;

        // The data size is that of counts and tags in version 4.1, and that of reals before it.
        let has_wide_sizes = version == Version::V41 && data_size == 8;
        let has_short_reals = version < Version::V41 && data_size == 4;
        let size = if has_wide_sizes { Scalar::I64 } else { Scalar::I32 };
        let real = if has_short_reals { Scalar::F32 } else { Scalar::F64 };
        Ok(Self { version, is_binary, swapped, size, real })
    }

    /// Places an error at an offset: as a byte in a binary file, and else as a line.
    pub(super) fn locate(self, source: &Source, offset: u64, error: Error) -> Error {
        if self.is_binary { source.at_byte(offset, error) } else { source.at_line(offset, error) }
    }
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

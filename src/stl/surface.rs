//! A whole file in memory: opening it in either encoding, and what it then offers.

use std::path::Path;

use super::contents::{Contents, Solid};
use super::{detect, read_binary, read_text};
use crate::error::{Error, Result};
use crate::io::{Output, Source, float_mode};
use crate::{Blemish, Encoding};

/// The triangles of a file, joined by their equal corners. The file's normals are not kept: the
/// order of a triangle's corners tells its outer side.
#[derive(Debug)]
pub struct Surface {
    source: Source,
    encoding: Encoding,
    contents: Contents,
}

impl Surface {
    /// Reads a file, whatever its name. It may have up to 2³² − 1 distinct vertices.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_source(Source::open(path.as_ref())?)
    }

    pub(crate) fn from_source(mut source: Source) -> Result<Self> {
        let encoding = detect::encoding(&source)?;
        let contents = match encoding {
            Encoding::Binary => read_binary::read(&source),
            Encoding::Text => {
                source = source.into_text()?;
                read_text::read(&source)
            }
        };

        let contents = contents.map_err(|error| error.in_file(source.path()))?;
        Ok(Self { source, encoding, contents })
    }

    /// The name by which the file was opened.
    pub fn path(&self) -> &Path {
        self.source.path()
    }

    /// Whether the file is text or binary.
    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// The distinct corners, in order of first use. Corners are one vertex only where they are
    /// exactly equal, and `-0.0` equals `0.0`.
    pub fn vertices(&self) -> &[[f64; 3]] {
        &self.contents.vertices
    }

    /// The vertices of each facet, counted from 0 and in the file's order. A triangle without area
    /// is kept, and may name a vertex twice.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.contents.triangles
    }

    /// The solids, of which a binary file has one, without a name.
    pub fn solids(&self) -> &[Solid] {
        &self.contents.solids
    }

    /// The text in a binary file's first 80 bytes, trimmed. It is empty for a text file.
    pub fn title(&self) -> &str {
        &self.contents.title
    }

    /// The faults that opening the file has forgiven.
    pub fn blemishes(&self) -> &[Blemish] {
        self.contents.blemish.as_slice()
    }

    /// Whether the file has colours: attribute bytes that are not zero, or a `color` line.
    pub(crate) fn has_attributes(&self) -> bool {
        self.contents.has_attributes
    }

    /// The first fault of each kind that opening does not find: a coordinate that is not finite.
    pub fn check(&self) -> Vec<Error> {
        let Some(triangle) = float_mode::standard(|| self.first_not_finite()) else {
            return Vec::new();
        };

        let number = triangle + 1;
        let count = self.triangles().len();
        let message = format!("facet {number} of {count}: a coordinate is not finite");
        vec![Error::damaged(message).in_file(self.path())]
    }

    /// The first triangle with a coordinate that is not finite.
    fn first_not_finite(&self) -> Option<usize> {
        let coordinates = self.vertices().as_flattened();
        let vertex = coordinates.iter().position(|value| !value.is_finite())? / 3;

        self.triangles().iter().position(|triangle| triangle.contains(&(vertex as u32)))
    }

    /// Writes the file's own bytes, after gzip, UTF-16 and a byte-order mark have been undone.
    pub(crate) fn copy_to(&self, output: &mut Output) -> Result<()> {
        output.copy(&self.source, 0..self.source.len())
    }
}

//! Writing triangles as a stream, in either encoding.

use std::path::Path;

use super::layout::{CORNERS, Corners, FACET_BYTES, HEADER_BYTES, NORMAL, TITLE_BYTES};
use super::name::stored_name;
use crate::Encoding;
use crate::error::{Error, Result};
use crate::io::{Output, parallel};
use crate::rows::sized;
use crate::text::print;

/// It must not begin with `solid`, by which most programs know a text file.
const TITLE: &[u8] = b"Binary STL from meshport";

/// The triangles that a thread takes at a time.
const JOB_TRIANGLES: usize = 2048;

/// The longest text of a facet: its keywords, and twelve numbers.
const LONGEST_FACET: usize = 96 + 12 * print::LONGEST;

/// A file being written. The previous file of that name stays whole until [`Writer::finish`]
/// succeeds; dropping the writer leaves nothing behind.
#[derive(Debug)]
pub struct Writer {
    output: Output,
    encoding: Encoding,
    /// The name of the solid that a text file is in.
    solid: Option<String>,
    count: u64,
    /// The first failed append, which may have written a part. Every later call repeats it.
    failure: Option<Error>,
}

/// The bytes of one job's facets.
#[derive(Default)]
struct Encoded {
    buffer: Vec<u8>,
    length: usize,
}

impl Writer {
    /// Starts a file, whatever its name.
    pub fn create(path: impl AsRef<Path>, encoding: Encoding) -> Result<Self> {
        Self::start(Output::create(path.as_ref())?, encoding)
    }

    pub(crate) fn start(mut output: Output, encoding: Encoding) -> Result<Self> {
        if encoding == Encoding::Binary {
            // The count is filled in at the end.
            let mut header = [0; HEADER_BYTES];
            header[..TITLE.len()].copy_from_slice(TITLE);
            output.write(&header)?;
        }
        Ok(Self { output, encoding, solid: None, count: 0, failure: None })
    }

    /// Starts the solid to which the next triangles belong. Those before the first call make a
    /// solid without a name. A binary file has only that one, so there this does nothing.
    ///
    /// A name is one line of up to 240 bytes: control characters become blanks, blanks at its ends
    /// are dropped, and a longer name is cut.
    pub fn begin_solid(&mut self, name: &str) -> Result<()> {
        self.check()?;
        if self.encoding == Encoding::Binary {
            return Ok(());
        }

        self.end_solid()?;
        let name = stored_name(name).into_owned();
        self.write_line("solid", &name)?;
        self.solid = Some(name);
        Ok(())
    }

    /// Writes triangles, each as three corners that run anticlockwise when seen from outside.
    /// Their normals are computed.
    ///
    /// Text keeps every digit. Binary rounds to 32 bits, and fails where a value is too large for
    /// that. After a failure, the file cannot be finished.
    pub fn append(&mut self, triangles: &[[[f64; 3]; 3]]) -> Result<()> {
        self.check()?;
        if triangles.is_empty() {
            return Ok(());
        }

        if let Err(error) = self.write_facets(triangles) {
            self.failure = Some(error.in_file(self.output.path()));
        }
        self.check()
    }

    /// Completes the file and gives it its name.
    pub fn finish(self) -> Result<()> {
        self.into_output()?.commit()
    }

    pub(crate) fn into_output(mut self) -> Result<Output> {
        self.check()?;

        match self.encoding {
            Encoding::Binary => {
                let count = self.count as u32;
                self.output.patch(TITLE_BYTES as u64, &count.to_le_bytes())?;
            }
            Encoding::Text => {
                self.ensure_solid()?;
                self.end_solid()?;
            }
        }
        Ok(self.output)
    }

    fn check(&self) -> Result<()> {
        match &self.failure {
            Some(error) => Err(error.clone()),
            None => self.output.check(),
        }
    }

    fn ensure_solid(&mut self) -> Result<()> {
        if self.solid.is_some() {
            return Ok(());
        }
        self.begin_solid("")
    }

    fn end_solid(&mut self) -> Result<()> {
        match self.solid.take() {
            Some(name) => self.write_line("endsolid", &name),
            None => Ok(()),
        }
    }

    fn write_line(&mut self, keyword: &str, name: &str) -> Result<()> {
        // The format has the blank even before an empty name, and some readers look for it.
        self.output.write(format!("{keyword} {name}\n").as_bytes())
    }

    fn write_facets(&mut self, triangles: &[Corners]) -> Result<()> {
        let encoding = self.encoding;
        let first = self.count;

        self.count += triangles.len() as u64;
        if encoding == Encoding::Binary && self.count > u64::from(u32::MAX) {
            let most = u32::MAX;
            return Err(Error::limit(format_args!("binary STL holds at most {most} triangles")));
        }
        self.ensure_solid()?;

        parallel::in_order(
            triangles.chunks(JOB_TRIANGLES).enumerate(),
            |encoded: &mut Encoded, (job, triangles)| match encoding {
                Encoding::Text => encoded.print(triangles),
                Encoding::Binary => encoded.pack(triangles, first + (job * JOB_TRIANGLES) as u64),
            },
            |encoded| self.output.write(&encoded.buffer[..encoded.length]),
        )
    }
}

impl Encoded {
    /// Takes `triangles` in binary. `before` is the number of the file's earlier ones.
    fn pack(&mut self, triangles: &[Corners], before: u64) -> Result<()> {
        self.length = triangles.len() * FACET_BYTES;
        let (facets, _) = sized(&mut self.buffer, self.length)?.as_chunks_mut::<FACET_BYTES>();

        // The attribute bytes stay zero, as the buffer was made.
        for (index, (facet, corners)) in facets.iter_mut().zip(triangles).enumerate() {
            let in_facet = |error: Error| {
                let number = before + index as u64 + 1;
                error.within(format_args!("facet {number}"))
            };
            let corners = rounded(corners).map_err(in_facet)?;

            put_reals(&mut facet[NORMAL], &normal(&corners));
            put_reals(&mut facet[CORNERS], corners.as_flattened());
        }
        Ok(())
    }

    /// Takes `triangles` as text, in the seven lines for each on which Gmsh and ADMesh count.
    fn print(&mut self, triangles: &[Corners]) -> Result<()> {
        sized(&mut self.buffer, triangles.len() * LONGEST_FACET + print::ROOM)?;
        self.length = 0;

        for corners in triangles {
            // No reader keeps more of a normal than 32 bits.
            self.put(b"facet normal");
            self.put_point::<9>(normal(corners));

            self.put(b"\n outer loop");
            for &corner in corners {
                self.put(b"\n  vertex");
                self.put_point::<17>(corner);
            }
            self.put(b"\n endloop\nendfacet\n");
        }
        Ok(())
    }

    #[inline(always)]
    fn put(&mut self, text: &[u8]) {
        self.buffer[self.length..][..text.len()].copy_from_slice(text);
        self.length += text.len();
    }

    fn put_point<const DIGITS: u32>(&mut self, point: [f64; 3]) {
        for coordinate in point {
            self.put(b" ");
            self.length += print::real::<DIGITS>(&mut self.buffer[self.length..], coordinate);
        }
    }
}

#[inline(always)]
fn put_reals(bytes: &mut [u8], values: &[f64]) {
    let (words, _) = bytes.as_chunks_mut();
    for (word, &value) in words.iter_mut().zip(values) {
        *word = (value as f32).to_le_bytes();
    }
}

/// The corners as a binary file stores them.
#[inline(always)]
fn rounded(corners: &Corners) -> Result<Corners> {
    let mut rounded = *corners;
    for value in rounded.as_flattened_mut() {
        let short = *value as f32;
        if short.is_infinite() && value.is_finite() {
            let message = format!("{value:e} does not fit the 32 bits of binary STL");
            return Err(Error::overflow(message));
        }
        *value = short.into();
    }
    Ok(rounded)
}

/// The unit normal by the right-hand rule. It is zero where there is none, since VTK refuses a
/// binary file with a normal that is not finite.
#[inline(always)]
fn normal(&[origin, second, third]: &Corners) -> [f64; 3] {
    let edge = |end: [f64; 3]| [end[0] - origin[0], end[1] - origin[1], end[2] - origin[2]];
    let edges = [edge(second), edge(third)];

    // The squared length is a fourth power of the size, which may leave the range of a real.
    unit_cross(edges).or_else(|| unit_cross(edges.map(scaled))).unwrap_or_default()
}

#[inline(always)]
fn unit_cross([u, v]: [[f64; 3]; 2]) -> Option<[f64; 3]> {
    let [x, y, z] =
        [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
    let square = x * x + y * y + z * z;
    if !square.is_normal() {
        return None;
    }

    // The sum turns -0 into 0.
    let length = square.sqrt();
    Some([x, y, z].map(|component| component / length + 0.0))
}

/// The same direction, with 1 as the size of its largest component.
fn scaled(vector: [f64; 3]) -> [f64; 3] {
    let largest = vector.iter().fold(0.0, |largest, component| component.abs().max(largest));
    vector.map(|component| component / largest)
}

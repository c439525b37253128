//! A `DataArray` of a file that is read. This file owns `Array`.
//!
//! Whatever its form, it hands out any range of values on the calling thread. The caller shares the
//! ranges between threads, and gives each a `Scratch`.

use std::sync::Arc;

use super::compressed::{Blocks, Compressor, Expander};
use super::encoded::{Encoded, Framing};
use super::markup::Element;
use super::number_type::NumberType;
use super::text_values::{Parser, TextValues};
use crate::error::{Error, Result};
use crate::io::{Source, parallel};
use crate::memory;
use crate::rows::{Number, sized};

/// No format holds more.
const MOST_COMPONENTS: u64 = 100_000;

/// The values that a thread takes at a time.
const JOB_VALUES: usize = 1 << 17;

/// What the arrays of one file share.
pub(super) struct Context {
    pub(super) source: Arc<Source>,
    pub(super) framing: Framing,
    pub(super) compressor: Option<Compressor>,
    pub(super) appended: Option<Appended>,
}

#[derive(Clone, Copy)]
pub(super) struct Appended {
    pub(super) start: u64,
    pub(super) is_base64: bool,
}

#[derive(Debug)]
pub(super) enum Storage {
    Text(TextValues),
    Plain { data: Encoded, length: u64 },
    Compressed(Blocks),
}

impl Storage {
    pub(super) fn open(element: &Element, context: &Context) -> Result<Self> {
        let source = &context.source;

        let whole = match element.attribute("format").unwrap_or_default() {
            "ascii" => return TextValues::open(source, &element.text).map(Self::Text),
            // VTK reads no header where it expects no value, so some programs write none.
            "binary" if element.text.is_empty() => {
                return Ok(Self::Plain { data: Encoded::new(source, 0..0, true), length: 0 });
            }
            "binary" => Encoded::inline(source, &element.text)?,
            "appended" => appended_bytes(element, context)?,
            other => {
                let message = format!("its format is {other:?}, not ascii, binary or appended");
                return Err(Error::damaged(message));
            }
        };

        if let Some(compressor) = context.compressor {
            return Blocks::open(&whole, context.framing, compressor, source.len())
                .map(Self::Compressed);
        }

        let length = whole.header(1, context.framing)?[0];
        let data = whole.after_header(1, context.framing)?;
        data.require(length)?;
        Ok(Self::Plain { data, length })
    }

    /// The offset in the file at which binary data ends.
    pub(super) fn end(&self) -> u64 {
        match self {
            Self::Text(_) => 0,
            Self::Plain { data, length } => data.end_of(*length),
            Self::Compressed(blocks) => blocks.end(),
        }
    }

    fn count(&self, number_type: NumberType) -> Result<u64> {
        let bytes = match self {
            Self::Text(values) => return Ok(values.len()),
            Self::Plain { length, .. } => *length,
            Self::Compressed(blocks) => blocks.length,
        };

        let size = number_type.size() as u64;
        if !bytes.is_multiple_of(size) {
            return Err(Error::damaged(format_args!("{bytes} bytes are no list of {number_type}")));
        }
        Ok(bytes / size)
    }
}

fn appended_bytes(element: &Element, context: &Context) -> Result<Encoded> {
    let Some(Appended { start, is_base64 }) = context.appended else {
        return Err(Error::damaged("it is appended, but the file has no appended data"));
    };
    let offset = element.natural("offset")?.ok_or_else(|| Error::damaged("it has no offset"))?;

    let span = start.saturating_add(offset)..context.source.len();
    Ok(Encoded::new(&context.source, span, is_base64))
}

/// What a thread reuses from one read to the next.
#[derive(Default)]
pub(crate) struct Scratch {
    packed: Vec<u8>,
    buffer: Vec<u8>,
    expander: Expander,
    parser: Parser,
}

#[derive(Debug)]
pub(crate) struct Array {
    pub(crate) name: String,
    pub(crate) number_type: NumberType,
    pub(crate) components: usize,
    /// How many values it has, over all components.
    pub(crate) length: u64,
    /// The attributes that name components, and mark a list of ids.
    pub(crate) labels: Vec<(String, String)>,
    source: Arc<Source>,
    /// That of its tag.
    offset: u64,
    is_swapped: bool,
    storage: Storage,
}

impl Array {
    pub(super) fn new(
        element: &Element,
        number_type: NumberType,
        storage: Storage,
        context: &Context,
    ) -> Result<Self> {
        let components = element.natural("NumberOfComponents")?.unwrap_or(1);
        if !(1..=MOST_COMPONENTS).contains(&components) {
            let message = format!("it must have from 1 to {MOST_COMPONENTS} components");
            return Err(Error::limit(message));
        }

        let is_label = |key: &str| {
            let number = key.strip_prefix("ComponentName");
            key == "IdType" || number.is_some_and(|number| number.parse::<u32>().is_ok())
        };
        let labels = element.attributes.iter().filter(|(key, _)| is_label(key));

        Ok(Self {
            name: memory::string(element.attribute("Name").unwrap_or_default())?,
            number_type,
            components: components as usize,
            length: storage.count(number_type)?,
            labels: memory::collect(labels.cloned())?,
            source: Arc::clone(&context.source),
            offset: element.offset,
            is_swapped: context.framing.is_swapped,
            storage,
        })
    }

    pub(crate) fn is_text(&self) -> bool {
        matches!(self.storage, Storage::Text(_))
    }

    /// Names this array and its place in an error.
    pub(crate) fn locate(&self, error: Error) -> Error {
        self.source.at_line(self.offset, error.within(format_args!("array {:?}", self.name)))
    }

    /// Fails unless it has a tuple for each of `count` things.
    pub(crate) fn require_tuples(&self, count: u64, things: &str) -> Result<()> {
        let components = self.components;
        if count.checked_mul(components as u64) == Some(self.length) {
            return Ok(());
        }

        let length = self.length;
        let message =
            format!("it has {length} values, not {components} for each of {count} {things}");
        Err(self.locate(Error::damaged(message)))
    }

    /// Fills `packed` with values from `first` on, in their own type and this machine's byte order.
    /// It needs the standard floating-point mode, which the jobs of `io::parallel` have.
    pub(crate) fn read_packed(
        &self,
        first: u64,
        packed: &mut [u8],
        scratch: &mut Scratch,
    ) -> Result<()> {
        let size = self.number_type.size();
        if first.saturating_add((packed.len() / size) as u64) > self.length {
            let message = format!("it has only {} values", self.length);
            return Err(self.locate(Error::damaged(message)));
        }

        let offset = first * size as u64;
        let outcome = match &self.storage {
            Storage::Text(values) => {
                values.read(&self.source, self.number_type, first, packed, &mut scratch.parser)
            }
            Storage::Plain { data, .. } => data.read(offset, packed, &mut scratch.buffer),
            Storage::Compressed(blocks) => {
                blocks.read(offset, packed, &mut scratch.expander, &mut scratch.buffer)
            }
        };
        outcome.map_err(|error| self.locate(error))?;

        if self.is_swapped && !self.is_text() {
            packed.chunks_exact_mut(size).for_each(<[u8]>::reverse);
        }
        Ok(())
    }

    /// As [`Array::read_packed`], converted to the caller's type.
    pub(crate) fn read<T: Number>(
        &self,
        first: u64,
        values: &mut [T],
        scratch: &mut Scratch,
    ) -> Result<()> {
        if self.number_type.scalar() == Some(T::SCALAR) {
            return self.read_packed(first, bytemuck::cast_slice_mut(values), scratch);
        }

        let mut buffer = std::mem::take(&mut scratch.packed);
        let packed = sized(&mut buffer, values.len() * self.number_type.size())?;
        self.read_packed(first, packed, scratch)?;

        self.number_type.unpack(packed, values).map_err(|error| self.locate(error))?;
        scratch.packed = buffer;
        Ok(())
    }

    pub(crate) fn to_vec<T: Number>(&self) -> Result<Vec<T>> {
        let mut values = memory::zeroed(self.length as usize)?;

        parallel::for_each(values.chunks_mut(JOB_VALUES).enumerate(), |scratch, (job, part)| {
            self.read((job * JOB_VALUES) as u64, part, scratch)
        })?;
        Ok(values)
    }

    /// All values, as [`Array::read_packed`] gives them.
    pub(crate) fn to_packed(&self) -> Result<Vec<u8>> {
        let size = self.number_type.size();
        let mut packed = memory::zeroed(self.length as usize * size)?;

        let jobs = packed.chunks_mut(JOB_VALUES * size).enumerate();
        parallel::for_each(jobs, |scratch, (job, part)| {
            self.read_packed((job * JOB_VALUES) as u64, part, scratch)
        })?;
        Ok(packed)
    }
}

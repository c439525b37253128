//! The file of tagged blocks. It keeps every block as read, so a rewrite gives the same bytes.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use super::Surface;
use crate::error::{Error, Result};
use crate::io::{self, Output, Source, Words};
use crate::memory;

pub(crate) const MAGIC: &[u8; 8] = b"#TSS0001";
const MARKER: &[u8; 8] = b"\nBLOCK:\n";

/// A block's type: a name padded with dashes to seven bytes, and a line feed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tag(pub [u8; 8]);

impl Tag {
    /// The tag with this name. A name of eight bytes is taken as it is.
    pub fn new(name: &[u8]) -> Result<Self> {
        let mut tag = *b"-------\n";
        let place = tag.get_mut(..name.len()).filter(|_| !name.is_empty());
        place.ok_or_else(|| Error::usage("a block's tag has 1 to 8 bytes"))?.copy_from_slice(name);
        Ok(Self(tag))
    }

    /// The name, without its padding.
    pub fn name(&self) -> &[u8] {
        let Some(padded) = self.0.strip_suffix(b"\n") else { return &self.0 };
        &padded[..padded.iter().rposition(|&byte| byte != b'-').map_or(1, |last| last + 1)]
    }
}

impl Display for Tag {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name().escape_ascii().fmt(formatter)
    }
}

/// A block as stored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    /// Its type.
    pub tag: Tag,
    /// 0, or a number by which other blocks refer to it.
    pub id: u64,
    /// Its content.
    pub bytes: Vec<u8>,
}

/// A whole file in memory.
#[derive(Clone, Debug)]
pub struct Document {
    path: Option<PathBuf>,
    blocks: Vec<Block>,
    surfaces: Vec<Surface>,
    /// The first block of each surface.
    starts: Vec<usize>,
}

impl Default for Document {
    fn default() -> Self {
        Self {
            path: None,
            blocks: vec![Block { tag: Tag(*b"IGAFILE\n"), id: 0, bytes: Vec::new() }],
            surfaces: Vec::new(),
            starts: Vec::new(),
        }
    }
}

impl Document {
    /// Reads and validates a file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_source(&Source::open(path.as_ref())?)
    }

    pub(crate) fn from_source(source: &Source) -> Result<Self> {
        Self::read(source).map_err(|error| error.in_file(source.path()))
    }

    fn read(source: &Source) -> Result<Self> {
        let head = source.head(64)?;
        if !head.starts_with(MAGIC) {
            let content = crate::text::foreign_content(&head)
                .map_or("does not start with #TSS0001".into(), |what| format!("is {what}"));
            return Err(Error::unsupported(format_args!("not an IGA file: it {content}"))
                .in_file(source.path()));
        }
        let (mut words, mut blocks, mut offsets) =
            (Words::new(source, cfg!(target_endian = "big")), Vec::new(), Vec::new());
        words.seek(MAGIC.len() as u64);
        while words.offset() < source.len() || blocks.is_empty() {
            let offset = words.offset();
            let block =
                read_block(source, &mut words).map_err(|error| source.at_byte(offset, error))?;
            memory::push(&mut blocks, block)?;
            memory::push(&mut offsets, offset)?;
        }
        if blocks[0].tag.name() != b"IGAFILE" {
            return Err(source.at_byte(
                8,
                Error::unsupported(format_args!(
                    "not an IGA file: its first block is {}",
                    blocks[0].tag
                )),
            ));
        }

        let starts = (0..blocks.len()).filter(|&at| blocks[at].tag.name() == b"SRFTYPE");
        let mut starts = memory::collect(starts.chain([blocks.len()]))?;
        if let Some(at) = blocks[..starts[0]].iter().position(|block| Surface::has_block(block.tag))
        {
            return Err(source.at_byte(
                offsets[at],
                Error::damaged(format_args!("block {} comes before any SRFTYPE", blocks[at].tag)),
            ));
        }
        let surface = |&[start, end]: &[usize; 2]| {
            Surface::from_blocks(&blocks[start..end]).map_err(|(name, error)| {
                let at = (start..end)
                    .rfind(|&at| blocks[at].tag.name() == name.as_bytes())
                    .unwrap_or(start);
                source.at_byte(offsets[at], error.within(format_args!("block {name}")))
            })
        };
        let surfaces = memory::collect_results(starts.array_windows().map(surface))?;
        starts.pop();
        Ok(Self { path: Some(source.path().to_owned()), blocks, surfaces, starts })
    }

    /// The name that it was opened by; empty for a new one.
    pub fn path(&self) -> &Path {
        self.path.as_deref().unwrap_or(Path::new(""))
    }

    /// The document with the blocks of one surface, and those before the first.
    pub(crate) fn only(&self, surface: usize) -> Result<Self> {
        let keep = |some: &[Block], kept: &mut Vec<Block>| {
            for block in some.iter().filter(|block| block.tag.name() != b"INDEX") {
                memory::push(kept, Block { bytes: memory::copied(&block.bytes)?, ..*block })?;
            }
            Ok(())
        };

        let mut blocks = Vec::new();
        keep(&self.blocks[..self.starts[0]], &mut blocks)?;
        let start = blocks.len();
        keep(self.blocks_of(surface), &mut blocks)?;

        let surface = Surface::from_blocks(&blocks[start..]).map_err(|(_, error)| error)?;
        Ok(Self { path: None, blocks, surfaces: vec![surface], starts: vec![start] })
    }

    /// The blocks from a surface's first up to the next surface; none if there is no such surface.
    fn blocks_of(&self, surface: usize) -> &[Block] {
        let start = |surface: usize| self.starts.get(surface).copied().unwrap_or(self.blocks.len());
        &self.blocks[start(surface)..start(surface.saturating_add(1))]
    }

    /// The surfaces.
    pub fn surfaces(&self) -> &[Surface] {
        &self.surfaces
    }

    /// Every block, those of the surfaces included.
    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// The first block with this tag and id.
    pub fn block(&self, tag: Tag, id: u64) -> Option<&Block> {
        self.blocks.iter().find(|block| (block.tag, block.id) == (tag, id))
    }

    /// The T-spline that a surface came from: its `TSM` block, or its `TSMZ` block expanded.
    pub fn tsm(&self, surface: usize) -> Result<Vec<u8>> {
        let is_spline = |block: &&Block| matches!(block.tag.name(), b"TSM" | b"TSMZ");
        let found = match self.blocks_of(surface).iter().find(is_spline) {
            Some(block) if block.tag.name() == b"TSM" => memory::copied(&block.bytes),
            Some(block) => io::inflate(&block.bytes).map_err(|error| error.within("block TSMZ")),
            None => Err(Error::absent(format_args!("surface {surface} has no TSM or TSMZ block"))),
        };
        found.map_err(|error| self.in_file(error))
    }

    pub(crate) fn in_file(&self, error: Error) -> Error {
        match &self.path {
            Some(path) => error.in_file(path),
            None => error,
        }
    }

    /// Adds a surface at the end.
    pub fn add_surface(&mut self, surface: Surface) {
        memory::or_panic(self.try_add_surface(surface));
    }

    pub(crate) fn try_add_surface(&mut self, surface: Surface) -> Result<()> {
        let blocks = surface.to_blocks()?;
        memory::reserve(&mut self.blocks, blocks.len())?;
        memory::reserve(&mut self.starts, 1)?;
        memory::reserve(&mut self.surfaces, 1)?;

        self.drop_index();
        self.starts.push(self.blocks.len());
        self.blocks.extend(blocks);
        self.surfaces.push(surface);
        Ok(())
    }

    /// Adds the T-spline of the last surface.
    pub fn add_tsm(&mut self, bytes: &[u8], compressed: bool) {
        memory::or_panic(self.try_add_tsm(bytes, compressed));
    }

    pub(crate) fn try_add_tsm(&mut self, bytes: &[u8], compressed: bool) -> Result<()> {
        let (tag, bytes) = if compressed {
            // The compressor's output grows by doubling, to about the input's size at worst.
            memory::require(3 * bytes.len())?;
            (b"TSMZ---\n", io::deflate(bytes))
        } else {
            (b"TSM----\n", memory::copied(bytes)?)
        };
        self.push(Block { tag: Tag(*tag), id: 0, bytes })
    }

    /// Adds a block at the end. It must not be one of those that make up a surface.
    pub fn add_block(&mut self, block: Block) -> Result<()> {
        if Surface::has_block(block.tag) || matches!(block.tag.name(), b"IGAFILE" | b"INDEX") {
            return Err(Error::usage(format_args!(
                "a block {} would change the file's structure",
                block.tag
            )));
        }
        self.push(block)
    }

    /// An index is the last block and its layout is not published, so adding a block drops it.
    fn drop_index(&mut self) {
        self.blocks.pop_if(|last| last.tag.name() == b"INDEX");
    }

    fn push(&mut self, block: Block) -> Result<()> {
        self.drop_index();
        memory::push(&mut self.blocks, block)
    }

    /// Writes the file. The previous one stays until this one is whole.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        let mut output = Output::create(path.as_ref())?;
        self.write_to(&mut output).and_then(|()| output.commit())
    }

    pub(crate) fn write_to(&self, output: &mut Output) -> Result<()> {
        output.write(MAGIC)?;
        self.blocks.iter().try_for_each(|Block { tag, id, bytes }| {
            let length = (bytes.len() as u64).to_le_bytes();
            [&MARKER[..], &tag.0, &id.to_le_bytes(), &length, bytes, &length]
                .iter()
                .try_for_each(|part| output.write(part))
        })
    }
}

fn read_block(source: &Source, words: &mut Words<'_>) -> Result<Block> {
    if words.bytes().map_err(|error| error.within("the next block"))? != *MARKER {
        return Err(Error::damaged("no block starts here"));
    }
    let tag = Tag(words.bytes().map_err(|error| error.within("the next block"))?);
    let mut read = || {
        let (id, length, start) = (words.i64()? as u64, words.i64()? as u64, words.offset());
        if length > source.len() - start {
            return Err(Error::damaged(format_args!(
                "the file is cut short: {length} bytes are announced, and {} are left",
                source.len() - start
            )));
        }
        let mut bytes = memory::zeroed(length as usize)?;
        source.read_at(start, &mut bytes)?;
        words.seek(start + length);
        match words.i64()? as u64 {
            repeated if repeated == length => Ok(Block { tag, id, bytes }),
            other => Err(Error::damaged(format_args!(
                "its length is {length} at its start and {other} at its end"
            ))),
        }
    };
    read().map_err(|error| error.within(format_args!("block {tag}")))
}

//! The file of tagged blocks. This file owns `Document`.
//!
//! Opening reads every block, and then makes a `Surface` of each run of them that `packing`
//! finds. The blocks stay as they were read, and only they are written, so a rewrite gives the same
//! bytes. A surface that is added is therefore packed into blocks at once.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::block::{Block, Tag};
use super::packing;
use super::surface::Surface;
use super::validate::Flaw;
use crate::error::{Error, ErrorKind, Result};
use crate::io::{self, Output, Source, Words};
use crate::text::resaved::Resaving;
use crate::{memory, text};

/// The start of any file of Autodesk's container format, TSS.
pub(crate) const MAGIC: &[u8; 8] = b"#TSS0001";

/// The empty first block that tells IGA from other uses of that container.
const SIGNATURE: Tag = Tag(*b"IGAFILE\n");

/// The T-spline that a surface came from, as it is and compressed with zlib.
const SPLINE: Tag = Tag(*b"TSM----\n");
const COMPRESSED_SPLINE: Tag = Tag(*b"TSMZ---\n");

/// The optional last block, which gives the places of the others. Its layout is not published, so
/// it cannot be brought up to date, and is dropped when blocks are added or move.
const INDEX: Tag = Tag(*b"INDEX--\n");

/// A whole file in memory.
#[derive(Clone, Debug)]
pub struct Document {
    path: Option<PathBuf>,
    blocks: Vec<Block>,
    surfaces: Vec<Surface>,
    /// The first block of each surface.
    starts: Vec<usize>,
    /// The first block with each tag and id.
    places: HashMap<([u8; 8], u64), usize>,
}

impl Default for Document {
    fn default() -> Self {
        let signature = Block { tag: SIGNATURE, id: 0, bytes: Vec::new() };
        Self {
            path: None,
            blocks: vec![signature],
            surfaces: Vec::new(),
            starts: Vec::new(),
            places: HashMap::from([((SIGNATURE.0, 0), 0)]),
        }
    }
}

impl Document {
    /// Reads and validates a file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let source = Source::open(path.as_ref())?;
        Self::from_source(&source)
    }

    pub(crate) fn from_source(source: &Source) -> Result<Self> {
        Self::read(source).map_err(|error| error.in_file(source.path()))
    }

    fn read(source: &Source) -> Result<Self> {
        check_magic(source)?;
        let file = PlacedBlocks::read(source)?;
        file.check_signature()?;

        let starts = packing::surface_starts(&file.blocks)?;
        let mut surfaces = Vec::new();
        for (surface, &start) in starts.iter().enumerate() {
            let end = starts.get(surface + 1).copied().unwrap_or(file.blocks.len());
            memory::push(&mut surfaces, file.surface(start..end)?)?;
        }

        let path = Some(source.path().to_owned());
        Ok(Self { path, ..Self::of_parts(file.blocks, surfaces, starts)? })
    }

    fn of_parts(blocks: Vec<Block>, surfaces: Vec<Surface>, starts: Vec<usize>) -> Result<Self> {
        let mut places = HashMap::new();
        for (index, block) in blocks.iter().enumerate() {
            memory::entry(&mut places, (block.tag.0, block.id))?.or_insert(index);
        }
        Ok(Self { path: None, blocks, surfaces, starts, places })
    }

    /// The name that it was opened by; empty for a new one.
    pub fn path(&self) -> &Path {
        self.path.as_deref().unwrap_or(Path::new(""))
    }

    /// The document with the blocks of one surface, and those before the first.
    pub(crate) fn only(&self, surface: usize) -> Result<Self> {
        let mut blocks = Vec::new();
        copy_all_but_index(&self.blocks[..self.starts[0]], &mut blocks)?;

        let start = blocks.len();
        copy_all_but_index(self.blocks_of(surface), &mut blocks)?;

        let surface = surface_of(&blocks[start..]).map_err(|flaw| flaw.error)?;
        Self::of_parts(blocks, vec![surface], vec![start])
    }

    /// The blocks from a surface's first up to the next surface; none if there is no such surface.
    fn blocks_of(&self, surface: usize) -> &[Block] {
        let Some(&start) = self.starts.get(surface) else {
            return &[];
        };

        let end = self.starts.get(surface + 1).copied().unwrap_or(self.blocks.len());
        &self.blocks[start..end]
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
        Some(&self.blocks[self.find_block(tag, id)?])
    }

    /// The index of that block.
    pub(crate) fn find_block(&self, tag: Tag, id: u64) -> Option<usize> {
        self.places.get(&(tag.0, id)).copied()
    }

    /// The T-spline that a surface came from: its last `TSM` or `TSMZ` block, expanded.
    pub fn tsm(&self, surface: usize) -> Result<Vec<u8>> {
        self.spline(surface).map_err(|error| self.in_file(error))
    }

    fn spline(&self, surface: usize) -> Result<Vec<u8>> {
        for block in self.blocks_of(surface).iter().rev() {
            if block.tag == SPLINE {
                return memory::copied(&block.bytes);
            }
            if block.tag == COMPRESSED_SPLINE {
                return io::inflate(&block.bytes).map_err(|error| error.within("block TSMZ"));
            }
        }
        Err(Error::absent(format_args!("surface {surface} has no TSM or TSMZ block")))
    }

    /// Names the file in an error, if there is one.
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
        let blocks = packing::pack(surface.tables())?;

        // With the room taken first, a lack of memory leaves the document as it was.
        self.reserve_blocks(blocks.len())?;
        memory::reserve(&mut self.starts, 1)?;
        memory::reserve(&mut self.surfaces, 1)?;

        self.drop_index();
        self.starts.push(self.blocks.len());
        for block in blocks {
            self.push_reserved(block);
        }
        self.surfaces.push(surface);
        Ok(())
    }

    /// Adds the T-spline of the last surface.
    pub fn add_tsm(&mut self, bytes: &[u8], compressed: bool) {
        memory::or_panic(self.try_add_tsm(bytes, compressed));
    }

    pub(crate) fn try_add_tsm(&mut self, bytes: &[u8], compressed: bool) -> Result<()> {
        let block = if compressed {
            // The compressor's output grows by doubling, to about the input's size at worst.
            memory::require(3 * bytes.len())?;
            Block { tag: COMPRESSED_SPLINE, id: 0, bytes: io::deflate(bytes) }
        } else {
            Block { tag: SPLINE, id: 0, bytes: memory::copied(bytes)? }
        };
        self.push(block)
    }

    /// Adds a block at the end. It must not be one of those that make up a surface, and a
    /// `TSMZ` block must be zlib data.
    pub fn add_block(&mut self, block: Block) -> Result<()> {
        let tag = block.tag;
        if packing::is_surface_block(tag) || tag == SIGNATURE || tag == INDEX {
            let message = format!("a block {tag} would change the file's structure");
            return Err(Error::usage(message));
        }
        if tag == COMPRESSED_SPLINE {
            check_compressed(&block.bytes)?;
        }

        self.push(block)
    }

    fn drop_index(&mut self) {
        if let Some(index) = self.blocks.pop_if(|last| last.tag == INDEX)
            && self.find_block(INDEX, index.id) == Some(self.blocks.len())
        {
            self.places.remove(&(INDEX.0, index.id));
        }
    }

    fn push(&mut self, block: Block) -> Result<()> {
        self.reserve_blocks(1)?;
        self.drop_index();
        self.push_reserved(block);
        Ok(())
    }

    fn reserve_blocks(&mut self, count: usize) -> Result<()> {
        memory::reserve(&mut self.blocks, count)?;
        memory::reserve_map(&mut self.places, count)
    }

    fn push_reserved(&mut self, block: Block) {
        self.places.entry((block.tag.0, block.id)).or_insert(self.blocks.len());
        self.blocks.push(block);
    }

    /// Writes the file. The previous one stays until this one is whole.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        let mut output = Output::create(path.as_ref())?;
        self.write_to(&mut output)?;
        output.commit()
    }

    pub(crate) fn write_to(&self, output: &mut Output) -> Result<()> {
        output.write(MAGIC)?;
        for block in &self.blocks {
            block.write(output)?;
        }
        Ok(())
    }
}

/// The blocks of a file that is being opened, with their places, for its errors.
struct PlacedBlocks<'a> {
    source: &'a Source,
    /// There is at least one.
    blocks: Vec<Block>,
    offsets: Vec<u64>,
}

impl<'a> PlacedBlocks<'a> {
    fn read(source: &'a Source) -> Result<Self> {
        // The format is little-endian on every machine.
        let is_swapped = cfg!(target_endian = "big");
        let mut words = Words::new(source, is_swapped);
        words.seek(MAGIC.len() as u64);

        // Nothing counts the blocks or marks the last. The file just ends.
        let mut blocks = Vec::new();
        let mut offsets = Vec::new();
        while words.offset() < source.len() || blocks.is_empty() {
            let offset = words.offset();
            let block =
                Block::read(source, &mut words).map_err(|error| source.at_byte(offset, error))?;

            memory::push(&mut blocks, block)?;
            memory::push(&mut offsets, offset)?;
        }
        Ok(Self { source, blocks, offsets })
    }

    fn check_signature(&self) -> Result<()> {
        let tag = self.blocks[0].tag;
        if tag != SIGNATURE {
            let message = format!("not an IGA file: its first block is {tag}");
            return Err(self.at_block(0, Error::unsupported(message)));
        }
        Ok(())
    }

    fn surface(&self, range: Range<usize>) -> Result<Surface> {
        surface_of(&self.blocks[range.clone()]).map_err(|flaw| self.locate(flaw, range))
    }

    /// Places a flaw at the last block of its name, or at the surface's start if there is none.
    fn locate(&self, flaw: Flaw, mut surface: Range<usize>) -> Error {
        let start = surface.start;
        let found = surface.rfind(|&index| self.blocks[index].tag.is(flaw.block));

        let error = flaw.error.within(format_args!("block {}", flaw.block));
        self.at_block(found.unwrap_or(start), error)
    }

    fn at_block(&self, index: usize, error: Error) -> Error {
        self.source.at_byte(self.offsets[index], error)
    }
}

fn check_magic(source: &Source) -> Result<()> {
    let head = source.head(64)?;
    if let Some(rest) = head.strip_prefix(MAGIC) {
        // Every block begins with a line feed.
        if rest.starts_with(b"\rBLOCK:") || rest.starts_with(b"\r\nBLOCK:") {
            return Err(Resaving::LineEnds.error());
        }
        return Ok(());
    }

    let message = match text::foreign_content(&head) {
        Some(what) => format!("not an IGA file: it is {what}"),
        None => "not an IGA file: it does not start with #TSS0001".to_owned(),
    };
    Err(Error::unsupported(message))
}

/// Fails unless a caller's `TSMZ` block could be read back.
fn check_compressed(bytes: &[u8]) -> Result<()> {
    let error = match io::inflate(bytes) {
        Ok(_) => return Ok(()),
        Err(error) if error.kind() == ErrorKind::Limit => error,
        // What would be damage in a file is the caller's mistake here.
        Err(error) => Error::usage(error),
    };
    Err(error.within("block TSMZ"))
}

fn surface_of(blocks: &[Block]) -> Result<Surface, Flaw> {
    let tables = packing::unpack(blocks)?;
    Surface::from_tables(tables)
}

fn copy_all_but_index(blocks: &[Block], copies: &mut Vec<Block>) -> Result<()> {
    for block in blocks {
        if block.tag != INDEX {
            memory::push(copies, block.try_clone()?)?;
        }
    }
    Ok(())
}

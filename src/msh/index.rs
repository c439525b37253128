//! The walk over an MSH file's sections when it is opened. This file owns `Contents`.
//!
//! `Reader` hands in a `Source`. Small sections, such as names and entities, are parsed into the
//! `Model` at once. For nodes, elements and data, `blocks` (or `legacy_nodes` and `legacy`, before
//! version 4) notes where each table lies, so that `Reader` can fetch its rows on demand.

use super::cursor::{Body, Cursor};
use super::dialect::Dialect;
use super::lines::Lines;
use super::model::{DataKind, Model, Scheme, Version};
use super::stored::{StoredData, StoredElements, StoredNodes};
use super::table::Storage;
use super::text_sections::{self, BareName, DataHead};
use super::{blocks, connect, legacy, legacy_nodes, sections};
use crate::Blemish;
use crate::error::{Error, Result};
use crate::io::{Source, Words};
use crate::memory;
use crate::text::{self, Indexer, Scanner, TokenIndex, parse};

/// How much of a file's start is looked at to tell what it is.
const HEAD_BYTES: usize = 4096;

/// What a file holds: the small sections themselves, and the places of the large ones.
#[derive(Debug, Default)]
pub(super) struct Contents {
    pub(super) model: Model,
    pub(super) nodes: Vec<StoredNodes>,
    pub(super) elements: Vec<StoredElements>,
    pub(super) data: Vec<StoredData>,
    pub(super) blemishes: Vec<Blemish>,
}

/// What opening a file finds out.
pub(super) struct Index {
    pub(super) dialect: Dialect,
    pub(super) contents: Contents,
    /// Leads to any number of a text file's tables.
    pub(super) tokens: TokenIndex,
}

/// Whether a file that starts so is MSH.
pub(crate) fn looks_like_msh(head: &[u8]) -> bool {
    // Any section will do: `$Comments` may come first, and version 1 has no `$MeshFormat`.
    matches!(head.trim_ascii_start(), [b'$', b'A'..=b'Z' | b'a'..=b'z', ..])
}

/// Walks the whole file.
pub(super) fn index(source: &Source) -> Result<Index> {
    let head = source.head(HEAD_BYTES)?;
    if !looks_like_msh(&head) {
        return Err(not_msh(&head).in_file(source.path()));
    }

    let mut walk = Walk::new(source);
    let dialect = walk.all_sections().map_err(|error| walk.locate(error))?;

    let Contents { model, elements, .. } = &mut walk.contents;
    let connected = connect::connect(model, elements, walk.bare_names, dialect.version);
    connected.map_err(|error| error.in_file(source.path()))?;

    Ok(Index { dialect, contents: walk.contents, tokens: walk.indexer.finish() })
}

fn not_msh(head: &[u8]) -> Error {
    let reason = match text::foreign_content(head) {
        Some(content) => format!("is {content}"),
        None => "does not start with $MeshFormat".to_owned(),
    };
    Error::unsupported(format_args!("not a Gmsh MSH file: it {reason}"))
}

/// How a section's numbers are stored.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// As text, in any file.
    Text,
    /// In the file's encoding.
    Small,
    /// In the file's encoding, with tables to step over.
    Bulk,
}

struct Walk<'a> {
    source: &'a Source,
    indexer: Indexer<'a>,
    /// Goes back over a section that the indexer has counted.
    spare: Scanner,
    /// Unknown until `$MeshFormat`, or the nodes of version 1.
    dialect: Option<Dialect>,
    contents: Contents,
    /// Names that wait for the elements to show their dimensions.
    bare_names: Vec<BareName>,
}

impl<'a> Walk<'a> {
    fn new(source: &'a Source) -> Self {
        Self {
            source,
            indexer: Indexer::new(source, Scanner::default()),
            spare: Scanner::default(),
            dialect: None,
            contents: Contents::default(),
            bare_names: Vec::new(),
        }
    }

    fn lines(&mut self) -> Lines<'_> {
        Lines::new(self.source, &mut self.indexer.scanner)
    }

    fn dialect(&self) -> Result<Dialect> {
        self.dialect.ok_or_else(|| Error::damaged("$MeshFormat must come first"))
    }

    /// Places an error where the walk stands, unless it has a place.
    fn locate(&self, error: Error) -> Error {
        let offset = self.indexer.scanner.offset();
        match self.dialect {
            Some(dialect) => dialect.locate(self.source, offset, error),
            None => self.source.at_line(offset, error),
        }
    }

    /// Reads to the end of the file, and returns the dialect that holds there.
    fn all_sections(&mut self) -> Result<Dialect> {
        while let Some(name) = self.lines().section_start()? {
            self.section(&name).map_err(|error| error.within(format_args!("${name}")))?;
        }
        self.dialect()
    }

    /// Reads a section, from after its name to after its end.
    fn section(&mut self, name: &str) -> Result<()> {
        let has_blocks = self.dialect.is_some_and(|dialect| dialect.version >= Version::V40);
        let small = if has_blocks { Form::Small } else { Form::Text };

        match name {
            "MeshFormat" => self.mesh_format()?,
            "PhysicalNames" => self.physical_names()?,
            "Entities" => self.fill_model(small, sections::entities)?,
            "PartitionedEntities" => self.fill_model(small, sections::partitioned_entities)?,
            "Periodic" => self.fill_model(small, sections::periodic)?,
            "GhostElements" => self.fill_model(small, sections::ghosts)?,
            "Parametrizations" => self.fill_model(small, sections::parametrizations)?,
            "InterpolationScheme" => self.scheme()?,
            "Nodes" if has_blocks => self.node_blocks()?,
            "Elements" if has_blocks => self.element_blocks()?,
            "Nodes" => self.legacy_nodes(legacy_nodes::plain)?,
            "ParametricNodes" => self.legacy_nodes(legacy_nodes::with_entities)?,
            "NOD" | "NOE" => {
                // Version 1 has no `$MeshFormat`, so only this name shows it.
                self.dialect.get_or_insert(Dialect::text(Version::V1));
                self.legacy_nodes(legacy_nodes::plain)?;
            }
            "Elements" | "ELM" => self.legacy_elements()?,
            _ => match DataKind::ALL.into_iter().find(|kind| kind.name() == name) {
                Some(kind) => self.data(kind)?,
                None => self.other(name)?,
            },
        }

        self.lines().section_end(name)
    }

    fn mesh_format(&mut self) -> Result<()> {
        let dialect = Dialect::read(&mut self.lines())?;

        // The section may repeat, but all tables are later read in one byte order.
        let earlier = self.dialect.replace(dialect);
        if earlier.is_some_and(|earlier| earlier.swapped != dialect.swapped) {
            return Err(Error::unsupported("the file mixes two byte orders"));
        }
        Ok(())
    }

    fn physical_names(&mut self) -> Result<()> {
        let lines = &mut Lines::new(self.source, &mut self.indexer.scanner);
        text_sections::physical_names(lines, &mut self.contents.model, &mut self.bare_names)
    }

    fn fill_model(
        &mut self,
        form: Form,
        read: fn(&mut Cursor<'_>, &mut Model) -> Result<()>,
    ) -> Result<()> {
        self.body(form, |cursor, found| read(cursor, &mut found.model))
    }

    fn scheme(&mut self) -> Result<()> {
        let name = self.lines().string()?;
        let topologies = self.body(Form::Text, |cursor, _| sections::topologies(cursor))?;
        memory::push(&mut self.contents.model.schemes, Scheme { name, topologies })
    }

    fn node_blocks(&mut self) -> Result<()> {
        self.body(Form::Bulk, |cursor, found| blocks::nodes(cursor, &mut found.nodes))
    }

    fn element_blocks(&mut self) -> Result<()> {
        self.body(Form::Bulk, |cursor, found| blocks::elements(cursor, &mut found.elements))
    }

    fn legacy_nodes(
        &mut self,
        read: fn(&mut Cursor<'_>, u64, &mut Vec<StoredNodes>) -> Result<()>,
    ) -> Result<()> {
        // Before version 4 the count is a line of text, even in a binary file.
        let count = self.lines().count()?;

        // The nodes may show that the header was wrong about the size of reals.
        let corrected = self.body(Form::Bulk, |cursor, found| {
            read(cursor, count, &mut found.nodes)?;
            Ok(cursor.dialect)
        })?;
        self.dialect = Some(corrected);
        Ok(())
    }

    fn legacy_elements(&mut self) -> Result<()> {
        let count = self.lines().count()?;
        self.body(Form::Bulk, |cursor, found| legacy::elements(cursor, count, &mut found.elements))
    }

    fn data(&mut self, kind: DataKind) -> Result<()> {
        let DataHead { header, rows } = text_sections::data_head(&mut self.lines(), kind)?;

        self.body(Form::Bulk, |cursor, found| {
            let data = blocks::data(cursor, header, rows)?;
            memory::push(&mut found.data, data)
        })
    }

    fn other(&mut self, name: &str) -> Result<()> {
        let section = text_sections::other(&mut self.lines(), name)?;
        memory::push(&mut self.contents.model.others, section)
    }

    /// Runs `read` on the section's numbers, and moves on to its end.
    fn body<T>(
        &mut self,
        form: Form,
        read: impl FnOnce(&mut Cursor<'_>, &mut Contents) -> Result<T>,
    ) -> Result<T> {
        let source = self.source;
        let dialect = self.dialect()?;
        let start = self.indexer.mark();

        let body = if dialect.is_binary && form != Form::Text {
            // The payload starts after exactly one line end, and may itself look like blanks.
            self.indexer.scanner.line(source)?;
            let mut words = Words::new(source, dialect.swapped);
            words.seek(self.indexer.scanner.offset());
            Body::Binary(words)
        } else {
            // A table of text can be stepped over only once its numbers are in the index.
            let end = if form == Form::Bulk { Some(self.count_numbers()?) } else { None };
            self.spare.seek(start.offset);
            Body::Text { scanner: &mut self.spare, next: start.count, end }
        };

        let storage = Storage { source, index: self.indexer.index(), swapped: dialect.swapped };
        let mut cursor = Cursor { storage, dialect, body };
        let outcome = read(&mut cursor, &mut self.contents);

        let offset = cursor.offset();
        let result = outcome.map_err(|error| dialect.locate(source, offset, error))?;
        self.indexer.scanner.seek(offset);
        Ok(result)
    }

    /// Counts numbers up to the next word with a `$`, and returns the count there.
    fn count_numbers(&mut self) -> Result<u64> {
        // The indexer stops at each word, and some words, such as `nan`, are numbers.
        while self.indexer.next_word()?.is_some_and(|first| first != b'$') {
            let token = self.indexer.scanner.token(self.source)?;
            if !parse::is_number(token) {
                return Err(parse::unexpected("a number", token));
            }
            self.indexer.count += 1;
        }
        Ok(self.indexer.count)
    }
}

//! The walk over an MSH file's sections when it is opened. This file owns `Contents`.
//!
//! `Reader` hands in a `Source`. Small sections, such as names and entities, are parsed into the
//! `Model` at once. For nodes, elements and data, `blocks` (or `legacy_nodes` and `legacy`, before
//! version 4) notes where each table lies, so that `Reader` can fetch its rows on demand.
//! `borders` finds where each section starts and ends, and `forgiven` keeps the flaws that pass.

use super::borders::{Counted, is_first_section};
use super::cursor::{Body, Cursor};
use super::dialect::Dialect;
use super::forgiven::{Flaw, Forgiven, Mend};
use super::legacy::Order;
use super::lines::Lines;
use super::model::{DataKind, Id, Model, Scheme, Version};
use super::stored::{StoredData, StoredElements, StoredNodes};
use super::table::Storage;
use super::text_sections::{self, BareName, DataHead};
use super::{blocks, connect, legacy, legacy_nodes, sections};
use crate::Blemish;
use crate::error::{Error, ErrorKind, Result};
use crate::io::{Source, Words};
use crate::memory;
use crate::rows::Scalar;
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
    pub(super) mends: Vec<Mend>,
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

/// Whether a line of this text opens an MSH file, as it may after a banner.
pub(crate) fn holds_first_section(text: &[u8]) -> bool {
    let starts_line = |&at: &usize| {
        let before = text[..at].iter().rev().find(|byte| !b" \t".contains(byte));
        matches!(before, None | Some(b'\r' | b'\n'))
    };
    let word_at = |at: usize| text[at..].split(|&byte| text::is_blank(byte)).next();

    memchr::memchr_iter(b'$', text).filter(starts_line).filter_map(word_at).any(is_first_section)
}

/// Walks the whole file.
pub(super) fn index(source: &Source, order: Order) -> Result<Index> {
    let mut walk = Walk::new(source, order);

    let head = source.head(HEAD_BYTES)?;
    if !looks_like_msh(&head) && !walk.lines().pass_banner()? {
        return Err(not_msh(&head).in_file(source.path()));
    }

    let dialect = walk.all_sections().map_err(|error| walk.locate(error))?;
    walk.finish(dialect).map_err(|error| error.in_file(source.path()))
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

type ReadModel = fn(&mut Cursor<'_>, &mut Model) -> Result<()>;

struct Walk<'a> {
    source: &'a Source,
    order: Order,
    indexer: Indexer<'a>,
    /// Goes back over a section that the indexer has counted.
    spare: Scanner,
    /// Unknown until `$MeshFormat`, or the nodes of version 1.
    dialect: Option<Dialect>,
    contents: Contents,
    /// Names that wait for the elements to show their dimensions.
    bare_names: Vec<BareName>,
    forgiven: Forgiven,
    /// Where the last section of entities starts.
    entities_offset: u64,
}

impl<'a> Walk<'a> {
    fn new(source: &'a Source, order: Order) -> Self {
        Self {
            source,
            order,
            indexer: Indexer::new(source, Scanner::default()),
            spare: Scanner::default(),
            dialect: None,
            contents: Contents::default(),
            bare_names: Vec::new(),
            forgiven: Forgiven::default(),
            entities_offset: 0,
        }
    }

    fn lines(&mut self) -> Lines<'_> {
        Lines {
            source: self.source,
            scanner: &mut self.indexer.scanner,
            forgiven: &mut self.forgiven,
        }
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
            self.forgiven.section.clone_from(&name);
            self.section(&name).map_err(|error| error.within(format_args!("${name}")))?;
            self.forgiven.section.clear();
        }
        self.dialect()
    }

    fn finish(mut self, dialect: Dialect) -> Result<Index> {
        let Contents { model, elements, blemishes, mends, .. } = &mut self.contents;

        if let Some(Id { dimension, tag }) = connect::join_repeated_entities(model)? {
            let message = format_args!(
                "entity {tag} of dimension {dimension} is declared twice; each is read once"
            );
            self.forgiven.note(Flaw::EntityTwice, self.entities_offset, message);
        }
        connect::connect(model, elements, self.bare_names, dialect.version)?;

        *mends = std::mem::take(&mut self.forgiven.mends);
        let locate = |offset, fault| dialect.locate(self.source, offset, fault);
        *blemishes = self.forgiven.into_blemishes(locate);
        Ok(Index { dialect, contents: self.contents, tokens: self.indexer.finish() })
    }

    /// Reads a section, from after its name to after its end.
    fn section(&mut self, name: &str) -> Result<()> {
        let has_blocks = self.dialect.is_some_and(|dialect| dialect.version >= Version::V40);
        let small = if has_blocks { Form::Small } else { Form::Text };

        let counted = match name {
            "MeshFormat" => self.mesh_format()?,
            "PhysicalNames" => self.physical_names()?,
            "Entities" => self.entities(small, sections::entities)?,
            "PartitionedEntities" => self.entities(small, sections::partitioned_entities)?,
            "Periodic" => return self.periodic(small),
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
                self.legacy_nodes(legacy_nodes::plain)?
            }
            "Elements" | "ELM" => self.legacy_elements()?,
            _ => match DataKind::ALL.into_iter().find(|kind| kind.name() == name) {
                Some(kind) => self.data(kind)?,
                None => self.other(name)?,
            },
        };

        self.lines().section_end(name, counted)
    }

    fn mesh_format(&mut self) -> Result<Counted> {
        let dialect = Dialect::read(&mut self.lines())?;

        // The section may repeat, but all tables are later read in one byte order.
        let earlier = self.dialect.replace(dialect);
        if earlier.is_some_and(|earlier| earlier.swapped != dialect.swapped) {
            return Err(Error::unsupported("the file mixes two byte orders"));
        }
        Ok(Counted::Header)
    }

    fn physical_names(&mut self) -> Result<Counted> {
        let Self { source, indexer, forgiven, contents, bare_names, .. } = self;
        let lines = &mut Lines { source, scanner: &mut indexer.scanner, forgiven };

        text_sections::physical_names(lines, &mut contents.model, bare_names)?;
        Ok(Counted::Names)
    }

    fn fill_model(&mut self, form: Form, read: ReadModel) -> Result<Counted> {
        self.body_with_longs(form, |cursor, found| read(cursor, &mut found.model))
    }

    fn entities(&mut self, form: Form, read: ReadModel) -> Result<Counted> {
        self.entities_offset = self.indexer.scanner.offset();
        self.fill_model(form, read)
    }

    /// Reads `$Periodic` and its end. Gmsh shows a mesh without looking at this section, so writers
    /// do not notice that they miscount it. No link can be trusted then, and all are left out.
    fn periodic(&mut self, form: Form) -> Result<()> {
        let is_text = form == Form::Text || !self.dialect()?.is_binary;
        let start = self.indexer.scanner.offset();
        let earlier_links = self.contents.model.periodic.len();

        let counted = self.fill_model(form, sections::periodic);
        let Err(error) = counted.and_then(|counted| self.lines().section_end("Periodic", counted))
        else {
            return Ok(());
        };
        if error.kind() != ErrorKind::Damaged || !self.forgiven.allow_search() {
            return Err(error);
        }

        self.contents.model.periodic.truncate(earlier_links);
        self.indexer.scanner.seek(start);
        self.lines().pass_section("Periodic", is_text)?;

        let message = "the links do not fit their counts, and are left out";
        self.forgiven.note(Flaw::Periodic, start, message);
        self.lines().section_end("Periodic", Counted::Header)
    }

    fn scheme(&mut self) -> Result<Counted> {
        let name = self.lines().string()?;

        self.body(Form::Text, |cursor, found| {
            let topologies = sections::topologies(cursor)?;
            memory::push(&mut found.model.schemes, Scheme { name, topologies })
        })
    }

    fn node_blocks(&mut self) -> Result<Counted> {
        self.body_with_longs(Form::Bulk, |cursor, found| blocks::nodes(cursor, &mut found.nodes))
    }

    fn element_blocks(&mut self) -> Result<Counted> {
        self.body_with_longs(Form::Bulk, |cursor, found| {
            blocks::elements(cursor, &mut found.elements)
        })
    }

    fn legacy_nodes(
        &mut self,
        read: fn(&mut Cursor<'_>, u64, &mut Vec<StoredNodes>) -> Result<()>,
    ) -> Result<Counted> {
        // Before version 4 the count is a line of text, even in a binary file.
        let count = self.lines().count()?;

        // The nodes may show that the header was wrong about the size of reals.
        let mut corrected = None;
        let counted = self.body(Form::Bulk, |cursor, found| {
            read(cursor, count, &mut found.nodes)?;
            corrected = Some(cursor.dialect);
            Ok(())
        })?;
        self.dialect = corrected;
        Ok(counted)
    }

    fn legacy_elements(&mut self) -> Result<Counted> {
        let count = self.lines().count()?;
        let order = self.order;

        self.body(Form::Bulk, |cursor, found| {
            legacy::elements(cursor, count, order, &mut found.elements)
        })
    }

    fn data(&mut self, kind: DataKind) -> Result<Counted> {
        let is_text = !self.dialect()?.is_binary;
        let Some(DataHead { header, rows }) = text_sections::data_head(&mut self.lines(), kind)?
        else {
            self.lines().pass_section(kind.name(), is_text)?;
            return Ok(Counted::Header);
        };

        self.body(Form::Bulk, |cursor, found| {
            let data = blocks::data(cursor, header, rows)?;
            memory::push(&mut found.data, data)
        })
    }

    fn other(&mut self, name: &str) -> Result<Counted> {
        let section = text_sections::other(&mut self.lines(), name)?;
        memory::push(&mut self.contents.model.others, section)?;
        Ok(Counted::Header)
    }

    /// As [`Walk::body`], for a section that binary 4.0 counts in C's `long`. That has 32 bits on
    /// Windows, and in meshio's `$Periodic`. Only where the section ends shows which it is.
    fn body_with_longs(
        &mut self,
        form: Form,
        read: impl Fn(&mut Cursor<'_>, &mut Contents) -> Result<()>,
    ) -> Result<Counted> {
        let usual = self.dialect()?;
        if !usual.is_binary || usual.version != Version::V40 {
            return self.body(form, read);
        }

        let start = self.indexer.scanner.offset();
        let mut fitting = usual;
        for count in [Scalar::I32, Scalar::I64] {
            self.dialect = Some(Dialect { count, ..usual });
            let trial = self.body(form, |cursor, _| read(cursor, &mut Contents::default()));

            if trial.is_ok() && self.lines().is_at_section_word()? {
                fitting.count = count;
            }
            self.indexer.scanner.seek(start);
        }

        self.dialect = Some(fitting);
        self.body(form, read)
    }

    /// Runs `read` on the section's numbers, and moves on to where it has stopped.
    fn body(
        &mut self,
        form: Form,
        read: impl FnOnce(&mut Cursor<'_>, &mut Contents) -> Result<()>,
    ) -> Result<Counted> {
        let source = self.source;
        let dialect = self.dialect()?;
        let start = self.indexer.mark();
        let is_payload = dialect.is_binary && form != Form::Text;

        let body = if is_payload {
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
        let mut cursor = Cursor { storage, dialect, body, lines: 0, row_bytes: None };
        let outcome = read(&mut cursor, &mut self.contents);

        let offset = cursor.offset();
        let Cursor { lines, row_bytes, .. } = cursor;
        if outcome.is_err() && form == Form::Bulk && !is_payload {
            // If a word has stopped the count, it is the true cause.
            self.lines().refuse_word()?;
        }
        self.indexer.scanner.seek(offset);
        outcome?;

        if is_payload {
            return Ok(Counted::Binary { row_bytes });
        }
        Ok(Counted::Text { start: start.offset, lines })
    }

    /// Counts numbers up to the next word, stops before it, and returns the count there.
    fn count_numbers(&mut self) -> Result<u64> {
        // The indexer stops at each word, and some words, such as `nan`, are numbers.
        while self.indexer.next_word()?.is_some_and(|first| first != b'$') {
            let offset = self.indexer.scanner.offset();
            if !parse::is_number(self.indexer.scanner.token(self.source)?) {
                self.indexer.scanner.seek(offset);
                break;
            }
            self.indexer.count += 1;
        }
        Ok(self.indexer.count)
    }
}

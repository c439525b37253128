//! Opening a file: walking its sections, to read the small ones and find the tables of the others.

use std::collections::BTreeSet;

use super::blocks::{self, StoredData, StoredElements, StoredNodes};
use super::cursor::{Body, Cursor, Dialect, narrow};
use super::table::Storage;
use super::{DataHeader, DataKind, Id, Model, OtherSection, Scheme, Version, legacy, sections};
use crate::error::{Error, Result, quoted};
use crate::io::{Source, Words};
use crate::memory;
use crate::rows::Scalar;
use crate::text::{self, Indexer, Scanner, TokenIndex, parse};

/// The most values that a node or an element may have in a data section.
const MOST_COMPONENTS: i64 = 100_000;

/// What opening a file finds out.
#[derive(Debug, Default)]
pub(super) struct Contents {
    pub(super) model: Model,
    pub(super) nodes: Vec<StoredNodes>,
    pub(super) elements: Vec<StoredElements>,
    pub(super) data: Vec<StoredData>,
}

/// Whether a file that starts so is MSH.
pub(crate) fn looks_like_msh(head: &[u8]) -> bool {
    matches!(head.trim_ascii_start(), [b'$', b'A'..=b'Z' | b'a'..=b'z', ..])
}

pub(super) fn index(source: &Source) -> Result<(Dialect, Contents, TokenIndex)> {
    let head = source.head(4096)?;
    if !looks_like_msh(&head) {
        let content = text::foreign_content(&head)
            .map_or("does not start with $MeshFormat".into(), |what| format!("is {what}"));
        return Err(Error::unsupported(format_args!("not a Gmsh MSH file: it {content}"))
            .in_file(source.path()));
    }
    let mut walk = Walk {
        source,
        indexer: Indexer::new(source, Scanner::default()),
        spare: Scanner::default(),
        dialect: None,
        contents: Contents::default(),
        undimensioned: Vec::new(),
    };
    while let Some(name) = walk.next_name().map_err(|error| walk.locate(error))? {
        walk.section(&name).map_err(|error| walk.locate(error.within(format_args!("${name}"))))?;
    }
    let dialect = walk.dialect().map_err(|error| walk.locate(error))?;
    walk.connect(dialect.version).map_err(|error| error.in_file(source.path()))?;
    Ok((dialect, walk.contents, walk.indexer.finish()))
}

struct Walk<'a> {
    source: &'a Source,
    indexer: Indexer<'a>,
    /// Goes back over a section that the indexer has counted.
    spare: Scanner,
    dialect: Option<Dialect>,
    contents: Contents,
    /// The names of a version 2.0 file, which have only a tag.
    undimensioned: Vec<(i32, String)>,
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

impl Walk<'_> {
    fn locate(&self, error: Error) -> Error {
        place(
            self.source,
            self.dialect.is_some_and(|dialect| dialect.is_binary),
            self.indexer.scanner.offset(),
            error,
        )
    }

    fn dialect(&self) -> Result<Dialect> {
        self.dialect.ok_or_else(|| Error::damaged("$MeshFormat must come first"))
    }

    fn token(&mut self) -> Result<&[u8]> {
        self.indexer.scanner.token(self.source)
    }

    /// The next line that is not blank, trimmed.
    fn line(&mut self) -> Result<&[u8]> {
        self.indexer.scanner.next_byte(self.source)?;
        let line = self.indexer.scanner.line(self.source)?;
        line.map(<[u8]>::trim_ascii).ok_or_else(|| Error::damaged("the file ends here"))
    }

    fn count(&mut self) -> Result<u64> {
        let count = parse::integer(self.token()?)?;
        let fits = u64::try_from(count).ok().filter(|&count| count <= self.source.len());
        fits.ok_or_else(|| Error::damaged(format_args!("the file cannot hold {count} entries")))
    }

    /// A string in quotes, which may be followed by more; or a whole line without them.
    fn string(&mut self) -> Result<String> {
        let start =
            self.indexer.scanner.next_byte(self.source).map(|_| self.indexer.scanner.offset())?;
        let line = self.line()?;
        // Gmsh does not escape quotes, so one ends the string only before a blank and a number.
        let ends = |&at: &usize| {
            let rest =
                line[at + 1..].split(|&byte| text::is_blank(byte)).find(|word| !word.is_empty());
            line[at] == b'"'
                && rest.is_none_or(|word| {
                    text::is_blank(line[at + 1])
                        && (parse::is_number(word) || word.starts_with(b"$End"))
                })
        };
        let closed = line.ends_with(b"\"").then(|| line.len() - 1).filter(|&end| end > 0);
        match closed.or_else(|| (1..line.len()).find(ends)).filter(|_| line.starts_with(b"\"")) {
            Some(end) => {
                let string = text::try_decode(&line[1..end])?;
                self.indexer.scanner.seek(start + end as u64 + 1);
                Ok(string)
            }
            None => text::try_decode(line),
        }
    }

    /// Comments between sections are passed over, as in Gmsh. Anything else may be stray data.
    fn next_name(&mut self) -> Result<Option<String>> {
        loop {
            match self.token()? {
                [] => return Ok(None),
                [b'$', name @ ..] if !name.to_ascii_lowercase().starts_with(b"end") => {
                    return text::try_decode(name).map(Some);
                }
                [b'#' | b'/' | b'%' | b'!', ..] => self.indexer.scanner.skip_line(self.source)?,
                token => return Err(parse::unexpected("a section", token)),
            }
        }
    }

    fn section(&mut self, name: &str) -> Result<()> {
        if name == "MeshFormat" {
            self.mesh_format()?;
            return self.end(name);
        }
        if matches!(name, "NOD" | "NOE") {
            let (size, real) = (Scalar::I64, Scalar::F64);
            self.dialect.get_or_insert(Dialect {
                version: Version::V1,
                is_binary: false,
                swapped: false,
                size,
                real,
            });
        }
        let is_modern = self.dialect.is_some_and(|dialect| dialect.version >= Version::V40);
        let small = if is_modern { Form::Small } else { Form::Text };
        match name {
            "PhysicalNames" => self.names()?,
            "Entities" => self
                .body(small, |cursor, found| sections::entities(cursor, &mut found.model, false))?,
            "PartitionedEntities" => self
                .body(small, |cursor, found| sections::entities(cursor, &mut found.model, true))?,
            "Periodic" => {
                self.body(small, |cursor, found| sections::periodic(cursor, &mut found.model))?
            }
            "GhostElements" => {
                self.body(small, |cursor, found| sections::ghosts(cursor, &mut found.model))?
            }
            "Parametrizations" => self.body(small, |cursor, found| {
                sections::parametrizations(cursor, &mut found.model)
            })?,
            "InterpolationScheme" => {
                let name = self.string()?;
                let topologies = self.body(Form::Text, |cursor, _| sections::topologies(cursor))?;
                memory::push(&mut self.contents.model.schemes, Scheme { name, topologies })?;
            }
            "Nodes" if is_modern => {
                self.body(Form::Bulk, |cursor, found| blocks::nodes(cursor, &mut found.nodes))?
            }
            "Elements" if is_modern => self
                .body(Form::Bulk, |cursor, found| blocks::elements(cursor, &mut found.elements))?,
            "Nodes" | "NOD" | "NOE" | "ParametricNodes" => {
                let (count, is_parametric) = (self.count()?, name == "ParametricNodes");
                let real = self.body(Form::Bulk, |cursor, found| {
                    legacy::nodes(cursor, count, is_parametric, &mut found.nodes)
                        .map(|()| cursor.dialect.real)
                })?;
                self.dialect = Some(Dialect { real, ..self.dialect()? });
            }
            "Elements" | "ELM" => {
                let count = self.count()?;
                self.body(Form::Bulk, |cursor, found| {
                    legacy::elements(cursor, count, &mut found.elements)
                })?;
            }
            _ => match DataKind::ALL.into_iter().find(|kind| kind.name() == name) {
                Some(kind) => self.data(kind)?,
                None => self.other(name)?,
            },
        }
        self.end(name)
    }

    fn end(&mut self, name: &str) -> Result<()> {
        match self.token()? {
            token if token.eq_ignore_ascii_case(format!("$End{name}").as_bytes()) => Ok(()),
            [] => Err(Error::damaged("the file ends before the section does")),
            token => Err(Error::damaged(format_args!(
                "expected the section's end, found {}",
                quoted(token)
            ))),
        }
    }

    fn mesh_format(&mut self) -> Result<()> {
        let number = parse::real::<f64>(self.token()?)?;
        let version = Version::from_tenths((number * 10.0).round() as i32);
        let version = version
            .ok_or_else(|| Error::unsupported(format_args!("version {number} is not known")))?;
        let (is_binary, bytes) =
            (parse::integer(self.token()?)? != 0, parse::integer(self.token()?)?);
        let mut dialect =
            Dialect { version, is_binary, swapped: false, size: Scalar::I64, real: Scalar::F64 };
        if is_binary {
            if version == Version::V40 || ![4, 8].contains(&bytes) {
                return Err(Error::unsupported(format_args!(
                    "a binary file of version {version} with the data size {bytes} cannot be read"
                )));
            }
            self.indexer.scanner.line(self.source)?;
            let mut words = Words::new(self.source, false);
            words.seek(self.indexer.scanner.offset());
            dialect.swapped = match words.i32()? {
                1 => false,
                0x0100_0000 => true,
                _ => return Err(Error::damaged("the integer that gives the byte order is not 1")),
            };
            self.indexer.scanner.seek(words.offset());
            dialect.size =
                if version == Version::V41 && bytes == 8 { Scalar::I64 } else { Scalar::I32 };
            dialect.real =
                if version < Version::V41 && bytes == 4 { Scalar::F32 } else { Scalar::F64 };
        }
        if self.dialect.replace(dialect).is_some_and(|other| other.swapped != dialect.swapped) {
            return Err(Error::unsupported("the file mixes two byte orders"));
        }
        Ok(())
    }

    /// Runs `read` on the section's numbers, and moves on to its end.
    fn body<T>(
        &mut self,
        form: Form,
        read: impl FnOnce(&mut Cursor<'_>, &mut Contents) -> Result<T>,
    ) -> Result<T> {
        let (source, dialect) = (self.source, self.dialect()?);
        let (start, is_counted) = (self.indexer.mark(), form == Form::Bulk && !dialect.is_binary);
        let body = if dialect.is_binary && form != Form::Text {
            // The payload starts after exactly one line end, and may itself look like blanks.
            self.indexer.scanner.line(source)?;
            let mut words = Words::new(source, dialect.swapped);
            words.seek(self.indexer.scanner.offset());
            Body::Binary(words)
        } else {
            let end = is_counted.then(|| self.count_numbers()).transpose()?;
            self.spare.seek(start.offset);
            Body::Text { scanner: &mut self.spare, next: start.count, end }
        };
        let storage = Storage { source, index: self.indexer.index(), swapped: dialect.swapped };
        let mut cursor = Cursor { storage, dialect, body };
        let outcome = read(&mut cursor, &mut self.contents);
        let offset = cursor.offset();
        let result = outcome.map_err(|error| place(source, dialect.is_binary, offset, error))?;
        self.indexer.scanner.seek(offset);
        Ok(result)
    }

    /// Counts numbers up to the next word with a `$`, and returns the count there.
    fn count_numbers(&mut self) -> Result<u64> {
        while self.indexer.next_word()?.is_some_and(|first| first != b'$') {
            match self.token()? {
                token if parse::is_number(token) => self.indexer.count += 1,
                token => return Err(parse::unexpected("a number", token)),
            }
        }
        Ok(self.indexer.count)
    }

    fn names(&mut self) -> Result<()> {
        for _ in 0..self.count()? {
            let first = narrow(parse::integer(self.token()?)?)?;
            let is_quoted = self.indexer.scanner.next_byte(self.source)? == Some(b'"');
            let offset = self.indexer.scanner.offset();
            match parse::integer(self.token()?)
                .ok()
                .filter(|_| !is_quoted && (0..=3).contains(&first))
            {
                Some(tag) => {
                    let id = Id { dimension: first as usize, tag: narrow(tag)? };
                    let name = self.string()?;
                    memory::tree_insert(&mut self.contents.model.names, id, name)?;
                }
                None => {
                    self.indexer.scanner.seek(offset);
                    let name = self.string()?;
                    memory::push(&mut self.undimensioned, (first, name))?;
                }
            }
        }
        Ok(())
    }

    /// A count, and that many things.
    fn list<T>(&mut self, one: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let count = self.count()?;
        memory::collect_results((0..count).map(|_| one(self)))
    }

    fn data(&mut self, kind: DataKind) -> Result<()> {
        let strings = self.list(Self::string)?;
        let reals = self.list(|walk| parse::real(walk.token()?))?;
        let integers = self.list(|walk| parse::integer(walk.token()?))?;

        let [step, components, rows, ref others @ ..] = integers[..] else {
            return Err(Error::damaged(
                "the header lacks the time step, the components or the count",
            ));
        };
        if !(1..=MOST_COMPONENTS).contains(&components) {
            return Err(Error::limit(format_args!(
                "{components} components are not 1 to {MOST_COMPONENTS}"
            )));
        }

        let other_integers = memory::collect_results(others.iter().copied().map(narrow))?;
        let header = DataHeader {
            kind,
            strings,
            reals,
            step: narrow(step)?,
            components: components as usize,
            other_integers,
        };
        self.body(Form::Bulk, |cursor, found| {
            let data = blocks::data(cursor, header, rows)?;
            memory::push(&mut found.data, data)
        })
    }

    fn other(&mut self, name: &str) -> Result<()> {
        let (source, scanner, end) =
            (self.source, &mut self.indexer.scanner, format!("$End{name}"));
        if scanner
            .skip_while(source, |byte| byte == b' ' || byte == b'\t')?
            .is_some_and(|byte| b"\r\n".contains(&byte))
        {
            scanner.line(source)?;
        }
        let mut bytes = Vec::new();
        while scanner.pass_until(source, end.as_bytes(), |passed| {
            memory::extend_from_slice(&mut bytes, passed)
        })? {
            let offset = scanner.offset();
            let line = scanner.line(source)?.unwrap_or_default();
            // The name inside a line of prose does not end the section.
            let rest = line[end.len()..].trim_ascii();
            if rest.is_empty() || (rest[0] == b'$' && text::is_blank(line[end.len()])) {
                scanner.seek(offset);
                let section = OtherSection { name: memory::string(name)?, bytes };
                return memory::push(&mut self.contents.model.others, section);
            }
            scanner.seek(offset + 1);
            memory::push(&mut bytes, b'$')?;
        }
        Err(Error::damaged("the file ends before the section does"))
    }

    /// Gives blocks the groups and partitions of their entities, and old names their dimensions.
    fn connect(&mut self, version: Version) -> Result<()> {
        let Contents { model, elements, .. } = &mut self.contents;
        let entities =
            memory::collect_map(model.entities.iter().map(|entity| (entity.id, entity)))?;
        let ghosts = model.ghost_entities.iter().map(|&[tag, partition]| (tag, partition));
        let ghosts = memory::collect_map(ghosts)?;

        for header in
            elements.iter_mut().map(|block| &mut block.header).filter(|_| version >= Version::V3)
        {
            if let Some(entity) = entities.get(&header.entity) {
                header.physicals = memory::copied(&entity.physicals)?;
                if let Some(parent) = &entity.parent {
                    memory::extend_from_slice(&mut header.partitions, &parent.partitions)?;
                }
            } else if let Some(partition) = ghosts.get(&header.entity.tag) {
                header.partitions = memory::copied(&[partition.saturating_neg()])?;
            }
        }
        if version < Version::V40 {
            let partitions = elements.iter().flat_map(|block| &block.header.partitions);
            model.partitions =
                partitions.map(|partition| partition.unsigned_abs() as usize).max().unwrap_or(0);
        }

        if self.undimensioned.is_empty() {
            return Ok(());
        }
        let mut used = BTreeSet::new();
        for group in elements.iter().flat_map(|block| block.header.groups()) {
            memory::tree_add(&mut used, group)?;
        }

        for (tag, name) in self.undimensioned.drain(..) {
            let ids: Vec<Id> = (0..=3)
                .map(|dimension| Id { dimension, tag })
                .filter(|id| used.contains(id))
                .collect();
            let ids = if ids.is_empty() { vec![Id { dimension: 0, tag }] } else { ids };
            for id in ids {
                memory::tree_insert(&mut model.names, id, memory::string(&name)?)?;
            }
        }
        Ok(())
    }
}

fn place(source: &Source, is_binary: bool, offset: u64, error: Error) -> Error {
    if is_binary { source.at_byte(offset, error) } else { source.at_line(offset, error) }
}

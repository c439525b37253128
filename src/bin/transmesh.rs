//! libMeshb's `transmesh`: copies a GMF file, and can add groups of references.
//!
//! Each keyword goes from a `gmf::Reader` to a `gmf::Writer`, in the encoding that the new name
//! asks for, and the groups follow. Scripts run it and read its output, so the flags and the lines
//! for each keyword are libMeshb's.

use std::collections::BTreeSet;
use std::error::Error;
use std::ffi::OsString;
use std::io::{Write, stdout};
use std::process::ExitCode;

use meshport::gmf::{Header, Keyword, Reader, StringRow, Version, Writer};
use meshport::{Columns, ColumnsMut};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const USAGE: &str = "\
Usage: transmesh SOURCE DESTINATION [OPTION]...

  -v VERSION    1: 32-bit integers and reals, up to 2 GiB
                2: 64-bit reals, up to 2 GiB
                3: as 2, of any size
                4: 64-bit integers too
  -igroup NAME INDEX KEYWORD REFERENCES
                add a group of the listed references: -igroup inflow 1 Triangles 3,5,9-14
  -egroup NAME INDEX KEYWORD REFERENCES
                add a group of all references but the listed ones";

/// A group's references are held in memory.
const MOST_REFERENCES: i64 = 1 << 24;

/// What `-egroup` takes for the largest reference where the keyword has none.
const DEFAULT_LARGEST: i64 = 1024;

/// How many references are read at a time.
const CHUNK_ROWS: usize = 1 << 18;

#[derive(Default)]
struct Options {
    /// `None` keeps that of the source.
    version: Option<Version>,
    groups: Vec<Group>,
}

struct Group {
    name: String,
    index: i64,
    keyword: Keyword,
    references: Vec<i64>,
    /// Whether `references` still lists those that are left out.
    excludes: bool,
}

fn main() -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    meshport::mesh::tool::clean_up_when_interrupted();

    if let Err(error) = run(&arguments) {
        eprintln!("transmesh: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn run(arguments: &[OsString]) -> Result<()> {
    if arguments.is_empty() {
        writeln!(stdout(), "{USAGE}")?;
        return Ok(());
    }

    let [source, destination, options @ ..] = arguments else {
        return Err(USAGE.into());
    };
    if source == destination {
        return Err("the output must not be the input".into());
    }

    let options = parse_options(options)?;
    transcribe(source, destination, options)
}

fn transcribe(source: &OsString, destination: &OsString, mut options: Options) -> Result<()> {
    let reader = Reader::open(source)?;
    let version = options.version.unwrap_or(reader.version());

    let mut writer = Writer::create(destination, version, reader.dimension())?;
    if let Some(bits) = reader.precision() {
        writer.set_precision(bits)?;
    }
    copy_keywords(&reader, &mut writer)?;

    for group in &mut options.groups {
        if group.excludes {
            group.invert(&reader)?;
        }
    }
    if !options.groups.is_empty() {
        write_groups(&mut writer, &options.groups)?;
    }

    for what in reader.skipped() {
        eprintln!("transmesh: left out {what}");
    }
    writer.finish()?;
    Ok(())
}

/// Copies in the order of the keywords' codes, whatever that of the source.
fn copy_keywords(reader: &Reader, writer: &mut Writer) -> Result<()> {
    for keyword in Keyword::all() {
        let count = reader.count(keyword);
        if keyword == Keyword::End || count == 0 {
            continue;
        }

        // A reader that has gone away is no reason to lose the file.
        let _ = writeln!(stdout(), "Parsing {keyword} : {count} item");

        // The precision was set before any real was written.
        if keyword != Keyword::FloatingPointPrecision {
            writer.copy(reader, keyword)?;
        }
    }
    Ok(())
}

fn parse_options(arguments: &[OsString]) -> Result<Options> {
    let mut options = Options::default();
    let mut words = arguments.iter().map(|word| word.to_string_lossy().into_owned());

    while let Some(option) = words.next() {
        let mut next_value = || -> Result<String> {
            words.next().ok_or_else(|| format!("{option} lacks a value").into())
        };

        match option.as_str() {
            "-v" => options.version = Some(parse_version(&next_value()?)?),
            "-igroup" | "-egroup" => {
                let name = next_value()?;
                let index = parse_number(&next_value()?)?;
                let keyword = parse_keyword(&next_value()?)?;
                let references = parse_references(&next_value()?)?;
                let excludes = option == "-egroup";
                options.groups.push(Group { name, index, keyword, references, excludes });
            }
            _ => eprintln!("transmesh: ignored the unknown option {option}"),
        }
    }
    Ok(options)
}

fn parse_number(text: &str) -> Result<i64> {
    text.parse().map_err(|_| format!("{text:?} is not a whole number").into())
}

fn parse_version(text: &str) -> Result<Version> {
    let number = parse_number(text)?;
    Version::from_number(number).ok_or_else(|| "the version must be 1 to 4".into())
}

fn parse_keyword(name: &str) -> Result<Keyword> {
    Keyword::from_name(name).ok_or_else(|| format!("{name} is not a keyword").into())
}

/// Numbers and ranges, such as `3,5,9-14`.
fn parse_references(text: &str) -> Result<Vec<i64>> {
    let mut references = Vec::new();
    for part in text.split(',') {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        let first = parse_number(first)?;
        let last = parse_number(last)?;

        check_size(last.saturating_sub(first))?;
        references.extend(first..=last);
    }
    Ok(references)
}

fn check_size(references: i64) -> Result<()> {
    if references > MOST_REFERENCES {
        return Err(format!("a group cannot hold more than {MOST_REFERENCES} references").into());
    }
    Ok(())
}

impl Group {
    /// Lists all other references from 1 to the largest in use, since a file can only list members.
    fn invert(&mut self, reader: &Reader) -> Result<()> {
        let largest = largest_reference(reader, self.keyword)?.unwrap_or(DEFAULT_LARGEST);
        check_size(largest)?;

        let excluded: BTreeSet<i64> = self.references.drain(..).collect();
        self.references.extend((1..=largest).filter(|reference| !excluded.contains(reference)));
        self.excludes = false;
        Ok(())
    }
}

/// `None` if no line of the keyword has a reference above 0.
fn largest_reference(reader: &Reader, keyword: Keyword) -> Result<Option<i64>> {
    let Some(section) = reader.section(keyword) else {
        return Ok(None);
    };
    if !keyword.has_reference() {
        return Ok(None);
    }
    let rows = section.header().rows;

    let mut largest = 0;
    for first in (0..rows).step_by(CHUNK_ROWS) {
        let chunk_rows = (rows - first).min(CHUNK_ROWS as u64) as usize;
        let mut references = vec![0; chunk_rows];

        // The reference is a line's last column.
        let target = ColumnsMut::new().skip(section.width() - 1).with(&mut references, 1);
        reader.read(keyword, first, target)?;
        largest = references.into_iter().fold(largest, i64::max);
    }

    Ok(if largest > 0 { Some(largest) } else { None })
}

fn write_groups(writer: &mut Writer, groups: &[Group]) -> Result<()> {
    // One keyword has a line for each group, with its name.
    writer.begin(Header::new(Keyword::IRefGroups, groups.len() as u64))?;
    for group in groups {
        let integers = vec![group.index, group.keyword as i64, group.references.len() as i64];
        let bytes = group.name.clone().into_bytes();
        writer.append_string(&StringRow { integers, bytes })?;
    }

    // The other has a line for each reference of each group.
    let mut members = Vec::new();
    for group in groups {
        for &reference in &group.references {
            members.push([group.keyword as i64, reference, group.index]);
        }
    }
    writer.begin(Header::new(Keyword::DRefGroups, members.len() as u64))?;
    writer.append_lines(Columns::new().with(members.as_flattened(), 3))?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::parse_references;

    #[test]
    fn a_range_includes_both_of_its_ends() {
        assert_eq!(parse_references("3,5,9-11").unwrap(), [3, 5, 9, 10, 11]);
    }

    #[test]
    fn a_bad_list_is_refused() {
        let refusal = |text| parse_references(text).unwrap_err().to_string();

        assert_eq!(refusal("3,,5"), r#""" is not a whole number"#);
        assert_eq!(refusal("1-99999999"), "a group cannot hold more than 16777216 references");
    }
}

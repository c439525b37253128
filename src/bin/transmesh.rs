//! libMeshb's `transmesh`: copies a GMF file, and can add groups of references. Scripts read
//! its output, so the flags and the lines for each keyword are libMeshb's.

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

struct Group {
    name: String,
    index: i64,
    keyword: Keyword,
    references: Vec<i64>,
    excludes: bool,
}

fn main() -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    let outcome = match &arguments[..] {
        [] => writeln!(stdout(), "{USAGE}").map_err(Into::into),
        [_] => Err(USAGE.into()),
        [source, destination, ..] if source == destination => {
            Err("the output must not be the input".into())
        }
        [source, destination, options @ ..] => run(source, destination, options),
    };
    outcome
        .inspect_err(|error| eprintln!("transmesh: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn run(source: &OsString, destination: &OsString, options: &[OsString]) -> Result<()> {
    let (version, mut groups) = parse(options)?;
    let reader = Reader::open(source)?;
    let mut writer =
        Writer::create(destination, version.unwrap_or(reader.version()), reader.dimension())?;
    if let Some(bits) = reader.precision() {
        writer.set_precision(bits)?;
    }
    for keyword in
        Keyword::all().filter(|&keyword| keyword != Keyword::End && reader.count(keyword) > 0)
    {
        // A reader that has gone away is no reason to lose the file.
        let _ = writeln!(stdout(), "Parsing {keyword} : {} item", reader.count(keyword));
        if keyword != Keyword::FloatingPointPrecision {
            writer.copy(&reader, keyword)?;
        }
    }
    for group in groups.iter_mut().filter(|group| group.excludes) {
        let excluded: BTreeSet<i64> = group.references.drain(..).collect();
        group.references.extend(
            (1..=largest_reference(&reader, group.keyword)?)
                .filter(|reference| !excluded.contains(reference)),
        );
    }
    if !groups.is_empty() {
        write_groups(&mut writer, &groups)?;
    }
    reader.skipped().iter().for_each(|what| eprintln!("transmesh: left out {what}"));
    Ok(writer.finish()?)
}

fn parse(options: &[OsString]) -> Result<(Option<Version>, Vec<Group>)> {
    let (mut version, mut groups) = (None, Vec::new());
    let mut words = options.iter().map(|word| word.to_string_lossy().into_owned());
    while let Some(option) = words.next() {
        let mut value = || words.next().ok_or_else(|| format!("{option} lacks a value"));
        match option.as_str() {
            "-v" => {
                version = Some(
                    Version::from_number(number(&value()?)?).ok_or("the version must be 1 to 4")?,
                )
            }
            "-igroup" | "-egroup" => groups.push(Group {
                name: value()?,
                index: number(&value()?)?,
                keyword: value().and_then(|name| {
                    Keyword::from_name(&name).ok_or(format!("{name} is not a keyword"))
                })?,
                references: list(&value()?)?,
                excludes: option == "-egroup",
            }),
            _ => eprintln!("transmesh: ignored the unknown option {option}"),
        }
    }
    Ok((version, groups))
}

fn number(text: &str) -> Result<i64> {
    Ok(text.parse().map_err(|_| format!("{text:?} is not a whole number"))?)
}

/// `3,5,9-14`
fn list(text: &str) -> Result<Vec<i64>> {
    let mut references = Vec::new();
    for part in text.split(',') {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        let (first, last) = (number(first)?, number(last)?);
        check_size(last.saturating_sub(first))?;
        references.extend(first..=last);
    }
    Ok(references)
}

fn check_size(references: i64) -> Result<i64> {
    let too_many = || format!("a group cannot hold more than {MOST_REFERENCES} references").into();
    (references <= MOST_REFERENCES).then_some(references).ok_or_else(too_many)
}

fn largest_reference(reader: &Reader, keyword: Keyword) -> Result<i64> {
    const STEP: usize = 1 << 18;
    let section = reader.section(keyword).filter(|_| keyword.has_reference());
    let (rows, width) = section.map_or((0, 1), |section| (section.header().rows, section.width()));
    let mut largest = 0;
    for first in (0..rows).step_by(STEP) {
        let mut references = vec![0; (rows - first).min(STEP as u64) as usize];
        reader.read(keyword, first, ColumnsMut::new().skip(width - 1).with(&mut references, 1))?;
        largest = references.into_iter().fold(largest, i64::max);
    }
    check_size(if largest == 0 { DEFAULT_LARGEST } else { largest })
}

fn write_groups(writer: &mut Writer, groups: &[Group]) -> Result<()> {
    writer.begin(Header::new(Keyword::IRefGroups, groups.len() as u64))?;
    let mut members = Vec::new();
    for Group { name, index, keyword, references, .. } in groups {
        let integers = vec![*index, *keyword as i64, references.len() as i64];
        writer.append_string(&StringRow { integers, bytes: name.clone().into_bytes() })?;
        members
            .extend(references.iter().flat_map(|&reference| [*keyword as i64, reference, *index]));
    }
    writer.begin(Header::new(Keyword::DRefGroups, members.len() as u64 / 3))?;
    Ok(writer.append_lines(Columns::new().with(&members, 3))?)
}

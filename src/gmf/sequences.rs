//! What a `Writer` has finished, a `Reader` opens: random sequences of calls, sensible or not.

use std::collections::BTreeMap;
use std::path::Path;

use super::header::Column;
use super::{Field, Header, HighOrder, Keyword, Reader, StringRow, Version, Writer};
use crate::error::{Error, Result};
use crate::io::Source;
use crate::rows::Columns;

const SEQUENCES: u64 = 5000;

/// The keywords with a rule of their own, which chance alone would seldom bring together.
const PECULIAR: &[Keyword] = &[
    Keyword::Vertices,
    Keyword::Triangles,
    Keyword::Corners,
    Keyword::Comments,
    Keyword::ReferenceStrings,
    Keyword::IRefGroups,
    Keyword::SolAtVertices,
    Keyword::HOSolAtTrianglesP2,
    Keyword::PolyhedraHeaders,
    Keyword::Polygons,
    Keyword::ByteFlow,
    Keyword::FloatingPointPrecision,
    Keyword::ExtraVerticesAtEdges,
    Keyword::SubDomainFromGeom,
    Keyword::Dimension,
    Keyword::VersionFormatted,
    Keyword::Reserved4,
    Keyword::Time,
    Keyword::End,
];

const STRINGS: &[&str] = &[
    "",
    " ",
    "wing",
    "End",
    "Triangles",
    "Vertices 9",
    "a\nEdges\n2",
    "# Corners",
    "7",
    "1 2 3",
    "say \"it",
    "hVertices",
    "corners",
    "#= End",
    "\0Edges",
    "é\r",
];

const INTEGERS: &[i64] = &[0, 1, 2, 3, -1, 32, 54, 64, i32::MAX as i64];
const REALS: &[f64] = &[0.0, -0.0, 0.1, -3.0, 1e30, 5e-324, f64::INFINITY, f64::NAN];

struct Dice(u64);

impl Dice {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % limit
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

fn random_header(dice: &mut Dice) -> Header {
    let any = Keyword::at(dice.below(Keyword::COUNT));
    let keyword = if dice.below(3) == 0 { any } else { dice.pick(PECULIAR) };

    let kinds = [Field::Scalar, Field::Vector, Field::SymmetricMatrix, Field::Matrix];
    let fields: Vec<Field> = (0..dice.below(3)).map(|_| dice.pick(&kinds)).collect();
    let degree = dice.pick(&[0, 1, 2, 2, 2, u32::MAX]);
    let nodes = dice.pick(&[0, 1, 3, 6, 6, 200_000]);

    let header = Header::new(keyword, dice.below(4) as u64);
    header.with_fields(&fields).with_high_order(HighOrder { degree, nodes })
}

/// What a sequence has done.
#[derive(Default)]
struct Record {
    log: String,
    /// The last count of each keyword up to the first `End`.
    counts: BTreeMap<Keyword, u64>,
}

impl Record {
    fn begin(&mut self, keyword: Keyword, count: u64) {
        self.log += &format!("{keyword} {count}\n");
        if !self.counts.contains_key(&Keyword::End) {
            self.counts.insert(keyword, count);
        } else {
            self.counts.retain(|&other, _| other != keyword || other == Keyword::End);
        }
    }
}

/// Begins a keyword, and gives it about as many rows as it announces.
fn write_keyword(writer: &mut Writer, dice: &mut Dice, record: &mut Record) -> Result<()> {
    let header = random_header(dice);
    let rows = dice.pick(&[header.rows, header.rows, header.rows, header.rows + 2, 0]);
    record.begin(header.keyword, header.rows);
    record.log += &format!("  {:?} {:?}, {rows} rows\n", header.fields, header.high_order);
    writer.begin(header.clone())?;

    let columns: Vec<Column> = header.columns(writer.dimension()).collect();
    for _ in 0..rows {
        if header.keyword.has_string() {
            let integers = (1..columns.len()).map(|_| dice.pick(INTEGERS)).collect();
            let row = StringRow { integers, bytes: dice.pick(STRINGS).into() };
            record.log += &format!("  {:?}\n", row.text());
            writer.append_string(&row)?;
            continue;
        }

        let mut value = |column: &Column| match column {
            Column::Real => dice.pick(REALS),
            _ => dice.pick(INTEGERS) as f64,
        };
        let values: Vec<f64> = columns.iter().map(&mut value).collect();
        if !values.is_empty() {
            writer.append(Columns::new().with(&values, values.len()))?;
        }
    }
    Ok(())
}

fn write(path: &Path, dice: &mut Dice, record: &mut Record) -> Result<()> {
    let version = dice.pick(&[Version::V1, Version::V2, Version::V3, Version::V4]);
    let mut writer = Writer::create(path, version, dice.pick(&[2, 3]))?;
    record.log += &format!("{version:?}\n");

    for _ in 0..dice.below(6) {
        match dice.below(12) {
            0 => {
                record.begin(Keyword::FloatingPointPrecision, 1);
                writer.set_precision(dice.pick(&[32, 64]))?;
            }
            1 => {
                let bytes = dice.pick(STRINGS).as_bytes();
                record.begin(Keyword::ByteFlow, bytes.len().div_ceil(4) as u64);
                writer.write_byte_flow(bytes)?;
            }
            _ => write_keyword(&mut writer, dice, record)?,
        }
    }
    writer.finish()
}

/// Fails unless the file opens in both ways, and has the rows of each keyword with a count.
fn read(path: &Path, record: &Record) -> Result<()> {
    Reader::whole(Source::open(path)?, None)?;
    let reader = Reader::open(path)?;

    for (&keyword, &count) in record.counts.iter().filter(|(keyword, _)| keyword.has_count()) {
        let section = reader.require(keyword)?;
        if section.header.rows != count {
            return Err(Error::damaged(format_args!("{keyword} has another count than {count}")));
        }
        reader.check_range(section, 0, count)?;
    }
    Ok(())
}

#[test]
fn every_finished_file_opens() {
    let folder = tempfile::tempdir().unwrap();
    let mut finished = 0;
    let mut refusals = Vec::new();

    for seed in 0..SEQUENCES {
        let mut dice = Dice(seed);
        let path = folder.path().join(dice.pick(&["case.mesh", "case.meshb"]));
        let mut record = Record::default();
        if write(&path, &mut dice, &mut record).is_err() {
            continue;
        }

        finished += 1;
        if let Err(error) = read(&path, &record) {
            refusals.push(format!("seed {seed}: {error}\n{}", record.log));
        }
    }

    // The shortest sequence shows a fault best.
    refusals.sort_by_key(String::len);
    assert!(refusals.is_empty(), "{} refusals\n{}", refusals.len(), refusals.join("\n"));
    assert!(finished > SEQUENCES / 2, "only {finished} files were finished");
}

#[test]
fn more_strings_than_a_reader_takes_are_not_begun() {
    let folder = tempfile::tempdir().unwrap();
    let mut writer = Writer::create(folder.path().join("case.mesh"), Version::V2, 3).unwrap();

    let refusal = writer.begin(Header::new(Keyword::Comments, 1 << 21)).unwrap_err();
    assert!(refusal.to_string().contains("over the limit"));
}

#[test]
fn the_longest_line_that_is_written_is_read() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("case.mesh");
    let write = |length: usize| {
        let mut writer = Writer::create(&path, Version::V2, 3)?;
        writer.begin(Header::new(Keyword::Comments, 1))?;
        writer.append_string(&StringRow { integers: Vec::new(), bytes: vec![b'x'; length] })?;
        writer.finish()
    };

    let longest = (1 << 20) - 1;
    write(longest).unwrap();
    assert!(write(longest + 1).is_err());

    let comments = Reader::open(&path).unwrap().strings(Keyword::Comments).unwrap();
    assert_eq!(comments[0].bytes.len(), longest);
}

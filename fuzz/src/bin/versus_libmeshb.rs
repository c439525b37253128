//! Lays out a valid GMF file, and compares what our line calls and libMeshb's read from it.
//! `LIBMESHB` names libMeshb's shared library.

#![no_main]

use std::ffi::{CString, c_char, c_int};
use std::sync::LazyLock;

use libfuzzer_sys::arbitrary::{Result, Unstructured};
use libloading::Library;
use meshport::gmf::Keyword::{self, *};

/// Each keyword with its columns: `i` an integer, `r` a real, `d` a real for each dimension.
const KEYWORDS: [(Keyword, &str); 8] = [
    (Vertices, "di"),
    (Edges, "iii"),
    (Tetrahedra, "iiiii"),
    (TrianglesP2, "iiiiiii"),
    (Corners, "i"),
    (Normals, "d"),
    (VerticesOnGeometricEdges, "iirr"),
    (SolAtVertices, ""),
];

struct Calls {
    open: unsafe extern "C" fn(*const c_char, c_int, ...) -> i64,
    go_to: unsafe extern "C" fn(i64, c_int) -> c_int,
    line: unsafe extern "C" fn(i64, c_int, ...) -> c_int,
    close: unsafe extern "C" fn(i64) -> c_int,
}

unsafe extern "C" {
    fn GmfOpenMesh(path: *const c_char, mode: c_int, ...) -> i64;
    fn GmfGotoKwd(handle: i64, keyword: c_int) -> c_int;
    fn GmfGetLin(handle: i64, keyword: c_int, ...) -> c_int;
    fn GmfCloseMesh(handle: i64) -> c_int;
}

const OURS: Calls =
    Calls { open: GmfOpenMesh, go_to: GmfGotoKwd, line: GmfGetLin, close: GmfCloseMesh };

// SAFETY: these are libMeshb's prototypes, and the library is never unloaded.
static THEIRS: LazyLock<Calls> = LazyLock::new(|| unsafe {
    let library = Box::leak(Box::new(Library::new(std::env::var("LIBMESHB").unwrap()).unwrap()));
    Calls {
        open: *library.get(b"GmfOpenMesh").unwrap(),
        go_to: *library.get(b"GmfGotoKwd").unwrap(),
        line: *library.get(b"GmfGetLin").unwrap(),
        close: *library.get(b"GmfCloseMesh").unwrap(),
    }
});

impl Calls {
    /// The bits of every line.
    fn read(&self, path: &CString, tables: &[(Keyword, i64)]) -> Vec<[u64; 32]> {
        let (mut version, mut dimension, mut lines) = (0, 0, Vec::new());
        // SAFETY: a line has at most 7 columns, or is one array of at most 27 reals.
        unsafe {
            let file = (self.open)(path.as_ptr(), 1, &mut version, &mut dimension);
            for &(keyword, rows) in tables {
                assert!(file != 0 && (self.go_to)(file, keyword as c_int) == 1);
                for _ in 0..rows {
                    let line = lines.push_mut([0; 32]).as_mut_ptr();
                    let [a, b, c, d, e, f, g] = std::array::from_fn(|at| line.add(at));
                    assert_eq!((self.line)(file, keyword as c_int, a, b, c, d, e, f, g), 1);
                }
            }
            (self.close)(file);
        }
        lines
    }
}

struct Generator<'a> {
    choices: Unstructured<'a>,
    bytes: Vec<u8>,
    version: i64,
    is_text: bool,
    is_swapped: bool,
    /// Where the last keyword keeps the offset of the next.
    link: Option<usize>,
}

impl Generator<'_> {
    fn word(&mut self, word: impl ToString) -> Result<()> {
        let blank = self.choices.choose(&[" ", "\n", "\t", "\r\n", " \n\n "])?;
        self.bytes.extend([word.to_string().as_bytes(), blank.as_bytes()].concat());
        Ok(())
    }

    fn packed(&self, value: i64, size: usize) -> Vec<u8> {
        match self.is_swapped {
            true => value.to_be_bytes()[8 - size..].to_vec(),
            false => value.to_le_bytes()[..size].to_vec(),
        }
    }

    fn integer(&mut self, value: i64, size: usize) -> Result<()> {
        if self.is_text {
            return self.word(value);
        }
        self.bytes.extend(self.packed(value, size));
        Ok(())
    }

    fn keyword(&mut self, keyword: Keyword) -> Result<()> {
        if self.is_text {
            return self.word(format!("\n{keyword}"));
        }
        let (size, start) = (if self.version < 3 { 4 } else { 8 }, self.bytes.len());
        if let Some(link) = self.link.replace(start + 4) {
            self.bytes.splice(link..link + size, self.packed(start as i64, size));
        }
        self.integer(keyword as i64, 4).and(self.integer(0, size))
    }

    fn real(&mut self) -> Result<()> {
        let (size, reach) = if self.version == 1 { (4, 18) } else { (8, 288) };
        let (whole, fraction, exponent): (u64, u64, _) = (
            self.choices.arbitrary::<u64>()? >> self.choices.int_in_range(0..=63)?,
            self.choices.arbitrary()?,
            self.choices.int_in_range(-reach - 50..=reach)?,
        );
        let sign = self.choices.choose(&["", "-", "+"])?;
        match self.choices.int_in_range(0..=4)? {
            _ if !self.is_text => self.integer(fraction as i64, size),
            0 => self.word(format!("{sign}{whole}")),
            1 => self.word(format!("{sign}{whole}.{fraction}")),
            2 => self.word(format!("{sign}.{fraction:020}E{exponent:+}")),
            3 => self.word(format!("{sign}{whole}.")),
            _ => self.word(format!("{sign}{whole}.{fraction}e{exponent}")),
        }
    }

    /// Writes a keyword, and returns its number of rows.
    fn table(&mut self, keyword: Keyword, columns: &str, dimension: usize) -> Result<i64> {
        let (rows, size) = (self.choices.int_in_range(1..=40)?, 4 << (self.version / 4));
        self.keyword(keyword).and(self.integer(rows, size))?;
        let mut columns = columns.replace('d', &"r".repeat(dimension));
        if keyword.is_solution() {
            let fields = self.choices.int_in_range(1..=3)?;
            self.integer(fields, 4)?;
            for _ in 0..fields {
                let field = self.choices.int_in_range(0..=3)?;
                let widths = [1, dimension, 3 * dimension - 3, dimension * dimension];
                columns += &"r".repeat(widths[field]);
                self.integer(field as i64 + 1, 4)?;
            }
        }
        for column in columns.repeat(rows as usize).chars() {
            let shift = self.choices.int_in_range(64 - 8 * size..=63)?;
            let value = self.choices.arbitrary::<i64>()? >> shift;
            if column == 'r' { self.real()? } else { self.integer(value, size)? }
        }
        Ok(rows)
    }
}

fn compare(mut choices: Unstructured<'_>) -> Result<()> {
    let (version, dimension) = (choices.int_in_range(1..=4)?, choices.int_in_range(2..=3)?);
    let (is_text, is_swapped, present): (bool, bool, u8) = choices.arbitrary()?;
    let mut file = Generator { choices, bytes: vec![], version, is_text, is_swapped, link: None };
    if is_text {
        file.word("MeshVersionFormatted")?
    } else {
        file.integer(1, 4)?
    }
    file.integer(version, 4).and(file.keyword(Dimension)).and(file.integer(dimension, 4))?;
    let mut tables = Vec::new();
    for (at, (keyword, columns)) in KEYWORDS.into_iter().enumerate() {
        if present >> at & 1 == 1 {
            tables.push((keyword, file.table(keyword, columns, dimension as usize)?));
        }
    }
    file.keyword(End)?;
    let path = meshport_fuzz::saved(if is_text { "mesh" } else { "meshb" }, &file.bytes);
    let path = CString::new(path.into_os_string().into_encoded_bytes()).unwrap();
    assert_eq!(OURS.read(&path, &tables), THEIRS.read(&path, &tables), "{path:?}");
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| compare(Unstructured::new(bytes)).unwrap());

//! libMeshb's `mshinfo`: summarises a mesh and the solution of the same name.
//!
//! The one name given stands for both files, which `gmf::Reader` opens. Scripts read the summary,
//! so that is libMeshb's to the letter, with its grammar and its blanks.

use std::io::{Write, stdout};
use std::process::ExitCode;

use meshport::gmf::{Field, Header, Keyword, Reader};
use meshport::{ErrorKind, Result, Shape};

const HIGHEST_ORDER: usize = 4;

/// A line of the summary, which each order has anew.
struct Line {
    /// Each shape with its abbreviation.
    shapes: &'static [(Shape, &'static str)],
    ends_with_ridges: bool,
}

const LINES: [Line; 2] = [
    Line {
        shapes: &[(Shape::Tetrahedron, "tet"), (Shape::Triangle, "tri"), (Shape::Line, "edg")],
        ends_with_ridges: true,
    },
    Line {
        shapes: &[
            (Shape::Hexahedron, "hex"),
            (Shape::Prism, "pri"),
            (Shape::Pyramid, "pyr"),
            (Shape::Quadrilateral, "qua"),
        ],
        ends_with_ridges: false,
    },
];

struct Request {
    name: String,
    checks: bool,
}

fn main() -> ExitCode {
    let mut summary = String::new();
    let status = run(&mut summary).unwrap_or_else(|error| {
        eprintln!("mshinfo: {error}");
        ExitCode::FAILURE
    });

    // What was learnt before a failure is printed too. A closed pipe is not the files' fault.
    let _ = stdout().write_all(summary.as_bytes());
    status
}

fn parse_arguments() -> Option<Request> {
    let mut arguments = std::env::args_os().skip(1);
    let name = arguments.next()?.to_string_lossy().into_owned();
    let checks = arguments.any(|flag| flag == "-check");

    Some(Request { name, checks })
}

fn run(summary: &mut String) -> Result<ExitCode> {
    let Some(Request { name, checks }) = parse_arguments() else {
        *summary += " USAGE : mshinfo name [-check]\n";
        return Ok(ExitCode::FAILURE);
    };
    let candidates = Candidates::for_name(&name);

    let mesh = open_first(&candidates.meshes)?;
    if let Some(mesh) = &mesh {
        *summary += &describe_mesh(mesh);
    }

    let solution = open_first(&candidates.solutions)?;
    if let Some(solution) = &solution {
        *summary += &describe_solution(solution)?;
    }

    if mesh.is_none() && solution.is_none() {
        *summary += &format!("cannot open mesh/solution file {name}\n");
        return Ok(ExitCode::FAILURE);
    }
    if checks {
        return Ok(check(mesh.iter().chain(&solution)));
    }
    Ok(ExitCode::SUCCESS)
}

/// The files that a name may stand for, in the order in which they are tried.
struct Candidates {
    meshes: Vec<String>,
    solutions: Vec<String>,
}

impl Candidates {
    fn for_name(name: &str) -> Self {
        if stem(name, ".sol").is_some() {
            let solutions = vec![name.to_owned(), format!("{name}b")];
            return Self { meshes: Vec::new(), solutions };
        }

        let solutions_of = |stem: &str| vec![format!("{stem}.sol"), format!("{stem}.solb")];
        if let Some(stem) = stem(name, ".mesh") {
            return Self { meshes: vec![name.to_owned()], solutions: solutions_of(stem) };
        }

        let meshes = vec![format!("{name}.meshb"), format!("{name}.mesh")];
        Self { meshes, solutions: solutions_of(name) }
    }
}

/// What comes before an extension. More may follow it, as in `.meshb`, but a folder's name does
/// not count.
fn stem<'a>(name: &'a str, extension: &str) -> Option<&'a str> {
    let file_start = name.rfind('/').map_or(0, |slash| slash + 1);
    let length = name[file_start..].rfind(extension)?;

    Some(&name[..file_start + length])
}

/// The first of these files that exists. One that is damaged is an error, not a reason to go on.
fn open_first(names: &[String]) -> Result<Option<Reader>> {
    for name in names {
        match Reader::open(name) {
            Ok(reader) => return Ok(Some(reader)),
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) => return Err(error),
        }
    }
    Ok(None)
}

fn check<'a>(files: impl Iterator<Item = &'a Reader>) -> ExitCode {
    let mut status = ExitCode::SUCCESS;
    for file in files {
        for fault in file.check(&|_| {}) {
            eprintln!("mshinfo: {fault}");
            status = ExitCode::FAILURE;
        }
    }
    status
}

fn describe_mesh(mesh: &Reader) -> String {
    let version = mesh.version() as i32;
    let dimension = mesh.dimension();
    let vertices = mesh.count(Keyword::Vertices);
    let corners = mesh.count(Keyword::Corners);

    let mut text = format!(
        "Mesh informations :\n\
         version = {version}; dim = {dimension}; nbv = {vertices}; (nbc = {corners})\n"
    );
    for order in 1..=HIGHEST_ORDER {
        let counts: String = LINES.iter().map(|line| line.counts(mesh, order)).collect();
        if !counts.is_empty() {
            text += &format!("P{order}/Q{order} elements :\n{counts}");
        }

        let orderings: String = LINES.iter().map(|line| line.orderings(mesh, order)).collect();
        if !orderings.is_empty() {
            text += &format!("P{order}/Q{order} ordering :\n{orderings}");
        }
    }
    text
}

/// A kind of element, and what the summary calls it.
struct Entry {
    keyword: Keyword,
    label: String,
}

impl Line {
    /// Those of its shapes for which GMF has a keyword at this order.
    fn entries(&self, order: usize) -> Vec<Entry> {
        let mut entries = Vec::new();
        for &(shape, abbreviation) in self.shapes {
            if let Some(keyword) = Keyword::from_element(shape, order) {
                entries.push(Entry { keyword, label: label(shape, abbreviation, order) });
            }
        }
        entries
    }

    /// The count of each shape, zeros included; nothing if all are zero.
    fn counts(&self, mesh: &Reader, order: usize) -> String {
        let entries = self.entries(order);
        if entries.iter().all(|entry| mesh.count(entry.keyword) == 0) {
            return String::new();
        }

        let mut parts = Vec::new();
        for Entry { keyword, label } in entries {
            parts.push(format!("nb{label} = {}", mesh.count(keyword)));
        }
        if self.ends_with_ridges {
            parts.push(format!("(nbrdg = {})", mesh.count(Keyword::Ridges)));
        }
        parts.join("; ") + "\n"
    }

    /// The shapes whose order of nodes the mesh states; nothing if there is none.
    fn orderings(&self, mesh: &Reader, order: usize) -> String {
        let mut text = String::new();
        for Entry { keyword, label } in self.entries(order) {
            if keyword.ordering().is_some_and(|table| mesh.count(table) > 0) {
                text += &format!("{label} ");
            }
        }

        if !text.is_empty() {
            text.push('\n');
        }
        text
    }
}

/// Such as `tet`, `tetP2` or `hexQ2`.
fn label(shape: Shape, abbreviation: &str, order: usize) -> String {
    if order == 1 {
        return abbreviation.to_owned();
    }

    let is_tensor_product = matches!(shape, Shape::Hexahedron | Shape::Quadrilateral);
    let family = if is_tensor_product { 'Q' } else { 'P' };
    format!("{abbreviation}{family}{order}")
}

fn describe_solution(solution: &Reader) -> Result<String> {
    let dimension = solution.dimension();
    let iterations = single_value(solution, Keyword::Iterations)?;
    let time = six_digits(single_value(solution, Keyword::Time)?);

    let mut text =
        format!("Solution informations :\ndim = {dimension}; ite = {iterations}; time = {time}\n");
    for section in Keyword::all().filter_map(|keyword| solution.section(keyword)) {
        let header = section.header();
        if header.keyword.is_solution() && header.rows > 0 {
            text += &describe_fields(header);
        }
    }
    Ok(text)
}

/// The first value of a keyword; 0 if the file has none.
fn single_value(solution: &Reader, keyword: Keyword) -> Result<f64> {
    if solution.count(keyword) == 0 {
        return Ok(0.0);
    }

    let table = solution.table::<f64>(keyword)?;
    Ok(table.values.first().copied().unwrap_or(0.0))
}

fn describe_fields(header: &Header) -> String {
    let mut text = format!("{} = {}\n", header.keyword, header.rows);

    let degree = header.high_order.degree;
    let nodes = header.high_order.nodes;
    if degree != 1 && nodes != 0 {
        text += &format!("deg = {degree}; nbnod = {nodes}\n");
    }

    let types: String = header.fields.iter().map(|&field| type_name(field)).collect();
    text + &format!("type = [{types}]\n")
}

fn type_name(field: Field) -> &'static str {
    match field {
        Field::Scalar => " scalar ",
        Field::Vector => " vector ",
        Field::SymmetricMatrix => " metric ",
        Field::Matrix => " matrix ",
    }
}

/// As C's `%g`.
fn six_digits(value: f64) -> String {
    // The form depends on the exponent after rounding. Infinities and NaN have none.
    let scientific = format!("{value:.5e}");
    let Some((mantissa, exponent)) = scientific.split_once('e') else {
        return scientific.to_lowercase();
    };
    let exponent: i32 = exponent.parse().unwrap_or(0);

    // Parsing the rounded digits, and printing them again, drops their trailing zeros.
    let trimmed = |digits: &str| digits.parse::<f64>().unwrap_or(value);
    if (-4..6).contains(&exponent) {
        return trimmed(&scientific).to_string();
    }
    format!("{}e{exponent:+03}", trimmed(mantissa))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_printed_as_c_would() {
        assert_eq!(six_digits(0.0), "0");
        assert_eq!(six_digits(1.0 / 3.0), "0.333333");
        assert_eq!(six_digits(0.0001), "0.0001");
        assert_eq!(six_digits(-0.000_025), "-2.5e-05");
        assert_eq!(six_digits(999_999.0), "999999");
        assert_eq!(six_digits(999_999.9), "1e+06");
        assert_eq!(six_digits(f64::NAN), "nan");
    }

    #[test]
    fn only_the_file_s_own_name_has_an_extension() {
        let binary = Candidates::for_name("run.sol/wing.meshb");
        assert_eq!(binary.meshes, ["run.sol/wing.meshb"]);
        assert_eq!(binary.solutions, ["run.sol/wing.sol", "run.sol/wing.solb"]);

        assert_eq!(Candidates::for_name("wing").meshes, ["wing.meshb", "wing.mesh"]);
        assert!(Candidates::for_name("wing.sol").meshes.is_empty());
    }
}

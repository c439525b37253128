//! libMeshb's `mshinfo`: summarises a mesh and the solution of the same name. Scripts read its
//! output, so that is libMeshb's to the letter.

use std::io::{Write, stdout};
use std::process::ExitCode;

use meshport::gmf::{Field, Keyword, Reader};
use meshport::{ErrorKind, Result, Shape};

/// The shapes on each of the two lines of an order.
const LINES: [&[(Shape, &str)]; 2] = [
    &[(Shape::Tetrahedron, "tet"), (Shape::Triangle, "tri"), (Shape::Line, "edg")],
    &[
        (Shape::Hexahedron, "hex"),
        (Shape::Prism, "pri"),
        (Shape::Pyramid, "pyr"),
        (Shape::Quadrilateral, "qua"),
    ],
];

fn main() -> ExitCode {
    let arguments: Vec<String> =
        std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()).collect();
    let mut text = String::new();
    let succeeded = match arguments.first() {
        None => {
            text += " USAGE : mshinfo name [-check]\n";
            false
        }
        Some(name) => {
            let outcome =
                describe(name, arguments[1..].iter().any(|flag| flag == "-check"), &mut text);
            outcome.inspect_err(|error| eprintln!("mshinfo: {error}")).unwrap_or(false)
        }
    };
    let _ = stdout().write_all(text.as_bytes());
    if succeeded { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn describe(name: &str, checks: bool, text: &mut String) -> Result<bool> {
    let folder = name.rfind('/').map_or(0, |at| at + 1);
    let find = |extension| name[folder..].rfind(extension).map(|at| &name[..folder + at]);
    let (meshes, solutions) = match (find(".sol"), find(".mesh")) {
        (Some(_), _) => (vec![], vec![name.to_owned(), format!("{name}b")]),
        (None, Some(stem)) => {
            (vec![name.to_owned()], vec![format!("{stem}.sol"), format!("{stem}.solb")])
        }
        (None, None) => (
            vec![format!("{name}.meshb"), format!("{name}.mesh")],
            vec![format!("{name}.sol"), format!("{name}.solb")],
        ),
    };
    let mesh = open_first(&meshes)?;
    mesh.iter().for_each(|mesh| *text += &describe_mesh(mesh));
    let solution = open_first(&solutions)?;
    if let Some(solution) = &solution {
        *text += &describe_solution(solution)?;
    }
    if mesh.is_none() && solution.is_none() {
        *text += &format!("cannot open mesh/solution file {name}\n");
        return Ok(false);
    }
    let mut is_sound = true;
    for file in mesh.iter().chain(&solution).filter(|_| checks) {
        for fault in file.check(&|_| {}) {
            eprintln!("mshinfo: {fault}");
            is_sound = false;
        }
    }
    Ok(is_sound)
}

fn open_first(names: &[String]) -> Result<Option<Reader>> {
    let exists = |outcome: &Result<Reader>| {
        outcome.as_ref().err().is_none_or(|error| error.kind() != ErrorKind::NotFound)
    };
    names.iter().map(Reader::open).find(exists).transpose()
}

fn describe_mesh(mesh: &Reader) -> String {
    let (vertices, corners) = (mesh.count(Keyword::Vertices), mesh.count(Keyword::Corners));
    let (version, dimension) = (mesh.version() as i32, mesh.dimension());
    let mut text = format!(
        "Mesh informations :\n\
         version = {version}; dim = {dimension}; nbv = {vertices}; (nbc = {corners})\n"
    );
    for order in 1..=4 {
        let (mut elements, mut orderings) = (String::new(), String::new());
        for (line, shapes) in LINES.iter().enumerate() {
            let labelled = shapes.iter().filter_map(|&(shape, label)| {
                let letter = if matches!(shape, Shape::Hexahedron | Shape::Quadrilateral) {
                    'Q'
                } else {
                    'P'
                };
                let label =
                    if order == 1 { label.to_owned() } else { format!("{label}{letter}{order}") };
                Some((Keyword::from_element(shape, order)?, label))
            });
            if labelled.clone().any(|(keyword, _)| mesh.count(keyword) > 0) {
                let counts = labelled
                    .clone()
                    .map(|(keyword, label)| format!("nb{label} = {}", mesh.count(keyword)));
                let ridges =
                    (line == 0).then(|| format!("(nbrdg = {})", mesh.count(Keyword::Ridges)));
                elements += &(counts.chain(ridges).collect::<Vec<_>>().join("; ") + "\n");
            }
            let ordered = labelled.filter(|(keyword, _)| {
                keyword.ordering().is_some_and(|table| mesh.count(table) > 0)
            });
            let ordered: String = ordered.map(|(_, label)| label + " ").collect();
            orderings += &if ordered.is_empty() { ordered } else { ordered + "\n" };
        }
        for (title, lines) in [("elements", elements), ("ordering", orderings)] {
            if !lines.is_empty() {
                text += &format!("P{order}/Q{order} {title} :\n{lines}");
            }
        }
    }
    text
}

fn describe_solution(solution: &Reader) -> Result<String> {
    let single = |keyword| match solution.count(keyword) {
        0 => Ok(0.0),
        _ => {
            solution.table::<f64>(keyword).map(|table| table.values.first().copied().unwrap_or(0.0))
        }
    };
    let (dimension, iterations, time) =
        (solution.dimension(), single(Keyword::Iterations)?, single(Keyword::Time)?);
    let mut text = format!(
        "Solution informations :\ndim = {dimension}; ite = {iterations}; time = {}\n",
        six_digits(time)
    );
    let headers = Keyword::all().filter_map(|keyword| Some(solution.section(keyword)?.header()));
    for header in headers.filter(|header| header.keyword.is_solution() && header.rows > 0) {
        text += &format!("{} = {}\n", header.keyword, header.rows);
        if header.high_order.degree != 1 && header.high_order.nodes != 0 {
            text += &format!(
                "deg = {}; nbnod = {}\n",
                header.high_order.degree, header.high_order.nodes
            );
        }
        let name =
            |field: &Field| [" scalar ", " vector ", " metric ", " matrix "][*field as usize - 1];
        text += &format!("type = [{}]\n", header.fields.iter().map(name).collect::<String>());
    }
    Ok(text)
}

/// As C's `%g`.
fn six_digits(value: f64) -> String {
    let scientific = format!("{value:.5e}");
    let Some((mantissa, exponent)) = scientific.split_once('e') else {
        return scientific.to_lowercase();
    };
    let shortest = |digits: &str| digits.parse::<f64>().unwrap_or(value);
    match exponent.parse::<i32>().unwrap_or(0) {
        -4..6 => shortest(&scientific).to_string(),
        exponent => format!("{}e{exponent:+03}", shortest(mantissa)),
    }
}

//! The Fortran constants, and the `bind(C)` modules, made from the C headers.

use meshport::gmf::Keyword;

use crate::headers::{NOTICE, WITHDRAWN, constants};

/// The F77 entry points. All return a default integer, except the one that opens.
const ENTRY_POINTS: [&str; 13] = [
    "openmesh",
    "closemesh",
    "closeunfinishedmesh",
    "statkwd",
    "setkwd",
    "gotokwd",
    "sethonodesordering",
    "getline",
    "setline",
    "getblock",
    "setblock",
    "getreferencestring",
    "setreferencestring",
];

/// An include file that is valid in both fixed and free form. It must not declare the calls from
/// before libMeshb 7.80, since programs give those names to their own `bind(C)` interfaces.
fn include_file(header: &str) -> String {
    let mut text = format!("! libMeshb's Fortran 77 interface to meshport.\n! {NOTICE}\n\n");
    for name in ENTRY_POINTS {
        let kind = if name == "openmesh" { "(selected_int_kind(18))" } else { "" };
        text += &format!("      integer{kind} gmf{name}f77\n");
        text += &format!("      external gmf{name}f77\n");
    }

    let keywords = Keyword::all().map(|keyword| (keyword.identifier(), keyword as i32));
    let others = [
        ("MeshVersionFormatted", Keyword::VersionFormatted as i32),
        ("BezierMode", Keyword::BezierBasis as i32),
        ("MaxKwd", Keyword::all().count() as i32 - 1),
    ];
    let named = keywords.chain(WITHDRAWN).chain(others);
    let constants = constants(header).filter(|(name, _)| name.starts_with("Gmf"));

    text += "\n";
    for (name, value) in constants.chain(named.map(|(name, code)| (format!("Gmf{name}"), code))) {
        let name = name.to_lowercase();
        text += &format!("      integer {name}\n      parameter ({name}={value})\n");
    }
    text
}

fn kind(c_type: &str) -> &'static str {
    match c_type {
        "int" => "integer(c_int)",
        "int32_t" => "integer(c_int32_t)",
        "int64_t" | "uint64_t" => "integer(c_int64_t)",
        "double" => "real(c_double)",
        "char" => "character(kind=c_char)",
        "void" => "type(*)",
        "MeshportErrorHandler" => "type(c_funptr)",
        _ => panic!("no Fortran type for {c_type}"),
    }
}

/// A parameter's name and declaration. A typed pointer is an array if its name is a plural.
fn parameter(text: &str) -> (&str, String) {
    let (c_type, name) = text.trim_start_matches("const ").rsplit_once(' ').unwrap();
    let Some(name) = name.strip_prefix('*') else {
        return (name, format!("{}, value :: {name}", kind(c_type)));
    };
    if name == "user" {
        return (name, "type(c_ptr), value :: user".to_owned());
    }
    let intent = if text.starts_with("const ") { "in" } else { "inout" };
    let shape = if matches!(c_type, "char" | "void") || (name.ends_with('s') && name != "s") {
        "(*)"
    } else {
        ""
    };
    (name, format!("{}, intent({intent}), optional :: {name}{shape}", kind(c_type)))
}

fn interface(prototype: &str) -> String {
    let (head, parameters) = prototype.trim_end_matches(')').split_once('(').unwrap();
    let (result, symbol) = head.rsplit_once([' ', '*']).unwrap();
    let name = symbol.trim_end_matches("Fortran");
    let parameters = parameters.split(", ").filter(|text| *text != "void").map(parameter);
    let (names, mut declarations): (Vec<_>, Vec<_>) = parameters.unzip();
    let unit = if result == "void" { "subroutine" } else { "function" };
    if unit == "function" {
        let result = if head.contains('*') { "type(c_ptr)" } else { kind(result) };
        declarations.push(format!("{result} :: {name}"));
    }
    let names =
        names.chunks(5).map(|some| some.join(", ")).collect::<Vec<_>>().join(", &\n        ");
    let declarations: String = declarations.iter().map(|line| format!("      {line}\n")).collect();
    format!(
        "    {unit} {name}({names}) &\n        bind(C, name=\"{symbol}\")\n      \
         import\n{declarations}    end {unit}\n"
    )
}

/// The prototypes of a header, each on one line.
fn prototypes(header: &str) -> Vec<String> {
    let is_code = |line: &&str| {
        !line.trim_start().starts_with(['#', '/', '*', '}']) && !line.starts_with("extern")
    };
    let code = header
        .lines()
        .filter(is_code)
        .flat_map(str::split_whitespace)
        .collect::<Vec<_>>()
        .join(" ");
    let statements = code.split(';').map(str::trim);
    statements
        .filter(|text| {
            text.contains('(') && !text.starts_with("typedef") && !text.contains("MPI_Comm")
        })
        .map(str::to_owned)
        .collect()
}

/// The MPI layer is C, so its header is written by hand.
const MPI_HEADER: &str = include_str!("../../include/meshport_mpi.h");

const TEXT_FUNCTION: &str = "contains

  !> The C string at an address, such as the result of MeshportLastError.
  function MeshportText(address) result(text)
    type(c_ptr), intent(in) :: address
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    integer :: length
    text = ''
    if (.not. c_associated(address)) return
    call c_f_pointer(address, letters, [huge(0)])
    length = 0
    do while (letters(length + 1) /= c_null_char)
      length = length + 1
    end do
    text = transfer(letters(:length), repeat(' ', length))
  end function

";

fn module(name: &str, header: &str) -> String {
    let (uses, procedures) = match name {
        "meshport" => ("use, intrinsic :: iso_c_binding", TEXT_FUNCTION),
        _ => ("use meshport", ""),
    };
    let constants: String = constants(header)
        .map(|(name, value)| format!("  integer(c_int), parameter :: {name} = {value}\n"))
        .collect();
    let interfaces = prototypes(header)
        .iter()
        .map(|prototype| interface(prototype))
        .collect::<Vec<_>>()
        .join("\n");
    format!(
        "! The calls of {name}.h, which documents them. End each string with c_null_char, and\n\
         ! leave out an argument where C would pass NULL.\n! {NOTICE}\n\n\
         module {name}\n  {uses}\n  implicit none\n\n{constants}\n  \
         interface\n{interfaces}  end interface\n\n\
         {procedures}end module\n"
    )
}

pub fn all(headers: &[(String, String)]) -> Vec<(String, String)> {
    let mut files = vec![("meshport_mpi.f90".to_owned(), module("meshport_mpi", MPI_HEADER))];
    for (name, header) in headers {
        match name.trim_end_matches(".h") {
            "libmeshb8" => files
                .extend([7, 8].map(|major| (format!("libmeshb{major}.ins"), include_file(header)))),
            stem if stem.starts_with("meshport") => {
                files.push((format!("{stem}.f90"), module(stem, header)))
            }
            _ => {}
        }
    }
    files
}

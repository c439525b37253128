//! The Fortran modules with generic procedures, from the templates in `fortran/`.
//!
//! From `!@ GENERIC: AXES` to `!@ end` stands a procedure, which is repeated for each choice along
//! its axes. Any other line with `!@` stands for a text of that name.

use std::collections::BTreeMap;

use crate::headers::NOTICE;

const TEMPLATES: [(&str, &str); 2] = [
    ("meshport_arrays.f90", include_str!("../../fortran/meshport_arrays.f90.in")),
    ("meshport_arrays_mpi.f90", include_str!("../../fortran/meshport_arrays_mpi.f90.in")),
];
const HELPERS: &str = include_str!("../../fortran/helpers.f90.in");

const STATUS: &str = "    class(*), intent(inout), optional :: stat
    character(*), intent(inout), optional :: errmsg";

/// What a choice adds to a procedure's name, and what it puts in place of each mark.
type Choice = (&'static str, &'static [(&'static str, &'static str)]);

const FLOAT: Choice = ("_r4", &[("@TYPE@", "real(c_float)"), ("@CODE@", "MeshportFloat")]);
const DOUBLE: Choice = ("_r8", &[("@TYPE@", "real(c_double)"), ("@CODE@", "MeshportDouble")]);
const SHORT: Choice = ("_i4", &[("@TYPE@", "integer(c_int32_t)"), ("@CODE@", "MeshportInt32")]);
const LONG: Choice = ("_i8", &[("@TYPE@", "integer(c_int64_t)"), ("@CODE@", "MeshportInt64")]);

const LIST: Choice = (
    "_1",
    &[
        ("@RANK@", "(:)"),
        ("@BOUNDS@", "(count)"),
        ("@WIDTH@", "1_c_int64_t"),
        ("@COUNT@", "size(values, 1, c_int64_t)"),
    ],
);
const TABLE: Choice = (
    "_2",
    &[
        ("@RANK@", "(:, :)"),
        ("@BOUNDS@", "(width, count)"),
        ("@WIDTH@", "size(values, 1, c_int64_t)"),
        ("@COUNT@", "size(values, 2, c_int64_t)"),
    ],
);

fn choices(axis: &str) -> &'static [Choice] {
    match axis {
        "real" => &[FLOAT, DOUBLE],
        "double" => &[DOUBLE],
        "integer" => &[SHORT, LONG],
        "number" => &[FLOAT, DOUBLE, SHORT, LONG],
        "rank" => &[LIST, TABLE],
        "references" => &[
            ("_i4", &[("@REFERENCE@", "integer(c_int32_t)")]),
            ("_i8", &[("@REFERENCE@", "integer(c_int64_t)")]),
        ],
        "shared" => &[("_shared", &[])],
        _ => panic!("there is no axis {axis}"),
    }
}

/// Each procedure's name and text.
fn repeated(generic: &str, axes: &str, body: &str) -> Vec<(String, String)> {
    let mut procedures = vec![(generic.replace("meshport_", "do_"), body.to_owned())];

    for axis in axes.split_whitespace() {
        let mut chosen = Vec::new();
        for (name, text) in &procedures {
            for (suffix, marks) in choices(axis) {
                let text =
                    marks.iter().fold(text.clone(), |text, (mark, own)| text.replace(mark, own));
                chosen.push((format!("{name}{suffix}"), text));
            }
        }
        procedures = chosen;
    }
    procedures
}

fn interface(generic: &str, names: &[String]) -> String {
    let listed =
        |start: &str| -> String { names.iter().map(|name| format!("{start} {name}\n")).collect() };
    format!(
        "  interface {generic}\n{}  end interface\n{}",
        listed("    module procedure"),
        listed("  private ::")
    )
}

fn expanded(template: &str) -> String {
    let template = template.replace("!@ status", STATUS).replace("!@ helpers\n", HELPERS);
    let mut rest = &template.replace("!@ notice", &format!("! {NOTICE}"))[..];

    let mut text = String::new();
    let mut generics: BTreeMap<&str, Vec<String>> = BTreeMap::new();

    while let Some(start) = rest.find("!@ meshport_") {
        let (head, after_head) = rest[start + "!@ ".len()..].split_once('\n').unwrap();
        let (body, after_body) = after_head.split_once("!@ end\n").unwrap();
        let (generic, axes) = head.split_once(':').unwrap_or((head, ""));

        let procedures = repeated(generic, axes, body);
        let texts: Vec<String> =
            procedures.iter().map(|(name, own)| own.replace("@NAME@", name)).collect();
        generics.entry(generic).or_default().extend(procedures.into_iter().map(|(name, _)| name));

        text += &rest[..start];
        text += &texts.join("\n");
        rest = after_body;
    }

    let interfaces: Vec<String> =
        generics.iter().map(|(generic, names)| interface(generic, names)).collect();
    (text + rest).replace("!@ interfaces\n", &interfaces.join("\n"))
}

pub fn all() -> Vec<(String, String)> {
    TEMPLATES.map(|(name, template)| (name.to_owned(), expanded(template))).into()
}

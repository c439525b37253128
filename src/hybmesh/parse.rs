//! From a file's bytes to the tree, with its arrays parsed and its objects validated.
//!
//! `Document` hands in the bytes, and `xml` makes a tree of them. This file walks its objects and
//! flows, has `ascii` or `binary` read each array that the format defines, and settles the
//! specification's variant spellings. What is left goes to `unknown`.

use super::array::{Array, Description};
use super::object::Object;
use super::schema::{BOUNDARY_TYPES, Kind, ROOT, Support, Table};
use super::sections::{Mark, Sections};
use super::tree::{Content, Node, Tree};
use super::unknown::UnknownArrays;
use super::values::Storage;
use super::{ascii, binary, scalars, xml};
use crate::error::{Error, Result};
use crate::{Blemish, Encoding};

/// Returns the tree, and what was forgiven in it.
pub(super) fn parse(bytes: &[u8], mark: Mark) -> Result<(Tree, Vec<Blemish>)> {
    let sections = Sections::split(bytes, mark)?;
    let mut tree = xml::read_tree(&sections)?;
    let mut blemishes = Vec::from_iter(sections.blemish.clone());

    let mut unknown = UnknownArrays::survey(&sections, &tree.root)?;
    if !unknown.has_starts() {
        blemishes.extend(read_trailer(&sections, &mut tree)?);
    } else if mark == Mark::Utf16 {
        return Err(Error::damaged("it was saved as UTF-16, which has changed its binary arrays"));
    }

    // Shifted arrays fail in many ways, or not at all, so their true cause goes first.
    let outcome = read_root(&sections, &mut tree.root);
    sections.refuse_resaved()?;
    outcome?;

    unknown.keep(&mut tree.root)?;
    Ok((tree, blemishes))
}

fn read_root(sections: &Sections<'_>, root: &mut Node) -> Result<()> {
    for child in root.children_mut() {
        if child.name == "FLOW" {
            read_flow(sections, child)?;
        } else {
            read_object(sections, child)?;
        }
    }
    Ok(())
}

/// Keeps the remarks after the root. HybMesh passes over anything else there, such as a second
/// file's content.
fn read_trailer(sections: &Sections<'_>, tree: &mut Tree) -> Result<Option<Blemish>> {
    if let Ok(trailer) = sections.trailer()
        && xml::read_trailer(&trailer, &mut tree.after)?
    {
        return Ok(None);
    }

    let blemish = Blemish::leaving_out(format_args!("what follows </{ROOT}> is passed over"));
    Ok(Some(blemish.at(sections.line(sections.xml.len()))))
}

fn read_flow(sections: &Sections<'_>, flow: &mut Node) -> Result<()> {
    for part in flow.children_mut() {
        let is_state = part.name == "STATE";

        for child in part.children_mut() {
            if child.name == "COM" {
                respell_comments(child);
            } else if is_state && child.name == "BTYPE" {
                scalars::boundary_type(child)
                    .map_err(|error| sections.at(child.offset, error.within("BTYPE")))?;
            } else if is_state {
                read_object(sections, child)?;
            }
        }
    }
    Ok(())
}

/// HybMesh writes `COMMENT`, but its specification shows two other spellings.
fn respell_comments(command: &mut Node) {
    for child in command.children_mut() {
        if child.name == "COMMENS" || child.name == "COMMENTS" {
            child.name = "COMMENT".to_owned();
        }
    }
}

fn respell_field(field: &mut Node, kind: Kind, support: Support) {
    for (key, value) in &mut field.attributes {
        if key == "name" && kind.is_boundary_types(support, value) {
            *value = BOUNDARY_TYPES.to_owned();
        }
    }
}

/// Parses and validates `node`, if it is a grid, a contour or a surface.
fn read_object(sections: &Sections<'_>, node: &mut Node) -> Result<()> {
    let Some(kind) = Kind::from_name(&node.name) else {
        return Ok(());
    };
    let offset = node.offset;

    for &support in kind.supports() {
        if let Err(error) = read_groups(sections, node, kind, support) {
            let error = error.within(format_args!("{} {:?}", node.name, node.label()));
            return Err(sections.at(offset, error));
        }
    }

    // The node is lent to an object, which spares a copy of it.
    let object = Object::of_node(std::mem::take(node), kind, None);
    let outcome = object.validate();
    *node = object.node;

    outcome.map_err(|error| sections.at(offset, error))
}

/// What an array's place in its object says of it.
#[derive(Clone, Copy)]
struct Role {
    kind: Kind,
    /// `None` for a user field.
    table: Option<Table>,
    rows: usize,
}

/// Reads the tables and the user fields of one support.
fn read_groups(
    sections: &Sections<'_>,
    object: &mut Node,
    kind: Kind,
    support: Support,
) -> Result<()> {
    let rows = scalars::count(object, support)?;
    let groups = object.children_mut().filter(|group| group.name == support.name());

    for node in groups.flat_map(Node::children_mut) {
        let table = table_named(&node.name, kind, support);
        if table.is_none() && node.name != "FIELD" {
            continue;
        }

        respell_field(node, kind, support);
        if let Err(error) = read_array(sections, node, Role { kind, table, rows }) {
            let name = node.attribute("name").unwrap_or(&node.name);
            let error = error.within(format_args!("{} {name}", support.name()));
            return Err(sections.at(node.offset, error));
        }
    }
    Ok(())
}

fn table_named(name: &str, kind: Kind, support: Support) -> Option<Table> {
    let mut tables = kind.tables().iter().copied();
    tables.find(|table| table.name() == name && table.support(kind) == support)
}

/// Puts an element's array in place of its text or its `START`.
fn read_array(sections: &Sections<'_>, node: &mut Node, role: Role) -> Result<()> {
    let storage = storage_of(node, role)?;
    let width = width_of(node, role)?;
    let description = Description { storage, width, rows: role.rows };
    let has_values = role.rows > 0 && width != Some(0);

    // A `START` counts for more than the attribute: the specification's own binary examples say
    // `format="ascii"`.
    let (mut array, encoding) = if let Some(start) = node.child("START") {
        (read_binary(sections, start, description)?, Encoding::Binary)
    } else if node.attribute("format") == Some("binary") && has_values {
        return Err(Error::damaged("it is binary but has no START"));
    } else {
        (read_text(sections, node, description)?, Encoding::Text)
    };

    if let Some(table) = role.table {
        array = array.fitted(table, role.kind)?;
    }
    node.set_array(array, encoding);
    Ok(())
}

fn storage_of(node: &Node, role: Role) -> Result<Storage> {
    // HybMesh gives an empty array no attributes at all.
    let name = node.attribute("type");
    if name.is_none() && role.rows == 0 {
        return Ok(Storage::Int);
    }

    let storage = name.and_then(Storage::from_name);
    storage.ok_or_else(|| Error::damaged("its type is not char, int, float or double"))
}

/// The length of every row; `None` if each gives its own.
fn width_of(node: &Node, role: Role) -> Result<Option<usize>> {
    // Without the attribute, a table has its usual width, and a user field is a scalar.
    let Some(text) = node.attribute("dim") else {
        return Ok(role.table.map_or(Some(1), |table| table.width(role.kind)));
    };
    if text == "variable" {
        return Ok(None);
    }

    // HybMesh gives the width 0 to a field whose rows are all empty. A table's rows must take up
    // room, since only that keeps the counts within the file's size.
    let may_be_empty = role.table.is_none() || role.rows == 0;
    match scalars::natural(text) {
        Ok(width) if width > 0 || may_be_empty => Ok(Some(width)),
        _ => Err(Error::damaged(format_args!("{text:?} is not a dimension"))),
    }
}

fn read_binary(sections: &Sections<'_>, start: &Node, description: Description) -> Result<Array> {
    let start = scalars::natural(&start.text()?).map_err(|error| error.within("START"))?;

    // A start past the end is a fault only if the array has rows.
    let bytes = sections.binary.get(start..).unwrap_or_default();
    sections.use_up_to(start);

    let array = binary::read(bytes, description)?;
    sections.use_up_to(start.saturating_add(binary::byte_length(&array)));
    Ok(array)
}

fn read_text(sections: &Sections<'_>, node: &mut Node, description: Description) -> Result<Array> {
    // The usual text is in one piece. It is parsed where it lies, so a fault has its own line.
    if let [Content::Span(span)] = &node.contents[..] {
        let text = &sections.xml[span.clone()];
        return ascii::read(text.as_bytes(), description)
            .map_err(|fault| sections.at(span.start + fault.offset, fault.error));
    }

    // Text that a comment or a reference divides is joined first.
    sections.copy_spans(node)?;
    let text = node.text()?;
    ascii::read(text.as_bytes(), description).map_err(|fault| sections.at(node.offset, fault.error))
}

//! The single numbers of the XML: counts, widths, places in the binary section, and the indices
//! of boundary types.
//!
//! They stay in the tree as text, and are parsed here whenever they are asked for.

use super::schema::Support;
use super::tree::Node;
use crate::error::{Error, Result};
use crate::text::parse;

/// A whole number that is not negative, with any blanks around it.
pub(super) fn natural(text: &str) -> Result<usize> {
    let value = parse::integer(text.trim().as_bytes())?;
    usize::try_from(value).map_err(|_| Error::damaged(format_args!("{value} is negative")))
}

/// An object's `N_VERTICES` or the like.
pub(super) fn count(object: &Node, support: Support) -> Result<usize> {
    let name = support.count_name();
    let Some(child) = object.child(&name) else {
        return Err(Error::damaged(format_args!("it has no {name}")));
    };

    // `Object::count` has no way to report a lack of memory, so these few digits are not counted.
    let text: String = child.texts().collect();
    let count = natural(&text).map_err(|error| error.within(&name))?;

    if i32::try_from(count).is_err() {
        return Err(Error::limit("the format's indices have 32 bits").within(name));
    }
    Ok(count)
}

/// The boundary type that a `BTYPE` names.
pub(super) fn boundary_type(node: &Node) -> Result<i32> {
    let text = node.attribute("index").unwrap_or_default();
    let index = parse::integer(text.trim().as_bytes())?;

    i32::try_from(index)
        .map_err(|_| Error::overflow(format_args!("the index {index} does not fit an int")))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edge_count(text: &str) -> Result<usize, String> {
        let object = Node::new("CONTOUR2D").with([Node::new("N_EDGES").with_text(text)]);
        count(&object, Support::Edges).map_err(|error| error.to_string())
    }

    #[test]
    fn a_count_is_a_natural_number_of_31_bits() {
        assert_eq!(edge_count("\n 2147483647 "), Ok(2_147_483_647));

        assert_eq!(edge_count("-1").unwrap_err(), "N_EDGES: -1 is negative");
        let too_many = edge_count("2147483648").unwrap_err();
        assert_eq!(too_many, "N_EDGES: the format's indices have 32 bits");
    }
}

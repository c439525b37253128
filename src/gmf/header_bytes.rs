//! How a keyword's header is spelled in a file of either encoding. `Writer` puts it there.

use super::{Header, Version};
use crate::error::{Error, Result};
use crate::rows::{Scalar, Value};

/// A keyword's code has 32 bits in every version.
pub(super) const CODE_BYTES: usize = 4;

/// The code, an empty link for the next keyword to fill, the count, and a solution's numbers.
pub(super) fn binary(header: &Header, version: Version) -> Result<Vec<u8>> {
    if !header.keyword.has_code() {
        return Err(Error::unsupported("only a text file can hold it"));
    }

    let mut bytes = header.keyword.code().to_ne_bytes().to_vec();
    bytes.resize(CODE_BYTES + version.link().size(), 0);

    if header.keyword.has_count() {
        let count = packed(version.integer(), header.rows);
        bytes.extend(count.map_err(|error| error.noting("use version 4"))?);
    }

    // These have 32 bits even in version 4.
    for number in solution_header(header).concat() {
        bytes.extend(number.to_ne_bytes());
    }
    Ok(bytes)
}

/// The link to a keyword that starts at `offset`.
pub(super) fn link(offset: u64, version: Version) -> Result<Vec<u8>> {
    packed(version.link(), offset).map_err(|error| error.noting("use version 3"))
}

pub(super) fn text(header: &Header) -> String {
    let mut text = format!("\n{}\n", header.keyword);
    if header.keyword.has_count() && !header.keyword.has_implied_count() {
        text += &format!("{}\n", header.rows);
    }

    for (index, line) in solution_header(header).iter().enumerate() {
        let numbers: Vec<String> = line.iter().map(i32::to_string).collect();
        text += &numbers.join(" ");

        // libMeshb leaves a blank after the fields, and none after the degree and the nodes.
        text += if index == 0 { " \n" } else { "\n" };
    }
    text
}

/// The numbers after a solution's count, line by line.
pub(super) fn solution_header(header: &Header) -> Vec<Vec<i32>> {
    let mut lines = Vec::new();

    if header.keyword.is_solution() {
        let mut line = vec![header.fields.len() as i32];
        line.extend(header.fields.iter().map(|&field| field as i32));
        lines.push(line);
    }
    if header.keyword.is_high_order_solution() {
        lines.push(vec![header.high_order.degree as i32, header.high_order.nodes as i32]);
    }
    lines
}

fn packed(scalar: Scalar, number: u64) -> Result<Vec<u8>> {
    // As a real, a number past 63 bits is refused in the same words as any other that is too large.
    let value = match i64::try_from(number) {
        Ok(integer) => Value::Integer(integer),
        Err(_) => Value::Real(number as f64),
    };

    let mut bytes = vec![0; scalar.size()];
    scalar.put(value, &mut bytes)?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gmf::{Field, HighOrder, Keyword};

    #[test]
    fn links_widen_in_version_3_and_counts_in_version_4() {
        let header = Header::new(Keyword::Triangles, 7);
        let length = |version| binary(&header, version).unwrap().len();

        assert_eq!([Version::V2, Version::V3, Version::V4].map(length), [12, 16, 20]);
        assert_eq!(binary(&header, Version::V2).unwrap(), [6, 0, 7].map(i32::to_ne_bytes).concat());
    }

    #[test]
    fn what_32_bits_cannot_hold_is_refused() {
        assert!(link(1 << 31, Version::V2).is_err());
        assert!(link(1 << 31, Version::V3).is_ok());
        assert!(binary(&Header::new(Keyword::Edges, 1 << 31), Version::V3).is_err());
    }

    #[test]
    fn a_high_order_solution_has_two_more_lines() {
        let header = Header::new(Keyword::HOSolAtTrianglesP2, 5)
            .with_fields(&[Field::Scalar, Field::Vector])
            .with_high_order(HighOrder { degree: 2, nodes: 6 });

        assert_eq!(text(&header), "\nHOSolAtTrianglesP2\n5\n2 1 2 \n2 6\n");
    }
}

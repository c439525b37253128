//! Finding where the root element ends, before anything is decoded.
//!
//! The binary section starts at the very next byte, and is no text. A comment and its like may hold
//! the closing tag's letters, and so may that section.

use memchr::{memchr, memmem};

use super::schema::ROOT;

/// How the markup begins and ends whose inside is not markup.
const OPAQUE: [(&[u8], &[u8]); 3] = [(b"<!--", b"-->"), (b"<![CDATA[", b"]]>"), (b"<?", b"?>")];

/// The offset after the root's last `>`; `None` if the XML is broken.
pub(super) fn root_end(bytes: &[u8]) -> Option<usize> {
    // An unknown element may have the root's name.
    let mut depth = 0_usize;
    let mut offset = 0;

    loop {
        offset += memchr(b'<', &bytes[offset..])?;
        let rest = &bytes[offset..];

        if let Some((start, end)) = OPAQUE.iter().find(|(start, _)| rest.starts_with(start)) {
            offset += start.len() + memmem::find(&rest[start.len()..], end)? + end.len();
            continue;
        }

        // A declaration of the document type ends, for this purpose, where those inside it begin.
        let is_declaration = rest.starts_with(b"<!");
        offset += length_up_to(rest, if is_declaration { b">[" } else { b">" })?;

        if rest.starts_with(b"</") && names_root(&rest[2..]) {
            depth = depth.checked_sub(1)?;
        } else if !names_root(&rest[1..]) {
            continue;
        } else if !bytes[..offset].ends_with(b"/>") {
            depth += 1;
        }

        if depth == 0 {
            return Some(offset);
        }
    }
}

fn names_root(tag: &[u8]) -> bool {
    let after_name = tag.strip_prefix(ROOT.as_bytes()).and_then(<[u8]>::first);
    after_name.is_some_and(|byte| b"/> \t\r\n".contains(byte))
}

/// The length of `markup` with the first of `ends` that is not in quotes.
fn length_up_to(markup: &[u8], ends: &[u8]) -> Option<usize> {
    let mut offset = 0;
    loop {
        let byte = *markup.get(offset)?;
        offset += 1;

        if ends.contains(&byte) {
            return Some(offset);
        }
        if byte == b'"' || byte == b'\'' {
            offset += memchr(byte, &markup[offset..])? + 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_true_closing_tag_ends_the_root() {
        for xml in [
            "<@></@>",
            "<@ a='/>'></@\n>",
            "<@/>",
            "<@><@></@><@/><@s></@s></@>",
            "<!-- it's </@> --><@><![CDATA[</@>]]><?a </@>?></@>",
            "<!DOCTYPE @ [<!-- ' --><!ENTITY a '<@/>'>]><@></@>",
        ] {
            let xml = xml.replace('@', ROOT);
            let file = format!("{xml}\n</{ROOT}>");
            assert_eq!(root_end(file.as_bytes()), Some(xml.len()), "{xml}");
        }
    }

    #[test]
    fn broken_xml_has_no_end() {
        for xml in ["<@>", "</@>", "<@><!--</@>", "<@><a b='</@>"] {
            assert_eq!(root_end(xml.replace('@', ROOT).as_bytes()), None, "{xml}");
        }
    }
}

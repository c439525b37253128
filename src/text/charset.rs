//! The encoding of XML's characters, as its declaration names it. This file owns `Charset`.
//!
//! A format has its markup decoded here before that is parsed, unless it is in UTF-8.

use encoding_rs::{DecoderResult, Encoding, UTF_8, WINDOWS_874, WINDOWS_1252, WINDOWS_1254};

use crate::error::{Error, Result};
use crate::memory;

/// Python's names for the code pages of Windows, which its XML libraries declare as they are.
const ALIASES: [(&str, &str); 6] = [
    ("cp874", "windows-874"),
    ("cp932", "shift_jis"),
    ("cp936", "gbk"),
    ("cp949", "euc-kr"),
    ("cp950", "big5"),
    ("mac-roman", "macintosh"),
];

/// An encoding other than UTF-8.
#[derive(Clone, Copy)]
pub(crate) struct Charset {
    encoding: &'static Encoding,
    /// The web takes three ISO encodings for those of Windows, which have letters from 0x80 to
    /// 0x9F. XML keeps the control characters there.
    has_controls: bool,
}

impl Charset {
    /// The one that the XML declares; `None` for UTF-8.
    pub(crate) fn declared_in(xml: &[u8]) -> Result<Option<Self>> {
        let Some(declared) = declared_name(xml) else {
            return Ok(None);
        };
        let name = declared.to_ascii_lowercase().replace('_', "-");

        // UTF-16 has been undone by now, or was never there: some libraries declare it regardless.
        if ["utf-8", "utf8", "utf-16", "ascii", "us-ascii"].iter().any(|own| name.starts_with(own))
        {
            return Ok(None);
        }

        let Some(encoding) = look_up(&name) else {
            // Any encoding in which the declaration could be read agrees with ASCII, unless it
            // switches by escapes.
            if xml.is_ascii() && !xml.contains(&0x1b) {
                return Ok(None);
            }
            return Err(Error::unsupported(format_args!(
                "the encoding {declared:?} is not supported; save the file as UTF-8"
            )));
        };
        if encoding == UTF_8 {
            return Ok(None);
        }

        let names_windows = name.contains("125") || name.contains("874");
        let is_stand_in = [WINDOWS_1252, WINDOWS_1254, WINDOWS_874].contains(&encoding);
        Ok(Some(Self { encoding, has_controls: is_stand_in && !names_windows }))
    }

    /// Adds `bytes` to `text`. After a failure, that ends where the fault is.
    pub(crate) fn decode(self, mut bytes: &[u8], text: &mut String) -> Result<()> {
        let is_control = |byte: &u8| (0x80..0xa0).contains(byte);

        while self.has_controls
            && let Some(control) = bytes.iter().position(is_control)
        {
            self.decode_letters(&bytes[..control], text)?;
            memory::push_str(text, char::from(bytes[control]).encode_utf8(&mut [0; 2]))?;
            bytes = &bytes[control + 1..];
        }
        self.decode_letters(bytes, text)
    }

    fn decode_letters(self, mut bytes: &[u8], text: &mut String) -> Result<()> {
        // The decoder would allocate in a way that cannot fail, so it gets a piece at a time.
        let mut decoder = self.encoding.new_decoder_without_bom_handling();
        let mut piece = String::with_capacity(1 << 10);

        loop {
            piece.clear();
            let (outcome, count) =
                decoder.decode_to_string_without_replacement(bytes, &mut piece, true);
            memory::push_str(text, &piece)?;
            bytes = &bytes[count..];

            match outcome {
                DecoderResult::InputEmpty => return Ok(()),
                DecoderResult::OutputFull => {}
                DecoderResult::Malformed(..) => {
                    let name = self.encoding.name();
                    let message = format!("the text is not in {name}, the declared encoding");
                    return Err(Error::damaged(message));
                }
            }
        }
    }
}

/// The encoding of this name, if the markup can be found in it without decoding.
fn look_up(name: &str) -> Option<&'static Encoding> {
    let alias = ALIASES.iter().find(|(python, _)| *python == name);
    let name = alias.map_or(name, |(_, usual)| usual);

    let encoding = Encoding::for_label(name.as_bytes())
        .or_else(|| Encoding::for_label(name.replace('-', "").as_bytes()))?;
    if encoding.is_ascii_compatible() { Some(encoding) } else { None }
}

/// The value in `<?xml ... encoding="..."?>`.
fn declared_name(xml: &[u8]) -> Option<&str> {
    const LONGEST_NAME: usize = 64;

    let rest = xml.trim_ascii_start().strip_prefix(b"<?xml")?;
    if !rest.first()?.is_ascii_whitespace() {
        return None;
    }

    let end = memchr::memmem::find(rest, b"?>")?;
    let declaration = std::str::from_utf8(&rest[..end]).ok()?;

    let (_, after_key) = declaration.split_once("encoding")?;
    let name = after_key.split(['"', '\'']).nth(1)?;
    Some(&name[..name.floor_char_boundary(LONGEST_NAME)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_declaration_names_the_encoding() {
        assert_eq!(declared_name(b"\n<?xml version='1.0'\tencoding = 'KOI8-R' ?>"), Some("KOI8-R"));

        assert_eq!(declared_name(b"<?xml version='1.0'?><a encoding='big5'/>"), None);
        assert_eq!(declared_name(b"<?xml-model encoding='big5'?>"), None);
    }

    #[test]
    fn a_text_may_be_longer_than_a_piece() {
        let charset = Charset::declared_in(b"<?xml encoding='cp932'?>").unwrap().unwrap();

        let mut text = String::new();
        charset.decode(&b"\x95\\".repeat(3000), &mut text).unwrap();
        assert_eq!(text, "表".repeat(3000));
    }
}

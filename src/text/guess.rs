//! Text whose encoding is not stated, or not as stated.

use encoding_rs::WINDOWS_1252;

use crate::Blemish;
use crate::error::Result;
use crate::memory;

/// Takes what is not UTF-8 for Windows-1252, which has all the letters of Latin-1.
pub(crate) fn guess(bytes: &[u8]) -> Result<String> {
    let mut text = String::new();

    for chunk in bytes.utf8_chunks() {
        memory::push_str(&mut text, chunk.valid())?;

        let (letters, _) = WINDOWS_1252.decode_without_bom_handling(chunk.invalid());
        memory::push_str(&mut text, &letters)?;
    }
    Ok(text)
}

/// The warning that goes with a guess, since text in any other encoding comes out garbled.
pub(crate) fn guess_warning(byte: u8, remedy: &str) -> Blemish {
    Blemish::harmless(format_args!(
        "the byte {byte:#04X} is not UTF-8, so such text is read as Windows-1252; \
         if that is the wrong encoding, {remedy}"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_not_utf8_is_guessed() {
        assert_eq!(guess(b"\xe9t\xe9 \x80 \xc3\xa9 \xe2\x80").unwrap(), "été € é â€");
    }
}

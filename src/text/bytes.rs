//! What bytes mean as text: which are blank, how a name is decoded, and what a file starts like.

use crate::error::Result;
use crate::memory;

#[inline(always)]
pub(crate) const fn is_blank(byte: u8) -> bool {
    byte <= b' '
}

/// A name or comment as text. Bytes that are not UTF-8 are taken as Latin-1.
pub(crate) fn decode(bytes: &[u8]) -> String {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => bytes.iter().map(|&byte| char::from(byte)).collect(),
    }
}

/// As [`decode`], for text of any length.
pub(crate) fn try_decode(bytes: &[u8]) -> Result<String> {
    if let Ok(text) = std::str::from_utf8(bytes) {
        return memory::string(text);
    }

    let mut text = String::new();
    for &byte in bytes {
        memory::push_str(&mut text, char::from(byte).encode_utf8(&mut [0; 2]))?;
    }
    Ok(text)
}

/// Names the cause when a file's first bytes show it to be something else than a mesh of ours.
pub(crate) fn foreign_content(head: &[u8]) -> Option<&'static str> {
    let head = head.trim_ascii_start();
    let signatures: [(&[u8], &str); 12] = [
        (b"version https://git-lfs", "a Git LFS pointer; run `git lfs pull` to fetch the file"),
        (b"MFEM ", "an MFEM mesh"),
        (b"# vtk DataFile", "a legacy VTK file; save it as .vtu"),
        (b"mesh3d", "a Netgen mesh"),
        (b"(", "a Fluent mesh"),
        (b"$MeshFormat", "a Gmsh MSH file"),
        (b"MeshVersionFormatted", "a GMF file"),
        (b"<", "an XML or HTML document"),
        (b"\x89HDF", "an HDF5 file"),
        (b"PK\x03\x04", "a zip archive; extract it first"),
        (b"\xfd7zXZ", "compressed with xz; decompress it first"),
        (b"\x28\xb5\x2f\xfd", "compressed with zstd; decompress it first"),
    ];

    if head.is_empty() {
        return Some("empty");
    }

    let matching = signatures.iter().filter(|(signature, _)| head.starts_with(signature));
    matching.max_by_key(|(signature, _)| signature.len()).map(|(_, what)| *what)
}

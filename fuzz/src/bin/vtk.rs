#![no_main]

use std::fs;

/// The piece that the samples' lists name.
const PIECE: &[u8] = include_bytes!("../../../tests/samples/pieces.vtu");

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let beside = meshport_fuzz::saved("vtu", bytes).with_file_name("pieces.vtu");
    fs::write(beside, PIECE).unwrap();

    meshport_fuzz::parse("vtu", bytes);
});

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| meshport_fuzz::parse("stl", bytes));

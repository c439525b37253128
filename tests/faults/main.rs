//! Damaged files: each sample cut at every byte, and with bytes changed at random.

mod exercise;
mod samples;

use std::fs;
use std::panic::catch_unwind;
use std::path::Path;

use exercise::exercise;
use meshport::mesh::{File, Options};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

/// Calls `test` with each sample's bytes, and with a path of its extension to write to.
fn for_each_sample(mut test: impl FnMut(&Path, &[u8])) {
    // These tests write over 100,000 small files, which is much quicker in memory.
    let new_folder = || tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap();
    let (folder, scratch) = (new_folder(), new_folder());
    for sample in samples::make(Path::new(env!("CARGO_MANIFEST_DIR")), folder.path()) {
        let path = scratch.path().join(sample.file_name().unwrap());
        let bytes = fs::read(sample).unwrap();

        assert!(passes(&path, &bytes), "{path:?} is not sound to begin with");
        test(&path, &bytes);

        // A later sample may be a list that names this one.
        fs::write(&path, bytes).unwrap();
    }
}

fn passes(path: &Path, bytes: &[u8]) -> bool {
    fs::write(path, bytes).unwrap();
    catch_unwind(|| exercise(path)).unwrap_or_else(|_| panic!("{path:?}: {}", bytes.escape_ascii()))
}

/// The name and the number of rows of each table of vertices or elements.
fn counts(path: &Path) -> Vec<(&'static str, u64)> {
    let mesh = File::open(path).and_then(|file| file.into_mesh(&Options::default()));
    let headers = mesh.iter().flat_map(|(mesh, _)| mesh.sections()).map(|section| section.header());
    let kept = headers.filter(|header| header.keyword.has_reference());
    kept.map(|header| (header.keyword.name(), header.rows)).collect()
}

/// Text STL has no count and needs no `endsolid`, so nothing shows a cut between its facets.
fn ends_between_facets(bytes: &[u8]) -> bool {
    let last_line = bytes.trim_ascii_end().rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
    let keywords: [&[u8]; 3] = [b"endfacet", b"endsolid", b"solid"];

    bytes.starts_with(b"solid") && keywords.iter().any(|keyword| last_line.starts_with(keyword))
}

#[test]
fn a_cut_file_fails_or_loses_only_whole_tables() {
    for_each_sample(|path, bytes| {
        let whole = counts(path);
        for length in 0..bytes.len() {
            if passes(path, &bytes[..length]) && !ends_between_facets(&bytes[..length]) {
                let left = counts(path);
                assert!(left.iter().all(|count| whole.contains(count)), "{path:?} at {length}");
            }
        }
    });
}

#[test]
fn changed_bytes_give_an_error_or_a_consistent_mesh() {
    const LIKELY: &[u8] = b"\0\x01\x02\x7f\x80\xff -.0123456789e\n\"$<";
    let mut random = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let mut outcomes = [0, 0];
    for_each_sample(|path, bytes| {
        for round in 0..300 {
            let mut changed = bytes.to_vec();
            for _ in 0..1 + round % 3 {
                let likely = LIKELY[random.random_range(..LIKELY.len())];
                let byte = if round % 4 == 0 { random.random() } else { likely };
                changed[random.random_range(..bytes.len())] = byte;
            }
            outcomes[usize::from(passes(path, &changed))] += 1;
        }
    });
    assert!(outcomes.iter().all(|&count| count > 500), "{outcomes:?}");
}

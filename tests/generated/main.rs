//! The generated files of `include/` must match the source. `make headers` rewrites them.

mod fortran;
mod headers;
mod templates;

use std::fs;
use std::path::Path;

#[test]
fn committed_files_match_the_source() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("include");
    let headers = headers::all();
    let mut drifted = Vec::new();
    for (name, text) in fortran::all(&headers).into_iter().chain(headers).chain(templates::all()) {
        if std::env::var_os("MESHPORT_UPDATE_HEADERS").is_some() {
            fs::write(folder.join(&name), &text).unwrap();
        }
        if fs::read_to_string(folder.join(&name)).ok() != Some(text) {
            drifted.push(name);
        }
    }
    assert!(drifted.is_empty(), "run `make headers` to update {drifted:?}");
}

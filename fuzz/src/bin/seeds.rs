//! Sorts the samples into a corpus for each target, under the folder given.

use std::fs;
use std::path::{Path, PathBuf};

fn main() -> std::io::Result<()> {
    let corpus = PathBuf::from(std::env::args_os().nth(1).expect("usage: seeds FOLDER"));
    let (root, folder) = (Path::new(env!("CARGO_MANIFEST_DIR")).join(".."), tempfile::tempdir()?);
    for sample in meshport_fuzz::samples::make(&root, folder.path()) {
        let target = corpus.join(match sample.extension().and_then(|text| text.to_str()) {
            Some("msh") => "msh",
            Some("sth" | "smsh") => "sth",
            Some("stl") => "stl",
            Some("iga") => "iga",
            Some("vtu" | "pvtu" | "pvd") => "vtk",
            Some("hmg" | "hmc" | "hmp") => "hybmesh",
            _ => "gmf",
        });
        fs::create_dir_all(&target)?;
        fs::copy(&sample, target.join(sample.file_name().unwrap_or_default()))?;
    }
    fs::create_dir_all(corpus.join("versus_libmeshb"))
}

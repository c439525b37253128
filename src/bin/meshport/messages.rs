//! What the tool says on standard error.

use std::fmt::Display;
use std::io::Write;
use std::path::Path;

use meshport::mesh::File;
use meshport::{Blemish, Result};

pub fn complain(message: impl Display) {
    let _ = writeln!(std::io::stderr(), "meshport: {message}");
}

pub fn warn_of(blemish: &Blemish) {
    complain(format_args!("warning: {blemish}"));
}

/// Opens a file, and names what had to be forgiven.
pub fn open(path: &Path) -> Result<File> {
    let file = File::open(path)?;

    file.blemishes().iter().for_each(warn_of);
    Ok(file)
}

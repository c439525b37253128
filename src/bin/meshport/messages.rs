//! What the tool says, on standard output and on standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::ExitCode;

use meshport::mesh::File;
use meshport::mesh::tool::Notice;
use meshport::{Blemish, Result};

pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> ExitCode {
    let mut output = BufWriter::new(io::stdout().lock());

    match write(&mut output).and_then(|()| output.flush()) {
        // A reader such as `head` may leave early.
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            complain(format_args!("cannot print: {cause}"));
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

pub fn complain(message: impl Display) {
    let _ = writeln!(io::stderr(), "meshport: {message}");
}

pub fn warn_of(blemish: &Blemish) {
    complain(format_args!("warning: {blemish}"));
}

/// For a command that only reads.
pub fn tell(notice: Notice) {
    match notice {
        Notice::Forgiven(blemish) => warn_of(&blemish),
        Notice::Read(path) => tell_of_solution(&path),
        Notice::Replaced(_) | Notice::Created(_) => {}
    }
}

pub fn tell_of_solution(path: &Path) {
    let path = path.display();
    complain(format_args!("{path}: read as the mesh's solution; --no-solution leaves it alone"));
}

/// Opens a file, and names what had to be forgiven.
pub fn open(path: &Path) -> Result<File> {
    let file = File::open(path)?;

    file.blemishes().iter().for_each(warn_of);
    Ok(file)
}

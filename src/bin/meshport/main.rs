//! The `meshport` tool: describes, checks and converts mesh files of any format.

mod convert;
mod messages;
mod progress;
mod show;

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;
use convert::Convert;
use meshport::Result;
use meshport::mesh::tool;
use messages::complain;

#[derive(Parser)]
#[command(name = "meshport", version)]
#[command(about = format!("Describes, checks and converts {} files", tool::format_names()))]
enum Command {
    /// Lists what a file holds, with its bounding box and references
    Info {
        file: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Reads all of a file, and reports indices out of range and values that are not finite
    Check { file: PathBuf },
    /// Converts a file to the format of OUTPUT's extension, and names what that cannot hold
    #[command(after_help = tool::format_table())]
    Convert(Convert),
}

fn info(path: &Path, as_json: bool) -> Result<ExitCode> {
    let description = tool::describe(&messages::open(path)?)?;

    let show = if as_json { show::as_json } else { show::as_text };
    Ok(print(|output| show(output, description)))
}

fn check(path: &Path) -> Result<ExitCode> {
    let start = Instant::now();
    let file = messages::open(path)?;
    let faults = progress::showing(start, |progress| file.check(progress));

    if faults.is_empty() {
        return Ok(print(|output| writeln!(output, "{}: no fault found", path.display())));
    }
    faults.iter().for_each(complain);
    Ok(ExitCode::FAILURE)
}

fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> ExitCode {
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

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Info { file, json } => info(&file, json),
        Command::Check { file } => check(&file),
        Command::Convert(convert) => convert.run().map(|()| ExitCode::SUCCESS),
    };

    outcome.unwrap_or_else(|error| {
        complain(error);
        ExitCode::FAILURE
    })
}

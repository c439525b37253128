//! The `meshport` tool: describes, checks, converts, compares and draws mesh files of any format.

mod check;
pub(crate) mod choice;
mod convert;
mod diff;
pub(crate) mod messages;
pub(crate) mod progress;
pub(crate) mod report;
pub(crate) mod show;
pub(crate) mod view;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use check::Check;
use clap::Parser;
use convert::Convert;
use diff::Diff;
use meshport::Result;
use meshport::mesh::tool;
use messages::{complain, print};
use view::View;

#[derive(Parser)]
#[command(name = "meshport", version)]
#[command(about = format!("Describes, checks, converts, compares and draws {} files", tool::format_names()))]
enum Command {
    /// Lists what a file holds, with its bounding box and references
    Info {
        file: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Reads all of a file, finds the cells that would stop a solver, and measures the mesh
    Check(Check),
    /// Converts a file to the format of OUTPUT's extension, and names what that cannot hold
    #[command(after_help = tool::format_table())]
    Convert(Convert),
    /// Compares the meshes and fields of two files, whatever their formats and their numbering
    #[command(
        after_help = "The status is 0 if they are equal, 1 if not, and 2 if one is unreadable."
    )]
    Diff(Diff),
    /// Draws a mesh into a PNG file, without a display
    View(View),
}

fn info(path: &Path, as_json: bool) -> Result<ExitCode> {
    let description = tool::describe(&messages::open(path)?)?;

    let show = if as_json { show::as_json } else { show::as_text };
    Ok(print(|output| show(output, description)))
}

fn main() -> ExitCode {
    run(std::env::args_os())
}

/// The Python package has this file as a module, for its own command.
pub(crate) fn run(words: impl IntoIterator<Item = OsString>) -> ExitCode {
    let outcome = match Command::parse_from(words) {
        Command::Info { file, json } => info(&file, json),
        Command::Check(check) => Ok(check.run()),
        Command::View(view) => view.run().map(|()| ExitCode::SUCCESS),
        Command::Diff(diff) => Ok(diff.run()),
        Command::Convert(convert) => convert.run().map(|()| ExitCode::SUCCESS),
    };

    outcome.unwrap_or_else(|error| {
        complain(error);
        ExitCode::FAILURE
    })
}

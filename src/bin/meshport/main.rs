//! The `meshport` tool: describes, checks and converts mesh files of any format.

mod info;
mod progress;
mod show;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser};
use meshport::mesh::{self, File, Options, Solution};
use meshport::{Encoding, Result};

/// Describes, checks and converts GMF, MSH, STH, IGA and HybMesh files.
#[derive(Parser)]
#[command(name = "meshport", version)]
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
    Convert(Convert),
}

#[derive(Args)]
struct Convert {
    input: PathBuf,
    output: PathBuf,
    /// 1 to 4 for GMF, 2.2 or 4.1 for MSH [default: the input's, within one format]
    #[arg(long, value_name = "VERSION")]
    format_version: Option<String>,
    /// Write text [default: as the input, or as a GMF name says]
    #[arg(long, conflicts_with = "binary")]
    ascii: bool,
    /// Write binary
    #[arg(long)]
    binary: bool,
    /// The object in a file of several: its name, or its number from 0
    #[arg(long, value_name = "NAME")]
    object: Option<String>,
    /// The time step of an MSH file's fields [default: the last]
    #[arg(long)]
    step: Option<i32>,
    /// 2 gives two dimensions to a mesh whose z is zero throughout
    #[arg(long, value_parser = clap::value_parser!(u8).range(2..=3))]
    dimension: Option<u8>,
    /// The GMF solution file to read or to write [default: the one beside the mesh]
    #[arg(long, value_name = "FILE", conflicts_with = "no_solution")]
    solution: Option<PathBuf>,
    /// Use no solution file: fields are in the GMF mesh itself
    #[arg(long)]
    no_solution: bool,
    /// Write GMF without the names of groups and fields, as meshio needs it
    #[arg(long)]
    no_names: bool,
    /// Leave out cells that the target cannot hold
    #[arg(long)]
    allow_loss: bool,
    /// Fail if attributes would be left out
    #[arg(long)]
    strict: bool,
}

impl Convert {
    /// Flags come before the environment.
    fn options(&self) -> Result<Options> {
        let mut options = Options::from_environment()?;
        let encoding =
            self.ascii.then_some(Encoding::Text).or(self.binary.then_some(Encoding::Binary));
        options.encoding = encoding.or(options.encoding);
        options.version = self.format_version.clone().or(options.version);
        options.object = self.object.clone().or(options.object);
        options.step = self.step.or(options.step);
        options.flat = self.dimension.map_or(options.flat, |dimension| dimension == 2);
        options.allow_loss |= self.allow_loss;
        options.omit_names = self.no_names;
        options.strict |= self.strict;
        let usual = if self.no_solution { Solution::Inside } else { Solution::Beside };
        options.solution = self.solution.clone().map_or(usual, Solution::Named);
        Ok(options)
    }
}

/// The text for standard output, and the faults.
fn run(command: Command) -> Result<(String, Vec<meshport::Error>)> {
    Ok(match command {
        Command::Info { file, json } => {
            let found = info::describe(&File::open(file)?)?;
            (if json { format!("{found:#}\n") } else { show::as_text(&found) }, Vec::new())
        }
        Command::Check { file } => {
            let faults =
                progress::showing(|progress| File::open(&file).map(|file| file.check(progress)))?;
            (
                if faults.is_empty() {
                    format!("{}: no fault found\n", file.display())
                } else {
                    String::new()
                },
                faults,
            )
        }
        Command::Convert(convert) => {
            let options = convert.options()?;
            let losses = progress::showing(|progress| {
                mesh::convert(&convert.input, &convert.output, &options, progress)
            })?;
            losses.iter().for_each(|loss| {
                complain(format_args!("{}: warning: {loss}", convert.output.display()))
            });
            Default::default()
        }
    })
}

fn complain(message: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "meshport: {message}");
}

fn main() -> ExitCode {
    let (text, faults) = run(Command::parse()).unwrap_or_else(|error| (String::new(), vec![error]));
    faults.iter().for_each(complain);
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
            complain(format_args!("cannot print: {cause}"));
            ExitCode::FAILURE
        }
        _ => ExitCode::from(u8::from(!faults.is_empty())),
    }
}

//! The `meshport` tool: describes, checks and converts mesh files of any format.

mod progress;
mod show;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, Parser};
use meshport::mesh::{File, Options, Solution, tool};
use meshport::{Encoding, Error, Result};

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

#[derive(Args)]
struct Convert {
    input: PathBuf,
    output: PathBuf,
    /// One of the format's versions below [default: the input's, within one format]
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
    /// The time step of an MSH file's fields [default: the last, where only one fits]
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
    /// Write GMF without the names of groups and fields
    #[arg(long)]
    no_names: bool,
    /// Write GMF with only the keywords that meshio knows
    #[arg(long)]
    plain: bool,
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

        if self.ascii {
            options.encoding = Some(Encoding::Text);
        } else if self.binary {
            options.encoding = Some(Encoding::Binary);
        }
        if let Some(dimension) = self.dimension {
            options.flat = dimension == 2;
        }
        options.solution = match &self.solution {
            Some(path) => Solution::Named(path.clone()),
            None if self.no_solution => Solution::Inside,
            None => Solution::Beside,
        };

        options.version = self.format_version.clone().or(options.version);
        options.object = self.object.clone().or(options.object);
        options.step = self.step.or(options.step);
        options.allow_loss |= self.allow_loss;
        options.strict |= self.strict;
        options.omit_names = self.no_names;
        options.plain = self.plain;
        Ok(options)
    }

    fn run(&self) -> Result<Outcome> {
        let options = self.options()?;
        let file = open(&self.input)?;
        let losses = progress::showing(|progress| {
            tool::convert_file(file, &self.output, &options, progress)
        })?;

        for loss in losses {
            complain(format_args!("{}: warning: {loss}", self.output.display()));
        }
        Ok(Outcome::default())
    }
}

#[derive(Default)]
struct Outcome {
    /// For standard output.
    text: String,
    /// Any of these makes the status 1.
    faults: Vec<Error>,
}

/// Opens a file, and names what had to be forgiven.
fn open(path: &Path) -> Result<File> {
    let file = File::open(path)?;

    for blemish in file.blemishes() {
        complain(format_args!("warning: {blemish}"));
    }
    Ok(file)
}

fn info(path: &Path, as_json: bool) -> Result<Outcome> {
    let description = show::as_json(tool::describe(&open(path)?)?.into());

    let text = if as_json { format!("{description:#}\n") } else { show::as_text(&description) };
    Ok(Outcome { text, faults: Vec::new() })
}

fn check(path: &Path) -> Result<Outcome> {
    let file = open(path)?;
    let faults = progress::showing(|progress| file.check(progress));

    let text = if faults.is_empty() {
        format!("{}: no fault found\n", path.display())
    } else {
        String::new()
    };
    Ok(Outcome { text, faults })
}

fn complain(message: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "meshport: {message}");
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Info { file, json } => info(&file, json),
        Command::Check { file } => check(&file),
        Command::Convert(convert) => convert.run(),
    };
    let Outcome { text, faults } =
        outcome.unwrap_or_else(|error| Outcome { text: String::new(), faults: vec![error] });

    faults.iter().for_each(complain);

    // A reader such as `head` may leave early.
    if let Err(cause) = std::io::stdout().write_all(text.as_bytes())
        && cause.kind() != std::io::ErrorKind::BrokenPipe
    {
        complain(format_args!("cannot print: {cause}"));
        return ExitCode::FAILURE;
    }

    if faults.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

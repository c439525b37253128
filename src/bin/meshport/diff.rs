//! `meshport diff`: its flags, what it prints, and its exit status.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use meshport::Result;
use meshport::mesh::tool;
use meshport::mesh::{Comparison, Solution};

use crate::choice::Choice;
use crate::messages::{self, complain, print};

/// The statuses of `diff` and `cmp`.
const DIFFERENT: u8 = 1;
const TROUBLE: u8 = 2;

#[derive(Args)]
pub struct Diff {
    first: PathBuf,
    second: PathBuf,
    /// How far apart two coordinates or values may be
    #[arg(long, default_value_t = 0.0, allow_negative_numbers = true)]
    tolerance: f64,
    /// Leave out the solution files beside GMF meshes
    #[arg(long)]
    no_solution: bool,
    #[command(flatten)]
    choice: Choice,
}

impl Diff {
    pub fn run(&self) -> ExitCode {
        let comparison = match self.compare() {
            Ok(comparison) => comparison,
            Err(error) => {
                complain(error);
                return ExitCode::from(TROUBLE);
            }
        };

        let printed = print(|output| {
            for what in &comparison.ignored {
                writeln!(output, "not compared: {what}")?;
            }

            let [first, second] = [self.first.display(), self.second.display()];
            match &comparison.difference {
                Some(difference) => writeln!(output, "{first} and {second} differ: {difference}"),
                None => writeln!(output, "{first} and {second} are equal"),
            }
        });

        if printed != ExitCode::SUCCESS {
            ExitCode::from(TROUBLE)
        } else if comparison.difference.is_some() {
            ExitCode::from(DIFFERENT)
        } else {
            ExitCode::SUCCESS
        }
    }

    fn compare(&self) -> Result<Comparison> {
        let mut options = self.choice.options()?;
        if self.no_solution {
            options.solution = Solution::Inside;
        }

        let files = [messages::open(&self.first)?, messages::open(&self.second)?];
        tool::diff_files(files, &options, self.tolerance, &messages::tell)
    }
}

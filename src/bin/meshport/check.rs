//! `meshport check`: its flags, the order of its steps, and its exit status.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use clap::Args;
use meshport::Result;
use meshport::mesh::tool::{self, Excerpt};
use meshport::mesh::{File, Mesh};

use crate::choice::Choice;
use crate::messages::{self, complain, print};
use crate::progress;
use crate::report::Verdict;

#[derive(Args)]
pub struct Check {
    file: PathBuf,
    /// Check only the file: its structure, its indices, and that its values are finite
    #[arg(long, conflicts_with = "strict")]
    quick: bool,
    /// Fail on inverted, flat or duplicate cells, and on a face shared by more than two cells
    #[arg(long)]
    strict: bool,
    /// Fail unless this file has a value for each of the mesh's vertices or cells
    #[arg(long, value_name = "FILE")]
    solution: Option<PathBuf>,
    #[command(flatten)]
    choice: Choice,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Check {
    pub fn run(&self) -> ExitCode {
        let mut verdict = Verdict::new(&self.file);
        if let Err(error) = self.examine(&mut verdict) {
            verdict.errors.push(error.to_string());
        }

        if self.strict
            && let Some(report) = &verdict.report
        {
            let faults = report.findings.iter().filter(|finding| finding.flaw.is_fault());
            verdict.errors.extend(faults.map(|fault| format!("{}: {fault}", self.file.display())));
        }

        let show = if self.json { Verdict::write_json } else { Verdict::write_text };
        let printed = print(|output| show(&verdict, output));

        verdict.errors.iter().for_each(complain);
        if verdict.errors.is_empty() { printed } else { ExitCode::FAILURE }
    }

    fn examine(&self, verdict: &mut Verdict<'_>) -> Result<()> {
        let Some(file) = open_sound(&self.file, verdict)? else { return Ok(()) };
        if self.quick && self.solution.is_none() {
            return Ok(());
        }

        match self.measure(file, verdict) {
            Ok(mesh) => self.compare_solution(&mesh, verdict),
            Err(error) if self.needs_mesh() => Err(error),
            // The file itself is sound, which is all that the status says without a flag.
            Err(error) => {
                complain(format_args!("warning: the cells are not checked: {error}"));
                verdict.unchecked.push("the cells".to_owned());
                Ok(())
            }
        }
    }

    fn needs_mesh(&self) -> bool {
        let has_choice = self.choice.object.is_some() || self.choice.step.is_some();
        self.strict || self.solution.is_some() || has_choice
    }

    fn measure(&self, file: File, verdict: &mut Verdict<'_>) -> Result<Mesh> {
        let Excerpt { mesh, left_out } = Excerpt::of(file, &self.choice.options()?)?;
        if !self.quick {
            verdict.unchecked = left_out;
            verdict.dimension = mesh.dimension;
            verdict.report = Some(mesh.check()?);
        }
        Ok(mesh)
    }

    fn compare_solution(&self, mesh: &Mesh, verdict: &mut Verdict<'_>) -> Result<()> {
        let Some(path) = &self.solution else { return Ok(()) };

        match open_sound(path, verdict)? {
            Some(solution) => tool::check_solution(mesh, solution),
            None => Ok(()),
        }
    }
}

/// Reads all of a file, and returns it unless it has faults.
fn open_sound(path: &Path, verdict: &mut Verdict<'_>) -> Result<Option<File>> {
    let start = Instant::now();
    let file = messages::open(path)?;
    let faults = progress::showing(start, |progress| file.check(progress));

    verdict.errors.extend(faults.iter().map(ToString::to_string));
    Ok(if faults.is_empty() { Some(file) } else { None })
}

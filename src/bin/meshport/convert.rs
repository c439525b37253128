//! `meshport convert`: its flags, and what it tells the user besides errors.

use std::cell::RefCell;
use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use meshport::mesh::tool::{self, Flag, Notice};
use meshport::mesh::{File, Options, Reordering, Solution};
use meshport::{Encoding, Result};

use crate::choice::Choice;
use crate::messages::{self, complain};
use crate::progress;

#[derive(Args)]
pub struct Convert {
    input: PathBuf,
    output: PathBuf,
    /// One of the format's versions below [default: the input's, within one format]
    #[arg(long, value_name = "VERSION")]
    format_version: Option<String>,
    /// Write text [default: as the input, as a GMF name says, and binary for VTK]
    #[arg(long, conflicts_with = "binary")]
    ascii: bool,
    /// Write binary
    #[arg(long)]
    binary: bool,
    /// Compress the arrays of a VTK file with zlib
    #[arg(long, conflicts_with = "ascii")]
    compress: bool,
    #[command(flatten)]
    choice: Choice,
    /// 2 gives two dimensions to a mesh whose z is zero throughout
    #[arg(long, value_parser = clap::value_parser!(u8).range(2..=3))]
    dimension: Option<u8>,
    /// The GMF solution file to read or to write, or an MSH file with views of an MSH mesh
    /// [default: the solution beside a GMF mesh]
    #[arg(long, value_name = "FILE", conflicts_with = "no_solution")]
    solution: Option<PathBuf>,
    /// Use no solution file: fields are in the GMF mesh itself
    #[arg(long)]
    no_solution: bool,
    /// Renumber vertices and cells for locality, and the solution beside a GMF mesh with them
    #[arg(long, value_name = "hilbert|rcm")]
    reorder: Option<Reordering>,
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
        let mut options = self.choice.options()?;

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
        options.allow_loss |= self.allow_loss;
        options.compress |= self.compress;
        options.strict |= self.strict;
        options.omit_names = self.no_names;
        options.reorder = self.reorder;
        options.plain = self.plain;
        Ok(options)
    }

    pub fn run(&self) -> Result<()> {
        tool::clean_up_when_interrupted();

        let start = Instant::now();
        let options = self.options()?;
        let file = messages::open(&self.input)?;
        self.name_idle_flags(&file);

        // Messages wait for the progress bar to go.
        let notices = RefCell::new(Vec::new());
        let outcome = progress::showing(start, |progress| {
            let notify = |notice| notices.borrow_mut().push(notice);
            tool::convert_file(file, &self.output, &options, progress, &notify)
        });

        let notices = notices.into_inner();
        for notice in &notices {
            self.tell(notice);
        }

        for loss in outcome? {
            complain(format_args!("{}: warning: {loss}", self.output.display()));
        }
        if self.solution.is_some() && notices.is_empty() {
            warn_of_idle("--solution", "no solution file is read or written here");
        }
        Ok(())
    }

    /// These are no errors, since scripts pass the same flags whatever the formats.
    fn name_idle_flags(&self, input: &File) {
        // The first object is the only one of any file.
        let chooses_object = self.choice.object.as_ref().is_some_and(|object| object != "0");

        for (is_given, name, flag) in [
            (chooses_object, "--object", Flag::Object),
            (self.choice.step.is_some(), "--step", Flag::Step),
            (self.dimension == Some(2), "--dimension", Flag::TwoDimensions),
            (self.dimension == Some(3), "--dimension", Flag::ThreeDimensions),
            (self.compress, "--compress", Flag::Compression),
            (self.no_names, "--no-names", Flag::FewerKeywords),
            (self.plain, "--plain", Flag::FewerKeywords),
        ] {
            if is_given && let Some(reason) = tool::why_idle(flag, input, &self.output) {
                warn_of_idle(name, &reason);
            }
        }
    }

    /// A solution file that the user has named is no news.
    fn tell(&self, notice: &Notice) {
        let is_unasked = |path: &PathBuf| self.solution.as_ref() != Some(path);

        match notice {
            Notice::Forgiven(blemish) => messages::warn_of(blemish),
            Notice::Read(path) if is_unasked(path) => messages::tell_of_solution(path),
            Notice::Replaced(path) if is_unasked(path) => {
                complain(format_args!("{}: replaced by the mesh's fields", path.display()));
            }
            Notice::Read(_) | Notice::Replaced(_) | Notice::Created(_) => {}
        }
    }
}

fn warn_of_idle(flag: &str, reason: &str) {
    complain(format_args!("warning: {flag} does not apply: {reason}"));
}

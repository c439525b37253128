//! The choices that reading or writing another format leaves open.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::{Blemish, Encoding, Loss};

/// Which solution file goes with a GMF mesh in a conversion.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Solution {
    /// The `.sol` or `.solb` of the same name, where the other format holds fields.
    #[default]
    Beside,
    /// This one.
    Named(PathBuf),
    /// None: fields are in the mesh's own file.
    Inside,
}

/// A way to renumber a mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reordering {
    /// Along Hilbert's curve through space, which is best for the cache.
    Hilbert,
    /// Reverse Cuthill-McKee, which gives a matrix a narrow band.
    Rcm,
}

/// From "hilbert" or "rcm".
impl FromStr for Reordering {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "hilbert" => Ok(Self::Hilbert),
            "rcm" => Ok(Self::Rcm),
            _ => Err(Error::usage(format_args!("{name:?} is neither hilbert nor rcm"))),
        }
    }
}

/// Choices for reading and for writing. Build them from `Default`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The object in a file of several: its name, or its number from 0.
    pub object: Option<String>,
    /// The time step of an MSH or `.pvd` file. With `None`, a target that holds one gets the last.
    pub step: Option<i32>,
    /// Whether a mesh whose z is zero throughout gets two dimensions. Any other is then an error.
    pub flat: bool,
    /// Whether cells may be left out.
    pub allow_loss: bool,
    /// Whether leaving out attributes is an error.
    pub strict: bool,
    /// The encoding to write, where the format has a choice.
    pub encoding: Option<Encoding>,
    /// Whether binary VTK files are compressed with zlib.
    pub compress: bool,
    /// The version to write: "1" to "4" for GMF, "2.2" or "4.1" for MSH.
    pub version: Option<String>,
    /// Whether a conversion to GMF does without `ReferenceStrings`, which meshio refuses.
    pub omit_names: bool,
    /// Whether a conversion to GMF writes only the keywords that meshio knows.
    pub plain: bool,
    /// The solution file of a conversion.
    pub solution: Solution,
    /// How the points and cells are renumbered when a file is written.
    pub reorder: Option<Reordering>,
}

impl Options {
    /// The options that can be set by name.
    pub(crate) const NAMES: [&str; 8] = [
        "object",
        "step",
        "dimension",
        "allow_loss",
        "strict",
        "encoding",
        "compress",
        "format_version",
    ];

    /// The options that the variables `MESHPORT_OBJECT`, `MESHPORT_STEP` and so on give.
    pub fn from_environment() -> Result<Self> {
        let mut options = Self::default();
        for name in Self::NAMES {
            let variable = format!("MESHPORT_{}", name.to_uppercase());
            if let Some(value) = std::env::var_os(&variable) {
                let value = value.to_string_lossy();
                options.set(name, &value).map_err(|error| error.within(variable))?;
            }
        }
        Ok(options)
    }

    /// Sets an option from text. The empty text gives it its default.
    pub(crate) fn set(&mut self, name: &str, value: &str) -> Result<()> {
        let wrong = |what: &str| Error::usage(format_args!("{name} must be {what}, not {value:?}"));
        let is_on = |off: &str, on: &str| {
            if ![on, off, ""].contains(&value) {
                return Err(wrong(&format!("{off} or {on}")));
            }
            Ok(value == on)
        };
        let given = if value.is_empty() { None } else { Some(value) };

        match name {
            "object" => self.object = given.map(str::to_owned),
            "step" => {
                self.step = given.map(str::parse).transpose().map_err(|_| wrong("a number"))?
            }
            "dimension" => self.flat = is_on("3", "2")?,
            "allow_loss" => self.allow_loss = is_on("0", "1")?,
            "strict" => self.strict = is_on("0", "1")?,
            "compress" => self.compress = is_on("0", "1")?,
            "encoding" => {
                let encoding =
                    if is_on("ascii", "binary")? { Encoding::Binary } else { Encoding::Text };
                self.encoding = given.and(Some(encoding));
            }
            "format_version" => self.version = given.map(str::to_owned),
            _ => {
                let names = Self::NAMES.join(", ");
                return Err(Error::usage(format_args!(
                    "{name:?} is not one of the options {names}"
                )));
            }
        }
        Ok(())
    }

    /// Fails if any of the losses is not allowed.
    pub(crate) fn admit(&self, losses: &[Loss], path: &Path) -> Result<()> {
        Loss::refuse(losses, path, |loss| loss.is_cells && !self.allow_loss)
            .map_err(|error| error.noting("MESHPORT_ALLOW_LOSS=1 or --allow-loss allows that"))?;
        Loss::refuse(losses, path, |loss| !loss.is_cells && self.strict)
    }

    /// Fails if data was passed over to open a file, and that is not allowed.
    pub(super) fn forgive(&self, blemishes: &[Blemish]) -> Result<()> {
        if self.strict { Blemish::refuse_losses(blemishes) } else { Ok(()) }
    }

    /// The place of the chosen object among these names, if one is chosen.
    pub(super) fn chosen(&self, names: &[String], path: &Path) -> Result<Option<usize>> {
        const MOST_SHOWN: usize = 20;
        let Some(wanted) = &self.object else { return Ok(None) };

        let by_name = names.iter().position(|name| name == wanted);
        let by_number = wanted.parse().ok().filter(|&number| number < names.len());
        if let Some(place) = by_name.or(by_number) {
            return Ok(Some(place));
        }

        let shown = &names[..names.len().min(MOST_SHOWN)];
        Err(Error::usage(format_args!("object {wanted:?} is not among {shown:?}")).in_file(path))
    }
}

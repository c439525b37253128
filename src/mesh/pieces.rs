//! A `.pvtu` file whose pieces come from several processes. This file owns `Pieces`.
//!
//! `heat.pvtu` lists `heat.MARK.0.vtu` and so on, where the mark is new each time. So one rename of
//! the list replaces the whole set, and until then the previous one is untouched.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::convert;
use super::formats::Format;
use super::mappings::vtk::PIECE_TARGET;
use super::model::Mesh;
use super::options::Options;
use crate::error::{Error, Result};
use crate::io::{Location, Output, Source};
use crate::vtk::{self, Dataset};
use crate::{Encoding, Loss};

/// The letters of the list's name that a piece has. With its suffixes it then fits any file system.
const LONGEST_STEM: usize = 40;

pub(crate) struct Pieces {
    list: Location,
    /// The start of each piece's name. It is beside the name that the list was given, also where
    /// that is a link, since readers look there.
    start: Location,
    stem: String,
    mark: String,
}

impl Pieces {
    pub(crate) fn new(path: &Path, list: Location, mark: &str) -> Result<Self> {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let stem: String = vtk::stored_name(&stem).chars().take(LONGEST_STEM).collect();

        let start = Location::of(&path.with_file_name(format!("{stem}.{mark}")));
        let start = start.map_err(|cause| Error::io(path, "create", &cause))?;
        Ok(Self { list, start, stem, mark: mark.to_owned() })
    }

    fn location(&self, piece: u64) -> Location {
        self.start.with_suffix(&format!(".{piece}.vtu"))
    }

    fn path(&self, piece: u64) -> PathBuf {
        self.location(piece).path().to_owned()
    }

    /// Returns what was left out.
    pub(crate) fn write(
        &self,
        piece: u64,
        mesh: &Arc<Mesh>,
        options: &Options,
    ) -> Result<Vec<Loss>> {
        let path = self.path(piece);

        // A piece that happens to be flat must have the fields of the others.
        let options = Options { flat: false, ..options.clone() };
        let job = Format::for_target(&path)?.job(&path, &options, Encoding::Binary, &|_| {})?;

        convert::write(mesh.shared_source(&path)?, &PIECE_TARGET, &job, Output::create(&path)?)
    }

    pub(crate) fn remove(&self, piece: u64) {
        self.location(piece).remove();
    }

    /// Gives the pieces their list, which has the arrays of the first.
    pub(crate) fn list(&self, count: u64, ghost_layers: u64) -> Result<()> {
        // A process that was given another name, or another folder, has put its piece elsewhere.
        if let Some(absent) = (0..count).find(|&piece| !self.location(piece).exists()) {
            let shown = self.location(absent).shown();
            return Err(Error::usage(format_args!("its piece {} is not there", shown.display())));
        }

        let first = Dataset::from_source(Source::open(&self.path(0))?)?;
        let names = (0..count).map(|piece| format!("{}.{}.{piece}.vtu", self.stem, self.mark));

        // Whatever else has the name is replaced all the same. Reading a pipe might never end.
        let mut previous = Vec::new();
        if self.list.path().is_file() {
            previous =
                Source::open(self.list.path()).and_then(vtk::piece_names).unwrap_or_default();
        }

        let mut output = Output::create(self.list.path())?;
        vtk::write_piece_list(&mut output, &first, names, ghost_layers)?;
        output.commit()?;

        for name in previous.iter().filter(|name| self.is_of_another_job(name)) {
            let _ = std::fs::remove_file(self.start.path().with_file_name(name));
        }
        Ok(())
    }

    /// Whether an earlier job gave a piece this name. Nothing else is ever removed.
    fn is_of_another_job(&self, name: &str) -> bool {
        let rest = name.strip_prefix(&self.stem).unwrap_or_default();
        let ["", mark, piece, "vtu"] = rest.split('.').collect::<Vec<_>>()[..] else {
            return false;
        };

        let is_mark = mark.len() == self.mark.len() && u64::from_str_radix(mark, 16).is_ok();
        is_mark && mark != self.mark && piece.parse::<u64>().is_ok()
    }
}

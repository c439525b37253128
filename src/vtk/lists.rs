//! The files that list others. This file owns `Dataset`, which is a `.vtu` file or those that a
//! `.pvtu` lists, and `Collection`, which is the time steps of a `.pvd`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::markup::{Element, Markup, ROOT};
use super::reader::{GRID, GridFile};
use super::writer::{escaped, stored_name};
use crate::error::{Error, Result};
use crate::io::{Output, Source, float_mode};
use crate::{Encoding, memory, text};

pub(super) const PARALLEL_GRID: &str = "PUnstructuredGrid";
const COLLECTION: &str = "Collection";

/// An attribute of our own, for steps that do not count from 0. ParaView takes any.
const STEP_NUMBER: &str = "step";

/// Further files of one mesh are copied to memory, since a process has only so many descriptors.
const MOST_OPEN_FILES: usize = 128;

/// One mesh in VTK's format, in one file or several.
#[derive(Debug)]
pub struct Dataset {
    path: PathBuf,
    pub(crate) files: Vec<Arc<GridFile>>,
    /// Whether the file at `path` only lists the others.
    pub(crate) is_list: bool,
    /// Those that have been met. One that came twice would count its cells twice.
    listed: BTreeSet<PathBuf>,
}

impl Dataset {
    pub(crate) fn from_source(source: Source) -> Result<Self> {
        let mut dataset = Self::empty(source.path());

        dataset.add(source, &[GRID, PARALLEL_GRID])?;
        Ok(dataset)
    }

    fn empty(path: &Path) -> Self {
        Self { path: path.to_owned(), files: Vec::new(), is_list: false, listed: BTreeSet::new() }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn encoding(&self) -> Encoding {
        self.files.first().map_or(Encoding::Binary, |file| file.encoding())
    }

    /// Adds a file that is of one of the `allowed` types.
    fn add(&mut self, source: Source, allowed: &[&str]) -> Result<()> {
        let source = source.into_text()?;
        let markup = Markup::read(&source)?;
        let path = source.path().to_owned();

        let added = if file_type(&source, &markup.root, allowed)? == GRID {
            let file = GridFile::new(source, &markup);
            file.and_then(|file| memory::push(&mut self.files, Arc::new(file)))
        } else {
            self.add_pieces(&source, &markup.root)
        };
        added.map_err(|error| error.in_file(&path))
    }

    fn add_pieces(&mut self, list: &Source, root: &Element) -> Result<()> {
        for piece in root.required_child(PARALLEL_GRID)?.children_named("Piece") {
            let path = listed_path(list, piece, "Source")?;
            self.add_listed(&path, list.path(), &[GRID])?;
        }

        self.is_list = true;
        Ok(())
    }

    fn add_listed(&mut self, path: &Path, list: &Path, allowed: &[&str]) -> Result<()> {
        let listed = |error: Error| error.noting(format_args!("{} lists it", list.display()));

        // Reading a pipe or a device might never end.
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return Err(listed(Error::unsupported("it is not a regular file").in_file(path)));
        }
        let mut source = Source::open(path).map_err(listed)?;

        let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if !memory::tree_add(&mut self.listed, identity)? {
            let message = format!("it lists {} twice for one mesh", path.display());
            return Err(Error::damaged(message).in_file(list));
        }

        if self.files.len() >= MOST_OPEN_FILES {
            source = Source::of_bytes(path, source.to_vec()?);
        }
        self.add(source, allowed)
    }
}

fn file_type<'a>(source: &Source, root: &'a Element, allowed: &[&str]) -> Result<&'a str> {
    let found = root.attribute("type").unwrap_or_default();
    if allowed.contains(&found) {
        return Ok(found);
    }

    let message = format!("it is a VTK file of type {found:?}, not {}", allowed.join(" or "));
    Err(source.at_line(root.offset, Error::unsupported(message)))
}

/// The file that an attribute names, from the folder of the list.
fn listed_path(list: &Source, element: &Element, key: &str) -> Result<PathBuf> {
    let Some(name) = element.attribute(key).filter(|name| !name.is_empty()) else {
        let error = Error::damaged(format_args!("<{}> has no {key}", element.name));
        return Err(list.at_line(element.offset, error));
    };

    let folder = list.path().parent().unwrap_or(Path::new(""));
    let path = folder.join(name);

    // A list from Windows may separate folders with backslashes.
    if name.contains('\\') && !path.exists() {
        return Ok(folder.join(name.replace('\\', "/")));
    }
    Ok(path)
}

/// The meshes of a `.pvd` file, each for one time.
#[derive(Debug)]
pub struct Collection {
    path: PathBuf,
    /// In ascending order of time; never empty.
    pub(crate) steps: Vec<TimeStep>,
}

#[derive(Clone, Debug)]
pub(crate) struct TimeStep {
    /// Its place among the steps, unless the file gives it another.
    pub(crate) number: i32,
    pub(crate) time: f64,
    /// The parts of its mesh.
    pub(crate) files: Vec<PathBuf>,
}

impl Collection {
    pub(crate) fn from_source(source: Source) -> Result<Self> {
        let source = source.into_text()?;
        let root = Markup::read(&source)?.root;
        file_type(&source, &root, &[COLLECTION])?;

        let steps = float_mode::standard(|| time_steps(&source, &root));
        let steps = steps.map_err(|error| source.at_line(root.offset, error))?;
        Ok(Self { path: source.path().to_owned(), steps })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Opens the files of a step, counted from 0.
    pub(crate) fn open_step(&self, step: usize) -> Result<Dataset> {
        let mut dataset = Dataset::empty(&self.path);

        for path in &self.steps[step].files {
            dataset.add_listed(path, &self.path, &[GRID, PARALLEL_GRID])?;
        }
        Ok(dataset)
    }
}

fn time_steps(source: &Source, root: &Element) -> Result<Vec<TimeStep>> {
    let mut entries = Vec::new();
    for element in root.required_child(COLLECTION)?.children_named("DataSet") {
        let time = time_of(element).map_err(|error| source.at_line(element.offset, error))?;
        memory::push(&mut entries, (time, element))?;
    }
    entries.sort_unstable_by(|(time, one), (other_time, other)| {
        time.total_cmp(other_time).then(one.offset.cmp(&other.offset))
    });

    let mut steps: Vec<TimeStep> = Vec::new();
    for (time, element) in entries {
        let path = listed_path(source, element, "file")?;

        if let Some(step) = steps.last_mut().filter(|step| step.time == time) {
            memory::push(&mut step.files, path)?;
            continue;
        }

        let stated = element.attribute(STEP_NUMBER).and_then(|number| number.parse().ok());
        let number = stated.unwrap_or(-1);
        memory::push(&mut steps, TimeStep { number, time, files: vec![path] })?;
    }

    let first = steps.first().ok_or_else(|| Error::damaged("it lists no file"))?;
    if first.number < 0 || !steps.is_sorted_by(|before, after| before.number < after.number) {
        for (place, step) in (0..).zip(&mut steps) {
            step.number = place;
        }
    }
    Ok(steps)
}

fn time_of(element: &Element) -> Result<f64> {
    let text = element.attribute("timestep").unwrap_or_default().trim_ascii();
    if text.is_empty() {
        return Ok(0.0);
    }

    let time: f64 = text::parse::real(text.as_bytes()).map_err(|error| error.within("timestep"))?;
    if time.is_finite() { Ok(time) } else { Err(Error::damaged("timestep is not finite")) }
}

/// Writes a `.pvd` file. The steps' files are named as from its folder.
pub(crate) fn write_collection(output: &mut Output, steps: &[TimeStep]) -> Result<()> {
    let opening = format!("<{ROOT} type=\"{COLLECTION}\" version=\"1.0\">\n  <{COLLECTION}>\n");
    output.write(b"<?xml version=\"1.0\"?>\n")?;
    output.write(opening.as_bytes())?;

    let count_from_0 = steps.iter().zip(0..).all(|(step, place)| step.number == place);

    for TimeStep { number, time, files } in steps {
        for (part, file) in files.iter().enumerate() {
            let Some(name) = file.to_str().filter(|name| stored_name(name) == *name) else {
                return Err(Error::usage("its name must be UTF-8, without control characters"));
            };

            let mut line = float_mode::standard(|| format!("    <DataSet timestep=\"{time:?}\""));
            if !count_from_0 {
                line += &format!(" {STEP_NUMBER}=\"{number}\"");
            }
            line += &format!(" part=\"{part}\" file=\"{}\"/>\n", escaped(name));
            output.write(line.as_bytes())?;
        }
    }
    output.write(format!("  </{COLLECTION}>\n</{ROOT}>\n").as_bytes())
}

//! Reading only as much of a file as a check or a picture needs. This file owns `Excerpt`.

use super::capacity::Steps;
use super::formats::File;
use super::mapping::Request;
use super::model::{Mesh, Source};
use super::notice::Notice;
use super::options::Options;
use crate::error::{Error, Result};
use crate::memory;

/// A message lists this many fields.
const MOST_LISTED: usize = 20;

/// A file's points, cells and names of groups, with one field at most.
pub struct Excerpt {
    /// Those.
    pub mesh: Mesh,
    /// The cells that it lacks, in words.
    pub left_out: Vec<String>,
}

impl Excerpt {
    /// Without any field.
    pub fn of(file: File, options: &Options) -> Result<Self> {
        let mut source = file.into_source(&Request::for_one_file(options, &drop))?;

        source.fields.clear();
        Self::load(source)
    }

    /// With the last step of the field that has a name, or a number from 1.
    pub fn with_field(
        file: File,
        wanted: &str,
        options: &Options,
        notify: &dyn Fn(Notice),
    ) -> Result<Self> {
        let mut source = file.into_source(&Request::for_steps(Steps::OneTime, options, notify))?;
        let names = || source.fields.iter().map(|field| &field.name);

        let by_name = names().position(|name| name == wanted);
        let by_number = wanted.parse::<usize>().ok().and_then(|number| number.checked_sub(1));

        let Some(place) = by_name.or(by_number).filter(|&place| place < names().len()) else {
            let listed: Vec<&String> = names().take(MOST_LISTED).collect();
            let error = Error::absent(format_args!("field {wanted:?} is not among {listed:?}"));
            return Err(error.in_file(&source.path));
        };

        let mut field = source.fields.swap_remove(place);
        field.steps.drain(..field.steps.len() - 1);
        source.fields = vec![field];
        Self::load(source)
    }

    fn load(source: Source) -> Result<Self> {
        let foreign = source.foreign_cells.iter().map(|cells| &cells.what);
        let objects = source.beyond_model.iter().filter(|loss| loss.is_cells);

        // A solution without its mesh has no cells to leave out.
        let mut left_out = Vec::new();
        if source.points.count > 0 {
            left_out = memory::collect(foreign.chain(objects.map(|loss| &loss.what)).cloned())?;
        }

        let path = source.path.clone();
        let mesh = Mesh::of_source(source).map_err(|error| error.in_file(&path))?;
        Ok(Self { mesh, left_out })
    }
}

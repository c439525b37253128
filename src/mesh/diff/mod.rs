//! Whether two files hold the same mesh and fields, whatever their formats and their numbering.
//!
//! `opening` cuts each file down to what the other's format holds, and `leeway` allows for what
//! the formats change. `points` and `cells` then find a partner for each point and cell. On those
//! pairs `attributes`, `fields` and `tables` compare the values. The first difference ends it all.

mod attributes;
mod cells;
mod fields;
mod keys;
mod leeway;
mod nearest;
mod opening;
mod pair;
mod points;
mod sites;
mod tables;
mod views;

use std::path::Path;

use super::formats::File;
use super::notice::Notice;
use super::options::Options;
use super::topology::Cell;
use crate::error::{Error, Result};
use crate::io::float_mode;
use fields::{Fields, Place};
use pair::{Outcome, Pair, Stop};

/// What [`diff`] has found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Comparison {
    /// The first vertex, cell or field that differs, in words; `None` if the files are equal.
    pub difference: Option<String>,
    /// What was not compared, mostly since only one of the formats can hold it.
    pub ignored: Vec<String>,
}

/// Compares the meshes and fields of two files of any formats. The numbering and the order of points
/// and cells do not count. Two reals are equal if they are at most `tolerance` apart.
///
/// ```
/// use meshport::mesh::{Options, convert, diff};
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("cube.vtu");
/// let options = Options::default();
/// convert("examples/cube.mesh", &path, &options, &|_| {})?;
///
/// assert_eq!(diff("examples/cube.mesh", &path, &options, 0.0)?.difference, None);
/// # Ok::<(), meshport::Error>(())
/// ```
pub fn diff(
    first: impl AsRef<Path>,
    second: impl AsRef<Path>,
    options: &Options,
    tolerance: f64,
) -> Result<Comparison> {
    let files = [File::open(first)?, File::open(second)?];
    diff_files(files, options, tolerance, &drop)
}

/// As [`diff`], for a caller that tells its user of blemishes and of the other files involved.
pub fn diff_files(
    files: [File; 2],
    options: &Options,
    tolerance: f64,
    notify: &dyn Fn(Notice),
) -> Result<Comparison> {
    if tolerance.is_nan() || tolerance < 0.0 {
        return Err(Error::usage(format_args!("the tolerance must be 0 or more, not {tolerance}")));
    }

    // A failure that is neither file's own, such as a lack of memory, names the first.
    let first = files[0].path().to_owned();
    let in_first = |error: Error| error.in_file(&first);
    let (pair, mut ignored) = opening::open(files, options, tolerance, notify).map_err(in_first)?;

    let difference = match float_mode::standard(|| compare(&pair, &mut ignored)) {
        Ok(()) => None,
        Err(Stop::Differs(difference)) => Some(difference),
        Err(Stop::Failed(error)) => return Err(in_first(error)),
    };
    Ok(Comparison { difference, ignored })
}

fn compare(pair: &Pair, ignored: &mut Vec<String>) -> Outcome<()> {
    let fields = Fields::of(pair, ignored);
    let at_point = |side, point| fields.fingerprint(side, Place::point(point));
    let on_cell =
        |side, cell: Cell<'_>, nodes: &[usize]| fields.fingerprint(side, Place::cell(cell, nodes));

    let points = points::pair_up(pair, &at_point)?;
    let cells = cells::pair_up(pair, &on_cell, &points)?;

    attributes::compare(pair, &points, &cells, ignored)?;
    fields.compare(&points, &cells)?;
    tables::compare(pair, &points, &cells, ignored)
}

//! The version of a GMF file that is made from another.
//!
//! A binary file's version is a fact, and stays. In text it is only a remark: programs say 1 and
//! print doubles, or say 3 or 4 where Mmg would refuse that in binary. So there the data decides.

use crate::Encoding;
use crate::error::Result;
use crate::gmf::{Reader, Version};
use crate::mesh::mapping::Job;

pub(super) fn asked(job: &Job<'_>) -> Option<Version> {
    Version::from_number(job.options.version.as_ref()?.parse().ok()?)
}

/// What the files that are read say of themselves.
#[derive(Clone, Copy)]
pub(super) struct Stated {
    version: Version,
    is_text: bool,
    /// Whether the reals cannot have more than 32 bits.
    has_only_short_reals: bool,
    /// Whether the integers may have more.
    may_have_long_integers: bool,
}

impl Stated {
    pub(super) fn of(mesh: &Reader) -> Self {
        let is_text = mesh.encoding() == Encoding::Text;

        Self {
            version: mesh.version(),
            is_text,
            has_only_short_reals: !is_text && mesh.has_only_short_reals(),
            may_have_long_integers: mesh.version() == Version::V4,
        }
    }

    /// For a mesh that has been joined with this solution.
    pub(super) fn and(self, solution: &Reader) -> Self {
        let other = Self::of(solution);

        Self {
            has_only_short_reals: self.has_only_short_reals && other.has_only_short_reals,
            may_have_long_integers: self.may_have_long_integers || other.may_have_long_integers,
            ..self
        }
    }
}

/// How a file holds its numbers.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub(super) version: Version,
    /// Whether `FloatingPointPrecision` is copied, if there is one.
    pub(super) keeps_precision: bool,
    pub(super) loses_digits: bool,
}

impl Choice {
    pub(super) fn of(version: Version) -> Self {
        Self { version, keeps_precision: true, loses_digits: false }
    }
}

/// `is_plain` asks for a file that meshio reads, which takes no text of a version above 2.
pub(super) fn choose(
    whole: &Reader,
    stated: Stated,
    job: &Job<'_>,
    is_plain: bool,
) -> Result<Choice> {
    let asked = asked(job);
    let mut choice = Choice::of(asked.unwrap_or(stated.version));

    let is_text = job.encoding == Encoding::Text;
    let wants_lowest = if is_text { is_plain } else { stated.is_text };
    if asked.is_none() && wants_lowest {
        let lowest = if stated.may_have_long_integers && whole.has_long_integers()? {
            Version::V4
        } else if is_text {
            Version::V2
        } else {
            whole.lowest_version()
        };

        if lowest > Version::V2 || choice.version > Version::V2 {
            choice.version = lowest;
        }
    }

    let precision = if is_plain { None } else { whole.precision() };
    let is_short = precision.map_or(choice.version == Version::V1, |bits| bits == 32);
    if !is_short || stated.has_only_short_reals || !whole.has_long_reals(stated.is_text)? {
        return Ok(choice);
    }

    if asked == Some(Version::V1) {
        choice.loses_digits = true;
    } else {
        choice.version = choice.version.max(Version::V2);
        choice.keeps_precision = false;
    }
    Ok(choice)
}

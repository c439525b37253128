//! What a `Mesh` remembers beside its contents, for `build` and `write`.

use crate::Encoding;

/// It is no part of the mesh's value, so any two are equal.
#[derive(Clone, Debug, Default)]
pub(super) struct Memo {
    /// That of the file that the mesh was read from, if it was.
    pub(super) encoding: Option<Encoding>,
    pub(super) tally: Tally,
    /// Whether tags were chosen by the tally alone, although the caller can have changed the
    /// blocks that it had counted.
    pub(super) has_trusted_tally: bool,
}

impl PartialEq for Memo {
    fn eq(&self, _other: &Self) -> bool {
        true
    }
}

/// What a mesh's blocks add up to. Kept from call to call while blocks are only appended, it
/// spares each call a pass over all tags.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub(super) nodes: Counted,
    pub(super) elements: Counted,
}

/// The blocks of nodes, or those of elements, that have been counted.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Counted {
    pub(super) blocks: usize,
    pub(super) rows: usize,
    pub(super) greatest_tag: i64,
    /// The length and the last tag of the last block, by which it is known again.
    last_block: (usize, Option<i64>),
}

impl Counted {
    pub(super) fn add(&mut self, tags: &[i64], repeated_tags: &[i64]) {
        self.blocks += 1;
        self.rows += tags.len();
        self.last_block = (tags.len(), tags.last().copied());

        self.greatest_tag = tags.iter().copied().fold(self.greatest_tag, i64::max);
        self.greatest_tag = repeated_tags.iter().copied().fold(self.greatest_tag, i64::max);
    }

    /// Whether the last block that was counted is still in its place. `tags_of` gives the tags of
    /// the block with an index.
    pub(super) fn still_ends<'a>(&self, tags_of: impl Fn(usize) -> Option<&'a [i64]>) -> bool {
        let Some(last) = self.blocks.checked_sub(1) else {
            return true;
        };
        tags_of(last).is_some_and(|tags| (tags.len(), tags.last().copied()) == self.last_block)
    }
}

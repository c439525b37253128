//! Finding an edge or a face by its vertices, in any order. This file owns `SideIndex`.
//!
//! An object makes one when it is first asked for a side, and keeps it until a table changes.

use std::hash::BuildHasher;

use foldhash::quality::RandomState;

use super::lists::Lists;
use crate::error::Result;
use crate::memory;

pub(super) struct SideIndex {
    /// The vertices of each side, in ascending order.
    sides: Lists,
    /// The hash of each side's vertices, and its number, in ascending order.
    hashes: Vec<(u32, u32)>,
    hasher: RandomState,
}

impl SideIndex {
    pub(super) fn new(mut sides: Lists) -> Result<Self> {
        for &[start, end] in sides.offsets.array_windows() {
            sides.values[start..end].sort_unstable();
        }

        let hasher = RandomState::default();
        let numbered = sides.iter().enumerate();
        let mut hashes = memory::collect(
            numbered.map(|(number, vertices)| (hasher.hash_one(vertices) as u32, number as u32)),
        )?;
        hashes.sort_unstable();

        Ok(Self { sides, hashes, hasher })
    }

    /// The last side that has these vertices.
    pub(super) fn find(&self, vertices: &[i32]) -> Result<Option<usize>> {
        let mut sorted = memory::copied(vertices)?;
        sorted.sort_unstable();

        let wanted = self.hasher.hash_one(sorted.as_slice()) as u32;
        let end = self.hashes.partition_point(|&(hash, _)| hash <= wanted);

        let alike = self.hashes[..end].iter().rev().take_while(|&&(hash, _)| hash == wanted);
        let mut numbers = alike.map(|&(_, number)| number as usize);
        Ok(numbers.find(|&number| self.sides[number] == sorted))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_side_with_the_same_vertices_is_found() {
        let sides = Lists::from_iter([vec![4, 1, 2], vec![1, 2, 4, 3], vec![2, 4, 1]]);
        let index = SideIndex::new(sides).unwrap();

        assert_eq!(index.find(&[1, 4, 2]).unwrap(), Some(2));
        assert_eq!(index.find(&[4, 3, 2, 1]).unwrap(), Some(1));
        assert_eq!(index.find(&[1, 2]).unwrap(), None);
    }
}

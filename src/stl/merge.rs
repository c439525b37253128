//! Joining separate triangles by their equal corners, in one pass.

use std::hash::{BuildHasher, Hasher};

use foldhash::quality::RandomState;
use hashbrown::HashTable;

use super::layout::Corners;
use crate::error::{Error, Result};
use crate::memory;

/// Triangles hold the numbers of their vertices in 32 bits.
const MOST_VERTICES: usize = u32::MAX as usize;

/// The length of `Merger::recent`, which fits the second-level cache.
const RECENT: usize = 1 << 14;

/// The triangles so far, and their vertices in order of first use.
pub(super) struct Merger {
    pub(super) vertices: Vec<[f64; 3]>,
    pub(super) triangles: Vec<[u32; 3]>,
    known: HashTable<Known>,
    /// The vertex last met for each ending of a hash. Neighbours tend to be near each other in a
    /// file, so this spares most visits to `known`, each of which waits for main memory.
    recent: Vec<Option<Known>>,
    /// Seeded at random, so that no file can be made to collide. No result depends on the seed.
    hasher: RandomState,
}

/// A vertex in the table. With its hash at hand, the table grows without visiting the vertices.
#[derive(Clone, Copy)]
struct Known {
    vertex: u32,
    hash: u32,
}

impl Merger {
    /// Takes the room that a closed surface of so many triangles needs.
    pub(super) fn expecting(triangles: usize) -> Result<Self> {
        // By Euler's formula, there are about half as many vertices.
        let vertices = triangles / 2 + triangles / 64;

        let mut merger = Self {
            vertices: memory::with_capacity(vertices)?,
            triangles: memory::with_capacity(triangles)?,
            known: HashTable::new(),
            recent: memory::filled(None, RECENT)?,
            hasher: RandomState::default(),
        };
        merger.reserve_known(vertices)?;
        Ok(merger)
    }

    pub(super) fn add(&mut self, triangles: &[Corners]) -> Result<()> {
        memory::reserve(&mut self.triangles, triangles.len())?;

        for &[first, second, third] in triangles {
            let numbers = [self.number(first)?, self.number(second)?, self.number(third)?];
            self.triangles.push(numbers);
        }
        Ok(())
    }

    /// The number of the vertex at `point`, which is added if it is new.
    #[inline(always)]
    fn number(&mut self, point: [f64; 3]) -> Result<u32> {
        let wanted = key(point);
        let hash = self.hash(wanted);

        let is_same = |known: &Known| {
            known.hash == hash && key(self.vertices[known.vertex as usize]) == wanted
        };

        let slot = hash as usize % RECENT;
        if let Some(known) = self.recent[slot].filter(is_same) {
            return Ok(known.vertex);
        }

        let vertex = match self.known.find(widened(hash), is_same) {
            Some(known) => known.vertex,
            None => self.add_vertex(point, hash)?,
        };
        self.recent[slot] = Some(Known { vertex, hash });
        Ok(vertex)
    }

    #[inline(always)]
    fn hash(&self, key: [u64; 3]) -> u32 {
        let mut hasher = self.hasher.build_hasher();
        for bits in key {
            hasher.write_u64(bits);
        }
        hasher.finish() as u32
    }

    fn add_vertex(&mut self, point: [f64; 3], hash: u32) -> Result<u32> {
        if self.vertices.len() == MOST_VERTICES {
            return Err(Error::limit(format_args!("there are more than {MOST_VERTICES} vertices")));
        }
        let vertex = self.vertices.len() as u32;
        memory::push(&mut self.vertices, point)?;

        if self.known.len() == self.known.capacity() {
            self.reserve_known(1)?;
        }
        self.known
            .insert_unique(widened(hash), Known { vertex, hash }, |known| widened(known.hash));
        Ok(vertex)
    }

    fn reserve_known(&mut self, additional: usize) -> Result<()> {
        let needed = self.known.len().saturating_add(additional);
        let reserved = self.known.try_reserve(additional, |known| widened(known.hash));
        reserved.map_err(|_| memory::exhausted::<Known>(needed))?;

        memory::account(self.known.allocation_size())
    }
}

/// What equal points have in common. Bits are compared, so that a NaN equals itself: otherwise
/// each would be a new vertex with the same hash, and the search would take quadratic time.
#[inline(always)]
fn key(point: [f64; 3]) -> [u64; 3] {
    // The sum turns -0 into 0, and changes no other number.
    point.map(|coordinate| (coordinate + 0.0).to_bits())
}

/// The table takes its position from the low bits of 64, and its tag from the high ones.
#[inline(always)]
fn widened(hash: u32) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    u64::from(hash).wrapping_mul(ODD)
}

//! Finding each cell's partner in the other mesh. This file owns `Partners`.
//!
//! The cells of each mesh are sorted by a hash of their keys. Those with one hash are nearly always
//! one cell and its partner.

use super::keys::{self, Keys};
use super::pair::{Outcome, Pair, Stop};
use super::points::Points;
use crate::error::{Error, Result};
use crate::io::parallel;
use crate::memory;
use crate::mesh::topology::{Cell, Numbered};

/// The cells that a thread takes at a time.
const JOB_CELLS: usize = 1 << 13;

/// A message lists so many of a cell's vertices.
const MOST_LISTED: usize = 8;

/// In place of the partner of a cell that has none, or that does not count.
const NONE: u32 = u32::MAX;

/// The hash of a cell's key, and its number.
type Hashed = (u64, u32);

/// A cell's key, its values and its number.
type Described = (Vec<i64>, Vec<i64>, u32);

/// Gives the values on a cell of either mesh, with its nodes in some order. They tell duplicates apart.
type Fingerprint<'a> = dyn Fn(usize, Cell<'_>, &[usize]) -> Vec<i64> + 'a;

pub(super) struct Partners<'a> {
    pair: &'a Pair,
    points: &'a Points,
    keys: Keys<'a>,
    numbered: [Numbered<'a>; 2],
    /// For each cell, the number of its partner.
    partners: [Vec<u32>; 2],
}

pub(super) fn pair_up<'a>(
    pair: &'a Pair,
    fingerprint: &Fingerprint<'_>,
    points: &'a Points,
) -> Outcome<Partners<'a>> {
    let [first, second] = pair.meshes().map(|mesh| Numbered::of(mesh, 0..4));
    let numbered = [first?, second?];
    let [first, second] = numbered.each_ref().map(|all| memory::filled(NONE, all.count() as usize));

    let keys = Keys::new(pair);
    let mut found = Partners { pair, points, keys, numbered, partners: [first?, second?] };

    let hashed = [found.hashed(0)?, found.hashed(1)?];
    let mut others = hashed[1].chunk_by(|one, other| one.0 == other.0).peekable();
    let mut scratch = Default::default();

    for alike in hashed[0].chunk_by(|one, other| one.0 == other.0) {
        while others.next_if(|others| others[0].0 < alike[0].0).is_some() {}

        if let Some(others) = others.next_if(|others| others[0].0 == alike[0].0) {
            found.pair_alike([alike, others], fingerprint, &mut scratch)?;
        }
    }

    found.require_partners()?;
    Ok(found)
}

impl<'a> Partners<'a> {
    /// Each cell of the first mesh that counts, with its partner.
    pub(super) fn all(&self) -> impl Iterator<Item = [Cell<'a>; 2]> {
        let pairs = (0..).zip(&self.partners[0]).filter(|&(_, &partner)| partner != NONE);
        pairs
            .map(|(number, &partner)| [self.numbered[0].get(number), self.numbered[1].get(partner)])
    }

    /// The order of a cell's nodes in which they match those of its partner.
    pub(super) fn order_of_nodes(&self, side: usize, cell: Cell<'_>) -> &[usize] {
        self.keys.make(cell, &self.points.labels[side], &mut Vec::new())
    }

    fn key_of(&self, side: usize, number: u32, key: &mut Vec<i64>) -> &[usize] {
        self.keys.make(self.numbered[side].get(number), &self.points.labels[side], key)
    }

    fn counts(&self, side: usize, number: u32) -> bool {
        self.pair.subjects[side].counts(self.numbered[side].get(number))
    }

    fn hashed(&self, side: usize) -> Result<Vec<Hashed>> {
        let numbers = (0..self.numbered[side].count()).filter(|&number| self.counts(side, number));
        let mut hashed = memory::collect(numbers.map(|number| (0, number)))?;

        parallel::for_each(hashed.chunks_mut(JOB_CELLS), |key: &mut Vec<i64>, own| {
            for (hash, number) in own {
                self.key_of(side, *number, key);
                *hash = keys::hash(key);
            }
            Ok::<(), Error>(())
        })?;

        hashed.sort_unstable();
        Ok(hashed)
    }

    /// Pairs the cells that have one hash. Duplicates are paired in the order of their values.
    fn pair_alike(
        &mut self,
        alike: [&[Hashed]; 2],
        fingerprint: &Fingerprint<'_>,
        [key, other_key]: &mut [Vec<i64>; 2],
    ) -> Result<()> {
        if let [&[(_, number)], &[(_, other)]] = alike {
            self.key_of(0, number, key);
            self.key_of(1, other, other_key);

            if key == other_key {
                self.join(number, other);
            }
            return Ok(());
        }

        let [first, second] = [0, 1].map(|side| self.in_order(side, alike[side], fingerprint));
        let mut others = second?.into_iter().peekable();

        for (key, _, number) in first? {
            while others.next_if(|other| other.0 < key).is_some() {}

            if let Some((_, _, other)) = others.next_if(|other| other.0 == key) {
                self.join(number, other);
            }
        }
        Ok(())
    }

    fn in_order(
        &self,
        side: usize,
        cells: &[Hashed],
        fingerprint: &Fingerprint<'_>,
    ) -> Result<Vec<Described>> {
        let mut sorted = memory::collect(cells.iter().map(|&(_, number)| {
            let cell = self.numbered[side].get(number);
            let mut key = Vec::new();
            let nodes = self.key_of(side, number, &mut key);

            let mut values = cell.groups();
            values.extend(fingerprint(side, cell, nodes));
            (key, values, number)
        }))?;

        sorted.sort_unstable();
        Ok(sorted)
    }

    fn join(&mut self, number: u32, other: u32) {
        self.partners[0][number as usize] = other;
        self.partners[1][other as usize] = number;
    }

    fn single(&self, side: usize) -> impl Iterator<Item = Cell<'a>> {
        let numbers = (0..).zip(&self.partners[side]).filter(|&(_, &partner)| partner == NONE);
        let counting = numbers.filter(move |&(number, _)| self.counts(side, number));

        counting.map(move |(number, _)| self.numbered[side].get(number))
    }

    fn require_partners(&self) -> Outcome<()> {
        let first = (0..2).find_map(|side| Some((side, self.single(side).next()?)));
        let Some((side, cell)) = first else { return Ok(()) };

        let [own, other] = [side, 1 - side].map(|side| &self.pair.subjects[side]);
        let named = format!("{}, with the vertices {},", own.name_of_cell(cell), listed(cell));

        let points = self.set_of_points(side, cell);
        let turned =
            self.single(1 - side).find(|&cell| self.set_of_points(1 - side, cell) == points);

        Err(Stop::Differs(match turned {
            Some(turned) => {
                format!("{named} has them in another order than {}", other.name_of_cell(turned))
            }
            None => format!("{named} is not in {}", other.name),
        }))
    }

    fn set_of_points(&self, side: usize, cell: Cell<'_>) -> Vec<i64> {
        let labels = cell.nodes().iter().map(|&point| self.points.labels[side][point as usize]);

        let mut labels: Vec<i64> = labels.collect();
        labels.sort_unstable();
        labels
    }
}

fn listed(cell: Cell<'_>) -> String {
    let nodes = cell.nodes();
    let first = nodes.iter().take(MOST_LISTED).map(|point| (point + 1).to_string());

    let list = first.collect::<Vec<_>>().join(" ");
    if nodes.len() > MOST_LISTED { list + " and more" } else { list }
}

//! The list of a conversion's losses. This file owns `Ledger`.

use std::fmt::Display;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::Loss;
use crate::error::Result;
use crate::memory;
use crate::mesh::model::{Rows, Source};

/// The references that are looked at in one go, so that they stay in the cache.
const WATCHED_ROWS: usize = 1 << 16;

pub(in crate::mesh) struct Ledger {
    certain: Vec<Loss>,
    /// Losses that depend on the values, each with whether it has been seen. To look for them
    /// beforehand would read the file twice, so they are watched for while the target reads it.
    watched: Vec<(Loss, Arc<AtomicBool>)>,
}

impl Ledger {
    /// Starts with what the source could not bring into the model.
    pub(in crate::mesh) fn new(source: &mut Source) -> Self {
        Self { certain: std::mem::take(&mut source.beyond_model), watched: Vec::new() }
    }

    /// All losses so far. Some show only once the target has read the rows.
    pub(in crate::mesh) fn losses(&self) -> Result<Vec<Loss>> {
        let seen = self.watched.iter().filter(|(_, is_seen)| is_seen.load(Ordering::Relaxed));
        memory::collect(self.certain.iter().chain(seen.map(|(loss, _)| loss)).cloned())
    }

    /// Notes attributes that are left out.
    pub(in crate::mesh) fn lose(&mut self, what: impl Display) -> Result<()> {
        memory::push(&mut self.certain, Loss::attributes(what))
    }

    /// Notes a loss that leaves the file without part of its substance.
    pub(super) fn lose_cells(&mut self, what: impl Display) -> Result<()> {
        memory::push(&mut self.certain, Loss::cells(what))
    }

    /// Makes a filter for rows that end in a reference. `keep` gets a row's number and its
    /// reference, and returns what the target holds of that. Any change is the loss `what`.
    pub(super) fn watch<Keep: Fn(u64, i64) -> i64 + Send + Sync + 'static>(
        &mut self,
        what: String,
        keep: Keep,
    ) -> impl Fn(Rows) -> Rows + Send + Sync + use<Keep> {
        let is_seen = Arc::new(AtomicBool::new(false));
        self.watched.push((Loss::attributes(what), Arc::clone(&is_seen)));

        let keep = Arc::new(keep);
        move |rows| watched(rows, Arc::clone(&keep), Arc::clone(&is_seen))
    }
}

fn watched(
    rows: Rows,
    keep: Arc<impl Fn(u64, i64) -> i64 + Send + Sync + 'static>,
    is_seen: Arc<AtomicBool>,
) -> Rows {
    let last = rows.width - 1;

    Rows::new(rows.count, rows.width, move |first, target| {
        let mut references: Vec<i64> = Vec::new();

        for (start, mut chunk) in target.chunks(WATCHED_ROWS) {
            let first = first + start as u64;
            memory::resize(&mut references, chunk.rows(), 0)?;
            rows.read(first, chunk.select(0..last).with(&mut references, 1))?;

            let mut has_changed = false;
            for (row, reference) in (first..).zip(&mut references) {
                let kept = keep(row, *reference);
                has_changed |= kept != *reference;
                *reference = kept;
            }

            is_seen.fetch_or(has_changed, Ordering::Relaxed);
            chunk.select(last..last + 1).fill(&references)?;
        }
        Ok(())
    })
}

//! Which files this process is reading. This file owns `Reading`.
//!
//! A rename leaves a reader with the previous content, but a copy into the file does not. So a
//! writer asks here before it gives up a file early, and a reader learns here that it must stop.

use std::fs::Metadata;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering};

use super::platform;

/// What is known of the files whose numbers have one remainder. Two files in a slot only make a
/// writer more careful, and counters need no lock that a `fork` could leave shut.
#[derive(Debug)]
struct Slot {
    readers: AtomicU32,
    rewrites: AtomicU32,
    last_rewritten: AtomicU64,
}

static SLOTS: [Slot; 4093] = [const {
    Slot {
        readers: AtomicU32::new(0),
        rewrites: AtomicU32::new(0),
        last_rewritten: AtomicU64::new(0),
    }
}; 4093];

/// Says, while it lives, that a file is being read.
#[derive(Debug)]
pub(super) struct Reading {
    slot: &'static Slot,
    file: u64,
    earlier_rewrites: u32,
}

impl Reading {
    pub(super) fn new(file: &Metadata) -> Self {
        let slot = slot_of(file);
        slot.readers.fetch_add(1, Ordering::SeqCst);

        let earlier_rewrites = slot.rewrites.load(Ordering::SeqCst);
        Self { slot, file: fingerprint(file), earlier_rewrites }
    }

    /// Whether this process has put other content into the file since the reading began.
    pub(super) fn is_outdated(&self) -> bool {
        self.slot.rewrites.load(Ordering::SeqCst) != self.earlier_rewrites
            && self.slot.last_rewritten.load(Ordering::SeqCst) == self.file
    }
}

impl Drop for Reading {
    fn drop(&mut self) {
        self.slot.readers.fetch_sub(1, Ordering::SeqCst);
    }
}

pub(super) fn is_being_read(file: &Metadata) -> bool {
    slot_of(file).readers.load(Ordering::SeqCst) > 0
}

/// Tells the file's readers that its content is about to change.
pub(super) fn announce_rewrite(file: &Metadata) {
    if !is_being_read(file) {
        return;
    }

    let slot = slot_of(file);
    slot.last_rewritten.store(fingerprint(file), Ordering::SeqCst);
    slot.rewrites.fetch_add(1, Ordering::SeqCst);
}

fn slot_of(file: &Metadata) -> &'static Slot {
    &SLOTS[(platform::inode(file) % SLOTS.len() as u64) as usize]
}

fn fingerprint(file: &Metadata) -> u64 {
    platform::inode(file) ^ platform::device(file).rotate_left(32)
}

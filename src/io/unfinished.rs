//! The files that a process would leave behind if it ended now, for a tool that is interrupted.
//!
//! In a solver nothing is listed, since the library leaves signals to its host.

use std::fs::File;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, Weak};

use super::location::Location;
use super::parallel::lock;

static IS_LISTING: AtomicBool = AtomicBool::new(false);
static LIST: Mutex<Vec<Unfinished>> = Mutex::new(Vec::new());
static DELIVERY: Mutex<()> = Mutex::new(());

pub(super) enum Unfinished {
    Temporary(Location),
    /// A file that is written in place, and must be emptied.
    InPlace(Weak<File>),
}

/// The list, if one is kept. No sweep begins while it is held.
pub(super) fn list() -> Option<MutexGuard<'static, Vec<Unfinished>>> {
    hold(&LIST)
}

/// Puts off a sweep, which would cut short the copy over a previous file.
pub(super) fn during_delivery() -> Option<MutexGuard<'static, ()>> {
    hold(&DELIVERY)
}

fn hold<T>(mutex: &'static Mutex<T>) -> Option<MutexGuard<'static, T>> {
    if IS_LISTING.load(Ordering::Relaxed) { Some(lock(mutex)) } else { None }
}

/// Takes a file off the list, because it is whole.
pub(super) fn forget(is_meant: impl Fn(&Unfinished) -> bool) {
    if let Some(mut list) = list() {
        list.retain(|file| !is_meant(file));
    }
}

#[cfg(all(unix, feature = "tools"))]
pub(super) fn start_listing() {
    IS_LISTING.store(true, Ordering::Relaxed);
}

/// Removes all unfinished files. Whoever makes or delivers a file afterwards waits for ever, so the
/// process must end.
#[cfg(all(unix, feature = "tools"))]
pub(super) fn sweep() {
    let delivery = lock(&DELIVERY);
    let list = lock(&LIST);

    for file in list.iter() {
        match file {
            Unfinished::Temporary(location) => location.remove(),
            Unfinished::InPlace(file) => _ = file.upgrade().map(|file| file.set_len(0)),
        }
    }
    std::mem::forget((delivery, list));
}

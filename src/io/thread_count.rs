//! How many threads a call may use. This file owns the setting, and the rules for its default.
//!
//! The environment is read once. What belongs to the calling thread, which is its OpenMP team and
//! its affinity mask, is looked at in each call that is large enough for threads.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::{cpus, loaded};

/// More threads than this gain nothing on one file, unless the user says so.
const DEFAULT_CAP: usize = 8;

/// Every thread has buffers of its own, so this bounds the memory of a call.
const HARD_CAP: usize = 16;

/// A new thread gets a cleared copy of the program's thread-local variables. Beyond this size
/// that costs more time and memory than the thread is worth.
const MOST_THREAD_LOCAL_BYTES: usize = 64 << 20;

/// A count that comes from a variable of the environment, unless it has been set.
struct Setting {
    variable: &'static str,
    /// Zero if the variable gives none.
    count: AtomicUsize,
}

impl Setting {
    const UNREAD: usize = usize::MAX;

    const fn new(variable: &'static str) -> Self {
        Self { variable, count: AtomicUsize::new(Self::UNREAD) }
    }

    fn get(&self) -> Option<usize> {
        let mut count = self.count.load(Ordering::Relaxed);
        if count == Self::UNREAD {
            count = cpus::count_in(self.variable).unwrap_or(0).min(HARD_CAP);

            // A count that another thread has set meanwhile stays.
            let order = Ordering::Relaxed;
            let _ = self.count.compare_exchange(Self::UNREAD, count, order, order);
        }

        if count == 0 { None } else { Some(count) }
    }

    fn set(&self, count: usize) {
        self.count.store(count, Ordering::Relaxed);
    }
}

static OWN: Setting = Setting::new("MESHPORT_THREADS");
static OPENMP: Setting = Setting::new("OMP_NUM_THREADS");

/// Sets how many threads a call may use, at most 16. Zero restores the default:
/// `MESHPORT_THREADS`, else `OMP_NUM_THREADS` within the caller's affinity mask, else the
/// process's share of the node's CPUs, up to 8.
pub fn set_threads(count: usize) {
    if count > 0 {
        OWN.set(count.min(HARD_CAP));
        return;
    }

    OWN.set(Setting::UNREAD);
    OPENMP.set(Setting::UNREAD);
    cpus::forget();
}

/// How many threads a call from this thread may use. Inside an active OpenMP team that is 1.
pub fn threads() -> usize {
    let own = OWN.get();
    if own == Some(1) || loaded::is_in_openmp_team() {
        return 1;
    }
    if let Some(count) = own {
        return count;
    }
    if loaded::thread_local_bytes() > MOST_THREAD_LOCAL_BYTES {
        return 1;
    }

    // `OMP_NUM_THREADS` is set for each rank, so it is not divided among them.
    let in_mask = cpus::in_mask();
    match OPENMP.get() {
        Some(count) => count.min(in_mask),
        None => cpus::fair_share(in_mask).min(DEFAULT_CAP),
    }
}

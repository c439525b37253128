//! Sharing numbered jobs between threads that end before the call returns.
//!
//! No thread outlives a call, so `fork` and `dlclose` stay safe. When several jobs fail, the
//! earliest one's error is returned, so that results never depend on the number of threads.

use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

/// More threads than this gain nothing on one file, unless the user says so.
const DEFAULT_CAP: usize = 8;

/// Every thread has buffers of its own, so this bounds the memory of a call.
const HARD_CAP: usize = 16;

/// Starting a thread pays off only if it gets this many jobs.
const JOBS_PER_THREAD: usize = 2;

/// Zero until the count is set or first needed.
static THREADS: AtomicUsize = AtomicUsize::new(0);

/// Sets how many threads a call may use, at most 16. Zero restores the default:
/// `MESHPORT_THREADS`, else `OMP_NUM_THREADS`, else the process's CPUs, up to 8.
pub fn set_threads(count: usize) {
    THREADS.store(count.min(HARD_CAP), Ordering::Relaxed);
}

/// How many threads a call may use.
pub fn threads() -> usize {
    if let count @ 1.. = THREADS.load(Ordering::Relaxed) {
        return count;
    }
    let from_variable = |name| {
        // OpenMP allows a list, with one count for each level of nesting.
        let value = std::env::var(name).ok()?;
        value.split(',').next()?.trim().parse::<NonZero<usize>>().ok().map(NonZero::get)
    };
    let count = from_variable("MESHPORT_THREADS")
        .or_else(|| from_variable("OMP_NUM_THREADS"))
        .unwrap_or_else(|| {
            thread::available_parallelism().map_or(1, NonZero::get).min(DEFAULT_CAP)
        });
    set_threads(count);
    count.min(HARD_CAP)
}

/// Locks a mutex whose data stays valid when a holder panics.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work` on every job. Each thread has a `Scratch` of its own, to reuse between jobs.
pub(crate) fn for_each<Job, Scratch: Default, Fault: Send>(
    jobs: impl ExactSizeIterator<Item = Job> + Send,
    work: impl Fn(&mut Scratch, Job) -> Result<(), Fault> + Sync,
) -> Result<(), Fault> {
    let count = match jobs.len() / JOBS_PER_THREAD {
        0 | 1 => 1,
        useful => useful.min(threads()),
    };
    let queue = Mutex::new((jobs.enumerate(), None::<(usize, Fault)>));
    run_on(count, || {
        let mut scratch = Scratch::default();
        loop {
            let next = match &mut *lock(&queue) {
                (jobs, None) => jobs.next(),
                (_, Some(_)) => None,
            };
            let Some((index, job)) = next else { return };
            if let Err(fault) = work(&mut scratch, job) {
                let earliest = &mut lock(&queue).1;
                if earliest.as_ref().is_none_or(|(other, _)| index < *other) {
                    *earliest = Some((index, fault));
                }
            }
        }
    });
    let (_, earliest) = queue.into_inner().unwrap_or_else(PoisonError::into_inner);
    earliest.map_or(Ok(()), |(_, fault)| Err(fault))
}

/// Runs `produce` on the jobs in parallel, and `consume` on each one's scratch in job order.
pub(crate) fn in_order<Job, Scratch: Default, Fault: Send>(
    jobs: impl ExactSizeIterator<Item = Job> + Send,
    produce: impl Fn(&mut Scratch, Job) -> Result<(), Fault> + Sync,
    consume: impl FnMut(&mut Scratch) -> Result<(), Fault> + Send,
) -> Result<(), Fault> {
    let turns = Turns::default();
    let consume = Mutex::new(consume);
    for_each(jobs.enumerate(), |scratch, (index, job)| {
        let mut turn = Turn { turns: &turns, index, succeeded: false };
        produce(scratch, job)?;
        if turn.wait() {
            lock(&consume)(scratch)?;
            turn.succeeded = true;
        }
        Ok(())
    })
}

#[derive(Default)]
struct Turns {
    /// The job whose turn it is, and whether an earlier one has failed.
    state: Mutex<(usize, bool)>,
    changed: Condvar,
}

/// Passes the turn on when dropped, so that neither an error nor a panic leaves others waiting.
struct Turn<'a> {
    turns: &'a Turns,
    index: usize,
    succeeded: bool,
}

impl Turn<'_> {
    /// Waits for this job's turn, and says whether all earlier jobs succeeded.
    fn wait(&self) -> bool {
        let state = lock(&self.turns.state);
        let state = self.turns.changed.wait_while(state, |(next, _)| *next != self.index);
        !state.unwrap_or_else(PoisonError::into_inner).1
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.wait();
        *lock(&self.turns.state) = (self.index + 1, !self.succeeded);
        self.turns.changed.notify_all();
    }
}

/// Runs `worker` on this thread and on as many of `count - 1` others as the system grants.
fn run_on(count: usize, worker: impl Fn() + Sync) {
    if count == 1 {
        return worker();
    }
    thread::scope(|scope| {
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, &worker).ok();
        let helpers: Vec<_> = (1..count).map_while(spawn).collect();
        worker();
        // A scope waits only for the closures; joining waits for the threads themselves.
        for helper in helpers {
            if let Err(panic) = helper.join() {
                std::panic::resume_unwind(panic);
            }
        }
    });
}

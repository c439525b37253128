//! Sharing numbered jobs between threads that end before the call returns.
//!
//! No thread outlives a call, so `fork` and `dlclose` stay safe. When several jobs fail, the
//! earliest one's error is returned, so that results never depend on the number of threads.
//! Jobs run in the standard floating-point mode, whatever the caller's is.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::float_mode;
pub use super::thread_count::{set_threads, threads};
use super::threads::run_on;

/// Starting a thread pays off only if it gets this many jobs.
const JOBS_PER_THREAD: usize = 2;

/// Locks a mutex whose data stays valid when a holder panics.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work` on every job. Each thread has a `Scratch` of its own, to reuse between jobs.
pub(crate) fn for_each<Job, Scratch: Default, Fault: Send>(
    jobs: impl ExactSizeIterator<Item = Job> + Send,
    work: impl Fn(&mut Scratch, Job) -> Result<(), Fault> + Sync,
) -> Result<(), Fault> {
    share(thread_count(jobs.len()), jobs, work)
}

/// As [`for_each`], on `count` threads.
fn share<Job, Scratch: Default, Fault: Send>(
    count: usize,
    jobs: impl Iterator<Item = Job> + Send,
    work: impl Fn(&mut Scratch, Job) -> Result<(), Fault> + Sync,
) -> Result<(), Fault> {
    let queue = Mutex::new(Queue { jobs: jobs.enumerate(), earliest: None });

    let worker = || {
        let mut scratch = Scratch::default();
        loop {
            let next = lock(&queue).next();
            let Some((index, job)) = next else { return };

            if let Err(fault) = work(&mut scratch, job) {
                lock(&queue).fail(index, fault);
            }
        }
    };
    float_mode::standard(|| run_on(count, &worker));

    let queue = queue.into_inner().unwrap_or_else(PoisonError::into_inner);
    queue.earliest.map_or(Ok(()), |(_, fault)| Err(fault))
}

/// The jobs that no thread has taken yet.
struct Queue<Jobs, Fault> {
    jobs: Jobs,
    /// The earliest job that has failed, and how.
    earliest: Option<(usize, Fault)>,
}

impl<Jobs: Iterator, Fault> Queue<Jobs, Fault> {
    fn next(&mut self) -> Option<Jobs::Item> {
        if self.earliest.is_some() {
            return None;
        }
        self.jobs.next()
    }

    fn fail(&mut self, index: usize, fault: Fault) {
        if self.earliest.as_ref().is_none_or(|(other, _)| index < *other) {
            self.earliest = Some((index, fault));
        }
    }
}

/// Runs `produce` on the jobs in parallel, and `consume` on each one's scratch in job order.
///
/// A thread that finishes early leaves its scratch for whichever finishes the job before, and
/// goes on: sleeping until its turn would cost more than the job.
pub(crate) fn in_order<Job, Scratch: Default + Send, Fault: Send>(
    jobs: impl ExactSizeIterator<Item = Job> + Send,
    produce: impl Fn(&mut Scratch, Job) -> Result<(), Fault> + Sync,
    consume: impl FnMut(&mut Scratch) -> Result<(), Fault> + Send,
) -> Result<(), Fault> {
    let count = thread_count(jobs.len());
    let most_ahead = count + 2;
    let line = Line { state: Mutex::new(State::default()), moved: Condvar::new() };
    let consume = Mutex::new(consume);

    // The fault is kept in `line`. The error here only stops the other threads.
    let _ = share(count, jobs.enumerate(), |(): &mut (), (index, job)| {
        let _stop = StopOnPanic(&line);

        let mut scratch = line.wait_for_room(index, most_ahead);
        let produced = produce(&mut scratch, job).map(|()| scratch);

        let mut state = lock(&line.state);
        state.ready.insert(index, produced);
        while let Some(produced) = state.take_next() {
            drop(state);
            let consumed = produced.and_then(|mut scratch| {
                lock(&consume)(&mut scratch)?;
                Ok(scratch)
            });

            state = lock(&line.state);
            state.advance(consumed);
            line.moved.notify_all();
        }

        if state.stopped { Err(()) } else { Ok(()) }
    });

    lock(&line.state).fault.take().map_or(Ok(()), Err)
}

/// The jobs that have been produced, waiting to be consumed in their order.
struct Line<Scratch, Fault> {
    state: Mutex<State<Scratch, Fault>>,
    moved: Condvar,
}

impl<Scratch: Default, Fault> Line<Scratch, Fault> {
    /// A scratch for a job, once that is near enough to its turn. This bounds the memory.
    fn wait_for_room(&self, index: usize, most_ahead: usize) -> Scratch {
        let is_early = |state: &mut State<_, _>| index >= state.next + most_ahead && !state.stopped;
        let state = self.moved.wait_while(lock(&self.state), is_early);

        let mut state = state.unwrap_or_else(PoisonError::into_inner);
        state.spare.pop().unwrap_or_default()
    }
}

struct State<Scratch, Fault> {
    /// The job to consume next. It is missing from `ready` while a thread consumes it.
    next: usize,
    ready: BTreeMap<usize, Result<Scratch, Fault>>,
    spare: Vec<Scratch>,
    fault: Option<Fault>,
    stopped: bool,
}

impl<Scratch, Fault> Default for State<Scratch, Fault> {
    fn default() -> Self {
        Self { next: 0, ready: BTreeMap::new(), spare: Vec::new(), fault: None, stopped: false }
    }
}

impl<Scratch, Fault> State<Scratch, Fault> {
    fn take_next(&mut self) -> Option<Result<Scratch, Fault>> {
        if self.stopped {
            return None;
        }
        self.ready.remove(&self.next)
    }

    fn advance(&mut self, consumed: Result<Scratch, Fault>) {
        match consumed {
            Ok(scratch) => self.spare.push(scratch),
            Err(fault) => {
                self.fault = Some(fault);
                self.stopped = true;
            }
        }
        self.next += 1;
    }
}

/// Keeps a panic from leaving other threads waiting.
struct StopOnPanic<'a, Scratch, Fault>(&'a Line<Scratch, Fault>);

impl<Scratch, Fault> Drop for StopOnPanic<'_, Scratch, Fault> {
    fn drop(&mut self) {
        if thread::panicking() {
            lock(&self.0.state).stopped = true;
            self.0.moved.notify_all();
        }
    }
}

fn thread_count(jobs: usize) -> usize {
    match jobs / JOBS_PER_THREAD {
        0 | 1 => 1,
        useful => useful.min(threads()),
    }
}

//! Running one closure on several threads, which have all ended when the call returns.

#![allow(unsafe_code, reason = "the standard library's threads do not suit a C library")]

/// Runs `worker` on this thread and on as many of `count - 1` others as the system grants.
///
/// These are the system's own threads. The standard library's leave an allocation and a
/// destructor on the caller's thread, and take the loader's lock, so that they would hang inside
/// `dlopen` and `dlclose`.
#[cfg(unix)]
pub(super) fn run_on(count: usize, worker: &(dyn Fn() + Sync)) {
    use std::any::Any;
    use std::ffi::c_void;
    use std::mem::MaybeUninit;
    use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
    use std::ptr::{null, null_mut};
    use std::sync::{Mutex, PoisonError};

    struct Shared<'a> {
        worker: &'a (dyn Fn() + Sync),
        /// Every panic, since dropping one could panic again.
        panics: Mutex<Vec<Box<dyn Any + Send>>>,
    }

    extern "C" fn work(shared: *mut c_void) -> *mut c_void {
        // SAFETY: this is `run_on`'s `Shared`, which is `Sync` and outlives every thread.
        let shared = unsafe { &*shared.cast::<Shared<'_>>() };
        if let Err(panic) = catch_unwind(AssertUnwindSafe(shared.worker)) {
            shared.panics.lock().unwrap_or_else(PoisonError::into_inner).push(panic);
        }
        null_mut()
    }

    let shared = Shared { worker, panics: Mutex::default() };
    let address = (&raw const shared).cast_mut().cast();
    let start = |_| {
        let mut thread = MaybeUninit::uninit();
        // SAFETY: success sets `thread`. Nothing unwinds between here and the joins below.
        unsafe {
            let status = libc::pthread_create(thread.as_mut_ptr(), null(), work, address);
            (status == 0).then(|| thread.assume_init())
        }
    };
    let helpers: Vec<_> = (1..count).map_while(start).collect();
    work(address);
    for helper in helpers {
        // SAFETY: each thread was started above, and is joined once.
        unsafe { libc::pthread_join(helper, null_mut()) };
    }
    let mut panics = shared.panics.into_inner().unwrap_or_else(PoisonError::into_inner);
    if let Some(panic) = panics.pop() {
        resume_unwind(panic);
    }
}

#[cfg(not(unix))]
pub(super) fn run_on(count: usize, worker: &(dyn Fn() + Sync)) {
    std::thread::scope(|scope| {
        (1..count).for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, worker)));
        worker();
    });
}

//! Running one closure on several threads, which have all ended when the call returns.
//!
//! This file owns how a helper thread starts: its stack, and the signals that it blocks.

#![allow(unsafe_code, reason = "the standard library's threads do not suit a C library")]

#[cfg(unix)]
pub(super) use posix::run_on;

#[cfg(not(unix))]
pub(super) fn run_on(count: usize, worker: &(dyn Fn() + Sync)) {
    std::thread::scope(|scope| {
        for _ in 1..count {
            let _ = std::thread::Builder::new().spawn_scoped(scope, worker);
        }
        worker();
    });
}

/// These are the system's own threads. The standard library's leave an allocation and a
/// destructor on the caller's thread, and take the loader's lock, so that they would hang inside
/// `dlopen` and `dlclose`.
#[cfg(unix)]
mod posix {
    use std::any::Any;
    use std::ffi::{c_int, c_void};
    use std::mem::MaybeUninit;
    use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
    use std::ptr::null_mut;
    use std::sync::{Mutex, PoisonError};

    use crate::io::loaded;

    /// The stack that a helper has for itself, whatever `ulimit -s` says.
    const STACK_BYTES: usize = 2 << 20;

    /// The signals that a thread brings on itself. They must act the same on a helper as on the
    /// caller, since either may get a job.
    const SYNCHRONOUS_SIGNALS: [c_int; 9] = [
        libc::SIGABRT,
        libc::SIGBUS,
        libc::SIGFPE,
        libc::SIGILL,
        libc::SIGPIPE,
        libc::SIGSEGV,
        libc::SIGSYS,
        libc::SIGTRAP,
        libc::SIGXFSZ,
    ];

    struct Shared<'a> {
        worker: &'a (dyn Fn() + Sync),
        /// Every panic, since dropping one could panic again.
        panics: Mutex<Vec<Box<dyn Any + Send>>>,
    }

    impl Shared<'_> {
        fn work(&self) {
            if let Err(panic) = catch_unwind(AssertUnwindSafe(self.worker)) {
                self.panics.lock().unwrap_or_else(PoisonError::into_inner).push(panic);
            }
        }
    }

    /// Runs `worker` on this thread and on as many of `count - 1` others as the system grants.
    pub(in crate::io) fn run_on(count: usize, worker: &(dyn Fn() + Sync)) {
        if count <= 1 {
            return worker();
        }

        let shared = Shared { worker, panics: Mutex::default() };
        let stack_bytes = stack_bytes();
        let helpers: Vec<_> = with_signals_blocked(|| {
            // SAFETY: nothing unwinds between here and the joins below.
            (1..count).map_while(|_| unsafe { start(&shared, stack_bytes) }).collect()
        });

        shared.work();
        for helper in helpers {
            // SAFETY: each thread was started above, and is joined once.
            unsafe { libc::pthread_join(helper, null_mut()) };
        }

        let mut panics = shared.panics.into_inner().unwrap_or_else(PoisonError::into_inner);
        if let Some(panic) = panics.pop() {
            resume_unwind(panic);
        }
    }

    /// glibc takes the program's thread-local variables out of a thread's stack.
    fn stack_bytes() -> usize {
        const LARGEST_PAGE: usize = 64 << 10;
        (STACK_BYTES + loaded::thread_local_bytes()).next_multiple_of(LARGEST_PAGE)
    }

    /// # Safety
    /// The thread is joined while `shared` lives.
    unsafe fn start(shared: &Shared<'_>, stack_bytes: usize) -> Option<libc::pthread_t> {
        extern "C" fn help(shared: *mut c_void) -> *mut c_void {
            // SAFETY: this is `start`'s `Shared`, which is `Sync` and outlives the thread.
            unsafe { &*shared.cast::<Shared<'_>>() }.work();
            null_mut()
        }

        let address = std::ptr::from_ref(shared).cast_mut().cast();
        let mut attributes = MaybeUninit::uninit();
        let mut thread = MaybeUninit::uninit();

        // SAFETY: each value is used only after the call that sets it has succeeded.
        unsafe {
            if libc::pthread_attr_init(attributes.as_mut_ptr()) != 0 {
                return None;
            }
            let mut status = libc::pthread_attr_setstacksize(attributes.as_mut_ptr(), stack_bytes);
            if status == 0 {
                status =
                    libc::pthread_create(thread.as_mut_ptr(), attributes.as_ptr(), help, address);
            }
            libc::pthread_attr_destroy(attributes.as_mut_ptr());

            if status == 0 { Some(thread.assume_init()) } else { None }
        }
    }

    /// A thread that `body` starts inherits the mask, so the program's handlers never run on it.
    fn with_signals_blocked<T>(body: impl FnOnce() -> T) -> T {
        let mut blocked = MaybeUninit::zeroed();
        let mut previous = MaybeUninit::zeroed();

        // SAFETY: both sets are valid as zeros, and the calls write nothing else.
        unsafe {
            libc::sigfillset(blocked.as_mut_ptr());
            for signal in SYNCHRONOUS_SIGNALS {
                libc::sigdelset(blocked.as_mut_ptr(), signal);
            }
            libc::pthread_sigmask(libc::SIG_BLOCK, blocked.as_ptr(), previous.as_mut_ptr());
        }

        let result = body();

        // SAFETY: the call above has filled `previous`.
        unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, previous.as_ptr(), null_mut()) };
        result
    }
}

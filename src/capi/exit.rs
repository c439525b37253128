//! Running one task when the process exits or the library is unloaded, with the exit status.
//!
//! The task comes after the program's exit handlers and destructors, which may still use their
//! handles. Only glibc tells a library the status; elsewhere it counts as 0, as it does in `dlclose`.

use std::ffi::c_int;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicI32, Ordering};

static TASK: OnceLock<fn(status: c_int)> = OnceLock::new();
static STATUS: AtomicI32 = AtomicI32::new(0);

/// Makes sure that `task` runs at the end. Every call passes the same one.
pub(super) fn run_at_end(task: fn(status: c_int)) {
    if TASK.set(task).is_ok() {
        install_finaliser();
    }

    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    glibc::watch_status();
}

extern "C" fn run_task() {
    if let Some(task) = TASK.get() {
        task(STATUS.load(Ordering::Relaxed));
    }
}

#[cfg(target_os = "linux")]
fn install_finaliser() {
    extern "C" fn finalise() {
        #[cfg(target_env = "gnu")]
        if glibc::postpone() {
            return;
        }
        run_task();
    }

    // The lowest number runs last. With the static archive, that puts this after the destructors
    // of the program or library that it has become part of.
    #[used]
    #[unsafe(link_section = ".fini_array.00000")]
    static FINALISER: extern "C" fn() = finalise;

    // The reference makes a static link take the finaliser along.
    std::hint::black_box(&FINALISER);
}

#[cfg(not(target_os = "linux"))]
fn install_finaliser() {
    // SAFETY: the function takes no arguments and does not unwind.
    unsafe { libc::atexit(run_task) };
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod glibc {
    use std::ffi::{c_int, c_void};
    use std::ptr::null_mut;
    use std::sync::atomic::{AtomicU64, Ordering};

    use super::{STATUS, TASK, run_task};
    use crate::io::loaded;

    /// glibc passes the exit status as a second argument, and 0 in `dlclose`.
    type Handler = extern "C" fn(argument: *mut c_void, status: c_int);

    unsafe extern "C" {
        /// Stands for the program or library that this code is linked into.
        static __dso_handle: u8;

        /// Unlike `on_exit`, this withdraws the handler when its library is unloaded.
        fn __cxa_atexit(handler: Handler, argument: *mut c_void, library: *const u8) -> c_int;
    }

    extern "C" fn note_status(_: *mut c_void, status: c_int) {
        if status != 0 {
            STATUS.store(status, Ordering::Relaxed);
        }
    }

    pub(super) fn watch_status() {
        // A handler that is added from a library's constructor, before the program has started,
        // is only ever given 0. So later files add one too, but not for ever: each takes memory.
        const MOST_HANDLERS: u64 = 64;
        static HANDLERS: AtomicU64 = AtomicU64::new(0);

        if HANDLERS.fetch_add(1, Ordering::Relaxed) < MOST_HANDLERS {
            // SAFETY: the handler does not unwind, and is withdrawn before its code is unloaded.
            unsafe { __cxa_atexit(note_status, null_mut(), &raw const __dso_handle) };
        }
    }

    /// A program is finalised before its libraries, whose destructors may call its copy of
    /// meshport. A handler that is added now runs after them all. Says whether one was added.
    pub(super) fn postpone() -> bool {
        extern "C" fn last_of_all(argument: *mut c_void, status: c_int) {
            note_status(argument, status);
            run_task();
        }

        if TASK.get().is_none() || !loaded::is_part_of_program() {
            return false;
        }

        // SAFETY: the handler does not unwind, and the program's code is never unloaded.
        unsafe { __cxa_atexit(last_of_all, null_mut(), std::ptr::null()) == 0 }
    }
}

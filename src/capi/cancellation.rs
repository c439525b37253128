//! `pthread_cancel`, which ends a thread by unwinding its stack from a system call.
//!
//! That must not happen inside a call: the guard against panics would abort the process, and the
//! handle would stay locked. So every guard runs its body inside [`deferred`], and a request that
//! has come meanwhile takes effect at the next [`point`], or at one of the program's own.

#[cfg(target_os = "linux")]
pub(super) use linux::{deferred, point};

#[cfg(not(target_os = "linux"))]
pub(super) fn deferred<T>(body: impl FnOnce() -> T) -> T {
    body()
}

#[cfg(not(target_os = "linux"))]
pub(super) fn point() {}

#[cfg(target_os = "linux")]
mod linux {
    use std::ffi::c_int;

    const PTHREAD_CANCEL_DISABLE: c_int = 1;

    unsafe extern "C" {
        safe fn pthread_setcancelstate(state: c_int, previous: &mut c_int) -> c_int;
    }

    unsafe extern "C-unwind" {
        fn pthread_testcancel();
    }

    /// Runs `body`, which does not unwind, with requests to cancel the thread kept waiting.
    #[inline]
    pub(in crate::capi) fn deferred<T>(body: impl FnOnce() -> T) -> T {
        let mut callers = 0;
        pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &mut callers);

        let result = body();

        pthread_setcancelstate(callers, &mut 0);
        result
    }

    /// Ends the thread if that has been asked for. Inside [`deferred`] it does nothing.
    ///
    /// No function between the export and this call may hold a value with a destructor: the
    /// export would take the unwinding for a panic, and abort.
    #[inline]
    pub(in crate::capi) fn point() {
        // SAFETY: the frames that this may unwind have nothing to drop.
        unsafe { pthread_testcancel() };
    }
}

//! The floating-point mode in which meshport's arithmetic runs.
//!
//! A solver may round upwards, take denormals as zero or trap on overflow. Rust's arithmetic and
//! the parser assume none of that, so they run inside [`standard`]. Code of the program's that is
//! called from there runs inside [`as_caller`]. A thread starts in the mode of its creator.

#![allow(unsafe_code, reason = "only assembly reaches the register that holds the mode")]

use std::cell::Cell;
use std::hint::black_box;

use register::Mode;

thread_local! {
    /// The mode that [`standard`] has set aside on this thread, if it had to.
    static CALLERS: Cell<Option<Mode>> = const { Cell::new(None) };
}

/// Runs `body` with rounding to nearest, with denormals and without traps. If the thread is in
/// that mode already, this costs one read of a register.
///
/// The compiler may move arithmetic ahead of the test, so a body of one or two operations takes
/// its operand through [`black_box`].
#[inline(always)]
pub(crate) fn standard<T>(body: impl FnOnce() -> T) -> T {
    let mode = register::read();
    if register::is_standard(mode) {
        return body();
    }
    switched(mode, body)
}

/// Runs `body`, which is the program's own code, in the mode that the program had set.
pub(crate) fn as_caller<T>(body: impl FnOnce() -> T) -> T {
    /// Keeps the mode as `body` leaves it, for the end of the call.
    struct Resume(Mode);

    impl Drop for Resume {
        fn drop(&mut self) {
            CALLERS.set(Some(register::read()));
            register::write(self.0);
        }
    }

    let Some(callers) = CALLERS.take() else { return body() };

    let _resume = Resume(register::read());
    register::write(callers);
    opaque(body)
}

#[cold]
#[inline(never)]
fn switched<T>(callers: Mode, body: impl FnOnce() -> T) -> T {
    /// Gives the caller its mode back, also after a panic.
    struct Restore {
        outer: Option<Mode>,
    }

    impl Drop for Restore {
        fn drop(&mut self) {
            if let Some(callers) = CALLERS.replace(self.outer) {
                register::write(callers);
            }
        }
    }

    let _restore = Restore { outer: CALLERS.replace(Some(callers)) };
    register::write(register::STANDARD);
    opaque(body)
}

/// The compiler does not know that arithmetic depends on the mode. Hiding the inputs and the
/// result of `body` keeps it between the two changes.
#[inline(always)]
fn opaque<T>(body: impl FnOnce() -> T) -> T {
    black_box(black_box(body)())
}

/// MXCSR. Rust does no arithmetic on the x87 unit, which has a mode of its own.
#[cfg(all(any(target_arch = "x86_64", target_arch = "x86"), target_feature = "sse2"))]
mod register {
    use std::arch::asm;
    use std::mem::MaybeUninit;

    pub(super) type Mode = u32;

    pub(super) const STANDARD: Mode = 0x1f80;

    /// These bits record which exceptions have occurred, and change no result.
    const FLAGS: Mode = 0x3f;

    #[inline(always)]
    pub(super) fn is_standard(mode: Mode) -> bool {
        mode & !FLAGS == STANDARD
    }

    #[inline(always)]
    pub(super) fn read() -> Mode {
        let mut mode = MaybeUninit::<Mode>::uninit();
        // SAFETY: the instruction fills the four bytes of `mode`, and changes nothing else.
        unsafe {
            asm!("stmxcsr [{}]", in(reg) mode.as_mut_ptr(), options(nostack, preserves_flags));
            mode.assume_init()
        }
    }

    pub(super) fn write(mode: Mode) {
        // SAFETY: the mode is the one that Rust assumes, or the one in which the caller came.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const mode, options(nostack)) };
    }
}

/// FPCR.
#[cfg(target_arch = "aarch64")]
mod register {
    use std::arch::asm;

    pub(super) type Mode = u64;

    pub(super) const STANDARD: Mode = 0;

    #[inline(always)]
    pub(super) fn is_standard(mode: Mode) -> bool {
        mode == STANDARD
    }

    #[inline(always)]
    pub(super) fn read() -> Mode {
        let mode;
        // SAFETY: reading the register changes nothing.
        unsafe { asm!("mrs {}, fpcr", out(reg) mode, options(nostack, preserves_flags)) };
        mode
    }

    pub(super) fn write(mode: Mode) {
        // SAFETY: the mode is the one that Rust assumes, or the one in which the caller came.
        unsafe { asm!("msr fpcr, {}", in(reg) mode, options(nostack)) };
    }
}

/// On other processors the mode is left alone.
#[cfg(not(any(
    all(any(target_arch = "x86_64", target_arch = "x86"), target_feature = "sse2"),
    target_arch = "aarch64"
)))]
mod register {
    pub(super) type Mode = u32;

    pub(super) const STANDARD: Mode = 0;

    pub(super) fn is_standard(_: Mode) -> bool {
        true
    }

    pub(super) fn read() -> Mode {
        STANDARD
    }

    pub(super) fn write(_: Mode) {}
}

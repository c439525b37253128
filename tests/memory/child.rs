//! A copy of this process, which goes on from the same point and may abort without harm.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::os::fd::AsRawFd;

pub enum Side {
    Child,
    /// With what the child said, if it failed or was killed.
    Parent(Result<(), String>),
}

/// Returns twice: first in the child, which must call [`end`], and after that in the parent.
///
/// The child has only this thread, so no other may hold a lock that it needs.
pub fn split() -> Side {
    let mut log: File = tempfile::tempfile().unwrap();

    // SAFETY: the tests take turns, so the other threads are waiting and hold no lock.
    let child = unsafe { libc::fork() };
    assert!(child >= 0, "cannot start a process");
    if child == 0 {
        let no_core = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: the descriptor is open, and the limit is a whole structure.
        unsafe {
            libc::dup2(log.as_raw_fd(), libc::STDERR_FILENO);
            libc::setrlimit(libc::RLIMIT_CORE, &no_core);
        }

        // An abort would otherwise take long to print its backtrace.
        // SAFETY: the child has no other thread.
        unsafe { std::env::set_var("RUST_BACKTRACE", "0") };
        std::panic::set_hook(Box::new(|panic| end(Err(panic.to_string()))));
        return Side::Child;
    }

    let mut status = 0;
    // SAFETY: the child is this process's own, and the status is writable.
    assert_eq!(unsafe { libc::waitpid(child, &mut status, 0) }, child);
    if status == 0 {
        return Side::Parent(Ok(()));
    }

    let mut said = String::new();
    log.rewind().unwrap();
    log.read_to_string(&mut said).unwrap();
    Side::Parent(Err(said.lines().take(2).collect::<Vec<_>>().join(" ")))
}

/// Ends the child.
pub fn end(verdict: Result<(), String>) -> ! {
    if let Err(fault) = &verdict {
        // The test harness would keep what `eprintln` prints in the child's memory.
        let _ = writeln!(std::io::stderr(), "{fault}");
    }
    // SAFETY: this ends the process without running the destructors of the parent's values.
    unsafe { libc::_exit(verdict.is_err().into()) }
}

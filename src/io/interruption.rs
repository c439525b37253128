//! Lets Ctrl-C end one of the tools without leaving a temporary file.

use nix::sys::signal::{SigSet, Signal, raise};

use super::unfinished;

const STACK_BYTES: usize = 64 << 10;

/// From now on SIGINT, SIGTERM and SIGHUP remove the unfinished files before they end the process.
/// Call it before any other thread starts.
pub fn clean_up_when_interrupted() {
    // `nohup` and a shell's background jobs have some of them ignored, which must stay so.
    let all = [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP];
    let signals: SigSet = all.into_iter().filter(|&signal| !is_ignored(signal)).collect();

    // Later threads inherit the mask, so only the one that waits gets these signals.
    if signals.thread_block().is_err() {
        return;
    }
    unfinished::start_listing();

    let waiter = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || wait(signals));
    if waiter.is_err() {
        let _ = signals.thread_unblock();
    }
}

fn wait(signals: SigSet) {
    let Ok(signal) = signals.wait() else { return };
    unfinished::sweep();

    // A shell stops its loop only if the signal itself has ended the child.
    let _ = signals.thread_unblock();
    let _ = raise(signal);

    // The first process of a container is immune to that.
    std::process::exit(128 + signal as i32);
}

#[allow(unsafe_code, reason = "no safe call asks for a signal's action without changing it")]
fn is_ignored(signal: Signal) -> bool {
    // SAFETY: the struct is plain data, for which zeros are valid. With no new action the call only
    // fills it.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal as i32, std::ptr::null(), &mut action);
        action.sa_sigaction == libc::SIG_IGN
    }
}

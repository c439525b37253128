//! The allocator of these tests. It shows one thread's allocations to a judge, who may refuse them.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::{Cell, RefCell};

/// An allocation of more bytes than this is large, and must be able to fail.
pub const LARGE: usize = 8 << 10;

/// A block's change of size. A new block grows from 0, and a freed one shrinks to 0.
#[derive(Clone, Copy)]
pub struct Change {
    pub from: usize,
    pub to: usize,
}

impl Change {
    pub fn is_large_growth(self) -> bool {
        self.to > self.from && self.to > LARGE
    }
}

/// Tells whether a change is granted.
type Judge = Box<dyn FnMut(Change) -> bool>;

thread_local! {
    static IS_WATCHED: Cell<bool> = const { Cell::new(false) };
    static JUDGE: RefCell<Option<Judge>> = const { RefCell::new(None) };
}

/// Does `work`, and asks `judge` about each of its allocations.
pub fn watch<T>(judge: impl FnMut(Change) -> bool + 'static, work: impl FnOnce() -> T) -> T {
    JUDGE.set(Some(Box::new(judge)));
    IS_WATCHED.set(true);
    let result = work();
    IS_WATCHED.set(false);
    result
}

fn is_granted(change: Change) -> bool {
    // The judge's own allocations are not watched.
    if !IS_WATCHED.replace(false) {
        return true;
    }
    let is_granted = JUDGE.with_borrow_mut(|judge| judge.as_mut().unwrap()(change));
    IS_WATCHED.set(true);
    is_granted
}

struct Watching;

#[global_allocator]
static ALLOCATOR: Watching = Watching;

// SAFETY: every call goes to the system's allocator unchanged, or fails as the contract allows.
unsafe impl GlobalAlloc for Watching {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if !is_granted(Change { from: 0, to: layout.size() }) {
            return std::ptr::null_mut();
        }
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if !is_granted(Change { from: layout.size(), to: size }) {
            return std::ptr::null_mut();
        }
        // SAFETY: the caller's promises are passed on.
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        is_granted(Change { from: layout.size(), to: 0 });
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(block, layout) }
    }
}

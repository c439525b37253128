//! The path of a line call that takes no lock.
//!
//! Lines are staged in batches. Each handle has a window onto its batch, from which a call takes
//! the next row with a few loads. Only a call that finds the window shut or used up goes on to
//! the handle's file.

use std::ffi::c_int;
use std::ptr::null_mut;
use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicPtr, AtomicU8, AtomicU64, AtomicUsize};

use super::constants::GmfRead;
use super::shape::Shape;
use crate::capi::handles;
use crate::error::Result;
use crate::io::parallel::lock;
use crate::{Encoding, memory};

/// A binary batch stays in the cache.
const BINARY_READ_BATCH: usize = 256 << 10;
const BINARY_WRITE_BATCH: usize = 512 << 10;

/// A text batch should be large enough for threads. The open text files share this much, down to
/// the smallest size at which a batch still costs little beside its lines.
const ALL_TEXT_BATCHES: usize = 8 << 20;
const SMALLEST_TEXT_BATCH: usize = 256 << 10;

static OPEN_TEXT_FILES: AtomicUsize = AtomicUsize::new(0);

/// One staged row. It stays valid until the next call on its handle.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub(super) struct Line {
    pub(super) bytes: *mut u8,
    pub(super) shape: *const Shape,
}

/// Whether a call reads or writes. The values are `GmfRead` and `GmfWrite`.
#[repr(C)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Read = 1,
    Write = 2,
}

impl Direction {
    pub(super) fn of_mode(mode: c_int) -> Self {
        if mode == GmfRead { Self::Read } else { Self::Write }
    }
}

/// The line call that staged rows are for: its handle, and its keyword as the program numbers it.
#[derive(Clone, Copy)]
pub(super) struct Call {
    pub(super) handle: i64,
    pub(super) direction: Direction,
    pub(super) code: c_int,
}

/// What a window is open for, as one word. It is never 0, which stands for a window that is shut.
#[inline(always)]
fn key(call: Call) -> u64 {
    (call.direction as u64) << 32 | u64::from(call.code as u32)
}

/// The fields are atomic only so that the table can be a `static`: one handle serves one thread
/// at a time. The alignment keeps the handles of different threads in different cache lines.
/// `variadic.c` has the same structure.
#[repr(C, align(128))]
struct Window {
    key: AtomicU64,
    next: AtomicPtr<u8>,
    end: AtomicPtr<u8>,
    shape: AtomicPtr<Shape>,
    outline: AtomicU8,
}

const _: () = assert!(size_of::<Window>() == 128 && handles::CAPACITY == 1 << 14);

#[unsafe(export_name = "meshport_windows")]
static WINDOWS: [Window; handles::CAPACITY] = [const {
    Window {
        key: AtomicU64::new(0),
        next: AtomicPtr::new(null_mut()),
        end: AtomicPtr::new(null_mut()),
        shape: AtomicPtr::new(null_mut()),
        outline: AtomicU8::new(0),
    }
}; handles::CAPACITY];

/// The next staged row, if the handle's window is open for this call.
#[inline(always)]
pub(super) fn take(call: Call) -> Option<Line> {
    let window = WINDOWS.get(handles::index(call.handle))?;
    let bytes = window.next.load(Relaxed);
    if window.key.load(Relaxed) != key(call) || bytes == window.end.load(Relaxed) {
        return None;
    }

    let shape = window.shape.load(Relaxed).cast_const();
    // SAFETY: the key matches, so a `Batch` holds the window open and keeps its shape alive.
    let size = unsafe { (*shape).size };

    window.next.store(bytes.wrapping_add(size as usize), Relaxed);
    Some(Line { bytes, shape })
}

/// Staged rows, and the window onto them while that is open.
pub(super) struct Batch {
    bytes: Vec<u8>,
    /// A `Vec` of one, since moving a `Box` would invalidate the window's pointer into it.
    shape: Vec<Shape>,
    window: Option<&'static Window>,
    encoding: Encoding,
}

impl Batch {
    pub(super) fn new(encoding: Encoding) -> Self {
        if encoding == Encoding::Text {
            OPEN_TEXT_FILES.fetch_add(1, Relaxed);
        }
        Self { bytes: Vec::new(), shape: Vec::new(), window: None, encoding }
    }

    /// How many bytes the next batch should have at most.
    pub(super) fn largest(&self, direction: Direction) -> usize {
        match (self.encoding, direction) {
            (Encoding::Binary, Direction::Read) => BINARY_READ_BATCH,
            (Encoding::Binary, Direction::Write) => BINARY_WRITE_BATCH,
            (Encoding::Text, _) => {
                let share = ALL_TEXT_BATCHES / OPEN_TEXT_FILES.load(Relaxed).max(1);
                share.max(SMALLEST_TEXT_BATCH)
            }
        }
    }

    /// Shuts the window, and returns how many rows calls took from it.
    pub(super) fn shut(&mut self) -> usize {
        let Some(window) = self.window.take() else { return 0 };
        window.key.store(0, Relaxed);

        let taken = window.next.load(Relaxed).addr() - self.bytes.as_ptr().addr();
        taken / self.shape[0].size as usize
    }

    /// Makes room for a new batch of `length` bytes, while the window is shut.
    pub(super) fn prepare(&mut self, direction: Direction, length: usize) -> Result<()> {
        assert!(self.window.is_none());

        // The share shrinks as more files are opened.
        let is_beyond_share = self.bytes.len() > 2 * self.largest(direction).max(length);
        if self.bytes.len() < length || is_beyond_share {
            // The old batch is freed first, so that both are never held.
            self.bytes = Vec::new();
            self.bytes = memory::zeroed(length)?;
        }
        Ok(())
    }

    /// The first `length` bytes, while the window is shut.
    pub(super) fn bytes(&mut self, length: usize) -> &mut [u8] {
        assert!(self.window.is_none());
        &mut self.bytes[..length]
    }

    /// Opens the window onto the first `rows` rows, and takes the first.
    pub(super) fn open(&mut self, call: Call, shape: Shape, rows: usize) -> Line {
        let length = self.bytes(rows * shape.size as usize).len();

        self.shape.clear();
        self.shape.push(shape);
        let line = Line { bytes: self.bytes.as_mut_ptr(), shape: self.shape.as_ptr() };

        // Rows without values could not be counted by their addresses.
        if length > 0 {
            let window = self.window.insert(&WINDOWS[handles::index(call.handle)]);
            window.next.store(line.bytes.wrapping_add(shape.size as usize), Relaxed);
            window.end.store(line.bytes.wrapping_add(length), Relaxed);
            window.shape.store(line.shape.cast_mut(), Relaxed);
            window.outline.store(shape.outline(), Relaxed);
            window.key.store(key(call), Relaxed);
        }
        line
    }
}

impl Drop for Batch {
    fn drop(&mut self) {
        self.shut();
        if self.encoding == Encoding::Text {
            OPEN_TEXT_FILES.fetch_sub(1, Relaxed);
        }

        if handles::is_exiting() {
            // A line call takes no lock, so another thread may be in the middle of one.
            static KEPT: Mutex<Vec<(Vec<u8>, Vec<Shape>)>> = Mutex::new(Vec::new());

            let bytes = std::mem::take(&mut self.bytes);
            let shape = std::mem::take(&mut self.shape);
            lock(&KEPT).push((bytes, shape));
        }
    }
}

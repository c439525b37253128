//! What a block call asks for, apart from its arrays: the lines, the map and the callback.

use std::ffi::{c_int, c_void};
use std::ops::Range;
use std::ptr::{null, null_mut};

use super::arguments::{Arguments, value_at};
use super::generation::Generation;
use super::prototypes::{GmfInt, GmfLong};
use super::signs;
use super::window::Direction;
use crate::error::{Error, Result};

/// `GmfInt` and `GmfLong` before 7.66.
const OLDER_INT: c_int = 3;
const OLDER_LONG: c_int = 4;

/// The most arguments that Fortran may hand on to its callback.
const MOST_FORTRAN_ARGUMENTS: usize = 20;

/// The arguments of a block call that come before its groups, as they were passed.
#[derive(Clone, Copy)]
pub(super) struct Request {
    pub(super) handle: i64,
    pub(super) direction: Direction,
    pub(super) keyword: c_int,
    pub(super) generation: Generation,
    /// Whether the generation is only assumed, since the call came in under a shared name.
    pub(super) may_be_older: bool,
    /// `None` for all lines.
    pub(super) span: Option<Span>,
    pub(super) map_type: c_int,
    pub(super) map: *const c_void,
    pub(super) callback: *const c_void,
}

/// The first line and the last, counted from 1.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) first: i64,
    pub(super) last: i64,
}

impl Request {
    /// A call for all lines, without a map or a callback.
    pub(super) fn whole(
        generation: Generation,
        handle: i64,
        direction: Direction,
        keyword: c_int,
    ) -> Self {
        Self {
            handle,
            direction,
            keyword,
            generation,
            may_be_older: false,
            span: None,
            map_type: 0,
            map: null(),
            callback: null(),
        }
    }

    /// Takes from `arguments` those that this generation has before its groups.
    pub(super) fn with_listed_head(mut self, arguments: &mut Arguments) -> Self {
        if self.generation.has_range(self.direction) {
            self.span = Some(Span { first: arguments.int64(), last: arguments.int64() });
        }
        if self.generation.has_map(self.direction) {
            self.map_type = arguments.int();
            self.map = arguments.pointer();
        }
        if self.generation.has_callback() {
            self.callback = arguments.pointer();
        }
        self
    }

    /// Whether the call asks for no line at all, as for a keyword that a mesh happens to lack.
    pub(super) fn is_empty(&self) -> bool {
        self.span.is_none_or(|span| span.last < span.first.max(1))
    }

    /// The rows, counted from 0, of a keyword that has `count`. `is_untouched` says that it is
    /// being written and has had none of them.
    pub(super) fn rows(&self, count: u64, is_untouched: bool) -> Result<Range<u64>> {
        let Some(Span { first, last }) = self.span else { return Ok(0..count) };
        if 1 <= first && first <= last && last as u64 <= count {
            return Ok(first as u64 - 1..last as u64);
        }

        // libMeshb 7 ignores the range of a write, so its users pass 0, 0 or count from 0.
        let is_habit = first == 0 && (last == 0 || last as u64 == count - 1);
        let is_ignored = self.generation < Generation::Today && !self.may_be_older;
        if is_untouched && (is_habit || is_ignored) {
            return Ok(0..count);
        }

        let error = Error::usage(format_args!("lines {first} to {last} are not among its {count}"));
        Err(if self.may_be_older { signs::explain_range(error, first, last) } else { error })
    }

    /// Whether there is a map whose type only an earlier generation would heed.
    pub(super) fn has_older_map(&self) -> bool {
        !self.map.is_null() && matches!(self.map_type, OLDER_INT | OLDER_LONG)
    }

    pub(super) fn map(&self) -> Map {
        let is_older = self.generation < Generation::Today;

        match self.map_type {
            _ if self.map.is_null() => Map::None,
            GmfInt => Map::Narrow(self.map.cast()),
            GmfLong => Map::Wide(self.map.cast()),
            OLDER_INT if is_older => Map::Narrow(self.map.cast()),
            OLDER_LONG if is_older => Map::Wide(self.map.cast()),
            _ => Map::None,
        }
    }

    /// The callback, with what follows it in `arguments`.
    ///
    /// # Safety
    /// The request holds what its caller passed.
    pub(super) unsafe fn callback(&self, arguments: &mut Arguments) -> Result<Option<Callback>> {
        if arguments.is_from_fortran() {
            // SAFETY: the caller's promise is passed on.
            return unsafe { self.fortran_callback(arguments) };
        }

        if self.may_be_older {
            signs::check_c_head(self.map_type, self.map, self.callback)?;
        }
        if self.callback.is_null() {
            return Ok(None);
        }
        Ok(Some(Callback::C { function: self.callback, user: arguments.pointer() }))
    }

    /// # Safety
    /// As [`Request::callback`].
    unsafe fn fortran_callback(&self, arguments: &mut Arguments) -> Result<Option<Callback>> {
        if self.may_be_older {
            let has_map = !matches!(self.map(), Map::None);
            // SAFETY: Fortran passes addresses.
            unsafe { signs::check_fortran_head(self.map_type, has_map, self.map, self.callback) }?;
        }

        // Up to 7.25 a program passes 0 for no callback, and from then on %val(0).
        // SAFETY: the address is null, that of an integer, or that of a function's code.
        if unsafe { value_at(self.callback.cast::<c_int>()) } == 0 {
            return Ok(None);
        }

        let count = arguments.int();
        let mut addresses = [null_mut(); MOST_FORTRAN_ARGUMENTS];
        let Some(passed) = addresses.get_mut(..count as usize) else {
            return Err(Error::usage(format_args!(
                "a callback takes 0 to {MOST_FORTRAN_ARGUMENTS} arguments, not {count}"
            )));
        };
        passed.fill_with(|| arguments.pointer());

        Ok(Some(Callback::Fortran { function: self.callback, addresses }))
    }
}

/// The program's function that is told of each chunk of lines.
pub(super) enum Callback {
    C { function: *const c_void, user: *mut c_void },
    Fortran { function: *const c_void, addresses: [*mut c_void; MOST_FORTRAN_ARGUMENTS] },
}

type CFunction = unsafe extern "C" fn(from: i64, to: i64, user: *mut c_void);

/// Calls a Fortran procedure with the two lines and these entries of `$addresses`.
macro_rules! call_fortran {
    ($function:expr, $from:expr, $to:expr, $addresses:expr, [$($index:literal)*]) => {{
        type Procedure = unsafe extern "C" fn(&mut i64, &mut i64 $(, call_fortran!(@ $index))*);
        std::mem::transmute::<*const c_void, Procedure>($function)($from, $to $(, $addresses[$index])*)
    }};
    (@ $index:literal) => { *mut c_void };
}

impl Callback {
    /// Tells the function of the lines `from` to `to`, counted from 1 within the call's range.
    ///
    /// # Safety
    /// The function takes the arguments that came with it.
    pub(super) unsafe fn call(&self, mut from: i64, mut to: i64) {
        match *self {
            // SAFETY: the caller vouches for the function.
            Self::C { function, user } => unsafe {
                std::mem::transmute::<*const c_void, CFunction>(function)(from, to, user);
            },
            // SAFETY: as above. In C's conventions the caller removes the arguments, so a
            // procedure does not notice those beyond its own.
            Self::Fortran { function, addresses } => unsafe {
                call_fortran!(
                    function, &mut from, &mut to, addresses,
                    [0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19]
                );
            },
        }
    }
}

/// The caller's row for each line of the range. Both count from 1.
#[derive(Clone, Copy)]
pub(super) enum Map {
    None,
    Narrow(*const i32),
    Wide(*const i64),
}

impl Map {
    /// The caller's row for a line, both counted from 0. The row is -1 for the entry 0: programs
    /// whose arrays start at 0 pass the address of element 1, and a map of their own indices.
    ///
    /// # Safety
    /// The table has an entry for the line.
    pub(super) unsafe fn row(self, line: usize) -> Result<isize> {
        // SAFETY: the caller vouches for the entry. C programs pass `table - 1` to count from 1,
        // so only the sum need lie inside the table.
        let entry = unsafe {
            match self {
                Self::None => return Ok(line as isize),
                Self::Narrow(table) => table.wrapping_add(line + 1).read_unaligned().into(),
                Self::Wide(table) => table.wrapping_add(line + 1).read_unaligned(),
            }
        };

        match isize::try_from(entry) {
            Ok(row @ 0..) => Ok(row - 1),
            _ => Err(Error::usage(format_args!(
                "entry {} of the map is {entry}, which is no row",
                line + 1
            ))),
        }
    }
}

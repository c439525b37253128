//! Second names for the Fortran 77 calls, which the Fortran 90 modules bind to.
//!
//! The modules also declare those calls as external, and Flang refuses one symbol under both.

use std::ffi::{c_char, c_int};

use super::fortran;

macro_rules! aliases {
    ($($alias:ident = $call:ident($($argument:ident: $kind:ty),*) -> $result:ty;)*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $alias($($argument: $kind),*) -> $result {
            // SAFETY: The caller makes the promises that the call itself asks for.
            unsafe { fortran::$call($($argument),*) }
        }
    )*};
}

aliases! {
    meshport_fortran_open = gmfopenmeshf77_(
        name: *const c_char,
        mode: *const c_int,
        version: *mut c_int,
        dimension: *mut c_int,
        length: c_int
    ) -> i64;
    meshport_fortran_close = gmfclosemeshf77_(handle: *const i64) -> c_int;
    meshport_fortran_leave = gmfcloseunfinishedmeshf77_(handle: *const i64) -> c_int;
    meshport_fortran_go_to = gmfgotokwdf77_(handle: *const i64, keyword: *const c_int) -> c_int;
    meshport_fortran_describe = gmfstatkwdf77_(
        handle: *const i64,
        keyword: *const c_int,
        fields: *mut c_int,
        reals: *mut c_int,
        types: *mut c_int,
        degree: *mut c_int,
        nodes: *mut c_int
    ) -> c_int;
    meshport_fortran_begin = gmfsetkwdf77_(
        handle: *const i64,
        keyword: *const c_int,
        rows: *const c_int,
        fields: *const c_int,
        types: *const c_int,
        degree: *const c_int,
        nodes: *const c_int
    ) -> c_int;
    meshport_fortran_ordering = gmfsethonodesorderingf77_(
        handle: *const i64,
        keyword: *const c_int,
        mine: *mut c_int,
        in_file: *mut c_int
    ) -> c_int;
    meshport_fortran_string = gmfsetreferencestringf77_(
        handle: *const i64,
        keyword: *const c_int,
        reference: *const c_int,
        text: *const c_char,
        length: c_int
    ) -> c_int;
}

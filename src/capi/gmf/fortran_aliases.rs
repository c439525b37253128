//! libMeshb's names for the Fortran 77 calls that the Fortran 90 modules use too.
//!
//! The modules declare these names as external, and Flang refuses to bind to them as well. So the
//! calls have names of their own, which a vendored file does not replace either.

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
    gmfopenmeshf77_ = meshport_fortran_open(
        name: *const c_char,
        mode: *const c_int,
        version: *mut c_int,
        dimension: *mut c_int,
        length: c_int
    ) -> i64;
    gmfclosemeshf77_ = meshport_fortran_close(handle: *const i64) -> c_int;
    gmfcloseunfinishedmeshf77_ = meshport_fortran_leave(handle: *const i64) -> c_int;
    gmfgotokwdf77_ = meshport_fortran_go_to(handle: *const i64, keyword: *const c_int) -> c_int;
    gmfstatkwdf77_ = meshport_fortran_describe(
        handle: *const i64,
        keyword: *const c_int,
        fields: *mut c_int,
        reals: *mut c_int,
        types: *mut c_int,
        degree: *mut c_int,
        nodes: *mut c_int
    ) -> c_int;
    gmfsetkwdf77_ = meshport_fortran_begin(
        handle: *const i64,
        keyword: *const c_int,
        rows: *const c_int,
        fields: *const c_int,
        types: *const c_int,
        degree: *const c_int,
        nodes: *const c_int
    ) -> c_int;
    gmfsethonodesorderingf77_ = meshport_fortran_ordering(
        handle: *const i64,
        keyword: *const c_int,
        mine: *mut c_int,
        in_file: *mut c_int
    ) -> c_int;
    gmfsetreferencestringf77_ = meshport_fortran_string(
        handle: *const i64,
        keyword: *const c_int,
        reference: *const c_int,
        text: *const c_char,
        length: c_int
    ) -> c_int;
}

//! The rest of a variadic call's arguments, taken one at a time through the C shim.

use std::ffi::{c_int, c_long, c_void};

unsafe extern "C" {
    fn meshport_next_int(list: *mut c_void) -> c_int;
    fn meshport_next_long(list: *mut c_void) -> c_long;
    fn meshport_next_int64(list: *mut c_void) -> i64;
    fn meshport_next_pointer(list: *mut c_void) -> *mut c_void;
}

/// A `va_list *`. Only C can make one, and whoever passed the arguments has promised that they
/// are those which the keyword calls for. So taking them is safe here.
#[repr(transparent)]
pub(super) struct List(*mut c_void);

/// A [`List`], and how its caller passes numbers.
pub(super) struct Arguments {
    list: List,
    is_by_reference: bool,
}

impl Arguments {
    pub(super) fn of_c(list: List) -> Self {
        Self { list, is_by_reference: false }
    }

    /// Fortran passes the address of each number.
    pub(super) fn of_fortran(list: List) -> Self {
        Self { list, is_by_reference: true }
    }

    pub(super) fn is_from_fortran(&self) -> bool {
        self.is_by_reference
    }

    pub(super) fn int(&mut self) -> c_int {
        self.number(meshport_next_int)
    }

    pub(super) fn long(&mut self) -> c_long {
        self.number(meshport_next_long)
    }

    pub(super) fn int64(&mut self) -> i64 {
        self.number(meshport_next_int64)
    }

    pub(super) fn pointer<T>(&mut self) -> *mut T {
        // SAFETY: see `List`.
        unsafe { meshport_next_pointer(self.list.0) }.cast()
    }

    fn number<T: Default>(&mut self, next: unsafe extern "C" fn(*mut c_void) -> T) -> T {
        // SAFETY: see `List`.
        unsafe { if self.is_by_reference { value_at(self.pointer()) } else { next(self.list.0) } }
    }
}

/// An argument that Fortran passed; 0 for a null one, which is no handle, keyword or version.
///
/// # Safety
/// The address is null or readable.
pub(super) unsafe fn value_at<T: Default>(address: *const T) -> T {
    if address.is_null() {
        return T::default();
    }

    // SAFETY: the address is not null, and the caller vouches for the rest.
    unsafe { address.read_unaligned() }
}

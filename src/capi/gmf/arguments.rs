//! The rest of a variadic call's arguments, taken one at a time through the C shim.

use std::ffi::{c_int, c_long, c_void};

unsafe extern "C" {
    fn meshport_next_int(list: *mut c_void) -> c_int;
    fn meshport_next_long(list: *mut c_void) -> c_long;
    fn meshport_next_int64(list: *mut c_void) -> i64;
    fn meshport_next_pointer(list: *mut c_void) -> *mut c_void;
}

/// A `va_list *` from the shim. Only C can make one, and whoever passed the arguments has
/// promised that they are those which the keyword calls for. So taking them is safe here.
#[repr(transparent)]
pub(super) struct Arguments(*mut c_void);

impl Arguments {
    pub(super) fn int(&mut self) -> c_int {
        // SAFETY: see the type.
        unsafe { meshport_next_int(self.0) }
    }

    pub(super) fn long(&mut self) -> c_long {
        // SAFETY: see the type.
        unsafe { meshport_next_long(self.0) }
    }

    pub(super) fn int64(&mut self) -> i64 {
        // SAFETY: see the type.
        unsafe { meshport_next_int64(self.0) }
    }

    pub(super) fn pointer<T>(&mut self) -> *mut T {
        // SAFETY: see the type.
        unsafe { meshport_next_pointer(self.0) }.cast()
    }
}

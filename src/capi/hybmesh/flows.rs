//! The calls that read and make a project's flows: their commands and their boundary names.
//!
//! A flow's objects go through the same calls as any others, in `read` and `write`.

use std::ffi::{c_char, c_int};

use super::codes;
use super::handle::Hyb;
use crate::capi::buffer::pick;
use crate::capi::family::Format;
use crate::capi::pointers::{self, give};
use crate::hybmesh::{Command, Flow};
use crate::memory;

/// A part of a command: its name.
pub const HybCommandName: c_int = 1;
/// Its options.
pub const HybCommandLine: c_int = 2;
/// The user's comment.
pub const HybCommandComment: c_int = 3;

/// How many flows a project has.
#[unsafe(no_mangle)]
pub extern "C" fn HybCountFlows(handle: i64) -> c_int {
    Hyb::ask(handle, |reader| Ok(reader.flows.len() as c_int))
}

/// Gives a flow's number of commands, the current one or -1, and how many boundary types it
/// names. Returns its name, which may be empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn HybStatFlow(
    handle: i64,
    flow: c_int,
    command_count: *mut c_int,
    current: *mut c_int,
    name_count: *mut c_int,
) -> *const c_char {
    Hyb::text(handle, |reader| {
        let flow = reader.flow(flow)?;

        // SAFETY: each place is null or writable.
        unsafe {
            give(command_count, flow.commands.len() as c_int);
            give(current, flow.current.map_or(-1, |command| command as c_int));
            give(name_count, flow.boundary_names.len() as c_int);
        }
        Ok(flow.name.clone())
    })
}

/// Returns a part of a command.
#[unsafe(no_mangle)]
pub extern "C" fn HybGetCommand(
    handle: i64,
    flow: c_int,
    command: c_int,
    part: c_int,
) -> *const c_char {
    Hyb::text(handle, |reader| {
        let flow = reader.flow(flow)?;
        let command = pick(&flow.commands, command, "commands")?;

        match part {
            HybCommandName => Ok(command.name.clone()),
            HybCommandLine => Ok(command.line.clone()),
            HybCommandComment => Ok(command.comment.clone()),
            _ => Err(codes::unknown(part, "a command's part")),
        }
    })
}

/// Gives the boundary type of a flow's name number `index`, and returns that name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn HybGetBoundaryName(
    handle: i64,
    flow: c_int,
    index: c_int,
    boundary_type: *mut c_int,
) -> *const c_char {
    Hyb::text(handle, |reader| {
        let (number, name) = reader.boundary_name(flow, index)?;

        // SAFETY: the place is null or writable.
        unsafe { give(boundary_type, number) };
        Ok(name.to_owned())
    })
}

/// Starts a flow. Its name may be empty. The objects added from now on make up its state.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn HybAddFlow(handle: i64, name: *const c_char) -> c_int {
    // SAFETY: the caller passes a terminated string.
    let name = unsafe { pointers::text(name, "the name") };

    Hyb::write(handle, |writer| {
        writer.end_flow()?;
        writer.flow = Some(Flow { name: name?, ..Flow::default() });
        Ok(())
    })
}

/// Adds a command to the last flow. The comment may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn HybAddCommand(
    handle: i64,
    name: *const c_char,
    line: *const c_char,
    comment: *const c_char,
    is_current: c_int,
) -> c_int {
    // SAFETY: the caller passes a terminated string.
    let name = unsafe { pointers::text(name, "a command's text") };
    // SAFETY: the caller passes a terminated string.
    let line = unsafe { pointers::text(line, "a command's text") };
    // SAFETY: the caller passes null or a terminated string.
    let comment = unsafe { pointers::text(comment, "a command's text") };

    Hyb::write(handle, |writer| {
        let flow = writer.current_flow()?;
        if is_current != 0 {
            flow.current = Some(flow.commands.len());
        }

        // A text fails only by being null, which for a comment means that there is none.
        let command = Command { name: name?, line: line?, comment: comment.unwrap_or_default() };
        memory::push(&mut flow.commands, command)
    })
}

/// Names a boundary type in the last flow.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn HybAddBoundaryName(
    handle: i64,
    boundary_type: c_int,
    name: *const c_char,
) -> c_int {
    // SAFETY: the caller passes a terminated string.
    let name = unsafe { pointers::text(name, "the name") };

    Hyb::write(handle, |writer| {
        let flow = writer.current_flow()?;
        memory::tree_insert(&mut flow.boundary_names, boundary_type, name?)
    })
}

//! Strided copies with conversion, one specialised loop for each common shape.

use super::{Convert, Fault, Group, Scalar};
use crate::io::float_mode;

/// Copies `rows` rows between two groups of the same width.
///
/// # Safety
/// `from` must be readable and `to` writable for `rows` rows, and they must not overlap.
pub(super) unsafe fn copy(from: Group, to: Group, rows: usize) -> Result<(), Fault> {
    let kernel = match from.scalar {
        Scalar::I32 => select::<i32>(to),
        Scalar::I64 => select::<i64>(to),
        Scalar::F32 => select::<f32>(to),
        Scalar::F64 => select::<f64>(to),
    };

    // SAFETY: the kernel has the groups' types and width, and the caller vouches for the memory.
    float_mode::standard(|| unsafe { kernel(from, to, rows) })
}

type Kernel = unsafe fn(Group, Group, usize) -> Result<(), Fault>;

fn select<From: Convert>(to: Group) -> Kernel {
    match to.scalar {
        Scalar::I32 => select_width::<From, i32>(to.width),
        Scalar::I64 => select_width::<From, i64>(to.width),
        Scalar::F32 => select_width::<From, f32>(to.width),
        Scalar::F64 => select_width::<From, f64>(to.width),
    }
}

fn select_width<From: Convert, To: Convert>(width: usize) -> Kernel {
    match width {
        _ if From::SCALAR.is_real() != To::SCALAR.is_real() => any_width::<From, To>,
        1 => fixed_width::<From, To, 1>,
        2 => fixed_width::<From, To, 2>,
        3 => fixed_width::<From, To, 3>,
        4 => fixed_width::<From, To, 4>,
        6 => fixed_width::<From, To, 6>,
        8 => fixed_width::<From, To, 8>,
        _ => any_width::<From, To>,
    }
}

#[inline(always)]
fn convert<From: Convert, To: Convert>(value: From, row: usize) -> Result<To, Fault> {
    if From::SCALAR == To::SCALAR {
        // Keeps every bit, also of a NaN.
        return Ok(bytemuck::cast(value));
    }

    let value = value.widen();
    To::narrow(value).ok_or_else(|| Fault::new(row, value.misfit(To::SCALAR)))
}

/// # Safety
/// As [`copy`], with groups of these types and this width.
unsafe fn fixed_width<From: Convert, To: Convert, const WIDTH: usize>(
    from: Group,
    to: Group,
    rows: usize,
) -> Result<(), Fault> {
    for row in 0..rows {
        // SAFETY: the row is below `rows`, and holds `WIDTH` values of type `From`.
        let values = unsafe { from.row(row).cast::<[From; WIDTH]>().read_unaligned() };

        let mut converted = [To::zeroed(); WIDTH];
        for (slot, value) in converted.iter_mut().zip(values) {
            *slot = convert(value, row)?;
        }

        // SAFETY: the row is below `rows`, and has room for `WIDTH` values of type `To`.
        unsafe { to.row(row).cast::<[To; WIDTH]>().write_unaligned(converted) };
    }
    Ok(())
}

/// # Safety
/// As [`copy`], with groups of these types.
unsafe fn any_width<From: Convert, To: Convert>(
    from: Group,
    to: Group,
    rows: usize,
) -> Result<(), Fault> {
    for row in 0..rows {
        let source = from.row(row).cast::<From>();
        let target = to.row(row).cast::<To>();

        for column in 0..to.width {
            // SAFETY: the row is below `rows`, and the column below both groups' width.
            unsafe {
                let value = convert(source.add(column).read_unaligned(), row)?;
                target.add(column).write_unaligned(value);
            }
        }
    }
    Ok(())
}

//! Writing reals that are too large for 32 bits as infinity, as libMeshb does.
//!
//! A diverged value must not cost a solver its checkpoint. The fast kernels stop at such a value,
//! and the rows are then written again through here.

use std::path::Path;

use crate::error::{Error, ErrorKind};
use crate::io::Output;
use crate::rows::{Columns, Convert, Fault, Layout, Scalar, Value, binary};

const CHUNK_BYTES: usize = 256 << 10;

/// The value as a 32-bit real holds it, if that is infinity and the value is not.
pub(crate) fn overflowing(value: Value) -> Option<Value> {
    let Value::Real(real) = value else { return None };
    if f32::from_value(value).is_some() {
        return None;
    }
    Some(Value::Real(f64::INFINITY.copysign(real)))
}

/// The warning for a value that does not fit.
pub(super) fn warning(cause: &Error, path: &Path) -> Error {
    Error::new(ErrorKind::Loss, cause).noting("it is written as infinity").in_file(path)
}

/// As [`binary::write`], where only an integer can fail to fit.
pub(super) fn write(output: &mut Output, stored: &Layout, rows: &Columns<'_>) -> Result<(), Fault> {
    let widen = |scalar: Scalar| if scalar.is_real() { Scalar::F64 } else { scalar };
    let wide: Layout = stored.columns().map(widen).collect();

    let mut buffer = Vec::new();
    for (start, chunk) in rows.chunks(wide.rows_in(CHUNK_BYTES)) {
        let packed = chunk.pack_into(&wide, &mut buffer);
        let length = packed.map_err(|fault| fault.after(start))?.len();

        let mut offset = 0;
        for scalar in wide.columns().cycle().take(chunk.rows() * wide.width()) {
            let bytes = &mut buffer[offset..];
            if let Some(infinity) = overflowing(scalar.get(bytes)) {
                scalar.put(infinity, bytes)?;
            }
            offset += scalar.size();
        }

        binary::write(output, stored, &Columns::packed(&wide, &buffer[..length]))?;
    }
    Ok(())
}

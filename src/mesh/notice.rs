//! What a conversion tells its caller on the way, apart from losses.

use std::path::PathBuf;

use crate::Blemish;

/// Something that happened to a file other than the two that the caller named.
#[derive(Clone, Debug)]
pub enum Notice {
    /// A solution file was read.
    Read(PathBuf),
    /// A fault in it was forgiven.
    Forgiven(Blemish),
    /// A solution file was written where there was none.
    Created(PathBuf),
    /// A solution file was written in place of another.
    Replaced(PathBuf),
}

/// Gets each notice.
pub(super) type Notify<'a> = &'a dyn Fn(Notice);

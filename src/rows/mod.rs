//! Tables of numbers: the caller's arrays, packed rows, and moving values between them.
//!
//! Every format passes its bulk data through here. A [`Layout`] describes rows packed without
//! padding, as binary files store them and as the text code produces and consumes them.

pub(crate) mod binary;
mod columns;
mod coverage;
mod fault;
mod gather;
mod kernels;
mod layout;
mod scratch;
mod view;

pub use columns::{Columns, ColumnsMut};
pub(crate) use coverage::Coverage;
pub(crate) use fault::Fault;
pub(crate) use gather::gather;
pub use layout::Number;
pub(crate) use layout::{Convert, Layout, Scalar, Value};
pub(crate) use scratch::sized;
pub(crate) use view::Group;

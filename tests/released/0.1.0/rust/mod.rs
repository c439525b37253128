//! The public items at the crate's root. Each of its modules has a file here.

mod gmf;
mod hybmesh;
mod iga;
mod mesh;
mod msh;
mod sth;

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;

use meshport::{
    Columns, ColumnsMut, Encoding, Error, ErrorKind, Loss, Number, Place, Result, Shape,
    set_threads, threads,
};

fn columns<'a>() {
    implements!(Columns<'_>: Clone, Debug, Default, Send, Sync);
    implements!(Columns<'_>: RefUnwindSafe, Unpin, UnwindSafe);

    let _: fn() -> Columns<'a> = Columns::new;
    let _: fn(&Columns<'a>) -> usize = Columns::rows;

    fn with<'a, T: Number>() {
        let _: fn(Columns<'a>, &'a [T], usize) -> Columns<'a> = Columns::with::<T>;
    }

    fn repeating<'a, T: Number>() {
        let _: fn(Columns<'a>, &'a [T]) -> Columns<'a> = Columns::repeating::<T>;
    }
}

fn columns_mut<'a>() {
    implements!(ColumnsMut<'_>: Debug, Default, Send);
    implements!(ColumnsMut<'_>: RefUnwindSafe, Unpin);

    let _: fn() -> ColumnsMut<'a> = ColumnsMut::new;
    let _: fn(ColumnsMut<'a>, usize) -> ColumnsMut<'a> = ColumnsMut::skip;
    let _: fn(&ColumnsMut<'a>) -> usize = ColumnsMut::rows;

    fn with<'a, T: Number>() {
        let _: fn(ColumnsMut<'a>, &'a mut [T], usize) -> ColumnsMut<'a> = ColumnsMut::with::<T>;
    }
}

fn encoding() {
    implements!(Encoding: Clone, Copy, Debug, Display, Eq, PartialEq);
    implements!(Encoding: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    let _: Encoding = Encoding::Text;
    let _: Encoding = Encoding::Binary;
}

fn error() {
    implements!(Error: Clone, Debug, Display, std::error::Error);
    implements!(Error: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    let _: fn(&Error) -> ErrorKind = Error::kind;
    let _: fn(&Error) -> Option<&Path> = Error::path;
    let _: fn(&Error) -> Option<Place> = Error::place;
}

fn error_kind() {
    implements!(ErrorKind: Clone, Copy, Debug, Eq, PartialEq);
    implements!(ErrorKind: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    let _: ErrorKind = ErrorKind::NotFound;
    let _: ErrorKind = ErrorKind::Io;
    let _: ErrorKind = ErrorKind::Damaged;
    let _: ErrorKind = ErrorKind::Unsupported;
    let _: ErrorKind = ErrorKind::Absent;
    let _: ErrorKind = ErrorKind::Overflow;
    let _: ErrorKind = ErrorKind::Usage;
    let _: ErrorKind = ErrorKind::Limit;
    let _: ErrorKind = ErrorKind::Loss;
    let _: ErrorKind = ErrorKind::Internal;
}

fn loss() {
    implements!(Loss: Clone, Debug, Display, Eq, PartialEq);
    implements!(Loss: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(Loss, what: String);
    field!(Loss, is_cells: bool);
}

fn number() {
    implements!(i32: Number);
    implements!(i64: Number);
    implements!(f32: Number);
    implements!(f64: Number);

    fn implies<T: Number>() {
        implements!(T: Copy, Debug, Default, PartialOrd, Send, Sync);
    }
}

fn result<T, E>() {
    let _: fn(Result<T>) -> std::result::Result<T, Error> = |same| same;
    let _: fn(Result<T, E>) -> std::result::Result<T, E> = |same| same;
}

fn place() {
    implements!(Place: Clone, Copy, Debug, Eq, PartialEq);
    implements!(Place: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    let _: fn(u64) -> Place = Place::Line;
    let _: fn(u64) -> Place = Place::Byte;
}

fn shape() {
    implements!(Shape: Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd);
    implements!(Shape: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    let _: Shape = Shape::Point;
    let _: Shape = Shape::Line;
    let _: Shape = Shape::Triangle;
    let _: Shape = Shape::Quadrilateral;
    let _: Shape = Shape::Polygon;
    let _: Shape = Shape::Tetrahedron;
    let _: Shape = Shape::Pyramid;
    let _: Shape = Shape::Prism;
    let _: Shape = Shape::Hexahedron;
    let _: Shape = Shape::Polyhedron;

    const fn dimension(this: Shape) -> usize {
        Shape::dimension(this)
    }
}

fn set_threads_function() {
    let _: fn(usize) = set_threads;
}

fn threads_function() {
    let _: fn() -> usize = threads;
}

//! The public items of `meshport::sth`.

use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;

use meshport::sth::{Header, Kind, Map, Part, Reader, Writer};
use meshport::{Columns, ColumnsMut, Error, Result};

fn header() {
    implements!(Header: Clone, Copy, Debug, Eq, PartialEq);
    implements!(Header: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(Header, kind: Kind);
    field!(Header, page_size: u64);
    field!(Header, vertices: u64);
    field!(Header, cells: u64);
    field!(Header, dimension: usize);
    field!(Header, cell_size: usize);

    let _: fn(u64, u64) -> Header = Header::sth;
    let _: fn(u64, u64, usize, usize) -> Header = Header::smsh;
    let _: fn(&Header, Part) -> u64 = Header::rows;
    let _: fn(&Header, Part) -> usize = Header::width;
}

fn kind() {
    implements!(Kind: Clone, Copy, Debug, Eq, PartialEq);
    implements!(Kind: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    let _: Kind = Kind::Sth;
    let _: Kind = Kind::Smsh;

    let _: fn(&Path) -> Option<Kind> = Kind::for_name;
}

fn map() {
    implements!(Map: Debug);
    implements!(Map: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    let _: fn(&Map) -> &[f64] = Map::vertices;
    let _: fn(&Map) -> &[i64] = Map::cells;
}

fn part() {
    implements!(Part: Clone, Copy, Debug, Display, Eq, PartialEq);
    implements!(Part: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    variant!(Part::Vertices = 0);
    variant!(Part::Cells = 1);
}

fn reader() {
    implements!(Reader: Debug);
    implements!(Reader: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    let _: unsafe fn(&Reader) -> Result<Map> = Reader::map;
    let _: fn(&Reader) -> &Path = Reader::path;
    let _: fn(&Reader) -> &Header = Reader::header;
    let _: fn(&Reader, Part, u64, ColumnsMut<'_>) -> Result<()> = Reader::read;
    let _: fn(&Reader, Part, &[u64], ColumnsMut<'_>) -> Result<()> = Reader::read_listed;
    let _: fn(&Reader, &dyn Fn(f64)) -> Vec<Error> = Reader::check;

    fn open<A: AsRef<Path>>() {
        let _: fn(A) -> Result<Reader> = Reader::open;
    }
}

fn writer() {
    implements!(Writer: Debug);
    implements!(Writer: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    let _: fn(&Writer) -> &Header = Writer::header;
    let _: fn(&Writer) -> &Path = Writer::path;
    let _: fn(&mut Writer, Part, Columns<'_>) -> Result<()> = Writer::append;
    let _: fn(&mut Writer, Part, u64, Columns<'_>) -> Result<()> = Writer::write_at;
    let _: fn(Writer) -> Result<()> = Writer::finish;

    fn create<A: AsRef<Path>>() {
        let _: fn(A, Header) -> Result<Writer> = Writer::create;
    }
}

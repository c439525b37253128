//! The public items of `meshport::hybmesh`.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::ops::Index;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;

use meshport::hybmesh::{
    Array, Command, Document, Flow, Kind, Lists, Object, Storage, Support, Table, Values,
};
use meshport::{Encoding, Error, Number, Result};

fn array() {
    implements!(Array: Clone, Debug, From<Lists>, PartialEq);
    implements!(Array: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    let _: fn(Values, usize) -> Result<Array> = Array::new;
    let _: fn(Values, Vec<usize>) -> Result<Array> = Array::jagged;
    let _: fn(Array, Storage) -> Result<Array> = Array::stored_as;
    let _: fn(&Array) -> Storage = Array::storage;
    let _: fn(&Array) -> &Values = Array::values;
    let _: fn(&Array) -> usize = Array::rows;
    let _: fn(&Array) -> Option<usize> = Array::width;
    let _: fn(&Array, usize) -> usize = Array::offset;

    fn to_vec<T: Number>() {
        let _: fn(&Array) -> Result<Vec<T>> = Array::to_vec::<T>;
    }
}

fn command() {
    implements!(Command: Clone, Debug, Default, Eq, PartialEq);
    implements!(Command: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(Command, name: String);
    field!(Command, line: String);
    field!(Command, comment: String);
    literal!(Command);
}

fn document() {
    implements!(Document: Clone, Debug, Default);
    implements!(Document: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    let _: fn(&Document) -> &Path = Document::path;
    let _: fn(&Document) -> Vec<Object> = Document::objects;
    let _: fn(&Document, &str) -> Result<Object> = Document::object_named;
    let _: fn(&Document) -> Vec<Flow> = Document::flows;
    let _: fn(&mut Document, Object) -> Result<()> = Document::add;
    let _: fn(&mut Document, Flow) -> Result<()> = Document::add_flow;
    let _: fn(&Document) -> Encoding = Document::encoding;

    fn open<A: AsRef<Path>>() {
        let _: fn(A) -> Result<Document> = Document::open;
    }

    fn write<A: AsRef<Path>>() {
        let _: fn(&Document, A, Option<Encoding>) -> Result<()> = Document::write;
    }
}

fn flow() {
    implements!(Flow: Clone, Debug, Default, PartialEq);
    implements!(Flow: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(Flow, name: String);
    field!(Flow, commands: Vec<Command>);
    field!(Flow, current: Option<usize>);
    field!(Flow, boundary_names: BTreeMap<i32, String>);
    field!(Flow, objects: Vec<Object>);
}

fn kind() {
    implements!(Kind: Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd);
    implements!(Kind: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    variant!(Kind::Grid2 = 1);
    variant!(Kind::Contour = 2);
    variant!(Kind::Grid3 = 3);
    variant!(Kind::Surface = 4);

    let _: fn(Kind) -> &'static str = Kind::name;
    let _: fn(Kind) -> usize = Kind::dimension;
    let _: fn(Kind) -> &'static [Support] = Kind::supports;
    let _: fn(Kind) -> Support = Kind::sides;
}

fn lists() {
    implements!(Lists: Clone, Debug, Default, Eq, Index<usize, Output = [i32]>, PartialEq);
    implements!(Lists: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    implements!(Array: From<Lists>);

    let _: fn(Vec<usize>, Vec<i32>) -> Result<Lists> = Lists::new;
    let _: fn(&Lists) -> usize = Lists::len;
    let _: fn(&Lists) -> bool = Lists::is_empty;
    let _: fn(&Lists) -> &[i32] = Lists::values;
    let _: fn(&Lists) -> &[usize] = Lists::offsets;

    fn from_iter<List: IntoIterator<Item = i32>>() {
        let _: fn(Vec<List>) -> Lists = FromIterator::from_iter;
    }

    fn iter(this: &Lists) -> impl ExactSizeIterator<Item = &[i32]> + Clone + Send + Sync {
        Lists::iter(this)
    }

    fn push<A: IntoIterator<Item = i32>>() {
        let _: fn(&mut Lists, A) = Lists::push;
    }
}

fn object() {
    implements!(Object: Clone, Debug, PartialEq);
    implements!(Object: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    let _: fn(&str, usize, Vec<f64>, &Lists) -> Result<Object> = Object::grid;
    let _: fn(&str, Vec<f64>, &Lists) -> Result<Object> = Object::surface;
    let _: fn(&Object, &Lists) -> Result<Vec<Option<usize>>> = Object::find_sides;
    let _: fn(&Object) -> Result<Lists> = Object::cell_sides;
    let _: fn(&Object) -> Result<Lists> = Object::face_vertices;
    let _: fn(&Object) -> Result<Lists> = Object::cell_vertices;
    let _: fn(&Object) -> Vec<Error> = Object::check;
    let _: fn(Kind, &str) -> Object = Object::new;
    let _: fn(&Object) -> Kind = Object::kind;
    let _: fn(&Object) -> &str = Object::name;
    let _: fn(&Object, Support) -> usize = Object::count;
    let _: fn(&Object, Table) -> Result<&Array> = Object::table;
    let _: fn(&Object) -> Result<Vec<i32>> = Object::boundary_types;
    let _: fn(&mut Object, Table, Array) -> Result<()> = Object::set_table;
    let _: fn(&mut Object, Support, &str, Array) -> Result<()> = Object::set_field;
    let _: fn(&mut Object, Vec<i32>) -> Result<()> = Object::set_boundary_types;

    fn fields(this: &Object) -> impl Iterator<Item = (Support, &str, &Array)> + Send + Sync {
        Object::fields(this)
    }
}

fn storage() {
    implements!(Storage: Clone, Copy, Debug, Eq, PartialEq);
    implements!(Storage: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    variant!(Storage::Char = 1);
    variant!(Storage::Int = 2);
    variant!(Storage::Float = 3);
    variant!(Storage::Double = 4);

    let _: fn(Storage) -> &'static str = Storage::name;
}

fn support() {
    implements!(Support: Clone, Copy, Debug, Eq, PartialEq);
    implements!(Support: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    variant!(Support::Vertices = 1);
    variant!(Support::Edges = 2);
    variant!(Support::Faces = 3);
    variant!(Support::Cells = 4);

    let _: fn(Support) -> &'static str = Support::name;
}

fn table() {
    implements!(Table: Clone, Copy, Debug, Eq, PartialEq);
    implements!(Table: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    let _: Table = Table::Coordinates;
    let _: Table = Table::EdgeVertices;
    let _: Table = Table::FaceEdges;
    let _: Table = Table::Neighbours;

    let _: fn(Table, Kind) -> Option<usize> = Table::width;
}

fn values() {
    implements!(Values: Clone, Debug, PartialEq);
    implements!(Values: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    let _: fn(Vec<i32>) -> Values = Values::Integers;
    let _: fn(Vec<f32>) -> Values = Values::Floats;
    let _: fn(Vec<f64>) -> Values = Values::Doubles;
}

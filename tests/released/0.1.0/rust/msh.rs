//! The public items of `meshport::msh`.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;

use meshport::msh::{
    Data, DataHeader, DataKind, ElementBlock, ElementHeader, ElementType, Elements, Entity, Field,
    Format, GhostElement, Id, Matrix, Mesh, Model, NodeBlock, NodeHeader, OtherSection,
    Parametrization, Parent, PeriodicLink, Reader, Scheme, Version,
};
use meshport::{Columns, ColumnsMut, Encoding, Error, Loss, Result, Shape};

fn data() {
    implements!(Data: Clone, Debug, Default, PartialEq);
    implements!(Data: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(Data, header: DataHeader);
    field!(Data, tags: Vec<i64>);
    field!(Data, node_counts: Vec<i32>);
    field!(Data, values: Vec<f64>);

    let _: fn(DataHeader, Vec<i64>, Vec<f64>) -> Result<Data> = Data::new;
}

fn data_header() {
    implements!(DataHeader: Clone, Debug, Default, PartialEq);
    implements!(DataHeader: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(DataHeader, kind: DataKind);
    field!(DataHeader, strings: Vec<String>);
    field!(DataHeader, reals: Vec<f64>);
    field!(DataHeader, step: i32);
    field!(DataHeader, components: usize);
    field!(DataHeader, other_integers: Vec<i32>);

    let _: fn(DataKind, &str, usize, i32, f64) -> DataHeader = DataHeader::new;
    let _: fn(&DataHeader) -> &str = DataHeader::name;
    let _: fn(&DataHeader) -> f64 = DataHeader::time;
}

fn data_kind() {
    implements!(DataKind: Clone, Copy, Debug, Default, Eq, Ord, PartialEq, PartialOrd);
    implements!(DataKind: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    variant!(DataKind::Node = 1);
    variant!(DataKind::Element = 2);
    variant!(DataKind::ElementNode = 3);

    let _: fn(DataKind) -> &'static str = DataKind::name;
}

fn element_block() {
    implements!(ElementBlock: Clone, Debug, Eq, PartialEq);
    implements!(ElementBlock: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(ElementBlock, header: ElementHeader);
    field!(ElementBlock, tags: Vec<i64>);
    field!(ElementBlock, nodes: Vec<i64>);
    field!(ElementBlock, repeated_tags: Vec<i64>);

    let _: fn(ElementHeader, Vec<i64>, Vec<i64>) -> ElementBlock = ElementBlock::new;
}

fn element_header() {
    implements!(ElementHeader: Clone, Debug, Eq, Hash, PartialEq);
    implements!(ElementHeader: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(ElementHeader, entity: Id);
    field!(ElementHeader, kind: ElementType);
    field!(ElementHeader, nodes: usize);
    field!(ElementHeader, physicals: Vec<i32>);
    field!(ElementHeader, partitions: Vec<i32>);
    field!(ElementHeader, other_tags: Vec<i32>);

    let _: fn(ElementType, i32) -> ElementHeader = ElementHeader::new;
    let _: fn(&ElementHeader) -> bool = ElementHeader::is_ghost;
    let _: fn(&ElementHeader, i32) -> bool = ElementHeader::is_in;

    fn groups(this: &ElementHeader) -> impl Iterator<Item = Id> + Send + Sync {
        ElementHeader::groups(this)
    }
}

fn element_type() {
    implements!(ElementType: Clone, Copy, Debug, Display, Eq, Hash, Ord, PartialEq, PartialOrd);
    implements!(ElementType: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    let _: fn(i32) -> Option<ElementType> = ElementType::from_code;
    let _: fn(Shape, usize) -> Option<ElementType> = ElementType::complete;
    let _: fn(ElementType) -> i32 = ElementType::code;
    let _: fn(ElementType) -> Shape = ElementType::shape;
    let _: fn(ElementType) -> usize = ElementType::order;
    let _: fn(ElementType) -> Option<usize> = ElementType::nodes;
}

fn elements<'a>() {
    implements!(Elements<'_>: Clone, Debug);
    implements!(Elements<'_>: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    let _: fn(&Elements<'a>, &Field) -> Result<Vec<f64>> = Elements::values;
    let _: fn(&Elements<'a>) -> u64 = Elements::count;
    let _: fn(&Elements<'a>, u64, i64, ColumnsMut<'_>) -> Result<()> = Elements::read_nodes;
    let _: fn(&Elements<'a>, u64, ColumnsMut<'_>) -> Result<()> = Elements::read_node_tags;
    let _: fn(&Elements<'a>, u64, ColumnsMut<'_>) -> Result<()> = Elements::read_tags;
    let _: fn(&Elements<'a>, u64, ColumnsMut<'_>) -> Result<()> = Elements::read_references;
}

fn entity() {
    implements!(Entity: Clone, Debug, Default, PartialEq);
    implements!(Entity: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(Entity, id: Id);
    field!(Entity, bounds: [f64; 6]);
    field!(Entity, physicals: Vec<i32>);
    field!(Entity, boundary: Vec<i32>);
    field!(Entity, parent: Option<Parent>);
}

fn field() {
    implements!(Field: Clone, Debug, PartialEq);
    implements!(Field: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(Field, header: DataHeader);

    let _: fn(&Field) -> u64 = Field::rows;
}

fn format() {
    implements!(Format: Clone, Copy, Debug, Default, Eq, PartialEq);
    implements!(Format: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(Format, version: Version);
    field!(Format, encoding: Encoding);
    literal!(Format);
}

fn ghost_element() {
    implements!(GhostElement: Clone, Debug, Default, Eq, PartialEq);
    implements!(GhostElement: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(GhostElement, tag: i64);
    field!(GhostElement, owner: i32);
    field!(GhostElement, partitions: Vec<i32>);
    literal!(GhostElement);
}

fn id() {
    implements!(Id: Clone, Copy, Debug, Default, Eq, Hash, Ord, PartialEq, PartialOrd);
    implements!(Id: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(Id, dimension: usize);
    field!(Id, tag: i32);
    literal!(Id);
}

fn matrix() {
    implements!(Matrix: Clone, Debug, Default, PartialEq);
    implements!(Matrix: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(Matrix, rows: usize);
    field!(Matrix, columns: usize);
    field!(Matrix, values: Vec<f64>);
    literal!(Matrix);
}

fn mesh() {
    implements!(Mesh: Clone, Debug, Default, PartialEq);
    implements!(Mesh: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(Mesh, origin: Option<Version>);
    field!(Mesh, model: Model);
    field!(Mesh, nodes: Vec<NodeBlock>);
    field!(Mesh, elements: Vec<ElementBlock>);
    field!(Mesh, data: Vec<Data>);

    let _: fn(&mut Mesh, Columns<'_>) -> Result<()> = Mesh::add_nodes;
    let _: fn(&mut Mesh, ElementType, i64, Columns<'_>, &[i32]) -> Result<()> = Mesh::add_elements;
    let _: fn(&Mesh, Option<ElementType>) -> Vec<i64> = Mesh::tags_of;
    let _: fn(&Mesh) -> Result<()> = Mesh::check_tags;

    fn write<A: AsRef<Path>>() {
        let _: fn(&Mesh, A, Format) -> Result<Vec<Loss>> = Mesh::write;
    }
}

fn model() {
    implements!(Model: Clone, Debug, Default, PartialEq);
    implements!(Model: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(Model, names: BTreeMap<Id, String>);
    field!(Model, entities: Vec<Entity>);
    field!(Model, partitions: usize);
    field!(Model, ghost_entities: Vec<[i32; 2]>);
    field!(Model, ghost_elements: Vec<GhostElement>);
    field!(Model, periodic: Vec<PeriodicLink>);
    field!(Model, parametrizations: Vec<Parametrization>);
    field!(Model, schemes: Vec<Scheme>);
    field!(Model, others: Vec<OtherSection>);
}

fn node_block() {
    implements!(NodeBlock: Clone, Debug, Default, PartialEq);
    implements!(NodeBlock: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(NodeBlock, header: NodeHeader);
    field!(NodeBlock, tags: Vec<i64>);
    field!(NodeBlock, values: Vec<f64>);
}

fn node_header() {
    implements!(NodeHeader: Clone, Copy, Debug, Default, Eq, PartialEq);
    implements!(NodeHeader: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(NodeHeader, entity: Option<Id>);
    field!(NodeHeader, parameters: usize);
}

fn other_section() {
    implements!(OtherSection: Clone, Debug, Default, Eq, PartialEq);
    implements!(OtherSection: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(OtherSection, name: String);
    field!(OtherSection, bytes: Vec<u8>);
    literal!(OtherSection);
}

fn parametrization() {
    implements!(Parametrization: Clone, Debug, Default, PartialEq);
    implements!(Parametrization: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(Parametrization, entity: Id);
    field!(Parametrization, values: Vec<f64>);
    field!(Parametrization, triangles: Vec<i32>);

    let _: fn(&Parametrization) -> usize = Parametrization::width;
}

fn parent() {
    implements!(Parent: Clone, Debug, Default, Eq, PartialEq);
    implements!(Parent: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(Parent, id: Id);
    field!(Parent, partitions: Vec<i32>);
    literal!(Parent);
}

fn periodic_link() {
    implements!(PeriodicLink: Clone, Debug, Default, PartialEq);
    implements!(PeriodicLink: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(PeriodicLink, entity: Id);
    field!(PeriodicLink, master: i32);
    field!(PeriodicLink, affine: Vec<f64>);
    field!(PeriodicLink, nodes: Vec<[i64; 2]>);
}

fn reader() {
    implements!(Reader: Debug);
    implements!(Reader: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    let _: fn(&Reader, Option<ElementType>) -> Result<Vec<i64>> = Reader::tags_of;
    let _: fn(&Reader, Option<i32>) -> Vec<Field> = Reader::fields;
    let _: fn(&Reader, &str, Option<i32>) -> Result<Field> = Reader::field;
    let _: fn(&Reader, &Field) -> Result<Vec<f64>> = Reader::node_values;
    let _: fn(&Reader) -> usize = Reader::partition_count;
    let _: fn(&Reader) -> &Path = Reader::path;
    let _: fn(&Reader) -> Format = Reader::format;
    let _: fn(&Reader) -> &Model = Reader::model;
    let _: fn(&Reader, usize) -> Result<(&NodeHeader, u64)> = Reader::node_block;
    let _: fn(&Reader, usize) -> Result<(&ElementHeader, u64)> = Reader::element_block;
    let _: fn(&Reader, usize) -> Result<(&DataHeader, u64)> = Reader::data_section;
    let _: fn(&Reader, usize, u64, ColumnsMut<'_>) -> Result<()> = Reader::read_node_tags;
    let _: fn(&Reader, usize, u64, ColumnsMut<'_>) -> Result<()> = Reader::read_node_values;
    let _: fn(&Reader, usize, u64, ColumnsMut<'_>) -> Result<()> = Reader::read_element_tags;
    let _: fn(&Reader, usize, u64, ColumnsMut<'_>) -> Result<()> = Reader::read_element_nodes;
    let _: fn(&Reader, usize, u64, u64) -> Result<Data> = Reader::read_data;
    let _: fn(&Reader) -> Result<Mesh> = Reader::load;
    let _: fn(&Reader) -> u64 = Reader::node_count;
    let _: fn(&Reader, i64) -> Result<Option<u64>> = Reader::node_index;
    let _: fn(&Reader, u64, ColumnsMut<'_>) -> Result<()> = Reader::read_coordinates;
    let _: fn(&Reader, u64, ColumnsMut<'_>) -> Result<()> = Reader::read_sorted_node_tags;
    let _: fn(&Reader, &[i64], ColumnsMut<'_>) -> Result<()> = Reader::read_listed_nodes;
    let _: fn(&Reader) -> BTreeMap<Id, &str> = Reader::groups;
    let _: fn(&Reader, &str) -> Result<Id> = Reader::group_named;
    let _: fn(&Reader) -> BTreeSet<ElementType> = Reader::element_types;
    let _: fn(&Reader, ElementType, Option<i32>) -> Elements<'_> = Reader::elements;
    let _: fn(&Reader, &dyn Fn(f64)) -> Vec<Error> = Reader::check;
    let _: fn(&Reader, &[Data]) -> Result<()> = Reader::append;

    fn open<A: AsRef<Path>>() {
        let _: fn(A) -> Result<Reader> = Reader::open;
    }

    fn node_blocks(
        this: &Reader,
    ) -> impl ExactSizeIterator<Item = (&NodeHeader, u64)> + Send + Sync {
        Reader::node_blocks(this)
    }

    fn element_blocks(
        this: &Reader,
    ) -> impl ExactSizeIterator<Item = (&ElementHeader, u64)> + Send + Sync {
        Reader::element_blocks(this)
    }

    fn data_sections(
        this: &Reader,
    ) -> impl ExactSizeIterator<Item = (&DataHeader, u64)> + Send + Sync {
        Reader::data_sections(this)
    }

    fn elements_where<A: Fn(&ElementHeader) -> bool>() {
        let _: fn(&Reader, A) -> Elements<'_> = Reader::elements_where;
    }
}

fn scheme() {
    implements!(Scheme: Clone, Debug, Default, PartialEq);
    implements!(Scheme: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(Scheme, name: String);
    field!(Scheme, topologies: Vec<(i32, Vec<Matrix>)>);
}

fn version() {
    implements!(Version: Clone, Copy, Debug, Default, Display, Eq, Ord, PartialEq, PartialOrd);
    implements!(Version: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    variant!(Version::V1 = 10);
    variant!(Version::V20 = 20);
    variant!(Version::V21 = 21);
    variant!(Version::V22 = 22);
    variant!(Version::V3 = 30);
    variant!(Version::V40 = 40);
    variant!(Version::V41 = 41);

    let _: fn(i32) -> Option<Version> = Version::from_tenths;
    let _: fn(Version) -> Version = Version::writable;
}

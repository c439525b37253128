//! An MSH file as plain blocks, for `meshport.mshio`.

use std::path::PathBuf;

use meshport::Encoding;
use meshport::msh::verbatim::{self, Opened};
use meshport::msh::{
    Data, DataKind, ElementBlock, ElementHeader, ElementType, Entity, Format, Id, Mesh, NodeBlock,
    Version,
};
use pyo3::prelude::*;

use crate::failure::{detached, misuse};
use crate::files::in_words;
use crate::records::Array;

/// What a loaded file has beyond MshIO's types, such as `$Periodic`.
#[pyclass(frozen)]
pub struct Rest(verbatim::Rest);

/// An entity's dimension and tag.
type IdRecord = (usize, i32);

/// Its box, its groups and its boundary.
type EntityRecord = (IdRecord, [f64; 6], Vec<i32>, Vec<i32>);

/// Its entity, its parameters or its type, its tags and its other values.
type BlockRecord<T> = (IdRecord, i32, Array<i64>, Array<T>);

#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
pub struct FileRecord {
    version: i32,
    is_binary: bool,
    names: Vec<(IdRecord, String)>,
    entities: Vec<EntityRecord>,
    nodes: Vec<BlockRecord<f64>>,
    elements: Vec<BlockRecord<i64>>,
    data: Vec<DataRecord>,
    rest: Option<Py<Rest>>,
}

#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
struct DataRecord {
    kind: usize,
    strings: Vec<String>,
    reals: Vec<f64>,
    step: i32,
    components: usize,
    other_integers: Vec<i32>,
    tags: Array<i64>,
    node_counts: Vec<i32>,
    values: Array<f64>,
}

const KINDS: [DataKind; 3] = [DataKind::Node, DataKind::Element, DataKind::ElementNode];

fn record_of(id: Id) -> IdRecord {
    (id.dimension, id.tag)
}

fn id_of((dimension, tag): IdRecord) -> Id {
    Id { dimension, tag }
}

/// Returns the dimension and the number of nodes; `None` unless it has a fixed number.
#[pyfunction]
pub fn element_type(code: i32) -> Option<(usize, usize)> {
    let kind = ElementType::from_code(code)?;
    Some((kind.shape().dimension(), kind.nodes()?))
}

/// Returns the file, and the faults that were forgiven.
#[pyfunction]
pub fn load_blocks(python: Python<'_>, path: PathBuf) -> PyResult<(FileRecord, Vec<String>)> {
    let (mesh, format, rest, blemishes) = detached(python, || {
        let Opened { reader, format, rest } = verbatim::open(&path)?;
        let blemishes = reader.blemishes().iter().map(ToString::to_string).collect();

        Ok((reader.load()?, format, rest, blemishes))
    })?;

    let wholes = mesh.model.entities.into_iter().filter(|entity| entity.parent.is_none());
    let entities = wholes
        .map(|entity| (record_of(entity.id), entity.bounds, entity.physicals, entity.boundary));

    let nodes = mesh.nodes.into_iter().map(|NodeBlock { header, tags, values, .. }| {
        let entity = record_of(header.entity.unwrap_or_default());
        (entity, header.parameters as i32, Array(tags), Array(values))
    });
    let elements = mesh.elements.into_iter().map(|ElementBlock { header, tags, nodes, .. }| {
        (record_of(header.entity), header.kind.code(), Array(tags), Array(nodes))
    });

    let file = FileRecord {
        version: format.version as i32,
        is_binary: format.encoding == Encoding::Binary,
        names: mesh.model.names.into_iter().map(|(id, name)| (record_of(id), name)).collect(),
        entities: entities.collect(),
        nodes: nodes.collect(),
        elements: elements.collect(),
        data: mesh.data.into_iter().map(DataRecord::of).collect(),
        rest: rest.map(|rest| Py::new(python, Rest(rest))).transpose()?,
    };
    Ok((file, blemishes))
}

/// Returns what was left out.
#[pyfunction]
pub fn save_blocks(python: Python<'_>, path: PathBuf, file: FileRecord) -> PyResult<Vec<String>> {
    let version = Version::from_tenths(file.version).ok_or_else(|| misuse("no such version"))?;
    let encoding = if file.is_binary { Encoding::Binary } else { Encoding::Text };

    let mut mesh = Mesh::default();
    mesh.model.names.extend(file.names.into_iter().map(|(id, name)| (id_of(id), name)));
    mesh.model.entities.extend(file.entities.into_iter().map(entity_of));
    mesh.nodes.extend(file.nodes.into_iter().map(nodes_of));
    mesh.data.extend(file.data.into_iter().map(DataRecord::into_data));

    for (entity, code, tags, nodes) in file.elements {
        let kind = ElementType::from_code(code).ok_or_else(|| misuse("no such element type"))?;

        let mut header = ElementHeader::new(kind, 0);
        header.entity = id_of(entity);
        mesh.elements.push(ElementBlock::new(header, tags.0, nodes.0));
    }

    let rest = file.rest.as_ref().map(Py::get);
    detached(python, || {
        if let Some(Rest(rest)) = rest {
            rest.add_to(&mut mesh)?;
        }
        verbatim::write(mesh, &path, Format { version, encoding }).map(in_words)
    })
}

fn entity_of((id, bounds, groups, boundary): EntityRecord) -> Entity {
    let mut entity = Entity::default();
    entity.id = id_of(id);
    entity.bounds = bounds;
    entity.physicals = groups;
    entity.boundary = boundary;
    entity
}

fn nodes_of((entity, parameters, tags, values): BlockRecord<f64>) -> NodeBlock {
    let mut block = NodeBlock::default();
    block.header.entity = Some(id_of(entity));
    block.header.parameters = parameters as usize;
    block.tags = tags.0;
    block.values = values.0;
    block
}

impl DataRecord {
    fn of(Data { header, tags, node_counts, values, .. }: Data) -> Self {
        Self {
            kind: KINDS.iter().position(|&kind| kind == header.kind).unwrap_or(0),
            strings: header.strings,
            reals: header.reals,
            step: header.step,
            components: header.components,
            other_integers: header.other_integers,
            tags: Array(tags),
            node_counts,
            values: Array(values),
        }
    }

    fn into_data(self) -> Data {
        let mut data = Data::default();
        data.header.kind = KINDS[self.kind % KINDS.len()];
        data.header.strings = self.strings;
        data.header.reals = self.reals;
        data.header.step = self.step;
        data.header.components = self.components;
        data.header.other_integers = self.other_integers;

        data.tags = self.tags.0;
        data.node_counts = self.node_counts;
        data.values = self.values.0;
        data
    }
}

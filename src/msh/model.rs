//! What an MSH file holds. Build these from `Default`, since later releases may add fields.
//!
//! These are plain data, the same for every version: `Reader` fills them, and `write` takes them.

use std::collections::{BTreeMap, HashMap};
use std::fmt::{self, Display};

use super::element_type::ElementType;
use super::memo::Memo;
use crate::Encoding;
use crate::error::Result;
use crate::memory;

/// The values of a periodic link's transform, a 4 by 4 matrix.
pub(super) const AFFINE_VALUES: usize = 16;

/// A version of the format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Version {
    V1 = 10,
    V20 = 20,
    V21 = 21,
    V22 = 22,
    V3 = 30,
    V40 = 40,
    #[default]
    V41 = 41,
}

impl Version {
    /// The version whose number is a tenth of this.
    pub fn from_tenths(tenths: i32) -> Option<Self> {
        let all = [Self::V1, Self::V20, Self::V21, Self::V22, Self::V3, Self::V40, Self::V41];
        all.into_iter().find(|&version| version as i32 == tenths)
    }

    /// The nearest version that can be written.
    pub fn writable(self) -> Self {
        if self <= Self::V22 { Self::V22 } else { Self::V41 }
    }
}

impl Display for Version {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tenths = *self as i32;
        write!(formatter, "{}.{}", tenths / 10, tenths % 10)
    }
}

/// A version and an encoding. The default is 4.1 text, as in Gmsh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it all")]
pub struct Format {
    pub version: Version,
    pub encoding: Encoding,
}

impl Default for Format {
    fn default() -> Self {
        Self { version: Version::V41, encoding: Encoding::Text }
    }
}

/// Names an entity or a physical group. A tag is unique only within its dimension.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs, reason = "the names say it all")]
pub struct Id {
    pub dimension: usize,
    pub tag: i32,
}

impl Id {
    /// The dimension and the tag, as a file has them.
    pub(super) fn as_ints(self) -> [i32; 2] {
        [self.dimension as i32, self.tag]
    }
}

/// The groups that physical tags name. A tag's sign tells only the orientation.
fn groups_of(dimension: usize, physicals: &[i32]) -> impl Iterator<Item = Id> {
    physicals.iter().map(move |tag| Id { dimension, tag: tag.saturating_abs() })
}

/// A point, curve, surface or volume of the geometry.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Entity {
    /// Its dimension and tag.
    pub id: Id,
    /// The least x, y and z, then the greatest.
    pub bounds: [f64; 6],
    /// Its groups. A negative tag means that it is in that group reversed.
    pub physicals: Vec<i32>,
    /// The entities of the next lower dimension that bound it, signed by orientation.
    pub boundary: Vec<i32>,
    /// Set for an entity of `$PartitionedEntities`.
    pub parent: Option<Parent>,
}

impl Entity {
    pub(super) fn groups(&self) -> impl Iterator<Item = Id> {
        groups_of(self.id.dimension, &self.physicals)
    }
}

/// What a partitioned entity is a part of.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Parent {
    /// The entity before partitioning.
    pub id: Id,
    /// The partitions that share this part.
    pub partitions: Vec<i32>,
}

/// Says that the mesh of one entity is a copy of another's.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PeriodicLink {
    /// The copy.
    pub entity: Id,
    /// The tag of the original, which has the same dimension.
    pub master: i32,
    /// Empty, or a 4 by 4 matrix by rows.
    pub affine: Vec<f64>,
    /// Each node's tag and its master's.
    pub nodes: Vec<[i64; 2]>,
}

/// An element that other partitions than its own need to see.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct GhostElement {
    /// The element's tag.
    pub tag: i64,
    /// Its own partition.
    pub owner: i32,
    /// The partitions in which it is a ghost.
    pub partitions: Vec<i32>,
}

/// The parametrization of a discrete curve or surface.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Parametrization {
    /// The curve or surface.
    pub entity: Id,
    /// For each node, x y z u on a curve; x y z u v and two curvature vectors on a surface.
    pub values: Vec<f64>,
    /// A surface's triangles, three indices of those nodes each.
    pub triangles: Vec<i32>,
}

impl Parametrization {
    /// How many values a node has.
    pub fn width(&self) -> usize {
        if self.entity.dimension == 1 { 4 } else { 11 }
    }
}

/// How data is interpolated over elements.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Scheme {
    /// The name by which a data section's second string refers to it.
    pub name: String,
    /// Each topology's number and its matrices.
    pub topologies: Vec<(i32, Vec<Matrix>)>,
}

/// A matrix, by rows.
#[derive(Clone, Debug, Default, PartialEq)]
#[allow(missing_docs, reason = "the names say it all")]
pub struct Matrix {
    pub rows: usize,
    pub columns: usize,
    pub values: Vec<f64>,
}

/// A section that meshport does not interpret, such as `$Comments`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct OtherSection {
    /// Its name, without the `$`.
    pub name: String,
    /// What lies between its first line and its last.
    pub bytes: Vec<u8>,
}

/// Everything in a file but its nodes, elements and data.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Model {
    /// The names of physical groups.
    pub names: BTreeMap<Id, String>,
    /// The entities, partitioned ones included.
    pub entities: Vec<Entity>,
    /// How many partitions the whole mesh has; 0 if it is not partitioned.
    pub partitions: usize,
    /// Each ghost entity's tag and partition.
    pub ghost_entities: Vec<[i32; 2]>,
    /// `$GhostElements`
    pub ghost_elements: Vec<GhostElement>,
    /// `$Periodic`
    pub periodic: Vec<PeriodicLink>,
    /// `$Parametrizations`
    pub parametrizations: Vec<Parametrization>,
    /// `$InterpolationScheme`
    pub schemes: Vec<Scheme>,
    /// All other sections.
    pub others: Vec<OtherSection>,
}

impl Model {
    /// For each partitioned entity, the one of its own dimension that it was cut from.
    pub(super) fn parents(&self) -> Result<HashMap<Id, Id>> {
        let mut parents = HashMap::new();
        for part in &self.entities {
            // The border between two partitions has a parent too, but of a higher dimension.
            if let Some(parent) = &part.parent
                && parent.id.dimension == part.id.dimension
            {
                memory::entry(&mut parents, part.id)?.insert_entry(parent.id);
            }
        }
        Ok(parents)
    }
}

/// What the nodes of a block share.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct NodeHeader {
    /// The entity that they lie on. Files before version 4 need not say.
    pub entity: Option<Id>,
    /// How many parametric coordinates each has.
    pub parameters: usize,
}

impl NodeHeader {
    /// The header of an entity's nodes in `$ParametricNodes`, where a volume has no parameters.
    pub(super) fn of_version_2(entity: Id) -> Self {
        let parameters = if entity.dimension == 3 { 0 } else { entity.dimension };
        Self { entity: Some(entity), parameters }
    }

    /// How many values a node has: x, y, z and its parametric coordinates.
    pub(super) fn width(&self) -> usize {
        3 + self.parameters
    }
}

/// Nodes of one entity.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct NodeBlock {
    /// What they share.
    pub header: NodeHeader,
    /// One for each node.
    pub tags: Vec<i64>,
    /// x, y and z of each node, followed by its parametric coordinates.
    pub values: Vec<f64>,
}

/// What the elements of a block share.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ElementHeader {
    /// Their entity.
    pub entity: Id,
    /// Their type.
    pub kind: ElementType,
    /// How many nodes each has.
    pub nodes: usize,
    /// Their groups, in any version. A negative tag means reversed.
    pub physicals: Vec<i32>,
    /// Their partitions, and negated those in which they are ghosts. Empty if there are none.
    pub partitions: Vec<i32>,
    /// Any further tags of a version 2 file.
    pub other_tags: Vec<i32>,
    /// How many of the two labels for the group and the entity a row of version 2 lacks.
    pub(super) missing_labels: usize,
}

impl ElementHeader {
    /// Elements of an entity, in no group.
    pub fn new(kind: ElementType, entity: i32) -> Self {
        let entity = Id { dimension: kind.shape().dimension(), tag: entity };
        let nodes = kind.nodes().unwrap_or(0);
        Self {
            entity,
            kind,
            nodes,
            physicals: Vec::new(),
            partitions: Vec::new(),
            other_tags: Vec::new(),
            missing_labels: 0,
        }
    }

    /// Whether the elements are a split file's copies of another partition's.
    pub fn is_ghost(&self) -> bool {
        self.partitions.first().is_some_and(|&partition| partition < 0)
    }

    /// The groups that the elements are in.
    pub fn groups(&self) -> impl Iterator<Item = Id> {
        groups_of(self.entity.dimension, &self.physicals)
    }

    /// Whether the elements are in a group, either way round.
    pub fn is_in(&self, group: i32) -> bool {
        self.physicals.iter().any(|physical| physical.unsigned_abs() == group.unsigned_abs())
    }
}

/// Elements of one type and entity.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ElementBlock {
    /// What they share.
    pub header: ElementHeader,
    /// One for each element.
    pub tags: Vec<i64>,
    /// The tags of each element's nodes.
    pub nodes: Vec<i64>,
    /// Version 2 repeats an element under a new tag for each group after its first. These are
    /// those tags, element by element; empty if there are none yet.
    pub repeated_tags: Vec<i64>,
}

impl ElementBlock {
    /// A block of these elements.
    pub fn new(header: ElementHeader, tags: Vec<i64>, nodes: Vec<i64>) -> Self {
        Self { header, tags, nodes, repeated_tags: Vec::new() }
    }

    pub(super) fn nodes_of(&self, row: usize) -> &[i64] {
        &self.nodes[row * self.header.nodes..][..self.header.nodes]
    }

    pub(super) fn repeated_tags_of(&self, row: usize) -> &[i64] {
        let repeats = self.repeated_tags.len() / self.tags.len();
        &self.repeated_tags[row * repeats..][..repeats]
    }

    /// Every tag that the block uses, those of repeats too.
    pub(super) fn all_tags(&self) -> impl Iterator<Item = i64> {
        self.tags.iter().chain(&self.repeated_tags).copied()
    }
}

/// What the rows of a data section belong to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum DataKind {
    /// `$NodeData`
    #[default]
    Node = 1,
    /// `$ElementData`
    Element = 2,
    /// `$ElementNodeData`: each node of each element.
    ElementNode = 3,
}

impl DataKind {
    pub(crate) const ALL: [Self; 3] = [Self::Node, Self::Element, Self::ElementNode];

    /// The section's name, without the `$`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Node => "NodeData",
            Self::Element => "ElementData",
            Self::ElementNode => "ElementNodeData",
        }
    }
}

/// What precedes the rows of a data section.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct DataHeader {
    /// What the rows belong to.
    pub kind: DataKind,
    /// The field's name, and perhaps an interpolation scheme's.
    pub strings: Vec<String>,
    /// The time, and any further reals.
    pub reals: Vec<f64>,
    /// The time step.
    pub step: i32,
    /// How many values a node or an element has.
    pub components: usize,
    /// The integers after the count; the first is a partition.
    pub other_integers: Vec<i32>,
}

impl DataHeader {
    /// The header of one time step of a field.
    pub fn new(kind: DataKind, name: &str, components: usize, step: i32, time: f64) -> Self {
        Self {
            kind,
            strings: vec![name.to_owned()],
            reals: vec![time],
            step,
            components,
            other_integers: Vec::new(),
        }
    }

    /// The field's name.
    pub fn name(&self) -> &str {
        self.strings.first().map_or("", String::as_str)
    }

    /// The section as a message names it, such as `$NodeData "speed"`.
    pub(super) fn title(&self) -> String {
        format!("${} {:?}", self.kind.name(), self.name())
    }

    /// The time; 0 if the section gives none.
    pub fn time(&self) -> f64 {
        self.reals.first().copied().unwrap_or(0.0)
    }
}

/// One time step of a field, on all or part of the mesh.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Data {
    /// What the values are.
    pub header: DataHeader,
    /// The node or element of each row.
    pub tags: Vec<i64>,
    /// For [`DataKind::ElementNode`], how many nodes each row covers; else empty.
    pub node_counts: Vec<i32>,
    /// The values, row after row.
    pub values: Vec<f64>,
}

/// A whole file in memory.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// The version that it was read from, if it was.
    pub origin: Option<Version>,
    /// Names, entities and the smaller sections.
    pub model: Model,
    /// The nodes.
    pub nodes: Vec<NodeBlock>,
    /// The elements.
    pub elements: Vec<ElementBlock>,
    /// The fields.
    pub data: Vec<Data>,
    pub(super) memo: Memo,
}

impl Mesh {
    /// A block that was given no groups or partitions has its entity's.
    pub(crate) fn inherit_from_entities(&mut self) -> Result<()> {
        let entities = self.model.entities.iter().map(|entity| (entity.id, entity));
        let entities = memory::collect_map(entities)?;

        for ElementBlock { header, .. } in &mut self.elements {
            let Some(entity) = entities.get(&header.entity) else { continue };

            if header.physicals.is_empty() {
                header.physicals = memory::copied(&entity.physicals)?;
            }
            if header.partitions.is_empty()
                && let Some(parent) = &entity.parent
            {
                header.partitions = memory::copied(&parent.partitions)?;
            }
        }
        Ok(())
    }
}

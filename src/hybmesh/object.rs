//! A grid, a contour or a surface, as the file stores it.

use std::path::Path;
use std::sync::Arc;

use super::tree::{Content, Node};
use super::{Array, Storage, Values};
use crate::Encoding;
use crate::error::{Error, Result};
use crate::memory;

pub(super) const BOUNDARY_TYPES: &str = "__boundary_types__";

/// What an object is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// `GRID2D`
    Grid2 = 1,
    /// `CONTOUR2D`
    Contour = 2,
    /// `GRID3D`
    Grid3 = 3,
    /// `SURFACE3D`
    Surface = 4,
}

/// What the rows of an array belong to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Support {
    Vertices = 1,
    Edges = 2,
    Faces = 3,
    Cells = 4,
}

/// The arrays that define an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Table {
    /// Each vertex's coordinates.
    Coordinates,
    /// Each edge's start and end.
    EdgeVertices,
    /// Each face's edges, in order.
    FaceEdges,
    /// The cells left and right of each edge of a 2D grid, or each face of a 3D one; -1 for none.
    Neighbours,
}

impl Kind {
    pub(crate) const ALL: [Self; 4] = [Self::Grid2, Self::Contour, Self::Grid3, Self::Surface];

    /// The name of its element.
    pub fn name(self) -> &'static str {
        ["GRID2D", "CONTOUR2D", "GRID3D", "SURFACE3D"][self as usize - 1]
    }

    pub(super) fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.name() == name)
    }

    /// How many coordinates a vertex has.
    pub fn dimension(self) -> usize {
        if self <= Self::Contour { 2 } else { 3 }
    }

    /// What it is made of.
    pub fn supports(self) -> &'static [Support] {
        use Support::{Cells, Edges, Faces, Vertices};
        match self {
            Self::Grid2 => &[Vertices, Edges, Cells],
            Self::Contour => &[Vertices, Edges],
            Self::Grid3 => &[Vertices, Edges, Faces, Cells],
            Self::Surface => &[Vertices, Edges, Faces],
        }
    }

    /// What has boundary types, and lies between cells: edges or faces.
    pub fn sides(self) -> Support {
        if self.dimension() == 2 { Support::Edges } else { Support::Faces }
    }

    pub(super) fn tables(self) -> &'static [Table] {
        use Table::{Coordinates, EdgeVertices, FaceEdges, Neighbours};
        match self {
            Self::Grid2 => &[Coordinates, EdgeVertices, Neighbours],
            Self::Contour => &[Coordinates, EdgeVertices],
            Self::Grid3 => &[Coordinates, EdgeVertices, FaceEdges, Neighbours],
            Self::Surface => &[Coordinates, EdgeVertices, FaceEdges],
        }
    }
}

impl Support {
    pub(crate) const ALL: [Self; 4] = [Self::Vertices, Self::Edges, Self::Faces, Self::Cells];

    /// The name of its element.
    pub fn name(self) -> &'static str {
        ["VERTICES", "EDGES", "FACES", "CELLS"][self as usize - 1]
    }
}

impl Table {
    pub(super) fn place(self, kind: Kind) -> (Support, &'static str) {
        match self {
            Self::Coordinates => (Support::Vertices, "COORDS"),
            Self::EdgeVertices => (Support::Edges, "VERT_CONNECT"),
            Self::FaceEdges => (Support::Faces, "EDGE_CONNECT"),
            Self::Neighbours => (kind.sides(), "CELL_CONNECT"),
        }
    }

    /// The length of its rows; `None` where the file says.
    pub fn width(self, kind: Kind) -> Option<usize> {
        match self {
            Self::Coordinates => Some(kind.dimension()),
            Self::EdgeVertices | Self::Neighbours => Some(2),
            Self::FaceEdges => None,
        }
    }

    /// The array with this table's width, and as integers if it holds indices.
    pub(super) fn fit(self, kind: Kind, mut array: Array) -> Result<Array> {
        if let Some(width) = self.width(kind).filter(|&width| array.width() != Some(width)) {
            array = array.with_width(width)?;
        }
        match self == Self::Coordinates || matches!(array.values(), Values::Integers(_)) {
            true => Ok(array),
            false => array.stored_as(Storage::Int),
        }
    }
}

/// A grid, a contour or a surface. Cloning one shares its arrays.
#[derive(Clone, Debug, PartialEq)]
pub struct Object {
    pub(super) node: Node,
    pub(super) kind: Kind,
    pub(super) path: Option<Arc<Path>>,
}

impl Object {
    /// An object that is empty until [`Object::set_table`] gives it its arrays.
    pub fn new(kind: Kind, name: &str) -> Self {
        let counts = kind
            .supports()
            .iter()
            .map(|support| Node::new(&format!("N_{}", support.name())).with_text(0));
        let groups = kind.supports().iter().map(|support| Node::new(support.name()));
        let mut object = Self {
            node: Node::new(kind.name()).with_attribute("name", name).with(counts.chain(groups)),
            kind,
            path: None,
        };
        for &table in kind.tables() {
            let empty = Array::jagged(Values::Integers(Vec::new()), vec![0])
                .and_then(|array| object.set_table(table, array));
            empty.expect("an empty array suits every table");
        }
        object
    }

    /// What it is.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// Its name.
    pub fn name(&self) -> &str {
        self.node.attribute("name").unwrap_or_default()
    }

    /// How many vertices, edges, faces or cells it has.
    pub fn count(&self, support: Support) -> usize {
        self.node.count(support).unwrap_or(0)
    }

    /// One of the arrays that define it.
    pub fn table(&self, table: Table) -> Result<&Array> {
        let (support, name) = table.place(self.kind);
        let array = self
            .node
            .child(support.name())
            .and_then(|group| group.child(name)?.array())
            .filter(|_| self.kind.tables().contains(&table));
        array
            .map(|(array, _)| &**array)
            .ok_or_else(|| self.about(Error::absent(format_args!("it has no {name}"))))
    }

    /// Every user field, with what it belongs to and its name.
    pub fn fields(&self) -> impl Iterator<Item = (Support, &str, &Array)> {
        self.kind.supports().iter().flat_map(|&support| {
            let fields = self.node.named(support.name()).flat_map(|group| group.named("FIELD"));
            fields.filter_map(move |field| {
                Some((support, field.attribute("name").unwrap_or_default(), &**field.array()?.0))
            })
        })
    }

    /// The boundary type of each edge in two dimensions, and of each face in three.
    pub fn boundary_types(&self) -> Result<Vec<i32>> {
        let sides = self.kind.sides();
        match self.fields().find(|field| (field.0, field.1) == (sides, BOUNDARY_TYPES)) {
            None => self.naming_file(|| memory::zeroed(self.count(sides))),
            Some((.., array)) if array.offset(array.rows()) == self.count(sides) => {
                array.to_vec().map_err(|error| self.about(error.within(BOUNDARY_TYPES)))
            }
            Some(_) => Err(self.about(Error::damaged(format_args!(
                "{BOUNDARY_TYPES} does not have one value in each row"
            )))),
        }
    }

    /// Sets one of the arrays that define it, and the counts that follow from that.
    pub fn set_table(&mut self, table: Table, array: Array) -> Result<()> {
        let (support, name) = table.place(self.kind);
        if !self.kind.tables().contains(&table) {
            return Err(self.about(Error::usage(format_args!("it cannot have {name}"))));
        }
        let array = table.fit(self.kind, array).map_err(|error| self.about(error.within(name)))?;
        let (counted, count) = match table {
            Table::Neighbours => (
                Support::Cells,
                array.integers().iter().max().map_or(0, |&last| i64::from(last).max(-1) + 1),
            ),
            _ => (support, array.rows() as i64),
        };
        self.node.child_mut(&format!("N_{}", counted.name())).contents =
            vec![Content::Text(count.to_string())];
        self.node.child_mut(support.name()).child_mut(name).set_array(array, Encoding::Text);
        Ok(())
    }

    /// Adds or replaces a user field.
    pub fn set_field(&mut self, support: Support, name: &str, array: Array) -> Result<()> {
        if !self.kind.supports().contains(&support) {
            return Err(self.about(Error::usage(format_args!("it has no {}", support.name()))));
        }
        let is_wanted =
            |field: &Node| field.name == "FIELD" && field.attribute("name") == Some(name);
        let group = self.node.child_mut(support.name());
        memory::reserve(&mut group.contents, 1)?;

        let field = group.child_or(is_wanted, Node::new("FIELD").with_attribute("name", name));
        field.set_array(array, Encoding::Text);
        Ok(())
    }

    /// Sets the boundary type of each edge in two dimensions, and of each face in three.
    pub fn set_boundary_types(&mut self, types: Vec<i32>) -> Result<()> {
        let storage = if types.iter().all(|kind| (-127..=127).contains(kind)) {
            Storage::Char
        } else {
            Storage::Int
        };
        self.set_field(
            self.kind.sides(),
            BOUNDARY_TYPES,
            Array::new(Values::Integers(types), 1)?.stored_as(storage)?,
        )
    }

    /// Names the object, and its file, in `error`.
    pub(crate) fn about(&self, error: Error) -> Error {
        let error = error.within(format_args!("{} {:?}", self.kind.name(), self.name()));
        if let Some(path) = &self.path { error.in_file(path) } else { error }
    }

    /// Names the file in an error that does not know it, such as a lack of memory.
    pub(super) fn naming_file<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        work().map_err(|error| match &self.path {
            Some(path) => error.in_file(path),
            None => error,
        })
    }

    /// Fails unless every array has its rows and every index is in range.
    pub(super) fn validate(&self) -> Result<()> {
        let flaw =
            |name: &str, message: String| Err(self.about(Error::damaged(message).within(name)));
        for &table in self.kind.tables() {
            let (support, name) = table.place(self.kind);
            let Ok(array) = self.table(table) else { return flaw(name, "it is missing".into()) };
            let (named, least) = match table {
                Table::Coordinates => (None, 0),
                Table::EdgeVertices => (Some(Support::Vertices), 0),
                Table::FaceEdges => (Some(Support::Edges), 0),
                Table::Neighbours => (Some(Support::Cells), -1),
            };
            if array.rows() != self.count(support) {
                return flaw(
                    name,
                    format!(
                        "it has {} rows for {} {}",
                        array.rows(),
                        self.count(support),
                        support.name()
                    ),
                );
            }
            let Some((named, count)) = named.map(|named| (named.name(), self.count(named))) else {
                continue;
            };
            if let Some(index) = array
                .integers()
                .iter()
                .find(|&&index| index < least || i64::from(index) >= count as i64)
            {
                return flaw(name, format!("index {index} is not among the {count} {named}"));
            }
            if table == Table::Neighbours && count > array.integers().len() {
                return flaw(name, format!("it cannot surround {count} cells"));
            }
        }
        let misfit = self.fields().find(|(support, _, array)| array.rows() != self.count(*support));
        misfit.map_or(Ok(()), |(support, name, array)| {
            flaw(
                name,
                format!(
                    "it has {} rows for {} {}",
                    array.rows(),
                    self.count(support),
                    support.name()
                ),
            )
        })
    }
}

//! Giving an object's vertices a new order, and its edges, faces and cells that of their vertices.

use super::array::{Array, Division};
use super::object::Object;
use super::schema::{NO_CELL, Support, Table};
use super::tree::Node;
use super::values::{Storage, Values};
use crate::error::{Error, Result};
use crate::memory;
use crate::order::{NO_SPAN, Order, Span, span_of};

/// The user fields by which HybMesh restates a grid, and what their values are indices of.
pub(crate) const DERIVED: [(&str, Support); 5] = [
    ("__cell_vertices__", Support::Vertices),
    ("__cell_edges__", Support::Edges),
    ("__cell_faces__", Support::Faces),
    ("__face_vertices__", Support::Vertices),
    ("__linfem__", Support::Vertices),
];

/// One for each of `Support::ALL`.
struct Orders {
    orders: [Order; 4],
    places: [Vec<usize>; 4],
}

fn slot(support: Support) -> usize {
    support as usize - Support::Vertices as usize
}

impl Object {
    pub(super) fn reorder(&mut self, vertices: Order) -> Result<()> {
        let orders = self.orders_after(vertices)?;
        let kind = self.kind;
        let mut node = self.node.try_clone()?;

        for group in node.children_mut() {
            if kind.supports().iter().any(|support| support.count_name() == group.name) {
                continue;
            }
            let Some(&support) =
                kind.supports().iter().find(|support| support.name() == group.name)
            else {
                return Err(self.about(cannot_follow(group)));
            };

            for child in group.children_mut() {
                let is_this =
                    |table: &&Table| table.support(kind) == support && table.name() == child.name;
                let target = match kind.tables().iter().find(is_this) {
                    Some(table) => table.target(),
                    None if child.name == "FIELD" => target_of_field(child, support),
                    None => return Err(self.about(cannot_follow(child))),
                };
                orders.follow(child, support, target).map_err(|error| self.about(error))?;
            }
        }

        *self = Self::of_node(node, kind, self.path.as_ref());
        Ok(())
    }

    fn orders_after(&self, vertices: Order) -> Result<Orders> {
        let places = vertices.new_places()?;

        let ends = self.pairs(Table::EdgeVertices)?.iter();
        let edges =
            memory::collect(ends.map(|ends| span_of(ends.map(|end| places[end as usize]))))?;

        let mut faces: Vec<Span> = Vec::new();
        if let Ok(table) = self.table(Table::FaceEdges) {
            let own = |face: usize| table.integers()[table.range(face)].iter();
            let span = |face: usize| span_of(own(face).flat_map(|&edge| edges[edge as usize]));
            faces = memory::collect((0..table.rows()).map(span))?;
        }

        let mut cells = memory::filled(NO_SPAN, self.count(Support::Cells))?;
        let sides = if self.kind.sides() == Support::Edges { &edges } else { &faces };
        for (neighbours, side) in
            self.pairs(Table::Neighbours).unwrap_or_default().iter().zip(sides)
        {
            for &cell in neighbours.iter().filter(|&&cell| cell != NO_CELL) {
                let [least, greatest] = cells[cell as usize];
                cells[cell as usize] = [least.min(side[0]), greatest.max(side[1])];
            }
        }

        let [edges, faces, cells] =
            [Order::by_keys(edges)?, Order::by_keys(faces)?, Order::by_keys(cells)?];
        let places = [places, edges.new_places()?, faces.new_places()?, cells.new_places()?];
        Ok(Orders { orders: [vertices, edges, faces, cells], places })
    }
}

fn target_of_field(field: &Node, support: Support) -> Option<Support> {
    let &(_, target) = DERIVED.iter().find(|(name, _)| *name == field.label())?;
    if support == Support::Vertices { None } else { Some(target) }
}

fn cannot_follow(node: &Node) -> Error {
    Error::unsupported(format_args!(
        "<{}> may hold indices that renumbering cannot follow",
        node.name
    ))
}

impl Orders {
    /// Gives an array with a row for each of `support` the new order, and its indices new values.
    fn follow(&self, node: &mut Node, support: Support, target: Option<Support>) -> Result<()> {
        let order = &self.orders[slot(support)];
        let Some(encoded) = node.array().filter(|encoded| encoded.array.rows() == order.len())
        else {
            return Err(cannot_follow(node));
        };

        let mut array = arranged(&encoded.array, order)?;
        if let Some(target) = target {
            let Values::Integers(indices) = &mut array.values else {
                return Err(cannot_follow(node));
            };
            let places = &self.places[slot(target)];

            for index in
                indices.iter_mut().filter(|index| target != Support::Cells || **index != NO_CELL)
            {
                *index = *places.get(*index as usize).ok_or_else(|| cannot_follow(node))? as i32;
            }

            // The new indices may be greater than those that a `char` held.
            array.storage = Storage::Int;
        }

        node.set_array(array, encoded.encoding);
        Ok(())
    }
}

fn arranged(array: &Array, order: &Order) -> Result<Array> {
    let mut division = array.division.clone();

    let values = match &array.values {
        Values::Integers(values) => Values::Integers(arranged_rows(values, &mut division, order)?),
        Values::Floats(values) => Values::Floats(arranged_rows(values, &mut division, order)?),
        Values::Doubles(values) => Values::Doubles(arranged_rows(values, &mut division, order)?),
    };
    Ok(Array { storage: array.storage, values, division })
}

fn arranged_rows<T: Copy>(values: &[T], division: &mut Division, order: &Order) -> Result<Vec<T>> {
    let Division::Offsets(offsets) = division else { return order.arrange(values) };

    let (arranged, new_offsets) = order.arrange_lists(values, offsets)?;
    *offsets = new_offsets;
    Ok(arranged)
}

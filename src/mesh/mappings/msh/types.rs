//! Between MSH's element types and the model's cell types.

use crate::Shape;
use crate::mesh::model::CellType;
use crate::msh::ElementType;

/// `None` for the types of order 0, for polygons and polyhedra, and for the pieces of cut elements.
pub(crate) fn cell_type(kind: ElementType) -> Option<CellType> {
    // Gmsh gives a point the order 0.
    let order = if kind.shape() == Shape::Point { 1 } else { kind.order() };

    let candidates =
        [CellType::complete(kind.shape(), order), CellType::incomplete(kind.shape(), order)];
    candidates.into_iter().flatten().find(|&candidate| element_type(candidate) == Some(kind))
}

pub(super) fn element_type(cell_type: CellType) -> Option<ElementType> {
    let shape = cell_type.shape();
    if shape == Shape::Point {
        return ElementType::complete(shape, 0);
    }
    if cell_type.is_complete() {
        return ElementType::complete(shape, cell_type.order());
    }

    let mut all = (1..=u8::MAX).filter_map(|code| ElementType::from_code(code.into()));
    all.find(|kind| {
        kind.shape() == shape
            && kind.order() == cell_type.order()
            && kind.nodes() == Some(cell_type.nodes())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of_code(code: i32) -> Option<CellType> {
        cell_type(ElementType::from_code(code).unwrap())
    }

    #[test]
    fn the_codes_of_gmshs_manual() {
        assert_eq!(of_code(15), Some(CellType::linear(Shape::Point)));
        assert_eq!(of_code(4), Some(CellType::linear(Shape::Tetrahedron)));
        assert_eq!(of_code(12), CellType::complete(Shape::Hexahedron, 2));
        assert_eq!(of_code(17), CellType::incomplete(Shape::Hexahedron, 2));
        assert_eq!(of_code(20), CellType::incomplete(Shape::Triangle, 3));
    }

    #[test]
    fn special_types_are_not_taken_for_plain_ones() {
        for code in [34, 35, 67, 68, 84, 133, 136, 140] {
            assert_eq!(of_code(code), None, "type {code}");
        }
    }
}

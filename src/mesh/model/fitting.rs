//! Whether the parts of a [`Mesh`] fit together. Its fields are public, so they need not.

use std::fmt::Display;

use super::field::Location;
use super::group::Membership;
use super::owned::{Cells, Field, Mesh, Values};
use crate::Shape;
use crate::error::{Error, Result};

/// No format holds more.
const MOST_COMPONENTS: usize = 100_000;

impl Mesh {
    /// Fails if the parts do not fit together: an array of the wrong length, or an index that names
    /// no point. [`Mesh::write`] starts with this.
    pub fn validate(&self) -> Result<()> {
        let points = self.point_references.len();
        require(matches!(self.dimension, 2 | 3), "the dimension must be 2 or 3")?;
        require(
            self.coordinates.len() == points * self.dimension,
            "the coordinates and the references are of different numbers of points",
        )?;

        for (index, cells) in self.cells.iter().enumerate() {
            let in_cells = |error: Error| error.within(cells.cell_type);
            let is_first =
                self.cells[..index].iter().all(|other| other.cell_type != cells.cell_type);

            require(is_first, "there are two entries for this type").map_err(in_cells)?;
            validate_cells(cells, points).map_err(in_cells)?;
        }

        for field in &self.fields {
            self.validate_field(field)
                .map_err(|error| error.within(format_args!("field {:?}", field.name)))?;
        }

        require(
            self.groups.iter().all(|group| group.dimension <= 3),
            "a group's dimension is over 3",
        )?;
        validate_points(self.periodic.as_flattened(), points)
            .map_err(|error| error.within("a periodic pair"))
    }

    fn validate_field(&self, field: &Field) -> Result<()> {
        let are_in_order = field.steps.is_sorted_by(|before, after| before.number < after.number);
        let are_natural = field.steps.iter().all(|step| step.number >= 0);
        require(are_in_order && are_natural, "the numbers of its steps must rise from 0 or more")?;

        require(
            (1..=MOST_COMPONENTS).contains(&field.kind.width(self.dimension)),
            format_args!("it must have from 1 to {MOST_COMPONENTS} components"),
        )?;

        for step in &field.steps {
            for (index, values) in step.values.iter().enumerate() {
                let is_first =
                    step.values[..index].iter().all(|other| other.cell_type != values.cell_type);

                require(is_first, "a step has two arrays for the same points or cells")?;
                self.validate_values(field, values)?;
            }
        }
        Ok(())
    }

    fn validate_values(&self, field: &Field, values: &Values) -> Result<()> {
        let is_on_points = field.location == Location::Points;
        require(
            is_on_points == values.cell_type.is_none(),
            "its location and its values disagree on whether it lies on points",
        )?;

        let length = values.rows.len();
        let width = field.row_width(self.dimension, values.cell_type);
        let rows = match values.cell_type {
            Some(cell_type) => self.cells_of(cell_type).map_or(0, Cells::len),
            // A solution file has values, and not the points that they are for.
            None if self.point_references.is_empty() => length / width,
            None => self.point_references.len(),
        };

        require(
            length == rows * width,
            format_args!("{length} values are not {rows} rows of {width}"),
        )
    }
}

fn validate_cells(cells: &Cells, points: usize) -> Result<()> {
    let Cells { cell_type, nodes, polytopes, .. } = cells;
    let count = cells.len();

    let expected_polytopes = if cell_type.is_polytope() { count } else { 0 };
    let fits = nodes.len() == count * cell_type.nodes() && polytopes.len() == expected_polytopes;
    require(fits, format_args!("the nodes or faces are not those of {count} cells"))?;

    for cell in 0..polytopes.len() {
        let mut faces = polytopes.faces(cell);

        if cell_type.shape() == Shape::Polygon {
            require(faces.len() == 1, format_args!("polygon {cell} must have one face"))?;
        }
        require(
            faces.len() > 0 && faces.all(|face| !face.is_empty()),
            format_args!("cell {cell} has no face, or a face without points"),
        )?;
    }

    validate_memberships(cells)?;
    validate_points(nodes, points)?;
    validate_points(polytopes.points(), points)
}

fn validate_memberships(all: &Cells) -> Result<()> {
    let mut next = 0;

    for Membership { cells, groups } in &all.further_groups {
        let is_in_order = next <= cells.start && cells.start <= cells.end && cells.end <= all.len();
        require(is_in_order, "the runs in further groups must rise through the cells")?;
        next = cells.end;

        // The reference is the first group, and 0 stands for none.
        let has_first = !all.references[cells.clone()].contains(&0);
        require(has_first, "a cell with the reference 0 can be in no further group")?;
        require(!groups.contains(&0), "a further group cannot have the number 0")?;
    }
    Ok(())
}

fn validate_points(indices: &[i64], points: usize) -> Result<()> {
    match indices.iter().find(|&&index| index as u64 >= points as u64) {
        None => Ok(()),
        Some(index) => {
            Err(Error::usage(format_args!("index {index} is not among the {points} points")))
        }
    }
}

fn require(holds: bool, otherwise: impl Display) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::usage(otherwise)) }
}

#[cfg(test)]
mod tests {
    use super::super::{CellType, FieldKind, Polytopes, Step};
    use super::*;

    const EDGE: CellType = CellType::linear(Shape::Line);

    fn refusal(change: impl FnOnce(&mut Mesh)) -> String {
        let mut mesh = Mesh::new(2, vec![0., 0., 1., 0.]);
        mesh.cells.push(Cells::new(EDGE, vec![0, 1]));
        mesh.validate().unwrap();

        change(&mut mesh);
        mesh.validate().unwrap_err().to_string()
    }

    fn refusal_of_field(kind: FieldKind, values: Vec<Values>) -> String {
        let field = Field::new("p", Location::Points, kind, vec![Step::new(0, 0.0, values)]);
        refusal(|mesh| mesh.fields.push(field))
    }

    #[test]
    fn points_and_cells_that_do_not_fit_together_are_refused() {
        assert_eq!(
            refusal(|mesh| mesh.cells[0].nodes[1] = 2),
            "Edges: index 2 is not among the 2 points"
        );
        assert!(refusal(|mesh| mesh.cells.push(mesh.cells[0].clone())).contains("two entries"));
        assert!(refusal(|mesh| mesh.coordinates.push(0.0)).contains("different numbers"));
        assert!(refusal(|mesh| mesh.periodic.push([0, -1])).contains("index -1"));

        let further = Membership::new(0..1, vec![4]);
        assert!(refusal(|mesh| mesh.cells[0].further_groups.push(further)).contains("reference 0"));

        let mut empty = Polytopes::default();
        empty.push([[]]).unwrap();
        let polygons = Cells::of_polytopes(Shape::Polygon, empty);
        assert!(refusal(|mesh| mesh.cells.push(polygons)).contains("without points"));
    }

    #[test]
    fn values_that_do_not_fit_their_field_are_refused() {
        let on_points = || Values::on_points(vec![1.0; 2]);
        let on_edges = Values::on_cells(EDGE, vec![1.0]);

        assert_eq!(
            refusal_of_field(FieldKind::Vector, vec![on_points()]),
            "field \"p\": 2 values are not 2 rows of 2"
        );
        assert!(refusal_of_field(FieldKind::Scalar, vec![on_edges]).contains("disagree"));
        assert!(refusal_of_field(FieldKind::Scalar, vec![on_points(); 2]).contains("two arrays"));
        assert!(refusal_of_field(FieldKind::Components(1 << 60), vec![]).contains("100000"));
    }
}

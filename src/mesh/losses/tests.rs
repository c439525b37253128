use std::path::Path;

use super::Ledger;
use crate::Shape::{self, *};
use crate::mesh::capacity::{Capacity, References, Steps};
use crate::mesh::model::{
    CellType, Cells, Field, FieldKind, Group, Location, Membership, Mesh, Source, Step, Values,
};

fn cells(shape: Shape, nodes: &[i64], references: &[i64]) -> Cells {
    Cells { references: references.to_vec(), ..Cells::new(CellType::linear(shape), nodes.to_vec()) }
}

/// The unit square as two triangles, which share the edge from point 0 to point 2.
fn square() -> Mesh {
    let mut mesh = Mesh::new(2, vec![0., 0., 1., 0., 1., 1., 0., 1.]);
    mesh.cells.push(cells(Triangle, &[0, 1, 2, 0, 2, 3], &[1, 2]));
    mesh
}

fn heat(steps: &[(i32, f64)]) -> Field {
    let steps = steps
        .iter()
        .map(|&(number, time)| Step::new(number, time, vec![Values::on_points(vec![0.5; 4])]));
    Field::new("heat", Location::Points, FieldKind::Scalar, steps.collect())
}

/// What a target gets of the mesh, and the losses. Those of cells are marked.
fn fitted(
    mesh: &Mesh,
    steps: Steps,
    capacity: impl FnOnce(&Source) -> Capacity,
) -> (Mesh, Vec<String>) {
    let mut source = mesh.to_source(Path::new("square")).unwrap();
    let mut ledger = Ledger::new(&mut source);

    ledger.keep_steps(&mut source, steps).unwrap();
    let capacity = capacity(&source);
    ledger.fit(&mut source, &capacity).unwrap();
    let kept = Mesh::of_source(source).unwrap();

    let losses = ledger.losses().unwrap().into_iter();
    (
        kept,
        losses
            .map(|loss| if loss.is_cells { format!("cells: {}", loss.what) } else { loss.what })
            .collect(),
    )
}

fn rich_square() -> Mesh {
    let mut mesh = square();
    mesh.point_references[1] = 9;
    mesh.cells[0].further_groups.push(Membership::new(0..1, vec![5]));
    mesh.groups.push(Group::new(2, 1, "lower"));
    mesh.fields.push(heat(&[(1, 0.5), (2, 1.5)]));
    mesh.periodic.push([1, 0]);
    mesh
}

#[test]
fn the_models_own_capacity_loses_nothing() {
    let mesh = rich_square();
    assert_eq!(fitted(&mesh, Steps::All, Capacity::for_all_of), (mesh, vec![]));
}

#[test]
fn what_a_target_does_not_declare_is_named_and_gone() {
    let only_triangles =
        |source: &Source| Capacity { cells: source.cell_types(|_| true), ..Capacity::default() };
    let (kept, losses) = fitted(&rich_square(), Steps::NoFields, only_triangles);

    let mut bare = square();
    bare.cells[0].references.fill(0);
    assert_eq!(kept, bare);
    assert_eq!(
        losses,
        [
            "the field \"heat\"",
            "each element's physical groups after its first",
            "the name \"lower\"",
            "1 periodic pairs of points",
            "the references of Vertices",
            "the references of Triangles",
        ]
    );
}

#[test]
fn only_essential_cells_are_a_loss_of_cells() {
    let mut mesh = square();
    mesh.cells.push(cells(Line, &[0, 1], &[0]));

    let no_cells = |source: &Source| Capacity {
        cells: vec![],
        essential_dimensions: 2..4,
        ..Capacity::for_all_of(source)
    };
    assert_eq!(fitted(&mesh, Steps::All, no_cells).1, ["1 Edges", "cells: 2 Triangles"]);
}

#[test]
fn a_sign_is_named_only_where_there_is_one() {
    let unsigned = |source: &Source| Capacity {
        references: References::Unsigned,
        ..Capacity::for_all_of(source)
    };
    let mut mesh = square();
    assert!(fitted(&mesh, Steps::All, unsigned).1.is_empty());

    mesh.cells[0].references[1] = -2;
    assert_eq!(
        fitted(&mesh, Steps::All, unsigned),
        (square(), vec!["the signs of the references of Triangles".to_owned()])
    );
}

#[test]
fn a_side_holds_one_cell_and_an_inner_one_needs_a_reference() {
    let on_sides = |source: &Source| Capacity {
        cells: vec![CellType::linear(Triangle)],
        cells_as_sides: vec![CellType::linear(Line)],
        ..Capacity::for_all_of(source)
    };
    let strays = |nodes: &[i64], references: &[i64]| {
        let mut mesh = square();
        mesh.cells.push(cells(Line, nodes, references));
        fitted(&mesh, Steps::All, on_sides).1.len()
    };

    assert_eq!(strays(&[1, 0, 2, 0], &[0, 7]), 0);
    assert_eq!(strays(&[0, 2], &[0]), 1);
    assert_eq!(strays(&[1, 3], &[7]), 1);
    assert_eq!(strays(&[0, 1, 1, 0], &[7, 7]), 1);
}

#[test]
fn fields_that_share_one_time_get_the_latest() {
    let mut mesh = square();
    mesh.fields = vec![heat(&[(1, 0.5), (2, 1.5)]), heat(&[(1, 0.5)])];

    let (kept, losses) = fitted(&mesh, Steps::OneTime, Capacity::for_all_of);
    assert_eq!(kept.fields, [heat(&[(2, 1.5)]), heat(&[(2, 1.5)])]);
    assert_eq!(
        losses,
        ["the time steps before the last", "the time step and the time of field \"heat\""]
    );
}

#[test]
fn rounding_is_named_only_where_it_changes_a_value() {
    let short =
        |source: &Source| Capacity { has_short_reals: true, ..Capacity::for_all_of(source) };
    let mut mesh = square();
    mesh.fields.push(heat(&[(0, 0.0)]));
    mesh.fields[0].steps[0].values[0].rows[2] = f64::NAN;
    assert!(fitted(&mesh, Steps::All, short).1.is_empty());

    mesh.fields[0].steps[0].values[0].rows[3] = 0.1;
    assert_eq!(fitted(&mesh, Steps::All, short).1, ["the digits beyond 32 bits"]);
}

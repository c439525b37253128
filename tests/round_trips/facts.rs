//! All that a mesh says, as sentences that do not depend on its numbering or on the order of rows.
//!
//! A point is known by its coordinates, and a cell by its points. Each fact lists the words with
//! which a loss may excuse its absence, so that one loss does not excuse another.

use std::collections::BTreeMap;

use meshport::mesh::{CellType, Cells, Field, FieldKind, Location, Mesh};
use meshport::{Loss, Shape};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Topic {
    Point,
    PointReference,
    Cell,
    /// The order of a cell's nodes.
    Nodes,
    Reference,
    Name,
    Periodic,
    Value,
    Time,
}

#[derive(Debug)]
struct Fact {
    count: usize,
    excuses: Vec<String>,
}

#[derive(Default)]
pub struct Facts(BTreeMap<(Topic, String), Fact>);

pub struct Route {
    pub name: String,
    /// That of the file that was written.
    pub extension: &'static str,
}

impl Route {
    /// HybMesh stores no cell by its nodes, and has all sides of a grid.
    fn rebuilds_cells(&self) -> bool {
        self.extension.starts_with("hm")
    }

    /// Whether a fact may be new although nothing was lost.
    fn may_add(&self, topic: Topic) -> bool {
        match topic {
            Topic::Cell | Topic::Nodes => self.rebuilds_cells(),
            // A point element gives its node its reference.
            Topic::PointReference => self.extension == "msh",
            // A solid is named after its reference.
            Topic::Name => self.extension == "stl",
            _ => false,
        }
    }
}

impl Facts {
    pub fn of(mesh: &Mesh) -> Self {
        let mut facts = Self::default();

        for (index, point) in mesh.coordinates.chunks(mesh.dimension).enumerate() {
            let z = point.get(2).copied().unwrap_or(0.0);
            facts.add(
                Topic::Point,
                format!("{:?}", [point[0], point[1], z]),
                &["points that", "digits"],
            );

            let reference = mesh.point_references[index];
            if reference != 0 {
                let text = format!("{} has {reference}", place(mesh, index as i64));
                facts.add(
                    Topic::PointReference,
                    text,
                    &["references of Vertices", "references of Corners"],
                );
            }
        }

        for cells in &mesh.cells {
            facts.add_cells(mesh, cells);
        }
        for field in &mesh.fields {
            facts.add_field(mesh, field);
        }

        for group in &mesh.groups {
            let name = format!("the name {:?}", group.name);
            let excuses = [&name, "boundary names", "numbers of the groups"];

            let text = format!("{} {} {name}", group.dimension, group.number);
            facts.add(Topic::Name, text, &excuses);
        }
        for pair in &mesh.periodic {
            facts.add(
                Topic::Periodic,
                format!("{:?}", pair.map(|point| place(mesh, point))),
                &["periodic"],
            );
        }
        facts
    }

    /// Fails unless `later` has each of these facts that no loss excuses, and invents none.
    pub fn compare(&self, later: &Self, losses: &[Loss], route: &Route) {
        let is_named = |words: &String| losses.iter().any(|loss| loss.what.contains(words));

        for (key, fact) in &self.0 {
            let is_kept =
                later.count(key) >= fact.count || (key.0 == Topic::Nodes && route.rebuilds_cells());
            let is_excused = fact.excuses.iter().any(is_named);
            assert!(is_kept || is_excused, "{}: {key:?} is gone, with {losses:#?}", route.name);
        }

        for (key, fact) in &later.0 {
            let is_known = self.count(key) >= fact.count || route.may_add(key.0);
            assert!(is_known || !losses.is_empty(), "{}: {key:?} is new", route.name);
        }
    }

    fn count(&self, key: &(Topic, String)) -> usize {
        self.0.get(key).map_or(0, |fact| fact.count)
    }

    fn add(&mut self, topic: Topic, text: String, excuses: &[&str]) {
        let excuses = excuses.iter().map(|&words| words.to_owned()).collect();
        self.0.entry((topic, text)).or_insert(Fact { count: 0, excuses }).count += 1;
    }

    fn add_cells(&mut self, mesh: &Mesh, cells: &Cells) {
        let kind = cells.cell_type.to_string();
        let dropped = format!("{} {kind}", cells.references.len());
        let strays = format!("{kind} that are no side");

        for (cell, &reference) in cells.references.iter().enumerate() {
            let name = cell_name(mesh, cells, cell);
            self.add(Topic::Cell, name.clone(), &[&dropped, &strays]);

            let nodes: Vec<_> =
                faces(cells, cell).concat().into_iter().map(|point| place(mesh, point)).collect();
            self.add(Topic::Nodes, format!("{kind} {nodes:?}"), &[&dropped, &strays]);

            if reference != 0 {
                let excuses =
                    [&dropped, &strays, &format!("references of {kind}"), "numbers of the groups"];
                self.add(Topic::Reference, format!("{name} has {reference}"), &excuses);
            }
        }

        for membership in &cells.further_groups {
            for cell in membership.cells.clone() {
                let text =
                    format!("{} is in {:?}", cell_name(mesh, cells, cell), membership.groups);
                self.add(Topic::Reference, text, &[&dropped, "groups after its first"]);
            }
        }
    }

    fn add_field(&mut self, mesh: &Mesh, field: &Field) {
        let quoted = format!("{:?}", field.name);

        // A series gives its last file, which lacks a field that has ended earlier.
        let all_steps = mesh.fields.iter().flat_map(|field| &field.steps);
        let latest = all_steps.map(|step| step.number).max();

        for (age, step) in field.steps.iter().rev().enumerate() {
            let whole = [
                format!("the field {quoted}"),
                format!("the name {quoted}"),
                format!("that field {quoted}"),
            ];
            let mut excuses: Vec<&str> = whole.iter().map(String::as_str).collect();
            excuses.push("digits");
            if Some(step.number) < latest {
                excuses.push("time steps before the last");
            }

            for values in &step.values {
                let on_cells = values.cell_type.map(|cell_type| format!("{quoted} on {cell_type}"));
                let excuses: Vec<&str> =
                    excuses.iter().copied().chain(on_cells.as_deref()).collect();

                let carriers = carriers(mesh, field.location, values.cell_type);
                for (carrier, value) in
                    carriers.iter().zip(values.rows.chunks(field.kind.width(mesh.dimension)))
                {
                    for (label, component) in labelled(field, value, mesh.dimension) {
                        let text = format!("{label:?} {age} steps ago at {carrier} is {component}");
                        self.add(Topic::Value, text.clone(), &excuses);

                        let time = format!("time of field {quoted}");
                        let text = format!("{text} in step {} at {}", step.number, step.time);
                        self.add(Topic::Time, text, &[&excuses[..], &[&time]].concat());
                    }
                }
            }
        }
    }
}

/// A point's coordinates with 32 bits, which every format keeps.
fn place(mesh: &Mesh, point: i64) -> String {
    let point = &mesh.coordinates[point as usize * mesh.dimension..][..mesh.dimension];
    format!(
        "({} {} {})",
        point[0] as f32,
        point[1] as f32,
        point.get(2).copied().unwrap_or(0.0) as f32
    )
}

/// The faces of a polygon or a polyhedron, or else one list of all nodes.
fn faces(cells: &Cells, cell: usize) -> Vec<Vec<i64>> {
    if matches!(cells.cell_type.shape(), Shape::Polygon | Shape::Polyhedron) {
        return cells.polytopes.faces(cell).map(<[i64]>::to_vec).collect();
    }
    vec![cells.nodes.chunks(cells.cell_type.nodes()).nth(cell).unwrap().to_vec()]
}

fn cell_name(mesh: &Mesh, cells: &Cells, cell: usize) -> String {
    let sorted = |mut names: Vec<String>| {
        names.sort();
        names.join(" ")
    };
    let face_name =
        |face: Vec<i64>| sorted(face.into_iter().map(|point| place(mesh, point)).collect());

    format!(
        "{} {}",
        cells.cell_type,
        sorted(faces(cells, cell).into_iter().map(face_name).collect())
    )
}

/// What each value in an array of a field is for.
fn carriers(mesh: &Mesh, location: Location, cell_type: Option<CellType>) -> Vec<String> {
    let Some(cell_type) = cell_type else {
        return (0..mesh.point_references.len() as i64).map(|point| place(mesh, point)).collect();
    };

    let cells = mesh.cells_of(cell_type).unwrap();
    let mut carriers = Vec::new();
    for cell in 0..cells.references.len() {
        let name = cell_name(mesh, cells, cell);

        // At the one node of a point, the two locations are the same.
        if location == Location::Cells || cells.cell_type.nodes() == 1 {
            carriers.push(name);
        } else {
            let nodes = faces(cells, cell).concat();
            carriers
                .extend(nodes.into_iter().map(|node| format!("{} of {name}", place(mesh, node))));
        }
    }
    carriers
}

/// The components of a value that are neither zero nor missing, each named as in three dimensions
/// and in a full matrix. GMF names plain components so too.
fn labelled(field: &Field, value: &[f64], dimension: usize) -> Vec<(String, f64)> {
    let places: Vec<Vec<usize>> = match (field.kind, dimension) {
        (FieldKind::Scalar, _) => vec![vec![]],
        (FieldKind::SymmetricMatrix, _) => {
            vec![vec![0], vec![1, 3], vec![4], vec![2, 6], vec![5, 7], vec![8]]
        }
        (FieldKind::Matrix, 2) => vec![vec![0], vec![1], vec![3], vec![4]],
        _ => (0..value.len()).map(|component| vec![component]).collect(),
    };

    let mut components = Vec::new();
    for (&component, places) in
        value.iter().zip(places).filter(|(component, _)| component.abs() > 0.0)
    {
        if places.is_empty() {
            components.push((field.name.clone(), component));
        }
        components
            .extend(places.iter().map(|place| (format!("{}[{place}]", field.name), component)));
    }
    components
}

//! What a mesh is coloured by. This file owns `Paint`.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use meshport::mesh::tool::Cell;
use meshport::mesh::{CellType, Field, FieldKind, Location, Mesh, Report};

use super::colours::{self, Colour};
use super::legend::Legend;
use super::scene::Scene;
use crate::report::name_of;

/// A group's dimension, the highest first, and its number.
type GroupKey = (Reverse<usize>, i64);

pub enum Paint {
    /// Each group that is seen, with its label and its colour.
    Groups(BTreeMap<GroupKey, (String, Colour)>),
    Values(Values),
    /// All is pale. The faults have their labels and colours.
    Faults(Vec<(String, Colour)>),
}

/// One number for each row of a field.
pub struct Values {
    title: String,
    location: Location,
    numbers: BTreeMap<Option<CellType>, Vec<f64>>,
    /// The least and the greatest that is finite.
    range: [f64; 2],
}

fn group_of(cell: Cell<'_>) -> GroupKey {
    (Reverse(cell.cell_type().dimension()), cell.reference())
}

impl Paint {
    pub fn by_reference(scene: &Scene<'_>) -> Self {
        let mut groups = BTreeMap::new();
        for piece in &scene.pieces {
            groups.entry(group_of(scene.numbered.get(piece.marker))).or_default();
        }

        let named = scene.mesh.groups.iter();
        let names: BTreeMap<GroupKey, &str> =
            named.map(|group| ((Reverse(group.dimension), group.number), &*group.name)).collect();

        for (rank, (key, entry)) in groups.iter_mut().enumerate() {
            let &(Reverse(dimension), number) = key;
            let cells = ["edges", "faces", "volumes"][dimension - 1];

            let label = format!("{cells} {number} {}", names.get(key).unwrap_or(&""));
            *entry = (label.trim_end().to_owned(), colours::of_group(rank));
        }
        Self::Groups(groups)
    }

    /// Fails with the cause if the field has no such component.
    pub fn by_field(mesh: &Mesh, field: &Field, component: Option<usize>) -> Result<Self, String> {
        let width = field.kind.width(mesh.dimension);
        let name = &field.name;

        let title = match component {
            Some(index) if index >= width => {
                return Err(format!("field {name:?} has {width} components, so none is {index}"));
            }
            Some(index) => format!("{name}[{index}]"),
            None if width > 1 => format!("|{name}|"),
            None => name.clone(),
        };

        // A symmetric matrix stores once what it has twice.
        let weights: &[f64] = match field.kind {
            FieldKind::SymmetricMatrix => &[1.0, 2.0, 1.0, 2.0, 2.0, 1.0],
            _ => &[],
        };
        let number = |value: &[f64]| match (component, value) {
            (Some(index), _) => value[index],
            (None, &[only]) => only,
            (None, _) => {
                let weights = weights.iter().chain(std::iter::repeat(&1.0));
                value
                    .iter()
                    .zip(weights)
                    .map(|(part, weight)| weight * part * part)
                    .sum::<f64>()
                    .sqrt()
            }
        };

        let arrays = field.steps.iter().flat_map(|step| &step.values);
        let numbers: BTreeMap<_, Vec<f64>> = arrays
            .map(|values| (values.cell_type, values.rows.chunks(width).map(number).collect()))
            .collect();

        let finite = || numbers.values().flatten().copied().filter(|value| value.is_finite());
        let range = [f64::min, f64::max].map(|pick| finite().reduce(pick).unwrap_or(f64::NAN));
        Ok(Self::Values(Values { title, location: field.location, numbers, range }))
    }

    pub fn for_faults(report: &Report) -> Self {
        let faults = report.findings.iter().filter(|finding| finding.flaw.is_fault());
        let entries = faults.map(|fault| {
            (format!("{} {}", fault.count, name_of(fault.flaw)), colours::of_flaw(fault.flaw))
        });
        Self::Faults(entries.collect())
    }

    /// The one colour of a cell; `None` if it goes by values.
    pub fn colour_of(&self, cell: Cell<'_>) -> Option<Colour> {
        match self {
            Self::Groups(groups) => {
                Some(groups.get(&group_of(cell)).map_or(colours::PALE, |own| own.1))
            }
            Self::Values(_) => None,
            Self::Faults(_) => Some(colours::PALE),
        }
    }

    pub fn legend(&self) -> Legend {
        match self {
            Self::Groups(groups) if groups.is_empty() => Legend::list("no cells", Vec::new()),
            Self::Groups(groups) => Legend::list("references", groups.values().cloned().collect()),
            Self::Values(values) => Legend::scale(&values.title, values.range),
            Self::Faults(faults) if faults.is_empty() => Legend::list("no faults", Vec::new()),
            Self::Faults(faults) => Legend::list("faults", faults.clone()),
        }
    }
}

impl Values {
    /// Whether the cells of a type have values.
    pub fn covers(&self, cell_type: CellType) -> bool {
        self.location == Location::Points || self.numbers.contains_key(&Some(cell_type))
    }

    pub fn is_only_on_edges(&self) -> bool {
        self.numbers.keys().all(|own| own.is_some_and(|cell_type| cell_type.dimension() == 1))
    }

    /// How far through the range the value at a cell's node is; NaN if there is none.
    pub fn share_at(&self, cell: Cell<'_>, node: usize) -> f64 {
        match self.location {
            Location::Points => self.share_at_point(cell.nodes()[node] as usize),
            Location::Cells => self.share(Some(cell.cell_type()), cell.row),
            _ => self.share(Some(cell.cell_type()), cell.row * cell.nodes().len() + node),
        }
    }

    pub fn share_at_point(&self, point: usize) -> f64 {
        self.share(None, point)
    }

    fn share(&self, cell_type: Option<CellType>, row: usize) -> f64 {
        let value = self.numbers.get(&cell_type).and_then(|numbers| numbers.get(row));
        let [least, greatest] = self.range;

        match value {
            Some(&value) if value == least && least == greatest => 0.5,
            Some(value) => (value - least) / (greatest - least),
            None => f64::NAN,
        }
    }
}

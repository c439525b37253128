//! Comparing the fields of two meshes. This file owns `Fields`, which `views` has paired by name.

use super::cells::Partners;
use super::pair::{Outcome, Pair, Stop, in_brackets};
use super::points::Points;
use super::views::{self, View};
use crate::mesh::model::{CellType, Location, Step, is_gap};
use crate::mesh::topology::Cell;

/// A point or a cell.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    cell_type: Option<CellType>,
    row: usize,
    /// The order in which the values at a cell's nodes are taken.
    nodes: &'a [usize],
}

impl<'a> Place<'a> {
    pub(super) fn point(row: usize) -> Self {
        Self { cell_type: None, row, nodes: &[] }
    }

    pub(super) fn cell(cell: Cell<'_>, nodes: &'a [usize]) -> Self {
        Self { cell_type: Some(cell.cell_type()), row: cell.row, nodes }
    }
}

pub(super) struct Fields<'a> {
    pair: &'a Pair,
    paired: Vec<[View<'a>; 2]>,
    /// A field that has no partner. It is named only if the meshes are equal.
    unpaired: Option<Stop>,
}

impl<'a> Fields<'a> {
    pub(super) fn of(pair: &'a Pair, ignored: &mut Vec<String>) -> Self {
        let (paired, unpaired) = views::pair_up(pair, ignored);
        Self { pair, paired, unpaired }
    }

    /// All values of a place, as integers that are in the same order.
    pub(super) fn fingerprint(&self, side: usize, place: Place<'_>) -> Vec<i64> {
        let mut values = Vec::new();
        for view in self.paired.iter().map(|views| &views[side]) {
            for step in &view.field.steps {
                add_values(view, step, place, &mut values);
            }
        }

        let ordered = |value: f64| {
            let magnitude = value.abs().to_bits() as i64;
            if value < 0.0 { -magnitude } else { magnitude }
        };
        values.into_iter().map(ordered).collect()
    }

    pub(super) fn compare(self, points: &Points, cells: &Partners<'_>) -> Outcome<()> {
        if let Some(unpaired) = self.unpaired {
            return Err(unpaired);
        }

        for views in &self.paired {
            self.compare_times(views)?;

            for (step, other) in views[0].field.steps.iter().zip(&views[1].field.steps) {
                let mut steps = Steps {
                    pair: self.pair,
                    views,
                    steps: [step, other],
                    values: Default::default(),
                };

                if views[0].field.location == Location::Points {
                    steps.compare_points(points)?;
                } else {
                    steps.compare_cells(cells)?;
                }
            }
        }
        Ok(())
    }

    fn compare_times(&self, views: &[View<'_>; 2]) -> Outcome<()> {
        let name = &views[0].name;
        let steps = views.each_ref().map(|view| &view.field.steps);

        for side in 0..2 {
            for step in steps[side] {
                let what = format_args!("step {} of field {name:?}", step.number);

                let found = steps[1 - side].binary_search_by_key(&step.number, |step| step.number);
                let Ok(place) = found else { return Err(self.pair.only_in(side, what)) };

                let times = [[step.time], [steps[1 - side][place].time]];
                if !self.pair.are_equal(&times[0], &times[1]) {
                    let times = times.map(|time| in_brackets(&time));
                    return Err(self.pair.differs_in(format_args!("the time of {what}"), times));
                }
            }
        }
        Ok(())
    }
}

/// Adds a place's components, with NaN where it has no value.
fn add_values(view: &View<'_>, step: &Step, place: Place<'_>, values: &mut Vec<f64>) {
    let location = view.field.location;
    if (location == Location::Points) != place.cell_type.is_none() {
        return;
    }

    let (nodes, order) = match place.cell_type {
        Some(cell_type) if location == Location::CellNodes => (cell_type.nodes(), place.nodes),
        _ => (1, &[0][..]),
    };
    let own = step.values.iter().find(|own| own.cell_type == place.cell_type);

    for node in order {
        let start = (place.row * nodes + node) * view.width;
        let value = own.map(|own| &own.rows[start..][..view.width]);

        match value {
            Some(value) if !is_gap(value) => {
                values.extend(view.origins.iter().map(|origin| origin.map_or(0.0, |at| value[at])));
            }
            _ => values.extend(view.origins.iter().map(|_| f64::NAN)),
        }
    }
}

/// One step of a field, in both files.
struct Steps<'a> {
    pair: &'a Pair,
    views: &'a [View<'a>; 2],
    steps: [&'a Step; 2],
    /// Those of the places that were compared last.
    values: [Vec<f64>; 2],
}

impl Steps<'_> {
    fn compare_points(&mut self, points: &Points) -> Outcome<()> {
        // A solution without its mesh has rows, but no points.
        let counts = [0, 1].map(|side| {
            let rows = self.steps[side].on_points().unwrap_or_default();
            rows.len().checked_div(self.views[side].width).unwrap_or(0)
        });
        if points.partners.is_empty() && counts[0] != counts[1] {
            let what = format_args!("the number of values of field {:?}", self.views[0].name);
            return Err(self.pair.differs_in(what, counts));
        }

        for point in 0..counts[0].max(points.partners.len()) {
            let rows = [point, points.partners.get(point).copied().unwrap_or(point)];

            if !self.are_equal(rows.map(Place::point)) {
                let subjects = &self.pair.subjects;
                return Err(
                    self.difference([0, 1].map(|side| subjects[side].name_of_point(rows[side])))
                );
            }
        }
        Ok(())
    }

    fn compare_cells(&mut self, partners: &Partners<'_>) -> Outcome<()> {
        let is_on_nodes = self.views[0].field.location == Location::CellNodes;

        for cells in partners.all() {
            let places = [0, 1].map(|side| {
                let nodes =
                    if is_on_nodes { partners.order_of_nodes(side, cells[side]) } else { &[] };
                Place::cell(cells[side], nodes)
            });

            if !self.are_equal(places) {
                let subjects = &self.pair.subjects;
                return Err(
                    self.difference([0, 1].map(|side| subjects[side].name_of_cell(cells[side])))
                );
            }
        }
        Ok(())
    }

    fn are_equal(&mut self, places: [Place<'_>; 2]) -> bool {
        for (side, values) in self.values.iter_mut().enumerate() {
            values.clear();
            add_values(&self.views[side], self.steps[side], places[side], values);
        }
        self.pair.are_equal(&self.values[0], &self.values[1])
    }

    fn difference(&self, [place, other_place]: [String; 2]) -> Stop {
        let mut field = format!("field {:?}", self.views[0].name);
        if self.views[0].field.steps.len() > 1 {
            field += &format!(" in step {}", self.steps[0].number);
        }

        let [value, other] = self.values.each_ref().map(|values| in_brackets(values));
        Stop::Differs(format!("{field} is {value} at {place}, and {other} at {other_place}"))
    }
}

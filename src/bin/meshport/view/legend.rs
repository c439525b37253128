//! What a picture says beside its mesh: the legend on the right, the title, and the axes.

use std::path::Path;

use meshport::mesh::Mesh;

use super::camera::Direction;
use super::colours::{self, Colour, INK};
use super::picture::{Area, LETTER_HEIGHT, LETTER_WIDTH, Picture, Size};
use crate::report::short;

/// In pixels.
const MARGIN: usize = 16;
const LINE: usize = LETTER_HEIGHT + 4;
const SWATCH: usize = 18;
const AXIS_LENGTH: usize = 30;

/// Where the mesh and the legend start, below the title.
const TOP: usize = 2 * MARGIN + LINE;

const LONGEST_LABEL: usize = 34;
const TICKS: usize = 5;

pub struct Legend {
    title: String,
    labels: Vec<String>,
    /// One for each label; `None` if those are the ticks of the ramp, from its top.
    colours: Option<Vec<Colour>>,
}

impl Legend {
    pub fn list(title: &str, entries: Vec<(String, Colour)>) -> Self {
        let (labels, colours) = entries.into_iter().unzip();
        Self { title: title.to_owned(), labels, colours: Some(colours) }
    }

    pub fn scale(title: &str, [least, greatest]: [f64; 2]) -> Self {
        let tick = |index: usize| {
            let share = index as f64 / (TICKS - 1) as f64;
            short(greatest * (1.0 - share) + least * share)
        };
        Self { title: title.to_owned(), labels: (0..TICKS).map(tick).collect(), colours: None }
    }

    /// It takes a third of the picture at most.
    fn width_in(&self, size: Size) -> usize {
        let letters = self.labels.iter().chain([&self.title]).map(|text| text.chars().count());
        let longest = letters.max().unwrap_or(0).min(LONGEST_LABEL);

        (SWATCH + (longest + 1) * LETTER_WIDTH + MARGIN).min(size.width / 3)
    }

    /// What is left for the mesh.
    pub fn room_in(&self, size: Size) -> Area {
        let width = size.width - self.width_in(size) - 4 * MARGIN;
        Area { left: 2 * MARGIN, top: TOP, width, height: size.height - TOP - 4 * MARGIN }
    }

    pub fn draw(&self, picture: &mut Picture) {
        let left = picture.size.width - self.width_in(picture.size);
        picture.write(left, TOP, &self.title);

        let top = TOP + LINE + MARGIN / 2;
        let area = Area { left, top, width: SWATCH, height: picture.size.height - top - MARGIN };
        match &self.colours {
            Some(colours) => self.draw_list(picture, area, colours),
            None => self.draw_scale(picture, area),
        }
    }

    fn draw_list(&self, picture: &mut Picture, area: Area, colours: &[Colour]) {
        let left = area.left + SWATCH + LETTER_WIDTH;
        let letters = (picture.size.width - left) / LETTER_WIDTH;
        let mut top = area.top;

        for (index, (label, &colour)) in self.labels.iter().zip(colours).enumerate() {
            let lines = wrapped(label, letters);

            // A line is kept free to count the labels that do not fit.
            let remaining = self.labels.len() - index;
            let needed = lines.len() + usize::from(remaining > 1);
            if top + needed * LINE > area.top + area.height {
                picture.write(area.left, top, &format!("and {remaining} more"));
                return;
            }

            picture.fill(Area { top: top + 1, height: SWATCH, ..area }, colour);
            for line in lines {
                picture.write(left, top, &line);
                top += LINE;
            }
        }
    }

    fn draw_scale(&self, picture: &mut Picture, area: Area) {
        let height = (area.height - LETTER_HEIGHT).min(16 * LINE);

        for row in 0..=height {
            let colour = colours::of_share(1.0 - row as f64 / height as f64);
            picture
                .fill(Area { top: area.top + LETTER_HEIGHT / 2 + row, height: 1, ..area }, colour);
        }

        for (index, label) in self.labels.iter().enumerate() {
            let top = area.top + index * height / (TICKS - 1);
            picture.write(area.left + SWATCH + LETTER_WIDTH, top, label);
        }
    }
}

/// Breaks a text between words.
fn wrapped(text: &str, letters: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();

    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < letters => {
                line.push(' ');
                line.push_str(word);
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

pub fn draw_title(picture: &mut Picture, path: &Path, mesh: &Mesh) {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let vertices = mesh.point_references.len();

    let top = mesh.cell_dimension();
    let highest = mesh.cells.iter().filter(|all| all.cell_type.dimension() == top);
    let cells: usize = highest.map(|all| all.len()).sum();

    let noun = if cells == 1 { "cell" } else { "cells" };
    picture.write(MARGIN, MARGIN, &format!("{name}: {vertices} vertices, {cells} {noun}"));
}

/// In the lower left corner. An axis that points at the viewer is left out.
pub fn draw_axes(picture: &mut Picture, direction: Direction) {
    let [right, up, _] = direction.axes();
    let reach = AXIS_LENGTH + LETTER_HEIGHT;
    let origin = [reach + LETTER_WIDTH / 2, picture.size.height - reach].map(|pixel| pixel as f64);

    for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
        if right[axis].hypot(up[axis]) < 0.1 {
            continue;
        }

        let place = |distance: usize| {
            let distance = distance as f64;
            [origin[0] + right[axis] * distance, origin[1] - up[axis] * distance]
                .map(|at| at as usize)
        };
        for [left, top] in (0..AXIS_LENGTH).map(place) {
            picture.fill(Area { left, top, width: 2, height: 2 }, INK);
        }

        let [column, row] = place(AXIS_LENGTH + LETTER_HEIGHT / 2);
        picture.write(column - LETTER_WIDTH / 2, row - LETTER_HEIGHT / 2, name);
    }
}

//! Filling triangles and dots, of which the nearest is seen. This file owns `Raster` and `Vertex`.
//!
//! It has four samples for each pixel. A triangle inks its own edges as it is filled, so no line has
//! to contend with it for the depth.

use meshport::mesh::tool::Vector;
use meshport::mesh::tool::vector::{bounds, cross, dot, length, minus, plus, scaled};

use super::colours::{self, Colour, INK, PAPER};
use super::picture::{Picture, Size};

/// Along each side of a pixel.
const SAMPLES: usize = 2;

/// How far a cell's edge reaches into it, in pixels.
const EDGE_REACH: f64 = 0.55;

/// From the upper left, behind the viewer.
const LIGHT: Vector = [-0.35, -0.5, 0.79];

/// Light enough that a face turned away still shows its colour.
const DEEPEST_SHADOW: f64 = 0.38;

#[derive(Clone, Copy, Default)]
pub struct Vertex {
    /// As the camera projects it.
    pub position: Vector,
    /// Its place in the ramp of colours.
    pub share: f64,
}

impl Vertex {
    pub fn weighted_sum(terms: impl IntoIterator<Item = (Self, f64)>) -> Self {
        terms.into_iter().fold(Self::default(), |sum, (term, weight)| Self {
            position: plus(sum.position, scaled(term.position, weight)),
            share: sum.share + term.share * weight,
        })
    }
}

#[derive(Clone, Copy)]
pub struct Style {
    /// `None` takes it from the ramp.
    pub colour: Option<Colour>,
    /// How dark the edges are, from 0 to 1.
    pub ink: f64,
}

impl Style {
    fn colour_at(self, share: f64) -> Colour {
        self.colour.unwrap_or_else(|| colours::of_share(share))
    }
}

pub struct Raster {
    size: Size,
    colours: Vec<Colour>,
    nearness: Vec<f32>,
}

impl Raster {
    pub fn new(size: Size) -> Self {
        let count = size.width * size.height * SAMPLES * SAMPLES;
        Self { size, colours: vec![PAPER; count], nearness: vec![f32::NEG_INFINITY; count] }
    }

    /// What is drawn from now on hides all that is there.
    pub fn begin_layer(&mut self) {
        self.nearness.fill(f32::NEG_INFINITY);
    }

    /// Visits the place and the position of each sample in a box. It does nothing for NaN.
    #[inline]
    fn for_each_sample(
        &mut self,
        [least, greatest]: [Vector; 2],
        mut visit: impl FnMut(&mut Self, usize, [f64; 2]),
    ) {
        let span = |axis: usize, pixels: usize| {
            let first_from = |at: f64| (at * SAMPLES as f64 - 0.5).ceil() as usize;
            first_from(least[axis])..first_from(greatest[axis].next_up()).min(pixels * SAMPLES)
        };
        let [columns, rows] = [span(0, self.size.width), span(1, self.size.height)];

        for row in rows {
            for column in columns.clone() {
                let position = [column, row].map(|sample| (sample as f64 + 0.5) / SAMPLES as f64);
                visit(self, row * self.size.width * SAMPLES + column, position);
            }
        }
    }

    /// `are_edges` says for each vertex whether the side opposite it is inked.
    pub fn fill_triangle(&mut self, vertices: [Vertex; 3], are_edges: [bool; 3], style: Style) {
        let corners = vertices.map(|vertex| vertex.position);
        let sides =
            [0, 1, 2].map(|corner| minus(corners[(corner + 2) % 3], corners[(corner + 1) % 3]));

        let normal = cross(sides[0], sides[1]);
        let doubled_area = normal[2];
        if !doubled_area.is_normal() {
            return;
        }

        // A face that looks at the viewer has its full colour, which is that of the legend.
        let lit = dot(normal, LIGHT) / length(normal) * doubled_area.signum() / LIGHT[2];
        let shadow = DEEPEST_SHADOW * (1.0 - lit).abs().min(1.0);
        let heights = sides.map(|[x, y, _]| doubled_area.abs() / (x * x + y * y).sqrt());

        self.for_each_sample(bounds(corners).unwrap_or_default(), |raster, sample, [x, y]| {
            let weights = [0, 1, 2].map(|corner| {
                let start = corners[(corner + 1) % 3];
                (sides[corner][0] * (y - start[1]) - sides[corner][1] * (x - start[0]))
                    / doubled_area
            });

            // The margin keeps rounding from leaving a sample on a common side to neither triangle.
            let nearness = dot(weights, corners.map(|corner| corner[2])) as f32;
            if weights.iter().any(|&weight| weight < -1e-9) || nearness < raster.nearness[sample] {
                return;
            }

            let own = style.colour_at(dot(weights, vertices.map(|vertex| vertex.share)));
            let shaded = colours::mixed(own, [0; 3], shadow);

            let is_on_edge =
                (0..3).any(|side| are_edges[side] && weights[side] * heights[side] < EDGE_REACH);
            raster.colours[sample] =
                if is_on_edge { colours::mixed(shaded, INK, style.ink) } else { shaded };
            raster.nearness[sample] = nearness;
        });
    }

    /// Fills what lies between two distances from a vertex, as a ball of that size would be seen.
    pub fn fill_ring(&mut self, vertex: Vertex, [inner, outer]: [f64; 2], style: Style) {
        let middle = vertex.position;
        let colour = style.colour_at(vertex.share);
        let nearness = (middle[2] + 2.0 * outer) as f32;

        let corners = [-outer, outer].map(|offset| middle.map(|value| value + offset));
        self.for_each_sample(corners, |raster, sample, [x, y]| {
            let distance = length([x - middle[0], y - middle[1], 0.0]);

            if (inner..=outer).contains(&distance) && nearness >= raster.nearness[sample] {
                raster.colours[sample] = colour;
                raster.nearness[sample] = nearness;
            }
        });
    }

    /// A line is a row of dots.
    pub fn draw_line(&mut self, [from, to]: [Vertex; 2], radius: f64, style: Style) {
        let [across, down, _] = minus(to.position, from.position);
        let longest = self.size.width + self.size.height;
        let steps = (across.hypot(down) as usize).min(longest) * SAMPLES + 1;

        for step in 0..=steps {
            let share = step as f64 / steps as f64;
            let vertex = Vertex::weighted_sum([(from, 1.0 - share), (to, share)]);
            self.fill_ring(vertex, [0.0, radius], style);
        }
    }

    /// Each pixel is the mean of its samples.
    pub fn into_picture(self) -> Picture {
        let width = self.size.width;

        Picture::from_fn(self.size, |column, row| {
            let rows = (row * SAMPLES..).take(SAMPLES);
            let samples =
                rows.flat_map(|row| &self.colours[(row * width + column) * SAMPLES..][..SAMPLES]);

            [0, 1, 2].map(|channel| {
                let sum: usize = samples.clone().map(|colour| usize::from(colour[channel])).sum();
                (sum / (SAMPLES * SAMPLES)) as u8
            })
        })
    }
}

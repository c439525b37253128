//! From space to the picture, along parallel rays. This file owns `Direction` and `Camera`.

use clap::ValueEnum;
use meshport::mesh::Mesh;
use meshport::mesh::tool::Vector;
use meshport::mesh::tool::vector::{bounds, cross, dot, length, minus, scaled};

use super::picture::Area;

/// z is up, except from the top and the bottom, where y is.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Direction {
    /// From the front, the right and above
    Iso,
    /// From the opposite corner
    IsoBack,
    /// From -y
    Front,
    /// From +y
    Back,
    /// From -x
    Left,
    /// From +x
    Right,
    /// From +z
    Top,
    /// From -z
    Bottom,
}

impl Direction {
    pub fn best_for(mesh: &Mesh) -> Self {
        let [least, greatest] = bounds(mesh.points()).unwrap_or_default();

        match [0, 1, 2].map(|axis| least[axis] == greatest[axis]) {
            [_, _, true] => Self::Top,
            [_, true, _] => Self::Front,
            [true, _, _] => Self::Right,
            _ => Self::Iso,
        }
    }

    /// The directions to the right, upwards, and towards the viewer.
    pub fn axes(self) -> [Vector; 3] {
        // These lie off the diagonals, along which the edges of a grid would hide each other.
        let towards = match self {
            Self::Iso => [1.0, -1.4, 0.9],
            Self::IsoBack => [-1.0, 1.4, -0.9],
            Self::Front => [0.0, -1.0, 0.0],
            Self::Back => [0.0, 1.0, 0.0],
            Self::Left => [-1.0, 0.0, 0.0],
            Self::Right => [1.0, 0.0, 0.0],
            Self::Top => [0.0, 0.0, 1.0],
            Self::Bottom => [0.0, 0.0, -1.0],
        };
        let is_vertical = matches!(self, Self::Top | Self::Bottom);
        let up = if is_vertical { [0.0, 1.0, 0.0] } else { [0.0, 0.0, 1.0] };

        let right = cross(up, towards);
        [right, cross(towards, right), towards].map(|axis| scaled(axis, 1.0 / length(axis)))
    }
}

pub struct Camera {
    axes: [Vector; 3],
    /// The middle of what is seen, along those axes.
    middle: Vector,
    /// Pixels for each unit of length.
    scale: f64,
    area: Area,
}

impl Camera {
    /// One with which the finite positions just fill an area.
    pub fn fitted(
        direction: Direction,
        positions: impl Iterator<Item = Vector>,
        area: Area,
    ) -> Self {
        let axes = direction.axes();
        let turned = positions.map(|position| axes.map(|axis| dot(axis, position)));
        let finite = turned.filter(|position| position.iter().all(|value| value.is_finite()));

        let [least, greatest] = bounds(finite).unwrap_or_default();
        let [width, height, _] = minus(greatest, least);
        let middle = [0, 1, 2].map(|axis| least[axis] / 2.0 + greatest[axis] / 2.0);

        // One point has no extent, and any scale does for it.
        let scale = (area.width as f64 / width).min(area.height as f64 / height);
        Self { axes, middle, scale: if scale.is_finite() { scale } else { 1.0 }, area }
    }

    /// In pixels: from the left, from the top, and towards the viewer.
    #[inline]
    pub fn project(&self, position: Vector) -> Vector {
        let turned = self.axes.map(|axis| dot(axis, position));
        let [right, up, near] = scaled(minus(turned, self.middle), self.scale);

        let Area { left, top, width, height } = self.area;
        [left as f64 + width as f64 / 2.0 + right, top as f64 + height as f64 / 2.0 - up, near]
    }
}

//! Points and directions in space.
#![allow(missing_docs, reason = "the names say it all")]

pub type Vector = [f64; 3];

#[inline]
pub fn plus(one: Vector, other: Vector) -> Vector {
    [one[0] + other[0], one[1] + other[1], one[2] + other[2]]
}

#[inline]
pub fn minus(one: Vector, other: Vector) -> Vector {
    [one[0] - other[0], one[1] - other[1], one[2] - other[2]]
}

#[inline]
pub fn scaled(vector: Vector, factor: f64) -> Vector {
    [vector[0] * factor, vector[1] * factor, vector[2] * factor]
}

#[inline]
pub fn dot(one: Vector, other: Vector) -> f64 {
    one[0] * other[0] + one[1] * other[1] + one[2] * other[2]
}

#[inline]
pub fn cross(one: Vector, other: Vector) -> Vector {
    [
        one[1] * other[2] - one[2] * other[1],
        one[2] * other[0] - one[0] * other[2],
        one[0] * other[1] - one[1] * other[0],
    ]
}

#[inline]
pub fn length(vector: Vector) -> f64 {
    dot(vector, vector).sqrt()
}

/// The least and the greatest of each coordinate; `None` without points.
pub fn bounds(points: impl IntoIterator<Item = Vector>) -> Option<[Vector; 2]> {
    let mut points = points.into_iter();
    let mut least = points.next()?;
    let mut greatest = least;

    for point in points {
        for axis in 0..3 {
            least[axis] = least[axis].min(point[axis]);
            greatest[axis] = greatest[axis].max(point[axis]);
        }
    }
    Some([least, greatest])
}

/// Twice the area of a closed outline, along its normal.
pub fn doubled_area(outline: &[Vector]) -> Vector {
    let mut sum = [0.0; 3];

    for pair in outline.windows(2).skip(1) {
        sum = plus(sum, cross(minus(pair[0], outline[0]), minus(pair[1], outline[0])));
    }
    sum
}

/// Six times the volume that the faces enclose; negative if they face in.
pub fn signed_volume<'a, Index: Copy + 'a>(
    faces: impl Iterator<Item = &'a [Index]> + Clone,
    point: impl Fn(Index) -> Vector,
) -> f64 {
    let Some(&origin) = faces.clone().flatten().next() else { return 0.0 };

    // Differences keep the digits of a small cell that is far from zero.
    let origin = point(origin);
    let from_origin = |index: Index| minus(point(index), origin);

    let mut volume = 0.0;
    for face in faces {
        for pair in face.windows(2).skip(1) {
            let [a, b, c] = [face[0], pair[0], pair[1]].map(from_origin);
            volume += dot(a, cross(b, c));
        }
    }
    volume
}

//! The colours of groups, of values and of faults.

use meshport::mesh::Flaw;

/// Red, green and blue.
pub type Colour = [u8; 3];

pub const PAPER: Colour = [255, 255, 255];
pub const INK: Colour = [30, 30, 36];
/// For what has no value, and for the sound cells round faulty ones.
pub const PALE: Colour = [226, 226, 230];

/// Goes from one colour to another as `share` goes from 0 to 1.
#[inline]
pub fn mixed(one: Colour, other: Colour, share: f64) -> Colour {
    [0, 1, 2].map(|channel| {
        let [from, to] = [one[channel], other[channel]].map(f64::from);
        (from + (to - from) * share + 0.5) as u8
    })
}

/// Hues that step round the circle by the golden angle stay apart however many there are.
pub fn of_group(rank: usize) -> Colour {
    const FIRST_HUE: f64 = 0.58;
    const GOLDEN_TURN: f64 = 0.381_966;

    let hue = FIRST_HUE + GOLDEN_TURN * rank as f64;
    let (mean, swing) = [(175.0, 70.0), (195.0, 55.0), (150.0, 75.0)][rank / 5 % 3];

    [0.0, 1.0, 2.0].map(|channel| {
        let angle = std::f64::consts::TAU * (hue - channel / 3.0);
        (mean + swing * angle.cos()) as u8
    })
}

/// For a share from 0 to 1. The ramp grows lighter throughout, so it reads in grey too. Its stops are
/// those of viridis.
#[inline]
pub fn of_share(share: f64) -> Colour {
    const STOPS: [Colour; 5] =
        [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];

    if share.is_nan() {
        return PALE;
    }

    let place = share.clamp(0.0, 1.0) * (STOPS.len() - 1) as f64;
    let before = (place as usize).min(STOPS.len() - 2);
    mixed(STOPS[before], STOPS[before + 1], place - before as f64)
}

pub fn of_flaw(flaw: Flaw) -> Colour {
    match flaw {
        Flaw::Inverted => [230, 40, 40],
        Flaw::Flat => [245, 150, 20],
        Flaw::Duplicate => [170, 70, 210],
        _ => [40, 120, 235],
    }
}

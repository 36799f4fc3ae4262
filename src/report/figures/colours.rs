//! The colour scales of maps.

const DIVERGING: [[f64; 3]; 5] =
    [[5.0, 48.0, 97.0], [67.0, 147.0, 195.0], [255.0; 3], [214.0, 96.0, 77.0], [103.0, 0.0, 31.0]];
const SEQUENTIAL: [[f64; 3]; 5] =
    [[68.0, 1.0, 84.0], [59.0, 82.0, 139.0], [33.0, 145.0, 140.0], [94.0, 201.0, 98.0], [253.0, 231.0, 37.0]];

/// `level` runs from -1 at the low limit to 1 at the high one. Opposite limits have white for zero.
pub fn colour([low, high]: [f64; 2], level: f64) -> [u8; 3] {
    let stops = if low == -high { &DIVERGING } else { &SEQUENTIAL };
    let along = (2.0 * (level + 1.0)).clamp(0.0, 4.0);
    let stop = (along as usize).min(3);
    [0, 1, 2].map(|c| (stops[stop][c] + (along - stop as f64) * (stops[stop + 1][c] - stops[stop][c])) as u8)
}

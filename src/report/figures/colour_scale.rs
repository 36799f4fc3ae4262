//! The colours of a map, on one scale with the maps to which it is compared.

use super::axis::decade;
use crate::project::spec::picture::{Map, extremes};

/// The colour of the negative values of a field that should have none. Viridis has nothing like it.
const NEGATIVE: [u8; 3] = [255, 255, 255];

pub struct ColourScale {
    pub limits: [f64; 2],
    /// The factor by which a map is multiplied that would otherwise be nearly blank.
    pub gain: f64,
    /// Half the distance between two of the map's stored values.
    doubt: f64,
}

impl ColourScale {
    /// The scale for `map` that also holds all maps of its `group`.
    pub fn new<'a>(map: &Map, group: impl Iterator<Item = &'a Map>) -> Self {
        let limits = extremes(group.flat_map(|map| map.limits));
        let room = limits[1] / map.limits[1];
        let gain = match is_centred(limits) && room.is_finite() && room >= 10.0 {
            true => {
                let unit = libm::exp10(decade(room).into());
                unit * [5.0, 2.0].into_iter().find(|factor| factor * unit <= room).unwrap_or(1.0)
            }
            false => 1.0,
        };
        Self { limits, gain, doubt: (map.value(1) - map.value(0)) / 2.0 }
    }

    /// The colour of one of the map's values.
    pub fn of(&self, value: f64) -> [u8; 3] {
        let [low, high] = self.limits;
        match value + self.doubt < 0.0 && !is_centred(self.limits) {
            true => NEGATIVE,
            false if low < high => colour(self.limits, 2.0 * (self.gain * value - low) / (high - low) - 1.0),
            false => colour(self.limits, 0.0),
        }
    }
}

pub fn is_centred([low, high]: [f64; 2]) -> bool {
    low == -high
}

/// The colour of a `level` from -1 at the low limit to 1 at the high one. Limits that are symmetric about zero get a
/// scale from blue to red, and others viridis.
pub fn colour(limits: [f64; 2], level: f64) -> [u8; 3] {
    let (scale, along) =
        if is_centred(limits) { (colorous::RED_BLUE, 1.0 - level) } else { (colorous::VIRIDIS, 1.0 + level) };
    scale.eval_continuous(along / 2.0).as_array()
}

#[cfg(test)]
#[test]
fn a_value_has_one_colour_in_all_maps_of_a_group_unless_its_map_is_magnified() {
    let map = |limits| Map { ranges: [[0.0, 1.0]; 2], limits, rows: Vec::new() };
    let group = [1.0, 0.5, 0.004].map(|size| map([-size, size]));
    let [large, half, faint] = group.each_ref().map(|map| ColourScale::new(map, group.iter()));
    assert_eq!([large.gain, half.gain, faint.gain], [1.0, 1.0, 200.0]);
    assert!(large.of(0.4) == half.of(0.4) && large.of(0.4) == faint.of(0.002) && large.of(0.4) != large.of(0.8));
    let density = map([-0.01, 1.0]);
    let scale = ColourScale::new(&density, [&density].into_iter());
    assert!(scale.of(-0.01) == NEGATIVE && scale.of(-0.0001) != NEGATIVE);
}

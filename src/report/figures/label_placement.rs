//! Finding a free place for a label in a panel, in pixels.

use std::ops::Range;

pub type Pixel = (i32, i32);

/// The gap between a label and its own line.
const GAP: i32 = 3;

pub struct LabelPlacement {
    frame: (Range<i32>, Range<i32>),
    /// The pixels that each line covers, followed by those of each label that has been placed.
    ink: Vec<Vec<Pixel>>,
}

/// About every second pixel from `a` to `b`.
fn stroke(a: Pixel, b: Pixel) -> impl Iterator<Item = Pixel> {
    let steps = (a.0 - b.0).abs().max((a.1 - b.1).abs()) / 2 + 1;
    (0..=steps).map(move |step| (a.0 + (b.0 - a.0) * step / steps, a.1 + (b.1 - a.1) * step / steps))
}

impl LabelPlacement {
    pub fn new(frame: (Range<i32>, Range<i32>), lines: impl Iterator<Item = Vec<Pixel>>) -> Self {
        let ink = |line: Vec<Pixel>| line.windows(2).flat_map(|pair| stroke(pair[0], pair[1])).collect::<Vec<_>>();
        Self { frame, ink: lines.map(ink).collect() }
    }

    /// The top left corner of a label for a straight line: after its end if that is free, or else along it where the
    /// other lines and labels crowd it least. Later labels keep away from this one.
    pub fn beside(&mut self, line: usize, (width, height): Pixel) -> Pixel {
        let own = &self.ink[line];
        let (a, b) = (own[0], own[own.len() - 1]);
        let (sin, cos) = f64::from(b.1 - a.1).atan2(f64::from(b.0 - a.0)).sin_cos();
        let away = (f64::from(width) * sin.abs() + f64::from(height) * cos.abs()) / 2.0 + f64::from(GAP);
        let corner = |(x, y): Pixel, side: f64| {
            (x - (side * away * sin).round() as i32 - width / 2, y + (side * away * cos).round() as i32 - height / 2)
        };
        let crowding = |&(x, y): &Pixel| {
            let (across, down) = &self.frame;
            let outside = x < across.start || x + width > across.end || y < down.start || y + height > down.end;
            let within = |margin: i32| {
                let (across, down) = (x - margin..x + width + margin, y - margin..y + height + margin);
                let others = self.ink[..line].iter().chain(&self.ink[line + 1..]).flatten();
                others.filter(|(x, y)| across.contains(x) && down.contains(y)).count()
            };
            (outside, within(1), within(height), within(2 * height))
        };
        let after = Some((b.0 + GAP, b.1 - height / 2)).filter(|place| matches!(crowding(place), (false, 0, ..)));
        let along = [1.0, -1.0].into_iter().flat_map(|side| own.iter().rev().map(move |&at| corner(at, side)));
        let (x, y) = after.or_else(|| along.min_by_key(crowding)).unwrap_or(b);
        let rows = [0, height / 2, height].into_iter();
        self.ink.push(rows.flat_map(|down| stroke((x, y + down), (x + width, y + down))).collect());
        (x, y)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_follows_its_line_or_takes_its_free_side_and_avoids_earlier_labels() {
        let (guide, curve) = (vec![(50, 100), (150, 100)], vec![(0, 108), (300, 108)]);
        let mut placement = LabelPlacement::new((0..300, 0..200), [guide, curve].into_iter());
        let [first, second, third] = [0; 3].map(|line| placement.beside(line, (40, 12)));
        assert_eq!(first, (153, 94));
        assert!(second.1 + 12 < 100 && third.1 + 12 < 100, "{second:?} {third:?}");
        assert!((second.0 - third.0).abs() > 40, "{second:?} {third:?}");
    }
}

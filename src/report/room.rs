//! Finding a free place for a label in a panel, in pixels.

use std::ops::Range;

type Pixel = (i32, i32);

/// The gap between a label and its own line.
const GAP: f64 = 3.0;

pub struct Room {
    frame: (Range<i32>, Range<i32>),
    ink: Vec<Pixel>,
}

/// About every second pixel from `a` to `b`.
fn stroke(a: Pixel, b: Pixel) -> impl DoubleEndedIterator<Item = Pixel> {
    let steps = (a.0 - b.0).abs().max((a.1 - b.1).abs()) / 2 + 1;
    (0..=steps).map(move |step| (a.0 + (b.0 - a.0) * step / steps, a.1 + (b.1 - a.1) * step / steps))
}

impl Room {
    pub fn new(frame: (Range<i32>, Range<i32>), lines: impl Iterator<Item = Vec<Pixel>>) -> Self {
        let ink = |line: Vec<Pixel>| line.windows(2).flat_map(|pair| stroke(pair[0], pair[1])).collect::<Vec<_>>();
        Self { frame, ink: lines.flat_map(ink).collect() }
    }

    /// The top left corner of a label that lies along a line, where the least other ink is near it. It becomes ink itself.
    pub fn beside(&mut self, [a, b]: [Pixel; 2], (width, height): Pixel) -> Pixel {
        let (sin, cos) = f64::from(b.1 - a.1).atan2(f64::from(b.0 - a.0)).sin_cos();
        let away = (f64::from(width) * sin.abs() + f64::from(height) * cos.abs()) / 2.0 + GAP;
        let corner = |(x, y): Pixel, side: f64| {
            (x - (side * away * sin).round() as i32 - width / 2, y + (side * away * cos).round() as i32 - height / 2)
        };
        let own: Vec<Pixel> = stroke(a, b).collect();
        let others: Vec<&Pixel> = self.ink.iter().filter(|pixel| !own.contains(pixel)).collect();
        let crowding = |&(x, y): &Pixel| {
            let (across, down) = &self.frame;
            let outside = x < across.start || x + width > across.end || y < down.start || y + height > down.end;
            let within = |margin: i32| {
                let (across, down) = (x - margin..x + width + margin, y - margin..y + height + margin);
                others.iter().filter(|(x, y)| across.contains(x) && down.contains(y)).count()
            };
            (outside, within(1), within(height), within(2 * height))
        };
        let places = [1.0, -1.0].into_iter().flat_map(|side| stroke(a, b).rev().map(move |at| corner(at, side)));
        let (x, y) = places.min_by_key(crowding).unwrap_or(b);
        self.ink
            .extend([0, height / 2, height].into_iter().flat_map(|down| stroke((x, y + down), (x + width, y + down))));
        (x, y)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_takes_the_free_side_of_its_line_and_avoids_earlier_labels() {
        let (guide, curve) = ([(50, 100), (150, 100)], vec![(0, 108), (300, 108)]);
        let mut room = Room::new((0..300, 0..200), [guide.to_vec(), curve].into_iter());
        let (first, second) = (room.beside(guide, (40, 12)), room.beside(guide, (40, 12)));
        assert!(first.1 + 12 < 100 && second.1 + 12 < 100, "{first:?} {second:?}");
        assert!((first.0 - second.0).abs() > 40, "{first:?} {second:?}");
    }
}

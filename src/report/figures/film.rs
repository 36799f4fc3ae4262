//! A film as a PNG image, with one scale for all its frames.

use super::colour_scale::colour;
use crate::project::spec::film::Film;
use crate::project::spec::picture::{LEVELS, Map, colour_limits, extremes, is_signed};
use crate::report::numbers::exact;
use crate::solvers::Field;
use font8x8::legacy::BASIC_LEGACY;
use ndarray::{Array2, s};
use std::borrow::Cow;
use std::io;

/// The palette has the shades, of which the middle one is zero on a signed scale, and then ink and paper.
const SHADES: u8 = 63;
const INK: u8 = SHADES;
const PAPER: u8 = SHADES + 1;
/// In pixels: the plot's width, the margins for labels, and a letter.
const WIDTH: usize = 360;
const SIDE: usize = 96;
const TOP: usize = 24;
const LETTER: usize = 8;
/// The length of a film in hundredths of a second, without the pause on its last frame.
const DURATION: usize = 400;

/// A frame's palette indices, by row and column.
struct Canvas(Array2<u8>);

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Animated,
    /// A still image with each frame below the one before.
    Column,
}

pub fn png(film: &Film, layout: Layout) -> Vec<u8> {
    let times: Vec<f64> = film.frames.iter().map(|(time, _)| *time).collect();
    encode(&film.field, &times, layout, |frame| Ok(Cow::Borrowed(&film.frames[frame].1)))
        .expect("the frames have one size, and memory takes them")
}

/// The film of the field `name`. `frame` gives the field at each of the `times`, so that only one need be in memory.
pub fn encode<'a>(
    name: &str,
    times: &[f64],
    layout: Layout,
    frame: impl Fn(usize) -> io::Result<Cow<'a, Field>>,
) -> io::Result<Vec<u8>> {
    let ends = (0..times.len()).map(|n| Ok(extremes(frame(n)?.values.iter().copied())));
    let (ends, axes) = (ends.collect::<io::Result<Vec<_>>>()?, &frame(0)?.axes.clone());
    let limits = colour_limits(ends.into_iter().flatten(), axes.len() == 2 && is_signed(name));
    let ranges: Vec<[f64; 2]> = axes.iter().map(|axis| extremes(axis.points.iter().copied())).collect();
    // A map of the plane keeps its proportions.
    let height = match &ranges[..] {
        [x, y] if axes[1].name == "y" => ((WIDTH as f64 * (y[1] - y[0]) / (x[1] - x[0])) as usize).clamp(60, WIDTH),
        _ => 216,
    };
    let (mut bytes, mut column) = (Vec::new(), Vec::new());
    let rows = (height + 2 * TOP) * if layout == Layout::Column { times.len() } else { 1 };
    let mut encoder = png::Encoder::new(&mut bytes, (WIDTH + 2 * SIDE) as u32, rows as u32);
    let shades = (0..SHADES).map(|shade| colour(limits, 2.0 * f64::from(shade) / f64::from(SHADES - 1) - 1.0));
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(shades.chain([[0; 3], [255; 3]]).flatten().collect::<Vec<u8>>());
    encoder.set_filter(png::Filter::NoFilter);
    if layout == Layout::Animated {
        encoder.set_animated(times.len() as u32, 0)?;
    }
    let mut writer = encoder.write_header()?;
    for (n, (delay, time)) in delays(times).zip(times).enumerate() {
        let field = &*frame(n)?;
        let mut canvas = Canvas(Array2::from_elem((height + 2 * TOP, WIDTH + 2 * SIDE), PAPER));
        canvas.write([8, SIDE], &format!("{}, t = {}", name.replace('_', " "), short(*time, 4)));
        canvas.label_axes(ranges[0], ranges.get(1).copied().unwrap_or(limits), field, height);
        if axes.len() == 2 {
            canvas.map(field, limits, height)
        } else {
            canvas.curve(field, limits, height)
        }
        column.extend(canvas.0);
        if layout == Layout::Animated {
            writer.set_frame_delay(delay, 100)?;
        }
        if layout == Layout::Animated || n + 1 == times.len() {
            writer.write_image_data(&std::mem::take(&mut column))?;
        }
    }
    writer.finish()?;
    Ok(bytes)
}

/// How long each frame is shown, in hundredths of a second. That is proportional to the simulated time until the next
/// frame, but at least 2, since browsers lengthen a shorter delay.
fn delays(frames: &[f64]) -> impl Iterator<Item = u16> {
    let (mean, last) = ((DURATION / frames.len()).clamp(4, 50), frames.len() - 1);
    let pace = (mean * last) as f64 / (frames[last] - frames[0]);
    let between = frames.windows(2).map(move |pair| (((pair[1] - pair[0]) * pace).round() as u16).max(2));
    between.chain([(10 * mean).min(150) as u16])
}

fn short(value: f64, digits: usize) -> String {
    exact(format!("{value:.*e}", digits - 1).parse().unwrap_or(value) + 0.0)
}

fn shade(level: f64) -> u8 {
    ((level.clamp(-1.0, 1.0) + 1.0) / 2.0 * f64::from(SHADES - 1)).round() as u8
}

impl Canvas {
    /// Draws text from its top left corner. What does not fit is left out.
    fn write(&mut self, [top, left]: [usize; 2], text: &str) {
        for (place, letter) in text.chars().enumerate() {
            for (row, bits) in BASIC_LEGACY.get(letter as usize).into_iter().flatten().enumerate() {
                for column in (0..LETTER).filter(|column| bits >> column & 1 == 1) {
                    if let Some(pixel) = self.0.get_mut([top + row, left + place * LETTER + column]) {
                        *pixel = INK;
                    }
                }
            }
        }
    }

    fn label_axes(&mut self, across: [f64; 2], upright: [f64; 2], field: &Field, height: usize) {
        self.0.slice_mut(s![TOP - 1..=TOP + height, SIDE - 1..=SIDE + WIDTH]).fill(INK);
        self.0.slice_mut(s![TOP..TOP + height, SIDE..SIDE + WIDTH]).fill(PAPER);
        let name = |d: usize| field.axes.get(d).map_or(String::new(), |axis| axis.name.clone());
        for (half, text) in [short(across[0], 3), name(0), short(across[1], 3)].iter().enumerate() {
            let left = SIDE + half * WIDTH.saturating_sub(text.len() * LETTER) / 2;
            self.write([TOP + height + 6, left], text);
        }
        for (half, text) in [short(upright[1], 3), name(1), short(upright[0], 3)].iter().enumerate() {
            self.write([TOP + half * (height - LETTER) / 2, (SIDE - 6).saturating_sub(text.len() * LETTER)], text);
        }
    }

    fn map(&mut self, field: &Field, limits: [f64; 2], height: usize) {
        for (row, levels) in Map::new(field, limits, [WIDTH, height]).rows.iter().enumerate() {
            let mut line = self.0.slice_mut(s![TOP + row, SIDE..]);
            line.iter_mut().zip(levels).for_each(|(pixel, &level)| *pixel = shade(f64::from(level) / LEVELS));
            line.slice_mut(s![WIDTH + 6..WIDTH + 16]).fill(shade(1.0 - 2.0 * row as f64 / (height - 1) as f64));
        }
        self.write([TOP, SIDE + WIDTH + 20], &short(limits[1], 3));
        self.write([TOP + height - LETTER, SIDE + WIDTH + 20], &short(limits[0], 3));
    }

    fn curve(&mut self, field: &Field, [low, high]: [f64; 2], height: usize) {
        let x = &field.axes[0].points;
        let place = |(&at, &value): (&f64, &f64)| {
            let down = if high > low { (high - value) / (high - low) } else { 0.5 };
            [down * (height - 2) as f64, (at - x[0]) / (x[x.len() - 1] - x[0]) * (WIDTH - 2) as f64]
        };
        for pair in x.iter().zip(&field.values).map(place).collect::<Vec<_>>().windows(2) {
            let steps = (pair[1][0] - pair[0][0]).abs().max(pair[1][1] - pair[0][1]) as usize + 1;
            for along in (0..=steps).map(|step| step as f64 / steps as f64) {
                let [row, column] = [0, 1].map(|d| (pair[0][d] + along * (pair[1][d] - pair[0][d])) as usize);
                self.0.slice_mut(s![TOP + row..TOP + row + 2, SIDE + column..SIDE + column + 2]).fill(SHADES / 4);
            }
        }
    }
}

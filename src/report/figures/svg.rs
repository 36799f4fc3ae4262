//! The elements of an SVG image. Whatever a label holds stays text.

use crate::report::text_table::one_line;

/// A place in pixels, from the left and from the top.
pub type Pixel = [f64; 2];

/// The size of ordinary text in pixels.
pub const FONT: f64 = 13.0;

/// Which part of a text lies at its place.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// The middle of a text that runs upwards.
    Upright,
}

#[derive(Default)]
pub struct Svg {
    elements: String,
    /// How far down the drawing reaches.
    pub height: f64,
}

impl Svg {
    pub fn add(&mut self, element: &str) {
        self.elements.extend([element, "\n"]);
    }

    /// Draws a line through each list of pixels. `style` holds the attributes of the stroke.
    pub fn lines<Line: AsRef<[Pixel]>>(&mut self, lines: impl IntoIterator<Item = Line>, style: &str) {
        let line = |line: Line| {
            let pixels: Vec<String> = line.as_ref().iter().map(|[x, y]| format!("{x:.1} {y:.1}")).collect();
            (!pixels.is_empty()).then(|| format!("M{}", pixels.join(" ")))
        };
        let path: String = lines.into_iter().filter_map(line).collect();
        self.add(&format!("<path d=\"{path}\" fill=\"none\" {style}/>"));
    }

    /// Writes a text on the baseline through `at`, and smaller than usual if it is wider than `room`. In the text,
    /// `_{x}` is a subscript and `^{x}` a superscript.
    pub fn text(&mut self, at: Pixel, anchor: Anchor, room: f64, text: &str) {
        let (text, [x, y]) = (one_line(text), at);
        let size = FONT * (room / width(&text)).clamp(0.6, 1.0);
        let placed = match anchor {
            Anchor::Start => String::new(),
            Anchor::Middle => " text-anchor=\"middle\"".to_owned(),
            Anchor::End => " text-anchor=\"end\"".to_owned(),
            Anchor::Upright => format!(" text-anchor=\"middle\" transform=\"rotate(-90 {x:.1} {y:.1})\""),
        };
        let (mut spans, mut level) = (String::new(), 0);
        for (shift, run) in runs(&text) {
            let run = quick_xml::escape::escape(run);
            spans += &match (shift, shift - std::mem::replace(&mut level, shift)) {
                (0, 0) => run.into_owned(),
                (0, dy) => format!("<tspan dy=\"{dy}\">{run}</tspan>"),
                (_, dy) => format!("<tspan dy=\"{dy}\" font-size=\"{:.1}\">{run}</tspan>", 0.77 * size),
            };
        }
        self.add(&format!("<text x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"{size:.1}\"{placed}>{spans}</text>"));
    }

    /// Adds another drawing, with its top left corner at a pixel.
    pub fn place(&mut self, [x, y]: Pixel, part: &Self) {
        self.add(&format!("<g transform=\"translate({x:.0} {y:.0})\">\n{}</g>", part.elements));
        self.height = self.height.max(y + part.height);
    }

    /// The whole file, on a white ground.
    pub fn image(&self, width: f64) -> String {
        let (height, elements) = (self.height.ceil().max(1.0), &self.elements);
        format!(
            "<svg width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             xmlns=\"http://www.w3.org/2000/svg\" font-family=\"Helvetica, Arial, sans-serif\" \
             stroke-linejoin=\"round\">\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{elements}</svg>\n"
        )
    }
}

/// The parts of a text, each with the pixels by which it is lowered.
fn runs(mut text: &str) -> Vec<(i32, &str)> {
    let mut runs = Vec::new();
    while let Some((at, shift)) =
        [("_{", 3), ("^{", -5)].into_iter().filter_map(|(mark, shift)| Some((text.find(mark)?, shift))).min()
        && let Some((script, rest)) = text[at + 2..].split_once('}')
    {
        runs.extend([(0, &text[..at]), (shift, script)]);
        text = rest;
    }
    runs.into_iter().chain([(0, text)]).filter(|(_, run)| !run.is_empty()).collect()
}

/// About how many pixels a text takes in a wide font.
pub fn width(text: &str) -> f64 {
    0.56 * FONT * runs(text).iter().map(|(_, run)| run.chars().count()).sum::<usize>() as f64
}

#[cfg(test)]
#[test]
fn only_braces_make_a_subscript_or_a_superscript() {
    assert_eq!(runs("q_{x} / 10^{−3}"), [(0, "q"), (3, "x"), (0, " / 10"), (-5, "−3")]);
    assert_eq!(runs("error_l2^2 _{open"), [(0, "error_l2^2 _{open")]);
}

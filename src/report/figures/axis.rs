//! An axis: its range, its ticks and their labels.

/// A logarithmic axis is drawn as a linear axis of exponents.
#[derive(Clone, Copy, PartialEq)]
pub enum Spacing {
    Linear,
    /// Linear, with ticks only at whole numbers.
    Whole,
    Logarithmic,
}

#[derive(Clone)]
pub struct Axis {
    pub range: [f64; 2],
    /// Each tick's place and label. A minor tick has an empty label.
    pub ticks: Vec<(f64, String)>,
    /// The quantity, with the offset and the power of ten that were taken out of the ticks' labels.
    pub label: String,
}

impl Axis {
    /// `margin` is the share of the range that is added at each end, and `most` limits the number of labels.
    pub fn new(name: &str, [low, high]: [f64; 2], margin: f64, spacing: Spacing, most: f64) -> Self {
        let range = match high - low {
            span if !span.is_finite() => [0.0, 1.0],
            span if span <= 1e-6 * high.abs().max(low.abs()) => {
                let half = if low == 0.0 || spacing == Spacing::Logarithmic { 1.0 } else { 0.05 * low.abs() };
                [low - half, high + half]
            }
            span => [low - margin * span, high + margin * span],
        };
        let (ticks, label) = match spacing {
            Spacing::Linear => linear(name, range, 0.0, most),
            Spacing::Whole => linear(name, range, 1.0, most),
            // Within a factor of three there may be no two round powers to label.
            Spacing::Logarithmic if range[1] - range[0] < 0.5 => {
                let (ticks, label) = linear(name, range.map(libm::exp10), 0.0, most);
                (ticks.into_iter().map(|(at, text)| (libm::log10(at), text)).collect(), label)
            }
            Spacing::Logarithmic => (logarithmic(range, most), name.to_owned()),
        };
        Self { range, ticks, label }
    }

    /// How far along the axis a value lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        (value - self.range[0]) / (self.range[1] - self.range[0])
    }
}

/// A number's text with a true minus sign.
pub fn signed(number: impl ToString) -> String {
    number.to_string().replace('-', "−")
}

/// The exponent of the largest power of ten that is at most `value`.
pub fn decade(value: f64) -> i32 {
    (libm::log10(value) + 1e-9).floor() as i32
}

fn linear(name: &str, [low, high]: [f64; 2], least_step: f64, most: f64) -> (Vec<(f64, String)>, String) {
    let rough = ((high - low) / most).max(least_step);
    let unit = libm::exp10(decade(rough).into());
    let step = unit * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * unit >= rough).unwrap_or(10.0);
    let [first, last] = [(low / step - 1e-6).ceil(), (high / step + 1e-6).floor()].map(|count| count as i64);
    if last <= first && rough > least_step && most < 20.0 {
        return linear(name, [low, high], least_step, most + 1.0);
    }
    // Ticks that agree in their first four digits are counted from the roundest of them.
    let roundest = (first..=last).min_by_key(|count| (count % 100 != 0, count % 10 != 0, count % 5 != 0));
    let origin = roundest.filter(|count| count.abs() > 5000).unwrap_or(0);
    let largest = decade(step * (first - origin).abs().max((last - origin).abs()).max(1) as f64);
    let power = if (-2..4).contains(&largest) { 0 } else { largest };
    let decimals = (power - decade(step)).max(0) as usize;
    let shown = |count: i64| (count - origin) as f64 * step / libm::exp10(power.into());
    let ticks = (first..=last).map(|count| (count as f64 * step, signed(format!("{:.decimals$}", shown(count)))));
    let name = match origin as f64 * step {
        0.0 => name.to_owned(),
        offset => format!("({name} {} {})", if offset > 0.0 { '−' } else { '+' }, offset.abs() as f32),
    };
    (ticks.collect(), if power == 0 { name } else { format!("{name} / 10^{{{}}}", signed(power)) })
}

fn logarithmic([low, high]: [f64; 2], most: f64) -> Vec<(f64, String)> {
    let stride = ((high - low) / most).ceil().max(1.0) as i32;
    let all = (low.floor() as i32..=high.ceil() as i32).flat_map(|power| (1..10).map(move |digit| (digit, power)));
    let place = |(digit, power): (i32, i32)| f64::from(power) + libm::log10(digit.into());
    let inside: Vec<_> = all.filter(|&tick| (low..=high).contains(&place(tick))).collect();
    let are_enough = |digits: &&[i32]| inside.iter().filter(|(digit, _)| digits.contains(digit)).count() > 1;
    let labelled = [&[1][..], &[1, 2, 5]].into_iter().find(are_enough).unwrap_or(&[1, 2, 3, 4, 6]);
    // Between the powers of ten, moderate numbers are easier to read as they are.
    let is_plain = labelled.len() > 1 && low > -3.0 && high < 4.0;
    let tick = |&(digit, power): &(i32, i32)| {
        let label = match digit {
            _ if !labelled.contains(&digit) || power % stride != 0 => String::new(),
            _ if is_plain => (libm::exp10(place((digit, power))) as f32).to_string(),
            1 => format!("10^{{{}}}", signed(power)),
            _ => format!("{digit}×10^{{{}}}", signed(power)),
        };
        (place((digit, power)), label)
    };
    inside.iter().filter(|(digit, _)| stride == 1 || *digit == 1).map(tick).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(range: [f64; 2], spacing: Spacing) -> String {
        let axis = Axis::new("y", range, 0.0, spacing, 6.0);
        let labels: Vec<_> = axis.ticks.into_iter().map(|(_, label)| label).filter(|label| !label.is_empty()).collect();
        format!("{}: {}", axis.label, labels.join(" "))
    }

    #[test]
    fn the_ticks_of_an_axis_have_one_style() {
        assert_eq!(labels([-0.1, 0.1], Spacing::Linear), "y: −0.10 −0.05 0.00 0.05 0.10");
        assert_eq!(labels([0.0, 1.1e-3], Spacing::Linear), "y / 10^{−3}: 0.0 0.2 0.4 0.6 0.8 1.0");
        assert_eq!(labels([0.99998, 1.00002], Spacing::Linear), "(y − 1) / 10^{−5}: −2 −1 0 1 2");
        assert_eq!(labels([-1.5, -0.5], Spacing::Logarithmic), "y: 0.05 0.1 0.2");
        assert_eq!(labels([3.0, 5.0], Spacing::Whole), "y: 3 4 5");
        assert_eq!(labels([-4.2, -1.9], Spacing::Logarithmic), "y: 10^{−4} 10^{−3} 10^{−2}");
    }

    #[test]
    fn ticks_lie_within_their_axis_whatever_its_size() {
        for size in [1e-30, 1e-16, 1e-12, 1.0, 1e12] {
            for [low, high] in [[0.0, 8.9], [-4.4, 2.2], [1.0, 7.0], [3.0, 3.0]] {
                let axis = Axis::new("", [low * size, high * size], 0.05, Spacing::Linear, 6.0);
                let is_inside = |(at, _): &(f64, String)| (-1e-6..1.000001).contains(&axis.share(*at));
                assert!(axis.ticks.len() > 1 && axis.ticks.iter().all(is_inside), "{size}: {:?}", axis.ticks);
            }
        }
    }
}

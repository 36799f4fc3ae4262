//! Seeded families of cases with known answers, and how well the warnings tell their good runs from their bad ones.

use phasecheck::internals::{self, Case, Run, Solution, with_threads};
use std::collections::BTreeMap;
use std::rc::Rc;
use toml::{Table, Value};

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mix = |z: u64, (shift, factor): (u32, u64)| (z ^ (z >> shift)).wrapping_mul(factor);
        let z = [(30, 0xbf58_476d_1ce4_e5b9), (27, 0x94d0_49bb_1331_11eb), (31, 1)].into_iter().fold(self.0, mix);
        low + (high - low) * (z >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// Evenly in the logarithm.
    pub fn scale(&mut self, low: f64, high: f64) -> f64 {
        self.between(low.ln(), high.ln()).exp()
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.between(0.0, choices.len() as f64) as usize]
    }
}

/// The relative L1 error of a solution.
pub type Judge = Rc<dyn Fn(&Solution) -> f64>;

pub struct Trial {
    pub case: Table,
    pub judge: Judge,
}

pub fn table(parts: &[&str]) -> Table {
    let mut table = Table::new();
    for line in parts.iter().flat_map(|part| part.lines()) {
        internals::merge(&mut table, "", &line.parse().expect(line)).unwrap();
    }
    table
}

/// A case of the project, with changes.
pub fn read(path: &str, changes: &str) -> Table {
    let mut case = std::fs::read_to_string(crate::common::project(&format!("{path}.toml"))).unwrap().parse().unwrap();
    internals::merge(&mut case, "", &table(&[changes])).unwrap();
    case
}

pub fn input(name: &str, changes: &str) -> Table {
    read(&format!("tests/inputs/cases/{name}"), changes)
}

/// What the errors of a gas are measured against: its own state, or five times the amplitude of a weak flow.
pub fn unit(amplitude: f64) -> f64 {
    (5.0 * amplitude).min(1.0)
}

/// `None` if the case is refused or diverges, which is not silent.
pub fn run(case: &Table) -> Option<Solution> {
    let case = Case::from_table(case).unwrap();
    with_threads(1, || internals::plan(&case).and_then(|_| internals::solve(&case, Run::default()))).unwrap().ok()
}

/// The L1 distance of a field from `truth`, and the L1 norm of that.
pub fn distance(solution: &Solution, name: &str, truth: impl Fn(&[f64]) -> f64) -> (f64, f64) {
    let field = solution.field(name).unwrap();
    field.values.indexed_iter().fold((0.0, 0.0), |(distance, norm), (index, value)| {
        let point: Vec<f64> = field.axes.iter().enumerate().map(|(d, axis)| axis.points[index[d]]).collect();
        (distance + (value - truth(&point)).abs(), norm + truth(&point).abs())
    })
}

pub fn relative(solution: &Solution, name: &str, truth: impl Fn(&[f64]) -> f64) -> f64 {
    let (distance, norm) = distance(solution, name, truth);
    distance / norm
}

/// The broken line through values at `first`, `first + spacing` and so on.
pub fn curve(first: f64, spacing: f64, values: Vec<f64>) -> impl Fn(&[f64]) -> f64 {
    move |x| {
        let place = (x[0] - first) / spacing;
        let i = (place.max(0.0) as usize).min(values.len() - 2);
        values[i] + (place - i as f64) * (values[i + 1] - values[i])
    }
}

/// Does as the warnings say, by a factor of two. Returns whether they named a resolution.
pub fn follow(case: &mut Table, warnings: &[String]) -> bool {
    let (all, before) = (warnings.join("\n"), case.clone());
    let mut whole = Value::Table(std::mem::take(case));
    let names = |key: &str| all.contains(&format!("`{key}`"));
    for (key, factor) in [
        ("method.cells", 2.0),
        ("method.dt", 0.5),
        ("method.order", 2.0),
        ("method.velocities", 2.0),
        ("method.range", 2.0),
        ("method.momentum.points", 2.0),
        ("method.momentum.elements", 2.0),
        ("method.momentum.y_max", 2.0),
        ("problem.k", 2.0),
        ("problem.x", 2.0),
    ] {
        if names(key) {
            key.split('.').try_fold(&mut whole, |value, name| value.get_mut(name)).into_iter().for_each(|value| {
                stretch(value, factor);
            });
        }
    }
    if names("method.closure") {
        whole["method"]["closure"] = "hyperbolic".into();
    }
    *case = whole.as_table().unwrap().clone();
    *case != before
}

fn stretch(value: &mut Value, factor: f64) {
    match value {
        Value::Integer(size) if factor < 1.0 => *value = Value::Float(*size as f64 * factor),
        Value::Integer(count) => *count = (*count as f64 * factor) as i64,
        Value::Float(size) => *size *= factor,
        Value::Array(entries) => match &mut entries[..] {
            [Value::Float(low), Value::Float(high)] => {
                let more = (factor - 1.0) * (*high - *low) / 2.0;
                (*low, *high) = (*low - more, *high + more);
            }
            entries => entries.iter_mut().for_each(|entry| stretch(entry, factor)),
        },
        _ => {}
    }
}

/// The runs that follow the advice, up to three times: an error that has saturated does not fall at once. They end
/// early where a run would be too long for a test.
fn refined(mut case: Table, solution: Solution) -> impl Iterator<Item = Option<Solution>> {
    let mut warnings = solution.warning_texts();
    (0..3).map_while(move |_| {
        let named = follow(&mut case, &warnings);
        let long = internals::plan(&Case::from_table(&case).unwrap()).is_ok_and(|plan| plan.seconds > 0.3);
        let after = (!long).then(|| named.then(|| run(&case)).flatten())?;
        warnings = after.as_ref().map_or_else(Vec::new, |after| after.warning_texts().clone());
        Some(after)
    })
}

/// At least 95% of the runs that err by more than 5% warn, at most 5% of those below 0.5% do, and the advice helps.
/// Each factor that leads in five runs is fitted again.
pub fn check(family: fn(&mut Random) -> Vec<Trial>) {
    let seed = std::env::var("PHASECHECK_SEED").map_or(1, |seed| seed.parse().unwrap());
    let trials = family(&mut Random(seed));
    let [mut bad, mut good, mut advised, mut at_once] = [[0; 2]; 4];
    let count = |tally: &mut [usize; 2], yes: bool| *tally = [tally[0] + usize::from(yes), tally[1] + 1];
    let mut refits = BTreeMap::<_, Vec<f64>>::new();
    for Trial { case, judge } in &trials {
        let Some(solution) = run(case) else { continue };
        let (error, warned) = (judge(&solution), !solution.warnings.is_empty());
        if (error < 0.005 && warned) || (error > 0.05 && !warned) {
            println!("misjudged, with the error {error:.4}: {}", serde_json::to_string(case).unwrap());
        }
        // A run tells of a factor if that factor's estimate is the largest, and has not saturated.
        let leading = solution.warnings.iter().map(|warning| warning.estimate).reduce(|a, b| a.max(b));
        if let Some((factor, estimate)) =
            leading.and_then(|own| Some((own.factor?, own.error))).filter(|own| own.1 < 0.3)
        {
            refits.entry(factor).or_default().push(factor.value() * error / estimate);
        }
        if error < 0.005 {
            count(&mut good, warned);
        } else if error > 0.05 {
            count(&mut bad, warned);
            // A longer ring, or another potential, is another problem.
            if warned && !solution.warning_texts().iter().any(|warning| warning.contains("periodic")) {
                let outcomes =
                    refined(case.clone(), solution).map(|after| after.is_some_and(|after| judge(&after) < error));
                let mut helped = outcomes.peekable();
                if let Some(&first) = helped.peek() {
                    count(&mut at_once, first);
                    count(&mut advised, helped.any(|helped| helped));
                }
            }
        }
    }
    let report = format!(
        "{} cases; of the bad {bad:?} warn, of the good {good:?}; advice helps {advised:?}, at once {at_once:?}",
        trials.len()
    );
    println!("{report}");
    // A run warns from an estimate of 2%. To part errors of 0.5% from those of 5%, a factor may be 4 times too large and
    // 2.5 times too small.
    let mut misfits = Vec::new();
    for (factor, values) in refits.iter_mut().filter(|(_, values)| values.len() >= 5) {
        values.sort_by(f64::total_cmp);
        let refitted = values[values.len() / 2];
        println!("{factor:?} is {}; the median of {} runs gives {refitted:.2}", factor.value(), values.len());
        misfits.extend((!(0.25..=2.5).contains(&(refitted / factor.value()))).then_some(*factor));
    }
    assert!(misfits.is_empty(), "these factors no longer fit: {misfits:?}");
    assert!(bad[1] >= 50 && good[1] >= 50 && advised[1] >= 40, "too few to tell: {report}");
    assert!(20 * bad[0] >= 19 * bad[1] && 20 * good[0] <= good[1] && 20 * advised[0] >= 19 * advised[1], "{report}");
}

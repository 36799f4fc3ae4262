//! Refining what is worst in a case until its error meets a tolerance.

use super::choice::{self, Start, has_key};
use super::converge::{ErrorBudget, Estimator};
use super::leak::{LEAK, leak};
use super::probe::{Listener, Trial};
use crate::case::{self, COORDINATES, Case, Problem};
use crate::error::{Error, Result};
use crate::harness::output::progress;
use crate::numerics::field::{Axis, Field};
use crate::solvers::references::kind;
use crate::solvers::resolution::{Declared, Resolution, Times};
use crate::solvers::{self, Solution};
use crate::verify::difference::crop;
use toml::Table;

/// The longest planned time of one run on one thread: for `converge`, and for `solve`.
pub const DEFAULT_SECONDS: f64 = 3600.0;
pub const SOLVE_SECONDS: f64 = 30.0;
/// The relative L1 error to which a method is refined that the case leaves open.
pub const DEFAULT_TOLERANCE: f64 = 1e-3;
/// The rounds that fail to lower the error by a tenth may outnumber the others by so many.
const PATIENCE: usize = 4;
/// Below this, a share is taken to fall at its resolution's order.
const ASYMPTOTIC: f64 = 0.03;

#[derive(Debug, Clone, Copy)]
pub struct Request<'a> {
    pub field: Option<&'a str>,
    pub tolerance: Option<f64>,
    pub seconds: f64,
    /// Whether the keys that the case gives stay as they are, as for `solve`. `converge` refines those too.
    pub keeps_keys: bool,
}

pub struct Refined {
    pub estimate: ErrorBudget,
    /// The final case, and the keys in which it differs from the first.
    pub table: Table,
    pub changes: Table,
    /// Why the tolerance is not met.
    pub shortfall: Option<String>,
    /// What was asked for and has not been shown, in words.
    pub failures: Vec<String>,
}

/// Estimates a case's error, and refines it to the tolerance if there is one. A method that the case leaves open is
/// chosen first.
pub fn converge(table: &Table, request: Request, listener: Listener) -> Result<Refined> {
    if request.tolerance.is_some_and(|tolerance| !(tolerance > 0.0 && tolerance.is_finite())) {
        return Err(Error::input("the tolerance must be positive and finite"));
    }
    let is_open = choice::is_open(table);
    let mut failure = Error::input("no method suits this problem");
    for mut start in choice::starts(table)? {
        // Earlier output times, and a map of the Wigner function, cost much and are needed of the last run only.
        let output = is_open.then(|| start.table.remove("output")).flatten();
        match refine(table, start, request, listener) {
            Ok(Some(refined)) => {
                let mut refined = if is_open { finish(refined, output, table, listener)? } else { refined };
                if request.keeps_keys && refined.changes.contains_key(Resolution::PositionBox.key()) {
                    keep_within(&mut refined.estimate.solution, &choice::problem_case(table)?.problem)?;
                }
                return Ok(refined);
            }
            Ok(None) => {}
            Err(error @ Error::Diverged { .. }) => failure = error,
            Err(error) => return Err(error),
        }
    }
    Err(failure)
}

/// Refines from one start. The result is `None` if that method turns out to solve another problem.
fn refine(given: &Table, start: Start, request: Request, listener: Listener) -> Result<Option<Refined>> {
    let (is_open, Start { mut table, is_reference }) = (choice::is_open(given), start);
    let (first, tolerance) =
        (Trial::new(Case::from_table(&table)?)?, request.tolerance.or(is_open.then_some(DEFAULT_TOLERANCE)));
    if is_open && first.plan.seconds > request.seconds {
        let cost = format!("would take {}; `--seconds` allows more", progress::wait(first.plan.seconds));
        return Err(Error::Inconclusive { cause: format!("even the coarsest run that suits this problem {cost}") });
    } else if is_reference && leak(first.case.clone())? > LEAK {
        return Ok(None);
    }
    let is_kept = |key: &str| {
        (request.keeps_keys || request.tolerance.is_none()) && key.starts_with("method.") && has_key(given, key)
    };
    let mut estimator = Estimator::new(&first.case, request.field, listener, is_reference, tolerance);
    let (mut estimate, mut shortfall) = (estimator.estimate(first.case.clone())?, None);
    let mut idle = 0;
    while let Some(tolerance) = tolerance.filter(|&tolerance| estimate.bound > tolerance || estimate.doubt.is_some()) {
        let (kept, free): (Vec<_>, Vec<_>) =
            estimate.shares.iter().cloned().partition(|(own, _)| is_kept(own.resolution.key()));
        let [kept_share, free_share] = [&kept, &free].map(|shares| shares.iter().map(|(_, share)| share).sum::<f64>());
        let is_done = idle >= PATIENCE || free_share <= (tolerance / 2.0).max(kept_share / 20.0);
        if let Some((worst, _)) = kept.first().filter(|_| is_done && free_share <= kept_share) {
            let cause = format!("the error is due to `{}`, which the case gives", worst.resolution.key());
            // Keys that were given with no tolerance are what the user has asked for.
            match request.tolerance {
                Some(_) => shortfall = Some(cause),
                None => estimate.warnings.push(format!("the error is not shown to be below {tolerance:e}: {cause}")),
            }
            break;
        }
        let before = estimate.error;
        let next = match idle < PATIENCE {
            true => step(&estimate, &free, tolerance, request.seconds),
            false => Err("refining no longer lowers the error".to_owned()),
        };
        let mut solve = |case: Case| {
            let (mut finer, mut keys) = (table.clone(), changes(&estimate.case, &case)?);
            keys.retain(|key, _| !is_kept(key));
            keys.iter().try_for_each(|(key, value)| case::set(&mut finer, key, value.clone()))?;
            let keys: Vec<String> = keys.iter().map(|(key, value)| format!("{key} = {value}")).collect();
            estimator.say(&format!("The error is {:.2e}. Going on with {}.", estimate.error, keys.join(", ")));
            estimator.estimate(Case::from_table(&finer)?).map(|estimate| (estimate, finer))
        };
        match next.and_then(|case| solve(case).map_err(|error| error.to_string())) {
            Ok(finer) => (estimate, table) = finer,
            Err(cause) => {
                shortfall = Some(cause);
                break;
            }
        }
        idle = if estimate.error < 0.9 * before { idle.saturating_sub(1) } else { idle + 1 };
    }
    estimate
        .solution
        .numbers
        .extend((request.keeps_keys && estimate.doubt.is_none()).then(|| ("error".to_owned(), estimate.error)));
    let doubt = estimate.doubt.iter().filter(|_| !request.keeps_keys || shortfall.is_some());
    let unmet = shortfall.iter().map(|cause| format!("the tolerance cannot be met on this machine: {cause}"));
    let failures = doubt.map(|cause| format!("phasecheck cannot tell the error: {cause}")).chain(unmet).collect();
    Ok(Some(Refined { changes: changes(&first.case, &estimate.case)?, estimate, table, shortfall, failures }))
}

/// Gives a chosen case its output times and its map again.
fn finish(mut refined: Refined, output: Option<toml::Value>, given: &Table, listener: Listener) -> Result<Refined> {
    let Refined { estimate, table, .. } = &mut refined;
    table.extend(output.map(|output| ("output".to_owned(), output)));
    let mut mapped = Case::from_table(table)?;
    let has_map = !has_key(given, "method.wavenumbers") && kind::ask_for_map(&mut mapped);
    if has_map {
        changes(&estimate.case, &mapped)?.into_iter().try_for_each(|(key, value)| case::set(table, &key, value))?;
    }
    if has_map || mapped.output_times().len() > 1 {
        let error = estimate.solution.numbers.shift_remove_entry("error");
        estimate.solution = Trial::new(mapped)?.solve_to_keep(listener)?;
        estimate.solution.numbers.extend(error);
    }
    Ok(refined)
}

/// Drops the fields outside a problem's own box. A wider box only keeps its ends away, and the error is not known there.
fn keep_within(solution: &mut Solution, problem: &Problem) -> Result<()> {
    let window = |axis: &Axis| {
        let span = COORDINATES.iter().zip(&problem.x).find(|(name, _)| axis.name.starts_with(**name));
        span.map_or([f64::NEG_INFINITY, f64::INFINITY], |(_, span)| [span.low, span.high])
    };
    for snapshot in std::mem::take(&mut solution.snapshots).iter() {
        let mut snapshot = snapshot?.into_owned();
        for field in snapshot.fields.values_mut() {
            if let Some(Field { axes, values }) = crop(field, &Vec::from_iter(field.axes.iter().map(window))) {
                *field = Field { axes, values: values.as_standard_layout().into_owned() };
            }
        }
        solution.snapshots.push(snapshot)?;
    }
    Ok(())
}

/// The next case, or why there is none. Of the `shares` that may be refined, all near the largest are refined at once,
/// and all that there are if none explains the error.
fn step(
    estimate: &ErrorBudget,
    shares: &[(Declared, f64)],
    tolerance: f64,
    seconds: f64,
) -> std::result::Result<Case, String> {
    let Some((worst, largest)) = shares.first() else {
        return Err("the method has nothing to refine".to_owned());
    };
    let is_worst = |own: &Declared, share: f64| {
        let is_grid = matches!(own.resolution, Resolution::Cells | Resolution::Spacing | Resolution::Step);
        let is_suspect = estimate.doubt.is_some() && is_grid;
        share >= 0.7 * largest
            || *largest < estimate.error / 10.0 && shares.len() == estimate.shares.len()
            || is_suspect
    };
    let refine = |by: &dyn Fn(&Declared, f64) -> f64| {
        let refine = |case: Case, (own, share): &(Declared, f64)| match by(own, *share) {
            0.0 => Ok(case),
            by => solvers::refine(&case, own.resolution, Times(by)),
        };
        let trial = shares.iter().try_fold(estimate.case.clone(), refine).and_then(Trial::new);
        match trial.map_err(|error| error.to_string())? {
            trial if trial.plan.seconds > seconds => {
                Err(format!("a run would take {}; `--seconds` allows more", progress::wait(trial.plan.seconds)))
            }
            trial => Ok(trial.case),
        }
    };
    // There is no use in setting out for a case that is beyond reach even at an order higher by a half.
    let at_least = |own: &Declared, share: f64| match own.resolution == worst.resolution && share < ASYMPTOTIC {
        true => ((share / tolerance).log2() / (own.order + 0.5)).floor().max(0.0),
        false => 0.0,
    };
    refine(&at_least).map_err(|cause| format!("at the `{}` that it needs, {cause}", worst.resolution.key()))?;
    refine(&|own, share| f64::from(is_worst(own, share)))
}

/// The resolutions of `to` that differ from those of `from`, by their dotted keys.
fn changes(from: &Case, to: &Case) -> Result<Table> {
    let settings = |case| {
        let setting = |own: Declared| Some((own.resolution.key().to_owned(), own.value?));
        solvers::resolutions(case).map(|all| all.into_iter().filter_map(setting).collect::<Table>())
    };
    let (before, mut after) = (settings(from)?, settings(to)?);
    after.retain(|key, value| before.get(key) != Some(value));
    Ok(after)
}

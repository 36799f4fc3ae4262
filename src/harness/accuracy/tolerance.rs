//! Refining what is worst in a case until its error meets a tolerance.

use super::converge::{ErrorBudget, Estimator};
use super::probe::{Listener, Trial};
use crate::error::{Error, Result};
use crate::harness::output::progress;
use crate::problem::{self, Case};
use crate::solvers;
use crate::solvers::resolution::{Declared, Times};

/// The longest planned time of one run on one thread.
pub const DEFAULT_SECONDS: f64 = 3600.0;
/// Rounds in a row that may fail to lower the error by a tenth.
const PATIENCE: usize = 4;
/// Below this, a share is taken to fall at its resolution's order.
const ASYMPTOTIC: f64 = 0.03;

#[derive(Debug, Clone, Copy)]
pub struct Request<'a> {
    pub field: Option<&'a str>,
    pub tolerance: Option<f64>,
    pub seconds: f64,
}

pub struct Refined {
    pub estimate: ErrorBudget,
    /// The final case, and the keys in which it differs from the first.
    pub table: toml::Table,
    pub changes: toml::Table,
    /// Why the tolerance is not met.
    pub shortfall: Option<String>,
}

pub fn converge(table: &toml::Table, request: Request, listener: Listener) -> Result<Refined> {
    if request.tolerance.is_some_and(|tolerance| !(tolerance > 0.0 && tolerance.is_finite())) {
        return Err(Error::input("the tolerance must be positive and finite"));
    }
    let first = Case::from_table(table)?;
    let mut estimator = Estimator::new(&first, request.field, listener);
    let (mut estimate, mut shortfall) = (estimator.estimate(first.clone())?, None);
    let (mut least, mut idle) = (estimate.error, 0);
    while let Some(tolerance) = request.tolerance.filter(|&tolerance| estimate.bound > tolerance) {
        let next = if idle < PATIENCE {
            step(&estimate, tolerance, request.seconds)
        } else {
            Err("refining no longer lowers the error".to_owned())
        };
        let solved = next.and_then(|case| {
            let keys = changes(&estimate.case, &case).map_err(|error| error.to_string())?;
            let keys: Vec<String> = keys.iter().map(|(key, value)| format!("{key} = {value}")).collect();
            estimator.say(&format!("The error is {:.2e}. Going on with {}.", estimate.error, keys.join(", ")));
            estimator.estimate(case).map_err(|error| error.to_string())
        });
        match solved {
            Ok(finer) => estimate = finer,
            Err(cause) => {
                shortfall = Some(cause);
                break;
            }
        }
        (least, idle) = if estimate.error < 0.9 * least { (estimate.error, 0) } else { (least, idle + 1) };
    }
    let (mut table, changes) = (table.clone(), changes(&first, &estimate.case)?);
    changes.iter().try_for_each(|(key, value)| problem::set(&mut table, key, value.clone()))?;
    Ok(Refined { estimate, table, changes, shortfall })
}

/// The next case, or why there is none. All shares near the largest are refined at once, and all that there are if
/// none explains the error.
fn step(estimate: &ErrorBudget, tolerance: f64, seconds: f64) -> std::result::Result<Case, String> {
    let Some(&(_, largest)) = estimate.shares.first() else {
        return Err("the method has nothing to refine".to_owned());
    };
    let is_worst = |share: f64| share >= 0.7 * largest || largest < estimate.error / 10.0;
    let refine = |by: &dyn Fn(&Declared, f64) -> f64| {
        let refine = |case: Case, (own, share): &(Declared, f64)| match by(own, *share) {
            0.0 => Ok(case),
            by => solvers::refine(&case, own.resolution, Times(by)),
        };
        let trial = estimate.shares.iter().try_fold(estimate.case.clone(), refine).and_then(Trial::new);
        match trial.map_err(|error| error.to_string())? {
            trial if trial.plan.seconds > seconds => {
                Err(format!("a run would take {}", progress::wait(trial.plan.seconds)))
            }
            trial => Ok(trial.case),
        }
    };
    // There is no use in setting out for a case that is beyond reach even at an order higher by a half.
    let (worst, _) = &estimate.shares[0];
    let at_least = |own: &Declared, share: f64| match own.resolution == worst.resolution && share < ASYMPTOTIC {
        true => ((share / tolerance).log2() / (own.order + 0.5)).floor().max(0.0),
        false => 0.0,
    };
    refine(&at_least).map_err(|cause| format!("at the `{}` that it needs, {cause}", worst.resolution.key()))?;
    refine(&|_, share| f64::from(is_worst(share)))
}

/// The resolutions of `to` that differ from those of `from`, by their dotted keys.
fn changes(from: &Case, to: &Case) -> Result<toml::Table> {
    let settings = |case| {
        let setting = |own: Declared| Some((own.resolution.key().to_owned(), own.value?));
        solvers::resolutions(case).map(|all| all.into_iter().filter_map(setting).collect::<toml::Table>())
    };
    let (before, mut after) = (settings(from)?, settings(to)?);
    after.retain(|key, value| before.get(key) != Some(value));
    Ok(after)
}

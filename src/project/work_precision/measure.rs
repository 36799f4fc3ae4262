//! Error against cost for each integrator on one case, and each one's largest stable step.

use super::family::{Family, growth, perturbed};
use super::record::{Comparison, IntegratorCurve, TimedRun};
use crate::case::method::characteristics::Integrator;
use crate::case::method::gas::RungeKutta;
use crate::case::settings::merge;
use crate::case::{Case, Method};
use crate::error::{Error, Result};
use crate::harness::machine::{memory, processors};
use crate::harness::running::job::Job;
use crate::solvers::characteristics::{self, Stability, TOLERATED_GROWTH};
use crate::solvers::references::kind;
use crate::solvers::references::kind::ReferenceKind;
use crate::solvers::resolution::{Resolution, Times};
use crate::solvers::{self, Run, Solution};
use toml::Table;

/// The number of bisections that locate the stability limit.
const BISECTIONS: usize = 4;
/// A run shorter than this is repeated, and its least time counts.
const SHORT_SECONDS: f64 = 0.05;

/// One case, and what its runs are judged against.
pub struct WorkPrecision {
    table: Table,
    end: f64,
    family: Family,
    /// The longest that one run may take.
    budget: f64,
}

/// A solved reference, and the error and the growth of a perturbation above which a run counts as unstable.
struct Baseline {
    reference: Solution,
    blow_up: f64,
    growth: f64,
}

impl WorkPrecision {
    pub fn new(table: &Table, budget: f64) -> Result<Self> {
        let mut table = table.clone();
        table.remove("output");
        let Job { case: Case { method, problem, .. }, plan, .. } = Job::new(&table)?;
        memory::check(plan.bytes)?;
        match (method, problem.end()) {
            (_, 0.0) => Err(Error::key("problem.end_time", "must be a positive time to compare integrators")),
            (Method::Moments(_), end) => Ok(Self { table, end, family: Family::Gas, budget }),
            (Method::Characteristics(_), end) => Ok(Self { table, end, family: Family::Wigner, budget }),
            _ => {
                Err(Error::key("method.solver", "only \"moments\" and \"characteristics\" have integrators to compare"))
            }
        }
    }

    /// Measures every integrator. `announce` is called with each one's name before its runs.
    pub fn run(&self, name: &str, announce: &dyn Fn(&str)) -> Result<Comparison> {
        let (measure, reference) = self.reference()?;
        let (mut integrators, baseline) = (Vec::new(), &self.baseline(&reference)?);
        for integrator in self.family.integrators() {
            announce(integrator);
            integrators.push(match self.job(integrator, 1.0) {
                Ok(job) => IntegratorCurve { planned_bytes: job.plan.bytes, ..self.curve(integrator, baseline)? },
                Err(error) => IntegratorCurve {
                    name: integrator.to_owned(),
                    refused: Some(error.to_string()),
                    ..IntegratorCurve::default()
                },
            });
        }
        let case = crate::case::Defaults::Present.written_out(&serde_json::json!(self.table));
        Ok(Comparison { name: name.to_owned(), case, measure, integrators })
    }

    fn table(&self, integrator: &str, refinement: f64) -> Result<Table> {
        let (key, step) = self.family.step(self.end, refinement);
        let mut table = self.table.clone();
        merge(
            &mut table,
            "",
            &Table::from_iter([("method.integrator".to_owned(), integrator.into()), (key.to_owned(), step.into())]),
        )?;
        Ok(table)
    }

    fn job(&self, integrator: &str, refinement: f64) -> Result<Job> {
        let job = Job::new(&self.table(integrator, refinement)?)?;
        memory::check(job.plan.bytes).map(|()| job)
    }

    fn reference(&self) -> Result<(String, Case)> {
        if let Family::Gas = self.family {
            let measure = "L2 error of the density against far shorter steps of SSP-RK2 on the same mesh, \
                           from which RKC differs in a closure's flux too";
            return Ok((measure.to_owned(), self.job(RungeKutta::SspRk2.name(), 512.0)?.case));
        }
        let case = Case::from_table(&self.table)?;
        let candidates = kind::candidates(&case, ReferenceKind::Independent, true).unwrap_or_default();
        let (description, case) = match candidates.into_iter().next().map(|first| (first.description, first.case)) {
            Some((description, case @ Case { method: Method::Exact(_), .. })) => (description, case),
            // The error of the whole Wigner function is sensitive to the wave function's faint tails, so the reference
            // is refined.
            Some((description, case @ Case { method: Method::Schrodinger(_), .. })) => {
                let finer = [(Resolution::Cells, 0.5), (Resolution::Step, 3.0), (Resolution::Margin, 1.0)];
                (
                    description,
                    finer.into_iter().try_fold(case, |case, (own, by)| solvers::refine(&case, own, Times(by)))?,
                )
            }
            _ => (
                "2048 steps of Strang splitting on the same mesh",
                self.job(Integrator::Strang.name(), 256.0).or_else(|_| self.job(Integrator::Lpc1.name(), 256.0))?.case,
            ),
        };
        Ok((format!("L2 error of the Wigner function against {description}, the mesh's error included"), case))
    }

    fn baseline(&self, case: &Case) -> Result<Baseline> {
        memory::check(solvers::plan(case)?.bytes)?;
        let reference = solvers::solve(case, Run { is_reference: true, ..Run::default() })?;
        // A flow may amplify a perturbation by itself, as where it moves a shock.
        let natural = match self.family {
            Family::Gas => {
                let (integrator, safe) = (RungeKutta::SspRk2.name(), 32.0);
                self.growth(integrator, safe, &solvers::solve(&self.job(integrator, safe)?.case, Run::default())?)?
            }
            Family::Wigner => 1.0,
        };
        Ok(Baseline {
            blow_up: self.family.blow_up(&reference),
            growth: TOLERATED_GROWTH * natural.max(1.0),
            reference,
        })
    }

    /// The factor by which a small perturbation grows in the gas whose unperturbed solution is `plain`.
    fn growth(&self, integrator: &str, refinement: f64, plain: &Solution) -> Result<f64> {
        let coordinates = Case::from_table(&self.table)?.problem.coordinates();
        let case = Case::from_table(&perturbed(self.table(integrator, refinement)?, coordinates)?)?;
        match solvers::solve(&case, Run::default()) {
            Ok(perturbed) => Ok(growth(plain, &perturbed).unwrap_or(f64::INFINITY)),
            Err(Error::Diverged { .. }) => Ok(f64::INFINITY),
            Err(other) => Err(other),
        }
    }

    /// Tries one step size. The inner result is the timed run if it was stable, and otherwise the step.
    fn attempt(
        &self,
        integrator: &str,
        refinement: f64,
        baseline: &Baseline,
        known: Option<Stability>,
    ) -> Result<std::result::Result<TimedRun, f64>> {
        let job = self.job(integrator, refinement)?;
        let (_, dt) = self.family.step(self.end, refinement);
        if known.is_some_and(|stability| !stability.allows(dt)) {
            return Ok(Err(dt));
        }
        let solve = |reference| {
            processors::with_threads(1, || solvers::solve(&job.case, Run { reference, ..Run::default() })).flatten()
        };
        let solution = match solve(Some(&baseline.reference)) {
            Ok(solution) => solution,
            Err(Error::Diverged { step, time, .. }) => return Ok(Err(time / step.max(1) as f64)),
            Err(other) => return Err(other),
        };
        let error = self.family.error(&solution, &baseline.reference).unwrap_or(f64::NAN);
        let (step, mut seconds) = (self.end / solution.steps as f64, solution.step_seconds);
        if error.is_nan()
            || error > baseline.blow_up
            || (known.is_none() && self.growth(integrator, refinement, &solution)? > baseline.growth)
        {
            return Ok(Err(step));
        }
        for _ in 0..if seconds < SHORT_SECONDS { 2 } else { 0 } {
            seconds = seconds.min(solve(None)?.step_seconds);
        }
        Ok(Ok(TimedRun {
            step,
            error,
            seconds,
            evaluations: solution.numbers.get("operator_evaluations").copied().unwrap_or(0.0),
        }))
    }

    /// Halves the step until the error stops falling or a run would be too long, and then finds the stability limit by
    /// bisection.
    fn curve(&self, integrator: &str, baseline: &Baseline) -> Result<IntegratorCurve> {
        let (mut curve, mut unstable) =
            (IntegratorCurve { name: integrator.to_owned(), ..IntegratorCurve::default() }, None);
        let case = self.job(integrator, 1.0)?.case;
        let known = match &case.method {
            Method::Characteristics(method) => Some(characteristics::stability(&case, method)?),
            _ => None,
        };
        for refinement in (0..self.family.most_halvings()).map(|halvings| 2f64.powi(halvings)) {
            match self.attempt(integrator, refinement, baseline, known)? {
                Ok(run) => curve.runs.push(run),
                // A few huge steps can stay bounded by luck, so what came before an unstable run does not count.
                Err(step) => (curve.unstable_step, unstable, curve.runs) = (Some(step), Some(refinement), Vec::new()),
            }
            let stalled =
                matches!(curve.runs[..], [.., a, b] if b.error > 0.9 * a.error && b.error < 0.02 * baseline.blow_up);
            let seconds = match curve.runs.last() {
                Some(last) => last.seconds,
                None => self.job(integrator, refinement)?.plan.seconds,
            };
            if stalled || seconds > self.budget / 2.0 {
                break;
            }
        }
        if let Some(mut low) = unstable.filter(|_| !curve.runs.is_empty()) {
            let (mut high, mut edge) = (2.0 * low, None);
            for _ in 0..BISECTIONS {
                let middle = (low * high).sqrt();
                match self.attempt(integrator, middle, baseline, known)? {
                    Ok(run) => (high, edge) = (middle, Some(run)),
                    Err(step) => (low, curve.unstable_step) = (middle, Some(step)),
                }
            }
            curve.runs.splice(..0, edge.filter(|edge| edge.step > curve.runs[0].step));
        }
        // The solver's limit leaves out the advection, so a run may fail within it.
        curve.stability = match known {
            Some(known) if curve.unstable_step.is_some_and(|step| known.allows(step)) => {
                curve.runs.first().map(|longest| Stability { limit: Some(longest.step), ..known })
            }
            known => known,
        };
        Ok(curve)
    }
}

//! Looks at f at the end of each segment, and writes the history, the fields and the errors.

use super::diagnostics::{Distances, Reductions, RunLog, WignerGauge};
use super::grid::PlaneLayout;
use super::integrator::{Evolving, Segment, WignerStepper};
use super::model::{ErrorOrigin, Model, OutputTime};
use super::ranks::GridAxes;
use super::setup::WignerSetup;
use crate::case::Observable;
use crate::case::method::characteristics::{Diagnostic, Outcome};
use crate::error::Result;
use crate::solvers::Warning;
use crate::solvers::wigner::{Fields, PhaseSpace, Points, map_field, named_fields, over_k};
use crate::solvers::{Field, History, Snapshot};
use ndarray::Array2;
use std::sync::Arc;

pub struct Observer<'a> {
    model: &'a dyn Model,
    setup: &'a WignerSetup<'a>,
    gauge: WignerGauge<'a>,
    reference: Option<&'a dyn PhaseSpace>,
    /// On the leading rank, the projection of the initial state, if the drift from it is wanted.
    start: Option<Array2<f64>>,
}

/// The end of a segment.
#[derive(Clone, Copy)]
pub struct Look {
    pub segment: usize,
    pub last_part: bool,
}

impl<'a> Observer<'a> {
    pub fn new(
        model: &'a dyn Model,
        parts: &[Vec<Arc<PlaneLayout>>],
        reference: Option<&'a dyn PhaseSpace>,
    ) -> Result<Self> {
        let setup = model.setup();
        let partition = &setup.domain.partition;
        let potential =
            (!setup.free && partition.communicator.leads()).then(|| model.potential_on_mesh()).transpose()?;
        let mut start = None;
        if setup.wants(Diagnostic::Drift) {
            let mut sums = Reductions::new(setup.domain.axes());
            for layout in parts.iter().flatten() {
                model.reduce(&model.initial(layout)?, None, &mut sums)?;
            }
            start = sums.join(partition).map(|sums| model.reduced(&sums));
        }
        Ok(Self { model, setup, gauge: WignerGauge::new(setup, potential, model.pure_mass()), reference, start })
    }

    /// The drift and the distance from a reference have the same names, so a run takes only one.
    fn origin(&self) -> Option<ErrorOrigin<'a>> {
        if self.setup.wants(Diagnostic::Drift) {
            Some(ErrorOrigin::Start)
        } else {
            self.reference.map(ErrorOrigin::Reference)
        }
    }

    pub fn observe(
        &self,
        look: Look,
        stepper: &mut WignerStepper,
        states: &mut [Evolving],
        log: &mut RunLog,
        history: &mut History,
    ) -> Result<Option<Snapshot>> {
        let (Self { model, setup, .. }, segments) = (self, &self.setup.schedule.segments);
        let (segment, fresh) = (&segments[look.segment], || Reductions::new(setup.domain.axes()));
        log.open.resize(segments.len(), None);
        let mut sums = log.open[look.segment].take().unwrap_or_else(fresh);

        if setup.wants(Diagnostic::OperatorMass) {
            let mut of_rate = fresh();
            stepper.with_rate(&mut states[0], |g| model.reduce(g, None, &mut of_rate))??;
            sums.operator_mass = Some(largest_size(&of_rate.density));
        }
        if setup.method.result == Outcome::Operator && look.segment + 1 == segments.len() {
            stepper.rate(&mut states[0].f);
        }
        let output = segment.output.then(|| OutputTime { time: segment.end, origin: self.origin() });
        states.iter().try_for_each(|state| model.reduce(&state.f, output, &mut sums))?;
        let asymmetry = model.asymmetry(&states[0].f, &states[states.len() - 1].f);
        sums.asymmetry = asymmetry.map(|most| most.max(sums.asymmetry.unwrap_or_default()));

        if !look.last_part {
            log.open[look.segment] = Some(sums);
        } else if let Some(sums) = sums.join(&setup.domain.partition) {
            self.record(segment, &sums, log, history);
            return Ok(segment.output.then(|| self.snapshot(segment.end, &sums)));
        }
        Ok(None)
    }

    /// The history, and what the warnings are made of.
    fn record(&self, segment: &Segment, sums: &Reductions, log: &mut RunLog, history: &mut History) {
        let axes = self.setup.domain.axes();
        let mass = axes.moment(0, &sums.projections[0], &|_| 1.0);
        let change = mass - history.series.get("mass").map_or(mass, |series| series[0]);
        let series = [
            ("mass", Some(mass)),
            ("energy", self.model.energy(sums, self.gauge.forces.as_ref().map(|forces| &forces.potential))),
            ("mass_change", Some(change)),
            ("error_symmetry", sums.asymmetry),
            ("operator_mass", sums.operator_mass),
        ];
        let taken = series.into_iter().filter_map(|(name, value)| Some((name, value?)));
        history.push(segment.end, taken.chain(self.model.series(sums)));
        // What leaks out of the k box is not put down to x.
        let outflow = if self.model.leaks() { 0.0 } else { -change };
        for ((f, x), k) in sums.projections.iter().zip(&axes.x).zip(&axes.k) {
            log.edges.note(segment.end, f, x, k, outflow);
        }
        let potential = |x: &[f64]| self.model.potential(x);
        self.gauge.read(segment, &sums.projections, sums.density_by_coordinate(), &potential, &mut log.readings);
    }

    fn snapshot(&self, time: f64, sums: &Reductions) -> Snapshot {
        let GridAxes { x, k, .. } = self.setup.domain.axes();
        let line =
            |of: &dyn Fn(f64) -> f64| Field::line(x[0].clone(), over_k(&sums.projections[0], &k[0], of).to_vec());
        let mut fields = named_fields([
            (Observable::Density.name(), line(&|_| 1.0)),
            (Observable::Current.name(), line(&|k| self.setup.velocity(k))),
        ]);
        fields.extend(self.model.fields(sums));
        fields.extend(self.errors(time, sums));
        fields.retain(|_, field| !field.axes.is_empty() || field.values.iter().all(|value| value.is_finite()));
        fields.values_mut().for_each(|field| self.setup.domain.mesh.close_periods(field));
        Snapshot { time, fields }
    }

    fn errors(&self, time: f64, sums: &Reductions) -> Fields {
        let axes = self.setup.domain.axes();
        let (x, k, squared) = (&axes.x[0], &axes.k[0], |f: &Array2<f64>| axes.moment(0, &f.pow2(), &|_| 1.0));
        let mut errors = Vec::new();
        if let Some(Distances { squared, largest, .. }) = sums.errors {
            errors.extend([
                (Observable::ErrorL2.name(), Field::scalar(squared.sqrt())),
                ("error_max", Field::scalar(largest)),
            ]);
        }
        if let Some(start) = &self.start {
            let difference = self.model.reduced(sums) - start;
            errors.extend([
                ("error_reduced", Field::scalar(squared(&difference).sqrt() / squared(start).sqrt())),
                ("error_reduced_max", Field::scalar(largest_size(&difference) / largest_size(start))),
                (Observable::WignerError.name(), map_field(x, k, difference)),
            ]);
        } else if let Some(reference) = self.reference.filter(|_| self.setup.domain.mesh.lines.len() == 1)
            && let Some(reduced) = reference.reduced(Points { time, x: &x.points, k: &[&k.points] })
        {
            let difference = sums.projections.iter().fold(reduced.clone(), |rest, f| rest - f);
            errors.push(("error_reduced", Field::scalar((squared(&difference) / squared(&reduced)).sqrt())));
        }
        named_fields(errors)
    }

    pub fn warnings(&self, log: &RunLog, history: &History) -> Vec<Warning> {
        let drifts = self.setup.wants(Diagnostic::Drift);
        let mut warnings = self.model.warnings(&self.gauge, log, history, self.reference.filter(|_| !drifts));
        if drifts && self.reference.is_some() {
            let text = "the errors are distances from the initial state, not from the `reference`; \
                        for those, take \"drift\" out of `method.diagnostics`";
            warnings.push(Warning::new(text));
        }
        warnings
    }
}

fn largest_size(values: &Array2<f64>) -> f64 {
    values.fold(0.0, |most: f64, value| most.max(value.abs()))
}

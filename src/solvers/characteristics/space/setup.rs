//! Checks a case in three dimensions, and turns its keys into sizes. Nothing large is allocated here.

use super::state::SpaceState;
use crate::error::{Error, Result};
use crate::problem::characteristics::{Characteristics, Diagnostic, Momentum};
use crate::problem::{COORDINATES, Case, Interval};
use crate::solvers::characteristics::advection::{FlightAxis, FreeFlight, Index};
use crate::solvers::characteristics::diagnostics::largest_value;
use crate::solvers::characteristics::grid::{KGrid, NodeMesh, Orbits, PARALLEL_POINTS, WignerArray};
use crate::solvers::characteristics::integrator::{Schedule, SplitStage, TimeScheme, WignerStepper};
use crate::solvers::characteristics::momentum::{KickKind, PointCharge, SpaceOperator};
use crate::solvers::characteristics::ranks::Partition;
use crate::solvers::wigner::{Hamiltonian, Term};
use crate::solvers::{Axis, Communicator};
use ndarray::ArrayD;
use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::Arc;

/// A cube of wavenumbers is indexed by 32 bits, and its kernel's samples grow with the box's aspect ratio.
const MAX_SIDE: usize = 512;
const MAX_ASPECT: f64 = 16.0;

pub struct SpaceSetup<'a> {
    pub method: &'a Characteristics,
    pub mesh: NodeMesh<'a>,
    pub partition: Partition,
    pub k_spans: [Interval; 3],
    pub side: usize,
    /// Whether the nuclei go to the truncated kernel method, and not to the pseudo-spectral one.
    pub truncated: bool,
    pub nuclei: Vec<PointCharge>,
    pub potential: Option<Term>,
    pub hbar: f64,
    pub mass: f64,
    pub state: SpaceState,
    pub scheme: TimeScheme,
    pub schedule: Schedule,
}

impl<'a> SpaceSetup<'a> {
    pub fn new(case: &Case, method: &'a Characteristics, communicator: Communicator) -> Result<Self> {
        let problem = &case.problem;
        Hamiltonian::check(problem)?;
        let first = problem.k_span()?;
        let (side, truncated) = match method.momentum {
            Momentum::Fourier { points } => (points.0, false),
            Momentum::TruncatedKernel { points } => (points.0, true),
            Momentum::Chebyshev { .. } => {
                return Err(Error::key(
                    "method.momentum.kind",
                    "must be \"truncated-kernel\" or \"fourier\" in three dimensions",
                ));
            }
        };
        let nuclei =
            problem.nuclei.iter().map(|nucleus| PointCharge { charge: nucleus.charge.0, at: nucleus.at.map(|x| x.0) });
        let mesh = NodeMesh::new(problem, method)?;
        let mut space = Self {
            method,
            partition: Partition::new(&mesh, &[0, 1, 2], communicator)?,
            mesh,
            k_spans: from_fn(|d| problem.k.as_ref().map_or(first, |spans| spans[d])),
            side,
            truncated,
            nuclei: nuclei.filter(|nucleus| nucleus.charge != 0.0).collect(),
            potential: Term::new("problem.potential", &COORDINATES, problem.potential(0))?,
            hbar: problem.hbar(),
            mass: problem.mass(),
            state: SpaceState::new(problem)?,
            scheme: TimeScheme::of(method.integrator),
            schedule: Schedule::new(&case.output_times(), method.dt.0)?,
        };
        if space.is_free() {
            space.scheme = TimeScheme::FREE_FLIGHT;
        }
        space.check()?;
        Ok(space)
    }

    fn check(&self) -> Result<()> {
        let lengths = self.k_spans.map(|span| span.length());
        let inverts = |stage: &SplitStage| matches!(stage, SplitStage::Kick(KickKind::Implicit | KickKind::Exact, _));
        if !(3..=MAX_SIDE).contains(&self.side) {
            return Err(Error::key("method.momentum.points", format!("must be 3 to {MAX_SIDE} in three dimensions")));
        }
        if self.convolves() && lengths.iter().any(|a| lengths.iter().any(|b| a / b > MAX_ASPECT)) {
            return Err(Error::key(
                "problem.k",
                format!("the truncated kernel needs ranges within a factor {MAX_ASPECT} of each other"),
            ));
        }
        if self.convolves() && matches!(self.scheme, TimeScheme::Composition(stages) if stages.iter().any(inverts)) {
            let cause =
                "needs the operator's exact flow or inverse, which the truncated kernel does not have; use \"lpc1\"";
            return Err(Error::key("method.integrator", cause));
        }
        if self.method.diagnostics.iter().any(|wanted| !matches!(wanted, Diagnostic::Symmetry | Diagnostic::Drift)) {
            return Err(Error::key("method.diagnostics", "three dimensions have only \"symmetry\" and \"drift\""));
        }
        Ok(())
    }

    pub fn is_free(&self) -> bool {
        self.nuclei.is_empty() && self.potential.is_none()
    }

    pub fn convolves(&self) -> bool {
        self.truncated && !self.nuclei.is_empty()
    }

    /// Those of this rank's block.
    pub fn nodes(&self) -> [usize; 3] {
        from_fn(|d| self.partition.nodes(d).len())
    }

    pub fn own_axes(&self) -> [Axis; 3] {
        from_fn(|d| self.partition.own(d, &self.mesh.axis(d)))
    }

    /// Those of the whole grid.
    pub fn points(&self) -> f64 {
        (0..3).map(|d| self.mesh.nodes(d) as f64 * self.side as f64).product()
    }

    pub fn parallel(&self) -> bool {
        self.partition.points() * (self.side as f64).powi(3) >= PARALLEL_POINTS
    }

    pub fn velocity(&self, k: f64) -> f64 {
        self.hbar * k / self.mass
    }

    pub fn k_grid(&self, dimension: usize) -> KGrid {
        KGrid { span: self.k_spans[dimension], points: self.side, modes: self.side.div_ceil(2), elements: None }
    }

    pub fn k_axis(&self, dimension: usize) -> Axis {
        self.k_grid(dimension).axis()
    }

    /// Without the nuclei.
    pub fn smooth_potential(&self, x: &[f64]) -> f64 {
        Term::value(&self.potential, x).unwrap_or(f64::NAN)
    }

    /// With the nuclei, each as soft as the k box makes it.
    pub fn potential_on_mesh(&self) -> ArrayD<f64> {
        let core = self.k_grid(0).dy().max(self.mesh.lines[0].dx());
        ArrayD::from_shape_fn(&from_fn::<_, 3, _>(|d| self.mesh.nodes(d))[..], |index| {
            let x: [f64; 3] = from_fn(|d| self.mesh.lines[d].node(index[d]));
            let pull =
                |PointCharge { charge, at }: &PointCharge| charge / (0..3).fold(core, |r, d| r.hypot(x[d] - at[d]));
            self.smooth_potential(&x) - self.nuclei.iter().map(pull).sum::<f64>()
        })
    }

    pub fn orbits(&self) -> Arc<Orbits> {
        Arc::new(Orbits::new(self.group(), self.nodes(), self.side, self.method.storage))
    }

    pub fn coordinate(&self, d: usize, by: Index, wavenumbers: impl Iterator<Item = f64>) -> FlightAxis {
        FlightAxis::new((&self.mesh, d), (&self.partition, d), by, wavenumbers.map(|k| self.velocity(k)))
    }

    pub fn stepper(&self, orbits: &Arc<Orbits>) -> Result<WignerStepper> {
        let coordinate = |d: usize| {
            let k = self.k_axis(d).points;
            self.coordinate(d, Index::Column, orbits.wavenumbers.iter().map(|index| k[index[d]]))
        };
        let operator = (!self.is_free()).then(|| SpaceOperator::new(self, orbits)).transpose()?;
        let (advection, operator) =
            (FreeFlight([2, 1, 0].map(coordinate).into()), operator.map(|operator| Box::new(operator) as _));
        Ok(WignerStepper::new(advection, operator, self.scheme, self.schedule.steps, self.parallel()))
    }

    pub fn initial(&self, orbits: &Orbits) -> Result<WignerArray> {
        let (mut f, x) = (WignerArray::zeros(&orbits.layout)?, self.own_axes());
        orbits.update(
            &mut f,
            self.parallel(),
            || (),
            |(), index, cube| {
                self.state.fill(from_fn(|d| x[d].points[index[d]]), self.k_spans, self.side, cube);
            },
        );
        match largest_value(&f).is_finite() {
            true => Ok(f),
            false => Err(Error::key("problem.initial", "is not finite on the grid")),
        }
    }

    pub fn pole_warning(&self) -> Option<String> {
        let inside = |nucleus: &PointCharge| {
            self.mesh.lines.iter().zip(nucleus.at).all(|(line, at)| (line.span.low..=line.span.high).contains(&at))
        };
        let text = "samples of the potential are badly wrong near a nucleus; set `method.momentum.kind` to \"truncated-kernel\"";
        (!self.truncated && self.schedule.steps > 0 && self.nuclei.iter().any(inside)).then(|| text.to_owned())
    }

    /// The phase exp(-2i x k) repeats in x with the period pi / dk.
    pub fn image_warning(&self) -> Option<String> {
        let image = |(nucleus, d): (&PointCharge, usize)| {
            let (span, period) = (self.mesh.lines[d].span, PI * self.side as f64 / self.k_spans[d].length());
            let at = [nucleus.at[d] + period, nucleus.at[d] - period]
                .into_iter()
                .find(|at| (span.low..=span.high).contains(at))?;
            Some(format!(
                "the k grid sees an image of a nucleus at {} = {at:.3}, inside the box; use more `method.momentum.points`",
                COORDINATES[d]
            ))
        };
        self.nuclei
            .iter()
            .filter(|_| self.truncated)
            .flat_map(|nucleus| (0..3).map(move |d| (nucleus, d)))
            .find_map(image)
    }
}

//! The error indicators that are read from f during a run. They need only the projections that the leading rank gathers
//! for the history.

use super::projection::{PhasePlane, Projection, beyond_ends, mean_and_spread};
use crate::case::method::characteristics::{Advection, Characteristics, Integrator};
use crate::solvers::characteristics::integrator::{Schedule, Segment};
use crate::solvers::characteristics::setup::WignerSetup;
use crate::solvers::diagnostics::{Forces, StepError, finite};
use ndarray::{Array1, Array2, ArrayD, ArrayViewD};
use serde::{Deserialize, Serialize};

/// What the indicators need to know of a run.
pub struct WignerGauge<'a> {
    pub method: &'a Characteristics,
    pub schedule: &'a Schedule,
    pub coordinates: Vec<PhasePlane>,
    /// The potential on the mesh with its forces, or `None` in free flight.
    pub forces: Option<Forces>,
    pub periodic: bool,
    has_unstable_ends: bool,
    pub hbar: f64,
    pub mass: f64,
    /// The mass of a pure state.
    pub pure: Option<f64>,
    /// The durations of the drifts of f in one step, as fractions of the step.
    drifts: Vec<f64>,
}

/// The indicators so far. Each is a maximum over time and over the coordinates, or an integral over time.
#[derive(Default, Serialize, Deserialize)]
pub struct GaugeReadings {
    /// The time of the last reading.
    time: f64,
    /// The number of steps since the last reading.
    steps: usize,
    pub along: Vec<Along>,
    /// The share of the mass by which the density is negative.
    pub negative: f64,
    /// The estimated share of the mass beyond the ends of the x box, at the start.
    pub cut_off: f64,
    /// The largest such share at a later time.
    pub x_ends: f64,
    /// The largest share beyond the ends of the k box.
    pub k_ends: f64,
    /// The error of f that the mesh causes.
    pub rough: f64,
    /// The error of the density that the mesh causes.
    pub spoilt: f64,
    /// The error of f that the time step causes.
    pub stepping: f64,
    /// The coherence, or size of the density matrix, near the largest y that the k grid represents.
    pub fringes: f64,
    /// A bound on the coherence at the y that the k grid aliases to the density.
    pub aliased: f64,
    /// The phase that the potential should have given to coherences beyond the k grid's reach, and beyond `y_max`.
    pub missed: [f64; 2],
    /// On a periodic line, the coherence at a distance of one period.
    pub around: f64,
    /// The phase error from a potential that differs between the ends of a periodic line.
    pub mismatch: f64,
    /// The share of the mass that has crossed the ends of a periodic line.
    pub crossed: f64,
    /// The unstable mode of not-a-knot ends.
    #[serde(default)]
    pub zigzag: f64,
}

/// The readings along one coordinate.
#[derive(Serialize, Deserialize)]
pub struct Along {
    /// The shares of the mass at each x and at each k, integrated over time.
    pub positions: Array1<f64>,
    pub momenta: Array1<f64>,
    /// In free flight, the constant amplitude of each Fourier mode along x, relative to the mean.
    pub waves: Vec<f64>,
}

fn raise(most: &mut f64, value: f64) {
    *most = most.max(finite(value));
}

impl<'a> WignerGauge<'a> {
    /// `potential` has an axis for each coordinate.
    pub fn new(setup: &'a WignerSetup, potential: Option<ArrayD<f64>>, pure: Option<f64>) -> Self {
        let &WignerSetup { method, ref domain, hbar, mass, scheme, ref schedule, .. } = setup;
        let (mesh, grids) = (&domain.mesh, domain.dimensions.iter().zip(&domain.k));
        let coordinates: Vec<_> = grids.map(|(&d, &grid)| PhasePlane::new(mesh, d, grid)).collect();
        let spacings: Vec<f64> = coordinates.iter().map(|coordinate| coordinate.dx).collect();
        let forces = potential.map(|potential| Forces::new(potential, &spacings));
        // A multistep method moves f itself once, and its other drifts carry the rates.
        let drifts = if scheme.rates() == 0 { scheme.drifts() } else { vec![1.0] };
        let (periodic, has_unstable_ends) = (mesh.periodic, setup.has_unstable_ends());
        Self { method, schedule, coordinates, forces, periodic, has_unstable_ends, hbar, mass, pure, drifts }
    }

    /// Updates `readings` at the end of an interval. `density` has an axis for each coordinate, and `potential` an
    /// argument for each.
    pub fn read(
        &self,
        segment: &Segment,
        projections: &[Array2<f64>],
        density: ArrayViewD<f64>,
        potential: &dyn Fn(&[f64]) -> f64,
        readings: &mut GaugeReadings,
    ) {
        // A reading costs about one step.
        let (first, last) =
            (readings.along.is_empty(), self.schedule.segments.last().is_some_and(|last| last.end == segment.end));
        readings.steps += segment.steps;
        if !first && !last && readings.steps < (self.schedule.steps / 6).clamp(10, 30) {
            return;
        }
        let all: Vec<_> = self.coordinates.iter().zip(projections).map(|(on, f)| Projection::new(on, f)).collect();
        if first {
            readings.along = self.coordinates.iter().zip(&all).map(|(on, f)| self.start(on, f)).collect();
        }
        let lasts = segment.end - readings.time;
        (readings.time, readings.steps) = (segment.end, 0);
        if segment.output {
            let [negative, all] = density.fold([0.0; 2], |[below, all], n| [below - n.min(0.0), all + n.abs()]);
            raise(&mut readings.negative, negative / all);
        }
        for ((on, f), along) in self.coordinates.iter().zip(&all).zip(&mut readings.along) {
            along.positions.scaled_add(lasts, &f.positions);
            along.momenta.scaled_add(lasts, &f.momenta);
            raise(
                if segment.end == 0.0 { &mut readings.cut_off } else { &mut readings.x_ends },
                beyond_ends(&on.x, &f.positions),
            );
            if self.has_unstable_ends {
                raise(&mut readings.zigzag, f.zigzag_at_ends());
            }
            raise(&mut readings.k_ends, beyond_ends(&on.k, &f.momenta));
        }
        self.read_mesh(segment, lasts, &all, readings);
        if let Some(forces) = &self.forces {
            let lengths: Vec<f64> = all.iter().map(Projection::coherence_length).collect();
            let speeds = self.coordinates.iter().zip(&all).map(|(on, f)| mean_and_spread(&on.k.points, &f.momenta));
            let speed = speeds.map(|(mean, spread)| mean.hypot(spread)).fold(0.0, f64::max) * self.hbar / self.mass;
            let coherence = lengths.iter().copied().fold(0.0, f64::max) / self.hbar;
            let frequencies = forces.frequencies(density, [speed, coherence], [self.hbar, self.mass]);
            readings.stepping += finite(lasts * step_error(self.method.integrator).rate(frequencies, segment.dt));
            let centre: Vec<f64> = self
                .coordinates
                .iter()
                .zip(&all)
                .map(|(on, f)| mean_and_spread(&on.x.points, &f.positions).0)
                .collect();
            for (index, f) in all.iter().enumerate() {
                self.read_coherences((segment.output, lasts), (index, f), (forces, &centre), readings);
                if self.periodic {
                    let mismatch = f.mismatch(lengths[index], through(&centre, index, potential));
                    readings.mismatch += finite(lasts * mismatch / self.hbar);
                    readings.crossed += finite(lasts * f.flux() * self.hbar / self.mass);
                }
            }
        }
    }

    fn start(&self, on: &PhasePlane, f: &Projection) -> Along {
        let sizes = f
            .lines()
            .filter(|_| self.forces.is_none())
            .map(|(_, line)| Array1::from(on.spectrum.power(line.iter().copied())).sqrt() / line.abs().sum());
        let sizes: Vec<_> = sizes.collect();
        let mean = |mode: usize| finite(sizes.iter().map(|sizes| sizes[mode]).sum::<f64>() / sizes.len() as f64);
        let waves = (0..sizes.first().map_or(0, Array1::len)).map(mean).collect();
        Along { positions: Array1::zeros(f.positions.len()), momenta: Array1::zeros(f.momenta.len()), waves }
    }

    fn read_mesh(&self, segment: &Segment, lasts: f64, all: &[Projection], readings: &mut GaugeReadings) {
        let drifts = self.drifts.len() as f64 / segment.dt;
        for (on, f) in self.coordinates.iter().zip(all) {
            let cells = |k: f64| self.drifts[0] * segment.dt * k * self.hbar / self.mass / on.dx;
            let [shortest, spoilt] = f.roughness(cells);
            if self.method.advection == Advection::Fourier {
                raise(&mut readings.rough, 0.9 * shortest);
                continue;
            }
            // Most of the error of f lies in fringes, which do not show in the density.
            readings.rough += 0.07 * spoilt * drifts * lasts;
            if segment.output {
                raise(&mut readings.spoilt, f.spoilt_density(cells) * drifts * segment.end);
            }
        }
    }

    fn read_coherences(
        &self,
        (output, lasts): (bool, f64),
        (index, f): (usize, &Projection),
        (forces, centre): (&Forces, &[f64]),
        readings: &mut GaugeReadings,
    ) {
        let mut potential = forces.potential.view();
        for (axis, on) in self.coordinates.iter().enumerate().filter(|(axis, _)| *axis != index) {
            let nearest = on.x.points.partition_point(|&x| x < centre[axis]).min(on.x.points.len() - 1);
            potential.collapse_axis(ndarray::Axis(axis), nearest);
        }
        let (on, potential) = (&self.coordinates[index], Array1::from_iter(potential.iter().copied()));
        // At half the period itself the grid sees only the real part.
        let (period, y_max) = (on.period(), (on.grid.modes - 1) as f64 * on.grid.dy());
        let fringes = f.coherence(0.45 * period);
        raise(&mut readings.fringes, fringes);
        let missed =
            |y: f64, coherence: f64| finite(lasts * coherence * f.potential_beyond(y, potential.view()) / self.hbar);
        readings.missed[0] += missed(period / 2.0, fringes);
        if on.grid.elements.is_some() && y_max < period / 2.0 {
            readings.missed[1] += missed(y_max, f.coherence(y_max));
        }
        if output {
            raise(&mut readings.aliased, f.coherence_bound(period));
            if self.periodic && on.length() < 0.75 * period {
                raise(&mut readings.around, f.coherence(on.length()));
            }
        }
    }
}

/// A potential along one coordinate, with the others at `centre`.
pub fn through<'a>(centre: &'a [f64], index: usize, potential: &'a dyn Fn(&[f64]) -> f64) -> impl Fn(f64) -> f64 + 'a {
    move |x| potential(&moved(centre, index, x)[..centre.len()])
}

pub fn moved(centre: &[f64], index: usize, x: f64) -> [f64; 3] {
    std::array::from_fn(|d| if d == index { x } else { centre.get(d).copied().unwrap_or_default() })
}

/// The model of an integrator's error: its order, and the fitted factors of its terms. An exact kick has no error of
/// its own, so only the splitting contributes there.
fn step_error(integrator: Integrator) -> StepError {
    match integrator {
        Integrator::Euler | Integrator::Splitting => StepError(1, [0.16, 0.13, 0.0, 0.0]),
        Integrator::Midpoint | Integrator::Lpc1 => StepError(2, [0.1, 0.1, 0.002, 0.03]),
        Integrator::Strang => StepError::STRANG,
        Integrator::Adams3 | Integrator::Lapc2 => StepError(3, [1.0, 0.1, 0.002, 0.0]),
        Integrator::Lapc3 => StepError(4, [0.2, 0.3, 0.004, 0.0]),
        Integrator::Yoshida4 => StepError(4, [0.0, 0.001, 0.0015, 0.0]),
    }
}

//! What is read from f in three dimensions. Equation numbers are those of Xiong, Zhang and Shao (2022).

use super::setup::SpaceSetup;
use crate::error::Result;
use crate::problem::characteristics::{Diagnostic, Outcome};
use crate::problem::{Observable, position};
use crate::solvers::characteristics::diagnostics::{
    ReadPotential, RunLog, WignerGauge, leak_warning, resolution_warnings,
};
use crate::solvers::characteristics::grid::{Orbits, WignerArray};
use crate::solvers::characteristics::integrator::{Evolving, WignerStepper};
use crate::solvers::characteristics::march::{Look, Model, march};
use crate::solvers::wigner::{Fields, map_field, over_k};
use crate::solvers::{Axis, Field, Run, Snapshot, Solution};
use ndarray::{Array2, Array3, aview1};
use rayon::prelude::*;
use std::array::from_fn;

pub struct InSpace<'a> {
    space: &'a SpaceSetup<'a>,
    orbits: &'a Orbits,
    x: [Axis; 3],
    /// This rank's part of `x`.
    own: [Axis; 3],
    k: [Axis; 3],
    gauge: WignerGauge<'a>,
    /// The initial state and, on the leading rank, its first projection, if the drift from them is wanted.
    start: Option<(WignerArray, Option<Array2<f64>>)>,
}

struct SpaceSums {
    /// (55), for each axis.
    projections: [Array2<f64>; 3],
    /// (47)
    density: Array3<f64>,
    /// (48) and (49), from the initial state.
    errors: [f64; 2],
}

pub fn solve_in_space(space: &SpaceSetup, run: Run) -> Result<Solution> {
    let orbits = space.orbits();
    let stepper = space.stepper(&orbits)?;
    let (mut solution, _) = march(&InSpace::new(space, &orbits)?, &space.schedule, stepper, run)?;
    solution.numbers.insert("symmetries".to_owned(), orbits.group.len() as f64);
    Ok(solution)
}

impl<'a> InSpace<'a> {
    pub fn new(space: &'a SpaceSetup, orbits: &'a Orbits) -> Result<Self> {
        let gauge = WignerGauge::new(
            (space.method, &space.mesh, &space.schedule, space.scheme),
            (0..3).map(|d| (d, space.k_grid(d))).collect(),
            (!space.is_free() && space.partition.communicator.leads()).then(|| space.potential_on_mesh()),
            [space.hbar, space.mass],
            Some(1.0),
        );
        let mut model = Self {
            gauge,
            space,
            orbits,
            own: space.own_axes(),
            x: from_fn(|d| space.mesh.axis(d)),
            k: from_fn(|d| space.k_axis(d)),
            start: None,
        };
        if space.method.diagnostics.contains(&Diagnostic::Drift) {
            let f = space.initial(orbits)?;
            let wigner = model.sums(&f).map(|SpaceSums { projections: [wigner, ..], .. }| wigner);
            model.start = Some((f, wigner));
        }
        Ok(model)
    }

    /// At one x point: the sums over two of the three wavenumbers, and the errors' sum of squares and maximum.
    fn sums_at(&self, f: &WignerArray, x: [usize; 3], [cube, start]: &mut [Vec<f64>; 2]) -> ([Vec<f64>; 3], [f64; 2]) {
        let (side, mut errors) = (self.orbits.side, [0.0_f64; 2]);
        let mut marginals = from_fn(|_| vec![0.0; side]);
        self.orbits.gather(f, x, cube);
        for (row, values) in cube.chunks(side).enumerate() {
            let sum = aview1(values).sum();
            marginals[0][row / side] += sum;
            marginals[1][row % side] += sum;
            marginals[2].iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
        }
        if let Some((initial, _)) = &self.start {
            self.orbits.gather(initial, x, start);
            let differences = cube.iter().zip(&*start).map(|(now, then)| (now - then).abs());
            errors = differences.fold(errors, |[squares, most], error| [squares + error * error, most.max(error)]);
        }
        (marginals, errors)
    }

    /// Over all ranks, for the leading one.
    fn sums(&self, f: &WignerArray) -> Option<SpaceSums> {
        let Orbits { side, nodes, points, group, .. } = self.orbits;
        let cubes = || from_fn(|_| vec![0.0; side.pow(3)]);
        let shares: Vec<_> = points.par_iter().map_init(cubes, |cubes, &x| self.sums_at(f, x, cubes)).collect();

        let cell: f64 = self.k.iter().map(|k| k.weights[0]).product();
        let mut projections = from_fn(|d| Array2::zeros((nodes[d], *side)));
        let (mut density, mut squares, mut most) = (Array3::zeros(*nodes), 0.0, 0.0_f64);
        for (&x, (marginals, errors)) in points.iter().zip(shares) {
            let repeats = self.orbits.images(x).filter(|&image| image == x).count() as f64;
            let weight = cell * (0..3).map(|d| self.own[d].weights[x[d]]).product::<f64>() / repeats;
            let total = cell * marginals[0].iter().sum::<f64>();
            for (rotation, image) in group.iter().zip(self.orbits.images(x)) {
                density[image] = total;
                squares += weight * errors[0];
                for (d, j) in (0..3).flat_map(|d| (1..*side).map(move |j| (d, j))) {
                    let (seen, per_area) = (
                        if rotation.flips[d] { side - j } else { j },
                        self.own[d].weights[image[d]] * self.k[d].weights[0],
                    );
                    projections[d][[image[d], seen]] += weight / per_area * marginals[rotation.axes[d]][j];
                }
            }
            most = most.max(errors[1]);
        }
        let partition = &self.space.partition;
        let errors =
            [partition.communicator.gather(squares).iter().sum::<f64>().sqrt(), partition.communicator.largest(most)];
        let mut axes = 0..;
        let [x, y, z] = projections.map(|projection| partition.join(projection, &[axes.next()]));
        let density = partition.join(density, &[0, 1, 2].map(Some))?;
        Some(SpaceSums { projections: [x?, y?, z?], density, errors })
    }

    /// f along x1 and k1 at the middle node of the other four axes, for the leading rank.
    fn cut(&self, f: &WignerArray) -> Option<Array2<f64>> {
        let (SpaceSetup { mesh, partition, .. }, side) = (self.space, self.orbits.side);
        let middle = |d: usize| partition.nodes(d).position(|node| node == mesh.lines[d].cells / 2);
        let (mut cut, mut cube) = (Array2::zeros((self.orbits.nodes[0], side)), vec![0.0; side.pow(3)]);
        if let (Some(y), Some(z)) = (middle(1), middle(2)) {
            for (x, mut row) in cut.rows_mut().into_iter().enumerate() {
                self.orbits.gather(f, [x, y, z], &mut cube);
                row.indexed_iter_mut().for_each(|(k, value)| *value = cube[(k * side + side / 2) * side + side / 2]);
            }
        }
        partition.join(cut, &[Some(0)])
    }

    fn snapshot(
        &self,
        time: f64,
        SpaceSums { projections: [wigner, ..], density, errors }: SpaceSums,
        cut: Array2<f64>,
    ) -> Snapshot {
        let ([x, y, z], k) = (&self.x, &self.k[0]);
        let line = |of: &dyn Fn(f64) -> f64| Field::line(x.clone(), over_k(&wigner, k, of).to_vec());
        let plane = density.map_axis(ndarray::Axis(2), |line| line.dot(&aview1(&z.weights)));
        let mut fields = vec![
            (Observable::Density.name(), line(&|_| 1.0)),
            (Observable::Current.name(), line(&|k| self.space.velocity(k))),
            (Observable::Wigner.name(), map_field(x, k, wigner.clone())),
            (Observable::WignerCut.name(), map_field(x, k, cut)),
            (Observable::DensityPlane.name(), map_field(x, y, plane)),
        ];
        if let Some((_, Some(start))) = &self.start {
            let difference = &wigner - start;
            let l2 = |f: &Array2<f64>| over_k(&f.pow2(), k, &|_| 1.0).dot(&aview1(&x.weights)).sqrt();
            let max = |f: &Array2<f64>| f.fold(0.0, |most: f64, value| most.max(value.abs()));
            let scalars = [
                (Observable::ErrorL2.name(), errors[0]),
                ("error_max", errors[1]),
                ("error_reduced", l2(&difference) / l2(start)),
                ("error_reduced_max", max(&difference) / max(start)),
            ];
            fields.extend(
                scalars
                    .into_iter()
                    .filter(|(_, value)| value.is_finite())
                    .map(|(name, value)| (name, Field::scalar(value))),
            );
            fields.push((Observable::WignerError.name(), map_field(x, k, difference)));
        }
        let mut fields: Fields = fields.into_iter().map(|(name, field)| (name.to_owned(), field)).collect();
        fields.values_mut().for_each(|field| self.space.mesh.close_periods(field));
        Snapshot { time, fields }
    }
}

impl Model for InSpace<'_> {
    fn coordinates(&self) -> usize {
        3
    }

    fn points(&self) -> f64 {
        self.space.points()
    }

    fn initial(&self, _: usize) -> Result<Vec<WignerArray>> {
        let Some((start, _)) = &self.start else { return Ok(vec![self.space.initial(self.orbits)?]) };
        let mut f = WignerArray::zeros(&start.layout)?;
        f.copy_from(start, self.space.parallel());
        Ok(vec![f])
    }

    fn place(&self, point: usize, _: usize, column: usize) -> String {
        let [_, second, third] = self.orbits.nodes;
        let (x, k) = ([point / third / second, point / third % second, point % third], self.orbits.wavenumbers[column]);
        let (x, k): ([f64; 3], [f32; 3]) =
            (from_fn(|d| self.own[d].points[x[d]]), from_fn(|d| self.k[d].points[k[d]] as f32));
        format!("{}, k = {k:?}", position(&x))
    }

    fn observe(
        &self,
        look: Look,
        stepper: &mut WignerStepper,
        states: &mut [Evolving],
        log: &mut RunLog,
    ) -> Result<()> {
        let (legs, f) = (&self.space.schedule.legs, &mut states[0].f);
        if self.space.method.result == Outcome::Operator && look.leg + 1 == legs.len() {
            stepper.rate(f);
        }
        let leg = legs[look.leg];
        let cut = leg.output.then(|| self.cut(f)).flatten();
        let Some(sums) = self.sums(f) else { return Ok(()) };
        let moment = |d: usize, of: &dyn Fn(f64) -> f64| {
            over_k(&sums.projections[d], &self.k[d], of).dot(&aview1(&self.x[d].weights))
        };
        let (mass, least) = (moment(0, &|_| 1.0), sums.density.fold(0.0, |least: f64, &value| least.min(value)));
        let change = mass - log.history.series.get("mass").map_or(mass, |series| series[0]);
        let momenta = ["momentum_x", "momentum_y", "momentum_z"]
            .into_iter()
            .enumerate()
            .map(|(d, name)| (name, self.space.hbar * moment(d, &|k| k)));
        log.history.push(
            leg.end,
            [("mass", mass), ("mass_change", change), ("negative_density", least.abs())].into_iter().chain(momenta),
        );
        // The truncated kernel drops what it moves out of the k box, so its losses are not put down to x.
        let outflow = if self.space.convolves() { 0.0 } else { -change };
        (0..3).for_each(|d| log.edges.note(leg.end, &sums.projections[d..=d], &self.x[d], &self.k[d], outflow));
        let potential = |x: &[f64]| self.space.smooth_potential(x);
        self.gauge.read(&leg, &sums.projections, sums.density.view().into_dyn(), &potential, &mut log.readings);
        log.snapshots.extend(cut.map(|cut| self.snapshot(leg.end, sums, cut)));
        Ok(())
    }

    fn warnings(&self, log: &RunLog) -> Vec<String> {
        let (mut warnings, periodic) = (Vec::from_iter(self.space.image_warning()), self.space.mesh.periodic);
        if self.space.method.result == Outcome::Wigner {
            let read = |x: &[f64]| self.space.smooth_potential(x);
            let unrounded = self.space.potential.as_ref();
            let potential = unrounded.map(|_| ReadPotential { read: &read, sharper: None, unrounded });
            warnings.extend(self.space.pole_warning());
            warnings.extend(resolution_warnings(&self.gauge, log, potential));
            warnings.extend(leak_warning(log, periodic).filter(|_| self.space.convolves()));
        }
        warnings
    }
}

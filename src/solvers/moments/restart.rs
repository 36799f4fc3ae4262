//! An initial state made of a saved one: moved, and given another density, velocity or temperature.

use crate::case::initial::saved::Saved;
use crate::case::{GasState, Problem, position};
use crate::error::{Error, Result};
use crate::formula::{Expression, Function};
use crate::numerics::hermite::Basis;
use crate::solvers::Warning;
use crate::solvers::gas::state::SavedState;

/// The names of a cell's first numbers, in the order of a saved state.
const NAMES: [&str; 5] = ["velocity_x", "velocity_y", "velocity_z", "temperature", "density"];

#[derive(Clone)]
pub struct Restart {
    state: SavedState,
    /// The warnings of the run that made the state, if this run solved that case first.
    pub warnings: Vec<Warning>,
    shift: Vec<f64>,
    /// For each of `NAMES` that changes, its key and its new value.
    changes: Vec<(usize, String, Function)>,
    /// The total order of each coefficient.
    orders: Vec<i32>,
}

impl Restart {
    pub fn new(problem: &Problem, saved: &Saved, state: SavedState, warnings: Vec<Warning>) -> Result<Self> {
        let refuse = |key: &str, cause: &str| Err(Error::key(format!("problem.initial{key}"), cause));
        if state.space_dimension() > problem.x.len() || state.velocity_dimension < problem.x.len() {
            return refuse(
                "",
                "the saved state has more space dimensions, or fewer velocities, than `problem.x` has entries",
            );
        }
        if saved.shift.len() > problem.x.len() {
            return refuse(".shift", "has more entries than `problem.x`");
        }
        if saved.velocity.as_ref().is_some_and(|velocity| velocity.len() != state.velocity_dimension) {
            return refuse(
                ".velocity",
                &format!("needs {} components, as the saved state has", state.velocity_dimension),
            );
        }
        let arguments = [problem.coordinates(), &NAMES].concat();
        let bind = |(slot, expression): (usize, &Expression)| {
            let key = format!("problem.initial.{}", NAMES[slot].split('_').next().unwrap_or_default());
            expression.bind(&key, &arguments).map(|function| (slot, key, function))
        };
        let scalars = [(3, &saved.temperature), (4, &saved.density)]
            .into_iter()
            .filter_map(|(slot, new)| Some((slot, new.as_ref()?)));
        let changes = saved.velocity.iter().flatten().enumerate().chain(scalars).map(bind).collect::<Result<_>>()?;
        let basis = Basis::new(state.velocity_dimension, state.order);
        let orders = basis.indices().iter().map(|alpha| alpha.iter().sum::<usize>() as i32).collect();
        Ok(Self { shift: saved.shift.iter().map(|shift| shift.0).collect(), state, warnings, changes, orders })
    }

    pub fn velocity_dimension(&self) -> usize {
        self.state.velocity_dimension
    }

    /// The velocity, temperature and coefficients at a point. The distribution keeps its shape: a new velocity moves
    /// it, as in nrxx (5.7), a new temperature stretches it, and a new density scales it.
    pub fn numbers(&self, point: &[f64]) -> Result<Vec<f64>> {
        let origin: Vec<f64> =
            point.iter().zip(self.shift.iter().chain([&0.0; 2])).map(|(x, shift)| x - shift).collect();
        let mut numbers = self.state.at(&origin);
        let (arguments, [temperature, density]) = ([point, &numbers[..5]].concat(), [numbers[3], numbers[4]]);
        for (slot, key, function) in &self.changes {
            let value = function.at(&arguments);
            if !value.is_finite() || (*slot >= 3 && value <= 0.0) {
                let demand = if *slot >= 3 { "positive and finite" } else { "finite" };
                return Err(Error::key(key, format!("must be {demand}, but is {value} at {}", position(point))));
            }
            numbers[*slot] = value;
        }
        let (stretch, scale) = ((numbers[3] / temperature).sqrt(), numbers[4] / density);
        numbers[5..].iter_mut().zip(&self.orders[1..]).for_each(|(f, &order)| *f *= scale * stretch.powi(order));
        Ok(numbers)
    }

    pub fn gas(&self, point: &[f64]) -> Result<GasState> {
        self.numbers(point).map(|n| GasState { density: n[4], velocity: [n[0], n[1], n[2]], temperature: n[3] })
    }
}

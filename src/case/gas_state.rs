//! The state of a gas at one point.

/// Density, velocity and temperature at one point. Unused velocity components are zero.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct GasState {
    pub density: f64,
    pub velocity: [f64; 3],
    pub temperature: f64,
}

impl GasState {
    /// The density, the three velocities and the temperature.
    pub fn numbers(&self) -> [f64; 5] {
        let [u, v, w] = self.velocity;
        [self.density, u, v, w, self.temperature]
    }

    /// The mean of the densities, of the velocities and of the temperatures, each by itself.
    pub fn mean(states: &[Self]) -> Self {
        let [density, u, v, w, temperature] =
            [0, 1, 2, 3, 4].map(|n| states.iter().map(|state| state.numbers()[n]).sum::<f64>() / states.len() as f64);
        Self { density, velocity: [u, v, w], temperature }
    }
}

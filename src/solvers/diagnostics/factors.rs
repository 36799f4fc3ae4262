//! The fitted factors of the warnings.
//!
//! An indicator is a cheap number that grows with one kind of error. A factor turns it into an estimate of the relative
//! L1 error. The tests in tests/suite/warnings/ fit each factor again, on seeded cases whose true errors are known.

/// Each is named after its indicator.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Factor {
    /// The characteristics solver: the share of f in fringes along k that the grid aliases.
    Aliasing,
    /// The share of the coherences that lie beyond the reach of the potential's operator.
    MissedCoherence,
    /// The size of a wave that free flight brings back on a finite grid.
    Recurrence,
    /// The share of f at the ends of the k box.
    WavenumberEdge,
    /// The mismatch of the potential across a periodic end, weighted by the mass that crosses it.
    Seam,
    /// The share of the state that the x box cuts off, or that a force would bring back into it.
    CutOff,
    /// The share of the mass that has left an open box.
    Outflow,
    /// The share of a pure state's mass that the grid lacks at the start.
    MissingMass,
    /// The share by which the mass has grown.
    MassGain,
    /// The share of the mass by which the density is negative.
    NegativeDensity,
    /// The moment solver: the flow that a wall drives, over M^(3/4) for the order M.
    WallMoments,
    /// The size of the moments that are reflected at the last order.
    Reflection,
    /// What a regularized closure misses where collisions are rare.
    Regularization,
    /// The velocity grid: what its numerical diffusion has smeared.
    GridSmearing,
    /// The error of splitting a potential from the flight, summed over the steps.
    Kicks,
    /// The flow that a wall drives, times the spacing of the velocities.
    WallFronts,
    /// The density at the first and last velocity.
    RangeEdge,
    /// The work of a classical force that the mesh misses, over the thermal energy.
    MissedForce,
}

/// An estimate of a relative error, with the factor that its largest part is in proportion to.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Estimate {
    pub error: f64,
    pub factor: Option<Factor>,
}

impl Factor {
    pub fn value(self) -> f64 {
        match self {
            Self::MissedCoherence => 0.15,
            Self::Seam => 0.2,
            Self::MissedForce => 0.3,
            Self::WallFronts => 0.5,
            Self::CutOff => 0.7,
            Self::WavenumberEdge | Self::MissingMass | Self::Reflection => 0.8,
            Self::Aliasing => 0.9,
            Self::Regularization => 1.2,
            Self::Recurrence | Self::GridSmearing => 1.3,
            Self::WallMoments => 1.4,
            Self::Kicks | Self::RangeEdge => 2.0,
            Self::MassGain => 3.0,
            Self::Outflow | Self::NegativeDensity => 4.0,
        }
    }

    pub fn times(self, indicator: f64) -> Estimate {
        self.included_in(self.value() * indicator)
    }

    /// The estimate from a reading that was multiplied by this factor when it was taken.
    pub fn included_in(self, error: f64) -> Estimate {
        Estimate { error, factor: Some(self) }
    }
}

impl Estimate {
    pub fn max(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        Self { error: self.error.max(other.error), ..if other.error > self.error { other } else { self } }
    }

    /// The root of the sum of squares, as for two independent errors.
    pub fn hypot(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        Self { error: self.error.hypot(other.error), ..self.max(other) }
    }
}

impl From<f64> for Estimate {
    fn from(error: f64) -> Self {
        Self { error, factor: None }
    }
}

//! The time integrators, which build a step from drifts and kicks.

mod schedule;
mod scheme;
mod source;
mod stability;
mod stepper;

pub use schedule::{Schedule, Segment};
pub use scheme::{LPC1, TimeScheme};
pub use source::{SourceTapes, WignerSource};
pub use stability::{Stability, TOLERATED_GROWTH, instability};
pub use stepper::{Evolving, StepMemory, WignerStepper};

//! In which order, and for how long, f drifts and is kicked.

mod schedule;
mod scheme;
mod source;
mod stability;
mod stepper;

pub use schedule::{Leg, Schedule};
pub use scheme::{LPC1, TimeScheme};
pub use source::{SourceTapes, WignerSource};
pub use stability::{Stability, TOLERATED_GROWTH, instability};
pub use stepper::{Evolving, StepMemory, WignerStepper};

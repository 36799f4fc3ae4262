//! What is solved and by which method: the contents of a case file.

mod boundary;
mod coordinates;
mod defaults;
mod document;
pub mod file;
mod gas_state;
pub mod initial;
mod keyword;
mod mesh;
pub mod method;
mod number;
mod observable;
pub mod problem;
pub mod settings;

pub use boundary::{Boundaries, Boundary};
pub use coordinates::{COORDINATES, position};
pub use defaults::Defaults;
pub use document::{Document, set};
pub use file::{Case, Exact, Method, Output, Solver};
pub use gas_state::GasState;
pub use initial::maxwellian::{Maxwellian, Section};
pub use mesh::Line;
pub use number::{Components, Count, EndTime, Interval, NonNegative, Positive, Real};
pub use observable::Observable;
pub use problem::{CollisionModel, Equation, Initial, Problem};

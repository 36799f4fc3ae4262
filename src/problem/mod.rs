//! What is solved and by which method: the contents of a case file.

mod boundary;
mod case;
pub mod characteristics;
pub mod columns;
mod coordinates;
mod document;
mod expression;
pub mod fields;
pub mod gas;
mod gas_state;
mod keyword;
pub mod manufactured;
mod maxwellian;
mod mesh;
mod number;
mod observable;
pub mod packets;
mod physics;
pub mod program;
pub mod saved;
pub mod settings;
pub mod symbolic;
pub mod text;
pub mod wave_function;
pub mod wigner_state;

pub use boundary::{Boundaries, Boundary};
pub use case::{Case, Exact, Method, Output};
pub use coordinates::{COORDINATES, position};
pub use document::{Document, set};
pub use expression::{Expression, Function, Jump};
pub use gas_state::GasState;
pub use maxwellian::{Maxwellian, Section};
pub use mesh::Line;
pub use number::{Components, Count, EndTime, Interval, NonNegative, Positive, Real};
pub use observable::Observable;
pub use physics::{CollisionModel, Equation, Initial, Problem};

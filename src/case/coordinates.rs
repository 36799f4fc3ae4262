//! The names of the coordinates.

pub const COORDINATES: [&str; 3] = ["x", "y", "z"];

/// A point as messages name it: `x = 0.25, y = -1`.
pub fn position(point: &[f64]) -> String {
    let part = |(name, value): (&&str, &f64)| format!("{name} = {}", *value as f32);
    COORDINATES.iter().zip(point).map(part).collect::<Vec<_>>().join(", ")
}

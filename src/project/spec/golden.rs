//! How far a spec's numbers may be from its golden.

use crate::case::NonNegative;
use serde::Deserialize;

/// With no absolute part, the default means the same in any units. It is that of NumPy's `assert_allclose`.
const DEFAULT_RELATIVE: f64 = 1e-7;

/// A spec's `[golden]`, or the `golden` of one of its columns.
#[derive(Debug, Clone, Copy, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GoldenTolerance {
    relative: Option<NonNegative>,
    absolute: Option<NonNegative>,
    allow_nan: Option<bool>,
}

impl GoldenTolerance {
    /// Takes each key that is not set from `other`.
    pub fn or(self, other: Self) -> Self {
        Self {
            relative: self.relative.or(other.relative),
            absolute: self.absolute.or(other.absolute),
            allow_nan: self.allow_nan.or(other.allow_nan),
        }
    }

    /// The change that is allowed in a golden's `value`: absolute + relative |value|.
    pub fn around(self, value: f64) -> f64 {
        let relative = self.relative.map_or(DEFAULT_RELATIVE, |relative| relative.0);
        self.absolute.map_or(0.0, |absolute| absolute.0) + relative * value.abs()
    }

    pub fn allows_nan(self) -> bool {
        self.allow_nan.unwrap_or(false)
    }
}

//! The instruction set: the widest that the processor has, unless the environment asks for a narrower one.

use crate::error::{Error, Result};
use pulp::{Arch, WithSimd};
use std::sync::LazyLock;

const VARIABLE: &str = "PHASECHECK_SIMD";

static CHOICE: LazyLock<std::result::Result<Arch, String>> =
    LazyLock::new(|| choose(&std::env::var_os(VARIABLE).unwrap_or_default().to_string_lossy()));

fn choose(name: &str) -> std::result::Result<Arch, String> {
    let arch = match name.trim().to_lowercase().as_str() {
        "" => Some(Arch::new()),
        "scalar" => Some(Arch::Scalar),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        "avx2" => pulp::x86::V3::try_new().map(Arch::V3),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        "avx512" => pulp::x86::V4::try_new().map(Arch::V4),
        #[cfg(target_arch = "aarch64")]
        "neon" => pulp::aarch64::Neon::try_new().map(Arch::Neon),
        _ => None,
    };
    arch.ok_or_else(|| {
        format!("{VARIABLE} is `{name}`, but must be one that this processor has of avx512, avx2, neon and scalar")
    })
}

/// Fails if `PHASECHECK_SIMD` names an instruction set that this processor lacks.
pub fn check_choice() -> Result<()> {
    CHOICE.as_ref().map(drop).map_err(Error::input)
}

/// Runs a kernel with the chosen instruction set.
#[inline(always)]
pub fn dispatch<K: WithSimd>(kernel: K) -> K::Output {
    CHOICE.as_ref().map_or(Arch::Scalar, |arch| *arch).dispatch(kernel)
}

/// Compiles a block of plain loops for each instruction set, and runs the chosen one.
macro_rules! vectorized {
    ($body:expr) => {
        $crate::numerics::simd::compiled_for_each(
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use vectorized;

/// Runs a closure with the chosen instruction set. Without the `FnOnce` bound, a closure that could be called twice
/// would go through a shim that is not inlined.
#[inline(always)]
pub fn compiled_for_each<R>(kernel: impl FnOnce() -> R) -> R {
    dispatch(kernel)
}

#[cfg(test)]
#[test]
fn a_narrower_instruction_set_is_the_one_that_runs() {
    struct Width;
    impl WithSimd for Width {
        type Output = usize;
        fn with_simd<S: pulp::Simd>(self, _: S) -> usize {
            S::F64_LANES
        }
    }
    for (name, lanes) in [("scalar", 1), ("neon", 2), ("avx2", 4), ("avx512", 8)] {
        assert!(choose(name).is_err() || choose(name).is_ok_and(|arch| arch.dispatch(Width) == lanes));
        assert!(std::env::var(VARIABLE).as_deref() != Ok(name) || dispatch(Width) == lanes);
    }
    assert!(choose("scalar").is_ok() && choose("sse").is_err());
}

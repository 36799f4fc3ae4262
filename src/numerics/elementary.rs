//! Elementary functions on whole vectors, accurate to the last digit or two. The standard library's versions do not
//! vectorise.

use super::simd::{Lanes, ROUNDING};
use std::f64::consts::FRAC_1_PI;

/// The largest angle that `sine` reduces without loss of accuracy.
pub const LARGEST_ANGLE: f64 = 1e6;
/// The largest argument for which `exp` is accurate, a little below overflow.
pub const LARGEST_EXPONENT: f64 = 700.0;
/// The number pi as a sum of three parts, of which the first two have exact integer multiples.
const PI: [f64; 3] = [3.141_592_502_593_994, 1.509_957_883_172_319_3e-7, 1.078_060_571_631_623_8e-14];
/// The Taylor coefficients of tanh(x) / x in powers of x².
const TANH: [f64; 7] =
    [1.0, -1.0 / 3.0, 2.0 / 15.0, -17.0 / 315.0, 62.0 / 2835.0, -1382.0 / 155_925.0, 21_844.0 / 6_081_075.0];

/// The exponential, which is flushed to zero near underflow.
#[inline(always)]
pub fn exp<V: Lanes>(x: V) -> V {
    (x + x.splat(LARGEST_EXPONENT)).select(x.bounded_exp(), x.splat(0.0))
}

/// sin(x + turn pi): the sine for 0, and the cosine for 1/2.
#[inline(always)]
pub fn sine<V: Lanes>(x: V, turn: f64) -> V {
    let rounded = x.mul_add(x.splat(FRAC_1_PI), x.splat(turn)) + x.splat(ROUNDING);
    let (turns, mut rest) = (rounded - x.splat(ROUNDING) - x.splat(turn), x);
    for part in PI {
        rest = turns.mul_add(x.splat(-part), rest);
    }
    let (square, mut sum) = (rest * rest, x.splat(1.0));
    for n in (1..=10).rev() {
        sum = (square * (-1.0 / f64::from(2 * n * (2 * n + 1)))).mul_add(sum, x.splat(1.0));
    }
    rest * sum * rounded.map(|rounded| f64::from_bits(1.0_f64.to_bits() | rounded.to_bits() << 63))
}

#[inline(always)]
pub fn tanh<V: Lanes>(x: V) -> V {
    let (zero, one, decay) = (x.splat(0.0), x.splat(1.0), (x.abs() * -2.0).bounded_exp());
    let (far, mut near) = ((one - decay) / (one + decay), zero);
    for coefficient in TANH.into_iter().rev() {
        near = near.mul_add(x * x, x.splat(coefficient));
    }
    (x.abs() - x.splat(0.1)).select(x.select(far, zero - far), x * near)
}

#[cfg(test)]
#[test]
fn the_functions_are_the_standard_librarys() {
    use super::simd::{WithLanes, with_lanes};
    struct Sweep;
    impl WithLanes for Sweep {
        type Output = ();
        fn run<V: Lanes>(self, zero: V) {
            for x in (-3000..3000).flat_map(|n| [1e-9, 3.7e-4, 0.0113, 333.1].map(|unit| unit * f64::from(n))) {
                let all = zero.splat(x);
                approx::assert_abs_diff_eq!(sine(all, 0.0).lanes()[0], x.sin(), epsilon = 5e-16);
                approx::assert_abs_diff_eq!(sine(all, 0.5).lanes()[0], x.cos(), epsilon = 5e-16);
                approx::assert_relative_eq!(tanh(all).lanes()[0], x.tanh(), max_relative = 3e-15, epsilon = 0.0);
            }
            assert_eq!(exp(zero.splat(-800.0)).lanes()[0], 0.0);
        }
    }
    with_lanes(Sweep);
}

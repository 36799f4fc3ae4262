//! Moving numbers between lanes: the transpose of a square whose rows are vectors, and a shift across two vectors.

use super::register::{Float, Register};
use super::vector::{Vector, flat};
use bytemuck::{Pod, bytes_of, bytes_of_mut};
use pulp::Simd;

/// The most numbers in a register, and the 32-bit words in it.
const WORDS: usize = 16;

/// Transposes a square. `read(row, part)` supplies a register of the square, and `write(row, part, register)` receives
/// a register of its transpose.
#[inline(always)]
pub fn transpose<T: Float, S: Simd>(
    simd: S,
    read: impl Fn(usize, usize) -> Register<T, S>,
    mut write: impl FnMut(usize, usize, Register<T, S>),
) {
    let parts = Register::<T, S>::PARTS;
    let side = T::LANES / parts;
    for down in 0..parts {
        for across in 0..parts {
            let mut rows = [Register::load(simd, &Vector::ZERO, 0); WORDS];
            for (i, row) in rows[..side].iter_mut().enumerate() {
                *row = read(down * side + i, across);
            }
            swap_corners::<T, S, 1>(&mut rows[..side]);
            swap_corners::<T, S, 2>(&mut rows[..side]);
            swap_corners::<T, S, 4>(&mut rows[..side]);
            swap_corners::<T, S, 8>(&mut rows[..side]);
            for (i, row) in rows[..side].iter().enumerate() {
                write(across * side + i, down, *row);
            }
        }
    }
}

/// In each square of twice `SIDE` numbers, swaps the two quarters that are off its diagonal.
#[inline(always)]
fn swap_corners<T: Float, S: Simd, const SIDE: usize>(rows: &mut [Register<T, S>]) {
    let picks = const { corner_picks(SIDE * size_of::<T>() / 4, size_of::<T::Raw<S>>() / 4) };
    for pair in 0..if SIDE < rows.len() { rows.len() / 2 } else { 0 } {
        let upper = pair + pair / SIDE * SIDE;
        let (Register { raw: a, simd }, b) = (rows[upper], rows[upper + SIDE].raw);
        (rows[upper].raw, rows[upper + SIDE].raw) = (pick(simd, a, b, picks[0]), pick(simd, a, b, picks[1]));
    }
}

/// The shuffle indices of `swap_corners` for the upper and the lower row, if a quarter is `run` words wide and a
/// register has `words`.
const fn corner_picks(run: usize, words: usize) -> [[u32; WORDS]; 2] {
    let (mut picks, mut word) = ([[0; WORDS]; 2], 0);
    while word < words {
        let upper = if word & run == 0 { word } else { words + word - run };
        (picks[0][word], picks[1][word]) = (upper as u32, (upper + run) as u32);
        word += 1;
    }
    picks
}

/// The words of `a` and then `b` at constant places, which the compiler turns into the cheapest shuffle.
#[inline(always)]
fn pick<S: Simd, R: Pod>(_simd: S, a: R, b: R, places: [u32; WORDS]) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        use bytemuck::cast;
        use pulp::x86::{V3, V4};
        let simd: &dyn std::any::Any = &_simd;
        if let Some(V4 { avx512f, .. }) = simd.downcast_ref() {
            return cast(avx512f._mm512_permutex2var_ps(cast(a), cast(places), cast(b)));
        }
        if let Some(V3 { avx, avx2, .. }) = simd.downcast_ref() {
            let [places, _] = cast(places);
            let (a, b) =
                (avx2._mm256_permutevar8x32_ps(cast(a), places), avx2._mm256_permutevar8x32_ps(cast(b), places));
            return cast(avx._mm256_blendv_ps(a, b, cast(avx2._mm256_slli_epi32::<28>(places))));
        }
    }
    let (both, mut picked) = ([a, b], a);
    for (word, place) in bytes_of_mut(&mut picked).chunks_exact_mut(4).zip(places) {
        word.copy_from_slice(&bytes_of(&both)[4 * place as usize..][..4]);
    }
    picked
}

impl Vector {
    /// The eight numbers that start `BY` places into `self` and go on in `next`.
    #[inline(always)]
    pub fn shifted<S: Simd, const BY: i32>(self, _simd: S, next: Self) -> Self {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        {
            use bytemuck::cast;
            use pulp::x86::{V3, V4};
            let simd: &dyn std::any::Any = &_simd;
            if let Some(simd) = simd.downcast_ref::<V4>() {
                return cast(simd.avx512f._mm512_alignr_epi64::<BY>(cast(next), cast(self)));
            }
            if let Some(V3 { avx, .. }) = simd.downcast_ref() {
                let (registers, mut out): ([[f64; 4]; 4], _) = (cast([self, next]), [[0.0; 4]; 2]);
                for (index, out) in out.iter_mut().enumerate() {
                    let (low, high) =
                        (cast(registers[index + BY as usize / 4]), cast(registers[index + BY as usize / 4 + 1]));
                    let middle = avx._mm256_permute2f128_pd::<0x21>(low, high);
                    *out = cast(match BY % 4 {
                        0 => low,
                        1 => avx._mm256_shuffle_pd::<5>(low, middle),
                        2 => middle,
                        _ => avx._mm256_shuffle_pd::<5>(middle, high),
                    });
                }
                return cast(out);
            }
        }
        Self::load(&flat(&[self, next])[BY as usize..])
    }
}

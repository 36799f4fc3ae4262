//! Shifts across the lanes by shuffles. An unaligned load, which straddles two cache lines, costs several times as
//! much.

use super::vector::{Vector, flat};
use pulp::Simd;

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

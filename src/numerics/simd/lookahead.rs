//! Software prefetching, for accesses that the processor would not predict in time.

use std::ops::Range;

/// The bytes in a cache line.
const LINE: usize = 64;

/// The addresses that are wanted soon, from a few arrays.
///
/// A processor drops such requests if many come at once, so they are made a few at a time.
#[derive(Default)]
pub struct Lookahead([Range<usize>; 4]);

impl Lookahead {
    /// Sets the addresses that `stream` will prefetch to the chunk `index` of `size` items, or to none if there is no
    /// such chunk.
    #[inline(always)]
    pub fn want<T>(&mut self, stream: usize, items: &[T], index: usize, size: usize) {
        let addresses = items.get(index * size..(index + 1) * size).unwrap_or_default().as_ptr_range();
        self.0[stream] = addresses.start.addr()..addresses.end.addr();
    }

    /// Prefetches the next `lines` cache lines of each stream.
    #[inline(always)]
    pub fn fetch(&mut self, lines: usize) {
        for stream in self.0.iter_mut().filter(|stream| stream.start < stream.end) {
            for _ in 0..lines {
                prefetch(std::ptr::without_provenance::<u8>(stream.start));
                stream.start += LINE;
            }
        }
    }
}

/// Prefetches one cache line. It does nothing on processors other than x86-64.
#[inline(always)]
pub fn prefetch<T>(_address: *const T) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(_address.cast());
    }
}

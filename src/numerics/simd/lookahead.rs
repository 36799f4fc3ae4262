//! Asking for memory ahead of its use, where the processor would not guess it in time.

use std::ops::Range;

const LINE: usize = 64;

/// The addresses that are wanted soon, from a few arrays.
///
/// A processor drops such requests if many come at once, so they are made a few at a time.
#[derive(Default)]
pub struct Lookahead([Range<usize>; 4]);

impl Lookahead {
    /// Makes chunk `index` of `size` items, if there is one, what `stream` waits for.
    #[inline(always)]
    pub fn want<T>(&mut self, stream: usize, items: &[T], index: usize, size: usize) {
        let addresses = items.get(index * size..(index + 1) * size).unwrap_or_default().as_ptr_range();
        self.0[stream] = addresses.start.addr()..addresses.end.addr();
    }

    /// Asks for the next cache lines of each stream.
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

/// Asks for one cache line.
#[inline(always)]
pub fn prefetch<T>(_address: *const T) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(_address.cast());
    }
}

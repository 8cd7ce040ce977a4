//! Interval operations on a batch of boxes at once, on the back end that the processor allows.
//!
//! A [`Column`] holds one interval for each box. A [`Table`] holds one compiled loop for each
//! [`Op`], so generated code and the search are compiled once and pay one call for each batch.

#[cfg(feature = "inari")]
pub(crate) mod inari;
mod kernel;
mod op;

pub(crate) use kernel::{BelowFn, Compiled, Dispatch, Kernel, KernelFn, Operands, Table, below};
pub use op::Op;

use crate::Interval;
use crate::lanes;

/// The number of boxes in a full batch. A `u32` has one bit for each.
pub(crate) const LANES: usize = 32;

/// One double for each box.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Row(pub [f64; LANES]);

/// One interval for each box, never an empty one.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Column {
    pub lo: Row,
    pub hi: Row,
    /// Makes the size an odd number of cache lines. Otherwise the first lanes of all columns would
    /// compete for a quarter of the cache.
    padding: u8,
}

impl Column {
    pub const fn splat(lo: f64, hi: f64) -> Self {
        Self { lo: Row([lo; LANES]), hi: Row([hi; LANES]), padding: 0 }
    }

    /// Puts one interval in at least the first `lanes` lanes, and in whole vectors.
    #[inline]
    pub fn fill(&mut self, lo: f64, hi: f64, lanes: usize) {
        for first in (0..lanes.min(LANES)).step_by(8) {
            self.lo.0[first..first + 8].fill(lo);
            self.hi.0[first..first + 8].fill(hi);
        }
    }

    #[inline]
    pub fn get(&self, lane: usize) -> Interval {
        Interval::raw(self.lo.0[lane], self.hi.0[lane])
    }

    #[inline]
    pub fn set(&mut self, lane: usize, value: Interval) {
        debug_assert!(!value.is_empty());
        self.lo.0[lane] = value.inf();
        self.hi.0[lane] = value.sup();
    }
}

/// The back ends that this processor can run, the fastest first.
pub(crate) fn available() -> impl Iterator<Item = &'static Table> {
    #[cfg(target_arch = "x86_64")]
    let vector = [lanes::avx512::table(), lanes::avx2::table()];
    #[cfg(not(target_arch = "x86_64"))]
    let vector = [None];
    vector.into_iter().flatten().chain([&lanes::portable::TABLE])
}

/// The back end that searches use: the fastest, but not AVX-512 if `VOPT_AVX512` is set to 0.
pub(crate) fn chosen() -> &'static Table {
    static CHOSEN: std::sync::OnceLock<&Table> = std::sync::OnceLock::new();
    CHOSEN.get_or_init(|| {
        let widest = std::env::var_os("VOPT_AVX512").is_none_or(|value| value != "0");
        available().find(|table| widest || table.width < 8).unwrap_or(&lanes::portable::TABLE)
    })
}

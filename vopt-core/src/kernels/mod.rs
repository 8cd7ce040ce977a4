//! Interval operations on a batch of boxes at once, on the back end that the processor allows.
//!
//! A [`Column`] holds one interval for each box. A [`Table`] holds one compiled loop for each
//! [`Op`], so generated code and the search are compiled once and pay one call for each batch.

#[cfg(feature = "inari")]
pub(crate) mod inari;
mod kernel;
mod op;

pub(crate) use kernel::Table;
pub use vopt_graph::Op;

pub(crate) use crate::lanes::dispatch::{Column, LANES, Operands, Row};

use crate::Interval;
use crate::lanes;

/// The back end for any processor.
pub(crate) static PORTABLE: Table = Table::of::<lanes::portable::Portable>();

impl Column {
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
    let vector = [lanes::avx512::detect(), lanes::avx2::detect()];
    #[cfg(neon)]
    let vector = [Some(&const { Table::of::<lanes::neon::Neon>() })];
    #[cfg(not(any(target_arch = "x86_64", neon)))]
    let vector = [None];
    vector.into_iter().flatten().chain([&PORTABLE])
}

/// The back end that searches use: the fastest, but not AVX-512 if `VOPT_AVX512` is set to 0.
pub(crate) fn chosen() -> &'static Table {
    static CHOSEN: std::sync::OnceLock<&Table> = std::sync::OnceLock::new();
    CHOSEN.get_or_init(|| {
        let widest = std::env::var_os("VOPT_AVX512").is_none_or(|value| value != "0");
        available().find(|table| widest || table.width < 8).unwrap_or(&PORTABLE)
    })
}

/// An operation on one pair of intervals, neither of them empty.
pub(crate) fn apply_to_one(op: Op, a: Interval, b: Interval) -> Interval {
    let mut columns = [a, b].map(|range| Column::splat(range.inf(), range.sup()));
    let is_empty =
        chosen().kernels[op as usize](&mut columns, Operands { to: 0, a: 0, b: 1 }, 1) & 1 == 1;
    if is_empty { Interval::EMPTY } else { columns[0].get(0) }
}

//! The loops over a batch, and the table in which each back end offers them.

use super::{Op, op};
use crate::arith::{self, Ends};
use crate::lanes::dispatch::{
    BelowFn, Column, Compiled, Dispatch, Kernel, KernelFn, Operands, vectors,
};
use crate::lanes::{Lanes, Mask};

/// The operations of one back end.
pub(crate) struct Table {
    pub name: &'static str,
    /// The loops round the number of lanes up to a multiple of this.
    pub width: usize,
    /// Indexed by [`Op`].
    pub kernels: [KernelFn; Op::COUNT],
    /// Copies `a` to `to` in the lanes whose bits are set in `b`.
    pub blend: KernelFn,
    /// Intersects `to` with `a` in the lanes whose bits are set in `b`. Returns the lanes where
    /// nothing is left, which keep what they held; and in the upper half, those that shrank.
    pub narrow: KernelFn,
    /// The lanes where the first row is below the second.
    pub below: BelowFn,
}

impl Table {
    pub const fn of<D: Dispatch>() -> Self {
        Self {
            name: D::NAME,
            width: D::WIDTH,
            kernels: op::kernels::<D>(),
            blend: D::Loop::<Blend>::RUN,
            narrow: D::Loop::<Narrow>::RUN,
            below: D::BELOW,
        }
    }
}

#[cfg(target_arch = "x86_64")]
impl crate::lanes::dispatch::ForBackend for &'static Table {
    fn of<D: Dispatch>() -> Self {
        &const { Table::of::<D>() }
    }
}

#[inline(always)]
pub(super) fn read<L: Lanes>(columns: &[Column], index: u32, lane: usize) -> Ends<L> {
    let column = &columns[index as usize];
    Ends { lo: L::load(&column.lo.0[lane..]), hi: L::load(&column.hi.0[lane..]) }
}

#[inline(always)]
pub(super) fn write<L: Lanes>(columns: &mut [Column], index: u32, lane: usize, value: Ends<L>) {
    let column = &mut columns[index as usize];
    value.lo.store(&mut column.lo.0[lane..]);
    value.hi.store(&mut column.hi.0[lane..]);
}

struct Blend;

impl Kernel for Blend {
    #[inline(always)]
    fn run<L: Lanes>(columns: &mut [Column], at: Operands, lanes: usize) -> u64 {
        for lane in vectors::<L>(lanes) {
            let (new, old) = (read::<L>(columns, at.a, lane), read(columns, at.to, lane));
            write(columns, at.to, lane, Ends::select(L::Mask::from_bits(at.b >> lane), new, old));
        }
        0
    }
}

struct Narrow;

impl Kernel for Narrow {
    #[inline(always)]
    fn run<L: Lanes>(columns: &mut [Column], at: Operands, lanes: usize) -> u64 {
        let (mut empty, mut shrunk) = (0, 0);
        for lane in vectors::<L>(lanes) {
            let (range, old) = (read::<L>(columns, at.a, lane), read(columns, at.to, lane));
            let common = arith::intersection(old, range);
            let cut =
                L::Mask::from_bits(at.b >> lane) & (old.lo.lt(range.lo) | range.hi.lt(old.hi));
            let left = common.lo.le(common.hi);
            shrunk |= cut.bits() << lane;
            empty |= (cut & !left).bits() << lane;
            write(columns, at.to, lane, Ends::select(cut & left, common, old));
        }
        u64::from(shrunk) << 32 | u64::from(empty)
    }
}

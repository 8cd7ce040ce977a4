//! The loops over a batch, and the table in which each back end offers them.

use super::op::{self, Op};
use super::{Column, LANES, Row};
use crate::arith::Ends;
use crate::lanes::{Lanes, Mask};

/// Which columns an operation writes and reads. They may be the same ones.
#[derive(Clone, Copy)]
pub(crate) struct Operands {
    pub to: u32,
    pub a: u32,
    /// The second argument. Operations of one argument ignore it.
    pub b: u32,
}

/// A compiled loop over at least the first `lanes` lanes. It returns the lanes whose result is
/// empty, and writes the whole line there.
pub(crate) type KernelFn = fn(&mut [Column], Operands, usize) -> u32;

/// The operations of one back end.
pub(crate) struct Table {
    pub name: &'static str,
    /// The loops round the number of lanes up to a multiple of this.
    pub width: usize,
    /// Indexed by [`Op`].
    pub kernels: [KernelFn; Op::COUNT],
    /// Copies `a` to `to` in the lanes whose bits are set in `b`.
    pub blend: KernelFn,
    /// The lanes where the first row is below the second.
    pub below: fn(&Row, &Row, usize) -> u32,
}

impl Table {
    pub const fn of<D: Dispatch>() -> Self {
        Self {
            name: D::NAME,
            width: D::WIDTH,
            kernels: op::kernels::<D>(),
            blend: D::kernel::<Blend>,
            below: D::test::<Below>,
        }
    }
}

/// Compiles loops with the instructions of one back end.
pub(crate) trait Dispatch {
    const NAME: &'static str;
    const WIDTH: usize;
    fn kernel<K: Kernel>(columns: &mut [Column], at: Operands, lanes: usize) -> u32;
    fn test<T: RowTest>(a: &Row, b: &Row, lanes: usize) -> u32;
}

/// A [`KernelFn`] before it is compiled for a back end.
pub(crate) trait Kernel {
    fn run<L: Lanes>(columns: &mut [Column], at: Operands, lanes: usize) -> u32;
}

/// A comparison of two rows before it is compiled for a back end.
pub(crate) trait RowTest {
    fn run<L: Lanes>(a: &Row, b: &Row, lanes: usize) -> u32;
}

/// The first lane of each vector.
#[inline(always)]
pub(super) fn vectors<L: Lanes>(lanes: usize) -> impl Iterator<Item = usize> {
    (0..lanes.min(LANES).div_ceil(L::WIDTH)).map(|vector| vector * L::WIDTH)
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
    fn run<L: Lanes>(columns: &mut [Column], at: Operands, lanes: usize) -> u32 {
        for lane in vectors::<L>(lanes) {
            let (new, old) = (read::<L>(columns, at.a, lane), read(columns, at.to, lane));
            write(columns, at.to, lane, Ends::select(L::Mask::from_bits(at.b >> lane), new, old));
        }
        0
    }
}

struct Below;

impl RowTest for Below {
    #[inline(always)]
    fn run<L: Lanes>(a: &Row, b: &Row, lanes: usize) -> u32 {
        let mut below = 0;
        for lane in vectors::<L>(lanes) {
            below |= L::load(&a.0[lane..]).lt(L::load(&b.0[lane..])).bits() << lane;
        }
        below
    }
}

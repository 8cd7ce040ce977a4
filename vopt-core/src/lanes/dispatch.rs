//! How a loop over a batch is compiled once for each back end.

use super::{Lanes, Mask};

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
}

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
pub(crate) type KernelFn = fn(&mut [Column], Operands, usize) -> u64;

pub(crate) type BelowFn = fn(&Row, &Row, usize) -> u32;

/// Something that is made for a back end, once the processor is known to have its instructions.
#[cfg(target_arch = "x86_64")]
pub(crate) trait ForBackend {
    fn of<D: Dispatch>() -> Self;
}

/// Compiles loops with the instructions of one back end.
pub(crate) trait Dispatch {
    const NAME: &'static str;
    const WIDTH: usize;
    const BELOW: BelowFn;
    type Loop<K: Kernel>: Compiled;
}

/// A [`Kernel`] as one back end runs it.
pub(crate) trait Compiled {
    const RUN: KernelFn;
}

/// A [`KernelFn`] before it is compiled for a back end.
pub(crate) trait Kernel {
    fn run<L: Lanes>(columns: &mut [Column], at: Operands, lanes: usize) -> u64;
}

/// The first lane of each vector.
#[inline(always)]
pub(crate) fn vectors<L: Lanes>(lanes: usize) -> impl Iterator<Item = usize> {
    (0..lanes.min(LANES).div_ceil(L::WIDTH)).map(|vector| vector * L::WIDTH)
}

/// A [`BelowFn`] before it is compiled for a back end.
#[inline(always)]
pub(crate) fn below<L: Lanes>(a: &Row, b: &Row, lanes: usize) -> u32 {
    let mut below = 0;
    for lane in vectors::<L>(lanes) {
        below |= L::load(&a.0[lane..]).lt(L::load(&b.0[lane..])).bits() << lane;
    }
    below
}

/// Defines `Backend`, whose loops run on the file's `Vector` with the instructions of `$features`.
#[cfg(target_arch = "x86_64")]
macro_rules! backend {
    ($name:literal, $features:literal) => {
        struct Backend;

        struct Loop<K>(K);

        #[target_feature(enable = $features)]
        fn run<K: Kernel>(columns: &mut [Column], at: Operands, lanes: usize) -> u64 {
            K::run::<Vector>(columns, at, lanes)
        }

        #[target_feature(enable = $features)]
        fn below(a: &Row, b: &Row, lanes: usize) -> u32 {
            super::dispatch::below::<Vector>(a, b, lanes)
        }

        impl Dispatch for Backend {
            const NAME: &'static str = $name;
            const WIDTH: usize = Vector::WIDTH;
            const BELOW: BelowFn = {
                let guarded: unsafe fn(&Row, &Row, usize) -> u32 = below;
                // SAFETY: the types differ only in `unsafe`, and the function needs nothing but the
                // instructions. It is reachable only through `detect`, which checks for them.
                unsafe { std::mem::transmute(guarded) }
            };
            type Loop<K: Kernel> = Loop<K>;
        }

        impl<K: Kernel> Compiled for Loop<K> {
            const RUN: KernelFn = {
                let guarded: unsafe fn(&mut [Column], Operands, usize) -> u64 = run::<K>;
                // SAFETY: as for `BELOW`.
                unsafe { std::mem::transmute(guarded) }
            };
        }
    };
}

//! Interval operations on lanes, written once for every back end.
//!
//! Each function takes intervals that are not empty, and encloses its values at the points where
//! it is defined. Where there is no such point it returns ends that fail `lo <= hi`.

mod angle;
mod basic;
mod erf;
mod exp;
mod gamma;
mod hyperbolic;
mod log;
mod pair;
mod periodic;
mod polygamma;
mod power;
mod reduce;
mod root;
mod step;
#[cfg(test)]
mod tests;
mod trig;

pub(crate) use angle::*;
pub(crate) use basic::*;
pub(crate) use erf::*;
pub(crate) use exp::*;
pub(crate) use gamma::{gamma, ln_gamma};
pub(crate) use hyperbolic::*;
pub(crate) use log::*;
pub(crate) use pair::Pair;
pub(crate) use periodic::*;
pub(crate) use polygamma::{digamma, trigamma};
pub(crate) use power::*;
pub(crate) use root::*;
pub(crate) use step::*;
pub(crate) use trig::*;

use crate::lanes::Lanes;

/// One interval in each lane: `lo <= hi`, `lo < ∞` and `hi > −∞`. Either zero may be an end.
#[derive(Clone, Copy)]
pub(crate) struct Ends<L> {
    pub lo: L,
    pub hi: L,
}

impl<L: Lanes> Ends<L> {
    #[inline(always)]
    pub fn splat(lo: f64, hi: f64) -> Self {
        Self { lo: L::splat(lo), hi: L::splat(hi) }
    }

    #[inline(always)]
    pub fn point(x: L) -> Self {
        Self { lo: x, hi: x }
    }

    #[inline(always)]
    pub fn entire() -> Self {
        Self::splat(f64::NEG_INFINITY, f64::INFINITY)
    }

    #[inline(always)]
    pub fn empty() -> Self {
        Self::splat(f64::INFINITY, f64::NEG_INFINITY)
    }

    #[inline(always)]
    pub fn is_empty(self) -> L::Mask {
        !self.lo.le(self.hi)
    }

    #[inline(always)]
    pub fn select(mask: L::Mask, yes: Self, no: Self) -> Self {
        Self { lo: L::select(mask, yes.lo, no.lo), hi: L::select(mask, yes.hi, no.hi) }
    }
}

//! Sine and cosine.

use super::Ends;
use crate::lanes::Lanes;

#[inline(always)]
pub(crate) fn sin_cos<L: Lanes>(_: Ends<L>) -> (Ends<L>, Ends<L>) {
    (Ends::splat(-1.0, 1.0), Ends::splat(-1.0, 1.0))
}

//! The checks on a batch. Each discards boxes, narrows them, or raises their lower bounds.
//!
//! For a minimum, a check must keep every global minimizer, and where the infimum is not attained
//! the tail of some minimizing sequence. For the other tasks it must keep every solution.

pub(super) mod asymptote;
pub(super) mod concavity;
pub(super) mod fit;
pub(super) mod inside;
pub(super) mod lagrangian;
pub(super) mod mean_value;
pub(super) mod monotonicity;
pub(super) mod newton;
pub(super) mod propagation;
pub(super) mod quadratic;
pub(super) mod range;
pub(super) mod relaxation;
pub(super) mod sample;
pub(super) mod shaving;
mod simplex;

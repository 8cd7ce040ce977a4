//! Why a proof was not found.

use std::fmt;

/// Why a region is undecided.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Reason {
    /// The Jacobian is singular or nearly so, as at a multiple root or on a curve of solutions.
    Singular,
    /// There may be a kink, a jump, a pole or an edge of the domain.
    NotSmooth,
    /// One solution lies here or just outside: too near a face of the box, or the boundary of an
    /// inequality, to tell on which side.
    OnBoundary,
    /// The region reaches past the largest double.
    Unbounded,
    /// The equations are more or fewer than the unknowns, so solutions are covered and not proven.
    NotSquare,
    /// The search stopped before it had settled the region.
    LimitReached,
    /// The problem repeats itself without end, and any solution of the period that was searched comes
    /// back here.
    Periodic,
    /// Rounding errors hide what a smaller box would show.
    Rounding,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Singular => "singular",
            Self::NotSmooth => "not smooth",
            Self::OnBoundary => "on the boundary",
            Self::Unbounded => "unbounded",
            Self::NotSquare => "not a square system",
            Self::LimitReached => "limit reached",
            Self::Periodic => "the solutions repeat without end",
            Self::Rounding => "rounding errors",
        })
    }
}

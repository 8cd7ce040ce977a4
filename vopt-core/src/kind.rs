//! The kinds of stationary point.

use std::fmt;

/// How a function behaves around a point where its gradient is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Kind {
    /// It rises in every direction.
    Minimum,
    /// It falls in every direction.
    Maximum,
    /// It rises in some directions and falls in others.
    Saddle,
    /// The evidence does not decide, as where the Hessian is singular or nearly so.
    Unknown,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Minimum => "minimum",
            Self::Maximum => "maximum",
            Self::Saddle => "saddle",
            Self::Unknown => "unknown",
        })
    }
}

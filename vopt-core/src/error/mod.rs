//! The one error type.

mod imprecise;
mod linalg;

use std::fmt;

pub use imprecise::ImpreciseError;
pub(crate) use imprecise::MAX_SIGN_VARIABLES;
pub use linalg::{LinalgError, Operand};

/// A call that makes no sense. A hard problem is not an error: it gives wider bounds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// The two ends do not make an interval.
    #[non_exhaustive]
    InvalidInterval {
        /// The lower end that was given.
        lo: f64,
        /// The upper end that was given.
        hi: f64,
    },
    /// The text does not spell an interval.
    #[non_exhaustive]
    InvalidText {
        /// The text, cut short if it is long.
        text: String,
        /// What is wrong with it.
        reason: &'static str,
    },
    /// The bounds of a variable do not make an interval.
    #[non_exhaustive]
    InvalidBound {
        /// The position of the variable, from 0.
        variable: usize,
        /// The lower end that was given.
        lo: f64,
        /// The upper end that was given.
        hi: f64,
    },
    /// The number of bounds is not the function's number of variables.
    #[non_exhaustive]
    WrongCount {
        /// The number of variables; the least number, if the function takes a slice.
        expected: usize,
        /// The number of bounds.
        given: usize,
    },
    /// The problem is past a stated limit.
    #[non_exhaustive]
    TooLarge {
        /// What there is too much of.
        what: &'static str,
        /// The most that is accepted.
        limit: usize,
    },
    /// The function reads a parameter or an outside constant that is NaN.
    NanParameter,
    /// A setting or an argument has a value that makes no sense.
    #[non_exhaustive]
    InvalidArgument {
        /// Which one.
        name: &'static str,
        /// What is wrong with it.
        reason: String,
    },
    /// The call cannot be made on this function.
    #[non_exhaustive]
    Unsupported {
        /// Why, and what to do instead.
        reason: &'static str,
    },
    /// A checkpoint cannot be read, written or used for this search.
    #[non_exhaustive]
    Checkpoint {
        /// The file.
        path: std::path::PathBuf,
        /// What is wrong.
        reason: String,
    },
    /// A call to [`linalg`](crate::linalg) gave no bounds.
    Linalg(LinalgError),
    /// A call to [`imprecise`](crate::imprecise) gave no point.
    Imprecise(ImpreciseError),
    /// The plain function has a value outside the enclosure that vopt computes for it, so vopt
    /// would be searching another function. The function may keep state or be random. If it does
    /// neither, this is a fault in vopt.
    #[non_exhaustive]
    Mismatch {
        /// Where they differ.
        point: Vec<f64>,
        /// What the plain function returns there.
        plain: f64,
        /// The ends of the enclosure, which are reversed if it is empty.
        enclosure: (f64, f64),
    },
}

/// Why `lo` and `hi` are not the ends of an interval.
fn flaw(lo: f64, hi: f64) -> &'static str {
    if lo.is_nan() || hi.is_nan() {
        "an end is NaN"
    } else if lo == f64::INFINITY && hi == f64::NEG_INFINITY {
        "the ends are reversed, as in the empty set"
    } else if lo > hi {
        "the ends are reversed"
    } else {
        "no real number lies between the ends"
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::InvalidInterval { lo, hi } => {
                write!(f, "[{lo:?}, {hi:?}] is not an interval: {}", flaw(*lo, *hi))
            }
            Self::InvalidText { text, reason } => {
                write!(f, "{text:?} is not an interval: {reason}")
            }
            Self::InvalidBound { variable, lo, hi } => {
                let flaw = flaw(*lo, *hi);
                write!(f, "the bounds {lo:?}..={hi:?} of variable {variable} are invalid: {flaw}")
            }
            Self::WrongCount { expected, given } => write!(
                f,
                "wrong number of bounds: {given} given, and the function has {expected} variables"
            ),
            Self::TooLarge { what, limit } => write!(f, "too many {what}: the limit is {limit}"),
            Self::NanParameter => f.write_str("a parameter or a constant of the function is NaN"),
            Self::InvalidArgument { name, reason } => write!(f, "invalid {name}: {reason}"),
            Self::Unsupported { reason } => f.write_str(reason),
            Self::Checkpoint { path, reason } => write!(f, "checkpoint {path:?}: {reason}"),
            Self::Mismatch { point, plain, enclosure: (lo, hi) } => write!(
                f,
                "at {point:?} the function returns {plain:?}, but vopt encloses it in \
                 [{lo:?}, {hi:?}], so nothing is proven; unless the function is random or keeps \
                 state, please report this"
            ),
            Self::Linalg(error) => error.fmt(f),
            Self::Imprecise(error) => error.fmt(f),
        }
    }
}

impl Error {
    pub(crate) fn argument(name: &'static str, reason: impl Into<String>) -> Self {
        Self::InvalidArgument { name, reason: reason.into() }
    }
}

impl std::error::Error for Error {}

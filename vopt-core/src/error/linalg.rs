//! Why a linear algebra call gave no bounds.

use std::fmt;

/// Why a linear algebra call gave no bounds. Rows and columns count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinalgError {
    /// An argument has no entries.
    #[non_exhaustive]
    Empty {
        /// The argument.
        operand: Operand,
    },
    /// The matrix is not square.
    #[non_exhaustive]
    NotSquare {
        /// Its number of rows.
        rows: usize,
        /// Its number of columns.
        columns: usize,
    },
    /// The two arguments differ in their numbers of rows.
    #[non_exhaustive]
    Mismatch {
        /// The rows of `a`.
        a: usize,
        /// The rows of `b`.
        b: usize,
    },
    /// An entry is NaN or infinite, or is an empty or unbounded interval.
    #[non_exhaustive]
    NotFinite {
        /// The argument that holds the entry.
        operand: Operand,
        /// The row of the entry.
        row: usize,
        /// The column of the entry.
        column: usize,
    },
    /// An entry has no value in common with its mirror image.
    #[non_exhaustive]
    NotSymmetric {
        /// The row of the entry.
        row: usize,
        /// The column of the entry.
        column: usize,
    },
    /// The matrix, or the midpoint of an interval matrix, is singular or too nearly so.
    Singular,
    /// The midpoint matrix is regular, but the intervals around it may hold a singular one.
    TooWide,
    /// The bounds on the result exceed the range of `f64`.
    Overflow,
}

/// The argument that a [`LinalgError`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operand {
    /// The first, `a`.
    A,
    /// The second, `b`.
    B,
}

impl fmt::Display for Operand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::A => "`a`",
            Self::B => "`b`",
        })
    }
}

impl fmt::Display for LinalgError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty { operand } => write!(f, "{operand} is empty"),
            Self::NotSquare { rows, columns } => {
                write!(f, "the matrix is not square: it is {rows} × {columns}")
            }
            Self::Mismatch { a, b } => {
                write!(f, "the sizes do not match: `a` has {a} rows and `b` has {b}")
            }
            Self::NotFinite { operand, row, column } => write!(
                f,
                "entry ({row}, {column}) of {operand} is NaN, infinite or an empty interval"
            ),
            Self::NotSymmetric { row, column } => write!(
                f,
                "the matrix is not symmetric: entries ({row}, {column}) and ({column}, {row}) differ"
            ),
            Self::Singular => {
                f.write_str("the matrix is singular, or too ill-conditioned to be proven regular")
            }
            Self::TooWide => {
                f.write_str("the matrix's intervals are too wide: they may hold a singular matrix")
            }
            Self::Overflow => f.write_str("the bounds on the result overflow the range of f64"),
        }
    }
}

impl std::error::Error for LinalgError {}

impl From<LinalgError> for crate::Error {
    fn from(error: LinalgError) -> Self {
        Self::Linalg(error)
    }
}

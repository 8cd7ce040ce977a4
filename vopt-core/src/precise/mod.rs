//! Intervals of any precision, and the Newton steps that narrow a solution to many digits.
//!
//! Every bound comes from MPFR's correct rounding.

mod digits;
mod equations;
mod krawczyk;
mod newton;
mod operations;
mod range;
mod registers;
#[cfg(test)]
mod tests;

pub use digits::Digits;

pub(crate) use equations::Equations;
pub(crate) use newton::refine;

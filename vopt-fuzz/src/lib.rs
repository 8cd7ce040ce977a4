//! Checks vopt against MPFR on random programs.
//!
//! The build script writes a batch of programs, and `tests/random.rs` compiles and checks it.
#![cfg(feature = "mpfr")]

mod case;
mod check;
mod language;
mod model;
mod oracle;

pub use case::{Compiled, Parameters};
pub use check::{Tally, check};

//! Each accepted construct, against the plain function and the derivatives of num-dual.

// The point is to spell things in many ways.
#![allow(clippy::needless_range_loop, clippy::assign_op_pattern, clippy::manual_range_contains)]
#![allow(clippy::redundant_slicing, clippy::unnecessary_cast)]

#[macro_use]
mod check;

mod branches;
mod data;
mod guesses;
mod helpers;
mod iterators;
mod loops;
mod meaning;
mod methods;
mod vectors;

//! Each accepted construct, against the plain function and the derivatives of num-dual.

// The point is to spell things in many ways.
#![allow(clippy::needless_range_loop, clippy::assign_op_pattern, clippy::manual_range_contains)]
#![allow(clippy::redundant_slicing, clippy::unnecessary_cast)]

#[macro_use]
mod check;

mod branches;
mod complex;
mod data;
mod geometry;
mod guesses;
mod helpers;
mod integers;
mod iterators;
mod loops;
mod matrices;
mod meaning;
mod methods;
mod options;
mod sciences;
mod special;
mod structs;
mod vectors;

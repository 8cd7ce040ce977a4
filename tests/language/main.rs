//! Each accepted construct, against the plain function and the derivatives of num-dual.

#![allow(clippy::needless_range_loop, clippy::needless_return, clippy::assign_op_pattern)]

#[macro_use]
mod check;

mod branches;
mod data;
mod helpers;
mod iterators;
mod loops;
mod methods;
mod vectors;

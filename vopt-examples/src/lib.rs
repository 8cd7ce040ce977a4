//! Problems from the literature, for the examples, the tests and the benchmark.

#![forbid(unsafe_code)]

pub mod benchmarks;
pub mod papers;

//! The compiler behind the `vopt` crate. Depend on `vopt`, not on this.
//!
//! The macros run it while a program is compiled, and models run it when they are searched. It
//! knows neither Rust's tokens nor how intervals are computed.
//!
//! A [`Graph`] holds expressions of the operations in the [`table`]. A [`Block`] is a small graph,
//! whose [`Schedule`] lists the steps that compute its values and derivatives in registers. A
//! [`Formula`] is a whole problem as one graph, which a [`Script`] computes block by block.

mod derive;
mod formula;
mod functions;
mod graph;
mod literal;
mod methods;
mod schedule;
mod script;
mod term;

pub use derive::Order;
pub use formula::{Formula, Role};
pub use functions::{Domain, Op};
pub use graph::{Facts, Graph, Id, Node, exact_product, exact_sum};
pub use literal::Literal;
pub use methods::methods;
pub use schedule::{Block, Places, Schedule, Step};
pub use script::{Instruction, Operand, Script};

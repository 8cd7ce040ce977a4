//! The `vopt` command, and its readers of model files.
//!
//! ```
//! use vopt_cli::Goal;
//!
//! let problem = vopt_cli::parse(b"variables x in [0, 3]; minimize (x - 1)^2 + 2;", "bowl.mbx")?;
//! let Goal::Minimize(cost) = problem.goal() else { panic!("the file has an objective") };
//! assert!(problem.model().objective(cost.clone()).minimize()?.value.contains(2.0));
//! # Ok::<(), vopt_cli::Error>(())
//! ```

mod ampl;
mod arguments;
mod command;
mod error;
mod files;
mod fit;
mod formula;
mod functions;
mod problem;
mod report;
mod solve;
mod table;
mod text;
mod tokens;
mod typed;

pub use command::run;
pub use error::Error;
pub use files::{parse, read};
pub use problem::{Goal, Problem};

/// What the Python package shares with the command. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::functions::{call, names, power};
}

//! A function as the core sees it, whichever door it came through.
//!
//! A function is blocks of straight-line code and a *driver*: its loops, indices and data. The
//! macro writes both as Rust. For a model, the driver follows a script. The driver holds a [`Real`]
//! wherever the function holds an `f64`, and hands each block to a [`Sink`] as it goes.

mod block;
mod code;
mod context;
mod interpret;
mod plain;
mod real;
mod record;
mod scripted;
mod slots;
mod source;
mod survey;
pub mod witness;

use std::sync::Arc;

pub use block::{Block, Output};
pub use context::{Context, Sum};
pub use plain::{Doubles, Plain};
pub use real::{Array, Either, IntoArray, Lift, Number, Real, Scalar, Whole, array, double};
pub use record::{Equations, Grid, Opened, Optional, Record, record, tag};
pub use source::{Argument, Fallback, Probe, Source};
use vopt_graph::Formula;
pub use vopt_graph::Role;

pub(crate) use block::{IDENTITY, NEGATION};
pub(crate) use code::{Callee, Code, Library};
pub(crate) use context::Sink;
pub(crate) use interpret::{Algebra, interpret};
pub(crate) use real::Handle;
pub(crate) use scripted::Scripted;
pub(crate) use slots::Slots;
pub(crate) use source::Homebound;
pub(crate) use survey::Outline;

use crate::Error;
pub use crate::machine::{Constant, Literal};

/// The most variables that a problem may have.
pub(crate) const MAX_VARIABLES: usize = 10_000;

/// A function with its parameters filled in.
pub(crate) trait Driver: Sync {
    /// Computes the function of these variables.
    fn run(&self, context: &Context<'_>, variables: &[Real]);

    /// The blocks and constants that it names by number.
    fn library(&self) -> &Library {
        Library::EMPTY
    }

    /// Its formula, if it was made from one.
    fn written(&self) -> Option<Arc<Formula>> {
        None
    }

    /// What the user's plain function returns at a point, if there is one and it can be called.
    fn plain(&self, _point: &[f64]) -> Option<Array<f64>> {
        None
    }
}

pub(crate) type Program<'a> = dyn Driver + 'a;

impl Program<'_> {
    /// Runs the driver once.
    pub(crate) fn drive(&self, sink: &mut dyn Sink, variables: &[Real]) -> Result<(), Error> {
        let context = Context::new(sink);
        self.run(&context, variables);
        context.finish()
    }

    /// The whole function as one graph, unless that has more than `limit` nodes.
    pub(crate) fn formula(&self, variables: usize, limit: usize) -> Option<Arc<Formula>> {
        match self.written() {
            Some(formula) => (formula.graph.len() <= limit).then_some(formula),
            None => interpret::record(self, variables, limit).map(Arc::new),
        }
    }
}

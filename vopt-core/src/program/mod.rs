//! What the macro generates, as the core sees it.
//!
//! A function becomes [`Block`]s of straight-line code and a *driver*: its loops, indices and data,
//! as ordinary Rust. The driver holds a [`Real`] wherever the function holds an `f64`, and hands
//! each block to a [`Sink`] as it goes. Nothing is recorded in between.

mod block;
mod context;
mod real;
mod slots;
mod survey;

pub use block::{Block, Constant, Literal, Output};
pub use context::{Context, Role, Sum};
pub use real::{
    Array, Either, IntoArray, Lift, Number, Real, Scalar, Whole, array, double, standard_function,
};

pub(crate) use block::{IDENTITY, NEGATION};
pub(crate) use context::Sink;
pub(crate) use real::Handle;
pub(crate) use slots::Slots;
pub(crate) use survey::Shape;

use crate::Error;

/// The most variables that a problem may have.
pub(crate) const MAX_VARIABLES: usize = 10_000;

/// One argument of the user's function that holds variables.
#[derive(Clone, Copy)]
pub enum Argument {
    /// An `f64` of this name.
    Scalar(&'static str),
    /// An array or vector of this name and length.
    Array(&'static str, usize),
    /// A slice, which takes the bounds that the other arguments leave.
    Slice(&'static str),
}

type Driver<'a> = dyn Fn(&Context<'_>, &[Real]) + Sync + 'a;

/// A function with its parameters filled in.
pub struct Program<'a> {
    arguments: Vec<Argument>,
    driver: Box<Driver<'a>>,
}

impl<'a> Program<'a> {
    /// `driver` gets all variables in one slice.
    pub fn new(arguments: &[Argument], driver: impl Fn(&Context<'_>, &[Real]) + Sync + 'a) -> Self {
        Self { arguments: arguments.to_vec(), driver: Box::new(driver) }
    }

    /// Runs the driver once.
    pub(crate) fn drive(&self, sink: &mut dyn Sink, variables: &[Real]) -> Result<(), Error> {
        let context = Context::new(sink);
        (self.driver)(&context, variables);
        context.finish()
    }

    fn fixed_count(&self) -> usize {
        let count = |argument: &Argument| match *argument {
            Argument::Scalar(_) => 1,
            Argument::Array(_, len) => len,
            Argument::Slice(_) => 0,
        };
        self.arguments.iter().map(count).sum()
    }

    /// Checks that the function can take `given` variables.
    pub(crate) fn check_count(&self, given: usize) -> Result<(), Error> {
        let open = self.arguments.iter().any(|argument| matches!(argument, Argument::Slice(_)));
        let expected = self.fixed_count().max(1);
        if given < expected || given > self.fixed_count() && !open {
            Err(Error::WrongCount { expected, given })
        } else if given > MAX_VARIABLES {
            Err(Error::TooLarge { what: "variables", limit: MAX_VARIABLES })
        } else {
            Ok(())
        }
    }

    /// The name of each of `count` variables.
    pub(crate) fn names(&self, count: usize) -> Vec<String> {
        let mut names = Vec::with_capacity(count);
        for argument in &self.arguments {
            let mut elements = |name, len| names.extend((0..len).map(|i| format!("{name}[{i}]")));
            match *argument {
                Argument::Array(name, len) => elements(name, len),
                Argument::Slice(name) => elements(name, count - self.fixed_count()),
                Argument::Scalar(name) => names.push(name.to_owned()),
            }
        }
        names
    }
}

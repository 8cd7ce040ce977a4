//! What a search owns: a program, and the names of its variables.

use std::marker::PhantomData;

use send_wrapper::SendWrapper;

use super::{Array, Context, Driver, MAX_VARIABLES, Program, Real, Scripted};
use crate::Error;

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

/// A value that may move to any thread, but is of use only on the one that made it.
pub(crate) struct Homebound<T>(Option<SendWrapper<T>>);

impl<T> Homebound<T> {
    pub fn new(value: T) -> Self {
        Self(Some(SendWrapper::new(value)))
    }

    pub fn get(&self) -> Option<&T> {
        self.0.as_ref().filter(|value| value.valid()).map(|value| &**value)
    }
}

impl<T> Drop for Homebound<T> {
    /// Its destructor must not run on another thread, so there it is leaked.
    fn drop(&mut self) {
        std::mem::forget(self.0.take_if(|value| !value.valid()));
    }
}

enum Owned<'a> {
    Free(Box<dyn Driver + Send + 'a>),
    /// Some parameter is not `Send`.
    Homebound(Homebound<Box<Program<'a>>>),
}

/// A function with its parameters filled in.
pub struct Source<'a> {
    program: Owned<'a>,
    arguments: Vec<Argument>,
    /// A model's variables, which stand in place of arguments.
    names: Vec<String>,
}

impl<'a> Source<'a> {
    pub(crate) fn of_model(program: Scripted, names: Vec<String>) -> Self {
        Self { program: Owned::Free(Box::new(program)), arguments: Vec::new(), names }
    }

    pub(crate) fn program(&self) -> Result<&Program<'a>, Error> {
        match &self.program {
            Owned::Free(program) => Ok(&**program),
            Owned::Homebound(program) => program.get().map(|program| &**program).ok_or(Error::Unsupported {
                reason: "a `#[param]` is not `Send`, so the search must run on the thread that made it",
            }),
        }
    }

    fn fixed_count(&self) -> usize {
        let count = |argument: &Argument| match *argument {
            Argument::Scalar(_) => 1,
            Argument::Array(_, len) => len,
            Argument::Slice(_) => 0,
        };
        self.names.len() + self.arguments.iter().map(count).sum::<usize>()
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
        let mut names = self.names.clone();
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

type Run<D> = fn(&D, &Context<'_>, &[Real]);
type Call<D> = fn(&D, &[f64]) -> Option<Array<f64>>;

/// A function of the macro, with its parameters.
struct Generated<D>(D, Run<D>, Call<D>);

impl<D: Sync> Driver for Generated<D> {
    fn run(&self, context: &Context<'_>, variables: &[Real]) {
        self.1(&self.0, context, variables);
    }

    fn plain(&self, point: &[f64]) -> Option<Array<f64>> {
        self.2(&self.0, point)
    }
}

/// Lets generated code do the best that a type allows. Where the bounds of one of its own methods
/// do not hold, the compiler takes the method of that name from [`Fallback`].
pub struct Probe<T>(PhantomData<T>);

impl<T> Probe<T> {
    /// The probe for a value's type.
    pub fn of(_: &T) -> Self {
        Self(PhantomData)
    }
}

impl<T: Clone> Probe<T> {
    /// A parameter for one call of the plain function.
    pub fn copy(self, value: &T) -> Option<T> {
        Some(value.clone())
    }
}

impl<D: Send + Sync> Probe<D> {
    /// A function that can move between threads. Both of its forms get all variables in one slice.
    pub fn source<'a>(
        self,
        arguments: &[Argument],
        data: D,
        run: Run<D>,
        plain: Call<D>,
    ) -> Source<'a>
    where
        D: 'a,
    {
        let program = Owned::Free(Box::new(Generated(data, run, plain)));
        Source { program, arguments: arguments.to_vec(), names: Vec::new() }
    }
}

/// What a [`Probe`] does for any type.
pub trait Fallback<T>: Sized {
    /// The plain function cannot be called.
    fn copy(self, _: &T) -> Option<T> {
        None
    }

    /// A function that stays on its thread.
    fn source<'a>(self, arguments: &[Argument], data: T, run: Run<T>, plain: Call<T>) -> Source<'a>
    where
        T: Sync + 'a,
    {
        let program = Owned::Homebound(Homebound::new(Box::new(Generated(data, run, plain))));
        Source { program, arguments: arguments.to_vec(), names: Vec::new() }
    }
}

impl<T> Fallback<T> for Probe<T> {}

//! Problems that are built while the program runs.

mod compile;
mod expr;
mod functions;
mod operators;
mod print;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub use expr::Expr;
use rustc_hash::FxHashSet;
use vopt_graph::{Formula, Role};

use crate::bounds::sealed::Range;
use crate::lanes::mode::Standard;
use crate::program::{MAX_VARIABLES, Scripted, Source};
use crate::{Error, Interval, Objective, Search, System};
use expr::Head;

/// Variables and constraints, to which an objective or a system of equations is added.
///
/// It gives the same [`Search`] as a marked function does. A fault in the model, such as a repeated
/// name, is reported by the search's task.
///
/// ```
/// # use vopt_core as vopt;
/// let mut model = vopt::Model::new();
/// let x = model.variable("x", -2.0..=2.0);
/// let y = model.variable("y", -2.0..=2.0);
/// model.at_most(&x * &x + &y * &y, 1.0);
///
/// let best = model.objective(3.0 * &x + 4.0 * &y).minimize()?;
/// assert!(best.value.contains(-5.0));
/// # Ok::<(), vopt::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// For each variable, a number that no other variable of any model has. They rise.
    serials: Vec<u64>,
    names: Vec<String>,
    bounds: Vec<(f64, f64)>,
    integers: Vec<usize>,
    /// Each holds when its expression is zero, or not above zero.
    constraints: Vec<(Role, Expr)>,
}

impl Model {
    /// A model with no variables.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a variable. Its bounds are `a..=b`, `(a, b)` or an [`Interval`], and may be infinite.
    pub fn variable(&mut self, name: impl Into<String>, bounds: impl Range) -> Expr {
        static SERIAL: AtomicU64 = AtomicU64::new(0);
        let (name, serial) = (name.into(), SERIAL.fetch_add(1, Ordering::Relaxed));
        let variable = Expr::new(Head::Variable(serial, name.as_str().into()), []);
        self.serials.push(serial);
        self.names.push(name);
        self.bounds.push(bounds.lo_hi());
        variable
    }

    /// Adds a variable that takes whole values only.
    pub fn integer(&mut self, name: impl Into<String>, bounds: impl Range) -> Expr {
        self.integers.push(self.names.len());
        self.variable(name, bounds)
    }

    /// The names of the variables, in the order in which results list them.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Requires `left <= right`.
    pub fn at_most(&mut self, left: impl Into<Expr>, right: impl Into<Expr>) {
        self.constraints.push((Role::Inequality, left.into() - right.into()));
    }

    /// Requires `left >= right`.
    pub fn at_least(&mut self, left: impl Into<Expr>, right: impl Into<Expr>) {
        self.at_most(right, left);
    }

    /// Requires `left == right`, exactly.
    pub fn equal(&mut self, left: impl Into<Expr>, right: impl Into<Expr>) {
        self.constraints.push((Role::Equality, left.into() - right.into()));
    }

    /// Prepares a search on `objective`, under the constraints so far.
    pub fn objective<'a>(&self, objective: impl Into<Expr>) -> Search<'a, Objective> {
        self.search(&[(Role::Objective, objective.into())])
    }

    /// Prepares a search for the points where every expression is zero and the constraints hold.
    /// The model's equalities count as equations too.
    ///
    /// ```
    /// # use vopt_core as vopt;
    /// let mut model = vopt::Model::new();
    /// let [x, y] = ["x", "y"].map(|name| model.variable(name, -2.0..=2.0));
    /// let found = model.system([&x * &x + &y * &y - 1.0, &x - &y]).roots()?;
    /// assert_eq!(found.roots.len(), 2);
    /// # Ok::<(), vopt::Error>(())
    /// ```
    pub fn system<'a>(
        &self,
        equations: impl IntoIterator<Item = impl Into<Expr>>,
    ) -> Search<'a, System> {
        let equations: Vec<_> =
            equations.into_iter().map(|side| (Role::Equality, side.into())).collect();
        self.search(&equations)
    }

    /// For each point, the enclosure of each expression there. The Python package checks its trace
    /// with it.
    #[doc(hidden)]
    pub fn __evaluate(
        &self,
        expressions: &[Expr],
        points: &[Vec<f64>],
    ) -> Result<Vec<Vec<Interval>>, Error> {
        compile::values(expressions, &self.serials, points)
    }

    fn checked_bounds(&self) -> Result<Vec<Interval>, Error> {
        if self.names.is_empty() {
            return Err(Error::argument("model", "it has no variables"));
        } else if self.names.len() > MAX_VARIABLES {
            return Err(Error::TooLarge { what: "variables", limit: MAX_VARIABLES });
        }
        let mut seen = FxHashSet::default();
        if let Some(name) = self.names.iter().find(|&name| !seen.insert(name)) {
            return Err(Error::argument("model", format!("two variables are named {name:?}")));
        }
        crate::Bounds::intervals(&self.bounds)
    }

    fn search<'a, K>(&self, results: &[(Role, Expr)]) -> Search<'a, K> {
        let _mode = Standard::enter();
        let outputs = self.constraints.iter().chain(results);
        let compiled = self
            .checked_bounds()
            .and_then(|bounds| Ok((compile::formula(outputs, &self.serials)?, bounds)));
        let (formula, bounds) = match compiled {
            Ok((formula, bounds)) => (formula, Ok(bounds)),
            Err(error) => (Formula::default(), Err(error)),
        };
        let source = Source::of_model(Scripted::new(Arc::new(formula)), self.names.clone());
        Search::on(source, bounds).integer(self.integers.iter().copied())
    }
}

//! An expression of a model's variables.

use std::sync::Arc;

use smallvec::SmallVec;
use vopt_graph::{Literal, Op};

use crate::Interval;
use crate::lanes::mode;

/// A formula in the variables of a [`Model`](crate::Model). Clones share their parts.
///
/// It has the operators and the methods of `f64`, so generic code and nalgebra's products run on
/// it. An `f64` in it means exactly that double; [`Expr::decimal`] gives a decimal's own value. It
/// has no order, and a choice is written with [`above`](Self::above) and [`select`](Self::select).
///
/// ```
/// # use vopt_core as vopt;
/// let mut model = vopt::Model::new();
/// let x = model.variable("x", 0.0..=1.0);
/// let cost = 2.0 * (&x - 1.0).powi(2) + x.sin();
/// assert_eq!(cost.to_string(), "2*(x - 1)^2 + sin(x)");
/// ```
#[derive(Clone)]
pub struct Expr(pub(super) Arc<Term>);

pub(super) struct Term {
    pub head: Head,
    pub arguments: SmallVec<[Expr; 2]>,
}

/// What a term does with its arguments.
#[derive(PartialEq)]
pub(super) enum Head {
    Constant(Literal),
    /// A variable's serial number and name.
    Variable(u64, Arc<str>),
    Apply(Op),
    /// A method that the compiler knows by this name.
    Method(&'static str),
    Remainder,
    Above,
    Select,
}

impl Drop for Term {
    /// A long sum is as deep as it is long, so its terms are dropped in a loop.
    fn drop(&mut self) {
        let mut waiting = std::mem::take(&mut self.arguments);
        while let Some(argument) = waiting.pop() {
            if let Some(mut term) = Arc::into_inner(argument.0) {
                waiting.append(&mut term.arguments);
            }
        }
    }
}

impl Expr {
    pub(super) fn new(head: Head, arguments: impl IntoIterator<Item = Self>) -> Self {
        Self(Arc::new(Term { head, arguments: arguments.into_iter().collect() }))
    }

    fn literal(literal: Literal) -> Self {
        Self::new(Head::Constant(literal), [])
    }

    /// The value of a decimal such as `-1.5e-3`, which need not be a double. `None` if the text is
    /// not one.
    pub fn decimal(text: &str) -> Option<Self> {
        let size = text.strip_prefix(['+', '-']).unwrap_or(text);
        let begins_well = size.starts_with(|first: char| first.is_ascii_digit() || first == '.');
        let literal = mode::standard(size, |size| {
            (begins_well && size.parse::<f64>().is_ok()).then(|| Literal::decimal(size))
        });
        literal.map(Self::literal).map(|size| if text.starts_with('-') { -size } else { size })
    }

    /// The real number that a constant of `std::f64::consts` stands for, by its name, such as `PI`.
    pub fn constant(name: &str) -> Option<Self> {
        Literal::named(name).map(Self::literal)
    }

    /// 1 where this is above `other`, and 0 elsewhere.
    #[must_use]
    pub fn above(&self, other: impl Into<Self>) -> Self {
        Self::new(Head::Above, [self.clone(), other.into()])
    }

    /// `yes` where this is above zero, and `no` elsewhere. Each need be defined only where it is
    /// taken.
    ///
    /// ```
    /// # use vopt_core as vopt;
    /// let mut model = vopt::Model::new();
    /// let x = model.variable("x", -1.0..=4.0);
    /// let root_or_zero = x.above(0.0).select(x.sqrt(), 0.0);
    /// assert!(model.objective(root_or_zero).maximize()?.value.contains(2.0));
    /// # Ok::<(), vopt::Error>(())
    /// ```
    #[must_use]
    pub fn select(&self, yes: impl Into<Self>, no: impl Into<Self>) -> Self {
        Self::new(Head::Select, [self.clone(), yes.into(), no.into()])
    }

    /// Its value, if it reads no variable and is exactly a double.
    pub fn as_f64(&self) -> Option<f64> {
        self.written_double()
            .or_else(|| Some(self.enclosure().filter(|value| value.is_singleton())?.inf()))
    }

    pub(super) fn written_double(&self) -> Option<f64> {
        if let Head::Constant(Literal::Exact(bits)) = self.0.head {
            Some(f64::from_bits(bits))
        } else {
            None
        }
    }

    /// Bounds on its value, if it reads no variable. They are empty if it is undefined.
    pub fn enclosure(&self) -> Option<Interval> {
        super::compile::constant(self)
    }
}

impl From<f64> for Expr {
    /// Exactly that double. A search refuses NaN.
    fn from(x: f64) -> Self {
        // Real numbers have one zero. Arithmetic would flush a subnormal in some modes.
        Self::literal(Literal::Exact(if x.to_bits() << 1 == 0 { 0 } else { x.to_bits() }))
    }
}

impl From<Interval> for Expr {
    /// A constant that is known only to lie in the interval.
    fn from(range: Interval) -> Self {
        if range.is_singleton() {
            range.inf().into()
        } else if range.is_empty() {
            Self::literal(Literal::Undefined)
        } else {
            Self::literal(Literal::Between(range.inf().to_bits(), range.sup().to_bits(), 0))
        }
    }
}

impl From<&Self> for Expr {
    fn from(expression: &Self) -> Self {
        expression.clone()
    }
}

impl Default for Expr {
    fn default() -> Self {
        0.0.into()
    }
}

/// Clones of one expression are equal, as are equal doubles. It does not compare formulas.
impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || self.written_double().is_some() && self.0.head == other.0.head
    }
}

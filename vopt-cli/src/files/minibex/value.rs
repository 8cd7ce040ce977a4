//! The values of Minibex expressions. Each is a matrix, and a number is one of 1 × 1.

use std::ops::Range;
use std::rc::Rc;

use vopt::Expr;

use crate::functions;
use crate::problem::{Bound, hull};

/// An operation on values fails with a message, to which the caller adds the place.
pub type Outcome<T> = Result<T, String>;

#[derive(Clone)]
pub enum Entry {
    Number(Expr),
    /// The variable of this index. `integer(…)` must tell it from other numbers.
    Variable(usize, Expr),
    /// An interval keeps its exact ends, since it may serve as a domain.
    Interval(Rc<[Bound; 2]>),
    Infinite(f64),
}

impl Entry {
    /// The entry as an operand. An interval is a constant that is known only to lie in it.
    pub fn number(&self) -> Outcome<Expr> {
        match self {
            Self::Number(value) | Self::Variable(_, value) => Ok(value.clone()),
            Self::Interval(ends) => {
                hull(&ends[0], &ends[1]).map(Expr::from).ok_or("this interval is empty".into())
            }
            Self::Infinite(_) => Err("`oo` can only be an end of an interval".into()),
        }
    }

    /// The ends of the entry, as a domain.
    pub fn ends(&self) -> Outcome<[Bound; 2]> {
        let point = match self {
            Self::Interval(ends) => return Ok((**ends).clone()),
            Self::Infinite(end) => Bound::Double(*end),
            _ => Bound::of(self.number()?).ok_or("this must be a constant that is defined")?,
        };
        Ok([point.clone(), point])
    }

    fn negated(&self) -> Self {
        match self {
            Self::Number(value) | Self::Variable(_, value) => Self::Number(-value),
            Self::Infinite(end) => Self::Infinite(-end),
            Self::Interval(ends) => {
                Self::Interval(Rc::new([&ends[1], &ends[0]].map(|end| match end {
                    Bound::Double(x) => Bound::Double(-x),
                    Bound::Real(value, around) => Bound::Real(-value, -*around),
                })))
            }
        }
    }
}

#[derive(Clone)]
pub struct Value {
    pub rows: usize,
    pub columns: usize,
    /// Row by row.
    pub entries: Rc<[Entry]>,
}

impl From<Entry> for Value {
    fn from(entry: Entry) -> Self {
        Self { rows: 1, columns: 1, entries: Rc::new([entry]) }
    }
}

impl From<Expr> for Value {
    fn from(number: Expr) -> Self {
        Entry::Number(number).into()
    }
}

impl Value {
    pub fn from_fn(
        (rows, columns): (usize, usize),
        mut entry: impl FnMut(usize, usize) -> Outcome<Entry>,
    ) -> Outcome<Self> {
        let entries = (0..rows * columns).map(|place| entry(place / columns, place % columns));
        Ok(Self { rows, columns, entries: entries.collect::<Outcome<_>>()? })
    }

    pub fn shape(&self) -> (usize, usize) {
        (self.rows, self.columns)
    }

    pub fn at(&self, row: usize, column: usize) -> &Entry {
        &self.entries[row * self.columns + column]
    }

    pub fn scalar(&self) -> Outcome<&Entry> {
        match &*self.entries {
            [entry] => Ok(entry),
            _ => Err(format!("expected one number, and this is {} × {}", self.rows, self.columns)),
        }
    }

    /// The value in this shape. One number fills it.
    pub fn fitted(&self, shape: (usize, usize)) -> Outcome<Self> {
        match &*self.entries {
            _ if self.shape() == shape => Ok(self.clone()),
            [entry] => Self::from_fn(shape, |_, _| Ok(entry.clone())),
            _ => Err(mismatch(self.shape(), shape)),
        }
    }

    pub fn negated(&self) -> Self {
        Self { entries: self.entries.iter().map(Entry::negated).collect(), ..*self }
    }

    pub fn transposed(&self) -> Self {
        let columns = (0..self.columns).flat_map(|j| (0..self.rows).map(move |i| self.at(i, j)));
        Self { rows: self.columns, columns: self.rows, entries: columns.cloned().collect() }
    }

    pub fn part(&self, rows: Range<usize>, columns: Range<usize>) -> Outcome<Self> {
        let entry = |i, j| Ok(self.at(rows.start + i, columns.start + j).clone());
        Self::from_fn((rows.len(), columns.len()), entry)
    }

    /// The parts, one below the other.
    pub fn stacked(parts: &[Self]) -> Outcome<Self> {
        let columns = parts[0].columns;
        if parts.iter().any(|part| part.columns != columns) {
            return Err("the parts of this matrix differ in size".into());
        }
        let entries: Rc<[_]> = parts.iter().flat_map(|part| part.entries.iter().cloned()).collect();
        Ok(Self { rows: entries.len() / columns, columns, entries })
    }

    /// How many operations on numbers [`combined`](Self::combined) takes.
    pub fn cost(&self, symbol: &str, other: &Self) -> usize {
        let product =
            self.entries.len().saturating_mul(if symbol == "*" { other.columns } else { 1 });
        product.max(other.entries.len())
    }

    pub fn combined(&self, symbol: &str, other: &Self) -> Outcome<Self> {
        let each = |value: &Self, rule: &dyn Fn(Expr, usize, usize) -> Outcome<Expr>| {
            let entry = |i, j| rule(value.at(i, j).number()?, i, j).map(Entry::Number);
            Self::from_fn(value.shape(), entry)
        };
        let one = |value: &Self| value.scalar()?.number();
        match symbol {
            "+" | "-" if self.shape() != other.shape() => {
                Err(mismatch(self.shape(), other.shape()))
            }
            "+" => each(self, &|a, i, j| Ok(a + other.at(i, j).number()?)),
            "-" => each(self, &|a, i, j| Ok(a - other.at(i, j).number()?)),
            "/" => each(self, &|a, _, _| Ok(a / one(other)?)),
            "^" => Ok(functions::power(&one(self)?, &one(other)?).into()),
            _ if self.entries.len() == 1 => each(other, &|b, _, _| Ok(one(self)? * b)),
            _ if other.entries.len() == 1 => each(self, &|a, _, _| Ok(a * one(other)?)),
            _ if self.columns != other.rows => Err(mismatch(self.shape(), other.shape())),
            _ => Self::from_fn((self.rows, other.columns), |i, j| {
                let term = |k| Ok(self.at(i, k).number()? * other.at(k, j).number()?);
                (0..self.columns).map(term).sum::<Outcome<Expr>>().map(Entry::Number)
            }),
        }
    }
}

fn mismatch(a: (usize, usize), b: (usize, usize)) -> String {
    format!("the sizes {} × {} and {} × {} do not match", a.0, a.1, b.0, b.1)
}

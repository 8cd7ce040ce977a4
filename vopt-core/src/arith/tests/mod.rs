//! One suite for every back end, and for the methods of [`Interval`].

mod closed_form;
#[cfg(feature = "inari")]
mod inari;
#[cfg(any(feature = "inari", feature = "mpfr"))]
mod inputs;
mod itf1788;
#[cfg(feature = "mpfr")]
mod mpfr;
mod special;

use crate::Interval;
use crate::kernels::{self, Column, LANES, Op, Operands, Table};

/// The two arguments of an operation. One that takes a single argument ignores the second.
type Arguments = (Interval, Interval);

/// Something that computes operations.
#[derive(Clone, Copy)]
enum Subject {
    Scalar,
    Kernels(&'static Table),
}

fn subjects() -> impl Iterator<Item = Subject> {
    kernels::available().map(Subject::Kernels).chain([Subject::Scalar])
}

impl Subject {
    fn name(self) -> &'static str {
        match self {
            Self::Scalar => "Interval",
            Self::Kernels(table) => table.name,
        }
    }

    fn apply(self, op: Op, cases: &[Arguments]) -> Vec<Interval> {
        let Self::Kernels(table) = self else {
            return cases.iter().map(|&(a, b)| method(op, a, b)).collect();
        };
        // A batch of `Powi` shares its exponent.
        let runs = cases.chunk_by(|x, y| op != Op::Powi || x.1 == y.1);
        runs.flat_map(|run| run.chunks(LANES)).flat_map(|batch| kernel(table, op, batch)).collect()
    }
}

fn kernel(table: &Table, op: Op, cases: &[Arguments]) -> Vec<Interval> {
    let mut columns = [Column::splat(0.0, 0.0); 3];
    for (lane, &(a, b)) in cases.iter().cycle().take(LANES).enumerate() {
        // A column never holds the empty set.
        if !a.is_empty() && !b.is_empty() {
            columns[1].set(lane, a);
        }
        if !b.is_empty() {
            columns[2].set(lane, b);
        }
    }
    let empty =
        table.kernels[op as usize](&mut columns, Operands { to: 0, a: 1, b: 2 }, cases.len());
    let result = |(lane, &(a, b)): (usize, &Arguments)| {
        let value = columns[0].get(lane);
        let (lo, hi) = (value.inf(), value.sup());
        assert!(Interval::new(lo, hi).is_ok(), "{} {op:?} {a} {b} gave {lo}, {hi}", table.name);
        let missing = empty >> lane & 1 != 0;
        assert!(!missing || value.is_entire());
        if missing || a.is_empty() || b.is_empty() { Interval::EMPTY } else { value }
    };
    cases.iter().enumerate().map(result).collect()
}

macro_rules! methods {
    ($($unary:ident $f:ident),*; $($binary:ident $g:ident),*) => {
        /// The operations that are also methods of [`Interval`].
        #[cfg(any(feature = "inari", feature = "mpfr"))]
        const FUNCTIONS: &[Op] = &[$(Op::$unary,)* $(Op::$binary,)* Op::Powi];

        #[cfg(any(feature = "inari", feature = "mpfr"))]
        fn is_binary(op: Op) -> bool {
            matches!(op, $(Op::$binary)|*)
        }

        fn method(op: Op, a: Interval, b: Interval) -> Interval {
            use std::ops::{Add, Div, Mul, Neg, Sub};
            match op {
                $(Op::$unary => a.$f(),)*
                $(Op::$binary => a.$g(b),)*
                Op::Powi => a.powi(b.inf() as i32),
                Op::Erf => a.erf(),
                Op::Erfc => a.erfc(),
                Op::Gamma => a.gamma(),
                Op::LnGamma => a.ln_gamma(),
                Op::Digamma => Interval::from_ends(super::digamma(a.ends())),
                Op::Trigamma => Interval::from_ends(super::trigamma(a.ends())),
                _ => panic!("{op:?} is not a method"),
            }
        }
    };
}

methods! {
    Neg neg, Recip recip, Sqr sqr, Sqrt sqrt, Abs abs, Floor floor, Ceil ceil, Round round,
    Signum signum, Exp exp, Exp2 exp2, ExpM1 exp_m1, Ln ln, Ln1p ln_1p, Log2 log2, Log10 log10,
    Sin sin, Cos cos, Tan tan, Asin asin, Acos acos, Atan atan, Sinh sinh, Cosh cosh, Tanh tanh,
    Asinh asinh, Acosh acosh, Atanh atanh, Cbrt cbrt;
    Add add, Sub sub, Mul mul, Div div, Min min, Max max, Powf powf, Atan2 atan2, Hypot hypot
}

/// How many doubles an end may lie beyond the tightest one.
fn allowance(op: Op) -> u64 {
    use Op::*;
    match op {
        Neg | Add | Sub | Mul | Div | Recip | Sqr | Sqrt | Abs | Min | Max => 0,
        Floor | Ceil | Round | Signum => 0,
        _ => 8,
    }
}

/// By how many doubles `value` reaches past `tightest`, or `None` if it does not enclose it, or is
/// empty or unbounded where `tightest` is not. Beside the largest double, ∞ counts as the next one.
fn excess(value: Interval, tightest: Interval) -> Option<u64> {
    let rank = |x: f64| x.abs().to_bits() as i64 * if x < 0.0 { -1 } else { 1 };
    if tightest.is_empty() {
        return (value == Interval::EMPTY).then_some(0);
    }
    let valid = Interval::new(value.inf(), value.sup()).is_ok();
    let below = rank(value.inf()).abs_diff(rank(tightest.inf()));
    let above = rank(value.sup()).abs_diff(rank(tightest.sup()));
    (valid && value.inf() <= tightest.inf() && tightest.sup() <= value.sup())
        .then_some(below.max(above))
}

/// Asserts that every subject encloses each of `tightest` within `allowed`, and returns the most
/// that any needed.
fn check(op: Op, cases: &[Arguments], tightest: &[Interval], allowed: u64) -> u64 {
    assert_eq!(cases.len(), tightest.len());
    let ends = |x: Interval| [x.inf(), x.sup()];
    let mut worst = 0;
    for subject in subjects() {
        for ((value, &(a, b)), &tightest) in
            subject.apply(op, cases).into_iter().zip(cases).zip(tightest)
        {
            match excess(value, tightest) {
                Some(excess) if excess <= allowed => worst = worst.max(excess),
                excess => panic!(
                    "{} {op:?} of {:?} and {:?} is {:?}, not {:?}: excess {excess:?}",
                    subject.name(),
                    ends(a),
                    ends(b),
                    ends(value),
                    ends(tightest),
                ),
            }
        }
    }
    worst
}

fn span(lo: f64, hi: f64) -> Interval {
    Interval::new(lo, hi).unwrap()
}

//! The operations on inari's arithmetic, one lane at a time: a second opinion on our own.
//!
//! What inari lacks is composed from what it has. Operations that do not round use the portable
//! kernels.

use inari::{Interval, const_interval};

use super::{Column, LANES, Op, Operands, Table};
use crate::lanes::dispatch::KernelFn;

const ZERO: Interval = const_interval!(0.0, 0.0);
const ONE: Interval = const_interval!(1.0, 1.0);
const TWO: Interval = const_interval!(2.0, 2.0);
const THREE: Interval = const_interval!(3.0, 3.0);
const POSITIVE: Interval = const_interval!(0.0, f64::INFINITY);

pub(crate) static TABLE: Table = {
    let mut kernels = super::PORTABLE.kernels;
    let mut i = 0;
    while i < Op::COUNT {
        if let Some(kernel) = kernel(Op::ALL[i]) {
            kernels[i] = kernel;
        }
        i += 1;
    }
    Table { name: "inari", kernels, ..super::PORTABLE }
};

/// The loop of an operation that rounds. The match has no default, so that a new operation cannot
/// fall back on our own arithmetic unnoticed.
const fn kernel(op: Op) -> Option<KernelFn> {
    macro_rules! each {
        ($operation:expr) => {
            |columns, at, lanes| each(columns, at, lanes, $operation)
        };
    }
    use Op::*;
    Some(match op {
        Identity | Neg | Abs | Min | Max | Floor | Ceil | Round | Signum | Positive | Side
        | AbsSlope | Hull | Meet | LowEnd | HighEnd | Span => return None,
        // inari has no special functions, so these get no second opinion.
        Erf | Erfc | Gamma | LnGamma | Digamma | Trigamma => return None,
        Add => each!(|a, b, _| a + b),
        Sub => each!(|a, b, _| a - b),
        Mul => each!(|a, b, _| a * b),
        Share => each!(|term, room, _| share(term, room)),
        AddMul => each!(|a, b, to| to + a * b),
        SubMul => each!(|a, b, to| to - a * b),
        Div => each!(|a, b, _| a / b),
        Recip => each!(|a, _, _| a.recip()),
        Sqr => each!(|a, _, _| a.sqr()),
        Sqrt => each!(|a, _, _| a.sqrt()),
        Mid => each!(|a, _, _| point(a.mid())),
        Powi => each!(|a, b, _| a.powi(b.inf() as i32)),
        Powf => each!(|a, b, _| powf(a, b)),
        Exp => each!(|a, _, _| a.exp()),
        Exp2 => each!(|a, _, _| a.exp2()),
        ExpM1 => each!(|a, _, _| rising(a, exp_m1)),
        Ln => each!(|a, _, _| a.ln()),
        Ln1p => each!(|a, _, _| ln_1p(a)),
        Log2 => each!(|a, _, _| a.log2()),
        Log10 => each!(|a, _, _| a.log10()),
        Sin => each!(|a, _, _| a.sin()),
        Cos => each!(|a, _, _| a.cos()),
        Tan => each!(|a, _, _| a.tan()),
        Asin => each!(|a, _, _| a.asin()),
        Acos => each!(|a, _, _| a.acos()),
        Atan => each!(|a, _, _| a.atan()),
        Atan2 => each!(|y, x, _| atan2(y, x)),
        Sinh => each!(|a, _, _| a.sinh()),
        Cosh => each!(|a, _, _| a.cosh()),
        Tanh => each!(|a, _, _| a.tanh()),
        Asinh => each!(|a, _, _| a.asinh()),
        Acosh => each!(|a, _, _| a.acosh()),
        Atanh => each!(|a, _, _| a.atanh()),
        Cbrt => each!(|a, _, _| rising(a, cbrt)),
        Hypot => each!(|a, b, _| hypot(a.abs(), b.abs())),
        // inari has no reverse operations, and to narrow nothing is sound.
        SolveSin | SolveCos | SolveTan => each!(|_, x, _| x),
        SinCos => sin_cos,
    })
}

fn each(
    columns: &mut [Column],
    at: Operands,
    lanes: usize,
    operation: impl Fn(Interval, Interval, Interval) -> Interval,
) -> u64 {
    let mut empty = 0;
    for lane in 0..lanes.min(LANES) {
        let [a, b, to] = [at.a, at.b, at.to].map(|index| columns[index as usize].get(lane).into());
        let result = operation(a, b, to);
        empty |= u64::from(result.is_empty()) << lane;
        let result = if result.is_empty() { Interval::ENTIRE } else { result };
        columns[at.to as usize].set(lane, result.into());
    }
    empty
}

fn sin_cos(columns: &mut [Column], at: Operands, lanes: usize) -> u64 {
    for lane in 0..lanes.min(LANES) {
        let a = Interval::from(columns[at.a as usize].get(lane));
        columns[at.to as usize].set(lane, a.sin().into());
        columns[at.b as usize].set(lane, a.cos().into());
    }
    0
}

fn share(term: Interval, room: Interval) -> Interval {
    let (lo, hi) = ((room + point(term.sup())).inf(), (room + point(term.inf())).sup());
    span(lo.min(hi), hi.max(lo))
}

/// Empty unless the ends make an interval.
fn span(lo: f64, hi: f64) -> Interval {
    Interval::try_from((lo, hi)).unwrap_or(Interval::EMPTY)
}

/// A double, or the half line of numbers beyond the doubles if it is infinite.
fn point(x: f64) -> Interval {
    span(x.min(f64::MAX), x.max(f64::MIN))
}

/// A rising function, from enclosures of its values at the ends.
fn rising(a: Interval, at: fn(Interval) -> Interval) -> Interval {
    span(at(point(a.inf())).inf(), at(point(a.sup())).sup())
}

fn exp_m1(x: Interval) -> Interval {
    if x.mag() > 1.0 {
        return x.exp() - ONE;
    }
    let t = (x / TWO).tanh();
    TWO * t / (ONE - t)
}

fn ln_1p(a: Interval) -> Interval {
    let at = |x: Interval| match x.mag() {
        ..0.5 => TWO * (x / (TWO + x)).atanh(),
        _ if x.sup() <= -1.0 => point(f64::NEG_INFINITY),
        1e300.. => x.ln() + x.recip().convex_hull(ZERO),
        _ => (ONE + x).ln(),
    };
    if a.sup() <= -1.0 { Interval::EMPTY } else { rising(a, at) }
}

fn cbrt(x: Interval) -> Interval {
    let rough = x.abs().pow(THREE.recip());
    if !rough.is_common_interval() || rough == ZERO {
        return rough * x.sign();
    }
    // The rounding of 1/3 costs hundreds of doubles, which one interval Newton step wins back.
    let y = point(rough.mid());
    (y + (x.abs() / y / y - y) * (y / rough).sqr() / THREE).intersection(rough) * x.sign()
}

/// For arguments that are not negative.
fn hypot(a: Interval, b: Interval) -> Interval {
    let at = |a: f64, b: f64| {
        let (short, long) = (point(a.min(b)), point(a.max(b)));
        if short == ZERO { long } else { long * (ONE + (short / long).sqr()).sqrt() }
    };
    span(at(a.inf(), b.inf()).inf(), at(a.sup(), b.sup()).sup())
}

/// IEEE 1788 leaves out the origin, where Rust gives 0.
fn atan2(y: Interval, x: Interval) -> Interval {
    y.atan2(x).convex_hull(y.intersection(x).intersection(ZERO))
}

/// IEEE 1788 leaves out 0⁰, and negative bases with whole exponents.
fn powf(x: Interval, y: Interval) -> Interval {
    let mut value = x.pow(y);
    if x.contains(0.0) && y.contains(0.0) {
        value = value.convex_hull(ONE);
    }
    let whole = span(y.inf().ceil(), y.sup().floor());
    if x.inf() >= 0.0 || whole.is_empty() {
        return value;
    }
    for (parity, sign) in [(0.0, ONE), (1.0, -ONE)] {
        let fits = |n: f64| n.is_infinite() || (n % 2.0).abs() == parity;
        let (first, last) = (whole.inf(), whole.sup());
        if first < last || fits(first) {
            let lo = if fits(first) { first } else { (point(first) + ONE).inf() };
            let hi = if fits(last) { last } else { (point(last) - ONE).sup() };
            value = value.convex_hull(sign * (-x).intersection(POSITIVE).pow(span(lo, hi)));
        }
    }
    value
}

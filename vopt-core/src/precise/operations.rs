//! Each [`Op`] on ranges. A result is tight where the function is continuous and the range narrow.

use rug::Float;
use rug::float::Round;
use rug::ops::{DivAssignRound, PowAssignRound};

use super::range::{Range, Unary};
use crate::Interval;
use crate::kernels::Op;

const INF: f64 = f64::INFINITY;

/// The reduction of an angle takes time for each bit before its point. This many are allowed.
const MAX_ANGLE_EXPONENT: i32 = 1 << 20;

/// The result, given what the target held, or `None` if it is defined nowhere. For [`Op::SinCos`]
/// it is the sine.
pub(super) fn apply(op: Op, a: &Range, b: &Range, target: &Range) -> Option<Range> {
    let bits = a.bits();
    let span = |lo, hi| Range::of(Interval::raw(lo, hi), bits);
    let on = |lo, hi, f: Unary| Some(a.meet(&span(lo, hi))?.monotone(f));
    let whole = |f: fn(Float) -> Float| Range { lo: f(a.lo.clone()), hi: f(a.hi.clone()) };
    let step = |lo: bool, hi: bool, below: f64| {
        span(if lo { 1.0 } else { below }, if hi { 1.0 } else { below })
    };
    let result = match op {
        Op::Identity => a.clone(),
        Op::Neg => -a,
        Op::Add => a + b,
        Op::Sub => a - b,
        Op::Mul => a * b,
        Op::AddMul => target + &(a * b),
        Op::SubMul => target - &(a * b),
        Op::Div => quotient(a, b)?,
        Op::Recip => quotient(&span(1.0, 1.0), a)?,
        Op::Sqr => a.abs().monotone(Float::square_round),
        Op::Sqrt => on(0.0, INF, Float::sqrt_round)?,
        Op::Abs => a.abs(),
        Op::Min => a.by_ends(b, [Float::min; 2]),
        Op::Max => a.by_ends(b, [Float::max; 2]),
        Op::Floor => whole(Float::floor),
        Op::Ceil => whole(Float::ceil),
        Op::Round => whole(Float::round),
        Op::Signum => step(a.lo >= 0, a.hi >= 0, -1.0),
        Op::Positive => step(a.lo > 0, a.hi > 0, 0.0),
        Op::Side => step(a.lo > 0, a.hi >= 0, 0.0),
        Op::AbsSlope => step(a.lo > 0, a.hi >= 0, -1.0),
        Op::Powi | Op::Powf => power(a, b)?,
        Op::Exp => a.monotone(Float::exp_round),
        Op::Exp2 => a.monotone(Float::exp2_round),
        Op::ExpM1 => a.monotone(Float::exp_m1_round),
        Op::Ln => on(0.0, INF, Float::ln_round)?,
        Op::Ln1p => on(-1.0, INF, Float::ln_1p_round)?,
        Op::Log2 => on(0.0, INF, Float::log2_round)?,
        Op::Log10 => on(0.0, INF, Float::log10_round)?,
        Op::Sin | Op::SinCos => sin_cos(a).0,
        Op::Cos => sin_cos(a).1,
        Op::Tan if sin_cos(a).1.contains(0.0) => span(-INF, INF),
        Op::Tan => a.monotone(Float::tan_round),
        Op::Asin => on(-1.0, 1.0, Float::asin_round)?,
        Op::Acos => on(-1.0, 1.0, Float::acos_round)?,
        Op::Atan => a.monotone(Float::atan_round),
        Op::Atan2 if a.lo < 0 && a.hi >= 0 && b.lo < 0 => &span(-1.0, 1.0) * &Range::pi(bits),
        Op::Atan2 => a.corners(b, Float::atan2_round),
        Op::Sinh => a.monotone(Float::sinh_round),
        Op::Cosh => a.abs().monotone(Float::cosh_round),
        Op::Tanh => a.monotone(Float::tanh_round),
        Op::Asinh => a.monotone(Float::asinh_round),
        Op::Acosh => on(1.0, INF, Float::acosh_round)?,
        Op::Atanh => on(-1.0, 1.0, Float::atanh_round)?,
        Op::Erf => a.monotone(Float::erf_round),
        Op::Erfc => a.monotone(Float::erfc_round),
        Op::Gamma | Op::LnGamma | Op::Digamma | Op::Trigamma => gamma_family(op, a)?,
        Op::Cbrt => a.monotone(Float::cbrt_round),
        Op::Hypot => a.abs().corners(&b.abs(), Float::hypot_round),
        Op::Hull => a.hull(b),
        Op::Meet => a.meet(b)?,
        Op::Mid => Range::point(a.mid()),
        Op::LowEnd if a.lo.is_finite() => Range::point(a.lo.clone()),
        Op::HighEnd if a.hi.is_finite() => Range::point(a.hi.clone()),
        Op::LowEnd | Op::HighEnd => a.clone(),
        // Only the search narrows boxes with these, so here they rule nothing out.
        Op::SolveSin | Op::SolveCos | Op::SolveTan => b.clone(),
        Op::Share => span(-INF, INF),
        Op::Span => Range { lo: a.lo.clone(), hi: b.hi.clone() },
    };
    result.proper()
}

/// What a division by a range that holds zero may give.
fn pole(divisor: &Range) -> Option<Range> {
    (!divisor.is_point()).then(|| Range::of(Interval::ENTIRE, divisor.bits()))
}

pub(super) fn quotient(a: &Range, b: &Range) -> Option<Range> {
    if b.contains(0.0) {
        return pole(b);
    }
    Some(a.corners(b, |x, y, round| x.div_assign_round(y, round)))
}

/// Γ, ln|Γ| or one of the latter's derivatives ψ and ψ′.
fn gamma_family(op: Op, a: &Range) -> Option<Range> {
    let bits = a.bits();
    if a.lo <= 0 && a.lo.clone().ceil() <= a.hi || !a.is_bounded() {
        return pole(a);
    }
    let (start, slope) = (Range::point(a.lo.clone()), a.monotone(Float::digamma_round));
    let change = &slope * &(a - &start);
    Some(match op {
        Op::Digamma => slope,
        Op::Gamma => &Range::at(&a.lo, Float::gamma_round) * &change.monotone(Float::exp_round),
        Op::LnGamma => &Range::at(&a.lo, |x, round| x.ln_abs_gamma_round(round).1) + &change,
        // MPFR has no ψ′. A quotient of differences is its value somewhere nearby, and it changes
        // no faster than 2ψ′^1.5, since it is a sum of squares and ψ″ is −2 times that of the
        // cubes.
        _ => {
            let step = Float::with_val(bits, a.lo.abs_ref()) >> bits;
            let (from, step) = (start.with_bits(3 * bits), Range::point(step));
            let to = &from + &step;
            let reach = a.hull(&to);
            let rough = crate::arith::trigamma(reach.interval().ends());
            let speed = 2.0 * Interval::from_ends(rough).powf(Interval::point(1.5));
            let speed = Range::of(speed.convex_hull(-speed), bits);
            let rise = &to.monotone(Float::digamma_round) - &from.monotone(Float::digamma_round);
            (&quotient(&rise, &step)? + &(&speed * &(&reach - &start))).with_bits(bits)
        }
    })
}

/// xʸ with the domain of [`f64::powf`].
fn power(x: &Range, y: &Range) -> Option<Range> {
    let corners = |x: &Range| x.corners(y, |x, y, round| x.pow_assign_round(y, round));
    if y.is_point() && y.lo.is_integer() {
        if y.lo < 0 && x.contains(0.0) {
            return pole(x);
        }
        let even = (y.lo.clone() / 2u8).is_integer();
        return Some(if even { corners(&x.abs()) } else { corners(x) });
    }
    if x.lo < 0 && y.lo.clone().ceil() <= y.hi {
        return Some(Range::of(Interval::ENTIRE, x.bits()));
    }
    Some(corners(&x.meet(&Range::of(Interval::raw(0.0, INF), x.bits()))?))
}

/// A range shorter than π holds an extremum exactly if the derivative has opposite signs at its
/// ends.
pub(super) fn sin_cos(a: &Range) -> (Range, Range) {
    let bits = a.bits();
    if a.width() > 3 || a.lo.get_exp().is_some_and(|exponent| exponent > MAX_ANGLE_EXPONENT) {
        let any = Range::of(Interval::raw(-1.0, 1.0), bits);
        return (any.clone(), any);
    }
    let at = |x: &Float| {
        let (mut sin, mut cos) = (x.clone(), Float::new(bits));
        let sides = sin.sin_cos_round(&mut cos, Round::Down);
        (Range::above((sin, sides.0)), Range::above((cos, sides.1)))
    };
    let (sin_start, cos_start) = at(&a.lo);
    if a.is_point() {
        return (sin_start, cos_start);
    }
    let (sin_end, cos_end) = at(&a.hi);
    let with_extrema = |mut value: Range, slope_start: &Range, slope_end: &Range| {
        if slope_start.hi > 0 && slope_end.lo < 0 {
            value.hi = Float::with_val(bits, 1);
        }
        if slope_start.lo < 0 && slope_end.hi > 0 {
            value.lo = Float::with_val(bits, -1);
        }
        value
    };
    (
        with_extrema(sin_start.hull(&sin_end), &cos_start, &cos_end),
        with_extrema(cos_start.hull(&cos_end), &-&sin_start, &-&sin_end),
    )
}

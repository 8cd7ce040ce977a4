//! The tightest result of each operation, from MPFR's correctly rounded values.
//!
//! It takes the hull of the values at every point that could be extreme, and so shares no table of
//! cases with the code under test.

use std::cmp::Ordering;

use rug::Float;
use rug::float::{Constant, Round};
use rug::ops::{AddAssignRound, DivAssignRound, MulAssignRound, PowAssignRound, SubAssignRound};

use crate::Interval;
use crate::kernels::Op::{self, *};

const INF: f64 = f64::INFINITY;

/// The doubles on each side of the value, or of its limit. NaN where there is neither.
fn at(op: Op, a: f64, b: f64) -> [f64; 2] {
    let (mut x, y, down) = (Float::with_val(53, a), Float::with_val(53, b), Round::Down);
    let side = match op {
        Add => x.add_assign_round(y, down),
        Sub => x.sub_assign_round(y, down),
        Mul if a == 0.0 || b == 0.0 => return [0.0; 2],
        Mul => x.mul_assign_round(y, down),
        Div => x.div_assign_round(y, down),
        Powf => x.pow_assign_round(y, down),
        Atan2 => x.atan2_round(&y, down),
        Hypot => x.hypot_round(&y, down),
        Recip => x.recip_round(down),
        Sqr => x.square_round(down),
        Sqrt => x.sqrt_round(down),
        Cbrt => x.cbrt_round(down),
        Exp => x.exp_round(down),
        Exp2 => x.exp2_round(down),
        ExpM1 => x.exp_m1_round(down),
        Ln => x.ln_round(down),
        Ln1p => x.ln_1p_round(down),
        Log2 => x.log2_round(down),
        Log10 => x.log10_round(down),
        Sin => x.sin_round(down),
        Cos => x.cos_round(down),
        Tan => x.tan_round(down),
        Asin => x.asin_round(down),
        Acos => x.acos_round(down),
        Atan => x.atan_round(down),
        Sinh => x.sinh_round(down),
        Cosh => x.cosh_round(down),
        Tanh => x.tanh_round(down),
        Asinh => x.asinh_round(down),
        Acosh => x.acosh_round(down),
        Atanh => x.atanh_round(down),
        Neg => return [-a; 2],
        Abs => return [a.abs(); 2],
        Min => return [a.min(b); 2],
        Max => return [a.max(b); 2],
        Floor => return [a.floor(); 2],
        Ceil => return [a.ceil(); 2],
        Op::Round => return [a.round(); 2],
        Signum => return [(a + 0.0).signum(); 2],
        _ => panic!("no oracle for {op:?}"),
    };
    let lo = x.to_f64_round(down);
    if side != Ordering::Equal {
        x.next_up();
    }
    [lo, x.to_f64_round(Round::Up)]
}

/// The ends, and zero if it is a member. Zero is −0 where it is reached from below.
fn candidates(a: Interval) -> Vec<f64> {
    let mut points = vec![a.inf() + 0.0];
    if a.inf() < a.sup() {
        points.push(a.sup() + 0.0);
        points.extend((a.inf() < 0.0 && a.sup() >= 0.0).then_some(-0.0));
        points.extend((a.inf() < 0.0 && a.sup() > 0.0).then_some(0.0));
    }
    points
}

/// The first and last two whole numbers of `b`, with the largest odd doubles for an infinite end.
fn whole_numbers(b: Interval) -> Vec<f64> {
    let (first, last, odd) = (b.inf().ceil(), b.sup().floor(), 9007199254740991.0);
    let all = [first, first + 1.0, last - 1.0, last, odd, -odd];
    all.into_iter().filter(|&n| b.inf() <= n && n <= b.sup()).collect()
}

/// The values of j modulo 4 for which j·π/2 is a member.
fn quarter_turns(a: Interval) -> Vec<u32> {
    if a.is_singleton() {
        return Vec::new();
    }
    if a.sup() - a.inf() > 10.0 {
        return vec![0, 1, 2, 3];
    }
    let turns = |x: f64| Float::with_val(256, x) * 2u8 / Float::with_val(256, Constant::Pi);
    let (first, last) = (turns(a.inf()).ceil(), turns(a.sup()).floor());
    let count = (last - &first).to_f64() as i32 + 1;
    let first = (first % 4u8).to_f64() as i32;
    (first..first + count).map(|j| j.rem_euclid(4) as u32).collect()
}

pub(super) fn tightest(op: Op, a: Interval, b: Interval) -> Interval {
    let (lo, hi, open) = match op {
        Sqrt => (0.0, INF, false),
        Ln | Log2 | Log10 => (0.0, INF, true),
        Ln1p => (-1.0, INF, true),
        Asin | Acos => (-1.0, 1.0, false),
        Acosh => (1.0, INF, false),
        Atanh => (-1.0, 1.0, true),
        _ => (-INF, INF, false),
    };
    let a = Interval::raw(a.inf().max(lo), a.sup().min(hi));
    if a.is_empty() || open && (a.sup() == lo || a.inf() == hi) {
        return Interval::EMPTY;
    }
    let op = if op == Powi { Powf } else { op };
    let mut values = Vec::new();
    for x in candidates(a) {
        let negative_base = op == Powf && x.is_sign_negative();
        for y in if negative_base { whole_numbers(b) } else { candidates(b) } {
            // +0 stands for a pole's upper side only if the interval has one.
            let missing_side = |x: f64, of: Interval| x.to_bits() == 0 && of.sup() == 0.0;
            let skip = match op {
                Div => missing_side(y, b),
                Recip => missing_side(x, a),
                Powf => y < 0.0 && missing_side(x, a),
                // On the axes the real zero is +0. Just below the negative axis the angle is −π.
                Atan2 => y.to_bits() == (-0f64).to_bits() && x == 0.0,
                _ => false,
            };
            if !skip {
                values.push(at(op, x, y));
            }
        }
        // Beyond 2⁵³ the odd exponents are not doubles, but they lie between the ends.
        if negative_base && b.inf() < b.sup() {
            for (y, inward) in [(b.inf(), b.inf().next_up()), (b.sup(), b.sup().next_down())] {
                if (y - inward).abs() > 1.0 {
                    let [lo, hi] = at(op, -x, y);
                    values.push([-hi, -lo]);
                }
            }
        }
    }
    if matches!(op, Sin | Cos | Tan) {
        for j in quarter_turns(a) {
            match (op, j) {
                (Sin, 1) | (Cos, 0) => values.push([1.0; 2]),
                (Sin, 3) | (Cos, 2) => values.push([-1.0; 2]),
                (Tan, 1 | 3) => return Interval::ENTIRE,
                _ => {}
            }
        }
    }
    // `min` and `max` pass over NaN.
    let (lo, hi) = values.iter().fold((INF, -INF), |(lo, hi), x| (x[0].min(lo), x[1].max(hi)));
    if lo <= hi { Interval::raw(lo, hi) } else { Interval::EMPTY }
}

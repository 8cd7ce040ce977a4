//! What the marks claim, against the behaviour of Rust's own functions.
//!
//! Every pole, kink, jump and edge of a domain lies on the grid of quarters, or for the tangent at
//! a known place. So differences at those points find them all.

use std::f64::consts::FRAC_PI_2;

use super::{Machine, Second, calls, evaluate, tables};
use crate::Interval;
use crate::kernels::LANES;
use crate::kernels::Op::{self, *};

/// NaN where the function is undefined.
fn plain((op, second): (Op, Second), [x, y]: [f64; 2]) -> f64 {
    let y = if let Second::Constant(value) = second { value } else { y };
    macro_rules! methods {
        ($($unary:ident $f:ident),*; $($binary:ident $g:ident),*) => {
            match op {
                $($unary => x.$f(),)*
                $($binary => x.$g(y),)*
                Identity => x,
                Erf => crate::special::erf(x),
                Erfc => crate::special::erfc(x),
                Gamma => crate::special::gamma(x),
                LnGamma => crate::special::ln_gamma(x),
                Sqr => x * x,
                Powi => x.powf(y),
                Positive => f64::from(x > 0.0),
                Tan if x.abs() == FRAC_PI_2 => f64::NAN,
                Tan => x.tan(),
                _ => panic!("no user writes {op:?}"),
            }
        };
    }
    use std::ops::{Add as _, Div as _, Mul as _, Neg as _, Sub as _};
    let value = methods!(
        Neg neg, Recip recip, Sqrt sqrt, Abs abs, Floor floor, Ceil ceil, Round round,
        Signum signum, Exp exp, Exp2 exp2, ExpM1 exp_m1, Ln ln, Ln1p ln_1p, Log2 log2,
        Log10 log10, Sin sin, Cos cos, Asin asin, Acos acos, Atan atan, Sinh sinh, Cosh cosh,
        Tanh tanh, Asinh asinh, Acosh acosh, Atanh atanh, Cbrt cbrt;
        Add add, Sub sub, Mul mul, Div div, Min min, Max max, Powf powf, Atan2 atan2, Hypot hypot
    );
    if value.is_finite() { value } else { f64::NAN }
}

/// Whether the function is defined, continuous within the box, continuous, and smooth at a point.
fn behaviour(call: (Op, Second), bounds: [Interval; 2], point: [f64; 2]) -> [bool; 4] {
    let centre = plain(call, point);
    let mut holds = [!centre.is_nan(); 4];
    for way in [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0], [1.0, 1.0], [-1.0, -1.0]] {
        let moved = |step: f64| [0, 1].map(|i| point[i] + step * way[i]);
        let change = |step: f64| plain(call, moved(step)) - centre;
        let continuous = change(1e-12).abs() < 1e-2;
        holds[1] &= continuous || !(0..2).all(|i| bounds[i].contains(moved(1e-12)[i]));
        holds[2] &= continuous;
        holds[3] &= change(1e-6).abs() < 2e-3 && (change(1e-6) + change(-1e-6)).abs() < 2e-7;
    }
    holds
}

fn points(x: Interval) -> impl Iterator<Item = f64> + Clone {
    let quarters = (-8..=8).map(|k| f64::from(k) / 4.0);
    quarters.chain([FRAC_PI_2, -FRAC_PI_2]).filter(move |&point| x.contains(point))
}

#[test]
fn claims_hold_at_every_point_of_the_box() {
    let ends = [f64::NEG_INFINITY, -2.0, -1.0, -0.5, -0.25, 0.0, 0.25, 0.5, 1.0, 1.75, 2.0];
    let ends = || ends.into_iter().chain([f64::INFINITY]);
    let sides: Vec<_> =
        ends().flat_map(|lo| ends().flat_map(move |hi| Interval::new(lo, hi))).collect();
    for call in calls(&[0.0, 1.0, 2.0, 3.0, -1.0, -2.0, 0.5, 1.5, -0.5]) {
        let others =
            if matches!(call.1, Second::Variable) { &sides[..] } else { &[Interval::ZERO] };
        let boxes: Vec<_> =
            sides.iter().flat_map(|&a| others.iter().map(move |&b| [a, b])).collect();
        for batch in boxes.chunks(LANES) {
            let machines = tables().map(|table| {
                let mut m = Machine::new(table, None);
                let [z, ..] = evaluate(&mut m, call, batch);
                (table.name, m.marks(z))
            });
            let results: Vec<_> = machines.collect();
            for (lane, &bounds) in batch.iter().enumerate() {
                let all = points(bounds[0]).flat_map(|x| points(bounds[1]).map(move |y| [x, y]));
                let seen: Vec<_> = all.map(|point| behaviour(call, bounds, point)).collect();
                let truth = [0, 1, 2, 3].map(|k| seen.iter().all(|holds| holds[k]));
                for &(name, marks) in &results {
                    let claims = [
                        marks.defined(),
                        marks.continuous(),
                        marks.continuous_nearby(),
                        marks.smooth(),
                    ];
                    let claims = claims.map(|claim| claim >> lane & 1 == 1);
                    let place = || format!("{name} {call:?} on {bounds:?}: {claims:?}, {truth:?}");
                    assert!((0..4).all(|k| truth[k] || !claims[k]), "{}", place());
                    let bounded = bounds.iter().all(|x| x.is_common_interval());
                    assert!(claims[3] || !truth[3] || !bounded, "missed: {}", place());
                    let nowhere = marks.empty >> lane & 1 == 1;
                    assert!(!nowhere || seen.iter().all(|holds| !holds[0]), "{}", place());
                }
            }
        }
    }
}

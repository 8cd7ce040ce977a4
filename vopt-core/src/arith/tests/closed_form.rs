//! Values that are known without an oracle.

use std::f64::consts::{FRAC_PI_2, PI};

use super::{Subject, check, span, subjects};
use crate::Interval;
use crate::kernels::Op::{self, *};

const INF: f64 = f64::INFINITY;
const SMALLEST: f64 = 5e-324;

#[test]
fn exact_points_stay_exact() {
    let at_zero = [Sin, Tan, Asin, Atan, Sinh, Tanh, Asinh, Atanh, ExpM1, Ln1p, Cbrt, Atan2, Hypot];
    let mut cases: Vec<_> = at_zero.map(|op| (op, 0.0, 0.0, 0.0)).into();
    cases.extend([Cos, Cosh, Exp, Exp2, Powi, Powf, Signum].map(|op| (op, 0.0, 0.0, 1.0)));
    cases.extend([Ln, Log2, Log10, Acos, Acosh].map(|op| (op, 1.0, 0.0, 0.0)));
    cases.extend([
        (Exp2, 10.0, 0.0, 1024.0),
        (Exp2, -1074.0, 0.0, SMALLEST),
        (Log2, SMALLEST, 0.0, -1074.0),
        (Log10, 1e22, 0.0, 22.0),
        (Log10, 1000.0, 0.0, 3.0),
        (Cbrt, -27.0, 0.0, -3.0),
        (Cbrt, 1e15, 0.0, 1e5),
        (Hypot, 3.0, -4.0, 5.0),
        (Hypot, 0.1, 0.0, 0.1),
        (Atan2, 0.0, 2.0, 0.0),
        (Powi, -3.0, 3.0, -27.0),
        (Powi, 3.0, 20.0, 3486784401.0),
        (Powi, -2.0, -5.0, -0.03125),
        (Powi, 0.5, 1074.0, SMALLEST),
        (Powi, -1.0, i32::MIN.into(), 1.0),
        (Powf, 1.0, 0.3, 1.0),
        (Powf, 0.0, 0.3, 0.0),
        (Powf, -3.0, 5.0, -243.0),
        (Powf, -1.0, 1e300, 1.0),
        (Powf, -1.0, 4294967297.0, -1.0),
    ]);
    for (op, a, b, value) in cases {
        let (a, b) = (Interval::point(a), Interval::point(b));
        check(op, &[(a, b)], &[Interval::point(value)], 0);
        if a.contains(0.0) {
            check(op, &[(-a, b)], &[Interval::point(value)], 0);
        }
    }
}

#[test]
fn domains_follow_rust_and_ranges_are_clamped() {
    let (all, none, zero) = (Interval::ENTIRE, Interval::EMPTY, Interval::ZERO);
    let (pi, half_pi) = (PI.next_up(), FRAC_PI_2.next_up());
    for (op, a, b, value) in [
        (Powf, span(-2.0, -2.0), span(0.5, 3.5), span(-8.0, 4.0)),
        (Powf, span(-2.0, -1.0), span(0.25, 0.75), none),
        (Powf, zero, span(-1.0, 1.0), span(0.0, 1.0)),
        (Powf, zero, span(-1.0, 0.0), span(1.0, 1.0)),
        (Powf, zero, span(-2.0, -1.0), none),
        (Powf, span(-1.0, 0.0), span(0.5, 0.5), zero),
        (Powf, span(0.5, 0.5), span(1075.0, 1075.0), span(0.0, SMALLEST)),
        (Atan2, zero, span(-2.0, -1.0), span(PI, pi)),
        (Atan2, -zero, span(-2.0, 0.0), span(0.0, pi)),
        (Atan2, span(-1.0, 0.0), span(-2.0, -1.0), span(-pi, pi)),
    ] {
        check(op, &[(a, b)], &[value], if op == Powf { 4 } else { 0 });
    }
    for (op, a, value) in [
        (Sin, span(0.0, 7.0), span(-1.0, 1.0)),
        (Sin, span(0.0, 2.0), span(0.0, 1.0)),
        (Cos, span(-1.0, 4.0), span(-1.0, 1.0)),
        (Tan, span(1.0, 2.0), all),
        (Exp, all, span(0.0, INF)),
        (ExpM1, all, span(-1.0, INF)),
        (Ln, span(-1.0, 1.0), span(-INF, 0.0)),
        (Ln, span(-1.0, 0.0), none),
        (Tanh, all, span(-1.0, 1.0)),
        (Cosh, all, span(1.0, INF)),
        (Atan, all, span(-half_pi, half_pi)),
        (Asin, all, span(-half_pi, half_pi)),
        (Acos, all, span(0.0, pi)),
        (Atanh, span(1.0, 2.0), none),
    ] {
        check(op, &[(a, zero)], &[value], 0);
    }
}

/// The platform's functions promise nothing, but any usable one is far better than this asks.
#[test]
fn points_agree_with_the_platform() {
    type Function = fn(f64, f64) -> f64;
    macro_rules! unary {
        ($($op:ident $f:ident),*) => { [$(($op, (|x, _| x.$f()) as Function)),*] };
    }
    let unary = unary!(
        Exp exp, Exp2 exp2, ExpM1 exp_m1, Ln ln, Ln1p ln_1p, Log2 log2, Log10 log10, Sin sin,
        Cos cos, Tan tan, Asin asin, Acos acos, Atan atan, Sinh sinh, Cosh cosh, Tanh tanh,
        Asinh asinh, Acosh acosh, Atanh atanh, Cbrt cbrt
    );
    let binary: [(Op, Function); 3] = [(Powf, f64::powf), (Atan2, f64::atan2), (Hypot, f64::hypot)];
    let points = (-400..400).map(|i| f64::from(i) * 0.0371).chain([1e9, -3e22, 1e300]);
    let cases: Vec<_> = points.map(|x| (Interval::point(x), Interval::point(-1.7))).collect();
    for (op, function) in unary.into_iter().chain(binary) {
        for subject in subjects() {
            for (value, (a, b)) in Subject::apply(subject, op, &cases).into_iter().zip(&cases) {
                let expected = function(a.inf(), b.inf());
                let error = (value.inf() - expected).abs().max((value.sup() - expected).abs());
                let close = error <= 1e-13 * expected.abs() + 1e-300 || expected.is_infinite();
                let agrees = if expected.is_nan() { value.is_empty() } else { close };
                assert!(agrees, "{} {op:?} {a} is {value}, not {expected}", subject.name());
            }
        }
    }
}

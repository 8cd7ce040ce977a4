//! The special functions, against closed forms and values from mpmath.

use std::f64::consts::PI;

use super::{check, span, subjects};
use crate::Interval;
use crate::kernels::Op::*;

const INF: f64 = f64::INFINITY;

#[test]
fn known_values_are_enclosed_narrowly() {
    for (op, x, value) in [
        (Erf, 0.1, 0.1124629160182849),
        (Erf, -2.5, -0.999593047982555),
        (Erfc, 1.0, 0.15729920705028513),
        (Erfc, 26.0, 5.663192408856143e-296),
        (Gamma, 0.5, PI.sqrt()),
        (Gamma, -0.5, -2.0 * PI.sqrt()),
        (Gamma, 170.5, 5.56209241456e305),
        (LnGamma, 10.0, 362880f64.ln()),
        (LnGamma, -2.5, -0.056243716497674054),
        (Digamma, 1.0, -0.5772156649015329),
        (Digamma, -2.5, 1.103156640645243),
        (Trigamma, 0.5, PI * PI / 2.0),
        (Trigamma, -0.5, PI * PI / 2.0 + 4.0),
    ] {
        for subject in subjects() {
            let found = subject.apply(op, &[(Interval::point(x), Interval::ZERO)])[0];
            let is_near = found.inf() <= value + 3e-16 * value.abs()
                && value - 3e-16 * value.abs() <= found.sup();
            assert!(is_near && found.wid() < 2e-13 * value.abs(), "{op:?} {x} is {found:?}");
        }
    }
}

#[test]
fn poles_and_exact_points() {
    let (all, none) = (Interval::ENTIRE, Interval::EMPTY);
    for (op, a, value) in [
        (Erf, all, span(-1.0, 1.0)),
        (Erf, span(0.0, 0.0), span(0.0, 0.0)),
        (Erfc, all, span(0.0, 2.0)),
        (Erfc, span(0.0, 0.0), span(1.0, 1.0)),
        (Gamma, span(3.0, 23.0), span(2.0, 1124000727777607680000.0)),
        (Gamma, span(0.0, 1.0), span(1.0, INF)),
        (Gamma, span(1.0, 2.0), span(0.8856031944108886, 1.0)),
        (Gamma, span(-1.5, -0.5), all),
        (Gamma, span(-0.5, 0.5), all),
        (Gamma, span(-3.0, -3.0), none),
        (LnGamma, span(2.0, INF), span(0.0, INF)),
        (LnGamma, span(0.0, 0.0), none),
        (LnGamma, span(-INF, 1.0), all),
    ] {
        check(op, &[(a, Interval::ZERO)], &[value], 0);
    }
    // Between −1 and 0 the greatest value is −3.54464…
    let between = span(-1.0, 0.0).gamma();
    assert!(between.inf() == -INF && (-3.5446..-3.0).contains(&between.sup()), "{between}");
    assert!((-3.54464362..-3.54).contains(&span(-0.51, -0.5).gamma().sup()));
}

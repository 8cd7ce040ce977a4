//! The operators and the methods of `f64`.

use std::f64::consts::{self, PI};

use crate::check::*;

/// Applies each function to inner expressions, so that the chain rule is tested too.
macro_rules! functions {
    ($a:ident $b:ident; $($name:ident: $body:expr $(=> $formula:expr)?;)*) => {$(
        #[test]
        #[allow(unused_variables)]
        fn $name() {
            #[vopt::objective]
            fn f(x: f64, y: f64) -> f64 {
                let ($a, $b) = (x * y + x, y * y - x);
                $body
            }
            check(f::search, |[x, y]| f(x, y), |[x, y]| {
                let ($a, $b) = (x * y + x, y * y - x);
                functions!(@last $body $(, $formula)?)
            });
        }
    )*};
    (@last $body:expr) => { $body };
    (@last $body:expr, $formula:expr) => { $formula };
}

functions! { a b;
    arithmetic: -a * b + a / b - (a - b);
    powers_by_products: a * a * a - b * a * a + -b * b + b * (b * b) * (b * b);
    scaling: a * 0.1 - b / 3.0 + a / 4.0 + b * 2.0 - a * 1.0;
    remainder: (a * 5.0) % b => a * 5.0 - b * (a.re * 5.0 / b.re).trunc();
    recip: a.recip();
    sqrt: a.sqrt();
    cbrt: a.cbrt();
    powi: a.powi(2) + b.powi(3) + a.powi(7) + b.powi(1) + a.powi(0);
    negative_powi: a.powi(-1) + (b + 2.0).powi(-2) + a.powi(-3);
    powf_of_a_literal: a.powf(1.3) + a.powf(0.5) + a.powf(-0.25);
    powf_of_a_negative_base: a.powf(3.0) + b.powf(2.0) => a.powi(3) + b.powi(2);
    powf_of_a_variable: a.powf(b) => a.powd(b);
    powf_of_a_constant: 2.5f64.powf(a) => d(2.5).powd(a);
    exp: a.exp();
    exp2: a.exp2();
    exp_m1: a.exp_m1();
    ln: a.ln();
    ln_1p: a.ln_1p();
    log: a.log(b + 3.0) + a.log(7.0) => a.ln() / (b + 3.0).ln() + a.log(7.0);
    log2: a.log2();
    log10: a.log10();
    sin: (a * 4.0).sin();
    cos: (a * 4.0).cos();
    sin_cos: { let (s, c) = a.sin_cos(); s * b + c };
    tan: a.tan();
    asin: a.asin();
    acos: a.acos();
    atan: a.atan();
    atan2: a.atan2(b);
    atan2_of_a_constant: a.atan2(-0.5) + 2f64.atan2(b) => a.atan2(d(-0.5)) + d(2.0).atan2(b);
    sinh: a.sinh();
    cosh: a.cosh();
    tanh: a.tanh();
    asinh: a.asinh();
    acosh: (a + 1.0).acosh();
    atanh: a.atanh();
    hypot: a.hypot(b) + a.hypot(0.3) => (a * a + b * b).sqrt() + (a * a + 0.09).sqrt();
    mul_add: a.mul_add(b, a) => a * b + a;
    abs: a.abs() * b => a * a.re.signum() * b;
    min: a.min(b) => if a.re < b.re { a } else { b };
    max: a.max(b) => if a.re > b.re { a } else { b };
    clamp: a.clamp(-0.25, 0.5) => if (-0.25..0.5).contains(&a.re) { a } else { d(a.re.clamp(-0.25, 0.5)) };
    signum: a.signum() * b => b * a.re.signum();
    copysign: a.copysign(b) => a * a.re.signum() * b.re.signum();
    floor: (a * 3.0).floor() * b => b * (a.re * 3.0).floor();
    ceil: (a * 3.0).ceil() * b => b * (a.re * 3.0).ceil();
    round: (a * 3.0).round() * b => b * (a.re * 3.0).round();
    trunc: (a * 3.0).trunc() * b => b * (a.re * 3.0).trunc();
    fract: (a * 3.0).fract() => a * 3.0 - (a.re * 3.0).trunc();
    rem_euclid: a.rem_euclid(-0.3) => a - (a.re / 0.3).floor() * 0.3;
    to_radians: a.to_radians() => a * (PI / 180.0);
    to_degrees: a.to_degrees() => a * (180.0 / PI);
    function_form: f64::sin(a) + f64::powi(b, 3) + <f64>::mul_add(a, b, 1.0) => a.sin() + b.powi(3) + a * b + 1.0;
    constants: a * PI + b * consts::E + std::f64::consts::LN_2 + f64::EPSILON;
    literals: a * 1e-3 + b * 2. + 1_000.5 * 3f64 + 0.25_f64;
    casts: a * 3 as f64 + b * f64::from(2u8) + f64::from(a > b) => a * 3.0 + b * 2.0 + f64::from(a.re > b.re);
}

//! Special functions on `f64`, which marked functions may call.
//!
//! [`Interval`] and [`Expr`](crate::Expr) have methods of the same names. Each result here is a
//! member of the enclosure that [`Interval`] gives, and so is the same on every platform.
//!
//! ```
//! # use vopt_core as vopt;
//! assert_eq!(vopt::special::gamma(5.0), 24.0);
//! let mut model = vopt::Model::new();
//! let x = model.variable("x", 1.0..=5.0);
//! let best = model.objective(x.gamma()).minimize()?;
//! assert!((best.value.mid() - 0.8856031944).abs() < 1e-9);
//! # Ok::<(), vopt::Error>(())
//! ```

use crate::Interval;

/// A function's value from its enclosure. `at_pole` serves where that is empty.
fn value(x: f64, function: fn(Interval) -> Interval, at_pole: f64) -> f64 {
    if x.is_nan() {
        return x;
    }
    let range = function(Interval::point(x.clamp(f64::MIN, f64::MAX)));
    match (range.inf(), range.sup()) {
        _ if range.is_empty() => at_pole,
        (f64::NEG_INFINITY, _) => f64::NEG_INFINITY,
        (_, f64::INFINITY) => f64::INFINITY,
        _ => range.mid(),
    }
}

/// The error function, 2/√π times the integral of exp(−t²) from 0 to `x`.
#[must_use]
pub fn erf(x: f64) -> f64 {
    value(x, Interval::erf, f64::NAN)
}

/// 1 − erf `x`, which keeps its digits for large `x`.
#[must_use]
pub fn erfc(x: f64) -> f64 {
    value(x, Interval::erfc, f64::NAN)
}

/// The gamma function. As in C, it is infinite at zero and NaN at the negative whole numbers.
#[must_use]
pub fn gamma(x: f64) -> f64 {
    value(x, Interval::gamma, if x == 0.0 { x.recip() } else { f64::NAN })
}

/// ln|Γ(`x`)|. It is infinite at 0, −1, −2 and so on.
#[must_use]
pub fn ln_gamma(x: f64) -> f64 {
    value(x, Interval::ln_gamma, f64::INFINITY)
}

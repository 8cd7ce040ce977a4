//! The elementary functions of [`Interval`].

use super::{Interval, rank};
use crate::arith;
use crate::lanes::mode;

/// The tightest intervals around π/180 and 180/π.
const DEGREE: Interval = Interval::raw(0.017453292519943295, 0.017453292519943295f64.next_up());
const RADIAN: Interval = Interval::raw(57.29577951308232f64.next_down(), 57.29577951308232);

/// Each line is a method that applies the function on lanes of the same name.
macro_rules! functions {
    ($($(#[$doc:meta])* $name:ident($($other:ident)?);)*) => {
        $(
            $(#[$doc])*
            #[must_use]
            pub fn $name(self $(, $other: Self)?) -> Self {
                let operands = [self $(, $other)?];
                self.zip(operands[operands.len() - 1], |own, _other| {
                    $(let $other = _other;)?
                    arith::$name(own $(, $other)?)
                })
            }
        )*
    };
}

/// Each function encloses its values at the members of its domain, and is empty if there are none.
/// Those marked *tightest* give the narrowest such interval. Each end of the others is within
/// 8 doubles of that, unless the function says otherwise.
impl Interval {
    functions! {
        /// x², tightest. Domain ℝ, range [0, ∞).
        sqr();
        /// √x, tightest. Domain [0, ∞), range [0, ∞).
        sqrt();
        /// 1/x, tightest. Domain and range ℝ without 0.
        recip();
        /// The cube root. Domain ℝ, range ℝ.
        cbrt();
        /// √(x² + y²), without early overflow. Domain ℝ², range [0, ∞).
        hypot(other);
        /// xʸ as in [`f64::powf`], so 0⁰ is 1. Domain: x > 0, x = 0 with y ≥ 0, and x < 0 with a
        /// whole y. Range ℝ.
        powf(exponent);
        /// eˣ. Domain ℝ, range (0, ∞).
        exp();
        /// 2ˣ. Domain ℝ, range (0, ∞).
        exp2();
        /// eˣ − 1, accurate near zero. Domain ℝ, range (−1, ∞).
        exp_m1();
        /// The natural logarithm. Domain (0, ∞), range ℝ.
        ln();
        /// ln(1 + x), accurate near zero. Domain (−1, ∞), range ℝ.
        ln_1p();
        /// The logarithm to base 2. Domain (0, ∞), range ℝ.
        log2();
        /// The logarithm to base 10. Domain (0, ∞), range ℝ.
        log10();
        /// The sine. Domain ℝ, range [−1, 1].
        sin();
        /// The cosine. Domain ℝ, range [−1, 1].
        cos();
        /// The tangent. Domain ℝ without the odd multiples of π/2, range ℝ. The result is the whole
        /// line if there is such a pole inside, and bounded otherwise.
        tan();
        /// The inverse sine. Domain [−1, 1], range [−π/2, π/2].
        asin();
        /// The inverse cosine. Domain [−1, 1], range [0, π].
        acos();
        /// The inverse tangent. Domain ℝ, range (−π/2, π/2).
        atan();
        /// The angle of the point (`x`, `self`), which is 0 at the origin as in [`f64::atan2`].
        /// Domain ℝ², range (−π, π].
        atan2(x);
        /// The hyperbolic sine. Domain ℝ, range ℝ.
        sinh();
        /// The hyperbolic cosine. Domain ℝ, range [1, ∞).
        cosh();
        /// The hyperbolic tangent. Domain ℝ, range (−1, 1).
        tanh();
        /// The inverse hyperbolic sine. Domain ℝ, range ℝ.
        asinh();
        /// The inverse hyperbolic cosine. Domain [1, ∞), range [0, ∞).
        acosh();
        /// The inverse hyperbolic tangent. Domain (−1, 1), range ℝ.
        atanh();
        /// The error function. Domain ℝ, range (−1, 1).
        erf();
        /// 1 − erf x, accurate for large x. Domain ℝ, range (0, 2).
        erfc();
        /// The gamma function. Domain ℝ without 0, −1, −2 and so on, range ℝ without 0. The result
        /// is the whole line if there is such a pole inside. Where a negative argument holds an
        /// extremum, the end nearer to zero may be wider than the tightest.
        gamma();
        /// ln|Γ(x)|, with the domain of [`gamma`](Self::gamma) and the same reservation. Range ℝ.
        /// Each end may err by a further 2⁻⁵², which matters only near its zeros.
        ln_gamma();
        /// |x|, tightest. Domain ℝ, range [0, ∞).
        abs();
        /// The smaller of x and y, tightest. Domain ℝ², range ℝ.
        min(other);
        /// The larger of x and y, tightest. Domain ℝ², range ℝ.
        max(other);
        /// The largest whole number not above x, tightest. Domain ℝ, range ℤ.
        floor();
        /// The smallest whole number not below x, tightest. Domain ℝ, range ℤ.
        ceil();
        /// The nearest whole number, with halves away from zero, tightest. Domain ℝ, range ℤ.
        round();
        /// −1 below zero and 1 from zero on, tightest. Domain ℝ, range {−1, 1}.
        signum();
    }

    /// xⁿ, which is 1 for n = 0. Domain ℝ, without 0 if n < 0. Range ℝ, or [0, ∞) if n is even.
    #[must_use]
    pub fn powi(self, n: i32) -> Self {
        self.map(|a| arith::powi(a, n))
    }

    /// xʸ as in IEEE 1788. Domain: x > 0, and x = 0 with y > 0. Range [0, ∞).
    /// [`powf`](Self::powf) also takes negative bases and 0⁰.
    #[must_use]
    pub fn pow(self, exponent: Self) -> Self {
        if rank(self.hi) == 0 {
            return if rank(exponent.hi) > 0 { Self::ZERO } else { Self::EMPTY };
        }
        self.intersection(Self::raw(0.0, f64::INFINITY)).powf(exponent)
    }

    /// The logarithm to a base, as ln x / ln base. Domain: x > 0 and a base > 0 other than 1.
    /// Range ℝ.
    #[must_use]
    pub fn log(self, base: Self) -> Self {
        self.ln() / base.ln()
    }

    /// The sine and the cosine, for the price of one. Domain ℝ, each with range [−1, 1].
    #[must_use]
    pub fn sin_cos(self) -> (Self, Self) {
        if self.is_empty() {
            return (self, self);
        }
        let (sin, cos) = mode::standard(self.ends(), arith::sin_cos);
        (Self::from_ends(sin), Self::from_ends(cos))
    }

    /// x·a + b. Domain ℝ³, range ℝ. The product and the sum are each rounded outward, so a sum that
    /// cancels is as wide as the product.
    #[must_use]
    pub fn mul_add(self, a: Self, b: Self) -> Self {
        self * a + b
    }

    /// |x| with the sign of `sign`, where zero counts as positive, tightest. Domain ℝ², range ℝ.
    #[must_use]
    pub fn copysign(self, sign: Self) -> Self {
        self.abs() * sign.signum()
    }

    /// The number from `min` to `max` that is nearest x, tightest. Domain: min ≤ max. Range ℝ.
    #[must_use]
    pub fn clamp(self, min: Self, max: Self) -> Self {
        let allowed = Self::new(min.lo, max.hi).unwrap_or(Self::EMPTY);
        self.max(min).min(max).intersection(allowed)
    }

    /// x·π/180. Domain ℝ, range ℝ.
    #[must_use]
    pub fn to_radians(self) -> Self {
        self * DEGREE
    }

    /// x·180/π. Domain ℝ, range ℝ.
    #[must_use]
    pub fn to_degrees(self) -> Self {
        self * RADIAN
    }
}

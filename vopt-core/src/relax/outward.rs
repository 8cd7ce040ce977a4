//! Quick arithmetic on one interval, for a search that is already in the standard mode.
//!
//! A result is exact where that is cheap to see, as with whole numbers, and otherwise one double
//! further out than the nearest. No operand may be empty.

use crate::Interval;

const INF: f64 = f64::INFINITY;

/// `a + b`, rounded down. Neither may be +∞.
#[inline]
pub(crate) fn add_down(a: f64, b: f64) -> f64 {
    let sum = a + b;
    // Knuth's error term is exact unless something overflows, and then it is not at least zero.
    let part = sum - a;
    if (a - (sum - part)) + (b - part) >= 0.0 { sum } else { sum.next_down() }
}

#[inline]
pub(crate) fn add_up(a: f64, b: f64) -> f64 {
    -add_down(-a, -b)
}

/// Whether `product` is exactly `a · b`, because the factors have few enough binary digits.
#[inline]
fn is_exact(a: f64, b: f64, product: f64) -> bool {
    let spare = |x: f64| (x.to_bits() | 1 << 52).trailing_zeros();
    let (a, b) = (spare(a), spare(b));
    (a + b > 52 || a.max(b) == 52) && (1e-300..1e300).contains(&product.abs())
}

/// `a · b`, rounded down, where 0 · ∞ is 0.
#[inline]
pub(crate) fn mul_down(a: f64, b: f64) -> f64 {
    let product = a * b;
    if a == 0.0 || b == 0.0 {
        0.0
    } else if is_exact(a, b, product) || product == 0.0 && product.is_sign_positive() {
        product
    } else {
        product.next_down()
    }
}

#[inline]
pub(crate) fn mul_up(a: f64, b: f64) -> f64 {
    -mul_down(-a, b)
}

/// `a / b`, rounded down, for `b` ≥ +0. The two must not both be zero or both be infinite.
#[inline]
fn div_down(a: f64, b: f64) -> f64 {
    let quotient = a / b;
    let exact = quotient * b == a && is_exact(quotient, b, a);
    if exact || a == 0.0 || quotient == 0.0 && (a > 0.0 || b == INF) {
        quotient
    } else {
        quotient.next_down()
    }
}

#[inline]
pub(crate) fn neg(a: Interval) -> Interval {
    Interval::raw(-a.sup(), -a.inf())
}

#[inline]
pub(crate) fn add(a: Interval, b: Interval) -> Interval {
    Interval::raw(add_down(a.inf(), b.inf()), add_up(a.sup(), b.sup()))
}

#[inline]
pub(crate) fn sub(a: Interval, b: Interval) -> Interval {
    add(a, neg(b))
}

#[inline]
pub(crate) fn mul(a: Interval, b: Interval) -> Interval {
    let (a, b) = if a.sup() <= 0.0 { (neg(a), neg(b)) } else { (a, b) };
    let (lo, hi) = (b.inf(), b.sup());
    if a.inf() >= 0.0 {
        let near_or_far = |is_near: bool| if is_near { a.inf() } else { a.sup() };
        Interval::raw(mul_down(near_or_far(lo >= 0.0), lo), mul_up(near_or_far(hi <= 0.0), hi))
    } else {
        let (down, up) = (
            mul_down(a.inf(), hi).min(mul_down(a.sup(), lo)),
            mul_up(a.inf(), lo).max(mul_up(a.sup(), hi)),
        );
        Interval::raw(down, up)
    }
}

#[inline]
pub(crate) fn scale(factor: f64, a: Interval) -> Interval {
    mul(Interval::raw(factor, factor), a)
}

#[inline]
pub(crate) fn square(a: Interval) -> Interval {
    let (near, far) = (a.inf().max(-a.sup()).max(0.0), a.sup().max(-a.inf()));
    Interval::raw(mul_down(near, near), mul_up(far, far))
}

/// The quotients by the members of `b` that are above zero, of which there must be one.
#[inline]
fn over_positive(a: Interval, b: Interval) -> Interval {
    let near = if b.inf() > 0.0 { b.inf() } else { 0.0 };
    let least = |end: f64| div_down(end, if end >= 0.0 { b.sup() } else { near });
    Interval::raw(least(a.inf()), -least(-a.sup()))
}

/// The hull of the members of `within` that are a member of `a` over one of `b`. It may be empty.
#[inline]
pub(crate) fn quotient_within(a: Interval, b: Interval, within: Interval) -> Interval {
    let part = |a, b: Interval| {
        if b.sup() > 0.0 { over_positive(a, b).intersection(within) } else { Interval::EMPTY }
    };
    if b.inf() >= 0.0 { part(a, b) } else { part(a, b).convex_hull(part(neg(a), neg(b))) }
}

/// The hull of the members of `x` that some member of `factor` takes into `product`.
#[inline]
pub(crate) fn solve_product(x: Interval, factor: Interval, product: Interval) -> Interval {
    if holds_zero(factor) && holds_zero(product) { x } else { quotient_within(product, factor, x) }
}

#[inline]
pub(crate) fn holds_zero(a: Interval) -> bool {
    a.inf() <= 0.0 && 0.0 <= a.sup()
}

#[inline]
pub(crate) fn width(a: Interval) -> f64 {
    a.sup() - a.inf()
}

#[inline]
pub(crate) fn middle(a: Interval) -> f64 {
    0.5 * a.inf() + 0.5 * a.sup()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{interval, scaled, seeded};

    #[test]
    fn each_result_holds_the_tightest_and_is_at_most_one_double_wider() {
        let mut random = seeded(1);
        for _ in 0..scaled(100_000) {
            let [a, b] = [(); 2].map(|()| interval(&mut random));
            let quotient = quotient_within(a, b, Interval::ENTIRE);
            for (own, tightest) in [
                (add(a, b), a + b),
                (sub(a, b), a - b),
                (mul(a, b), a * b),
                (square(a), a.sqr()),
                (quotient, a / b),
            ] {
                let slack = Interval::raw(tightest.inf().next_down(), tightest.sup().next_up());
                assert!(
                    tightest.subset(own) && (own.is_empty() || own.subset(slack)),
                    "{a:?} {b:?}: {own:?} {tightest:?}"
                );
            }
        }
    }

    #[test]
    fn whole_numbers_stay_exact() {
        let [a, b] = [Interval::raw(-3.0, 15.0), Interval::raw(3.0, 3.0)];
        assert_eq!(
            quotient_within(add(mul(a, b), b), b, Interval::ENTIRE),
            Interval::raw(-2.0, 16.0)
        );
    }
}

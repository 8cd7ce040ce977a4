//! The cube root and the hypotenuse.

use super::pair::{Pair, odd, scale, split, two_to};
use super::{Ends, abs, add, sqr, sqrt, sub};
use crate::lanes::Lanes;

/// Encloses m − y³, for y near the cube root of m.
#[inline(always)]
fn residual<L: Lanes>(m: L, y: L) -> Ends<L> {
    let square = Pair::product(y, y);
    let cube = Pair::product(square.head, y);
    let rest = Ends { lo: square.tail.mul_down(y), hi: square.tail.mul_up(y) };
    sub(sub(Ends::point(m), Ends::point(cube.head)), add(Ends::point(cube.tail), rest))
}

#[inline(always)]
pub(crate) fn cbrt<L: Lanes>(a: Ends<L>) -> Ends<L> {
    #[inline(always)]
    fn at<L: Lanes>(x: L) -> Ends<L> {
        let (zero, third) = (L::splat(0.0), L::splat(1.0 / 3.0));
        let (m, e) = split(x.abs());
        let k = ((e + L::splat(0.5)) * third).floor();
        let m = m * k.mul_add(L::splat(-3.0), e).pow2();
        // Newton's method on 1 ≤ m < 8. No bound rests on how near it comes.
        let mut y = m.mul_add(L::splat(0.15), L::splat(0.9));
        for _ in 0..4 {
            y = (m / (y * y) + (y + y)) * third;
        }
        y = (residual(m, y).lo / (y * y)).mul_add(third, y);
        // The root c has c − y = (m − y³)/(c² + cy + y²), and that divisor exceeds y² + 1.
        let (rest, divisor) = (residual(m, y), y.mul_add(y, L::splat(1.0)));
        let step = Ends { lo: rest.lo.min(zero) / divisor, hi: rest.hi.max(zero) / divisor };
        let proper = zero.lt(x.abs()) & x.abs().lt(L::splat(f64::INFINITY));
        Ends::select(proper, odd(x, scale(add(Ends::point(y), step), k)), Ends::point(x))
    }
    Ends { lo: at(a.lo).lo, hi: at(a.hi).hi }
}

/// √(a² + b²) in directed operations, scaled so that the larger square is a normal double.
#[inline(always)]
pub(crate) fn hypot<L: Lanes>(a: Ends<L>, b: Ends<L>) -> Ends<L> {
    #[inline(always)]
    fn factor<L: Lanes>(size: L) -> L {
        let small =
            L::select(size.lt(L::splat(two_to(-400))), L::splat(two_to(600)), L::splat(1.0));
        L::select(L::splat(two_to(400)).lt(size), L::splat(two_to(-600)), small)
    }
    #[inline(always)]
    fn times<L: Lanes>(a: Ends<L>, lo: L, hi: L) -> Ends<L> {
        Ends { lo: a.lo.mul_down(lo), hi: a.hi.mul_up(hi) }
    }
    #[inline(always)]
    fn square<L: Lanes>(a: Ends<L>) -> Ends<L> {
        Ends { lo: sqr(Ends::point(a.lo)).lo, hi: sqr(Ends::point(a.hi)).hi }
    }
    let (a, b, one) = (abs(a), abs(b), L::splat(1.0));
    let (lo, hi) = (factor(a.lo.max(b.lo)), factor(a.hi.max(b.hi)));
    let root = sqrt(add(square(times(a, lo, hi)), square(times(b, lo, hi))));
    let root = times(root, one / lo, one / hi);
    // Between the longer leg and the sum of both, which is exact if one leg is zero.
    Ends { lo: root.lo.max(a.lo.max(b.lo)), hi: root.hi.min(a.hi.add_up(b.hi)) }
}

//! Affine lower bounds on a small cube.
//!
//! A constant bound on each term would be off by the cell's width times the term's slope, though the
//! slopes of neighbouring terms cancel at a minimizer. Affine bounds let them cancel, so the error
//! falls with the square of the width.

use super::tree::WIDTH;
use crate::Interval;

/// Past this, a number is cut back so that no sum overflows.
pub(super) const HUGE: f64 = 1e280;

/// A function is at least `constant + Σ slopes[k] · t[k]`, for each `t[k]` from −1 to 1.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Affine {
    pub constant: f64,
    pub slopes: [f64; WIDTH],
}

impl Affine {
    pub const NOTHING: Self = Self { constant: f64::NEG_INFINITY, slopes: [0.0; WIDTH] };

    pub fn new(constant: f64, slopes: [f64; WIDTH]) -> Self {
        let tame = constant > -HUGE && slopes.iter().all(|slope| slope.abs() < HUGE);
        if tame { Self { constant: constant.min(HUGE), slopes } } else { Self::NOTHING }
    }

    pub fn reach(&self) -> f64 {
        self.slopes.iter().map(|slope| slope.abs()).sum()
    }

    /// How high it is likely to be in a sum. Slopes often cancel, but not always.
    #[inline]
    pub fn worth(&self) -> f64 {
        self.constant - 0.5 * self.reach()
    }

    /// `self + sign · other`, for a sign of 1 or −1.
    ///
    /// Each sum is off by at most ε/2 of its size, and so is the last subtraction. 2ε covers them,
    /// and the rounding of the allowance itself. Sums are exact where they underflow.
    #[inline]
    pub fn plus(&self, sign: f64, other: &Self) -> Self {
        if self.constant == f64::NEG_INFINITY || other.constant == f64::NEG_INFINITY {
            return Self::NOTHING;
        }
        let slopes = std::array::from_fn(|k| self.slopes[k] + sign * other.slopes[k]);
        let mut sum = Self { constant: self.constant + sign * other.constant, slopes };
        sum.constant -= 2.0 * f64::EPSILON * (sum.constant.abs() + sum.reach()) + f64::MIN_POSITIVE;
        sum
    }

    /// A lower bound on the least value. It has four roundings, which 4ε covers.
    #[inline]
    pub fn least(&self) -> f64 {
        let reach = self.reach();
        self.constant
            - reach
            - (4.0 * f64::EPSILON * (self.constant.abs() + reach) + f64::MIN_POSITIVE)
    }

    /// About the least value over the variables that are not `kept`, as a function of those that are.
    #[inline]
    pub fn roughly_least_but(&self, kept: [bool; WIDTH]) -> Self {
        let slopes = std::array::from_fn(|k| if kept[k] { self.slopes[k] } else { 0.0 });
        let lost = (0..WIDTH).map(|k| (self.slopes[k] - slopes[k]).abs()).sum::<f64>();
        Self { constant: self.constant - lost, slopes }
    }

    /// About the least value of `slope · t` on a `part` of [−1, 1].
    #[inline]
    pub fn lift(slope: f64, part: Interval) -> f64 {
        slope * if slope > 0.0 { part.inf() } else { part.sup() }
    }

    /// Where the [`Affine::lift`]s of its slopes add up to more than this, it lies above `upper`.
    ///
    /// The products and their sum are off by at most 1.5ε of the reach, and the two steps here by
    /// ε of their sizes.
    #[inline]
    pub fn room_below(&self, upper: f64) -> f64 {
        let room = upper - self.constant;
        room + (4.0 * f64::EPSILON * (room.abs() + self.reach()) + f64::MIN_POSITIVE)
    }

    /// With its slopes moved. Those that get no place must be zero.
    #[inline]
    pub fn placed(&self, placement: Placement) -> Self {
        let slopes = placement.0.map(|from| self.slopes.get(from).copied().unwrap_or(0.0));
        Self { constant: self.constant, slopes }
    }
}

/// A lower bound on `a + b`, where neither is +∞ and the sum cannot overflow upward.
#[inline]
pub(super) fn sum_below(a: f64, b: f64) -> f64 {
    let sum = a + b;
    sum - 2.0 * f64::EPSILON * sum.abs()
}

/// For each place, the slope that goes there, or a number past the last.
#[derive(Clone, Copy)]
pub(super) struct Placement([usize; WIDTH]);

impl Placement {
    pub fn of(from: impl IntoIterator<Item = usize>, to: impl IntoIterator<Item = usize>) -> Self {
        let mut sources = [WIDTH; WIDTH];
        from.into_iter().zip(to).for_each(|(from, to)| sources[to] = from);
        Self(sources)
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::linalg::dot;
    use crate::testing::{double, scaled, seeded};

    #[test]
    fn the_least_value_of_a_sum_is_below_the_exact_one_at_every_corner() {
        let mut random = seeded(3);
        for round in 0..scaled(20_000) {
            let [a, b] = [(); 2]
                .map(|()| Affine::new(double(&mut random), [(); 3].map(|()| double(&mut random))));
            let sign = if round % 2 == 0 { 1.0 } else { -1.0 };
            let least = a.plus(sign, &b).least();
            if a.constant.is_finite() && b.constant.is_finite() {
                let entries =
                    [[a.constant].as_slice(), &a.slopes, &[b.constant], &b.slopes].concat();
                let exact = (0..8).map(|corner| {
                    let t = [0, 1, 2].map(|k| if corner >> k & 1 == 1 { 1.0 } else { -1.0 });
                    dot(
                        &entries,
                        &[1.0, t[0], t[1], t[2], sign, sign * t[0], sign * t[1], sign * t[2]],
                    )
                    .inf()
                });
                let (exact, size) = (
                    exact.fold(f64::INFINITY, f64::min),
                    entries.iter().map(|x| x.abs()).sum::<f64>(),
                );
                assert!(least <= exact && exact - least <= 1e-14 * size + 1e-300, "{a:?} {b:?}");
            } else {
                assert_eq!(least, f64::NEG_INFINITY);
            }
        }
    }

    #[test]
    fn a_part_is_ruled_out_only_if_it_lies_above() {
        let (mut random, mut ruled_out) = (seeded(4), 0);
        for round in 0..scaled(20_000) {
            let bound = Affine::new(double(&mut random), [(); 3].map(|()| double(&mut random)));
            if bound.constant == f64::NEG_INFINITY {
                continue;
            }
            let t = [(); 3].map(|()| random.random_range(-1.0..=1.0));
            let entries = [[bound.constant].as_slice(), &bound.slopes].concat();
            let exact = dot(&entries, &[1.0, t[0], t[1], t[2]]);
            let lifts = (0..3).map(|k| Affine::lift(bound.slopes[k], Interval::point(t[k])));
            let lifts: f64 = lifts.sum();
            assert!(lifts <= bound.room_below(exact.sup()), "{round}: {bound:?} {t:?}");
            let below = exact.inf() - 1e-14 * (bound.constant.abs() + bound.reach()) - 1e-300;
            ruled_out += usize::from(lifts > bound.room_below(below));
        }
        assert!(ruled_out > scaled(15_000));
    }

    #[test]
    fn a_sum_of_constants_rounds_down() {
        let mut random = seeded(5);
        for _ in 0..scaled(20_000) {
            let [a, b] = [(); 2].map(|()| double(&mut random).clamp(-HUGE, HUGE));
            let (sum, exact) = (sum_below(a, b), dot(&[a, b], &[1.0, 1.0]).inf());
            assert!(sum <= exact && exact - sum <= 1e-15 * exact.abs() + 1e-320, "{a} {b}");
        }
        assert_eq!(sum_below(f64::NEG_INFINITY, 1.0), f64::NEG_INFINITY);
    }
}

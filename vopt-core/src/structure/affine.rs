//! Affine lower bounds on a small cube.
//!
//! A constant bound on each term would be off by the cell's width times the term's slope, though the
//! slopes of neighbouring terms cancel at a minimizer. Affine bounds let them cancel, so the error
//! falls with the square of the width.

use super::tree::WIDTH;

/// Past this, a number is cut back so that no sum overflows.
const HUGE: f64 = 1e280;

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

    /// With slope `k` moved to `places[k]`. The slopes past those must be zero.
    #[inline]
    pub fn scattered(&self, places: &[usize]) -> Self {
        let mut slopes = [0.0; WIDTH];
        places.iter().zip(self.slopes).for_each(|(&place, slope)| slopes[place] = slope);
        Self { constant: self.constant, slopes }
    }

    /// The slopes at `places`, in their order.
    #[inline]
    pub fn gathered(&self, places: &[usize]) -> [f64; WIDTH] {
        std::array::from_fn(|k| places.get(k).map_or(0.0, |&place| self.slopes[place]))
    }
}

#[cfg(test)]
mod tests {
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
}

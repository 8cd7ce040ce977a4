//! Sums of products with no rounding error, in Kulisch's long accumulator.

use nalgebra::DMatrix;

use super::ball::Ball;
use crate::Interval;

/// Bit 0 of the accumulator is worth 2⁻²¹⁴⁸, the square of the least double. So this bit is worth
/// the least double.
const LEAST_DOUBLE: usize = 1074;
/// Products end below bit 4196. The rest is room for carries.
const LIMBS: usize = 68;

/// A fixed-point number that holds any sum of products of finite doubles.
pub(super) struct Accumulator {
    // Limb k is worth 2⁶⁴ᵏ. A product adds less than 2⁶⁴ to it, so carries wait until the end.
    limbs: [i128; LIMBS],
}

/// The whole numbers m and e with |x| = m · 2ᵉ⁻¹⁰⁷⁴.
fn decompose(x: f64) -> (u64, usize) {
    let fraction = x.to_bits() & ((1 << 52) - 1);
    match (x.to_bits() >> 52) as usize & 0x7ff {
        0 => (fraction, 0),
        exponent => (fraction | 1 << 52, exponent - 1),
    }
}

impl Accumulator {
    pub fn new() -> Self {
        Self { limbs: [0; LIMBS] }
    }

    /// Both factors must be finite.
    #[inline]
    fn add_product(&mut self, a: f64, b: f64) {
        let ((ma, ea), (mb, eb)) = (decompose(a), decompose(b));
        let product = u128::from(ma) * u128::from(mb);
        let (limb, shift) = ((ea + eb) / 64, (ea + eb) % 64);
        let upper = product >> (64 - shift);
        let words = [(product as u64) << shift, upper as u64, (upper >> 64) as u64];
        // All ones for a negative product. A branch here would be unpredictable.
        let sign = i128::from((a.to_bits() ^ b.to_bits()) as i64 >> 63);
        for (limb, word) in self.limbs[limb..limb + 3].iter_mut().zip(words) {
            *limb += (i128::from(word) ^ sign) - sign;
        }
    }

    /// All entries must be finite.
    pub fn add_dot(&mut self, a: &[f64], b: &[f64]) {
        for (&a, &b) in a.iter().zip(b) {
            self.add_product(a, b);
        }
    }

    /// The tightest interval around the sum.
    pub fn enclose(&self) -> Interval {
        match self.words(1) {
            Some(words) => round(&words),
            None => self.words(-1).map_or(Interval::ENTIRE, |words| -round(&words)),
        }
    }

    /// The digits of `sign` times the sum, unless that is negative.
    fn words(&self, sign: i128) -> Option<[u64; LIMBS]> {
        let mut carry = 0;
        let words = self.limbs.map(|limb| {
            let total = sign * limb + carry;
            carry = total >> 64;
            total as u64
        });
        (carry == 0).then_some(words)
    }
}

/// The doubles on either side of a number that is not negative.
fn round(words: &[u64; LIMBS]) -> Interval {
    let Some(top) = words.iter().rposition(|&word| word != 0) else { return Interval::ZERO };
    let leading = 64 * top + words[top].ilog2() as usize;
    let last = leading.saturating_sub(52).max(LEAST_DOUBLE);
    let exponent = (last - LEAST_DOUBLE) as u64;
    if exponent >= 2046 {
        return Interval::raw(f64::MAX, f64::INFINITY);
    }
    let (limb, shift) = (last / 64, last % 64);
    let significand =
        ((u128::from(words[limb + 1]) << 64 | u128::from(words[limb])) >> shift) as u64;
    // The leading bit of a normal significand carries into the exponent field.
    let below = f64::from_bits((exponent << 52) + significand);
    let exact = words[limb] & ((1 << shift) - 1) == 0 && words[..limb].iter().all(|&w| w == 0);
    Interval::raw(below, if exact { below } else { below.next_up() })
}

/// A matrix in several times the working precision: the exact sum of `terms`, give or take `rad`.
pub(super) struct Expansion {
    /// Finite, with the largest first.
    pub terms: Vec<DMatrix<f64>>,
    pub rad: DMatrix<f64>,
}

impl Expansion {
    /// Encloses `offset` + (Σ `rows`)ᵀ (Σ `columns`) in `length` terms, or `None` on overflow.
    ///
    /// The left factor comes transposed, so that both are read in memory order.
    pub fn product(
        offset: Option<&DMatrix<f64>>,
        rows: &[DMatrix<f64>],
        columns: &[DMatrix<f64>],
        length: usize,
    ) -> Option<Self> {
        if !rows.iter().chain(columns).chain(offset).all(is_finite) {
            return None;
        }
        let mut rad = DMatrix::zeros(rows[0].ncols(), columns[0].ncols());
        let mut terms = vec![rad.clone(); length];
        for j in 0..rad.ncols() {
            for i in 0..rad.nrows() {
                let mut sum = Accumulator::new();
                sum.add_product(offset.map_or(0.0, |offset| offset[(i, j)]), 1.0);
                for left in rows {
                    for right in columns {
                        sum.add_dot(column(left, i), column(right, j));
                    }
                }
                for term in &mut terms {
                    let rest = Some(sum.enclose()).filter(|rest| rest.is_common_interval())?;
                    term[(i, j)] = rest.inf();
                    // The ends are equal or neighbours, so their difference is exact.
                    rad[(i, j)] = rest.sup() - rest.inf();
                    sum.add_product(rest.inf(), -1.0);
                }
            }
        }
        Some(Self { terms, rad })
    }

    /// Like [`Expansion::product`], rounded once to the working precision.
    pub fn rounded(rows: &[DMatrix<f64>], columns: &[DMatrix<f64>]) -> Option<Ball> {
        let Self { mut terms, rad } = Self::product(None, rows, columns, 1)?;
        Some(Ball { mid: terms.pop()?, rad })
    }
}

pub(super) fn is_finite(matrix: &DMatrix<f64>) -> bool {
    matrix.as_slice().iter().all(|x| x.is_finite())
}

fn column(matrix: &DMatrix<f64>, j: usize) -> &[f64] {
    &matrix.as_slice()[j * matrix.nrows()..][..matrix.nrows()]
}

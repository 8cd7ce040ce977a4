//! Exact decimal numbers, and the doubles on each side of them.

use std::cmp::Ordering;

use super::Interval;
use crate::arith::{POWER_ERROR, Pair, pair_power};

/// The tightest interval around an unsigned decimal literal such as `0.1`, `5.` or `1e400`.
pub(crate) fn decimal(text: &str) -> Option<Interval> {
    let literal = Literal::read(text)?;
    Some(literal.enclose_quickly().unwrap_or_else(|| literal.exact().enclose()))
}

/// The parts of `whole.fraction e exponent`.
struct Literal<'a> {
    whole: &'a [u8],
    fraction: &'a [u8],
    exponent: i64,
}

impl<'a> Literal<'a> {
    fn read(text: &'a str) -> Option<Self> {
        fn digits(text: &[u8]) -> (&[u8], &[u8]) {
            text.split_at(text.iter().take_while(|c| c.is_ascii_digit()).count())
        }
        let (whole, rest) = digits(text.as_bytes());
        let (fraction, rest) = rest.strip_prefix(b".").map_or((&[][..], rest), digits);
        let (sign, power) = match rest {
            [] => (1, &b"0"[..]),
            [b'e' | b'E', b'-', power @ ..] => (-1, power),
            [b'e' | b'E', b'+', power @ ..] | [b'e' | b'E', power @ ..] => (1, power),
            _ => return None,
        };
        if whole.len() + fraction.len() == 0 || power.is_empty() || !digits(power).1.is_empty() {
            return None;
        }
        // No text is long enough to bring a capped exponent back among the doubles.
        let size = power.iter().fold(0, |size, c| (size * 10 + i64::from(c - b'0')).min(1 << 58));
        Some(Self { whole, fraction, exponent: sign * size })
    }

    fn digits(&self) -> impl Iterator<Item = u8> {
        self.whole.iter().chain(self.fraction).map(|c| c - b'0')
    }

    /// The answer for up to 30 digits and a moderate exponent, unless it is too close to call.
    fn enclose_quickly(&self) -> Option<Interval> {
        let exponent = self.exponent - self.fraction.len() as i64;
        if self.whole.len() + self.fraction.len() > 30 || exponent.abs() > 230 {
            return None;
        }
        let count = self.digits().fold(0, |count, digit| count * 10 + i128::from(digit));
        if count < 1 << 53 && exponent.abs() <= 22 {
            // Both operands are exact, so one rounding is all.
            let count = Interval::point(count as i64 as f64);
            let power = (0..exponent.abs()).fold(1.0, |power, _| power * 10.0);
            return Some(if exponent < 0 { count / power } else { count * power });
        }
        let head = count as f64;
        let mut value = Pair { head, tail: (count - head as i128) as f64 };
        if exponent != 0 {
            value = value.times(pair_power(10.0, exponent as i32).0);
        }
        let ends = value.enclose(2.0 * POWER_ERROR);
        (value.tail.abs() > 4.0 * POWER_ERROR * value.head).then(|| Interval::from_ends(ends))
    }

    fn exact(&self) -> Decimal {
        Decimal::new(false, self.digits().collect(), self.exponent + self.whole.len() as i64)
    }
}

/// The number ±0.d₁d₂…·10^`point`. No digit at either end is zero, and zero itself has no digits,
/// no sign and a `point` of 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Decimal {
    pub negative: bool,
    pub digits: Vec<u8>,
    pub point: i64,
}

impl Decimal {
    fn new(negative: bool, mut digits: Vec<u8>, point: i64) -> Self {
        let Some(last) = digits.iter().rposition(|&digit| digit != 0) else {
            return Self { negative: false, digits: Vec::new(), point: 0 };
        };
        digits.truncate(last + 1);
        let zeros = digits.iter().take_while(|&&digit| digit == 0).count();
        digits.drain(..zeros);
        Self { negative, digits, point: point - zeros as i64 }
    }

    /// The value of an unsigned literal.
    pub fn read(text: &str) -> Option<Self> {
        Some(Literal::read(text)?.exact())
    }

    /// The exact value of a finite double, which has at most 767 digits.
    pub fn of(x: f64) -> Self {
        let size = Self::read(&format!("{:.766e}", x.abs())).expect("a finite double is a literal");
        if x < 0.0 { size.negated() } else { size }
    }

    pub fn negated(self) -> Self {
        Self { negative: !self.negative && !self.is_zero(), ..self }
    }

    pub fn is_zero(&self) -> bool {
        self.digits.is_empty()
    }

    /// The digit that counts 10^`place`.
    pub fn digit(&self, place: i64) -> u8 {
        let index = usize::try_from(self.point - 1 - place).ok();
        index.and_then(|index| self.digits.get(index)).copied().unwrap_or(0)
    }

    /// The power of ten that the last digit counts.
    pub fn last_place(&self) -> i64 {
        self.point - self.digits.len() as i64
    }

    /// The nearest multiple of 10^`place` above, or else below.
    pub fn rounded(&self, place: i64, up: bool) -> Self {
        if self.is_zero() || self.last_place() >= place {
            return self.clone();
        }
        // A leading zero takes the carry.
        let point = self.point.max(place) + 1;
        let mut digits: Vec<u8> = (place..point).rev().map(|place| self.digit(place)).collect();
        if up != self.negative {
            for digit in digits.iter_mut().rev() {
                *digit = (*digit + 1) % 10;
                if *digit != 0 {
                    break;
                }
            }
        }
        Self::new(self.negative, digits, point)
    }

    /// The nearest multiple of 10^`place`.
    pub fn nearest(&self, place: i64) -> Self {
        self.rounded(place, (self.digit(place - 1) >= 5) != self.negative)
    }

    /// |self − other|. It takes time for each place between their digits.
    pub fn distance(&self, other: &Self) -> Self {
        let (large, small) = if self.size() < other.size() { (other, self) } else { (self, other) };
        let sign = if self.negative == other.negative { -1 } else { 1 };
        let point = large.point + 1;
        let mut carry = 0;
        let digits = (self.last_place().min(other.last_place())..point).map(|place| {
            let sum = large.digit(place) as i8 + sign * small.digit(place) as i8 + carry;
            carry = sum.div_euclid(10);
            sum.rem_euclid(10) as u8
        });
        let mut digits: Vec<u8> = digits.collect();
        digits.reverse();
        Self::new(false, digits, point)
    }

    /// Sorts as the absolute value does.
    fn size(&self) -> impl Ord {
        (!self.is_zero(), self.point, &self.digits)
    }

    /// The tightest interval around it.
    pub fn enclose(&self) -> Interval {
        if self.negative {
            return -self.clone().negated().enclose();
        }
        match self.point {
            310.. => return Interval::raw(f64::MAX, f64::INFINITY),
            ..-324 => return Interval::raw(0.0, 0f64.next_up()),
            _ => {}
        }
        // The double nearest the first digits is one end, and the exact comparison says which.
        let first: String = self.digits.iter().take(30).map(|d| char::from(b'0' + d)).collect();
        let text = format!("0.{first}0e{}", self.point);
        let near = text.parse::<f64>().expect("digits make a literal").min(f64::MAX);
        match self.cmp(&Self::of(near)) {
            Ordering::Less => Interval::raw(near.next_down(), near),
            Ordering::Equal => Interval::raw(near, near),
            Ordering::Greater => Interval::raw(near, near.next_up()),
        }
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_size = self.size().cmp(&other.size());
        other.negative.cmp(&self.negative).then(if self.negative {
            by_size.reverse()
        } else {
            by_size
        })
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn literals_get_their_neighbours() {
        let tenth = "0.1000000000000000055511151231257827021181583404541015625";
        for (text, lo, hi) in [
            ("0.1", 0.1f64.next_down(), 0.1),
            ("1e-3", 0.001f64.next_down(), 0.001),
            ("5.", 5.0, 5.0),
            (".25E+2", 25.0, 25.0),
            ("0e99", 0.0, 0.0),
            ("1e23", 1e23, 1e23f64.next_up()),
            ("9007199254740993", 9007199254740992.0, 9007199254740994.0),
            ("18014398509481984", 18014398509481984.0, 18014398509481984.0),
            ("1e400", f64::MAX, f64::INFINITY),
            ("1e-99999999999999999999999", 0.0, 5e-324),
            (tenth, 0.1, 0.1),
            (&format!("{tenth}0001"), 0.1, 0.1f64.next_up()),
        ] {
            assert_eq!(decimal(text), Some(Interval::raw(lo, hi)), "{text}");
        }
        for text in ["", ".", "e5", "1e", "1e+", "-1", "1.2.3", "1 ", "inf", "1e5.0"] {
            assert_eq!(decimal(text), None, "{text}");
        }
    }
}

//! A number with many proven digits.

use std::fmt;

use rug::Float;
use rug::float::Round;
use rug::ops::Pow;

use super::range::Range;
use crate::Interval;

/// A real number, enclosed to as many significant digits as were asked for.
///
/// It prints in one of three forms, each of which parses to an [`Interval`] that holds the number.
///
/// | Form | Means |
/// |---|---|
/// | `1.4142…`, `1.4142…e-30` | The number begins with these digits. They are cut off, not rounded. |
/// | `3`, `0.25` | The number is exactly this. |
/// | `0.3 ± 2.4e-1254`, `0 ± 1.1e-1250` | The number is too near a round one to tell on which side it lies, so it may begin with `0.2999` or with `0.3000`. The radius is below the last digit asked for; at zero, that many places after the point. |
#[derive(Clone, PartialEq)]
pub struct Digits {
    range: Range,
    count: usize,
}

/// The number ±0.`digits`·10^`point`.
#[derive(PartialEq)]
struct Decimal {
    negative: bool,
    digits: String,
    point: i32,
}

impl Decimal {
    /// For a finite `x`.
    fn of(x: &Float, count: usize, round: Round) -> Self {
        let (negative, digits, point) = x.to_sign_string_exp_round(10, Some(count), round);
        Self { negative: negative && !x.is_zero(), digits, point: point.unwrap_or(1) }
    }

    /// The digits, with `mark` before any exponent. Without a mark, zeros at the end are left out.
    fn spell(&self, mark: &str) -> String {
        let sign = if self.negative { "-" } else { "" };
        // No zero may stand in for an unknown digit before the point.
        let plain = (-3..=self.digits.len().min(16) as i32).contains(&self.point);
        let zeros =
            if plain { "0".repeat((1 - self.point).max(0) as usize) } else { String::new() };
        let digits = zeros + &self.digits;
        let (whole, fraction) = digits.split_at(if plain { self.point.max(1) as usize } else { 1 });
        let fraction = if mark.is_empty() { fraction.trim_end_matches('0') } else { fraction };
        let dot = if fraction.is_empty() { "" } else { "." };
        let exponent = if plain { String::new() } else { format!("e{}", self.point - 1) };
        format!("{sign}{whole}{dot}{fraction}{mark}{exponent}")
    }
}

impl Digits {
    pub(super) fn new(range: Range, count: usize) -> Self {
        Self { range, count }
    }

    /// The tightest interval of doubles around the enclosure.
    pub fn interval(&self) -> Interval {
        self.range.interval()
    }

    fn cut(&self, x: &Float) -> Decimal {
        Decimal::of(x, self.count, Round::Zero)
    }

    /// Whether all members begin with the same digits.
    pub(super) fn is_decided(&self) -> bool {
        self.range.is_bounded() && self.cut(&self.range.lo) == self.cut(&self.range.hi)
    }

    /// Whether it is decided, or so narrow that only one round number keeps it from being so.
    pub(super) fn is_narrow(&self) -> bool {
        let width = self.range.width() * Float::with_val(53, 10).pow(self.count as u32 + 1);
        self.is_decided()
            || if self.range.contains(0.0) { width < 1 } else { width < self.range.abs().lo }
    }
}

impl fmt::Display for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Range { lo, hi } = &self.range;
        if self.is_decided() {
            let exact = self.range.is_point()
                && Decimal::of(lo, self.count, Round::Down)
                    == Decimal::of(lo, self.count, Round::Up);
            return f.write_str(&self.cut(lo).spell(if exact { "" } else { "…" }));
        }
        // The round number is a member, so the width reaches every other.
        let round = match self.range.contains(0.0) {
            true => "0".into(),
            false => self.cut(if *lo > 0 { hi } else { lo }).spell(""),
        };
        write!(f, "{round} ± {}", Decimal::of(&self.range.width(), 2, Round::Up).spell(""))
    }
}

/// The same as [`Display`](fmt::Display).
impl fmt::Debug for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

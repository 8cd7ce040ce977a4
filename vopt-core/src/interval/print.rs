//! Printing an [`Interval`]. Every form rounds outward.

use std::fmt::{self, Alignment, Formatter};

use super::Interval;
use super::decimal::Decimal;

/// Enough significant digits to tell any two doubles apart.
const ALL_DIGITS: i64 = 17;

/// Whether a number is too large or too small to write without an exponent.
fn is_scientific(x: &Decimal) -> bool {
    !(-3..=16).contains(&x.point)
}

/// The power of ten that is written as an exponent.
fn exponent(x: &Decimal) -> i64 {
    if is_scientific(x) { x.point - 1 } else { 0 }
}

/// The digits of `x` down to the one that counts 10^`last`, with `mark` before any exponent.
fn spell(x: &Decimal, exponent: i64, last: i64, mark: &str) -> String {
    let mut text = String::from(if x.negative { "-" } else { "" });
    for place in (last.min(exponent)..x.point.max(exponent + 1)).rev() {
        if place == exponent - 1 {
            text.push('.');
        }
        text.push(char::from(b'0' + x.digit(place)));
    }
    if exponent == 0 { text + mark } else { format!("{text}{mark}e{exponent}") }
}

/// All the digits of `x`, and zeros up to `precision` digits after the point.
fn spell_exactly(x: &Decimal, precision: Option<usize>) -> String {
    let exponent = exponent(x);
    spell(x, exponent, x.last_place().min(exponent - precision.unwrap_or(0) as i64), "")
}

/// One end, rounded outward to the precision, or else to digits that show `width` well.
fn end(x: f64, up: bool, width: f64, precision: Option<usize>) -> String {
    if x.is_infinite() {
        return x.to_string();
    }
    let x = Decimal::of(x);
    let place = match precision {
        Some(precision) => exponent(&x) - precision as i64,
        None if width == 0.0 => x.point - ALL_DIGITS,
        None => {
            (Decimal::of(width.min(f64::MAX)).point - 3).clamp(x.point - ALL_DIGITS, x.point - 6)
        }
    };
    spell_exactly(&x.rounded(place, up), precision)
}

fn brackets(x: Interval, precision: Option<usize>) -> String {
    if x.is_empty() {
        return "[empty]".into();
    }
    format!("[{}, {}]", end(x.lo, false, x.wid(), precision), end(x.hi, true, x.wid(), precision))
}

/// Like [`Formatter::pad`], but the precision does not cut the text, and it aligns as numbers do.
fn pad(f: &mut Formatter<'_>, text: &str) -> fmt::Result {
    let spare = f.width().unwrap_or(0).saturating_sub(text.chars().count());
    let before = match f.align() {
        Some(Alignment::Left) => 0,
        Some(Alignment::Center) => spare / 2,
        Some(Alignment::Right) | None => spare,
    };
    let fill = f.fill().to_string();
    write!(f, "{}{text}{}", fill.repeat(before), fill.repeat(spare - before))
}

/// Prints `[lo, hi]`, rounded outward, or `[empty]`.
///
/// A precision is the number of digits after the point. Without one, each end has from 6 to 17
/// significant digits, enough to show the width, less any zeros at its end. Ends from 10¹⁶ on and
/// below 10⁻⁴ have an exponent.
impl fmt::Display for Interval {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        pad(f, &brackets(*self, f.precision()))
    }
}

/// The same as [`Display`](fmt::Display).
impl fmt::Debug for Interval {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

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

/// `centre ± radius`, with the radius that covers a bounded `x` rounded up to the place `last`, or
/// else to two digits.
fn around(x: Interval, centre: &Decimal, last: Option<i64>, precision: Option<usize>) -> String {
    let radius = centre.distance(&Decimal::of(x.lo)).max(centre.distance(&Decimal::of(x.hi)));
    let radius = radius.rounded(last.unwrap_or(i64::MIN).max(radius.point - 2), true);
    format!("{} ± {}", spell_exactly(centre, precision), spell_exactly(&radius, None))
}

fn mid_rad(x: Interval, precision: Option<usize>) -> String {
    if !x.is_common_interval() {
        return brackets(x, precision);
    }
    let mid = Decimal::of(x.mid());
    let last = precision.map(|precision| exponent(&mid) - precision as i64);
    let useful =
        if x.is_singleton() { mid.point - ALL_DIGITS } else { Decimal::of(x.rad()).point - 2 };
    around(x, &mid.nearest(last.unwrap_or(useful)), last, precision)
}

fn digits(x: Interval, precision: Option<usize>) -> String {
    if !x.is_common_interval() || (x.contains(0.0) && !x.is_singleton()) {
        return brackets(x, precision);
    }
    let (lo, hi) = (Decimal::of(x.lo), Decimal::of(x.hi));
    let far = if hi.negative { &lo } else { &hi };
    let wanted = precision.map_or(far.point - ALL_DIGITS, |digits| exponent(far) - digits as i64);
    if x.is_singleton() && far.last_place() >= wanted {
        return spell_exactly(far, precision);
    }
    let Some(split) = (wanted..far.point).rev().find(|&at| lo.digit(at) != hi.digit(at)) else {
        return spell(far, exponent(far), wanted, "…");
    };
    // The digits above `split` are proven, and those above `blurred` would be if no carry ran
    // through them.
    let blurred = Decimal::of(x.wid()).point - 1;
    if split > blurred + 2 {
        around(x, &far.rounded(split, far.negative), None, precision)
    } else if split + 1 == far.point {
        brackets(x, precision)
    } else {
        // No zero may stand in for a digit before the point.
        let exponent = if split >= exponent(far) { far.point - 1 } else { exponent(far) };
        spell(far, exponent, split + 1, "…")
    }
}

/// An interval, and the form in which to print it.
struct Form(Interval, fn(Interval, Option<usize>) -> String);

impl fmt::Display for Form {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let _mode = crate::lanes::mode::Standard::enter();
        pad(f, &self.1(self.0, f.precision()))
    }
}

impl Interval {
    /// Prints the digits that all members share, then `…`.
    ///
    /// A point that needs at most 17 digits prints exactly, without `…`. A narrow interval around a
    /// round number, which shares few digits or none, prints as that number ± a radius. Any other
    /// with no shared digit prints as `[lo, hi]`. A precision limits the digits after the point.
    /// Every form parses back to an enclosure.
    ///
    /// ```
    /// # use vopt_core::Interval;
    /// assert_eq!(Interval::PI.digits().to_string(), "3.141592653589793…");
    /// assert_eq!(format!("{:.4}", Interval::PI.digits()), "3.1415…");
    /// assert_eq!(Interval::new(0.999995, 1.000002)?.digits().to_string(), "1 ± 5.1e-6");
    /// assert_eq!(Interval::new(1.0, 2.5)?.digits().to_string(), "[1, 2.5]");
    /// # Ok::<(), vopt_core::Error>(())
    /// ```
    pub fn digits(self) -> impl fmt::Display {
        Form(self, digits)
    }

    /// Prints `mid ± rad`, where the radius has two digits and covers the interval from the printed
    /// middle. A precision is the number of digits after the middle's point. An interval that is
    /// empty or unbounded prints as `[lo, hi]`.
    ///
    /// ```
    /// # use vopt_core::Interval;
    /// assert_eq!(Interval::new(1.0, 2.5)?.mid_rad().to_string(), "1.75 ± 0.75");
    /// assert_eq!(format!("{:.3}", Interval::PI.mid_rad()), "3.142 ± 0.001");
    /// # Ok::<(), vopt_core::Error>(())
    /// ```
    pub fn mid_rad(self) -> impl fmt::Display {
        Form(self, mid_rad)
    }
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
        let _mode = crate::lanes::mode::Standard::enter();
        pad(f, &brackets(*self, f.precision()))
    }
}

/// The same as [`Display`](fmt::Display).
impl fmt::Debug for Interval {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

//! Reading an [`Interval`] from text.

use std::str::FromStr;

use super::Interval;
use super::decimal::Decimal;
use crate::Error;

const DECIMAL_COMMA: &str = "a decimal comma is ambiguous here; write a point, as in [1.5, 2.5]";
const UNKNOWN_FORM: &str = "write a number, [lo, hi], mid ± rad, [empty] or [entire]";
const NO_MEMBER: &str = "infinity can be an end, but it is not a member";

/// How many characters of the text an error repeats.
const EXCERPT: usize = 60;

/// Reads an interval that holds every number the text could mean.
///
/// | Text | Means |
/// |---|---|
/// | `0.1`, `-1E-3`, `[0.1]` | the tightest interval around that decimal number |
/// | `[1, 2.5]`, `[-inf, 0]`, `[0,]` | the tightest interval around those ends |
/// | `5 ± 0.001`, `5 +/- 0.001`, `5 +- 0.001`, `[5 ± 0.001]` | a middle and a radius |
/// | `3.14…`, `3.14...`, `3.14…e-9` | every number that starts with those digits |
/// | `[empty]`, `[]`, `[entire]` | the empty set, and the whole line |
///
/// Words may be in any case, `inf` may be `infinity` or `∞`, and a minus may be `−` or an en dash.
impl FromStr for Interval {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let _mode = crate::lanes::mode::Standard::enter();
        interval(text.replace(['−', '–'], "-").trim()).map_err(|reason| {
            let cut = text.chars().nth(EXCERPT).map(|_| '…');
            Error::InvalidText { text: text.chars().take(EXCERPT).chain(cut).collect(), reason }
        })
    }
}

type Parsed<T> = Result<T, &'static str>;

/// A point of the extended real line.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Number {
    MinusInfinity,
    Finite(Decimal),
    Infinity,
}

fn interval(text: &str) -> Parsed<Interval> {
    if let Some(rest) = text.strip_prefix('[') {
        return bracketed(rest.strip_suffix(']').ok_or("it does not end with its `]`")?.trim());
    }
    if let Some(parsed) = mid_rad(text) {
        return parsed;
    }
    match text.split_once('…').or_else(|| text.split_once("...")) {
        Some((digits, exponent)) => truncated(digits, exponent),
        None => member(text),
    }
}

/// A middle and a radius, if the text has a sign between two such.
fn mid_rad(text: &str) -> Option<Parsed<Interval>> {
    let (mid, rad) = ["±", "+/-", "+-"].into_iter().find_map(|sign| text.split_once(sign))?;
    Some(member(mid).and_then(|mid| match number(rad)? {
        Number::Infinity => Ok(Interval::ENTIRE),
        Number::Finite(rad) if !rad.negative => Ok(mid + rad.enclose() * Interval::raw(-1.0, 1.0)),
        _ => Err("the radius is negative"),
    }))
}

fn bracketed(text: &str) -> Parsed<Interval> {
    if text.is_empty() || text.eq_ignore_ascii_case("empty") {
        return Ok(Interval::EMPTY);
    }
    if text.eq_ignore_ascii_case("entire") {
        return Ok(Interval::ENTIRE);
    }
    let Some((lo, hi)) = text.split_once(',') else {
        return mid_rad(text).unwrap_or_else(|| member(text));
    };
    let end = |text: &str, missing| if text.trim().is_empty() { Ok(missing) } else { number(text) };
    let ends = end(lo, Number::MinusInfinity).and_then(|lo| Ok((lo, end(hi, Number::Infinity)?)));
    let stray_comma = (text.contains(';') || hi.contains(',')) && has_decimal_comma(text);
    let (lo, hi) = ends.map_err(|reason| if stray_comma { DECIMAL_COMMA } else { reason })?;
    if lo > hi {
        // `[3,1]` may have been meant as one number.
        let comma = "the ends are reversed, or it has a decimal comma where a point belongs";
        return Err(if has_decimal_comma(text) { comma } else { "the ends are reversed" });
    }
    let lo = match lo {
        Number::MinusInfinity => f64::NEG_INFINITY,
        Number::Finite(lo) => lo.enclose().lo,
        Number::Infinity => return Err(NO_MEMBER),
    };
    match hi {
        Number::MinusInfinity => Err(NO_MEMBER),
        Number::Finite(hi) => Ok(Interval::raw(lo, hi.enclose().hi)),
        Number::Infinity => Ok(Interval::raw(lo, f64::INFINITY)),
    }
}

/// From the digits as they stand, to the same digits followed by nines without end.
fn truncated(digits: &str, exponent: &str) -> Parsed<Interval> {
    let ends_in_digit = digits.ends_with(|c: char| c.is_ascii_digit());
    let is_exponent = exponent.is_empty() || exponent.starts_with(['e', 'E']);
    if !ends_in_digit || digits.contains(['e', 'E']) || !is_exponent {
        return Err("`…` belongs after the last digit, before any exponent");
    }
    let start = member(&format!("{digits}{exponent}"))?;
    // No double lies strictly between a number and a neighbour 800 digits further down.
    let point = if digits.contains('.') { "" } else { "." };
    Ok(start.convex_hull(member(&format!("{digits}{point}{}{exponent}", "9".repeat(800)))?))
}

fn member(text: &str) -> Parsed<Interval> {
    match number(text)? {
        Number::Finite(x) => Ok(x.enclose()),
        _ => Err(NO_MEMBER),
    }
}

fn number(text: &str) -> Parsed<Number> {
    let text = text.trim();
    let negative = text.starts_with('-');
    let size = text.strip_prefix(['-', '+']).unwrap_or(text).trim_start();
    if ["inf", "infinity", "∞"].iter().any(|word| size.eq_ignore_ascii_case(word)) {
        return Ok(if negative { Number::MinusInfinity } else { Number::Infinity });
    }
    let size = Decimal::read(size).ok_or(if has_decimal_comma(size) {
        DECIMAL_COMMA
    } else {
        UNKNOWN_FORM
    })?;
    Ok(Number::Finite(if negative { size.negated() } else { size }))
}

fn has_decimal_comma(text: &str) -> bool {
    text.as_bytes().windows(3).any(|w| matches!(w, [b'0'..=b'9', b',', b'0'..=b'9']))
}

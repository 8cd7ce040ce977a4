//! The real numbers that the source spells.

use std::sync::Arc;

/// The constants of `std::f64::consts`.
const CONSTANTS: &str = "PI TAU FRAC_PI_2 FRAC_PI_3 FRAC_PI_4 FRAC_PI_6 FRAC_PI_8 FRAC_1_PI \
    FRAC_2_PI FRAC_2_SQRT_PI SQRT_2 FRAC_1_SQRT_2 E LOG2_E LOG2_10 LOG10_E LOG10_2 LN_2 LN_10";

/// A constant of an expression.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    /// The bits of a double.
    Exact(u64),
    /// The value of an unsigned decimal that no double has.
    Decimal(Arc<str>),
    /// A constant of `std::f64::consts`.
    Named(&'static str),
    /// Some number between the doubles with these bits. The tag tells such numbers apart.
    Between(u64, u64, u32),
    /// No number, as `f64::NAN` is.
    Undefined,
}

/// The significant digits of a decimal, and the power of ten of the last one.
fn normalized(text: &str) -> Option<(String, i64)> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let all = format!("{whole}{fraction}");
    let kept = all.trim_end_matches('0');
    let shift = (all.len() - kept.len()) as i64 - fraction.len() as i64;
    let digits = kept.trim_start_matches('0');
    let power =
        if digits.is_empty() { 0 } else { exponent.parse::<i64>().ok()?.checked_add(shift)? };
    Some((digits.to_owned(), power))
}

/// Decides quickly, for a decimal of few digits, which double has its value, if any does.
fn short_decimal(text: &str) -> Option<Option<f64>> {
    let (digits, power) = normalized(text).filter(|(digits, _)| digits.len() <= 15)?;
    let fives = 5u64.checked_pow(u32::try_from(-power).ok()?)?;
    // The value is digits / (5ᵏ 2ᵏ), and a double has no factor of five in its denominator.
    let is_exact = digits.parse::<u64>().ok()? % fives == 0;
    Some(text.parse().ok().filter(|_| is_exact))
}

impl Literal {
    /// The significant digits of a decimal, and the power of ten of the last one.
    pub fn digits(&self) -> Option<(String, i64)> {
        if let Self::Decimal(text) = self { normalized(text) } else { None }
    }

    /// Real numbers have one zero.
    pub fn exact(value: f64) -> Self {
        Self::Exact((value + 0.0).to_bits())
    }

    /// The value of an unsigned decimal.
    pub fn decimal(text: &str) -> Self {
        if let Some(value) = short_decimal(text) {
            return value
                .map_or_else(|| Self::Decimal(text.trim_end_matches('.').into()), Self::exact);
        }
        // No double has more than 767 significant digits, so this prints it exactly.
        let is_exact = |x: &f64| normalized(&format!("{x:.770e}")) == normalized(text);
        let double = text.parse().ok().filter(|x: &f64| x.is_finite()).filter(is_exact);
        double.map_or_else(|| Self::Decimal(text.trim_end_matches('.').into()), Self::exact)
    }

    /// The constant of `std::f64::consts` with this name.
    pub fn named(name: &str) -> Option<Self> {
        CONSTANTS.split_whitespace().find(|&known| known == name).map(Self::Named)
    }

    /// The associated constant of `f64` with this name.
    pub fn associated(name: &str) -> Option<Self> {
        Some(Self::exact(match name {
            "INFINITY" => f64::INFINITY,
            "NEG_INFINITY" => f64::NEG_INFINITY,
            "MAX" => f64::MAX,
            "MIN" => f64::MIN,
            "MIN_POSITIVE" => f64::MIN_POSITIVE,
            "EPSILON" => f64::EPSILON,
            "NAN" => return Some(Self::Undefined),
            _ => return None,
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::Literal;

    #[test]
    fn a_literal_is_exact_only_if_a_double_has_its_value() {
        for text in ["0.0", "0e99", "1.", "0.375", "1e22", "120.50", "9007199254740992", "625e-4"] {
            assert!(Literal::decimal(text) == Literal::exact(text.parse().unwrap()), "{text}");
        }
        for text in ["0.1", "1e23", "9007199254740993", "1e-400", "0.50000000000000000000001"] {
            assert!(Literal::decimal(text) == Literal::Decimal(text.into()), "{text}");
        }
    }
}

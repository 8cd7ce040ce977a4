//! The real numbers that the source spells.

use std::fmt;
use std::rc::Rc;

/// The constants of `std::f64::consts`.
const CONSTANTS: &str = "PI TAU FRAC_PI_2 FRAC_PI_3 FRAC_PI_4 FRAC_PI_6 FRAC_PI_8 FRAC_1_PI \
    FRAC_2_PI FRAC_2_SQRT_PI SQRT_2 FRAC_1_SQRT_2 E LOG2_E LOG2_10 LOG10_E LOG10_2 LN_2 LN_10";

/// The core's `Literal`. It prints as the expression for that.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Literal {
    /// The bits of a double.
    Exact(u64),
    Decimal(Rc<str>),
    Named(&'static str),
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

impl Literal {
    /// Real numbers have one zero.
    pub fn exact(value: f64) -> Self {
        Self::Exact((value + 0.0).to_bits())
    }

    /// The value of an unsigned decimal.
    pub fn decimal(text: &str) -> Self {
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

impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("__rt::Literal::")?;
        match self {
            Self::Exact(bits) => match f64::from_bits(*bits) {
                f64::INFINITY => f.write_str("Exact(<f64>::INFINITY)"),
                f64::NEG_INFINITY => f.write_str("Exact(<f64>::NEG_INFINITY)"),
                value => write!(f, "Exact({value:?})"),
            },
            Self::Decimal(text) => write!(f, "Decimal({text:?})"),
            Self::Named(name) => write!(f, "Named(__rt::Constant::{name})"),
            Self::Undefined => f.write_str("Undefined"),
        }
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

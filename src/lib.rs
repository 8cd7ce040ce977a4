//! Proves where the global minimum of a function is.

pub use vopt_core::*;
pub use vopt_macros::{function, objective, system};

/// States a constraint in an [`objective`]: two numbers, compared with `<=`, `>=` or `==`.
///
/// It may stand in a loop, in a branch on data, or in a [`function`]. An equality is exact. The
/// plain function does not evaluate the condition, and still returns the objective.
#[macro_export]
macro_rules! subject_to {
    ($condition:expr $(,)?) => {
        if false {
            #[allow(clippy::float_cmp, clippy::manual_range_contains)]
            let _: bool = $condition;
        }
    };
}

#[cfg(doctest)]
#[doc = include_str!("../docs/linear-algebra.md")]
struct LinearAlgebraPage;

#[cfg(doctest)]
#[doc = include_str!("../docs/imprecise.md")]
struct ImprecisePage;

#[cfg(doctest)]
#[doc = include_str!("../docs/arithmetic.md")]
struct ArithmeticPage;

#[cfg(all(doctest, feature = "mpfr"))]
#[doc = include_str!("../docs/digits.md")]
struct DigitsPage;

#[cfg(doctest)]
#[doc = include_str!("../docs/language.md")]
struct LanguagePage;

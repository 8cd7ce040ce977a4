//! Proves where the global minimum of a function is, and finds all its critical points or roots.
//!
//! ```
//! #[vopt::objective]
//! fn camel(x: f64, y: f64) -> f64 {
//!     2.0 * x.powi(2) - 1.05 * x.powi(4) + x.powi(6) / 6.0 - x * y + y * y
//! }
//!
//! let best = camel::minimize_global([-2.0..=1.8, -0.9..=1.0])?;
//! assert!(best.value.contains(0.0) && best.regions[0].is_unique());
//! # Ok::<(), vopt::Error>(())
//! ```
//!
//! [`objective`] and [`system`] mark a function, and [`Search`] has the tasks and the settings. The
//! manual is in the package's `docs` folder.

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

/// Compiles and runs the code of the README and the manual.
#[cfg(doctest)]
mod manual {
    macro_rules! pages {
        ($($(#[$condition:meta])? $name:ident: $path:literal,)*) => {$(
            $(#[$condition])?
            #[doc = include_str!($path)]
            mod $name {}
        )*};
    }

    pages! {
        readme: "../README.md",
        arithmetic: "../docs/arithmetic.md",
        #[cfg(feature = "mpfr")]
        digits: "../docs/digits.md",
        imprecise: "../docs/imprecise.md",
        language: "../docs/language.md",
        linear_algebra: "../docs/linear-algebra.md",
        long_searches: "../docs/long-searches.md",
        searches: "../docs/searches.md",
    }
}

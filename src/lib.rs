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
//! | To | See |
//! |---|---|
//! | write a problem as a Rust function | [`objective`], [`system`], [`function`], [`subject_to!`] |
//! | build one while the program runs | [`Model`], [`Expr`] |
//! | choose the task and its limits | [`Search`] |
//! | read the answer | [`Optimum`], [`Roots`], [`CriticalPoints`], [`Verdict`], [`Paving`] |
//! | call `erf` or `gamma` | [`special`] |
//! | compute with proven bounds | [`Interval`], [`linalg`] |
//!
//! The manual is in the package's `docs` folder, and begins with `tutorial.md`.

pub use vopt_core::*;

/// Makes a function searchable for its optima and critical points.
///
/// ```
/// #[vopt::objective]
/// fn distance(x: f64, #[param] sites: &[f64]) -> f64 {
///     sites.iter().map(|site| (x - site).abs()).sum()
/// }
///
/// // The sum of the distances is least at the median.
/// let best = distance::minimize_global([0.0..=10.0], &[1.0, 2.0, 7.0])?;
/// assert!(best.value.contains(6.0) && best.regions[0].bounds[0].contains(2.0));
/// # Ok::<(), vopt::Error>(())
/// ```
///
pub use vopt_macros::objective;

/// Makes a function searchable for its roots.
///
/// ```
/// #[vopt::system]
/// fn crossing(x: f64, y: f64) -> [f64; 2] {
///     [x * x + y * y - 1.0, x - y]
/// }
///
/// let found = crossing::roots([-2.0..=2.0, -2.0..=2.0])?;
/// assert!(found.roots.len() == 2 && found.undecided.is_empty());
/// # Ok::<(), vopt::Error>(())
/// ```
///
pub use vopt_macros::system;

/// Makes a function callable from those that are searched.
///
/// ```
/// #[vopt::function]
/// fn pair_energy(r: f64) -> f64 {
///     r.powi(-12) - 2.0 * r.powi(-6)
/// }
///
/// #[vopt::objective]
/// fn two_bonds(a: f64, b: f64) -> f64 {
///     pair_energy(a) + pair_energy(b)
/// }
///
/// assert!(two_bonds::minimize_global([0.5..=3.0, 0.5..=3.0])?.value.contains(-2.0));
/// # Ok::<(), vopt::Error>(())
/// ```
///
pub use vopt_macros::function;

/// States a constraint in an [`objective`]: two numbers, compared with `<=`, `>=` or `==`.
///
/// It may stand in a loop, in a branch on data, or in a [`function`]. An equality is exact. The
/// plain function does not evaluate the condition, and still returns the objective.
///
/// ```
/// #[vopt::objective]
/// fn area(width: f64, height: f64) -> f64 {
///     vopt::subject_to!(2.0 * (width + height) <= 20.0);
///     width * height
/// }
///
/// assert!(area::maximize_global([0.0..=10.0, 0.0..=10.0])?.value.contains(25.0));
/// # Ok::<(), vopt::Error>(())
/// ```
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
        fits: "../docs/fits.md",
        imprecise: "../docs/imprecise.md",
        language: "../docs/language.md",
        linear_algebra: "../docs/linear-algebra.md",
        long_searches: "../docs/long-searches.md",
        recipes: "../docs/recipes.md",
        searches: "../docs/searches.md",
        tutorial: "../docs/tutorial.md",
    }
}

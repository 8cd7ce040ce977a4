//! Generated code raises no lint of rustc or clippy, and needs no prelude.

#![forbid(unsafe_code)]
#![deny(warnings, missing_docs, missing_debug_implementations, missing_copy_implementations)]
#![deny(rust_2018_idioms, unreachable_pub, unused, unused_qualifications, unused_results)]
#![deny(trivial_casts, trivial_numeric_casts, single_use_lifetimes, let_underscore_drop)]
#![deny(clippy::all, clippy::pedantic)]

/// Public items, where the lints on interfaces apply.
#[no_implicit_prelude]
pub mod model {
    use ::std::iter::Iterator;
    use ::vopt::{function, objective, subject_to, system};

    /// A helper.
    #[function]
    #[must_use]
    pub fn well(x: f64, #[param] depth: f64) -> f64 {
        if x < 0.0 {
            return 0.0;
        }
        -depth * (-x * x).exp()
    }

    /// An objective.
    #[objective]
    #[must_use]
    pub fn energy<const N: usize>(x: [f64; N], #[param] depths: &[f64]) -> f64 {
        subject_to!(x[0] == 0.0);
        let mut copy = x;
        for (v, depth) in copy.iter_mut().zip(depths) {
            *v = well(*v, *depth);
        }
        copy.iter().sum()
    }

    /// A system.
    #[system]
    #[must_use]
    pub fn balance(x: f64, _unused: f64) -> [f64; 2] {
        [x - 0.1, 0.0]
    }

    #[objective]
    fn never_used(x: f64) -> f64 {
        x
    }
}

#[test]
fn the_linted_code_works() {
    let found = model::energy::<2>::enclose([0.0..=0.0, 0.0..=0.0], &[1.0, 2.0]).unwrap();
    assert_eq!(found.value, vopt::Interval::point(-3.0));
}

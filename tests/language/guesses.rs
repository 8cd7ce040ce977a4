//! Rust in which the likeliest reading of a name or a type is wrong, and which is still enclosed.
//! What must be refused instead is in `tests/ui/guess_*.rs`.

#![allow(const_item_mutation, clippy::needless_late_init, clippy::map_all_any_identity)]

use vopt::nalgebra::Vector2;
use vopt::{Enclosure, Error, Interval, function, objective, subject_to};

#[track_caller]
fn assert_is(found: Result<Enclosure, Error>, plain: f64, expected: f64) {
    assert_eq!((found.unwrap().value, plain), (Interval::point(expected), expected));
}

#[test]
fn a_vector_takes_only_the_front_of_a_slice() {
    #[objective]
    fn f(p: [f64; 3]) -> f64 {
        Vector2::from_column_slice(&p).norm_squared()
    }
    assert_is(f::enclose([1.0..=1.0, 2.0..=2.0, 3.0..=3.0]), f([1.0, 2.0, 3.0]), 5.0);
}

#[test]
fn a_reference_to_a_constant_is_to_a_copy() {
    #[objective]
    fn f(x: f64) -> f64 {
        const START: [f64; 2] = [1.0, 2.0];
        let scratch = &mut START;
        scratch[0] = x;
        scratch[0] + START[0]
    }
    assert_is(f::enclose([5.0..=5.0]), f(5.0), 6.0);
}

#[test]
fn a_closure_owns_what_it_consumes() {
    #[objective]
    fn f(x: f64) -> f64 {
        let mut terms = vec![x, 2.0 * x];
        let total = || terms.into_iter().sum::<f64>();
        terms = vec![10.0 * x];
        total() + terms[0]
    }
    assert_is(f::enclose([1.0..=1.0]), f(1.0), 13.0);
}

/// It dereferences to all samples, and iterates over all but the first.
struct Run(Vec<f64>);

impl std::ops::Deref for Run {
    type Target = [f64];
    fn deref(&self) -> &[f64] {
        &self.0
    }
}

impl<'a> IntoIterator for &'a Run {
    type Item = &'a f64;
    type IntoIter = std::slice::Iter<'a, f64>;
    fn into_iter(self) -> Self::IntoIter {
        self.0[1..].iter()
    }
}

#[test]
fn data_iterates_in_its_own_way() {
    #[objective]
    fn f(x: f64, #[param] run: &Run) -> f64 {
        let mut total = 0.0;
        for sample in run {
            total += x * sample;
        }
        total
    }
    let run = Run(vec![100.0, 1.0, 2.0]);
    assert_is(f::enclose([1.0..=1.0], &run), f(1.0, &run), 3.0);
}

#[test]
fn an_integer_has_the_width_of_its_declaration() {
    #[objective]
    fn f(x: f64) -> f64 {
        let full_scale: u8;
        full_scale = !0;
        x * full_scale as f64
    }
    assert_is(f::enclose([1.0..=1.0]), f(1.0), 255.0);
}

#[test]
fn known_integers_may_not_overflow() {
    #[objective]
    fn f(x: f64) -> f64 {
        let mut power: u8 = 1;
        for _ in 0..6 {
            power *= 3;
        }
        x * power as f64
    }
    assert!(f::enclose([1.0..=1.0]).unwrap_err().to_string().contains("overflows"));
}

#[test]
fn a_constraint_in_a_guard_holds_where_the_guard_runs() {
    #[objective]
    fn f(x: f64, #[param] mode: u32) -> f64 {
        match mode {
            1 if {
                subject_to!(x >= 1.0);
                true
            } =>
            {
                x
            }
            _ => 2.0 * x,
        }
    }
    let least = |mode| f::minimize_global([0.0..=2.0], mode).unwrap().value;
    assert!(least(1).contains(1.0) && least(1).wid() < 1e-9 && least(2).contains(0.0));
}

#[test]
fn a_constraint_on_items_that_any_may_not_reach_is_an_error() {
    #[function]
    fn is_last(x: f64, #[param] stage: usize) -> bool {
        subject_to!(x >= stage as f64);
        stage == 1
    }
    #[objective]
    fn f(x: f64) -> f64 {
        let stage = |k: usize| is_last(x, k);
        if (0..4).map(stage).any(|last| last) { x } else { 10.0 }
    }
    assert!(f::minimize_global([0.0..=5.0]).unwrap_err().to_string().contains("`for` loop"));
}

#[test]
fn a_panic_after_returns_leaves_out_only_the_points_that_reach_it() {
    #[objective]
    fn f(x: f64, #[param] gap: f64) -> f64 {
        if x >= gap {
            return x;
        }
        if x < -gap {
            return -x;
        }
        unreachable!()
    }
    assert_is(f::enclose([2.0..=2.0], 0.0), f(2.0, 0.0), 2.0);
    assert!(f::enclose([-0.5..=0.5], 1.0).unwrap().value.is_empty());
    assert!(f::minimize_global([-0.5..=3.0], 1.0).unwrap().value.contains(1.0));
}

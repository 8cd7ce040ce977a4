//! Searches that plain intervals would never end, or would end with an answer of no use.

use std::f64::consts::{E, SQRT_2};

use vopt::{Reason, Roots, objective};

use super::*;

const BOXES: u64 = 2_000_000;

fn least_on<const N: usize>(lo: f64, hi: f64, function: impl Fn(&[Expr; N]) -> Expr) -> Optimum {
    let (model, x) = model_on(lo, hi);
    least(&model, function(&x), BOXES)
}

fn roots_on<const N: usize>(lo: f64, hi: f64, system: impl Fn(&[Expr; N]) -> Vec<Expr>) -> Roots {
    let (model, x) = model_on(lo, hi);
    let found = model.system(system(&x)).threads(1).box_limit(BOXES).roots().unwrap();
    assert!(found.stats.stop.is_none(), "{found}");
    found
}

#[test]
fn zero_times_infinity_in_each_spelling() {
    for entropy in [
        |[x]: &[Expr; 1]| x * x.ln(),
        |[x]: &[Expr; 1]| x.ln() * x,
        |[x]: &[Expr; 1]| -x * x.recip().ln(),
        |[x]: &[Expr; 1]| x * x.log2() * Expr::from(2.0).ln(),
        |[x]: &[Expr; 1]| x.powf(x).ln(),
    ] {
        assert_ends(&least_on(0.0, 2.0, entropy), -1.0 / E, &[[1.0 / E]]);
    }
    assert_ends(&least_on(0.0, 2.0, |[x]| x.powf(x)), (-1.0 / E).exp(), &[[1.0 / E]]);
    assert_ends(&least_on(-10.0, 10.0, |[x]| -x.sin() / x), -1.0, &[[0.0]]);
}

#[test]
fn a_mixture_splits_into_two_phases() {
    #[objective]
    fn mixing(a: f64) -> f64 {
        let b = 1.0 - a;
        3.0 * a * b + a * a.ln() + b * b.ln()
    }
    let best = mixing::search([0.0..=1.0]).box_limit(BOXES).minimize().unwrap();
    assert_value(&best, "-0.0583413494");
    assert_unique(&best, &[[0.0707201817], [0.9292798183]], 1e-10);
}

#[test]
fn infinity_minus_infinity_at_a_pole_far_out_and_past_overflow() {
    assert_ends(&least_on(0.0, 5.0, |[r]| r.powi(-12) - 2.0 * r.powi(-6)), -1.0, &[[1.0]]);
    assert_ends(&least_on(-INF, INF, |[x]| x.powi(4) - x.powi(3)), -27.0 / 256.0, &[[0.75]]);
    assert_ends(&least_on(-INF, INF, |[x]| x / (x * x + 1.0)), -0.5, &[[-1.0]]);
    let softplus = least_on(-1e4, 1e4, |[x]| (x.exp() + 1.0).ln() - x / 4.0);
    assert_ends(&softplus, (4f64 / 3.0).ln() + 3f64.ln() / 4.0, &[[-3f64.ln()]]);
}

#[test]
fn slanted_kinks_jumps_and_edges_give_one_region() {
    let kink = |[x, y, z]: &[Expr; 3]| (x - 1.0).powi(2) + y * y + z * z + (z - x - y).abs() * 3.0;
    assert_ends(&least_on(-2.0, 2.0, kink), 1.0 / 3.0, &[[2.0 / 3.0, -1.0 / 3.0, 1.0 / 3.0]]);
    let lasso = |[x, y, z]: &[Expr; 3]| {
        let misfit = [x + y + z - 2.0, x + y * 2.0 - 3.0, y + z * 2.0 - 1.0].map(|r| &r * &r);
        misfit.into_iter().chain([x, y, z].map(Expr::abs)).sum()
    };
    assert_ends(&least_on(-5.0, 5.0, lasso), 11.0 / 6.0, &[[0.5, 7.0 / 6.0, 0.0]]);
    let step = |[x, y]: &[Expr; 2]| x * x + y * y + Expr::from(1.0).above(x + y * 2.0);
    assert_ends(&least_on(-2.0, 2.0, step), 0.2, &[[0.2, 0.4]]);
    assert_ends(&least_on(-3.0, 3.0, |[x]| (x.round() - 0.4).abs()), 0.4, &[[0.0]]);

    // A step of one double into the domain costs the root of that step.
    let edge = least_on(-2.0, 2.0, |[x, y]| x * x + y * y + (x + y * 2.0 - 1.0).sqrt());
    assert!(edge.is_complete() && edge.value.contains(0.2) && edge.value.wid() < 1e-6, "{edge}");
    assert!(edge.regions.len() == 1 && near(&edge.regions[0].bounds, &[0.2, 0.4], 0.0), "{edge}");
}

#[test]
fn a_sphere_of_minimizers_and_a_billion_periods_are_covered() {
    let shell = |x: &[Expr; 3]| {
        let square: Expr = x.iter().map(|x| x * x).sum();
        square.powi(2) - square * 2.0
    };
    let best = least_on(-2.0, 2.0, shell);
    for point in [[1.0, 0.0, 0.0], [0.0, -1.0, 0.0], [-0.6, 0.0, 0.8]] {
        assert_ends(&best, -1.0, &[point]);
    }
    let best = least_on(-1e9, 1e9, |[x]| x.cos() + x.sin());
    for far in [-1e9 + 7.0, 1e9 - 7.0] {
        assert_ends(&best, -SQRT_2, &[[far]]);
    }
}

#[test]
fn a_multiple_root_is_one_small_region() {
    let triple = roots_on(-5.0, 5.0, |[x]| vec![x.powi(3) - x * x * 3.0 + x * 3.0 - 1.0]);
    let fourfold = roots_on(-2.0, 3.0, |[x, y]| vec![x * x + y * y - y * 2.0, y * 2.0 - x * x]);
    for (found, root) in [(triple, &[1.0][..]), (fourfold, &[0.0, 0.0])] {
        let ([], [region]) = (&found.roots[..], &found.undecided[..]) else { panic!("{found}") };
        assert!(near(&region.bounds, root, 0.0) && width(&region.bounds) < 1e-2, "{found}");
    }
}

#[test]
fn a_root_inside_a_circle_of_roots_is_still_proven() {
    let found = roots_on(-2.0, 2.0, |[x, y]| {
        [x - 0.25, y + 0.5].map(|factor| factor * (x * x + y * y - 1.0)).to_vec()
    });
    let ([root], [circle]) = (&found.roots[..], &found.undecided[..]) else { panic!("{found}") };
    assert!(near(&root.bounds, &[0.25, -0.5], 0.0) && near(&circle.bounds, &[0.6, 0.8], 0.0));
}

#[test]
fn constraints_that_repeat_each_other_still_give_an_upper_bound() {
    let (root, (mut model, [x, y])) = (5f64.sqrt(), model_on(-2.0, 2.0));
    model.at_most(&x * &x + &y * &y, 1.0);
    model.at_least(&x * &x + &y * &y, 1.0);
    assert_ends(&least(&model, x + y * 2.0, BOXES), -root, &[[-1.0 / root, -2.0 / root]]);

    let (mut model, [x, y, z]) = model_on(-2.0, 2.0);
    model.equal(&x + &y, 1.0);
    model.equal(&y + &z, 1.0);
    model.equal(&x - &z, 0.0);
    let best = least(&model, &x * &x + &y * &y + &z * &z, BOXES);
    assert_ends(&best, 2.0 / 3.0, &[[1.0 / 3.0, 2.0 / 3.0, 1.0 / 3.0]]);
}

#[test]
fn surplus_equations_give_a_candidate_and_no_root() {
    let circles = |radius: f64| {
        roots_on(-9.0, 9.0, |[x, y]| {
            vec![x.hypot(y) - 5.0, (x - 6.0).hypot(y) - 5.0, (x - 3.0).hypot(y - 1.0) - radius]
        })
    };
    let found = circles(3.0);
    let ([], [only]) = (&found.roots[..], &found.undecided[..]) else { panic!("{found}") };
    assert!(only.reason == Reason::NotSquare && near(&only.bounds, &[3.0, 4.0], 0.0));
    let residuals = only.residuals().unwrap();
    assert!(near(residuals, &[0.0; 3], 0.0) && width(residuals) < 1e-12);
    assert!(circles(3.001).undecided.is_empty());
}

#[test]
fn infinite_boxes_are_solved_or_explained() {
    let bowl = |[x, y, z]: &[Expr; 3]| x * (x + y - 1.0) + y * (y + z) + z * (z - 1.0);
    assert_ends(&least_on(-INF, INF, bowl), -1.0, &[[1.0, -1.0, 1.0]]);

    let (mut model, [x, y]) = model_on(0.0, INF);
    model.at_most(&x, &y + 1.0);
    let falling = least(&model, -&x - &y, BOXES);
    assert!(falling.is_complete() && falling.value.sup() < -1e100, "{falling}");
    assert!(falling.to_string().contains("unbounded"), "{falling}");
    model.at_most(&y * 2.0, &x + 4.0);
    assert_ends(&least(&model, -x - y, BOXES), -11.0, &[[6.0, 5.0]]);

    let found = roots_on(-INF, INF, |[x]| vec![x.sin()]);
    assert!(found.undecided.iter().any(|region| region.reason == Reason::Periodic), "{found}");
}

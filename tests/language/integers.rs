//! `#[integer]`.

use vopt::{objective, system};

#[test]
fn the_marked_variables_take_whole_values() {
    #[objective]
    fn f(
        x: f64,
        #[integer] n: f64,
        rest: &[f64],
        #[param] aim: f64,
        #[integer] m: [f64; 2],
    ) -> f64 {
        [x, n, rest[0], rest[1], m[0], m[1]].iter().map(|t| (t - aim).powi(2)).sum()
    }
    let best = f::minimize_global(vec![0.0..=5.0; 6], 2.25).unwrap();
    assert!(best.value.contains(0.1875) && best.value.wid() < 1e-9);
    let expected = [2.25, 2.0, 2.25, 2.25, 2.0, 2.0];
    assert!(best.regions[0].bounds.iter().zip(expected).all(|(range, x)| range.contains(x)));
}

#[test]
fn a_slice_of_integers_takes_the_bounds_that_are_left() {
    #[system]
    fn g(#[integer] n: &[f64], x: f64) -> [f64; 3] {
        [n[0] * n[1] - 6.0, n[0] + n[1] - 5.0, 2.0 * x - n[0] + 1.0]
    }
    let found = g::roots([0.0..=2.5, 0.0..=9.0, -9.0..=9.0]).unwrap();
    assert!(found.roots.len() == 1 && found.roots[0].bounds[2].contains(0.5));
    assert!(g::roots(Vec::<vopt::Interval>::new()).is_err());
}

//! Proofs hold whatever floating-point mode the process is in.
#![cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]

use std::hint::black_box;

use vopt::__private::in_unusual_modes;
use vopt::nalgebra::{Matrix2, Vector2};
use vopt::{Interval, Model, linalg, objective};

#[objective]
fn tiny_product(x: f64, y: f64) -> f64 {
    x * y * 1e300 * 1e30
}

#[test]
fn a_maximum_that_passes_through_subnormals() {
    in_unusual_modes(&mut || {
        let mut model = Model::new();
        let [x, y] = ["x", "y"].map(|name| model.variable(name, 1e-160..=2e-160));
        for search in
            [tiny_product::search([(1e-160, 2e-160); 2]), model.objective(x * y * 1e300 * 1e30)]
        {
            let search = search.box_limit(20_000);
            for value in [search.maximize().unwrap().value, search.enclose().unwrap().value] {
                assert!(value.contains(4e10 - 1.0) || value.contains(4e10), "{value}");
            }
        }
    });
}

/// The bits of what several ways into the arithmetic give.
fn results() -> (Vec<[u64; 2]>, String) {
    let [small, tenth] = black_box([1e-160, 0.1].map(Interval::point));
    let subnormal = small * small;
    let matrix = Matrix2::new(3.0, 1e-310, 0.1, 7.0);
    let values = [
        subnormal,
        subnormal.sqrt(),
        subnormal.ln(),
        tenth + 3.0,
        tenth / 3.0,
        tenth.sin_cos().0,
        tenth.powi(7),
        subnormal.convex_hull(Interval::point(0.0)),
        subnormal.intersection(-subnormal),
        Interval::point(subnormal.mid()),
        Interval::point(subnormal.wid()),
        Interval::point(subnormal.mig()),
        "1e-320".parse().unwrap(),
        "0.3".parse().unwrap(),
        linalg::dot(&[1e-160, 0.1], &[1e-160, 0.0]),
        linalg::solve(&matrix, &Vector2::new(1e-310, 0.0)).unwrap()[0],
    ];
    let text = format!("{subnormal} {} {}", subnormal.digits(), subnormal.contains(0.0));
    (values.iter().map(|value| [value.inf().to_bits(), value.sup().to_bits()]).collect(), text)
}

#[test]
fn intervals_are_the_same_in_every_mode() {
    let standard = results();
    assert!(standard.1.ends_with("false"));
    in_unusual_modes(&mut || assert_eq!(results(), standard));
}

//! Calls between marked functions.

use vopt::{function, objective, system};

use crate::check::*;

mod physics {
    use vopt::function;

    pub struct Spring {
        pub stiffness: f64,
    }

    #[function]
    pub fn energy(spring: &Spring, stretch: f64) -> f64 {
        0.5 * spring.stiffness * square(stretch)
    }

    #[function]
    fn square(x: f64) -> f64 {
        x * x
    }
}

use physics::{Spring, energy as spring_energy};

const SPRING: Spring = Spring { stiffness: 2.0 };

#[function]
fn norm_squared<const N: usize>(x: [f64; N]) -> f64 {
    (0..N).map(|i| x[i] * x[i]).sum()
}

#[function]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[function]
fn rotated([x, y]: [f64; 2], angle: f64) -> [f64; 2] {
    let (s, c) = angle.sin_cos();
    [c * x - s * y, s * x + c * y]
}

#[function]
fn polar((x, y): (f64, f64)) -> (f64, f64) {
    (x.hypot(y), y.atan2(x))
}

#[function]
fn after(i: usize, n: usize) -> usize {
    (i + 1) % n
}

#[function]
fn is_inside(v: f64) -> bool {
    v.abs() < 2.0
}

#[function]
fn power<const P: i32>(x: f64, #[param] scale: f64) -> f64 {
    if scale > 0.5 { scale * x.powi(P) } else { 0.0 }
}

#[function]
fn squares(x: &[f64]) -> Vec<f64> {
    x.iter().map(|v| v * v).collect()
}

#[function]
fn folded(x: &[f64]) -> [f64; 2] {
    for &v in x {
        if v < 0.0 {
            return [-x[0], -x[1]];
        }
    }
    [x[0], x[1]]
}

#[function]
fn frobenius(rows: &[[f64; 2]]) -> f64 {
    rows.iter().map(|&row| norm_squared(row)).sum()
}

#[function]
fn picked(x: &[f64], indices: &[usize; 2]) -> f64 {
    if indices[0] == 0 {
        return dot(&x[..2], &x[..2]);
    }
    match polar((x[indices[0]], x[indices[1]])) {
        (radius, _) if indices[1] > 0 => radius * radius,
        _ => 0.0,
    }
}

#[function]
fn unless_empty(x: &[f64]) -> f64 {
    if x.is_empty() {
        return norm_squared([0.0]);
    }
    dot(x, x)
}

#[objective]
fn sphere(x: &[f64], #[param] weights: &[f64]) -> f64 {
    x.iter().zip(weights).map(|(v, w)| w * v * v).sum()
}

cases! { x;
    x.into_iter().map(|v| v * v).sum::<D>() => {
        from_another_module { x.iter().map(|&v| physics::energy(&SPRING, v)).sum() }
        renamed { spring_energy(&SPRING, x[0]) + (1..x.len()).map(|i| spring_energy(&SPRING, x[i])).sum::<f64>() }
        const_generics { norm_squared([x[0]]) + norm_squared::<3>([x[1], x[2], x[3]]) }
        a_spelled_const_generic { (0..x.len()).map(|i| power::<2>(x[i], 0.1 * 10.0)).sum() }
        slices { dot(&x[..], &x[..]) }
        nested_arrays { frobenius(&[[x[0], x[1]], [x[2], x[3]]]) }
        an_array_result {
            let [a, b] = rotated([x[0], x[1]], x[2]);
            let mut rest = [x[2], x[3]];
            for _ in 0..x.len() {
                rest = rotated(rest, a);
            }
            a * a + b * b + norm_squared(rest)
        }
        a_tuple_result {
            let (radius, _) = polar((x[0], x[1]));
            radius * radius + polar((x[2], x[3])).0.powi(2)
        }
        a_vec_result { squares(&x[..]).iter().sum() }
        an_array_that_a_branch_chooses { norm_squared(folded(&x[..])) + x[2] * x[2] + x[3] * x[3] }
        an_integer_result { (0..x.len()).map(|i| x[after(i, x.len())].powi(2)).sum() }
        a_condition_result { x.iter().map(|&v| if is_inside(v) && !is_inside(v + 9.0) { v * v } else { 4.0 }).sum() }
        by_name_in_an_adaptor { x.chunks(2).map(|c| [c[0], c[1]]).map(norm_squared).sum() }
        a_result_that_a_pattern_binds { picked(&x[..], &[0, 1]) + picked(&x[..], &[2, 3]) }
        a_result_that_is_returned_early { unless_empty(&x[..]) + unless_empty(&x[..0]) }
        another_objective { 2.0 * sphere(&x[..], &[0.5; 4]) }
    }
}

#[test]
fn systems_return_arrays_or_vecs() {
    #[system]
    fn fixed(x: f64, y: f64) -> [f64; 2] {
        rotated([x, y], 0.0)
    }
    #[system]
    fn open(x: &[f64], #[param] shift: f64) -> Vec<f64> {
        x.iter().map(|v| v - shift).collect()
    }
    #[system]
    fn tabulated<const N: usize>(x: [f64; N]) -> [f64; N] {
        std::array::from_fn(|i| x[i] - i as f64)
    }
    let found = [
        tabulated::<2>::enclose([1.0..=2.0, 4.0..=4.0]),
        fixed::enclose([1.0..=2.0, 3.0..=3.0]),
        open::enclose([3.0..=4.0, 5.0..=5.0], 2.0),
    ];
    for found in found.map(Result::unwrap) {
        let ends = |v: &vopt::Interval| (v.inf(), v.sup());
        assert_eq!(found.values.iter().map(ends).collect::<Vec<_>>(), [(1.0, 2.0), (3.0, 3.0)]);
        let jacobian: Vec<_> = found.jacobian.iter().map(ends).collect();
        assert_eq!(jacobian, [(1.0, 1.0), (0.0, 0.0), (0.0, 0.0), (1.0, 1.0)]);
    }
}

#[test]
fn constraints_apply_from_loops_branches_and_callees() {
    #[objective]
    fn ordered(x: &[f64], #[param] gap: Option<f64>) -> f64 {
        for pair in x.windows(2) {
            if let Some(gap) = gap {
                vopt::subject_to!(pair[0] + gap <= pair[1]);
            }
        }
        x[0]
    }
    #[objective]
    fn caller(x: &[f64], #[param] gap: Option<f64>) -> f64 {
        vopt::subject_to!(x[0] >= 1.0 && x[2] == 5.0);
        ordered(x, gap)
    }
    let ends = |gap| {
        let found = caller::search(vec![0.0..=9.0; 3], gap).contract(vopt::Interval::ENTIRE);
        found.unwrap().unwrap().iter().map(|v| (v.inf(), v.sup())).collect::<Vec<_>>()
    };
    assert_eq!(ends(Some(1.5)), [(1.0, 2.0), (2.5, 3.5), (5.0, 5.0)]);
    assert_eq!(ends(None), [(1.0, 9.0), (0.0, 9.0), (5.0, 5.0)]);
}

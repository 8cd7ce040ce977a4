//! Solutions and values to many digits. The expected digits come from mpmath.
#![cfg(feature = "mpfr")]

use vopt::{Digits, Error, Interval, objective, subject_to, system};
use vopt_examples::papers::siam;

fn around<const N: usize>(point: [f64; N], radius: f64) -> [Interval; N] {
    point.map(|x| Interval::new(x - radius, x + radius).unwrap())
}

fn texts(point: &[Digits]) -> Vec<String> {
    point.iter().map(Digits::to_string).collect()
}

/// Asserts that the number prints as `round`, or as that with a radius below 10^−`places`.
fn assert_round(number: &Digits, round: &str, places: i32) {
    let text = number.to_string();
    let (centre, radius) = text.split_once(" ± ").unwrap_or((&text, "0e-999999"));
    let exponent: i32 = radius.split_once('e').unwrap().1.parse().unwrap();
    assert!(centre == round && exponent < -places, "{text}");
}

fn assert_fails<T: std::fmt::Debug>(result: Result<T, Error>, cause: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

#[test]
fn siam_4_to_ten_thousand_digits() {
    let bounds = [-1.0..=1.0, -1.0..=1.0];
    let region = &siam::search(&bounds).minimize().unwrap().regions[0];
    let best = siam::search(&bounds).refine(region, 10_000).unwrap();
    let value = "-3.30686864747523728007611377089851565716648236147628821750129308549630919983788829\
                 5035825488075283499186192";
    for (number, first, last) in [
        (&best.value, value, "47570734233104931628…"),
        (&best.point[0], "-0.024403079694375171903613308329692", "84690367302352533683…"),
        (&best.point[1], "0.2106124271553557705915911005545255", "16818548426007467165…"),
    ] {
        let text = number.to_string();
        assert!(text.starts_with(first) && text.ends_with(last), "{text}");
        assert_eq!(
            text.trim_start_matches(['-', '0', '.']).matches(char::is_numeric).count(),
            10_000
        );
    }
}

#[system]
fn square(x: f64, #[param] target: f64) -> [f64; 1] {
    [x * x - target]
}

#[test]
fn a_root_from_a_wide_box_a_tight_box_or_a_point() {
    let near = std::f64::consts::SQRT_2;
    for region in [around([1.4], 0.3), [Interval::new(near.next_down(), near).unwrap()]] {
        let root = square::search([-4.0..=4.0], 2.0).refine(&region, 50).unwrap();
        assert_eq!(texts(&root.point), ["1.4142135623730950488016887242096980785696718753769…"]);
        assert_eq!(root.value.to_string(), "0");
    }
    let root = square::search([-3.0..=3.0], 9.0).refine(&around([-3.0], 0.0), 50).unwrap();
    assert_eq!(texts(&root.point), ["-3"]);
}

#[test]
fn the_roots_and_critical_points_of_a_search() {
    let roots = square::search([0.0..=4.0], 2.0).roots().unwrap().roots;
    let root = square::search([0.0..=4.0], 2.0).refine(&roots[0], 20).unwrap();
    assert_eq!(texts(&root.point), ["1.4142135623730950488…"]);

    #[objective]
    fn cubic(x: f64) -> f64 {
        x * (x - 1.0) * (x - 0.5)
    }
    let points = cubic::search([0.0..=1.0]).critical_points().unwrap().points;
    let refine = |point| cubic::search([0.0..=1.0]).refine(point, 20).unwrap().value.to_string();
    let mut values: Vec<_> = points.iter().map(refine).collect();
    values.sort();
    assert_eq!(values, ["-0.048112522432468813709…", "0.048112522432468813709…"]);
}

#[test]
fn digits_are_significant_at_any_scale() {
    for (power, expected) in [(-1001, "2.16016…e-151"), (1001, "4.62927…e150")] {
        let target = 2f64.powi(power);
        let region = around([target.sqrt()], target.sqrt() * 1e-15);
        let root = square::search([0.0..=f64::INFINITY], target).refine(&region, 6).unwrap();
        assert_eq!(texts(&root.point), [expected]);
    }
}

#[objective]
fn rump(a: f64, b: f64) -> f64 {
    333.75 * b.powi(6)
        + a * a * (11.0 * a * a * b * b - b.powi(6) - 121.0 * b.powi(4) - 2.0)
        + 5.5 * b.powi(8)
        + a / (2.0 * b)
}

#[test]
fn rumps_polynomial() {
    let at = rump::search([77617.0..=77617.0, 33096.0..=33096.0]);
    assert!(at.enclose().unwrap().value.wid() > 1e20);
    assert_eq!(at.value_digits(15).unwrap().to_string(), "-0.827396059946821…");
    assert_eq!(at.value_digits(1).unwrap().to_string(), "-0.8…");
}

#[test]
fn literals_and_constants_have_every_digit() {
    #[objective]
    fn f(x: f64) -> f64 {
        (x - std::f64::consts::PI).powi(2) + 0.1f64.exp_m1()
    }
    let best = f::search([0.0..=4.0]).refine(&around([3.0], 0.5), 40).unwrap();
    assert_eq!(texts(&best.point), ["3.141592653589793238462643383279502884197…"]);
    assert_eq!(best.value.to_string(), "0.1051709180756476248117078264902466682245…");
}

#[test]
fn round_numbers_are_exact_or_have_a_radius() {
    #[objective]
    fn rosenbrock<const N: usize>(x: [f64; N]) -> f64 {
        let mut sum = 3.0;
        for i in 0..N - 1 {
            sum += 100.0 * (x[i + 1] - x[i] * x[i]).powi(2) + (1.0 - x[i]).powi(2);
        }
        sum
    }
    let best =
        rosenbrock::<5>::search(vec![-2.0..=2.0; 5]).refine(&around([1.0; 5], 1e-7), 99).unwrap();
    assert_eq!(texts(&best.point), ["1"; 5]);
    assert_eq!(best.value.to_string(), "3");

    #[objective]
    fn bowl(x: f64, y: f64) -> f64 {
        (x - 0.3).powi(2) + (x + y - 0.3).sin().powi(2) + (x - 0.3).sin() * y
    }
    let best =
        bowl::search([-1.0..=1.0, -1.0..=1.0]).refine(&around([0.3, 0.0], 1e-3), 2000).unwrap();
    assert_round(&best.point[0], "0.3", 2000);
    assert_round(&best.point[1], "0", 2000);
    assert_round(&best.value, "0", 2000);
}

#[test]
fn variables_on_a_face_or_with_equal_bounds_stay_fixed() {
    #[objective]
    fn f(x: f64, y: f64) -> f64 {
        x.exp() - 2.0 * x + y.sqrt()
    }
    let region = [Interval::new(0.69, 0.7).unwrap(), Interval::point(0.0)];
    for y in [0.0..=0.0, 0.0..=1.0] {
        let best = f::search([0.0..=1.0, y]).refine(&region, 25).unwrap();
        assert_eq!(texts(&best.point), ["0.6931471805599453094172321…", "0"]);
    }
    let corner = f::search([1.0..=2.0, 4.0..=9.0]).refine(&around([1.0, 4.0], 0.0), 16).unwrap();
    assert_eq!(corner.value.to_string(), "2.718281828459045…");

    #[objective]
    fn saddle(x: f64, y: f64) -> f64 {
        x * (y * y - 2.0)
    }
    let region = [Interval::point(0.0), Interval::new(1.41, 1.42).unwrap()];
    let point = saddle::search([0.0..=1.0, 0.0..=2.0]).refine(&region, 8).unwrap().point;
    assert_round(&point[0], "0", 8);
    assert_eq!(point[1].to_string(), "1.4142135…");
}

#[test]
fn constraints_give_a_lagrange_point() {
    #[objective]
    fn disc(x: f64, y: f64) -> f64 {
        subject_to!(x * x + y * y <= 1.0);
        subject_to!(x <= 0.9);
        -x - y
    }
    let search = disc::search([-2.0..=2.0, -2.0..=2.0]);
    let best = search.refine(&around([0.5f64.sqrt(); 2], 1e-6), 30).unwrap();
    assert_eq!(texts(&best.point), ["0.707106781186547524400844362104…"; 2]);
    assert_eq!(best.value.to_string(), "-1.41421356237309504880168872420…");
    assert_fails(search.refine(&around([1.0, 1.0], 1e-6), 30), "violates");

    #[objective]
    fn hs71(x: [f64; 4]) -> f64 {
        subject_to!(x[0] * x[1] * x[2] * x[3] >= 25.0);
        subject_to!(x[0] * x[0] + x[1] * x[1] + x[2] * x[2] + x[3] * x[3] == 40.0);
        x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]
    }
    let mut region = around([1.0, 4.74299963, 3.82114998, 1.37940829], 1e-7);
    region[0] = Interval::point(1.0);
    let best = hs71::search(vec![1.0..=5.0; 4]).refine(&region, 30).unwrap();
    assert_eq!(best.value.to_string(), "17.0140172891563015510151914270…");

    #[objective]
    fn touching(x: f64) -> f64 {
        subject_to!(x >= 0.0);
        x * x
    }
    assert_fails(touching::search([-1.0..=1.0]).refine(&around([0.0], 1e-9), 9), "neither active");
}

#[test]
fn a_region_that_is_not_regular_is_an_error() {
    #[objective]
    fn flat(x: f64) -> f64 {
        x.powi(4)
    }
    #[objective]
    fn kink(x: f64) -> f64 {
        x.abs() + x * x
    }
    for radius in [0.0, 1e-12, 0.5] {
        let region = around([0.0], radius);
        assert_fails(flat::search([-1.0..=1.0]).refine(&region, 20), "not proven regular");
        assert_fails(kink::search([-1.0..=1.0]).refine(&region, 20), "not proven regular");
    }
    let two = square::search([-4.0..=4.0], 2.0);
    assert_fails(two.refine(&around([0.1], 3.0), 20), "not proven regular");
    assert_fails(two.refine(&around([1.5], 0.01), 20), "holds no root");
    assert_fails(two.refine(&around([std::f64::consts::SQRT_2], 0.0), 20), "holds no root");
}

#[test]
fn calls_that_make_no_sense_are_errors() {
    let (two, region) = (square::search([0.0..=4.0], 2.0), around([1.4], 0.1));
    assert_fails(two.refine(&region, 0), "at least one");
    assert_fails(two.refine(&region, usize::MAX), "limit is 1000000");
    assert_fails(two.refine(&around([1.4; 2], 0.1), 9), "wrong number");
    assert_fails(two.refine(&around([-1.4], 0.1), 9), "outside");
    assert_fails(two.refine(&[Interval::ENTIRE], 9), "unbounded");
    assert_fails(rump::search([0.0..=1.0, 1.0..=1.0]).value_digits(9), "one point");
    assert_fails(rump::search([1.0..=1.0, 0.0..=0.0]).value_digits(9), "not proven defined");

    #[system]
    fn axes(x: f64, y: f64) -> [f64; 1] {
        [x * y]
    }
    let search = axes::search([-1.0..=1.0, -1.0..=1.0]);
    assert_fails(search.refine(&around([0.0, 0.5], 0.0), 9), "as many equations");

    #[objective]
    fn jump(x: f64) -> f64 {
        (0.1 * x).floor()
    }
    assert_fails(jump::search([10.0..=10.0]).value_digits(9), "more precision");
}

#[test]
fn an_integer_stays_as_the_region_has_it() {
    let mut model = vopt::Model::new();
    let (x, n) = (model.variable("x", 0.0..=9.0), model.integer("n", 0.0..=9.0));
    let search = model.objective((&x * &x - &n).powi(2) + (&n - 2.75).powi(2) + 1.0);
    let refined = search.refine(&search.minimize().unwrap().regions[0], 30).unwrap();
    assert!(refined.point[0].to_string().starts_with("1.7320508075688772935274463"));
    let wide = [vopt::Interval::new(1.4, 1.8).unwrap(), vopt::Interval::new(2.0, 3.0).unwrap()];
    assert!(search.refine(&wide, 30).unwrap_err().to_string().contains("whole number"));
}

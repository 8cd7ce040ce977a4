//! Enclosures, slopes and contraction, against published figures and known answers.

use std::f64::consts::LN_2;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use vopt::{Error, Interval, function, objective, subject_to, system};
use vopt_examples::papers::siam;

fn interval(lo: f64, hi: f64) -> Interval {
    Interval::new(lo, hi).unwrap()
}

/// `found` is no wider than a published enclosure, but for rounding.
#[track_caller]
fn assert_within(found: Interval, (lo, hi): (f64, f64)) {
    let slack = 1e-13 * lo.abs().max(hi.abs());
    assert!(!found.is_empty(), "empty, not within [{lo}, {hi}]");
    assert!(lo - slack <= found.inf() && found.sup() <= hi + slack, "{found:?} ⊄ [{lo}, {hi}]");
}

#[track_caller]
fn assert_all_within<'a>(found: impl IntoIterator<Item = &'a Interval>, bounds: &[(f64, f64)]) {
    let found: Vec<_> = found.into_iter().collect();
    assert_eq!(found.len(), bounds.len());
    found.into_iter().zip(bounds).for_each(|(&found, &bounds)| assert_within(found, bounds));
}

/// `found` holds the value of a decimal.
#[track_caller]
fn assert_holds(found: Interval, decimal: &str) {
    let exact: Interval = decimal.parse().unwrap();
    assert!(found.inf() <= exact.inf() && exact.sup() <= found.sup(), "{found:?} lacks {decimal}");
}

#[objective]
fn rosenbrock(x: f64, y: f64) -> f64 {
    100.0 * (y - x * x).powi(2) + (1.0 - x).powi(2)
}

#[objective]
fn chained<const N: usize>(x: [f64; N]) -> f64 {
    let mut sum = 0.0;
    for i in 0..N - 1 {
        sum += 100.0 * (x[i + 1] - x[i] * x[i]).powi(2) + (1.0 - x[i]).powi(2);
    }
    sum
}

#[test]
fn rosenbrock_at_a_point() {
    let point = ["-1.2".parse().unwrap(), interval(1.0, 1.0)];
    for found in [rosenbrock::enclose(point).unwrap(), chained::<2>::enclose(point).unwrap()] {
        let entries =
            [found.value].into_iter().chain(found.gradient.iter().chain(&found.hessian).copied());
        for (entry, exact) in entries.zip(["24.2", "-215.6", "-88", "1330", "480", "480", "200"]) {
            assert_holds(entry, exact);
            assert!(entry.wid() < 1e-11, "{entry:?}");
        }
    }
}

#[test]
fn rosenbrock_matches_ralls_enclosures() {
    let bounds = [0.9..=1.2, 0.8..=1.1];
    for found in [rosenbrock::enclose(&bounds).unwrap(), chained::<2>::enclose(&bounds).unwrap()] {
        assert_within(found.value, (0.0, 41.0));
        assert_all_within(&found.gradient, &[(-139.4, 307.6), (-128.0, 58.0)]);
        let mixed = (-480.0, -360.0);
        assert_all_within(&found.hessian, &[(534.0, 1410.0), mixed, mixed, (200.0, 200.0)]);
        assert!((found.lipschitz() - 307.6).abs() < 1e-10, "{}", found.lipschitz());
        assert!((found.gradient_lipschitz() - 1890.0).abs() < 1e-10);
        assert!(found.is_smooth());
    }
}

#[objective]
fn dag(x: f64, y: f64, z: f64) -> f64 {
    (4.0 * x - y * z) * (x * y + z)
}

#[test]
fn the_dag_example_matches_schichl_and_neumaier() {
    let search = dag::search([1.0..=2.0, 3.0..=4.0, 3.0..=4.0]);
    let (found, centre) = (search.enclose().unwrap(), [2.0, 4.0, 4.0]);
    assert_within(found.value, (-144.0, -6.0));
    assert_all_within(&found.gradient, &[(-24.0, 45.0), (-72.0, -19.0), (-60.0, -19.0)]);
    let slopes = search.slopes(&centre).unwrap();
    assert_all_within(&slopes, &[(-8.0, 24.0), (-64.0, -34.0), (-56.0, -32.0)]);

    let after = search.propagate(interval(f64::NEG_INFINITY, -96.0), &centre).unwrap();
    assert_all_within(&after.gradient, &[(-16.0, 24.0), (-72.0, -32.0), (-60.0, -32.0)]);
    assert_all_within(&after.slopes, &[(0.0, 24.0), (-64.0, -40.0), (-56.0, -40.0)]);
    // That slope of yz moves z first. Their figure after propagation moves y first.
    #[objective]
    fn mirrored(x: f64, y: f64, z: f64) -> f64 {
        (4.0 * x - z * y) * (x * y + z)
    }
    let search = mirrored::search([1.0..=2.0, 3.0..=4.0, 3.0..=4.0]);
    let slopes = search.propagate(interval(f64::NEG_INFINITY, -96.0), &centre).unwrap().slopes;
    assert_all_within(&slopes, &[(0.0, 24.0), (-64.0, -48.0), (-56.0, -32.0)]);
    // At (1, 4, 4) the value is −96, and the gradient is (−16, −44, −44).
    assert!(after.gradient.iter().zip([-16.0, -44.0, -44.0]).all(|(g, exact)| g.contains(exact)));
}

#[test]
fn rumps_polynomial_is_enclosed() {
    #[objective]
    fn rump(x: f64, y: f64) -> f64 {
        333.75 * y.powi(6)
            + x.powi(2) * (11.0 * x.powi(2) * y.powi(2) - y.powi(6) - 121.0 * y.powi(4) - 2.0)
            + 5.5 * y.powi(8)
            + x / (2.0 * y)
    }
    let found = rump::enclose([77617.0..=77617.0, 33096.0..=33096.0]).unwrap().value;
    assert_holds(found, "-0.827396059946821368");
    assert!(found.wid() < 1e24);
}

#[test]
fn siam_4_at_its_minimizer() {
    let found =
        siam::enclose([-0.0244030796944..=-0.0244030796943, 0.2106124271553..=0.2106124271554])
            .unwrap();
    assert_holds(found.value, "-3.30686864747523728");
    assert!(
        found.value.wid() < 1e-10
            && found.gradient.iter().all(|g| g.contains(0.0) && g.wid() < 1e-8)
    );
}

#[test]
fn tiny_huge_and_decimal_values_are_enclosed() {
    #[objective]
    fn tiny(x: f64) -> f64 {
        x.powi(1075)
    }
    #[objective]
    fn doubling(x: f64) -> f64 {
        2f64.powf(x)
    }
    #[objective]
    #[allow(clippy::excessive_precision)]
    fn long_literal(_x: f64) -> f64 {
        0.100000000000000006
    }
    #[objective]
    fn cube(x: f64) -> f64 {
        x.powi(3)
    }
    assert_eq!(tiny::enclose([0.5..=0.5]).unwrap().value, interval(0.0, 5e-324));
    let slope = doubling::enclose([0.0..=0.0]).unwrap().gradient[0];
    assert_holds(slope, "0.693147180559945309417");
    assert_within(slope, (LN_2, LN_2));
    let literal = long_literal::enclose([0.0..=1.0]).unwrap().value;
    assert_eq!(literal, interval(0.1, 0.1f64.next_up()));
    let far = cube::enclose([f64::NEG_INFINITY..=-1e308]).unwrap().value;
    assert_eq!(far, interval(f64::NEG_INFINITY, -f64::MAX));
}

#[test]
fn an_undecided_branch_takes_both_sides() {
    #[objective]
    fn sawtooth(x: f64) -> f64 {
        if x > 1.0 { x - 1.0 } else { x }
    }
    let found = sawtooth::enclose([0.9..=1.1]).unwrap();
    assert!(found.value.contains(0.0) && found.value.contains(1.0) && !found.is_continuous());
    assert!(found.gradient[0].is_entire());
    let decided = sawtooth::enclose([1.5..=2.0]).unwrap();
    assert!(decided.value == interval(0.5, 1.0) && decided.is_smooth());
}

#[test]
fn derivatives_hold_at_kinks_and_on_the_edge_of_the_domain() {
    #[objective]
    fn low_powers(x: f64, #[param] n: i32) -> f64 {
        x.powi(0) + x.powf(1.0) + x.powi(n) + x.powf(n as f64)
    }
    #[objective]
    fn tenth_root(x: f64) -> f64 {
        x.powf(0.1)
    }
    #[objective]
    fn root(x: f64) -> f64 {
        x.sqrt()
    }
    #[objective]
    fn kinks(x: f64, y: f64) -> f64 {
        x.abs() + y.max(-2.0 * y)
    }
    #[objective]
    fn cone(x: f64, y: f64) -> f64 {
        x.hypot(y)
    }
    for bounds in [[0.0..=0.0], [-1.0..=1.0]] {
        for (n, slope) in [(0, 1.0), (1, 3.0)] {
            let found = low_powers::enclose(&bounds, n).unwrap();
            assert_eq!(found.gradient[0], interval(slope, slope));
            assert!(found.hessian[(0, 0)] == interval(0.0, 0.0) && found.is_smooth());
        }
    }
    let found = tenth_root::enclose([0.0..=1.0]).unwrap();
    assert!(found.is_continuous() && !found.is_smooth() && found.value.inf() == 0.0);
    assert!(found.gradient[0].contains(0.1) && found.gradient[0].sup() == f64::INFINITY);
    assert_eq!(root::enclose([0.0..=4.0]).unwrap().gradient[0], interval(0.25, f64::INFINITY));
    assert!(!root::enclose([-1.0..=4.0]).unwrap().is_defined());
    assert!(root::enclose([-2.0..=-1.0]).unwrap().value.is_empty());

    let found = kinks::enclose([0.0..=1.0, 0.0..=0.0]).unwrap();
    assert_eq!(found.gradient.as_slice(), [interval(-1.0, 1.0), interval(-2.0, 1.0)]);
    let found = cone::enclose([0.0..=1.0, 0.0..=0.0]).unwrap();
    assert_eq!(found.gradient.as_slice(), [interval(-1.0, 1.0); 2]);
}

#[test]
fn rewrites_keep_the_domain() {
    #[objective]
    fn holes(x: f64, #[param] which: u8) -> f64 {
        match which {
            0 => x / x,
            1 => 0.0 * x.ln(),
            2 => x.ln() - x.ln(),
            3 => x.recip().powi(0),
            4 => x.powi(-1) * x,
            _ => 0.0 / x,
        }
    }
    for which in 0..6 {
        assert!(holes::enclose([0.0..=0.0], which).unwrap().value.is_empty(), "{which}");
        assert!(holes::enclose([1.0..=2.0], which).unwrap().is_defined(), "{which}");
    }
}

#[test]
fn a_guard_keeps_later_conditions_in_their_domain() {
    #[objective]
    fn guarded(x: f64) -> f64 {
        if x <= 0.0 {
            return 7.0;
        }
        if x.ln() > 1.0 {
            return 8.0;
        }
        if x > 0.0 && x.sqrt() > 1.0 { 9.0 } else { x.ln() }
    }
    for (bounds, value) in [(-2.0..=-1.0, 7.0), (3.0..=4.0, 8.0), (1.5..=2.0, 9.0)] {
        let found = guarded::enclose([bounds]).unwrap();
        assert!(found.value == interval(value, value) && found.is_smooth(), "{found:?}");
    }
}

#[test]
fn each_standard_constant_holds_its_true_digits() {
    #[objective]
    fn constant(_x: f64, #[param] k: usize) -> f64 {
        use std::f64::consts::*;
        [
            PI,
            TAU,
            FRAC_PI_2,
            FRAC_PI_3,
            FRAC_PI_4,
            FRAC_PI_6,
            FRAC_PI_8,
            FRAC_1_PI,
            FRAC_2_PI,
            FRAC_2_SQRT_PI,
            SQRT_2,
            FRAC_1_SQRT_2,
            E,
            LOG2_E,
            LOG2_10,
            LOG10_E,
            LOG10_2,
            LN_2,
            LN_10,
        ][k]
    }
    // From mpmath.
    let digits = [
        "3.14159265358979323846264338328",
        "6.28318530717958647692528676656",
        "1.57079632679489661923132169164",
        "1.04719755119659774615421446109",
        "0.78539816339744830961566084582",
        "0.523598775598298873077107230547",
        "0.39269908169872415480783042291",
        "0.318309886183790671537767526745",
        "0.63661977236758134307553505349",
        "1.12837916709551257389615890312",
        "1.41421356237309504880168872421",
        "0.707106781186547524400844362105",
        "2.71828182845904523536028747135",
        "1.442695040888963407359924681",
        "3.32192809488736234787031942949",
        "0.434294481903251827651128918917",
        "0.301029995663981195213738894724",
        "0.693147180559945309417232121458",
        "2.30258509299404568401799145468",
    ];
    for (k, digits) in digits.into_iter().enumerate() {
        assert_eq!(constant::enclose([0.0..=0.0], k).unwrap().value, digits.parse().unwrap());
    }
}

#[test]
fn outside_numbers_mean_their_doubles() {
    const TENTH: f64 = 0.1;
    #[objective]
    fn outside(_x: f64, #[param] p: f64, #[param] which: usize) -> f64 {
        const INSIDE: f64 = 0.1;
        [TENTH, p, INSIDE, TENTH / p * TENTH * 3.0, (which as f64).recip()][which]
    }
    let value = |which| outside::enclose([0.0..=0.0], 0.1, which).unwrap().value;
    assert_eq!([value(0), value(1)], [interval(0.1, 0.1); 2]);
    assert_eq!(value(2), interval(0.1f64.next_down(), 0.1));
    // Three times the double nearest to a tenth is 0.30000000000000001665…
    assert_eq!(value(3), interval(0.3, 0.3f64.next_up()));
    assert_eq!(value(4), interval(0.25, 0.25));
}

#[test]
fn arithmetic_on_fields_is_enclosed_if_they_are_doubles() {
    struct Ratio<T> {
        top: T,
        bottom: T,
    }
    #[objective]
    fn doubles(x: f64, #[param] r: &Ratio<f64>) -> f64 {
        let ratio = r.top / r.bottom;
        x * ratio
    }
    #[objective]
    fn integers(x: f64, #[param] r: &Ratio<u32>) -> f64 {
        let ratio = r.top / r.bottom;
        x * ratio as f64
    }
    let third = doubles::enclose([1.0..=1.0], &Ratio { top: 1.0, bottom: 3.0 }).unwrap().value;
    assert_eq!(third, "0.33333333333333333333333".parse().unwrap());
    let two = integers::enclose([1.0..=1.0], &Ratio { top: 7, bottom: 3 }).unwrap().value;
    assert_eq!(two, interval(2.0, 2.0));
}

#[function]
fn decay(amplitude: f64, rate: f64, t: f64) -> f64 {
    amplitude * (-rate * t).exp()
}

#[objective]
fn misfit(a: f64, k: f64, #[param] samples: &[(f64, f64)]) -> f64 {
    samples.iter().map(|&(t, y)| (decay(a, k, t) - y).powi(2)).sum()
}

#[test]
fn calls_that_make_no_sense_are_errors() {
    #[objective]
    fn threshold(x: f64, #[param] p: f64) -> f64 {
        if p > 0.0 { x } else { -x }
    }
    #[function]
    fn scaled(x: f64, #[param] factor: f64) -> f64 {
        x * factor
    }
    #[objective]
    fn variable_as_data(x: f64) -> f64 {
        scaled(x, x)
    }
    #[objective]
    fn constraint_in_a_branch(x: [f64; 4]) -> f64 {
        if x[0] > 0.0 { hs71(x) } else { 0.0 }
    }
    let bounds = [0.0..=1.0, 0.0..=1.0];
    assert_eq!(misfit::enclose(&bounds, &[(1.0, f64::NAN)]).unwrap_err(), Error::NanParameter);
    assert_eq!(threshold::enclose([0.0..=1.0], f64::NAN).unwrap_err(), Error::NanParameter);
    assert!(matches!(chained::<3>::enclose(&bounds), Err(Error::WrongCount { expected: 3, .. })));
    assert!(matches!(variable_as_data::enclose([0.0..=1.0]), Err(Error::Unsupported { .. })));
    let found = constraint_in_a_branch::enclose(vec![1.0..=5.0; 4]);
    assert!(matches!(found, Err(Error::Unsupported { .. })));
}

#[objective]
fn hs71(x: [f64; 4]) -> f64 {
    subject_to!(x[0] * x[1] * x[2] * x[3] >= 25.0);
    subject_to!(x.iter().map(|v| v * v).sum::<f64>() == 40.0);
    x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]
}

#[system]
#[allow(clippy::needless_range_loop)]
fn broyden<const N: usize>(x: [f64; N]) -> [f64; N] {
    let mut f = [0.0; N];
    for i in 0..N {
        f[i] = x[i] * (2.0 + 5.0 * x[i] * x[i]) + 1.0;
        for j in i.saturating_sub(5)..(i + 2).min(N) {
            if j != i {
                f[i] -= x[j] * (1.0 + x[j]);
            }
        }
    }
    f
}

#[test]
fn a_system_has_its_jacobian() {
    let found = broyden::<8>::enclose(vec![2.0..=2.0; 8]).unwrap();
    for (i, neighbours) in [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 6.0, 5.0].into_iter().enumerate() {
        assert_eq!(found.values[i], interval(45.0 - 6.0 * neighbours, 45.0 - 6.0 * neighbours));
        for j in 0..8 {
            let in_band = j + 5 >= i && j <= i + 1;
            let exact = if i == j {
                62.0
            } else if in_band {
                -5.0
            } else {
                0.0
            };
            assert_eq!(found.jacobian[(i, j)], interval(exact, exact));
        }
    }
}

#[test]
fn contraction_narrows_and_refutes() {
    #[system]
    fn circle_and_line(x: f64, y: f64) -> [f64; 2] {
        [x * x + y * y - 25.0, y - 3.0]
    }
    let narrowed = circle_and_line::search([0.0..=9.0, -9.0..=9.0]).contract().unwrap();
    assert_eq!(narrowed.unwrap(), [interval(4.0, 4.0), interval(3.0, 3.0)]);
    assert_eq!(circle_and_line::search([5.0..=9.0, -9.0..=9.0]).contract().unwrap(), None);

    let search = hs71::search([1.0..=1.0, 1.0..=1.0, 1.0..=5.0, 1.0..=4.0]);
    assert_eq!(search.contract(Interval::ENTIRE).unwrap(), None);
    let narrowed = chained::<12>::search(vec![-30.0..=30.0; 12]).contract(interval(0.0, 0.0));
    assert_eq!(narrowed.unwrap().unwrap(), [interval(1.0, 1.0); 12]);
    let narrowed =
        misfit::search([2.0..=2.0, 0.0..=9.0], &[(1.0, 1.0)]).contract(interval(0.0, 0.0));
    assert_within(narrowed.unwrap().unwrap()[1], (LN_2, LN_2));
}

#[function]
fn ramp(x: f64, knee: f64) -> f64 {
    if x < knee {
        return (knee - x).sqrt();
    }
    (x - knee).ln_1p().sin()
}

#[function]
fn budget(x: &[f64]) -> f64 {
    x.windows(2).map(|w| ramp(w[0], w[1]) * w[1].abs()).sum::<f64>() / x.len() as f64
}

#[objective]
fn tangled(x: &[f64], #[param] limit: f64, #[param] form: usize) -> f64 {
    subject_to!(budget(x) <= limit);
    let (mut product, mut sum) = (1.0, 0.0);
    for (i, &v) in x.iter().enumerate() {
        product *= (v / (i + 1) as f64).cos() + 0.5;
        if v > 0.5 {
            sum += v.ln() - x[0].max(v);
        } else {
            sum -= x.iter().map(|w| (v * w).atan()).sum::<f64>();
        }
    }
    match form {
        0 => sum - product,
        1 => -0.5 * sum + (x[0] * x[1]).exp() + x[2].powi(3),
        2 => sum * sum + x[0].hypot(x[1]) - x[2].floor(),
        _ => (x[0] / x[1]).tanh().min(x[2].cbrt()) + x[1].atan2(x[2]) + x[0].abs().powf(x[1]),
    }
}

#[test]
fn contraction_never_removes_a_point_that_satisfies_the_constraints() {
    let (mut random, mut narrowed_boxes) = (Pcg64::seed_from_u64(5), 0);
    for round in 0..2000 {
        let x: Vec<f64> = (0..3 + round % 3).map(|_| random.random_range(-2.0..2.0)).collect();
        let radius = [1e-3, 0.1, 1.0, 10.0][round / 4 % 4];
        let mut around = |x: &f64| {
            let [below, above] =
                [(); 2].map(|()| radius * random.random_range(-0.2..1.0f64).max(0.0));
            interval(x - below, x + above)
        };
        let bounds: Vec<_> = x.iter().map(&mut around).collect();
        let (limit, form) = (budget(&x) + 1e-9, round % 4);
        let value = tangled(&x, limit, form);
        let slack = 1e-9 * (1.0 + value.abs());
        let found =
            tangled::search(&bounds, limit, form).contract(interval(value - slack, value + slack));
        let found = found.unwrap().unwrap_or_else(|| panic!("{x:?} is refuted in {bounds:?}"));
        assert!(found.iter().zip(&x).all(|(range, &x)| range.contains(x)), "{x:?} ∉ {found:?}");
        narrowed_boxes += usize::from(found != bounds);
    }
    assert!(narrowed_boxes > 500, "only {narrowed_boxes} boxes were narrowed");
}

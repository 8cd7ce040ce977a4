//! Searches by signs, on the problems of Vrahatis, Sotiropoulos and Triantafyllou and on others.
//! With `--nocapture`, the tests named `paper_*` print their counts of evaluations.

use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;
use vopt::imprecise::{ImpreciseError, MAX_VARIABLES, Solver, root, stationary_point};
use vopt::nalgebra::{DMatrix, DVector};
use vopt::{Error, Kind};

const TOLERANCE: f64 = 1e-8;

/// Multiplies each component by 1 + η, with η normal and of deviation `sigma`.
fn noisy(sigma: f64, exact: impl Fn(&[f64], &mut [f64])) -> impl FnMut(&[f64], &mut [f64]) {
    let mut random = Pcg64Mcg::seed_from_u64(1);
    move |x, g| {
        exact(x, g);
        g.iter_mut().for_each(|g| *g *= 1.0 + sigma * random.sample::<f64, _>(StandardNormal));
    }
}

fn is_near(point: &[f64], expected: &[f64], tolerance: f64) -> bool {
    point.len() == expected.len()
        && point.iter().zip(expected).all(|(x, y)| (x - y).abs() <= tolerance)
}

/// Checks the answer at each of the paper's noise levels, and returns the most evaluations.
#[track_caller]
fn check(
    bounds: &[(f64, f64)],
    gradient: impl Fn(&[f64], &mut [f64]),
    point: &[f64],
    kind: Kind,
) -> usize {
    let mut most = 0;
    for sigma in [0.01, 0.05, 0.10] {
        let (mut gradient, mut calls) = (noisy(sigma, &gradient), 0);
        let watched = |x: &[f64], g: &mut [f64]| {
            assert!(x.iter().zip(bounds).all(|(x, (lo, hi))| (lo..=hi).contains(&x)));
            calls += 1;
            gradient(x, g);
        };
        let found = stationary_point(bounds, TOLERANCE, watched).unwrap();
        assert!(is_near(&found.point, point, TOLERANCE), "{found:?} for {point:?}");
        assert_eq!((found.kind, found.evaluations), (kind, calls), "at {point:?}");
        most = most.max(calls);
    }
    most
}

/// Checks each point in eleven random boxes that isolate it, and returns the median counts.
fn check_all(gradient: fn(&[f64], &mut [f64]), points: &[(Vec<f64>, Kind)]) -> Vec<usize> {
    let mut random = Pcg64Mcg::seed_from_u64(2);
    let median = |(point, kind): &(Vec<f64>, Kind)| {
        let mut counts = [0; 11].map(|_| {
            let mut reach = || random.random_range(0.1..0.4);
            let bounds: Vec<_> = point.iter().map(|x| (x - reach(), x + reach())).collect();
            check(&bounds, gradient, point, *kind)
        });
        counts.sort_unstable();
        println!("{kind} at {point:.3?}: median {}, most {}", counts[5], counts[10]);
        counts[5]
    };
    points.iter().map(median).collect()
}

fn himmelblau(x: &[f64], g: &mut [f64]) {
    let (a, b) = (x[0] * x[0] + x[1] - 11.0, x[0] + x[1] * x[1] - 7.0);
    g.copy_from_slice(&[4.0 * x[0] * a + 2.0 * b, 2.0 * a + 4.0 * x[1] * b]);
}

fn himmelblau_points() -> [(Vec<f64>, Kind); 9] {
    [
        (vec![3.0, 2.0], Kind::Minimum),
        (vec![3.584428340330, -1.848126526964], Kind::Minimum),
        (vec![-3.779310253378, -3.283185991286], Kind::Minimum),
        (vec![-2.805118086953, 3.131312518250], Kind::Minimum),
        (vec![-0.270844590667, -0.923038556480], Kind::Maximum),
        (vec![0.086677504555, 2.884254701175], Kind::Saddle),
        (vec![-3.073025750764, -0.081353044288], Kind::Saddle),
        (vec![3.385154183607, 0.073851879838], Kind::Saddle),
        (vec![-0.127961346731, -1.953714980244], Kind::Saddle),
    ]
}

#[test]
fn paper_himmelblau() {
    let counts = check_all(himmelblau, &himmelblau_points());
    assert!(counts[..4].iter().all(|&count| count <= 66), "{counts:?}");
}

#[test]
fn paper_kearfott() {
    let gradient = |x: &[f64], g: &mut [f64]| {
        let (a, b) = (x[0] * x[0] + x[1] * x[1] - 2.0, x[0] * x[0] - x[1] * x[1] - 1.0);
        g.copy_from_slice(&[4.0 * x[0] * (a + b), 4.0 * x[1] * (a - b)]);
    };
    let (x, y) = (1.5_f64.sqrt(), 0.5_f64.sqrt());
    let minima = [[-x, -y], [-x, y], [x, y], [x, -y]].map(|p| (p.to_vec(), Kind::Minimum));
    let saddles = [[x, 0.0], [-x, 0.0], [0.0, y], [0.0, -y]].map(|p| (p.to_vec(), Kind::Saddle));
    let points = [&minima[..], &[(vec![0.0; 2], Kind::Maximum)], &saddles].concat();
    assert!(check_all(gradient, &points).iter().all(|&count| count <= 64));
}

#[test]
fn paper_extended_kearfott() {
    let gradient = |x: &[f64], g: &mut [f64]| {
        let f = |i: usize| x[i % 4] * x[i % 4] - x[(i + 1) % 4];
        (0..4).for_each(|i| g[i] = 4.0 * x[i] * f(i) - 2.0 * f(i + 3));
    };
    let points = [(0.0, Kind::Minimum), (1.0, Kind::Minimum), (0.5, Kind::Saddle)];
    let counts = check_all(gradient, &points.map(|(x, kind)| (vec![x; 4], kind)));
    assert!(counts[0] <= 739 && counts[1] <= 781, "{counts:?}");
}

#[test]
fn paper_quadratic() {
    for n in 3..=12 {
        let gradient = |x: &[f64], g: &mut [f64]| (0..n).for_each(|i| g[i] = 2.0 * x[i]);
        let count = check(&vec![(-99.99, 100.0); n], gradient, &vec![0.0; n], Kind::Minimum);
        println!("quadratic in {n} variables: {count}");
        assert!(count <= (1 << n) + 6 * n + 60);
    }
}

#[test]
fn a_narrow_tilted_minimum_is_no_saddle() {
    for (coupling, kind) in [(1.9, Kind::Minimum), (1.9999, Kind::Minimum), (2.0001, Kind::Saddle)]
    {
        for centre in [[0.0, 0.0], [0.5, -1.0], [0.123, 1.987]] {
            let gradient = |x: &[f64], g: &mut [f64]| {
                let (u, v) = (x[0] - centre[0], x[1] - centre[1]);
                g.copy_from_slice(&[2.0 * u + coupling * v, 2.0 * v + coupling * u]);
            };
            check(&[(-1.0, 1.0), (-2.0, 2.0)], gradient, &centre, kind);
        }
    }
}

/// A random rotation of Σ λᵢ p(yᵢ), with p′(y) = y + bend · (1.5y² + y³), which is zero only at 0.
struct Rotated {
    /// From the variables to y.
    map: DMatrix<f64>,
    eigenvalues: DVector<f64>,
    centre: Vec<f64>,
    bend: f64,
}

impl Rotated {
    fn new(random: &mut Pcg64Mcg, n: usize, kind: Kind, condition: f64, units: f64) -> Self {
        let graded = |ratio: f64| DVector::from_fn(n, |i, _| ratio.powf(i as f64 / (n - 1) as f64));
        let mut eigenvalues = graded(condition);
        match kind {
            Kind::Maximum => eigenvalues.neg_mut(),
            Kind::Saddle => eigenvalues[random.random_range(0..n)] *= -1.0,
            _ => {}
        }
        let rotation = DMatrix::from_fn(n, n, |_, _| random.random_range(-1.0..1.0)).qr().q();
        let centre = (0..n).map(|_| random.random_range(-0.99..0.99)).collect();
        Self {
            map: rotation * DMatrix::from_diagonal(&graded(units)),
            eigenvalues,
            centre,
            bend: 0.0,
        }
    }

    fn gradient(&self, x: &[f64], g: &mut [f64]) {
        for i in 0..x.len() {
            let y: f64 = (0..x.len()).map(|j| self.map[(i, j)] * (x[j] - self.centre[j])).sum();
            let slope = self.eigenvalues[i] * (y + self.bend * y * y * (1.5 + y));
            (0..x.len()).for_each(|j| g[j] += slope * self.map[(i, j)]);
        }
    }
}

const KINDS: [Kind; 3] = [Kind::Minimum, Kind::Maximum, Kind::Saddle];

#[test]
fn rotated_and_badly_scaled_quadratics() {
    let mut random = Pcg64Mcg::seed_from_u64(3);
    for n in [2, 2, 3, 5] {
        for (condition, units) in [(3.0, 1.0), (1e3, 1.0), (1e6, 1.0), (10.0, 1e6)] {
            for kind in KINDS {
                let f = Rotated::new(&mut random, n, kind, condition, units);
                check(&vec![(-1.0, 1.0); n], |x, g| f.gradient(x, g), &f.centre, kind);
            }
        }
    }
}

#[test]
fn curved_functions_at_fine_and_coarse_tolerances() {
    let mut random = Pcg64Mcg::seed_from_u64(4);
    for case in 0..24 {
        let (n, kind, tolerance) = (2 + case % 2, KINDS[case % 3], [TOLERANCE, 0.1][case / 12]);
        let f = Rotated { bend: 1.0, ..Rotated::new(&mut random, n, kind, 300.0, 1.0) };
        let gradient = noisy(0.1, |x, g| f.gradient(x, g));
        let found = stationary_point(vec![-1.0..=1.0; n], tolerance, gradient).unwrap();
        assert!(is_near(&found.point, &f.centre, tolerance) && found.kind == kind, "{found:?}");
    }
    let rosenbrock = |x: &[f64], g: &mut [f64]| {
        let valley = x[1] - x[0] * x[0];
        g.copy_from_slice(&[2.0 * (x[0] - 1.0) - 400.0 * x[0] * valley, 200.0 * valley]);
    };
    check(&[(-2.0, 2.0), (-1.0, 3.5)], rosenbrock, &[1.0, 1.0], Kind::Minimum);
}

#[test]
fn special_shapes() {
    let square = [(-1.0, 1.0); 2];
    check(&square[..1], |x, g| g[0] = 0.3 - x[0], &[0.3], Kind::Maximum);
    check(&square, |x, g| g.copy_from_slice(&[x[1], x[0]]), &[0.0; 2], Kind::Saddle);
    let quartic = |x: &[f64], g: &mut [f64]| (0..2).for_each(|i| g[i] = (x[i] - 0.2).powi(3));
    check(&square, quartic, &[0.2; 2], Kind::Minimum);
    let shifted = |x: &[f64], g: &mut [f64]| (0..2).for_each(|i| g[i] = x[i] - 0.3);
    check(&[(f64::MIN, f64::MAX); 2], shifted, &[0.3; 2], Kind::Minimum);
    check(&[(-1e9, 1e9), (0.2999, 0.3002)], shifted, &[0.3; 2], Kind::Minimum);
}

#[test]
fn degenerate_points_have_no_guessed_kind() {
    check(&[(-1.0, 1.0)], |x, g| g[0] = x[0] * x[0], &[0.0], Kind::Unknown);
    // x⁴ + y⁴ − 3x²y² is a saddle, though the corners of a square show the signs of a maximum.
    let gradient = |x: &[f64], g: &mut [f64]| {
        (0..2).for_each(|i| g[i] = 4.0 * x[i].powi(3) - 6.0 * x[i] * x[1 - i].powi(2));
    };
    check(&[(-1.0, 1.0); 2], gradient, &[0.0; 2], Kind::Unknown);
}

#[test]
fn one_of_several_points_is_found() {
    let mut random = Pcg64Mcg::seed_from_u64(5);
    for _ in 0..20 {
        let bounds =
            [0; 2].map(|_| (random.random_range(-5.0..-1.0), random.random_range(0.0..5.0)));
        let found = stationary_point(bounds, TOLERANCE, noisy(0.1, himmelblau)).unwrap();
        let matches = |(point, kind): &(Vec<f64>, Kind)| {
            is_near(&found.point, point, TOLERANCE) && found.kind == *kind
        };
        assert!(himmelblau_points().iter().any(matches), "{found:?}");
    }
}

#[test]
fn roots_of_systems() {
    let circle_and_line = |x: &[f64], f: &mut [f64]| {
        f.copy_from_slice(&[x[0] * x[0] + x[1] * x[1] - 1.0, x[0] - x[1]]);
    };
    let found = root([0.0..=2.0, -0.5..=3.0], TOLERANCE, noisy(0.1, circle_and_line)).unwrap();
    assert!(is_near(&found.point, &[0.5_f64.sqrt(); 2], TOLERANCE), "{found:?}");

    let permuted = |x: &[f64], f: &mut [f64]| {
        f.copy_from_slice(&[x[1].exp() - 2.0, x[0] * x[1] - x[2], 0.5 - x[0]]);
    };
    let found = root(vec![-1.0..=1.0; 3], TOLERANCE, noisy(0.1, permuted)).unwrap();
    assert!(is_near(&found.point, &[0.5, 2_f64.ln(), 2_f64.ln() / 2.0], TOLERANCE), "{found:?}");
}

fn failure(tolerance: f64, gradient: impl FnMut(&[f64], &mut [f64])) -> ImpreciseError {
    match stationary_point([-1.0..=1.0, -1.0..=1.0], tolerance, gradient) {
        Err(Error::Imprecise(error)) => error,
        other => panic!("{other:?}"),
    }
}

#[test]
fn no_stationary_point_is_an_error() {
    let slope = failure(TOLERANCE, |x, g| g.copy_from_slice(&[x[0], 1.0]));
    assert!(matches!(slope, ImpreciseError::NoSignChange { component: 1, .. }));
    let flat = failure(TOLERANCE, |_, _| {});
    assert!(matches!(flat, ImpreciseError::NoSignChange { .. }));
    // The two lines of zeros are parallel, or meet outside the box.
    for (tilt, gap) in [(1.0, 0.5), (1.0, 1e-10), (1.01, 0.0101)] {
        let error = failure(TOLERANCE, |x, g| {
            g.copy_from_slice(&[x[0] + x[1], x[0] + tilt * x[1] - gap]);
        });
        assert!(matches!(error, ImpreciseError::NotFound | ImpreciseError::Stalled { .. }));
    }
}

#[test]
fn unreliable_signs_give_no_point() {
    let mut random = Pcg64Mcg::seed_from_u64(6);
    let mut offset = |x: &[f64], g: &mut [f64]| {
        (0..2).for_each(|i| g[i] = x[i] - 0.3 + random.random_range(-1e-4..1e-4));
    };
    assert!(matches!(failure(TOLERANCE, &mut offset), ImpreciseError::Stalled { .. }));
    let found = stationary_point([-1.0..=1.0, -1.0..=1.0], 1e-3, offset).unwrap();
    assert!(is_near(&found.point, &[0.3; 2], 1e-3) && found.kind == Kind::Minimum);

    let below_an_ulp = failure(1e-30, |x, g| (0..2).for_each(|i| g[i] = x[i] - 0.3 + 1e-20));
    assert!(matches!(below_an_ulp, ImpreciseError::Stalled { .. }));
}

#[test]
fn the_budget_is_kept() {
    for budget in [0, 10] {
        let mut calls = 0;
        let counted = |x: &[f64], g: &mut [f64]| {
            calls += 1;
            himmelblau(x, g);
        };
        let solver = Solver::new(TOLERANCE).budget(budget);
        let error = solver.stationary_point([2.0..=3.7, 1.0..=2.9], counted).unwrap_err();
        assert_eq!(error.to_string(), format!("the budget of {budget} evaluations ran out"));
        assert_eq!(calls, budget);
    }
}

#[test]
fn bad_input_names_its_cause() {
    let says = |bounds: &[(f64, f64)], tolerance, cause| {
        let error = root(bounds, tolerance, |_, f| f.fill(f64::NAN)).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    };
    says(&[], TOLERANCE, "0 were given");
    says(&[(0.0, 1.0); MAX_VARIABLES + 1], TOLERANCE, "1 to 16 variables");
    says(&[(1.0, 0.0)], TOLERANCE, "reversed");
    says(&[(0.0, 1.0), (0.0, f64::INFINITY)], TOLERANCE, "variable 1");
    says(&[(1.0, 1.0)], TOLERANCE, "room between");
    for tolerance in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        says(&[(0.0, 1.0)], tolerance, "tolerance must be positive");
    }
    says(&[(0.0, 1.0)], TOLERANCE, "component 0 is NaN");
}

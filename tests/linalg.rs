//! Verified linear algebra, against exact rational arithmetic and closed forms.

use num_rational::BigRational as Rational;
use num_traits::{One, Signed, Zero};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;
use vopt::linalg::{LinalgError, dot, inverse, solve, symmetric_eigenvalues, try_dot};
use vopt::nalgebra::{Complex, DMatrix, DVector, Matrix2, Matrix5, Vector2, Vector5, matrix};
use vopt::{Error, Interval, nalgebra};

fn interval(lo: f64, hi: f64) -> Interval {
    Interval::new(lo, hi).unwrap()
}

fn exact(x: f64) -> Rational {
    Rational::from_float(x).unwrap()
}

fn holds(x: Interval, value: &Rational) -> bool {
    !x.is_empty()
        && (x.inf() == f64::NEG_INFINITY || exact(x.inf()) <= *value)
        && (x.sup() == f64::INFINITY || *value <= exact(x.sup()))
}

fn within_ulps(x: Interval, ulps: usize) -> bool {
    x.sup() <= (0..ulps).fold(x.inf(), |end, _| end.next_up())
}

/// Gauss–Jordan elimination on fractions.
fn exact_solve(a: &DMatrix<f64>, b: &DMatrix<f64>) -> Option<DMatrix<Rational>> {
    let n = a.nrows();
    let entry = |i, j| exact(if j < n { a[(i, j)] } else { b[(i, j - n)] });
    let mut m = DMatrix::from_fn(n, n + b.ncols(), entry);
    for k in 0..n {
        m.swap_rows(k, (k..n).find(|&i| !m[(i, k)].is_zero())?);
        let row = m.row(k) / m[(k, k)].clone();
        m -= m.column(k) * &row;
        m.set_row(k, &row);
    }
    Some(m.columns(n, b.ncols()).into_owned())
}

/// Whether `x` has at least `k + 1` eigenvalues of `a` at or below its upper end and at most `k`
/// below its lower end, by the signs of exact pivots (Sylvester).
fn holds_eigenvalue(x: Interval, a: &DMatrix<f64>, k: usize) -> bool {
    // This keeps the pivots from vanishing, and is far below one ulp of any end.
    let nudge = exact(2.0).pow(-240);
    let count_below = |shift: Rational| {
        let mut m = a.map(exact) - DMatrix::identity(a.nrows(), a.nrows()) * shift;
        let eliminate = |&k: &usize| {
            let pivot = m[(k, k)].clone();
            m -= m.column(k) * (m.row(k) / pivot.clone());
            pivot.is_negative()
        };
        (0..a.nrows()).filter(eliminate).count()
    };
    count_below(exact(x.inf()) - &nudge) <= k && count_below(exact(x.sup()) + nudge) > k
}

fn uniform(random: &mut Pcg64Mcg, rows: usize, columns: usize) -> DMatrix<f64> {
    DMatrix::from_fn(rows, columns, |_, _| random.random_range(-1.0..1.0))
}

fn corner(random: &mut Pcg64Mcg, data: &DMatrix<Interval>) -> DMatrix<f64> {
    data.map(|x| if random.random() { x.inf() } else { x.sup() })
}

fn assert_encloses(x: &DMatrix<Interval>, expected: &DMatrix<Rational>) {
    assert_eq!(x.shape(), expected.shape());
    assert!(x.iter().zip(expected).all(|(&x, value)| holds(x, value)), "{x:?}");
}

fn pascal() -> Matrix5<f64> {
    matrix![
        2.0, 3.0, 4.0, 5.0, 6.0;
        3.0, 6.0, 10.0, 15.0, 21.0;
        4.0, 10.0, 20.0, 35.0, 56.0;
        5.0, 15.0, 35.0, 70.0, 126.0;
        6.0, 21.0, 56.0, 126.0, 252.0
    ]
}

#[test]
fn intervals_are_matrix_elements() {
    let a = Matrix2::new(1.0, 2.0, 3.0, 4.0).map(Interval::point);
    let x = Vector2::new(interval(0.0, 1.0), interval(-1.0, 1.0));
    assert_eq!(
        (a + Matrix2::identity()) * x,
        Vector2::new(interval(-2.0, 4.0), interval(-5.0, 8.0))
    );
    let ones = DMatrix::repeat(8, 8, interval(1.0, 2.0));
    assert_eq!(&ones * &ones, DMatrix::repeat(8, 8, interval(8.0, 32.0)));
}

#[test]
fn dot_is_the_tightest_enclosure() {
    let mut random = Pcg64Mcg::seed_from_u64(1);
    for _ in 0..400 {
        let spread = [1, 60, 1000][random.random_range(0..3)];
        let centre = [0, 486, 1023, 1535][random.random_range(0..4)];
        let mut double = || {
            let exponent: i64 = centre + random.random_range(-spread..=spread);
            let bits = random.random::<u64>() & !(0x7ff << 52);
            f64::from_bits(bits | (exponent.clamp(0, 2046) as u64) << 52)
        };
        let (p, q) = (double(), double());
        let (a, b) = ([p, double(), double(), -p], [q, double(), double(), q]);
        let expected: Rational = a.iter().zip(b).map(|(&a, b)| exact(a) * exact(b)).sum();
        let x = dot(&a, &b);
        assert!(holds(x, &expected) && within_ulps(x, 1), "{a:?} {b:?} {x:?}");
    }
    assert_eq!(dot(&[1e300, 3.0, -1e300], &[1e300, -0.5, 1e300]), Interval::point(-1.5));
    assert_eq!(dot(&[5e-324], &[2.0]), Interval::point(1e-323));
    assert_eq!(dot(&[5e-324], &[5e-324]), interval(0.0, 5e-324));
    assert_eq!(dot(&[f64::MAX], &[1.0]), Interval::point(f64::MAX));
    assert_eq!(dot(&[f64::MAX], &[-2.0]), interval(f64::NEG_INFINITY, f64::MIN));
    assert_eq!(dot(&[], &[]), Interval::point(0.0));
}

#[test]
fn pascal_system() {
    let x = solve(&pascal(), &Vector5::new(1.0, 2.0, 3.0, 4.0, 5.0)).unwrap();
    for (i, sixths) in [-9.0, 20.0, -15.0, 6.0, -1.0].into_iter().enumerate() {
        assert!(holds(x[i], &(exact(sixths) / exact(6.0))) && within_ulps(x[i], 2), "{x:?}");
    }
}

#[test]
fn pascal_inverse_under_a_tolerance() {
    let a = pascal().map(|x| x * interval(1.0 - 1e-8, 1.0 + 1e-8));
    let x = inverse(&a).unwrap();
    let mid = DMatrix::from_fn(5, 5, |i, j| pascal()[(i, j)]);
    // The inverse has a checkerboard of signs, so these two corners give its exact range.
    let ends = [1e-8, -1e-8].map(|t| {
        let a = mid.map_with_location(|i, j, x| x * (1.0 + if (i + j) % 2 == 0 { t } else { -t }));
        exact_solve(&a, &DMatrix::identity(5, 5)).unwrap()
    });
    for (k, &x) in x.iter().enumerate() {
        assert!(holds(x, &ends[0][k]) && holds(x, &ends[1][k]));
        assert!(exact(x.wid()) < (&ends[0][k] - &ends[1][k]).abs() * exact(1.001));
    }
}

#[test]
fn hilbert_of_order_15_to_full_precision() {
    let multiple_of_1_to_29 = 2_329_089_562_800.0;
    let a = DMatrix::from_fn(15, 15, |i, j| multiple_of_1_to_29 / (i + j + 1) as f64);
    let expected = DVector::from_fn(15, |i, _| (i + 1) as f64);
    let x = solve(&a, &(&a * &expected)).unwrap();
    assert!(x.iter().zip(&expected).all(|(&x, &k)| x.contains(k) && within_ulps(x, 2)), "{x:?}");

    let x = inverse(&a).unwrap();
    assert_encloses(&x, &exact_solve(&a, &DMatrix::identity(15, 15)).unwrap());
    assert!(x.iter().all(|x| x.wid() < 1e-12 * x.mig()), "{x:?}");
}

#[test]
fn condition_number_near_1e32() {
    let (p, q) = (0..77).fold((1.0, 0.0), |(p, q), _| (p + q, p));
    let a = DMatrix::from_row_slice(2, 2, &[p, q, q, p - q]);
    let x = inverse(&a).unwrap();
    assert_encloses(&x, &exact_solve(&a, &DMatrix::identity(2, 2)).unwrap());
    assert!(x.iter().all(|&x| within_ulps(x, 2)), "{x:?}");
}

#[test]
fn point_systems_in_any_units() {
    let mut random = Pcg64Mcg::seed_from_u64(2);
    for case in 0..90 {
        let n = random.random_range(1..6);
        let span = [0, 30, 480][case % 3];
        let mut units =
            || DVector::from_fn(n, |_, _| 2_f64.powi(random.random_range(-span..=span)));
        let (rows, columns) = (DMatrix::from_diagonal(&units()), DMatrix::from_diagonal(&units()));
        let mut a = uniform(&mut random, n, n);
        if case % 2 == 0 && n > 2 {
            a.set_row(0, &(a.row(1) * 0.3 + a.row(2) * 0.7));
        }
        let (a, b) = (&rows * a * columns, &rows * uniform(&mut random, n, 2));
        let x = solve(&a, &b).unwrap();
        assert_encloses(&x, &exact_solve(&a, &b).unwrap());
        assert!(x.iter().all(|&x| within_ulps(x, 1000)), "{case} {x:?}");
    }
}

#[test]
fn the_ends_of_the_range_of_doubles() {
    for unit in [5e-324, 1e-310, 4e307] {
        let x =
            solve(&(Matrix2::new(3.0, 1.0, 1.0, 2.0) * unit), &Vector2::new(unit, 0.0)).unwrap();
        let expected = exact_solve(
            &(DMatrix::from_row_slice(2, 2, &[3.0, 1.0, 1.0, 2.0]) * unit),
            &DMatrix::from_row_slice(2, 1, &[unit, 0.0]),
        );
        assert!(x.iter().zip(&expected.unwrap()).all(|(&x, e)| holds(x, e) && within_ulps(x, 2)));
    }
    assert_eq!(solve(&matrix![1e300], &matrix![1e-300]).unwrap()[0], interval(0.0, 5e-324));
    assert_eq!(inverse(&matrix![1e-310]), Err(Error::Linalg(LinalgError::Overflow)));
}

#[test]
fn entries_of_any_magnitude_give_no_wrong_bound() {
    let mut random = Pcg64Mcg::seed_from_u64(7);
    let mut solved = 0;
    for case in 0..150 {
        let n = 2 + case % 2;
        let mut wild = |columns| {
            DMatrix::from_fn(n, columns, |_, _| {
                let size = [0.0, 1e-322, 1e-300, 1e-160, 1.0, 1e160, f64::MAX];
                size[random.random_range(0..size.len())] * random.random_range(-1.0..1.0)
            })
        };
        let (mut a, b) = (wild(n), wild(1));
        if let Ok(x) = solve(&a, &b) {
            assert_encloses(&x, &exact_solve(&a, &b).unwrap());
            solved += 1;
        }
        a.fill_upper_triangle_with_lower_triangle();
        let trace: Interval = symmetric_eigenvalues(&a).unwrap().sum();
        assert!(holds(trace, &a.map(exact).trace()), "{a:?}");
    }
    assert!(solved >= 75, "{solved}");
}

#[test]
fn interval_systems_hold_the_solutions_of_their_corners() {
    let mut random = Pcg64Mcg::seed_from_u64(3);
    let mut solved = 0;
    for case in 0..90 {
        let n = random.random_range(1..5);
        let radius = [1e-12, 1e-3, 0.1][case % 3];
        let a = uniform(&mut random, n, n).map(|x| x + interval(-radius, radius));
        let b = uniform(&mut random, n, 1).map(|x| x + interval(-radius, radius));
        let Ok(x) = solve(&a, &b) else { continue };
        solved += 1;
        for _ in 0..8 {
            let expected = exact_solve(&corner(&mut random, &a), &corner(&mut random, &b));
            assert_encloses(&x, &expected.unwrap());
        }
    }
    assert!(solved >= 70, "{solved}");
}

#[test]
fn point_and_interval_data_mix() {
    let a = Matrix2::new(2.0, 0.0, 0.0, 4.0);
    let x = solve(&a, &DVector::from_element(2, interval(4.0, 8.0))).unwrap();
    assert!(interval(2.0, 4.0).subset(x[0]) && x[0].wid() < 2.0 + 1e-13);
    let x = solve(&a.map(Interval::point).view((0, 0), (2, 2)), &Vector2::new(1.0, 1.0)).unwrap();
    assert_eq!(x, Vector2::new(0.5, 0.25).map(Interval::point));
}

#[test]
fn complex_data() {
    let c = Complex::new;
    let near = |x: &Complex<Interval>, z: &Complex<f64>| {
        x.re.contains(z.re) && x.im.contains(z.im) && x.re.wid() + x.im.wid() < 1e-7
    };
    let a = Matrix2::new(c(1.0, 1.0), c(2.0, 0.0), c(0.0, 1.0), c(1.0, 0.0));
    let expected = Vector2::new(c(1.0, -2.0), c(3.0, 4.0));
    let x = solve(&a, &(a * expected)).unwrap();
    assert!(x.iter().zip(&expected).all(|(x, z)| near(x, z)));

    // The determinant is 1 − i.
    let expected = Matrix2::new(c(0.5, 0.5), c(-1.0, -1.0), c(0.5, -0.5), c(0.0, 1.0));
    let wide = a.map(|z| Complex::new(z.re + interval(-1e-9, 1e-9), Interval::point(z.im)));
    assert!(inverse(&wide).unwrap().iter().zip(&expected).all(|(x, z)| near(x, z)));
    assert!(near(&solve(&a, &Vector2::new(1.0, 0.0)).unwrap()[1], &c(0.5, -0.5)));
    assert!(near(&solve(&matrix![2.0], &matrix![c(1.0, 3.0)]).unwrap()[0], &c(0.5, 1.5)));
    assert!(inverse(&Matrix2::new(c(1.0, 0.0), c(0.0, 1.0), c(0.0, 1.0), c(-1.0, 0.0))).is_err());
}

#[test]
fn a_large_system_is_tight() {
    let mut random = Pcg64Mcg::seed_from_u64(4);
    let a = uniform(&mut random, 80, 80).map(|x| (x * 1000.0).round());
    let thrice = uniform(&mut random, 80, 1).map(|x| (x * 1000.0).round() + 2000.0);
    let x = solve(&(&a * 3.0), &(&a * &thrice)).unwrap();
    assert_encloses(&x, &thrice.map(|x| exact(x) / exact(3.0)));
    assert!(x.iter().all(|&x| within_ulps(x, 2)));
}

#[test]
fn singular_matrices_are_refused() {
    let mut random = Pcg64Mcg::seed_from_u64(5);
    for n in 1..30 {
        let mut whole =
            |rows, columns| uniform(&mut random, rows, columns).map(|x| (x * 9.0).round());
        let a = whole(n, n - 1) * whole(n - 1, n);
        assert_eq!(inverse(&a), Err(Error::Linalg(LinalgError::Singular)));
    }
    let one = Interval::one();
    let touching = Matrix2::new(one, one, one, interval(1.0, 3.0));
    assert_eq!(inverse(&touching), Err(Error::Linalg(LinalgError::TooWide)));
}

#[test]
fn bad_input_names_its_cause() {
    fn says<T: std::fmt::Debug>(result: Result<T, Error>, cause: &str) {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let zeros = DMatrix::<f64>::zeros;
    let a = Matrix2::<f64>::identity();
    says(inverse(&zeros(2, 3)), "not square: it is 2 × 3");
    says(inverse(&zeros(0, 0)), "`a` is empty");
    says(solve(&a, &zeros(2, 0)), "`b` is empty");
    says(solve(&a, &zeros(3, 1)), "`a` has 2 rows and `b` has 3");
    says(solve(&a, &Vector2::new(0.0, f64::NAN)), "(1, 0) of `b` is NaN");
    says(inverse(&Matrix2::new(1.0, f64::INFINITY, 0.0, 1.0)), "(0, 1) of `a`");
    says(inverse(&matrix![Interval::EMPTY]), "empty interval");
    says(inverse(&matrix![Interval::ENTIRE]), "infinite");
    says(inverse(&matrix![Complex::new(1.0, f64::NAN)]), "NaN");
    says(symmetric_eigenvalues(&Matrix2::new(1.0, 2.0, 3.0, 4.0)), "not symmetric");
    says(symmetric_eigenvalues(&matrix![f64::NAN]), "NaN");
    says(try_dot(&[1.0], &[1.0, 2.0]), "do not match");
    says(try_dot(&[1.0], &[f64::INFINITY]), "infinite");
    assert!(dot(&[1.0], &[]).is_empty() && dot(&[f64::NAN], &[1.0]).is_empty());
}

#[test]
fn eigenvalues_of_pascal() {
    let values = symmetric_eigenvalues(&pascal()).unwrap();
    for (x, printed) in values.iter().zip([0.00528, 0.13946, 1.58572, 15.43123, 332.83831]) {
        assert!((x.mid() - printed).abs() < 1e-5 && x.wid() < 1e-10, "{values:?}");
    }
}

#[test]
fn eigenvalues_hold_those_of_every_member() {
    let mut random = Pcg64Mcg::seed_from_u64(6);
    for case in 0..36 {
        let (n, radius) = (1 + case % 4, [0.0, 1e-9, 0.3][case % 3]);
        let mid = uniform(&mut random, n, n);
        let data = (&mid + mid.transpose()).map(|x| x + interval(-radius, radius));
        let mut member = corner(&mut random, &data);
        member.fill_upper_triangle_with_lower_triangle();
        for (k, &x) in symmetric_eigenvalues(&data).unwrap().iter().enumerate() {
            assert!(holds_eigenvalue(x, &member, k), "{data:?} {k} {x:?}");
            assert!(x.wid() < 2.0 * n as f64 * radius + 1e-12, "{data:?} {k} {x:?}");
        }
    }
}

#[test]
fn eigenvalues_that_are_multiple_graded_or_huge() {
    let values = symmetric_eigenvalues(&DMatrix::repeat(40, 40, 1.0)).unwrap();
    let expected = |k| if k == 39 { 40.0 } else { 0.0 };
    assert!(values.iter().enumerate().all(|(k, x)| x.contains(expected(k)) && x.wid() < 1e-9));

    let graded = DMatrix::from_row_slice(3, 3, &[1e40, 1e19, 0.1, 1e19, 1.0, 0.0, 0.1, 0.0, 1e-40]);
    for n in [2, 3] {
        let a = graded.view((0, 0), (n, n)).into_owned();
        let least = symmetric_eigenvalues(&a).unwrap()[0];
        assert!(least.inf() > 0.0 && holds_eigenvalue(least, &a, 0), "{least:?}");
        let huge = symmetric_eigenvalues(&DMatrix::repeat(n, n, f64::MAX)).unwrap();
        assert!(huge[0].contains(0.0) && huge[n - 1].sup() == f64::INFINITY);
    }
}

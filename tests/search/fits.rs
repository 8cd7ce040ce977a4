//! Least squares, proven global.

use vopt_examples::nist::{self, DataSet, saturation};

use super::*;

#[test]
fn nists_certified_fits_where_their_files_are_present() {
    for set in nist::NAMES.into_iter().filter_map(DataSet::read) {
        let best = set.search().minimize().unwrap();
        assert!(best.is_complete() && (best.value.mid() / set.sum - 1.0).abs() < 1e-10, "{best}");
        let [region] = &best.regions[..] else { panic!("{best}") };
        assert!(
            best.value.wid() < 1e-9 * set.sum
                && region.is_unique()
                && set.parameters.len() == region.bounds.len()
        );
        assert!(
            region
                .bounds
                .iter()
                .zip(&set.parameters)
                .all(|(range, b)| (range.mid() / b - 1.0).abs() < 1e-9),
            "{best}"
        );
    }
}

#[test]
fn exact_data_give_back_their_parameters_and_a_nan_is_an_error() {
    let mut data: Vec<_> = (1..200)
        .map(|k| f64::from(k) / 20.0)
        .map(|x| (x, 3.0 * (1.0 - (-0.7 * x).exp())))
        .collect();
    let best = saturation::minimize_global(cube(0.0, 10.0, 2), &data).unwrap();
    assert_unique(&best, &[[3.0, 0.7]], 1e-13);
    data[100].1 = f64::NAN;
    assert_eq!(
        saturation::minimize_global(cube(0.0, 10.0, 2), &data).unwrap_err(),
        vopt::Error::NanParameter
    );
}

/// Each sample is there twice, once 1/8 above the curve and once below. So the curve's own parameters
/// fit best, with a misfit of 1/64 for each residual.
fn straddling(times: usize, curve: impl Fn(f64) -> Expr, truth: impl Fn(f64) -> Expr) -> Vec<Expr> {
    let pair = |t: f64| [-0.125, 0.125].map(|error| curve(t) - (truth(t) + error));
    (0..times).flat_map(|k| pair(k as f64 / 8.0)).collect()
}

#[test]
fn a_sum_of_squares_is_recognised_in_each_spelling() {
    let (model, [a, k, w]) = model_on(0.0, 9.0);
    let wave = |a: &Expr, k: &Expr, w: &Expr, t: f64| a * (-k * t).exp() * (w * t).cos();
    let [height, decay, speed] = [2.0, 0.25, 7.0].map(Expr::from);
    let residuals = straddling(32, |t| wave(&a, &k, &w, t), |t| wave(&height, &decay, &speed, t));
    let sum = |square: fn(&Expr) -> Expr| residuals.iter().map(square).sum::<Expr>();
    for (misfit, value) in [
        (sum(|r| r.powi(2)), 1.0),
        (sum(|r| 3.0 * r * r), 3.0),
        (sum(|r| (r / 0.5).powf(2.0)).sqrt(), 2.0),
        ((sum(|r| r * r) / 64.0).ln(), -64f64.ln()),
    ] {
        let best = least(&model, misfit, 2000);
        assert_ends(&best, value, &[[2.0, 0.25, 7.0]]);
        assert!(best.regions[0].is_unique(), "{best}");
    }
}

#[test]
fn terms_that_can_swap_places_are_listed_once_each() {
    let (model, b) = model_on::<4>(0.1, 5.0);
    let decays = |b: &[Expr], t: f64| &b[0] * (-&b[1] * t).exp() + &b[2] * (-&b[3] * t).exp();
    let truth = [1.0, 0.5, 3.0, 2.0].map(Expr::from);
    let residuals = straddling(32, |t| decays(&b, t), |t| decays(&truth, t));
    let best = least(&model, residuals.iter().map(|r| r * r).sum(), 100_000);
    assert_ends(&best, 1.0, &[[1.0, 0.5, 3.0, 2.0], [3.0, 2.0, 1.0, 0.5]]);
    assert!(best.regions.iter().all(|region| region.is_unique()), "{best}");
}

/// The powers of t up to the seventh are nearly dependent: the Hessian's condition is over 10¹³.
#[test]
fn an_ill_conditioned_fit_is_unique_and_a_redundant_one_is_not() {
    let (model, b) = model_on::<8>(-9.0, 9.0);
    let powers = |t: f64| std::array::from_fn::<_, 8, _>(|k| t.powi(k as i32));
    let ones = [1.0; 8].map(Expr::from);
    let residuals = straddling(32, |t| dot(&powers(t), &b), |t| dot(&powers(t), &ones));
    let best = least(&model, residuals.iter().map(|r| r * r).sum(), 20);
    assert!(
        best.is_complete() && best.value.contains(1.0) && best.regions[0].is_unique(),
        "{best}"
    );

    let (model, [a, b]) = model_on(0.0, 2.0);
    let residuals = straddling(32, |t| (&a + &b) * t, |t| (2.0 * t).into());
    let best = least(&model, residuals.iter().map(|r| r * r).sum(), 100_000);
    for point in [[0.0, 2.0], [1.0, 1.0], [2.0, 0.0]] {
        assert_ends(&best, 1.0, &[point]);
    }
    assert!(!best.regions[0].is_unique());
}

#[test]
fn a_linear_fit_of_50_parameters_takes_one_box() {
    let (model, b) = model_on::<50>(-9.0, 9.0);
    let basis = |t: f64| std::array::from_fn::<_, 50, _>(|k| (0.2 * t * k as f64).cos());
    let truth: [f64; 50] = std::array::from_fn(|k| k as f64 / 16.0 - 1.0);
    let known = truth.map(Expr::from);
    let residuals = straddling(128, |t| dot(&basis(t), &b), |t| dot(&basis(t), &known));
    let best = least(&model, residuals.iter().map(|r| r * r).sum(), 20);
    assert_ends(&best, 4.0, &[truth]);
    assert!(best.stats.boxes == 1 && best.regions[0].is_unique(), "{best}");
}

/// The sum is 9 (x − 5)² + 60, so the root vanishes on either side of the best fit.
#[test]
fn a_root_of_a_sum_less_a_constant_is_least_at_the_edges_of_its_domain() {
    let (model, [x]) = model_on(0.0, 10.0);
    let sum: Expr = (1..=9).map(|k| (&x - f64::from(k)).powi(2)).sum();
    let best = least(&model, (sum - 69.0).sqrt(), 10_000);
    assert!(best.value.contains(0.0) && best.regions.len() == 2, "{best}");
    assert!(
        near(&best.regions[0].bounds, &[4.0], 0.0) && near(&best.regions[1].bounds, &[6.0], 0.0)
    );
}

//! NIST's reference fits, proven global. The data sets are read from beside the checkout, if there.

use vopt::objective;

use super::*;

#[objective]
fn saturation(b: [f64; 2], #[param] data: &[(f64, f64)]) -> f64 {
    data.iter().map(|&(x, y)| (b[0] * (1.0 - (-b[1] * x).exp()) - y).powi(2)).sum()
}

#[objective]
fn chwirut(b: [f64; 3], #[param] data: &[(f64, f64)]) -> f64 {
    data.iter().map(|&(x, y)| ((-b[0] * x).exp() / (b[1] + b[2] * x) - y).powi(2)).sum()
}

#[objective]
fn eckerle(b: [f64; 3], #[param] data: &[(f64, f64)]) -> f64 {
    data.iter()
        .map(|&(x, y)| (b[0] / b[1] * (-0.5 * ((x - b[2]) / b[1]).powi(2)).exp() - y).powi(2))
        .sum()
}

#[objective]
fn kowalik(b: [f64; 4], #[param] data: &[(f64, f64)]) -> f64 {
    data.iter()
        .map(|&(x, y)| (b[0] * (x * x + x * b[1]) / (x * x + x * b[2] + b[3]) - y).powi(2))
        .sum()
}

/// Checks a fit against the certified sum of squares and parameters in its file.
fn check(name: &str, fit: impl Fn(&[(f64, f64)]) -> Result<Optimum, vopt::Error>) {
    let path = format!("{}/../shared/nist/{name}.dat", env!("CARGO_MANIFEST_DIR"));
    let Ok(text) = std::fs::read_to_string(path) else {
        return eprintln!("{name}.dat is not there");
    };
    let numbers = |line: &str| {
        line.split_whitespace().filter_map(|word| word.parse().ok()).collect::<Vec<f64>>()
    };
    let data: Vec<_> = text
        .lines()
        .skip(60)
        .map(numbers)
        .filter(|row| row.len() == 2)
        .map(|row| (row[1], row[0]))
        .collect();
    let sum =
        numbers(text.lines().find(|line| line.starts_with("Residual Sum of Squares")).unwrap())[0];
    let parameters = text
        .lines()
        .filter(|line| line.trim_start().starts_with('b') && line.contains('='))
        .map(numbers);

    let best = fit(&data).unwrap();
    assert!(
        best.is_complete()
            && (best.value.mid() / sum - 1.0).abs() < 1e-10
            && best.value.wid() < 1e-9 * sum,
        "{best}"
    );
    let [region] = &best.regions[..] else { panic!("{best}") };
    let certified: Vec<_> = parameters.map(|row| row[2]).collect();
    assert!(region.is_unique() && certified.len() == region.bounds.len());
    assert!(
        region.bounds.iter().zip(certified).all(|(range, b)| (range.mid() / b - 1.0).abs() < 1e-9),
        "{best}"
    );
}

#[test]
fn box_bod_and_misra() {
    check("BoxBOD", |data| saturation::minimize_global([0.0..=1000.0, 0.0..=10.0], data));
    check("Misra1a", |data| saturation::minimize_global([0.0..=1000.0, 0.0..=0.01], data));
}

#[test]
fn eckerle_and_chwirut() {
    check("Eckerle4", |data| {
        eckerle::minimize_global([0.0..=10.0, 1.0..=20.0, 400.0..=500.0], data)
    });
    check("Chwirut2", |data| chwirut::minimize_global([0.0..=1.0, 0.001..=0.1, 0.001..=0.1], data));
}

#[test]
fn mgh09() {
    check("MGH09", |data| kowalik::minimize_global(cube(0.0, 0.42, 4), data));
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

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

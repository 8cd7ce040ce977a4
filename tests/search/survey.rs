//! The interval search isolates, and the signs of a noisy gradient locate.

use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use vopt::Kind;
use vopt::imprecise::{Solver, Survey};
use vopt_examples::papers::{extended_kearfott, himmelblau, kearfott, quadratic};

use super::*;

fn survey(search: &vopt::Search<'_>, sigma: f64, exact: impl Fn(&[f64], usize) -> f64) -> Survey {
    let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(5);
    let noisy = |x: &[f64], gradient: &mut [f64]| {
        for (i, slope) in gradient.iter_mut().enumerate() {
            *slope = exact(x, i) * (1.0 + sigma * random.sample::<f64, _>(StandardNormal));
        }
    };
    let survey = search.survey(Solver::new(1e-8), noisy).unwrap();
    assert!(survey.is_complete(), "{survey:?}");
    survey
}

fn kinds(survey: &Survey) -> [usize; 3] {
    [Kind::Minimum, Kind::Maximum, Kind::Saddle]
        .map(|kind| survey.points.iter().filter(|point| point.kind == kind).count())
}

fn has_lowest(survey: &Survey, point: &[f64]) -> bool {
    survey
        .lowest
        .iter()
        .any(|found| found.point.iter().zip(point).all(|(a, b)| (a - b).abs() <= 1e-8))
}

#[test]
fn the_papers_problems_under_its_noise() {
    for sigma in [0.01, 0.05, 0.10] {
        let found = survey(&himmelblau::search(cube(-5.0, 5.0, 2)), sigma, |x, i| {
            let (a, b) = (x[0] * x[0] + x[1] - 11.0, x[0] + x[1] * x[1] - 7.0);
            [4.0 * x[0] * a + 2.0 * b, 2.0 * a + 4.0 * x[1] * b][i]
        });
        assert!(
            kinds(&found) == [4, 1, 4]
                && found.lowest.len() == 4
                && has_lowest(&found, &[3.0, 2.0])
        );

        let found = survey(&kearfott::search(cube(-2.0, 2.0, 2)), sigma, |x, i| {
            4.0 * x[i] * (2.0 * x[i] * x[i] - [3.0, 1.0][i])
        });
        assert!(
            kinds(&found) == [4, 1, 4] && has_lowest(&found, &[-(1.5f64.sqrt()), 0.5f64.sqrt()])
        );

        let found = survey(&extended_kearfott::search(cube(-2.0, 2.0, 4)), sigma, |x, i| {
            4.0 * x[i] * (x[i] * x[i] - x[(i + 1) % 4]) - 2.0 * (x[(i + 3) % 4].powi(2) - x[i])
        });
        assert!(
            kinds(&found) == [2, 0, 1]
                && has_lowest(&found, &[0.0; 4])
                && has_lowest(&found, &[1.0; 4])
        );

        for count in 3..=12 {
            let found =
                survey(&quadratic::search(cube(-99.99, 100.0, count), 100.0), sigma, |x, i| {
                    2.0 * x[i]
                });
            assert!(kinds(&found) == [1, 0, 0] && has_lowest(&found, &vec![0.0; count]));
        }
    }
}

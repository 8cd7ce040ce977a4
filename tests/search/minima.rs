//! Published global minima.

use vopt::objective;
use vopt_examples::benchmarks::*;
use vopt_examples::papers::*;

use super::*;

pub const SIAM: &str = "-3.306868647475237280076113770898515657166482";

#[test]
fn siam_on_the_square_and_on_the_plane() {
    for bounds in [cube(-1.0, 1.0, 2), cube(-INF, INF, 2)] {
        let best = siam::minimize_global(bounds).unwrap();
        assert_value(&best, SIAM);
        assert_unique(&best, &[[-0.0244030796943, 0.2106124271553]], 1e-13);
        assert!(width(&best.regions[0].bounds) < 1e-14);
    }
}

#[test]
fn every_back_end_finds_it() {
    let searches = (0..).map_while(|index| siam::search(cube(-1.0, 1.0, 2)).__back_end(index));
    let names: Vec<_> = (searches.map(|search| search.minimize().unwrap()))
        .inspect(|best| assert_value(best, SIAM))
        .map(|best| best.stats.back_end)
        .collect();
    assert_eq!(names.last().unwrap(), "portable");
}

#[test]
fn siam_in_three_variables() {
    let best = siam3::minimize_global(cube(-1.0, 1.0, 3)).unwrap();
    assert_value(&best, "-3.32833834566327");
    assert_unique(&best, &[[-0.1580368204689058, 0.2910230486091527, -0.2892977987325702]], 1e-16);
}

#[test]
fn the_report_shows_proven_digits_and_the_counts() {
    let best = siam::minimize_global(cube(-1.0, 1.0, 2)).unwrap();
    let report = best.to_string();
    let digits = report.strip_prefix("global minimum ").unwrap().split('…').next().unwrap();
    assert!(digits.len() >= 14 && SIAM.starts_with(digits), "{report}");
    for part in
        ["unique", "x = -0.0244030796943", &format!("{} boxes", best.stats.boxes), "Krawczyk"]
    {
        assert!(report.contains(part), "{report}");
    }
    assert!(report.lines().count() <= 6);
}

#[test]
fn ralls_problems() {
    let (small, large) = ([0.9..=1.2, 0.8..=1.1, 0.9..=1.2], [-3.7..=1.4, -1.6..=3.5, -3.7..=1.4]);
    for bounds in [&small, &large] {
        assert_unique(&rosenbrock::minimize_global(&bounds[..2]).unwrap(), &[[1.0; 2]], 0.0);
        let best = rosenbrock::minimize_global(bounds).unwrap();
        assert_value(&best, "0");
        assert_unique(&best, &[[1.0; 3]], 0.0);
    }
    let best = camel::minimize_global([-2.0..=1.8, -0.9..=1.0]).unwrap();
    assert_value(&best, "0");
    assert_unique(&best, &[[0.0; 2]], 0.0);
}

#[test]
fn hansens_problems() {
    for bounds in [0.0..=3.0, -1e30..=1e30] {
        let best = quartic::minimize_global([bounds]).unwrap();
        assert_value(&best, "1");
        assert_unique(&best, &[[2.0]], 0.0);
    }
    let best = ripple::minimize_global([-1e30..=1e30]).unwrap();
    assert_value(&best, "0");
    assert_unique(&best, &[[0.0]], 0.0);
}

#[test]
fn vrahatiss_problems_with_all_their_minimizers() {
    let best = himmelblau::minimize_global(cube(-5.0, 5.0, 2)).unwrap();
    assert_value(&best, "0");
    assert_unique(
        &best,
        &[[-3.779310, -3.283186], [-2.805118, 3.131313], [3.0, 2.0], [3.584428, -1.848127]],
        1e-6,
    );
    let (x, y) = (1.5f64.sqrt(), 0.5f64.sqrt());
    let best = kearfott::minimize_global(cube(-2.0, 2.0, 2)).unwrap();
    assert_unique(&best, &[[-x, -y], [-x, y], [x, -y], [x, y]], 3e-16);
    let best = extended_kearfott::minimize_global(cube(-2.0, 2.0, 4)).unwrap();
    assert_unique(&best, &[[0.0; 4], [1.0; 4]], 0.0);
    for count in 3..=12 {
        let best = quadratic::minimize_global(cube(-99.99, 100.0, count), 100.0).unwrap();
        assert_value(&best, "-100");
        assert!(
            matches!(&best.regions[..], [only] if only.is_unique() && near(&only.bounds, &vec![0.0; count], 0.0))
        );
        // The one box is never cut. Each round on it counts.
        assert!(best.stats.boxes <= 4, "{best}");
    }
}

#[test]
fn the_standard_benchmarks() {
    let best = goldstein_price::minimize_global(cube(-2.0, 2.0, 2)).unwrap();
    assert_value(&best, "3");
    assert_unique(&best, &[[0.0, -1.0]], 0.0);
    let best = six_hump::minimize_global(cube(-5.0, 5.0, 2)).unwrap();
    assert_value(&best, "-1.031628453489877");
    assert_unique(&best, &[[-0.089842, 0.712656], [0.089842, -0.712656]], 1e-6);
    assert_value(&hartmann::minimize_global(cube(0.0, 1.0, 6)).unwrap(), "-3.322368");
    assert_value(&shekel::minimize_global(cube(0.0, 10.0, 4)).unwrap(), "-10.53641");
    let best = egg_holder::minimize_global(cube(-512.0, 512.0, 2)).unwrap();
    assert_value(&best, "-959.6406627");
    assert_unique(&best, &[[512.0, 404.2318]], 1e-4);
    assert_value(&rana::minimize_global(cube(-512.0, 512.0, 2)).unwrap(), "-511.7328819");
}

#[objective]
fn dome<const N: usize>(x: [f64; N]) -> f64 {
    let mut sum = 3.0;
    for x in x {
        sum -= (x - 0.5).powi(2);
    }
    sum
}

#[test]
fn a_maximum_inside_and_minima_at_every_corner() {
    let top = dome::<2>::maximize_global(cube(0.0, 1.0, 2)).unwrap();
    assert_value(&top, "3");
    assert_unique(&top, &[[0.5; 2]], 0.0);
    assert!(top.to_string().starts_with("global maximum 3"));
    let best = dome::<2>::minimize_global(cube(0.0, 1.0, 2)).unwrap();
    assert_value(&best, "2.500000000000");
    assert_unique(&best, &[[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]], 0.0);
}

//! The same searches on inari's arithmetic.

use vopt::Search;
use vopt_examples::benchmarks::{hs71, rosenbrock};
use vopt_examples::papers::*;

use super::*;

fn overlap(a: &[Interval], b: &[Interval]) -> bool {
    a.iter().zip(b).all(|(a, &b)| !a.disjoint(b))
}

type Maker = fn() -> Search<'static>;

const SMALL: [Maker; 9] = [
    || rosenbrock::search([-3.7..=1.4, -1.6..=3.5]),
    || rosenbrock::search([-3.7..=1.4, -1.6..=3.5, -3.7..=1.4]),
    || camel::search([-2.0..=1.8, -0.9..=1.0]),
    || quartic::search([-1e30..=1e30]),
    || himmelblau::search(cube(-5.0, 5.0, 2)),
    || kearfott::search(cube(-2.0, 2.0, 2)),
    || extended_kearfott::search(cube(-2.0, 2.0, 4)),
    || quadratic::search(cube(-99.99, 100.0, 12), 100.0),
    || siam::search(cube(-1.0, 1.0, 2)),
];

#[test]
fn the_minima_agree() {
    let others: [Maker; 3] = [
        || ripple::search([-1e30..=1e30]),
        || siam3::search(cube(-1.0, 1.0, 3)),
        || hs71::search(cube(1.0, 5.0, 4)),
    ];
    for search in SMALL.iter().chain(&others) {
        let (own, other) =
            (search().minimize().unwrap(), search().with_inari().minimize().unwrap());
        assert!(
            other.stats.back_end == "inari"
                && other.is_within_tolerance()
                && !own.value.disjoint(other.value),
            "{own}\n{other}"
        );
        assert_eq!(own.regions.len(), other.regions.len());
        assert!(
            own.regions
                .iter()
                .zip(&other.regions)
                .all(|(a, b)| overlap(&a.bounds, &b.bounds) && b.is_unique())
        );
    }
}

#[test]
fn the_critical_points_and_roots_agree() {
    for search in SMALL {
        let (own, other) =
            (search().critical_points().unwrap(), search().with_inari().critical_points().unwrap());
        assert_eq!(
            (own.points.len(), own.undecided.len()),
            (other.points.len(), other.undecided.len())
        );
        assert!(
            own.points
                .iter()
                .zip(&other.points)
                .all(|(a, b)| overlap(&a.bounds, &b.bounds) && a.kind == b.kind)
        );
    }
    let (own, other) = (
        wagon::roots(roots::WAGON).unwrap(),
        wagon::search(roots::WAGON).with_inari().roots().unwrap(),
    );
    assert!(
        other.roots.len() == 73
            && own.roots.iter().zip(&other.roots).all(|(a, b)| overlap(&a.bounds, &b.bounds))
    );
}

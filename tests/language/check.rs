//! Compares an objective with a formula that is written apart from it.

use num_dual::HyperDual64;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use vopt::{Interval, Search};

pub use num_dual::DualNum;

pub type D = HyperDual64;

pub fn d(x: f64) -> D {
    D::from_re(x)
}

/// `found` holds a value that was computed in floating point.
#[track_caller]
fn assert_holds(found: Interval, value: f64, what: &str) {
    let slack = 1e-11 * (1.0 + value.abs());
    assert!(
        found.inf() - slack <= value && value <= found.sup() + slack,
        "{what}: {value} ∉ {found:?}"
    );
}

/// Checks values, derivatives, slopes and contraction at points of (−1, 1)ⁿ, and in boxes around.
#[track_caller]
pub fn check<'a, const N: usize>(
    search: impl Fn(Vec<Interval>) -> Search<'a>,
    plain: impl Fn([f64; N]) -> f64,
    formula: impl Fn([D; N]) -> D,
) {
    let (mut random, mut defined) = (Pcg64::seed_from_u64(3), 0);
    for _ in 0..40 {
        let x: [f64; N] = std::array::from_fn(|_| random.random_range(-1.0..1.0));
        let value = plain(x);
        if value.is_nan() {
            assert!(search(x.map(Interval::point).into()).enclose().unwrap().value.is_empty());
            continue;
        }
        defined += 1;
        for radius in [0.0, 1e-4, 0.05, 1.5] {
            let bounds = x.map(|x| {
                let [below, above] = [(); 2].map(|()| radius * random.random::<f64>());
                Interval::new(x - below, x + above).unwrap()
            });
            let (search, at) = (search(bounds.into()), format!("at {x:?} within {radius}"));
            let found = search.enclose().unwrap();
            assert_holds(found.value, value, &format!("value {at}"));
            for (i, j) in (0..N).flat_map(|i| (0..N).map(move |j| (i, j))) {
                let mut seeded = x.map(d);
                (seeded[i].eps1, seeded[j].eps2) = (1.0, 1.0);
                let exact = formula(seeded);
                assert_holds(found.value, exact.re, &format!("formula {at}"));
                assert_holds(found.gradient[i], exact.eps1, &format!("gradient {i} {at}"));
                assert_holds(
                    found.hessian[(i, j)],
                    exact.eps1eps2,
                    &format!("Hessian {i} {j} {at}"),
                );
            }

            let centre = bounds.map(|range| random.random_range(range.inf()..=range.sup()));
            let slopes = search.slopes(&centre).unwrap();
            if radius == 0.0 {
                let all = [&found.value].into_iter().chain(&found.gradient).chain(&found.hessian);
                for entry in all.chain(&slopes) {
                    let is_narrow = entry.wid() / (1.0 + entry.mag()) <= 1e-9;
                    assert!(is_narrow, "{entry:?} is wide {at}");
                }
            } else if found.is_continuous() {
                let step =
                    |i: usize| slopes[i] * (Interval::point(x[i]) - Interval::point(centre[i]));
                let rise = (0..N).map(step).fold(Interval::point(0.0), |sum, term| sum + term);
                assert_holds(rise, value - plain(centre), &format!("slope {at}"));
            }

            let slack = 1e-9 * (1.0 + value.abs());
            let kept =
                search.contract(Interval::new(value - slack, value + slack).unwrap()).unwrap();
            assert!(
                kept.is_some_and(|kept| (0..N).all(|i| kept[i].contains(x[i]))),
                "contraction {at}"
            );
        }
    }
    assert!(defined >= 5, "the function is defined at only {defined} points");
}

/// One test for each body, which takes four variables as an array and again as a slice. The first
/// is unrolled, and the second keeps its loops.
macro_rules! cases {
    ($x:ident; $($formula:expr => { $($name:ident $body:block)* })*) => {$($(
        #[test]
        fn $name() {
            #[vopt::objective]
            fn array($x: [f64; 4]) -> f64 $body
            #[vopt::objective]
            fn slice($x: &[f64]) -> f64 $body
            check(array::search, array, |$x: [D; 4]| $formula);
            check(slice::search, |x| slice(&x), |$x: [D; 4]| $formula);
        }
    )*)*};
}

/// Checks values and gradients at points of (−1, 1)ⁿ against the compiled function alone, for code
/// that cannot run on dual numbers.
#[track_caller]
pub fn agrees<'a, const N: usize>(
    search: impl Fn(Vec<Interval>) -> Search<'a>,
    plain: impl Fn([f64; N]) -> f64,
) {
    let (mut random, mut slopes) = (Pcg64::seed_from_u64(5), 0);
    for _ in 0..30 {
        let x: [f64; N] = std::array::from_fn(|_| random.random_range(-1.0..1.0));
        let (value, found) =
            (plain(x), search(x.map(Interval::point).into()).enclose().unwrap().value);
        assert_holds(found, value, &format!("value at {x:?}"));
        assert!(found.wid() <= 1e-8 * (1.0 + value.abs()), "{found:?} is wide at {x:?}");

        let steps: [f64; N] = std::array::from_fn(|_| random.random_range(0.0..1e-4));
        let y: [f64; N] = std::array::from_fn(|i| x[i] + steps[i]);
        let near =
            search((0..N).map(|i| Interval::new(x[i], y[i]).unwrap()).collect()).enclose().unwrap();
        let rise: Interval = (0..N).map(|i| near.gradient[i] * (y[i] - x[i])).sum();
        assert_holds(rise + value, plain(y), &format!("gradient at {x:?}"));
        slopes += usize::from(rise.wid() < 1e-5 * (1.0 + value.abs()));
    }
    assert!(slopes >= 15, "only {slopes} gradients are narrow");
}

/// One test for each body, which takes four variables `x` and the data `d`.
macro_rules! plain_cases {
    ($x:ident, $d:ident: $type:ty = $data:expr; $($name:ident $body:block)*) => {$(
        #[test]
        #[allow(unused_variables)]
        fn $name() {
            #[vopt::objective]
            fn f($x: [f64; 4], #[param] $d: &$type) -> f64 $body
            let data = $data;
            crate::check::agrees(|bounds| f::search(bounds, &data), |x| f(x, &data));
        }
    )*};
}

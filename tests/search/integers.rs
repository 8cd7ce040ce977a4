//! Integer variables, against a list of all their values.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use vopt::objective;

use super::*;

/// A quadratic in four variables with small whole factors, so that doubles evaluate it exactly.
struct Quadratic([[f64; 5]; 4]);

impl Quadratic {
    fn random(rng: &mut Pcg64, is_linear: bool) -> Self {
        let mut factor = |j| if is_linear && j < 4 { 0.0 } else { rng.random_range(-4..=4).into() };
        Self(std::array::from_fn(|_| std::array::from_fn(&mut factor)))
    }

    fn on(&self, x: &[Expr]) -> Expr {
        self.0.iter().zip(x).map(|(row, own)| own * (dot(row, x) + row[4])).sum()
    }

    fn at(&self, x: &[f64; 4]) -> f64 {
        let factor = |row: &[f64; 5]| (0..4).map(|j| row[j] * x[j]).sum::<f64>() + row[4];
        self.0.iter().zip(x).map(|(row, own)| own * factor(row)).sum()
    }
}

/// The bounds are not whole, and hold the numbers from -3 to 3.
fn lattice() -> (Model, Vec<Expr>, impl Iterator<Item = [f64; 4]>) {
    let mut model = Model::new();
    let x = (0..4).map(|i| model.integer(format!("k{i}"), -3.5..=3.9)).collect();
    let point = |k: i32| [1, 7, 49, 343].map(|place| f64::from(k / place % 7 - 3));
    (model, x, (0..2401).map(point))
}

#[test]
fn random_minima_agree_with_enumeration() {
    let mut feasible = 0;
    for seed in 0..60 {
        let (rng, (mut model, x, points)) = (&mut Pcg64::seed_from_u64(seed), lattice());
        let [cost, limit, balance] =
            [seed % 5 == 0, seed % 2 == 0, seed % 4 != 0].map(|flat| Quadratic::random(rng, flat));
        let total = (seed % 3 == 0).then(|| f64::from(rng.random_range(-30..=30)));
        model.at_most(limit.on(&x), -2.5);
        total.into_iter().for_each(|total| model.equal(balance.on(&x), total));
        let points: Vec<_> = points
            .filter(|x| limit.at(x) <= -2.5 && total.is_none_or(|total| balance.at(x) == total))
            .collect();
        let best = model.objective(cost.on(&x)).minimize().unwrap();
        let Some(minimum) = points.iter().map(|x| cost.at(x)).reduce(f64::min) else {
            assert!(best.is_infeasible(), "seed {seed}: {best}");
            continue;
        };
        feasible += 1;
        assert!(best.value.contains(minimum) && best.is_within_tolerance(), "seed {seed}: {best}");
        assert!(points.iter().any(|x| x == best.point().unwrap()), "seed {seed}: {best}");
        let minimizers: Vec<_> = points.iter().filter(|x| cost.at(x) == minimum).collect();
        let holds = |region: &vopt::Region, x: &[f64; 4]| near(&region.bounds, x, 0.0);
        assert!(minimizers.iter().all(|x| best.regions.iter().any(|region| holds(region, x))));
        for region in best.regions.iter().filter(|region| region.is_unique()) {
            assert!(minimizers.iter().filter(|x| holds(region, x)).count() <= 1, "seed {seed}");
        }
    }
    assert!((40..60).contains(&feasible), "{feasible} were feasible");
}

/// For given integers, y² − 2y·pull is least at the y that is nearest to the pull.
#[test]
fn random_mixed_minima_agree_with_enumeration() {
    for seed in 0..60 {
        let (rng, (mut model, k, points)) = (&mut Pcg64::seed_from_u64(seed), lattice());
        let [own, first, second] = [false, true, true].map(|flat| Quadratic::random(rng, flat));
        let (reach, is_tied) = ([3.0, 20.0, 100.0][seed as usize % 3], seed % 4 == 0);
        let y = ["y", "z"].map(|name| model.variable(name, -reach..=reach));
        if is_tied {
            model.at_most(&y[0], &k[0] + 0.5);
        }
        let bowl = seed as f64 / 2.0 * k.iter().map(|k| k * (k - 1.0)).sum::<Expr>();
        let pulled = [&first, &second].map(|pull| pull.on(&k)).into_iter().zip(&y);
        let cost = own.on(&k) + bowl + pulled.map(|(pull, y)| y * y - 2.0 * y * pull).sum::<Expr>();
        let solved = |k: [f64; 4]| {
            let (pulls, top) =
                ([first.at(&k), second.at(&k)], if is_tied { k[0] + 0.5 } else { INF });
            let y = [pulls[0].min(top), pulls[1]].map(|y| y.clamp(-reach, reach));
            let bowl = seed as f64 / 2.0 * k.iter().map(|k| k * (k - 1.0)).sum::<f64>();
            let pulled: f64 = (0..2).map(|i| y[i] * (y[i] - 2.0 * pulls[i])).sum();
            (own.at(&k) + bowl + pulled, [&k[..], &y].concat())
        };
        let all: Vec<_> = points.map(solved).collect();
        let minimum = all.iter().map(|solution| solution.0).fold(INF, f64::min);
        let best = model.objective(cost).minimize().unwrap();
        assert!(best.value.contains(minimum) && best.is_within_tolerance(), "seed {seed}: {best}");
        for (_, point) in all.iter().filter(|solution| solution.0 == minimum) {
            assert!(
                best.regions.iter().any(|region| near(&region.bounds, point, 0.0)),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_real_variable_follows_an_integer_that_is_not_fixed_yet() {
    let (mut model, [x]) = model_on(-100.0, 100.0);
    let n = model.integer("n", -50.0..=50.0);
    let cost = &x * &x - 2.0 * &x * &n + 1.5 * &n * &n - 17.0 * &n;
    assert_ends(&least(&model, cost, 10_000), -144.5, &[[17.0, 17.0]]);
}

#[test]
fn random_systems_list_each_solution() {
    let mut solutions = 0;
    for seed in 0..20 {
        let (rng, (mut model, k, points)) = (&mut Pcg64::seed_from_u64(seed), lattice());
        let [first, second, height] = [false, true, false].map(|flat| Quadratic::random(rng, flat));
        let y = model.variable("y", -9.0..=9.0);
        let equations = [first.on(&k) - 2.0, second.on(&k) - 1.0, y.powi(3) - height.on(&k)];
        let found = model.system(equations).roots().unwrap();
        let expected: Vec<_> =
            points.filter(|k| first.at(k) == 2.0 && second.at(k) == 1.0).collect();
        assert_eq!(
            found.roots.len() + found.undecided.len(),
            expected.len(),
            "seed {seed}: {found}"
        );
        // The cube's root is regular unless it is 0.
        for k in expected.iter().filter(|k| height.at(k) != 0.0) {
            let point = [&k[..], &[height.at(k).cbrt()]].concat();
            assert!(found.roots.iter().any(|root| near(&root.bounds, &point, 1e-14)), "{found}");
            solutions += 1;
        }
    }
    assert!(solutions > 20);
}

/// For each count the best length is 2 / count. The real minimum lies between two counts.
#[test]
fn no_derivative_need_vanish_in_an_integer() {
    #[objective]
    fn cost(#[integer] count: f64, length: f64) -> f64 {
        (count - 3.25).powi(2) + (count * length - 2.0).powi(2)
    }
    let best = cost::minimize_global([1.0..=1000.0, 0.0..=5.0]).unwrap();
    assert_ends(&best, 0.0625, &[[3.0, 2.0 / 3.0]]);
    assert!(best.regions[0].is_unique());
}

#[test]
fn bounds_that_hold_no_whole_number_hold_no_solution() {
    let (mut model, [x]) = model_on(-1.0, 1.0);
    let n = model.integer("n", 0.2..=0.8);
    let search = model.system([&x - &n]);
    assert!(
        search.verify(&[0.0, 0.2]).unwrap().is_none() && search.roots().unwrap().roots.is_empty()
    );
    assert!(model.objective(x - n).minimize().unwrap().is_infeasible());
}

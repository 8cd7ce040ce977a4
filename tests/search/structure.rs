//! Sums of independent groups, chains, rings and trees.

use std::f64::consts::PI;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;
use vopt::{Expr, Model, Search, objective};
use vopt_examples::benchmarks::*;

use super::*;

/// One easy group, and then so many that are far too hard to finish, and too dense for a chain.
pub fn endless_groups<'a>(count: usize) -> Search<'a> {
    let mut model = Model::new();
    let mut sum = model.variable("easy", 1.0..=5.0).cos();
    for group in 0..count {
        let x = [0, 1, 2, 3, 4, 5, 6].map(|i| model.variable(format!("x{group}_{i}"), 1.0..=900.0));
        let pairs = (0..x.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
        sum += pairs.map(|(i, j)| (&x[i] * &x[j]).sin() * (&x[i] - &x[j]).cos()).sum::<Expr>();
    }
    model.objective(sum)
}

#[test]
fn michalewicz_up_to_200() {
    for (count, value) in [
        (10, "-9.66015171564134"),
        (50, "-49.6248323182831"),
        (75, "-74.621811187566"),
        (200, "-199.617937430012"),
    ] {
        let best = michalewicz::minimize_global(cube(0.0, PI, count)).unwrap();
        assert_value(&best, value);
        assert!(matches!(&best.regions[..], [only] if only.is_unique()), "{best}");
    }
}

#[test]
fn the_egg_holder_and_rana_in_chains() {
    for (count, value) in [(5, "-3719.7248363"), (10, "-8291.2400675"), (20, "-17455.8708536")] {
        assert_value(&egg_holder::minimize_global(cube(-512.0, 512.0, count)).unwrap(), value);
    }
    for (count, value) in [(5, "-2046.8320657"), (7, "-3070.2475210"), (50, "-25073.6798092")] {
        assert_value(&rana::minimize_global(cube(-512.0, 512.0, count)).unwrap(), value);
    }
}

#[test]
fn many_variables() {
    for count in [10, 120] {
        let results = [
            (rosenbrock::minimize_global(cube(-30.0, 30.0, count)), 1.0),
            (levy::minimize_global(cube(-10.0, 10.0, count)), 1.0),
            (rastrigin::minimize_global(cube(-5.0, 6.0, count)), 0.0),
            (griewank::minimize_global(cube(-500.0, 700.0, count)), 0.0),
            (ackley::minimize_global(cube(-35.0, 40.0, count)), 0.0),
        ];
        for (best, x) in results.map(|(best, x)| (best.unwrap(), x)) {
            assert_value(&best, "0");
            assert!(
                matches!(&best.regions[..], [only] if near(&only.bounds, &vec![x; count], 0.0) && width(&only.bounds) < 1e-5),
                "{best}"
            );
        }
    }
}

#[objective]
fn wells(x: &[f64]) -> f64 {
    x.iter().map(|x| x.powi(4) - 2.0 * x * x).sum()
}

#[test]
fn minimizers_that_multiply_are_listed_up_to_a_cap() {
    let few = wells::minimize_global(cube(-2.0, 3.0, 6)).unwrap();
    assert!(
        few.regions.len() == 64 && few.regions.iter().all(|region| region.is_unique()),
        "{few}"
    );
    let many = wells::minimize_global(cube(-2.0, 3.0, 60)).unwrap();
    assert_value(&many, "-60");
    let [hull] = &many.regions[..] else { panic!("{many}") };
    assert!(
        !hull.is_unique()
            && near(&hull.bounds, &[1.0; 60], 0.0)
            && near(&hull.bounds, &[-1.0; 60], 0.0)
    );
}

#[objective]
fn network(x: &[f64], #[param] links: &[(usize, usize, [f64; 4])]) -> f64 {
    let mut sum = 0.0;
    for &(i, j, [a, b, c, d]) in links {
        sum += a * (3.0 * b * x[i] + 2.0 * x[j]).sin()
            + c * (x[i] + d).abs() * x[j].cos()
            + 0.1 * x[i] * x[j];
    }
    -0.5 * sum
}

#[test]
fn random_graphs_give_the_same_answers_with_and_without_structure() {
    let mut random = Pcg64Mcg::seed_from_u64(9);
    for round in 0..24 {
        let count = random.random_range(4..=5);
        let partner = |random: &mut Pcg64Mcg, i: usize| match round % 4 {
            0 => i.saturating_sub(1),
            1 => (i + 1) % count,
            2 => random.random_range(0..i.max(1)),
            _ => i / 2 * 2,
        };
        let links: Vec<_> = (0..count)
            .map(|i| (i, partner(&mut random, i), [(); 4].map(|()| random.random_range(-1.0..1.0))))
            .collect();
        let [on, off] = [true, false].map(|structure| {
            let search = network::search(cube(-2.0, 2.0, count), &links).structure(structure);
            if round % 3 == 0 { search.maximize() } else { search.minimize() }.unwrap()
        });
        assert_agree(&on, &off);
    }
}

/// The values meet, and a minimizer that one result proves is in a region of the other.
#[track_caller]
fn assert_agree(on: &Optimum, off: &Optimum) {
    let both = format!("{on}\n{off}");
    assert!(on.is_within_tolerance() && off.is_within_tolerance(), "{both}");
    assert!(!on.value.disjoint(off.value), "{both}");
    let meet = |a: &vopt::Region, b: &vopt::Region| {
        a.bounds.iter().zip(&b.bounds).all(|(a, &b)| !a.disjoint(b))
    };
    assert!(on.regions.iter().any(|a| off.regions.iter().any(|b| meet(a, b))), "{both}");
    for (one, other) in [(on, off), (off, on)] {
        for region in one.regions.iter().filter(|region| region.is_unique()) {
            assert!(other.regions.iter().any(|other| meet(region, other)), "{both}");
        }
    }
}

/// Each term is a square, which vanishes where its first variable is ±1 and equals the second.
#[objective]
fn ring(x: &[f64]) -> f64 {
    let mut sum = 0.0;
    for i in 0..x.len() {
        let (a, b) = (x[i], x[(i + 1) % x.len()]);
        sum += ((a * a - 1.0).powi(2) + (a - b).powi(2)) * (2.0 + (5.0 * a * b).sin());
    }
    sum
}

#[test]
fn a_ring_keeps_both_its_minimizers() {
    let best = ring::minimize_global(cube(-2.0, 2.5, 16)).unwrap();
    assert_value(&best, "0");
    assert_unique(&best, &[[-1.0; 16], [1.0; 16]], 0.0);
}

/// The terms share their code, but not their data or the order of their variables.
#[objective]
fn alike(x: &[f64], #[param] terms: &[(usize, usize, f64)]) -> f64 {
    let mut sum = 0.0;
    for &(i, j, shift) in terms {
        sum += (x[i] + shift) * (3.0 * x[j] + x[i]).sin() + (x[i] - 0.5 * x[j]).abs().sqrt();
    }
    sum
}

#[test]
fn terms_that_only_look_alike_are_kept_apart() {
    let mut random = Pcg64Mcg::seed_from_u64(4);
    for _ in 0..12 {
        let link = |i: usize| {
            let shift = [0.5, -1.0][random.random_range(0..2)];
            if random.random() { (i, i + 1, shift) } else { (i + 1, i, shift) }
        };
        let terms: Vec<_> = (0..3).map(link).collect();
        let bounds = [(); 4].map(|()| -3.0..=[3.0, 2.0][random.random_range(0..2)]);
        let [on, off] = [true, false]
            .map(|on| alike::search(bounds.clone(), &terms).structure(on).minimize().unwrap());
        assert_agree(&on, &off);
    }
}

#[test]
fn a_variable_that_no_term_reads_is_not_cut() {
    #[objective]
    fn cusps(x: &[f64]) -> f64 {
        (0..20).map(|i| (x[i + 1] - x[i]).powi(2) + (x[i] - 0.3).abs().sqrt()).sum()
    }
    let search = cusps::search(cube(-2.0, 3.0, 22)).threads(1).tolerance(1e-4);
    let best = search.minimize().unwrap();
    assert!(best.is_complete() && best.is_within_tolerance() && best.value.contains(0.0), "{best}");
    for end in [-2.0, 3.0] {
        let point = [[0.3; 21].as_slice(), &[end]].concat();
        assert!(best.regions.iter().any(|region| near(&region.bounds, &point, 1e-16)), "{best}");
    }
}

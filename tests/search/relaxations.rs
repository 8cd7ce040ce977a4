//! Problems that cuts alone cannot finish. Each must end within a bounded number of boxes.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use vopt::{objective, subject_to};

use super::*;

/// Multiples of 1/16 between -1 and 1, whose sums and products are exact.
fn sixteenths<const N: usize>(rng: &mut Pcg64) -> [f64; N] {
    std::array::from_fn(|_| f64::from(rng.random_range(-16..=16)) / 16.0)
}

fn plain_dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[test]
fn a_linear_function_on_a_slanted_ellipse_through_both_doors() {
    #[objective]
    fn height(x: f64, y: f64) -> f64 {
        subject_to!(x * (x + y) + y * y <= 1.0);
        y
    }
    let (third, (mut model, [x, y])) = (3f64.sqrt().recip(), model_on(-2.0, 2.0));
    model.at_most(&x * &x + &x * &y + &y * &y, 1.0);
    let by_macro = height::search(cube(-2.0, 2.0, 2)).threads(1).box_limit(200_000).minimize();
    for best in [least(&model, y, 200_000), by_macro.unwrap()] {
        assert_ends(&best, -2.0 * third, &[[third, -2.0 * third]]);
    }
}

#[test]
fn a_variable_that_only_carries_the_objective() {
    let (mut model, [x, y, t]) = model_on(-2.0, 2.0);
    model.at_least(&t, &x * &x + &x * &y + &y * &y - &x);
    assert_ends(&least(&model, t, 200_000), -1.0 / 3.0, &[[2.0 / 3.0, -1.0 / 3.0, -1.0 / 3.0]]);
}

/// The cost is a positive combination of the rows that are active at a planted point.
#[test]
fn a_linear_program_with_200_rows() {
    let (rng, (mut model, x)) = (&mut Pcg64::seed_from_u64(1), model_on::<50>(-10.0, 10.0));
    let (planted, mut cost) = (sixteenths::<50>(rng), [0.0; 50]);
    for k in 0..200 {
        let (row, is_active) = (sixteenths::<50>(rng), k % 4 == 0);
        model.at_least(dot(&row, &x), plain_dot(&row, &planted) - f64::from(!is_active));
        if is_active {
            cost.iter_mut().zip(row).for_each(|(cost, factor)| *cost += factor);
        }
    }
    assert_ends(&least(&model, dot(&cost, &x), 200), plain_dot(&cost, &planted), &[planted]);
}

/// The gradient at the planted point is 1 in its positive entries, and 2 in the others.
#[test]
fn a_convex_quadratic_on_a_simplex() {
    let (rng, (mut model, x)) = (&mut Pcg64::seed_from_u64(2), model_on::<20>(0.0, 1.0));
    let planted: [f64; 20] = std::array::from_fn(|i| if i < 8 { 0.125 } else { 0.0 });
    model.equal(x.iter().sum::<Expr>(), 1.0);
    let square = |row: [f64; 20]| (dot(&row, &x) - plain_dot(&row, &planted)).powi(2);
    let bowl: Expr = (0..30).map(|_| square(sixteenths(rng))).sum();
    let slopes = planted.map(|entry| if entry > 0.0 { 1.0 } else { 2.0 });
    assert_ends(&least(&model, bowl + dot(&slopes, &x), 200), 1.0, &[planted]);
}

/// The function is convex, and its gradient vanishes where each variable equals its exponent.
#[test]
fn a_convex_function_needs_no_constraint_to_be_relaxed() {
    let (model, x) = model_on::<16>(0.1, 10.0);
    let planted: [f64; 16] = std::array::from_fn(|i| 0.25 + i as f64 / 8.0);
    let product: Expr = x.iter().zip(planted).map(|(x, at)| (x / at).powf(-at)).product();
    let best = least(&model, product + x.iter().sum::<Expr>(), 5000);
    assert_ends(&best, 1.0 + planted.iter().sum::<f64>(), &[planted]);
}

/// An ideal mixture has Boltzmann's distribution, and the energy −ln Σ exp(−cᵢ).
#[test]
fn gibbs_energy_with_amounts_from_zero() {
    let (mut model, x) = model_on::<8>(0.0, 2.0);
    let potentials = [0.5, -1.0, 2.0, 0.0, -0.25, 1.5, 1.0, -2.0];
    let total: Expr = x.iter().sum();
    model.equal(&total, 1.0);
    let energy = dot(&potentials, &x) + x.iter().map(|x| x * (x / &total).ln()).sum::<Expr>();
    let weights = potentials.map(|c: f64| (-c).exp());
    let sum: f64 = weights.iter().sum();
    assert_ends(&least(&model, energy, 20_000), -sum.ln(), &[weights.map(|weight| weight / sum)]);
}

/// Chebyshev's theorem: the best cubic for t⁴ leaves T₄(t)/8, which peaks at these five points.
#[test]
fn a_fit_in_the_sup_norm() {
    let (model, c) = model_on::<4>(-2.0, 2.0);
    let peak = Expr::from(0.5).sqrt();
    let others = (-4..=4).map(|k| Expr::from(f64::from(k) / 4.0));
    let error =
        |t: Expr| (t.powi(4) - c.iter().rfold(Expr::from(0.0), |sum, c| sum * &t + c)).abs();
    let worst = others.chain([-&peak, peak]).map(error).reduce(|a, b| a.max(b)).unwrap();
    assert_ends(&least(&model, worst, 20_000), 0.125, &[[-0.125, 0.0, 1.0, 0.0]]);
}

#[test]
fn three_points_spread_in_a_square() {
    let (mut model, v) = model_on::<6>(0.0, 1.0);
    let apart = model.variable("apart", 0.0..=2.0);
    for (i, j) in [(0, 2), (0, 4), (2, 4)] {
        model.at_least((&v[i] - &v[j]).powi(2) + (&v[i + 1] - &v[j + 1]).powi(2), &apart);
    }
    let best = least(&model, -apart, 200_000);
    assert_value(&best, "-1.0717967697");
    assert_eq!(best.regions.len(), 24);
}

#[test]
fn browns_almost_linear_system_has_two_roots() {
    let (model, x) = model_on::<11>(-10.0, 10.0);
    let (sum, product): (Expr, Expr) = (x.iter().sum(), x.iter().product());
    let equations = x[..10].iter().map(|x| x + &sum - 12.0).chain([product - 1.0]);
    let found = model.system(equations).threads(1).box_limit(50_000).roots().unwrap();
    assert!(found.is_complete() && found.undecided.is_empty() && found.roots.len() == 2, "{found}");
    assert!(near(&found.roots[0].bounds[9..], &[0.9830359151, 1.1866049337], 1e-10));
    assert!(near(&found.roots[1].bounds, &[1.0; 11], 0.0));
}

#[test]
fn a_regular_root_with_a_zero_diagonal_is_proven() {
    let (model, x) = model_on::<40>(-1.0, 1.0);
    let equations =
        (0..40).map(|i| &x[(i + 1) % 40] - 0.25 + 0.125 * (&x[(i + 7) % 40] - 0.25).sin());
    let found = model.system(equations).threads(1).box_limit(200).roots().unwrap();
    assert!(found.undecided.is_empty() && found.roots.len() == 1, "{found}");
    assert!(near(&found.roots[0].bounds, &[0.25; 40], 0.0));
}

/// Each link keeps spare capacity in proportion to the root of its own (Kleinrock's rule).
#[test]
fn delays_that_are_a_load_over_what_is_spare() {
    let roots: [f64; 12] = std::array::from_fn(|i| 2.0 + i as f64 / 8.0);
    let mut model = Model::new();
    let loads = roots.map(|root| model.variable(format!("x{root}"), 0.0..=0.99 * root * root));
    let (capacity, spare) = (plain_dot(&roots, &roots), 25.0);
    model.equal(loads.iter().sum::<Expr>(), capacity - spare);
    let delay = loads.iter().zip(roots).map(|(x, root)| x / (root * root - x)).sum();
    assert_narrow(&least(&model, delay, 3000), roots.iter().sum::<f64>().powi(2) / spare - 12.0);
}

/// A unit that is on makes ln(1 + a) from a, so at a price p it takes a = p − 1.
#[test]
fn units_that_are_switched_off_by_a_perspective() {
    let (mut model, mut expected) = (Model::new(), 0.0);
    let (mut cost, mut feed) = (Vec::new(), Vec::new());
    for i in 0..18 {
        let (price, fixed) = (3.0 + f64::from(i) / 8.0, 1.5 + f64::from(i * 5 % 7) / 2.0);
        let [a, b] = ["a", "b"].map(|name| model.variable(format!("{name}{i}"), 0.0..=20.0));
        let on = model.integer(format!("on{i}"), 0.0..=1.0);
        let scale = 0.001 + 0.999 * &on;
        model.at_most((&b / &scale - (1.0 + &a / &scale).ln()) * &scale, 0.0);
        model.at_most(&a, 20.0 * &on);
        cost.push(fixed * on + &a - price * b);
        feed.push(a);
        expected += (fixed + price - 1.0 - price * price.ln()).min(0.0);
    }
    model.at_most(feed.iter().sum::<Expr>(), 100.0);
    assert_narrow(&least(&model, cost.into_iter().sum(), 500), expected);
}

/// For given shares the cost is linear in each flow, and for given flows it is least at one source.
#[test]
fn shares_that_add_up_to_one_times_flows() {
    let rng = &mut Pcg64::seed_from_u64(7);
    let ((mut model, x), costs) = (
        model_on::<16>(0.0, 1.0),
        [(); 8].map(|()| sixteenths::<8>(rng).map(|cost| cost + 1.0 / 32.0)),
    );
    let (shares, flows) = x.split_at(8);
    model.equal(shares.iter().sum::<Expr>(), 1.0);
    let of_source = |(share, costs): (&Expr, &[f64; 8])| {
        flows.iter().zip(costs).map(|(flow, cost)| (cost + 8.0) * share * flow).sum::<Expr>()
    };
    let total = shares.iter().zip(&costs).map(of_source).sum::<Expr>();
    let gains = costs.map(|costs| costs.iter().map(|cost| cost.min(0.0)).sum::<f64>());
    let best = least(&model, total - 8.0 * flows.iter().sum::<Expr>(), 300);
    assert_narrow(&best, gains.into_iter().fold(0.0, f64::min));
}

/// No inequality can have room. Each source ships all its 7, to each site by its share, and the
/// shares go inversely with the weights.
#[test]
fn supplies_that_just_meet_the_demands() {
    let ((mut model, x), weights) = (model_on::<35>(0.0, 9.0), [3.0, 7.0, 11.0, 13.0, 22.0]);
    let (shares, shipped) = x.split_at(5);
    model.equal(shares.iter().sum::<Expr>(), 1.0);
    for source in shipped.chunks(5) {
        model.at_most(source.iter().sum::<Expr>(), 7.0);
    }
    for (j, share) in shares.iter().enumerate() {
        model.equal(shipped[j..].iter().step_by(5).sum::<Expr>(), 42.0 * share);
    }
    let cost = shipped.iter().zip(weights.iter().cycle()).map(|(x, weight)| *weight * x * x).sum();
    let inverses: f64 = weights.iter().map(|weight| 1.0 / weight).sum();
    assert_narrow(&least(&model, cost, 2000), 6.0 * 49.0 / inverses);
}

/// Each row comes with its negative, so the sums are even about the centre, and least there.
#[test]
fn convex_functions_of_free_variables() {
    for seed in 0..4 {
        let rng = &mut Pcg64::seed_from_u64(seed);
        let (model, x) = model_on::<6>(f64::NEG_INFINITY, f64::INFINITY);
        let centre = sixteenths::<6>(rng).map(|x| x + 0.3);
        let rows = [(); 25].map(|()| sixteenths::<6>(rng));
        let offsets: Vec<_> = x.iter().zip(centre).map(|(x, centre)| x - centre).collect();
        let powers = || {
            rows.iter().flat_map(|row| [1.0, -1.0].map(|sign| (sign * dot(row, &offsets)).exp()))
        };
        let softened = powers().map(|power| (1.0 + power).ln()).sum();
        for (sum, value) in
            [(softened, 50.0 * 2f64.ln()), (powers().sum::<Expr>().ln(), 50f64.ln())]
        {
            let best =
                model.objective(sum).gap(1e-9).threads(1).box_limit(5000).minimize().unwrap();
            assert_narrow(&best, value);
            assert!(best.regions.iter().any(|region| near(&region.bounds, &centre, 0.0)));
        }
    }
}

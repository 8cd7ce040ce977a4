//! Programs with planted answers.

use rand::Rng;

use super::{Simplex, Status};
use crate::testing::{Random, pick, scaled, seeded};

/// A program on the cube [−4, 4]ⁿ, whose rows hold at `point`. The cost is a combination of those
/// that are tight there, with factors of the right signs, which makes the point optimal.
struct Planted {
    point: Vec<f64>,
    rows: Vec<(Vec<f64>, f64, f64)>,
    cost: Vec<f64>,
}

fn product(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn entries(dense: &[f64]) -> impl Iterator<Item = (u32, f64)> {
    (0..).zip(dense.iter().copied()).filter(|entry| entry.1 != 0.0)
}

impl Planted {
    fn new(random: &mut Random) -> Self {
        let count = pick(random, &[1, 2, 5, 20]);
        let point: Vec<_> =
            (0..count).map(|_| pick(random, &[-4.0, -1.5, 0.0, 0.25, 4.0])).collect();
        let mut cost: Vec<_> = point
            .iter()
            .map(|&x: &f64| if x.abs() == 4.0 { -x * pick(random, &[0.0, 1.0]) } else { 0.0 })
            .collect();
        let mut rows = Vec::new();
        for _ in 0..random.random_range(0..4 * count) {
            let row: Vec<_> =
                (0..count).map(|_| pick(random, &[0.0, 0.0, 1.0, -1.0, 0.3, -70.0])).collect();
            let (value, slack) = (product(&row, &point), pick(random, &[0.0, 0.0, 0.5, 3.0]));
            let factor = if slack == 0.0 { pick(random, &[0.0, 0.5, 2.0]) } else { 0.0 };
            cost.iter_mut().zip(&row).for_each(|(cost, entry)| *cost += factor * entry);
            rows.push((
                row,
                value - slack,
                value + pick(random, &[0.0, 1.0, f64::INFINITY, f64::INFINITY]),
            ));
        }
        Self { point, rows, cost }
    }

    fn program(&self) -> Simplex {
        let mut simplex = Simplex::default();
        simplex.begin(self.point.iter().map(|_| [-4.0, 4.0, 1.0, 8.0]));
        self.rows
            .iter()
            .for_each(|(row, lower, upper)| simplex.add_row(entries(row), *lower, *upper));
        simplex
    }

    /// The bound on a cost that the program's multipliers give.
    fn bound(&self, simplex: &mut Simplex, mut cost: Vec<f64>) -> f64 {
        let (mut multipliers, mut bound) = (Vec::new(), 0.0);
        simplex.multipliers(&mut multipliers);
        for (row, factor) in multipliers {
            let (row, lower, upper) = &self.rows[row as usize];
            if factor > 0.0 || upper.is_finite() {
                bound += factor * if factor > 0.0 { lower } else { upper };
                cost.iter_mut().zip(row).for_each(|(cost, entry)| *cost -= factor * entry);
            }
        }
        bound - 4.0 * cost.iter().map(|cost| cost.abs()).sum::<f64>()
    }
}

#[test]
fn both_methods_reach_the_planted_optimum_and_their_multipliers_show_it() {
    let mut random = seeded(1);
    for round in 0..scaled(3000) {
        let planted = Planted::new(&mut random);
        let (mut simplex, best) = (planted.program(), product(&planted.cost, &planted.point));
        if round % 2 == 0 {
            simplex.set_cost(entries(&planted.cost));
            assert_eq!(simplex.solve(2000, &|| false), Status::Optimal);
        } else {
            assert_eq!(simplex.solve(2000, &|| false), Status::Optimal);
            simplex.set_cost(entries(&planted.cost));
            assert_eq!(simplex.descend(2000), Status::Optimal);
        }
        let solution: Vec<_> =
            (0..planted.point.len()).map(|column| simplex.value(column)).collect();
        let bound = planted.bound(&mut simplex, planted.cost.clone());
        let error = (product(&planted.cost, &solution) - best).abs().max((bound - best).abs());
        assert!(error < 1e-5 * best.abs().max(1.0), "{round}: {bound} for {best}");
    }
}

#[test]
fn a_row_that_asks_for_less_than_the_optimum_is_refuted() {
    let mut random = seeded(2);
    for round in 0..scaled(3000) {
        let mut planted = Planted::new(&mut random);
        let best = product(&planted.cost, &planted.point);
        planted.rows.push((
            planted.cost.iter().map(|cost| -cost).collect(),
            0.1 - best,
            f64::INFINITY,
        ));
        let mut simplex = planted.program();
        assert_eq!(simplex.solve(2000, &|| false), Status::Infeasible, "{round}");
        assert!(planted.bound(&mut simplex, vec![0.0; planted.point.len()]) > 0.0, "{round}");
    }
}

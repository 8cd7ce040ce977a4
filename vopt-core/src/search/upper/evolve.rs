//! Wagon's evolutionary search: each parent has children at random within a shrinking distance,
//! and the best of all live on.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::feasible_lanes;
use crate::Interval;
use crate::evaluator::Order;
use crate::kernels::LANES;
use crate::machine::lanes_of;
use crate::search::batch::Batch;
use crate::search::cells::cell::{self, Ranges};

const GENERATIONS: u64 = 24;
const SHRINK: f64 = 0.75;

/// Evaluates about `budget` points.
pub(super) fn evolve(
    batch: &mut Batch<'_>,
    seed: u64,
    budget: u64,
    interrupted: &dyn Fn() -> bool,
) {
    let (problem, mut random) = (batch.problem, Pcg64Mcg::seed_from_u64(seed));
    let first = batch
        .shared
        .best()
        .unwrap_or_else(|| problem.start.iter().map(|&range| cell::centre(range)).collect());
    let width = |i: usize| {
        Some(problem.start[i].wid()).filter(|w| w.is_finite()).unwrap_or(problem.scale(i, first[i]))
    };
    let widths: Vec<_> = (0..problem.variables).map(width).collect();
    let mut parents = vec![(f64::INFINITY, cell::thin(&first))];
    let mut reach = 1.0;
    for _ in 0..GENERATIONS {
        let elders = parents.len();
        for _ in 0..(budget / GENERATIONS / LANES as u64).clamp(1, 16) {
            // In many variables, a child differs from its parent in only a few.
            let share = (3.0 / widths.len() as f64).min(1.0);
            let children: Vec<Ranges> = (0..LANES)
                .map(|lane| {
                    let ranges = parents[lane % elders].1.iter().zip(&widths).enumerate();
                    let moved = ranges.map(|(i, (x, width))| {
                        let step = if random.random_bool(share) {
                            reach * width * random.random_range(-1.0..1.0)
                        } else {
                            0.0
                        };
                        Interval::point(problem.clamp(i, x.inf() + step))
                    });
                    moved.collect()
                })
                .collect();
            batch.try_points(&children, Order::Value);
            let (Some(objective), false) = (batch.evaluator.objective(), interrupted()) else {
                return;
            };
            let feasible = lanes_of(feasible_lanes(
                &batch.evaluator.machine,
                batch.evaluator.marks(),
                batch.evaluator.rows(),
            ));
            parents.extend(feasible.map(|lane| {
                (batch.evaluator.machine.get(objective.value, lane).sup(), children[lane].clone())
            }));
        }
        parents.sort_by(|a, b| a.0.total_cmp(&b.0));
        parents.truncate(LANES);
        reach *= SHRINK;
    }
    batch.search_from(parents[0].1.iter().map(|x| x.inf()).collect(), &[], interrupted);
}

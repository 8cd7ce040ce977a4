//! A local search: projected L-BFGS, with the lengths of a step tried side by side in the lanes.

use std::collections::VecDeque;

use nalgebra::DVector;

use crate::Interval;
use crate::evaluator::Order;
use crate::search::batch::Batch;
use crate::search::cells::cell::{self, Ranges};

const MEMORY: usize = 8;
const LENGTHS: [f64; 4] = [1.0, 0.3, 0.05, 4.0];

type Vector = DVector<f64>;

/// The quasi-Newton step, from earlier steps and the changes in the gradient along them.
fn direction(gradient: &Vector, history: &VecDeque<(Vector, Vector)>) -> Vector {
    let Some((step, change)) = history.back() else { return gradient * (-0.01 / gradient.amax()) };
    let mut direction = -gradient;
    let mut weights = Vec::with_capacity(MEMORY);
    for (step, change) in history.iter().rev() {
        weights.push(step.dot(&direction) / step.dot(change));
        direction.axpy(-weights[weights.len() - 1], change, 1.0);
    }
    direction *= step.dot(change) / change.dot(change);
    for ((step, change), weight) in history.iter().zip(weights.iter().rev()) {
        direction.axpy(weight - change.dot(&direction) / step.dot(change), step, 1.0);
    }
    direction
}

pub(super) fn descend(batch: &mut Batch<'_>, point: Vec<f64>, interrupted: &dyn Fn() -> bool) {
    let (problem, count) = (batch.problem, point.len());
    let scales = Vector::from_fn(count, |i, _| problem.scale(i, point[i]));
    // The scaled gradient, less the parts that point out of the start box.
    let gradient_at = |batch: &Batch<'_>, lane: usize, x: &Vector| {
        let jet = batch.evaluator.objective().expect("a point has been tried");
        Vector::from_fn(count, |i, _| {
            let slope = cell::centre(batch.evaluator.machine.get(jet.first.get(i as u32), lane));
            let face = if slope > 0.0 { problem.start[i].inf() } else { problem.start[i].sup() };
            if x[i] == face || problem.place[i].is_none() { 0.0 } else { slope * scales[i] }
        })
    };
    let Some((_, mut value)) = batch.try_points(&[cell::thin(&point)], Order::Gradient) else {
        return;
    };
    let mut x = Vector::from_vec(point);
    let mut gradient = gradient_at(batch, 0, &x);
    let (mut history, mut damping) = (VecDeque::new(), 1.0);
    for _ in 0..(8 + 2 * count).min(200) {
        let step = direction(&gradient, &history).component_mul(&scales) * damping;
        if !step.iter().all(|step| step.is_finite()) || damping < 1e-6 || interrupted() {
            return;
        }
        let trials = LENGTHS.map(|length| {
            let moved = (0..count).map(|i| problem.clamp(i, x[i] + length * step[i]));
            moved.map(Interval::point).collect::<Ranges>()
        });
        let Some((lane, lower)) =
            batch.try_points(&trials, Order::Gradient).filter(|best| best.1 < value)
        else {
            damping /= 128.0;
            continue;
        };
        let moved = Vector::from_fn(count, |i, _| trials[lane][i].inf());
        let steeper = gradient_at(batch, lane, &moved);
        let (step, change) = ((&moved - &x).component_div(&scales), &steeper - &gradient);
        if step.dot(&change) > 0.0 {
            history.drain(..(history.len() + 1).saturating_sub(MEMORY));
            history.push_back((step, change));
            damping = 1.0;
        } else {
            damping *= LENGTHS[lane];
        }
        if value - lower <= 0.1 * problem.tolerance * value.abs().max(1.0) {
            return;
        }
        (x, value, gradient) = (moved, lower, steeper);
    }
}

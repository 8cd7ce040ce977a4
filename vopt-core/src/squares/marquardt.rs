//! The method of Levenberg and Marquardt, within bounds. It proves nothing.

use nalgebra::{DMatrix, DVector};
use vopt_graph::Order;

use super::Fitter;
use super::ellipsoid::dot;
use crate::Interval;
use crate::kernels::LANES;
use crate::relax::outward::middle;

const MAX_STEPS: usize = 600;

/// The residuals at a point, and their derivatives.
pub(super) struct Linear {
    residuals: Vec<f64>,
    pub jacobian: DMatrix<f64>,
    sum: f64,
}

impl Fitter<'_> {
    /// `None` where some residual is undefined or too large.
    pub(super) fn linear(&mut self, x: &[f64], order: Order) -> Option<Linear> {
        let view = &self.squares.plain;
        let point: Vec<_> = x.iter().map(|&x| Interval::point(x)).collect();
        let (mut residuals, mut jacobian) = (
            Vec::with_capacity(view.count),
            DMatrix::zeros(view.count, if order == Order::Value { 0 } else { x.len() }),
        );
        for family in &view.families {
            for first in (0..family.len()).step_by(LANES) {
                let (code, base) = self.runner.run(family, first, &point, order);
                let (machine, output, row) =
                    (&self.runner.machine, code.output(0), residuals.len());
                (machine.marks(base + output.value).defined() & machine.all() == machine.all())
                    .then_some(())?;
                residuals.extend(
                    (0..machine.lanes()).map(|lane| middle(machine.get(base + output.value, lane))),
                );
                for &(input, register) in output.first {
                    for lane in 0..machine.lanes() {
                        let slope = middle(machine.get(base + register, lane));
                        jacobian[(row + lane, family.variables[input as usize])] =
                            if slope.abs() < 1e100 { slope } else { 0.0 };
                    }
                }
            }
        }
        self.other_work += (view.count * (4 + jacobian.ncols() * (4 + x.len() / 4))) as u64 + 600;
        let sum = dot(&residuals, &residuals);
        (sum < 1e200).then_some(Linear { residuals, jacobian, sum })
    }

    /// Goes down from `x` to a local minimum within `bounds`. It gives up early on a way that will not
    /// get the objective below `upper`.
    pub fn descend(
        &mut self,
        mut x: Vec<f64>,
        bounds: &[Interval],
        upper: f64,
        interrupted: &dyn Fn() -> bool,
    ) -> Option<Vec<f64>> {
        let (count, record) = (x.len(), self.squares.outer.sums_up_to(upper)?);
        let clamped =
            |i: usize, x: f64| x.max(bounds[i].inf().max(-1e300)).min(bounds[i].sup().min(1e300));
        (0..count).for_each(|i| x[i] = clamped(i, x[i]));
        let mut at = self.linear(&x, Order::Gradient)?;
        let (mut damping, mut scales, mut earlier) = (1e-3, vec![1e-300f64; count], f64::INFINITY);
        for step in 0..MAX_STEPS {
            let column =
                |i: usize| &at.jacobian.as_slice()[i * at.residuals.len()..][..at.residuals.len()];
            let slopes: Vec<_> = (0..count).map(|i| dot(column(i), &at.residuals)).collect();
            let free: Vec<_> = (0..count)
                .filter(|&i| {
                    x[i] != if slopes[i] > 0.0 { bounds[i].inf() } else { bounds[i].sup() }
                })
                .collect();
            let gram = DMatrix::from_fn(free.len(), free.len(), |a, b| {
                if a >= b { dot(column(free[a]), column(free[b])) } else { 0.0 }
            });
            free.iter()
                .enumerate()
                .for_each(|(a, &i)| scales[i] = gram[(a, a)].max(0.1 * scales[i]).max(1e-300));
            let downhill = DVector::from_iterator(free.len(), free.iter().map(|&i| -slopes[i]));
            let moved = loop {
                if damping > 1e12 || free.is_empty() || interrupted() {
                    return Some(x);
                }
                let mut damped = gram.clone();
                // The linear variables need no damping, so each step fits them anew.
                free.iter().enumerate().for_each(|(a, &i)| {
                    damped[(a, a)] += scales[i]
                        * if self.squares.linear[i] {
                            1e-15 + 1e-6 * damping * damping
                        } else {
                            damping
                        }
                });
                if let Some(change) = damped.cholesky().map(|factors| factors.solve(&downhill)) {
                    if damping < 1e-3 && change.dot(&downhill) < 1e-15 * at.sum {
                        return Some(x);
                    }
                    let mut moved = x.clone();
                    free.iter()
                        .zip(&change)
                        .for_each(|(&i, change)| moved[i] = clamped(i, x[i] + change));
                    if let Some(next) =
                        self.linear(&moved, Order::Gradient).filter(|next| next.sum < at.sum)
                    {
                        break (moved, next);
                    }
                }
                damping *= 4.0;
            };
            (x, at) = moved;
            damping = (damping / 5.0).max(1e-17);
            if step % 16 == 15 {
                // At the pace of the last steps, the record is out of reach.
                if at.sum > record * (1.0 + 1e-6) && (earlier / at.sum).powi(10) < at.sum / record {
                    break;
                }
                earlier = at.sum;
            }
        }
        Some(x)
    }
}

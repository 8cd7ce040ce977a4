//! Shows that a sum of squares is strictly convex on a box, however ill-conditioned it is.
//!
//! Half its Hessian is JᵀJ + Σ r ∇²r. Forming JᵀJ would square the condition of J, and the widths of
//! its entries would drown the least eigenvalue. So J is first multiplied by a matrix T that makes
//! its columns about orthonormal. Then Tᵀ H T is near the identity, or at least well scaled.

use nalgebra::{DMatrix, DVector};
use vopt_graph::Order;

use super::Fitter;
use crate::kernels::{LANES, Op};
use crate::machine::{Machine, Reg, ZERO};
use crate::relax::outward::{add, middle};
use crate::{Interval, linalg};

/// The sum over the lanes of `a · b`.
fn total(machine: &mut Machine, a: Reg, b: Reg) -> Interval {
    let (position, product) =
        (machine.position(), machine.calc(if a == b { Op::Sqr } else { Op::Mul }, a, b));
    let sum =
        (0..machine.lanes()).fold(Interval::ZERO, |sum, lane| add(sum, machine.get(product, lane)));
    machine.release(position);
    sum
}

impl Fitter<'_> {
    /// Half the gradient on a box in the variables `free`, times Tᵀ; and Tᵀ H T, to the second order.
    /// `None` unless every residual is smooth there.
    fn transformed(
        &mut self,
        ranges: &[Interval],
        free: &[usize],
        t: &DMatrix<f64>,
        order: Order,
    ) -> Option<(DVector<Interval>, DMatrix<Interval>)> {
        let size = free.len();
        let (mut gradient, mut gram, mut bend) = (
            DVector::zeros(size),
            DMatrix::zeros(size, size),
            DMatrix::<Interval>::zeros(size, size),
        );
        for family in &self.squares.plain.families {
            let place = |input: u32| free.binary_search(&family.variables[input as usize]).ok();
            for first in (0..family.len()).step_by(LANES) {
                let (code, base) = self.runner.run(family, first, ranges, order);
                let (machine, output) = (&mut self.runner.machine, code.output(0));
                (machine.marks(base + output.value).smooth() & machine.all() == machine.all())
                    .then_some(())?;
                let (position, mut columns) = (machine.position(), vec![ZERO; size]);
                for (i, register) in output
                    .first
                    .iter()
                    .filter_map(|&(input, register)| Some((place(input)?, register)))
                {
                    for (k, column) in columns.iter_mut().enumerate().skip(i) {
                        let factor = machine.constant(Interval::point(t[(i, k)]));
                        machine.accumulate(column, factor, base + register);
                    }
                }
                for (k, &column) in columns.iter().enumerate() {
                    gradient[k] += total(machine, column, base + output.value);
                    for (j, &other) in
                        columns[..=k].iter().enumerate().filter(|_| order == Order::Hessian)
                    {
                        gram[(k, j)] += total(machine, column, other);
                        gram[(j, k)] = gram[(k, j)];
                    }
                }
                for (i, j, register) in output
                    .second
                    .iter()
                    .filter_map(|&(a, b, register)| Some((place(a)?, place(b)?, register)))
                {
                    bend[(i, j)] += total(machine, base + register, base + output.value);
                    bend[(j, i)] = bend[(i, j)];
                }
                machine.release(position);
            }
        }
        let t = t.map(Interval::point);
        Some((gradient, gram + t.transpose() * bend * t))
    }

    /// If the sum is strictly convex on a box in the variables `free`, a box that holds every point of
    /// it where the gradient in those vanishes. That may be empty. The other ranges must be points.
    pub fn convex_on(&mut self, ranges: &[Interval], free: &[usize]) -> Option<Vec<Interval>> {
        let centre: Vec<_> =
            ranges.iter().map(|&range| middle(range).max(range.inf()).min(range.sup())).collect();
        (!free.is_empty() && ranges.iter().all(|range| range.is_common_interval())).then_some(())?;
        let jacobian = self.linear(&centre, Order::Gradient)?.jacobian.select_columns(free);
        (jacobian.nrows() >= free.len()).then_some(())?;
        // It is upper triangular. It is regular too, if Tᵀ H T is positive definite.
        let t = jacobian
            .qr()
            .r()
            .solve_upper_triangular(&DMatrix::identity(free.len(), free.len()))?
            .upper_triangle();
        t.iter().all(|entry| entry.is_finite()).then_some(())?;
        let hessian = self.transformed(ranges, free, &t, Order::Hessian)?.1;
        linalg::eigenvalues(&hessian).iter().all(|value| value.inf() > 0.0).then_some(())?;
        let point: Vec<_> = centre.iter().map(|&x| Interval::point(x)).collect();
        let gradient = self.transformed(&point, free, &t, Order::Gradient)?.0;
        let mut image = ranges.to_vec();
        if let Ok(steps) = linalg::solve(&hessian, &gradient) {
            let steps = t.map(Interval::point) * steps;
            free.iter()
                .zip(&steps)
                .for_each(|(&i, &step)| image[i] = image[i].intersection(point[i] - step));
        }
        Some(image)
    }
}

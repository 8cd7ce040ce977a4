//! Shows that a sum of squares has at most one minimizer in a box, however ill-conditioned it is.
//!
//! Half its Hessian is JᵀJ + Σ r ∇²r. Forming JᵀJ would square the condition of J, and the widths of
//! its entries would drown the least eigenvalue. So J is first multiplied by a matrix T that makes
//! its columns about orthonormal. Then Tᵀ H T is near the identity, or at least well scaled.
//!
//! A box around a slanted valley is mostly far above the valley's floor, where the residuals are
//! large and the sum is not convex. So they are bounded on an ellipsoid that holds all low points.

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

/// Sums over all residuals r, on a box or at a point.
struct Sums {
    /// Each residual, at a point.
    residuals: Vec<Interval>,
    /// Tᵀ Σ r ∇r.
    gradient: DVector<Interval>,
    /// Tᵀ Jᵀ J T.
    gram: DMatrix<Interval>,
    /// Σ r ∇²r, and the same with each r as it is at the centre.
    bend: DMatrix<Interval>,
    central_bend: DMatrix<Interval>,
    /// The sum of the squares of each second derivative.
    curvature: DMatrix<Interval>,
}

fn least_eigenvalue(matrix: &DMatrix<Interval>) -> Option<Interval> {
    let values = linalg::eigenvalues(matrix);
    let least = values.iter().map(|value| value.inf()).fold(f64::INFINITY, f64::min);
    (values.iter().all(|value| value.inf() > 0.0) && least.is_finite())
        .then(|| Interval::point(least))
}

/// How far the vector of residuals can be from that at the `centre` c, on a convex part of the box
/// that holds c and all points whose sum is at most `ceiling`.
///
/// At c + T z the residuals are a + Q z + e, where e is of second order. Their sum of squares is at
/// least |a|² − 2 (|Qᵀa| + |Q| |e|) |z| + μ |z|², where μ is the least eigenvalue of `central`.
fn residuals_reach(
    (centre, over): (&Sums, &Sums),
    central: &DMatrix<Interval>,
    radii: &[Interval],
    ceiling: f64,
) -> Option<f64> {
    let (least, size) = (least_eigenvalue(central)?, radii.len());
    let squared =
        |entries: &[Interval]| entries.iter().fold(Interval::ZERO, |sum, x| sum + x.sqr());
    let mut error = Interval::ZERO;
    for (i, j) in (0..size).flat_map(|i| (0..size).map(move |j| (i, j))) {
        error += over.curvature[(i, j)].sqrt() * radii[i] * radii[j] * Interval::point(0.5);
    }
    let stretch = over.gram.trace().sqrt();
    let room = (Interval::new(0.0, ceiling).ok()? - squared(&centre.residuals)).sup().max(0.0);
    let slope = squared(centre.gradient.as_slice()).sqrt() + stretch * error;
    let distance = (slope + slope) / least + (Interval::new(0.0, room).ok()? / least).sqrt();
    Some((stretch * distance + error).sup()).filter(|reach| reach.is_finite())
}

impl Fitter<'_> {
    /// The sums in the variables `free`: at a point, or on a box if the residuals at its `centre` are
    /// given. `None` unless every residual is smooth there.
    fn sums(
        &mut self,
        ranges: &[Interval],
        free: &[usize],
        t: &DMatrix<f64>,
        centre: Option<&[Interval]>,
    ) -> Option<Sums> {
        let (size, order) =
            (free.len(), if centre.is_some() { Order::Hessian } else { Order::Gradient });
        let square = || DMatrix::zeros(size, size);
        let mut sums = Sums {
            residuals: Vec::new(),
            gradient: DVector::zeros(size),
            gram: square(),
            bend: square(),
            central_bend: square(),
            curvature: square(),
        };
        let mut done = 0;
        for family in &self.squares.plain.families {
            let place = |input: u32| free.binary_search(&family.variables[input as usize]).ok();
            for first in (0..family.len()).step_by(LANES) {
                let (code, base) = self.runner.run(family, first, ranges, order);
                let (machine, output) = (&mut self.runner.machine, code.output(0));
                let (value, count) = (base + output.value, machine.lanes());
                (machine.marks(value).smooth() & machine.all() == machine.all()).then_some(())?;
                let (position, mut columns) = (machine.position(), vec![ZERO; size]);
                for &(input, register) in output.first {
                    let Some(i) = place(input) else { continue };
                    for (k, column) in columns.iter_mut().enumerate().skip(i) {
                        let factor = machine.constant(Interval::point(t[(i, k)]));
                        machine.accumulate(column, factor, base + register);
                    }
                }
                let Some(centre) = centre else {
                    sums.residuals.extend((0..count).map(|lane| machine.get(value, lane)));
                    for (k, &column) in columns.iter().enumerate() {
                        sums.gradient[k] += total(machine, column, value);
                    }
                    machine.release(position);
                    continue;
                };
                for (k, j) in (0..size).flat_map(|k| (0..=k).map(move |j| (k, j))) {
                    sums.gram[(k, j)] += total(machine, columns[k], columns[j]);
                }
                let central = machine.scratch();
                machine.load(central, centre[done..][..count].iter().copied());
                machine.mark_variable(central, !0);
                done += count;
                for &(a, b, register) in output.second {
                    let (Some(i), Some(j)) = (place(a), place(b)) else { continue };
                    let (entry, second) = ((i.max(j), i.min(j)), base + register);
                    sums.bend[entry] += total(machine, second, value);
                    sums.central_bend[entry] += total(machine, second, central);
                    sums.curvature[entry] += total(machine, second, second);
                }
                machine.release(position);
            }
        }
        for matrix in [&mut sums.gram, &mut sums.bend, &mut sums.central_bend, &mut sums.curvature]
        {
            matrix.fill_upper_triangle_with_lower_triangle();
        }
        Some(sums)
    }

    /// Proves that the sum is strictly convex in the variables `free`, on a convex part of a box that
    /// holds all points whose objective is at most `upper`. Then it gives a box, perhaps empty, that
    /// holds each such point where that gradient vanishes. The other ranges must be points.
    pub fn convex_on(
        &mut self,
        ranges: &[Interval],
        free: &[usize],
        upper: f64,
    ) -> Option<Vec<Interval>> {
        (!free.is_empty() && ranges.iter().all(|range| range.is_common_interval())).then_some(())?;
        let within = |(&x, range): (&f64, &Interval)| x.max(range.inf()).min(range.sup());
        let middles: Vec<_> = ranges.iter().map(|&range| middle(range)).collect();
        let lowest = self.descend(middles, ranges, upper, &|| false)?;
        let centre: Vec<_> = lowest.iter().zip(ranges).map(within).collect();
        let jacobian = self.linear(&centre, Order::Gradient)?.jacobian.select_columns(free);
        (jacobian.nrows() >= free.len()).then_some(())?;
        // It is upper triangular. It is regular too, if Tᵀ H T is positive definite.
        let t = jacobian
            .qr()
            .r()
            .solve_upper_triangular(&DMatrix::identity(free.len(), free.len()))?
            .upper_triangle();
        t.iter().all(|entry| entry.is_finite()).then_some(())?;
        let point: Vec<_> = centre.iter().map(|&x| Interval::point(x)).collect();
        let at = self.sums(&point, free, &t, None)?;
        let over = self.sums(ranges, free, &t, Some(&at.residuals))?;
        let t = t.map(Interval::point);
        let with = |bend: &DMatrix<Interval>| &over.gram + t.transpose() * bend * &t;
        let radii: Vec<_> = free.iter().map(|&i| (ranges[i] - point[i]).abs()).collect();
        let reach = self.squares.outer.sums_up_to(upper).and_then(|ceiling| {
            residuals_reach((&at, &over), &with(&over.central_bend), &radii, ceiling)
        });
        let reach = reach.map_or(Interval::ENTIRE, |reach| Interval::raw(-reach, reach));
        let near =
            over.central_bend.zip_map(&over.curvature, |bend, own| bend + reach * own.sqrt());
        let hessian = with(&near.zip_map(&over.bend, Interval::intersection));
        least_eigenvalue(&hessian)?;
        let mut image = ranges.to_vec();
        if let Ok(steps) = linalg::solve(&hessian, &at.gradient) {
            for (&i, &step) in free.iter().zip(&(t * steps)) {
                image[i] = image[i].intersection(point[i] - step);
            }
        }
        Some(image)
    }
}

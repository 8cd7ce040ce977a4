//! Writes each residual on a box as a + Σ Aₖ sₖ ± e, in symbols sₖ from −1 to 1 that all share.
//!
//! With x = c + R·s, Taylor's formula has the terms sⱼ, sⱼ sₖ and sⱼ² = (1 + t)/2. Each of those
//! products is a symbol too, so only the spread of the second derivatives is left as an error.

use vopt_graph::Order;

use super::family::{Runner, View};
use crate::Interval;
use crate::kernels::{Column, LANES};
use crate::machine::lanes_of;
use crate::relax::outward::{add_up, middle};

#[derive(Default)]
pub(super) struct Model {
    /// The number of residuals.
    pub count: usize,
    pub centre: Vec<f64>,
    pub radii: Vec<f64>,
    /// One list of `count` numbers for each variable, one for each product, and last the constants.
    pub columns: Vec<f64>,
    pub errors: Vec<f64>,
    /// For each variable, one list of how much of each residual's error it causes.
    causes: Vec<f64>,
    /// A lower bound on the sum, from the residuals' own ranges.
    pub natural: f64,
    /// Whether rounding causes most of the errors.
    pub is_exact: bool,
}

/// The middle of a lane's interval, and about its radius.
#[inline]
fn split(column: &Column, lane: usize) -> (f64, f64) {
    let (lo, hi) = (column.lo.0[lane], column.hi.0[lane]);
    (0.5 * lo + 0.5 * hi, 0.5 * hi - 0.5 * lo)
}

impl Model {
    pub fn symbols(&self) -> usize {
        self.columns.len() / self.count - 1
    }

    pub fn column(&self, symbol: usize) -> &[f64] {
        &self.columns[symbol * self.count..][..self.count]
    }

    /// Returns its work, or `None` if some residual is defined nowhere on the box. A residual with a
    /// denominator is replaced by one that is no larger: its numerator over the largest denominator.
    pub fn fill(
        &mut self,
        runner: &mut Runner<'_>,
        view: &View,
        ranges: &[Interval],
    ) -> Option<u64> {
        let (count, variables) = (view.count, ranges.len());
        let constants = variables + view.symbols.len();
        self.count = count;
        self.centre =
            ranges.iter().map(|&range| middle(range).max(range.inf()).min(range.sup())).collect();
        self.radii = ranges
            .iter()
            .zip(&self.centre)
            .map(|(range, &c)| add_up(range.sup(), -c).max(add_up(c, -range.inf())))
            .collect();
        for (list, lists) in [
            (&mut self.columns, constants + 1),
            (&mut self.causes, variables),
            (&mut self.errors, 1),
        ] {
            list.clear();
            list.resize(lists * count, 0.0);
        }
        let point: Vec<_> = self.centre.iter().map(|&c| Interval::point(c)).collect();
        let (mut row, mut natural, mut noise, mut spread) = (0, 0.0, 0.0, 0.0);
        for family in &view.families {
            for first in (0..family.len()).step_by(LANES) {
                let (at, at_base) = runner.run(family, first, &point, Order::Gradient);
                let (over, base) = runner.run(family, first, ranges, Order::Hessian);
                let (machine, at, output) = (&runner.machine, at.output(0), over.output(0));
                // Each number of a row has had a few roundings, and each sum one for every term.
                let rounding = (8 + at.first.len() + 2 * output.second.len()) as f64 * f64::EPSILON;
                let (lanes, marks) = (machine.lanes(), machine.marks(base + output.value));
                (marks.empty & machine.all() == 0).then_some(())?;
                let (mut sizes, mut own, mut bends) = ([0.0; LANES], [0.0; LANES], [0.0; LANES]);
                let mut add =
                    |symbol: Option<usize>, register, factor: f64, errors: &mut [f64; LANES]| {
                        for lane in 0..lanes {
                            let (value, radius) = split(machine.column(register), lane);
                            sizes[lane] += (value * factor).abs();
                            errors[lane] += (radius
                                + if symbol.is_some() { 0.0 } else { value.abs() })
                                * factor;
                            if let Some(symbol) = symbol {
                                self.columns[symbol * count + row + lane] += value * factor;
                            }
                        }
                    };
                add(Some(constants), at_base + at.value, 1.0, &mut own);
                for &(input, register) in at.first {
                    let i = family.variables[input as usize];
                    add(Some(i), at_base + register, self.radii[i], &mut own);
                }
                for &(a, b, register) in output.second {
                    let (i, j) = (family.variables[a as usize], family.variables[b as usize]);
                    let (symbol, area) = (
                        view.symbols.binary_search(&(i, j)).ok().map(|k| variables + k),
                        self.radii[i] * self.radii[j],
                    );
                    if self.radii[i] == 0.0 || self.radii[j] == 0.0 {
                        continue;
                    }
                    // An area that underflows would hide a large derivative, so its residual is given up.
                    let (area, mut part) =
                        (if area < 1e-280 { f64::NAN } else { area }, [0.0; LANES]);
                    add(
                        symbol,
                        base + register,
                        if i == j { 0.25 * area } else { area },
                        &mut part,
                    );
                    if i == j {
                        add(Some(constants), base + register, 0.25 * area, &mut part);
                    }
                    for lane in 0..lanes {
                        bends[lane] += part[lane];
                        let blame = part[lane]
                            + 0.05 * (split(machine.column(base + register), lane).0 * area).abs();
                        [i, j]
                            .into_iter()
                            .for_each(|k| self.causes[k * count + row + lane] += blame);
                    }
                }
                for lane in lanes_of(machine.all()) {
                    let (k, range) = (row + lane, machine.get(base + output.value, lane));
                    let (value, radius) = split(machine.column(base + output.value), lane);
                    let mut error = (own[lane] + bends[lane]) * (1.0 + rounding)
                        + rounding * sizes[lane]
                        + 1e-300;
                    let is_affine = marks.smooth() >> lane & 1 == 1
                        && (error <= radius || bends[lane] <= own[lane])
                        && sizes[lane] < 1e100;
                    if is_affine {
                        (noise, spread) = (noise + error - bends[lane], spread + bends[lane]);
                    } else {
                        (0..constants).for_each(|symbol| self.columns[symbol * count + k] = 0.0);
                        let is_bounded = range.mag() < 1e100;
                        self.columns[constants * count + k] = if is_bounded { value } else { 0.0 };
                        error = if is_bounded {
                            radius * (1.0 + rounding) + rounding * value.abs() + 1e-300
                        } else {
                            f64::INFINITY
                        };
                        spread = f64::INFINITY;
                        self.blame_by_slopes(
                            k,
                            output.first.iter().map(|&(input, register)| {
                                (
                                    family.variables[input as usize],
                                    machine.get(base + register, lane),
                                )
                            }),
                        );
                    }
                    let mut least = range.inf().max(-range.sup()).clamp(0.0, 1e150);
                    if family.has_denominator {
                        let largest =
                            machine.get(base + over.output(1).value, lane).mag().max(1e-100);
                        let factor = 1.0 / largest.next_up() * (1.0 - 4.0 * f64::EPSILON);
                        (0..=constants)
                            .for_each(|symbol| self.columns[symbol * count + k] *= factor);
                        error = if factor > 1e-100 {
                            (error + f64::EPSILON * sizes[lane].min(1e100))
                                * factor
                                * (1.0 + rounding)
                                + 1e-300
                        } else {
                            f64::INFINITY
                        };
                        least = (least * factor).min(1e150);
                    }
                    natural += least * least;
                    self.errors[k] = error;
                }
                row += lanes;
            }
        }
        self.natural = (natural * (1.0 - (count + 8) as f64 * f64::EPSILON) - 1e-300).max(0.0);
        self.is_exact = spread <= noise;
        Some((count * (20 + 3 * constants)) as u64)
    }

    /// For a residual that has no affine form, each variable is blamed by its first derivative.
    fn blame_by_slopes(&mut self, row: usize, slopes: impl Iterator<Item = (usize, Interval)>) {
        for (i, slope) in slopes {
            let (radius, size) = (self.radii[i], self.centre[i].abs().max(self.radii[i]));
            // Of unbounded derivatives, the one by the variable that is least certain counts most.
            self.causes[i * self.count + row] =
                if radius > 0.0 { (slope.mag() * radius).min(1e50 * radius / size) } else { 0.0 };
        }
    }

    /// Adds up how much each variable is to blame for the errors. Those that hide a residual count as
    /// if they only just did so.
    pub fn blame(&self, (scale, linear): (f64, &[bool]), into: &mut [f64]) {
        for row in 0..self.count {
            let causes = || {
                (0..linear.len())
                    .filter(|&i| !linear[i])
                    .map(|i| (i, self.causes[i * self.count + row]))
            };
            let total = causes().map(|cause| cause.1).sum::<f64>();
            if total > 0.0 && total.is_finite() {
                let harm =
                    total.min(self.errors[row].max(total.min(scale))).min(30.0 * scale) / total;
                causes().for_each(|(i, cause)| into[i] += harm * cause);
            }
        }
    }
}

//! Narrows single columns, by finding their least and greatest values in the linear program.
//!
//! Rounding leaves a tiny weight on most columns, which ruins a bound if the column's range is vast.
//! So let M be the largest size of those columns at some point. If each of them is shown to be at
//! most B + εM in size, with ε < 1, then M ≤ B / (1 − ε).

use super::outward::{add_down, add_up, mul, mul_up, width};
use super::rows::expand;
use super::{Relaxer, Request, halvings};
use crate::Interval;
use crate::simplex::Status;

const INF: f64 = f64::INFINITY;
/// An end of a range is vast if it is this far beyond the column's value in the solution.
const VAST: f64 = 1e9;

/// `sign · column ≥ bound − leak · M`, where M is at least the size of each of the `sources`.
struct Leaky {
    column: usize,
    sign: f64,
    bound: f64,
    leak: f64,
    sources: Vec<u32>,
}

/// The range of the values whose product with `sign` is at least `bound`.
fn at_least(sign: f64, bound: f64) -> Interval {
    if sign > 0.0 { Interval::raw(bound, INF) } else { Interval::raw(-INF, -bound) }
}

impl Relaxer<'_> {
    /// Whether the lower and the upper end of a column's range are vast.
    fn vast_ends(&self, column: usize) -> [bool; 2] {
        let node = self.lifted.columns[column];
        let range = self.ranges[node];
        let reach = VAST * range.mig().max(1.0);
        [range.inf() < -reach, range.sup() > reach]
    }

    fn leaky(&self, column: usize, sign: f64) -> Leaky {
        let mut result =
            Leaky { column, sign, bound: self.certificate.base, leak: 0.0, sources: Vec::new() };
        for &(source, weight) in &self.certificate.weights {
            let part = mul(weight, self.ranges[self.lifted.columns[source as usize]]).inf();
            if part < 0.0 && weight.mag() < 1e-6 && self.vast_ends(source as usize) != [false; 2] {
                result.leak = add_up(result.leak, weight.mag());
                result.sources.push(source);
            } else {
                result.bound = add_down(result.bound, part);
            }
        }
        result
    }

    fn apply_leaky(&mut self, mut bounds: Vec<Leaky>) -> Option<()> {
        // Only a column that is bounded on both sides may be a source.
        loop {
            let mut open: Vec<_> =
                (0..self.lifted.columns.len()).map(|column| self.vast_ends(column)).collect();
            bounds
                .iter()
                .for_each(|bound| open[bound.column][usize::from(bound.sign < 0.0)] = false);
            let count = bounds.len();
            bounds.retain(|bound| {
                bound.sources.iter().all(|&source| open[source as usize] == [false; 2])
            });
            if bounds.len() == count {
                break;
            }
        }
        let (mut size, mut leak) = (0.0f64, 0.0f64);
        for bound in &bounds {
            (size, leak) = (size.max(-bound.bound), leak.max(bound.leak));
            for &source in &bound.sources {
                let (range, vast) = (
                    self.ranges[self.lifted.columns[source as usize]],
                    self.vast_ends(source as usize),
                );
                size = size.max(if vast[0] { 0.0 } else { -range.inf() }).max(if vast[1] {
                    0.0
                } else {
                    range.sup()
                });
            }
        }
        // With a leak of at most a half, M is at most twice the size.
        for bound in bounds.iter().filter(|_| leak <= 0.5) {
            let least = add_down(bound.bound, -mul_up(bound.leak, 2.0 * size));
            self.ranges.narrow(self.lifted.columns[bound.column], at_least(bound.sign, least))?;
        }
        Some(())
    }

    /// The columns to narrow, each with a sign of 1 for its lower end or −1 for its upper one.
    fn sides(&self, request: &Request<'_>) -> Vec<(usize, f64)> {
        let (lifted, mut sides) = (self.lifted, Vec::new());
        let enough = lifted.objective.is_none() || self.lower() >= request.target;
        let has_vast = (0..lifted.variables).any(|column| self.vast_ends(column) != [false; 2]);
        for (column, &node) in lifted.columns.iter().enumerate() {
            let range = self.ranges[node];
            let is_wide = width(range) > 1e-12 * range.mig() + 1e-15;
            let wanted = column < lifted.variables && is_wide && (enough || lifted.curved[column]);
            for (vast, sign) in self.vast_ends(column).into_iter().zip([1.0, -1.0]) {
                sides.extend((wanted || has_vast && vast).then_some((column, sign)));
            }
        }
        sides
    }

    /// Tightens if that is requested, and propagates. While the solution `is_fractional`, the cuts
    /// go to integers, so what is gained on the other variables saves few cuts.
    pub(super) fn tighten(&mut self, request: &Request<'_>, is_fractional: bool) -> Option<()> {
        if !request.tighten {
            return self.propagate();
        }
        let (began, before) = (self.work(), self.variables().to_vec());
        let outcome = self.narrow_to_cutoff(request).and_then(|()| self.propagate());
        let pairs = before.iter().zip(self.variables()).zip(&self.lifted.whole);
        let gains = pairs.map(|((&before, &after), &is_whole)| match (is_fractional, is_whole) {
            (false, _) => halvings(before, after),
            (true, true) => {
                halvings(before + Interval::raw(0.0, 1.0), after + Interval::raw(0.0, 1.0))
            }
            (true, false) => 0.05 * halvings(before, after),
        });
        let gain = if outcome.is_some() { gains.sum() } else { 8.0 };
        self.memory.tightening.0 += self.work() - began;
        self.memory.tightening.1 += gain;
        outcome
    }

    fn narrow_to_cutoff(&mut self, request: &Request<'_>) -> Option<()> {
        if let Some(objective) = self.lifted.objective {
            self.require_sum(objective, [false, true]);
            self.load_rows();
        }
        self.narrow_sides(self.sides(request), request)
    }

    /// Bounds the vast variables by the sums of variables alone, whose ranges propagation has found.
    /// The whole program is too badly scaled for that while the nodes above those sums are vast too.
    pub(super) fn bound_vast_variables(&mut self, request: &Request<'_>) -> Option<()> {
        let lifted = self.lifted;
        let ends = (0..lifted.variables).flat_map(|column| {
            let ends = self.vast_ends(column).into_iter().zip([1.0, -1.0]);
            ends.filter_map(move |(is_vast, sign)| is_vast.then_some((column, sign)))
        });
        let sides: Vec<_> = ends.collect();
        if sides.is_empty() {
            return Some(());
        }
        self.begin_program();
        let is_variable = |term: &(u32, _)| (term.0 as usize) < lifted.variables;
        for &node in &lifted.order {
            if lifted.sum(node).is_some_and(|sum| sum.terms.iter().all(is_variable)) {
                self.require_sum(node, [true; 2]);
            }
        }
        if self.load_rows()
            && self.simplex.solve(self.step_limit(), request.interrupted) == Status::Optimal
        {
            self.narrow_sides(sides, request)?;
        }
        self.propagate()
    }

    /// It begins at the program's solution, and leaves the program of no further use.
    fn narrow_sides(&mut self, mut sides: Vec<(usize, f64)>, request: &Request<'_>) -> Option<()> {
        let lifted = self.lifted;
        let (mut leaky, mut cost) = (Vec::new(), Vec::new());
        while !(request.interrupted)() {
            // How far each side is from the present solution, as a share of its range.
            let distance = |&(column, sign): &(usize, f64)| {
                let (range, x) = (self.ranges[lifted.columns[column]], self.simplex.value(column));
                let way = if sign > 0.0 { x - range.inf() } else { range.sup() - x };
                if width(range) < VAST { way / width(range) } else { way.min(1.0) }
            };
            // A side that some solution nearly reaches has little to gain.
            sides.retain(|side| distance(side) > 0.02);
            let nearest = (0..sides.len())
                .min_by(|&a, &b| distance(&sides[a]).total_cmp(&distance(&sides[b])));
            self.other_work += 15 * sides.len() as u64;
            let Some((column, sign)) = nearest.map(|place| sides.swap_remove(place)) else {
                break;
            };
            self.simplex.set_cost([(column as u32, sign)].into_iter());
            if self.simplex.descend(self.step_limit() / 4) != Status::Optimal {
                continue;
            }
            let node = lifted.columns[column];
            let range = self.ranges[node];
            if sign * self.simplex.value(column)
                - if sign > 0.0 { range.inf() } else { -range.sup() }
                < 1e-3 * width(range).min(VAST)
            {
                continue;
            }
            cost.clear();
            expand(lifted, node, Interval::point(sign), &mut cost);
            self.simplex.multipliers(&mut self.certificate.multipliers);
            self.certificate.combine(&self.rows, lifted.columns.len(), (&cost, Interval::ZERO));
            self.ranges
                .narrow(node, at_least(sign, self.certificate.bound(lifted, &self.ranges)))?;
            leaky.extend(
                Some(self.leaky(column, sign))
                    .filter(|bound| bound.leak > 0.0 && bound.bound > -1e100),
            );
        }
        if leaky.is_empty() { Some(()) } else { self.apply_leaky(leaky) }
    }
}

//! Builds the linear program of a box, solves it, and adds the tangents that its solution breaks.

use super::envelope::{Envelopes, thin};
use super::lifted::{Index, Node};
use super::outward::{add, add_down, add_up, middle, mul, solve_product, width};
use super::point::defined_value;
use super::rows::Origin;
use super::{Relaxer, Request};
use crate::Interval;
use crate::simplex::Status;

const INF: f64 = f64::INFINITY;
/// The most rounds of tangents in one program.
const MAX_ROUNDS: usize = 40;

/// The value of a range at which the program begins: its middle, unless that is far out.
fn origin(range: Interval) -> f64 {
    let near = 0f64.max(range.inf()).min(range.sup());
    if width(range) <= 1e3 * near.abs().max(1.0) { middle(range) } else { near }
}

impl<'l> Relaxer<'l> {
    fn envelopes(&mut self) -> (Envelopes<'_, 'l>, &[f64]) {
        let Self { lifted, ranges, calls, rows, bends, point, .. } = self;
        (Envelopes { lifted, ranges, calls, rows, bends }, point)
    }

    /// Writes a sum's row, with the ends of its range that its terms do not imply.
    pub(super) fn require_sum(&mut self, node: Index, [low, high]: [bool; 2]) {
        let Some(sum) = self.lifted.sum(node) else { return };
        let (range, implied) = (self.ranges[node], self.ranges.of_sum(sum));
        let lo = if low && range.inf() > implied.inf() { range.inf() } else { -INF };
        let hi = if high && range.sup() < implied.sup() { range.sup() } else { INF };
        self.other_work += 12 * sum.terms.len() as u64;
        self.rows.push(
            self.lifted,
            &[(node, Interval::ONE)],
            Interval::raw(lo, hi),
            Origin::Sum(node),
        );
    }

    /// Hands the program the rows that it does not have yet. Returns whether there were any.
    pub(super) fn load_rows(&mut self) -> bool {
        let fresh = std::mem::replace(&mut self.loaded, self.rows.rows.len())..self.loaded;
        for row in fresh.clone() {
            let (entries, range) = (self.rows.entries(row), self.rows.rows[row].range);
            self.simplex.add_row(
                entries.iter().map(|entry| (entry.column, entry.value)),
                range.inf(),
                range.sup(),
            );
            self.other_work += 60 + 10 * entries.len() as u64;
        }
        !fresh.is_empty()
    }

    /// Begins a program that has the columns, and no row or cost.
    pub(super) fn begin_program(&mut self) {
        let (lifted, ranges) = (self.lifted, &self.ranges);
        self.simplex.begin(lifted.columns.iter().map(|&node| {
            let (range, origin) = (ranges[node], origin(ranges[node]));
            [range.inf(), range.sup(), origin, width(range).min(100.0 * origin.abs().max(1.0))]
        }));
        self.rows.clear();
        self.loaded = 0;
    }

    pub(super) fn build(&mut self) {
        self.begin_program();
        let (lifted, ranges) = (self.lifted, &self.ranges);
        // Tangents are drawn at the best point, or else where the last program ended.
        for ((hint, &best), range) in self.point.iter_mut().zip(&self.best).zip(ranges.all()) {
            *hint = if range.contains(best) { best } else { *hint };
        }
        for &node in &lifted.order {
            if Some(node) != lifted.objective {
                self.require_sum(node, [true; 2]);
                let (mut envelopes, hint) = self.envelopes();
                envelopes.begin(node, hint);
            }
        }
        self.load_rows();
        self.simplex.set_cost(self.cost.0.iter().map(|entry| (entry.column, entry.value)));
    }

    pub(super) fn read_point(&mut self) {
        let lifted = self.lifted;
        for (column, &node) in lifted.columns.iter().enumerate() {
            let range = self.ranges[node];
            self.point[node as usize] =
                self.simplex.value(column).max(range.inf()).min(range.sup());
        }
        for &node in lifted.order.iter().filter(|&&node| lifted.sum(node).is_some()) {
            self.point[node as usize] = defined_value(lifted, &mut self.calls, node, &self.point);
        }
        self.other_work += 10 * lifted.nodes.len() as u64;
    }

    /// Adds rows that the solution breaks. Returns whether there were any.
    pub(super) fn separate(&mut self) -> bool {
        let lifted = self.lifted;
        for &node in &lifted.columns[lifted.variables..] {
            if matches!(lifted.node(node), Node::Square(_) | Node::Entropy(..) | Node::Call(_)) {
                let wanted = defined_value(lifted, &mut self.calls, node, &self.point);
                let own = self.point[node as usize];
                let noise =
                    1e-9 * width(self.ranges[node]).min(own.abs().max(1.0)) + 1e-14 * own.abs();
                if (wanted - own).abs() > noise {
                    let (mut envelopes, point) = self.envelopes();
                    envelopes.separate(node, point, wanted);
                }
            } else {
                let (mut envelopes, point) = self.envelopes();
                envelopes.perspective(node, point, Some(point[node as usize]));
            }
        }
        self.load_rows()
    }

    /// Solves the program as it stands, and leaves the certificate of its bound.
    pub(super) fn solve(&mut self, steps: usize, request: &Request<'_>) -> Option<(Status, f64)> {
        let status = self.simplex.solve(steps, request.interrupted);
        self.simplex.multipliers(&mut self.certificate.multipliers);
        let cost = if status == Status::Infeasible {
            (&[][..], Interval::ZERO)
        } else {
            (&self.cost.0[..], self.cost.1)
        };
        self.certificate.combine(&self.rows, self.lifted.columns.len(), cost);
        let bound = self.certificate.bound(self.lifted, &self.ranges);
        match status {
            Status::Infeasible => (bound <= 0.0).then_some((status, -INF)),
            _ if self.lifted.objective.is_none() => Some((status, -INF)),
            _ => (bound <= request.upper).then_some((status, bound)),
        }
    }

    pub(super) fn step_limit(&self) -> usize {
        100 + 12 * self.lifted.columns.len()
    }

    /// Solves and adds tangents, while that closes the gap quickly.
    pub(super) fn refine(&mut self, request: &Request<'_>) -> Option<Status> {
        let (mut last, mut first, mut slow) = (-INF, f64::NAN, 0);
        for round in 0.. {
            let (status, bound) = self.solve(self.step_limit(), request)?;
            if let Some(objective) = self.lifted.objective {
                self.ranges.narrow(objective, Interval::raw(bound, INF))?;
            }
            if status != Status::Optimal {
                return Some(status);
            }
            self.read_point();
            let value =
                self.lifted.objective.map_or(0.0, |objective| self.point[objective as usize]);
            first = if round == 0 { value } else { first };
            let wanted =
                if request.target.is_finite() { request.target - value } else { value - first };
            let is_quick = value - last > 0.05 * wanted || self.simplex.is_far_out();
            (last, slow) = (value, if is_quick { 0 } else { slow + 1 });
            let patience = if self.memory.first.is_none() { 4 } else { 2 };
            let enough = self.lifted.objective.is_some() && self.lower() >= request.target;
            if enough
                || slow == patience
                || round == MAX_ROUNDS
                || (request.interrupted)()
                || !self.separate()
            {
                break;
            }
        }
        Some(Status::Optimal)
    }

    /// The variables of the solution, and the constraints that have multipliers.
    pub(super) fn solution(&self) -> (Vec<f64>, Vec<usize>) {
        let origins = self
            .certificate
            .multipliers
            .iter()
            .map(|&(row, _)| self.rows.rows[row as usize].origin);
        let active = origins.filter_map(|origin| match origin {
            Origin::Sum(node) => self.lifted.rows.binary_search(&node).ok(),
            _ => None,
        });
        (self.point[..self.lifted.variables].to_vec(), active.collect())
    }

    /// No part of the objective's certificate can exceed its own least value by more than the gap
    /// between the certificate's bound and the highest objective of interest.
    pub(super) fn narrow_by_certificate(&mut self) -> Option<()> {
        let Some(objective) = self.lifted.objective else { return Some(()) };
        let gap = add_up(
            self.ranges[objective].sup(),
            -self.certificate.bound(self.lifted, &self.ranges),
        );
        if gap == INF {
            return Some(());
        }
        (gap >= 0.0).then_some(())?;
        let mut narrowings = Vec::new();
        let mut limit = |node: Index, factor: Interval, range: Interval, constant: Interval| {
            let allowed = Interval::raw(-INF, add_up(mul(factor, range).inf(), gap));
            let left = solve_product(range, factor, allowed);
            narrowings.push((node, if left.is_empty() { left } else { add(left, constant) }));
        };
        for &(column, weight) in &self.certificate.weights {
            let node = self.lifted.columns[column as usize];
            if weight.mig() * width(self.ranges[node]) > gap {
                limit(node, weight, self.ranges[node], Interval::ZERO);
            }
        }
        let mut tangents = Vec::new();
        for &(row, factor) in &self.certificate.multipliers {
            let row = &self.rows.rows[row as usize];
            match row.origin {
                Origin::Sum(node) => limit(
                    node,
                    thin(factor),
                    row.range,
                    self.lifted.sum(node).map_or(Interval::ZERO, |sum| sum.constant),
                ),
                Origin::Tangent(node, at) => {
                    let Node::Square(argument) = *self.lifted.node(node) else { continue };
                    let reach = (thin(gap) / factor).sqrt().sup();
                    tangents
                        .push((argument, Interval::raw(add_down(at, -reach), add_up(at, reach))));
                }
                Origin::Envelope(_) => {}
            }
        }
        self.other_work += 40 * (narrowings.len() + tangents.len()) as u64;
        narrowings
            .into_iter()
            .chain(tangents)
            .try_for_each(|(node, range)| self.ranges.narrow(node, range))
    }
}

//! Finds the variable that is most to blame for the gap between the program and the problem.

use super::Relaxer;
use super::lifted::{Index, Node};
use super::outward::{middle, width};
use super::point::defined_value;
use super::rows::Origin;
use crate::Interval;

/// How much the errors that do not touch the objective count, beside those that do.
const UNPRICED: f64 = 0.05;

impl Relaxer<'_> {
    /// A node's width, against what it was on the first box or against its size.
    fn openness(&self, node: Index) -> f64 {
        let range = self.ranges[node];
        let first = self.memory.first.as_ref().map_or(range, |first| first.1[node as usize]);
        (width(range) / width(first).min(100.0 * range.mig().max(1.0)).max(1e-300)).min(1e6)
    }

    /// Gives each nonlinear node its error at the solution times the price that the certificate puts
    /// on it, and passes that down to the variables.
    pub(super) fn assign_blame(&mut self) {
        let lifted = self.lifted;
        let mut blame = std::mem::take(&mut self.blame);
        blame.fill(0.0);
        for &(row, factor) in &self.certificate.multipliers {
            if let Origin::Envelope(node) | Origin::Tangent(node, _) =
                self.rows.rows[row as usize].origin
            {
                blame[node as usize] += factor.abs();
            }
        }
        for &(column, weight) in
            self.certificate.weights.iter().filter(|entry| entry.0 as usize >= lifted.variables)
        {
            blame[lifted.columns[column as usize] as usize] += weight.mig();
        }
        let atoms = &lifted.columns[lifted.variables..];
        let errors = atoms.iter().map(|&node| {
            let (own, range) = (self.point[node as usize], self.ranges[node]);
            let error = (defined_value(lifted, &mut self.calls, node, &self.point) - own).abs();
            // An error that is NaN or infinite counts as the whole range.
            let error =
                if error <= 1e-13 * own.abs() { 0.0 } else { error.min(width(range)).min(1e30) };
            let in_rows = if let Node::Quotient(_, divisor) = *lifted.node(node) {
                self.point[divisor as usize].abs()
            } else {
                1.0
            };
            let share = error / width(range).clamp(1e-300, 1e30) * self.openness(node);
            [(error * in_rows * blame[node as usize]).min(1e100), share]
        });
        let errors: Vec<_> = errors.collect();
        let totals = errors
            .iter()
            .fold([1e-300; 2], |totals, error| [totals[0] + error[0], totals[1] + error[1]]);
        for (&node, [priced, share]) in atoms.iter().zip(errors) {
            blame[node as usize] = priced / totals[0] + UNPRICED * share / totals[1];
        }
        let mut shares = Vec::new();
        for &node in lifted.order.iter().rev() {
            if blame[node as usize] > 0.0 {
                shares.clear();
                match *lifted.node(node) {
                    Node::Sum(ref sum) => {
                        shares.extend(sum.terms.iter().map(|term| {
                            (term.0, term.1.mag() * width(self.ranges[term.0]).min(1e30))
                        }))
                    }
                    Node::Max(_, _, lead) => shares.push((lead, 1.0)),
                    ref other => other.for_each_argument(|argument| {
                        shares.push((argument, self.openness(argument)))
                    }),
                }
                let each = blame[node as usize]
                    / shares.iter().fold(1e-300, |total, share| total + share.1);
                shares
                    .iter()
                    .for_each(|&(argument, share)| blame[argument as usize] += each * share);
            }
        }
        self.other_work += 60 * lifted.order.len() as u64;
        self.blame = blame;
    }

    /// The variable with the most blame, of which it keeps as much as it has kept of its width.
    pub(super) fn most_blamed(&self, before: &[Interval]) -> Option<(usize, f64)> {
        let scores =
            self.variables().iter().zip(before).zip(&self.blame).map(|((&now, &before), blame)| {
                if width(now) > 1e-13 * now.mig() {
                    blame * (width(now) / width(before)).min(1.0)
                } else {
                    0.0
                }
            });
        let (variable, _) =
            scores.enumerate().filter(|score| score.1 > 0.0).max_by(|a, b| a.1.total_cmp(&b.1))?;
        let (range, x) = (self.variables()[variable], self.point[variable]);
        Some((variable, if range.contains(x) { x } else { middle(range) }))
    }
}

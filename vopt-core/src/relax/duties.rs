//! Finds the constraints that others imply, and the pairs of inequalities that make an equality.
//!
//! A proof of feasibility needs independent equalities, and room inside each inequality. Rows are
//! combined here only while the arithmetic is exact, so what is found is certain.

use rustc_hash::FxHashMap;
use vopt_graph::{Formula, Node, Op, Role};

use super::lifted::{Index, Lifted, Sum};
use super::outward::{add, mul};
use crate::Interval;

/// The most entries that are combined, in all.
const MAX_WORK: usize = 2_000_000;

/// What must be shown of a constraint's value, for a point to be feasible.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Duty {
    Zero,
    NotPositive,
    /// It holds wherever it is defined and the others do.
    Implied,
}

impl Duty {
    pub fn of(role: Role) -> Self {
        if role == Role::Equality { Self::Zero } else { Self::NotPositive }
    }
}

/// Nodes in order with their factors, none of them zero. The constant comes last.
type Row = Vec<(Index, f64)>;
const CONSTANT: Index = Index::MAX;

fn exact(value: Interval) -> Option<f64> {
    value.is_singleton().then(|| value.inf() + 0.0)
}

/// A sum, with the nodes that have one value in `ranges` moved into its constant.
fn row_of(sum: &Sum, ranges: &[Interval]) -> Option<Row> {
    let (fixed, open): (Vec<_>, Vec<_>) = sum
        .terms
        .iter()
        .partition(|term| ranges.get(term.0 as usize).is_some_and(|range| range.is_singleton()));
    let constant = fixed.into_iter().fold(sum.constant, |total, (node, factor): (Index, _)| {
        add(total, mul(factor, ranges[node as usize]))
    });
    let entries = open.into_iter().chain([(CONSTANT, constant)]);
    entries
        .filter(|entry| entry.1 != Interval::ZERO)
        .map(|(node, factor)| Some((node, exact(factor)?)))
        .collect()
}

/// A positive multiple of `row`, less the multiple of `pivot` that removes the pivot's first node.
fn eliminated(row: &Row, own: f64, pivot: &Row) -> Option<Row> {
    let (lead, own) = (Interval::point(pivot[0].1), Interval::point(own));
    let (keep, take) = match exact(own / lead) {
        Some(ratio) => (Interval::ONE, Interval::point(-ratio)),
        None => (lead.abs(), -own * lead.signum()),
    };
    let parts = [(row, keep), (pivot, take)].into_iter().flat_map(|(row, by)| {
        row.iter().map(move |entry| (entry.0, mul(by, Interval::point(entry.1))))
    });
    let mut entries: Vec<_> = parts.collect();
    entries.sort_by_key(|entry| entry.0);
    let sums = entries
        .chunk_by(|a, b| a.0 == b.0)
        .map(|same| (same[0].0, same.iter().fold(Interval::ZERO, |sum, entry| add(sum, entry.1))));
    sums.filter(|entry| entry.1 != Interval::ZERO)
        .map(|(node, sum)| Some((node, exact(sum)?)))
        .collect()
}

/// Settles the constraints that are spelled alike, but for their sign. Their numbers may be inexact.
pub(crate) fn match_spellings(formula: &Formula, duties: &mut [Duty]) {
    let mut seen = FxHashMap::default();
    for (row, &(_, id)) in
        formula.outputs.iter().filter(|output| output.0 != Role::Objective).enumerate()
    {
        let sides = match *formula.graph.node(id) {
            Node::Apply(Op::Sub, a, b) => [Some(a), Some(b)],
            Node::Apply(Op::Neg, a, _) => [None, Some(a)],
            _ => [Some(id), None],
        };
        let (key, sign) =
            if sides[0] < sides[1] { (sides, true) } else { ([sides[1], sides[0]], false) };
        let &mut (first, first_sign) = seen.entry(key).or_insert((row, sign));
        if first != row {
            if sign != first_sign || duties[row] == Duty::Zero {
                duties[first] = Duty::Zero;
            }
            duties[row] = Duty::Implied;
        }
    }
}

impl Lifted {
    /// Lightens the duties of the constraints, for the points whose variables are in `ranges`.
    pub fn lighten(&self, ranges: &[Interval], duties: &mut [Duty]) {
        let (mut pivots, mut work) = (FxHashMap::<Index, Row>::default(), 0);
        let mut is_pivot = vec![false; duties.len()];
        let term = |&(node, factor): &(Index, f64)| {
            let range = if node == CONSTANT {
                Interval::ONE
            } else {
                ranges.get(node as usize).copied().unwrap_or(Interval::ENTIRE)
            };
            mul(Interval::point(factor), range)
        };
        // The equalities that pairs make may imply more, so there is a second round.
        for wanted in [Duty::Zero, Duty::NotPositive, Duty::Zero, Duty::NotPositive] {
            let mut inequalities = FxHashMap::<Vec<(Index, u64)>, usize>::default();
            for (number, &node) in self.rows.iter().enumerate() {
                let is_open = duties[number] == wanted && !is_pivot[number];
                let Some(mut row) =
                    self.sum(node).filter(|_| is_open).and_then(|sum| row_of(sum, ranges))
                else {
                    continue;
                };
                while work < MAX_WORK
                    && let Some(next) = row
                        .iter()
                        .find_map(|&(node, own)| eliminated(&row, own, pivots.get(&node)?))
                {
                    work += 1 + row.len() + next.len();
                    row = next;
                }
                match (&row[..], wanted) {
                    ([], _) => duties[number] = Duty::Implied,
                    (_, Duty::NotPositive)
                        if row.iter().map(term).fold(Interval::ZERO, add).sup() <= 0.0 =>
                    {
                        duties[number] = Duty::Implied
                    }
                    ([(CONSTANT, _)], _) => {}
                    (_, Duty::Zero) => {
                        pivots.entry(row[0].0).or_insert(row);
                        is_pivot[number] = true;
                    }
                    _ => {
                        let size = Interval::point(row[0].1.abs());
                        let key = |sign: f64| -> Option<Vec<_>> {
                            // A row that cannot be scaled exactly still matches its plain negative.
                            let scaled = |size| {
                                row.iter()
                                    .map(|&(node, factor)| {
                                        Some((node, exact(sign * factor / size)?.to_bits()))
                                    })
                                    .collect::<Option<_>>()
                            };
                            scaled(size).or_else(|| scaled(Interval::ONE))
                        };
                        match key(-1.0).and_then(|opposite| inequalities.get(&opposite)) {
                            Some(&other) => {
                                (duties[other], duties[number]) = (Duty::Zero, Duty::Implied)
                            }
                            None => inequalities.extend(key(1.0).map(|key| (key, number))),
                        }
                    }
                }
            }
        }
    }
}

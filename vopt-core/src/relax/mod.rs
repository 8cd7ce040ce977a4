//! Linear relaxations of a whole problem, one box at a time.
//!
//! [`Lifted`] gives each nonlinear operation a column of its own. On a box, [`Relaxer`] encloses every
//! node, ties each to its arguments by planes, and solves the linear program. Its multipliers prove
//! a lower bound, and narrow the box. `docs/proofs.md` has the theorems.

mod blame;
mod build;
mod calls;
mod composite;
mod duties;
mod envelope;
mod hull;
mod identities;
mod integers;
mod lift;
mod lifted;
pub(crate) mod outward;
mod perspective;
mod point;
mod polynomial;
mod program;
mod propagate;
mod quadratic;
mod rows;
mod signomial;
mod tighten;

pub(crate) use duties::{Duty, match_spellings};
pub(crate) use lift::{Setting, enclosures};
pub(crate) use lifted::Lifted;

use crate::Interval;
use crate::kernels::Table;
use crate::simplex::{Simplex, Status};
use calls::Calls;
use envelope::Bend;
use integers::Costs;
use lifted::{Index, Node};
use outward::width;
use propagate::Ranges;
use rows::{Certificate, Entry, Rows};

/// The most passes of one propagation.
const PASSES: usize = 10;
/// The most jumps whose two sides are examined apart.
const MAX_JUMPS: usize = 3;

/// What is asked about a box.
#[derive(Clone, Copy)]
pub(crate) struct Request<'r> {
    pub ranges: &'r [Interval],
    /// Points with a higher objective are of no interest.
    pub upper: f64,
    /// A lower bound that is high enough.
    pub target: f64,
    /// Whether the box is to be narrowed even when its bound is high enough.
    pub polish: bool,
    /// Whether to find the least and the greatest value of each variable in the program.
    pub tighten: bool,
    pub interrupted: &'r dyn Fn() -> bool,
}

/// What is left of a box.
#[derive(Default)]
pub(crate) struct Finding {
    pub ranges: Vec<Interval>,
    pub lower: f64,
    /// The solution of the linear program, and the constraints that bind there.
    pub point: Option<(Vec<f64>, Vec<usize>)>,
    /// The variable to cut, and its value in that solution.
    pub cut: Option<(usize, f64)>,
}

/// What lasts from one relaxer of a thread to the next.
#[derive(Default)]
pub(crate) struct Memory {
    /// The first box, and the range of each node at its points of interest.
    first: Option<(Vec<Interval>, Vec<Interval>)>,
    costs: Costs,
    /// The work that tightening has taken, and the halvings of ranges that it has given.
    pub tightening: (u64, f64),
}

/// The methods that return an `Option` give `None` where they prove that no point is left.
pub(crate) struct Relaxer<'l> {
    lifted: &'l Lifted,
    pub memory: Memory,
    calls: Calls<'l>,
    ranges: Ranges<'l>,
    rows: Rows,
    /// How many of the rows the program has.
    loaded: usize,
    bends: Vec<Bend>,
    simplex: Simplex,
    certificate: Certificate,
    /// The objective's columns, and its constant.
    cost: (Vec<Entry>, Interval),
    /// Each node's value in the program's last solution, and at the best point. NaN is unknown.
    point: Vec<f64>,
    best: Vec<f64>,
    /// Each node's share in the gap between the program and the problem.
    blame: Vec<f64>,
    other_work: u64,
}

/// About how often a range was halved on the way from `before` to `after`.
pub(crate) fn halvings(before: Interval, after: Interval) -> f64 {
    let length = |range: Interval| {
        range.sup().min(1e30) - range.inf().max(-1e30) + 1e-13 * range.mig() + 1e-30
    };
    (length(before) / length(after)).log2().clamp(0.0, 8.0)
}

impl<'l> Relaxer<'l> {
    pub fn new(lifted: &'l Lifted, table: &'static Table, memory: Memory) -> Self {
        let mut cost = (Vec::new(), Interval::ZERO);
        if let Some(objective) = lifted.objective {
            cost.1 = rows::expand(lifted, objective, Interval::ONE, &mut cost.0);
        }
        let unknown = vec![f64::NAN; lifted.nodes.len()];
        Self {
            lifted,
            memory,
            calls: Calls::new(lifted, table),
            ranges: Ranges::new(lifted),
            rows: Rows::default(),
            loaded: 0,
            bends: lifted.columns.iter().map(|_| Bend::Unknown).collect(),
            simplex: Simplex::default(),
            certificate: Certificate::default(),
            cost,
            point: unknown.clone(),
            best: unknown.clone(),
            blame: unknown,
            other_work: 0,
        }
    }

    /// About the nanoseconds that it has taken. It is a count, so it repeats exactly.
    pub fn work(&self) -> u64 {
        self.other_work
            + self.calls.work()
            + self.ranges.work
            + self.simplex.work
            + self.certificate.work
    }

    /// Tells it the best point. Tangents there settle a convex problem.
    pub fn set_best(&mut self, point: &[f64]) {
        if self.best[..point.len()] != *point {
            self.best[..point.len()].copy_from_slice(point);
            for &node in &self.lifted.order {
                self.best[node as usize] =
                    point::defined_value(self.lifted, &mut self.calls, node, &self.best);
            }
        }
    }

    fn variables(&self) -> &[Interval] {
        &self.ranges.all()[..self.lifted.variables]
    }

    fn lower(&self) -> f64 {
        self.lifted.objective.map_or(f64::NEG_INFINITY, |objective| self.ranges[objective].inf())
    }

    fn propagate(&mut self) -> Option<()> {
        self.ranges.propagate(&mut self.calls, PASSES)
    }

    /// Encloses the nodes at the points of a box whose objective is at most `upper`. That bound must
    /// not rise from one call to the next.
    fn enter(&mut self, ranges: &[Interval], upper: f64) -> Option<()> {
        let holds_it = |first: &&(Vec<Interval>, _)| {
            ranges.iter().zip(&first.0).all(|(own, &all)| own.subset(all))
        };
        let known = self.memory.first.as_ref().filter(holds_it);
        self.ranges.reset(known.map_or(&self.lifted.ranges, |first| &first.1), false);
        (0..).zip(ranges).try_for_each(|(variable, &range)| self.ranges.narrow(variable, range))?;
        if let Some(objective) = self.lifted.objective {
            self.ranges.narrow(objective, Interval::raw(f64::NEG_INFINITY, upper))?;
        }
        self.propagate()
    }

    /// What propagation alone leaves of a box.
    pub fn contract(&mut self, ranges: &[Interval], upper: f64) -> Option<Vec<Interval>> {
        self.enter(ranges, upper).map(|()| self.variables().to_vec())
    }

    pub fn examine(&mut self, request: &Request<'_>) -> Option<Finding> {
        self.enter(request.ranges, request.upper)?;
        let is_jump = |&node: &Index| {
            let Node::Call(call) = self.lifted.node(node) else { return false };
            let step = if call.op == vopt_graph::Op::Signum { 2.0 } else { 1.0 };
            self.lifted.whole[node as usize]
                && width(self.ranges[node]) == step
                && self.ranges[node].mag() < 1e15
        };
        let jumps: Vec<_> =
            self.lifted.order.iter().copied().filter(is_jump).take(MAX_JUMPS + 1).collect();
        if (1..=MAX_JUMPS).contains(&jumps.len()) {
            return self.examine_sides(&jumps, request);
        }
        let finding = self.examine_case(request)?;
        // A box that holds the first one's remains, or no first one, takes its place.
        let is_wider = |first: &(Vec<Interval>, Vec<Interval>)| {
            first.1.iter().zip(request.ranges).all(|(old, &new)| old.subset(new))
        };
        if self.memory.first.as_ref().is_none_or(is_wider) {
            self.memory.first = Some((request.ranges.to_vec(), self.ranges.all().to_vec()));
        }
        Some(finding)
    }

    /// Examines each combination of the two values of some nodes, and joins what is left.
    fn examine_sides(&mut self, jumps: &[Index], request: &Request<'_>) -> Option<Finding> {
        let whole = self.ranges.all().to_vec();
        let sides = (0..1u32 << jumps.len()).filter_map(|choice| {
            self.ranges.reset(&whole, true);
            for (place, &node) in jumps.iter().enumerate() {
                let range = whole[node as usize];
                self.ranges.narrow(
                    node,
                    Interval::point(if choice >> place & 1 == 0 {
                        range.inf()
                    } else {
                        range.sup()
                    }),
                )?;
            }
            self.propagate()?;
            self.examine_case(request)
        });
        sides.reduce(|a, b| {
            let ranges = a.ranges.iter().zip(&b.ranges).map(|(a, &b)| a.convex_hull(b)).collect();
            Finding { ranges, ..if a.lower <= b.lower { a } else { b } }
        })
    }

    fn examine_case(&mut self, request: &Request<'_>) -> Option<Finding> {
        if request.tighten || self.memory.first.is_none() {
            self.bound_vast_variables(request)?;
        }
        let mut finding = Finding::default();
        let is_done = |relaxer: &Self| {
            !request.polish
                && relaxer.lifted.objective.is_some()
                && relaxer.lower() >= request.target
        };
        for _ in 0..4 {
            if is_done(self) || (request.interrupted)() {
                break;
            }
            let before = self.ranges.all().to_vec();
            self.build();
            let status = self.refine(request)?;
            if is_done(self) || status != Status::Optimal {
                break;
            }
            finding.point = Some(self.solution());
            self.assign_blame();
            self.narrow_by_certificate()?;
            let fractional = self.choose_integer(request)?;
            self.tighten(request, fractional.is_some())?;
            let is_open = |&(variable, x): &(usize, f64)| {
                self.variables()[variable].inf() < x && x < self.variables()[variable].sup()
            };
            finding.cut = fractional.filter(is_open).or_else(|| self.most_blamed(&before));
            // Another round is as good as a cut if the rows would be much tighter.
            let curved = (0..self.lifted.variables)
                .filter(|&i| self.lifted.curved[i] && width(before[i]) > 0.0);
            let (gain, count) = curved.fold((0.0, 0.0), |(gain, count), i| {
                (gain + halvings(before[i], self.variables()[i]), count + 1.0)
            });
            if (fractional.is_none() || finding.cut == fractional) && gain <= 0.5 + 0.15 * count {
                break;
            }
        }
        Some(Finding { ranges: self.variables().to_vec(), lower: self.lower(), ..finding })
    }
}

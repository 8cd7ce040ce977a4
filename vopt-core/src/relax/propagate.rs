//! The range of every node on one box, narrowed forward and backward until little changes.

use std::f64::consts::E;

use super::calls::Calls;
use super::lifted::{Index, Lifted, Node, Sum};
use super::outward::{
    add, add_down, add_up, mul, neg, quotient_within, solve_product, square, sub, width,
};
use crate::Interval;

const INF: f64 = f64::INFINITY;
const NOT_NEGATIVE: Interval = Interval::raw(0.0, INF);
/// A range that loses less than this share of its width does not make its neighbours try again.
const NOTABLE: f64 = 0.02;

/// The methods that narrow return `None` where they prove that no point is left.
#[derive(Clone)]
pub(super) struct Ranges<'l> {
    lifted: &'l Lifted,
    values: Vec<Interval>,
    /// When each node last changed notably, and when its definition was last applied.
    changed: Vec<u32>,
    revised: Vec<u32>,
    clock: u32,
    terms: Vec<Interval>,
    pub work: u64,
}

impl std::ops::Index<Index> for Ranges<'_> {
    type Output = Interval;
    #[inline]
    fn index(&self, node: Index) -> &Interval {
        &self.values[node as usize]
    }
}

/// The values of p ln p, for a range that is not negative.
pub(super) fn entropy(p: Interval) -> Interval {
    let at = |x: f64| match x {
        0.0 => Interval::ZERO,
        INF => Interval::raw(f64::MAX, INF),
        _ => mul(Interval::point(x), Interval::point(x).ln()),
    };
    let ends = at(p.inf()).convex_hull(at(p.sup()));
    // It is convex, and least at 1/e, where it is −1/e.
    let turn = Interval::raw((1.0 / E).next_down().next_down(), (1.0 / E).next_up().next_up());
    if p.disjoint(turn) { ends } else { ends.convex_hull(neg(turn)) }
}

/// One end of a sum: the total of the finite terms, and the count of the others.
#[derive(Clone, Copy)]
struct Total(f64, u32);

impl Total {
    #[inline]
    fn add(&mut self, end: f64) {
        if end == -INF { self.1 += 1 } else { self.0 = add_down(self.0, end) }
    }

    /// A lower bound on the sum without one term, whose lower end this is.
    #[inline]
    fn without(self, end: f64) -> f64 {
        match (self.1, end == -INF) {
            (0, _) => add_down(self.0, -end),
            (1, true) => self.0,
            _ => -INF,
        }
    }
}

impl<'l> Ranges<'l> {
    pub fn new(lifted: &'l Lifted) -> Self {
        let stamps = vec![0; lifted.nodes.len()];
        Self {
            lifted,
            values: lifted.ranges.clone(),
            changed: stamps.clone(),
            revised: stamps,
            clock: 0,
            terms: Vec::new(),
            work: 0,
        }
    }

    pub fn all(&self) -> &[Interval] {
        &self.values
    }

    /// Begins again from these ranges. If they are `settled`, only further changes are passed on.
    pub fn reset(&mut self, values: &[Interval], settled: bool) {
        self.values.copy_from_slice(values);
        self.changed.fill(1);
        self.revised.fill(settled.into());
        self.clock = 2;
        self.work += values.len() as u64;
    }

    #[inline]
    pub fn narrow(&mut self, node: Index, to: Interval) -> Option<()> {
        let old = self[node];
        if to.inf() <= old.inf() && old.sup() <= to.sup() {
            return Some(());
        }
        let (mut lo, mut hi) = (old.inf().max(to.inf()), old.sup().min(to.sup()));
        if self.lifted.whole[node as usize] {
            (lo, hi) = (lo.ceil(), hi.floor());
        }
        (lo <= hi && lo < INF && hi > -INF).then_some(())?;
        self.values[node as usize] = Interval::raw(lo, hi);
        let moved = |from: f64, to: f64| {
            from != to && (from - to).abs() > NOTABLE * (hi - lo).min(10.0 * to.abs().max(1.0))
        };
        // However small that step is, it gives a logarithm or a reciprocal a bound.
        let leaves_zero = old.inf() == 0.0 && lo > 0.0 || old.sup() == 0.0 && hi < 0.0;
        if moved(old.inf(), lo) || moved(old.sup(), hi) || leaves_zero {
            self.changed[node as usize] = self.clock;
        }
        Some(())
    }

    /// Narrows a node to what its arguments allow. Returns whether it is narrower than that.
    #[inline]
    fn derive(&mut self, node: Index, value: Interval) -> Option<bool> {
        self.narrow(node, value)?;
        Some(self[node].inf() > value.inf() || self[node].sup() < value.sup())
    }

    /// What the terms of a sum allow.
    pub fn of_sum(&self, sum: &Sum) -> Interval {
        sum.terms
            .iter()
            .fold(sum.constant, |total, &(node, factor)| add(total, mul(factor, self[node])))
    }

    fn revise_sum(&mut self, node: Index, sum: &Sum) -> Option<()> {
        self.work += 12 * sum.terms.len() as u64;
        // The upper end is kept as the lower end of the negated sum.
        let (mut low, mut high) = (Total(sum.constant.inf(), 0), Total(-sum.constant.sup(), 0));
        self.terms.clear();
        for &(node, factor) in &sum.terms {
            let term = if factor.inf() == 1.0 && factor.sup() == 1.0 {
                self[node]
            } else {
                mul(factor, self[node])
            };
            low.add(term.inf());
            high.add(-term.sup());
            self.terms.push(term);
        }
        let value = Interval::raw(low.without(0.0), -high.without(0.0));
        if self.derive(node, value)? {
            let range = self[node];
            let side = |is_cut: bool, room: f64| if is_cut { room } else { INF };
            let room = side(range.sup() < value.sup(), range.sup() - value.inf())
                .min(side(range.inf() > value.inf(), value.sup() - range.inf()));
            for (place, &(node, factor)) in sum.terms.iter().enumerate() {
                let term = self.terms[place];
                if width(term) >= room {
                    self.work += 25;
                    let (lo, hi) = (
                        add_down(range.inf(), high.without(-term.sup())),
                        add_up(range.sup(), -low.without(term.inf())),
                    );
                    (lo <= hi).then_some(())?;
                    self.narrow(node, solve_product(self[node], factor, Interval::raw(lo, hi)))?;
                }
            }
        }
        Some(())
    }

    /// For `product = a · b`.
    fn revise_factors(&mut self, product: Index, a: Index, b: Index) -> Option<()> {
        self.narrow(a, solve_product(self[a], self[b], self[product]))?;
        self.narrow(b, solve_product(self[b], self[a], self[product]))
    }

    fn revise_entropy(&mut self, node: Index, p: Index, q: Option<Index>) -> Option<()> {
        self.work += 300;
        self.narrow(p, NOT_NEGATIVE)?;
        let Some(q) = q else { return self.narrow(node, entropy(self[p])) };
        self.narrow(q, NOT_NEGATIVE)?;
        // Since q is positive, the value is also q · r ln r for r = p/q.
        let ratio = quotient_within(self[p], self[q], NOT_NEGATIVE);
        (!ratio.is_empty()).then_some(())?;
        self.narrow(node, mul(self[q], entropy(ratio)))?;
        self.narrow(
            node,
            if ratio.sup() == 0.0 { Interval::ZERO } else { mul(self[p], ratio.ln()) },
        )
    }

    fn revise(&mut self, node: Index, calls: &mut Calls<'_>) -> Option<()> {
        self.work += 40;
        match *self.lifted.node(node) {
            Node::Variable => {}
            Node::Sum(ref sum) => self.revise_sum(node, sum)?,
            Node::Square(a) => {
                if self.derive(node, square(self[a]))? {
                    let size = self[node].sqrt();
                    self.narrow(
                        a,
                        size.intersection(self[a]).convex_hull(neg(size).intersection(self[a])),
                    )?;
                }
            }
            Node::Product(a, b) => {
                if self.derive(node, mul(self[a], self[b]))? {
                    self.revise_factors(node, a, b)?;
                }
            }
            Node::Quotient(a, b) => {
                self.narrow(node, quotient_within(self[a], self[b], self[node]))?;
                self.narrow(a, mul(self[node], self[b]))?;
                self.narrow(b, solve_product(self[b], self[node], self[a]))?;
            }
            Node::Max(a, b, lead) => {
                self.narrow(lead, sub(self[a], self[b]))?;
                let (first, second) = (self[a], self[b]);
                self.narrow(
                    node,
                    Interval::raw(first.inf().max(second.inf()), first.sup().max(second.sup())),
                )?;
                for (own, other, leads) in
                    [(a, b, self[lead].inf() >= 0.0), (b, a, self[lead].sup() <= 0.0)]
                {
                    let is_it = leads || self[other].sup() < self[node].inf();
                    self.narrow(
                        own,
                        if is_it { self[node] } else { Interval::raw(-INF, self[node].sup()) },
                    )?;
                    if is_it {
                        self.narrow(node, self[own])?;
                    }
                }
            }
            Node::Entropy(p, q) => self.revise_entropy(node, p, q)?,
            Node::Call(ref call) => {
                let nodes = [call.argument, call.second.unwrap_or(call.argument)];
                let (value, arguments) =
                    calls.revise(call, nodes.map(|node| self[node]), self[node])?;
                self.narrow(node, value)?;
                self.narrow(nodes[0], arguments[0])?;
                self.narrow(nodes[1], arguments[1])?;
            }
        }
        Some(())
    }

    /// Applies the definitions whose nodes have changed, in at most so many passes up and down.
    pub fn propagate(&mut self, calls: &mut Calls<'_>, passes: usize) -> Option<()> {
        let lifted = self.lifted;
        for pass in 0..passes {
            let began = self.clock;
            for place in 0..lifted.order.len() {
                let node = lifted.order
                    [if pass % 2 == 0 { place } else { lifted.order.len() - 1 - place }];
                let mut latest = self.changed[node as usize];
                lifted.node(node).for_each_argument(|argument| {
                    latest = latest.max(self.changed[argument as usize])
                });
                if latest > self.revised[node as usize] {
                    self.revised[node as usize] = self.clock;
                    self.revise(node, calls)?;
                    self.clock += 1;
                }
            }
            self.work += 6 * lifted.order.len() as u64;
            if self.clock == began {
                break;
            }
        }
        Some(())
    }
}

//! Bounds where plain intervals give 0·∞, ∞ − ∞ or 0/0.
//!
//! Near such a place the function is written in powers of one quantity t, which is the distance to
//! the place or the size of the largest variable. The leading powers then cancel or dominate, and the
//! bound comes from factoring the dominant one out.

mod periods;
mod series;

pub(crate) use periods::period;

use vopt_graph::{Formula, Id, Node, Op, Role};

use crate::Interval;
use crate::relax::{Setting, enclosures};
use series::{Scale, Series};

const INF: f64 = f64::INFINITY;
/// The most nodes of a formula that is expanded.
pub(crate) const MAX_NODES: usize = 3_000;
/// A variable is far out once all its range is this far from zero, or some of it is past [`VAST`].
const FAR: f64 = 1.0;
const VAST: f64 = 1e4;
/// The most expansions for one box.
const MAX_EXPANSIONS: usize = 96;

/// A formula, with the nodes whose zeros make it singular.
pub(crate) struct Asymptotics {
    formula: std::sync::Arc<Formula>,
    sense: f64,
    /// Each is a divisor, the base of a negative power, or the argument of a logarithm.
    poles: Vec<Id>,
    /// The value of each node that does not vary.
    constants: Vec<Interval>,
    needed: Vec<bool>,
    has_exponentials: bool,
}

/// One way to expand a function, on a part of a box.
struct Expansion {
    scale: Scale,
    /// The nodes that are given in terms of t.
    given: Vec<(Id, Series)>,
}

/// The work on one box.
struct Attempt<'a> {
    asymptotics: &'a Asymptotics,
    ranges: &'a [Interval],
    /// A bound that is high enough.
    enough: f64,
    work: &'a mut u64,
    expansions: usize,
}

impl Asymptotics {
    pub fn of(formula: std::sync::Arc<Formula>, setting: &Setting<'_>) -> Self {
        let (graph, constants) =
            (&formula.graph, enclosures(&formula, setting.start, setting.table));
        let needed: Vec<_> = formula.uses().into_iter().map(|uses| uses > 0).collect();
        let (mut poles, mut has_exponentials) = (Vec::new(), false);
        for id in (0..graph.len()).filter(|&id| needed[id] && graph.varies(id)) {
            let mut pole = match *graph.node(id) {
                Node::Apply(Op::Div, _, divisor) => divisor,
                Node::Apply(Op::Recip | Op::Ln | Op::Log2 | Op::Log10, a, _) => a,
                Node::Apply(Op::Powi | Op::Powf, base, exponent)
                    if constants[exponent].inf() <= 0.0 =>
                {
                    base
                }
                Node::Apply(op, ..) => {
                    has_exponentials |= matches!(op, Op::Exp | Op::ExpM1 | Op::Sinh | Op::Cosh);
                    continue;
                }
                _ => continue,
            };
            // A power or a multiple vanishes where its base does, and the base may be shared.
            while let Node::Apply(op, a, b) = *graph.node(pole) {
                pole = match op {
                    Op::Sqr | Op::Sqrt | Op::Abs | Op::Neg | Op::Cbrt => a,
                    Op::Powi | Op::Powf | Op::Mul | Op::Div if !graph.varies(b) => a,
                    Op::Mul if !graph.varies(a) => b,
                    _ => break,
                };
            }
            poles.extend((graph.varies(pole) && constants[pole].mig() < 1e-6).then_some(pole));
        }
        poles.sort_unstable();
        poles.dedup();
        Self { formula, sense: setting.sense, poles, constants, needed, has_exponentials }
    }

    pub fn has_poles(&self) -> bool {
        !self.poles.is_empty()
    }

    /// A lower bound on the objective over a box, or ∞ if some constraint or equation holds nowhere.
    /// It stops at a bound that is `enough`.
    pub fn least(&self, ranges: &[Interval], enough: f64, work: &mut u64) -> f64 {
        let mut attempt = Attempt { asymptotics: self, ranges, enough, work, expansions: 0 };
        let far = attempt.far_out();
        if far >= enough || self.poles.is_empty() { far } else { far.max(attempt.near_poles()) }
    }
}

impl Attempt<'_> {
    fn variable(&self, i: usize) -> Option<Id> {
        self.asymptotics.formula.graph.find(&Node::Input(i, true))
    }

    fn expand(&mut self, expansion: &Expansion) -> Vec<Series> {
        let (Asymptotics { formula, constants, needed, .. }, scale) =
            (self.asymptotics, &expansion.scale);
        let mut values = Vec::<Series>::with_capacity(formula.graph.len());
        for id in 0..formula.graph.len() {
            let given = expansion.given.iter().find(|given| given.0 == id);
            values.push(match (given, formula.graph.node(id)) {
                (Some(given), _) => given.1.clone(),
                _ if !needed[id] || !formula.graph.varies(id) => Series::constant(constants[id]),
                (_, &Node::Input(i, _)) => Series::constant(self.ranges[i]),
                (_, &Node::Apply(op, a, b)) => scale.apply(op, &values[a], &values[b]),
                (_, &Node::Branch(test, yes, no)) => match values[test].range {
                    truth if truth == Interval::ONE => values[yes].clone(),
                    truth if truth == Interval::ZERO => values[no].clone(),
                    _ => Series::constant(values[yes].range.convex_hull(values[no].range)),
                },
                _ => Series::constant(Interval::ENTIRE),
            });
        }
        self.expansions += 1;
        *self.work += 600 * values.len() as u64;
        values
    }

    fn bound(&mut self, expansion: &Expansion) -> f64 {
        let (values, mut least) = (self.expand(expansion), -INF);
        for &(role, id) in &self.asymptotics.formula.outputs {
            let range = values[id].range;
            least = least.max(match role {
                Role::Objective if self.asymptotics.sense != 0.0 => {
                    (range * self.asymptotics.sense).inf()
                }
                Role::Equality | Role::Inequality if range.inf() > 0.0 => INF,
                Role::Equality if range.sup() < 0.0 => INF,
                _ => -INF,
            });
        }
        least
    }

    /// The bound where a node is `origin` + t or `origin` − t, for t ≥ 0.
    fn around(&mut self, node: Id, range: Interval, origin: f64) -> f64 {
        let sides = [1.0, -1.0]
            .map(|sign| (sign, ((range - origin) * sign).intersection(Interval::raw(0.0, INF))));
        // The series need t > 0, so the place itself is evaluated plainly.
        let at = Expansion {
            scale: Scale::small(Interval::ONE),
            given: vec![(node, Series::constant(Interval::point(origin)))],
        };
        let mut least = if range.contains(origin) { self.bound(&at) } else { INF };
        for (sign, distance) in sides.into_iter().filter(|side| side.1.sup() > 0.0) {
            let scale = Scale::small(distance);
            let given = vec![(node, scale.linear(origin, Interval::point(sign)))];
            least = least.min(self.bound(&Expansion { scale, given }));
        }
        least
    }

    fn near_poles(&mut self) -> f64 {
        let plain =
            self.expand(&Expansion { scale: Scale::small(Interval::ONE), given: Vec::new() });
        let nearness = |&pole: &Id| plain[pole].range.mig();
        let mut poles: Vec<_> =
            self.asymptotics.poles.iter().copied().filter(|pole| nearness(pole) < 0.1).collect();
        poles.sort_by(|a, b| nearness(a).total_cmp(&nearness(b)));
        let mut least = -INF;
        for &pole in poles.iter().take(2) {
            least = least.max(self.around(pole, plain[pole].range, 0.0));
            // A divisor of one variable may vanish with a numerator that is spelled in another way.
            let graph = &self.asymptotics.formula.graph;
            let inputs =
                graph.cone(&[pole], |_| false).into_iter().filter_map(|id| match *graph.node(id) {
                    Node::Input(i, _) if id != pole && !self.ranges[i].is_singleton() => {
                        Some((id, self.ranges[i]))
                    }
                    _ => None,
                });
            if let [(id, range)] = inputs.collect::<Vec<_>>()[..]
                && least < self.enough
                && range.is_common_interval()
            {
                let origin = (range.mid() * 4.0).round() / 4.0;
                least = least.max(self.around(id, range, origin));
            }
        }
        least
    }

    /// Each point has some variable that is largest among those that are far out, and that is t.
    fn far_out(&mut self) -> f64 {
        let far: Vec<_> = (0..self.ranges.len())
            .filter(|&i| self.ranges[i].mag() > VAST)
            .filter_map(|i| Some((self.variable(i)?, self.ranges[i])))
            .collect();
        let nearest = far.iter().map(|far| far.1.mig()).fold(0.0, f64::max);
        if nearest < FAR || far.len() > 12 {
            return -INF;
        }
        let mut least = INF;
        for (&(lead, range), sign) in far.iter().flat_map(|far| [(far, 1.0), (far, -1.0)]) {
            let size = (range * sign).intersection(Interval::raw(nearest, INF));
            if size.is_empty() || least == -INF {
                continue;
            }
            let others = far.iter().filter(|other| other.0 != lead);
            let shares: Vec<_> = others
                .map(|&(id, range)| (id, (range / size).intersection(Interval::raw(-1.0, 1.0))))
                .collect();
            let mut own = self.along(size, (lead, sign), shares);
            if own < self.enough && self.asymptotics.has_exponentials {
                // Here the variable is ± ln t, so that its exponentials are powers of t.
                let scale = Scale::large(size.exp());
                let given = vec![(lead, Series::logarithm(sign, size * sign))];
                own = own.max(self.bound(&Expansion { scale, given }));
            }
            least = least.min(own);
        }
        least
    }

    /// The bound where the leading variable is ±t, and each other one some share of t. The shares are
    /// cut while that may help.
    fn along(
        &mut self,
        size: Interval,
        (lead, sign): (Id, f64),
        shares: Vec<(Id, Interval)>,
    ) -> f64 {
        let (mut waiting, mut least) = (std::collections::VecDeque::from([shares]), INF);
        while let Some(mut shares) = waiting.pop_front() {
            if shares.iter().any(|share| share.1.is_empty()) {
                continue;
            }
            let scale = Scale::large(size);
            let all = shares.iter().copied().chain([(lead, Interval::point(sign))]);
            let given = all.map(|(id, share)| (id, scale.linear(0.0, share))).collect();
            let bound = self.bound(&Expansion { scale, given });
            let widest =
                (0..shares.len()).max_by(|&a, &b| shares[a].1.wid().total_cmp(&shares[b].1.wid()));
            match widest
                .filter(|_| bound == -INF && self.expansions + waiting.len() < MAX_EXPANSIONS)
            {
                Some(k) => {
                    let (range, mut other) = (shares[k].1, shares.clone());
                    (shares[k].1, other[k].1) = (
                        Interval::raw(range.inf(), range.mid()),
                        Interval::raw(range.mid(), range.sup()),
                    );
                    waiting.extend([shares, other]);
                }
                None if bound == -INF => return bound,
                None => least = least.min(bound),
            }
        }
        least
    }
}

//! Linear inequalities between a node and its arguments that hold on their ranges.

use vopt_graph::{Domain, Op};

use super::calls::Calls;
use super::hull::Polygon;
use super::lifted::{Call, Index, Lifted, Node};
use super::outward::{add, middle, mul, neg, scale, square, sub, width};
use super::propagate::{Ranges, entropy};
use super::rows::{Origin, Rows};
use crate::Interval;
use crate::evaluator::Order;

const INF: f64 = f64::INFINITY;
const ONE: Interval = Interval::ONE;

/// What is known about a function of one argument on its range.
#[derive(Default)]
pub(super) enum Bend {
    #[default]
    Unknown,
    /// It is convex for a sign of 1, and concave for −1.
    OneWay(f64),
    Mixed(Box<Polygon>),
}

/// Writes the rows of one box.
pub(super) struct Envelopes<'e, 'l> {
    pub lifted: &'l Lifted,
    pub ranges: &'e Ranges<'l>,
    pub calls: &'e mut Calls<'l>,
    pub rows: &'e mut Rows,
    /// One for each column.
    pub bends: &'e mut [Bend],
}

/// A plain double as an interval. One that is not finite gives a factor that no row accepts.
pub(super) fn thin(x: f64) -> Interval {
    if x.is_finite() { Interval::raw(x, x) } else { Interval::ENTIRE }
}

/// Where tangents are first drawn: near the ends and the middle of a range, and at a `hint`.
fn places(range: Interval, hint: f64) -> impl Iterator<Item = f64> {
    let (lo, hi) = (range.inf(), range.sup());
    // Far out, tangents are so steep that they only spoil the program.
    let near = if range.contains(hint) { hint } else { 0f64.max(lo).min(hi) };
    let reach = 1e3 * near.abs().max(1.0);
    let ends = [
        if near - lo > reach { near - 1e-3 * reach } else { lo },
        if hi - near > reach { near + 1e-3 * reach } else { hi },
    ];
    ends.into_iter()
        .chain([0.5 * ends[0] + 0.5 * ends[1]])
        .chain(range.contains(hint).then_some(hint))
}

impl Envelopes<'_, '_> {
    /// A node's value in `point`, or the middle of its range if that is NaN.
    pub fn value_or_middle(&self, node: Index, point: &[f64]) -> f64 {
        Some(point[node as usize]).filter(|x| !x.is_nan()).unwrap_or(middle(self.ranges[node]))
    }

    /// Requires `node + Σ factor · other` to be at least some member of `bound`, or for a `sign` of
    /// −1 at most.
    pub fn plane(&mut self, node: Index, sign: f64, others: &[(Index, Interval)], bound: Interval) {
        let terms: smallvec::SmallVec<[_; 4]> =
            [(node, ONE)].into_iter().chain(others.iter().copied()).collect();
        let range = if sign > 0.0 {
            Interval::raw(bound.inf(), INF)
        } else {
            Interval::raw(-INF, bound.sup())
        };
        self.rows.push(self.lifted, &terms, range, Origin::Envelope(node));
    }

    /// A line of about the slope between two points, which has both above it for a `sign` of 1.
    pub fn chord(
        &mut self,
        node: Index,
        sign: f64,
        argument: Index,
        [(a, at_a), (b, at_b)]: [(f64, Interval); 2],
    ) {
        let slope = (middle(at_b) - middle(at_a)) / (b - a);
        if slope.is_finite() && a.is_finite() && b.is_finite() {
            let offsets =
                sub(at_a, scale(slope, thin(a))).convex_hull(sub(at_b, scale(slope, thin(b))));
            self.plane(node, sign, &[(argument, thin(-slope))], offsets);
        }
    }

    /// McCormick's planes for `product = a · b`, from the signs of (a − end)(b − end).
    fn corners(&mut self, owner: Index, product: Index, a: Index, b: Index) {
        let (first, second) = (self.ranges[a], self.ranges[b]);
        let fixed = [(first, b), (second, a)].into_iter().find(|side| width(side.0) == 0.0);
        if let Some((value, other)) = fixed {
            return self.rows.push(
                self.lifted,
                &[(product, ONE), (other, neg(value))],
                Interval::ZERO,
                Origin::Envelope(owner),
            );
        }
        for (x, side) in [(first.inf(), 1.0), (first.sup(), -1.0)] {
            for (y, other_side) in [(second.inf(), 1.0), (second.sup(), -1.0)] {
                let bound = neg(mul(thin(x), thin(y)));
                let range = if side == other_side {
                    Interval::raw(bound.inf(), INF)
                } else {
                    Interval::raw(-INF, bound.sup())
                };
                self.rows.push(
                    self.lifted,
                    &[(product, ONE), (a, thin(-y)), (b, thin(-x))],
                    range,
                    Origin::Envelope(owner),
                );
            }
        }
    }

    fn square_tangent(&mut self, node: Index, a: Index, at: f64) {
        let range = Interval::raw(-square(thin(at)).sup(), INF);
        self.rows.push(
            self.lifted,
            &[(node, ONE), (a, thin(-2.0 * at))],
            range,
            Origin::Tangent(node, at),
        );
    }

    /// p ln(p/q) ≥ (ln r + 1) p − r q for every r > 0, since ln t ≥ 1 − 1/t.
    fn entropy_tangent(&mut self, node: Index, p: Index, q: Option<Index>, ratio: f64) {
        if ratio > 0.0 && ratio.is_finite() {
            let slope = neg(add(thin(ratio).ln(), ONE));
            match q {
                Some(q) => self.plane(node, 1.0, &[(p, slope), (q, thin(ratio))], Interval::ZERO),
                None => self.plane(node, 1.0, &[(p, slope)], thin(-ratio)),
            }
        }
    }

    /// A convex function lies below each plane that is above its values at the corners.
    fn entropy_roof(&mut self, node: Index, p: Index, q: Index) {
        let (tops, bottoms) = (self.ranges[p], self.ranges[q]);
        if !(tops.is_common_interval() && bottoms.is_common_interval() && bottoms.inf() > 0.0) {
            return;
        }
        let corners = [tops.inf(), tops.sup()].map(|p| {
            [bottoms.inf(), bottoms.sup()]
                .map(|q| (p, q, sub(entropy(thin(p)), scale(p, thin(q).ln()))))
        });
        for k in 0..2 {
            let slope = |from: Interval, to: Interval, run: f64| {
                if run > 0.0 { (middle(to) - middle(from)) / run } else { 0.0 }
            };
            let by_p = thin(-slope(corners[0][k].2, corners[1][k].2, width(tops)));
            let by_q = thin(-slope(corners[k][0].2, corners[k][1].2, width(bottoms)));
            let offsets = corners
                .as_flattened()
                .iter()
                .map(|&(p, q, value)| add(value, add(scale(p, by_p), scale(q, by_q))));
            self.plane(
                node,
                -1.0,
                &[(p, by_p), (q, by_q)],
                offsets.fold(Interval::EMPTY, Interval::convex_hull),
            );
        }
    }

    /// The tangents of a function that is convex or concave, at up to 32 points.
    fn tangents(&mut self, node: Index, call: &Call, sign: f64, points: &[Interval]) {
        let at = self.calls.run(call, Order::Gradient, [points; 2]);
        let smooth = (0..points.len()).filter(|&lane| at.is_smooth(lane));
        let lines: smallvec::SmallVec<[_; 4]> = smooth
            .map(|lane| {
                (at.slope(lane, 0), sub(at.value(lane), mul(at.slope(lane, 0), points[lane])))
            })
            .collect();
        lines.into_iter().for_each(|(slope, offset)| {
            self.plane(node, sign, &[(call.argument, neg(slope))], offset)
        });
    }

    /// Rows for a function that has whole values, and jumps between them.
    fn steps(&mut self, node: Index, call: &Call) {
        let (values, range) = (self.ranges[node], self.ranges[call.argument]);
        let (low, high) = (thin(values.inf()), thin(values.sup()));
        let below = match call.op {
            Op::Floor => Some(1.0),
            Op::Ceil => Some(0.0),
            Op::Round => Some(0.5),
            _ => None,
        };
        if let Some(below) = below.filter(|_| width(values) != 1.0 || values.mag() > 1e15) {
            let terms = [(node, ONE), (call.argument, neg(ONE))];
            return self.rows.push(
                self.lifted,
                &terms,
                Interval::raw(-below, 1.0 - below),
                Origin::Envelope(node),
            );
        }
        // It has its low value up to the threshold, and its high one from there on.
        let threshold = below.map_or(0.0, |below| values.inf() + below);
        if range.contains(threshold) && (call.op != Op::Signum || width(values) == 2.0) {
            self.chord(node, 1.0, call.argument, [(threshold, low), (range.sup(), high)]);
            self.chord(node, -1.0, call.argument, [(range.inf(), low), (threshold, high)]);
        }
    }

    /// The mean-value form of a function of two arguments.
    fn mean_value(&mut self, node: Index, call: &Call, second: Index) {
        let [a, b] = [call.argument, second]
            .map(|node| [self.ranges[node], thin(middle(self.ranges[node]))]);
        let at = self.calls.run(call, Order::Gradient, [&a, &b]);
        if at.is_smooth(0) && a[0].is_common_interval() && b[0].is_common_interval() {
            let (mut offset, mut terms) = (at.value(1), vec![(node, ONE)]);
            for (by, (argument, [range, centre])) in
                [(call.argument, a), (second, b)].into_iter().enumerate()
            {
                let slope = thin(middle(at.slope(0, by)));
                offset = add(
                    offset,
                    sub(mul(sub(at.slope(0, by), slope), sub(range, centre)), mul(slope, centre)),
                );
                terms.push((argument, neg(slope)));
            }
            self.rows.push(self.lifted, &terms, offset, Origin::Envelope(node));
        }
    }

    fn curve(&mut self, node: Index, call: &Call, hint: f64) -> Bend {
        let range = self.ranges[call.argument];
        let ends = [range.inf(), range.sup()];
        let lanes = [range, thin(ends[0]), thin(ends[1])];
        let over = self.calls.run(call, Order::Hessian, [&lanes; 2]);
        if call.guarded && !over.is_defined(0) {
            return Bend::Unknown;
        }
        // Where it is not smooth throughout, it must be so between the ends of one stretch.
        let one_sided = range.inf() >= 0.0 || range.sup() <= 0.0;
        let is_whole = over.is_smooth(0)
            || !matches!(call.op.domain(), Domain::Special | Domain::OffPoles)
            || one_sided && matches!(call.op, Op::Recip | Op::Powi | Op::Powf | Op::Cbrt);
        let sign = match over.curvature(0) {
            _ if call.op == Op::Abs => 1.0,
            curvature if is_whole && curvature.inf() >= 0.0 => 1.0,
            curvature if is_whole && curvature.sup() <= 0.0 => -1.0,
            _ => return self.polygon(node, call).map_or(Bend::Unknown, Bend::Mixed),
        };
        if over.is_defined(1) && over.is_defined(2) {
            let chord = [(ends[0], over.value(1)), (ends[1], over.value(2))];
            self.chord(node, -sign, call.argument, chord);
        }
        if call.op == Op::Abs {
            [ONE, neg(ONE)]
                .into_iter()
                .for_each(|slope| self.plane(node, 1.0, &[(call.argument, slope)], Interval::ZERO));
            return Bend::Unknown;
        }
        let points: smallvec::SmallVec<[_; 4]> = places(range, hint).map(thin).collect();
        self.tangents(node, call, sign, &points);
        Bend::OneWay(sign)
    }

    /// Writes a node's first rows. `hint` has the nodes' values at a good point, or NaN.
    pub fn begin(&mut self, node: Index, hint: &[f64]) {
        let ranges = self.ranges;
        let mut moves = false;
        self.lifted.node(node).for_each_argument(|argument| moves |= width(ranges[argument]) > 0.0);
        let mut bend = Bend::Unknown;
        match *self.lifted.node(node) {
            Node::Variable | Node::Sum(_) => return,
            _ if !moves => {}
            Node::Square(a) => {
                let ends = [ranges[a].inf(), ranges[a].sup()].map(|end| (end, square(thin(end))));
                self.chord(node, -1.0, a, ends);
                if self.lifted.whole[a as usize] && width(ranges[a]) <= 3.0 {
                    (0..width(ranges[a]) as u8)
                        .for_each(|k| self.whole_chord(node, a, ends[0].0 + f64::from(k)));
                } else {
                    places(ranges[a], hint[a as usize])
                        .for_each(|at| self.square_tangent(node, a, at));
                }
            }
            Node::Product(a, b) => {
                self.corners(node, node, a, b);
                self.perspective(node, hint, None);
            }
            Node::Quotient(a, b) => {
                self.corners(node, a, node, b);
                self.perspective(node, hint, None);
            }
            Node::Max(a, b, lead) => {
                let (lo, hi) = (ranges[lead].inf(), ranges[lead].sup());
                for (own, leads) in [(a, lo >= 0.0), (b, hi <= 0.0)] {
                    let range = Interval::raw(0.0, if leads { 0.0 } else { INF });
                    self.rows.push(
                        self.lifted,
                        &[(node, ONE), (own, neg(ONE))],
                        range,
                        Origin::Envelope(node),
                    );
                }
                // It is b + max(lead, 0), which lies below the chord.
                let slope = thin(hi / (hi - lo));
                if lo < 0.0 && hi > 0.0 && lo > -INF {
                    let offsets = scale(-lo, slope).convex_hull(scale(hi, sub(ONE, slope)));
                    self.plane(node, -1.0, &[(b, neg(ONE)), (lead, neg(slope))], offsets);
                }
            }
            Node::Entropy(p, None) => {
                if ranges[p].is_common_interval() {
                    self.chord(
                        node,
                        -1.0,
                        p,
                        [ranges[p].inf(), ranges[p].sup()].map(|end| (end, entropy(thin(end)))),
                    );
                }
                places(ranges[p], hint[p as usize])
                    .for_each(|at| self.entropy_tangent(node, p, None, at));
            }
            Node::Entropy(p, Some(q)) => {
                self.entropy_roof(node, p, q);
                let ratios = places(ranges[p], NAN)
                    .map(|top| top / places(ranges[q], NAN).last().unwrap_or(1.0));
                ratios
                    .chain([hint[p as usize] / hint[q as usize]])
                    .for_each(|ratio| self.entropy_tangent(node, p, Some(q), ratio));
            }
            Node::Call(ref call) => match call.second {
                Some(second) => self.mean_value(node, call, second),
                None if self.lifted.whole[node as usize] && width(ranges[node]) == 0.0 => {}
                None if self.lifted.whole[node as usize] => self.steps(node, call),
                None => {
                    bend = self.curve(node, call, hint[call.argument as usize]);
                    self.composite(node, call, hint, None);
                }
            },
        }
        self.bends[self.lifted.column_of[node as usize] as usize] = bend;
    }

    /// The square of a whole number lies above the chord between any two neighbouring ones.
    fn whole_chord(&mut self, node: Index, a: Index, from: f64) {
        if from.abs() < 1e7 {
            self.plane(node, 1.0, &[(a, thin(-2.0 * from - 1.0))], thin(-from * (from + 1.0)));
        }
    }

    /// Adds a row that `point` breaks, if there is one. The node's value there should be `wanted`.
    pub fn separate(&mut self, node: Index, point: &[f64], wanted: f64) {
        let sign = (wanted - point[node as usize]).signum();
        let at = |node: Index| {
            point[node as usize].max(self.ranges[node].inf()).min(self.ranges[node].sup())
        };
        // At a pole, a tangent from a little way in does almost as well.
        let inside = |node: Index| {
            let (range, x) = (self.ranges[node], at(node));
            let step = 1e-3 * width(range).min(1.0);
            if x == range.inf() {
                x + step
            } else if x == range.sup() {
                x - step
            } else {
                x
            }
        };
        match *self.lifted.node(node) {
            Node::Square(a) if sign > 0.0 && self.lifted.whole[a as usize] => {
                self.whole_chord(node, a, at(a).floor())
            }
            Node::Square(a) if sign > 0.0 => self.square_tangent(node, a, at(a)),
            Node::Entropy(p, q) if sign > 0.0 => {
                self.entropy_tangent(node, p, q, inside(p) / q.map_or(1.0, inside))
            }
            Node::Call(ref call) if call.second.is_none() => {
                let (x, within) = (at(call.argument), inside(call.argument));
                match self.bends[self.lifted.column_of[node as usize] as usize] {
                    Bend::OneWay(own) if own == sign => {
                        self.tangents(node, call, sign, &[thin(within)])
                    }
                    Bend::Mixed(ref polygon) => {
                        if let Some((slope, offset)) = polygon.support(sign, x).filter(|line| {
                            sign * (line.0 * x + middle(line.1) - point[node as usize])
                                > 0.1 * (wanted - point[node as usize]).abs()
                        }) {
                            self.plane(node, sign, &[(call.argument, thin(-slope))], offset);
                        }
                    }
                    _ if sign > 0.0 => {
                        self.composite(node, call, point, Some(point[node as usize]))
                    }
                    _ => {}
                }
            }
            _ => {}
        }
    }
}

const NAN: f64 = f64::NAN;

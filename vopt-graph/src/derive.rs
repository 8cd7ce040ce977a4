//! Sparse forward derivatives and slopes of a block, as more nodes of its graph.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use crate::functions::{Op, Partials};
use crate::graph::{Graph, Id, Node};
use crate::term::Term;

/// The most nodes that a block may have with its derivatives.
pub const MAX_NODES: usize = 200_000;

/// What is computed besides values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Order {
    /// Nothing.
    Value,
    /// Slopes from a centre, and the values there.
    Slope,
    /// First derivatives.
    Gradient,
    /// First and second derivatives.
    Hessian,
}

/// The nodes of one result.
pub struct Derived {
    pub value: Id,
    pub centre: Id,
    pub first: Vec<(usize, Id)>,
    pub second: Vec<((usize, usize), Id)>,
    pub slope: Vec<(usize, Id)>,
}

type Sparse<'g, K> = BTreeMap<K, Term<'g>>;

/// A node's derivatives by the inputs.
#[derive(Clone)]
struct Jet<'g> {
    order: Order,
    value: Term<'g>,
    centre: Term<'g>,
    first: Sparse<'g, usize>,
    second: Sparse<'g, (usize, usize)>,
    slope: Sparse<'g, usize>,
}

/// `rule` for each key, without the zeros.
fn entries<'g, K: Ord + Copy>(
    keys: impl IntoIterator<Item = K>,
    rule: impl Fn(K) -> Term<'g>,
) -> Sparse<'g, K> {
    let keys: BTreeSet<K> = keys.into_iter().collect();
    keys.into_iter().map(|key| (key, rule(key))).filter(|entry| !entry.1.is_zero()).collect()
}

/// `rule` on the entries of two sparse vectors.
fn combine<'g, K: Ord + Copy>(
    zero: Term<'g>,
    [a, b]: [&Sparse<'g, K>; 2],
    rule: impl Fn(Term<'g>, Term<'g>) -> Term<'g>,
) -> Sparse<'g, K> {
    let entry = |key| rule(*a.get(&key).unwrap_or(&zero), *b.get(&key).unwrap_or(&zero));
    entries(a.keys().chain(b.keys()).copied(), entry)
}

/// `factor · u uᵀ`. Squares keep the sign of the diagonal.
fn square<'g>(factor: Term<'g>, u: &Sparse<'g, usize>) -> Sparse<'g, (usize, usize)> {
    if factor.is_zero() {
        return Sparse::new();
    }
    let pairs = u.keys().flat_map(|&i| u.range(i..).map(move |(&j, _)| (i, j)));
    entries(pairs, |(i, j)| if i == j { factor * u[&i].sqr() } else { factor * u[&i] * u[&j] })
}

/// `factor · (u vᵀ + v uᵀ)`.
fn cross<'g>(
    factor: Term<'g>,
    u: &Sparse<'g, usize>,
    v: &Sparse<'g, usize>,
) -> Sparse<'g, (usize, usize)> {
    let zero = factor.number(0.0);
    let part = |i, j| u.get(&i).zip(v.get(&j)).map_or(zero, |(&u, &v)| factor * u * v);
    let pairs = u.keys().flat_map(|&i| v.keys().map(move |&j| (i.min(j), i.max(j))));
    entries(pairs, |(i, j)| part(i, j) + part(j, i))
}

impl<'g> Jet<'g> {
    fn constant(value: Term<'g>, order: Order) -> Self {
        let (first, second, slope) = Default::default();
        Self { order, value, centre: value, first, second, slope }
    }

    /// Applies one linear rule to all derivatives of two arguments.
    fn linear(&mut self, a: &Self, b: &Self, rule: impl Fn(Term<'g>, Term<'g>) -> Term<'g>) {
        let zero = self.value.number(0.0);
        self.first = combine(zero, [&a.first, &b.first], &rule);
        self.second = combine(zero, [&a.second, &b.second], &rule);
        self.slope = combine(zero, [&a.slope, &b.slope], &rule);
    }

    fn add_second(&mut self, more: impl FnOnce(&Self) -> Sparse<'g, (usize, usize)>) {
        if self.order == Order::Hessian {
            let more = more(self);
            self.second = combine(self.value.number(0.0), [&self.second, &more], |a, b| a + b);
        }
    }

    /// Every value of the argument between its centre and a point of the box.
    fn reach(&self) -> Term<'g> {
        if self.centre.same(self.value) {
            self.value
        } else {
            self.value.with(Op::Hull, self.centre)
        }
    }

    fn apply(&mut self, op: Op, a: &Self, b: &Self) {
        let (z, zero) = (self.value, self.value.number(0.0));
        let slopes = [&a.slope, &b.slope];
        match op {
            Op::Neg => self.linear(a, a, |a, _| -a),
            Op::Add => self.linear(a, b, |a, b| a + b),
            Op::Sub => self.linear(a, b, |a, b| a - b),
            Op::Mul => {
                self.linear(a, b, |da, db| da * b.value + a.value * db);
                self.add_second(|_| cross(z.number(1.0), &a.first, &b.first));
                self.slope = combine(zero, slopes, |sa, sb| sa * b.value + a.centre * sb);
            }
            // From a = z·b, differentiated once and twice.
            Op::Div => {
                let inverse = b.value.recip();
                self.linear(a, b, |da, db| da - z * db);
                self.first.values_mut().for_each(|entry| *entry = *entry * inverse);
                self.add_second(|own| cross(z.number(-1.0), &own.first, &b.first));
                self.second.values_mut().for_each(|entry| *entry = *entry * inverse);
                let centre = self.centre;
                self.slope = combine(zero, slopes, |sa, sb| (sa - centre * sb) * inverse);
            }
            Op::Min | Op::Max => {
                let (high, low) = if op == Op::Max { (a, b) } else { (b, a) };
                let lead = high.value.with(Op::Sub, low.value);
                self.linear(a, b, |da, db| lead.apply(Op::Side).pick(da, db));
                if self.order != Order::Slope {
                    return;
                }
                let lead = lead.with(Op::Hull, high.centre.with(Op::Sub, low.centre));
                self.slope = combine(zero, slopes, |sa, sb| lead.apply(Op::Side).pick(sa, sb));
            }
            _ if self.order != Order::Slope => self.chain(op.partials(a.value, b.value, z), a, b),
            _ => {
                let [by_a, by_b] = self.own_slopes(op, a, b);
                self.slope = combine(zero, slopes, |sa, sb| by_a * sa + by_b * sb);
            }
        }
    }

    fn chain(&mut self, partials: Partials<'g>, a: &Self, b: &Self) {
        let Partials { first: [by_a, by_b], second: [aa, ab, bb] } = partials;
        let (zero, one) = (self.value.number(0.0), self.value.number(1.0));
        self.first = combine(zero, [&a.first, &b.first], |da, db| by_a * da + by_b * db);
        if self.order < Order::Hessian {
            return;
        }
        if by_b.is_zero() && by_a.same(aa) {
            let parts = [&a.second, &square(one, &a.first)];
            self.second = combine(zero, parts, |inner, outer| by_a * (inner + outer));
            return;
        }
        self.second = combine(zero, [&a.second, &b.second], |da, db| by_a * da + by_b * db);
        self.add_second(|_| square(aa, &a.first));
        if !by_b.is_zero() {
            self.add_second(|_| cross(ab, &a.first, &b.first));
            self.add_second(|_| square(bb, &b.first));
        }
    }

    /// The slopes of a function of the table by its own arguments.
    fn own_slopes(&self, op: Op, a: &Self, b: &Self) -> [Term<'g>; 2] {
        let zero = self.value.number(0.0);
        let by_a = match op {
            Op::Sqr => a.value + a.centre,
            Op::Recip => -self.value * self.centre,
            Op::Sqrt => (self.value + self.centre).recip(),
            _ => {
                let (u, v) = (a.reach(), b.reach());
                let binary = op.is_binary();
                let z = if binary { u.with(op, v) } else { u.apply(op) };
                let Partials { first, second } = op.partials(u, v, z);
                let both_move = binary && !v.same(b.value);
                if both_move || first[0].constant().is_some() || op == Op::Atan2 {
                    return first;
                }
                Term::secant(op, [a.value, b.value, a.centre, first[0], second[0]])
            }
        };
        [by_a, zero]
    }
}

/// The derivatives of `outputs`, or `None` if they need more than [`MAX_NODES`].
pub fn derive(graph: &RefCell<Graph>, outputs: &[Id], order: Order) -> Option<Vec<Derived>> {
    let count = graph.borrow().len();
    let mut last_use = vec![0; count];
    for id in 0..count {
        graph
            .borrow()
            .node(id)
            .arguments()
            .into_iter()
            .for_each(|argument| last_use[argument] = id);
    }
    outputs.iter().for_each(|&output| last_use[output] = count);

    let mut jets: Vec<Jet<'_>> = Vec::with_capacity(count);
    for id in 0..count {
        let (node, varies) = (graph.borrow().node(id).clone(), graph.borrow().varies(id));
        let mut jet = Jet::constant(Term::new(graph, id), order);
        let at_centre = |node: Node| {
            let id = graph.borrow_mut().insert(node);
            Term::new(graph, id)
        };
        match node {
            _ if order == Order::Value => {}
            Node::Input(input, true) if order == Order::Slope => {
                jet.centre = at_centre(Node::Centre(input));
                jet.slope.insert(input, jet.value.number(1.0));
            }
            Node::Input(input, true) => _ = jet.first.insert(input, jet.value.number(1.0)),
            Node::Apply(op, a, b) if varies => {
                let (a, b) = (&jets[a], &jets[b]);
                jet.centre = at_centre(Node::Apply(op, a.centre.id(), b.centre.id()));
                jet.apply(op, a, b);
            }
            Node::Branch(condition, yes, no) if varies => {
                let (condition, yes, no) = (&jets[condition], &jets[yes], &jets[no]);
                jet.centre = condition.centre.pick(yes.centre, no.centre);
                jet.linear(yes, no, |yes, no| condition.value.pick(yes, no));
            }
            _ => {}
        }
        for argument in node.arguments().into_iter().filter(|&argument| last_use[argument] == id) {
            jets[argument] = Jet::constant(jets[argument].value, order);
        }
        if graph.borrow().len() > MAX_NODES {
            return None;
        }
        jets.push(jet);
    }

    fn ids<K: Copy>(sparse: &Sparse<'_, K>) -> Vec<(K, Id)> {
        sparse.iter().map(|(&key, term)| (key, term.id())).collect()
    }
    let derived = |&value: &Id| {
        let Jet { centre, first, second, slope, .. } = &jets[value];
        let (first, second, slope) = (ids(first), ids(second), ids(slope));
        Derived { value, centre: centre.id(), first, second, slope }
    };
    Some(outputs.iter().map(derived).collect())
}

//! Reads a formula as polynomials in its nonlinear parts, which finds what its terms have in common.

use vopt_graph::{Formula, Id, Node as Step, Op, Role};

use super::build::{Builder, Side};
use super::lifted::{Index, Lifted, Node};
use super::polynomial::{MAX_EXPONENT, Polynomial};
use crate::Interval;
use crate::kernels::Table;
use crate::machine::{Machine, literal};

/// The most terms that are written, in all.
const MAX_TERMS: usize = 1 << 21;
const MINUS_ONE: Interval = Interval::raw(-1.0, -1.0);

/// What is asked of a formula.
pub(crate) struct Setting<'s> {
    pub start: &'s [Interval],
    pub integers: &'s [usize],
    /// What the objective is multiplied by: 1, −1, or 0 if its value does not matter.
    pub sense: f64,
    pub table: &'static Table,
}

/// The values of each node of a formula on a box. They are empty where it is defined nowhere.
pub(crate) fn enclosures(
    formula: &Formula,
    start: &[Interval],
    table: &'static Table,
) -> Vec<Interval> {
    let mut machine = Machine::new(table, None);
    let [result, first, second] = [(); 3].map(|()| machine.allocate());
    let mut values: Vec<Interval> = Vec::with_capacity(formula.graph.len());
    for id in 0..formula.graph.len() {
        values.push(match *formula.graph.node(id) {
            Step::Input(variable, _) => start[variable],
            Step::Literal(ref spelled) => literal::enclose(spelled),
            Step::Apply(op, a, b) => {
                machine.fill_for_now(first, values[a]);
                machine.fill_for_now(second, values[b]);
                machine.evaluate(op, result, first, second);
                machine.range(result, 0)
            }
            Step::Branch(_, yes, no) => values[yes].convex_hull(values[no]),
            _ => Interval::ENTIRE,
        });
    }
    values
}

/// For each node, whether every feasible point has it defined. One on a side of a branch need not be.
fn needed(formula: &Formula) -> Vec<bool> {
    let mut needed = vec![false; formula.graph.len()];
    formula.outputs.iter().for_each(|output| needed[output.1] = true);
    for id in (0..needed.len()).rev() {
        match *formula.graph.node(id) {
            _ if !needed[id] => {}
            Step::Branch(condition, ..) => needed[condition] = true,
            ref step => step.arguments().into_iter().for_each(|argument| needed[argument] = true),
        }
    }
    needed
}

struct Reader<'f> {
    formula: &'f Formula,
    builder: Builder,
    values: Vec<Interval>,
    needed: Vec<bool>,
    /// How often each polynomial is still to be taken.
    uses: Vec<u32>,
    polynomials: Vec<Polynomial>,
    /// The node that each step has become, if one was needed.
    nodes: Vec<Option<Index>>,
    terms: usize,
}

impl Reader<'_> {
    /// A step's polynomial, which its last reader gets without a copy.
    fn take(&mut self, id: Id) -> Polynomial {
        self.uses[id] = self.uses[id].saturating_sub(1);
        if self.uses[id] == 0 && self.polynomials[id].0.len() > 8 {
            return std::mem::take(&mut self.polynomials[id]);
        }
        self.terms += self.polynomials[id].0.len();
        self.polynomials[id].clone()
    }

    fn tidied(&mut self, id: Id) -> &Polynomial {
        self.polynomials[id] = std::mem::take(&mut self.polynomials[id]).tidy();
        &self.polynomials[id]
    }

    fn node(&mut self, id: Id) -> Index {
        let node =
            self.nodes[id].unwrap_or_else(|| self.builder.node(self.polynomials[id].clone()));
        self.builder.note_range(node, self.values[id], self.needed[id]);
        self.nodes[id] = Some(node);
        node
    }

    /// A step as one term: its own, or else its node.
    fn single(&mut self, id: Id) -> Polynomial {
        if self.tidied(id).0.len() <= 1 {
            self.polynomials[id].clone()
        } else {
            Polynomial::of(self.node(id))
        }
    }

    fn whole_product(&mut self, a: Id, b: Id) -> Polynomial {
        let (first, second) = (self.single(a), self.single(b));
        first.times(&second).unwrap_or_else(|| {
            let (a, b) = (self.node(a), self.node(b));
            Polynomial::of(self.builder.intern(Node::Product(a, b)))
        })
    }

    /// Whether the polynomial of `b` has the logarithm of `a`, or of a quotient of it, as a factor.
    fn has_logarithm_of(&self, a: Id, b: Id) -> bool {
        let mut factors = self.polynomials[b].0.iter().flat_map(|term| &term.0);
        self.nodes[a].is_some_and(|node| {
            factors.any(|factor| {
                self.builder.entropy_of(factor.0).is_some_and(|parts| parts.0 == node)
            })
        })
    }

    /// Whether some term of `b` is a square or a function of a ratio that has `a` as its divisor.
    fn has_ratio_over(&self, a: Id, b: Id) -> bool {
        let mut factors = self.polynomials[b].0.iter().flat_map(|term| &term.0);
        self.nodes[a].is_some_and(|divisor| {
            factors.any(|&factor| {
                factor.0 == divisor && factor.1 < 0
                    || self.builder.is_function_of_ratio(factor, divisor)
            })
        })
    }

    /// A step as `factor · base + offset`, with as many constants taken off as it has.
    fn peeled(&self, mut id: Id) -> (Id, Interval, Interval) {
        let (graph, mut factor, mut offset) = (&self.formula.graph, Interval::ONE, Interval::ZERO);
        while let Step::Apply(op, a, b) = *graph.node(id) {
            let (inner, other) = if graph.varies(a) { (a, b) } else { (b, a) };
            let constant = self.values[other];
            match op {
                Op::Neg => factor = -factor,
                _ if graph.varies(other) || constant.is_empty() => break,
                Op::Add => offset += factor * constant,
                Op::Sub if inner == a => offset -= factor * constant,
                Op::Sub => (offset, factor) = (offset + factor * constant, -factor),
                Op::Mul => factor *= constant,
                _ => break,
            }
            id = inner;
        }
        (id, factor, offset)
    }

    /// A product such as s(1 − s), for a sum s, is a parabola in that sum and not a saddle in two.
    fn parabola(&mut self, a: Id, b: Id) -> Option<Polynomial> {
        let [(base, first, one), (other, second, two)] = [a, b].map(|id| self.peeled(id));
        // A sum that its last reader has taken is empty by now.
        (base == other && self.tidied(base).varying() > 1).then_some(())?;
        let sum = Polynomial::of(self.node(base));
        let square = sum.times(&sum)?.scaled(first * second);
        Some(
            square
                .plus(sum.scaled(first * two + second * one))
                .plus(Polynomial::constant(one * two)),
        )
    }

    /// Small products are multiplied out, so that equal monomials are found and can cancel.
    fn product(&mut self, a: Id, b: Id) -> Polynomial {
        if let Some(parabola) = self.parabola(a, b) {
            return parabola;
        }
        let [(long_a, degree_a), (long_b, degree_b)] =
            [a, b].map(|id| (self.tidied(id).0.len(), self.polynomials[id].degree()));
        for (sum, other, long) in [(a, b, long_a), (b, a, long_b)] {
            if long > 1 && self.has_logarithm_of(sum, other) || self.has_ratio_over(sum, other) {
                let product = Polynomial::of(self.node(sum)).times(&self.polynomials[other]);
                return product.unwrap_or_else(|| self.whole_product(a, b));
            }
        }
        let limit = match (long_a.min(long_b), degree_a + degree_b) {
            (..=1, ..=2) => 400,
            (_, ..=2) => 16,
            _ => 8,
        };
        let expanded =
            (long_a * long_b <= limit).then(|| self.polynomials[a].times(&self.polynomials[b]));
        let Some(expanded) = expanded.flatten() else { return self.whole_product(a, b) };
        self.terms += expanded.0.len();
        // The constraints may bound a sum much better than its terms do.
        if [a, b].iter().any(|&id| self.polynomials[id].varying() > 1) && degree_a.min(degree_b) > 0
        {
            let whole = self.whole_product(a, b);
            self.builder.suggest_equal(whole, expanded.clone());
        }
        expanded
    }

    fn power(&mut self, id: Id, base: Id, exponent: f64) -> Polynomial {
        if exponent == 0.0 {
            return Polynomial::constant(Interval::ONE);
        }
        // Where the constraints hold the squares of the terms, a square is better known multiplied out.
        if exponent == 2.0
            && self.tidied(base).0.len() <= 3
            && self.polynomials[base].varying() == 2
            && self.polynomials[base].degree() == 1
        {
            let (whole, expanded) = (
                self.whole_product(base, base),
                self.polynomials[base].times(&self.polynomials[base]),
            );
            expanded
                .into_iter()
                .for_each(|expanded| self.builder.suggest_equal(whole.clone(), expanded));
        }
        let power = exponent as i32;
        if let [(factors, factor)] = &self.single(base).0[..]
            && (exponent > 0.0 || self.needed[id] && !factor.contains(0.0))
            && factors
                .iter()
                .all(|own| (f64::from(own.1) * exponent).abs() <= f64::from(MAX_EXPONENT))
        {
            return Polynomial(vec![(
                factors.iter().map(|&(node, own)| (node, own * power)).collect(),
                factor.powi(power),
            )]);
        }
        let base = self.node(base);
        Polynomial::of(self.builder.call(
            Op::Powi,
            base,
            Some(Interval::point(exponent)),
            !self.needed[id],
        ))
    }

    fn call(&mut self, id: Id, op: Op, a: Id, b: Id) -> Polynomial {
        let (guarded, fixed) = (!self.needed[id], !self.formula.graph.varies(b));
        if op == Op::Ln
            && !guarded
            && let [(factors, factor)] = &self.tidied(a).0.clone()[..]
            && factor.inf() > 0.0
            && *factor != Interval::ONE
        {
            let rest = self.builder.node(Polynomial(vec![(factors.clone(), Interval::ONE)]));
            return Polynomial::of(self.builder.call(op, rest, None, false))
                .plus(Polynomial::constant(factor.ln()));
        }
        let (base, first) = (self.values[a], self.node(a));
        Polynomial::of(match op {
            _ if !op.is_binary() => self.builder.call(op, first, None, guarded),
            Op::Powf | Op::Powi if fixed && !self.values[b].is_empty() => {
                self.builder.call(op, first, Some(self.values[b]), guarded)
            }
            Op::Powf if !guarded && (base.inf() > 0.0 || base.inf() == 0.0 && a == b) => {
                let logarithm = match self.formula.graph.varies(a) {
                    _ if a == b => None,
                    true => Some(Polynomial::of(self.builder.call(Op::Ln, first, None, false))),
                    false => Some(Polynomial::constant(base.ln())),
                };
                let exponent =
                    match logarithm.and_then(|logarithm| logarithm.times(&self.single(b))) {
                        Some(exponent) => self.builder.node(exponent),
                        None if a == b => self.builder.intern(Node::Entropy(first, None)),
                        None => return Polynomial::of(self.general(op, a, b, guarded)),
                    };
                self.builder.call(Op::Exp, exponent, None, false)
            }
            Op::Hypot => {
                let [a, b] = [first, self.node(b)]
                    .map(|leg| Polynomial::of(self.builder.intern(Node::Square(leg))));
                let square = self.builder.node(a.plus(b));
                self.builder.call(Op::Sqrt, square, None, false)
            }
            _ => self.general(op, a, b, guarded),
        })
    }

    fn general(&mut self, op: Op, a: Id, b: Id, guarded: bool) -> Index {
        let (first, second) = (self.node(a), self.node(b));
        self.builder.call_of_two(op, first, second, guarded)
    }

    fn polynomial(&mut self, id: Id) -> Polynomial {
        let graph = &self.formula.graph;
        let constant = |reader: &Self, id: Id| {
            (!graph.varies(id)).then(|| reader.values[id]).filter(|value| !value.is_empty())
        };
        match *graph.node(id) {
            // An undefined constant is on a side of a branch that is not taken, or nothing is feasible.
            _ if !graph.varies(id) => {
                Polynomial::constant(constant(self, id).unwrap_or(Interval::ZERO))
            }
            Step::Input(variable, _) => match self.values[id] {
                fixed if fixed.is_singleton() => Polynomial::constant(fixed),
                _ => Polynomial::of(variable as Index),
            },
            Step::Apply(Op::Neg, a, _) => self.take(a).scaled(MINUS_ONE),
            Step::Apply(Op::Add, a, b) => self.take(a).plus(self.take(b)),
            Step::Apply(Op::Sub, a, b) => self.take(a).minus(self.take(b)),
            Step::Apply(Op::Mul, a, b) => match (constant(self, a), constant(self, b)) {
                (Some(factor), _) => self.take(b).scaled(factor),
                (_, Some(factor)) => self.take(a).scaled(factor),
                _ => self.product(a, b),
            },
            Step::Apply(Op::Div, a, b) => {
                match constant(self, b).filter(|divisor| !divisor.contains(0.0)) {
                    Some(divisor) => self.take(a).scaled(divisor.recip()),
                    None => {
                        let inverse = self.power(id, b, -1.0);
                        self.single(a).times(&inverse).unwrap_or_else(|| {
                            Polynomial::of(self.general(Op::Div, a, b, !self.needed[id]))
                        })
                    }
                }
            }
            Step::Apply(Op::Sqr, a, _) => self.power(id, a, 2.0),
            Step::Apply(Op::Recip, a, _) => self.power(id, a, -1.0),
            Step::Apply(Op::Powi, a, b) if graph.constant(b).is_some() => {
                self.power(id, a, self.values[b].inf())
            }
            Step::Apply(op @ (Op::Min | Op::Max), a, b) => {
                let sign = if op == Op::Max { Interval::ONE } else { MINUS_ONE };
                let [a, b] = [a, b].map(|id| self.polynomials[id].clone().scaled(sign));
                let [a, b, difference] =
                    [a.clone(), b.clone(), a.minus(b)].map(|side| self.builder.node(side));
                Polynomial::of(self.builder.intern(Node::Max(a, b, difference))).scaled(sign)
            }
            Step::Apply(op, a, b) => self.call(id, op, a, b),
            Step::Branch(condition, yes, no) => {
                let (condition, otherwise) = (self.node(condition), self.polynomials[no].clone());
                let change = self.polynomials[yes].clone().minus(otherwise.clone()).tidy();
                self.terms += change.0.len() + otherwise.0.len();
                otherwise.plus(if change.varying() == 0 {
                    Polynomial::of(condition)
                        .scaled(change.0.first().map_or(Interval::ZERO, |term| term.1))
                } else {
                    let change = self.builder.node(change);
                    Polynomial::of(self.builder.intern(Node::Product(condition, change)))
                })
            }
            _ => unreachable!("a formula has no steps of slopes"),
        }
    }
}

impl Lifted {
    /// `None` if it would be too large.
    pub fn of(formula: &Formula, setting: &Setting<'_>) -> Option<Self> {
        let count = formula.graph.len();
        let mut reader = Reader {
            formula,
            builder: Builder::new(setting.start, setting.integers),
            values: enclosures(formula, setting.start, setting.table),
            needed: needed(formula),
            uses: formula.uses(),
            polynomials: vec![Polynomial::default(); count],
            nodes: vec![None; count],
            terms: 0,
        };
        for id in 0..count {
            if reader.uses[id] > 0 {
                reader.polynomials[id] = reader.polynomial(id);
                (reader.terms < MAX_TERMS && !reader.builder.is_full()).then_some(())?;
            }
        }
        let (mut objective, mut rows) = (None, Vec::new());
        for &(role, id) in &formula.outputs {
            let (polynomial, builder) = (reader.take(id), &mut reader.builder);
            match role {
                Role::Objective if setting.sense == 0.0 => {}
                Role::Objective => {
                    objective = Some(builder.require(
                        polynomial.scaled(Interval::point(setting.sense)),
                        Side::Low,
                        Interval::ENTIRE,
                    ));
                }
                Role::Equality => {
                    rows.push(builder.require(polynomial, Side::Both, Interval::ZERO))
                }
                Role::Inequality => rows.push(builder.require(
                    polynomial,
                    Side::Low,
                    Interval::raw(f64::NEG_INFINITY, 0.0),
                )),
            }
        }
        reader.builder.finish(objective, rows)
    }
}

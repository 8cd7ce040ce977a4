//! The algebra that derivatives are written in.

use std::cell::RefCell;
use std::ops::{Add, Mul, Neg, Sub};

use crate::functions::Op;
use crate::graph::{Graph, Id, Node, exact_product, exact_sum};
use crate::literal::Literal;

/// An exact factor times a node. Factors multiply at compile time, so signs and small constants
/// cost nothing, and a factor of zero is a structural zero. Unlike the graph's own rewrites, these
/// may widen the domain.
#[derive(Clone, Copy)]
pub struct Term<'g> {
    graph: &'g RefCell<Graph>,
    factor: f64,
    /// `None` is 1.
    node: Option<Id>,
}

impl<'g> Term<'g> {
    pub fn new(graph: &'g RefCell<Graph>, id: Id) -> Self {
        match graph.borrow().constant(id) {
            Some(factor) => Self { graph, factor, node: None },
            None => Self { graph, factor: 1.0, node: Some(id) },
        }
    }

    fn make(self, build: impl FnOnce(&mut Graph) -> Id) -> Self {
        let id = build(&mut self.graph.borrow_mut());
        Self::new(self.graph, id)
    }

    /// A number in the same graph.
    pub fn number(self, factor: f64) -> Self {
        Self { factor, node: None, ..self }
    }

    /// A constant of `std::f64::consts` in the same graph.
    pub fn named(self, name: &'static str) -> Self {
        self.make(|graph| graph.insert(Node::Literal(Literal::Named(name))))
    }

    pub fn is_zero(self) -> bool {
        self.factor == 0.0
    }

    pub fn constant(self) -> Option<f64> {
        self.node.is_none().then_some(self.factor)
    }

    pub fn same(self, other: Self) -> bool {
        self.factor == other.factor && self.node == other.node
    }

    /// The node with this value.
    pub fn id(self) -> Id {
        let mut graph = self.graph.borrow_mut();
        match (self.node, self.factor) {
            (None, factor) => graph.exact(factor),
            (Some(node), 2.0) => graph.binary(Op::Add, node, node),
            (Some(node), 1.0) => node,
            (Some(node), -1.0) => graph.unary(Op::Neg, node),
            (Some(node), factor) => {
                let factor = graph.exact(factor);
                graph.commutative(Op::Mul, factor, node)
            }
        }
    }

    pub fn apply(self, op: Op) -> Self {
        let a = self.id();
        self.make(|graph| graph.unary(op, a))
    }

    pub fn with(self, op: Op, other: Self) -> Self {
        let (a, b) = (self.id(), other.id());
        self.make(|graph| graph.binary(op, a, b))
    }

    pub fn recip(self) -> Self {
        self.number(1.0).with(Op::Div, self)
    }

    pub fn sqr(self) -> Self {
        self * self
    }

    /// Any power, with the domain of `powf`.
    pub fn pow(self, exponent: Self) -> Self {
        if exponent.is_zero() { self.number(1.0) } else { self.with(Op::Powf, exponent) }
    }

    pub fn powi(self, n: i32) -> Self {
        self.pow(self.number(n.into()))
    }

    /// `yes` where `self` is 1, `no` where it is 0, and their hull where it is both.
    pub fn pick(self, yes: Self, no: Self) -> Self {
        if yes.same(no) {
            return yes;
        }
        let node = Node::Branch(self.id(), yes.id(), no.id());
        self.make(|graph| graph.insert(node))
    }

    /// The slope of `op` in its first argument; see the core's `Frame::secant`.
    pub fn secant(op: Op, operands: [Self; 5]) -> Self {
        let node = Node::Secant(op, operands.map(Self::id).into());
        operands[0].make(|graph| graph.insert(node))
    }

    fn scaled(self, factor: f64) -> Self {
        Self { factor, ..self }
    }
}

impl Neg for Term<'_> {
    type Output = Self;
    fn neg(self) -> Self {
        self.scaled(-self.factor)
    }
}

impl Mul for Term<'_> {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return self.number(0.0);
        }
        let Some(factor) = exact_product(self.factor, other.factor) else {
            return self.with(Op::Mul, other);
        };
        let node = match (self.node, other.node) {
            (Some(a), Some(b)) if a == b => Some(self.graph.borrow_mut().unary(Op::Sqr, a)),
            (Some(a), Some(b)) => Some(self.graph.borrow_mut().commutative(Op::Mul, a, b)),
            (a, b) => a.or(b),
        };
        Self { factor, node, ..self }
    }
}

impl Add for Term<'_> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self };
        }
        if let (true, Some(factor)) =
            (self.node == other.node, exact_sum(self.factor, other.factor))
        {
            return if factor == 0.0 { self.number(0.0) } else { self.scaled(factor) };
        }
        let (a, b) = if self.factor < 0.0 { (other, self) } else { (self, other) };
        let op = if (a.factor < 0.0) == (b.factor < 0.0) { Op::Add } else { Op::Sub };
        if a.factor.abs() == b.factor.abs() && a.node != b.node {
            a.scaled(1.0).with(op, b.scaled(1.0)) * a.number(a.factor)
        } else {
            let size = a.scaled(a.factor.abs()).with(op, b.scaled(b.factor.abs()));
            if a.factor < 0.0 { -size } else { size }
        }
    }
}

impl Sub for Term<'_> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<'g> Mul<Term<'g>> for f64 {
    type Output = Term<'g>;
    fn mul(self, term: Term<'g>) -> Term<'g> {
        term.number(self) * term
    }
}

impl Add<f64> for Term<'_> {
    type Output = Self;
    fn add(self, number: f64) -> Self {
        self + self.number(number)
    }
}

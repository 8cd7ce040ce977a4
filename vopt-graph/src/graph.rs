//! The hash-consed DAG of real operations.
//!
//! A node's arguments have smaller numbers than the node, so every walk is a loop. The rewrites
//! here keep both the real function and its domain.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::functions::Op;
use crate::literal::Literal;

/// The number of a node.
pub type Id = usize;

/// One step of an expression.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// A constant.
    Literal(Literal),
    /// A value from the driver, by number, and whether it may depend on the variables.
    Input(usize, bool),
    /// An input's value at the centre of a slope.
    Centre(usize),
    /// An operation of one argument holds it twice.
    Apply(Op, Id, Id),
    /// A condition, which is 0 or 1, and the values for 1 and for 0.
    Branch(Id, Id, Id),
    /// The operands of the core's `Frame::secant`.
    Secant(Op, Arc<[Id; 5]>),
}

impl Node {
    /// The nodes that it reads.
    pub fn arguments(&self) -> SmallVec<[Id; 3]> {
        match *self {
            Self::Literal(_) | Self::Input(..) | Self::Centre(_) => SmallVec::new(),
            Self::Apply(_, a, b) if a == b => smallvec![a],
            Self::Apply(_, a, b) => smallvec![a, b],
            Self::Branch(condition, yes, no) => smallvec![condition, yes, no],
            Self::Secant(_, ref operands) => SmallVec::from_slice(&operands[..]),
        }
    }
}

/// What is known about the expression below a node.
#[derive(Clone, Copy, Default)]
pub struct Facts {
    /// Whether it may depend on the variables.
    pub varies: bool,
    /// Every input that it reads has a number below this.
    pub inputs_below: usize,
    /// A rough cost in multiplications, which counts a shared part each time.
    pub cost: u32,
}

/// Expressions that share their equal parts.
#[derive(Clone, Default)]
pub struct Graph {
    nodes: Vec<(Node, Facts)>,
    numbers: FxHashMap<Node, Id>,
}

/// `a + b`, if that is a double.
pub fn exact_sum(a: f64, b: f64) -> Option<f64> {
    let sum = a + b;
    (sum.is_finite() && sum - a == b && sum - b == a).then_some(sum)
}

/// `a * b`, if that is a double of ordinary size.
pub fn exact_product(a: f64, b: f64) -> Option<f64> {
    let product = a * b;
    let ordinary = (1e-200..1e200).contains(&product.abs());
    (ordinary && a.mul_add(b, -product) == 0.0).then_some(product)
}

impl Graph {
    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Whether it has no node.
    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    /// The node with this number.
    pub fn node(&self, id: Id) -> &Node {
        &self.nodes[id].0
    }

    /// What is known about a node.
    pub fn facts(&self, id: Id) -> Facts {
        self.nodes[id].1
    }

    /// Whether a node may depend on the variables.
    pub fn varies(&self, id: Id) -> bool {
        self.facts(id).varies
    }

    /// The number of a node, if the graph has it.
    pub fn find(&self, node: &Node) -> Option<Id> {
        self.numbers.get(node).copied()
    }

    /// The number of a node, which is added as it is if it is new.
    pub fn insert(&mut self, node: Node) -> Id {
        if let Some(id) = self.find(&node) {
            return id;
        }
        let mut facts = match node {
            Node::Input(number, varies) => Facts { varies, inputs_below: number + 1, cost: 0 },
            Node::Literal(_) | Node::Centre(_) => Facts::default(),
            Node::Apply(op, ..) => Facts { cost: op.cost(), ..Facts::default() },
            Node::Branch(..) | Node::Secant(..) => Facts { cost: 3, ..Facts::default() },
        };
        for below in node.arguments().into_iter().map(|argument| self.facts(argument)) {
            facts.varies |= below.varies;
            facts.inputs_below = facts.inputs_below.max(below.inputs_below);
            facts.cost = facts.cost.saturating_add(below.cost);
        }
        self.numbers.insert(node.clone(), self.len());
        self.nodes.push((node, facts));
        self.len() - 1
    }

    /// The node of a double.
    pub fn exact(&mut self, value: f64) -> Id {
        self.insert(Node::Literal(Literal::exact(value)))
    }

    /// The value of a node that is a finite double.
    pub fn constant(&self, id: Id) -> Option<f64> {
        match *self.node(id) {
            Node::Literal(Literal::Exact(bits)) => {
                Some(f64::from_bits(bits)).filter(|value| value.is_finite())
            }
            _ => None,
        }
    }

    /// `op(a)`, rewritten.
    pub fn unary(&mut self, op: Op, a: Id) -> Id {
        match (op, self.node(a)) {
            (Op::Neg, &Node::Literal(Literal::Exact(bits))) => self.exact(-f64::from_bits(bits)),
            (Op::Neg, &Node::Apply(Op::Neg, inner, _)) => inner,
            _ => self.insert(Node::Apply(op, a, a)),
        }
    }

    /// `op(a, b)`, rewritten.
    pub fn binary(&mut self, op: Op, a: Id, b: Id) -> Id {
        let (left, right) = (self.constant(a), self.constant(b));
        let folded = left.zip(right).and_then(|(a, b)| match op {
            Op::Add => exact_sum(a, b),
            Op::Sub => exact_sum(a, -b),
            Op::Mul => exact_product(a, b),
            Op::Div => (exact_product(a / b, b) == Some(a)).then_some(a / b),
            _ => None,
        });
        if let Some(value) = folded {
            return self.exact(value);
        }
        match (op, left, right) {
            (Op::Add | Op::Sub, _, Some(0.0)) => a,
            (Op::Mul | Op::Div | Op::Powi | Op::Powf, _, Some(1.0)) => a,
            (Op::Add, Some(0.0), _) | (Op::Mul, Some(1.0), _) => b,
            (Op::Sub, Some(0.0), _) | (Op::Mul, Some(-1.0), _) => self.unary(Op::Neg, b),
            (Op::Mul | Op::Div, _, Some(-1.0)) => self.unary(Op::Neg, a),
            (Op::Div, Some(1.0), _) => self.unary(Op::Recip, b),
            (Op::Div, _, Some(c)) if exact_product(1.0 / c, c) == Some(1.0) => {
                let inverse = self.exact(1.0 / c);
                self.binary(Op::Mul, a, inverse)
            }
            (Op::Powi | Op::Powf, _, Some(2.0)) => self.unary(Op::Sqr, a),
            (Op::Powi | Op::Powf, _, Some(-1.0)) => self.unary(Op::Recip, a),
            (Op::Powf, _, Some(0.5)) => self.unary(Op::Sqrt, a),
            (Op::Powf, _, Some(n)) if n.fract() == 0.0 && n.abs() < 1e9 => {
                self.insert(Node::Apply(Op::Powi, a, b))
            }
            (Op::Mul, ..) => self.product(a, b),
            (Op::Add, ..) => self.commutative(op, a, b),
            _ => self.insert(Node::Apply(op, a, b)),
        }
    }

    /// Finds the powers in `x * x`, `x * x * x` and `c * x * x`, which enclose more tightly.
    fn product(&mut self, a: Id, b: Id) -> Id {
        if a == b {
            return self.unary(Op::Sqr, a);
        }
        let ((base, m), (other, n)) = (self.as_power(a), self.as_power(b));
        if base == other && m + n < 1e9 {
            let exponent = self.exact(m + n);
            return self.binary(Op::Powi, base, exponent);
        }
        match *self.node(a) {
            Node::Apply(Op::Neg, inner, _) if inner == b => {
                let square = self.unary(Op::Sqr, b);
                self.unary(Op::Neg, square)
            }
            Node::Apply(Op::Mul, factor, last) if self.as_power(last).0 == b => {
                let power = self.product(last, b);
                self.commutative(Op::Mul, factor, power)
            }
            _ => self.commutative(Op::Mul, a, b),
        }
    }

    /// A base and a positive whole exponent.
    fn as_power(&self, id: Id) -> (Id, f64) {
        match *self.node(id) {
            Node::Apply(Op::Sqr, base, _) => (base, 2.0),
            Node::Apply(Op::Powi, base, n) => {
                self.constant(n).filter(|&n| n > 0.0).map_or((id, 1.0), |n| (base, n))
            }
            _ => (id, 1.0),
        }
    }

    /// Keeps the order that was seen first: the slope of a product depends on it.
    pub fn commutative(&mut self, op: Op, a: Id, b: Id) -> Id {
        self.find(&Node::Apply(op, b, a)).unwrap_or_else(|| self.insert(Node::Apply(op, a, b)))
    }

    fn negated(&self, condition: Id) -> Option<Id> {
        match *self.node(condition) {
            Node::Apply(Op::Sub, one, inner) if self.constant(one) == Some(1.0) => Some(inner),
            _ => None,
        }
    }

    /// The opposite of a condition.
    pub fn not(&mut self, condition: Id) -> Id {
        let one = self.exact(1.0);
        self.negated(condition).unwrap_or_else(|| self.binary(Op::Sub, one, condition))
    }

    /// The truth of `a > b`.
    pub fn above(&mut self, a: Id, b: Id) -> Id {
        let difference = self.binary(Op::Sub, a, b);
        self.unary(Op::Positive, difference)
    }

    /// `yes` where the condition is 1, and `no` where it is 0.
    pub fn branch(&mut self, condition: Id, yes: Id, no: Id) -> Id {
        if let Some(truth) = self.constant(condition) {
            return if truth > 0.0 { yes } else { no };
        }
        match (self.negated(condition), self.constant(yes), self.constant(no)) {
            (_, Some(1.0), Some(0.0)) => condition,
            (Some(inner), ..) => self.insert(Node::Branch(inner, no, yes)),
            _ => self.insert(Node::Branch(condition, yes, no)),
        }
    }

    /// How often each node is read by the nodes that `roots` need, or as a root.
    pub fn uses(&self, roots: impl IntoIterator<Item = Id>) -> Vec<u32> {
        let mut uses = vec![0u32; self.len()];
        roots.into_iter().for_each(|root| uses[root] += 1);
        for id in (0..self.len()).rev() {
            if uses[id] > 0 {
                self.node(id).arguments().into_iter().for_each(|argument| uses[argument] += 1);
                // A sum of a node with itself lists it once, and reads it twice.
                if let Node::Apply(op, a, b) = *self.node(id) {
                    uses[a] += u32::from(a == b && op.is_binary());
                }
            }
        }
        uses
    }

    /// The nodes that `roots` need, arguments first. It does not look below a node that is `given`.
    pub fn cone(&self, roots: &[Id], given: impl Fn(Id) -> bool) -> BTreeSet<Id> {
        let (mut cone, mut waiting) = (BTreeSet::new(), roots.to_vec());
        while let Some(id) = waiting.pop() {
            if cone.insert(id) && !given(id) {
                waiting.extend(self.node(id).arguments());
            }
        }
        cone
    }
}

//! The hash-consed DAG of real operations.
//!
//! A node's arguments have smaller numbers than the node, so every walk is a loop. The rewrites
//! here keep both the real function and its domain.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use crate::functions::Op;
use crate::literal::Literal;

/// The number of a node.
pub type Id = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Node {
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
    Secant(Op, Rc<[Id; 5]>),
}

impl Node {
    pub fn arguments(&self) -> Vec<Id> {
        match *self {
            Self::Literal(_) | Self::Input(..) | Self::Centre(_) => Vec::new(),
            Self::Apply(_, a, b) if a == b => vec![a],
            Self::Apply(_, a, b) => vec![a, b],
            Self::Branch(condition, yes, no) => vec![condition, yes, no],
            Self::Secant(_, ref operands) => operands.to_vec(),
        }
    }
}

/// What is known about the expression below a node.
#[derive(Clone, Copy, Default)]
pub struct Facts {
    pub varies: bool,
    /// Every input that it reads has a number below this.
    pub inputs_below: usize,
    /// A rough cost in multiplications, which counts a shared part each time.
    pub cost: u32,
}

#[derive(Default)]
pub struct Graph {
    nodes: Vec<(Node, Facts)>,
    numbers: HashMap<Node, Id>,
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
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn node(&self, id: Id) -> &Node {
        &self.nodes[id].0
    }

    pub fn facts(&self, id: Id) -> Facts {
        self.nodes[id].1
    }

    pub fn varies(&self, id: Id) -> bool {
        self.facts(id).varies
    }

    pub fn find(&self, node: &Node) -> Option<Id> {
        self.numbers.get(node).copied()
    }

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

    pub fn unary(&mut self, op: Op, a: Id) -> Id {
        match (op, self.node(a)) {
            (Op::Neg, &Node::Literal(Literal::Exact(bits))) => self.exact(-f64::from_bits(bits)),
            (Op::Neg, &Node::Apply(Op::Neg, inner, _)) => inner,
            _ => self.insert(Node::Apply(op, a, a)),
        }
    }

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

    pub fn not(&mut self, condition: Id) -> Id {
        let one = self.exact(1.0);
        self.negated(condition).unwrap_or_else(|| self.binary(Op::Sub, one, condition))
    }

    /// The truth of `a > b`.
    pub fn above(&mut self, a: Id, b: Id) -> Id {
        let difference = self.binary(Op::Sub, a, b);
        self.unary(Op::Positive, difference)
    }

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

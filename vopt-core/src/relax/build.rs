//! Makes the nodes of a lifted problem, each one once.

use rustc_hash::FxHashMap;
use vopt_graph::{Block, Graph, Literal, Node as Step, Op};

use super::lifted::{Call, Index, Lifted, Node, Sum};
use super::polynomial::{Monomial, Polynomial};
use crate::Interval;
use crate::program::Library;

/// The most columns of a lifted problem.
const MAX_COLUMNS: usize = 30_000;

/// Which bounds on a sum will matter.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Low,
    Both,
}

pub(super) struct Builder {
    variables: usize,
    pub nodes: Vec<Node>,
    ranges: Vec<Interval>,
    /// What is known of each node on the start box.
    known: Vec<Interval>,
    whole: Vec<bool>,
    numbers: FxHashMap<Vec<u64>, Index>,
    monomials: FxHashMap<Monomial, Index>,
    /// Each block's operation and its constant second argument, and the number of each such pair.
    calls: Vec<(Op, Option<Interval>, usize)>,
    blocks: FxHashMap<(Op, Option<[u64; 2]>, usize), u32>,
    /// The nodes that have a constraint.
    roots: Vec<Index>,
    suggestions: Vec<(Polynomial, Polynomial)>,
}

fn block(op: Op, constant: Option<Interval>, inputs: usize) -> Block {
    let mut graph = Graph::default();
    let first = graph.insert(Step::Input(0, true));
    let second = graph.insert(match constant {
        Some(value) if value.is_singleton() => Step::Literal(Literal::exact(value.inf())),
        Some(value) => {
            Step::Literal(Literal::Between(value.inf().to_bits(), value.sup().to_bits(), 0))
        }
        None => Step::Input(inputs - 1, true),
    });
    let outputs = vec![graph.insert(Step::Apply(op, first, second))];
    Block { graph, inputs, outputs, scales: false }
}

impl Builder {
    pub fn new(start: &[Interval], integers: &[usize]) -> Self {
        Self {
            variables: start.len(),
            nodes: vec![Node::Variable; start.len()],
            ranges: start.to_vec(),
            known: start.to_vec(),
            whole: (0..start.len()).map(|i| integers.binary_search(&i).is_ok()).collect(),
            numbers: FxHashMap::default(),
            monomials: FxHashMap::default(),
            calls: Vec::new(),
            blocks: FxHashMap::default(),
            roots: Vec::new(),
            suggestions: Vec::new(),
        }
    }

    pub fn is_full(&self) -> bool {
        self.nodes.len() > 4 * MAX_COLUMNS
    }

    /// The constant second argument of a call.
    pub fn constant_of(&self, call: &Call) -> Option<Interval> {
        self.calls[call.block as usize].1
    }

    pub fn is_positive(&self, node: Index) -> bool {
        self.known[node as usize].inf() > 0.0
    }

    pub fn is_variable(&self, node: Index) -> bool {
        (node as usize) < self.variables
    }

    pub fn is_real_variable(&self, node: Index) -> bool {
        self.is_variable(node) && !self.whole[node as usize]
    }

    /// What the bounds or a constraint allow for a node.
    pub fn range(&self, node: Index) -> Interval {
        self.ranges[node as usize]
    }

    /// Whether a node is a square or a call of a ratio in which `divisor` divides every term.
    pub fn is_function_of_ratio(&self, (node, exponent): (Index, i32), divisor: Index) -> bool {
        let ratio = match self.nodes[node as usize] {
            Node::Call(call) if exponent == 1 => call.argument,
            Node::Sum(_) if exponent == 2 => node,
            _ => return false,
        };
        super::perspective::numerator(&self.nodes, ratio, divisor).is_some()
    }

    /// Takes note of a node's values where it is defined, which counts if it is `needed`.
    pub fn note_range(&mut self, node: Index, range: Interval, needed: bool) {
        if needed && !range.disjoint(self.known[node as usize]) {
            self.known[node as usize] = self.known[node as usize].intersection(range);
        }
    }

    /// What two nodes share only if they are one real function. Two intervals that are alike may
    /// stand for different numbers, so a node that has one has no key.
    fn key(&self, node: &Node) -> Option<Vec<u64>> {
        let exact = |value: Interval| value.is_singleton().then(|| (value.inf() + 0.0).to_bits());
        let mut key = match node {
            Node::Variable => return None,
            Node::Sum(sum) => {
                let numbers = sum.terms.iter().map(|term| term.1).chain([sum.constant]).map(exact);
                [Some(0)].into_iter().chain(numbers).collect::<Option<_>>()?
            }
            Node::Square(_) => vec![1],
            Node::Product(..) => vec![2],
            Node::Quotient(..) => vec![3],
            Node::Max(..) => vec![4],
            Node::Entropy(..) => vec![5],
            Node::Call(call) => vec![
                6,
                call.block.into(),
                call.guarded.into(),
                self.constant_of(call).map_or(Some(0), exact)?,
            ],
        };
        node.for_each_argument(|argument| key.push(argument.into()));
        Some(key)
    }

    fn is_whole(&self, node: &Node) -> bool {
        let is_whole = |value: Interval| value.is_singleton() && value.inf().fract() == 0.0;
        let mut arguments = true;
        node.for_each_argument(|argument| arguments &= self.whole[argument as usize]);
        match node {
            Node::Sum(sum) => {
                arguments && is_whole(sum.constant) && sum.terms.iter().all(|term| is_whole(term.1))
            }
            Node::Square(_) | Node::Product(..) | Node::Max(..) => arguments,
            Node::Call(call) => {
                matches!(call.op, Op::Floor | Op::Ceil | Op::Round | Op::Signum | Op::Positive)
            }
            _ => false,
        }
    }

    fn push(&mut self, node: Node) -> Index {
        self.whole.push(self.is_whole(&node));
        self.nodes.push(node);
        self.ranges.push(Interval::ENTIRE);
        self.known.push(Interval::ENTIRE);
        self.nodes.len() as Index - 1
    }

    pub fn intern(&mut self, node: Node) -> Index {
        let Some(key) = self.key(&node) else { return self.push(node) };
        self.numbers.get(&key).copied().unwrap_or_else(|| {
            let index = self.push(node);
            self.numbers.insert(key, index);
            index
        })
    }

    fn block(&mut self, op: Op, constant: Option<Interval>, inputs: usize) -> u32 {
        let bits = constant.map(|value| [value.inf().to_bits(), value.sup().to_bits()]);
        *self.blocks.entry((op, bits, inputs)).or_insert_with(|| {
            self.calls.push((op, constant, inputs));
            self.calls.len() as u32 - 1
        })
    }

    pub fn call(
        &mut self,
        op: Op,
        argument: Index,
        constant: Option<Interval>,
        guarded: bool,
    ) -> Index {
        let (block, guarded) =
            (self.block(op, constant, 1), guarded && op.domain() != vopt_graph::Domain::All);
        self.intern(Node::Call(Call { op, block, argument, second: None, guarded }))
    }

    pub fn call_of_two(&mut self, op: Op, argument: Index, second: Index, guarded: bool) -> Index {
        let block = self.block(op, None, 2);
        self.intern(Node::Call(Call { op, block, argument, second: Some(second), guarded }))
    }

    /// If a node is ln p or ln(p/q) with p and q positive at each feasible point, those.
    pub fn entropy_of(&self, node: Index) -> Option<(Index, Option<Index>)> {
        let Node::Call(Call { op: Op::Ln, argument, guarded: false, .. }) =
            self.nodes[node as usize]
        else {
            return None;
        };
        match self.nodes[argument as usize] {
            Node::Quotient(p, q)
                if [p, q].iter().any(|&part| self.known[part as usize].inf() >= 0.0) =>
            {
                Some((p, Some(q)))
            }
            _ => Some((argument, None)),
        }
    }

    fn power(&mut self, node: Index, exponent: i32) -> Index {
        match exponent {
            1 => node,
            2 => self.intern(Node::Square(node)),
            -1 => self.call(Op::Recip, node, None, false),
            _ => self.call(Op::Powi, node, Some(Interval::point(exponent.into())), false),
        }
    }

    fn product(&mut self, factors: impl Iterator<Item = (Index, i32)>) -> Option<Index> {
        factors.fold(None, |product, (node, exponent)| {
            let power = self.power(node, exponent);
            Some(product.map_or(power, |product| self.intern(Node::Product(product, power))))
        })
    }

    /// The node of a monomial that has some factor.
    fn monomial(&mut self, monomial: &Monomial) -> Index {
        if let [(node, 1)] = monomial[..] {
            return node;
        } else if let Some(&node) = self.monomials.get(monomial) {
            return node;
        }
        let mut factors = monomial.clone();
        for place in 0..factors.len() {
            if let Some((p, q)) =
                self.entropy_of(factors[place].0).filter(|_| factors[place].1 == 1)
                && let Some(own) = factors.iter().position(|&factor| factor.0 == p && factor.1 > 0)
            {
                (factors[place].0, factors[own].1) =
                    (self.intern(Node::Entropy(p, q)), factors[own].1 - 1);
            }
        }
        let below = || factors.iter().copied().filter(|factor| factor.1 < 0);
        let node = match self.product(factors.iter().copied().filter(|factor| factor.1 > 0)) {
            Some(top) => match self.product(below().map(|(node, exponent)| (node, -exponent))) {
                Some(bottom) => self.intern(Node::Quotient(top, bottom)),
                None => top,
            },
            None => self.product(below()).expect("the monomial has a factor"),
        };
        self.monomials.insert(monomial.clone(), node);
        self.link_logarithm(node);
        self.link_remainder(node);
        node
    }

    /// A polynomial as a sum, in which each monomial is a node.
    pub fn sum(&mut self, polynomial: Polynomial) -> Sum {
        let mut linear = Polynomial::default();
        for (monomial, factor) in polynomial.0 {
            let node = (!monomial.is_empty()).then(|| self.monomial(&monomial));
            match node.map(|node| &self.nodes[node as usize]) {
                Some(Node::Sum(inner)) => {
                    let terms = inner
                        .terms
                        .iter()
                        .map(|&(node, own)| ([(node, 1)].into_iter().collect(), own * factor));
                    linear.0.extend(terms.chain([(Monomial::new(), inner.constant * factor)]));
                }
                _ => linear.0.push((node.map(|node| (node, 1)).into_iter().collect(), factor)),
            }
        }
        let linear = linear.tidy().0;
        Sum {
            constant: linear
                .first()
                .filter(|term| term.0.is_empty())
                .map_or(Interval::ZERO, |term| term.1),
            terms: linear
                .iter()
                .filter_map(|(monomial, factor)| Some((monomial.first()?.0, *factor)))
                .collect(),
        }
    }

    pub fn node(&mut self, polynomial: Polynomial) -> Index {
        let polynomial = polynomial.tidy();
        if let [(monomial, factor)] = &polynomial.0[..]
            && *factor == Interval::ONE
            && !monomial.is_empty()
        {
            return self.monomial(monomial);
        }
        let polynomial = self.with_squares_completed(polynomial, Side::Both);
        let sum = self.sum(polynomial);
        self.intern(Node::Sum(sum))
    }

    /// A sum of its own for a polynomial, which must lie in `range`.
    pub fn require(&mut self, polynomial: Polynomial, side: Side, range: Interval) -> Index {
        let polynomial = self.with_squares_completed(polynomial.tidy(), side);
        self.constrain(polynomial, range)
    }

    pub fn constrain(&mut self, polynomial: Polynomial, range: Interval) -> Index {
        let sum = self.sum(polynomial);
        let node = self.push(Node::Sum(sum));
        self.ranges[node as usize] = range;
        self.roots.push(node);
        node
    }

    /// Two spellings of one function. They are tied together if the second's terms come to be used.
    pub fn suggest_equal(&mut self, whole: Polynomial, expanded: Polynomial) {
        self.suggestions.push((whole, expanded));
    }

    /// For each node, whether some constraint or the objective reads it, and whether a nonlinear
    /// operation does on the way.
    pub fn live(&self) -> (Vec<bool>, Vec<bool>) {
        let count = self.nodes.len();
        let (mut live, mut curved) = (vec![false; count], vec![false; count]);
        self.roots.iter().for_each(|&root| live[root as usize] = true);
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if live[index] {
                let bends = curved[index] || !matches!(node, Node::Sum(_));
                node.for_each_argument(|argument| {
                    live[argument as usize] = true;
                    curved[argument as usize] |= bends;
                });
            }
        }
        (live, curved)
    }

    pub fn finish(mut self, objective: Option<Index>, rows: Vec<Index>) -> Option<Lifted> {
        for (whole, expanded) in std::mem::take(&mut self.suggestions) {
            let is_used = |monomial: &Monomial| {
                matches!(monomial[..], [] | [(_, 1)]) || self.monomials.contains_key(monomial)
            };
            let is_square =
                matches!(whole.0[..], [(ref factors, _)] if matches!(factors[..], [(_, 2)]));
            if expanded.0.iter().all(|term| {
                is_used(&term.0) || is_square && term.0.len() == 2 && self.roots.len() > 1
            }) {
                self.constrain(whole.minus(expanded), Interval::ZERO);
            }
        }
        self.multiply_rows(&rows);
        let (count, (live, curved)) = (self.nodes.len(), self.live());
        let order: Vec<_> =
            (self.variables as Index..count as Index).filter(|&node| live[node as usize]).collect();
        let atoms = order
            .iter()
            .copied()
            .filter(|&node| !matches!(self.nodes[node as usize], Node::Sum(_)));
        let columns: Vec<_> = (0..self.variables as Index).chain(atoms).collect();
        let mut column_of = vec![u32::MAX; count];
        (0..).zip(&columns).for_each(|(column, &node)| column_of[node as usize] = column);
        let blocks = self.calls.iter().map(|&(op, constant, inputs)| block(op, constant, inputs));
        let library = Library::new(blocks.collect(), Vec::new());
        let Self { variables, nodes, ranges, whole, .. } = self;
        (columns.len() <= MAX_COLUMNS).then_some(Lifted {
            variables,
            nodes,
            order,
            ranges,
            whole,
            curved,
            objective,
            rows,
            columns,
            column_of,
            library,
        })
    }
}

//! Sorts residuals into families that differ only in their data, and runs a family across the lanes.

use rustc_hash::FxHashMap;
use vopt_graph::{Block, Graph, Id, Node, Op, Order};

use crate::Interval;
use crate::kernels::{LANES, Table};
use crate::machine::{Machine, Reg, lanes_of};
use crate::program::{Callee, Code, Library};

/// The most products of two variables that become symbols of their own.
const MAX_PAIRS: usize = 48;
/// The most steps of one family's code, with its derivatives.
const MAX_STEPS: usize = 50_000;

/// It adds the square of `scale · node` to the sum.
pub(super) struct Residual {
    pub node: Id,
    pub scale: Interval,
}

/// One step of a residual, whose arguments are earlier steps.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Step {
    Variable(usize),
    Datum,
    /// A whole exponent, which all members must share.
    Exponent(u64),
    Apply(Op, u32, u32),
    Branch(u32, u32, u32),
}

pub(super) struct Family {
    /// Its inputs are the variables and then the data. Its outputs are the residual, or its
    /// numerator and its denominator.
    pub block: u32,
    pub variables: Vec<usize>,
    /// For each input of data, its value in each member.
    data: Vec<Vec<Interval>>,
    members: usize,
    pub has_denominator: bool,
    /// Whether it may have a kink or a jump.
    pub is_rough: bool,
}

impl Family {
    pub fn len(&self) -> usize {
        self.members
    }
}

/// All residuals, in one form.
pub(super) struct View {
    pub families: Vec<Family>,
    pub count: usize,
    /// The products of two variables that are symbols, in order.
    pub symbols: Vec<(usize, usize)>,
}

impl View {
    /// The pairs of variables by which some residual has a second derivative, in order.
    pub fn pairs(&self, library: &Library) -> Vec<(usize, usize)> {
        let of_family = |family: &Family| {
            let second =
                library.code(Callee::Listed(family.block), Order::Hessian).output(0).second;
            second
                .iter()
                .map(|&(i, j, _)| (family.variables[i as usize], family.variables[j as usize]))
                .collect::<Vec<_>>()
        };
        let mut pairs: Vec<_> = self.families.iter().flat_map(of_family).collect();
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }

    pub fn set_pairs(&mut self, pairs: Vec<(usize, usize)>) {
        self.symbols = if pairs.len() <= MAX_PAIRS { pairs } else { Vec::new() };
    }
}

/// A residual's steps, and the data that they read.
#[derive(Default)]
struct Spelling {
    steps: Vec<Step>,
    data: Vec<Interval>,
    places: FxHashMap<Id, u32>,
}

impl Spelling {
    fn push(&mut self, step: Step) -> u32 {
        self.steps.push(step);
        self.steps.len() as u32 - 1
    }

    fn datum(&mut self, value: Interval) -> u32 {
        self.data.push(value);
        self.push(Step::Datum)
    }

    /// A constant gets a step each time, since two that happen to be equal are still two data.
    fn place(&mut self, id: Id, values: &[Interval]) -> u32 {
        self.places.get(&id).copied().unwrap_or_else(|| self.datum(values[id]))
    }

    fn add(&mut self, graph: &Graph, values: &[Interval], root: Id) -> u32 {
        let mut waiting = vec![(root, false)];
        while let Some((id, ready)) = waiting.pop() {
            if !graph.varies(id) || self.places.contains_key(&id) {
                continue;
            }
            let step = match *graph.node(id) {
                Node::Input(variable, _) => Step::Variable(variable),
                ref node if !ready => {
                    waiting.push((id, true));
                    waiting.extend(
                        node.arguments().into_iter().rev().map(|argument| (argument, false)),
                    );
                    continue;
                }
                Node::Apply(Op::Powi, a, b) => Step::Apply(
                    Op::Powi,
                    self.place(a, values),
                    self.push(Step::Exponent(values[b].inf().to_bits())),
                ),
                Node::Apply(op, a, b) => {
                    Step::Apply(op, self.place(a, values), self.place(b, values))
                }
                Node::Branch(test, yes, no) => Step::Branch(
                    self.place(test, values),
                    self.place(yes, values),
                    self.place(no, values),
                ),
                _ => unreachable!("a formula has no other step that varies"),
            };
            let place = self.push(step);
            self.places.insert(id, place);
        }
        self.place(root, values)
    }

    /// Adds the steps of a numerator and a denominator for a node, if it has a denominator that varies.
    fn fraction(
        &mut self,
        graph: &Graph,
        values: &[Interval],
        id: Id,
        depth: u32,
    ) -> (u32, Option<u32>) {
        let Node::Apply(op @ (Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Neg | Op::Recip), a, b) =
            *graph.node(id)
        else {
            return (self.add(graph, values, id), None);
        };
        if depth == 0 || !graph.varies(id) {
            return (self.add(graph, values, id), None);
        } else if op == Op::Recip {
            return (self.datum(Interval::ONE), Some(self.add(graph, values, a)));
        }
        let (top, bottom) = self.fraction(graph, values, a, depth - 1);
        let (other_top, other_bottom) = match op {
            Op::Neg => return (self.push(Step::Apply(op, top, top)), bottom),
            Op::Div if !graph.varies(b) => (self.datum(values[b].recip()), None),
            Op::Div => {
                let divisor = self.add(graph, values, b);
                return (top, Some(self.times(divisor, bottom)));
            }
            _ => self.fraction(graph, values, b, depth - 1),
        };
        let top = match op {
            Op::Mul | Op::Div => self.times(top, Some(other_top)),
            _ => {
                let (left, right) = (self.times(top, other_bottom), self.times(other_top, bottom));
                self.push(Step::Apply(op, left, right))
            }
        };
        (top, bottom.map(|bottom| self.times(bottom, other_bottom)).or(other_bottom))
    }

    fn times(&mut self, a: u32, b: Option<u32>) -> u32 {
        b.map_or(a, |b| self.push(Step::Apply(Op::Mul, a, b)))
    }
}

pub(super) struct Sorter<'f> {
    graph: &'f Graph,
    values: &'f [Interval],
    blocks: Vec<Block>,
}

impl<'f> Sorter<'f> {
    pub fn new(graph: &'f Graph, values: &'f [Interval]) -> Self {
        Self { graph, values, blocks: Vec::new() }
    }

    /// `None` if some family's derivatives are too long.
    pub fn into_library(self) -> Option<Library> {
        let fits = self.blocks.iter().all(|block| {
            block.graph.len() < 64 || block.schedule(Order::Hessian, MAX_STEPS).is_some()
        });
        fits.then(|| Library::new(self.blocks, Vec::new()))
    }

    fn family(&mut self, steps: &[Step], outputs: &[u32]) -> Family {
        let mut variables: Vec<_> = steps
            .iter()
            .filter_map(|step| if let Step::Variable(i) = step { Some(*i) } else { None })
            .collect();
        variables.sort_unstable();
        let (mut graph, mut nodes, mut inputs) =
            (Graph::default(), Vec::<Id>::new(), variables.len());
        for &step in steps {
            let at = |place: u32| nodes[place as usize];
            let node = match step {
                Step::Variable(i) => {
                    Node::Input(variables.partition_point(|&other| other < i), true)
                }
                Step::Datum => {
                    inputs += 1;
                    Node::Input(inputs - 1, false)
                }
                Step::Exponent(bits) => Node::Literal(vopt_graph::Literal::Exact(bits)),
                Step::Apply(op, a, b) => Node::Apply(op, at(a), at(b)),
                Step::Branch(test, yes, no) => Node::Branch(at(test), at(yes), at(no)),
            };
            nodes.push(graph.insert(node));
        }
        let is_rough = |step: &Step| {
            use Op::{Abs, Ceil, Floor, Max, Min, Positive, Round, Signum};
            matches!(
                step,
                Step::Apply(Abs | Ceil | Floor | Max | Min | Positive | Round | Signum, ..)
            )
        };
        self.blocks.push(Block {
            graph,
            inputs,
            outputs: outputs.iter().map(|&place| nodes[place as usize]).collect(),
            scales: false,
        });
        Family {
            block: self.blocks.len() as u32 - 1,
            data: vec![Vec::new(); inputs - variables.len()],
            variables,
            members: 0,
            has_denominator: outputs.len() > 1,
            is_rough: steps.iter().any(is_rough),
        }
    }

    /// `None` if the residuals share so much that computing each by itself would take too long.
    pub fn view(&mut self, residuals: &[Residual], cleared: bool) -> Option<View> {
        let (mut families, mut numbers) = (Vec::new(), FxHashMap::<Vec<Step>, usize>::default());
        let (mut spelling, mut room) = (Spelling::default(), 30 * self.graph.len() + 10_000);
        for residual in residuals {
            spelling.steps.clear();
            spelling.data.clear();
            spelling.places.clear();
            let (mut top, bottom) = spelling.fraction(
                self.graph,
                self.values,
                residual.node,
                if cleared { 3 } else { 0 },
            );
            if residual.scale != Interval::ONE {
                let scale = spelling.datum(residual.scale);
                top = spelling.times(top, Some(scale));
            }
            // The last steps name the outputs, so that they are part of the form.
            let outputs: Vec<_> = [top].into_iter().chain(bottom).collect();
            let length = spelling.steps.len();
            spelling
                .steps
                .extend(outputs.iter().map(|&place| Step::Apply(Op::Identity, place, place)));
            room = room
                .checked_sub(length)
                .filter(|_| spelling.data.iter().all(|datum| datum.is_common_interval()))?;
            let number = numbers.get(&spelling.steps).copied().unwrap_or_else(|| {
                families.push(self.family(&spelling.steps[..length], &outputs));
                numbers.insert(spelling.steps.clone(), families.len() - 1);
                families.len() - 1
            });
            families[number].members += 1;
            families[number]
                .data
                .iter_mut()
                .zip(&spelling.data)
                .for_each(|(list, &datum)| list.push(datum));
        }
        Some(View { families, count: residuals.len(), symbols: Vec::new() })
    }
}

/// Has the registers of each family's code, at each order.
pub(super) struct Runner<'l> {
    library: &'l Library,
    pub machine: Machine,
    bases: Vec<Option<Reg>>,
}

impl<'l> Runner<'l> {
    pub fn new(library: &'l Library, table: &'static Table) -> Self {
        Self { library, machine: Machine::new(table, None), bases: Vec::new() }
    }

    pub fn work(&self) -> u64 {
        self.machine.steps * 25
    }

    fn load(
        &mut self,
        family: &Family,
        first: usize,
        ranges: &[Interval],
        order: Order,
    ) -> (Code<'l>, Reg) {
        let (code, machine) =
            (self.library.code(Callee::Listed(family.block), order), &mut self.machine);
        let base = code.place(machine, &mut self.bases);
        let last = family.members.min(first + LANES);
        machine.set_lanes(last - first);
        for (register, &i) in (base..).zip(&family.variables) {
            machine.fill_for_now(register, ranges[i]);
            machine.mark_shared_variable(register);
        }
        for (register, data) in (base + family.variables.len() as Reg..).zip(&family.data) {
            machine.load(register, data[first..last].iter().copied());
        }
        (code, base)
    }

    /// Computes up to 32 members of a family from `first` on, on a box. Returns the code and the
    /// first of its registers, which stay valid until that family runs to that order again.
    pub fn run(
        &mut self,
        family: &Family,
        first: usize,
        ranges: &[Interval],
        order: Order,
    ) -> (Code<'l>, Reg) {
        let (code, base) = self.load(family, first, ranges, order);
        let machine = &mut self.machine;
        code.value(machine, base);
        code.first(machine, base);
        code.second(machine, base);
        (code, base)
    }

    /// Narrows a box by propagating |r| ≤ `reach` back through each residual by itself.
    pub fn propagate(&mut self, view: &View, reach: f64, ranges: &mut [Interval]) -> Option<()> {
        let position = self.machine.position();
        let allowed = self.machine.constant(Interval::raw(-reach, reach));
        let mut chunks = view
            .families
            .iter()
            .flat_map(|family| (0..family.len()).step_by(LANES).map(move |first| (family, first)));
        let outcome = chunks.try_for_each(|(family, first)| {
            let (code, base) = self.load(family, first, ranges, Order::Value);
            let machine = &mut self.machine;
            (base..)
                .take(family.variables.len())
                .for_each(|register| machine.mark_variable(register, !0));
            code.value(machine, base);
            machine.refuted = 0;
            machine.narrow(base + code.output(0).value, allowed, machine.all());
            code.reverse(machine, base);
            let is_refuted = machine.refuted & machine.all() != 0;
            for (register, &i) in (base..).zip(&family.variables) {
                let lanes = lanes_of(machine.take_narrowed(register));
                ranges[i] = lanes
                    .fold(ranges[i], |range, lane| range.intersection(machine.get(register, lane)));
            }
            (!is_refuted && ranges.iter().all(|range| !range.is_empty())).then_some(())
        });
        self.machine.release(position);
        outcome
    }
}

//! Records one run of the driver, and takes its result apart into the terms of a sum.
//!
//! A term can be replayed by itself, as a program of its own variables.

use std::collections::HashMap;

use smallvec::SmallVec;
use vopt_graph::Order;

use crate::program::{
    Array, Callee, Constant, Context, Driver, Handle, IDENTITY, Library, Literal, Real, Role, Sink,
};
use crate::search::problem::Problem;

#[derive(Clone, Copy)]
enum Operand {
    Double(f64),
    Literal(&'static Literal),
    Maybe(Constant),
    Given(u32),
    Variable(usize),
    /// A step, and which of its outputs.
    Result(usize, usize),
}

/// A block on its inputs, or without a block their sum.
#[derive(Clone)]
struct Step {
    block: Option<Callee>,
    inputs: SmallVec<[Operand; 4]>,
}

pub(super) struct Term {
    /// In the order in which they run.
    steps: Vec<Step>,
    value: Operand,
    /// Sorted. Those that the bounds fix are left out.
    pub variables: Vec<usize>,
}

struct Recorder<'p> {
    problem: &'p Problem<'p>,
    steps: Vec<Step>,
    /// For each step, whether it reads a variable.
    varies: Vec<bool>,
    /// The result that each slot number stands for.
    results: Vec<(usize, usize)>,
    objective: Option<Operand>,
    /// The steps that may still be recorded. A sum with many more terms than variables has no thin
    /// structure, and memory must not grow with the data.
    room: usize,
}

impl Recorder<'_> {
    fn operand(&self, value: &Real) -> Operand {
        match value.0 {
            Handle::Double(x) => Operand::Double(x),
            Handle::Literal(literal) => Operand::Literal(literal),
            Handle::Maybe(constant) => Operand::Maybe(constant),
            Handle::Given(number) => Operand::Given(number),
            Handle::Variable(i) => match self.problem.start[i as usize] {
                range if range.is_singleton() => Operand::Double(range.inf()),
                _ => Operand::Variable(i as usize),
            },
            Handle::Slot(ref number) => {
                let (step, output) = self.results[**number as usize];
                Operand::Result(step, output)
            }
        }
    }

    fn varies(&self, operand: &Operand) -> bool {
        match *operand {
            Operand::Variable(_) => true,
            Operand::Result(step, _) => self.varies[step],
            _ => false,
        }
    }

    fn record(&mut self, block: Option<Callee>, inputs: &[&Real]) -> Option<usize> {
        self.room = self.room.checked_sub(1)?;
        let inputs: SmallVec<_> = inputs.iter().map(|input| self.operand(input)).collect();
        self.varies.push(inputs.iter().any(|input| self.varies(input)));
        self.steps.push(Step { block, inputs });
        Some(self.steps.len() - 1)
    }

    fn handle(&mut self, step: Option<usize>, output: usize) -> Real {
        let Some(step) = step else { return Real::literal(&Literal::Undefined) };
        self.results.push((step, output));
        Real::slot(self.results.len() as u32 - 1)
    }
}

impl Sink for Recorder<'_> {
    fn run(&mut self, block: Callee, inputs: &[&Real], outputs: &mut [Real]) {
        let step = self.record(Some(block), inputs);
        for (output, result) in outputs.iter_mut().enumerate() {
            *result = self.handle(step, output);
        }
    }

    fn open(&mut self) -> Real {
        let step = self.record(None, &[]);
        self.handle(step, 0)
    }

    fn add(&mut self, sum: &Real, block: Callee, inputs: &[&Real]) {
        if let (Some(term), Operand::Result(sum, _)) =
            (self.record(Some(block), inputs), self.operand(sum))
        {
            self.steps[sum].inputs.push(Operand::Result(term, 0));
            self.varies[sum] |= self.varies[term];
        }
    }

    fn output(&mut self, _: Role, value: &Real) {
        self.objective = Some(self.operand(value));
    }
}

impl Term {
    /// Copies the recorded steps that `root` needs, and returns it in the term's own numbering.
    fn copy(
        &mut self,
        recorded: &[Step],
        root: Operand,
        places: &mut HashMap<usize, usize>,
    ) -> Operand {
        let renumbered = |operand: Operand, places: &HashMap<usize, usize>| match operand {
            Operand::Result(step, output) => Operand::Result(places[&step], output),
            other => other,
        };
        let mut stack = vec![(root, false)];
        while let Some((operand, ready)) = stack.pop() {
            match operand {
                Operand::Variable(i) => self.variables.push(i),
                Operand::Result(step, _) if places.contains_key(&step) => {}
                Operand::Result(step, _) if ready => {
                    let inputs = recorded[step]
                        .inputs
                        .iter()
                        .map(|&input| renumbered(input, places))
                        .collect();
                    places.insert(step, self.steps.len());
                    self.steps.push(Step { block: recorded[step].block, inputs });
                }
                Operand::Result(step, _) => {
                    stack.push((operand, true));
                    stack.extend(recorded[step].inputs.iter().map(|&input| (input, false)));
                }
                _ => {}
            }
        }
        renumbered(root, places)
    }

    /// `leaf`, put through the `scalings` from the last to the first.
    fn new(recorded: &[Step], leaf: Operand, scalings: &[(usize, usize)]) -> Self {
        let mut term = Self { steps: Vec::new(), value: leaf, variables: Vec::new() };
        let mut places = HashMap::new();
        term.value = term.copy(recorded, leaf, &mut places);
        for &(step, output) in scalings.iter().rev() {
            let mut scaling = recorded[step].clone();
            for input in &mut scaling.inputs[1..] {
                *input = term.copy(recorded, *input, &mut places);
            }
            scaling.inputs[0] =
                std::mem::replace(&mut term.value, Operand::Result(term.steps.len(), output));
            term.steps.push(scaling);
        }
        term.variables.sort_unstable();
        term.variables.dedup();
        term
    }

    fn replay(
        &self,
        sink: &mut dyn Sink,
        library: &Library,
        sum: &Real,
        variable: impl Fn(usize) -> Real,
    ) {
        let mut results = Array::<SmallVec<[Real; 1]>>::new();
        let real = |results: &[SmallVec<[Real; 1]>], operand: &Operand| match *operand {
            Operand::Double(x) => Real(Handle::Double(x)),
            Operand::Literal(literal) => Real::literal(literal),
            Operand::Maybe(constant) => Real(Handle::Maybe(constant)),
            Operand::Given(number) => Real(Handle::Given(number)),
            Operand::Variable(i) => variable(i),
            Operand::Result(step, output) => results[step][output].clone(),
        };
        for (index, step) in self.steps.iter().enumerate() {
            let inputs: Array<_> = step.inputs.iter().map(|input| real(&results, input)).collect();
            let inputs: Array<_> = inputs.iter().collect();
            results.push(match step.block {
                Some(block) if matches!(self.value, Operand::Result(last, 0) if last == index) => {
                    return sink.add(sum, block, &inputs);
                }
                Some(block) => {
                    let count = library.code(block, Order::Value).output_count();
                    let mut outputs = smallvec::smallvec![Real::default(); count];
                    sink.run(block, &inputs, &mut outputs);
                    outputs
                }
                None => {
                    let inner = sink.open();
                    inputs
                        .iter()
                        .for_each(|input| sink.add(&inner, Callee::Generated(&IDENTITY), &[input]));
                    smallvec::smallvec![inner]
                }
            });
        }
        sink.add(sum, Callee::Generated(&IDENTITY), &[&real(&results, &self.value)]);
    }
}

/// The sum of some terms, as a program of their own variables.
pub(super) struct Part<'t> {
    pub terms: &'t [&'t Term],
    /// Sorted, and with all that the terms read.
    pub variables: &'t [usize],
    /// That of the whole program.
    pub library: &'t Library,
}

impl Driver for Part<'_> {
    fn run(&self, context: &Context<'_>, x: &[Real]) {
        let sink = &mut **context.sink();
        let sum = sink.open();
        let variable =
            |i| x[self.variables.binary_search(&i).expect("a variable of the terms")].clone();
        self.terms.iter().for_each(|term| term.replay(sink, self.library, &sum, variable));
        sink.output(Role::Objective, &sum);
    }

    fn library(&self) -> &Library {
        self.library
    }
}

/// A list of numbers that is the same for two sums of terms only if they are the same function of
/// their `variables`.
pub(super) fn form(terms: &[&Term], variables: &[usize]) -> Vec<[u64; 3]> {
    let spelled = |operand: &Operand| match *operand {
        Operand::Double(x) => [0, x.to_bits(), 0],
        Operand::Literal(literal) => [1, std::ptr::from_ref(literal).addr() as u64, 0],
        Operand::Maybe(constant) => [2, constant as u64, 0],
        Operand::Variable(i) => [3, variables.partition_point(|&other| other < i) as u64, 0],
        Operand::Given(number) => [8, number.into(), 0],
        Operand::Result(step, output) => [4, step as u64, output as u64],
    };
    let mut form = vec![[5, variables.len() as u64, 0]];
    for term in terms {
        for step in &term.steps {
            form.push([6, step.block.map_or(0, Callee::key), 0]);
            form.extend(step.inputs.iter().map(spelled));
        }
        form.extend([[7, 0, 0], spelled(&term.value)]);
    }
    form
}

/// The terms that the objective adds up, unless there are too many or just one.
pub(super) fn of(problem: &Problem<'_>) -> Option<Vec<Term>> {
    let room = 256 + 64 * problem.variables;
    let mut recorder = Recorder {
        problem,
        steps: Vec::new(),
        varies: Vec::new(),
        results: Vec::new(),
        objective: None,
        room,
    };
    problem.program.drive(&mut recorder, &Real::variables(problem.variables)).ok()?;
    let (mut terms, mut room) = (Vec::new(), Some(4 * room).filter(|_| recorder.room > 0)?);
    let mut stack = vec![(recorder.objective?, Vec::new())];
    while let Some((operand, mut scalings)) = stack.pop() {
        room = room.checked_sub(1 + scalings.len())?;
        if let (Operand::Result(number, output), true) = (operand, recorder.varies(&operand)) {
            let Step { block, inputs } = &recorder.steps[number];
            let Some(block) = block else {
                stack.extend(inputs.iter().rev().map(|&term| (term, scalings.clone())));
                continue;
            };
            let scales = problem.program.library().code(*block, Order::Value).scales();
            if scales && !inputs[1..].iter().any(|input| recorder.varies(input)) {
                if !block.is_identity() {
                    scalings.push((number, output));
                }
                stack.push((inputs[0], scalings));
                continue;
            }
        }
        let term = Term::new(&recorder.steps, operand, &scalings);
        room = room.checked_sub(term.steps.len())?;
        terms.push(term);
    }
    (terms.len() > 1).then_some(terms)
}

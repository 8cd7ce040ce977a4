//! One run of a driver that computes nothing, and learns the shape of the problem.

use vopt_graph::Order;

use super::{Callee, Handle, Library, Program, Real, Role, Sink};
use crate::Error;

/// What a search must know before it begins.
#[derive(Clone, Default)]
pub(crate) struct Outline {
    /// The role of each constraint or equation, in the order of the driver.
    pub rows: Vec<Role>,
    /// The registers that one evaluation writes: a rough measure of its cost.
    pub cost: usize,
    /// The terms that all its sums add up.
    pub terms: usize,
    pub has_objective: bool,
}

impl Outline {
    /// Runs the driver on the calling thread, so this is where a user's panic surfaces.
    pub fn of(program: &Program<'_>, variables: usize) -> Result<Self, Error> {
        let mut survey = Survey {
            library: program.library(),
            outline: Self::default(),
            nan: false,
            lost_derivative: false,
            computed: Real::slot(0),
        };
        program.drive(&mut survey, &Real::variables(variables))?;
        match survey {
            Survey { nan: true, .. } => Err(Error::NanParameter),
            Survey { lost_derivative: true, .. } => Err(Error::Unsupported {
                reason: "the macro took a value that depends on the variables for data; name its \
                         type in a `let`, or move that code into a `#[function]`",
            }),
            Survey { outline, .. } => Ok(outline),
        }
    }
}

struct Survey<'p> {
    library: &'p Library,
    outline: Outline,
    nan: bool,
    lost_derivative: bool,
    /// Stands for each result, unless that is seen to vary: then the first variable does.
    computed: Real,
}

impl Survey<'_> {
    fn read(&mut self, values: &[&Real]) {
        self.nan |= values.iter().any(|value| matches!(value.0, Handle::Double(x) if x.is_nan()));
    }
}

impl Sink for Survey<'_> {
    fn run(&mut self, callee: Callee, inputs: &[&Real], outputs: &mut [Real]) {
        self.read(inputs);
        let Callee::Generated(block) = callee else {
            // Derivatives would take about three registers for each one of the values.
            self.outline.cost += 3 * self.library.code(callee, Order::Value).registers() as usize;
            return outputs.fill(self.computed.clone());
        };
        self.outline.cost += block.registers as usize;
        let varies = |input: u32| matches!(inputs[input as usize].0, Handle::Variable(_));
        self.lost_derivative |= block.data.iter().any(|&input| varies(input));
        for (result, output) in outputs.iter_mut().zip(block.outputs) {
            *result = match output.first.iter().any(|entry| varies(entry.0)) {
                true => Real(Handle::Variable(0)),
                false => self.computed.clone(),
            };
        }
    }

    fn open(&mut self) -> Real {
        self.computed.clone()
    }

    fn add(&mut self, _: &Real, callee: Callee, inputs: &[&Real]) {
        self.outline.terms += 1;
        self.run(callee, inputs, &mut []);
    }

    fn output(&mut self, role: Role, value: &Real) {
        self.read(&[value]);
        self.outline.has_objective |= role == Role::Objective;
        if role != Role::Objective {
            self.outline.rows.push(role);
        }
    }
}

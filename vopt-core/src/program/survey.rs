//! One run of a driver that computes nothing, and learns the shape of the problem.

use super::{Block, Handle, Program, Real, Role, Sink};
use crate::Error;

/// What a search must know before it begins.
#[derive(Clone, Default)]
pub(crate) struct Shape {
    /// The role of each constraint or equation, in the order of the driver.
    pub rows: Vec<Role>,
    /// The registers that one evaluation writes: a rough measure of its cost.
    pub cost: usize,
}

impl Shape {
    /// Runs the driver on the calling thread, so this is where a user's panic surfaces.
    pub fn of(program: &Program<'_>, variables: usize) -> Result<Self, Error> {
        program.check_count(variables)?;
        let mut survey = Survey { shape: Self::default(), nan: false, result: Real::slot(0) };
        program.drive(&mut survey, &Real::variables(variables))?;
        if survey.nan { Err(Error::NanParameter) } else { Ok(survey.shape) }
    }
}

struct Survey {
    shape: Shape,
    nan: bool,
    /// Stands for every result.
    result: Real,
}

impl Survey {
    fn read(&mut self, values: &[&Real]) {
        self.nan |= values.iter().any(|value| matches!(value.0, Handle::Double(x) if x.is_nan()));
    }
}

impl Sink for Survey {
    fn run(&mut self, block: &'static Block, inputs: &[&Real], outputs: &mut [Real]) {
        self.read(inputs);
        self.shape.cost += block.registers as usize;
        outputs.fill(self.result.clone());
    }

    fn open(&mut self) -> Real {
        self.result.clone()
    }

    fn add(&mut self, _: &Real, block: &'static Block, inputs: &[&Real]) {
        self.run(block, inputs, &mut []);
    }

    fn output(&mut self, role: Role, value: &Real) {
        self.read(&[value]);
        if role != Role::Objective {
            self.shape.rows.push(role);
        }
    }
}

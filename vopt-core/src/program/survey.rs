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
    /// A bound on the products that the chain rule adds for second derivatives.
    pub second_order_cost: usize,
}

impl Shape {
    /// Runs the driver on the calling thread, so this is where a user's panic surfaces.
    pub fn of(program: &Program<'_>, variables: usize) -> Result<Self, Error> {
        program.check_count(variables)?;
        let mut survey = Survey { shape: Self::default(), variables, nan: false };
        program.drive(&mut survey, &Real::variables(variables))?;
        if survey.nan { Err(Error::NanParameter) } else { Ok(survey.shape) }
    }

    pub fn count(&self, role: Role) -> usize {
        self.rows.iter().filter(|&&row| row == role).count()
    }
}

/// The number in a slot bounds the count of variables that it depends on.
struct Survey {
    shape: Shape,
    variables: usize,
    nan: bool,
}

impl Survey {
    fn reach(&mut self, value: &Real) -> usize {
        self.nan |= matches!(value.0, Handle::Double(x) if x.is_nan());
        value.slot_number().unwrap_or(usize::from(matches!(value.0, Handle::Variable(_))))
    }

    fn visit(&mut self, block: &Block, inputs: &[&Real]) -> usize {
        let reach = inputs.iter().map(|input| self.reach(input)).sum::<usize>();
        self.shape.cost += block.registers as usize;
        for &(i, j, _) in block.outputs.iter().flat_map(|output| output.second) {
            self.shape.second_order_cost +=
                self.reach(inputs[i as usize]) * self.reach(inputs[j as usize]);
        }
        reach.min(self.variables)
    }
}

impl Sink for Survey {
    fn run(&mut self, block: &'static Block, inputs: &[&Real], outputs: &mut [Real]) {
        outputs.fill(Real::slot(self.visit(block, inputs) as u32));
    }

    fn open(&mut self) -> Real {
        Real::slot(self.variables as u32)
    }

    fn add(&mut self, _: &Real, block: &'static Block, inputs: &[&Real]) {
        self.visit(block, inputs);
    }

    fn output(&mut self, role: Role, value: &Real) {
        self.reach(value);
        if role != Role::Objective {
            self.shape.rows.push(role);
        }
    }
}

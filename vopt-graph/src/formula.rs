//! A whole problem as one graph.

use crate::graph::{Graph, Id};

/// What a result of a problem is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The value to minimize.
    Objective,
    /// A value that must be zero.
    Equality,
    /// A value that must not be above zero.
    Inequality,
}

impl Role {
    /// Its name, which is part of the format of checkpoints.
    pub fn name(self) -> &'static str {
        ["Objective", "Equality", "Inequality"][self as usize]
    }
}

/// An objective and constraints, or a system. The inputs of its graph are the variables.
#[derive(Clone, Default)]
pub struct Formula {
    /// The expressions.
    pub graph: Graph,
    /// The results, in order.
    pub outputs: Vec<(Role, Id)>,
}

impl Formula {
    /// How often each node is read on the way to the results.
    pub fn uses(&self) -> Vec<u32> {
        self.graph.uses(self.outputs.iter().map(|output| output.1))
    }
}

//! Variables that stand for parameters, which are known only to lie within their bounds.
//!
//! Each becomes a constant of the formula that is known only to an interval. Every enclosure then
//! holds for all its values at once, and so does every proof.

use std::sync::{Arc, OnceLock};

use vopt_graph::{Formula, Literal, Node};

use super::Search;
use super::self_check::SelfCheck;
use crate::program::{Outline, Program, Scripted};
use crate::search::cells::cell;
use crate::search::problem::{Problem, Task};
use crate::{Error, Interval, kernels};

const MAX_NODES: usize = 1 << 24;

#[derive(Default)]
pub(super) struct Uncertain {
    variables: Vec<usize>,
    program: OnceLock<Result<Scripted, Error>>,
}

impl Uncertain {
    #[cfg(feature = "mpfr")]
    pub fn has_any(&self) -> bool {
        !self.variables.is_empty()
    }

    fn rewritten(&self, program: &Program<'_>, start: &[Interval]) -> Result<Scripted, Error> {
        // The new program has no plain function, so the old one is compared with its own here.
        let outline = Outline::of(program, start.len())?;
        let task = if outline.has_objective { Task::Minimum } else { Task::Roots };
        SelfCheck::begin(&Problem::new(
            program,
            outline,
            (start, &[]),
            task,
            kernels::chosen(),
            0,
            None,
        ))?;
        let too_large =
            Error::TooLarge { what: "operations for uncertain parameters", limit: MAX_NODES };
        let (old, mut new, mut ids) = (
            program.formula(start.len(), MAX_NODES).ok_or(too_large)?,
            Formula::default(),
            Vec::new(),
        );
        for id in 0..old.graph.len() {
            ids.push(new.graph.insert(match *old.graph.node(id) {
                Node::Input(i, _) if self.variables.contains(&i) => {
                    Node::Literal(Literal::Between(
                        start[i].inf().to_bits(),
                        start[i].sup().to_bits(),
                        u32::MAX - i as u32,
                    ))
                }
                Node::Apply(op, a, b) => Node::Apply(op, ids[a], ids[b]),
                Node::Branch(test, yes, no) => Node::Branch(ids[test], ids[yes], ids[no]),
                ref other => other.clone(),
            }));
        }
        new.outputs.extend(old.outputs.iter().map(|&(role, id)| (role, ids[id])));
        Ok(Scripted::new(Arc::new(new)))
    }

    /// The program and the start box to search, in which the parameters have no part.
    pub fn substitute<'s>(
        &'s self,
        program: &'s Program<'s>,
        start: &[Interval],
        integers: &[usize],
    ) -> Result<(&'s Program<'s>, Vec<Interval>), Error> {
        let mut fixed = start.to_vec();
        for &i in &self.variables {
            if i >= start.len() || integers.contains(&i) {
                let reason = format!(
                    "variable {i} is not one of the {} real variables, which count from 0",
                    start.len()
                );
                return Err(Error::argument("uncertain", reason));
            }
            fixed[i] = Interval::point(cell::centre(start[i]));
        }
        if self.variables.is_empty() {
            return Ok((program, fixed));
        }
        let rewritten = self.program.get_or_init(|| self.rewritten(program, start));
        Ok((rewritten.as_ref().map_err(Error::clone)?, fixed))
    }
}

impl<K> Search<'_, K> {
    /// Makes the variables at these positions parameters, known only to lie within their bounds.
    ///
    /// A proven root's box then holds exactly one root for each of their values, and an optimum's
    /// value holds the optimum for each. Results list the parameters with their whole bounds.
    ///
    /// ```
    /// # use vopt_core as vopt;
    /// let mut model = vopt::Model::new();
    /// let (x, p) = (model.variable("x", 0.0..=9.0), model.variable("p", 3.9..=4.1));
    /// let found = model.system([&x * &x - p]).uncertain([1]).roots()?;
    /// let root = found.roots[0].bounds[0];
    /// assert!(root.contains(3.9f64.sqrt()) && root.contains(4.1f64.sqrt()) && root.wid() < 0.06);
    /// # Ok::<(), vopt::Error>(())
    /// ```
    pub fn uncertain(mut self, variables: impl IntoIterator<Item = usize>) -> Self {
        self.uncertain.variables.extend(variables);
        self.uncertain.program = OnceLock::new();
        self
    }

    /// Gives the parameters of some boxes of a result their whole bounds.
    pub(super) fn restore_parameters<'b>(
        &self,
        boxes: impl Iterator<Item = &'b mut Vec<Interval>>,
    ) {
        if let (Ok(start), [_, ..]) = (&self.bounds, &self.uncertain.variables[..]) {
            boxes.for_each(|ranges| {
                self.uncertain.variables.iter().for_each(|&i| ranges[i] = start[i])
            });
        }
    }
}

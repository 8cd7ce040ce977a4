//! The square system whose zero is refined: a system's own, a gradient, or Lagrange's conditions.

use nalgebra::{DMatrix, DVector};

use super::range::Range;
use super::registers::{Registers, read, write};
use crate::evaluator::{Evaluator, Jet, Order};
use crate::machine::Reg;
use crate::program::{Program, Role};
use crate::{Error, Interval, linalg};

/// The precision of the first steps.
pub(super) const START_BITS: u32 = 128;

/// Equations in the free variables, followed by one multiplier for each active constraint.
pub(crate) struct Equations<'p> {
    program: &'p Program<'p>,
    /// The range of each variable. It is one point where the variable is not free.
    region: &'p [Interval],
    free: Vec<usize>,
    is_system: bool,
    /// The active constraints of an objective, by row, each with a range for its multiplier.
    active: Vec<(usize, Interval)>,
}

/// The equations and their Jacobian on a box where they are proven smooth.
pub(super) struct Linearized {
    pub values: Vec<Range>,
    /// By rows. It is empty unless it was asked for.
    pub jacobian: Vec<Vec<Range>>,
}

impl<'p> Equations<'p> {
    /// The roots of a system that has as many equations as `free` variables.
    pub fn roots(program: &'p Program<'p>, region: &'p [Interval], free: Vec<usize>) -> Self {
        Self { program, region, free, is_system: true, active: Vec::new() }
    }

    /// The critical points of an objective in the `free` variables, without its constraints.
    pub fn critical(program: &'p Program<'p>, region: &'p [Interval], free: Vec<usize>) -> Self {
        Self { program, region, free, is_system: false, active: Vec::new() }
    }

    /// Adds the constraints that may be active in the region.
    ///
    /// Their gradients G are proven independent there. So a constrained optimum in the region has
    /// multipliers with ∇f + Gᵀλ = 0, and these solve G Gᵀ λ = −G ∇f. An inequality whose
    /// multiplier is not zero holds with equality.
    pub fn with_constraints(mut self) -> Result<Self, Error> {
        let e = self.evaluate(&self.start(), START_BITS, Order::Gradient);
        let mut active = Vec::new();
        for (row, (role, jet)) in e.rows().enumerate() {
            let value = e.machine.range(jet.value, 0);
            if value.inf() > 0.0 || role == Role::Equality && value.sup() < 0.0 {
                return Err(Error::argument("region", "it violates a constraint"));
            }
            let slack =
                value.sup() < 0.0 && e.machine.marks(jet.value).continuous_nearby() & 1 == 1;
            if !slack && !self.free.is_empty() {
                active.push((row, role, jet));
            }
        }
        let Some(objective) = e.objective().filter(|_| !active.is_empty()) else { return Ok(self) };
        let partial = |jet: &Jet, i: usize| e.machine.get(jet.first.get(self.free[i] as u32), 0);
        let g = DMatrix::from_fn(active.len(), self.free.len(), |k, i| partial(active[k].2, i));
        let descent = DVector::from_fn(self.free.len(), |i, _| -partial(objective, i));
        let multipliers = linalg::solve(&(&g * g.transpose()), &(&g * descent)).map_err(|_| {
            let reason = "the gradients of its active constraints are not proven independent";
            Error::argument("region", reason)
        })?;
        for (&(row, role, _), &multiplier) in active.iter().zip(&multipliers) {
            if role == Role::Inequality && multiplier.contains(0.0) {
                let reason = "an inequality is proven neither active nor inactive there";
                return Err(Error::argument("region", reason));
            }
            self.active.push((row, multiplier));
        }
        Ok(self)
    }

    /// A box of the unknowns that holds every solution in the region.
    pub(super) fn start(&self) -> Vec<Range> {
        let variables = self.free.iter().map(|&i| self.region[i]);
        let unknowns = variables.chain(self.active.iter().map(|&(_, multiplier)| multiplier));
        unknowns.map(|x| Range::of(x, START_BITS)).collect()
    }

    /// The range of every variable, free or not.
    pub(super) fn point(&self, unknowns: &[Range]) -> Vec<Range> {
        let mut point: Vec<_> = self.region.iter().map(|&x| Range::of(x, START_BITS)).collect();
        self.free.iter().zip(unknowns).for_each(|(&i, x)| point[i] = x.clone());
        point
    }

    fn evaluate(&self, unknowns: &[Range], bits: u32, order: Order) -> Evaluator<'p> {
        let (table, registers) = (&crate::kernels::PORTABLE, Box::new(Registers::new(bits)));
        let mut e = Evaluator::new(self.program, self.region.len(), false, table, Some(registers));
        for (i, range) in self.point(unknowns).iter().enumerate() {
            let reg = e.boxes + i as Reg;
            write(&mut e.machine, reg, range);
            e.machine.mark_variable(reg, if self.free.contains(&i) { !0 } else { 0 });
        }
        e.evaluate(order);
        e
    }

    /// The objective, if it is proven defined on the box. A system's value at its root is zero.
    pub(super) fn value(&self, unknowns: &[Range], bits: u32) -> Option<Range> {
        if self.is_system {
            return Some(Range::double(0.0, bits));
        }
        let e = self.evaluate(unknowns, bits, Order::Value);
        let value = e.objective()?.value;
        (e.machine.marks(value).defined() & 1 == 1).then(|| read(&e.machine, value).clone())
    }

    /// `None` unless the equations are proven smooth on the box.
    pub(super) fn linearize(
        &self,
        unknowns: &[Range],
        bits: u32,
        with_jacobian: bool,
    ) -> Option<Linearized> {
        let order = match (self.is_system, with_jacobian) {
            (true, false) => Order::Value,
            (true, true) | (false, false) => Order::Gradient,
            (false, true) => Order::Hessian,
        };
        let e = self.evaluate(unknowns, bits, order);
        let all: Vec<_> = e.rows().map(|row| row.1).collect();
        let objective = e.objective();
        let rows = match objective {
            Some(_) => self.active.iter().map(|&(row, _)| all[row]).collect(),
            None => all,
        };
        if !rows.iter().chain(&objective).all(|jet| e.machine.marks(jet.value).smooth() & 1 == 1) {
            return None;
        }

        let first = |jet: &Jet, i: usize| read(&e.machine, jet.first.get(i as u32)).clone();
        let (mut values, mut jacobian) = (Vec::new(), Vec::new());
        if let Some(objective) = objective {
            let multipliers = &unknowns[self.free.len()..];
            let lagrangian = |part: &dyn Fn(&Jet) -> Reg| {
                let terms =
                    rows.iter().zip(multipliers).map(|(row, by)| by * read(&e.machine, part(row)));
                terms.fold(read(&e.machine, part(objective)).clone(), |sum, term| &sum + &term)
            };
            for &i in &self.free {
                values.push(lagrangian(&|jet| jet.first.get(i as u32)));
                if with_jacobian {
                    let keys = self.free.iter().map(|&j| (i.min(j) as u32, i.max(j) as u32));
                    let hessian = keys.map(|key| lagrangian(&|jet| jet.second.get(key)));
                    jacobian.push(hessian.chain(rows.iter().map(|row| first(row, i))).collect());
                }
            }
        }
        for row in rows {
            values.push(read(&e.machine, row.value).clone());
            if with_jacobian {
                let mut gradient: Vec<_> = self.free.iter().map(|&j| first(row, j)).collect();
                gradient.resize(unknowns.len(), Range::double(0.0, bits));
                jacobian.push(gradient);
            }
        }
        Some(Linearized { values, jacobian })
    }
}

//! The equations that a task's points satisfy, as rows over the unknowns.

use crate::evaluator::{Jet, Order};
use crate::kernels::Op;
use crate::machine::{Machine, ONE, Reg, ZERO};
use crate::search::batch::{Batch, Jets};
use crate::search::problem::Problem;

/// For each `x` in a box, F(x) = F(c) + J (x − c) for some F(c) in `residuals` and J in `rows`.
#[derive(Default)]
pub(crate) struct Linear {
    pub residuals: Vec<Reg>,
    /// Each entry is the place of an unknown, and a derivative by it. The rest are zero.
    pub rows: Vec<Vec<(usize, Reg)>>,
    /// The lanes where this holds, and F is smooth.
    pub lanes: u32,
}

impl Linear {
    pub fn clear(&mut self) {
        self.residuals.clear();
        self.lanes = 0;
    }

    /// The equations, each as its residual and its row.
    pub fn equations(&self) -> impl Iterator<Item = (Reg, &[(usize, Reg)])> {
        self.residuals.iter().zip(&self.rows).map(|(&residual, row)| (residual, row.as_slice()))
    }

    fn add_first(&mut self, problem: &Problem<'_>, row: usize, jet: &Jet) {
        let entries = jet.first.entries().iter();
        self.rows[row]
            .extend(entries.filter_map(|&(i, reg)| Some((problem.place[i as usize]?, reg))));
    }

    fn add_second(&mut self, problem: &Problem<'_>, jet: &Jet) {
        for &((i, j), reg) in jet.second.entries() {
            if let (Some(i), Some(j)) = (problem.place[i as usize], problem.place[j as usize]) {
                self.rows[i].push((j, reg));
                if i != j {
                    self.rows[j].push((i, reg));
                }
            }
        }
    }
}

/// The objective and the equalities, in the order of their multipliers.
fn parts<'j>(problem: &'j Problem<'_>, jets: &'j Jets) -> impl Iterator<Item = &'j Jet> {
    [&jets.objective].into_iter().chain(problem.equalities.iter().map(|&row| &jets.rows[row]))
}

/// The left sides, from an evaluation on the boxes or points at `first`.
///
/// For Lagrange points they are those of Fritz John, which need no regular constraints:
/// λ₀ ∇f + Σ λₖ ∇hₖ = 0, h = 0 and |λ|² = 1.
fn left_sides(
    problem: &Problem<'_>,
    m: &mut Machine,
    jets: &Jets,
    first: Reg,
    sides: &mut Vec<Reg>,
) {
    let free = problem.unknowns.iter().filter(|&&i| i < problem.variables).map(|&i| i as u32);
    let multipliers = first + problem.variables as Reg..first + problem.start.len() as Reg;
    if problem.has_multipliers() {
        for i in free {
            let sum = m.calc1(Op::Identity, ZERO);
            for (jet, multiplier) in parts(problem, jets).zip(multipliers.clone()) {
                m.set(Op::AddMul, sum, multiplier, jet.first.get(i));
            }
            sides.push(sum);
        }
    } else if problem.task.has_objective() {
        sides.extend(free.map(|i| jets.objective.first.get(i)));
        return;
    }
    sides.extend(problem.equalities.iter().map(|&row| jets.rows[row].value));
    if problem.has_multipliers() {
        let sum = m.calc1(Op::Neg, ONE);
        for multiplier in multipliers {
            let square = m.calc1(Op::Sqr, multiplier);
            m.set(Op::Add, sum, sum, square);
        }
        sides.push(sum);
    }
}

impl Batch<'_> {
    /// The ranges of the equations' left sides over the boxes.
    pub fn equation_ranges(&mut self) -> Vec<Reg> {
        let mut sides = Vec::with_capacity(self.problem.unknowns.len());
        left_sides(self.problem, &mut self.evaluator.machine, &self.over, self.x, &mut sides);
        sides
    }

    /// Fills [`Batch::linear`], after an evaluation over the boxes and one at their centres.
    pub fn linearize(&mut self) {
        let (problem, linear, m) = (self.problem, &mut self.linear, &mut self.evaluator.machine);
        linear.clear();
        if problem.task.has_objective() && self.over.order < Order::Hessian {
            return;
        }
        left_sides(problem, m, &self.at, self.centre, &mut linear.residuals);
        linear.rows.resize(linear.residuals.len(), Vec::new());
        linear.rows.iter_mut().for_each(Vec::clear);
        let mut marks = self.over.marks;
        if problem.has_multipliers() {
            self.linearize_fritz_john();
        } else if problem.task.has_objective() {
            linear.add_second(problem, &self.over.objective);
            marks = m.marks(self.over.objective.value);
        } else {
            for (place, &row) in problem.equalities.iter().enumerate() {
                linear.add_first(problem, place, &self.over.rows[row]);
            }
        }
        self.linear.lanes = marks.smooth() & self.alive & self.integers_fixed();
    }

    /// The multipliers' ranges have not been narrowed since their centres were chosen.
    fn linearize_fritz_john(&mut self) {
        let (problem, linear, m) = (self.problem, &mut self.linear, &mut self.evaluator.machine);
        let free = problem.unknowns.len() - problem.equalities.len() - 1;
        let multipliers = self.x + problem.variables as Reg..;
        let sum = &mut self.lagrangian.over;
        sum.clear(m);
        for (k, (jet, multiplier)) in parts(problem, &self.over).zip(multipliers).enumerate() {
            sum.add_scaled(m, jet, multiplier);
            for &(i, reg) in jet.first.entries() {
                if let Some(i) = problem.place[i as usize] {
                    linear.rows[i].push((free + k, reg));
                }
            }
            if k > 0 {
                linear.add_first(problem, free + k - 1, jet);
            }
            let twice = m.calc(Op::Add, multiplier, multiplier);
            linear.rows[problem.unknowns.len() - 1].push((free + k, twice));
        }
        linear.add_second(problem, sum);
    }
}

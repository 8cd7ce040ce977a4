//! Compares the user's plain function with its enclosure, so that a function which the macro has
//! misread gives an error and not a proof.

use std::panic::{AssertUnwindSafe, catch_unwind};

use vopt_graph::{Node, Op, Role};

use crate::evaluator::{Evaluator, Order};
use crate::kernels::LANES;
use crate::lanes::mode;
use crate::machine::{Machine, literal};
use crate::search::cells::cell::{self, Ranges};
use crate::search::problem::Problem;
use crate::{Error, Interval};

/// The points that are tried before a search.
const POINTS: usize = 8;
/// The most nodes of a function whose rounding errors are followed one by one.
const MAX_NODES: usize = 1 << 22;
/// The relative error that is allowed for each operation of the plain function.
const ERROR: f64 = 1.0 / (1u64 << 44) as f64;

pub(super) struct SelfCheck<'p> {
    problem: &'p Problem<'p>,
    /// It is made when a plain function has first returned.
    evaluator: Option<Evaluator<'p>>,
    /// Whether the plain function can be called. One that has panicked is left alone.
    callable: bool,
    mismatch: Option<Error>,
}

/// A point of a range, at a share of the way through it or through its part near zero.
fn along(range: Interval, share: f64) -> f64 {
    let (lo, hi) = match range.is_common_interval() {
        true => (range.inf(), range.sup()),
        false => (
            (cell::centre(range) - 4.0).max(range.inf()),
            (cell::centre(range) + 4.0).min(range.sup()),
        ),
    };
    ((1.0 - share) * lo + share * hi).max(lo).min(hi)
}

impl<'p> SelfCheck<'p> {
    /// Tries a few points that are spread over the start box.
    pub fn begin(problem: &'p Problem<'p>) -> Result<Self, Error> {
        let mut check = Self { problem, evaluator: None, callable: true, mismatch: None };
        let mut state = 0u64;
        let mut coordinate = |&range: &Interval| {
            state = state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            Interval::point(along(range, (state >> 11) as f64 / (1u64 << 53) as f64))
        };
        let points: [Ranges; POINTS] =
            std::array::from_fn(|_| problem.start.iter().map(&mut coordinate).collect());
        check.solutions(points.iter().map(Ranges::as_slice));
        check.mismatch.take().map_or(Ok(check), Err)
    }

    /// Tries the middle of each box.
    pub fn solutions<'b>(&mut self, mut boxes: impl Iterator<Item = &'b [Interval]>) {
        let problem = self.problem;
        while self.callable && self.mismatch.is_none() {
            let middle = |ranges: &[Interval]| -> Ranges {
                ranges[..problem.variables]
                    .iter()
                    .map(|&range| Interval::point(cell::centre(range)))
                    .collect()
            };
            let points: Vec<_> = boxes.by_ref().take(LANES).map(middle).collect();
            if points.is_empty() {
                return;
            }
            self.callable = self.compare(&points).is_some();
        }
    }

    pub fn finish(self) -> Result<(), Error> {
        self.mismatch.map_or(Ok(()), Err)
    }

    fn compare(&mut self, points: &[Ranges]) -> Option<()> {
        let problem = self.problem;
        for (lane, ranges) in points.iter().enumerate() {
            let point: cell::Few<f64> = ranges.iter().map(|range| range.inf()).collect();
            let plain = catch_unwind(AssertUnwindSafe(|| problem.program.plain(&point)));
            mode::reassert();
            let plain = plain.ok()??;
            let evaluator = self.evaluator.get_or_insert_with(|| {
                Evaluator::new(problem.program, problem.variables, false, problem.table, None)
            });
            if lane == 0 {
                evaluator.load_boxes(points, |_| true);
                evaluator.evaluate(Order::Value);
            }
            let rows = evaluator.rows().map(|row| row.1).filter(|_| !problem.outline.has_objective);
            for (index, (jet, &plain)) in
                evaluator.objective().into_iter().chain(rows).zip(&plain).enumerate()
            {
                let range = evaluator.machine.get(jet.value, lane);
                // Rust gives some undefined values a number, and jumps at −0 in its own way.
                let comparable =
                    evaluator.machine.marks(jet.value).continuous_nearby() >> lane & 1 == 1;
                let slack =
                    4.0 * (range.sup() - range.inf()) + 4e-16 * range.sup().max(-range.inf());
                let differs = plain < range.inf() - slack || plain > range.sup() + slack;
                if comparable
                    && differs
                    && plain.is_finite()
                    && is_beyond_rounding(problem, &point, index, plain)
                {
                    let enclosure = (range.inf(), range.sup());
                    self.mismatch =
                        Some(Error::Mismatch { point: point.to_vec(), plain, enclosure });
                    return Some(());
                }
            }
        }
        Some(())
    }
}

/// Whether a result differs from `plain` even if every operation has a rounding error of its own.
/// The plain function may round where the enclosure is exact, and a branch can magnify that.
fn is_beyond_rounding(problem: &Problem<'_>, point: &[f64], index: usize, plain: f64) -> bool {
    let Some(formula) = problem.program.formula(point.len(), MAX_NODES) else { return false };
    let mut machine = Machine::new(problem.table, None);
    let [result, first, second, third] = [(); 4].map(|()| machine.allocate());
    // Each node's values, or `None` where the plain function may do anything.
    let mut values: Vec<Option<Interval>> = Vec::with_capacity(formula.graph.len());
    for id in 0..formula.graph.len() {
        let mut value = || match *formula.graph.node(id) {
            Node::Input(variable, _) => Some(Interval::point(point[variable])),
            Node::Literal(ref spelled) => {
                Some(literal::enclose(spelled)).filter(|value| !value.is_empty())
            }
            Node::Branch(condition, yes, no) => match values[condition]? {
                truth if truth == Interval::ONE => values[yes],
                truth if truth == Interval::ZERO => values[no],
                _ => Some(values[yes]?.convex_hull(values[no]?)),
            },
            Node::Apply(op, a, b) => {
                let (a, b) = (values[a]?, values[b]?);
                machine.fill(first, a);
                machine.fill(second, b);
                machine.evaluate(op, result, first, second);
                let signed_zero = matches!(op, Op::Signum | Op::Atan2) && a.contains(0.0);
                let value = machine.get(result, 0);
                (machine.marks(result).defined() & 1 == 1
                    && !signed_zero
                    && value.is_common_interval())
                .then_some(())?;
                let is_whole =
                    value.is_singleton() && value.inf().fract() == 0.0 && value.mag() < 1e15;
                let error = if is_whole { 0.0 } else { ERROR * value.mag() + f64::MIN_POSITIVE };
                machine.fill(third, Interval::raw(-error, error));
                machine.set(Op::Add, result, result, third);
                Some(machine.get(result, 0))
            }
            _ => None,
        };
        let value = value();
        values.push(value);
    }
    let wanted = if problem.outline.has_objective { Role::Objective } else { Role::Equality };
    let output = formula.outputs.iter().filter(|output| output.0 == wanted).nth(index);
    output.and_then(|output| values[output.1]).is_some_and(|value| !value.contains(plain))
}

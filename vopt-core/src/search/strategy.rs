//! Which checks a task runs, in which order, and when one rests because it does not pay.

use crate::evaluator::Order;
use crate::machine::{Reg, lanes_of};
use crate::search::batch::Batch;
use crate::search::checks::{
    asymptote, concavity, fit, inside, lagrangian, mean_value, monotonicity, newton, propagation,
    quadratic, range, relaxation, sample, shaving,
};
use crate::search::problem::{Problem, Task};
use crate::search::state::control::{Discarded, Verdict};
use crate::search::state::pace::Pace;

type Check = (Verdict, fn(&mut Batch<'_>));

/// Which boxes a stage is for.
#[derive(Clone, Copy)]
enum Use {
    Any,
    /// It passes over a batch where Newton's method converges on every box.
    Wide,
    /// It never rests where Newton's method converges on some box.
    Converging,
}

/// Checks that run or rest together.
struct Stage {
    checks: Vec<Check>,
    /// It pays if it gains this much for each box. A discard counts 1, and a narrowing the share
    /// that it takes off. With 0 it never rests.
    worth: f64,
    /// The most batches that it rests for.
    longest: u32,
    /// Whether it reads the Hessian.
    second_order: bool,
    role: Use,
    /// It passes over a batch of more boxes.
    most_boxes: usize,
    pace: Pace,
    due: bool,
}

impl Stage {
    fn always(checks: &[Check]) -> Self {
        Self { role: Use::Any, ..Self::paced(0.0, 0, checks) }
    }

    fn paced(worth: f64, longest: u32, checks: &[Check]) -> Self {
        Self {
            checks: checks.to_vec(),
            worth,
            longest,
            second_order: false,
            role: Use::Wide,
            most_boxes: usize::MAX,
            pace: Pace::default(),
            due: true,
        }
    }

    fn second_order(worth: f64, checks: &[Check]) -> Self {
        Self { second_order: true, role: Use::Converging, ..Self::paced(worth, 7, checks) }
    }
}

/// The stages of a task. A stage that propagates or shaves comes before `range::derivatives`.
fn stages(problem: &Problem<'_>) -> Vec<Stage> {
    use Verdict::{Bound, Concavity, Monotonicity, Newton, Propagation, Range};
    let (task, rows) = (problem.task, !problem.outline.rows.is_empty());
    let mut stages = Vec::new();
    let mut add = |wanted: bool, stage| stages.extend(wanted.then_some(stage));
    add(task.optimizes(), Stage::always(&[(Bound, fit::check)]));
    let by_values = rows || task.cuts_off();
    add(by_values, Stage::paced(0.35, 15, &[(Range, range::values)]));
    add(by_values, Stage::paced(0.25, 63, &[(Propagation, propagation::values)]));
    for check in [shaving::by_values, shaving::by_propagation] {
        let stage = Stage { most_boxes: 4, ..Stage::paced(0.5, 255, &[(Propagation, check)]) };
        add(rows && problem.unknowns.len() > 4, stage);
    }
    add(
        rows && problem.open().count() > 2 && task != Task::Paving,
        Stage::always(&[(Propagation, shaving::thoroughly)]),
    );
    add(
        task.has_objective() && !rows,
        Stage::paced(0.5, 127, &[(Propagation, propagation::gradient)]),
    );
    add(true, Stage::always(&[(Range, range::derivatives)]));
    if task.optimizes() {
        add(true, Stage::always(&[(Monotonicity, monotonicity::check)]));
        add(true, Stage::second_order(0.02, &[(Concavity, concavity::check)]));
        add(true, Stage::always(&[(Range, sample::upper_bound)]));
        add(rows, Stage::always(&[(Bound, mean_value::rows), (Bound, lagrangian::combine)]));
        add(true, Stage::always(&[(Bound, mean_value::objective)]));
        add(true, Stage::second_order(0.05, &[(Bound, quadratic::check)]));
        add(
            true,
            Stage::second_order(
                0.05,
                &[
                    (Monotonicity, mean_value::gradient),
                    (Monotonicity, monotonicity::check),
                    (Newton, newton::coordinates),
                ],
            ),
        );
        add(true, Stage::second_order(0.05, &[(Newton, newton::minimizers)]));
    } else if task == Task::Paving {
        add(
            true,
            Stage::always(&[
                (Range, sample::centres),
                (Bound, mean_value::rows),
                (Range, inside::check),
            ]),
        );
        return stages;
    } else {
        add(task.has_objective(), Stage::always(&[(Range, range::gradient)]));
        add(true, Stage::always(&[(Range, sample::centres)]));
        add(problem.is_square(), Stage::always(&[(Newton, newton::zeros)]));
        add(rows, Stage::paced(0.05, 15, &[(Bound, mean_value::rows)]));
    }
    add(
        rows || task.optimizes(),
        Stage::always(&[(Bound, asymptote::check), (Bound, relaxation::check)]),
    );
    stages.retain(|stage| !stage.second_order || problem.order == Order::Hessian);
    stages
}

pub(super) struct Strategy {
    stages: Vec<Stage>,
    /// The widths of each box that was alive before a stage, by its number.
    widths: Vec<f64>,
}

impl Strategy {
    pub fn new(problem: &Problem<'_>) -> Self {
        Self { stages: stages(problem), widths: Vec::new() }
    }

    /// For a batch that propagation is likely to settle.
    pub fn rest_second_order(&mut self) {
        let stages = self.stages.iter_mut().filter(|stage| stage.second_order);
        stages.for_each(|stage| stage.pace.record(false, stage.longest));
    }

    /// Lets some stages sit out the next batch, so that the others get boxes to work on.
    #[cfg(test)]
    pub fn rest(&mut self, mut rests: impl FnMut() -> bool) {
        let stages = self.stages.iter_mut().filter(|stage| stage.worth > 0.0);
        stages.for_each(|stage| stage.pace.left = rests().into());
    }

    /// Puts a batch through the stages. Returns false if it was interrupted on the way.
    pub fn run(
        &mut self,
        batch: &mut Batch<'_>,
        interrupted: impl Fn() -> bool,
        mut record: Option<&mut Vec<Discarded>>,
    ) -> bool {
        batch.round_integers();
        if batch.alive == 0 {
            return true;
        }
        let converging = batch.mask(|lane| lane.cell.regular);
        for stage in &mut self.stages {
            stage.due = match stage.role {
                Use::Wide if converging == batch.alive => false,
                Use::Converging if converging != 0 => true,
                _ => batch.lanes.len() <= stage.most_boxes && stage.pace.is_due(),
            };
        }
        let second_order = self.stages.iter().any(|stage| stage.due && stage.second_order);
        batch.order = if batch.problem.task.optimizes() && !second_order {
            Order::Gradient
        } else {
            batch.problem.order
        };
        for stage in self.stages.iter_mut().filter(|stage| stage.due) {
            if interrupted() {
                return false;
            }
            let before = batch.alive.count_ones();
            if stage.worth > 0.0 {
                note_widths(batch, &mut self.widths);
            }
            for &(verdict, check) in &stage.checks {
                match record.as_deref_mut() {
                    Some(record) => traced(batch, check, verdict, record),
                    None => check(batch),
                }
                if batch.is_cut_short {
                    return false;
                }
                batch.round_integers();
                if batch.alive == 0 {
                    break;
                }
            }
            if stage.worth > 0.0 {
                let gain =
                    f64::from(before - batch.alive.count_ones()) + narrowing(batch, &self.widths);
                stage.pace.record(gain >= stage.worth * f64::from(before), stage.longest);
            }
            if batch.alive == 0 || batch.is_advised {
                break;
            }
        }
        true
    }
}

fn note_widths(batch: &Batch<'_>, widths: &mut Vec<f64>) {
    widths.resize(batch.problem.variables * crate::kernels::LANES, 0.0);
    for (reg, widths) in (batch.x..).zip(widths.chunks_mut(crate::kernels::LANES)) {
        let column = batch.evaluator.machine.column(reg);
        for ((lane, lo), hi) in batch.lanes.iter().zip(&column.lo.0).zip(&column.hi.0) {
            widths[usize::from(lane.number)] = hi - lo;
        }
    }
}

/// The sum of the shares that were taken off the ranges of the boxes that are alive.
fn narrowing(batch: &Batch<'_>, widths: &[f64]) -> f64 {
    let mut gain = 0.0;
    for (reg, widths) in (batch.x..).zip(widths.chunks(crate::kernels::LANES)) {
        let column = batch.evaluator.machine.column(reg as Reg);
        for lane in lanes_of(batch.alive) {
            let (now, before) = (
                column.hi.0[lane] - column.lo.0[lane],
                widths[usize::from(batch.lanes[lane].number)],
            );
            gain += if now < before { 1.0 - now / before } else { 0.0 };
        }
    }
    gain
}

/// Runs a check, and records the boxes that it discards.
fn traced(
    batch: &mut Batch<'_>,
    check: fn(&mut Batch<'_>),
    verdict: Verdict,
    record: &mut Vec<Discarded>,
) {
    let before: Vec<_> = lanes_of(batch.alive)
        .map(|lane| (batch.lanes[lane].number, batch.lanes[lane].cell.ranges.clone()))
        .collect();
    check(batch);
    let alive =
        lanes_of(batch.alive).fold(0u32, |alive, lane| alive | 1 << batch.lanes[lane].number);
    let discarded = before.into_iter().filter(|(number, _)| alive >> number & 1 == 0);
    record.extend(discarded.map(|(_, ranges)| Discarded { ranges, verdict }));
}

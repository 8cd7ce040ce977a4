//! Up to 32 cells in the lanes of a machine, and what has been computed about them.

pub(crate) mod dense;
mod equations;

pub(crate) use equations::Linear;

use crate::Interval;
use crate::evaluator::{Deadline, Evaluator, Jet, Order};
use crate::kernels::Op;
use crate::machine::{ENTIRE, Machine, Marks, Reg, lanes_of};
use crate::program::Role;
use crate::relax::Relaxer;
use crate::search::cells::cell::{self, Cell, Few};
use crate::search::problem::Problem;
use crate::search::state::control::Control;
use crate::search::state::schedule::Schedule;
use crate::search::state::shared::Shared;
use crate::squares::Fitter;

/// The results of one evaluation.
pub(crate) struct Jets {
    pub objective: Jet,
    pub rows: Vec<Jet>,
    pub order: Order,
    /// Those of all results together.
    pub marks: Marks,
}

impl Jets {
    fn new(m: &mut Machine, rows: usize) -> Self {
        let rows = (0..rows).map(|_| Jet::new(m)).collect();
        Self { objective: Jet::new(m), rows, order: Order::Value, marks: Marks::default() }
    }

    fn take(&mut self, e: &mut Evaluator<'_>, order: Order) {
        (self.marks, self.order) = (e.marks(), order);
        e.take_results(&mut self.objective, &mut self.rows);
    }
}

/// `weight · f + Σ λₖ gₖ`, which at a feasible point is at most `weight · f`.
pub(crate) struct Lagrangian {
    pub over: Jet,
    pub at: Jet,
    /// The lanes where the weight is 1. In the others it is 0.
    pub weighted: u32,
    /// Whether the fields are those of the current batch.
    pub current: bool,
}

/// What a check knows about how a box should go on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Advice {
    /// Cut this variable, which has this value in the relaxation's solution.
    Near(usize, f64),
    /// Cut this variable. No further check would help.
    Cut(usize),
    /// Leave it alone: it is as small as it need be.
    Rest,
}

pub(crate) struct Lane {
    /// Its place when the batch was loaded.
    pub number: u8,
    /// Its ranges are those from before the checks.
    pub cell: Cell,
    /// A coordinate, and an open range of it that holds no solution.
    pub gap: Option<(usize, f64, f64)>,
    pub advice: Option<Advice>,
}

pub(crate) struct Batch<'a> {
    pub problem: &'a Problem<'a>,
    pub shared: &'a Shared,
    pub evaluator: Evaluator<'a>,
    pub lanes: Vec<Lane>,
    /// The lanes that have not been discarded.
    pub alive: u32,
    /// The order to which this batch is evaluated.
    pub order: Order,
    /// The first register of the boxes, which the checks narrow.
    pub x: Reg,
    /// The first register of the start box.
    pub start: Reg,
    /// The first register of a point in each box that was evaluated.
    pub centre: Reg,
    /// Over the boxes, as they were at some time: they may have been narrowed since.
    pub over: Jets,
    /// At the centres.
    pub at: Jets,
    pub lagrangian: Lagrangian,
    /// The task's equations around the centres, if a check has made them.
    pub linear: Linear,
    pub newton_steps: u64,
    /// Where a local search should begin, and the rows that seem active there.
    pub promising: Option<(Vec<f64>, Vec<usize>)>,
    /// The limits that long work must heed.
    pub control: Option<&'a Control>,
    pub schedule: Schedule,
    pub relaxer: Option<Box<Relaxer<'a>>>,
    pub fitter: Option<Box<Fitter<'a>>>,
    /// Whether the checks ended early, since every box had final advice.
    pub is_advised: bool,
    /// Whether the derivatives are incomplete, since the search was stopped. No check may then run.
    pub is_cut_short: bool,
    /// Another batch, for searches that must leave this one's lanes alone.
    pub spare: Option<Box<Batch<'a>>>,
    /// The work of dense algebra, which the machine does not count.
    pub dense_work: u64,
}

impl<'a> Batch<'a> {
    pub fn new(problem: &'a Problem<'a>, shared: &'a Shared) -> Self {
        let mut e = problem.evaluator();
        let m = &mut e.machine;
        let [x, start, centre] = [(); 3].map(|()| m.reserve(problem.start.len()));
        (start..).zip(&problem.start).for_each(|(reg, &range)| m.fill(reg, range));
        let [over, at] = [(); 2].map(|()| Jets::new(m, problem.outline.rows.len()));
        let lagrangian =
            Lagrangian { over: Jet::new(m), at: Jet::new(m), weighted: 0, current: false };
        Self {
            problem,
            shared,
            evaluator: e,
            lanes: Vec::new(),
            alive: 0,
            order: problem.order,
            x,
            start,
            centre,
            over,
            at,
            lagrangian,
            linear: Linear::default(),
            newton_steps: 0,
            promising: None,
            control: None,
            schedule: Schedule::default(),
            relaxer: None,
            fitter: None,
            is_advised: false,
            is_cut_short: false,
            spare: None,
            dense_work: 0,
        }
    }

    /// Begins with new cells, of which there must be at least one.
    pub fn load(&mut self, cells: impl Iterator<Item = Cell>) {
        self.lanes.clear();
        self.lanes.extend(cells.zip(0..).map(|(cell, number)| Lane {
            number,
            cell,
            gap: None,
            advice: None,
        }));
        let m = &mut self.evaluator.machine;
        m.release(0);
        m.set_lanes(self.lanes.len());
        self.alive = m.all();
        (self.lagrangian.current, self.is_advised, self.is_cut_short) = (false, false, false);
        self.linear.clear();
        // Holding a variable still on a kink or an edge leaves a smooth function of the others.
        let optimizes = self.problem.task.optimizes();
        let rough = self.mask(|lane| optimizes && lane.cell.rough);
        for (i, place) in self.problem.place.iter().enumerate() {
            let (m, reg) = (&mut self.evaluator.machine, self.x + i as Reg);
            m.load(reg, self.lanes.iter().map(|lane| lane.cell.ranges[i]));
            let held = if rough == 0 { 0 } else { rough & !m.thick(reg) };
            m.mark_variable(reg, if place.is_some() { !held } else { m.thick(reg) });
        }
    }

    pub fn is_interrupted(&self) -> bool {
        self.control.is_some_and(|control| control.interruption().is_some())
    }

    /// About the nanoseconds that it has taken, if it has had so many lanes in use.
    pub fn work(&self, lanes: usize) -> u64 {
        self.evaluator.machine.steps * (8 + lanes as u64 / 2) + self.dense_work
    }

    /// Moves the ends of the integer variables inward to whole numbers.
    pub fn round_integers(&mut self) {
        for &i in &self.problem.integers {
            let (m, x) = (&mut self.evaluator.machine, self.x + i as Reg);
            let position = m.position();
            let [low, high] = [Op::Ceil, Op::Floor].map(|op| m.calc1(op, x));
            self.alive &= !m.set(Op::Span, low, low, high);
            self.narrow(i, low, !0);
            self.evaluator.machine.release(position);
        }
    }

    /// The lanes where every integer variable had one value in the last evaluation.
    pub fn integers_fixed(&self) -> u32 {
        self.problem.integers.iter().fold(!0, |lanes, &i| lanes & !self.moving(i))
    }

    /// The ranges of a lane as they are now.
    pub fn ranges(&self, lane: usize) -> cell::Ranges {
        (self.x..)
            .take(self.problem.start.len())
            .map(|reg| self.evaluator.machine.get(reg, lane))
            .collect()
    }

    pub fn mask(&self, test: impl Fn(&Lane) -> bool) -> u32 {
        self.lanes.iter().enumerate().fold(0, |mask, (k, lane)| mask | u32::from(test(lane)) << k)
    }

    /// Closes the gaps that discarded lanes leave, if that saves a vector.
    fn compact(&mut self, with_results: bool) {
        let (m, keep) = (&mut self.evaluator.machine, self.alive);
        let (count, width) = (keep.count_ones() as usize, self.problem.table.width);
        if count == 0 || count.div_ceil(width) == m.lanes().div_ceil(width) {
            return;
        }
        (self.x..self.x + self.problem.start.len() as Reg).for_each(|reg| m.compact(reg, keep));
        if with_results {
            let jets = self.over.rows.iter().chain([&self.over.objective]);
            jets.flat_map(Jet::registers).for_each(|reg| m.compact(reg, keep));
            self.over.marks = self.over.marks.compacted(keep);
        }
        let mut bits = (0..).map(|lane| keep >> lane & 1 == 1);
        self.lanes.retain(|_| bits.next() == Some(true));
        m.set_lanes(count);
        self.alive = m.all();
    }

    /// Gives the evaluator the boxes as they are now. The results of earlier evaluations are lost.
    pub fn present(&mut self) {
        self.compact(false);
        (0..self.problem.variables as Reg)
            .for_each(|i| self.evaluator.machine.copy(self.evaluator.boxes + i, self.x + i));
    }

    pub fn evaluate(&mut self, order: Order) {
        self.present();
        self.evaluator.evaluate(order);
        self.over.take(&mut self.evaluator, order);
    }

    /// Like [`Batch::evaluate`], but if the search is stopped meanwhile it may return false. The
    /// derivatives must then not be read.
    #[must_use]
    pub fn evaluate_in_time(&mut self, order: Order) -> bool {
        self.present();
        let is_whole = self.evaluator.evaluate_before(order, self.deadline());
        self.over.take(&mut self.evaluator, order);
        is_whole
    }

    pub fn deadline(&self) -> Option<&'a dyn Deadline> {
        self.control.map(|control| control as _)
    }

    /// Evaluates at the centres, to one order less than over the boxes or to `least`.
    pub fn evaluate_centres(&mut self, least: Order) {
        self.compact(true);
        let m = &mut self.evaluator.machine;
        for i in 0..self.problem.start.len() as Reg {
            let (x, centre) = (self.x + i, self.centre + i);
            m.set(Op::Mid, centre, x, x);
            for lane in lanes_of(m.all() & !m.strictly_inside(x, ENTIRE)) {
                let point = Interval::point(cell::centre(m.get(x, lane)));
                m.column_mut(centre).set(lane, point);
            }
            if self.problem.is_integer(i as usize) {
                m.set(Op::Floor, centre, centre, centre);
            }
            if (i as usize) < self.problem.variables {
                m.copy(self.evaluator.boxes + i, self.centre + i);
            }
        }
        let order = if self.over.order == Order::Hessian { Order::Gradient } else { least };
        self.evaluator.evaluate(order);
        self.at.take(&mut self.evaluator, order);
    }

    #[inline]
    pub fn discard(&mut self, lanes: u32) {
        self.alive &= !lanes;
    }

    /// Intersects a coordinate with `range` in `lanes`, and discards where nothing is left.
    pub fn narrow(&mut self, coordinate: usize, range: Reg, lanes: u32) {
        if lanes & self.alive != 0 {
            self.alive &= !self.evaluator.machine.meet(self.x + coordinate as Reg, range, lanes);
        }
    }

    /// Narrows one lane's box to `ranges`, and raises its bound to `lower`.
    pub fn narrow_lane(&mut self, lane: usize, ranges: &[Interval], lower: f64) {
        for (reg, &range) in (self.x..).zip(ranges) {
            let machine = &mut self.evaluator.machine;
            match machine.get(reg, lane).intersection(range) {
                left if left.is_empty() => self.discard(1 << lane),
                left => machine.set_lane(reg, lane, left),
            }
        }
        let cell = &mut self.lanes[lane].cell;
        cell.lower = cell.lower.max(lower);
        self.alive &=
            !(u32::from(cell.lower > self.shared.upper.get() || lower == f64::INFINITY) << lane);
    }

    /// Runs a search on a batch of its own, which leaves these lanes alone. Returns its work.
    pub fn aside(&mut self, search: impl FnOnce(&mut Self)) -> u64 {
        let mut spare =
            self.spare.take().unwrap_or_else(|| Box::new(Batch::new(self.problem, self.shared)));
        spare.control = self.control;
        let began = spare.work(1);
        search(&mut spare);
        let work = spare.work(1) - began;
        self.spare = Some(spare);
        work
    }

    /// Takes the lower ends of `values` as bounds on the objective in `lanes`, and cuts off.
    pub fn raise(&mut self, values: Reg, lanes: u32) {
        let (lows, upper) = (&self.evaluator.machine.column(values).lo.0, self.shared.upper.get());
        for lane in lanes_of(lanes & self.alive) {
            let cell = &mut self.lanes[lane].cell;
            cell.lower = cell.lower.max(lows[lane]);
            self.alive &= !(u32::from(cell.lower > upper) << lane);
        }
    }

    /// A scratch register with the objective values that are still of interest.
    pub fn ceiling(&mut self) -> Reg {
        self.evaluator
            .machine
            .constant(Interval::raw(f64::NEG_INFINITY, self.shared.upper.get().max(f64::MIN)))
    }

    /// A scratch register for each coordinate, with its range less its centre.
    pub fn offsets(&mut self) -> Few<Reg> {
        let count = self.problem.start.len() as Reg;
        (0..count)
            .map(|i| self.evaluator.machine.calc(Op::Sub, self.x + i, self.centre + i))
            .collect()
    }

    /// The lanes where the marks of the last evaluation speak of changes in this variable.
    pub fn moving(&self, variable: usize) -> u32 {
        self.evaluator.machine.marks(self.x + variable as Reg).varies
    }

    /// Like [`Batch::moving`], for changes that may be as small as one likes.
    pub fn sliding(&self, variable: usize) -> u32 {
        if self.problem.place[variable].is_some() { self.moving(variable) } else { 0 }
    }

    /// Each row's jet over the boxes, with its role and the lanes where it may be zero.
    pub fn active_rows(&self) -> impl Iterator<Item = (Role, &Jet, u32)> {
        let rows = self.problem.outline.rows.iter().zip(&self.over.rows);
        rows.map(|(&role, jet)| {
            (role, jet, self.alive & !self.evaluator.machine.negative(jet.value))
        })
    }

    /// For each variable, the lanes where the objective is smooth and no constraint hinders a small
    /// change in that variable.
    pub fn unhindered(&self) -> Few<u32> {
        let smooth = self.evaluator.machine.marks(self.over.objective.value).smooth();
        let lanes = self.alive & smooth & self.over.marks.continuous_nearby();
        let mut masks: Few<_> =
            (0..self.problem.variables).map(|i| lanes & self.sliding(i)).collect();
        for (_, jet, active) in self.active_rows() {
            jet.first.entries().iter().for_each(|&(i, _)| masks[i as usize] &= !active);
        }
        masks
    }

    /// The lanes where a variable's range stays clear of the faces of the start box. An infinite
    /// end counts as a face, since the infimum may be approached there.
    pub fn interior(&self, variable: usize) -> u32 {
        self.evaluator
            .machine
            .strictly_inside(self.x + variable as Reg, self.start + variable as Reg)
    }
}

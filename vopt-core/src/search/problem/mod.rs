//! What is searched for, and all that stays fixed during a search.

mod analyses;

use analyses::Analyses;

use crate::Interval;
use crate::evaluator::{Deadline, Evaluator, Order};
use crate::kernels::Table;
use crate::program::{Outline, Program, Role};
use crate::search::cells::cell::{Cell, Ranges};

/// The size of a variable's range counts against its start range, or against this if that is more.
const MAX_UNIT: f64 = 1024.0;

/// Checkpoints store the numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Task {
    Minimum = 0,
    Maximum = 1,
    CriticalPoints = 2,
    FirstCritical = 3,
    LowestCritical = 4,
    HighestCritical = 5,
    Roots = 6,
    FirstRoot = 7,
    Paving = 8,
}

impl Task {
    pub fn optimizes(self) -> bool {
        matches!(self, Self::Minimum | Self::Maximum)
    }

    /// Whether the search runs on the negative of the user's function.
    pub fn negates(self) -> bool {
        matches!(self, Self::Maximum | Self::HighestCritical)
    }

    /// Whether a box whose values lie above the best one is discarded.
    pub fn cuts_off(self) -> bool {
        self.optimizes() || matches!(self, Self::LowestCritical | Self::HighestCritical)
    }

    pub fn stops_at_first(self) -> bool {
        matches!(self, Self::FirstCritical | Self::FirstRoot)
    }

    pub fn has_objective(self) -> bool {
        !matches!(self, Self::Roots | Self::FirstRoot | Self::Paving)
    }
}

pub(crate) struct Problem<'a> {
    pub program: &'a Program<'a>,
    pub outline: Outline,
    pub table: &'static Table,
    pub task: Task,
    pub variables: usize,
    /// The user's box. For Lagrange points, the multipliers of the objective and of each equality
    /// follow, scaled to a vector of length 1.
    pub start: Ranges,
    /// The real coordinates that the bounds do not fix.
    pub unknowns: Vec<usize>,
    /// For each coordinate, its place among the unknowns.
    pub place: Vec<Option<usize>>,
    /// The rows that are equations.
    pub equalities: Vec<usize>,
    /// The highest order that is worth its cost.
    pub order: Order,
    pub tolerance: f64,
    /// The width at which the user wants undecided boxes left alone.
    pub resolution: Option<f64>,
    /// Whether an optimum's search ends as soon as its value is within the tolerance.
    pub coarse: bool,
    /// The bytes of the whole search. A method that it can do without may take a quarter of them.
    pub memory: usize,
    /// The variables that take whole values only, in order.
    pub integers: Vec<usize>,
    units: Vec<f64>,
    /// The value that the objective is claimed to reach at least, if that is the question.
    pub claim: Option<f64>,
    analyses: Analyses,
}

/// Whatever the limit on its boxes, a search may count on so many bytes for its methods.
pub(crate) const LEAST_MEMORY: usize = 16 << 20;

impl<'a> Problem<'a> {
    pub fn new(
        program: &'a Program<'a>,
        outline: Outline,
        (bounds, integers): (&[Interval], &[usize]),
        task: Task,
        table: &'static Table,
        memory: usize,
        deadline: Option<&dyn Deadline>,
    ) -> Self {
        let equalities: Vec<_> =
            (0..outline.rows.len()).filter(|&k| outline.rows[k] == Role::Equality).collect();
        let mut start = Ranges::from_slice(bounds);
        for &i in integers {
            // A range with no whole number stays, and `is_void` tells of it.
            start[i] =
                Interval::new(start[i].inf().ceil(), start[i].sup().floor()).unwrap_or(start[i]);
        }
        if task.has_objective() && !task.optimizes() && !equalities.is_empty() {
            // Room beyond ±1 keeps a unit vector off the boundary.
            start.push(Interval::raw(0.0, 1.125));
            start.extend(equalities.iter().map(|_| Interval::raw(-1.125, 1.125)));
        }
        let unknowns: Vec<_> = (0..start.len())
            .filter(|i| !start[*i].is_singleton() && integers.binary_search(i).is_err())
            .collect();
        let mut problem = Self {
            program,
            analyses: Analyses::new(&outline),
            claim: None,
            outline,
            table,
            task,
            variables: bounds.len(),
            place: (0..start.len()).map(|i| unknowns.binary_search(&i).ok()).collect(),
            units: start
                .iter()
                .map(|range| range.wid().clamp(f64::MIN_POSITIVE, MAX_UNIT))
                .collect(),
            start,
            unknowns,
            equalities,
            order: if task.has_objective() { Order::Hessian } else { Order::Gradient },
            tolerance: 1e-9,
            resolution: None,
            coarse: false,
            memory: memory.max(LEAST_MEMORY),
            integers: integers.to_vec(),
        };
        if task.optimizes() && !problem.affords_hessian(deadline) {
            problem.order = Order::Gradient;
        }
        if !task.has_objective() && problem.equalities.len() > problem.unknowns.len() {
            problem.drop_identities();
        }
        problem
    }

    pub fn evaluator(&self) -> Evaluator<'a> {
        Evaluator::new(self.program, self.variables, self.task.negates(), self.table, None)
    }

    fn on_start(&self) -> Evaluator<'a> {
        let mut evaluator = self.evaluator();
        evaluator.load_boxes(&[&self.start], |i| !self.start[i].is_singleton());
        evaluator
    }

    fn affords_hessian(&self, deadline: Option<&dyn Deadline>) -> bool {
        let products = 200_000 + 100 * self.outline.cost;
        self.variables <= 12 || self.on_start().affords_hessian(products, self.memory / 4, deadline)
    }

    /// The memory that one evaluation of this order takes, unless that is more than `most` or the
    /// deadline passes.
    pub fn register_bytes(
        &self,
        order: Order,
        most: usize,
        deadline: &dyn Deadline,
    ) -> Option<usize> {
        self.on_start().register_bytes(order, most, deadline)
    }

    /// Leaves out equations that hold on the whole box, as one for a fixed variable may.
    fn drop_identities(&mut self) {
        let mut e = self.on_start();
        e.evaluate(Order::Value);
        let holds = |value| {
            e.machine.get(value, 0) == Interval::ZERO && e.machine.marks(value).smooth() & 1 == 1
        };
        let needed = e.rows().enumerate().filter(|(_, (_, jet))| !holds(jet.value));
        self.equalities = needed.map(|(row, _)| row).collect();
    }

    #[inline]
    pub fn is_integer(&self, coordinate: usize) -> bool {
        self.place[coordinate].is_none() && self.integers.binary_search(&coordinate).is_ok()
    }

    /// Whether the bounds of some integer variable hold no whole number.
    pub fn is_void(&self) -> bool {
        self.integers.iter().any(|&i| self.start[i].inf().ceil() > self.start[i].sup())
    }

    /// The coordinates that may be cut.
    pub fn open(&self) -> impl Iterator<Item = usize> {
        self.unknowns.iter().chain(&self.integers).copied()
    }

    /// The settings that change what is asked, as numbers. There are none by default.
    pub fn question(&self) -> impl Iterator<Item = u64> {
        let claim = self.claim.into_iter().flat_map(|claim| [u64::MAX, claim.to_bits()]);
        self.integers.iter().map(|&i| i as u64).chain(claim)
    }

    /// The same problem, with only these equations and with the integers as `ranges` has them.
    pub fn restricted(&self, ranges: &[Interval], equalities: Vec<usize>) -> Self {
        let mut start = self.start.clone();
        self.integers.iter().for_each(|&i| start[i] = ranges[i]);
        let outline = self.outline.clone();
        let (unknowns, place, units, integers) =
            (self.unknowns.clone(), self.place.clone(), self.units.clone(), self.integers.clone());
        Self {
            analyses: Analyses::new(&outline),
            outline,
            start,
            unknowns,
            place,
            equalities,
            units,
            integers,
            ..*self
        }
    }

    /// The first cell. Where the problem repeats itself, it holds one period.
    pub fn root(&self) -> Cell {
        let mut cell = Cell::new(self.start.clone());
        self.windows().iter().for_each(|&(i, window)| cell.ranges[i] = window);
        cell
    }

    pub fn is_constrained(&self) -> bool {
        self.task.has_objective() && !self.outline.rows.is_empty()
    }

    pub fn has_multipliers(&self) -> bool {
        self.start.len() > self.variables
    }

    /// Whether there are as many equations as unknowns.
    pub fn is_square(&self) -> bool {
        self.task.has_objective() || self.equalities.len() == self.unknowns.len()
    }

    /// The width of a coordinate's range, relative to where it lies and to the start box.
    #[inline]
    pub fn size(&self, coordinate: usize, range: Interval) -> f64 {
        (range.sup() - range.inf()) / self.units[coordinate].max(range.inf()).max(-range.sup())
    }

    /// Whether [`Problem::size`] is above `size`.
    #[inline]
    pub fn exceeds(&self, coordinate: usize, range: Interval, size: f64) -> bool {
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        let scale = larger(self.units[coordinate], larger(range.inf(), -range.sup()));
        range.sup() - range.inf() > size * scale
    }

    /// Whether no coordinate's size is above `size`.
    #[inline]
    pub fn is_smaller(&self, ranges: &[Interval], size: f64) -> bool {
        !self.unknowns.iter().any(|&i| self.exceeds(i, ranges[i], size))
    }

    /// The width that has size 1 at `x`.
    pub fn scale(&self, coordinate: usize, x: f64) -> f64 {
        self.units[coordinate].max(x.abs())
    }

    pub fn largest_size(&self, ranges: &[Interval]) -> f64 {
        self.unknowns.iter().map(|&i| self.size(i, ranges[i])).fold(0.0, f64::max)
    }

    /// An undecided region with its reach: another that lies so near is taken for a part of it.
    pub fn with_reach(&self, region: &Cell) -> Cell {
        let (size, mut wide) = (self.largest_size(&region.ranges), region.clone());
        if self.resolution.is_none() && size <= 0.02 {
            for &i in &self.unknowns {
                let scale = self.units[i].min(16.0).max(region.ranges[i].mig());
                let reach = (2.0 * size).clamp(1e-6, 2e-3) * scale;
                wide.ranges[i] += Interval::raw(-reach, reach);
            }
        }
        wide
    }

    /// The value that a coordinate can take which is nearest to `x`.
    #[inline]
    pub fn clamp(&self, coordinate: usize, x: f64) -> f64 {
        let (range, x) =
            (self.start[coordinate], if self.is_integer(coordinate) { x.round() } else { x });
        x.max(range.inf().max(f64::MIN)).min(range.sup().min(f64::MAX))
    }

    /// Whether a range reaches a face of the start box.
    pub fn touches_face(&self, coordinate: usize, range: Interval) -> bool {
        range.inf() <= self.start[coordinate].inf() || range.sup() >= self.start[coordinate].sup()
    }

    /// The width below which a coordinate is cut only to narrow an optimum's value.
    pub fn least_width(&self, coordinate: usize) -> f64 {
        let freedom = self.unknowns.len().saturating_sub(self.equalities.len());
        match self.resolution {
            Some(width) if coordinate < self.variables => width,
            // A few thousand boxes along the boundary.
            None if self.task == Task::Paving => {
                let width = Some(self.start[coordinate].wid()).filter(|width| width.is_finite());
                width.unwrap_or(MAX_UNIT) * (-9.0 / (freedom.max(2) - 1) as f64).exp2().min(0.5)
            }
            // A cover of about a thousand boxes.
            None if !self.task.has_objective() && freedom > 0 => {
                let width = Some(self.start[coordinate].wid()).filter(|width| width.is_finite());
                width.unwrap_or(MAX_UNIT) * (-10.0 / freedom as f64).exp2()
            }
            _ => 0.0,
        }
    }

    /// The least lower bound that is within the tolerance of `upper`.
    pub fn within_tolerance_of(&self, upper: f64) -> f64 {
        // A sum of squares may be tiny and still tell fits apart.
        let unit = if self.known_squares().is_some() && !self.coarse { 0.0 } else { 1.0 };
        // A little less than the tolerance, so that rounding cannot widen the result past it.
        if upper.is_finite() {
            upper - 0.99 * self.tolerance * upper.abs().max(unit)
        } else {
            upper
        }
    }
}

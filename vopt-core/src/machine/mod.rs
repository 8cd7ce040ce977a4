//! The registers that generated code and the tests on a box compute in.
//!
//! A register holds one interval for each box of a batch, and the [`Marks`] that say what is known
//! about the function whose values it encloses. All rounding happens in the back end's [`Table`],
//! so everything built on a machine runs on any arithmetic.

mod frame;
pub(crate) mod literal;
mod marks;
mod reverse;
mod special;
#[cfg(test)]
mod tests;

use std::cell::RefCell;
use std::collections::BTreeMap;

pub use frame::Frame;
pub use literal::{Constant, Literal};
pub(crate) use marks::Marks;

use crate::Interval;
use crate::kernels::{Column, LANES, Op, Operands, Row, Table};

/// The index of a register.
pub(crate) type Reg = u32;

// Registers that always hold the same interval.
pub(crate) const ZERO: Reg = 0;
pub(crate) const ONE: Reg = 1;
pub(crate) const HALF: Reg = 2;
pub(crate) const NOT_NEGATIVE: Reg = 3;
pub(crate) const NOT_POSITIVE: Reg = 4;
pub(crate) const ENTIRE: Reg = 5;
const FIXED: [Interval; 6] = [
    Interval::ZERO,
    Interval::ONE,
    Interval::raw(0.5, 0.5),
    Interval::raw(0.0, f64::INFINITY),
    Interval::raw(f64::NEG_INFINITY, 0.0),
    Interval::ENTIRE,
];

/// Arithmetic on one box with more digits than a [`Column`] holds.
///
/// It keeps its own number for each register. The machine's columns hold those numbers rounded
/// outward, which is all that the marks and the choice of a branch need.
pub(crate) trait Precise: std::any::Any {
    /// Like a kernel of a [`Table`].
    fn apply(&mut self, op: Op, at: Operands, columns: &mut [Column]) -> u32;
    /// Makes the register hold exactly `value`.
    fn set(&mut self, to: Reg, value: Interval);
    /// Encloses a literal at full precision, and returns it rounded outward.
    fn set_literal(&mut self, to: Reg, literal: &vopt_graph::Literal) -> Interval;
}

/// A step's operation, or `None` for a branch; its target; and its arguments.
pub(crate) type Listed = (Option<Op>, Reg, [Reg; 3]);

pub(crate) struct Machine {
    table: &'static Table,
    pub precise: Option<Box<dyn Precise>>,
    lanes: usize,
    columns: Vec<Column>,
    marks: Vec<Marks>,
    /// For each register, the lanes where a narrowing is still to be passed to its arguments.
    narrowed: Vec<u32>,
    /// The lanes where a narrowing has left nothing.
    pub refuted: u32,
    /// If set, the steps of the user's function are written here and not computed.
    listing: Option<Vec<Listed>>,
    /// The enclosure of each literal, by its address.
    literals: BTreeMap<usize, Interval>,
    /// How many operations it has done. Searches measure their work by it.
    pub steps: u64,
    free: Vec<Reg>,
    scratch: Vec<Reg>,
}

thread_local! {
    /// The memory of the thread's last two machines. A short search makes several, and its check
    /// against the plain function keeps one throughout.
    static SPARE: RefCell<Vec<Vec<Column>>> = const { RefCell::new(Vec::new()) };
}

/// The most registers that [`SPARE`] keeps of a machine: about 2 MB.
const MAX_SPARE: usize = 4096;

impl Drop for Machine {
    fn drop(&mut self) {
        if self.columns.capacity() <= MAX_SPARE {
            self.columns.clear();
            let _ = SPARE.try_with(|spare| {
                let mut spare = spare.borrow_mut();
                spare.truncate(1);
                spare.push(std::mem::take(&mut self.columns));
            });
        }
    }
}

/// The lanes whose bits are set, in order.
pub(crate) fn lanes_of(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lane
    })
}

impl Machine {
    pub fn new(table: &'static Table, precise: Option<Box<dyn Precise>>) -> Self {
        let mut machine = Self {
            table,
            precise,
            lanes: 1,
            columns: SPARE
                .try_with(|spare| spare.borrow_mut().pop())
                .ok()
                .flatten()
                .unwrap_or_default(),
            marks: Vec::with_capacity(128),
            narrowed: Vec::with_capacity(128),
            refuted: 0,
            listing: None,
            literals: BTreeMap::new(),
            steps: 0,
            free: Vec::new(),
            scratch: Vec::new(),
        };
        machine.columns.reserve(256);
        for value in FIXED {
            let reg = machine.allocate();
            machine.fill(reg, value);
        }
        machine
    }

    pub const REGISTER_BYTES: usize = size_of::<Column>() + size_of::<Marks>() + size_of::<u32>();

    /// How many registers it has made.
    pub fn registers(&self) -> usize {
        self.columns.len()
    }

    pub fn lanes(&self) -> usize {
        self.lanes
    }

    /// Sets the number of boxes that operations work on.
    pub fn set_lanes(&mut self, lanes: usize) {
        debug_assert!((1..=LANES).contains(&lanes));
        self.lanes = lanes;
    }

    /// A bit for each lane in use.
    #[inline]
    pub fn all(&self) -> u32 {
        u32::MAX >> (LANES - self.lanes)
    }

    /// Adds `count` registers in a row, and returns the first.
    pub fn reserve(&mut self, count: usize) -> Reg {
        let first = self.columns.len();
        self.columns.resize(first + count, Column::splat(0.0, 0.0));
        self.marks.resize(first + count, Marks::default());
        self.narrowed.resize(first + count, 0);
        first as Reg
    }

    /// A register that is the caller's until [`Machine::free`].
    #[inline]
    pub fn allocate(&mut self) -> Reg {
        self.free.pop().unwrap_or_else(|| self.reserve(1))
    }

    #[inline]
    pub fn free(&mut self, reg: Reg) {
        self.free.push(reg);
    }

    /// A register that lives until [`Machine::release`] goes back past it.
    #[inline]
    pub fn scratch(&mut self) -> Reg {
        let reg = self.allocate();
        self.scratch.push(reg);
        reg
    }

    /// A position to pass to [`Machine::release`].
    #[inline]
    pub fn position(&self) -> usize {
        self.scratch.len()
    }

    /// Frees the scratch registers taken since `position`.
    #[inline]
    pub fn release(&mut self, position: usize) {
        self.free.extend(self.scratch.drain(position..).rev());
    }

    #[inline]
    pub fn column(&self, reg: Reg) -> &Column {
        &self.columns[reg as usize]
    }

    /// The column, for the caller to fill with one interval for each box.
    #[inline]
    pub fn column_mut(&mut self, reg: Reg) -> &mut Column {
        self.marks[reg as usize] = Marks::MIXED;
        &mut self.columns[reg as usize]
    }

    /// Fills the register with one interval for each box.
    #[inline]
    pub fn load(&mut self, to: Reg, values: impl Iterator<Item = Interval>) {
        let column = self.column_mut(to);
        values.enumerate().for_each(|(lane, value)| column.set(lane, value));
        if let Some(precise) = &mut self.precise {
            precise.set(to, self.columns[to as usize].get(0));
        }
    }

    /// Changes one box's interval, in a register that has one for each. Its marks stay.
    pub fn set_lane(&mut self, reg: Reg, lane: usize, value: Interval) {
        debug_assert!(self.marks(reg).mixed != 0);
        self.columns[reg as usize].set(lane, value);
    }

    /// The interval of one box, or the empty set where the register is defined nowhere.
    pub fn range(&self, reg: Reg, lane: usize) -> Interval {
        if self.marks(reg).empty >> lane & 1 == 1 { Interval::EMPTY } else { self.get(reg, lane) }
    }

    #[inline]
    pub fn get(&self, reg: Reg, lane: usize) -> Interval {
        self.column(reg).get(lane)
    }

    #[inline]
    pub fn marks(&self, reg: Reg) -> Marks {
        self.marks[reg as usize]
    }

    /// Declares that the register is a variable, which moves within the boxes of `lanes`.
    pub fn mark_variable(&mut self, reg: Reg, lanes: u32) {
        self.marks[reg as usize] = Marks { varies: lanes, ..Marks::MIXED };
    }

    /// Like [`Machine::mark_variable`], for a register that holds one range in all lanes.
    pub fn mark_shared_variable(&mut self, reg: Reg) {
        self.marks[reg as usize] = Marks { varies: !0, ..Marks::default() };
    }

    /// Puts a constant in every lane. The empty interval stands for an undefined value.
    pub fn fill(&mut self, to: Reg, value: Interval) {
        self.fill_some(to, value, LANES);
    }

    /// Like [`Machine::fill`], for a register that is filled again before more lanes are in use.
    #[inline]
    pub fn fill_for_now(&mut self, to: Reg, value: Interval) {
        self.fill_some(to, value, self.lanes);
    }

    #[inline]
    fn fill_some(&mut self, to: Reg, value: Interval, lanes: usize) {
        let held = if value.is_empty() { Interval::ENTIRE } else { value };
        if let Some(precise) = &mut self.precise {
            precise.set(to, held);
        }
        self.columns[to as usize].fill(held.inf(), held.sup(), lanes);
        self.marks[to as usize] = Marks::default();
        if value.is_empty() {
            self.mark_empty(to, !0);
        }
    }

    pub fn fill_literal(&mut self, to: Reg, literal: &'static Literal) {
        // Reading a decimal is slow, and a table of them is read in every evaluation.
        let address = std::ptr::from_ref(literal).addr();
        let value = *self.literals.entry(address).or_insert_with(|| literal.enclosure());
        self.fill(to, value);
        if self.precise.is_some() {
            self.add_digits(to, &literal.spelled());
        }
    }

    /// Gives a register that holds a literal's enclosure all the digits that the machine keeps.
    #[inline]
    pub fn add_digits(&mut self, to: Reg, literal: &vopt_graph::Literal) {
        if let Some(precise) = &mut self.precise {
            let value = precise.set_literal(to, literal);
            self.columns[to as usize] = Column::splat(value.inf(), value.sup());
        }
    }

    /// A constant in a scratch register.
    pub fn constant(&mut self, value: Interval) -> Reg {
        let to = self.scratch();
        self.fill(to, value);
        to
    }

    #[inline]
    fn kernel(&mut self, op: Op, at: Operands, lanes: usize) -> u32 {
        self.steps += 1;
        match &mut self.precise {
            None => self.table.kernels[op as usize](&mut self.columns, at, lanes) as u32,
            Some(precise) => precise.apply(op, at, &mut self.columns),
        }
    }

    /// Applies `op` and keeps no marks. Returns the lanes with an empty result, which hold the
    /// whole line. An operation of one argument ignores `b`.
    #[inline]
    pub fn set(&mut self, op: Op, to: Reg, a: Reg, b: Reg) -> u32 {
        self.marks[to as usize] = Marks::MIXED;
        self.kernel(op, Operands { to, a, b }, self.lanes)
    }

    /// Like [`Machine::set`], into a scratch register.
    #[inline]
    pub fn calc(&mut self, op: Op, a: Reg, b: Reg) -> Reg {
        let to = self.scratch();
        self.set(op, to, a, b);
        to
    }

    #[inline]
    pub fn calc1(&mut self, op: Op, a: Reg) -> Reg {
        self.calc(op, a, a)
    }

    /// Adds `a * b` to a sum that begins as [`ZERO`], and is a scratch register from then on.
    #[inline]
    pub fn accumulate(&mut self, sum: &mut Reg, a: Reg, b: Reg) {
        if *sum == ZERO {
            *sum = self.calc(Op::Mul, a, b);
        } else {
            self.set(Op::AddMul, *sum, a, b);
        }
    }

    /// Moves the lanes of `keep` to the front.
    pub fn compact(&mut self, reg: Reg, keep: u32) {
        let column = &mut self.columns[reg as usize];
        for (to, from) in lanes_of(keep).enumerate() {
            column.set(to % LANES, column.get(from % LANES));
        }
        self.marks[reg as usize] = self.marks(reg).compacted(keep);
    }

    /// Applies `op`, and passes the marks of the arguments on to the result.
    #[inline(always)]
    pub fn apply(&mut self, op: Op, to: Reg, a: Reg, b: Reg) {
        let marks = self.marks(a) | self.marks(b);
        self.marks[to as usize] = marks;
        let empty = self.spread(op, Operands { to, a, b }, marks);
        if empty != 0 {
            self.mark_empty(to, empty);
        }
    }

    #[cold]
    fn mark_empty(&mut self, reg: Reg, empty: u32) {
        self.marks[reg as usize] = self.marks(reg).with_empty(empty);
    }

    /// Runs a kernel; on one lane only, if all lanes hold the same.
    #[inline(always)]
    fn spread(&mut self, op: Op, at: Operands, marks: Marks) -> u32 {
        if marks.mixed != 0 || self.lanes <= self.table.width {
            return self.kernel(op, at, self.lanes);
        }
        self.uniform(op, at)
    }

    #[inline(never)]
    fn uniform(&mut self, op: Op, at: Operands) -> u32 {
        let empty = self.kernel(op, at, 1);
        for to in [at.to].into_iter().chain((op == Op::SinCos).then_some(at.b)) {
            let column = &mut self.columns[to as usize];
            column.fill(column.lo.0[0], column.hi.0[0], self.lanes);
        }
        (empty & 1).wrapping_neg()
    }

    /// Copies a register with its marks.
    #[inline]
    pub fn copy(&mut self, to: Reg, from: Reg) {
        self.marks[to as usize] = self.marks(from);
        self.kernel(Op::Identity, Operands { to, a: from, b: from }, self.lanes);
    }

    /// Copies the intervals of the lanes in `mask`.
    #[inline]
    pub fn blend(&mut self, to: Reg, from: Reg, mask: u32) {
        let mask = mask & self.all();
        if mask == self.all() {
            self.kernel(Op::Identity, Operands { to, a: from, b: from }, self.lanes);
        } else if mask != 0 {
            (self.table.blend)(&mut self.columns, Operands { to, a: from, b: mask }, self.lanes);
        }
    }

    /// Intersects `to` with `with` in the lanes of `mask`. Returns those where nothing is left;
    /// they keep what they held.
    #[inline]
    pub fn meet(&mut self, to: Reg, with: Reg, mask: u32) -> u32 {
        self.cut(to, with, mask).0
    }

    /// Like [`Machine::meet`], and also returns the lanes where `with` leaves out some of `to`.
    #[inline]
    fn cut(&mut self, to: Reg, with: Reg, mask: u32) -> (u32, u32) {
        debug_assert!(self.precise.is_none(), "only searches narrow, and those are in doubles");
        let at = Operands { to, a: with, b: mask & self.all() };
        let both = (self.table.narrow)(&mut self.columns, at, self.lanes);
        (both as u32, (both >> 32) as u32)
    }

    /// The lanes where one row is below another.
    #[inline]
    pub fn rows_below(&self, a: &Row, b: &Row) -> u32 {
        (self.table.below)(a, b, self.lanes) & self.all()
    }

    /// The lanes where every member of `a` is below every member of `b`.
    #[inline]
    pub fn below(&self, a: Reg, b: Reg) -> u32 {
        self.rows_below(&self.column(a).hi, &self.column(b).lo)
    }

    #[inline]
    pub fn positive(&self, a: Reg) -> u32 {
        self.below(ZERO, a)
    }

    #[inline]
    pub fn negative(&self, a: Reg) -> u32 {
        self.below(a, ZERO)
    }

    /// The lanes where `a` has a member above zero.
    #[inline]
    pub fn may_be_positive(&self, a: Reg) -> u32 {
        self.rows_below(&self.column(ZERO).lo, &self.column(a).hi)
    }

    /// The lanes where `a` has a member below zero.
    #[inline]
    pub fn may_be_negative(&self, a: Reg) -> u32 {
        self.rows_below(&self.column(a).lo, &self.column(ZERO).lo)
    }

    #[inline]
    pub fn holds_zero(&self, a: Reg) -> u32 {
        self.all() & !(self.positive(a) | self.negative(a))
    }

    /// The lanes where `a` has more than one member.
    #[inline]
    pub fn thick(&self, a: Reg) -> u32 {
        self.rows_below(&self.column(a).lo, &self.column(a).hi)
    }

    /// The lanes where `inner` lies strictly inside `outer` at both ends, and so is bounded.
    #[inline]
    pub fn strictly_inside(&self, inner: Reg, outer: Reg) -> u32 {
        let (inner, outer) = (self.column(inner), self.column(outer));
        self.rows_below(&outer.lo, &inner.lo) & self.rows_below(&inner.hi, &outer.hi)
    }
}

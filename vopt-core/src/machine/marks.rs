//! What is known about a function on each box, and where each operation loses it.

use std::ops::BitOr;

use vopt_graph::Domain;

use super::{ENTIRE, HALF, Machine, ONE, Reg};
use crate::Interval;
use crate::kernels::{Op, Operands};

/// Doubts about the function that a register encloses, one bit for each box.
///
/// Some speak of a neighbourhood of the box. A kink or a jump that lies exactly on a cut belongs
/// to both halves, and would otherwise be seen by neither.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(32))]
pub(crate) struct Marks {
    /// It is defined nowhere in the box. The register's interval then means nothing.
    pub empty: u32,
    /// It may be undefined somewhere in the box.
    pub partial: u32,
    /// It may jump within the box.
    pub jump: u32,
    /// It may be undefined or jump arbitrarily near the box.
    pub edge: u32,
    /// It may lack a derivative of some order in or arbitrarily near the box.
    pub kink: u32,
    /// It depends on a variable that moves. A constant can be undefined, but it cannot jump.
    pub varies: u32,
    /// Zero if all lanes are known to hold the same interval.
    pub mixed: u32,
    /// Fills the last word, so that marks are joined in whole vectors.
    pub(super) unused: u32,
}

impl Marks {
    pub const MIXED: Self =
        Self { empty: 0, partial: 0, jump: 0, edge: 0, kink: 0, varies: 0, mixed: !0, unused: 0 };

    /// Where it is proven defined on the whole box.
    pub fn defined(self) -> u32 {
        !self.partial
    }

    /// Where it is proven defined and continuous on the box. Mean-value forms and monotonicity
    /// hold there, with the generalized derivatives that the generated code encloses.
    pub fn continuous(self) -> u32 {
        self.defined() & !self.jump
    }

    /// Where it is proven defined and continuous on a neighbourhood of the box.
    pub fn continuous_nearby(self) -> u32 {
        self.continuous() & !self.edge
    }

    /// Where it is proven to have all derivatives on a neighbourhood of the box.
    pub fn smooth(self) -> u32 {
        self.continuous_nearby() & !self.kink
    }

    #[inline]
    pub(super) fn with_empty(self, empty: u32) -> Self {
        Self { empty: self.empty | empty, partial: self.partial | empty, ..self }
    }

    /// With the lanes of `keep` moved to the front.
    #[inline]
    pub fn compacted(self, keep: u32) -> Self {
        let compact = |mask: u32| match mask & keep {
            0 => 0,
            all if all == keep => !0,
            _ => super::lanes_of(keep)
                .enumerate()
                .fold(0, |bits, (to, from)| bits | (mask >> from & 1) << to),
        };
        Self {
            empty: compact(self.empty),
            partial: compact(self.partial),
            jump: compact(self.jump),
            edge: compact(self.edge),
            kink: compact(self.kink),
            varies: compact(self.varies),
            ..self
        }
    }

    fn only(self, lanes: u32) -> Self {
        Self {
            empty: self.empty & lanes,
            partial: self.partial & lanes,
            jump: self.jump & lanes,
            edge: self.edge & lanes,
            kink: self.kink & lanes,
            varies: self.varies & lanes,
            ..self
        }
    }
}

impl BitOr for Marks {
    type Output = Self;
    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self {
            empty: self.empty | other.empty,
            partial: self.partial | other.partial,
            jump: self.jump | other.jump,
            edge: self.edge | other.edge,
            kink: self.kink | other.kink,
            varies: self.varies | other.varies,
            mixed: self.mixed | other.mixed,
            unused: self.unused | other.unused,
        }
    }
}

impl Machine {
    /// Applies an operation of the user's function, and adds the doubts that it raises.
    #[inline]
    pub fn evaluate(&mut self, op: Op, to: Reg, a: Reg, b: Reg) {
        self.apply(op, to, a, b);
        if !matches!(op, Op::Add | Op::Sub | Op::Mul | Op::Sqr | Op::Neg | Op::Exp) {
            self.add_doubts(op, to, a, b);
        }
    }

    #[inline(never)]
    fn add_doubts(&mut self, op: Op, to: Reg, a: Reg, b: Reg) {
        let (marks, own) = (self.marks(to), self.doubts(op, to, a, b));
        self.marks[to as usize] = marks | Marks { partial: own.partial, ..own.only(marks.varies) };
    }

    pub(super) fn sin_cos(&mut self, sin: Reg, cos: Reg, a: Reg) {
        let marks = self.marks(a);
        self.spread(Op::SinCos, Operands { to: sin, a, b: cos }, marks);
        self.marks[sin as usize] = marks;
        self.marks[cos as usize] = marks;
    }

    /// `yes` where the condition is 1, `no` where it is 0, and their hull where it is undecided.
    /// With `skip_empty`, a side that is defined nowhere stays out of the hull.
    pub fn select(&mut self, to: Reg, [condition, yes, no]: [Reg; 3], skip_empty: bool) {
        let may_hold = self.may_be_positive(condition);
        let may_fail = self.all() & !self.positive(condition);
        let (when_yes, when_no) = (self.marks(yes).only(may_hold), self.marks(no).only(may_fail));
        let mut marks = self.marks(condition) | when_yes | when_no;
        let (mut take_yes, mut take_no) = (may_hold, may_fail);
        if skip_empty {
            take_yes &= !when_yes.empty;
            take_no &= !when_no.empty;
            marks.empty = self.marks(condition).empty | !(take_yes | take_no);
        }
        self.set(Op::Hull, to, yes, no);
        self.blend(to, yes, take_yes & !take_no);
        self.blend(to, no, take_no & !take_yes);
        self.marks[to as usize] = marks;
    }

    /// The doubts that `z = op(a, b)` raises by itself.
    fn doubts(&mut self, op: Op, z: Reg, a: Reg, b: Reg) -> Marks {
        let position = self.position();
        let none = Marks::default();
        let doubts = match op {
            Op::Div => Marks { partial: self.holds_zero(b), ..none },
            Op::Recip => Marks { partial: self.holds_zero(a), ..none },
            Op::Tan => Marks { partial: !self.strictly_inside(z, ENTIRE), ..none },
            Op::Powi => Marks { partial: self.negative(b) & self.holds_zero(a), ..none },
            Op::Powf => self.power_doubts(a, b),
            Op::Abs => Marks { kink: self.holds_zero(a), ..none },
            // No generalized derivative is bounded at zero, so nothing holds on a neighbourhood.
            Op::Cbrt => Marks { kink: self.holds_zero(a), edge: self.holds_zero(a), ..none },
            Op::Hypot => Marks { kink: self.holds_zero(a) & self.holds_zero(b), ..none },
            Op::Min | Op::Max => Marks { kink: !(self.below(a, b) | self.below(b, a)), ..none },
            // The cut runs along the negative axis, which itself takes the value from above.
            Op::Atan2 => {
                let edge = self.holds_zero(a) & !self.positive(b);
                Marks { jump: edge & (self.may_be_negative(a) | self.holds_zero(b)), edge, ..none }
            }
            Op::Signum | Op::Positive => {
                Marks { jump: self.thick(z), edge: self.holds_zero(a), ..none }
            }
            Op::Floor => Marks { jump: self.thick(z), edge: !self.below(z, a), ..none },
            Op::Ceil => Marks { jump: self.thick(z), edge: !self.below(a, z), ..none },
            Op::Round => {
                let offset = self.calc(Op::Sub, a, z);
                let distance = self.calc1(Op::Abs, offset);
                Marks { jump: self.thick(z), edge: !self.below(distance, HALF), ..none }
            }
            Op::Identity | Op::Neg | Op::Add | Op::Sub | Op::Mul | Op::SinCos => none,
            _ => self.domain_doubts(op.domain(), a),
        };
        self.release(position);
        doubts
    }

    /// Where a register holds one of 0, −1, −2 and so on.
    pub(super) fn holds_pole(&mut self, a: Reg) -> u32 {
        let not_positive = self.calc(Op::Min, a, super::ZERO);
        let last = self.calc1(Op::Floor, not_positive);
        self.all() & !self.below(last, a)
    }

    /// The doubts of a function that is smooth within the domain that the table gives it.
    fn domain_doubts(&mut self, domain: Domain, a: Reg) -> Marks {
        let room = match domain {
            Domain::All => return Marks::default(),
            Domain::OffPoles => return Marks { partial: self.holds_pole(a), ..Marks::default() },
            // It is no function that a user writes, so nothing is known.
            Domain::Special => return Marks { partial: !0, ..Marks::default() },
            Domain::Above(0.0) | Domain::From(0.0) => a,
            Domain::Above(least) | Domain::From(least) => {
                let least = self.constant(Interval::point(least));
                self.calc(Op::Sub, a, least)
            }
            Domain::BelowOne | Domain::UpToOne => {
                let size = self.calc1(Op::Abs, a);
                self.calc(Op::Sub, ONE, size)
            }
        };
        match domain {
            Domain::Above(_) | Domain::BelowOne => self.needs_positive(room),
            _ => self.needs_not_negative(room),
        }
    }

    fn needs_positive(&self, a: Reg) -> Marks {
        Marks { partial: !self.positive(a), ..Marks::default() }
    }

    fn needs_not_negative(&self, a: Reg) -> Marks {
        Marks { partial: self.may_be_negative(a), edge: !self.positive(a), ..Marks::default() }
    }

    //   base        | exponent                 | doubt
    //   > 0         | any                      | none
    //   any         | a constant whole number  | as for `powi`
    //   ≥ 0         | > 0                      | an edge, if the base moves
    //   otherwise   | one whole number, moving | defined there, and not near
    //   otherwise   |                          | may be undefined
    fn power_doubts(&mut self, base: Reg, exponent: Reg) -> Marks {
        let doubtful = self.all() & !self.positive(base);
        if doubtful == 0 {
            return Marks::default();
        }
        let floor = self.calc1(Op::Floor, exponent);
        let whole = !self.thick(exponent) & !self.below(floor, exponent);
        let pole = self.negative(exponent) & self.holds_zero(base);
        let on_edge = !self.may_be_negative(base) & self.positive(exponent);
        let fixed_whole = whole & !self.marks(exponent).varies;
        Marks {
            partial: doubtful & !(whole & !pole) & !on_edge,
            edge: doubtful & !fixed_whole & (!on_edge | self.marks(base).varies),
            ..Marks::default()
        }
    }
}

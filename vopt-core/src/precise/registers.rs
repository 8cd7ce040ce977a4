//! The registers of a machine that computes with many digits.

use std::any::Any;

use rug::Float;
use rug::float::Round;
use vopt_graph::Literal;

use super::operations::{apply, quotient, sin_cos};
use super::range::{Range, Unary};
use crate::Interval;
use crate::kernels::{Column, Op, Operands};
use crate::machine::{Constant, Machine, Precise, Reg, literal};

pub(super) struct Registers {
    bits: u32,
    ranges: Vec<Range>,
    /// What a register holds until it is written.
    zero: Range,
}

impl Registers {
    pub fn new(bits: u32) -> Self {
        Self { bits, ranges: Vec::new(), zero: Range::double(0.0, bits) }
    }

    fn get(&self, reg: Reg) -> &Range {
        self.ranges.get(reg as usize).unwrap_or(&self.zero)
    }

    /// Stores a range, and returns it rounded outward to doubles.
    fn put(&mut self, to: Reg, range: Range) -> Interval {
        if self.ranges.len() <= to as usize {
            self.ranges.resize(to as usize + 1, self.zero.clone());
        }
        self.ranges[to as usize] = range;
        self.ranges[to as usize].interval()
    }
}

impl Precise for Registers {
    fn apply(&mut self, op: Op, at: Operands, columns: &mut [Column]) -> u32 {
        let result = if op == Op::SinCos {
            let (sin, cos) = sin_cos(self.get(at.a));
            columns[at.b as usize].set(0, self.put(at.b, cos));
            Some(sin)
        } else {
            apply(op, self.get(at.a), self.get(at.b), self.get(at.to))
        };
        let empty = u32::from(result.is_none());
        let result = result.unwrap_or_else(|| Range::of(Interval::ENTIRE, self.bits));
        columns[at.to as usize].set(0, self.put(at.to, result));
        empty
    }

    fn set(&mut self, to: Reg, value: Interval) {
        self.put(to, Range::of(value, self.bits));
    }

    fn set_literal(&mut self, to: Reg, literal: &Literal) -> Interval {
        let range = match *literal {
            Literal::Decimal(ref text) => Float::parse(&**text)
                .ok()
                .map(|exact| Range::above(Float::with_val_round(self.bits, exact, Round::Down))),
            Literal::Named(name) => constant(Constant::named(name), self.bits),
            Literal::Exact(_) | Literal::Between(..) => {
                Some(Range::of(literal::enclose(literal), self.bits))
            }
            Literal::Undefined => None,
        };
        self.put(to, range.unwrap_or_else(|| Range::of(Interval::ENTIRE, self.bits)))
    }
}

fn constant(name: Constant, bits: u32) -> Option<Range> {
    let number = |x: f64| Range::double(x, bits);
    let pi_over = |x: f64| quotient(&Range::pi(bits), &number(x));
    let of = |f: Unary, x: f64| Some(number(x).monotone(f));
    match name {
        Constant::PI => pi_over(1.0),
        Constant::TAU => pi_over(0.5),
        Constant::FRAC_PI_2 => pi_over(2.0),
        Constant::FRAC_PI_3 => pi_over(3.0),
        Constant::FRAC_PI_4 => pi_over(4.0),
        Constant::FRAC_PI_6 => pi_over(6.0),
        Constant::FRAC_PI_8 => pi_over(8.0),
        Constant::FRAC_1_PI => quotient(&number(1.0), &Range::pi(bits)),
        Constant::FRAC_2_PI => quotient(&number(2.0), &Range::pi(bits)),
        Constant::FRAC_2_SQRT_PI => Some(pi_over(4.0)?.monotone(Float::recip_sqrt_round)),
        Constant::SQRT_2 => of(Float::sqrt_round, 2.0),
        Constant::FRAC_1_SQRT_2 => of(Float::sqrt_round, 0.5),
        Constant::E => of(Float::exp_round, 1.0),
        Constant::LOG2_E => Some(of(Float::ln_round, 2.0)?.monotone(Float::recip_round)),
        Constant::LOG2_10 => of(Float::log2_round, 10.0),
        Constant::LOG10_E => Some(of(Float::ln_round, 10.0)?.monotone(Float::recip_round)),
        Constant::LOG10_2 => of(Float::log10_round, 2.0),
        Constant::LN_2 => of(Float::ln_round, 2.0),
        Constant::LN_10 => of(Float::ln_round, 10.0),
    }
}

const PRECISE: &str = "the machine was made with these registers";

/// All the digits of a register.
pub(super) fn read(m: &Machine, reg: Reg) -> &Range {
    let registers: &dyn Any = m.precise.as_deref().expect(PRECISE);
    registers.downcast_ref::<Registers>().expect(PRECISE).get(reg)
}

/// Fills a register with a range, rounded outward to the machine's precision.
pub(super) fn write(m: &mut Machine, to: Reg, range: &Range) {
    let registers: &mut dyn Any = m.precise.as_deref_mut().expect(PRECISE);
    let registers = registers.downcast_mut::<Registers>().expect(PRECISE);
    let rounded = registers.put(to, range.with_bits(registers.bits));
    m.column_mut(to).set(0, rounded);
}

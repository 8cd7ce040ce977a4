//! A piece of straight-line code, with its derivatives.

use crate::kernels::Op;
use crate::machine::{Frame, Literal};

/// The generated code for a few expressions of a few inputs.
///
/// Its registers begin with the inputs, then the centres of the inputs, then the literals. Each
/// section may read what the sections that it names have left.
pub struct Block {
    /// The number of registers.
    pub registers: u32,
    /// The number of inputs.
    pub inputs: u32,
    /// The inputs that it has no derivatives by.
    pub data: &'static [u32],
    /// The literals, which are loaded once.
    pub literals: &'static [Literal],
    /// Where the results are.
    pub outputs: &'static [Output<'static>],
    /// Whether each output is its first input times a constant.
    pub scales: bool,
    /// Computes the values.
    pub value: fn(&mut Frame<'_>),
    /// Computes first derivatives, after `value`.
    pub first: fn(&mut Frame<'_>),
    /// Computes second derivatives, after `first`.
    pub second: fn(&mut Frame<'_>),
    /// Passes narrowed values back to the inputs, after `value`.
    pub reverse: fn(&mut Frame<'_>),
    /// Passes narrowed first derivatives back to the values, after `first`.
    pub reverse_first: fn(&mut Frame<'_>),
}

/// The registers of one result. Derivatives that are zero by structure are left out.
#[derive(Clone, Copy)]
pub struct Output<'a> {
    /// Its value.
    pub value: u32,
    /// `(input, register)`.
    pub first: &'a [(u32, u32)],
    /// `(input, input, register)`, each pair once.
    pub second: &'a [(u32, u32, u32)],
}

const UNCHANGED: Block = Block {
    registers: 3,
    inputs: 1,
    data: &[],
    literals: &[Literal::Exact(1.0)],
    outputs: &[Output { value: 0, first: &[(0, 2)], second: &[] }],
    scales: true,
    value: |_| {},
    first: |_| {},
    second: |_| {},
    reverse: |_| {},
    reverse_first: |_| {},
};

/// Its input.
pub(crate) static IDENTITY: Block = UNCHANGED;

/// Minus its input.
pub(crate) static NEGATION: Block = Block {
    registers: 4,
    literals: &[Literal::Exact(-1.0)],
    outputs: &[Output { value: 3, first: &[(0, 2)], second: &[] }],
    value: |frame| frame.value(Op::Neg, 3, 0, 0),
    reverse: |frame| frame.reverse(Op::Neg, 3, 0, 0),
    ..UNCHANGED
};

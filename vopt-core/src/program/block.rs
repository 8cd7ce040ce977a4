//! A piece of straight-line code, with its derivatives.

use crate::batch::Op;
use crate::machine::Frame;
use crate::{Interval, interval};

/// The generated code for a few expressions of a few inputs.
///
/// Its registers begin with the inputs, then the centres of the inputs, then the literals. Each
/// section may read what the sections that it names have left.
pub struct Block {
    /// A hash of the generated text.
    pub fingerprint: u64,
    /// The number of registers.
    pub registers: u32,
    /// The number of inputs.
    pub inputs: u32,
    /// The inputs that it has no derivatives by.
    pub data: &'static [u32],
    /// The literals, which are loaded once.
    pub literals: &'static [Literal],
    /// Where the results are.
    pub outputs: &'static [Output],
    /// Whether each output is its first input times a constant.
    pub scales: bool,
    /// Computes the values.
    pub value: fn(&mut Frame<'_>),
    /// Computes first derivatives, after `value`.
    pub first: fn(&mut Frame<'_>),
    /// Computes second derivatives, after `first`.
    pub second: fn(&mut Frame<'_>),
    /// Computes values at the centres and slopes from there, after `value`.
    pub slope: fn(&mut Frame<'_>),
    /// Passes narrowed values back to the inputs, after `value`.
    pub reverse: fn(&mut Frame<'_>),
    /// Passes narrowed first derivatives back to the values, after `first`.
    pub reverse_first: fn(&mut Frame<'_>),
}

/// The registers of one result. Derivatives that are zero by structure are left out.
pub struct Output {
    /// Its value.
    pub value: u32,
    /// Its value at the centres.
    pub centre: u32,
    /// `(input, register)`.
    pub first: &'static [(u32, u32)],
    /// `(input, input, register)`, each pair once.
    pub second: &'static [(u32, u32, u32)],
    /// `(input, register)`.
    pub slope: &'static [(u32, u32)],
}

/// A real number that the source spells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Literal {
    /// Exactly this double.
    Exact(f64),
    /// The value of this unsigned decimal.
    Decimal(&'static str),
    /// A constant of `std::f64::consts`.
    Named(Constant),
    /// `f64::NAN`: no number.
    Undefined,
}

macro_rules! constants {
    ($($name:ident $side:ident,)*) => {
        /// The constants of `std::f64::consts`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(missing_docs, non_camel_case_types, clippy::upper_case_acronyms)]
        pub enum Constant { $($name,)* }

        impl Constant {
            pub(crate) const ALL: &[Self] = &[$(Self::$name,)*];

            /// The nearest double, and its neighbour on the other side of the constant.
            pub(crate) fn doubles(self) -> (f64, f64) {
                match self {
                    $(Self::$name => (std::f64::consts::$name, std::f64::consts::$name.$side()),)*
                }
            }
        }
    };
}

constants! {
    PI next_up,
    TAU next_up,
    FRAC_PI_2 next_up,
    FRAC_PI_3 next_down,
    FRAC_PI_4 next_up,
    FRAC_PI_6 next_down,
    FRAC_PI_8 next_up,
    FRAC_1_PI next_down,
    FRAC_2_PI next_down,
    FRAC_2_SQRT_PI next_up,
    SQRT_2 next_down,
    FRAC_1_SQRT_2 next_down,
    E next_up,
    LOG2_E next_up,
    LOG2_10 next_up,
    LOG10_E next_up,
    LOG10_2 next_down,
    LN_2 next_up,
    LN_10 next_down,
}

impl Constant {
    pub(crate) fn enclosure(self) -> Interval {
        let (nearest, other) = self.doubles();
        Interval::raw(nearest.min(other), nearest.max(other))
    }
}

impl Literal {
    /// The tightest enclosure. An infinity stands for some number past every double.
    pub(crate) fn enclosure(&self) -> Interval {
        match *self {
            Self::Exact(x) if x.is_infinite() => Interval::raw(x.min(f64::MAX), x.max(f64::MIN)),
            Self::Exact(x) => Interval::point(x),
            Self::Decimal(text) => interval::decimal(text).unwrap_or(Interval::ENTIRE),
            Self::Named(constant) => constant.enclosure(),
            Self::Undefined => Interval::EMPTY,
        }
    }
}

const UNCHANGED: Block = Block {
    fingerprint: 1,
    registers: 3,
    inputs: 1,
    data: &[],
    literals: &[Literal::Exact(1.0)],
    outputs: &[Output { value: 0, centre: 1, first: &[(0, 2)], second: &[], slope: &[(0, 2)] }],
    scales: true,
    value: |_| {},
    first: |_| {},
    second: |_| {},
    slope: |_| {},
    reverse: |_| {},
    reverse_first: |_| {},
};

/// Its input.
pub(crate) static IDENTITY: Block = UNCHANGED;

/// Minus its input.
pub(crate) static NEGATION: Block = Block {
    fingerprint: 2,
    registers: 5,
    literals: &[Literal::Exact(-1.0)],
    outputs: &[Output { value: 3, centre: 4, first: &[(0, 2)], second: &[], slope: &[(0, 2)] }],
    value: |frame| frame.value(Op::Neg, 3, 0, 0),
    slope: |frame| frame.derived(Op::Neg, 4, 1, 1),
    reverse: |frame| frame.reverse(Op::Neg, 3, 0, 0),
    ..UNCHANGED
};

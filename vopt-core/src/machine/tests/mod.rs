//! The marks and the reverse operations, on every back end.

mod marks;
mod narrow;
mod reverse;

use super::{Machine, Reg};
use crate::Interval;
use crate::kernels::{self, Op, Op::*, Table};

/// The operations that a user's function is made of, by their number of arguments. The second
/// argument of [`Powi`] is a constant.
#[rustfmt::skip]
const UNARY: [Op; 36] = [
    Identity, Neg, Recip, Sqr, Sqrt, Abs, Floor, Ceil, Round, Signum, Positive, Exp, Exp2, ExpM1,
    Ln, Ln1p, Log2, Log10, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Asinh, Acosh, Atanh,
    Cbrt, Erf, Erfc, Gamma, LnGamma, Powi,
];
const BINARY: [Op; 9] = [Add, Sub, Mul, Div, Min, Max, Powf, Atan2, Hypot];

fn tables() -> impl Iterator<Item = &'static Table> {
    let tables = kernels::available();
    #[cfg(feature = "inari")]
    let tables = tables.chain([&kernels::inari::TABLE]);
    tables
}

/// The second argument of an operation.
#[derive(Clone, Copy, Debug)]
enum Second {
    /// There is none, so the first is passed twice.
    Absent,
    Constant(f64),
    Variable,
}

/// Each way to call each operation, with these constant exponents.
fn calls(exponents: &[f64]) -> Vec<(Op, Second)> {
    let unary = UNARY.into_iter().filter(|&op| op != Powi).map(|op| (op, Second::Absent));
    let powers = exponents.iter().flat_map(|&n| [Powf, Powi].map(|op| (op, n)));
    let powers = powers.filter(|&(op, n)| op == Powf || f64::from(n as i32) == n);
    let powers = powers.map(|(op, n)| (op, Second::Constant(n)));
    unary.chain(BINARY.map(|op| (op, Second::Variable))).chain(powers).collect()
}

/// Evaluates `z = op(a, b)` with one box in each lane, and returns `[z, a, b]`.
fn evaluate(m: &mut Machine, (op, second): (Op, Second), boxes: &[[Interval; 2]]) -> [Reg; 3] {
    m.release(0);
    m.set_lanes(boxes.len());
    let [a, b] = [0, 1].map(|index| {
        let reg = m.scratch();
        m.load(reg, boxes.iter().map(|bounds| bounds[index]));
        m.mark_variable(reg, !0);
        reg
    });
    let b = match second {
        Second::Absent => a,
        Second::Constant(value) => m.constant(Interval::point(value)),
        Second::Variable => b,
    };
    let z = m.scratch();
    m.evaluate(op, z, a, b);
    [z, a, b]
}

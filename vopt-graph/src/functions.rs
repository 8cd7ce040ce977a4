//! The one table of operations: their names, domains, inverses and derivatives.

use crate::term::Term;

/// The derivatives of `z = op(a, b)`.
pub(crate) struct Partials<'g> {
    /// By `a` and by `b`.
    pub first: [Term<'g>; 2],
    /// By `a` twice, by each once, and by `b` twice.
    pub second: [Term<'g>; 3],
}

/// Where a function of one argument is defined. It is smooth off the ends of that set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Domain {
    /// Every real number.
    All,
    /// The numbers above this one.
    Above(f64),
    /// This number and those above it.
    From(f64),
    /// The numbers strictly between −1 and 1.
    BelowOne,
    /// The numbers from −1 to 1.
    UpToOne,
    /// Every number but 0, −1, −2 and so on.
    OffPoles,
    /// It has other poles, kinks or jumps, or two arguments. The core has a rule of its own for it.
    Special,
}

/// Hands the table of operations to the macro of the given name.
///
/// A row of `unary` gives the operation and its method; its cost in multiplications, its
/// [`Domain`], and its inverse if that is in the table; and its first and second derivative in
/// terms of the argument and the result. A row of `binary` gives the derivatives by both arguments.
/// The `other` operations have their rules in `derive`, or are steps that no user writes.
///
/// The names of the operations are part of the format of checkpoints.
#[macro_export]
macro_rules! table {
    ($reader:ident) => {
        $reader! {
            unary {
                Sqr (1, All) |a, _| (2.0 * a, a.number(2.0));
                Recip as recip (2, Special) |_, z| (-z.sqr(), 2.0 * z.powi(3));
                Sqrt as sqrt (2, From(0.0), Sqr) |_, z| (0.5 * z.recip(), -0.25 * z.recip().powi(3));
                Cbrt as cbrt (12, Special) |_, z| {
                    let third = z.number(3.0).recip();
                    (third * z.recip().sqr(), -2.0 * third.sqr() * z.recip().powi(5))
                };
                Exp as exp (8, All, Ln) |_, z| (z, z);
                Exp2 as exp2 (8, All, Log2) |_, z| (z.named("LN_2") * z, z.named("LN_2").sqr() * z);
                ExpM1 as exp_m1 (8, All, Ln1p) |a, _| (a.apply(Op::Exp), a.apply(Op::Exp));
                Ln as ln (8, Above(0.0), Exp) |a, _| logarithm(a, a.number(1.0));
                Ln1p as ln_1p (8, Above(-1.0), ExpM1) |a, _| logarithm(a + 1.0, a.number(1.0));
                Log2 as log2 (8, Above(0.0), Exp2) |a, _| logarithm(a, a.named("LOG2_E"));
                Log10 as log10 (8, Above(0.0)) |a, _| logarithm(a, a.named("LOG10_E"));
                Sin as sin (8, All) |a, z| (a.apply(Op::Cos), -z);
                Cos as cos (8, All) |a, z| (-a.apply(Op::Sin), -z);
                Tan as tan (12, Special) |_, z| (z.sqr() + 1.0, 2.0 * z * (z.sqr() + 1.0));
                Asin as asin (12, UpToOne, Sin) |a, _| over_root(-a.sqr() + 1.0, a);
                Acos as acos (12, UpToOne, Cos) |a, _| {
                    let (first, second) = over_root(-a.sqr() + 1.0, a);
                    (-first, -second)
                };
                Atan as atan (12, All) |a, _| over(a.sqr() + 1.0, -a);
                Sinh as sinh (12, All, Asinh) |a, z| (a.apply(Op::Cosh), z);
                Cosh as cosh (12, All) |a, z| (a.apply(Op::Sinh), z);
                Tanh as tanh (12, All, Atanh) |_, z| (-z.sqr() + 1.0, -2.0 * z * (-z.sqr() + 1.0));
                Asinh as asinh (12, All, Sinh) |a, _| over_root(a.sqr() + 1.0, -a);
                Acosh as acosh (12, From(1.0), Cosh) |a, _| over_root(a.sqr() + -1.0, -a);
                Atanh as atanh (12, BelowOne, Tanh) |a, _| over(-a.sqr() + 1.0, a);
                Erf as erf (60, All) |a, _| bell(a, 1.0);
                Erfc as erfc (60, All) |a, _| bell(a, -1.0);
                Gamma as gamma (100, OffPoles) |a, z| {
                    let slope = a.apply(Op::Digamma);
                    (z * slope, z * (slope.sqr() + a.apply(Op::Trigamma)))
                };
                LnGamma as ln_gamma (100, OffPoles) |a, _| (a.apply(Op::Digamma), a.apply(Op::Trigamma));
                Abs as abs (1, Special) |a, _| (a.apply(Op::AbsSlope), a.number(0.0));
                Signum as signum (1, Special) |a, _| flat(a);
                Floor as floor (1, Special) |a, _| flat(a);
                Ceil as ceil (1, Special) |a, _| flat(a);
                Round as round (1, Special) |a, _| flat(a);
                Positive (1, Special) |a, _| flat(a);
            }
            binary {
                Powi (3) |a, n, z| power(a, n, z);
                Powf as powf (24) |a, b, z| power(a, b, z);
                Atan2 as atan2 (16) |y, x, _| {
                    let scale = (y.sqr() + x.sqr()).recip();
                    let (by_y, by_x) = (x * scale, -y * scale);
                    let twist = 2.0 * by_y * by_x;
                    ([by_y, by_x], [twist, by_x.sqr() - by_y.sqr(), -twist])
                };
                Hypot as hypot (6) |a, b, z| {
                    // At the origin each slope from −1 to 1 is a generalized derivative.
                    let any = z.number(-1.0).with(Op::Hull, z.number(1.0));
                    let [u, v] = [a, b]
                        .map(|leg| z.apply(Op::Side).pick(leg.with(Op::Div, z).with(Op::Meet, any), any));
                    ([u, v], [v.sqr(), -u * v, u.sqr()].map(|top| top * z.recip()))
                };
            }
            other {
                Neg Add Sub Mul Div Min Max Side AbsSlope Digamma Trigamma Hull Meet
                Identity AddMul SubMul Mid LowEnd HighEnd Span Share SolveSin SolveCos SolveTan SinCos
            }
        }
    };
}

macro_rules! operations {
    (
        unary { $($u:ident $(as $u_name:ident)? ($u_cost:literal, $domain:expr $(, $inverse:ident)?)
            |$a:pat_param, $z:pat_param| $u_rule:expr;)* }
        binary { $($b:ident $(as $b_name:ident)? ($b_cost:literal)
            |$x:pat_param, $y:pat_param, $w:pat_param| $b_rule:expr;)* }
        other { $($o:ident)* }
    ) => {
        /// An operation on real numbers, or on the intervals that enclose them.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[allow(missing_docs)]
        pub enum Op { $($u,)* $($b,)* $($o,)* }

        impl Op {
            /// Every operation, in the order of their numbers.
            pub const ALL: &[Self] = &[$(Self::$u,)* $(Self::$b,)* $(Self::$o,)*];
            /// How many there are.
            pub const COUNT: usize = Self::ALL.len();

            /// Its name in the table.
            pub fn name(self) -> &'static str {
                [$(stringify!($u),)* $(stringify!($b),)* $(stringify!($o),)*][self as usize]
            }

            /// The method that users call it by, if the table gives one.
            pub fn method(self) -> Option<&'static str> {
                match self {
                    $($(Self::$u => Some(stringify!($u_name)),)?)*
                    $($(Self::$b => Some(stringify!($b_name)),)?)*
                    _ => None,
                }
            }

            /// Whether it is an operation of a user's function that reads two arguments.
            pub fn is_binary(self) -> bool {
                use Op::{Add, Div, Max, Min, Mul, Sub};
                matches!(self, Add | Sub | Mul | Div | Min | Max $(| Self::$b)*)
            }

            /// A rough cost in multiplications.
            pub fn cost(self) -> u32 {
                match self {
                    $(Self::$u => $u_cost,)*
                    $(Self::$b => $b_cost,)*
                    _ => 1,
                }
            }

            /// Where it is defined.
            pub fn domain(self) -> Domain {
                use Domain::*;
                match self {
                    $(Self::$u => $domain,)*
                    _ => Special,
                }
            }

            /// The operation that takes each of its values back to the argument.
            pub fn inverse(self) -> Option<Self> {
                match self {
                    $($(Self::$u => Some(Self::$inverse),)?)*
                    _ => None,
                }
            }

            pub(crate) fn partials<'g>(self, a: Term<'g>, b: Term<'g>, z: Term<'g>) -> Partials<'g> {
                let zero = a.number(0.0);
                let unary = |(first, second)| ([first, zero], [second, zero, zero]);
                let (first, second) = match self {
                    $(Self::$u => { let ($a, $z) = (a, z); unary($u_rule) })*
                    $(Self::$b => { let ($x, $y, $w) = (a, b, z); $b_rule })*
                    _ => unreachable!("{self:?} has no rule in the table"),
                };
                Partials { first, second }
            }
        }
    };
}

table!(operations);

impl Op {
    /// The operation of a method of `f64`, and how many arguments follow `self`.
    pub fn of_method(name: &str) -> Option<(Self, usize)> {
        let op = *Self::ALL.iter().find(|op| op.method() == Some(name))?;
        Some((op, usize::from(op.is_binary())))
    }
}

fn flat(a: Term<'_>) -> (Term<'_>, Term<'_>) {
    (a.number(0.0), a.number(0.0))
}

fn logarithm<'g>(a: Term<'g>, scale: Term<'g>) -> (Term<'g>, Term<'g>) {
    (scale * a.recip(), -scale * a.recip().sqr())
}

/// The derivatives of `sign` · erf.
fn bell(a: Term<'_>, sign: f64) -> (Term<'_>, Term<'_>) {
    let first = sign * a.named("FRAC_2_SQRT_PI") * (-a.sqr()).apply(Op::Exp);
    (first, -2.0 * a * first)
}

/// 1/q and its derivative, where q′ = −2p.
fn over<'g>(q: Term<'g>, p: Term<'g>) -> (Term<'g>, Term<'g>) {
    (q.recip(), 2.0 * p * q.recip().sqr())
}

/// 1/√q and its derivative, where q′ = −2p.
fn over_root<'g>(q: Term<'g>, p: Term<'g>) -> (Term<'g>, Term<'g>) {
    let first = q.apply(Op::Sqrt).recip();
    (first, p * first.powi(3))
}

/// Nothing is divided by the base, which may be zero. Where a lower power is undefined, as for
/// x⁰ at 0, it gives the whole line, and its factor is an exact zero.
fn power<'g>(a: Term<'g>, b: Term<'g>, z: Term<'g>) -> ([Term<'g>; 2], [Term<'g>; 3]) {
    let (lower, ln) = (a.pow(b + -1.0), a.apply(Op::Ln));
    let curve = b * (b + -1.0) * a.pow(b + -2.0);
    ([b * lower, z * ln], [curve, lower * (b * ln + 1.0), z * ln.sqr()])
}

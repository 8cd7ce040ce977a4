//! The table of operations: their names in `f64` and in the core, and their derivatives.

use crate::term::Term;

/// The derivatives of `z = op(a, b)`.
pub struct Partials<'g> {
    /// By `a` and by `b`.
    pub first: [Term<'g>; 2],
    /// By `a` twice, by each once, and by `b` twice.
    pub second: [Term<'g>; 3],
}

/// A row of `unary` gives the operation, its method, its cost, and its first and second derivative
/// in terms of the argument and the result. A row of `binary` gives both parts of [`Partials`].
/// The `other` operations have their rules in `derive`, or occur only in derivatives.
macro_rules! functions {
    (
        unary { $($u:ident $u_name:literal $u_cost:literal |$a:pat_param, $z:pat_param| $u_rule:expr;)* }
        binary { $($b:ident $b_name:literal $b_cost:literal |$x:pat_param, $y:pat_param, $w:pat_param| $b_rule:expr;)* }
        other { $($o:ident)* }
    ) => {
        /// The core's `Op` of the same name.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Op { $($u,)* $($b,)* $($o,)* }

        impl Op {
            /// The operation of a method of `f64`, and how many arguments follow `self`.
            pub fn of_method(name: &str) -> Option<(Self, usize)> {
                let table = [$(($u_name, Self::$u, 0),)* $(($b_name, Self::$b, 1),)*];
                table.into_iter().find(|row| row.0 == name).map(|row| (row.1, row.2))
            }

            /// A rough cost in multiplications.
            pub fn cost(self) -> u32 {
                match self {
                    $(Self::$u => $u_cost,)*
                    $(Self::$b => $b_cost,)*
                    _ => 1,
                }
            }

            pub fn partials<'g>(self, a: Term<'g>, b: Term<'g>, z: Term<'g>) -> Partials<'g> {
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

functions! {
    unary {
        Sqr "" 1 |a, _| (2.0 * a, a.number(2.0));
        Recip "recip" 2 |_, z| (-z.sqr(), 2.0 * z.powi(3));
        Sqrt "sqrt" 2 |_, z| (0.5 * z.recip(), -0.25 * z.recip().powi(3));
        Cbrt "cbrt" 12 |_, z| {
            let third = z.number(3.0).recip();
            (third * z.recip().sqr(), -2.0 * third.sqr() * z.recip().powi(5))
        };
        Exp "exp" 8 |_, z| (z, z);
        Exp2 "exp2" 8 |_, z| (z.named("LN_2") * z, z.named("LN_2").sqr() * z);
        ExpM1 "exp_m1" 8 |a, _| (a.apply(Op::Exp), a.apply(Op::Exp));
        Ln "ln" 8 |a, _| logarithm(a, a.number(1.0));
        Ln1p "ln_1p" 8 |a, _| logarithm(a + 1.0, a.number(1.0));
        Log2 "log2" 8 |a, _| logarithm(a, a.named("LOG2_E"));
        Log10 "log10" 8 |a, _| logarithm(a, a.named("LOG10_E"));
        Sin "sin" 8 |a, z| (a.apply(Op::Cos), -z);
        Cos "cos" 8 |a, z| (-a.apply(Op::Sin), -z);
        Tan "tan" 12 |_, z| (z.sqr() + 1.0, 2.0 * z * (z.sqr() + 1.0));
        Asin "asin" 12 |a, _| over_root(-a.sqr() + 1.0, a);
        Acos "acos" 12 |a, _| {
            let (first, second) = over_root(-a.sqr() + 1.0, a);
            (-first, -second)
        };
        Atan "atan" 12 |a, _| over(a.sqr() + 1.0, -a);
        Sinh "sinh" 12 |a, z| (a.apply(Op::Cosh), z);
        Cosh "cosh" 12 |a, z| (a.apply(Op::Sinh), z);
        Tanh "tanh" 12 |_, z| (-z.sqr() + 1.0, -2.0 * z * (-z.sqr() + 1.0));
        Asinh "asinh" 12 |a, _| over_root(a.sqr() + 1.0, -a);
        Acosh "acosh" 12 |a, _| over_root(a.sqr() + -1.0, -a);
        Atanh "atanh" 12 |a, _| over(-a.sqr() + 1.0, a);
        Abs "abs" 1 |a, _| (a.apply(Op::AbsSlope), a.number(0.0));
        Signum "signum" 1 |a, _| flat(a);
        Floor "floor" 1 |a, _| flat(a);
        Ceil "ceil" 1 |a, _| flat(a);
        Round "round" 1 |a, _| flat(a);
        Positive "" 1 |a, _| flat(a);
    }
    binary {
        Powi "" 3 |a, n, z| power(a, n, z);
        Powf "powf" 24 |a, b, z| power(a, b, z);
        Atan2 "atan2" 16 |y, x, _| {
            let scale = (y.sqr() + x.sqr()).recip();
            let (by_y, by_x) = (x * scale, -y * scale);
            let twist = 2.0 * by_y * by_x;
            ([by_y, by_x], [twist, by_x.sqr() - by_y.sqr(), -twist])
        };
        Hypot "hypot" 6 |a, b, z| {
            // At the origin each slope from −1 to 1 is a generalized derivative.
            let any = z.number(-1.0).with(Op::Hull, z.number(1.0));
            let [u, v] = [a, b]
                .map(|leg| z.apply(Op::Side).pick(leg.with(Op::Div, z).with(Op::Meet, any), any));
            ([u, v], [v.sqr(), -u * v, u.sqr()].map(|top| top * z.recip()))
        };
    }
    other { Neg Add Sub Mul Div Min Max Side AbsSlope Hull Meet }
}

fn flat(a: Term<'_>) -> (Term<'_>, Term<'_>) {
    (a.number(0.0), a.number(0.0))
}

fn logarithm<'g>(a: Term<'g>, scale: Term<'g>) -> (Term<'g>, Term<'g>) {
    (scale * a.recip(), -scale * a.recip().sqr())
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

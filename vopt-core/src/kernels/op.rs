//! The list of operations on columns.

use super::Op;
use super::kernel::{read, write};
use crate::arith::{self, Ends};
use crate::lanes::dispatch::{Column, Compiled, Dispatch, Kernel, KernelFn, Operands, vectors};
use crate::lanes::{Lanes, Mask};

/// Each line gives an operation's name, whether its result can be empty, and its result in terms
/// of its arguments and of what the target held before.
macro_rules! operations {
    ($($name:ident: $kind:ident |$a:pat_param, $b:pat_param, $to:pat_param| $body:expr;)*) => {
        $(
            struct $name;

            impl Kernel for $name {
                #[inline(always)]
                fn run<L: Lanes>(columns: &mut [Column], at: Operands, lanes: usize) -> u64 {
                    let mut empty = 0;
                    for lane in vectors::<L>(lanes) {
                        let $a = read::<L>(columns, at.a, lane);
                        let $b = read::<L>(columns, at.b, lane);
                        let $to = read::<L>(columns, at.to, lane);
                        let (result, missing) = $kind::<L>($body);
                        empty |= missing << lane;
                        write(columns, at.to, lane, result);
                    }
                    empty.into()
                }
            }
        )*

        pub(super) const fn kernels<D: Dispatch>() -> [KernelFn; Op::COUNT] {
            let (mut kernels, mut number) = ([D::Loop::<SinCos>::RUN; Op::COUNT], 0);
            while number < Op::COUNT {
                kernels[number] = match Op::ALL[number] {
                    $(Op::$name => D::Loop::<$name>::RUN,)*
                    Op::SinCos => D::Loop::<SinCos>::RUN,
                };
                number += 1;
            }
            kernels
        }
    };
}

#[inline(always)]
fn total<L: Lanes>(result: Ends<L>) -> (Ends<L>, u32) {
    (result, 0)
}

#[inline(always)]
fn partial<L: Lanes>(result: Ends<L>) -> (Ends<L>, u32) {
    let empty = result.is_empty();
    (Ends::select(empty, Ends::entire(), result), empty.bits())
}

operations! {
    Identity: total |a, _, _| a;
    Neg: total |a, _, _| arith::neg(a);
    Add: total |a, b, _| arith::add(a, b);
    Sub: total |a, b, _| arith::sub(a, b);
    Mul: total |a, b, _| arith::mul(a, b);
    AddMul: total |a, b, to| arith::add(to, arith::mul(a, b));
    SubMul: total |a, b, to| arith::sub(to, arith::mul(a, b));
    Div: partial |a, b, _| arith::div(a, b);
    Recip: partial |a, _, _| arith::recip(a);
    Sqr: total |a, _, _| arith::sqr(a);
    Sqrt: partial |a, _, _| arith::sqrt(a);
    Abs: total |a, _, _| arith::abs(a);
    Min: total |a, b, _| arith::min(a, b);
    Max: total |a, b, _| arith::max(a, b);
    Floor: total |a, _, _| arith::floor(a);
    Ceil: total |a, _, _| arith::ceil(a);
    Round: total |a, _, _| arith::round(a);
    Signum: total |a, _, _| arith::signum(a);
    Positive: total |a, _, _| arith::positive(a);
    Side: total |a, _, _| arith::side(a);
    AbsSlope: total |a, _, _| arith::abs_slope(a);

    // The second argument holds the same whole `i32` in every lane.
    Powi: partial |a, b, _| arith::powi_by_lane(a, b);
    Powf: partial |a, b, _| arith::powf(a, b);
    Exp: total |a, _, _| arith::exp(a);
    Exp2: total |a, _, _| arith::exp2(a);
    ExpM1: total |a, _, _| arith::exp_m1(a);
    Ln: partial |a, _, _| arith::ln(a);
    Ln1p: partial |a, _, _| arith::ln_1p(a);
    Log2: partial |a, _, _| arith::log2(a);
    Log10: partial |a, _, _| arith::log10(a);
    Sin: total |a, _, _| arith::sin(a);
    Cos: total |a, _, _| arith::cos(a);
    Tan: total |a, _, _| arith::tan(a);
    Asin: partial |a, _, _| arith::asin(a);
    Acos: partial |a, _, _| arith::acos(a);
    Atan: total |a, _, _| arith::atan(a);
    Atan2: total |a, b, _| arith::atan2(a, b);
    Sinh: total |a, _, _| arith::sinh(a);
    Cosh: total |a, _, _| arith::cosh(a);
    Tanh: total |a, _, _| arith::tanh(a);
    Asinh: total |a, _, _| arith::asinh(a);
    Acosh: partial |a, _, _| arith::acosh(a);
    Atanh: partial |a, _, _| arith::atanh(a);
    Erf: total |a, _, _| arith::erf(a);
    Erfc: total |a, _, _| arith::erfc(a);
    Gamma: partial |a, _, _| arith::gamma(a);
    LnGamma: partial |a, _, _| arith::ln_gamma(a);
    Digamma: total |a, _, _| arith::digamma(a);
    Trigamma: total |a, _, _| arith::trigamma(a);
    Cbrt: total |a, _, _| arith::cbrt(a);
    Hypot: total |a, b, _| arith::hypot(a, b);

    Hull: total |a, b, _| arith::hull(a, b);
    Meet: partial |a, b, _| arith::intersection(a, b);
    Mid: total |a, _, _| arith::mid(a);
    LowEnd: total |a, _, _| Ends { lo: a.lo, hi: a.lo.max(L::splat(f64::MIN)) };
    HighEnd: total |a, _, _| Ends { lo: a.hi.min(L::splat(f64::MAX)), hi: a.hi };
    Span: partial |a, b, _| Ends { lo: a.lo, hi: b.hi };
    Share: total |a, b, _| arith::share(a, b);

    // Encloses the members of `b` at which the function's value is in `a`.
    SolveSin: partial |a, b, _| arith::solve_sin(a, b);
    SolveCos: partial |a, b, _| arith::solve_cos(a, b);
    SolveTan: partial |a, b, _| arith::solve_tan(a, b);
}

/// The sine goes to the target, and the cosine to the place of the second argument.
struct SinCos;

impl Kernel for SinCos {
    #[inline(always)]
    fn run<L: Lanes>(columns: &mut [Column], at: Operands, lanes: usize) -> u64 {
        for lane in vectors::<L>(lanes) {
            let (sin, cos) = arith::sin_cos(read::<L>(columns, at.a, lane));
            write(columns, at.to, lane, sin);
            write(columns, at.b, lane, cos);
        }
        0
    }
}

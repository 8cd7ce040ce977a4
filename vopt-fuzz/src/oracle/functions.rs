//! The operators, methods and constants of `f64`, as real functions.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use rug::Float;
use rug::float::Round::{self, Nearest};

use super::ball::{Ball, Gap, Number};

pub fn constant(name: &str) -> Number {
    match name {
        "PI" => Ball::pi(),
        "FRAC_PI_2" => Ball::pi()?.mul(&0.5.into()),
        "TAU" => Ball::pi()?.mul(&2.0.into()),
        "E" => unary("exp", &1.0.into()),
        "LN_2" => unary("ln", &2.0.into()),
        "SQRT_2" => unary("sqrt", &2.0.into()),
        _ => unreachable!("{name}"),
    }
}

pub fn operator(a: &Ball, symbol: char, b: &Ball) -> Number {
    match symbol {
        '+' => a.add(b),
        '-' => a.sub(b),
        '*' => a.mul(b),
        '/' => a.div(b),
        _ => a.sub(&b.mul(&unary("trunc", &a.div(b)?)?)?),
    }
}

pub fn method(name: &str, arguments: &[Ball]) -> Number {
    match (name, arguments) {
        (_, [x]) => unary(name, x),
        ("min", [x, y]) => Ok(x.min(y)),
        ("max", [x, y]) => Ok(x.max(y)),
        ("powf", [x, y]) => x.pow(y),
        ("hypot", [x, y]) => x.abs().corners(&y.abs(), |x, y| x.hypot_round(y, Nearest)),
        ("atan2", [y, x]) => match (y.compare(0.0), x.compare(0.0)) {
            (Ok(Equal), sign) if sign? == Less => Ball::pi(),
            (Ok(Equal), _) => Ok(0.0.into()),
            (Ok(_), _) | (_, Ok(Greater)) => y.corners(x, |y, x| y.atan2_round(x, Nearest)),
            _ => Err(Gap::Unsure),
        },
        ("copysign", [x, y]) => x.abs().mul(&unary("signum", y)?),
        ("log", [x, base]) => unary("ln", x)?.div(&unary("ln", base)?),
        ("rem_euclid", [x, y]) => x.sub(&y.abs().mul(&unary("floor", &x.div(&y.abs())?)?)?),
        ("mul_add", [x, y, z]) => x.mul(y)?.add(z),
        ("clamp", [x, low, high]) => Ok(x.max(low).min(high)),
        _ => unreachable!("{name}"),
    }
}

/// Which piece of a function its arguments lie in, if it has kinks, jumps, poles or edges.
pub fn side(name: &str, arguments: &[Ball]) -> Option<Result<i64, Gap>> {
    let sign = |x: Number| Ok(x?.compare(0.0)? as i64);
    let step = |x: Number| Ok(unary("floor", &x?)?.lo.to_f64() as i64);
    Some(match (name, arguments) {
        ("abs" | "signum" | "sqrt" | "cbrt" | "recip" | "ln" | "log2" | "log10", [x])
        | ("powf" | "atan2" | "hypot" | "log", [x, _])
        | ("copysign" | "/", [_, x]) => sign(Ok(x.clone())),
        ("asin" | "acos" | "atanh" | "acosh" | "ln_1p", [x]) => sign(x.abs().sub(&1.0.into())),
        ("min" | "max" | "clamp", [x, y, ..]) => sign(x.sub(y)),
        ("floor" | "ceil" | "trunc" | "fract" | "gamma" | "ln_gamma", [x]) => step(Ok(x.clone())),
        ("round", [x]) => step(x.add(&0.5.into())),
        ("rem_euclid" | "%", [x, y]) => step(x.div(y)),
        ("tan", [x]) => sign(unary("cos", x)),
        _ => return None,
    })
}

fn is_defined(name: &str, x: &Ball) -> Result<bool, Gap> {
    Ok(match name {
        "sqrt" => x.lo >= 0 || x.compare(0.0)? != Less,
        "ln" | "log2" | "log10" => x.compare(0.0)? == Greater,
        "ln_1p" => x.compare(-1.0)? == Greater,
        "acosh" => x.compare(1.0)? != Less,
        "asin" | "acos" => x.abs().compare(1.0)? != Greater,
        "gamma" | "ln_gamma" if x.lo <= 0 && x.lo.clone().ceil() <= x.hi => {
            x.is_exact().then_some(false).ok_or(Gap::Unsure)?
        }
        "atanh" => x.abs().compare(1.0)? == Less,
        _ => true,
    })
}

fn unary(name: &str, x: &Ball) -> Number {
    if !is_defined(name, x)? {
        return Err(Gap::Undefined);
    }
    let whole = |step: fn(&mut Float)| {
        x.monotone(|end| {
            step(end);
            Equal
        })
    };
    let function: fn(&mut Float, Round) -> Ordering = match name {
        "abs" => return Ok(x.abs()),
        "recip" => return Ball::from(1.0).div(x),
        "signum" => return Ok(if x.compare(0.0)? == Less { -1.0 } else { 1.0 }.into()),
        "floor" => return whole(Float::floor_mut),
        "ceil" => return whole(Float::ceil_mut),
        "round" => return whole(Float::round_mut),
        "trunc" => return whole(Float::trunc_mut),
        "fract" => return x.sub(&whole(Float::trunc_mut)?),
        "to_radians" => return x.mul(&Ball::pi()?)?.div(&180.0.into()),
        "to_degrees" => return x.mul(&180.0.into())?.div(&Ball::pi()?),
        "cosh" => return x.abs().monotone(|end| end.cosh_round(Nearest)),
        "tan" => return unary("sin", x)?.div(&unary("cos", x)?),
        // Within so narrow a ball, a peak rises less than the last bit above the ends.
        "sin" | "cos" if x.width() > 1e-42 || x.abs().hi > f64::MAX => return Err(Gap::Unsure),
        "gamma" | "ln_gamma" if x.width() > 1e-42 => return Err(Gap::Unsure),
        "gamma" => Float::gamma_round,
        "ln_gamma" => |x, round| x.ln_abs_gamma_round(round).1,
        "erf" => Float::erf_round,
        "erfc" => Float::erfc_round,
        "sin" => Float::sin_round,
        "cos" => Float::cos_round,
        "sqrt" => Float::sqrt_round,
        "cbrt" => Float::cbrt_round,
        "exp" => Float::exp_round,
        "exp2" => Float::exp2_round,
        "exp_m1" => Float::exp_m1_round,
        "ln" => Float::ln_round,
        "ln_1p" => Float::ln_1p_round,
        "log2" => Float::log2_round,
        "log10" => Float::log10_round,
        "asin" => Float::asin_round,
        "acos" => Float::acos_round,
        "atan" => Float::atan_round,
        "sinh" => Float::sinh_round,
        "tanh" => Float::tanh_round,
        "asinh" => Float::asinh_round,
        "acosh" => Float::acosh_round,
        "atanh" => Float::atanh_round,
        _ => unreachable!("{name}"),
    };
    // MPFR's time can grow with the exponent of a tiny argument.
    if x.abs().hi.get_exp().is_some_and(|exponent| exponent < -100_000) {
        return Err(Gap::Unsure);
    }
    x.monotone(|end| function(end, Nearest))
}

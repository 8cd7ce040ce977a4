//! The functions of formulas and model files, by the names that people give them.

use vopt::Expr;

/// Other names of the library's functions.
const ALIASES: &[(&str, &str)] = &[
    ("arcsin", "asin"),
    ("arccos", "acos"),
    ("arctan", "atan"),
    ("arctan2", "atan2"),
    ("arcsinh", "asinh"),
    ("arccosh", "acosh"),
    ("arctanh", "atanh"),
    ("expm1", "exp_m1"),
    ("log1p", "ln_1p"),
    ("lgamma", "ln_gamma"),
    ("gammaln", "ln_gamma"),
    ("fabs", "abs"),
];

/// The functions that are made here from the library's, and their numbers of arguments.
const COMPOSED: &[(&str, usize)] =
    &[("sqr", 1), ("pow", 2), ("sign", 1), ("sec", 1), ("csc", 1), ("cot", 1)];

/// A whole exponent makes an integer power, which is cheaper and narrower.
pub fn power(base: &Expr, exponent: &Expr) -> Expr {
    match exponent.as_f64().filter(|n| n.fract() == 0.0 && n.abs() <= f64::from(i32::MAX)) {
        Some(n) => base.powi(n as i32),
        None => base.powf(exponent),
    }
}

/// The function `name` of these arguments, or else a message that says why there is none.
pub fn call(name: &str, arguments: &[Expr]) -> Result<Expr, String> {
    let own = ALIASES.iter().find(|row| row.0 == name).map_or(name, |row| row.1);
    let value = match (own, arguments) {
        ("log", [x]) => Some(x.ln()),
        ("sqr", [x]) => Some(x.powi(2)),
        ("pow", [x, y]) => Some(power(x, y)),
        ("sign", [x]) => Some(x.above(0.0) - (-x).above(0.0)),
        ("sec", [x]) => Some(x.cos().recip()),
        ("csc", [x]) => Some(x.sin().recip()),
        ("cot", [x]) => Some(x.cos() / x.sin()),
        ("min" | "max", [first, rest @ ..]) => {
            rest.iter().try_fold(first.clone(), |all, x| Expr::call(own, &[all, x.clone()]))
        }
        _ => Expr::call(own, arguments),
    };
    value.ok_or_else(|| match all().find(|row| row.0 == own) {
        Some((_, count)) if count == arguments.len() => {
            format!("`{name}` cannot take these arguments")
        }
        Some((_, 1)) => format!("`{name}` takes 1 argument, not {}", arguments.len()),
        Some((_, count)) => format!("`{name}` takes {count} arguments, not {}", arguments.len()),
        None => format!("there is no function `{name}`"),
    })
}

fn all() -> impl Iterator<Item = (&'static str, usize)> {
    Expr::functions().chain(COMPOSED.iter().copied())
}

/// The name of every function.
pub fn names() -> impl Iterator<Item = &'static str> {
    all().map(|row| row.0).chain(ALIASES.iter().map(|row| row.0))
}

/// The value of a decimal literal, or a message that says why it has none.
pub fn decimal(text: &str) -> Result<Expr, String> {
    Expr::decimal(&text.replace('−', "-")).ok_or_else(|| "this is not a number".into())
}

/// A line for each function, with its arguments and its other names.
pub fn listed() -> String {
    let line = |(name, count): (&str, usize)| {
        let others =
            ALIASES.iter().filter(|row| row.1 == name).map(|row| format!(", or {}", row.0));
        format!(
            "{name}({}){}\n",
            ["x", "y", "z"][..count.min(3)].join(", "),
            String::from_iter(others)
        )
    };
    let mut lines: Vec<_> = all().chain([("log", 1)]).map(line).collect();
    lines.push("if(a < b, yes, no)\n".into());
    lines.sort();
    lines.concat()
}

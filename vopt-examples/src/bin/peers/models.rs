//! The problems' formulas in Minibex, on the variables `x1`, `x2` and so on.
//!
//! Each follows the Rust function of the same name term by term, except that a variable times itself
//! is written as a square, which the peers bound more tightly.

use vopt_examples::benchmarks::{HARTMANN_CENTRES, HARTMANN_DEPTHS, HARTMANN_RATES, SHEKEL};

#[derive(Default)]
pub struct Model {
    /// A system has none.
    pub objective: Option<String>,
    pub constraints: Vec<String>,
    /// A lower bound on every variable that follows from the constraints.
    pub floor: Option<f64>,
}

fn minimize(objective: impl Into<String>) -> Model {
    Model { objective: Some(objective.into()), ..Model::default() }
}

fn system(sides: impl IntoIterator<Item = impl AsRef<str>>) -> Model {
    let constraints = sides.into_iter().map(|side| format!("{} = 0", side.as_ref())).collect();
    Model { constraints, ..Model::default() }
}

/// The terms numbered 1 to `count`, with `operator` between them.
fn join(operator: &str, count: usize, term: impl Fn(usize) -> String) -> String {
    format!("({})", (1..=count).map(term).collect::<Vec<_>>().join(operator))
}

fn sum(count: usize, term: impl Fn(usize) -> String) -> String {
    join(" + ", count, term)
}

/// The sum over the pairs of neighbours among `n` variables.
fn chain(n: usize, term: impl Fn(&str, &str) -> String) -> String {
    sum(n - 1, |i| term(&format!("x{i}"), &format!("x{}", i + 1)))
}

pub fn siam() -> Model {
    minimize(
        "exp(sin(50*x1)) + sin(60*exp(x2)) + sin(70*sin(x1)) + sin(sin(80*x2)) \
         - sin(10*(x1 + x2)) + (x1^2 + x2^2)/4",
    )
}

/// The critical points of [`siam`], as the roots of its gradient.
pub fn siam_gradient() -> Model {
    system([
        "50*cos(50*x1)*exp(sin(50*x1)) + 70*cos(x1)*cos(70*sin(x1)) - 10*cos(10*(x1 + x2)) + x1/2",
        "60*exp(x2)*cos(60*exp(x2)) + 80*cos(80*x2)*cos(sin(80*x2)) - 10*cos(10*(x1 + x2)) + x2/2",
    ])
}

pub fn siam3() -> Model {
    minimize(
        "exp(sin(50*x1)) + sin(60*exp(x2))*sin(60*x3) + sin(70*sin(x1))*cos(10*x3) \
         + sin(sin(80*x2)) - sin(10*(x1 + x3)) + (x1^2 + x2^2 + x3^2)/4",
    )
}

pub fn wagon() -> Model {
    system(["2*x2*cos(x2^2)*cos(2*x1) - cos(x2)", "2*sin(x2^2)*sin(2*x1) - sin(x1)"])
}

pub fn goldstein_price() -> Model {
    let a = "19 - 14*x1 + 3*x1^2 - 14*x2 + 6*x1*x2 + 3*x2^2";
    let b = "18 - 32*x1 + 12*x1^2 + 48*x2 - 36*x1*x2 + 27*x2^2";
    minimize(format!("(1 + (x1 + x2 + 1)^2*({a}))*(30 + (2*x1 - 3*x2)^2*({b}))"))
}

pub fn six_hump() -> Model {
    minimize("4*x1^2 - 2.1*x1^4 + x1^6/3 + x1*x2 - 4*x2^2 + 4*x2^4")
}

pub fn hartmann() -> Model {
    let wells = sum(4, |k| {
        let (rates, centre) = (HARTMANN_RATES[k - 1], HARTMANN_CENTRES[k - 1]);
        let distance = sum(6, |i| format!("{}*(x{i} - {})^2", rates[i - 1], centre[i - 1]));
        format!("{}*exp(-{distance})", HARTMANN_DEPTHS[k - 1])
    });
    minimize(format!("-{wells}"))
}

pub fn shekel() -> Model {
    let holes = sum(SHEKEL.len(), |k| {
        let (centre, width) = SHEKEL[k - 1];
        format!("1/({} + {width})", sum(4, |i| format!("(x{i} - {})^2", centre[i - 1])))
    });
    minimize(format!("-{holes}"))
}

pub fn rosenbrock(n: usize) -> Model {
    minimize(chain(n, |a, b| format!("100*({b} - {a}^2)^2 + (1 - {a})^2")))
}

pub fn griewank(n: usize) -> Model {
    let waves = join("*", n, |i| format!("cos(x{i}/sqrt({i}))"));
    minimize(format!("1 + {}/4000 - {waves}", sum(n, |i| format!("x{i}^2"))))
}

pub fn levy(n: usize) -> Model {
    let w = |i| format!("(1 + (x{i} - 1)/4)");
    let middle = sum(n - 1, |i| format!("({0} - 1)^2*(1 + 10*sin(pi*{0} + 1)^2)", w(i)));
    let (first, last) = (w(1), w(n));
    minimize(format!("sin(pi*{first})^2 + {middle} + ({last} - 1)^2*(1 + sin(2*pi*{last})^2)"))
}

pub fn michalewicz(n: usize) -> Model {
    minimize(format!("-{}", sum(n, |i| format!("sin(x{i})*sin({i}*x{i}^2/pi)^20"))))
}

pub fn egg_holder(n: usize) -> Model {
    let terms = chain(n, |a, b| {
        format!("({b} + 47)*sin(sqrt(abs({b} + 47 + {a}/2))) + {a}*sin(sqrt(abs({a} - {b} - 47)))")
    });
    minimize(format!("-{terms}"))
}

pub fn rana(n: usize) -> Model {
    minimize(chain(n, |a, b| {
        let (u, v) = (format!("sqrt(abs({a} + {b} + 1))"), format!("sqrt(abs({b} - {a} + 1))"));
        format!("{a}*cos({u})*sin({v}) + ({b} + 1)*sin({u})*cos({v})")
    }))
}

pub fn hs71() -> Model {
    Model {
        constraints: vec!["x1*x2*x3*x4 >= 25".into(), "x1^2 + x2^2 + x3^2 + x4^2 = 40".into()],
        ..minimize("x1*x4*(x1 + x2 + x3) + x3")
    }
}

/// For variables of at most 10. MAiNGO refuses a box on which the divisor can be zero, so the peers
/// are given the lower bound that the product implies.
pub fn keane(n: usize) -> Model {
    let fourths = sum(n, |i| format!("cos(x{i})^4"));
    let squares = join("*", n, |i| format!("cos(x{i})^2"));
    let weighted = sum(n, |i| format!("{i}*x{i}^2"));
    Model {
        constraints: vec![
            format!("{} >= 0.75", join("*", n, |i| format!("x{i}"))),
            format!("{} <= {}", sum(n, |i| format!("x{i}")), 7.5 * n as f64),
        ],
        floor: Some(0.75 / 10f64.powi(n as i32 - 1)),
        ..minimize(format!("-abs({fourths} - 2*{squares})/sqrt({weighted})"))
    }
}

pub fn broyden(n: usize) -> Model {
    system((1..=n).map(|i| {
        let band = (i.saturating_sub(5).max(1)..=n.min(i + 1)).filter(|&j| j != i);
        let band: Vec<_> = band.map(|j| format!("x{j}*(1 + x{j})")).collect();
        format!("x{i}*(2 + 5*x{i}^2) + 1 - ({})", band.join(" + "))
    }))
}

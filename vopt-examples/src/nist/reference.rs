//! All 27 reference problems, as models whose data are the decimals of their files.

use vopt::{Expr, Model, Search};

/// The names of the problems, from the easiest to the hardest by NIST's grading.
#[rustfmt::skip]
pub const ALL: [&str; 27] = [
    "Misra1a", "Chwirut2", "Chwirut1", "Lanczos3", "Gauss1", "Gauss2", "DanWood", "Misra1b",
    "Kirby2", "Hahn1", "Nelson", "MGH17", "Lanczos1", "Lanczos2", "Gauss3", "Misra1c", "Misra1d",
    "Roszman1", "ENSO", "MGH09", "Thurber", "BoxBOD", "Rat42", "MGH10", "Eckerle4", "Rat43",
    "Bennett5",
];

/// One problem, with its certified answer.
pub struct Reference {
    model: Model,
    objective: Expr,
    /// The certified sum of squares.
    pub sum: f64,
    /// The certified parameters.
    pub parameters: Vec<f64>,
}

/// What a problem's model predicts for one row of its data.
fn predicted(name: &str, b: &[Expr], row: &[Expr]) -> Option<Expr> {
    let (x, pi) = (&row[1], Expr::constant("PI")?);
    let decay = |k: usize| &b[k] * (-&b[k + 1] * x).exp();
    let peak = |k: usize| &b[k] * (-((x - &b[k + 1]) / &b[k + 2]).powi(2)).exp();
    let polynomial = |factors: &[Expr], first: i32| -> Expr {
        factors.iter().zip(first..).map(|(factor, k)| factor * x.powi(k)).sum()
    };
    let rational = |top: usize| polynomial(&b[..top], 0) / (1.0 + polynomial(&b[top..], 1));
    let wave = |k: usize, period: &Expr| {
        let (sin, cos) = (2.0 * &pi * x / period).sin_cos();
        &b[k] * cos + &b[k + 1] * sin
    };
    Some(match name {
        "Misra1a" | "BoxBOD" => &b[0] * (1.0 - (-&b[1] * x).exp()),
        "Misra1b" => &b[0] * (1.0 - (1.0 + &b[1] * x / 2.0).powi(-2)),
        "Misra1c" => &b[0] * (1.0 - (1.0 + 2.0 * &b[1] * x).powf(-0.5)),
        "Misra1d" => &b[0] * &b[1] * x / (1.0 + &b[1] * x),
        "Chwirut1" | "Chwirut2" => (-&b[0] * x).exp() / (&b[1] + &b[2] * x),
        "Lanczos1" | "Lanczos2" | "Lanczos3" => decay(0) + decay(2) + decay(4),
        "Gauss1" | "Gauss2" | "Gauss3" => decay(0) + peak(2) + peak(5),
        "DanWood" => &b[0] * x.powf(&b[1]),
        "Kirby2" => rational(3),
        "Hahn1" | "Thurber" => rational(4),
        "Nelson" => &b[0] - &b[1] * x * (-&b[2] * &row[2]).exp(),
        "MGH17" => &b[0] + &b[1] * (-x * &b[3]).exp() + &b[2] * (-x * &b[4]).exp(),
        "Roszman1" => &b[0] - &b[1] * x - (&b[2] / (x - &b[3])).atan() / &pi,
        "ENSO" => &b[0] + wave(1, &12.0.into()) + wave(4, &b[3]) + wave(7, &b[6]),
        "MGH09" => &b[0] * (x * x + x * &b[1]) / (x * x + x * &b[2] + &b[3]),
        "Rat42" => &b[0] / (1.0 + (&b[1] - &b[2] * x).exp()),
        "Rat43" => &b[0] / (1.0 + (&b[1] - &b[2] * x).exp()).powf(b[3].recip()),
        "MGH10" => &b[0] * (&b[1] / (x + &b[2])).exp(),
        "Eckerle4" => &b[0] / &b[1] * (-0.5 * ((x - &b[2]) / &b[1]).powi(2)).exp(),
        "Bennett5" => &b[0] * (&b[1] + x).powf(-b[2].recip()),
        _ => return None,
    })
}

/// A parameter's bounds, from its two starting values and its certified one: from a fifth of the
/// least in size to five times the greatest, or to either side of zero if their signs differ.
fn bounds(values: &[f64]) -> (f64, f64) {
    let sizes = || values.iter().map(|value| value.abs());
    let (least, most) =
        (sizes().fold(f64::INFINITY, f64::min) / 5.0, 5.0 * sizes().fold(0.0, f64::max));
    match values.iter().filter(|&&value| value > 0.0).count() {
        0 => (-most, -least),
        positive if positive == values.len() => (least, most),
        _ => (-most, most),
    }
}

impl Reference {
    /// Reads one of [`ALL`], if its file is there.
    pub fn read(name: &str) -> Option<Self> {
        let text = super::read_file(name)?;
        let numbers = |line: &str| {
            line.split_whitespace().filter_map(|word| word.parse().ok()).collect::<Vec<f64>>()
        };
        let lines =
            text.lines().filter(|line| line.trim_start().starts_with('b') && line.contains('='));
        let (listed, mut model): (Vec<_>, _) = (lines.map(numbers).collect(), Model::new());
        let b: Vec<_> = listed
            .iter()
            .zip(1..)
            .map(|(values, k)| model.variable(format!("b{k}"), bounds(&values[..3])))
            .collect();
        let square = |line: &str| {
            let row = line.split_whitespace().map(Expr::decimal).collect::<Option<Vec<_>>>()?;
            let observed = if name == "Nelson" { row[0].ln() } else { row[0].clone() };
            Some((predicted(name, &b, &row)? - observed).powi(2))
        };
        Some(Self {
            objective: text
                .lines()
                .skip(60)
                .filter(|line| !line.trim().is_empty())
                .map(square)
                .sum::<Option<Expr>>()?,
            model,
            sum: numbers(text.lines().find(|line| line.starts_with("Residual Sum of Squares"))?)[0],
            parameters: listed.iter().map(|values| values[2]).collect(),
        })
    }

    /// The search for its fit.
    pub fn search<'a>(&self) -> Search<'a> {
        self.model.objective(&self.objective)
    }
}

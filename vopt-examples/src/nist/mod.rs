//! NIST's reference fits for nonlinear regression. The data files are not part of this project.

mod reference;

pub use reference::{ALL, Reference};
use vopt::{Search, objective};

/// The model of BoxBOD and Misra1a.
#[objective]
pub fn saturation(b: [f64; 2], #[param] data: &[(f64, f64)]) -> f64 {
    data.iter().map(|&(x, y)| (b[0] * (1.0 - (-b[1] * x).exp()) - y).powi(2)).sum()
}

/// The model of Chwirut2.
#[objective]
pub fn chwirut(b: [f64; 3], #[param] data: &[(f64, f64)]) -> f64 {
    data.iter().map(|&(x, y)| ((-b[0] * x).exp() / (b[1] + b[2] * x) - y).powi(2)).sum()
}

/// The model of Eckerle4.
#[objective]
pub fn eckerle(b: [f64; 3], #[param] data: &[(f64, f64)]) -> f64 {
    data.iter()
        .map(|&(x, y)| (b[0] / b[1] * (-0.5 * ((x - b[2]) / b[1]).powi(2)).exp() - y).powi(2))
        .sum()
}

/// The model of MGH09.
#[objective]
pub fn kowalik(b: [f64; 4], #[param] data: &[(f64, f64)]) -> f64 {
    data.iter()
        .map(|&(x, y)| (b[0] * (x * x + x * b[1]) / (x * x + x * b[2] + b[3]) - y).powi(2))
        .sum()
}

/// A data set with its certified fit.
pub struct DataSet {
    name: &'static str,
    /// Each is `(x, y)`.
    pub samples: Vec<(f64, f64)>,
    /// The certified sum of squares.
    pub sum: f64,
    /// The certified parameters.
    pub parameters: Vec<f64>,
}

/// The data sets that have a model here.
pub const NAMES: [&str; 5] = ["BoxBOD", "Misra1a", "Eckerle4", "Chwirut2", "MGH09"];

/// A data set's file, from the folder in `VOPT_NIST`, or else from beside the checkout.
fn read_file(name: &str) -> Option<String> {
    let beside = concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared/nist");
    let folder = std::env::var("VOPT_NIST").unwrap_or(beside.into());
    std::fs::read_to_string(format!("{folder}/{name}.dat")).ok()
}

impl DataSet {
    /// Reads one of [`NAMES`].
    pub fn read(name: &'static str) -> Option<Self> {
        let text = read_file(name)?;
        let numbers = |line: &str| {
            line.split_whitespace().filter_map(|word| word.parse().ok()).collect::<Vec<f64>>()
        };
        let rows = text.lines().skip(60).map(numbers).filter(|row| row.len() == 2);
        let parameters =
            text.lines().filter(|line| line.trim_start().starts_with('b') && line.contains('='));
        Some(Self {
            name,
            samples: rows.map(|row| (row[1], row[0])).collect(),
            sum: numbers(text.lines().find(|line| line.starts_with("Residual Sum of Squares"))?)[0],
            parameters: parameters.map(|line| numbers(line)[2]).collect(),
        })
    }

    /// The search for its fit, on a wide box.
    pub fn search(&self) -> Search<'_> {
        let data = &self.samples;
        match self.name {
            "BoxBOD" => saturation::search([0.0..=1000.0, 0.0..=10.0], data),
            "Misra1a" => saturation::search([0.0..=1000.0, 0.0..=0.01], data),
            "Eckerle4" => eckerle::search([0.0..=10.0, 1.0..=20.0, 400.0..=500.0], data),
            "Chwirut2" => chwirut::search([0.0..=1.0, 0.001..=0.1, 0.001..=0.1], data),
            _ => kowalik::search(vec![0.0..=0.42; 4], data),
        }
    }
}

//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};

use crate::table::DecimalMark;

const EXAMPLES: &str = r#"Examples:
  vopt minimize "x^2 - cos(18*x) + y^2" x=-1..1 y=-1..1 --where "x + y >= 0.5"
  vopt minimize "(n - 2.6)^2 + x*n" x=0..1 n=0..9 --integer n
  vopt roots "x^2 + y^2 = 1" "x = y" x=-2..2 y=-2..2
  vopt prove "exp(x) >= 0.99 + x" x=-3..3
  vopt pave "x^2 + y^2 <= 1" x,y=-2..2 --resolution 0.01
  vopt fit "rate = a*dose/(b + dose)" assay.csv a=0..500 b=0..10
  vopt solve model.nl --time-limit 60
  vopt model.nl -AMPL    (as Pyomo, JuMP and AMPL call a solver)"#;

/// Proves where the global optimum of a formula or a model is, and finds all roots.
#[derive(Parser)]
#[command(name = "vopt", bin_name = "vopt", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub task: Task,
    #[command(flatten)]
    pub settings: Settings,
    /// Draw the result
    #[arg(long, global = true, value_name = "FILE.svg", value_parser = svg_path)]
    pub plot: Option<PathBuf>,
    /// Make these axes of the picture logarithmic
    #[arg(long, global = true, value_name = "AXES", value_parser = ["x", "y", "xy"], requires = "plot")]
    pub log: Option<String>,
    /// Print one JSON object
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(Subcommand)]
pub enum Task {
    /// Prove the global minimum of a formula
    Minimize(Objective),
    /// Prove the global maximum of a formula
    Maximize(Objective),
    /// Find every critical point of a formula
    Critical(Objective),
    /// Find every solution of equations
    Roots(Relations),
    /// Prove an inequality on the whole box, or find a counterexample
    Prove(Objective),
    /// Cover the set where inequalities hold with boxes, and enclose its volume
    Pave(Relations),
    /// Prove the best least-squares fit of a formula to a table
    Fit(Fit),
    /// Solve an AMPL .nl file or a Minibex file, which says what the task is
    Solve {
        /// The model, or - for standard input
        file: PathBuf,
    },
    /// List the functions that a formula may call
    Functions,
}

#[derive(Args)]
pub struct Objective {
    /// As in "x^2 - cos(18*x)", or for `prove` as in "x^2 >= x - 1"
    pub formula: String,
    /// One for each variable, as in x=-1..1, x,y=0..2*pi or x=-inf..inf; c=0.1 names a constant
    #[arg(value_name = "RANGE")]
    pub ranges: Vec<String>,
    #[command(flatten)]
    pub conditions: Conditions,
}

#[derive(Args)]
pub struct Relations {
    /// As in "x^2 = y" or "x*y <= 1", and a range for each variable, as in x=-2..2
    #[arg(required = true, value_name = "RELATION|RANGE")]
    pub items: Vec<String>,
    #[command(flatten)]
    pub conditions: Conditions,
}

#[derive(Args)]
pub struct Fit {
    /// As in "y = a*exp(-k*t)"; a name without a range is a column
    pub formula: String,
    /// A table with a header, or - for standard input
    pub table: PathBuf,
    /// One for each parameter, as in a=0..500
    #[arg(value_name = "RANGE")]
    pub ranges: Vec<String>,
    /// The decimal mark, for a table that leaves it open, as 1,234 does
    #[arg(long, value_name = "MARK")]
    pub decimal: Option<DecimalMark>,
    #[command(flatten)]
    pub conditions: Conditions,
}

#[derive(Args)]
pub struct Conditions {
    /// A constraint, as in "x + y <= 1" or "0 <= x*y <= 2"; give any number
    #[arg(long = "where", value_name = "CONSTRAINT")]
    pub constraints: Vec<String>,
    /// Variables that take whole values only
    #[arg(long, value_name = "NAME,…", value_delimiter = ',')]
    pub integer: Vec<String>,
    /// Parameters that are known only to lie in their ranges; the answer holds for each value
    #[arg(long, value_name = "NAME,…", value_delimiter = ',')]
    pub uncertain: Vec<String>,
}

#[derive(Args, Clone, Default)]
pub struct Settings {
    /// Stop after S seconds, with bounds that still hold
    #[arg(long, global = true, value_name = "S", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// End once the value is within G: absolute up to 1, relative above [default for files: 1e-6]
    #[arg(long, global = true, value_name = "G", value_parser = amount)]
    pub gap: Option<f64>,
    /// Leave a box that stays undecided alone once no side is wider than W
    #[arg(long, global = true, value_name = "W", value_parser = amount)]
    pub resolution: Option<f64>,
    /// Use at most N threads [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = count)]
    pub threads: Option<usize>,
    /// Save the search every minute, at its end, and on Ctrl-C
    #[arg(long, global = true, value_name = "FILE")]
    pub checkpoint: Option<PathBuf>,
    /// Go on from a checkpoint of the same problem
    #[arg(long, global = true, value_name = "FILE")]
    pub resume: Option<PathBuf>,
}

pub fn amount(text: &str) -> Result<f64, String> {
    let amount = text.trim().parse().ok().filter(|amount| *amount >= 0.0);
    amount.ok_or("it must be a number that is zero or more".into())
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    Ok(Duration::try_from_secs_f64(amount(text)?).unwrap_or(Duration::MAX))
}

pub fn count(text: &str) -> Result<usize, String> {
    let count = text.trim().parse().ok().filter(|count| *count > 0);
    count.ok_or("it must be a whole number that is 1 or more".into())
}

/// A slip should neither overwrite a model or a table, nor come to light after a long search.
fn svg_path(text: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
        return Err("the picture is SVG, so the name must end in .svg".into());
    }
    match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        Some(_) => Err("its folder does not exist".into()),
        None => Ok(path),
    }
}

impl Arguments {
    /// Whether the axis across is logarithmic, and the axis up.
    pub fn logarithmic(&self) -> [bool; 2] {
        ['x', 'y'].map(|axis| self.log.as_ref().is_some_and(|axes| axes.contains(axis)))
    }

    /// Reads the words after the program's name.
    pub fn read(words: &[OsString]) -> Result<Self, clap::Error> {
        let has_range_of_h = words.iter().any(|word| word.as_encoded_bytes().starts_with(b"h="));
        // A formula may start with a minus. A space before it keeps it from being taken for a flag.
        let guarded = words.iter().enumerate().map(|(place, word)| match word.to_str() {
            Some("-v") if place == 0 => "--version".into(),
            Some("-h") if !has_range_of_h => word.clone(),
            Some(text) if place > 0 && text.len() > 1 && is_negation(text) => {
                format!(" {text}").into()
            }
            _ => word.clone(),
        });
        Self::try_parse_from(["vopt".into()].into_iter().chain(guarded))
    }
}

fn is_negation(text: &str) -> bool {
    text.starts_with('-') && !text.starts_with("--")
}

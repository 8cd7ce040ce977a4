//! The problems, with their boxes and their known answers.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use vopt::{Objective, Search, System};
use vopt_examples::{benchmarks, papers};

use crate::models::{self, Model};

type Bounds = Vec<RangeInclusive<f64>>;
type Start<K> = fn(Bounds) -> Search<'static, K>;

/// What to find, how vopt starts on it, and the right answer.
#[derive(Clone, Copy)]
pub enum Task {
    /// The value is a decimal, right to the digits shown. An integer is exact.
    Minimum(Start<Objective>, &'static str),
    CriticalPoints(Start<Objective>, usize),
    Roots(Start<System>, usize),
}

pub struct Problem {
    /// What selects it on the command line.
    pub name: &'static str,
    pub title: &'static str,
    pub bounds: Bounds,
    pub task: Task,
    /// What IBEX needs to finish it, or to prove its equalities.
    pub ibex_flags: &'static [&'static str],
    model: Model,
}

impl Problem {
    pub fn is_minimum(&self) -> bool {
        matches!(self.task, Task::Minimum(..))
    }

    /// The text that both peers read.
    pub fn minibex(&self) -> String {
        let mut text = String::from("variables\n");
        for (i, range) in self.bounds.iter().enumerate() {
            let start = self.model.floor.map_or(*range.start(), |floor| floor.max(*range.start()));
            text += &format!("x{} in [{start}, {}];\n", i + 1, range.end());
        }
        if let Some(objective) = &self.model.objective {
            text += &format!("minimize\n{objective};\n");
        }
        if !self.model.constraints.is_empty() {
            text += &format!("constraints\n{};\nend\n", self.model.constraints.join(";\n"));
        }
        text
    }
}

#[rustfmt::skip]
pub fn all() -> Vec<Problem> {
    use Task::{CriticalPoints, Minimum, Roots};
    let problem = |name, title, bounds, model, task| {
        Problem { name, title, bounds, task, ibex_flags: &[], model }
    };
    let with = |ibex_flags, problem| Problem { ibex_flags, ..problem };
    vec![
        problem("siam", "SIAM 4", vec![-1.0..=1.0; 2], models::siam(),
            Minimum(papers::siam::search, "-3.306868647475237")),
        problem("siam3", "SIAM 4 in 3-D", vec![-1.0..=1.0; 3], models::siam3(),
            Minimum(papers::siam3::search, "-3.32833834566327")),
        problem("goldstein-price", "Goldstein–Price", vec![-2.0..=2.0; 2], models::goldstein_price(),
            Minimum(benchmarks::goldstein_price::search, "3")),
        problem("six-hump", "Six-hump camel", vec![-5.0..=5.0; 2], models::six_hump(),
            Minimum(benchmarks::six_hump::search, "-1.031628453489877")),
        problem("hartmann6", "Hartmann 6", vec![0.0..=1.0; 6], models::hartmann(),
            Minimum(benchmarks::hartmann::search, "-3.3223680114")),
        problem("shekel10", "Shekel 10", vec![0.0..=10.0; 4], models::shekel(),
            Minimum(benchmarks::shekel::search, "-10.5364098167")),
        problem("rosenbrock10", "Rosenbrock 10", vec![-30.0..=30.0; 10], models::rosenbrock(10),
            Minimum(benchmarks::rosenbrock::search, "0")),
        problem("rosenbrock50", "Rosenbrock 50", vec![-30.0..=30.0; 50], models::rosenbrock(50),
            Minimum(benchmarks::rosenbrock::search, "0")),
        problem("griewank10", "Griewank 10", vec![-500.0..=700.0; 10], models::griewank(10),
            Minimum(benchmarks::griewank::search, "0")),
        problem("levy10", "Levy 10", vec![-10.0..=10.0; 10], models::levy(10),
            Minimum(benchmarks::levy::search, "0")),
        problem("michalewicz10", "Michalewicz 10", vec![0.0..=PI; 10], models::michalewicz(10),
            Minimum(benchmarks::michalewicz::search, "-9.660151715641341")),
        problem("egg-holder2", "Egg holder 2", vec![-512.0..=512.0; 2], models::egg_holder(2),
            Minimum(benchmarks::egg_holder::search, "-959.6406627")),
        with(&["--eps-x=1e-9"],
            problem("egg-holder5", "Egg holder 5", vec![-512.0..=512.0; 5], models::egg_holder(5),
                Minimum(benchmarks::egg_holder::search, "-3719.7248363"))),
        with(&["--eps-x=1e-9"],
            problem("rana2", "Rana 2", vec![-512.0..=512.0; 2], models::rana(2),
                Minimum(benchmarks::rana::search, "-511.7328819"))),
        with(&["--rigor"],
            problem("hs71", "Hock–Schittkowski 71", vec![1.0..=5.0; 4], models::hs71(),
                Minimum(benchmarks::hs71::search, "17.0140173"))),
        problem("keane4", "Keane 4", vec![0.0..=10.0; 4], models::keane(4),
            Minimum(benchmarks::keane::search, "-0.6222810")),
        problem("siam-critical", "SIAM 4, 2,720 critical points", vec![-1.0..=1.0; 2],
            models::siam_gradient(), CriticalPoints(papers::siam::search, 2720)),
        problem("wagon", "The system with 73 roots", vec![-3.45..=3.45, -4.0..=3.0],
            models::wagon(), Roots(papers::wagon::search, 73)),
        problem("broyden10", "Broyden banded 10", vec![-100.0..=100.0; 10], models::broyden(10),
            Roots(benchmarks::broyden::<10>::search, 1)),
        problem("broyden20", "Broyden banded 20", vec![-100.0..=100.0; 20], models::broyden(20),
            Roots(benchmarks::broyden::<20>::search, 1)),
    ]
}

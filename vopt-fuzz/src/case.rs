//! A program on one random box, with random parameters.

use std::fmt;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;
use vopt::{Interval, Objective, Search, System};

use crate::language::{Planted, Program};
use crate::oracle::{self, Ball, Evaluation};

const INF: f64 = f64::INFINITY;
/// Where the programs' literals put kinks, jumps and edges.
const ROUND: &[f64] = &[0.0, 0.0, 1.0, -1.0, 0.5, -0.5, 2.0, -2.0, 0.1, 0.3, 1.5, 3.0];

/// The `#[param]`s of every program.
#[derive(Debug)]
pub struct Parameters {
    /// A point of the box.
    pub p: Vec<f64>,
    /// Another, or the same.
    pub q: Vec<f64>,
    /// A slope that rises into the box from the faces that `p` is on.
    pub tilt: Vec<f64>,
    /// Any numbers.
    pub data: Vec<f64>,
    /// An exponent.
    pub k: i32,
}

pub(crate) type Searcher<K> = for<'a> fn(&[Interval], &'a Parameters) -> Search<'a, K>;

/// A way to search a program: through the macro, or through a model.
pub(crate) type Door<'p, K> = &'p dyn for<'a> Fn(&[Interval], &'a Parameters) -> Search<'a, K>;

/// The `search` that the macro made for a program.
#[derive(Clone, Copy)]
pub enum Compiled {
    /// Of an `#[objective]`.
    Objective(Searcher<Objective>),
    /// Of a `#[system]`.
    System(Searcher<System>),
}

pub(crate) struct Case<'p, K> {
    pub program: &'p Program,
    pub searcher: Door<'p, K>,
    pub seed: u64,
    pub bounds: Vec<Interval>,
    pub parameters: Parameters,
    /// Points of the box, with what the oracle says there.
    pub samples: Vec<(Vec<f64>, Evaluation)>,
}

fn pick(random: &mut Pcg64Mcg, choices: &[f64]) -> f64 {
    *choices.choose(random).expect("there are choices")
}

fn number(random: &mut Pcg64Mcg) -> f64 {
    if random.random() { pick(random, ROUND) } else { random.random_range(-3.0..3.0) }
}

fn range(random: &mut Pcg64Mcg, is_odd: bool) -> Interval {
    let (a, b) = (number(random), number(random));
    let (lo, hi) = (a.min(b), a.max(b));
    let scale = pick(random, &[1e-300, 1e-20, 1e-6, 30.0, 1e3, 1e17, 1e300]);
    let (lo, hi) = match random.random_range(0..if is_odd { 12 } else { 3 }) {
        0..=1 => (lo, hi),
        2 => (-0.5 - a.abs(), 0.5 + b.abs()),
        3 => (a, a),
        4 => (a.next_down(), a.next_up()),
        5 => (a, a + 1e-7),
        6..=7 => (lo * scale, hi * scale),
        8 => (-INF, a),
        9 => (a, INF),
        10 => (-INF, INF),
        _ => (pick(random, &[f64::MIN, a]), f64::MAX),
    };
    Interval::new(lo, hi).expect("the ends are in order")
}

fn nearest(range: Interval, x: f64) -> f64 {
    x.clamp(range.inf().max(f64::MIN), range.sup().min(f64::MAX))
}

fn member(random: &mut Pcg64Mcg, range: Interval) -> f64 {
    let share: f64 = random.random();
    let x = match random.random_range(0..8) {
        0 => range.inf(),
        1 => range.sup(),
        2..=3 => Some(pick(random, ROUND)).filter(|&x| range.contains(x)).unwrap_or(range.mid()),
        _ if range.is_common_interval() => (1.0 - share) * range.inf() + share * range.sup(),
        _ => number(random) / share.max(1e-9),
    };
    nearest(range, x)
}

pub(crate) fn point_in(random: &mut Pcg64Mcg, bounds: &[Interval]) -> Vec<f64> {
    bounds.iter().map(|&range| member(random, range)).collect()
}

pub(crate) fn holds(bounds: &[Interval], point: &[f64]) -> bool {
    bounds.iter().zip(point).all(|(range, &x)| range.contains(x))
}

pub(crate) fn touch(a: &[Interval], b: &[Interval]) -> bool {
    a.iter().zip(b).all(|(a, &b)| !a.disjoint(b))
}

impl Parameters {
    fn new(random: &mut Pcg64Mcg, bounds: &[Interval]) -> Self {
        let (p, mut q) = (point_in(random, bounds), point_in(random, bounds));
        if random.random() {
            let step = pick(random, &[3e-16, 1e-13, 1e-9, 1e-5]);
            let i = random.random_range(0..p.len() as u32) as usize;
            q.clone_from(&p);
            q[i] = nearest(bounds[i], p[i] + step);
        }
        let steepness = pick(random, &[0.0, 0.0, 1.0, 1e-12]);
        let inward = |(range, &x): (&Interval, &f64)| {
            f64::from(x == range.inf()) - f64::from(x == range.sup())
        };
        let tilt = bounds.iter().zip(&p).map(|pair| steepness * inward(pair)).collect();
        let data = bounds.iter().map(|_| number(random)).collect();
        Self { p, q, tilt, data, k: random.random_range(-3..5) }
    }
}

impl<'p, K> Case<'p, K> {
    pub fn new(program: &'p Program, searcher: Door<'p, K>, seed: u64) -> Self {
        let mut random = Pcg64Mcg::seed_from_u64(!seed);
        let is_odd = random.random();
        let bounds: Vec<_> = (0..program.variables).map(|_| range(&mut random, is_odd)).collect();
        let parameters = Parameters::new(&mut random, &bounds);
        let mut points = vec![parameters.p.clone(), parameters.q.clone()];
        points.extend((0..10).map(|_| point_in(&mut random, &bounds)));
        let mut case = Self { program, searcher, seed, bounds, parameters, samples: Vec::new() };
        case.samples = points.into_iter().map(|point| (point.clone(), case.at(&point))).collect();
        case
    }

    pub fn random(&self) -> Pcg64Mcg {
        Pcg64Mcg::seed_from_u64(self.seed)
    }

    pub fn search(&self, bounds: &[Interval]) -> Search<'_, K> {
        (self.searcher)(bounds, &self.parameters)
    }

    pub fn at(&self, point: &[f64]) -> Evaluation {
        let point: Vec<Ball> = point.iter().map(|&x| x.into()).collect();
        oracle::evaluate(self.program, &self.parameters, &point)
    }

    /// The distinct solutions that are known by construction.
    pub fn planted(&self) -> Vec<&[f64]> {
        let count = match self.program.planted {
            Planted::Nothing => 0,
            Planted::Two if self.parameters.p != self.parameters.q => 2,
            _ => 1,
        };
        let defined = self.samples[..count].iter().filter(|(_, at)| at.is_defined);
        defined.map(|(point, _)| point.as_slice()).collect()
    }
}

impl<K> fmt::Display for Case<'_, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { program, bounds, parameters, .. } = self;
        let ends: Vec<_> = bounds.iter().map(|range| range.inf()..=range.sup()).collect();
        write!(f, "program {}, on {ends:?} with {parameters:?}:\n{program}", program.seed)
    }
}

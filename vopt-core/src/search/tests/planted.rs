//! Random functions that vanish at a planted point, and boxes around it.

use rand::Rng;
use vopt_macros::{function, objective, system};

use crate::Interval;
use crate::search::cells::cell::Ranges;
use crate::testing::{Random, pick};

/// The kinds of [`rising`] and [`well`] below this are smooth.
pub const SMOOTH: usize = 3;
pub const ALL: usize = 7;

/// A function of a weighted sum of the variables' distances from the planted point.
#[derive(Debug)]
pub struct Term {
    pub weights: Vec<f64>,
    pub kind: usize,
    pub factor: f64,
}

#[derive(Debug)]
pub struct Case {
    pub point: Vec<f64>,
    pub start: Vec<Interval>,
    pub terms: Vec<Term>,
    /// For each variable, a slope and a bend that press it against a face.
    pub walls: Vec<(f64, f64)>,
    /// Each is zero at the point, where its factor is its multiplier.
    pub inequalities: Vec<Term>,
    pub equalities: Vec<Term>,
    /// Inequalities that hold with room to spare at the point.
    pub slack: Vec<Term>,
}

#[function]
fn argument(x: &[f64], #[param] case: &Case, #[param] term: &Term) -> f64 {
    let mut sum = 0.0;
    for (i, &weight) in term.weights.iter().enumerate() {
        if weight != 0.0 {
            sum += weight * (x[i] - case.point[i]);
        }
    }
    sum
}

/// It has the sign of `t`.
#[function]
fn rising(t: f64, #[param] kind: usize) -> f64 {
    match kind {
        0 => t,
        1 => t.exp_m1(),
        2 => t + 0.5 * (4.0 * t).sin(),
        3 => t.max(3.0 * t),
        4 => {
            if t > 0.25 {
                0.1 * t
            } else if t < -0.25 {
                t - 2.0
            } else {
                t
            }
        }
        5 => t * (t + 0.5).sqrt().max(0.1),
        _ => {
            if t.abs() > 0.125 {
                t + 4.0 * t.signum()
            } else {
                t
            }
        }
    }
}

/// It is zero at zero, and nowhere below that.
#[function]
fn well(t: f64, #[param] kind: usize) -> f64 {
    match kind {
        0 => t * t,
        1 => 1.0 - (3.0 * t).cos(),
        2 => t * t * (1.5 + (5.0 * t).sin()),
        3 => t.abs(),
        4 => {
            if t > 0.25 {
                0.1 * (t - 1.0).powi(2)
            } else if t < 0.0 {
                2.0 + t.sin()
            } else {
                t
            }
        }
        5 => t.sqrt(),
        _ => (t * t).min((t - 0.5).powi(2)),
    }
}

/// Its least value is zero, at the point.
#[objective]
pub fn wells(x: &[f64], #[param] case: &Case) -> f64 {
    let mut sum = 0.0;
    for term in &case.terms {
        sum += term.factor * well(argument(x, case, term), term.kind);
    }
    for (i, &(slope, bend)) in case.walls.iter().enumerate() {
        let distance = x[i] - case.point[i];
        sum += slope * distance - bend * distance * distance;
    }
    for term in &case.inequalities {
        let value = rising(argument(x, case, term), term.kind);
        subject_to!(value <= 0.0);
        sum -= term.factor * value;
    }
    for term in &case.equalities {
        let value = rising(argument(x, case, term), term.kind);
        subject_to!(value == 0.0);
        sum -= term.factor * value;
    }
    for term in &case.slack {
        subject_to!(rising(argument(x, case, term), term.kind) <= 0.25);
    }
    sum
}

/// Each term is zero at the point.
#[system]
pub fn crossings(x: &[f64], #[param] case: &Case) -> Vec<f64> {
    case.terms.iter().map(|term| rising(argument(x, case, term), term.kind)).collect()
}

impl Term {
    pub fn new(random: &mut Random, count: usize, kinds: usize) -> Self {
        let weights = (0..count).map(|_| pick(random, &[0.0, 0.0, 1.0, -1.0, 0.5, -2.0]));
        let weights = weights.collect();
        Self {
            weights,
            kind: random.random_range(0..kinds),
            factor: pick(random, &[0.25, 1.0, 3.0]),
        }
    }
}

impl Case {
    /// As many terms as variables, and a point inside the start box.
    pub fn new(random: &mut Random, count: usize, kinds: usize) -> Self {
        let point: Vec<_> = (0..count).map(|_| pick(random, &[0.0, 0.3, -1.7, 5.0])).collect();
        let mut reach = || random.random_range(0.25..2.0);
        Self {
            start: point.iter().map(|x| Interval::raw(x - reach(), x + reach())).collect(),
            point,
            terms: (0..count).map(|_| Term::new(random, count, kinds)).collect(),
            walls: Vec::new(),
            inequalities: Vec::new(),
            equalities: Vec::new(),
            slack: Vec::new(),
        }
    }

    /// Moves some faces of the start box to the point, from `first` on.
    pub fn add_walls(&mut self, random: &mut Random, first: usize) {
        for (i, (range, &x)) in self.start.iter_mut().zip(&self.point).enumerate() {
            let side = if i < first { 0.0 } else { pick(random, &[0.0, 0.0, 1.0, -1.0]) };
            if side != 0.0 {
                *range = Interval::point(x).convex_hull(Interval::point(x + 1.5 * side));
            }
            let force = pick(random, &[0.0, 0.5, 20.0]) * side;
            self.walls.push((force, pick(random, &[0.0, 0.625]) * force.abs()));
        }
    }

    pub fn add_constraints(&mut self, random: &mut Random, kinds: usize) {
        let count = self.point.len();
        for terms in [&mut self.inequalities, &mut self.equalities, &mut self.slack] {
            let wanted = pick(random, &[0, 0, 1, 1, 2]).min(count);
            terms.extend((0..wanted).map(|_| Term::new(random, count, kinds)));
        }
        self.inequalities.iter_mut().for_each(|term| term.factor *= pick(random, &[0.0, 1.0, 1.0]));
        self.equalities.iter_mut().for_each(|term| term.factor *= pick(random, &[-1.0, 1.0]));
    }
}

/// A part of `start` of any size near `point`. Most hold the point, and many of those on a face.
pub fn box_near(random: &mut Random, start: &[Interval], point: &[f64]) -> Ranges {
    let size = pick(random, &[1e-6, 0.01, 0.1, 0.3, 0.3, 1.0, 1.0, 4.0]);
    let shift = pick(random, &[0.0, 0.0, 0.0, 2.0]) * size;
    let range = |(range, x): (&Interval, &f64)| {
        let x = (x + shift * random.random_range(-1.0..1.0)).clamp(range.inf(), range.sup());
        let mut reach = || match range.is_entire() && random.random() {
            true => f64::INFINITY,
            false => size * random.random_range(-0.2..1.0f64).max(0.0),
        };
        range.intersection(Interval::raw(x - reach(), x + reach()))
    };
    start.iter().zip(point).map(range).collect()
}

pub fn holds(ranges: &[Interval], point: &[f64]) -> bool {
    ranges.iter().zip(point).all(|(range, &x)| range.contains(x))
}

//! Krawczyk's test with ε-inflation: one zero of the task's equations in and around a region.

use super::reason::Reason;
use crate::Interval;
use crate::kernels::LANES;
use crate::machine::lanes_of;
use crate::program::Role;
use crate::search::batch::Batch;
use crate::search::cells::cell::{self, Cell, Ranges};
use crate::search::newton::Operator;
use crate::search::problem::Problem;

/// How a region is widened on each try: by a multiple of its own widths, and of its largest size in
/// every coordinate.
const INFLATIONS: [(f64, f64); 8] = [
    (0.0, 2.0),
    (0.0, 2e3),
    (0.0, 2e6),
    (4.0, 0.0),
    (1e3, 0.0),
    (1e6, 0.0),
    (0.05, 0.0),
    (0.4, 0.0),
];
const MAX_TIGHTENINGS: usize = 12;

#[derive(Clone)]
pub(crate) struct Zero {
    /// Holds the zero.
    pub tight: Ranges,
    /// Holds `tight`, and no other zero.
    pub alone: Ranges,
}

impl Zero {
    /// Whether the two are proven to be one.
    pub fn is_same_as(&self, other: &Self) -> bool {
        cell::inside(&self.tight, &other.alone) || cell::inside(&other.tight, &self.alone)
    }
}

impl AsRef<[Interval]> for Zero {
    fn as_ref(&self) -> &[Interval] {
        &self.tight
    }
}

#[derive(Clone)]
pub(crate) enum Outcome {
    /// A zero in the start box. The region holds no other.
    Proven(Zero),
    /// The region holds no zero.
    Empty,
    Undecided(Reason),
}

#[derive(Clone, Default)]
struct Step {
    /// Holds every zero of the box; `None` if there is none.
    image: Option<Ranges>,
    proven: bool,
    smooth: bool,
    /// Whether the inequalities are proven to hold.
    feasible: bool,
}

/// One of Krawczyk's steps on each box.
fn steps(batch: &mut Batch<'_>, boxes: &[Ranges]) -> Vec<Step> {
    let mut steps = vec![Step::default(); boxes.len()];
    for (boxes, steps) in boxes.chunks(LANES).zip(steps.chunks_mut(LANES)) {
        batch.load(boxes.iter().cloned().map(Cell::new));
        batch.evaluate(batch.problem.order);
        batch.evaluate_centres(crate::evaluator::Order::Value);
        batch.linearize();
        let inequalities = batch.active_rows().filter(|row| row.0 == Role::Inequality);
        let feasible = inequalities.fold(batch.over.marks.defined(), |lanes, row| {
            lanes & !batch.evaluator.machine.may_be_positive(row.1.value)
        });
        let smooth = batch.linear.lanes;
        let proven = batch.newton(Operator::Krawczyk, !0);
        for lane in lanes_of(batch.alive) {
            let [proven, smooth, feasible] =
                [proven, smooth, feasible].map(|mask| mask >> lane & 1 == 1);
            steps[lane] = Step { image: Some(batch.ranges(lane)), proven, smooth, feasible };
        }
    }
    steps
}

fn inflate(problem: &Problem<'_>, region: &Ranges, (own, largest): (f64, f64)) -> Ranges {
    let size = problem.largest_size(region).max(2.0 * f64::EPSILON);
    let mut wider = region.clone();
    for &i in &problem.unknowns {
        let (lo, hi) = (region[i].inf(), region[i].sup());
        let far = hi.max(-lo);
        let radius = own * (hi - lo + f64::EPSILON * far)
            + largest * size * problem.scale(i, far)
            + 4.0 * f64::EPSILON * far
            + 1e-300;
        wider[i] = Interval::new(lo - radius, hi + radius).unwrap_or(Interval::ENTIRE);
    }
    wider
}

/// The simplest point of the box, if it is a short one.
fn short_point(ranges: &[Interval]) -> Option<Ranges> {
    let short = |&range: &Interval| {
        let x = (!range.is_empty()).then(|| cell::simplest(range))?;
        (range.is_singleton() || x.to_bits().trailing_zeros() >= 24).then_some(Interval::point(x))
    };
    ranges.iter().map(short).collect()
}

/// Narrows each zero to near machine precision, and to one point where that is exactly a zero.
fn tighten(batch: &mut Batch<'_>, zeros: &mut [(usize, Zero, bool)]) {
    let problem = batch.problem;
    let wide = |ranges: &Ranges| {
        ranges.iter().any(|range| range.wid() > 16.0 * f64::EPSILON * range.mag())
    };
    let mut open: Vec<_> = zeros.iter_mut().filter(|zero| wide(&zero.1.tight) || !zero.2).collect();
    for _ in 0..MAX_TIGHTENINGS {
        let boxes: Vec<_> = open.iter().map(|zero| zero.1.tight.clone()).collect();
        let mut steps = steps(batch, &boxes).into_iter();
        open.retain_mut(|(_, zero, feasible)| {
            let Some(Step { image: Some(image), feasible: now, .. }) = steps.next() else {
                return false;
            };
            let before = problem.largest_size(&std::mem::replace(&mut zero.tight, image));
            *feasible |= now;
            let size = problem.largest_size(&zero.tight);
            size < 0.9 * before && size > 1e-21 && wide(&zero.tight)
        });
    }
    let candidates = zeros.iter_mut().filter_map(|(_, zero, _)| {
        let within: Ranges =
            zero.tight.iter().zip(&problem.start).map(|(a, &b)| a.intersection(b)).collect();
        Some((short_point(&within)?, zero))
    });
    for chunk in candidates.collect::<Vec<_>>().chunks_mut(LANES) {
        batch.load(chunk.iter().map(|(point, _)| Cell::new(point.clone())));
        batch.evaluate(if problem.task.has_objective() {
            crate::evaluator::Order::Gradient
        } else {
            crate::evaluator::Order::Value
        });
        let sides = batch.equation_ranges().into_iter();
        let exact = sides.fold(batch.alive, |lanes, side| {
            lanes
                & !batch.evaluator.machine.may_be_positive(side)
                & !batch.evaluator.machine.may_be_negative(side)
        });
        lanes_of(exact).for_each(|lane| chunk[lane].1.tight = chunk[lane].0.clone());
    }
}

/// What can be proven of each region. The system must be square.
pub(crate) fn prove(batch: &mut Batch<'_>, regions: &[Ranges]) -> Vec<Outcome> {
    let problem = batch.problem;
    let mut outcomes = vec![Outcome::Undecided(Reason::Unbounded); regions.len()];
    let bounded = |&k: &usize| regions[k].iter().all(|range| range.is_common_interval());
    let mut open: Vec<_> = (0..regions.len()).filter(bounded).collect();
    open.iter().for_each(|&k| outcomes[k] = Outcome::Undecided(Reason::NotSmooth));
    let mut zeros = Vec::new();
    for inflation in INFLATIONS {
        let boxes: Vec<_> =
            open.iter().map(|&k| inflate(problem, &regions[k], inflation)).collect();
        let mut steps = steps(batch, &boxes).into_iter().zip(boxes);
        open.retain(|&k| {
            let (step, alone) = steps.next().expect("a step for each box");
            match step.image {
                None => outcomes[k] = Outcome::Empty,
                Some(tight) if step.proven => zeros.push((k, Zero { tight, alone }, step.feasible)),
                Some(_) => {
                    if step.smooth {
                        outcomes[k] = Outcome::Undecided(Reason::Singular);
                    }
                    return true;
                }
            }
            false
        });
    }
    tighten(batch, &mut zeros);
    for (k, zero, feasible) in zeros {
        outcomes[k] = if !cell::touch(&zero.tight, &regions[k]) {
            Outcome::Empty
        } else if problem.has_multipliers() && zero.tight[problem.variables].inf() <= 0.0 {
            Outcome::Undecided(Reason::Singular)
        } else if feasible && cell::inside(&zero.tight, &problem.start) {
            Outcome::Proven(zero)
        } else {
            Outcome::Undecided(Reason::OnBoundary)
        };
    }
    outcomes
}

/// A wide box around a zero, within the start box, that is proven to hold no other.
pub(crate) fn surroundings(batch: &mut Batch<'_>, zero: &Zero) -> Ranges {
    let problem = batch.problem;
    let widened = |k: i32| {
        let size = 0.25f64.powi(k) / problem.largest_size(&zero.tight).max(2.0 * f64::EPSILON);
        let wider = inflate(problem, &zero.tight, (0.0, size));
        wider.iter().zip(&problem.start).map(|(range, &start)| range.intersection(start)).collect()
    };
    let boxes: Vec<Ranges> = (2..14).map(widened).collect();
    let proven = steps(batch, &boxes).iter().position(|step| step.proven);
    proven.map_or(&zero.tight, |k| &boxes[k]).clone()
}

/// Sorts the zeros and keeps each once. Returns the boxes of those that could not be told from
/// another, nor shown to be the same.
pub(crate) fn distinct(zeros: &mut Vec<Zero>) -> Vec<Ranges> {
    zeros.sort_unstable_by(|a, b| a.tight[0].inf().total_cmp(&b.tight[0].inf()));
    let (mut kept, mut doubtful) = (Vec::<Zero>::with_capacity(zeros.len()), Vec::new());
    // No kept zero before `first` reaches as far as the next one.
    let mut first = 0;
    for zero in zeros.drain(..) {
        while kept.get(first).is_some_and(|other| other.tight[0].sup() < zero.tight[0].inf()) {
            first += 1;
        }
        match kept[first..].iter().find(|other| cell::touch(&other.tight, &zero.tight)) {
            None => kept.push(zero),
            Some(other) if zero.is_same_as(other) => {}
            Some(_) => doubtful.push(zero.tight),
        }
    }
    crate::search::cells::merge::sort(&mut kept);
    *zeros = kept;
    doubtful
}

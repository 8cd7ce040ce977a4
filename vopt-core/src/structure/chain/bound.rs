//! Lower bounds on the terms of a cluster, one tuple of cells in each lane.

use super::grid::Tuple;
use super::sharpen::sharpen;
use crate::Interval;
use crate::batch::{LANES, Op};
use crate::eval::{Evaluator, Jet, Order};
use crate::machine::{ENTIRE, HALF, Machine, Reg, ZERO};
use crate::search::cell;
use crate::search::control::Control;
use crate::search::problem::Problem;
use crate::structure::affine::Affine;
use crate::structure::terms::{self, Term};
use crate::structure::tree::{Cluster, WIDTH};

/// A cell's points are its centre plus this times some t from −1 to 1. Every cluster uses the same.
fn radius(range: Interval) -> f64 {
    let centre = cell::centre(range);
    (range.sup() - centre).max(centre - range.inf()).next_up().min(f64::MAX)
}

/// How high a bound is likely to be in a sum. Slopes often cancel, but not always.
pub(super) fn worth(bound: &Affine) -> f64 {
    bound.constant - 0.5 * bound.reach()
}

/// An affine bound in registers: the lower end of `constant`, and the points in `slopes`.
struct Tilted {
    constant: Reg,
    slopes: [Reg; WIDTH],
}

impl Tilted {
    /// From `value + Σ gradient · radii · t`.
    fn new(m: &mut Machine, value: Reg, gradient: &[Reg], radii: &[Reg]) -> Self {
        let mut tilted = Self { constant: m.calc1(Op::Identity, value), slopes: [ZERO; WIDTH] };
        for ((slope, &derivative), &radius) in tilted.slopes.iter_mut().zip(gradient).zip(radii) {
            let spread = m.calc(Op::Mul, derivative, radius);
            *slope = m.calc1(Op::Mid, spread);
            m.set(Op::Sub, spread, spread, *slope);
            m.set(Op::Abs, spread, spread, spread);
            m.set(Op::Sub, tilted.constant, tilted.constant, spread);
        }
        tilted
    }

    /// Adds a bound on half the Hessian's form. With |tᵢ tⱼ| ≤ (tᵢ² + tⱼ²)/2 that is a sum of
    /// squares, and only those with a negative factor count.
    fn add_remainder(&self, m: &mut Machine, jet: &Jet, radii: &[Reg]) {
        for (i, &radius) in radii.iter().enumerate() {
            let factor = m.calc(Op::Mul, jet.second.get((i as u32, i as u32)), radius);
            for (j, &other) in radii.iter().enumerate().filter(|&(j, _)| j != i) {
                let size = m.calc1(Op::Abs, jet.second.get((i.min(j) as u32, i.max(j) as u32)));
                m.set(Op::SubMul, factor, size, other);
            }
            m.set(Op::Min, factor, factor, ZERO);
            m.set(Op::Mul, factor, factor, HALF);
            m.set(Op::AddMul, self.constant, factor, radius);
        }
    }

    fn get(&self, m: &Machine, lane: usize) -> Affine {
        Affine::new(
            m.get(self.constant, lane).inf(),
            self.slopes.map(|slope| m.get(slope, lane).inf()),
        )
    }
}

/// For each of up to 32 boxes, a bound and about the value at the centre; `None` if the function is
/// defined nowhere in it. The bound is the best of the natural, the mean-value and Taylor's form.
fn evaluate(
    e: &mut Evaluator<'_>,
    boxes: &[[Interval; WIDTH]],
    results: &mut Vec<Option<(Affine, f64)>>,
) {
    let (count, position) = (e.variables(), e.m.position());
    e.m.set_lanes(boxes.len());
    let mut radii = [ZERO; WIDTH];
    for (i, radii) in radii.iter_mut().enumerate().take(count) {
        *radii = e.m.scratch();
        e.m.load(*radii, boxes.iter().map(|ranges| Interval::point(radius(ranges[i]))));
        e.m.load(
            e.boxes + i as Reg,
            boxes.iter().map(|ranges| Interval::point(cell::centre(ranges[i]))),
        );
    }
    let radii = &radii[..count];
    let gradient = |jet: &Jet| -> [Reg; WIDTH] { std::array::from_fn(|i| jet.first.get(i as u32)) };
    e.evaluate(Order::Gradient);
    let (m, at) = e.machine_and_objective();
    let (defined, value) = (m.marks(at.value).defined(), m.calc1(Op::Identity, at.value));
    let taylor = Tilted::new(m, value, &gradient(at), radii);

    e.load_boxes(boxes, |_| true);
    e.evaluate(Order::Hessian);
    let bounded =
        (e.boxes..).take(count).fold(!0, |lanes, reg| lanes & e.m.strictly_inside(reg, ENTIRE));
    let (m, over) = e.machine_and_objective();
    let (marks, mean) = (m.marks(over.value), Tilted::new(m, value, &gradient(over), radii));
    taylor.add_remainder(m, over, radii);
    results.extend((0..boxes.len()).map(|lane| {
        let has = |mask: u32| mask >> lane & 1 == 1;
        let mut best = Affine::new(m.get(over.value, lane).inf(), [0.0; WIDTH]);
        for (form, lanes) in [(&mean, marks.continuous()), (&taylor, marks.smooth())] {
            let bound = form.get(m, lane);
            if has(lanes & bounded) && worth(&bound) > worth(&best) {
                best = bound;
            }
        }
        let sample = if has(defined) { m.get(value, lane).sup() } else { f64::INFINITY };
        (!has(marks.empty)).then_some((best, sample))
    }));
    m.release(position);
}

/// Bounds the new tuples of a cluster, and drops those where a term is defined nowhere. Returns
/// false if it was interrupted.
pub(super) fn tuples(
    problem: &Problem<'_>,
    terms: &[Term],
    cells: &[Vec<Interval>],
    cluster: &Cluster,
    tuples: &mut Vec<Tuple>,
    control: &Control,
) -> bool {
    for factor in &cluster.factors {
        let own: Vec<_> = factor.terms.iter().map(|&k| &terms[k]).collect();
        let program = terms::program(&own, &factor.variables);
        let mut e = Evaluator::new(
            &program,
            factor.variables.len(),
            problem.task.negates(),
            problem.table,
            None,
        );
        let places = cluster.places(&factor.variables);
        let key = |tuple: &Tuple| -> [u32; WIDTH] {
            std::array::from_fn(|k| places.get(k).map_or(0, |&place| tuple.cells[place]))
        };
        // A factor of fewer variables than the cluster has the same cells in many tuples.
        let repeats = places.len() < cluster.variables.len();
        let mut keys: Vec<_> = tuples.iter().map(key).collect();
        if repeats {
            keys.sort_unstable();
            keys.dedup();
        }
        let range = |key: &[u32; WIDTH], k: usize| {
            factor.variables.get(k).map_or(Interval::ZERO, |&i| cells[i][key[k] as usize])
        };
        let all: Vec<_> = keys.iter().map(|key| std::array::from_fn(|k| range(key, k))).collect();
        let mut results = Vec::with_capacity(all.len());
        for boxes in all.chunks(LANES) {
            if control.interruption().is_some() {
                return false;
            }
            evaluate(&mut e, boxes, &mut results);
        }
        sharpen(&mut e, &all, &mut results, control);
        let mut next = 0..;
        tuples.retain_mut(|tuple| {
            let index = if repeats { keys.binary_search(&key(tuple)).ok() } else { next.next() };
            let Some((bound, sample)) = results[index.expect("each tuple has a key")] else {
                return false;
            };
            tuple.bound = tuple.bound.plus(1.0, &bound.scattered(&places));
            tuple.sample += sample;
            true
        });
    }
    true
}

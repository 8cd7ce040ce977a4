//! Lower bounds on the terms of a cluster, one tuple of cells in each lane.

use super::Tuple;
use crate::Interval;
use crate::batch::{LANES, Op};
use crate::eval::{Evaluator, Order};
use crate::machine::Reg;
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

/// For each of up to 32 boxes, a bound and about the value at the centre; `None` if the function is
/// defined nowhere in it.
fn evaluate(
    e: &mut Evaluator<'_>,
    boxes: &[[Interval; WIDTH]],
    results: &mut Vec<Option<(Affine, f64)>>,
) {
    let count = e.variables();
    let centres: smallvec::SmallVec<[_; LANES]> = boxes
        .iter()
        .map(|ranges| ranges.map(|range| Interval::point(cell::centre(range))))
        .collect();
    e.load_boxes(&centres, |_| false);
    e.evaluate(Order::Value);
    let (position, at) = (e.m.position(), e.objective().expect("a sum has a value").value);
    let (defined, samples) = (e.m.marks(at).defined(), e.m.column(at).hi);
    let constant = e.m.calc1(Op::Identity, at);

    e.load_boxes(boxes, |_| true);
    e.evaluate(Order::Gradient);
    let jet = e.objective().expect("a sum has a value");
    let (value, gradient): (_, [Reg; WIDTH]) =
        (jet.value, std::array::from_fn(|i| jet.first.get(i as u32)));
    let (marks, m) = (e.m.marks(value), &mut e.m);
    let (radii, unit) = (m.scratch(), m.constant(Interval::raw(-1.0, 1.0)));
    let (mut slopes, mut usable) = ([crate::machine::ZERO; WIDTH], marks.continuous());
    for i in 0..count {
        usable &= m.strictly_inside(e.boxes + i as Reg, crate::machine::ENTIRE);
        m.load(radii, boxes.iter().map(|ranges| Interval::point(radius(ranges[i]))));
        let spread = m.calc(Op::Mul, gradient[i], radii);
        slopes[i] = m.calc1(Op::Mid, spread);
        m.set(Op::Sub, spread, spread, slopes[i]);
        m.set(Op::AddMul, constant, spread, unit);
    }
    results.extend((0..boxes.len()).map(|lane| {
        let has = |mask: u32| mask >> lane & 1 == 1;
        let flat = Affine::new(m.get(value, lane).inf(), [0.0; WIDTH]);
        let tilted =
            Affine::new(m.get(constant, lane).inf(), slopes.map(|slope| m.get(slope, lane).inf()));
        // Slopes often cancel, but not always.
        let better = has(usable) && tilted.constant - 0.5 * tilted.reach() > flat.constant;
        let sample = if has(defined) { samples.0[lane] } else { f64::INFINITY };
        (!has(marks.empty)).then_some((if better { tilted } else { flat }, sample))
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
        let (mut results, mut boxes) = (Vec::with_capacity(keys.len()), Vec::with_capacity(LANES));
        for chunk in keys.chunks(LANES) {
            if control.interruption().is_some() {
                return false;
            }
            let range = |key: &[u32; WIDTH], k: usize| {
                factor.variables.get(k).map_or(Interval::ZERO, |&i| cells[i][key[k] as usize])
            };
            boxes.clear();
            boxes.extend(chunk.iter().map(|key| std::array::from_fn(|k| range(key, k))));
            evaluate(&mut e, &boxes, &mut results);
        }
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

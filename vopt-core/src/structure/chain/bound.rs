//! Lower bounds on the terms of a cluster, one tuple of cells in each lane.

use crate::Interval;
use crate::evaluator::{Evaluator, Jet, Order};
use crate::kernels::{LANES, Op};
use crate::machine::{ENTIRE, HALF, Machine, Reg, ZERO};
use crate::search::cells::cell;
use crate::search::state::control::Control;
use crate::structure::affine::{Affine, HUGE};
use crate::structure::tree::WIDTH;

pub(super) type Ranges = [Interval; WIDTH];

/// What is known of a function on a box.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub affine: Affine,
    /// A constant lower bound, below [`HUGE`].
    pub least: f64,
    /// About the value at the centre. It is infinite if that is not proven defined, and otherwise so
    /// small that sums of such values are never NaN.
    pub sample: f64,
}

/// `None` if the function is defined nowhere in the box.
pub(super) type Outcome = Option<Bounds>;

/// A cell's points are its centre plus this times some t from −1 to 1. Every cluster uses the same.
pub(super) fn radius(range: Interval) -> f64 {
    let centre = cell::centre(range);
    (range.sup() - centre).max(centre - range.inf()).next_up().min(f64::MAX)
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

/// Adds the outcome on each of up to 32 boxes. The bound is the best of the natural, the mean-value
/// and Taylor's form.
pub(super) fn evaluate(e: &mut Evaluator<'_>, boxes: &[Ranges], results: &mut Vec<Outcome>) {
    let (count, position) = (e.variables(), e.machine.position());
    e.machine.set_lanes(boxes.len());
    let mut radii = [ZERO; WIDTH];
    for (i, radii) in radii.iter_mut().enumerate().take(count) {
        *radii = e.machine.scratch();
        e.machine.load(*radii, boxes.iter().map(|ranges| Interval::point(radius(ranges[i]))));
        e.machine.load(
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
    let bounded = (e.boxes..)
        .take(count)
        .fold(!0, |lanes, reg| lanes & e.machine.strictly_inside(reg, ENTIRE));
    let (m, over) = e.machine_and_objective();
    let (marks, mean) = (m.marks(over.value), Tilted::new(m, value, &gradient(over), radii));
    taylor.add_remainder(m, over, radii);
    results.extend((0..boxes.len()).map(|lane| {
        let has = |mask: u32| mask >> lane & 1 == 1;
        let mut affine = Affine::new(m.get(over.value, lane).inf(), [0.0; WIDTH]);
        let mut least = affine.constant;
        for (form, lanes) in [(&mean, marks.continuous()), (&taylor, marks.smooth())] {
            if has(lanes & bounded) {
                let bound = form.get(m, lane);
                least = least.max(bound.least());
                affine = if bound.worth() > affine.worth() { bound } else { affine };
            }
        }
        let sample = if has(defined) { m.get(value, lane).sup().max(-HUGE) } else { f64::INFINITY };
        (!has(marks.empty)).then_some(Bounds { affine, least, sample })
    }));
    m.release(position);
}

/// The outcome on each box, or on the first few if it is interrupted.
pub(super) fn all(e: &mut Evaluator<'_>, boxes: &[Ranges], control: &Control) -> Vec<Outcome> {
    let mut outcomes = Vec::with_capacity(boxes.len());
    for boxes in boxes.chunks(LANES).take_while(|_| control.interruption().is_none()) {
        evaluate(e, boxes, &mut outcomes);
    }
    outcomes
}

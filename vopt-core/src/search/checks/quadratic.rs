//! A lower bound from Taylor's formula of second order.
//!
//! With d = x − c and rᵢ ≥ |dᵢ|, a cross term obeys |dᵢ dⱼ| ≤ (dᵢ² rⱼ/rᵢ + dⱼ² rᵢ/rⱼ) / 2. So any
//! part of an entry of the Hessian can be moved to the diagonal. Moving all of it leaves parabolas
//! in one variable. Moving only its spread leaves one quadratic form, in which squares are
//! completed one variable after another: that follows a narrow valley.

use crate::Interval;
use crate::kernels::Op;
use crate::machine::{HALF, Machine, Reg, ZERO};
use crate::search::batch::Batch;
use crate::search::cells::cell::Few;

/// The most variables for which squares are completed.
const MAX_DENSE: usize = 10;

/// `value + Σ linear·d + ½ Σ diagonal·d² + Σ cross·dᵢdⱼ`, where all registers are scratch.
struct Form {
    value: Reg,
    linear: Few<Reg>,
    diagonal: Few<Reg>,
    cross: Few<(usize, usize, Reg)>,
}

struct Offsets {
    ranges: Few<Reg>,
    /// Positive numbers, about as large as the offsets.
    radii: Few<Reg>,
}

impl Offsets {
    /// For each variable from `first` on, its diagonal entry less what the `cross` terms can take.
    fn dominate(
        &self,
        m: &mut Machine,
        diagonal: &[Reg],
        cross: &[(usize, usize, Reg)],
    ) -> Few<Reg> {
        let mut taken = Few::from_elem(ZERO, diagonal.len());
        for &(i, j, entry) in cross {
            let size = m.calc1(Op::Abs, entry);
            m.accumulate(&mut taken[i], size, self.radii[j]);
            m.accumulate(&mut taken[j], size, self.radii[i]);
        }
        let lowered =
            taken.into_iter().zip(diagonal).zip(&self.radii).map(|((taken, &entry), &radius)| {
                let lowered = m.calc(Op::Div, taken, radius);
                m.set(Op::Sub, lowered, entry, lowered);
                m.set(Op::LowEnd, lowered, lowered, lowered);
                lowered
            });
        lowered.collect()
    }

    /// An interval whose lower end bounds the form in the variables from `first` on.
    fn least(&self, m: &mut Machine, form: &Form, first: usize) -> Reg {
        let sum = m.calc1(Op::Identity, form.value);
        let position = m.position();
        let diagonal = self.dominate(m, &form.diagonal, &form.cross);
        for ((&slope, curvature), &offset) in
            form.linear.iter().zip(diagonal).zip(&self.ranges).skip(first)
        {
            let least = parabola(m, slope, curvature, offset);
            m.set(Op::Add, sum, sum, least);
        }
        m.release(position);
        sum
    }
}

/// An interval whose lower end bounds `slope·d + ½ curvature·d²` for `d` in `offset`.
fn parabola(m: &mut Machine, slope: Reg, curvature: Reg, offset: Reg) -> Reg {
    let half = m.calc(Op::Mul, HALF, curvature);
    let at = |m: &mut Machine, d: Reg| {
        let factor = m.calc(Op::Mul, half, d);
        m.set(Op::Add, factor, factor, slope);
        m.calc(Op::Mul, factor, d)
    };
    let [low, high] = [Op::LowEnd, Op::HighEnd].map(|end| m.calc1(end, offset));
    let (at_low, at_high) = (at(m, low), at(m, high));
    let least = m.calc(Op::Min, at_low, at_high);
    let convex = m.may_be_positive(curvature);
    if convex != 0 {
        let vertex = m.calc(Op::Div, slope, curvature);
        m.set(Op::Neg, vertex, vertex, vertex);
        let outside = m.set(Op::Meet, vertex, vertex, offset);
        let at_vertex = at(m, vertex);
        m.set(Op::Min, at_vertex, at_vertex, least);
        m.blend(least, at_vertex, convex & !outside);
    }
    least
}

impl Form {
    /// Takes the least value over all real values of variable `k`, whose curvature is positive.
    fn eliminate(&mut self, m: &mut Machine, k: usize) {
        let (own, rest) = self.cross.iter().copied().partition(|entry| entry.0 == k);
        let own: Few<(usize, usize, Reg)> = own;
        self.cross = rest;
        let ratio = m.calc(Op::Div, self.linear[k], self.diagonal[k]);
        let half = m.calc(Op::Mul, HALF, ratio);
        m.set(Op::SubMul, self.value, half, self.linear[k]);
        for (index, &(_, i, entry)) in own.iter().enumerate() {
            m.set(Op::SubMul, self.linear[i], ratio, entry);
            let factor = m.calc(Op::Div, entry, self.diagonal[k]);
            m.set(Op::SubMul, self.diagonal[i], factor, entry);
            for &(_, j, other) in &own[index + 1..] {
                let pair = (i.min(j), i.max(j));
                let found =
                    self.cross.iter().find(|entry| (entry.0, entry.1) == pair).map(|entry| entry.2);
                let to = found.unwrap_or_else(|| m.calc1(Op::Identity, ZERO));
                self.cross.extend(found.is_none().then_some((pair.0, pair.1, to)));
                m.set(Op::SubMul, to, factor, other);
            }
        }
    }
}

pub fn check(batch: &mut Batch<'_>) {
    let mut lanes = batch.alive & batch.over.marks.smooth();
    if lanes == 0 {
        return;
    }
    let (ranges, merit, count) = (batch.offsets(), batch.merit(), batch.problem.variables as u32);
    let off_diagonal = merit.over.second.entries().iter().filter(|((i, j), _)| i != j);
    let mut form = Form {
        value: merit.at.value,
        linear: (0..count).map(|i| merit.at.first.get(i)).collect(),
        diagonal: (0..count).map(|i| merit.over.second.get((i, i))).collect(),
        cross: off_diagonal.map(|&((i, j), entry)| (i as usize, j as usize, entry)).collect(),
    };
    let m = &mut batch.evaluator.machine;
    let tiny = m.constant(Interval::point(1e-150));
    let radii = ranges.iter().map(|&range| {
        let radius = m.calc1(Op::Abs, range);
        m.set(Op::HighEnd, radius, radius, radius);
        m.set(Op::Max, radius, radius, tiny);
        radius
    });
    let offsets = Offsets { radii: radii.collect(), ranges };
    let least = offsets.least(m, &form, 0);
    batch.raise_merit(least, lanes);
    if form.cross.is_empty() || form.linear.len() > MAX_DENSE || lanes & batch.alive == 0 {
        return;
    }

    let m = &mut batch.evaluator.machine;
    let mut spreads = form.cross.clone();
    for (entry, spread) in form.cross.iter_mut().zip(&mut spreads) {
        entry.2 = m.calc1(Op::Mid, entry.2);
        spread.2 = m.calc(Op::Sub, spread.2, entry.2);
    }
    form.diagonal = offsets.dominate(m, &form.diagonal, &spreads);
    form.linear
        .iter_mut()
        .chain([&mut form.value])
        .for_each(|reg| *reg = m.calc1(Op::Identity, *reg));
    for k in 0..form.linear.len() - 1 {
        lanes &= batch.alive & batch.evaluator.machine.positive(form.diagonal[k]);
        if lanes == 0 {
            return;
        }
        form.eliminate(&mut batch.evaluator.machine, k);
        // A bound is taken only where some lane can go no further.
        if k + 2 < form.linear.len()
            && lanes & !batch.evaluator.machine.positive(form.diagonal[k + 1]) == 0
        {
            continue;
        }
        let least = offsets.least(&mut batch.evaluator.machine, &form, k + 1);
        batch.raise_merit(least, lanes);
    }
}

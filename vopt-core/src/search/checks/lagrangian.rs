//! Multipliers for each box, from the linear relaxation of the problem on it.
//!
//! The linear program is solved in plain doubles, and no bound rests on it: with any multipliers
//! of the right signs, the Lagrangian is at most the objective at every feasible point.

use super::simplex::{self, Constraint};
use crate::Interval;
use crate::batch::{LANES, Op};
use crate::eval::Jet;
use crate::machine::{Reg, lanes_of};
use crate::program::Role;
use crate::search::batch::Batch;

/// The most entries in the tableau of one box.
const MAX_TABLEAU: usize = 40_000;

struct Relaxed {
    /// The multiplier of each row that has one.
    multipliers: Vec<(usize, f64)>,
    /// Unless the relaxation is infeasible: its solution, and a guess of the objective there.
    solution: Option<(Vec<f64>, f64)>,
}

fn relax(b: &Batch<'_>, lane: usize) -> Option<Relaxed> {
    let (m, count) = (&b.e.m, b.problem.variables);
    let ranges: Vec<_> = (0..count as Reg).map(|i| m.get(b.x + i, lane)).collect();
    let centre = |i: usize| m.get(b.centre + i as Reg, lane).inf();
    // A function as a + s·t ± error, where each tᵢ runs from −1 to 1 across the box.
    let line = |over: &Jet, at: &Jet| {
        let (mut slopes, mut value, mut error) =
            (vec![0.0; count], m.get(at.value, lane).mid(), 0.0);
        for &(i, slope) in over.first.entries() {
            let (slope, range) = (m.get(slope, lane), ranges[i as usize]);
            let (middle, radius) =
                (0.5 * (slope.inf() + slope.sup()), 0.5 * (range.sup() - range.inf()));
            let shift = range.inf() + radius - centre(i as usize);
            if radius > 0.0 || shift != 0.0 {
                slopes[i as usize] = middle * radius;
                value += middle * shift;
                error += (slope.sup() - middle) * radius;
            }
        }
        (value.is_finite() && error.is_finite()).then_some((slopes, value, error))
    };
    let (cost, value, _) = line(&b.over.objective, &b.at.objective)?;
    let (mut rows, mut constraints) = (Vec::new(), Vec::new());
    for (row, (role, over, active)) in b.active_rows().enumerate() {
        if active >> lane & 1 == 1
            && let Some((slopes, value, error)) = line(over, &b.at.rows[row])
        {
            // Part of the error is allowed for; all of it would hide the multipliers of wide boxes.
            let least =
                if role == Role::Equality { -value - 0.5 * error } else { f64::NEG_INFINITY };
            constraints.push(Constraint { slopes, least, most: -value + 0.5 * error });
            rows.push(row);
        }
    }
    if rows.is_empty() || rows.len() * (rows.len() + count) > MAX_TABLEAU {
        return None;
    }
    let (multipliers, solution) = simplex::solve(&cost, &constraints);
    let signed = |(row, multiplier): (usize, f64)| {
        let allowed = multiplier > 0.0 || b.problem.shape.rows[row] == Role::Equality;
        (allowed && multiplier.is_finite()).then_some((row, multiplier))
    };
    let solution = solution.map(|t| {
        let place = |(range, t): (&Interval, &f64)| {
            0.5 * ((1.0 - t) * range.inf() + (1.0 + t) * range.sup())
        };
        let guess = value + cost.iter().zip(&t).map(|(cost, t)| cost * t).sum::<f64>();
        (ranges.iter().zip(&t).map(place).collect(), guess)
    });
    Some(Relaxed {
        multipliers: rows.into_iter().zip(multipliers).filter_map(signed).collect(),
        solution,
    })
}

/// Makes the Lagrangian that the mean-value and the quadratic bound then use.
pub fn combine(b: &mut Batch<'_>) {
    let active = b.active_rows().fold(0, |lanes, (_, _, active)| lanes | active);
    let mut multipliers = vec![[0.0; LANES]; b.over.rows.len()];
    let (mut weighted, mut lowest) = (!0, b.shared.upper.get());
    for lane in lanes_of(active & b.over.marks.continuous()) {
        let Some(relaxed) = relax(b, lane) else { continue };
        relaxed
            .multipliers
            .iter()
            .for_each(|&(row, multiplier)| multipliers[row][lane] = multiplier);
        match relaxed.solution {
            None => weighted &= !(1 << lane),
            Some((point, guess)) if guess < lowest => {
                lowest = guess;
                b.promising =
                    Some((point, relaxed.multipliers.iter().map(|entry| entry.0).collect()));
            }
            Some(_) => {}
        }
    }
    let (m, sum) = (&mut b.e.m, &mut b.lagrangian);
    let (factor, lanes) = (m.scratch(), m.lanes());
    (sum.weighted, sum.current) = (weighted, true);
    for jet in [&mut sum.over, &mut sum.at] {
        jet.clear(m);
    }
    let weights = std::array::from_fn(|lane| f64::from(weighted >> lane & 1));
    let parts = b.over.rows.iter().zip(&b.at.rows).zip(&multipliers);
    for ((over, at), factors) in
        [((&b.over.objective, &b.at.objective), &weights)].into_iter().chain(parts)
    {
        if factors.iter().any(|&factor| factor != 0.0) {
            m.load(factor, factors[..lanes].iter().map(|&factor| Interval::point(factor)));
            for (sum, part) in [(&mut sum.over, over), (&mut sum.at, at)] {
                m.set(Op::AddMul, sum.value, factor, part.value);
                sum.add_scaled(m, part, factor);
            }
        }
    }
}

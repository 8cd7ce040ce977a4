//! The dual simplex method: it keeps the cost least, and mends one broken bound at a time.

use super::{FAR, NONE, PIVOT, Simplex, Status, TOLERANCE};

/// How far a reduced cost may stray to the wrong side, for the sake of a larger pivot.
const SLACK: f64 = 1e-11;

impl Simplex {
    /// Solves the program from its first state, or again after rows or bounds were added. It takes
    /// at most `steps` pivots, and stops when `interrupted`.
    pub fn solve(&mut self, steps: usize, interrupted: &dyn Fn() -> bool) -> Status {
        self.stuck = None;
        self.rest_at_best_bounds();
        let mut next_look = self.work + 1_000_000;
        for step in 0..steps {
            self.evaluate_rows();
            let Some((item, bound)) = self.most_broken() else { return Status::Optimal };
            let way = (bound - self.basis.values[item]).signum();
            self.express(item);
            if step == 3 * self.columns + 20 {
                self.perturb();
            }
            let Some(slot) = self.entering(way) else {
                self.stuck = Some((item, way));
                return Status::Infeasible;
            };
            let resting = self.basis.values[self.basis.items[slot] as usize];
            self.basis.shift(slot, resting + (bound - self.basis.values[item]) / self.line[slot]);
            self.basis.values[item] = bound;
            if !self.pivot(item, slot) {
                break;
            }
            if self.work > next_look {
                next_look = self.work + 1_000_000;
                if interrupted() {
                    break;
                }
            }
        }
        Status::Unfinished
    }

    /// Puts each column that is in a slot within its bounds, and where it costs least.
    fn rest_at_best_bounds(&mut self) {
        let basis = &mut self.basis;
        for slot in 0..self.columns {
            let item = basis.items[slot] as usize;
            let (lower, upper, value) = (basis.lower[item], basis.upper[item], basis.values[item]);
            let best = match basis.reduced[slot] {
                _ if item >= self.columns => value,
                cost if cost > 100.0 * SLACK => lower.max(-FAR),
                cost if cost < -100.0 * SLACK => upper.min(FAR),
                _ => value,
            };
            if best.max(lower).min(upper) != value {
                basis.shift(slot, best.max(lower).min(upper));
            }
        }
    }

    /// The item that is furthest outside its bounds, and the bound that it breaks.
    fn most_broken(&self) -> Option<(usize, f64)> {
        let (basis, mut worst, mut found) = (&self.basis, 0.0, None);
        let size = basis
            .free
            .iter()
            .fold(0.0, |size: f64, &column| size.max(basis.values[column as usize].abs()));
        let tolerance = TOLERANCE + 1e-14 * size;
        for (item, ((&value, &lower), &upper)) in
            basis.values.iter().zip(&basis.lower).zip(&basis.upper).enumerate()
        {
            let (excess, bound) =
                if value < lower { (lower - value, lower) } else { (value - upper, upper) };
            if excess > tolerance && basis.slots[item] == NONE {
                let weight = item.checked_sub(self.columns).map_or(1.0, |row| self.weights[row]);
                // An equation must come into a slot sooner or later, and then it stays.
                let score = excess * weight * if upper - lower <= TOLERANCE { 100.0 } else { 1.0 };
                if score > worst {
                    (worst, found) = (score, Some((item, bound)));
                }
            }
        }
        found
    }

    /// The slot whose move takes the broken item its `way` at about the least cost (Harris's test).
    fn entering(&mut self, way: f64) -> Option<usize> {
        let (basis, line) = (&self.basis, &self.line);
        let least =
            PIVOT * line.iter().fold(1e-2, |largest: f64, entry| largest.max(1e-2 * entry.abs()));
        self.support.clear();
        self.support.extend((0..self.columns as u32).filter(|&slot| {
            let entry = line[slot as usize];
            entry.abs() > least && basis.can_move(slot as usize, entry * way > 0.0)
        }));
        let price = |slot: usize| (basis.reduced[slot] * (line[slot] * way).signum()).max(0.0);
        let candidates = || self.support.iter().map(|&slot| slot as usize);
        let limit = candidates()
            .map(|slot| (price(slot) + SLACK) / line[slot].abs())
            .fold(f64::INFINITY, f64::min);
        self.work += (20 + 3 * self.columns) as u64;
        candidates()
            .filter(|&slot| price(slot) <= limit * line[slot].abs())
            .max_by(|&a, &b| line[a].abs().total_cmp(&line[b].abs()))
    }

    /// Breaks the ties between reduced costs, on which the method could go round in circles.
    fn perturb(&mut self) {
        for slot in 0..self.columns {
            let side = f64::from(
                i8::from(self.basis.can_move(slot, true))
                    - i8::from(self.basis.can_move(slot, false)),
            );
            self.basis.reduced[slot] +=
                side * 1e-9 * (1.0 + (slot as f64 * 0.618_033_988_749_895).fract());
        }
    }
}

//! The primal simplex method: it keeps the point feasible, so it suits a change of the cost.

use super::{FAR, NONE, PIVOT, Simplex, Status, TOLERANCE, dot};

impl Simplex {
    /// Goes on from a feasible point to the least cost, in at most `steps` moves.
    pub fn descend(&mut self, steps: usize) -> Status {
        self.stuck = None;
        for _ in 0..steps {
            let basis = &self.basis;
            let gain = |slot: usize| basis.reduced[slot].abs();
            let gainful = |&slot: &usize| {
                gain(slot) > 1e-10 && basis.can_move(slot, basis.reduced[slot] < 0.0)
            };
            let Some(slot) =
                (0..self.columns).filter(gainful).max_by(|&a, &b| gain(a).total_cmp(&gain(b)))
            else {
                return Status::Optimal;
            };
            let (moving, way) = (basis.items[slot] as usize, -basis.reduced[slot].signum());
            self.find_direction(slot, way);
            let (blocking, length) = self.blocking(moving);
            if length.is_nan() || length > 100.0 * FAR {
                break;
            }
            let basis = &mut self.basis;
            basis
                .values
                .iter_mut()
                .zip(&self.scratch)
                .for_each(|(value, rate)| *value += length * rate);
            let rises = self.scratch[blocking] > 0.0;
            basis.values[blocking] =
                if rises { basis.upper[blocking] } else { basis.lower[blocking] };
            if blocking != moving {
                self.express(blocking);
                if !self.pivot(blocking, slot) {
                    break;
                }
            }
        }
        Status::Unfinished
    }

    /// Fills [`Simplex::scratch`] with the rate of each item, as a slot moves its `way`.
    fn find_direction(&mut self, slot: usize, way: f64) {
        let (basis, rates) = (&self.basis, &mut self.scratch);
        rates.clear();
        rates.resize(basis.values.len(), 0.0);
        rates[basis.items[slot] as usize] = way;
        for (&column, line) in basis.free.iter().zip(basis.combinations.chunks_exact(self.columns))
        {
            rates[column as usize] = way * line[slot];
        }
        let ((columns, rows), mut first) = (rates.split_at_mut(self.columns), 0);
        for ((rate, &end), &slot) in
            rows.iter_mut().zip(&self.ends).zip(&basis.slots[self.columns..])
        {
            if slot == NONE {
                *rate = dot(&self.entries[first..end as usize], columns);
            }
            first = end as usize;
        }
        self.work += (self.entries.len() + 8 * basis.values.len()) as u64;
    }

    /// The item that reaches a bound about first (Harris's test), and the length of the move.
    fn blocking(&mut self, moving: usize) -> (usize, f64) {
        let (basis, rates) = (&self.basis, &self.scratch);
        let room = |item: usize| {
            let value = basis.values[item];
            if rates[item] > 0.0 { basis.upper[item] - value } else { value - basis.lower[item] }
                .max(0.0)
        };
        self.support.clear();
        self.support
            .extend((0..rates.len() as u32).filter(|&item| rates[item as usize].abs() > PIVOT));
        let candidates = || self.support.iter().map(|&item| item as usize);
        let limit = candidates()
            .map(|item| (room(item) + TOLERANCE) / rates[item].abs())
            .fold(f64::INFINITY, f64::min);
        let early = candidates().filter(|&item| room(item) <= limit * rates[item].abs());
        let item =
            early.max_by(|&a, &b| rates[a].abs().total_cmp(&rates[b].abs())).unwrap_or(moving);
        (item, room(item) / rates[item].abs())
    }
}

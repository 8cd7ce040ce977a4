//! Linear programs, in plain doubles. No bound rests on them: their multipliers are checked.
//!
//! A relaxation has many more rows than columns, and gains rows as it is solved. So the method keeps
//! no tableau of the rows. It has as many *slots* as columns, each holding a row or a column that
//! rests at some value, and it keeps each other column as a combination of the slots.

mod dual;
mod primal;
#[cfg(test)]
mod tests;

/// How far a scaled row or column may lie outside its bounds.
const TOLERANCE: f64 = 1e-10;
/// The least scaled coefficient that is pivoted on.
const PIVOT: f64 = 1e-9;
/// A scaled column rests here in place of a bound that is further away.
const FAR: f64 = 1e7;
/// The most numbers that the combinations may take.
const MAX_ENTRIES: usize = 1 << 22;
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Optimal,
    /// The multipliers combine the rows into one that cannot hold.
    Infeasible,
    /// The allowance of work or memory ran out, or the cost falls without end.
    Unfinished,
}

/// What changes as a program is solved. Its *items* are the columns, and then the rows.
#[derive(Clone, Default)]
pub(crate) struct Basis {
    lower: Vec<f64>,
    upper: Vec<f64>,
    values: Vec<f64>,
    /// The item in each slot, and the slot of each item or `NONE`.
    items: Vec<u32>,
    slots: Vec<u32>,
    /// The columns that are in no slot. Each has one line of `combinations`.
    free: Vec<u32>,
    lines: Vec<u32>,
    combinations: Vec<f64>,
    /// How the cost changes with each slot.
    reduced: Vec<f64>,
}

#[derive(Default)]
pub(crate) struct Simplex {
    pub basis: Basis,
    /// For each item, its true value where the scaled one is 0, and its change for a step of 1.
    frames: Vec<(f64, f64)>,
    columns: usize,
    /// The scaled entries of all rows, and where each row ends.
    entries: Vec<(u32, f64)>,
    ends: Vec<u32>,
    /// For each row, one over its length.
    weights: Vec<f64>,
    cost: Vec<(u32, f64)>,
    cost_scale: f64,
    /// An item as a combination of the slots.
    line: Vec<f64>,
    scratch: Vec<f64>,
    support: Vec<u32>,
    /// The item that could not be brought within its bounds, and the way that it had to go.
    stuck: Option<(usize, f64)>,
    /// About the nanoseconds that it has taken. It is a count, so it repeats exactly.
    pub work: u64,
}

impl Simplex {
    /// Begins a program. Each column has its bounds, a value to rest at, and a typical step.
    pub fn begin(&mut self, columns: impl Iterator<Item = [f64; 4]>) {
        let basis = &mut self.basis;
        for list in [
            &mut basis.lower,
            &mut basis.upper,
            &mut basis.values,
            &mut basis.combinations,
            &mut basis.reduced,
            &mut self.weights,
        ] {
            list.clear();
        }
        for list in
            [&mut basis.items, &mut basis.slots, &mut basis.free, &mut basis.lines, &mut self.ends]
        {
            list.clear();
        }
        self.frames.clear();
        self.entries.clear();
        self.cost.clear();
        for [lower, upper, origin, step] in columns {
            self.frames.push((origin, step));
            let scaled = |end: f64| if step > 0.0 { (end - origin) / step } else { 0.0 };
            basis.lower.push(scaled(lower));
            basis.upper.push(scaled(upper));
        }
        let count = self.frames.len();
        (self.columns, self.stuck, self.cost_scale) = (count, None, 1.0);
        basis.values.resize(count, 0.0);
        basis.reduced.resize(count, 0.0);
        basis.lines.resize(count, NONE);
        basis.items.extend(0..count as u32);
        basis.slots.extend(0..count as u32);
        self.work += 8 * count as u64;
    }

    /// Requires a sum of columns to lie from `lower` to `upper`.
    pub fn add_row(&mut self, entries: impl Iterator<Item = (u32, f64)>, lower: f64, upper: f64) {
        let (first, mut origin, mut noise, mut largest) = (self.entries.len(), 0.0, 0.0, 0.0f64);
        for (column, factor) in entries {
            let (at, step) = self.frames[column as usize];
            origin += factor * at;
            noise += (factor * at).abs();
            if factor * step != 0.0 {
                self.entries.push((column, factor * step));
                largest = largest.max((factor * step).abs());
            }
        }
        // A row must not seem broken for no more than its own rounding errors.
        noise *= 4.0 * f64::EPSILON;
        let step = if largest > 0.0 { largest } else { noise.max(1e-300) };
        let usable = step.is_finite() && noise.is_finite();
        if !usable {
            self.entries.truncate(first);
        }
        let (mut value, mut square) = (0.0, 1e-12);
        for (column, factor) in &mut self.entries[first..] {
            *factor /= step;
            value += *factor * self.basis.values[*column as usize];
            square += *factor * *factor;
        }
        self.work += 30 + 6 * (self.entries.len() - first) as u64;
        self.ends.push(self.entries.len() as u32);
        self.weights.push(1.0 / square.sqrt());
        self.frames.push((origin, step));
        let basis = &mut self.basis;
        basis.lower.push(if usable { (lower - origin - noise) / step } else { f64::NEG_INFINITY });
        basis.upper.push(if usable { (upper - origin + noise) / step } else { f64::INFINITY });
        basis.values.push(value);
        basis.slots.push(NONE);
    }

    /// Sets the sum of columns that is to be least.
    pub fn set_cost(&mut self, entries: impl Iterator<Item = (u32, f64)>) {
        self.cost.clear();
        let scaled =
            entries.map(|(column, factor)| (column, factor * self.frames[column as usize].1));
        self.cost.extend(scaled.filter(|entry| entry.1 != 0.0 && entry.1.is_finite()));
        self.cost_scale =
            self.cost.iter().fold(1e-300, |largest, entry| entry.1.abs().max(largest));
        self.cost.iter_mut().for_each(|entry| entry.1 /= self.cost_scale);
        self.work += self.basis.combine(&self.cost, &mut self.line);
        self.basis.reduced.clone_from(&self.line);
    }

    /// Narrows a column's bounds.
    pub fn restrict(&mut self, column: usize, lower: f64, upper: f64) {
        let (origin, step) = self.frames[column];
        if step > 0.0 {
            let basis = &mut self.basis;
            basis.lower[column] = basis.lower[column].max((lower - origin) / step);
            basis.upper[column] =
                basis.upper[column].min((upper - origin) / step).max(basis.lower[column]);
        }
    }

    /// A column's value in the last solution.
    pub fn value(&self, column: usize) -> f64 {
        self.frames[column].0 + self.frames[column].1 * self.basis.values[column]
    }

    /// The numbers in its basis.
    pub fn size(&self) -> usize {
        self.basis.combinations.len() + 4 * self.basis.values.len()
    }

    /// Whether some column rests far out, for want of a bound.
    pub fn is_far_out(&self) -> bool {
        self.basis.values[..self.columns].iter().any(|value| value.abs() >= 0.99 * FAR)
    }

    fn row(&self, row: usize) -> &[(u32, f64)] {
        let first = if row == 0 { 0 } else { self.ends[row - 1] };
        &self.entries[first as usize..self.ends[row] as usize]
    }

    /// Fills [`Simplex::line`] with an item's combination of the slots.
    fn express(&mut self, item: usize) {
        let mut line = std::mem::take(&mut self.line);
        let own = [(item as u32, 1.0)];
        let entries = if item < self.columns { &own[..] } else { self.row(item - self.columns) };
        self.work += self.basis.combine(entries, &mut line);
        self.line = line;
    }

    /// Lists the rows that have multipliers y, each with its own. The cost less Σ y · row is about
    /// a sum of columns that rest at bounds. For an infeasible program, the cost counts as zero.
    pub fn multipliers(&mut self, into: &mut Vec<(u32, f64)>) {
        into.clear();
        let (columns, mut scale) = (self.columns, self.cost_scale);
        let mut residual = std::mem::take(&mut self.scratch);
        residual.clear();
        residual.resize(columns, 0.0);
        if let Some((item, way)) = self.stuck {
            self.express(item);
            into.extend(
                (item >= columns).then(|| ((item - columns) as u32, way / self.frames[item].1)),
            );
            let own = [(item as u32, 1.0)];
            let entries = if item < columns { &own[..] } else { self.row(item - columns) };
            entries.iter().for_each(|&(column, factor)| residual[column as usize] += factor);
            scale = -way;
        } else {
            self.line.clone_from(&self.basis.reduced);
            self.cost.iter().for_each(|&(column, factor)| residual[column as usize] += factor);
        }
        // One step of refinement removes the errors that the pivots have gathered.
        for (&item, &factor) in self.basis.items.iter().zip(&self.line) {
            if item as usize >= columns && factor != 0.0 {
                self.row(item as usize - columns)
                    .iter()
                    .for_each(|&(column, entry)| residual[column as usize] -= factor * entry);
            }
        }
        for (&column, line) in
            self.basis.free.iter().zip(self.basis.combinations.chunks_exact(columns.max(1)))
        {
            if residual[column as usize] != 0.0 {
                add_multiple(&mut self.line, residual[column as usize], line);
                self.work += 4 + columns as u64 / 3;
            }
        }
        let rows = self
            .basis
            .items
            .iter()
            .zip(&self.line)
            .filter(|(item, factor)| **item as usize >= columns && **factor != 0.0);
        into.extend(rows.map(|(&item, factor)| {
            (item - columns as u32, scale * factor / self.frames[item as usize].1)
        }));
        self.scratch = residual;
    }

    /// Computes the rows' values from those of the columns.
    fn evaluate_rows(&mut self) {
        let (columns, rows) = self.basis.values.split_at_mut(self.columns);
        let mut first = 0;
        for ((value, &end), &slot) in
            rows.iter_mut().zip(&self.ends).zip(&self.basis.slots[self.columns..])
        {
            if slot == NONE {
                *value = dot(&self.entries[first..end as usize], columns);
            }
            first = end as usize;
        }
        self.work += (self.entries.len() + 3 * self.ends.len()) as u64;
    }

    /// Puts an item in a slot, given its combination in [`Simplex::line`]. Returns whether there was
    /// room.
    fn pivot(&mut self, item: usize, slot: usize) -> bool {
        let (basis, line, count) = (&mut self.basis, &self.line, self.columns);
        let leaving = basis.items[slot] as usize;
        if leaving < count {
            if basis.combinations.len() + count > MAX_ENTRIES {
                return false;
            }
            basis.lines[leaving] = basis.free.len() as u32;
            basis.free.push(leaving as u32);
            basis.combinations.extend((0..count).map(|k| f64::from(u8::from(k == slot))));
        }
        if item < count {
            let (place, last) =
                (std::mem::replace(&mut basis.lines[item], NONE) as usize, basis.free.len() - 1);
            basis.free.swap_remove(place);
            basis.combinations.copy_within(last * count.., place * count);
            basis.combinations.truncate(last * count);
            if let Some(&moved) = basis.free.get(place) {
                basis.lines[moved as usize] = place as u32;
            }
        }
        self.support.clear();
        self.support.extend((0..count as u32).filter(|&k| line[k as usize].abs() > 1e-18));
        let (sparse, inverse, mut changed) = (4 * self.support.len() < count, 1.0 / line[slot], 0);
        for other in basis.combinations.chunks_exact_mut(count).chain([&mut basis.reduced[..]]) {
            let factor = other[slot] * inverse;
            if factor.abs() > 1e-18 {
                if sparse {
                    self.support
                        .iter()
                        .for_each(|&k| other[k as usize] -= factor * line[k as usize]);
                } else {
                    add_multiple(other, -factor, line);
                }
                changed += 1;
            }
            other[slot] = factor;
        }
        self.work += (40
            + 2 * count
            + 3 * basis.free.len()
            + changed * (4 + self.support.len().min(count / 3))) as u64;
        (basis.items[slot], basis.slots[item], basis.slots[leaving]) =
            (item as u32, slot as u32, NONE);
        true
    }
}

impl Basis {
    /// Writes a sum of columns as a combination of the slots, and returns the work.
    fn combine(&self, entries: &[(u32, f64)], into: &mut Vec<f64>) -> u64 {
        let (count, mut work) = (self.items.len(), 10);
        into.clear();
        into.resize(count, 0.0);
        for &(column, factor) in entries {
            match self.slots[column as usize] {
                NONE => {
                    let line = self.lines[column as usize] as usize;
                    add_multiple(into, factor, &self.combinations[line * count..][..count]);
                    work += 4 + count / 3;
                }
                slot => into[slot as usize] += factor,
            }
        }
        work as u64
    }

    /// Moves the item in a slot to `value`, and the free columns with it.
    fn shift(&mut self, slot: usize, value: f64) {
        let change = value - std::mem::replace(&mut self.values[self.items[slot] as usize], value);
        for (&column, line) in
            self.free.iter().zip(self.combinations.chunks_exact(self.items.len()))
        {
            self.values[column as usize] += change * line[slot];
        }
    }

    /// Whether the item in a slot can move `up`, or else down.
    #[inline]
    fn can_move(&self, slot: usize, up: bool) -> bool {
        let item = self.items[slot] as usize;
        let (lower, upper, value) = (self.lower[item], self.upper[item], self.values[item]);
        upper - lower > 0.1 * TOLERANCE && if up { value < upper } else { value > lower }
    }
}

#[inline]
fn dot(entries: &[(u32, f64)], values: &[f64]) -> f64 {
    let term = |&(column, factor): &(u32, f64)| factor * values[column as usize];
    // In a long row, four sums need not wait for each other.
    let ((fours, rest), mut sums) = (entries.as_chunks::<4>(), [0.0; 4]);
    for four in fours {
        sums.iter_mut().zip(four).for_each(|(sum, entry)| *sum += term(entry));
    }
    rest.iter().map(term).fold((sums[0] + sums[1]) + (sums[2] + sums[3]), |sum, term| sum + term)
}

#[inline]
fn add_multiple(sum: &mut [f64], factor: f64, other: &[f64]) {
    sum.iter_mut().zip(other).for_each(|(sum, other)| *sum += factor * other);
}

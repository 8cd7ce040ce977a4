//! Integer variables in the linear program: which one to cut, and a dive to a whole solution.

use super::{Relaxer, Request};
use crate::Interval;
use crate::simplex::Status;

const INF: f64 = f64::INFINITY;
/// A variable's costs are trusted once they have been measured so often.
const RELIABLE: u32 = 3;
/// The most variables whose two sides are tried on one box, and the most pivots for each side.
const TRIED: (usize, usize) = (10, 30);

/// For each variable: how much the bound has risen for a step of 1 down and up, and in how many tries.
#[derive(Default)]
pub(crate) struct Costs(Vec<([f64; 2], u32)>);

/// The ranges below and above a value that is not whole.
fn sides(x: f64) -> [Interval; 2] {
    [Interval::raw(-INF, x.floor()), Interval::raw(x.ceil(), INF)]
}

impl Relaxer<'_> {
    /// The integer variables that are not whole in the solution, with their values.
    fn fractional(&self) -> Vec<(usize, f64)> {
        let values = self.point[..self.lifted.variables].iter().copied().enumerate();
        values
            .filter(|&(i, x)| {
                self.lifted.whole[i]
                    && (x - x.round()).abs() > 1e-6
                    && self.variables()[i].contains(x)
            })
            .collect()
    }

    /// A bound on the objective where a variable lies in `side`, or ∞ if no point of interest does.
    fn try_side(&mut self, variable: usize, side: Interval, request: &Request<'_>) -> f64 {
        let (basis, ranges) = (self.simplex.basis.clone(), self.ranges.all().to_vec());
        self.other_work += (self.simplex.size() / 2) as u64;
        let bound = self
            .restrict(variable, side, 2)
            .and_then(|()| Some(self.solve(TRIED.1, request)?.1.max(self.lower())));
        self.simplex.basis = basis;
        self.ranges.reset(&ranges, true);
        bound.unwrap_or(INF)
    }

    /// Narrows a variable, and the program's columns by what follows in so many passes.
    fn restrict(&mut self, variable: usize, side: Interval, passes: usize) -> Option<()> {
        self.ranges.narrow(variable as u32, side)?;
        self.ranges.propagate(&mut self.calls, passes)?;
        for (column, &node) in self.lifted.columns.iter().enumerate() {
            self.simplex.restrict(column, self.ranges[node].inf(), self.ranges[node].sup());
        }
        Some(())
    }

    /// The fractional variable whose cut seems to raise both bounds most. Trying its sides may narrow
    /// the box too.
    pub(super) fn choose_integer(&mut self, request: &Request<'_>) -> Option<Option<(usize, f64)>> {
        let mut candidates = self.fractional();
        let Some(objective) =
            self.lifted.objective.filter(|_| self.lower() > -INF && !candidates.is_empty())
        else {
            let distance = |candidate: &(usize, f64)| (candidate.1 - candidate.1.round()).abs();
            return Some(candidates.into_iter().max_by(|a, b| distance(a).total_cmp(&distance(b))));
        };
        self.memory.costs.0.resize(self.lifted.variables, ([0.0; 2], 0));
        let (value, least) = (self.point[objective as usize], 1e-9 * self.lower().abs().max(1.0));
        let steps = |x: f64| [x - x.floor(), x.ceil() - x];
        let score = |costs: &Costs, &(i, x): &(usize, f64)| {
            let (rises, tries) = costs.0[i];
            let side = |k: usize| if tries == 0 { 1e50 } else { (rises[k] / f64::from(tries)).max(least) } * steps(x)[k];
            side(0) * side(1)
        };
        candidates
            .sort_by(|a, b| score(&self.memory.costs, b).total_cmp(&score(&self.memory.costs, a)));
        let (mut best, mut tried) = ((-1.0, candidates[0]), 0);
        for candidate @ (variable, x) in candidates {
            let mut worth = score(&self.memory.costs, &candidate);
            if self.memory.costs.0[variable].1 < RELIABLE {
                if tried == TRIED.0 || (request.interrupted)() {
                    continue;
                }
                tried += 1;
                let bounds = sides(x).map(|side| self.try_side(variable, side, request));
                self.ranges.narrow(objective, Interval::raw(bounds[0].min(bounds[1]), INF))?;
                if let Some(open) = bounds.contains(&INF).then(|| usize::from(bounds[0] == INF)) {
                    self.ranges.narrow(variable as u32, sides(x)[open])?;
                    return Some(Some(candidate));
                }
                let (rises, (sums, tries)) = (
                    bounds.map(|bound| (bound - value).max(least)),
                    &mut self.memory.costs.0[variable],
                );
                (0..2).for_each(|k| sums[k] += rises[k] / steps(x)[k]);
                (*tries, worth) = (*tries + 1, rises[0] * rises[1]);
            }
            if worth > best.0 {
                best = (worth, candidate);
            }
        }
        Some(Some(best.1))
    }

    /// Rounds one variable after another, and solves again each time. Returns a solution in which the
    /// integers are whole, as a guess. The `style` picks the rule for rounding.
    pub fn dive(&mut self, request: &Request<'_>, style: u64) -> Option<(Vec<f64>, Vec<usize>)> {
        self.enter(request.ranges, request.upper)?;
        self.build();
        let mut fixed = 0;
        for _ in 0..20 + 3 * self.lifted.variables {
            (self.solve(self.step_limit(), request)?.0 == Status::Optimal
                && !(request.interrupted)())
            .then_some(())?;
            self.read_point();
            let has_tangents = self.separate();
            // Rounding up tends to switch on what a solution needs.
            let aim = |x: f64| if style.is_multiple_of(2) { x.round() } else { x.ceil() };
            let distance = |candidate: &(usize, f64)| (aim(candidate.1) - candidate.1).abs();
            let Some((variable, x)) =
                self.fractional().into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))
            else {
                fixed += 1;
                if !has_tangents || fixed > 4 {
                    break;
                }
                continue;
            };
            let way = usize::from(aim(x) > x);
            let open =
                if self.try_side(variable, sides(x)[way], request) < INF { way } else { 1 - way };
            self.restrict(variable, sides(x)[open], 4)?;
        }
        Some(self.solution())
    }
}

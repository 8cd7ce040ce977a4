//! The dual simplex method for a small dense program over the cube [−1, 1]ⁿ. It is a heuristic.

/// `least ≤ slopes · t ≤ most`.
pub(super) struct Constraint {
    pub slopes: Vec<f64>,
    pub least: f64,
    pub most: f64,
}

/// Minimizes `cost · t`. Returns a multiplier for each constraint, positive if it presses against
/// `most`, and the solution. If there is none, the multipliers combine the constraints into one
/// that cannot hold.
pub(super) fn solve(cost: &[f64], constraints: &[Constraint]) -> (Vec<f64>, Option<Vec<f64>>) {
    let (n, m) = (cost.len(), constraints.len());
    let size = |c: &Constraint| c.slopes.iter().map(|slope| slope.abs()).sum::<f64>().max(1e-300);
    let scales: Vec<_> = constraints.iter().map(size).collect();
    // Variable n + k is the scaled left side of constraint k. Each basic variable is its row of the
    // tableau times the others, which rest at a bound.
    let bounds = |v: usize| match v.checked_sub(n) {
        None => (-1.0, 1.0),
        Some(k) => (constraints[k].least / scales[k], constraints[k].most / scales[k]),
    };
    let scaled = constraints
        .iter()
        .zip(&scales)
        .flat_map(|(c, scale)| c.slopes.iter().map(move |slope| slope / scale));
    let mut tableau: Vec<_> = scaled.collect();
    let (mut basic, mut resting): (Vec<_>, Vec<_>) = ((n..n + m).collect(), (0..n).collect());
    let mut reduced = cost.to_vec();
    let mut at: Vec<_> = cost.iter().map(|&cost| if cost > 0.0 { -1.0 } else { 1.0 }).collect();
    let value = |tableau: &[f64], at: &[f64], row: usize| {
        tableau[row * n..][..n].iter().zip(at).map(|(a, t)| a * t).sum::<f64>()
    };
    let mut multipliers = vec![0.0; m];

    for _ in 0..3 * (n + m) {
        let excess = (0..m).map(|row| {
            let (value, (least, most)) = (value(&tableau, &at, row), bounds(basic[row]));
            (row, value - value.max(least).min(most))
        });
        let worst = excess.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
        let Some((row, excess)) = worst.filter(|worst| worst.1.abs() > 1e-9) else { break };
        let (sign, pivots) = (excess.signum(), tableau[row * n..][..n].to_vec());
        let helps = |&j: &usize| {
            let (least, most) = bounds(resting[j]);
            pivots[j].abs() > 1e-11
                && if sign * pivots[j] > 0.0 { at[j] > least } else { at[j] < most }
        };
        let ratio = |j: usize| (reduced[j] / pivots[j]).abs();
        let Some(column) = (0..n).filter(helps).min_by(|&a, &b| ratio(a).total_cmp(&ratio(b)))
        else {
            let weights = resting.iter().zip(&pivots).map(|(&v, pivot)| (v, -sign * pivot));
            for (v, weight) in weights.chain([(basic[row], sign)]).filter(|&(v, _)| v >= n) {
                multipliers[v - n] = weight / scales[v - n];
            }
            return (multipliers, None);
        };
        let exchange = |line: &mut [f64]| {
            let factor = line[column] / pivots[column];
            line.iter_mut().zip(&pivots).for_each(|(entry, pivot)| *entry -= factor * pivot);
            line[column] = factor;
        };
        tableau.chunks_mut(n).chain([reduced.as_mut_slice()]).for_each(exchange);
        for (j, entry) in tableau[row * n..][..n].iter_mut().enumerate() {
            *entry = if j == column { 1.0 } else { -pivots[j] } / pivots[column];
        }
        let (least, most) = bounds(basic[row]);
        at[column] = if sign > 0.0 { most } else { least };
        std::mem::swap(&mut basic[row], &mut resting[column]);
    }

    let mut solution = vec![0.0; n];
    for (j, &v) in resting.iter().enumerate() {
        if v < n { solution[v] = at[j] } else { multipliers[v - n] = -reduced[j] / scales[v - n] }
    }
    for (row, &v) in basic.iter().enumerate().filter(|&(_, &v)| v < n) {
        solution[v] = value(&tableau, &at, row).clamp(-1.0, 1.0);
    }
    (multipliers, Some(solution))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at_most(slopes: [f64; 2], most: f64) -> Constraint {
        Constraint { slopes: slopes.to_vec(), least: f64::NEG_INFINITY, most }
    }

    #[test]
    fn a_vertex_has_the_multipliers_that_cancel_the_cost() {
        // (1, 1) = 0.4 · (1, 2) + 0.2 · (3, 1), and the two lines meet at (0.2, 0.4).
        let (multipliers, solution) =
            solve(&[-1.0, -1.0], &[at_most([1.0, 2.0], 1.0), at_most([3.0, 1.0], 1.0)]);
        for (found, expected) in
            multipliers.iter().chain(&solution.unwrap()).zip([0.4, 0.2, 0.2, 0.4])
        {
            assert!((found - expected).abs() < 1e-12, "{found} for {expected}");
        }
    }

    #[test]
    fn contradicting_constraints_get_multipliers_that_show_it() {
        let (multipliers, solution) =
            solve(&[1.0, 0.5], &[at_most([1.0, 1.0], -0.5), at_most([-2.0, -2.0], -1.0)]);
        assert!(solution.is_none());
        assert!(multipliers[1] > 0.0 && (multipliers[0] / multipliers[1] - 2.0).abs() < 1e-12);
    }
}

//! Quadratic programs, against the stationary points of all their faces.

use vopt::{objective, subject_to};

use super::*;

/// Σ weight · line², plus a line, where some lines are at most zero and some are zero.
#[derive(Debug)]
struct Program {
    squares: Vec<(f64, Row)>,
    slope: Row,
    inequalities: Vec<Row>,
    equalities: Vec<Row>,
}

#[objective]
fn quadratic(x: &[f64], #[param] p: &Program, #[param] kind: usize) -> f64 {
    for row in &p.inequalities {
        subject_to!(line(x, row, kind) <= 0.0);
    }
    for row in &p.equalities {
        subject_to!(line(x, row, kind) == 0.0);
    }
    let mut sum = line(x, &p.slope, kind);
    for (weight, row) in &p.squares {
        sum += *weight * line(x, row, kind).powi(2);
    }
    sum
}

impl Program {
    fn value(&self, y: &[Exact]) -> Exact {
        let squares = self.squares.iter().map(|(w, row)| exact(*w) * line_at(row, y).pow(2));
        squares.sum::<Exact>() + line_at(&self.slope, y)
    }

    /// The one stationary point where the `active` rows vanish.
    fn stationary(&self, active: &[Row]) -> Option<Vec<Exact>> {
        let n = self.slope.len() - 1;
        let curve = |i: usize, j: usize| -> f64 {
            self.squares.iter().map(|(w, row)| 2.0 * w * row[i] * row[j]).sum()
        };
        let balance = (0..n).map(|i| {
            let row = (0..n).map(|j| curve(i, j)).chain(active.iter().map(|row| row[i]));
            row.chain([curve(i, n) + self.slope[i]]).collect()
        });
        let padded = |row: &Row| [&row[..n], &vec![0.0; active.len()], &row[n..]].concat();
        let rows: Vec<_> = balance.chain(active.iter().map(padded)).collect();
        Some(solve(&rows)?[..n].to_vec())
    }

    /// The minimizers that are alone on their faces. Every corner of the set of minimizers is one.
    fn minimizers(&self, space: &Space) -> Vec<Vec<Exact>> {
        let (n, zero) = (space.bounds.len(), exact(0.0));
        let rows: Vec<_> = self.inequalities.iter().chain(&self.equalities).collect();
        let face =
            |i: usize, end: f64| (0..n).map(|j| f64::from(i == j)).chain([-end]).collect::<Row>();
        let stationary = |choice: Vec<usize>| {
            let faces = (0..n).filter_map(|i| Some(face(i, *space.ends(i).get(choice[i])?)));
            let chosen = rows.iter().zip(&choice[n..]).filter(|(_, chosen)| **chosen == 1);
            let active: Vec<_> = faces.chain(chosen.map(|(&row, _)| row.clone())).collect();
            (active.len() <= n).then(|| self.stationary(&active))?
        };
        let feasible = |y: &Vec<Exact>| {
            space.has(y)
                && self.inequalities.iter().all(|row| line_at(row, y) <= zero)
                && self.equalities.iter().all(|row| line_at(row, y) == zero)
        };
        let choices = choices(&[vec![3; n], vec![2; rows.len()]].concat());
        let mut points: Vec<_> =
            choices.into_iter().filter_map(stationary).filter(feasible).collect();
        let least = points.iter().map(|y| self.value(y)).min();
        points.retain(|y| Some(self.value(y)) == least);
        points.sort();
        points.dedup();
        points
    }
}

/// Checks `count` programs with up to so many inequalities and equalities. Returns how many have a
/// unique region.
fn check(count: usize, inequalities: usize, equalities: usize) -> usize {
    let mut unique = 0;
    for (seed, mut random) in seeds(count) {
        let n = 1 + seed / WARPS % 4;
        let space = Space::new(&mut random, n, seed % WARPS);
        let least_weight = random.random_range(-2..=1);
        let mut square =
            || (random.random_range(least_weight..=2).into(), space.row(&mut random, 2));
        let squares = (0..n + seed / 16 % 2).map(|_| square()).collect();
        let slope = space.row(&mut random, [0, 1, 4][seed % 3]);
        let [inequalities, equalities] = [inequalities, equalities.min(n - 1)].map(|most| {
            let count = random.random_range(most.min(1)..=most);
            (0..count).map(|_| space.row(&mut random, 2)).collect()
        });
        let p = Program { squares, slope, inequalities, equalities };
        let search = quadratic::search(&space.bounds, &p, space.kind);
        let best = search.structure(false).threads(1).box_limit(1500).minimize().unwrap();
        let (minimizers, case) = (p.minimizers(&space), || format!("{p:?} on {space:?}: {best}"));
        let Some(first) = minimizers.first() else {
            assert!(!best.is_feasible(), "{}", case());
            continue;
        };
        assert!(enclose(&p.value(first)).subset(best.value), "{}", case());
        for y in &minimizers {
            assert!(best.regions.iter().any(|r| space.holds(&r.bounds, y)), "{y:?}: {}", case());
        }
        for region in best.regions.iter().filter(|region| region.is_unique()) {
            let inside = minimizers.iter().filter(|y| space.holds(&region.bounds, y));
            assert!(inside.count() <= 1, "{}", case());
        }
        unique += usize::from(best.regions.iter().any(|region| region.is_unique()));
    }
    unique
}

#[test]
fn on_a_box() {
    let unique = check(800, 0, 0);
    assert!(unique > 400, "{unique}");
}

#[test]
fn under_inequalities() {
    let unique = check(400, 2, 0);
    assert!(unique > 100, "{unique}");
}

#[test]
fn under_equalities() {
    let unique = check(200, 0, 2) + check(200, 1, 1);
    assert!(unique > 100, "{unique}");
}

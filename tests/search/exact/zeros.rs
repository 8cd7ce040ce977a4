//! Products of lines, against the points where one line of each product vanishes.

use vopt::{objective, system};

use super::*;

#[system]
fn products<const N: usize>(
    x: [f64; N],
    #[param] factors: &[Vec<Row>],
    #[param] kind: usize,
) -> [f64; N] {
    let mut f = [1.0; N];
    for (i, rows) in factors.iter().enumerate() {
        for row in rows {
            f[i] *= line(&x, row, kind);
        }
    }
    f
}

/// Each solution is in one proven box or is undecided, and each proven box holds one solution.
#[track_caller]
fn assert_accounted(
    space: &Space,
    solutions: &[Vec<Exact>],
    proven: &[&[Interval]],
    undecided: &[vopt::Undecided],
) {
    for y in solutions {
        let count = proven.iter().filter(|bounds| space.holds(bounds, y)).count();
        let open = undecided.iter().any(|region| space.holds(&region.bounds, y));
        assert!(count == 1 || count == 0 && open, "{y:?} on {space:?}: {proven:?} {undecided:?}");
    }
    for bounds in proven {
        let count = solutions.iter().filter(|y| space.holds(bounds, y)).count();
        assert_eq!(count, 1, "{bounds:?} on {space:?}: {solutions:?}");
    }
}

/// Returns the number of proven roots.
fn roots<const N: usize>(count: usize) -> usize {
    let mut proven = 0;
    for (seed, mut random) in seeds(count) {
        let space = Space::new(&mut random, N, seed % WARPS);
        let counts: Vec<_> =
            (0..N).map(|i| if i < 3 { random.random_range(1..=2) } else { 1 }).collect();
        let rows = |&count: &usize| (0..count).map(|_| space.row(&mut random, 3)).collect();
        let factors: Vec<Vec<Row>> = counts.iter().map(rows).collect();
        let crossing = |choice: Vec<usize>| {
            solve(&factors.iter().zip(choice).map(|(rows, k)| rows[k].clone()).collect::<Vec<_>>())
        };
        let Some(mut solutions) =
            choices(&counts).into_iter().map(crossing).collect::<Option<Vec<_>>>()
        else {
            continue;
        };
        solutions.retain(|y| space.has(y));
        solutions.sort();
        solutions.dedup();
        let search = products::<N>::search(&space.bounds, &factors, space.kind);
        let found = search.threads(1).box_limit(1500).roots().unwrap();
        let boxes: Vec<_> = found.roots.iter().map(|root| &root.bounds[..]).collect();
        assert_accounted(&space, &solutions, &boxes, &found.undecided);
        proven += boxes.len();
    }
    proven
}

#[test]
fn roots_in_few_unknowns() {
    let proven = roots::<1>(100) + roots::<2>(300) + roots::<3>(100);
    assert!(proven > 200, "{proven}");
}

#[test]
fn roots_in_so_many_that_ranges_are_shaved() {
    let proven = roots::<5>(40);
    assert!(proven > 3, "{proven}");
}

/// Its derivative by the value t of each line is t² − 1.
#[objective]
fn cubics(x: &[f64], #[param] rows: &[Row], #[param] kind: usize) -> f64 {
    let mut sum = 0.0;
    for row in rows {
        let t = line(x, row, kind);
        sum += t.powi(3) / 3.0 - t;
    }
    sum
}

#[test]
fn critical_points() {
    let mut proven = 0;
    for (seed, mut random) in seeds(150) {
        let n = 1 + seed % 3;
        let space = Space::new(&mut random, n, seed % 2);
        let rows: Vec<_> = (0..n).map(|_| space.row(&mut random, 2)).collect();
        let crossing = |choice: Vec<usize>| {
            let mut rows = rows.clone();
            rows.iter_mut().zip(choice).for_each(|(row, k)| row[n] += [-1.0, 1.0][k]);
            solve(&rows)
        };
        let solutions: Option<Vec<_>> = choices(&vec![2; n]).into_iter().map(crossing).collect();
        let Some(mut solutions) = solutions else { continue };
        solutions.retain(|y| space.has(y));
        let search = cubics::search(&space.bounds, &rows, space.kind);
        let found = search.threads(1).box_limit(1500).critical_points().unwrap();
        let boxes: Vec<_> = found.points.iter().map(|point| &point.bounds[..]).collect();
        assert_accounted(&space, &solutions, &boxes, &found.undecided);
        proven += boxes.len();
    }
    assert!(proven > 50, "{proven}");
}

//! Guesses the roots of a system from where its zero contours cross on a grid, as Wagon does, and
//! has the list checked. A coarse grid misses some, and the check supplies them.

use vopt_examples::papers::wagon;

const BOX: [(f64, f64); 2] = [(-3.45, 3.45), (-4.0, 3.0)];

/// Where the two contours cross in a triangle, if both functions are taken as linear on it.
fn crossing(corners: [[f64; 2]; 3]) -> Option<[f64; 2]> {
    let values = corners.map(|[x, y]| wagon(x, y));
    let weights = [(1, 2), (2, 0), (0, 1)]
        .map(|(i, j)| values[i][0] * values[j][1] - values[i][1] * values[j][0]);
    let total: f64 = weights.iter().sum();
    let inside = weights.iter().all(|weight| weight / total >= 0.0);
    inside.then(|| {
        [0, 1].map(|axis| (0..3).map(|k| weights[k] * corners[k][axis]).sum::<f64>() / total)
    })
}

fn guesses(steps: u32) -> Vec<[f64; 2]> {
    let node = |i, j| {
        [(BOX[0], i), (BOX[1], j)]
            .map(|((lo, hi), k)| lo + (hi - lo) * f64::from(k) / f64::from(steps))
    };
    let squares = (0..steps).flat_map(|i| (0..steps).map(move |j| (i, j)));
    let triangles = squares.flat_map(|(i, j)| {
        [node(i + 1, j), node(i, j + 1)].map(|side| [node(i, j), side, node(i + 1, j + 1)])
    });
    triangles.filter_map(crossing).collect()
}

fn main() -> Result<(), vopt::Error> {
    let search = wagon::search(BOX).cancel_with(&vopt_examples::on_ctrl_c());
    for steps in [15, 30, 150] {
        let list = guesses(steps);
        let audit = search.audit(&list)?;
        let proven = audit.proven.iter().flatten().count();
        let verdict = if audit.is_complete() {
            "complete".into()
        } else {
            format!("{} roots missing", audit.missing.len())
        };
        println!("grid of {steps:>3}: {} guesses, {proven} proven, {verdict}", list.len());
    }
    Ok(())
}

//! Marching squares.

use std::collections::{BTreeMap, BTreeSet};

/// The lines where a square grid of `values`, row after row, crosses `level`. Their points are in
/// grid steps. A square with a NaN at a corner has none.
pub(super) fn lines(values: &[f64], side: usize, level: f64) -> Vec<Vec<(f64, f64)>> {
    // Each crossed edge, by its two nodes, leads to the next with the higher ground on one side.
    let mut next = BTreeMap::new();
    for corner in (0..side * (side - 1)).filter(|corner| corner % side < side - 1) {
        let ring = [corner, corner + 1, corner + 1 + side, corner + side];
        if ring.iter().all(|&node| values[node].is_finite()) {
            let edge = |k: usize| (ring[k % 4], ring[(k + 1) % 4]);
            let falls = |(a, b): (usize, usize)| values[a] > level && values[b] <= level;
            for k in (0..4).filter(|&k| falls(edge(k))) {
                let exit = (k + 1..k + 4).map(edge).map(|(a, b)| (b, a)).find(|&back| falls(back));
                next.extend(exit.map(|exit| (edge(k), exit)));
            }
        }
    }
    let place = |(a, b): (usize, usize)| {
        let share = (values[a] - level) / (values[a] - values[b]);
        let between = |a: usize, b: usize| a as f64 + share * (b as f64 - a as f64);
        (between(a % side, b % side), between(a / side, b / side))
    };
    let mut lines = Vec::new();
    // An open line is followed from its start, so that it comes out in one piece.
    let reached: BTreeSet<_> = next.values().copied().collect();
    let (open, others): (Vec<_>, Vec<_>) =
        next.keys().copied().partition(|edge| !reached.contains(edge));
    for first in open.into_iter().chain(others) {
        let Some(mut edge) = next.remove(&first) else { continue };
        let mut line = vec![place(first), place(edge)];
        while let Some(following) = next.remove(&edge) {
            edge = following;
            line.push(place(edge));
        }
        lines.push(line);
    }
    lines
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_cone_has_one_closed_circle() {
        let radius = |x: f64, y: f64| (x - 10.0).hypot(y - 10.0);
        let values: Vec<_> =
            (0..21 * 21).map(|node| radius(f64::from(node % 21), f64::from(node / 21))).collect();
        let [line] = super::lines(&values, 21, 6.5).try_into().unwrap();
        assert_eq!(line.first(), line.last());
        assert!(line.len() > 40 && line.iter().all(|&(x, y)| (radius(x, y) - 6.5).abs() < 0.05));
    }

    #[test]
    fn a_slope_has_one_open_line_whichever_way_it_falls() {
        for sign in [1.0, -1.0] {
            let values: Vec<_> = (0..21 * 21).map(|node| sign * f64::from(node % 21)).collect();
            let [line] = super::lines(&values, 21, sign * 6.5).try_into().unwrap();
            assert!(line.len() == 21 && line.iter().all(|point| point.0 == 6.5));
        }
    }
}

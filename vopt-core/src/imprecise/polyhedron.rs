//! The test that every answer must pass: a characteristic polyhedron around it.
//!
//! An affine map that shows all 2ⁿ combinations of signs at 2ⁿ points is regular, and has its zero
//! in their convex hull. Ours are the vertices of a parallelepiped.

use nalgebra::DMatrix;

use super::oracle::{Oracle, Outcome, Vector, corner, ulp};

/// Random signs pass a test of this many with a chance of one in a million.
const SIGNS_AT_FIRST: usize = 20;
/// Tests that follow a failure are stricter, or else repeating them would wear that chance down.
const SIGNS_AFTER_A_FAILURE: usize = 64;

/// Whether `centre + edges * s` has the signs `s` at each corner `s` of the cube, with `edges`
/// stretched as far as the tolerance and the box allow.
///
/// An affine map then also keeps the sign of component i on the two faces sᵢ = ±1. Samples of the
/// faces expose functions that are far from affine, and signs that are only noise.
pub(super) fn surrounds(
    oracle: &mut Oracle,
    centre: &Vector,
    edges: &DMatrix<f64>,
) -> Outcome<bool> {
    let passed = test(oracle, centre, edges)?;
    oracle.suspect |= !passed;
    Ok(passed)
}

fn test(oracle: &mut Oracle, centre: &Vector, edges: &DMatrix<f64>) -> Outcome<bool> {
    let n = oracle.variables();
    // Rounding a vertex must not take it out of reach.
    let allowed = (&oracle.reach - centre.map(ulp)).inf(&oracle.room(centre));
    let stretch = allowed.component_div(&edges.abs().column_sum()).min();
    if !(stretch > 0.0 && stretch.is_finite()) {
        return Ok(false);
    }
    let edges = edges * stretch;
    for index in 0..1 << n {
        let expected = corner(n, index);
        if oracle.signs(&(centre + &edges * &expected))? != expected {
            return Ok(false);
        }
    }
    let wanted = if oracle.suspect { SIGNS_AFTER_A_FAILURE } else { SIGNS_AT_FIRST };
    for sample in 0..wanted.saturating_sub(n << n).max(6 * n) {
        let (axis, position) = face_point(n, sample);
        if oracle.signs(&(centre + &edges * &position))?[axis] != position[axis].signum() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// An axis and a point on a face across it, from an evenly spread sequence.
fn face_point(n: usize, sample: usize) -> (usize, Vector) {
    const GOLDEN: f64 = 0.618_033_988_749_895;
    let (axis, round) = (sample % n, sample / n);
    let spread = |i: usize| 2.0 * (0.5 + GOLDEN * (round * (i + 1)) as f64).fract() - 1.0;
    let mut position = Vector::from_fn(n, |i, _| spread((i + n - axis - 1) % n));
    position[axis] = 1.0;
    // Rounds alternate between opposite faces. Each lies a little deeper, so that none repeats.
    let side = if round.is_multiple_of(2) { 1.0 } else { -1.0 };
    (axis, position * (side * (1.0 - (round + 1) as f64 / 4096.0)))
}

//! Bisection of all coordinates at once: the cheap way, where each component mostly follows its
//! own variable.
//!
//! Coordinate i steps against the sign of component i, so one evaluation serves all of them. The
//! others move its target meanwhile. So its step shrinks by a little less than half, and grows
//! again once the sign has stayed the same for long.

use nalgebra::DMatrix;

use super::oracle::{Oracle, Outcome, Vector, ulp};
use super::polyhedron;

/// The factor on a step, by how often its direction has repeated.
const FACTORS: [f64; 5] = [0.6, 0.6, 0.6, 1.0, 2.0];
/// No step falls further than this behind the largest, whose moves it may have to follow.
const LAG: f64 = 16.0;
/// A box this much longer than it is wide is taken to show the units of its variables.
const ELONGATED: f64 = 16.0;
/// The polyhedron is tried when the steps fall to these parts of its size.
const TRIALS: [f64; 3] = [0.3, 0.06, 0.01];

pub(super) enum Bisected {
    /// A characteristic box surrounds `point`. Component i rises with variable i if `slopes[i]` is
    /// 1, and falls if it is −1.
    Found { point: Vector, slopes: Vector },
    /// It stopped here with no such box.
    Stopped(Vector),
}

pub(super) fn bisect(oracle: &mut Oracle) -> Outcome<Bisected> {
    let slopes = slopes(oracle)?;
    let mut walk = Walk::new(oracle);
    let halvings = (oracle.half.map(f64::log2) - walk.shape(oracle).map(f64::log2)).max();
    let mut trials = TRIALS.iter().peekable();
    for _ in 0..40 + 8 * halvings as usize {
        let Some(&&trial) = trials.peek() else { break };
        let signs = oracle.signs(&walk.point)?;
        walk.advance(oracle, &-signs.component_mul(&slopes));
        let shape = walk.shape(oracle);
        let small = |i: usize| walk.steps[i] <= (trial * shape[i]).max(ulp(walk.point[i]));
        if signs.amax() == 0.0 || (0..shape.len()).all(small) {
            let edges = DMatrix::from_diagonal(&shape.component_mul(&slopes));
            if polyhedron::surrounds(oracle, &walk.point, &edges)? {
                return Ok(Bisected::Found { point: walk.point, slopes });
            }
            trials.next();
        }
    }
    Ok(Bisected::Stopped(walk.point))
}

/// Guesses whether each component rises or falls with its variable: from two opposite corners if
/// they tell, or else from the centres of two opposite faces.
fn slopes(oracle: &mut Oracle) -> Outcome<Vector> {
    let (lo, hi) = (oracle.lo.clone(), oracle.hi.clone());
    let mut change = oracle.signs(&hi)? - oracle.signs(&lo)?;
    for i in 0..change.len() {
        if change[i] == 0.0 {
            let (mut below, mut above) = (oracle.centre(), oracle.centre());
            (below[i], above[i]) = (lo[i], hi[i]);
            change[i] = oracle.signs(&above)?[i] - oracle.signs(&below)?[i];
        }
    }
    Ok(change.map(|change| if change < 0.0 { -1.0 } else { 1.0 }))
}

struct Walk {
    point: Vector,
    steps: Vector,
    directions: Vector,
    repeats: Vec<usize>,
    /// Lengths along the axes that count as equal.
    units: Vector,
}

impl Walk {
    fn new(oracle: &Oracle) -> Self {
        let (n, half) = (oracle.variables(), &oracle.half);
        let elongated = half.max() > ELONGATED * half.min();
        Self {
            point: oracle.centre(),
            steps: half * (0.5 / FACTORS[0]),
            directions: Vector::zeros(n),
            repeats: vec![0; n],
            units: half.map(|x| if elongated { (x / half.max()).max(1e-300) } else { 1.0 }),
        }
    }

    /// The half widths of the box to try as a polyhedron.
    fn shape(&self, oracle: &Oracle) -> Vector {
        let size = oracle.reach.component_div(&self.units).min();
        let floor = self.point.map(|x| 16.0 * ulp(x));
        (&self.units * size).sup(&floor).inf(&oracle.reach).map(|x| x.max(f64::MIN_POSITIVE))
    }

    fn advance(&mut self, oracle: &Oracle, directions: &Vector) {
        for (i, repeats) in self.repeats.iter_mut().enumerate() {
            let repeated = directions[i] * self.directions[i] > 0.0;
            *repeats = if repeated { (*repeats + 1).min(FACTORS.len() - 1) } else { 0 };
            self.steps[i] *= FACTORS[*repeats];
        }
        let least = &self.units * (self.steps.component_div(&self.units).max() / LAG);
        self.steps = self.steps.sup(&least).inf(&(&oracle.half * 0.5));
        self.point = oracle.clamp(&(&self.point + self.steps.component_mul(directions)));
        self.directions.copy_from(directions);
    }
}

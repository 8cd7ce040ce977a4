//! The strategy: the cheap bisection first, then Newton's method from one start after another.

use super::bisection::{Bisected, bisect};
use super::newton::{self, Run};
use super::oracle::{Oracle, Outcome, Vector, ulp};
use super::{ImpreciseError, classify};
use crate::Kind;

const STARTS: usize = 40;
/// Runs that stall tend to do so at the same point, so fewer of them are worth making.
const STALLS: usize = 8;
/// Starts take turns at these: a small polyhedron sees less curvature, and a large one less noise.
const ZOOM_LEVELS: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    StationaryPoint,
    /// The kind that comes with a root means nothing.
    Root,
}

pub(super) fn locate(oracle: &mut Oracle, goal: Goal) -> Outcome<(Vector, Kind)> {
    match search(oracle, goal) {
        Err(error) if error.is_fruitless() => {
            isolated_zero(oracle)?.map(|point| (point, Kind::Unknown)).ok_or(error)
        }
        outcome => outcome,
    }
}

fn search(oracle: &mut Oracle, goal: Goal) -> Outcome<(Vector, Kind)> {
    let stop = match bisect(oracle)? {
        Bisected::Found { point, slopes } => return Ok((point, classify::from_slopes(&slopes))),
        Bisected::Stopped(point) => point,
    };
    for component in 0..oracle.variables() {
        oracle.witness(component, -1.0)?;
        oracle.witness(component, 1.0)?;
    }
    let mut stalls = Vec::new();
    for attempt in 0..STARTS {
        let start = match attempt {
            0 if oracle.room(&stop).min() > 0.0 => stop.clone(),
            0 => newton::towards(oracle, &oracle.centre(), &stop),
            1 => oracle.centre(),
            _ => oracle.random_point(),
        };
        match newton::run(oracle, start, goal, attempt % ZOOM_LEVELS)? {
            Run::Found(point, kind) => return Ok((point, kind)),
            Run::Stalled(point) => stalls.push(point),
            Run::Lost => {}
        }
        if stalls.len() == STALLS {
            break;
        }
    }
    let stalled = |point: Vector| ImpreciseError::Stalled { near: point.data.into() };
    Err(stalls.pop().map_or(ImpreciseError::NotFound, stalled))
}

/// A point where the function was exactly zero, which needs no polyhedron. It does not count if
/// its neighbours are zero too, as where values underflow or an instrument reads nothing.
fn isolated_zero(oracle: &mut Oracle) -> Outcome<Option<Vector>> {
    let Some(zero) = oracle.exact_zero.clone() else { return Ok(None) };
    oracle.zoom(0);
    for axis in 0..zero.len() {
        for direction in [-1.0, 1.0] {
            let mut neighbour = zero.clone();
            neighbour[axis] += direction * oracle.reach[axis];
            let on_face = oracle.clamp(&neighbour) == zero && oracle.reach[axis] > ulp(zero[axis]);
            if !on_face && oracle.signs(&neighbour)?.amax() == 0.0 {
                return Ok(None);
            }
        }
    }
    Ok(Some(zero))
}

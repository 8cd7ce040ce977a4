//! Newton's method on signs: go to where the tangent planes of the n sign changes meet.
//!
//! The normals are the rows of the Jacobian, each up to a positive factor, on which Newton's step
//! does not depend. Their inverse gives the edges of a characteristic polyhedron, however narrow
//! and tilted it must be. Lengths are scaled to the box.

use nalgebra::DMatrix;

use super::classify;
use super::locate::Goal;
use super::oracle::{Oracle, Outcome, Vector};
use super::polyhedron;
use super::surface::{self, Gauge, Plane};
use crate::Kind;

/// The bits measured in a normal, beyond those that the condition number takes away.
const SPARE_BITS: i32 = 8;
const MAX_BITS: i32 = 48;
/// Steps in a row that may fail to be the shortest so far.
const PATIENCE: usize = 8;
/// Finer measurements to make before settling for an unknown kind.
const SECOND_LOOKS: usize = 3;
/// A failed run whose steps became this short did close in on something.
const CLOSE: f64 = 1e-6;

pub(super) enum Run {
    Found(Vector, Kind),
    Stalled(Vector),
    Lost,
}

pub(super) fn run(oracle: &mut Oracle, mut x: Vector, goal: Goal, zoom: usize) -> Outcome<Run> {
    oracle.zoom(zoom);
    let mut gauge = Gauge { distance: 1.0, bits: SPARE_BITS + 2 };
    let mut last: Option<Model> = None;
    let (mut shortest, mut idle, mut looks) = (f64::INFINITY, 0, 0);
    while idle < PATIENCE {
        idle += 1;
        let Some(model) = Model::measure(oracle, &x, last.as_ref(), gauge)? else {
            gauge.distance /= 64.0;
            idle += 1;
            continue;
        };
        x = model.anchor().clone();
        let before = last.take();
        let model = last.insert(model);
        let Some(inverse) = model.inverse(&mut gauge.bits) else { continue };

        let step = &inverse * model.offsets(oracle);
        gauge.distance = step.amax().min(1.0);
        if step.amax() < 0.75 * shortest {
            (shortest, idle) = (step.amax(), 0);
        }
        let target = oracle.moved(&x, &step);
        let arrived = (&target - &x).abs() <= oracle.reach;
        x = towards(oracle, &x, &target);

        let Some(before) = before.filter(|_| arrived) else { continue };
        let kind = match goal {
            Goal::Root => Kind::Unknown,
            Goal::StationaryPoint => classify::from_normals(&model.normals, &model.doubt(&before)),
        };
        if goal == Goal::StationaryPoint && kind == Kind::Unknown && looks < SECOND_LOOKS {
            oracle.zoom(zoom + looks);
            looks += 1;
            gauge.bits = (gauge.bits + 2).min(MAX_BITS);
            continue;
        }
        let edges = DMatrix::from_diagonal(&(&oracle.half / oracle.half.max())) * inverse;
        if polyhedron::surrounds(oracle, &x, &edges)? {
            return Ok(Run::Found(x, kind));
        }
    }
    Ok(if shortest < CLOSE { Run::Stalled(x) } else { Run::Lost })
}

/// Goes to `target`, but only most of the way to a face, since a measurement needs room.
pub(super) fn towards(oracle: &Oracle, from: &Vector, target: &Vector) -> Vector {
    target.sup(&oracle.lo.lerp(from, 0.1)).inf(&oracle.hi.lerp(from, 0.1))
}

/// One plane for each component.
struct Model {
    planes: Vec<Plane>,
    /// Their normals, as rows.
    normals: DMatrix<f64>,
}

impl Model {
    /// Each plane is sought from the point of the one before. In a narrow curved valley the points
    /// then lie side by side, so the small angle between the planes is not lost in the curve.
    fn measure(
        oracle: &mut Oracle,
        from: &Vector,
        last: Option<&Self>,
        gauge: Gauge,
    ) -> Outcome<Option<Self>> {
        let n = from.len();
        let mut planes: Vec<Plane> = Vec::with_capacity(n);
        for component in 0..n {
            let from = planes.last().map_or(from, |plane| &plane.point);
            let normal = last.map(|last| &last.planes[component].normal);
            let Some(plane) = surface::measure(oracle, component, from, normal, gauge)? else {
                return Ok(None);
            };
            planes.push(plane);
        }
        Ok(Some(Self { normals: DMatrix::from_fn(n, n, |i, j| planes[i].normal[j]), planes }))
    }

    /// The point measured last.
    fn anchor(&self) -> &Vector {
        &self.planes[self.planes.len() - 1].point
    }

    /// How far each plane is from the anchor, along its normal.
    fn offsets(&self, oracle: &Oracle) -> Vector {
        let offset = |plane: &Plane| plane.normal.dot(&oracle.step(self.anchor(), &plane.point));
        Vector::from_iterator(self.planes.len(), self.planes.iter().map(offset))
    }

    /// The inverse of the normals, if they were measured to enough `bits` for it to mean something.
    /// Raises `bits` to what the next measurement needs.
    fn inverse(&self, bits: &mut i32) -> Option<DMatrix<f64>> {
        let inverse = self.normals.clone().lu().try_inverse();
        let norm = inverse.as_ref().map_or(f64::INFINITY, |x| x.abs().column_sum().max());
        let lost = norm.log2().ceil().min(f64::from(*bits)) as i32;
        let meaningful = lost + 3 <= *bits;
        *bits = (lost + SPARE_BITS).clamp(*bits, MAX_BITS);
        inverse.filter(|_| meaningful)
    }

    /// How far the true normals may be: the resolution, and the change since the model `before`,
    /// which shows curvature and noise.
    fn doubt(&self, before: &Self) -> DMatrix<f64> {
        let change = (&self.normals - &before.normals).abs();
        change.map_with_location(|i, _, change| 2.0 * change + 4.0 * self.planes[i].resolution)
    }
}

//! The tangent plane of the surface where one component changes sign, measured by bisections.
//!
//! Lengths and directions are scaled to the box.

use super::oracle::{Oracle, Outcome, Vector, ulp};

pub(super) struct Plane {
    pub point: Vector,
    /// Points to the positive side. Its largest entry is ±1.
    pub normal: Vector,
    /// The resolution of the normal's entries. The surface's curvature is not counted.
    pub resolution: f64,
}

/// How finely to measure.
#[derive(Clone, Copy)]
pub(super) struct Gauge {
    /// About how far the solution still is.
    pub distance: f64,
    /// The bits wanted in each entry of a normal.
    pub bits: i32,
}

impl Gauge {
    /// How far from `x` to probe, and the resolution that this gives. A short probe sees little
    /// curvature, but it must span many doubles, and signs closer than the tolerance may be noise.
    fn probe(self, oracle: &Oracle, x: &Vector) -> (f64, f64) {
        let grain = x.map(ulp).component_div(&oracle.half).max();
        let length = (self.distance * 2_f64.powi(-self.bits / 2))
            .max(grain * 2_f64.powi(self.bits.min(32)))
            .max(oracle.reach.component_div(&oracle.half).min())
            .min(oracle.room(x).component_div(&oracle.half).min());
        (length, 2_f64.powi(-self.bits).max(grain / length))
    }
}

/// The plane at a point of the surface near `from`, or `None` if the signs there do not show one.
pub(super) fn measure(
    oracle: &mut Oracle,
    component: usize,
    from: &Vector,
    last_normal: Option<&Vector>,
    gauge: Gauge,
) -> Outcome<Option<Plane>> {
    let mut surface = Surface { oracle, component, gauge };
    let side = surface.sign(from)?;
    if side == 0.0 {
        return surface.plane(from.clone());
    }
    let across = surface.across(from, side, last_normal)?;
    let point = surface.crossing(from.clone(), across, side)?;
    surface.plane(point)
}

struct Surface<'a, 'b> {
    oracle: &'a mut Oracle<'b>,
    component: usize,
    gauge: Gauge,
}

impl Surface<'_, '_> {
    fn sign(&mut self, x: &Vector) -> Outcome<f64> {
        Ok(self.oracle.signs(x)?[self.component])
    }

    /// A point that is not on `side`, as near `from` as is easy to find: along the last normal,
    /// along an axis, or anywhere.
    fn across(&mut self, from: &Vector, side: f64, normal: Option<&Vector>) -> Outcome<Vector> {
        let n = from.len();
        let axis = |k: usize| Vector::from_fn(n, |i, _| f64::from(i == k / 2) * [1.0, -1.0][k % 2]);
        let downhill = normal.map(|normal| normal * -side).into_iter().collect();
        for directions in [downhill, (0..2 * n).map(axis).collect::<Vec<_>>()] {
            let mut length =
                (self.gauge.distance / 64.0).max(self.gauge.probe(self.oracle, from).0);
            while length > 0.0 && length < 4.0 {
                for direction in &directions {
                    let x = self.oracle.clamp(&self.oracle.moved(from, &(direction * length)));
                    if self.sign(&x)? != side {
                        return Ok(x);
                    }
                }
                length *= 4.0;
            }
        }
        self.oracle.witness(self.component, -side)
    }

    /// Bisects from `near`, which is on `side`, to `far`, which is not.
    fn crossing(&mut self, mut near: Vector, mut far: Vector, side: f64) -> Outcome<Vector> {
        loop {
            let middle = &near * 0.5 + &far * 0.5;
            let precision = self.gauge.probe(self.oracle, &middle).0 * 2_f64.powi(-self.gauge.bits);
            if self.oracle.step(&near, &far).lp_norm(1) <= precision
                || middle == near
                || middle == far
            {
                return Ok(middle);
            }
            match self.sign(&middle)? * side {
                0.0 => return Ok(middle),
                1.0 => near = middle,
                _ => far = middle,
            }
        }
    }

    /// Finds the largest entry of the normal, then bisects for the ratio of each other to it.
    fn plane(&mut self, point: Vector) -> Outcome<Option<Plane>> {
        let n = point.len();
        let (length, resolution) = self.gauge.probe(self.oracle, &point);
        if resolution > 1.0 / 16.0 {
            return Ok(None);
        }
        let mut sign_at = |moves: &[(usize, f64)]| {
            let mut x = point.clone();
            for &(axis, amount) in moves {
                x[axis] += amount * length * self.oracle.half[axis];
            }
            self.sign(&x)
        };
        let mut normal = Vector::zeros(n);
        let mut largest = 0;
        for j in 0..n {
            normal[j] = sign_at(&[(j, 1.0)])?;
            let contest = [(j, normal[j]), (largest, -normal[largest])];
            if j > 0 && normal[j] != 0.0 && (normal[largest] == 0.0 || sign_at(&contest)? > 0.0) {
                largest = j;
            }
        }
        if normal[largest] == 0.0 || sign_at(&[(largest, -normal[largest])])? >= 0.0 {
            return Ok(None);
        }
        for j in (0..n).filter(|&j| j != largest) {
            let (mut ratio, mut change) = (0.5, 0.25);
            while normal[j] != 0.0 && change > resolution / 4.0 {
                ratio += change * sign_at(&[(j, normal[j]), (largest, -ratio * normal[largest])])?;
                change *= 0.5;
            }
            normal[j] *= ratio;
        }
        Ok(Some(Plane { point, normal, resolution }))
    }
}

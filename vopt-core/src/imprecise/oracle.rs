//! The user's function on its box, reduced to signs. Nothing else calls it.

use nalgebra::DVector;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{ImpreciseError, MAX_VARIABLES, Solver};
use crate::Interval;

pub(super) type Vector = DVector<f64>;
pub(super) type Outcome<T> = Result<T, ImpreciseError>;

/// A polyhedron spans at most this part of the box, however coarse the tolerance, so that the
/// function is close to affine on it.
const COARSEST: f64 = 1.0 / 64.0;
/// Each level of zoom makes a polyhedron this much smaller.
const ZOOM: f64 = 128.0;
/// Zoom stops at this part of the box, where rounding starts to matter more than curvature.
const FINEST: f64 = 1e-8;

pub(super) struct Oracle<'a> {
    function: &'a mut dyn FnMut(&[f64], &mut [f64]),
    tolerance: f64,
    budget: usize,
    evaluations: usize,
    pub lo: Vector,
    pub hi: Vector,
    /// Half the widths of the box. *Scaled* lengths are in these units.
    pub half: Vector,
    /// How far a polyhedron may reach from its centre along each axis.
    pub reach: Vector,
    /// For each component, the first points where it was negative and positive.
    witnesses: Vec<[Option<Vector>; 2]>,
    /// The latest point where every component was zero.
    pub exact_zero: Option<Vector>,
    /// Whether a polyhedron has failed its test.
    pub suspect: bool,
    random: Pcg64Mcg,
}

/// The spacing of doubles at `x`.
pub(super) fn ulp(x: f64) -> f64 {
    (x.abs() - x.abs().next_down()).max(f64::MIN_POSITIVE)
}

/// −1, 0 or 1.
fn sign(x: f64) -> f64 {
    if x == 0.0 { 0.0 } else { x.signum() }
}

/// The signs of corner number `index` of a cube.
pub(super) fn corner(n: usize, index: usize) -> Vector {
    Vector::from_fn(n, |i, _| if index >> i & 1 == 1 { 1.0 } else { -1.0 })
}

fn reach(half: &Vector, tolerance: f64, zoom: usize) -> Vector {
    half.map(|half| {
        let full = tolerance.min(half * COARSEST);
        (full / ZOOM.powi(zoom as i32)).max(half * FINEST).min(full)
    })
}

impl<'a> Oracle<'a> {
    pub fn new(
        bounds: &[Interval],
        solver: &Solver,
        function: &'a mut dyn FnMut(&[f64], &mut [f64]),
    ) -> Outcome<Self> {
        let n = bounds.len();
        if !(1..=MAX_VARIABLES).contains(&n) {
            return Err(ImpreciseError::VariableCount { variables: n });
        }
        let usable = |x: &Interval| x.is_common_interval() && x.wid() > 2.0 * ulp(x.mag());
        if let Some(variable) = bounds.iter().position(|x| !usable(x)) {
            return Err(ImpreciseError::UnusableBound { variable });
        }
        solver.check_tolerance()?;
        let lo = Vector::from_fn(n, |i, _| bounds[i].inf());
        let hi = Vector::from_fn(n, |i, _| bounds[i].sup());
        let half = &hi * 0.5 - &lo * 0.5;
        Ok(Self {
            function,
            tolerance: solver.tolerance,
            budget: solver.budget,
            evaluations: 0,
            reach: reach(&half, solver.tolerance, 0),
            lo,
            hi,
            half,
            witnesses: vec![[None, None]; n],
            exact_zero: None,
            suspect: false,
            random: Pcg64Mcg::seed_from_u64(0),
        })
    }

    /// Works below the tolerance, for a function that is too curved at that size. Level 0 does not.
    pub fn zoom(&mut self, level: usize) {
        self.reach = reach(&self.half, self.tolerance, level);
    }

    pub fn variables(&self) -> usize {
        self.lo.len()
    }

    pub fn evaluations(&self) -> usize {
        self.evaluations
    }

    pub fn centre(&self) -> Vector {
        &self.lo * 0.5 + &self.hi * 0.5
    }

    /// `x` moved by the scaled `step`.
    pub fn moved(&self, x: &Vector, step: &Vector) -> Vector {
        x + step.component_mul(&self.half)
    }

    /// The scaled step from `from` to `to`.
    pub fn step(&self, from: &Vector, to: &Vector) -> Vector {
        (to * 0.5 - from * 0.5).component_div(&self.half) * 2.0
    }

    /// The nearest point of the box.
    pub fn clamp(&self, x: &Vector) -> Vector {
        x.zip_zip_map(&self.lo, &self.hi, |x, lo, hi| x.max(lo).min(hi))
    }

    /// The distance from `x` to the nearer face along each axis.
    pub fn room(&self, x: &Vector) -> Vector {
        x.zip_zip_map(&self.lo, &self.hi, |x, lo, hi| (x - lo).min(hi - x))
    }

    /// The next point of a fixed pseudo-random sequence in the box.
    pub fn random_point(&mut self) -> Vector {
        let step = Vector::from_fn(self.variables(), |_, _| self.random.random_range(-1.0..1.0));
        self.moved(&self.centre(), &step)
    }

    /// The signs of the components at the point of the box nearest `x`.
    pub fn signs(&mut self, x: &Vector) -> Outcome<Vector> {
        if self.evaluations == self.budget {
            return Err(ImpreciseError::BudgetExhausted { budget: self.budget });
        }
        self.evaluations += 1;
        let x = self.clamp(x);
        let mut values = Vector::zeros(x.len());
        (self.function)(x.as_slice(), values.as_mut_slice());
        if let Some(component) = values.iter().position(|value| value.is_nan()) {
            return Err(ImpreciseError::NotANumber { component, point: x.data.into() });
        }
        for (&value, witnesses) in values.iter().zip(&mut self.witnesses) {
            if value != 0.0 {
                witnesses[usize::from(value > 0.0)].get_or_insert_with(|| x.clone());
            }
        }
        if values.amax() == 0.0 {
            self.exact_zero = Some(x);
        }
        Ok(values.map(sign))
    }

    /// A point where `component` has the given sign. Unless one is known, this samples the box,
    /// and then tries its corners.
    pub fn witness(&mut self, component: usize, sign: f64) -> Outcome<Vector> {
        let n = self.variables();
        let samples = 256 * n;
        for k in 0..=samples + (1 << n) {
            if let Some(point) = &self.witnesses[component][usize::from(sign > 0.0)] {
                return Ok(point.clone());
            }
            let x = match k.checked_sub(samples) {
                None => self.random_point(),
                Some(index) => self.moved(&self.centre(), &(corner(n, index) * 2.0)),
            };
            self.signs(&x)?;
        }
        Err(ImpreciseError::NoSignChange { component })
    }
}

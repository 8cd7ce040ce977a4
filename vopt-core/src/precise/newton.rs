//! Proves that a region has one regular zero, and narrows it with rising precision.

use std::f64::consts::LOG2_10;

use rug::Float;

use super::Digits;
use super::equations::{Equations, START_BITS};
use super::krawczyk::krawczyk;
use super::range::Range;
use crate::{Error, Interval};

/// The most digits that can be asked for.
const MAX_DIGITS: usize = 1_000_000;
/// The most unknowns, and the most digits in all entries of their Jacobian together.
const MAX_UNKNOWNS: usize = 200;
const MAX_MATRIX_DIGITS: usize = 100_000_000;

/// The bits beyond those asked for. Each is tried if those before it were not enough.
const GUARD_BITS: [u32; 4] = [64, 512, 4096, 65_536];
/// From this guard on, a number that cannot be told from a round one is given with a radius.
const PATIENCE: u32 = 4096;

/// The most steps that look for a box to prove, and the most that narrow it at one precision.
const MAX_STEPS: usize = 40;

/// The value and the point of the only solution that the region can hold.
pub(crate) fn refine(
    equations: &Equations<'_>,
    digits: usize,
) -> Result<(Digits, Vec<Digits>), Error> {
    let start = equations.start();
    check_limits(start.len(), digits)?;
    let mut zero = Zero { equations, bounds: isolate(equations, &start)?, bits: START_BITS };
    let mut defined = false;
    for guard in GUARD_BITS {
        let bits = START_BITS.max((digits as f64 * LOG2_10) as u32 + guard);
        zero.narrow(bits);
        meet(&zero.bounds, &start).ok_or_else(no_solution)?;
        let Some(value) = equations.value(&zero.bounds, bits) else { continue };
        defined = true;
        let value = Digits::new(value, digits);
        let point: Vec<_> =
            equations.point(&zero.bounds).into_iter().map(|x| Digits::new(x, digits)).collect();
        let enough = if guard < PATIENCE { Digits::is_decided } else { Digits::is_narrow };
        if point.iter().chain([&value]).all(enough) {
            return Ok((value, point));
        }
    }
    let reason = if defined {
        "more precision does not give that many digits: the function jumps there, cancels too \
         much, or reads a constant that may be either a double or the number that it stands for \
         (write `std::f64::consts::PI` in full)"
    } else {
        "the function is not proven defined at that point"
    };
    Err(Error::Unsupported { reason })
}

fn check_limits(unknowns: usize, digits: usize) -> Result<(), Error> {
    let limit = MAX_DIGITS.min(MAX_MATRIX_DIGITS / unknowns.max(1).pow(2));
    if digits == 0 {
        Err(Error::argument("digits", "ask for at least one"))
    } else if unknowns > MAX_UNKNOWNS {
        Err(Error::TooLarge { what: "unknowns to refine", limit: MAX_UNKNOWNS })
    } else if digits > limit {
        Err(Error::TooLarge { what: "digits", limit })
    } else {
        Ok(())
    }
}

fn no_solution() -> Error {
    Error::argument("region", "it holds no root or critical point")
}

fn meet(a: &[Range], b: &[Range]) -> Option<Vec<Range>> {
    a.iter().zip(b).map(|(a, b)| a.meet(b)).collect()
}

/// Whether some unknown has lost a quarter of its width.
fn has_shrunk(before: &[Range], after: &[Range]) -> bool {
    before.iter().zip(after).any(|(before, after)| after.width() < before.width() * 0.75)
}

/// A little wider, even if it is a point.
fn inflated(x: &Range) -> Range {
    let margin = x.width() / 16u8 + (x.abs().hi >> 80u32) + (Float::with_val(53, 1) >> 1200u32);
    x + &(&Range::point(margin) * &Range::of(Interval::raw(-1.0, 1.0), 53))
}

/// A box with exactly one zero, such that `start` holds no other.
fn isolate(equations: &Equations<'_>, start: &[Range]) -> Result<Vec<Range>, Error> {
    if start.is_empty() {
        return Ok(Vec::new());
    }
    // Every zero in `start` lies in `held`, and `held` lies in `trial`.
    let (mut held, mut trial) = (start.to_vec(), start.to_vec());
    for _ in 0..MAX_STEPS {
        let x: Vec<_> = trial.iter().map(inflated).collect();
        let Some(image) = krawczyk(equations, &x, START_BITS) else { break };
        if image.iter().zip(&x).all(|(image, x)| image.strictly_inside(x)) {
            return Ok(image);
        }
        let left = meet(&held, &image).ok_or_else(no_solution)?;
        // While the box shrinks, go on with what is left. Then let it grow to fit its image.
        trial = if has_shrunk(&held, &left) {
            left.clone()
        } else {
            left.iter().zip(&image).map(|(left, image)| left.hull(image)).collect()
        };
        held = left;
        if !trial.iter().all(Range::is_bounded) {
            break;
        }
    }
    let reason = "it is not proven regular: the function must be smooth there, and its Hessian or \
                  Jacobian invertible";
    Err(Error::argument("region", reason))
}

/// A box that holds exactly one zero.
struct Zero<'a> {
    equations: &'a Equations<'a>,
    bounds: Vec<Range>,
    bits: u32,
}

impl Zero<'_> {
    /// Takes Newton steps until the box is about as narrow as `goal` bits allow.
    fn narrow(&mut self, goal: u32) {
        // One step nearly doubles the bits that are known.
        let before = goal / 2 + 32;
        if before > self.bits {
            self.narrow(before);
        }
        self.bits = goal;
        for _ in 0..MAX_STEPS {
            if self.try_doubles() {
                return;
            }
            let image = krawczyk(self.equations, &self.bounds, goal);
            let Some(next) = image.and_then(|image| meet(&image, &self.bounds)) else { return };
            let before = std::mem::replace(&mut self.bounds, next);
            if !has_shrunk(&before, &self.bounds) || self.bounds.iter().all(|x| is_sharp(x, goal)) {
                return;
            }
        }
    }

    /// Whether the zero is known exactly. It is if the equations vanish at doubles in the box.
    fn try_doubles(&mut self) -> bool {
        if self.bounds.iter().all(Range::is_point) {
            return true;
        }
        let double = |x: &Range| {
            let near = if x.contains(0.0) { 0.0 } else { x.mid().to_f64() };
            x.contains(near).then(|| Range::double(near, self.bits))
        };
        let Some(guess) = self.bounds.iter().map(double).collect::<Option<Vec<_>>>() else {
            return false;
        };
        let exact = self.equations.linearize(&guess, self.bits, false).is_some_and(|at| {
            at.values.iter().all(|value| value.is_point() && value.contains(0.0))
        });
        if exact {
            self.bounds = guess;
        }
        exact
    }
}

/// Whether all but a few of `bits` are known: of the number, or after the point if it may be zero.
fn is_sharp(x: &Range, bits: u32) -> bool {
    let width = x.width() << (bits - 32);
    if x.contains(0.0) { width <= 1 } else { width <= x.abs().lo }
}

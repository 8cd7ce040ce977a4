//! A local solver under constraints: Newton's method on an augmented Lagrangian with barriers.
//!
//! An equality g = 0 adds λg + g²/2δ to the objective. An inequality adds the least value over s > 0
//! of the same for g + s, less μ ln s. Each bound adds −μ times the logarithm of its distance. That
//! merit is smooth, and is defined outside the constraints too. It needs no independent rows.

use nalgebra::{DMatrix, DVector};

use super::feasible::dense_work;
use crate::Interval;
use crate::evaluator::{Jet, Order};
use crate::machine::Machine;
use crate::relax::Duty;
use crate::search::batch::Batch;
use crate::search::cells::cell::{self, Ranges};

/// The most variables that move.
const MAX_FREE: usize = 1000;
const MAX_STEPS: usize = 150;
const LENGTHS: [f64; 8] = [1.0, 0.7, 0.4, 0.2, 0.07, 0.02, 3e-3, 1e-4];

#[derive(Clone, Default)]
struct Constraint {
    /// Whether it is an equality. One that others imply has `None`.
    duty: Option<bool>,
    multiplier: f64,
    softness: f64,
    value: f64,
    slopes: Vec<(usize, f64)>,
    /// The size of its gradient, in steps of the variables' scales.
    size: f64,
    /// The multiplier that the last step predicts, which is steadier than the merit's own.
    predicted: f64,
}

impl Constraint {
    /// Its part of the merit at a value, and the first two derivatives of that.
    fn penalty(&self, value: f64, barrier: f64) -> [f64; 3] {
        let (multiplier, softness) = (self.multiplier, self.softness);
        let quadratic = |excess: f64| excess * (multiplier + 0.5 * excess / softness);
        match self.duty {
            None => [0.0; 3],
            Some(true) => [quadratic(value), multiplier + value / softness, 1.0 / softness],
            Some(false) => {
                let shifted = value + softness * multiplier;
                let root = (shifted * shifted + 4.0 * softness * barrier).sqrt();
                let slack = if shifted > 0.0 {
                    2.0 * softness * barrier / (shifted + root)
                } else {
                    0.5 * (root - shifted)
                };
                [
                    quadratic(value + slack) - barrier * slack.ln(),
                    barrier / slack,
                    1.0 / (softness + slack * slack / barrier),
                ]
            }
        }
    }

    fn violation(&self) -> f64 {
        self.duty.map_or(0.0, |is_equality| if is_equality { self.value.abs() } else { self.value.max(0.0) } / self.size)
    }
}

/// A finite bound of a free variable.
struct Wall {
    place: usize,
    at: f64,
    /// 1 for a lower bound, and −1 for an upper one.
    side: f64,
    force: f64,
}

struct Solver {
    x: Vec<f64>,
    free: Vec<usize>,
    places: Vec<Option<usize>>,
    scales: DVector<f64>,
    walls: Vec<Wall>,
    constraints: Vec<Constraint>,
    objective: f64,
    gradient: DVector<f64>,
    /// The size of the objective's gradient, μ, and δ for a row and an objective of size 1.
    size: f64,
    barrier: f64,
    softness: f64,
    damping: f64,
}

fn read(machine: &Machine, register: u32, lane: usize) -> f64 {
    let range = machine.get(register, lane);
    Some(0.5 * range.inf() + 0.5 * range.sup()).filter(|x| x.is_finite()).unwrap_or(0.0)
}

impl Solver {
    fn distance(&self, wall: &Wall) -> f64 {
        wall.side * (self.x[self.free[wall.place]] - wall.at)
    }

    fn new(batch: &Batch<'_>, mut x: Vec<f64>, held: &[usize]) -> Self {
        let problem = batch.problem;
        let free: Vec<_> =
            problem.unknowns.iter().copied().filter(|i| held.binary_search(i).is_err()).collect();
        let mut walls = Vec::new();
        for (place, &i) in free.iter().enumerate() {
            let range = problem.start[i];
            let push = |end: f64| 1e-3 * range.wid().min(end.abs().clamp(1.0, 1e300));
            x[i] = x[i].max(range.inf() + push(range.inf())).min(range.sup() - push(range.sup()));
            let ends = [(range.inf(), 1.0), (range.sup(), -1.0)]
                .into_iter()
                .filter(|end| end.0.is_finite());
            walls.extend(ends.map(|(at, side)| Wall { place, at, side, force: 0.0 }));
        }
        let constraint = |&duty| Constraint {
            duty: (duty != Duty::Implied).then_some(duty == Duty::Zero),
            ..Constraint::default()
        };
        Self {
            places: (0..x.len()).map(|i| free.binary_search(&i).ok()).collect(),
            scales: DVector::zeros(free.len()),
            gradient: DVector::zeros(free.len()),
            constraints: problem.duties_at(&x, held).iter().map(constraint).collect(),
            x,
            free,
            walls,
            objective: 0.0,
            size: 0.0,
            barrier: 0.0,
            softness: 1e-2,
            damping: 0.0,
        }
    }

    /// Reads the values and gradients at the point, and returns the Lagrangian's Hessian.
    fn evaluate(&mut self, batch: &mut Batch<'_>) -> Option<DMatrix<f64>> {
        let evaluator = &mut batch.evaluator;
        evaluator.load_boxes(&[cell::thin(&self.x)], |_| false);
        evaluator.evaluate(batch.problem.order);
        let (machine, places, objective) =
            (&evaluator.machine, &self.places, evaluator.objective()?);
        (evaluator.marks().defined() & 1 == 1
            && machine.get(objective.value, 0).is_common_interval())
        .then_some(())?;
        let slopes =
            |jet: &Jet, into: &mut Vec<_>| {
                into.clear();
                into.extend(jet.first.entries().iter().filter_map(|&(i, slope)| {
                    Some((places[i as usize]?, read(machine, slope, 0)))
                }));
            };
        let mut hessian = DMatrix::zeros(self.free.len(), self.free.len());
        let mut add = |jet: &Jet, factor: f64| {
            for &((i, j), entry) in jet.second.entries() {
                if let (Some(i), Some(j)) = (places[i as usize], places[j as usize]) {
                    hessian[(j, i)] += factor * read(machine, entry, 0);
                }
            }
        };
        add(objective, 1.0);
        for (constraint, (_, jet)) in self.constraints.iter_mut().zip(evaluator.rows()) {
            constraint.value = read(machine, jet.value, 0);
            slopes(jet, &mut constraint.slopes);
            add(jet, constraint.predicted);
        }
        self.objective = read(machine, objective.value, 0);
        self.free
            .iter()
            .zip(&mut self.gradient)
            .for_each(|(&i, slope)| *slope = read(machine, objective.first.get(i as u32), 0));
        Some(hessian)
    }

    /// Makes the penalties suit the sizes of the gradients at the point.
    fn rescale(&mut self, batch: &Batch<'_>) {
        for (&i, scale) in self.free.iter().zip(&mut self.scales) {
            *scale = self.x[i].abs().max(1.0).min(batch.problem.start[i].wid());
        }
        self.size = self
            .gradient
            .component_mul(&self.scales)
            .amax()
            .max(1e-2 * self.size)
            .max(1e-6 * self.objective.abs())
            .max(1e-8);
        for constraint in &mut self.constraints {
            let own = constraint.slopes.iter().fold(0.0, |size: f64, &(place, slope)| {
                size.max((slope * self.scales[place]).abs())
            });
            constraint.size =
                own.max(0.1 * constraint.size).max(0.01 * constraint.value.abs()).max(1e-8);
            constraint.softness = self.softness * constraint.size.powi(2) / self.size;
        }
    }

    /// The merit at the point of each lane, after evaluating them.
    fn merits(&self, batch: &mut Batch<'_>, points: &[Ranges]) -> Vec<f64> {
        batch.try_points(points, Order::Value);
        let (evaluator, machine) = (&batch.evaluator, &batch.evaluator.machine);
        let merit = |(lane, point): (usize, &Ranges)| {
            let objective =
                machine.get(evaluator.objective().expect("it is optimized").value, lane).sup();
            let rows = self.constraints.iter().zip(evaluator.rows()).map(|(own, row)| {
                own.penalty(cell::centre(machine.get(row.1.value, lane)), self.barrier)[0]
            });
            let walls = self
                .walls
                .iter()
                .map(|wall| (wall.side * (point[self.free[wall.place]].inf() - wall.at)).ln());
            let merit = objective + rows.sum::<f64>() - self.barrier * walls.sum::<f64>();
            if evaluator.marks().defined() >> lane & 1 == 1 && !merit.is_nan() {
                merit
            } else {
                f64::INFINITY
            }
        };
        batch.dense_work +=
            (20 * points.len() * (self.constraints.len() + self.walls.len())) as u64;
        points.iter().enumerate().map(merit).collect()
    }

    fn moved(&self, batch: &Batch<'_>, step: impl Fn(usize) -> f64) -> Ranges {
        let mut point = cell::thin(&self.x);
        for (place, &i) in self.free.iter().enumerate() {
            point[i] = Interval::point(batch.problem.clamp(i, self.x[i] + step(place)));
        }
        point
    }

    /// One damped Newton step. Returns how much the merit was expected to fall.
    fn step(&mut self, batch: &mut Batch<'_>, mut matrix: DMatrix<f64>) -> Option<f64> {
        let mut downhill = -&self.gradient;
        let penalties: Vec<_> =
            self.constraints.iter().map(|own| own.penalty(own.value, self.barrier)).collect();
        for (constraint, [_, force, stiffness]) in self.constraints.iter().zip(&penalties) {
            for (k, &(i, slope)) in constraint.slopes.iter().enumerate() {
                downhill[i] -= force * slope;
                constraint.slopes[k..]
                    .iter()
                    .for_each(|&(j, other)| matrix[(j, i)] += stiffness * slope * other);
            }
        }
        for k in 0..self.walls.len() {
            let (distance, wall) = (self.distance(&self.walls[k]), &mut self.walls[k]);
            wall.force = if wall.force > 0.0 { wall.force } else { self.barrier / distance }
                .max(1e-3 * self.barrier / distance)
                .min(1e3 * self.barrier / distance);
            downhill[wall.place] += wall.side * self.barrier / distance;
            matrix[(wall.place, wall.place)] += wall.force / distance;
        }
        self.damping = if self.damping < 1e-8 { 1e-13 } else { self.damping / 5.0 };
        let factors = loop {
            let mut damped = matrix.clone();
            (0..self.free.len())
                .for_each(|i| damped[(i, i)] += self.damping * self.size / self.scales[i].powi(2));
            batch.dense_work += dense_work(self.free.len(), self.free.len()) / 3;
            match damped.cholesky() {
                Some(factors) => break factors,
                None if self.damping < 1e12 && !batch.is_interrupted() => {
                    self.damping = (10.0 * self.damping).max(1e-5)
                }
                None => return None,
            }
        };
        let full = factors.solve(&downhill);
        let expected = Some(full.dot(&downhill)).filter(|expected| expected.is_finite())?;
        let reach = self
            .walls
            .iter()
            .map(|wall| 0.995 * self.distance(wall) / (-wall.side * full[wall.place]).max(1e-300));
        let share = reach
            .fold(1.0, f64::min)
            .min(1e3 / full.component_div(&self.scales).amax().max(1e-300));
        let change =
            |own: &Constraint| own.slopes.iter().map(|&(i, slope)| slope * full[i]).sum::<f64>();

        let mut points = vec![self.moved(batch, |i| share * full[i]), cell::thin(&self.x)];
        let mut merits = self.merits(batch, &points);
        let (now, mut length) = (merits[1], share);
        if merits[0] > now - 0.05 * share * expected {
            // The constraints bend away from their tangents, so the path must bend with them.
            let mut pull = DVector::zeros(self.free.len());
            for ((own, penalty), (_, jet)) in
                self.constraints.iter().zip(&penalties).zip(batch.evaluator.rows())
            {
                let error =
                    read(&batch.evaluator.machine, jet.value, 0) - own.value - share * change(own);
                own.slopes.iter().for_each(|&(i, slope)| pull[i] -= penalty[2] * error * slope);
            }
            let mut bend = factors.solve(&pull);
            if !(merits[0] < f64::INFINITY
                && bend.component_div(&self.scales).amax()
                    < 4.0 * share * full.component_div(&self.scales).amax())
            {
                bend.fill(0.0);
            }
            points = LENGTHS
                .map(|t| self.moved(batch, |i| t * share * full[i] + t * t * bend[i]))
                .to_vec();
            merits = self.merits(batch, &points);
            let best = (0..points.len()).min_by(|&a, &b| merits[a].total_cmp(&merits[b]))?;
            (merits[0], length) = (merits[best], share * LENGTHS[best]);
            points.swap(0, best);
            if best > 3 || merits[0] >= now {
                self.damping = (100.0 * self.damping).max(1e-3);
            }
        }
        if merits[0] <= now + 1e-14 * now.abs() {
            for (own, [_, force, stiffness]) in self.constraints.iter_mut().zip(penalties) {
                let predicted =
                    own.predicted + length * (force + stiffness * change(own) - own.predicted);
                own.predicted =
                    if own.duty == Some(false) { predicted.max(0.0) } else { predicted };
            }
            for k in 0..self.walls.len() {
                let (distance, wall) = (self.distance(&self.walls[k]), &mut self.walls[k]);
                wall.force = ((self.barrier - wall.force * wall.side * full[wall.place])
                    / distance)
                    .max(0.005 * wall.force);
            }
            self.x = points[0].iter().map(|range| range.inf()).collect();
        }
        Some(expected)
    }

    /// The point with its variables on the bounds that press on them, and the rows that bind.
    fn finish(mut self) -> (Vec<f64>, Vec<usize>) {
        for wall in &self.walls {
            let scale = self.scales[wall.place];
            if self.distance(wall) / scale < (wall.force * scale / self.size).min(1e-4) {
                self.x[self.free[wall.place]] = wall.at;
            }
        }
        let binds = |own: &Constraint| {
            -own.value / own.size < (own.multiplier * own.size / self.size).min(1e-4)
        };
        (self.x, (0..self.constraints.len()).filter(|&row| binds(&self.constraints[row])).collect())
    }

    /// Where the objective falls without end, points further along the same ray show how low it goes.
    fn follow_ray(&self, batch: &mut Batch<'_>) {
        let farther =
            |power: i32| self.moved(batch, |place| self.x[self.free[place]] * 10f64.powi(power));
        let points: Vec<_> = (0..29).map(|k| farther(10 * k)).collect();
        batch.try_points(&points, Order::Value);
    }
}

/// A point that is about locally optimal, and the rows that bind there.
pub(super) fn solve(
    batch: &mut Batch<'_>,
    x: Vec<f64>,
    held: &[usize],
) -> Option<(Vec<f64>, Vec<usize>)> {
    let mut solver = Solver::new(batch, x, held);
    (1..=MAX_FREE).contains(&solver.free.len()).then_some(())?;
    let mut hessian = solver.evaluate(batch)?;
    solver.rescale(batch);
    let count = (1 + solver.walls.len() + solver.constraints.len()) as f64;
    solver.barrier = 1e-3 * solver.size;
    let (mut last_violation, mut inner) = (f64::INFINITY, 0);
    for _ in 0..MAX_STEPS {
        let expected = solver.step(batch, hessian).filter(|_| !batch.is_interrupted())?;
        hessian = solver.evaluate(batch)?;
        if solver.x.iter().any(|x| x.abs() > 1e12) {
            solver.follow_ray(batch);
        }
        inner += 1;
        if expected > 2.0 * count * solver.barrier && inner < 10 {
            continue;
        }
        let violation = solver.constraints.iter().map(Constraint::violation).fold(0.0, f64::max);
        let error = count * solver.barrier + expected;
        for own in &mut solver.constraints {
            own.multiplier = own.penalty(own.value, solver.barrier)[1];
        }
        let is_hopeless = violation < 1e-5
            && inner < 10
            && solver.objective - 10.0 * error - 1e-4 * solver.size > batch.shared.upper.get();
        if is_hopeless || solver.softness < 1e-8 && violation > 1e-4 {
            return None;
        } else if violation < 1e-9
            && error < 1e-10 * solver.objective.abs().max(1e-2 * solver.size).min(solver.size)
            || solver.objective < -1e100
        {
            break;
        }
        solver.softness = (solver.softness
            * if violation > 0.1 * last_violation && violation > 1e-9 { 0.1 } else { 0.5 })
        .max(1e-9);
        if inner < 10 {
            solver.barrier = (0.05 * solver.barrier)
                .max((1e-3 * violation * solver.size).min(0.5 * solver.barrier))
                .max(1e-17 * solver.size);
        }
        solver.rescale(batch);
        (last_violation, inner) = (violation, 0);
    }
    Some(solver.finish())
}

//! One evaluation on the whole box: ranges, derivatives, slopes and contraction.

use nalgebra::{DMatrix, DVector};

use super::{Objective, Search, System};
use crate::evaluator::{Evaluator, Jet, Order};
use crate::lanes::mode::Standard;
use crate::machine::{Marks, Reg};
use crate::program::{Program, Scripted};
use crate::{Error, Interval};

/// The most variables for which a dense Hessian is returned.
const MAX_DENSE: usize = 4_000;

/// The most operations of a function whose slopes are computed.
const MAX_NODES: usize = 1 << 24;

/// Bounds on an objective and its derivatives over a box.
///
/// They hold at the points where the function is defined, whatever its constraints say. At a kink
/// the gradient holds the derivatives from every side, and the Hessian is the whole line. If the
/// function may jump, so is the gradient. All are empty if it is defined nowhere.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Enclosure {
    /// Holds every value.
    pub value: Interval,
    /// Holds every gradient.
    pub gradient: DVector<Interval>,
    /// Holds every Hessian.
    pub hessian: DMatrix<Interval>,
    marks: Marks,
}

impl Enclosure {
    /// Whether the function is proven defined on the whole box.
    pub fn is_defined(&self) -> bool {
        self.marks.defined() & 1 == 1
    }

    /// Whether it is proven defined and continuous on the box.
    pub fn is_continuous(&self) -> bool {
        self.marks.continuous() & 1 == 1
    }

    /// Whether it is proven to have derivatives of every order on and around the box.
    pub fn is_smooth(&self) -> bool {
        self.marks.smooth() & 1 == 1
    }

    /// An `L` with |f(x) − f(y)| ≤ L ‖x − y‖₁ on the box, or ∞ if none is proven.
    pub fn lipschitz(&self) -> f64 {
        let largest =
            self.gradient.iter().fold(Interval::ZERO, |all, &slope| all.convex_hull(slope)).mag();
        if self.is_continuous() { largest } else { f64::INFINITY }
    }

    /// An `L` with ‖∇f(x) − ∇f(y)‖ ≤ L ‖x − y‖ on the box, in the 1-, 2- and ∞-norms, or ∞ if none
    /// is proven.
    pub fn gradient_lipschitz(&self) -> f64 {
        let rows = self.hessian.row_iter();
        let sums = rows.map(|row| row.iter().fold(Interval::ZERO, |sum, entry| sum + entry.abs()));
        let largest = sums.fold(Interval::ZERO, Interval::convex_hull).sup();
        if self.is_smooth() { largest } else { f64::INFINITY }
    }
}

/// Bounds on a system and its Jacobian over a box, in the sense of [`Enclosure`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SystemEnclosure {
    /// Holds every value of each equation.
    pub values: DVector<Interval>,
    /// Holds every Jacobian, with a row for each equation.
    pub jacobian: DMatrix<Interval>,
}

/// Bounds that hold at the points of a box where the objective lies in a given range.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Propagation {
    /// Holds the gradient at those points.
    pub gradient: DVector<Interval>,
    /// Holds a slope from the centre to each of them.
    pub slopes: DVector<Interval>,
}

/// What to say of every derivative where the formulas do not apply.
fn override_unless(marks: Marks, doubts: u32) -> Option<Interval> {
    let empty = (marks.empty & 1 == 1).then_some(Interval::EMPTY);
    empty.or((doubts & 1 == 1).then_some(Interval::ENTIRE))
}

impl Evaluator<'_> {
    /// Whether the first box shows nothing of the derivatives by a variable. On an edge the chain
    /// rule may give ∞ · 0, and only the points nearby tell what that is.
    fn is_blind_to(&self, variable: usize, marks: Marks) -> bool {
        marks.edge & !marks.empty & !self.machine.thick(self.boxes + variable as Reg) & 1 == 1
    }

    /// The gradient or the slopes of the first box.
    fn dense_first(&self, jet: &Jet) -> DVector<Interval> {
        let marks = self.machine.marks(jet.value);
        let fixed = override_unless(marks, marks.jump);
        let entry = |i: usize, _| match self.is_blind_to(i, marks) {
            true => Interval::ENTIRE,
            false => fixed.unwrap_or_else(|| self.machine.get(jet.first.get(i as u32), 0)),
        };
        DVector::from_fn(self.variables(), entry)
    }

    fn own_objective(&self) -> &Jet {
        self.objective().expect("an objective has a value")
    }

    /// Slopes need the function defined all the way from the centre.
    fn dense_slopes(&self) -> DVector<Interval> {
        let jet = self.own_objective();
        let slopes = self.dense_first(jet);
        let continuous = self.machine.marks(jet.value).continuous() & 1 == 1;
        if continuous { slopes } else { slopes.map(|_| Interval::ENTIRE) }
    }
}

impl<K> Search<'_, K> {
    /// An evaluator with the start box in its one lane, for the program or `another` form of it.
    fn on_box<'s>(&'s self, another: Option<&'s Program<'s>>) -> Result<Evaluator<'s>, Error> {
        let (program, start, _) = self.checked()?;
        let mut evaluator =
            Evaluator::new(another.unwrap_or(program), start.len(), false, self.table, None);
        evaluator.load_boxes(&[start], |_| true);
        Ok(evaluator)
    }

    fn contract_to(&self, values: Interval) -> Result<Option<Vec<Interval>>, Error> {
        const MAX_ROUNDS: usize = 32;
        let (_mode, mut evaluator) = (Standard::enter(), self.on_box(None)?);
        let count = evaluator.variables() as Reg;
        let (narrowed, range) =
            (evaluator.machine.reserve(count as usize), evaluator.machine.constant(values));
        let read = |evaluator: &Evaluator<'_>, first| {
            (first..first + count).map(|reg| evaluator.machine.get(reg, 0)).collect()
        };
        let mut bounds: Vec<_> = read(&evaluator, evaluator.boxes);
        for _ in 0..MAX_ROUNDS {
            (0..count).for_each(|i| evaluator.machine.copy(narrowed + i, evaluator.boxes + i));
            evaluator.evaluate_reversibly(Order::Value);
            if (evaluator.marks().empty | evaluator.contract(narrowed, range)) & 1 == 1 {
                return Ok(None);
            }
            if std::mem::replace(&mut bounds, read(&evaluator, narrowed)) == bounds {
                break;
            }
            evaluator.load_boxes(&[&bounds], |_| true);
        }
        Ok(Some(bounds))
    }
}

impl Search<'_, Objective> {
    /// Encloses the value, the gradient and the Hessian over the box.
    ///
    /// ```
    /// # use vopt_core as vopt;
    /// let mut model = vopt::Model::new();
    /// let x = model.variable("x", 1.0..=2.0);
    /// let over = model.objective(x.powi(2)).enclose()?;
    /// assert_eq!(over.value, vopt::Interval::new(1.0, 4.0)?);
    /// assert_eq!(over.lipschitz(), 4.0);
    /// # Ok::<(), vopt::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the bounds are invalid or too many, or a parameter is NaN.
    pub fn enclose(&self) -> Result<Enclosure, Error> {
        let (_mode, mut evaluator) = (Standard::enter(), self.on_box(None)?);
        let count = evaluator.variables();
        if count > MAX_DENSE {
            return Err(Error::TooLarge { what: "variables for a Hessian", limit: MAX_DENSE });
        }
        evaluator.evaluate(Order::Hessian);
        let jet = evaluator.own_objective();
        let marks = evaluator.machine.marks(jet.value);
        let fixed = override_unless(marks, marks.jump | marks.kink);
        let entry = |i: usize, j: usize| match evaluator.is_blind_to(i, marks)
            || evaluator.is_blind_to(j, marks)
        {
            true => Interval::ENTIRE,
            false => evaluator.machine.get(jet.second.get((i.min(j) as u32, i.max(j) as u32)), 0),
        };
        Ok(Enclosure {
            value: evaluator.machine.range(jet.value, 0),
            gradient: evaluator.dense_first(jet),
            hessian: DMatrix::from_fn(count, count, |i, j| fixed.unwrap_or_else(|| entry(i, j))),
            marks,
        })
    }

    /// Evaluates on each box as a search does, and returns the least lower end. For the project's own
    /// benchmark.
    #[doc(hidden)]
    pub fn __evaluate(&self, boxes: &[[Interval; 2]], derivatives: bool) -> f64 {
        let mut evaluator = Evaluator::new(
            self.source.program().expect("it is `Send`"),
            2,
            false,
            self.table,
            None,
        );
        let batches = boxes.chunks(crate::kernels::LANES).map(|batch| {
            evaluator.load_boxes(batch, |_| true);
            evaluator.evaluate(if derivatives { Order::Hessian } else { Order::Value });
            let lows = &evaluator.machine.column(evaluator.own_objective().value).lo.0;
            lows[..batch.len()].iter().copied().fold(f64::INFINITY, f64::min)
        });
        batches.fold(f64::INFINITY, f64::min)
    }

    /// The function in a form that has slopes. No search reads them, so the macro writes none.
    fn scripted(&self) -> Result<Scripted, Error> {
        let (program, start, _) = self.checked()?;
        let too_large = Error::TooLarge { what: "operations for slopes", limit: MAX_NODES };
        program.formula(start.len(), MAX_NODES).map(Scripted::new).ok_or(too_large)
    }

    fn with_centre<'s>(
        &'s self,
        program: &'s Scripted,
        centre: &[f64],
    ) -> Result<Evaluator<'s>, Error> {
        let mut evaluator = self.on_box(Some(program))?;
        let inside = |(i, &x): (usize, &f64)| {
            evaluator.machine.get(evaluator.boxes + i as Reg, 0).contains(x)
        };
        if centre.len() != evaluator.variables() || !centre.iter().enumerate().all(inside) {
            return Err(Error::argument("centre", "it must be a point of the box"));
        }
        for (reg, &x) in (evaluator.centres..).zip(centre) {
            evaluator.machine.load(reg, [Interval::point(x)].into_iter());
        }
        Ok(evaluator)
    }

    /// Encloses the slopes from `centre`: for each x in the box, f(x) − f(centre) = s · (x − centre)
    /// for some s in the result. They are the whole line unless f is proven continuous on the box.
    ///
    /// # Errors
    /// As for [`enclose`](Self::enclose), and if `centre` is not a point of the box.
    pub fn slopes(&self, centre: &[f64]) -> Result<DVector<Interval>, Error> {
        let (_mode, program) = (Standard::enter(), self.scripted()?);
        let mut evaluator = self.with_centre(&program, centre)?;
        evaluator.evaluate(Order::Slope);
        Ok(evaluator.dense_slopes())
    }

    /// Shrinks the box, and keeps every point that meets the constraints and has its objective in
    /// `values`. `None` proves that there is no such point.
    ///
    /// ```
    /// # use vopt_core as vopt;
    /// let mut model = vopt::Model::new();
    /// let x = model.variable("x", 0.0..=10.0);
    /// let left = model.objective(x.powi(2)).contract(vopt::Interval::new(4.0, 9.0)?)?;
    /// assert_eq!(left, Some(vec![vopt::Interval::new(2.0, 3.0)?]));
    /// # Ok::<(), vopt::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`enclose`](Self::enclose).
    pub fn contract(&self, values: Interval) -> Result<Option<Vec<Interval>>, Error> {
        self.contract_to(values)
    }

    /// Encloses the gradient, and the slopes from `centre`, at the points where the objective lies
    /// in `values`.
    ///
    /// # Errors
    /// As for [`slopes`](Self::slopes).
    pub fn propagate(&self, values: Interval, centre: &[f64]) -> Result<Propagation, Error> {
        let (_mode, program) = (Standard::enter(), self.scripted()?);
        let mut evaluator = self.with_centre(&program, centre)?;
        let range = evaluator.machine.constant(values);
        evaluator.evaluate_reversibly(Order::Gradient);
        // The range may leave only the points of an edge, where the chain rule fails.
        if evaluator.machine.marks(evaluator.own_objective().value).edge & 1 == 0 {
            evaluator.sharpen(range);
        }
        let gradient = evaluator.dense_first(evaluator.own_objective());
        evaluator.evaluate_reversibly(Order::Slope);
        evaluator.sharpen(range);
        Ok(Propagation { gradient, slopes: evaluator.dense_slopes() })
    }
}

impl Search<'_, System> {
    /// Encloses the equations and their Jacobian over the box.
    ///
    /// # Errors
    /// If the bounds are invalid or too many, or a parameter is NaN.
    pub fn enclose(&self) -> Result<SystemEnclosure, Error> {
        let (_mode, mut evaluator) = (Standard::enter(), self.on_box(None)?);
        evaluator.evaluate(Order::Gradient);
        let rows: Vec<_> = evaluator.rows().map(|(_, jet)| evaluator.dense_first(jet)).collect();
        let values = evaluator.rows().map(|(_, jet)| evaluator.machine.range(jet.value, 0));
        Ok(SystemEnclosure {
            values: DVector::from_iterator(rows.len(), values),
            jacobian: DMatrix::from_fn(rows.len(), evaluator.variables(), |i, j| rows[i][j]),
        })
    }

    /// Shrinks the box, and keeps every root. `None` proves that there is none.
    ///
    /// # Errors
    /// As for [`enclose`](Self::enclose).
    pub fn contract(&self) -> Result<Option<Vec<Interval>>, Error> {
        self.contract_to(Interval::ENTIRE)
    }
}

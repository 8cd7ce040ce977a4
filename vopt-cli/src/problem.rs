//! A model with its task: what every reader builds, and what the command solves.

use vopt::{Expr, Interval, Model, Search, System};

/// What is asked of a model.
#[derive(Clone)]
#[non_exhaustive]
pub enum Goal {
    /// The global minimum of this objective.
    Minimize(Expr),
    /// The global maximum of this objective.
    Maximize(Expr),
    /// Every critical point of this objective.
    Critical(Expr),
    /// Every point that meets the model's constraints.
    Roots,
    /// Whether this objective is at least that number wherever the constraints hold.
    AtLeast(Expr, f64),
    /// Whether it is at most that number.
    AtMost(Expr, f64),
    /// The set where the constraints hold.
    Paving,
}

/// A model, and what is asked of it.
pub struct Problem {
    /// The variables alone, on the smallest box of doubles around their bounds.
    variables: Model,
    pub(crate) names: Vec<String>,
    /// The bounds that are no doubles, as constraints.
    exact_bounds: Vec<Constraint>,
    /// A real variable that an equality holds to a number that is no double.
    pub(crate) exactly_fixed: Option<String>,
    /// A real variable whose two bounds are spelled differently, and too close to tell apart.
    pub(crate) perhaps_fixed: Option<String>,
    /// The largest box of doubles within the bounds. A side is empty if no double lies within them.
    pub(crate) inner: Vec<Interval>,
    /// The box of `variables`.
    pub(crate) ranges: Vec<Interval>,
    pub(crate) constraints: Vec<Constraint>,
    /// The variables that are parameters, known only to lie in their ranges.
    pub(crate) uncertain: Vec<usize>,
    pub(crate) goal: Goal,
    pub(crate) objective_name: Option<String>,
    /// A point from which to look for a good value first.
    pub(crate) start: Option<Vec<f64>>,
    pub(crate) notes: Vec<String>,
}

pub(crate) type Constraint = (Expr, Relation, Expr);

/// Which box a search runs on, where a bound is no double.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extent {
    /// The doubles around the bounds. That is a slightly larger problem.
    Outer,
    /// The same box, with constraints that hold each variable to its exact bounds.
    Exact,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

impl Relation {
    /// The relation that a symbol spells. A strict inequality gives its closure.
    pub fn of(symbol: &str) -> Self {
        match symbol {
            "<" | "<=" => Self::AtMost,
            ">" | ">=" => Self::AtLeast,
            _ => Self::Equal,
        }
    }

    fn impose(self, model: &mut Model, left: &Expr, right: &Expr) {
        match self {
            Self::AtMost => model.at_most(left, right),
            Self::AtLeast => model.at_least(left, right),
            Self::Equal => model.equal(left, right),
        };
    }
}

/// An end of a range.
#[derive(Clone)]
pub(crate) enum Bound {
    /// A double, or an infinity.
    Double(f64),
    /// A real number that is no double, with its enclosure.
    Real(Expr, Interval),
}

impl Bound {
    /// The bound that `value` spells, if it is a constant that is defined.
    pub fn of(value: Expr) -> Option<Self> {
        let enclosure = value.enclosure().filter(|enclosure| !enclosure.is_empty())?;
        Some(match enclosure.is_singleton() {
            true => Self::Double(enclosure.inf()),
            false => Self::Real(value, enclosure),
        })
    }

    /// The doubles just below and just above.
    pub fn ends(&self) -> (f64, f64) {
        match self {
            Self::Double(x) => (*x, *x),
            Self::Real(_, enclosure) => (enclosure.inf(), enclosure.sup()),
        }
    }

    /// The bound as a number, unless it is infinite.
    pub fn finite(&self) -> Option<Expr> {
        match self {
            Self::Double(x) => x.is_finite().then(|| Expr::from(*x)),
            Self::Real(value, _) => Some(value.clone()),
        }
    }

    fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Double(a), Self::Double(b)) => a == b,
            (Self::Real(a, around_a), Self::Real(b, around_b)) => {
                around_a == around_b && a.to_string() == b.to_string()
            }
            _ => false,
        }
    }
}

/// The smallest interval of doubles around the range, or `None` if the range holds no real number.
pub(crate) fn hull(low: &Bound, high: &Bound) -> Option<Interval> {
    Interval::new(low.ends().0, high.ends().1).ok()
}

/// The constraints that keep `value` from `low` to `high`.
fn between(value: &Expr, low: &Bound, high: &Bound) -> Vec<Constraint> {
    let sides = match low.is(high) {
        true => vec![(Relation::Equal, low)],
        false => vec![(Relation::AtLeast, low), (Relation::AtMost, high)],
    };
    let finite = |(relation, bound): (_, &Bound)| Some((value.clone(), relation, bound.finite()?));
    sides.into_iter().filter_map(finite).collect()
}

impl Problem {
    /// The variables and the constraints.
    ///
    /// A bound that is no double, such as a decimal, is moved outward to one. A constraint then
    /// holds the variable to the exact bound.
    pub fn model(&self) -> Model {
        self.model_on(Extent::Exact)
    }

    fn model_on(&self, extent: Extent) -> Model {
        let mut model = self.variables.clone();
        let bounds = self.exact_bounds.iter().filter(|_| extent == Extent::Exact);
        for (left, relation, right) in self.constraints.iter().chain(bounds) {
            relation.impose(&mut model, left, right);
        }
        model
    }

    /// A search on the goal's objective, or on zero if it has none.
    pub(crate) fn objective(&self, extent: Extent) -> Search<'static> {
        let objective = match &self.goal {
            Goal::Minimize(value)
            | Goal::Maximize(value)
            | Goal::Critical(value)
            | Goal::AtLeast(value, _)
            | Goal::AtMost(value, _) => value.clone(),
            Goal::Roots | Goal::Paving => 0.0.into(),
        };
        self.model_on(extent).objective(objective).uncertain(self.uncertain.clone())
    }

    /// The equalities as a system, which the inequalities limit.
    pub(crate) fn system(&self, extent: Extent) -> Search<'static, System> {
        self.model_on(extent).system(Vec::<Expr>::new()).uncertain(self.uncertain.clone())
    }

    /// The task, with its objective.
    pub fn goal(&self) -> &Goal {
        &self.goal
    }

    /// What a user should know about how the input was read.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(crate) fn new() -> Self {
        Self {
            variables: Model::new(),
            names: Vec::new(),
            exact_bounds: Vec::new(),
            exactly_fixed: None,
            perhaps_fixed: None,
            inner: Vec::new(),
            ranges: Vec::new(),
            constraints: Vec::new(),
            uncertain: Vec::new(),
            goal: Goal::Roots,
            objective_name: None,
            start: None,
            notes: Vec::new(),
        }
    }

    pub(crate) fn has_exact_bounds(&self) -> bool {
        !self.exact_bounds.is_empty()
    }

    /// Whether a box lies within the exact bounds.
    pub(crate) fn surely_holds(&self, ranges: &[Interval]) -> bool {
        ranges.iter().zip(&self.inner).all(|(range, inner)| range.subset(*inner))
    }

    /// The nearest point within the bounds, as far as doubles allow.
    pub(crate) fn clamped(&self, point: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let sides = self.inner.iter().zip(&self.ranges);
        let sides = sides.map(|(inner, outer)| if inner.is_empty() { outer } else { inner });
        point.into_iter().zip(sides).map(|(x, side)| x.clamp(side.inf(), side.sup())).collect()
    }

    /// Adds a variable, unless no real number lies between its bounds.
    pub(crate) fn variable(
        &mut self,
        name: String,
        [low, high]: [&Bound; 2],
        integer: bool,
    ) -> Option<Expr> {
        let mut range = hull(low, high)?;
        if !integer && low.is(high) && !range.is_singleton() {
            // An equality will hold it to its value, and the proof of that needs a little room.
            let room = 16.0 * range.wid();
            range += Interval::new(-room, room).ok()?;
            self.exactly_fixed = Some(name.clone());
        }
        let variable = if integer {
            self.variables.integer(name.as_str(), range)
        } else {
            self.variables.variable(name.as_str(), range)
        };
        if !integer && low.ends().1 >= high.ends().0 && !low.is(high) {
            self.perhaps_fixed = Some(name.clone());
        }
        self.names.push(name);
        // The outward double does for an integer, unless that lets in another whole number.
        let needed = |bound: &Bound, none: f64| match bound {
            Bound::Real(_, around) if !integer || around.inf().ceil() <= around.sup() => {
                bound.clone()
            }
            _ => Bound::Double(none),
        };
        let (from, to) = (needed(low, f64::NEG_INFINITY), needed(high, f64::INFINITY));
        self.exact_bounds.extend(between(&variable, &from, &to));
        self.inner.push(Interval::new(low.ends().1, high.ends().0).unwrap_or(Interval::EMPTY));
        self.ranges.push(range);
        Some(variable)
    }

    pub(crate) fn constrain(&mut self, left: Expr, relation: Relation, right: Expr) {
        self.constraints.push((left, relation, right));
    }

    pub(crate) fn constrain_between(&mut self, value: &Expr, low: &Bound, high: &Bound) {
        self.constraints.extend(between(value, low, high));
    }

    pub(crate) fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Tells the user if `symbol` is a strict inequality, which no model can hold.
    pub(crate) fn note_strict(&mut self, symbol: &str) {
        if matches!(symbol, "<" | ">") {
            self.note(format!("`{symbol}` is read as `{symbol}=`"));
        }
    }
}

//! Why a search by signs gave no point.

use std::fmt;

/// The most variables of a search by signs.
pub(crate) const MAX_SIGN_VARIABLES: usize = 16;

/// Why a search by signs gave no point. Variables and components count from 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ImpreciseError {
    /// There are no variables, or more than [`MAX_VARIABLES`](crate::imprecise::MAX_VARIABLES).
    #[non_exhaustive]
    VariableCount {
        /// How many bounds were given.
        variables: usize,
    },
    /// The bounds of a variable are infinite, or leave no room between them.
    #[non_exhaustive]
    UnusableBound {
        /// The position of the variable.
        variable: usize,
    },
    /// The tolerance is not positive and finite.
    #[non_exhaustive]
    InvalidTolerance {
        /// The tolerance that was given.
        tolerance: f64,
    },
    /// The function gave a NaN.
    #[non_exhaustive]
    NotANumber {
        /// The component that was NaN.
        component: usize,
        /// Where it was evaluated.
        point: Vec<f64>,
    },
    /// A component never took both signs, so the box seems to hold no solution.
    #[non_exhaustive]
    NoSignChange {
        /// The component.
        component: usize,
    },
    /// Each component takes both signs, but no point was found where all of them change.
    NotFound,
    /// The search closed in on a point, but found no characteristic polyhedron around it.
    #[non_exhaustive]
    Stalled {
        /// Where it stopped. This need not be near a solution.
        near: Vec<f64>,
    },
    /// The budget of evaluations ran out.
    #[non_exhaustive]
    BudgetExhausted {
        /// The budget.
        budget: usize,
    },
}

impl fmt::Display for ImpreciseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::VariableCount { variables } => write!(
                f,
                "a search by signs takes 1 to {MAX_SIGN_VARIABLES} variables, since it costs 2^n \
                 evaluations, but {variables} were given"
            ),
            Self::UnusableBound { variable } => write!(
                f,
                "a search by signs needs finite bounds with room between them, \
                 which variable {variable} lacks"
            ),
            Self::InvalidTolerance { tolerance } => {
                write!(f, "the tolerance must be positive and finite, but is {tolerance:?}")
            }
            Self::NotANumber { component, point } => {
                write!(f, "component {component} is NaN at {point:?}")
            }
            Self::NoSignChange { component } => write!(
                f,
                "no stationary point or root was found: component {component} never changed sign \
                 in the box"
            ),
            Self::NotFound => f.write_str(
                "no stationary point or root was found inside the box: there may be none, it may \
                 lie on a face, or the signs may be unreliable",
            ),
            Self::Stalled { near } => write!(
                f,
                "the bisection stalled near {near:?}: the signs there are unreliable at this \
                 tolerance, or the point is degenerate or on a face of the box"
            ),
            Self::BudgetExhausted { budget } => {
                write!(f, "the budget of {budget} evaluations ran out")
            }
        }
    }
}

impl std::error::Error for ImpreciseError {}

impl From<ImpreciseError> for crate::Error {
    fn from(error: ImpreciseError) -> Self {
        Self::Imprecise(error)
    }
}

impl ImpreciseError {
    /// Whether the search ran its course and found nothing.
    pub(crate) fn is_fruitless(&self) -> bool {
        matches!(self, Self::NoSignChange { .. } | Self::NotFound | Self::Stalled { .. })
    }
}

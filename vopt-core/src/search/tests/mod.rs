//! One step at a time, on boxes that hold a known solution. A whole search meets few of these
//! boxes, and often recovers from a wrong step.

/// Stands in for that of the facade.
#[macro_export]
macro_rules! subject_to {
    ($condition:expr) => {
        let _ = $condition;
    };
}

mod checks;
mod formulas;
mod planted;
mod proofs;

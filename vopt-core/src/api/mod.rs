//! The builder that users call, and the results that it returns.

#[cfg(feature = "progress")]
mod bar;
mod builder;
mod critical;
mod drive;
mod enclose;
mod optimum;
#[cfg(feature = "mpfr")]
mod refine;
mod report;
mod roots;
pub(crate) mod watch;
mod zeros;

pub use builder::{Objective, Search, System};
pub use critical::{CriticalPoint, CriticalPoints};
#[cfg(feature = "plot")]
pub(crate) use drive::Record;
pub use drive::Stats;
pub use enclose::{Enclosure, Propagation, SystemEnclosure};
pub use optimum::{Optimum, Region};
#[cfg(feature = "mpfr")]
pub use refine::Refined;
pub use roots::{Root, Roots};
pub use watch::Progress;
pub use zeros::{Audit, Reason, Undecided};

pub use crate::search::control::{Cancel, Stop};

//! The builder that users call, and the results that it returns.

mod bar;
mod builder;
mod conclude;
mod critical;
mod drive;
mod enclose;
mod obstacle;
mod optimum;
mod paving;
#[cfg(feature = "mpfr")]
mod refine;
mod report;
mod room;
mod roots;
mod self_check;
#[cfg(feature = "serde")]
mod stored;
mod uncertain;
mod unoptimized;
mod verdict;
mod watch;
mod zeros;

pub use builder::{Objective, Search, System};
pub use critical::{CriticalPoint, CriticalPoints};
#[cfg(feature = "plot")]
pub(crate) use drive::Record;
pub use drive::Stats;
pub use enclose::{Enclosure, Propagation, SystemEnclosure};
pub use optimum::{Optimum, Region};
pub use paving::Paving;
#[cfg(feature = "mpfr")]
pub use refine::Refined;
pub use roots::{Root, Roots};
pub use verdict::Verdict;
pub use watch::Progress;
pub use zeros::{Audit, Undecided};

pub use crate::search::proof::reason::Reason;
pub use crate::search::state::control::{Cancel, Stop};

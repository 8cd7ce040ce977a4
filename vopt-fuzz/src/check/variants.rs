//! Runs one task in the ways that must agree.

use rand::Rng;
use vopt::{Error, Search};

use super::{BOX_LIMIT, Tally};
use crate::case::Case;

/// The results with their names. The first has the default settings, but for its one thread.
pub fn run<K, R>(
    case: &Case<'_, K>,
    tally: &mut Tally,
    task: impl Fn(Search<'_, K>) -> Result<R, Error>,
) -> Vec<(&'static str, R)> {
    let mut random = case.random();
    let search = || case.search(&case.bounds).threads(1).box_limit(BOX_LIMIT);
    let (few, folder) = (random.random_range(1..150), tempfile::tempdir().unwrap());
    let path = folder.path().join("search");
    let mut searches = vec![("default", search())];
    match case.seed % 4 {
        0 => searches.extend(search().__back_end(1).map(|search| ("next back end", search))),
        1 => searches.push(("two threads", search().threads(2))),
        2 => searches.extend([
            ("stopped", search().box_limit(few).checkpoint(&path)),
            ("resumed", search().resume(&path)),
        ]),
        _ => searches.push(("no tolerance", search().tolerance(0.0))),
    }
    #[cfg(feature = "inari")]
    if case.seed.is_multiple_of(31) {
        searches.push(("inari", search().with_inari().box_limit(40)));
    }
    let run = |(name, search)| {
        tally.count(name, 1);
        (name, task(search).unwrap())
    };
    searches.into_iter().map(run).collect()
}

//! Checkpoints and serialized results of version 1.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};
use std::path::{Path, PathBuf};

use vopt::{Kind, Optimum, Search};

use crate::problems::*;

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release/fixtures").join(name)
}

/// The search that goes on from a saved checkpoint.
fn resumed<'a, K>(search: Search<'a, K>, name: &str) -> Search<'a, K> {
    search.resume(fixture(&format!("{name}-v1.checkpoint")))
}

fn minimum(search: Search<'_>, name: &str) -> Optimum {
    let search = resumed(search, name).box_limit(0);
    let saved = search.minimize().unwrap();
    assert!(saved.stats.boxes > 0, "{saved}");
    let best = search.box_limit(u64::MAX).minimize().unwrap();
    assert!(best.is_complete() && best.is_within_tolerance(), "{best}");
    best
}

#[test]
fn optima_resume() {
    assert!(minimum(camel::search([-2.0..=1.8, -0.9..=1.0]), "camel").value.contains(0.0));
    assert!(minimum(ripples::search(vec![-4.0..=5.0; 5]), "ripples").value.contains(0.0));
    let constrained = minimum(hs71::search(vec![1.0..=5.0; 4]), "hs71");
    assert!((constrained.value.mid() - 17.0140173).abs() < 1e-7);
    let fit = minimum(misfit::search([0.0..=5.0, 0.0..=5.0], &SAMPLES), "misfit");
    assert!(fit.regions.len() == 1 && (fit.regions[0].bounds[1].mid() - LN_2).abs() < 1e-4);
}

#[test]
fn a_checkpoint_of_other_data_is_still_refused() {
    let search = misfit::search([0.0..=5.0, 0.0..=5.0], &[(0.0, 2.0); 4]);
    assert!(resumed(search, "misfit").minimize().is_err());
}

#[test]
fn roots_and_critical_points_resume() {
    let found = resumed(crossing::search([-2.0..=2.0, -2.0..=2.0]), "roots").roots().unwrap();
    assert!(found.roots.len() == 2 && found.undecided.is_empty());
    assert!((found.roots[1].bounds[0].mid() - FRAC_1_SQRT_2).abs() < 1e-12);

    let search = resumed(camel::search([-2.0..=1.8, -0.9..=1.0]), "critical");
    let kinds: Vec<_> = search.critical_points().unwrap().points.iter().map(|p| p.kind).collect();
    assert_eq!(kinds, [Kind::Minimum, Kind::Saddle, Kind::Minimum, Kind::Saddle, Kind::Minimum]);

    let search = resumed(on_circle::search([-2.0..=2.0, -2.0..=2.0]), "lagrange");
    assert_eq!(search.critical_points().unwrap().points.len(), 2);
}

#[cfg(feature = "serde")]
mod results {
    use serde::Serialize;
    use serde::de::DeserializeOwned;
    use serde_json::Value;
    use vopt::{CriticalPoints, Roots};

    use super::*;

    /// Whether all that `old` says, other than its version, stands in `new`.
    fn keeps(new: &Value, old: &Value) -> bool {
        match old {
            Value::Object(fields) => {
                fields.iter().all(|(name, old)| name == "version" || keeps(&new[name], old))
            }
            Value::Array(items) => new.as_array().is_some_and(|new| {
                new.len() == items.len() && new.iter().zip(items).all(|(new, old)| keeps(new, old))
            }),
            _ => new == old,
        }
    }

    /// The binary file holds the result twice, so a reader that takes too many bytes fails.
    fn opens_whole<T: Serialize + DeserializeOwned>(name: &str) {
        let read = |format| std::fs::read(fixture(&format!("{name}-v1.{format}"))).unwrap();
        let old: Value = serde_json::from_slice(&read("json")).unwrap();
        let (first, second): (T, T) = postcard::from_bytes(&read("postcard")).unwrap();
        for result in [serde_json::from_slice(&read("json")).unwrap(), first, second] {
            assert!(keeps(&serde_json::to_value(result).unwrap(), &old), "{name}");
        }
    }

    #[test]
    fn every_kind_of_result_opens_whole() {
        opens_whole::<Optimum>("hs71");
        opens_whole::<Optimum>("camel");
        opens_whole::<Roots>("roots");
        opens_whole::<CriticalPoints>("critical");
        opens_whole::<CriticalPoints>("lagrange");
    }
}

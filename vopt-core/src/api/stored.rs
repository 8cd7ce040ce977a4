//! Reads an [`Optimum`] of any version. Each version adds fields at the end.

use std::fmt;

use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::{Optimum, Reason, Region, Stats};
use crate::Interval;
use crate::stored::Double;

pub(super) const VERSION: u32 = 2;
const FIELDS: &[&str] =
    &["value", "regions", "stats", "version", "maximum", "tolerance", "names", "point", "obstacle"];

/// Tells a field that is missing from one that is `None`.
fn present<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    field: D,
) -> Result<Option<T>, D::Error> {
    T::deserialize(field).map(Some)
}

#[derive(Deserialize)]
struct Fields {
    value: Interval,
    regions: Vec<Region>,
    stats: Stats,
    version: u32,
    maximum: bool,
    tolerance: f64,
    names: Vec<String>,
    #[serde(default, deserialize_with = "present")]
    point: Option<Option<Vec<Double>>>,
    #[serde(default)]
    obstacle: Option<(usize, Reason)>,
}

fn known<E: Error>(version: u32) -> Result<u32, E> {
    let message =
        || format!("a result of version {version}; this vopt reads versions 1 to {VERSION}");
    if (1..=VERSION).contains(&version) { Ok(version) } else { Err(E::custom(message())) }
}

struct Reader;

impl<'de> Visitor<'de> for Reader {
    type Value = Fields;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an optimum")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Fields, A::Error> {
        Fields::deserialize(MapAccessDeserializer::new(map))
    }

    /// A format without names cannot say where an older form ends, so the version must.
    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<Fields, A::Error> {
        fn next<'de, A: SeqAccess<'de>, T: Deserialize<'de>>(
            fields: &mut A,
        ) -> Result<T, A::Error> {
            fields.next_element()?.ok_or_else(|| Error::custom("the optimum is cut short"))
        }
        let fields = &mut fields;
        let (value, regions, stats, version) =
            (next(fields)?, next(fields)?, next(fields)?, known(next(fields)?)?);
        let (maximum, tolerance, names) = (next(fields)?, next(fields)?, next(fields)?);
        let (point, obstacle) =
            if version > 1 { (Some(next(fields)?), next(fields)?) } else { (None, None) };
        Ok(Fields { value, regions, stats, version, maximum, tolerance, names, point, obstacle })
    }
}

impl<'de> Deserialize<'de> for Optimum {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Fields { value, regions, stats, version, maximum, tolerance, names, point, obstacle } =
            deserializer.deserialize_struct("Optimum", FIELDS, Reader)?;
        if known(version)? > 1 && point.is_none() {
            return Err(Error::custom(format!(
                "a result of version {version} must have a `point`"
            )));
        }
        let point = point.flatten().map(|point| point.into_iter().map(|x| x.0).collect());
        Ok(Self {
            value,
            regions,
            stats,
            version: VERSION,
            maximum,
            tolerance,
            names,
            point,
            obstacle,
        })
    }
}

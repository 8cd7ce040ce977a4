//! The forms in which serde writes results. `docs/long-searches.md` describes them.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Interval;
use crate::lanes::mode;

/// The version of the form of a result.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Version;

const VERSION: u32 = 1;

impl Serialize for Version {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        VERSION.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Version {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match u32::deserialize(deserializer)? {
            VERSION => Ok(Self),
            other => Err(D::Error::custom(format!(
                "a result of version {other}; this vopt reads version {VERSION}"
            ))),
        }
    }
}

/// A format for people gets a double as text: JSON has no infinity, and many of its readers round
/// numbers.
pub(crate) struct Double(pub f64);

impl Serialize for Double {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match serializer.is_human_readable() {
            true => mode::standard(self.0, |x| format!("{x:?}")).serialize(serializer),
            false => self.0.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Double {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if !deserializer.is_human_readable() {
            return f64::deserialize(deserializer).map(Self);
        }
        let text = String::deserialize(deserializer)?;
        let parsed = mode::standard(&text, |text| text.parse());
        parsed.map(Self).map_err(|_| D::Error::custom(format!("{text:?} is not a double")))
    }
}

/// The two ends.
impl Serialize for Interval {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        [self.inf(), self.sup()].map(Double).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Interval {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let [Double(lo), Double(hi)] = Deserialize::deserialize(deserializer)?;
        let empty = (lo, hi) == (Self::EMPTY.inf(), Self::EMPTY.sup());
        if empty { Ok(Self::EMPTY) } else { Self::new(lo, hi).map_err(D::Error::custom) }
    }
}

/// A vector as a list, whatever nalgebra's own form is.
pub(crate) mod vector {
    use nalgebra::DVector;

    use super::{Deserialize, Deserializer, Interval, Serialize, Serializer};

    pub fn serialize<S: Serializer>(
        vector: &DVector<Interval>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        vector.as_slice().serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<DVector<Interval>, D::Error> {
        Vec::deserialize(deserializer).map(DVector::from_vec)
    }
}

/// A square matrix as a list of rows.
pub(crate) mod matrix {
    use nalgebra::DMatrix;
    use serde::de::Error as _;

    use super::{Deserialize, Deserializer, Interval, Serializer};

    pub fn serialize<S: Serializer>(
        matrix: &DMatrix<Interval>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(matrix.row_iter().map(|row| row.iter().copied().collect::<Vec<_>>()))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<DMatrix<Interval>, D::Error> {
        let rows = Vec::<Vec<Interval>>::deserialize(deserializer)?;
        if rows.iter().any(|row| row.len() != rows.len()) {
            return Err(D::Error::custom("the Hessian is not square"));
        }
        Ok(DMatrix::from_fn(rows.len(), rows.len(), |i, j| rows[i][j]))
    }
}

/// A point that may be missing.
pub(crate) mod point {
    use super::{Deserialize, Deserializer, Double, Serialize, Serializer};

    pub fn serialize<S: Serializer>(
        point: &Option<Vec<f64>>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        point
            .as_ref()
            .map(|point| point.iter().map(|&x| Double(x)).collect::<Vec<_>>())
            .serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Option<Vec<f64>>, D::Error> {
        Ok(Option::<Vec<Double>>::deserialize(deserializer)?
            .map(|point| point.into_iter().map(|x| x.0).collect()))
    }
}

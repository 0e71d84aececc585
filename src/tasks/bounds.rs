//! Numbers, intervals and boxes as result JSON spells them.

use serde::de::{self, Deserializer};
use serde::{Deserialize, Serialize, Serializer};

use crate::interval::{Backend, Interval};
use crate::parcel::portable;

/// A double that may be infinite, which JSON spells `"inf"` or `"-inf"`.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Number(pub f64);

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            f64::INFINITY => serializer.serialize_str("inf"),
            f64::NEG_INFINITY => serializer.serialize_str("-inf"),
            // Adding zero turns -0 into 0.
            finite => serializer.serialize_f64(finite + 0.0),
        }
    }
}

#[cfg(feature = "derive-schema")]
impl schemars::JsonSchema for Number {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "Bound".into()
    }

    fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
        schemars::json_schema!({
            "description": "A double; JSON has no infinities, so they are spelt out.",
            "anyOf": [{ "type": "number" }, { "enum": ["inf", "-inf"] }]
        })
    }
}

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged, expecting = "expected a number, \"inf\" or \"-inf\"")]
        enum Spelling {
            Finite(f64),
            Word(String),
        }
        match Spelling::deserialize(deserializer)? {
            Spelling::Finite(value) if !value.is_nan() => Ok(Self(value)),
            Spelling::Word(word) if word == "inf" => Ok(Self(f64::INFINITY)),
            Spelling::Word(word) if word == "-inf" => Ok(Self(f64::NEG_INFINITY)),
            _ => Err(de::Error::custom("expected a number, \"inf\" or \"-inf\"")),
        }
    }
}

/// An interval in a result, `[lo, hi]` in JSON. A box is a list of them, one for each variable.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "derive-schema", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "derive-schema", schemars(rename = "Interval"))]
#[serde(from = "[Number; 2]", into = "[Number; 2]")]
pub struct Bounds {
    /// The lower end, which may be infinite.
    pub lo: f64,
    /// The upper end, which may be infinite.
    pub hi: f64,
}
portable!(Bounds { lo, hi });

impl Bounds {
    /// Whether `value` lies between the ends, both included.
    pub fn contains(self, value: f64) -> bool {
        self.lo <= value && value <= self.hi
    }

    pub(crate) fn of_box<B: Backend>(sides: &[Interval<B>]) -> Vec<Self> {
        sides.iter().map(|&side| side.into()).collect()
    }

    pub(crate) fn interval<B: Backend>(self) -> Interval<B> {
        Interval::new(self.lo, self.hi)
    }
}

impl<B: Backend> From<Interval<B>> for Bounds {
    fn from(interval: Interval<B>) -> Self {
        Self { lo: interval.lo(), hi: interval.hi() }
    }
}

impl From<[Number; 2]> for Bounds {
    fn from([Number(lo), Number(hi)]: [Number; 2]) -> Self {
        Self { lo, hi }
    }
}

impl From<Bounds> for [Number; 2] {
    fn from(bounds: Bounds) -> Self {
        [Number(bounds.lo), Number(bounds.hi)]
    }
}

/// Many boxes of one dimension, stored flat.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "derive-schema", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "derive-schema", schemars(with = "Vec<Vec<Bounds>>", inline))]
pub struct BoxList {
    dimension: usize,
    sides: Vec<Bounds>,
}
portable!(BoxList { dimension, sides });

impl BoxList {
    /// `sides` has `dimension` intervals for each box.
    #[cfg(not(target_arch = "wasm32"))]
    pub(crate) fn from_sides(dimension: usize, sides: Vec<Bounds>) -> Self {
        Self { dimension, sides }
    }

    #[inline]
    pub(crate) fn push<B: Backend>(&mut self, sides: &[Interval<B>]) {
        self.dimension = sides.len();
        self.sides.extend(sides.iter().map(|&side| Bounds::from(side)));
    }

    pub(crate) fn append(&mut self, mut other: Self) {
        self.dimension = self.dimension.max(other.dimension);
        self.sides.append(&mut other.sides);
    }

    /// The number of boxes.
    pub fn len(&self) -> usize {
        self.iter().len()
    }

    /// Whether there is no box.
    pub fn is_empty(&self) -> bool {
        self.sides.is_empty()
    }

    /// The boxes, each with one interval for each variable.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[Bounds]> {
        self.sides.chunks_exact(self.dimension.max(1))
    }

    pub(crate) fn memory(&self) -> usize {
        self.sides.capacity() * size_of::<Bounds>()
    }
}

impl Serialize for BoxList {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

impl<'de> Deserialize<'de> for BoxList {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let boxes = Vec::<Vec<Bounds>>::deserialize(deserializer)?;
        let dimension = boxes.first().map_or(0, Vec::len);
        if boxes.iter().any(|sides| sides.len() != dimension) {
            return Err(de::Error::custom("the boxes differ in their number of sides"));
        }
        Ok(Self { dimension, sides: boxes.concat() })
    }
}

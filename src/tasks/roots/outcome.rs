//! The result of the roots task, in which each root is counted once.

use serde::{Deserialize, Serialize};

use crate::interval::Interval;
use crate::order::Order;
use crate::parcel::portable;
use crate::tasks::Bounds;

/// The solutions of a system of equations.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "derive-schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Roots {
    /// Their boxes cover every solution.
    pub roots: Vec<Root>,
}

/// A box with exactly one solution, or an undecided cluster.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "derive-schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Root {
    /// One interval for each variable.
    pub r#box: Vec<Bounds>,
    /// Whether the box is proved to contain exactly one solution, which is counted once. A cluster may contain any
    /// number.
    pub unique: bool,
    /// For a unique root, a box around it that contains no other solution.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub isolation: Option<Vec<Bounds>>,
}
portable!(Root { r#box, unique, isolation });

impl Roots {
    /// Drops repeats of a root, merges clusters that lie close or within `gap`, and sorts.
    pub(super) fn tidy(&mut self, gap: f64) {
        while self.merge_neighbours(gap) {}
        // Rounding lets the next side decide between roots that agree in one.
        let key = |side: &Bounds| (side.interval::<crate::interval::Soft>().mid() * 1e10).round() + 0.0;
        self.roots.order_by(|a, b| {
            let mut orders = a.r#box.iter().zip(&b.r#box).map(|(a, b)| key(a).total_cmp(&key(b)));
            orders.find(|order| order.is_ne()).unwrap_or_else(|| a.r#box[0].lo.total_cmp(&b.r#box[0].lo))
        });
    }

    /// One sweep along a slanted direction, on which boxes that meet have projections that meet. True if any merged.
    fn merge_neighbours(&mut self, gap: f64) -> bool {
        let count = self.roots.len();
        let projection = |root: &Root| -> Interval {
            root.inflated(gap).zip(1..).map(|(side, rank)| side * (1.0 + (0.618_034 * f64::from(rank)).sqrt())).sum()
        };
        let mut sorted: Vec<(Interval, Root)> = self.roots.drain(..).map(|root| (projection(&root), root)).collect();
        sorted.order_by(|a, b| a.0.lo().total_cmp(&b.0.lo()));
        let mut open: Vec<(f64, Root)> = Vec::new();
        for (projection, root) in sorted {
            self.roots.extend(open.extract_if(.., |(end, _)| *end < projection.lo()).map(|(_, root)| root));
            match open.iter_mut().rev().find_map(|(end, other)| other.try_merge(&root, gap).then_some(end)) {
                Some(end) => *end = end.max(projection.hi()),
                None => open.push((projection.hi(), root)),
            }
        }
        self.roots.extend(open.into_iter().map(|(_, root)| root));
        self.roots.len() < count
    }
}

impl Root {
    pub(super) fn cluster(sides: Vec<Bounds>) -> Self {
        Self { r#box: sides, unique: false, isolation: None }
    }

    /// The box, with a margin if it is a cluster: rounding breaks a multiple root into fragments.
    fn inflated(&self, gap: f64) -> impl Iterator<Item = Interval> {
        let widest = self.r#box.iter().map(|side| side.hi - side.lo).fold(0.0, f64::max);
        self.r#box.iter().map(move |side| {
            let side: Interval = side.interval();
            if self.unique { side } else { side.inflate(0.0, widest.min(1e-3 * (1.0 + side.mig())).max(0.5 * gap)) }
        })
    }

    /// Whether any solution in the other box is proved to be this root.
    fn isolates(&self, other: &Self) -> bool {
        let encloses = |(outer, inner): (&Bounds, &Bounds)| outer.lo <= inner.lo && inner.hi <= outer.hi;
        self.isolation.as_ref().is_some_and(|isolation| isolation.iter().zip(&other.r#box).all(encloses))
    }

    /// Replaces this root with one that stands for both, if they are the same root or overlapping clusters.
    fn try_merge(&mut self, other: &Self, gap: f64) -> bool {
        if self.inflated(gap).zip(other.inflated(gap)).any(|(a, b)| a.intersect(b).is_empty()) {
            return false;
        }
        if self.isolates(other) {
            return true;
        }
        if other.isolates(self) {
            self.clone_from(other);
            return true;
        }
        if self.unique != other.unique {
            return false;
        }
        let hull = |(a, b): (&Bounds, &Bounds)| Bounds { lo: a.lo.min(b.lo), hi: a.hi.max(b.hi) };
        *self = Self::cluster(self.r#box.iter().zip(&other.r#box).map(hull).collect());
        true
    }
}

//! Turns each box that has passed the last stage into a unique root, a cluster, or nothing.

use super::certifier::RootCertifier;
use super::outcome::{Root, Roots};
use super::tuning::{MOST_CLUSTERS_TO_REFUTE, ROOTS_BETWEEN_MERGES, ROUNDING_WIDTH, WIDEST_CLUSTER_GAP};
use crate::eval::Truth;
use crate::interval::{Backend, Interval};
use crate::model::Formula;
use crate::parcel::{Packer, Unpacker};
use crate::tasks::refutation::is_refuted;
use crate::tasks::{BatchKind, Bounds, Sink};

pub struct Collector<B: Backend> {
    pub certifier: RootCertifier<B>,
    pub found: Roots,
    /// Whether some unique root could not be narrowed to the precision.
    pub is_coarse: bool,
    /// Whether a root of every block is a root of every equation.
    is_square: bool,
    precision: f64,
    /// The number of roots after they were last merged.
    merged: usize,
}

impl<B: Backend> Collector<B> {
    pub fn new(certifier: RootCertifier<B>, is_square: bool, precision: f64) -> Self {
        Self { certifier, found: Roots::default(), is_coarse: false, is_square, precision, merged: 0 }
    }

    /// Takes a box, with its isolating box if each stage proved its root.
    pub fn collect(&mut self, sides: Vec<Interval<B>>, isolation: Option<Vec<Interval<B>>>, sink: &mut Sink) {
        self.certifier.context.work.add(size_of_val(&sides[..]));
        let root = self.classify(sides, isolation, sink);
        self.add(root);
    }

    /// Gives all that is found away, for another collector to [absorb](Self::absorb).
    pub fn hand_over(&mut self, to: &mut Packer) {
        to.put(&self.is_coarse).put(&std::mem::take(&mut self.found.roots));
        self.merged = 0;
    }

    pub fn absorb(&mut self, from: &mut Unpacker) {
        self.is_coarse |= from.take::<bool>();
        self.add(from.take::<Vec<_>>());
    }

    fn add(&mut self, roots: impl IntoIterator<Item = Root>) {
        self.found.roots.extend(roots);
        if self.found.roots.len() > 2 * self.merged + ROOTS_BETWEEN_MERGES {
            self.found.tidy(self.cluster_gap());
            self.merged = self.found.roots.len();
        }
    }

    /// Drops the clusters at which the constraints only come to a tie, if there are few of them.
    pub fn drop_refuted_clusters(&mut self) {
        self.found.tidy(self.cluster_gap());
        let context = &mut self.certifier.context;
        let clusters = self.found.roots.iter().filter(|root| !root.unique).count();
        if clusters > MOST_CLUSTERS_TO_REFUTE || context.trajectories.is_some() {
            return;
        }
        self.found.roots.retain(|root| {
            if root.unique {
                return true;
            }
            let model = &mut context.model;
            let (mut bindings, mut conditions) = (model.unknowns.clone(), vec![model.constraint.clone()]);
            for (binding, side) in bindings.iter_mut().zip(&root.r#box) {
                conditions.extend(model.graph.within_bounds(binding));
                [binding.lower, binding.upper] =
                    [side.lo, side.hi].map(|end| end.is_finite().then(|| model.graph.number(end)));
            }
            !is_refuted(context, &bindings, Formula::all(conditions))
        });
    }

    /// Clusters closer than this are reported as one.
    pub fn cluster_gap(&self) -> f64 {
        self.precision.min(WIDEST_CLUSTER_GAP)
    }

    /// `None` if the box has no solution.
    fn classify(
        &mut self,
        mut sides: Vec<Interval<B>>,
        isolation: Option<Vec<Interval<B>>>,
        sink: &mut Sink,
    ) -> Option<Root> {
        let has_root = isolation.is_some() && self.is_square;
        // A single point has room for one solution, even where the Jacobian is singular.
        let is_point = sides.iter().all(|side| side.is_point());
        let isolation = isolation.or_else(|| is_point.then(|| sides.clone()));
        if let Some(isolation) = isolation.as_ref().filter(|_| has_root && self.is_too_wide(&sides)) {
            self.certifier.tighten(&mut sides, isolation);
        }
        let mut has_solution = match self.certifier.side_conditions(&sides) {
            Truth::Holds if !has_root => Truth::Undecided,
            truth => truth,
        };
        if let Some(isolation) = &isolation {
            has_solution = has_solution.or_try(|| self.certifier.decide_exactly(&mut sides, isolation));
        }
        match (has_solution, isolation) {
            (Truth::Fails, _) => None,
            (Truth::Holds, Some(isolation)) => {
                self.is_coarse |= self.is_too_wide(&sides);
                let sides = self.certifier.clip(&self.with_margin(&sides, &isolation));
                sink.push(BatchKind::Root, &sides);
                Some(Root { r#box: Bounds::of_box(&sides), unique: true, isolation: Some(Bounds::of_box(&isolation)) })
            }
            _ => {
                let sides = self.certifier.clip(&sides);
                let meets_domain = !sides.iter().any(|side| side.is_empty());
                meets_domain.then(|| Root::cluster(Bounds::of_box(&sides)))
            }
        }
    }

    /// Whether a side misses the precision, although doubles of its size are fine enough to meet it.
    fn is_too_wide(&self, sides: &[Interval<B>]) -> bool {
        sides.iter().any(|side| side.width() > self.precision.max(ROUNDING_WIDTH * side.mag()))
    }

    /// Widens a root's box within its isolating box and the precision. That leaves room for the last bits in which another
    /// arithmetic, checking the result, would differ.
    fn with_margin(&self, sides: &[Interval<B>], isolation: &[Interval<B>]) -> Vec<Interval<B>> {
        let widest = sides.iter().map(|side| side.width()).fold(0.0, f64::max);
        let widen = |(&side, &isolation): (&Interval<B>, &Interval<B>)| {
            let room = (side.lo() - isolation.lo()).min(isolation.hi() - side.hi()).min(self.precision - side.width());
            let margin = (2.0 * widest).min(0.25 * room).max(0.0);
            let wide = side.inflate(0.0, margin).intersect(isolation);
            if wide.width() <= self.precision { wide } else { side }
        };
        sides.iter().zip(isolation).map(widen).collect()
    }
}

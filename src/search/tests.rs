use std::cmp::Ordering;

use super::{BestFirst, Budget, Driver, OpenList, Queue, Ranked, SearchNode, Split, Strategy, bisect};
use crate::eval::Work;
use crate::interval::{Interval, Soft};

#[derive(Clone)]
struct Integers([Interval<Soft>; 1]);

impl SearchNode for Integers {
    fn heap_bytes(&self) -> usize {
        1000
    }
}

impl Ranked for Integers {
    fn compare_priority(&self, other: &Self) -> Ordering {
        other.0[0].lo().total_cmp(&self.0[0].lo())
    }
}

/// Lists the integers of a range, and pauses once on every batch.
struct Enumeration<O> {
    has_paused: bool,
    order: std::marker::PhantomData<O>,
}

impl<O: OpenList<Integers>> Strategy for Enumeration<O> {
    type Node = Integers;
    type Open = O;
    type Environment = Vec<i32>;
    const WORK_PER_NODE: usize = 3000;

    fn process(&mut self, batch: &mut Vec<Integers>, open: &mut O, found: &mut Vec<i32>) {
        self.has_paused = !self.has_paused;
        if self.has_paused {
            return;
        }
        for node in batch.drain(..) {
            let Some(parts) = bisect::halves(node.0[0], true) else {
                found.push(node.0[0].lo() as i32);
                continue;
            };
            Split { side: 0, parts }.children(node, |node| &mut node.0).into_iter().for_each(|child| open.push(child));
        }
    }
}

fn enumeration<O: OpenList<Integers>>(mut open: O) -> Driver<Enumeration<O>> {
    open.push(Integers([Interval::new(0.0, 99.0)]));
    Driver::new(Enumeration { has_paused: false, order: std::marker::PhantomData }, open, &Work::default())
}

/// The integers in the order found. At every pause, those found and those pending must make up the range.
fn enumerate_with_pauses(open: impl OpenList<Integers>) -> Vec<i32> {
    let (mut driver, mut found) = (enumeration(open), Vec::new());
    while !driver.run(&mut Budget::until(&mut || true), &mut found) {
        let pending: f64 = driver.pending().map(|node| node.0[0].hi() - node.0[0].lo() + 1.0).sum();
        assert_eq!(found.len() + pending as usize, 100);
        assert!(driver.memory() >= 1000 * driver.pending().count());
    }
    found
}

#[test]
fn each_open_list_keeps_its_order_and_loses_nothing() {
    let ascending: Vec<i32> = (0..100).collect();
    assert_eq!(enumerate_with_pauses(BestFirst::default()), ascending);
    assert!(enumerate_with_pauses(Queue::depth_first()).iter().rev().eq(&ascending));
    for queue in [Queue::breadth_first(), Queue::bounded_breadth(8), Queue::breadth_then_depth(8)] {
        let mut found = enumerate_with_pauses(queue);
        assert_ne!(found, ascending);
        found.sort();
        assert_eq!(found, ascending);
    }
}

#[test]
fn splits_cover_sides_of_every_size() {
    let sizes = [0.0, 5e-324, 1.0, 1.0f64.next_up(), 2.0, 7.0, 2f64.powi(53), 2f64.powi(53) + 2.0, 1e300, f64::MAX];
    let bounds: Vec<f64> = sizes.into_iter().chain([f64::INFINITY]).flat_map(|size| [size, -size]).collect();
    for (&lo, &hi) in bounds.iter().flat_map(|lo| bounds.iter().map(move |hi| (lo, hi))).filter(|(lo, hi)| lo < hi) {
        let side = Interval::<Soft>::new(lo, hi);
        for parts in [bisect::halves(side, false), bisect::off_centre(side, 0.4)] {
            assert_eq!(parts.is_some(), lo.next_up() < hi, "{side:?}");
            assert!(parts.is_none_or(|[lower, upper]| lower.hull(upper) == side && lower.hi() == upper.lo()));
        }
        if let Some([lower, upper]) = (side.integers() == side).then(|| bisect::halves(side, true)).flatten() {
            let are_consecutive = upper.lo() - lower.hi() == 1.0 && lower.hi().fract() == 0.0;
            let share_a_large_integer = upper.lo() == lower.hi() && upper.lo().abs() >= 2f64.powi(53);
            assert!(lower.hull(upper) == side && (are_consecutive || share_a_large_integer), "{side:?}");
        }
    }
}

#[test]
fn relative_smears_give_each_function_the_same_say() {
    let mut scores = [0.0; 3];
    bisect::add_relative_smears(&mut scores, [(0, 3e9), (1, 1e9)].into_iter());
    bisect::add_relative_smears(&mut scores, [(1, 3.0), (2, 1.0)].into_iter());
    assert_eq!(scores, [0.75, 1.0, 0.25]);
    assert_eq!(bisect::best_side(0..3, 0.0, |side| scores[side]), Some(1));
    assert_eq!(bisect::best_side(0..3, 1.0, |side| scores[side]), None);
}

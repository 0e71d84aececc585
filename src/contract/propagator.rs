//! Constraint propagation (hull consistency) on the shared graph.

use smallvec::SmallVec;

use super::connective::intersect_at_least;
use super::network::{self, Builder, Column, Term};
use super::tuning::{PROPAGATION_RATIO, PROPAGATION_ROUNDS};
use crate::eval::{Context, Work};
use crate::interval::{Backend, Binary, Interval, Regularity};
use crate::model::{Formula, NodeId, VariableId};

pub(super) type Primitive<B> = network::Primitive<B, Propagator<B>>;

/// A formula and a box. Each method keeps every point of the box at which the formula holds and the watched
/// expressions are defined. One that returns false has proved that there is none, and leaves the box unspecified.
///
/// The side of an integer variable always has whole bounds: it is rounded inward at each change, however small.
pub struct Propagator<B: Backend> {
    pub(super) primitives: Vec<Primitive<B>>,
    pub(super) watched: Vec<Column>,
    state: State<B>,
    work: Work,
    ranges: Vec<Interval<B>>,
    dimension: usize,
    /// Set while the loaded box is plainly empty.
    is_empty: bool,
}

/// The lifted box, and the primitives that have yet to see its latest changes.
struct State<B: Backend> {
    columns: Vec<Interval<B>>,
    integer: Vec<bool>,
    /// Whether integer rounding has shrunk a column of the primitive under revision.
    has_rounded: bool,
    /// The primitives that read column `c` are `readers[starts[c]..starts[c + 1]]`.
    starts: Vec<u32>,
    readers: Vec<u32>,
    /// One bit for each primitive.
    awake: Vec<u64>,
    /// A column wakes its readers when it shrinks below this share of its width.
    ratio: f64,
    /// The partial sums of a linear primitive.
    partial: Vec<(Interval<B>, Interval<B>)>,
    /// The operations of the present round, which are added to the shared count at its end.
    operations: usize,
}

impl<B: Backend> Propagator<B> {
    /// Boxes have one side for each of `variables`. What stands under `forall` narrows nothing.
    pub fn new(context: &Context<B>, formula: &Formula, variables: &[VariableId], watched: &[NodeId]) -> Self {
        let mut builder =
            Builder::new(context, variables, |context, part, shared| Self::new(context, part, shared, &[]));
        builder.require(formula);
        let watched = watched.iter().map(|&node| builder.watch(node)).collect();
        let Builder { primitives, ranges, integer, .. } = builder;

        let mut starts = vec![0; ranges.len() + 1];
        primitives.iter().flat_map(Primitive::columns).for_each(|column| starts[column as usize] += 1);
        (1..starts.len()).for_each(|column| starts[column] += starts[column - 1]);
        let mut readers = vec![0; starts[ranges.len()] as usize];
        for (index, primitive) in primitives.iter().enumerate() {
            for column in primitive.columns() {
                starts[column as usize] -= 1;
                readers[starts[column as usize] as usize] = index as u32;
            }
        }
        let awake = vec![0; primitives.len().div_ceil(64)];
        let state = State {
            columns: ranges.clone(),
            integer,
            has_rounded: false,
            starts,
            readers,
            awake,
            ratio: PROPAGATION_RATIO,
            partial: Vec::new(),
            operations: 0,
        };
        Self {
            primitives,
            watched,
            state,
            work: context.work.clone(),
            ranges,
            dimension: variables.len(),
            is_empty: false,
        }
    }

    /// Propagation follows up each change that takes at least this share off a width; a tenth unless set.
    pub fn set_sensitivity(&mut self, share: f64) {
        self.state.ratio = 1.0 - share;
        for primitive in &mut self.primitives {
            if let Primitive::AtLeast(_, subsystems, _) = primitive {
                subsystems.iter_mut().for_each(|subsystem| subsystem.set_sensitivity(share));
            }
        }
    }

    /// Starts afresh on a box.
    pub fn load(&mut self, sides: &[Interval<B>]) {
        let columns = &mut self.state.columns;
        columns.copy_from_slice(&self.ranges);
        columns[..self.dimension].iter_mut().zip(sides).for_each(|(column, &side)| *column = column.intersect(side));
        for (column, _) in columns.iter_mut().zip(&self.state.integer).filter(|(_, integer)| **integer) {
            *column = column.integers();
        }
        self.is_empty = columns.iter().any(|column| column.is_empty());
        self.wake_all();
    }

    /// Has the next propagation visit every primitive, and so follow up changes that were too small for the last.
    pub fn wake_all(&mut self) {
        self.state.awake.fill(u64::MAX);
        if let Some(last) = self.state.awake.last_mut() {
            *last >>= self.primitives.len().wrapping_neg() % 64;
        }
    }

    /// The box with all that is known of the expressions on it, for [`Self::restore`].
    pub fn lifted(&self) -> &[Interval<B>] {
        &self.state.columns
    }

    /// Goes back to a propagated box.
    pub fn restore(&mut self, lifted: &[Interval<B>]) {
        self.state.columns.copy_from_slice(lifted);
        debug_assert!(self.state.has_whole_integers());
        self.state.awake.fill(0);
        self.work.add(lifted.len() / 4);
        self.is_empty = false;
    }

    pub fn sides(&self) -> &[Interval<B>] {
        &self.state.columns[..self.dimension]
    }

    /// The place of a watched expression in the lifted box.
    pub fn column(&self, watched: usize) -> usize {
        self.watched[watched] as usize
    }

    /// Encloses the values of a watched expression at the solutions.
    pub fn range(&self, watched: usize) -> Interval<B> {
        self.state.columns[self.watched[watched] as usize]
    }

    /// Keeps only the points at which a watched expression lies in `range`.
    pub fn restrict(&mut self, watched: usize, range: Interval<B>) -> bool {
        self.cut(self.watched[watched] as usize, range)
    }

    /// Keeps only the points at which a side lies in `range`.
    pub fn cut(&mut self, side: usize, range: Interval<B>) -> bool {
        let before = self.state.columns[side];
        let after = before.intersect(if self.state.integer[side] { range.integers() } else { range });
        if after != before {
            self.state.columns[side] = after;
            self.state.wake(side);
        }
        !after.is_empty()
    }

    pub fn propagate(&mut self) -> bool {
        for _ in 0..PROPAGATION_ROUNDS {
            if !self.round() {
                return false;
            }
            if self.is_settled() {
                break;
            }
        }
        debug_assert!(self.state.has_whole_integers());
        true
    }

    /// Whether propagation has nothing left to follow up.
    pub fn is_settled(&self) -> bool {
        self.state.awake.iter().all(|&word| word == 0)
    }

    /// Visits the awake primitives first to last, then last to first, so a change travels the length of a chain both ways.
    pub fn round(&mut self) -> bool {
        let is_feasible = self.sweep_both_ways();
        self.work.add(std::mem::take(&mut self.state.operations));
        is_feasible
    }

    /// The count to which this propagator adds its work.
    pub fn work(&self) -> &Work {
        &self.work
    }

    fn sweep_both_ways(&mut self) -> bool {
        let Self { primitives, state, .. } = self;
        if self.is_empty {
            return false;
        }
        for word in 0..state.awake.len() {
            let mut ahead = u64::MAX;
            while state.awake[word] & ahead != 0 {
                let bit = (state.awake[word] & ahead).trailing_zeros();
                ahead = u64::MAX << bit << 1;
                if !state.revise(&mut primitives[word * 64 + bit as usize]) {
                    return false;
                }
                state.settle(word, bit);
            }
        }
        for word in (0..state.awake.len()).rev() {
            let mut ahead = u64::MAX;
            while state.awake[word] & ahead != 0 {
                let bit = (state.awake[word] & ahead).ilog2();
                ahead = (1 << bit) - 1;
                if !state.revise(&mut primitives[word * 64 + bit as usize]) {
                    return false;
                }
                state.settle(word, bit);
            }
        }
        true
    }

    /// Roughly the memory held, in bytes.
    pub fn memory(&self) -> usize {
        self.primitives.len() * size_of::<Primitive<B>>()
            + self.state.readers.len() * size_of::<Term<B>>()
            + 2 * size_of_val(self.lifted())
    }
}

/// Whether `after`, a part of `before`, is less than `ratio` times as wide, or has moved a bound that far.
#[inline]
pub(super) fn has_shrunk<B: Backend>(before: Interval<B>, after: Interval<B>, ratio: f64) -> bool {
    let width = before.hi() - before.lo();
    if width < f64::INFINITY {
        return after.hi() - after.lo() < ratio * width;
    }
    let moved = |from: f64, to: f64| from != to && (from - to).abs() >= (1.0 - ratio) * from.abs().min(to.abs());
    moved(before.lo(), after.lo()) || moved(before.hi(), after.hi())
}

impl<B: Backend> State<B> {
    #[inline]
    fn wake(&mut self, column: usize) {
        for &reader in &self.readers[self.starts[column] as usize..self.starts[column + 1] as usize] {
            self.awake[reader as usize / 64] |= 1 << (reader % 64);
        }
    }

    /// Puts the primitive just revised to sleep, since it has seen its own changes, unless integer rounding added to them.
    #[inline(always)]
    fn settle(&mut self, word: usize, bit: u32) {
        if !std::mem::take(&mut self.has_rounded) {
            self.awake[word] &= !(1 << bit);
        }
    }

    fn has_whole_integers(&self) -> bool {
        self.columns.iter().zip(&self.integer).all(|(&column, &integer)| !integer || column == column.integers())
    }

    #[inline(always)]
    fn get(&self, column: Column) -> Interval<B> {
        self.columns[column as usize]
    }

    #[inline(always)]
    fn narrow(&mut self, column: Column, range: Interval<B>) -> bool {
        let before = self.get(column);
        if before.is_subset(range) {
            return true;
        }
        let mut after = before.intersect(range);
        if self.integer[column as usize] {
            self.has_rounded |= has_shrunk(after, after.integers(), self.ratio);
            after = after.integers();
        }
        if after.is_empty() {
            return false;
        }
        self.columns[column as usize] = after;
        if has_shrunk(before, after, self.ratio) {
            self.wake(column as usize);
        }
        true
    }

    #[inline(always)]
    fn revise(&mut self, primitive: &mut Primitive<B>) -> bool {
        self.operations += 4;
        match *primitive {
            Primitive::Linear(ref terms, target, _) => self.revise_linear(terms, target),
            Primitive::Unary(operator, [result, operand]) => {
                let x = self.get(operand);
                let image = operator.enclose(x);
                let is_free = image.is_subset(self.get(result)) && operator.regularity(x) > Regularity::Partial;
                self.narrow(result, image) && (is_free || self.narrow(operand, operator.reverse(self.get(result), x)))
            }
            Primitive::Binary(Binary::Mul, columns) => self.revise_binary(Binary::Mul, columns),
            Primitive::Binary(operator, columns) => self.revise_binary(operator, columns),
            Primitive::NonZero(column) => self.get(column) != Interval::ZERO,
            _ => self.revise_compound(primitive),
        }
    }

    #[inline(always)]
    fn revise_binary(&mut self, operator: Binary, [result, left, right]: [Column; 3]) -> bool {
        let (a, b) = (self.get(left), self.get(right));
        let image = operator.enclose(a, b);
        if image.is_subset(self.get(result)) && operator.regularity(a, b) > Regularity::Partial {
            return self.narrow(result, image);
        }
        self.narrow(result, image) && {
            let [a, b] = operator.reverse(self.get(result), a, b);
            self.narrow(left, a) && self.narrow(right, b)
        }
    }

    /// Each term lies in the target less the terms before it and those after it.
    fn revise_linear(&mut self, terms: &[Term<B>], target: Interval<B>) -> bool {
        self.operations += 2 * terms.len();
        self.partial.clear();
        let mut rest = target;
        for term in terms {
            let value = term.factor * self.get(term.column);
            self.partial.push((rest, value));
            rest -= value;
        }
        if !rest.contains(0.0) {
            return false;
        }
        // Only a term wider than the slack on one side can lose anything.
        let slack = (-rest.lo()).min(rest.hi());
        let mut later = Interval::ZERO;
        for (index, term) in terms.iter().enumerate().rev() {
            let (rest, value) = self.partial[index];
            if value.hi() - value.lo() >= slack
                && term.inverse != Interval::ENTIRE
                && !self.narrow(term.column, (rest - later) * term.inverse)
            {
                return false;
            }
            later += value;
        }
        true
    }

    #[inline(never)]
    fn revise_compound(&mut self, primitive: &mut Primitive<B>) -> bool {
        let columns = primitive.columns();
        let mut sides: SmallVec<[Interval<B>; 8]> = columns.iter().map(|&column| self.get(column)).collect();
        let feasible = match primitive {
            Primitive::Whole(evaluator, _) => {
                let result = sides.len() - 1;
                evaluator.evaluate(&sides);
                sides[result] = sides[result].intersect(evaluator.value(0));
                evaluator.contract([(0, sides[result])], &mut sides)
            }
            Primitive::AtLeast(count, subsystems, _) => {
                let mut survivors = Vec::with_capacity(subsystems.len());
                for subsystem in subsystems {
                    subsystem.load(&sides);
                    let feasible = subsystem.propagate();
                    self.operations += sides.len();
                    survivors.extend(feasible.then(|| subsystem.sides()));
                }
                intersect_at_least(*count, &survivors, &mut sides)
            }
            _ => true,
        };
        feasible && columns.iter().zip(sides).all(|(&column, side)| self.narrow(column, side))
    }
}

//! Propagation through long loops: one small network for each body, run on each row of its table in turn.
//!
//! Most of a body often depends on no unknown, as a move does that is worked out from a row's readings. The ranges of
//! those parts are kept for each row, so a later visit runs only the *skeleton* that ties them to the unknowns.

use rustc_hash::{FxHashMap, FxHashSet};

use super::contractor::Empty;
use super::factors::share_products;
use super::propagator::{Propagator, has_shrunk};
use super::tuning::{KEPT_PARTS_PER_COLUMN, ROWS_PER_STEP};
use crate::eval::{Context, Work};
use crate::interval::{Backend, Interval, Tight};
use crate::model::{Formula, Loop, Model, Node, NodeId, Quantifier, VariableId};
use crate::order::Order;

/// Narrows the box of another propagator, and keeps each point of it at which every row of every loop holds.
pub struct Loops<B: Backend> {
    bodies: Vec<Body<B>>,
    /// Each row by its loop and its place there, in the order of the counters. So chains that run through several loops
    /// are followed to their ends in one sweep.
    schedule: Vec<[u32; 2]>,
    /// The visits so far in this round, which goes through the schedule forwards and then backwards.
    position: usize,
    changes: Changes<B>,
    work: Work,
}

/// When each side last shrank by enough to matter.
struct Changes<B: Backend> {
    sides: Vec<Interval<B>>,
    times: Vec<u64>,
    now: u64,
    latest: u64,
    /// The time at which this round began.
    start: u64,
    ratio: f64,
}

struct Body<B: Backend> {
    /// Its box has the unknowns of a row, and then the constants. It watches the kept parts.
    whole: Propagator<B>,
    /// Its box has the unknowns of a row, and then the kept parts.
    skeleton: Option<Propagator<B>>,
    /// How many unknowns of its own a row has, and how many kept parts.
    widths: [usize; 2],
    /// Row after row, the sides of the outer box that its unknowns are.
    sides: Vec<u32>,
    /// Those of the unknowns that the body names in every row. They follow a row's own.
    shared: Vec<u32>,
    constants: Vec<Vec<Interval<Tight>>>,
    /// Row after row. Each holds its part's value in every solution, for every witness of the body's `exists`.
    kept: Vec<Interval<B>>,
    /// When each row was last visited; zero if never.
    visits: Vec<u64>,
    scratch: Vec<Interval<B>>,
}

impl<B: Backend> Loops<B> {
    /// Takes the loops out of the model. The outer box has a side for each of `variables`.
    pub fn new(context: &mut Context<B>, variables: &[VariableId], sensitivity: f64) -> Option<Self> {
        let loops = Some(std::mem::take(&mut context.model.loops)).filter(|loops| !loops.is_empty())?;
        let rows = |(place, own): (u32, &Loop)| (0..own.counts.len() as u32).map(move |row| [place, row]);
        let mut schedule: Vec<_> = (0..).zip(&loops).flat_map(rows).collect();
        schedule.order_by_key(|&[place, row]| loops[place as usize].counts[row as usize]);
        let mut side_of = vec![None; context.model.variables.len()];
        (0..).zip(variables).for_each(|(side, variable)| side_of[variable.index()] = Some(side));
        let changes = Changes {
            sides: vec![Interval::ENTIRE; variables.len()],
            times: vec![0; variables.len()],
            now: 0,
            latest: 0,
            start: 0,
            ratio: 1.0 - sensitivity,
        };
        let bodies = loops.into_iter().map(|own| Body::new(context, own, &side_of, sensitivity)).collect();
        Some(Self { bodies, schedule, position: 0, changes, work: context.work.clone() })
    }

    /// Visits some more of the rows whose unknowns have changed. True if that ends a round.
    pub fn advance(&mut self, outer: &mut Propagator<B>) -> Result<bool, Empty> {
        let Self { bodies, schedule, position, changes, work } = self;
        if *position == 0 {
            changes.now += 1;
            outer.sides().iter().enumerate().for_each(|(side, &range)| changes.note(side, range));
            changes.start = changes.now;
            work.add(changes.sides.len());
        }
        let (length, mut looks) = (2 * schedule.len(), 0);
        let end = length.min(*position + ROWS_PER_STEP);
        for visit in std::mem::replace(position, end % length)..end {
            let [place, row] = schedule[visit.min(length - 1 - visit)].map(|own| own as usize);
            looks += 1 + bodies[place].widths[0] + bodies[place].shared.len();
            bodies[place].visit(row, outer, changes)?;
        }
        work.add(looks);
        Ok(end == length)
    }

    /// Whether the last round changed nothing that matters.
    pub fn is_settled(&self) -> bool {
        self.changes.latest <= self.changes.start
    }

    /// Roughly the memory held, in bytes.
    pub fn memory(&self) -> usize {
        let of_body = |body: &Body<B>| {
            let constants = body.constants.len() * body.visits.len() * size_of::<Interval<Tight>>();
            size_of_val(&body.sides[..]) + size_of_val(&body.kept[..]) + size_of_val(&body.visits[..]) + constants
        };
        let changes = size_of_val(&self.changes.sides[..]) + size_of_val(&self.changes.times[..]);
        self.bodies.iter().map(of_body).sum::<usize>() + size_of_val(&self.schedule[..]) + changes
    }
}

impl<B: Backend> Changes<B> {
    #[inline]
    fn note(&mut self, side: usize, range: Interval<B>) {
        if has_shrunk(self.sides[side], range, self.ratio) {
            (self.sides[side], self.times[side], self.latest) = (range, self.now, self.now);
        }
    }
}

impl<B: Backend> Body<B> {
    fn new(context: &mut Context<B>, own: Loop, side_of: &[Option<u32>], sensitivity: f64) -> Self {
        let body = share_products(&mut context.model.graph, &own.body);
        let mut shared = context.model.graph.variables_of(&body.expressions());
        shared.retain(|variable| side_of.get(variable.index()).is_some_and(Option::is_some));
        let unknowns: Vec<_> = own.unknowns.iter().map(|column| column.0).chain(shared.iter().copied()).collect();
        let row = |row: usize| own.unknowns.iter().map(move |column| column.1[row]);
        let side = |unknown: VariableId| side_of[unknown.index()].expect("a table names unknowns");
        let sides = (0..own.counts.len()).flat_map(row).map(side).collect();

        let most_parts = KEPT_PARTS_PER_COLUMN * (1 + own.unknowns.len() + own.constants.len());
        let skeleton = Skeleton::of(&mut context.model, &body, &unknowns.iter().copied().collect())
            .filter(|own| own.parts.len() <= most_parts);
        let (parts, stand_ins): (Vec<_>, Vec<_>) = skeleton.iter().flat_map(|own| own.parts.iter().copied()).unzip();
        let (inputs, constants): (Vec<_>, Vec<_>) = own.constants.into_iter().unzip();
        let propagator = |formula: &Formula, others: &[VariableId], watched: &[NodeId]| {
            let mut propagator = Propagator::new(context, formula, &[&unknowns[..], others].concat(), watched);
            propagator.set_sensitivity(sensitivity);
            propagator
        };
        Self {
            whole: propagator(&body, &inputs, &parts),
            skeleton: skeleton.map(|own| propagator(&own.formula, &stand_ins, &[])),
            widths: [own.unknowns.len(), parts.len()],
            sides,
            shared: shared.iter().copied().map(side).collect(),
            constants,
            kept: vec![Interval::ENTIRE; parts.len() * own.counts.len()],
            visits: vec![0; own.counts.len()],
            scratch: Vec::new(),
        }
    }

    fn visit(&mut self, row: usize, outer: &mut Propagator<B>, changes: &mut Changes<B>) -> Result<(), Empty> {
        let ([width, parts], last_visit) = (self.widths, self.visits[row]);
        let (sides, kept) =
            (self.sides[row * width..][..width].iter().chain(&self.shared), &mut self.kept[row * parts..][..parts]);
        if last_visit > 0 && sides.clone().all(|&side| changes.times[side as usize] <= last_visit) {
            return Ok(());
        }
        changes.now += 1;
        self.visits[row] = changes.now;
        let ranges = &mut self.scratch;
        ranges.clear();
        ranges.extend(sides.clone().map(|&side| outer.sides()[side as usize]));

        // A kept part that shrinks may tell something of the others, which only the whole body can find.
        let mut needs_whole = true;
        if let Some(skeleton) = self.skeleton.as_mut().filter(|_| last_visit > 0) {
            ranges.extend_from_slice(kept);
            skeleton.load(ranges);
            Empty::unless(skeleton.propagate())?;
            let (unknowns, parts) = skeleton.sides().split_at(width + self.shared.len());
            needs_whole = kept.iter().zip(parts).any(|(&before, &after)| has_shrunk(before, after, changes.ratio));
            if needs_whole {
                kept.copy_from_slice(parts);
            }
            unknowns.clone_into(ranges);
        }
        if needs_whole {
            ranges.extend(self.constants.iter().map(|column| column[row].cast()));
            self.whole.load(ranges);
            Empty::unless(self.whole.propagate())?;
            for (watched, part) in kept.iter_mut().enumerate() {
                *part = part.intersect(self.whole.range(watched));
            }
            self.whole.sides().clone_into(ranges);
        }
        for (&side, &range) in sides.zip(&*ranges) {
            Empty::unless(outer.cut(side as usize, range))?;
            changes.note(side as usize, outer.sides()[side as usize]);
        }
        Ok(())
    }
}

/// The comparisons of a body that name an unknown, with a new variable for each largest part that names none.
///
/// Wherever the body holds, so does this formula with those parts' values: each comparison must hold, and needs all of
/// its operands to be defined.
struct Skeleton {
    formula: Formula,
    parts: Vec<(NodeId, VariableId)>,
}

impl Skeleton {
    /// `None` unless the unknowns stand only in such comparisons, so that it narrows as much as the body does.
    fn of(model: &mut Model, body: &Formula, unknowns: &FxHashSet<VariableId>) -> Option<Self> {
        let (nodes, mut moving) = (model.graph.reachable(&body.expressions()), FxHashSet::default());
        for &id in &nodes {
            let node = model.graph.node(id);
            if matches!(node, Node::Variable(variable) if unknowns.contains(variable))
                || node.operands().iter().any(|operand| moving.contains(operand))
            {
                moving.insert(id);
            }
        }
        let (mut pending, mut comparisons) = (vec![body], Vec::new());
        while let Some(formula) = pending.pop() {
            match formula {
                Formula::And(parts) => pending.extend(parts.iter().rev()),
                Formula::Quantified(Quantifier::Exists, bindings, inner)
                    if !bindings.iter().flat_map(|own| own.bounds()).any(|bound| moving.contains(&bound)) =>
                {
                    pending.push(inner);
                }
                Formula::Compare(node, _) if moving.contains(node) => comparisons.push(formula.clone()),
                _ if formula.expressions().iter().any(|node| moving.contains(node)) => return None,
                _ => {}
            }
        }

        let (mut images, mut parts) = (FxHashMap::default(), Vec::new());
        for id in nodes.into_iter().filter(|id| moving.contains(id)) {
            let mut image = |model: &mut Model, operand: NodeId| {
                *images.entry(operand).or_insert_with(|| {
                    if model.graph.enclosure(operand).is_some() {
                        return operand;
                    }
                    let is_integer =
                        matches!(*model.graph.node(operand), Node::Variable(own) if model.variable(own).integer);
                    let stand_in = model.add_variable("part", is_integer);
                    parts.push((operand, stand_in));
                    model.graph.variable(stand_in)
                })
            };
            let rebuilt = match *model.graph.node(id) {
                Node::Variable(_) => id,
                Node::Unary(operator, operand) => {
                    let operand = image(model, operand);
                    model.graph.unary(operator, operand)
                }
                Node::Binary(operator, left, right) => {
                    let [left, right] = [image(model, left), image(model, right)];
                    model.graph.binary(operator, left, right)
                }
                _ => return None,
            };
            images.insert(id, rebuilt);
        }
        let formula = Formula::And(comparisons).map_expressions(&mut |node| images[&node]);
        Some(Self { formula, parts })
    }
}

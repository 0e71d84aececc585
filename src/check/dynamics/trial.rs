//! Single trajectories, for tests. Chance picks them, and only those that are proved to count are used.

use super::reader::{Choice, Reader};
use crate::check::audit::Dice;
use crate::check::boxes::{Sides, show};
use crate::check::evaluator::{Evaluator, Selection};
use crate::check::goal::Goal;
use crate::check::hints::Advisor;
use crate::check::prover::{Case, Prover};
use crate::check::theory::Theory;
use crate::interval::{Backend, Interval};
use crate::model::statement::VariableId;

/// The effort of deciding a goal on given trajectories.
const EFFORT: usize = 200;
/// Corners are tried in turn among this many sources at most, before chance takes over.
const MOST_CORNER_SIDES: usize = 5;
/// Into how many parts the time is cut for the inputs, in turn.
const SIGNAL_PARTS: [usize; 6] = [1, 1, 2, 4, 8, 16];

/// Decides goals on the trajectories that the reader has been told to mean.
pub struct Judge<'a, 'r, B: Backend> {
    pub reader: &'a Reader<'r, B>,
    pub dice: Dice,
    prover: Prover<'a, B>,
    ranges: Evaluator<'a, Interval<B>>,
}

impl<'a, 'r, B: Backend> Judge<'a, 'r, B> {
    /// `theory` takes its readings from `reader`.
    pub fn new(theory: &'a Theory<'a>, reader: &'a Reader<'r, B>, advisor: &Advisor) -> Self {
        Self { reader, dice: Dice::default(), prover: Prover::new(theory, advisor), ranges: Evaluator::new(theory) }
    }

    /// Whether the goals are proved not to be true together, on any trajectory from these sources.
    pub fn refutes(&mut self, facts: Vec<Goal>, sides: &[Interval<B>]) -> bool {
        let lifted = &self.reader.anchor().parameters[self.reader.dynamics.parameters.len()..];
        self.prover.refute(Case { sides: sides.into(), scope: lifted.into(), facts }, Vec::new(), EFFORT).is_ok()
    }

    fn conditions(&self) -> Vec<Goal> {
        self.reader.anchor().conditions.iter().map(|&condition| self.prover.theory.holds(condition)).collect()
    }

    /// Whether it is proved that no trajectory from these sources counts.
    pub fn excludes(&mut self, sides: &[Interval<B>]) -> bool {
        self.ranges.load(sides, |_, side| side);
        let open: Vec<_> =
            self.conditions().into_iter().filter(|&goal| self.ranges.truth(goal) != Some(true)).collect();
        !open.is_empty() && self.refutes(open, sides)
    }

    /// Whether it is proved that a start exists for these sources, and that all their trajectories count.
    pub fn admits(&mut self, sides: &[Interval<B>]) -> bool {
        self.ranges.load(sides, |_, side| side);
        let anchor = self.reader.anchor();
        let is_in_range =
            anchor.parameters.iter().all(|&own| sides[own.index()].is_subset(self.ranges.range_of(own)[1]));
        let is_whole = |own: &VariableId| sides[own.index()].is_point() && sides[own.index()].lo().fract() == 0.0;
        let are_whole = anchor.parameters.iter().filter(|&&own| self.reader.theory.is_integer(own)).all(is_whole);
        let has_start = anchor.values.iter().flatten().all(|&value| self.ranges.term(value).is_defined());
        is_in_range
            && are_whole
            && has_start
            && self.conditions().into_iter().all(|goal| self.refutes(vec![!goal], sides))
    }

    /// Where the values of a source or an input are picked from.
    pub fn usable(&mut self, variable: VariableId, sides: &[Interval<B>]) -> Interval<B> {
        self.ranges.load(sides, |_, side| side);
        let (anchor, place) = (self.reader.anchor(), variable.index());
        let is_state = self.reader.dynamics.states.iter().any(|own| own.0 == variable);
        let inner = if is_state { anchor.inner[place] } else { self.ranges.range_of(variable)[1] };
        if inner.is_empty() { anchor.outer[place] } else { inner }
    }

    /// A number of the side. The first rounds go through the corners, for which `place` tells the sides apart.
    pub fn pick(&mut self, variable: VariableId, side: Interval<B>, round: usize, place: usize) -> Interval<B> {
        let is_corner = place < MOST_CORNER_SIDES && round < self.corners() && side.is_bounded();
        let by_chance = self.dice.pick(side, self.prover.theory.is_integer(variable), [0.0, 0.5, 0.8][round % 3]);
        Interval::point(if is_corner { side.bounds()[round >> place & 1] } else { by_chance })
    }

    pub fn corners(&self) -> usize {
        1 << (self.reader.anchor().sources.len() + self.reader.dynamics.inputs.len()).min(MOST_CORNER_SIDES)
    }

    /// Picks a point for each source but the unknowns, and tells the reader of inputs and branches. `None` if an input has
    /// no value that is proved to be in its range.
    pub fn draw(&mut self, anchor: usize, sides: &mut [Interval<B>], round: usize) -> Option<Choice<B>> {
        self.reader.choose(Choice { anchor, ..Choice::default() });
        let own = &self.reader.anchor().sources[self.prover.theory.statement.unknowns.len()..];
        for (place, &source) in own.iter().enumerate() {
            let side = self.usable(source, sides);
            sides[source.index()] = self.pick(source, side, round, place);
        }
        let (inputs, ranges) = (&self.reader.dynamics.inputs, self.input_ranges(sides)?);
        let parts = if inputs.is_empty() {
            0
        } else if round < self.corners() {
            1
        } else {
            SIGNAL_PARTS[round % SIGNAL_PARTS.len()]
        };
        let values = |_| (0..inputs.len()).map(|i| self.pick(inputs[i], ranges[i], round, own.len() + i)).collect();
        let signal = (0..parts).map(values).collect();
        let selection =
            if round < self.corners() || self.dice.roll() < 0.5 { Selection::First } else { Selection::Last };
        let choice = Choice { anchor, selection, signal };
        self.reader.choose(choice.clone());
        Some(choice)
    }

    /// Values that each input may take whatever the time and the states are. `None` if one has none.
    pub fn input_ranges(&mut self, sides: &[Interval<B>]) -> Option<Sides<B>> {
        let field = self.reader.field(sides);
        self.ranges.load(
            &field.point(self.reader.span(), &vec![Interval::ENTIRE; field.dynamics.states.len()], false),
            |_, side| side,
        );
        let ranges: Sides<B> =
            self.reader.dynamics.inputs.iter().map(|&input| self.ranges.range_of(input)[1]).collect();
        ranges.iter().all(|range| !range.is_empty()).then_some(ranges)
    }

    /// A trial in words.
    pub fn describe(&self, sides: &[Interval<B>], choice: &Choice<B>) -> String {
        let (statement, anchor, dynamics) = (self.prover.theory.statement, self.reader.anchor(), self.reader.dynamics);
        let time = self.prover.theory.constant::<Interval<B>>(anchor.time.0).map_or(0.0, |time| time.range().mid());
        let mut words = Vec::new();
        for &source in &anchor.sources {
            let when =
                if dynamics.states.iter().any(|own| own.0 == source) { format!("({time})") } else { String::new() };
            words.push(format!("{}{when} {}", statement.variable(source).name, value(sides[source.index()])));
        }
        for (place, &input) in dynamics.inputs.iter().enumerate().filter(|_| !choice.signal.is_empty()) {
            let values: Vec<_> = choice.signal.iter().map(|values| format!("{:?}", values[place].lo())).collect();
            words.push(format!("{} = {}", statement.variable(input).name, values.join(" then ")));
        }
        words.extend(
            (choice.selection == Selection::Last && self.reader.has_branches())
                .then(|| "the last branch that applies".into()),
        );
        if words.is_empty() { "the trajectory".into() } else { format!("the trajectory with {}", words.join(", ")) }
    }
}

fn value<B: Backend>(side: Interval<B>) -> String {
    if side.is_point() { format!("= {:?}", side.lo()) } else { format!("in {}", show(&[side])) }
}

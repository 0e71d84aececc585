//! One trajectory from the starts and `param`s in scope: a recurrence step by step, differential equations in closed form.

use std::cmp::Ordering::{Equal, Greater, Less};

use fastrand::Rng;

use super::Oracle;
use super::formulas::Stance;
use super::numbers::strict;
use super::real::{Gap, Real};
use super::sweep::Piece;
use super::value::{Number, Value};
use crate::problem::{Equation, Jump, Law, Trigger};
use crate::term::{Name, Op, Term};

/// A switched state is followed while it is smaller than this.
const REACH: f64 = 12.0;
/// A state is followed through this many jumps at most.
const MOST_JUMPS: usize = 40;

/// A right side at one place.
struct Field {
    rate: Number,
    /// One bit for each branch that may apply, if the right side is a `cases`.
    branches: u32,
    /// Whether other rates may apply there too.
    has_rivals: bool,
}

impl Oracle<'_> {
    /// Which of several inputs or branches this trajectory takes at the present step.
    fn choose(&self, count: usize, salt: u32) -> usize {
        Rng::with_seed(self.choice ^ self.step << 32 ^ u64::from(salt) << 48).usize(..count)
    }

    pub(super) fn cases(&mut self, args: &[Term]) -> Number {
        let mut open = Vec::new();
        for (index, branch) in args.chunks(2).enumerate() {
            if self.truth(&branch[0], Stance::Exact).holds().decided()? {
                open.push(index);
            }
        }
        let rate = match open[..] {
            [] => Err(Gap::Undefined),
            [only] => self.number(&args[2 * only + 1]),
            _ => {
                self.has_rivals = true;
                self.number(&args[2 * open[self.choose(open.len(), 0)] + 1]).map_err(|_| Gap::Unknown)
            }
        };
        self.branches = open.iter().map(|index| 1 << index).sum();
        rate
    }

    /// On the edge of a guard, a differential equation may also follow the fields next to it.
    fn field(&mut self, Equation { law, term, .. }: &Equation) -> Field {
        let had_rivals = std::mem::take(&mut self.has_rivals);
        self.is_tied = false;
        let rate = self.number(term);
        let is_on_edge = self.is_tied && *law != Law::Next;
        Field {
            rate: rate.map_err(|gap| if is_on_edge { Gap::Unknown } else { gap }),
            branches: if term.op == Op::Cases { self.branches } else { u32::MAX },
            has_rivals: std::mem::replace(&mut self.has_rivals, had_rivals) || is_on_edge,
        }
    }

    fn follow(&mut self, field: &Field) -> Number {
        self.has_rivals |= field.has_rivals;
        field.rate.clone()
    }

    /// Two branches with the same value could be one branch to the solver.
    fn note_switch(&mut self, [before, after]: [&Field; 2], equation: &Equation, time: &Real) {
        let values = |field: &Field| {
            let branches =
                equation.term.args.chunks(2).enumerate().filter(|(index, _)| field.branches >> index & 1 == 1);
            branches.map(|(_, branch)| branch[1].clone()).collect::<Vec<_>>()
        };
        if before.branches & after.branches == 0
            && let (Ok(old), Ok(new)) = (&before.rate, &after.rate)
            && old.real.compare(&new.real).is_ok_and(|order| order.is_ne())
            && !values(before).iter().any(|value| values(after).contains(value))
        {
            self.switches.push(time.clone());
        }
    }

    /// The inputs at a step. In a differential equation they are held constant.
    pub(super) fn inputs(&mut self, step: u64) -> Result<Vec<(Name, Value)>, Gap> {
        self.step = step;
        let mut chosen = Vec::new();
        for input in &self.problem.inputs {
            self.has_rivals = true;
            chosen.push((input.name, self.ends(&input.range)?[self.choose(2, input.name.index)].clone()));
        }
        Ok(chosen)
    }

    pub(super) fn read(&mut self, state: Name, time: &Value) -> Number {
        let place = self.problem.equations.iter().position(|equation| equation.state == state).unwrap();
        Ok(self.states(time)?.swap_remove(place))
    }

    /// All states at a time. If one has no value, the trajectory has ended.
    pub(super) fn states(&mut self, time: &Value) -> Result<Vec<Value>, Gap> {
        let problem = self.problem;
        let starts = problem.equations.iter().map(|equation| self.value_of(equation.state)).collect();
        match self.sign(time)? {
            Equal => return Ok(starts),
            Greater if self.order(time, &Value::of(problem.horizon.into()))?.is_le() => {}
            _ => return Err(Gap::Unknown),
        }
        if problem.is_discrete() {
            let steps = self.whole(time)?.ok_or(Gap::Undefined)?;
            return self.iterate(starts, steps as u64);
        }
        let inputs = self.inputs(0)?;
        self.with_all(inputs, |this| strict(problem.equations.iter().map(|equation| this.flow(equation, time))))
    }

    fn iterate(&mut self, mut states: Vec<Value>, steps: u64) -> Result<Vec<Value>, Gap> {
        let (problem, mut last) = (self.problem, Vec::new());
        for step in 0..steps {
            let (mut scope, now) = (self.inputs(step)?, Real::of(step as f64));
            scope.extend(problem.equations.iter().map(|equation| equation.state).zip(states));
            scope.push((problem.time(), now.clone().into()));
            let fields: Vec<_> =
                self.with_all(scope, |this| problem.equations.iter().map(|it| this.field(it)).collect());
            states = strict(fields.iter().map(|field| self.follow(field)))?;
            for ((before, after), equation) in last.iter().zip(&fields).zip(&problem.equations) {
                self.note_switch([before, after], equation, &now);
            }
            last = fields;
        }
        Ok(states)
    }

    fn flow(&mut self, equation: &Equation, time: &Value) -> Number {
        let start = self.value_of(equation.state);
        match &equation.law {
            Law::Frozen | Law::Next => Ok(start),
            Law::Drift => self.drift(equation, start, time),
            Law::Switched => self.switched(equation, start, time),
            Law::Jumping(jump) => self.jumping(equation, *jump, start, time),
            Law::Linear | Law::Square => {
                let field = self.field(equation);
                let growth = self.follow(&field)?.binary("*", time)?;
                if equation.law == Law::Linear {
                    return start.binary("*", &growth.unary("exp")?);
                }
                let room = Value::of(1.0).binary("-", &growth.binary("*", &start)?)?;
                if self.sign(&room)? == Greater { start.binary("/", &room) } else { Err(Gap::Undefined) }
            }
            Law::Integral(rate) => {
                let inner = self.problem.equations.iter().find(|it| it.state == *rate).unwrap();
                let (first, last) = (self.value_of(*rate), self.flow(inner, time)?);
                let factor = if inner.law == Law::Linear { self.field(inner).rate? } else { Value::of(0.0) };
                let distance = match self.sign(&factor)? {
                    Equal => first.binary("+", &last)?.binary("/", &Value::of(2.0))?.binary("*", time)?,
                    _ => last.binary("-", &first)?.binary("/", &factor)?,
                };
                start.binary("+", &distance)
            }
            Law::Planted(solution) => {
                let clock = self.problem.time();
                let first = self.with(clock, Value::of(0.0), |this| this.number(solution))?;
                if self.order(&start, &first)? != Equal {
                    return Err(Gap::Unknown);
                }
                self.with(clock, time.clone(), |this| this.number(solution))
            }
        }
    }

    /// From jump to jump, at a constant rate.
    fn jumping(&mut self, equation: &Equation, jump: Jump, mut state: Value, time: &Value) -> Number {
        let number = |count: i32| Value::from(Real::hundredths(count));
        let (field, mut left) = (self.field(equation), time.clone());
        let rate = self.follow(&field)?;
        for _ in 0..MOST_JUMPS {
            let wait = match jump.trigger {
                Trigger::Every(period) => Some(number(period)),
                Trigger::When(relation, level) => {
                    let (gap, inward) =
                        (number(level).binary("-", &state)?, if relation < ">" { Less } else { Greater });
                    let approaches = self.sign(&gap)? == inward && self.sign(&rate)? == inward;
                    approaches.then(|| gap.binary("/", &rate)).transpose()?
                }
            };
            let wait = match wait {
                Some(wait) if self.order(&wait, &left)?.is_le() => wait,
                _ => return state.binary("+", &rate.binary("*", &left)?),
            };
            let before = match jump.trigger {
                Trigger::Every(_) => state.binary("+", &rate.binary("*", &wait)?)?,
                Trigger::When(_, level) => number(level),
            };
            state = number(jump.factor).binary("*", &before)?.binary("+", &number(jump.offset))?;
            left = left.binary("-", &wait)?;
        }
        Err(Gap::Unknown)
    }

    /// The field along a variable, as points and cells in turn.
    fn fields(&mut self, equation: &Equation, name: Name, ends: [f64; 2]) -> Result<Vec<Piece<Field>>, Gap> {
        let swept = self.sweep_between(name, ends.map(Value::of), &mut |this| this.field(equation))?;
        if swept.is_complete { Ok(swept.pieces) } else { Err(Gap::Unknown) }
    }

    /// The integral of a rate that is piecewise affine in time, by the midpoint rule.
    fn drift(&mut self, equation: &Equation, mut state: Value, time: &Value) -> Number {
        let pieces = self.fields(equation, self.problem.time(), [0.0, self.problem.horizon.into()])?;
        for place in (1..pieces.len()).step_by(2) {
            let Piece { at, cell, found } = &pieces[place];
            let [lo, hi] = cell.clone().unwrap().map(Value::from);
            let rate = self.follow(found)?;
            let is_last = self.order(time, &hi)?.is_le();
            // Whether a trajectory survives a single instant without a rate is left open.
            if pieces[place - 1].found.rate.is_err() || is_last && pieces[place + 1].found.rate.is_err() {
                return Err(Gap::Unknown);
            }
            if place > 1 {
                self.note_switch([&pieces[place - 2].found, found], equation, &lo.real);
            }
            let end = if is_last { time } else { &hi };
            let shift = end.binary("+", &lo)?.binary("/", &Value::of(2.0))?.binary("-", &at.clone().into())?;
            state = state.binary("+", &rate.shifted(self.level(), &shift)?.binary("*", &end.binary("-", &lo)?)?)?;
            if is_last {
                break;
            }
        }
        Ok(state)
    }

    /// Filippov's solution in one dimension, for a rate that is piecewise constant in the state.
    fn switched(&mut self, equation: &Equation, mut state: Value, time: &Value) -> Number {
        let pieces = self.fields(equation, equation.state, [-REACH, REACH])?;
        if pieces.iter().any(|piece| piece.found.rate.as_ref().is_ok_and(|rate| rate.sweeps >> self.level() != 0)) {
            return Err(Gap::Unknown);
        }
        let (mut place, mut now, mut came_from) = (0, Value::of(0.0), None);
        while let Some(edge) = pieces.get(place).filter(|_| place % 2 == 0) {
            match self.order(&state, &edge.at.clone().into())? {
                Greater => place += 2,
                Equal => break,
                Less => place = place.checked_sub(1).ok_or(Gap::Unknown)?,
            }
        }
        while 0 < place && place + 1 < pieces.len() {
            let Piece { cell, found, .. } = &pieces[place];
            let Some([lo, hi]) = cell else {
                let around = [place - 1, place, place + 1].map(|place| &pieces[place].found);
                let [left, here, right] = around.map(|field| self.sign(field.rate.as_ref().map_err(|_| Gap::Unknown)?));
                self.has_rivals |= around[0].has_rivals || around[2].has_rivals;
                match [left?, here?, right?] {
                    [Greater, _, Less] => return Ok(state),
                    [Greater, Greater, Greater] => place += 1,
                    [Less, Less, Less] => place -= 1,
                    [_, _, Greater] => (place, self.has_rivals) = (place + 1, true),
                    _ => return Err(Gap::Unknown),
                }
                continue;
            };
            // The trajectory that runs into a gap may be said to end there, or to rest on its edge.
            let rate = self.follow(found).map_err(|gap| if came_from.is_some() { Gap::Unknown } else { gap })?;
            if let Some(before) = came_from.replace(found) {
                self.note_switch([before, found], equation, &now.real);
            }
            let (edge, next) = match self.sign(&rate)? {
                Equal => return Ok(state),
                Greater => (Value::from(hi.clone()), place + 1),
                Less => (Value::from(lo.clone()), place - 1),
            };
            let arrival = now.binary("+", &edge.binary("-", &state)?.binary("/", &rate)?)?;
            if self.order(time, &arrival)? == Less {
                return state.binary("+", &rate.binary("*", &time.binary("-", &now)?)?);
            }
            (state, now, place) = (edge, arrival, next);
        }
        Err(Gap::Unknown)
    }
}

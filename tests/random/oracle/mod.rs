//! What a problem means, by evaluation at points. It shares no code with the solver, and where it cannot tell, or the
//! language leaves the meaning open, it answers [`Truth::UNKNOWN`].

mod formulas;
mod motion;
mod numbers;
mod real;
mod sweep;
mod value;

use formulas::{Stance, everywhere};
pub use real::{Gap, Real};
use sweep::Probe;
pub use value::Truth;
use value::Value;

use crate::problem::{Problem, Task, readings};
use crate::term::{Name, Op, Sort, Term, hundredths};

/// How many terms may be evaluated for one question.
const FUEL: u32 = 2500;

pub struct Oracle<'a> {
    /// Without `let`s in its equations and its goal.
    problem: &'a Problem,
    selecting: &'a [Term],
    demanding: &'a [Term],
    scope: Vec<(Name, Value)>,
    /// One for each sweep that is trying a cell.
    probes: Vec<Probe>,
    fuel: u32,
    /// Whether a sign that was asked for was zero.
    is_tied: bool,
    /// The seed by which a trajectory picks its inputs and branches, and the step that it is at.
    choice: u64,
    step: u64,
    /// Whether the same start has other trajectories than the one followed.
    has_rivals: bool,
    /// The branches that the last `cases` had open.
    branches: u32,
    /// The times at which the trajectory certainly changed its branch.
    switches: Vec<Real>,
}

/// A test of one allowed choice of starts and `param`s.
pub type Test<'t, 'a> = &'t mut dyn FnMut(&mut Oracle<'a>) -> Truth;

/// Puts questions on a problem to an oracle.
pub fn consult<T>(problem: &Problem, ask: impl FnOnce(&mut Oracle) -> T) -> T {
    let ((selecting, demanding), mut plain) = (problem.sorted(), problem.clone());
    plain.terms().into_iter().for_each(|term| *term = term.without_lets());
    let sliders = problem.sliders.iter().map(|it| (it.name, Real::hundredths(it.taken().unwrap_or(it.written)).into()));
    ask(&mut Oracle {
        problem: &plain,
        selecting: &selecting,
        demanding: &demanding,
        scope: sliders.collect(),
        probes: Vec::new(),
        fuel: FUEL,
        is_tied: false,
        choice: 0,
        step: 0,
        has_rivals: false,
        branches: 0,
        switches: Vec::new(),
    })
}

/// The latest constant time at which a term reads a state whatever else happens, in hundredths.
fn surely_read(term: &Term) -> i32 {
    match (term.op, &term.args[..]) {
        (Op::Read(_) | Op::Rate(_), [Term { op: Op::Number(time), .. }]) => *time,
        (Op::If | Op::Bind(..), _) => 0,
        (_, args) => args.iter().map(surely_read).max().unwrap_or(0),
    }
}

impl<'a> Oracle<'a> {
    fn value_of(&self, name: Name) -> Value {
        self.scope.iter().rfind(|entry| entry.0 == name).unwrap_or_else(|| panic!("{name} is not in scope")).1.clone()
    }

    fn with<T>(&mut self, name: Name, value: Value, work: impl FnOnce(&mut Self) -> T) -> T {
        self.with_all([(name, value)], work)
    }

    fn with_all<T>(
        &mut self,
        entries: impl IntoIterator<Item = (Name, Value)>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let before = self.scope.len();
        self.scope.extend(entries);
        let result = work(self);
        self.scope.truncate(before);
        result
    }

    /// Starts a question, with fresh fuel and another choice of inputs and branches.
    pub fn afresh(&mut self) -> &mut Self {
        (self.fuel, self.choice) = (FUEL, self.choice + 1);
        self
    }

    /// Asks with these values for these names.
    pub fn given<T>(&mut self, names: &[Name], values: &[Real], ask: impl FnOnce(&mut Self) -> T) -> T {
        self.with_all(names.iter().copied().zip(values.iter().cloned().map(Value::from)), ask)
    }

    /// Asks with these values for the first `var`s.
    pub fn at<T>(&mut self, point: &[Real], ask: impl FnOnce(&mut Self) -> T) -> T {
        let names: Vec<_> = self.problem.vars.iter().map(|var| var.name).collect();
        self.given(&names, point, ask)
    }

    pub fn value(&mut self, term: &Term) -> Result<Real, Gap> {
        Ok(self.number(&term.without_lets())?.real)
    }

    pub fn holds(&mut self, formula: &Term) -> Truth {
        self.truth(&formula.without_lets(), Stance::Demanded).holds()
    }

    /// Whether the goal is defined and stands in this relation, `<=` or `>=`, to a bound.
    pub fn goal_is(&mut self, relation: &str, bound: f64) -> Truth {
        self.goals_are(relation, &[bound])
    }

    /// The same for the costs of a front, each with its own bound.
    pub fn goals_are(&mut self, relation: &str, bounds: &[f64]) -> Truth {
        self.problem.goals().zip(bounds).fold(Truth::TRUE, |all, (goal, &bound)| {
            self.and(all, |this| {
                Truth::from(this.number(goal).and_then(|goal| this.is(&goal, relation, bound))).holds()
            })
        })
    }

    pub fn lies_in(&mut self, term: &Term, [lo, hi]: [f64; 2]) -> Truth {
        self.number(term).and_then(|x| Ok(self.is(&x, ">=", lo)? && self.is(&x, "<=", hi)?)).into()
    }

    fn is(&mut self, value: &Value, relation: &str, bound: f64) -> Result<bool, Gap> {
        let order = if bound.is_finite() { self.order(value, &Value::of(bound))? } else { 0f64.total_cmp(&bound) };
        Ok(if relation == "<=" { order.is_le() } else { order.is_ge() })
    }

    /// Whether a state stands in this relation to a bound at a time.
    pub fn state_is(&mut self, place: usize, time: f64, relation: &str, bound: f64) -> Truth {
        let states = self.states(&Value::of(time));
        Truth::from(states.and_then(|states| self.is(&states[place], relation, bound))).holds()
    }

    /// The states at a time, and the changes of branch until then.
    pub fn trajectory(&mut self, time: f64) -> Result<(Vec<Real>, Vec<Real>), Gap> {
        self.switches.clear();
        let states = self.states(&Value::of(time))?.into_iter().map(|state| state.real).collect();
        Ok((states, std::mem::take(&mut self.switches)))
    }

    pub fn inputs_at(&mut self, step: u64) -> Result<Vec<Real>, Gap> {
        Ok(self.inputs(step)?.into_iter().map(|(_, input)| input.real).collect())
    }

    /// Whether the `var`s in scope are a solution, and the test holds in the worst case.
    pub fn is_solution(&mut self, test: Test<'_, 'a>) -> Truth {
        let (problem, demanding) = (self.problem, self.demanding);
        let mut verdict = Truth::TRUE;
        for var in &problem.vars {
            verdict = verdict.and(self.membership(&var.name.term(), &var.range).into());
        }
        verdict = self.and(verdict, |this| {
            this.for_all_allowed(&mut |this| {
                let lasts = this.lasts(demanding.iter().chain(problem.goals()));
                let complies = demanding.iter().fold(lasts, |all, demand| this.and(all, |this| this.statement(demand)));
                this.and(complies, &mut *test)
            })
        });
        let needs_start = problem.task != Task::Safety;
        self.and(
            verdict,
            |this| if needs_start { this.for_all_allowed(&mut |_| Truth::FALSE).not() } else { Truth::TRUE },
        )
    }

    /// Whether the trajectory exists up to the times read. Where it ends before a reading that may not be reached, as
    /// in a branch or under a quantifier, the language does not say.
    fn lasts<'t>(&mut self, terms: impl Iterator<Item = &'t Term> + Clone) -> Truth {
        let sure = terms.clone().map(surely_read).max().unwrap_or(0);
        let time = |time: &Term| if let Op::Number(time) = time.op { time } else { 100 * self.problem.horizon };
        let Some(last) = terms.flat_map(readings).map(time).max() else { return Truth::TRUE };
        let mut exists = |time| Truth::from(self.states(&Real::hundredths(time).into()).map(|_| true)).holds();
        match exists(last) {
            Truth::TRUE => Truth::TRUE,
            _ => exists(sure).and(Truth::UNKNOWN),
        }
    }

    /// Whether the test holds for every allowed value of the `param`s and starts, and for each of their trajectories.
    pub fn for_all_allowed(&mut self, test: Test<'_, 'a>) -> Truth {
        self.for_all_from(0, test)
    }

    fn for_all_from(&mut self, place: usize, test: Test<'_, 'a>) -> Truth {
        let problem = self.problem;
        let mut rest = |this: &mut Self| this.for_all_from(place + 1, test);
        if let Some(param) = problem.params.get(place) {
            return everywhere(self.sweep(param.name, &param.range, &mut rest));
        }
        let Some(equation) = problem.equations.get(place - problem.params.len()) else { return self.if_allowed(test) };
        let start = match (equation.start.sort(), problem.relax) {
            (Sort::Number, Some(slack)) => &Op::Around.of([equation.start.clone(), hundredths(slack)]),
            (Sort::Number, None) => &Op::List.of([equation.start.clone()]),
            _ => &equation.start,
        };
        match self.sweep(equation.state, start, &mut rest) {
            Err(Gap::Undefined) => Truth::TRUE,
            swept => everywhere(swept),
        }
    }

    fn if_allowed(&mut self, test: Test<'_, 'a>) -> Truth {
        self.has_rivals = false;
        let selecting = self.selecting;
        let mut allowed = selecting.iter().fold(Truth::TRUE, |all, part| self.and(all, |this| this.statement(part)));
        if matches!(self.problem.task, Task::Tube | Task::Safety) {
            allowed = self.and(allowed, |this| this.lasts(selecting.iter()));
        }
        let verdict = match allowed {
            Truth::TRUE => test(self),
            Truth::FALSE => Truth::TRUE,
            _ => Truth::UNKNOWN,
        };
        if self.has_rivals { verdict.and(Truth::UNKNOWN) } else { verdict }
    }

    /// Whether the test holds at some value in a range.
    pub fn for_some(&mut self, name: Name, range: &Term, test: Test<'_, 'a>) -> Truth {
        everywhere(self.sweep(name, range, &mut |this| test(this).not())).not()
    }

    /// Whether the test holds somewhere in a bounded box of the last `var`s.
    pub fn somewhere_in(&mut self, sides: &[[f64; 2]], test: Test<'_, 'a>) -> Truth {
        let [side, rest @ ..] = sides else { return test(self) };
        if !side.iter().all(|end| end.is_finite()) {
            return Truth::UNKNOWN;
        }
        let name = self.problem.vars[self.problem.vars.len() - sides.len()].name;
        everywhere(self.sweep_between(name, side.map(Value::of), &mut |this| this.somewhere_in(rest, test).not())).not()
    }

    /// The values of one `var` at and between which the test may change.
    pub fn landmarks(&mut self, axis: usize, test: Test<'_, 'a>) -> Vec<Real> {
        let var = &self.problem.vars[axis];
        let pieces = self.sweep(var.name, &var.range, test).map_or(Vec::new(), |swept| swept.pieces);
        pieces.into_iter().map(|piece| piece.at).collect()
    }
}

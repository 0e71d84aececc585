//! Random differential equations and recurrences, with their starts and observations.

use super::dice::Construct::{If, Junction, Partial};
use super::dice::{Draw, FAVOURED, pick};
use super::scope::Scope;
use super::{constants, names};
use crate::problem::{Declared, Equation, Jump, Law, Problem, Task, Trigger, readings};
use crate::term::{Form, Kind, Lifted, Name, Op, Term, hundredths, join};

impl Draw<'_> {
    /// The states, each with whether it has a derivative that can be read.
    pub fn readable(problem: &Problem) -> Vec<(Name, bool)> {
        let has_rate = |Equation { law, term, .. }: &Equation| {
            let varies = matches!(law, Law::Linear | Law::Square) || term.names(Kind::State) || term.names(Kind::Time);
            !matches!(law, Law::Next | Law::Jumping(_))
                && varies
                && !term.has(&|op| op == Op::Cases)
                && !term.names(Kind::Input)
        };
        problem.equations.iter().map(|equation| (equation.state, has_rate(equation))).collect()
    }

    /// A condition that reads the states at one time, as each on a tube must.
    pub fn observation(&mut self, scope: &Scope, depth: u32) -> Term {
        if self.one_in(4) {
            return self.sighting(scope);
        }
        if self.rng.u8(..5) < 2 {
            let at_moment = Scope { time: Some(self.moment()), ..scope.clone() };
            let reading = self.reading(&at_moment);
            let scope = Scope { states: Vec::new(), ..scope.clone() };
            // A reading is named so that several things can be said of it.
            return self
                .favouring(&[Junction], 2 * FAVOURED, |this| this.sharing(reading, &scope, depth, Self::formula));
        }
        let scope = Scope { time: Some(self.instant()), ..scope.clone() };
        self.until(|it| !readings(it).is_empty(), |this| this.formula(&scope, depth))
    }

    /// A formula of the states at all times of a range. Now and then it reads other times too.
    pub fn safety_demand(&mut self, scope: &Scope, depth: u32) -> Term {
        let name = self.name(Kind::Bound, false);
        let time = (!self.one_in(6)).then(|| name.term());
        let inside = Scope { has_quantifiers: false, time, times: vec![name], ..scope.and(name) };
        let reads_then = |body: &Term| readings(body).iter().any(|time| time.mentions(name));
        let body = self.until(reads_then, |this| this.formula(&inside, depth));
        Op::Bind(Form::Forall, name).of([Op::Reals.of(self.period()), Op::True.of([]), body])
    }

    /// A state is near a value at an uncertain time, or near one for each round of a loop.
    fn sighting(&mut self, scope: &Scope) -> Term {
        let index = self.one_in(3).then(|| self.name(Kind::Bound, true));
        let at_moment = Scope { time: Some(self.moment()), ..scope.clone() };
        let centre = self.leaf(&scope.timeless());
        let centre = index.iter().fold(centre, |centre, index| join(centre, "+", index.term()));
        let range = Op::Around.of([centre, hundredths(pick(self.rng, &[10, 25, 50]))]);
        let mut seen = Op::In.of([self.reading(&at_moment), range]);
        if self.rng.bool() {
            let (name, lifted) = (self.name(Kind::Shared, false), pick(self.rng, &[Lifted::Value, Lifted::Body]));
            seen = seen.spelled_out(name, lifted).expect("a membership");
        }
        let Some(index) = index else { return seen };
        let form = pick(self.rng, &[Form::All, Form::All, Form::Forall, Form::Any]);
        Op::Bind(form, index).of([Op::Wholes.of([0, 100].map(hundredths)), Op::True.of([]), seen])
    }

    /// Equations, starts, and conditions on starts and `param`s.
    pub fn motion(&mut self, problem: &mut Problem) {
        if self.one_in(8) {
            problem.inputs.push(Declared { name: self.name(Kind::Input, false), range: self.fixed_range(Op::Reals) });
        }
        let states: Vec<_> = (0..pick(self.rng, &[1, 1, 2])).map(|_| self.name(Kind::State, false)).collect();
        let (fixed, clock) = (constants(problem), Name { is_whole: self.is_discrete, ..problem.time() });
        let mut scope = Scope { has_cases: true, ..fixed.clone() };
        scope.names.extend(names(&problem.inputs));
        if self.is_discrete {
            scope.names.extend((problem.task != Task::Monitor && self.one_in(3)).then_some(clock));
            scope.names.extend(&states);
        }
        for (place, &state) in states.iter().enumerate() {
            let equation = match self.rng.u8(..10) {
                _ if self.is_discrete => self.equation(state, Law::Next, &scope, &fixed),
                0..7 if place + 1 < states.len() => {
                    scope.names.push(state);
                    Equation { state, law: Law::Frozen, term: hundredths(0), start: self.start(&fixed) }
                }
                _ if self.one_in(5) => {
                    let law = Law::Jumping(self.jump());
                    self.equation(state, law, &scope, &fixed)
                }
                0..2 => self.equation(state, Law::Drift, &scope, &fixed),
                2 => self.equation(state, Law::Drift, &scope.and(clock), &fixed),
                3 => self.equation(state, Law::Drift, &Scope { in_guards: vec![clock], ..scope.clone() }, &fixed),
                4..7 => self.equation(state, Law::Switched, &Scope { in_guards: vec![state], ..scope.clone() }, &fixed),
                7 => self.equation(state, Law::Linear, &scope, &fixed),
                9 if problem.task == Task::Tube => self.planted_equation(state, clock),
                _ => self.equation(state, Law::Square, &scope, &fixed),
            };
            // A monitor has no initial values, so these only start its data.
            let start = if problem.task == Task::Monitor { self.fixed_range(Op::List) } else { equation.start };
            let has_integral = matches!(equation.law, Law::Drift | Law::Linear) && !equation.term.names(Kind::Time);
            if has_integral && self.one_in(3) {
                problem.is_terse |= self.rng.bool();
                let (position, start) = (self.name(Kind::State, false), self.start(&fixed));
                problem.equations.push(Equation {
                    state: position,
                    law: Law::Integral(state),
                    term: hundredths(0),
                    start,
                });
            }
            problem.equations.push(Equation { start, ..equation });
        }
        if problem.task == Task::Monitor && states.len() > 1 && self.one_in(3) {
            problem.unmeasured = Some(pick(self.rng, &states));
        }
        if problem.task == Task::Monitor {
            problem.monitoring.has_relation = self.one_in(3);
            problem.monitoring.has_start = self.one_in(3);
            problem.monitoring.outliers = self.one_in(3).then(|| pick(self.rng, &[[0, 1], [1, 3], [2, 5]]));
        }
        let depth = self.depth().min(2);
        if problem.task != Task::Monitor && self.one_in(3) {
            let first = Scope { states: Self::readable(problem), time: Some(hundredths(0)), ..fixed };
            problem.statements.push(self.until(|it| !readings(it).is_empty(), |this| this.formula(&first, depth)));
        }
        if !problem.params.is_empty() && self.rng.bool() {
            problem.statements.push(self.formula(&Scope::of(names(&problem.params)), depth));
        }
    }

    fn equation(&mut self, state: Name, law: Law, scope: &Scope, fixed: &Scope) -> Equation {
        let depth =
            if matches!(law, Law::Linear | Law::Square | Law::Jumping(_)) { self.rng.u32(0..2) } else { self.depth() };
        let term = match scope.in_guards[..] {
            [guarded] if self.rng.bool() => {
                let jump = Op::Call("sign").of([join(guarded.term(), "-", self.constant())]);
                join(self.number(scope, 0), "-", join(hundredths(pick(self.rng, &[50, 100, 200])), "*", jump))
            }
            [guarded] => self.until(|term| term.mentions(guarded), |this| this.number(scope, depth.max(1))),
            _ if self.one_in(6) => self.cases(scope, depth),
            // Guards are the hard part of an integrator.
            _ if self.one_in(3) => self.favouring(&[If, Junction, Partial], FAVOURED, |this| this.number(scope, 2)),
            _ => self.number(scope, depth),
        };
        Equation { state, law, term, start: self.start(fixed) }
    }

    fn jump(&mut self) -> Jump {
        let trigger = match self.rng.bool() {
            true => Trigger::Every(pick(self.rng, &[10, 25, 30, 50, 100])),
            false => Trigger::When(pick(self.rng, &["<", "<=", ">=", ">"]), pick(self.rng, &[-100, 0, 30, 100, 200])),
        };
        Jump { trigger, factor: pick(self.rng, &[-100, 0, 50, 100]), offset: pick(self.rng, &[-100, -30, 0, 50, 100]) }
    }

    fn planted_equation(&mut self, state: Name, clock: Name) -> Equation {
        let smooth = |name| Scope { is_smooth: true, ..Scope::of([name]) };
        let (solution, term) = (self.number(&smooth(clock), 2), self.number(&smooth(state), 2));
        let first = solution.with(clock, &hundredths(0));
        let start = Op::Reals.of([first.clone(), join(first, "+", hundredths(pick(self.rng, &[0, 0, 1])))]);
        Equation { state, law: Law::Planted(solution), term, start }
    }

    fn start(&mut self, fixed: &Scope) -> Term {
        match self.rng.u8(..10) {
            0..3 => self.constant(),
            3 => self.number(fixed, 1),
            4..8 => {
                // Over a few starts the oracle is exact, whatever is asked of them.
                let kind = pick(self.rng, &[Op::Reals, Op::Wholes, Op::List]);
                self.fixed_range(kind)
            }
            _ => {
                let kind = pick(self.rng, &[Op::Reals, Op::Around, Op::Wholes, Op::List]);
                self.range(fixed, kind, 2)
            }
        }
    }
}

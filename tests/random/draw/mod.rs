//! Random problems for every task, all made of the same terms: any construct can stand wherever it is allowed.

mod binders;
mod dice;
mod formulas;
mod motion;
mod numbers;
mod planted;
mod scope;

use dice::Draw;
pub use dice::{lifting, pick};
use fastrand::Rng;
use scope::Scope;

use crate::problem::{Declared, Problem, Slider, Task};
use crate::term::{Kind, Name, Op, hundredths};

#[derive(Clone, Copy, PartialEq)]
pub enum Family {
    /// Pavings, roots and `narrow`.
    Sets,
    Truths,
    Optima,
    Ranges,
    Tubes,
    SetsThroughDynamics,
    OptimaThroughDynamics,
    Monitors,
    SafetyQuestions,
}

pub fn problem(rng: &mut Rng, family: Family) -> Problem {
    // Small problems are quick, and hide less: a fault shows only if nothing else decides the result.
    let most_parts = pick(rng, &[20, 28, 36, 60]);
    loop {
        let mut draw = Draw::new(rng);
        for _ in 0..4 {
            let mut problem = draw.problem(family);
            let parts: usize = problem.terms().iter().map(|term| term.size()).sum();
            if (4..=most_parts).contains(&parts) && problem.is_settled() {
                return problem;
            }
        }
    }
}

fn names(declared: &[Declared]) -> impl Iterator<Item = Name> {
    declared.iter().map(|declared| declared.name)
}

/// The names that are constant in time.
fn constants(problem: &Problem) -> Scope {
    Scope::of(
        problem.sliders.iter().map(|slider| slider.name).chain(names(&problem.params)).chain(names(&problem.vars)),
    )
}

impl Draw<'_> {
    fn problem(&mut self, family: Family) -> Problem {
        use Family::*;
        self.restart();
        let task = match family {
            Sets | SetsThroughDynamics => pick(self.rng, &[Task::Set, Task::Set, Task::Set, Task::Set, Task::Narrow]),
            Optima | OptimaThroughDynamics => pick(self.rng, &[Task::Minimize, Task::Maximize]),
            Ranges => Task::Range(usize::from(self.one_in(4))),
            Truths => Task::Truth,
            Tubes => Task::Tube,
            SafetyQuestions => Task::Safety,
            Monitors => Task::Monitor,
        };
        let vars = match family {
            Truths | Tubes | SafetyQuestions | Monitors => 0,
            SetsThroughDynamics | OptimaThroughDynamics => pick(self.rng, &[1, 1, 1, 1, 1, 2]),
            _ => pick(self.rng, &[1, 1, 1, 1, 1, 2, 2, 3]),
        };
        let params = match family {
            Ranges => 0,
            Sets | Truths | Optima => pick(self.rng, &[0, 0, 0, 0, 0, 0, 0, 1, 1, 2]),
            _ => pick(self.rng, &[0, 0, 0, 0, 0, 1, 1, 1, 1, 2]),
        };
        let wholes = self.rng.u8(..3);
        let mut problem = Problem {
            task,
            vars: (0..vars).map(|_| self.var(wholes)).collect(),
            params: (0..params).map(|_| self.param()).collect(),
            inputs: Vec::new(),
            sliders: self.one_in(6).then(|| self.slider()).into_iter().collect(),
            equations: Vec::new(),
            horizon: if family == Monitors { 7 } else { self.horizon },
            statements: Vec::new(),
            goal: None,
            rival: None,
            relax: (family != Ranges && self.one_in(12)).then(|| pick(self.rng, &[10, 25, 50])),
            precision: None,
            planted: None,
            is_terse: self.one_in(4),
            unmeasured: None,
            monitoring: Default::default(),
        };
        // A huge factor makes a differential equation too stiff to integrate.
        if (matches!(family, Sets | Optima) || self.is_discrete) && family != Ranges && vars > 0 && self.one_in(12) {
            self.open(&mut problem.vars[vars - 1].range);
        }
        self.is_discrete |= family == Monitors;
        self.is_discrete &= family != SafetyQuestions;
        if !matches!(family, Sets | Truths | Optima | Ranges) {
            self.motion(&mut problem);
        }
        self.task(&mut problem);
        if !matches!(task, Task::Range(1..) | Task::Monitor) {
            for declared in problem.vars.iter_mut().chain(&mut problem.params) {
                if self.one_in(8) {
                    self.cut_gap(&mut declared.range);
                }
            }
        }
        problem
    }

    /// It is an integer with a chance of so many in two.
    fn var(&mut self, wholes: u8) -> Declared {
        let is_whole = self.rng.u8(..2) < wholes;
        let name = self.name(Kind::Var, is_whole);
        let range = if name.is_whole {
            let first = pick(self.rng, &[-3, -2, -1, 0, 0, 1]);
            Op::Wholes.of([first, first + pick(self.rng, &[1, 3, 5, 30, 40, 60])].map(|end| hundredths(100 * end)))
        } else {
            let (a, b) = (self.grid(), self.grid());
            Op::Reals.of([a.min(b) - 50, a.max(b) + 50].map(hundredths))
        };
        Declared { name, range }
    }

    fn param(&mut self) -> Declared {
        let kind = pick(self.rng, &[Op::Reals, Op::Wholes]);
        let mut range = self.fixed_range(kind);
        if kind == Op::Wholes && self.one_in(6) {
            self.open(&mut range);
        }
        Declared { name: self.name(Kind::Param, kind == Op::Wholes), range }
    }

    fn slider(&mut self) -> Slider {
        let is_whole = self.one_in(3);
        let [written, set] = match is_whole {
            // The language does not say which way a half is rounded.
            true => [100 * self.rng.i32(-1..=2), pick(self.rng, &[-140, -60, -10, 40, 100, 160, 249])],
            false => [(); 2].map(|()| pick(self.rng, &[0, 0, 100, -100, 50, 200, 10])),
        };
        Slider { name: self.name(Kind::Slider, is_whole), written, set: self.rng.bool().then_some(set) }
    }

    /// Most parts are small, so that the solver and the oracle can decide what the others do.
    fn depth(&mut self) -> u32 {
        pick(self.rng, &[0, 0, 0, 1, 1, 1, 2, 2, 3])
    }

    /// The statements, the goal and the precision.
    fn task(&mut self, problem: &mut Problem) {
        let is_static = problem.equations.is_empty();
        let scope = Scope { has_quantifiers: true, states: Self::readable(problem), ..constants(problem) };
        let demands = match problem.task {
            Task::Range(_) | Task::Monitor => 0,
            Task::Set | Task::Narrow if is_static && self.one_in(4) => {
                self.plant(problem);
                pick(self.rng, &[0, 0, 1])
            }
            Task::Set | Task::Narrow => pick(self.rng, &[1, 1, 1, 2]),
            Task::Truth => 1,
            Task::Safety => usize::from(self.one_in(4)),
            _ if is_static => pick(self.rng, &[0, 1, 1, 2]),
            _ => pick(self.rng, &[0, 1, 1]),
        };
        for _ in 0..demands {
            let (depth, scope) = (self.depth(), Scope { has_moments: true, ..scope.clone() });
            let measured = if !is_static && self.one_in(3) { self.measurement(problem, &scope) } else { None };
            problem.statements.push(measured.unwrap_or_else(|| match problem.task {
                Task::Tube | Task::Safety => self.observation(&scope, depth),
                Task::Truth => self.quantified(&scope, depth + 1),
                _ if !is_static && self.one_in(3) => self.observation(&scope, depth),
                _ if self.one_in(5) => self.formula(&Scope { states: Vec::new(), ..scope }, depth),
                _ => self.formula(&scope, depth),
            }));
        }
        let depth = self.depth();
        if problem.task == Task::Safety {
            problem.statements.push(self.safety_demand(&scope, depth));
        }
        if matches!(problem.task, Task::Minimize | Task::Maximize) && self.one_in(5) {
            let depth = self.depth();
            problem.rival = Some(self.number(&Scope { has_optima: true, ..scope.clone() }, depth));
        }
        problem.goal = match problem.task {
            Task::Minimize | Task::Maximize => Some(self.number(&Scope { has_optima: true, ..scope }, depth)),
            // The modal range is that of a continuous function.
            Task::Range(duals) => Some(self.number(&Scope { is_smooth: duals > 0, ..scope }, depth + 1)),
            _ => None,
        };
        problem.precision = match (problem.task, problem.vars.len()) {
            _ if problem.rival.is_some() => pick(self.rng, &[None, Some(0.05), Some(0.5)]),
            (Task::Tube, _) => Some(pick(self.rng, &[1e-12, 1e-6, 1e-3])),
            (Task::Set, _) if is_static && problem.planted.is_some() => None,
            (Task::Set, 1) if is_static => Some(pick(self.rng, &[1e-2, 1e-3, 1e-17])),
            (Task::Set, vars) => Some([0.02, 0.1, 0.4][vars - 1]),
            (Task::Minimize | Task::Maximize | Task::Truth | Task::Range(_), _) => self.rng.bool().then_some(1e-3),
            _ => None,
        };
    }
}

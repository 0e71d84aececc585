//! A whole problem as a tree, and the sorting of its statements into those that select and those that demand.

use crate::print::decimal;
use crate::term::{Form, Kind, Lifted, Name, Op, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Task {
    /// A paving or roots, as the statements decide.
    Set,
    Narrow,
    Truth,
    Minimize,
    Maximize,
    /// Over the `var`s, of which so many at the end are dual.
    Range(usize),
    Tube,
    /// A tube with a `forall` over real times.
    Safety,
    Monitor,
}

/// What a monitor says beside its recurrence and its errors.
#[derive(Clone, Default)]
pub struct Monitoring {
    /// Whether the first state is not measured, but tied by a relation to a column of its own.
    pub has_relation: bool,
    /// Whether the first row's states are given.
    pub has_start: bool,
    /// So many rows of each window of this length are false.
    pub outliers: Option<[usize; 2]>,
}

#[derive(Clone)]
pub struct Declared {
    pub name: Name,
    pub range: Term,
}

impl Declared {
    /// Those of a `var`, which are numbers or infinite. The parts of a union or a choice rise.
    pub fn ends(&self) -> [f64; 2] {
        let leaves: Vec<_> = self.range.parts().into_iter().filter(|part| part.args.is_empty()).collect();
        [0, leaves.len() - 1].map(|end| match leaves[end].op {
            Op::Number(count) => decimal(count),
            Op::Infinity(sign) => f64::from(sign) * f64::INFINITY,
            _ => panic!("a constant end is needed"),
        })
    }
}

/// In hundredths.
#[derive(Clone)]
pub struct Slider {
    pub name: Name,
    pub written: i32,
    pub set: Option<i32>,
}

impl Slider {
    /// The value that is set, once an integer slider has rounded it.
    pub fn taken(&self) -> Option<i32> {
        self.set.map(|set| if self.name.is_whole { (set + 50).div_euclid(100) * 100 } else { set })
    }
}

/// How an equation's term makes its right side. A differential equation's term may name the states that are frozen,
/// and no other unless said here, so each has a closed form.
#[derive(Clone, PartialEq, Eq)]
pub enum Law {
    /// `next y = term`, of anything.
    Next,
    /// `y' = 0`
    Frozen,
    /// `y' = term`, which may name the time.
    Drift,
    /// `y' = term`, which may name `y` in its guards: dry friction and its like.
    Switched,
    /// `y' = term*y`
    Linear,
    /// `y' = term*y^2`, which may escape.
    Square,
    /// `y' = g'(t) + term(y) - term(g(t))`, which this `g` solves.
    Planted(Term),
    /// `y' = v`, for this state of the next equation, whose rate is constant or linear.
    Integral(Name),
    /// `y' = term`, with a jump.
    Jumping(Jump),
}

/// `next y = factor*y + offset`. All numbers are in hundredths.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Jump {
    pub trigger: Trigger,
    pub factor: i32,
    pub offset: i32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trigger {
    Every(i32),
    /// `y` comes to stand in this relation to this level.
    When(&'static str, i32),
}

#[derive(Clone)]
pub struct Equation {
    pub state: Name,
    pub law: Law,
    pub term: Term,
    /// A number or a range.
    pub start: Term,
}

#[derive(Clone)]
pub struct Problem {
    pub task: Task,
    pub vars: Vec<Declared>,
    pub params: Vec<Declared>,
    pub inputs: Vec<Declared>,
    pub sliders: Vec<Slider>,
    pub equations: Vec<Equation>,
    /// The last time or step. The first is zero.
    pub horizon: i32,
    pub statements: Vec<Term>,
    /// The cost, or the expression of a `range`.
    pub goal: Option<Term>,
    /// A second cost, which makes the task a front.
    pub rival: Option<Term>,
    /// In hundredths.
    pub relax: Option<i32>,
    pub precision: Option<f64>,
    /// A point worth trying, in hundredths: the solution that was planted.
    pub planted: Option<Vec<i32>>,
    /// Whether it is written with arrays, `y''`, bars and the like where it can be.
    pub is_terse: bool,
    /// A state of a monitor that has no readings.
    pub unmeasured: Option<Name>,
    pub monitoring: Monitoring,
}

impl Problem {
    pub fn is_discrete(&self) -> bool {
        self.equations.iter().any(|equation| equation.law == Law::Next)
    }

    pub fn time(&self) -> Name {
        Name { kind: Kind::Time, is_whole: self.is_discrete(), index: 0 }
    }

    pub fn goals(&self) -> impl Iterator<Item = &Term> + Clone {
        self.goal.iter().chain(&self.rival)
    }

    /// The terms that may be rewritten or shrunk.
    pub fn terms(&mut self) -> Vec<&mut Term> {
        let motion = self.equations.iter_mut().flat_map(|equation| [&mut equation.term, &mut equation.start]);
        self.statements.iter_mut().chain(&mut self.goal).chain(&mut self.rival).chain(motion).collect()
    }

    /// Every problem that differs in one part, for which `options` gives the replacements. It is told what stands
    /// above the part, from the top down.
    pub fn variants(&self, options: &mut impl FnMut(&Term, &[Op]) -> Vec<Term>) -> Vec<Self> {
        let mut found = Vec::new();
        for (place, term) in self.clone().terms().into_iter().enumerate() {
            for changed in variants(term, &mut Vec::new(), options) {
                found.push(self.clone());
                *found.last_mut().unwrap().terms()[place] = changed;
            }
        }
        found
    }

    /// The statements, split at their top-level `and` and `all`, and then without `let`s: those that select among the
    /// starts and `param`s, and those that demand.
    pub fn sorted(&self) -> (Vec<Term>, Vec<Term>) {
        self.statements
            .iter()
            .flat_map(conjuncts)
            .map(|part| part.with_own_moments().without_lets())
            .partition(|part| self.selects(part))
    }

    fn selects(&self, conjunct: &Term) -> bool {
        let times = readings(conjunct);
        match self.task {
            Task::Tube | Task::Monitor => true,
            Task::Safety => !conjunct.parts().into_iter().any(is_over_times),
            _ if self.equations.is_empty() => false,
            _ if times.is_empty() => conjunct.names(Kind::Param) && !conjunct.names(Kind::Var),
            _ => times.iter().all(|time| time.op == Op::Number(0)),
        }
    }

    /// Whether a rewriting of one part has left each statement its role.
    pub fn has_roles_of(&self, original: &Self) -> bool {
        let [(selecting, demanding), (selected, demanded)] = [self, original].map(Self::sorted);
        let is_one_sided = demanding.is_empty() && demanded.is_empty();
        is_one_sided || selecting.len() == selected.len() && demanding.len() >= demanded.len()
    }

    /// Whether every name is declared or bound.
    pub fn is_closed(&self) -> bool {
        let declared = self.vars.iter().chain(&self.params).chain(&self.inputs).map(|declared| declared.name);
        let states = self.equations.iter().map(|equation| equation.state);
        let names: Vec<_> =
            declared.chain(states).chain(self.sliders.iter().map(|it| it.name)).chain([self.time()]).collect();
        self.equations.iter().all(|it| !matches!(it.law, Law::Integral(rate) if !names.contains(&rate)))
            && self.clone().terms().iter().all(|term| is_within(term, &names))
    }

    /// The language leaves open whether a statement is split inside a `let`, and whether an argument that is never
    /// used counts as named. A problem is settled if nothing hangs on either, and no `let` takes an uncertain time out of
    /// its loop.
    pub fn is_settled(&self) -> bool {
        let is_idle = |part: &&Term| matches!(part.op, Op::Let(name, _) if !part.args[1].mentions(name));
        let lifts_moment = |part: &&Term| matches!(part.op, Op::Let(_, lifted) if part.args[usize::from(lifted == Lifted::Body)].has_moment());
        let loses_moment = |part: &&Term| matches!(part.op, Op::Bind(..)) && part.parts().iter().any(lifts_moment);
        let (selecting, demanding) = self.sorted();
        let is_uniform = |whole: &Term| conjuncts(whole).iter().all(|part| self.selects(part) == self.selects(whole));
        selecting.iter().chain(&demanding).all(is_uniform)
            && !self
                .clone()
                .terms()
                .iter()
                .any(|term| term.parts().iter().any(|part| is_idle(part) || loses_moment(part)))
    }
}

fn variants(term: &Term, above: &mut Vec<Op>, options: &mut impl FnMut(&Term, &[Op]) -> Vec<Term>) -> Vec<Term> {
    let mut found = options(term, above);
    above.push(term.op);
    for (place, arg) in term.args.iter().enumerate() {
        for changed in variants(arg, above, options) {
            found.push(term.clone());
            found.last_mut().unwrap().args[place] = changed;
        }
    }
    above.pop();
    found
}

fn is_within(term: &Term, names: &[Name]) -> bool {
    let names = match term.op {
        Op::Name(name) | Op::Diff(name) | Op::Read(name) | Op::Rate(name) if !names.contains(&name) => return false,
        Op::Bind(_, name) | Op::Let(name, _) => &[names, &[name]].concat(),
        _ => names,
    };
    term.args.iter().all(|arg| is_within(arg, names))
}

fn conjuncts(statement: &Term) -> Vec<Term> {
    match (statement.op, &statement.args[..]) {
        (Op::And, parts) => parts.iter().flat_map(conjuncts).collect(),
        (Op::Bind(Form::All, _), [range, condition, body]) if condition.op == Op::True => {
            conjuncts(body).into_iter().map(|part| statement.op.of([range.clone(), condition.clone(), part])).collect()
        }
        _ => vec![statement.clone()],
    }
}

/// Whether this binds a real name, at which it reads the states.
fn is_over_times(term: &Term) -> bool {
    matches!(term.op, Op::Bind(_, name) if !name.is_whole && readings(term).iter().any(|time| time.mentions(name)))
}

/// The times at which a term reads states.
pub fn readings(term: &Term) -> Vec<&Term> {
    let reads = term.parts().into_iter().filter(|part| matches!(part.op, Op::Read(_) | Op::Rate(_)));
    reads.map(|read| &read.args[0]).collect()
}

//! Random expressions.

use super::dice::Construct::{self, *};
use super::dice::{Draw, pick};
use super::scope::Scope;
use crate::term::{Form, Kind, Name, Op, Sort, Term, call, compare, hundredths, join};

const NUMBERS: [(Construct, u32); 17] = [
    (Sum, 10),
    (Multiple, 4),
    (Product, 2),
    (Kink, 6),
    (Jump, 2),
    (Partial, 6),
    (Smooth, 2),
    (Power, 2),
    (Zero, 2),
    (Diff, 1),
    (Loop, 2),
    (Entry, 2),
    (Optimum, 5),
    (Cases, 4),
    (If, 5),
    (Let, 2),
    (Sugar, 3),
];

const SMOOTH: [&str; 12] =
    ["sin", "cos", "erf", "erfc", "sinc", "atan", "tanh", "asinh", "exp", "sinh", "cosh", "cbrt"];
const PARTIAL: [&str; 12] =
    ["sec", "csc", "cot", "gamma", "log", "log2", "log10", "tan", "asin", "acos", "acosh", "atanh"];

impl Draw<'_> {
    pub fn leaf(&mut self, scope: &Scope) -> Term {
        let names: Vec<_> = scope.names.iter().copied().filter(|name| name.kind != Kind::Claim).collect();
        if !scope.states.is_empty() && (names.is_empty() || self.rng.bool()) {
            return self.reading(scope);
        }
        match names.last() {
            None => self.constant(),
            Some(newest) if self.one_in(3) => newest.term(),
            Some(_) => pick(self.rng, &names).term(),
        }
    }

    /// A time after the first.
    pub fn instant(&mut self) -> Term {
        let unit = if self.is_discrete { 100 } else { 50 };
        hundredths(unit * self.rng.i32(1..=100 * self.horizon / unit))
    }

    pub fn period(&mut self) -> [Term; 2] {
        let first = self.rng.i32(0..self.horizon);
        [first, self.rng.i32(first + 1..=self.horizon)].map(|time| hundredths(100 * time))
    }

    pub fn moment(&mut self) -> Term {
        Op::Moment(self.name(Kind::Time, self.is_discrete)).of([Op::Reals.of(self.period())])
    }

    pub fn reading(&mut self, scope: &Scope) -> Term {
        let (state, has_rate) = pick(self.rng, &scope.states);
        let may_be_time = |name: &Name| name.kind == Kind::Var && (name.is_whole || !self.is_discrete);
        let vars: Vec<_> = scope.names.iter().copied().filter(may_be_time).collect();
        let time = match (&scope.time, self.rng.u8(..12)) {
            (Some(time), _) => time.clone(),
            (_, 0..9) if !scope.times.is_empty() => pick(self.rng, &scope.times).term(),
            (_, 0..3) if scope.has_moments => self.moment(),
            (_, 3) if !vars.is_empty() => join(call("abs", pick(self.rng, &vars).term()), "/", hundredths(200)),
            (_, 4) => hundredths(0),
            _ => self.instant(),
        };
        if has_rate && time.op != Op::Number(0) && self.rng.bool() { Op::Rate(state) } else { Op::Read(state) }
            .of([time])
    }

    /// A lesser argument, which is often a constant.
    pub fn other(&mut self, scope: &Scope, depth: u32) -> Term {
        let depth = self.below(depth);
        if self.rng.bool() { self.constant() } else { self.number(scope, depth) }
    }

    pub fn number(&mut self, scope: &Scope, depth: u32) -> Term {
        let is_leaf = if depth == 0 { !self.one_in(3) } else { self.one_in(10) };
        if is_leaf {
            return self.leaf(scope);
        }
        let is_variable = |name: &Name| !name.is_whole && matches!(name.kind, Kind::Var | Kind::Param);
        let variables: Vec<_> = scope.names.iter().copied().filter(is_variable).collect();
        let construct = self.construct(&NUMBERS, |construct| match construct {
            Sum | Multiple | Product | Smooth => true,
            _ if scope.is_smooth => false,
            Kink | Jump | Partial | Power | Entry | Sugar => true,
            Optimum => scope.has_optima,
            _ if depth == 0 => false,
            Cases => scope.has_cases,
            Diff => !variables.is_empty(),
            _ => true,
        });
        let inner = depth.saturating_sub(1);
        let mut first = || self.number(scope, inner);
        match construct {
            Sum => {
                let mut args = [first(), self.other(scope, depth)];
                self.rng.shuffle(&mut args);
                Op::Call(pick(self.rng, &["+", "-"])).of(args)
            }
            Multiple => join(first(), "*", self.constant()),
            Product => join(first(), "*", self.leaf(scope)),
            Kink => match (first(), pick(self.rng, &["abs", "abs", "abs", "min", "min", "max", "max", "hypot"])) {
                (a, "abs") => call("abs", a),
                (a, function) => join(a, function, self.other(scope, depth)),
            },
            Jump => {
                call(pick(self.rng, &["sign", "sign", "floor", "ceil", "round"]), self.number(&scope.guard(), inner))
            }
            Partial => match (first(), self.rng.u8(..12)) {
                (a, 0..5) => call("sqrt", a),
                (a, 5..7) => join(self.other(scope, depth), "/", a),
                (a, 7..9) => call(pick(self.rng, &PARTIAL), a),
                (a, 9) => join(a, pick(self.rng, &["atan2", "mod", "log"]), self.other(scope, depth)),
                (a, _) => join(a, "root", hundredths(100 * self.rng.i32(1..=5))),
            },
            Smooth => {
                let argument = first();
                call(pick(self.rng, &SMOOTH[..SMOOTH.len() - usize::from(scope.is_smooth)]), argument)
            }
            Power => match (first(), self.rng.u8(..4)) {
                (a, 0) => join(self.other(scope, depth), "^", a),
                (a, 1) => join(a, "^", self.leaf(scope)),
                (a, _) => join(a, "^", hundredths(pick(self.rng, &[200, 200, 300, 400, 0, -100, -200, 50, 150]))),
            },
            Zero => {
                let a = first();
                let is_one_thing = !a.has(&|op| matches!(op, Op::Moment(_) | Op::Cases));
                let zero =
                    if is_one_thing && self.rng.bool() { join(a.clone(), "-", a) } else { join(hundredths(0), "*", a) };
                join(self.leaf(scope), "+", zero)
            }
            Diff => {
                let by = pick(self.rng, &variables);
                let names = scope.names.iter().copied().filter(|name| !matches!(name.kind, Kind::Shared | Kind::Claim));
                Op::Diff(by).of([self.number(&Scope::of(names).and(by), depth)])
            }
            Loop => {
                let form = pick(self.rng, &[Form::Sum, Form::Sum, Form::Prod, Form::Min, Form::Max]);
                self.binder(form, scope, depth)
            }
            Entry => {
                let counter = scope.names.iter().rfind(|name| name.kind == Kind::Bound && name.is_whole);
                let varying = (!scope.names.is_empty() && self.rng.bool()).then(|| pick(self.rng, &scope.names));
                let index = match (counter, varying) {
                    // Such an index may leave the list. The time is kept in it, or the equation would be refused.
                    (_, Some(name)) if !matches!(name.kind, Kind::Bound | Kind::Slider) => {
                        let whole = if name.is_whole { name.term() } else { call("floor", name.term()) };
                        let index = join(whole, "+", hundredths(if name.kind == Kind::Time { 100 } else { 200 }));
                        if name.kind == Kind::Time { Op::Call("min").of([index, hundredths(300)]) } else { index }
                    }
                    (Some(counter), _) => join(call("sign", counter.term()), "+", hundredths(200)),
                    (None, _) => hundredths(100 * self.rng.i32(1..=3)),
                };
                let entry = Op::Entry.of([Op::List.of([(); 3].map(|()| self.constant())), index]);
                join(entry, pick(self.rng, &["+", "*"]), self.number(scope, inner))
            }
            Optimum if self.one_in(12) => self.known(Sort::Number, scope, inner),
            Optimum => {
                let form = pick(self.rng, &[Form::Min, Form::Max]);
                let (name, range) = (self.name(Kind::Bound, false), self.range(&scope.timeless(), Op::Reals, depth));
                self.bound(form, name, range, scope, depth)
            }
            Sugar => self.sugar(Sort::Number, scope, inner),
            Cases => self.cases(scope, depth),
            If => Op::If.of([self.condition(scope, inner), self.number(scope, inner), self.other(scope, depth)]),
            _ => self.shared(scope, depth, Self::number),
        }
    }

    /// Mostly guards that cover everything, with a sharp edge or an overlap.
    pub fn cases(&mut self, scope: &Scope, depth: u32) -> Term {
        let inner = depth.saturating_sub(1);
        let guards = match (self.condition(scope, inner), self.rng.u8(..6)) {
            (guard, 0) => vec![guard],
            (guard, 1) => vec![guard, self.condition(scope, inner)],
            (guard, 2) => vec![Op::Not.of([guard.clone()]), guard],
            _ => {
                let (side, edge) = (self.number(&scope.guard(), inner), self.grid());
                let overlap = pick(self.rng, &[0, 0, 0, 50]);
                let below = compare(side.clone(), pick(self.rng, &["<", "<="]), hundredths(edge + overlap));
                vec![below, compare(side, ">=", hundredths(edge))]
            }
        };
        Op::Cases.of(guards.into_iter().flat_map(|guard| [guard, self.other(scope, depth)]).collect::<Vec<_>>())
    }
}

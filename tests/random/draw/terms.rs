//! Random numbers, formulas and ranges. Any construct can stand wherever the language allows it.

use fastrand::Rng;

use crate::known::KNOWN;
use crate::term::{Form, Kind, Lifted, Name, Op, Sort, Term, call, compare, hundredths, join};

pub fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

#[derive(Clone, Copy, PartialEq)]
enum Construct {
    Sum,
    Multiple,
    Product,
    Kink,
    Jump,
    Partial,
    Smooth,
    Power,
    Zero,
    Diff,
    Loop,
    Optimum,
    Cases,
    If,
    Let,
    Known,
    Comparison,
    Membership,
    Junction,
    Negation,
    Quantifier,
}

use Construct::*;

const NUMBERS: [(Construct, u32); 15] = [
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
    (Optimum, 5),
    (Cases, 4),
    (If, 5),
    (Let, 2),
];
const FORMULAS: [(Construct, u32); 8] =
    [(Comparison, 16), (Membership, 3), (Junction, 6), (Negation, 2), (If, 3), (Quantifier, 5), (Let, 3), (Known, 1)];

const SMOOTH: [&str; 9] = ["sin", "cos", "atan", "tanh", "asinh", "exp", "sinh", "cosh", "cbrt"];
const PARTIAL: [&str; 8] = ["log", "log2", "log10", "tan", "asin", "acos", "acosh", "atanh"];

/// What may stand in a place.
#[derive(Clone, Default)]
pub struct Scope {
    pub names: Vec<Name>,
    /// These may stand only where they cannot make a value vary continuously: in conditions, and under `sign`.
    pub in_guards: Vec<Name>,
    /// The states that may be read, each with whether its derivative may be too.
    pub states: Vec<(Name, bool)>,
    /// The one time at which they are read, if there may be only one.
    pub time: Option<Term>,
    /// Bound names that run over times.
    pub times: Vec<Name>,
    pub has_moments: bool,
    pub has_optima: bool,
    pub has_cases: bool,
    pub has_quantifiers: bool,
    /// Only what is analytic everywhere.
    pub is_smooth: bool,
}

impl Scope {
    pub fn of(names: impl IntoIterator<Item = Name>) -> Self {
        Self { names: names.into_iter().collect(), ..Self::default() }
    }

    pub fn and(&self, name: Name) -> Self {
        Self { names: [&self.names[..], &[name]].concat(), ..self.clone() }
    }

    /// Within a comparison or a bound.
    fn plain(&self) -> Self {
        Self { has_optima: false, has_cases: false, ..self.clone() }
    }

    fn guard(&self) -> Self {
        Self { names: [&self.names[..], &self.in_guards].concat(), in_guards: Vec::new(), ..self.plain() }
    }

    /// Without states, even by way of a `let`.
    fn timeless(&self) -> Self {
        let is_kept = |name: &Name| self.states.is_empty() || !matches!(name.kind, Kind::Shared | Kind::Claim);
        Self { names: self.names.iter().copied().filter(is_kept).collect(), states: Vec::new(), ..self.plain() }
    }
}

pub struct Draw<'r> {
    pub rng: &'r mut Rng,
    /// Each problem leaves some constructs out and favours others, so that rare ones meet (swarm testing).
    favour: [u32; 21],
    names: u32,
    pub horizon: i32,
    pub is_discrete: bool,
}

impl<'r> Draw<'r> {
    pub fn new(rng: &'r mut Rng) -> Self {
        let mut favour = [0; 21].map(|_| u32::from(rng.u8(..3) == 0));
        for basic in [Sum, Comparison] {
            favour[basic as usize] = 1;
        }
        // Those that have edges, or leave values undefined, come up most.
        let often = [
            Kink, Kink, Kink, Jump, Partial, Partial, Partial, If, If, If, Let, Optimum, Optimum, Cases, Quantifier,
            Junction, Junction, Zero,
        ];
        for _ in 0..4 {
            let favoured = if rng.u8(..4) == 0 { rng.usize(..favour.len()) } else { pick(rng, &often) as usize };
            favour[favoured] = 6;
        }
        Self { horizon: rng.i32(1..=4), is_discrete: rng.u8(..3) == 0, rng, favour, names: 0 }
    }

    /// Begins another problem with the same favourites.
    pub fn restart(&mut self) {
        self.names = 0;
    }

    pub fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }

    pub fn name(&mut self, kind: Kind, is_whole: bool) -> Name {
        self.names += 1;
        Name { kind, is_whole, index: self.names }
    }

    /// In hundredths. Mostly a multiple of a half, so that edges, jumps and cutting planes meet.
    pub fn grid(&mut self) -> i32 {
        match self.rng.u8(..10) {
            0 => self.rng.i32(-300..=300),
            1..3 => 100 * self.rng.i32(-1..=2),
            _ => 50 * self.rng.i32(-4..=6),
        }
    }

    pub fn constant(&mut self) -> Term {
        hundredths(self.grid())
    }

    /// Draws again, a few times, until the term is as wanted.
    pub fn until(&mut self, wanted: impl Fn(&Term) -> bool, mut draw: impl FnMut(&mut Self) -> Term) -> Term {
        (0..12).map(|_| draw(self)).find(wanted).unwrap_or_else(|| draw(self))
    }

    fn construct(&mut self, weights: &[(Construct, u32)], is_allowed: impl Fn(Construct) -> bool) -> Construct {
        let favour = self.favour;
        let share = |&(it, weight): &(Construct, u32)| if is_allowed(it) { weight * favour[it as usize] } else { 0 };
        let (lot, mut passed) = (self.rng.u32(..weights.iter().map(share).sum::<u32>()), 0);
        let is_drawn = |entry: &&(Construct, u32)| {
            passed += share(entry);
            lot < passed
        };
        weights.iter().find(is_drawn).unwrap().0
    }

    /// The depth of a lesser argument.
    fn below(&mut self, depth: u32) -> u32 {
        if self.one_in(3) { depth.saturating_sub(1) } else { 0 }
    }

    fn leaf(&mut self, scope: &Scope) -> Term {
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

    fn period(&mut self) -> [Term; 2] {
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
        if has_rate && time.op != Op::Number(0) && self.one_in(3) { Op::Rate(state) } else { Op::Read(state) }
            .of([time])
    }

    /// A lesser argument, which is often a constant.
    fn other(&mut self, scope: &Scope, depth: u32) -> Term {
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
            Kink | Jump | Partial | Power => true,
            _ if depth == 0 => false,
            Optimum => scope.has_optima,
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
            Jump => call(pick(self.rng, &["sign", "sign", "floor", "ceil"]), self.number(&scope.guard(), inner)),
            Partial => match (first(), self.rng.u8(..10)) {
                (a, 0..5) => call("sqrt", a),
                (a, 5..7) => join(self.other(scope, depth), "/", a),
                (a, 7..9) => call(pick(self.rng, &PARTIAL), a),
                (a, _) => join(a, "atan2", self.other(scope, depth)),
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
            Optimum if self.one_in(12) => self.known(Sort::Number, scope, inner),
            Optimum => {
                let form = pick(self.rng, &[Form::Min, Form::Max]);
                let (name, range) = (self.name(Kind::Bound, false), self.range(&scope.timeless(), Op::Reals, depth));
                self.bound(form, name, range, scope, depth)
            }
            Cases => self.cases(scope, depth),
            If => Op::If.of([self.condition(scope, inner), self.number(scope, inner), self.other(scope, depth)]),
            _ => self.shared(scope, depth, Self::number),
        }
    }

    /// The condition of a choice between numbers.
    fn condition(&mut self, scope: &Scope, depth: u32) -> Term {
        let depth = if self.one_in(4) { depth.max(1) } else { depth };
        self.formula(&Scope { has_quantifiers: false, ..scope.guard() }, depth)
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

    pub fn formula(&mut self, scope: &Scope, depth: u32) -> Term {
        let claims: Vec<_> = scope.names.iter().copied().filter(|name| name.kind == Kind::Claim).collect();
        if !claims.is_empty() && self.one_in(3) {
            return pick(self.rng, &claims).term();
        }
        let construct = self.construct(&FORMULAS, |construct| match construct {
            Comparison | Membership => true,
            Known => scope.has_quantifiers && depth > 0,
            _ => depth > 0,
        });
        let (scope, inner, lesser) = (&scope.guard(), depth.saturating_sub(1), self.below(depth));
        match construct {
            Comparison => {
                let relation = pick(self.rng, &["<", "<=", ">", ">=", "<=", ">=", "<=", ">=", "!=", "="]);
                let left = self.number(scope, depth);
                compare(left, relation, if self.rng.bool() { self.constant() } else { self.other(scope, depth) })
            }
            Membership => {
                let kind = pick(self.rng, &[Op::Reals, Op::Reals, Op::Around, Op::Wholes, Op::List]);
                Op::In.of([self.number(scope, inner), self.range(&scope.timeless(), kind, depth)])
            }
            Junction => {
                let mut args = [self.formula(scope, inner), self.formula(scope, lesser)];
                self.rng.shuffle(&mut args);
                pick(self.rng, &[Op::And, Op::And, Op::Or, Op::Or, Op::Implies]).of(args)
            }
            Negation => Op::Not.of([self.formula(scope, inner)]),
            If => Op::If.of([self.condition(scope, inner), self.formula(scope, lesser), self.formula(scope, 0)]),
            Known => self.known(Sort::Formula, scope, inner),
            Let => self.shared(scope, depth, Self::formula),
            _ if scope.has_quantifiers && !self.one_in(3) => self.quantified(scope, depth),
            _ => {
                let form = pick(self.rng, &[Form::All, Form::Any, Form::AtLeast]);
                self.binder(form, scope, depth)
            }
        }
    }

    fn known(&mut self, sort: Sort, scope: &Scope, depth: u32) -> Term {
        let entries: Vec<_> = (0..KNOWN.len()).filter(|&index| KNOWN[index].sort == sort).collect();
        let scope = Scope { has_moments: false, ..scope.timeless() };
        Op::Known(pick(self.rng, &entries)).of([self.number(&scope, depth), self.number(&scope, 0)])
    }

    /// A `let` or a function, whose name the body uses, and mostly more than once.
    pub fn shared(&mut self, scope: &Scope, depth: u32, body: fn(&mut Self, &Scope, u32) -> Term) -> Term {
        let inner = depth.saturating_sub(1);
        let has_locals = scope.names.iter().any(|name| matches!(name.kind, Kind::Bound | Kind::Shared));
        let around = Scope { has_moments: scope.has_moments && !has_locals, ..scope.plain() };
        if self.one_in(4) {
            let (name, value) = (self.name(Kind::Claim, false), self.condition(&around, inner));
            let body = self.until(|body| body.mentions(name), |this| this.without_let(&scope.and(name), depth, body));
            return Op::Let(name, Lifted::Value).of([value, body]);
        }
        let value = self.number(&around, inner);
        self.sharing(value, scope, depth, body)
    }

    pub fn sharing(
        &mut self,
        value: Term,
        scope: &Scope,
        depth: u32,
        body: fn(&mut Self, &Scope, u32) -> Term,
    ) -> Term {
        let (name, least) = (self.name(Kind::Shared, false), pick(self.rng, &[1, 2, 2]));
        let is_used = |body: &Term| body.parts().iter().filter(|part| part.op == Op::Name(name)).count() >= least;
        let inner = depth.saturating_sub(1).max(1);
        let body = self.until(is_used, |this| this.without_let(&scope.and(name), inner, body));
        Op::Let(name, pick(self.rng, &[Lifted::Value, Lifted::Body])).of([value, body])
    }

    /// The body of a `let` may be as deep as the whole, so it holds no other.
    fn without_let(&mut self, scope: &Scope, depth: u32, body: fn(&mut Self, &Scope, u32) -> Term) -> Term {
        let favour = std::mem::take(&mut self.favour[Let as usize]);
        let term = body(self, scope, depth);
        self.favour[Let as usize] = favour;
        term
    }

    pub fn quantified(&mut self, scope: &Scope, depth: u32) -> Term {
        let form = pick(self.rng, &[Form::Forall, Form::Exists]);
        if !scope.states.is_empty() && scope.time.is_none() && self.rng.bool() {
            let name = self.name(Kind::Bound, self.is_discrete);
            let range = if self.is_discrete { Op::Wholes } else { Op::Reals }.of(self.period());
            return self.bound(form, name, range, &Scope { times: vec![name], ..scope.clone() }, depth);
        }
        let kind = pick(self.rng, &[Op::Reals, Op::Reals, Op::Reals, Op::Around, Op::Wholes, Op::Wholes]);
        let (name, mut range) =
            (self.name(Kind::Bound, kind == Op::Wholes), self.range(&scope.timeless(), kind, depth));
        if kind != Op::Around && self.one_in(10) {
            self.open(&mut range);
        }
        self.bound(form, name, range, scope, depth)
    }

    /// Makes one end of a range infinite, or both.
    pub fn open(&mut self, range: &mut Term) {
        for &end in pick(self.rng, &[&[0][..], &[1], &[0, 1]]) {
            range.args[end] = Op::Infinity(2 * end as i32 - 1).of([]);
        }
    }

    /// A loop over a few constants.
    fn binder(&mut self, form: Form, scope: &Scope, depth: u32) -> Term {
        let kind = pick(self.rng, &[Op::Wholes, Op::Wholes, Op::Wholes, Op::List]);
        let (name, range) = (self.name(Kind::Bound, kind == Op::Wholes), self.fixed_range(kind));
        let mut term = self.bound(form, name, range, scope, depth);
        if form == Form::AtLeast {
            let count =
                if self.one_in(3) { self.leaf(&scope.timeless()) } else { hundredths(100 * self.rng.i32(0..4)) };
            term.args.push(count);
        }
        term
    }

    fn bound(&mut self, form: Form, name: Name, range: Term, scope: &Scope, depth: u32) -> Term {
        let inside = Scope { has_moments: false, ..scope.and(name) };
        let (inner, lesser) = (depth.saturating_sub(1), self.below(depth));
        let condition = if self.one_in(3) { self.condition(&inside, lesser) } else { Op::True.of([]) };
        let is_number = matches!(form, Form::Sum | Form::Prod | Form::Min | Form::Max);
        let body = if is_number { Self::number } else { Self::formula };
        let mut draw = || body(self, &inside, inner);
        let body = Some(draw()).filter(|body| body.mentions(name)).unwrap_or_else(draw);
        Op::Bind(form, name).of([range, condition, body])
    }

    /// A range of constants that is not empty.
    pub fn fixed_range(&mut self, kind: Op) -> Term {
        match kind {
            Op::List => kind.of((0..self.rng.u8(1..4)).map(|_| self.constant()).collect::<Vec<_>>()),
            Op::Around => kind.of([self.constant(), hundredths(pick(self.rng, &[0, 10, 50, 100]))]),
            Op::Wholes => {
                let first = self.rng.i32(-2..=1);
                kind.of([first, first + self.rng.i32(0..4)].map(|end| hundredths(100 * end)))
            }
            _ => {
                let first = self.grid().min(self.grid());
                kind.of([first, first + pick(self.rng, &[0, 50, 100, 100, 200, 200, 300])].map(hundredths))
            }
        }
    }

    /// A range of which one part may be any number, so it may be empty or undefined.
    pub fn range(&mut self, scope: &Scope, kind: Op, depth: u32) -> Term {
        let mut range = self.fixed_range(kind);
        if self.rng.bool() {
            let (place, depth) =
                (if kind == Op::Around { 0 } else { self.rng.usize(..range.args.len()) }, self.below(depth));
            let part = self.number(scope, depth);
            // Constant ends that are reversed, or fractions before `..`, are errors.
            if [Kind::Var, Kind::Param].iter().any(|&kind| part.names(kind))
                || part.args.is_empty() && part.names(Kind::Bound)
            {
                range.args[place] = part;
            }
        }
        range
    }
}

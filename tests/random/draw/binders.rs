//! Random `let`s, quantifiers and loops, and their ranges.

use super::dice::{Construct, Draw, lifting, pick};
use super::scope::Scope;
use crate::term::{Form, Kind, Lifted, Name, Op, Term, hundredths};

/// Draws a number or a formula of some depth.
type Body<D> = fn(&mut D, &Scope, u32) -> Term;

impl Draw<'_> {
    /// A `let` or a function, whose name the body uses, and mostly more than once.
    pub fn shared(&mut self, scope: &Scope, depth: u32, body: Body<Self>) -> Term {
        let inner = depth.saturating_sub(1);
        let has_locals = scope.names.iter().any(|name| matches!(name.kind, Kind::Bound | Kind::Shared));
        let around = Scope { has_moments: scope.has_moments && !has_locals, ..scope.plain() };
        if self.one_in(4) {
            let (name, value) = (self.name(Kind::Claim, false), self.condition(&around, inner));
            let body = self.until(|body| body.mentions(name), |this| this.without_let(&scope.and(name), depth, body));
            return Op::Let(name, Lifted::Value).of([value, body]);
        }
        let sliders = Scope::of(scope.names.iter().copied().filter(|name| name.kind == Kind::Slider));
        let around = if self.one_in(6) { sliders } else { around };
        let value = self.number(&around, inner);
        self.sharing(value, scope, depth, body)
    }

    pub fn sharing(&mut self, value: Term, scope: &Scope, depth: u32, body: Body<Self>) -> Term {
        let (name, least) = (self.name(Kind::Shared, false), pick(self.rng, &[1, 2, 2]));
        let is_used = |body: &Term| body.parts().iter().filter(|part| part.op == Op::Name(name)).count() >= least;
        let inner = depth.saturating_sub(1).max(1);
        let body = self.until(is_used, |this| this.without_let(&scope.and(name), inner, body));
        Op::Let(name, lifting(self.rng, &value)).of([value, body])
    }

    /// The body of a `let` may be as deep as the whole, so it holds no other.
    fn without_let(&mut self, scope: &Scope, depth: u32, body: Body<Self>) -> Term {
        self.favouring(&[Construct::Let], 0, |this| body(this, scope, depth))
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
        if self.one_in(8) {
            let other = if name.is_whole { Op::Wholes } else { pick(self.rng, &[Op::Reals, Op::Around, Op::List]) };
            range = Op::Union.of([range, self.fixed_range(other)]);
        }
        if self.one_in(6) {
            let second = self.name(Kind::Bound, name.is_whole);
            let inner = self.bound(form, second, range.clone(), &scope.and(name), depth);
            return Op::Bind(form, name).of([range, Op::True.of([]), inner]);
        }
        self.bound(form, name, range, scope, depth)
    }

    /// Makes one end of a range infinite, or both.
    pub fn open(&mut self, range: &mut Term) {
        for &end in pick(self.rng, &[&[0][..], &[1], &[0, 1]]) {
            range.args[end] = Op::Infinity(2 * end as i32 - 1).of([]);
        }
    }

    /// Makes a range of two numbers a union or a choice, with the same ends.
    pub fn cut_gap(&mut self, range: &mut Term) {
        let (kind @ (Op::Reals | Op::Wholes), [first, last]) = (range.op, &range.args[..]) else { return };
        let (Op::Number(first), Op::Number(last)) = (first.op, last.op) else { return };
        let step = if kind == Op::Wholes { 100 } else { pick(self.rng, &[10, 25]) };
        if last - first < 3 * step {
            return;
        }
        let part = |kind: Op, numbers: &[i32]| kind.of(numbers.iter().copied().map(hundredths));
        *range = match self.rng.u8(..3) {
            0 => part(Op::List, &[first, first + step, last - 2 * step, last]),
            1 => Op::Union.of([part(kind, &[first, first + step]), part(Op::List, &[last])]),
            _ => Op::Union.of([part(kind, &[first, last - 3 * step]), part(kind, &[last - step, last])]),
        };
    }

    /// A loop over a few constants.
    pub fn binder(&mut self, form: Form, scope: &Scope, depth: u32) -> Term {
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

    pub fn bound(&mut self, form: Form, name: Name, range: Term, scope: &Scope, depth: u32) -> Term {
        // The oracle searches the uncertain times of all rounds together, and tells the rounds by their index.
        let is_short = range.op == Op::Wholes && range.rounds().is_some_and(|rounds| rounds.len() <= 3);
        let inside = Scope { has_moments: scope.has_moments && is_short, ..scope.and(name) };
        let (inner, lesser) = (depth.saturating_sub(1), self.below(depth));
        let is_number = matches!(form, Form::Sum | Form::Prod | Form::Min | Form::Max);
        let condition = if is_number { Self::condition } else { Self::premise };
        let condition = if self.one_in(3) { condition(self, &inside, lesser) } else { Op::True.of([]) };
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
                let first = pick(self.rng, &[-2, -1, -1, 0, 0, 1]);
                kind.of([first, first + pick(self.rng, &[0, 1, 2, 2, 3, 3])].map(|end| hundredths(100 * end)))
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

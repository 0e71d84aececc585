//! Random formulas.

use super::dice::Construct::{self, *};
use super::dice::{Draw, pick};
use super::scope::Scope;
use crate::known::KNOWN;
use crate::sugar::SUGAR;
use crate::term::{Form, Kind, Op, Sort, Term, compare, hundredths};

const FORMULAS: [(Construct, u32); 10] = [
    (Comparison, 16),
    (Chain, 3),
    (Membership, 3),
    (Junction, 6),
    (Negation, 2),
    (If, 3),
    (Quantifier, 5),
    (Let, 3),
    (Known, 1),
    (Sugar, 2),
];

const RELATIONS: [&str; 10] = ["<", "<=", ">", ">=", "<=", ">=", "<=", ">=", "!=", "="];

impl Draw<'_> {
    /// The condition of an `if` between formulas, or of a quantifier.
    pub fn premise(&mut self, scope: &Scope, depth: u32) -> Term {
        let depth = if self.one_in(4) { depth.max(1) } else { depth };
        self.formula(scope, depth)
    }

    /// The condition of a choice between numbers, which can hold loops but no quantifier.
    pub fn condition(&mut self, scope: &Scope, depth: u32) -> Term {
        self.premise(&Scope { has_quantifiers: false, ..scope.clone() }, depth)
    }

    pub fn formula(&mut self, scope: &Scope, depth: u32) -> Term {
        let claims: Vec<_> = scope.names.iter().copied().filter(|name| name.kind == Kind::Claim).collect();
        if !claims.is_empty() && self.one_in(3) {
            return pick(self.rng, &claims).term();
        }
        let construct = self.construct(&FORMULAS, |construct| match construct {
            Comparison | Chain | Membership | Sugar => true,
            Known => scope.has_quantifiers && depth > 0,
            _ => depth > 0,
        });
        let (scope, inner, lesser) = (&scope.guard(), depth.saturating_sub(1), self.below(depth));
        match construct {
            Comparison if self.one_in(5) => self.threshold(scope),
            Comparison => {
                let relation = pick(self.rng, &RELATIONS);
                let left = self.number(scope, depth);
                compare(left, relation, if self.rng.bool() { self.constant() } else { self.other(scope, depth) })
            }
            Chain => {
                let first = pick(self.rng, &RELATIONS);
                let second = if self.rng.bool() { first } else { pick(self.rng, &RELATIONS) };
                Op::Chain([first, second]).of([
                    self.other(scope, depth),
                    self.number(scope, inner),
                    self.other(scope, depth),
                ])
            }
            Membership => {
                let kind = pick(self.rng, &[Op::Reals, Op::Reals, Op::Around, Op::Wholes, Op::List]);
                let range = match self.one_in(8) {
                    true => Op::Union.of([Op::Reals, kind].map(|kind| self.fixed_range(kind))),
                    false => self.range(&scope.timeless(), kind, depth),
                };
                Op::In.of([self.number(scope, inner), range])
            }
            Junction => {
                let mut args = [self.formula(scope, inner), self.formula(scope, lesser)];
                self.rng.shuffle(&mut args);
                pick(self.rng, &[Op::And, Op::And, Op::Or, Op::Or, Op::Implies]).of(args)
            }
            Negation => Op::Not.of([self.formula(scope, inner)]),
            If => Op::If.of([self.premise(scope, inner), self.formula(scope, lesser), self.formula(scope, 0)]),
            Known => self.known(Sort::Formula, scope, inner),
            Sugar => self.sugar(Sort::Formula, scope, inner),
            Let => self.shared(scope, depth, Self::formula),
            _ if scope.has_quantifiers && !self.one_in(3) => self.quantified(scope, depth),
            _ => {
                let form = pick(self.rng, &[Form::All, Form::Any, Form::AtLeast]);
                self.binder(form, scope, depth)
            }
        }
    }

    /// A kink or a partial function of one name, against a fraction: it cuts a range between whole numbers.
    fn threshold(&mut self, scope: &Scope) -> Term {
        let left = match pick(self.rng, &["abs", "abs", "max", "min", "sqrt", "log"]) {
            name @ ("max" | "min") => Op::Call(name).of([self.leaf(scope), self.leaf(scope)]),
            name => Op::Call(name).of([self.leaf(scope)]),
        };
        compare(left, pick(self.rng, &RELATIONS[..8]), hundredths(50 + 100 * self.rng.i32(0..4)))
    }

    /// The text repeats its numbers, so they hold no uncertain time and no `cases`.
    pub fn sugar(&mut self, sort: Sort, scope: &Scope, depth: u32) -> Term {
        let entries: Vec<_> = (0..SUGAR.len()).filter(|&index| SUGAR[index].sort == sort).collect();
        let scope = Scope { has_moments: false, ..scope.plain() };
        Op::Sugar(sort, pick(self.rng, &entries)).of([self.number(&scope, depth), self.other(&scope, 0)])
    }

    pub fn known(&mut self, sort: Sort, scope: &Scope, depth: u32) -> Term {
        let entries: Vec<_> = (0..KNOWN.len()).filter(|&index| KNOWN[index].sort == sort).collect();
        let scope = Scope { has_moments: false, ..scope.timeless() };
        Op::Known(pick(self.rng, &entries)).of([self.number(&scope, depth), self.number(&scope, 0)])
    }
}

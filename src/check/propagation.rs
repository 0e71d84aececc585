//! The rule of propagation: where an operator's value lies in an interval, its operands lie in the preimage.

use super::evaluator::{Evaluator, elementary_work};
use super::goal::{Gate, Goal, Signs, Sum};
use super::theory::Theory;
use crate::interval::{Backend, Binary, Interval, Unary};
use crate::model::statement::{Node, Term, TermId};

/// Propagation converges slowly, so it ends after this many passes, or once no side loses a tenth.
const MOST_PASSES: usize = 24;

/// Whether a side has lost a share of its width, or an infinite bound.
pub fn has_shrunk<B: Backend>(before: Interval<B>, after: Interval<B>, share: f64) -> bool {
    let infinities = |side: Interval<B>| side.bounds().map(f64::is_infinite);
    after.hi() - after.lo() < (1.0 - share) * (before.hi() - before.lo()) || infinities(before) != infinities(after)
}

pub struct Propagator<'a, B: Backend> {
    pub evaluator: Evaluator<'a, Interval<B>>,
    /// For the nodes that must be defined, where their values must lie.
    targets: Vec<Option<Interval<B>>>,
}

impl<'a, B: Backend> Propagator<'a, B> {
    pub fn new(theory: &'a Theory<'a>) -> Self {
        Self { evaluator: Evaluator::new(theory), targets: vec![None; theory.statement.node_count()] }
    }

    /// Cuts off only points at which a fact is false. `None` if no point is left.
    pub fn contract(&mut self, facts: &[Goal], sides: &mut [Interval<B>]) -> Option<()> {
        let theory = self.evaluator.theory;
        self.evaluator.load(sides, |_, side| side);
        let mut has_changed = vec![true; sides.len()];
        for _ in 0..MOST_PASSES {
            let before = sides.to_vec();
            for &fact in facts {
                if let Gate::Sign(sum, signs) = theory.goals.gate(fact)
                    && theory
                        .variables(fact)
                        .iter()
                        .map(|own| own.index())
                        .any(|at| has_changed[at] || before[at] != sides[at])
                {
                    self.revise(sum, *signs, sides)?;
                }
            }
            has_changed = before.iter().zip(&*sides).map(|(&before, &after)| has_shrunk(before, after, 0.1)).collect();
            if !has_changed.contains(&true) || theory.meter.is_spent() {
                break;
            }
        }
        Some(())
    }

    /// One step for one comparison, on the box that the evaluator holds, which must be `sides`.
    pub fn revise_fact(&mut self, fact: Goal, sides: &mut [Interval<B>]) -> Option<()> {
        match self.evaluator.theory.goals.gate(fact) {
            Gate::Sign(sum, signs) => self.revise(sum, *signs, sides),
            _ => Some(()),
        }
    }

    fn revise(&mut self, sum: &Sum, signs: Signs, sides: &mut [Interval<B>]) -> Option<()> {
        let theory = self.evaluator.theory;
        let total = self.evaluator.sum(sum);
        if !Signs::possible(total.range(), total.is_defined()).meets(signs) {
            return None;
        }
        if signs.meets(Signs::UNDEFINED) && !total.is_defined() {
            return Some(());
        }
        let mut narrowed = Vec::new();
        for (place, &(term, is_subtracted)) in sum.terms.iter().enumerate() {
            let mut target = signs.hull() - sum.constant;
            for (_, &(other, is_subtracted)) in sum.terms.iter().enumerate().filter(|(other, _)| *other != place) {
                let value = self.evaluator.term(other).range();
                target = if is_subtracted { target + value } else { target - value };
            }
            self.demand(term, if is_subtracted { -target } else { target });
            // The walk always reaches its end, which leaves no target behind.
            for &id in theory.schedule(term).iter().rev() {
                let Some(target) = self.targets[id.index()].take() else { continue };
                let value = self.evaluator.term(TermId(id)).clone();
                let target = target.intersect(value.range());
                if target.is_empty() {
                    narrowed.push(None);
                } else if (target != value.range() || !value.is_defined())
                    && theory.constant::<Interval<B>>(id).is_none()
                {
                    match theory.statement.node(id) {
                        Node::Term(Term::Variable(variable)) => narrowed.push(Some((*variable, target))),
                        Node::Term(term) => self.pass_down(term, target),
                        Node::Formula(_) => {}
                    }
                }
            }
        }
        for entry in narrowed {
            let (variable, target) = entry?;
            let side = &mut sides[variable.index()];
            *side = side.intersect(if theory.is_integer(variable) { target.integers() } else { target });
            if side.is_empty() {
                return None;
            }
            self.evaluator.set(variable, *side);
        }
        Some(())
    }

    fn demand(&mut self, term: TermId, target: Interval<B>) {
        let known = &mut self.targets[term.0.index()];
        *known = Some(known.map_or(target, |known| known.intersect(target)));
    }

    fn pass_down(&mut self, term: &Term, target: Interval<B>) {
        self.evaluator.theory.meter.add(6);
        let mut range = |term| self.evaluator.term(term).range();
        match *term {
            Term::Unary(operator, x) => {
                let preimage = unary_preimage(operator, target, range(x), self.evaluator.theory);
                self.demand(x, preimage);
            }
            Term::DiscretePower(base, exponent) => {
                let whole = range(exponent).lo() as i32;
                if range(exponent) == Interval::point(whole.into()) {
                    self.pass_down(&Term::Unary(Unary::Powi(whole), base), target);
                }
            }
            Term::Binary(operator, a, b) => {
                let [for_a, for_b] = binary_preimage(operator, target, range(a), range(b));
                self.demand(a, for_a);
                self.demand(b, for_b);
            }
            _ => {}
        }
    }
}

/// The part of `x` whose absolute value lies in `size`.
fn with_size<B: Backend>(x: Interval<B>, size: Interval<B>) -> Interval<B> {
    x.intersect(size).hull(x.intersect(-size))
}

/// The part of `x` that some number in `other` multiplies into `product`.
fn factor<B: Backend>(x: Interval<B>, other: Interval<B>, product: Interval<B>) -> Interval<B> {
    if !other.contains(0.0) {
        return product / other;
    }
    let by_sign = |sign: Signs| x.intersect(product / other.intersect(sign.hull()));
    if product.contains(0.0) { x } else { by_sign(Signs::NEGATIVE).hull(by_sign(Signs::POSITIVE)) }
}

/// Encloses the points of `x` that the operator maps into `y`, which lies within its range.
fn unary_preimage<B: Backend>(operator: Unary, y: Interval<B>, x: Interval<B>, theory: &Theory) -> Interval<B> {
    let size = y.intersect(Signs::POSITIVE.hull());
    match operator {
        Unary::Neg => return -y,
        Unary::Abs => return with_size(x, size),
        Unary::Sqr | Unary::Powi(2) => return with_size(x, y.sqrt()),
        Unary::Sqrt => return size.sqr(),
        Unary::Floor => return y.integers() + Interval::new(0.0, 1.0),
        Unary::Ceil => return y.integers() - Interval::new(0.0, 1.0),
        Unary::Powi(-1) => return factor(x, y, Interval::ONE),
        Unary::Powi(4) => return with_size(x, y.sqrt().sqrt()),
        Unary::Sin | Unary::Cos => return x,
        _ => theory.meter.add(elementary_work::<B>()),
    }
    match operator {
        Unary::Powi(n @ 1..) if n % 2 == 0 => with_size(x, y.root(n as u32)),
        Unary::Powi(n @ 1..) => y.root(n as u32),
        Unary::Root(n @ 1..=1000) => y.powi(n as i32),
        Unary::Exp => y.log(),
        Unary::Log => y.exp(),
        Unary::Log2 => Interval::point(2.0).pow(y),
        Unary::Log10 => Interval::point(10.0).pow(y),
        // This form has no pole.
        Unary::Tan if !(x.sin() - y * x.cos()).contains(0.0) => Interval::EMPTY,
        Unary::Asin => y.sin(),
        Unary::Acos => y.cos(),
        Unary::Sinh => y.asinh(),
        Unary::Cosh => with_size(x, y.acosh()),
        Unary::Tanh => y.atanh(),
        Unary::Asinh => y.sinh(),
        Unary::Acosh => y.cosh(),
        Unary::Atanh => y.tanh(),
        _ => x,
    }
}

fn binary_preimage<B: Backend>(operator: Binary, y: Interval<B>, a: Interval<B>, b: Interval<B>) -> [Interval<B>; 2] {
    let leg = |own, other: Interval<B>| with_size(own, (y.sqr() - other.sqr()).sqrt());
    match operator {
        Binary::Add => [y - b, y - a],
        Binary::Sub => [y + b, a - y],
        Binary::Mul => [factor(a, b, y), factor(b, a, y)],
        Binary::Div => [y * b, factor(b, y, a)],
        Binary::Hypot => [leg(a, b), leg(b, a)],
        // One operand is the value, and the other lies beyond it.
        Binary::Min => [b, a].map(|other| if other.lo() > y.hi() { y } else { y + Signs::POSITIVE.hull() }),
        Binary::Max => [b, a].map(|other| if other.hi() < y.lo() { y } else { y + Signs::NEGATIVE.hull() }),
        Binary::Pow => [Signs::POSITIVE.hull(), b],
        Binary::Atan2 => [a, b],
    }
}

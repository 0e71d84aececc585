//! Formulas, lowered by polarity: `positive` is false under an odd number of `not`s.

use super::Lowering;
use super::scope::Scope;
use super::uses::Uses;
use super::value::{Value, mismatch};
use crate::model::problem::{Binary, Binding, Chain, Expr, Form, Kind, Span, Unary};
use crate::model::{Branch, Formula, Graph, Node, NodeId, Relation};
use crate::syntax::bw::quoted;
use crate::syntax::error::{Result, fail};

/// A conjunction or a disjunction in the making.
pub struct Junction {
    is_conjunction: bool,
    parts: Vec<Formula>,
    /// A constant part has settled it. What follows is not looked at, so `i > 1 and x[i - 1] > 0` is in range.
    pub is_settled: bool,
}

impl Junction {
    pub fn new(is_conjunction: bool) -> Self {
        Self { is_conjunction, parts: Vec::new(), is_settled: false }
    }

    pub fn finish(self) -> Formula {
        if self.is_conjunction { Formula::all(self.parts) } else { Formula::any(self.parts) }
    }
}

fn is_equation(formula: &Formula) -> bool {
    matches!(formula, Formula::Compare(_, Relation::Equal))
}

impl<'a> Lowering<'a> {
    pub fn formula(&mut self, expr: &'a Expr, scope: Scope, positive: bool) -> Result<Formula> {
        self.nested(expr.span, |this| match &expr.kind {
            Kind::Compare(operands, relations) => this.comparison(operands, relations, scope, positive),
            Kind::Unary(Unary::Not, operand) => this.formula(operand, scope, !positive),
            Kind::Chain(chain @ (Chain::And | Chain::Or), parts) => {
                this.connect((*chain == Chain::And) == positive, parts.iter().map(|part| (part, positive)), scope)
            }
            Kind::Binary(Binary::Implies, sides) => {
                this.connect(!positive, sides.iter().zip([!positive, positive]), scope)
            }
            Kind::If(parts) => this.choice(parts, scope, positive),
            Kind::Binding(binding) if binding.form == Form::AtLeast => {
                this.at_least(binding, expr.span, scope, positive)
            }
            Kind::Binding(binding) if binding.form.is_quantifier() => this.quantified(binding, scope, positive),
            _ => match this.value(expr, scope)? {
                Value::Formula(named, scope) if !std::ptr::eq(named, expr) => this.formula(named, scope, positive),
                other => Err(mismatch(expr, other, "a formula")),
            },
        })
    }

    /// A formula that chooses a branch. `relax` does not apply to it, and its [negation](Formula::negated) is exact.
    pub fn test(&mut self, expr: &'a Expr, scope: Scope, positive: bool) -> Result<Formula> {
        self.as_test_if(true, |this| this.formula(expr, scope, positive))
    }

    pub fn as_test_if(&mut self, is_test: bool, lower: impl FnOnce(&mut Self) -> Result<Formula>) -> Result<Formula> {
        let outer = std::mem::replace(&mut self.is_testing, is_test);
        let formula = lower(self);
        self.is_testing = outer;
        formula
    }

    /// The truth of a formula on constants. Its parts are simplified already, so one level is enough.
    pub fn decided(&self, formula: &Formula) -> Option<bool> {
        let comparison = |part: &Formula| match part {
            Formula::Compare(node, relation) => relation.decide(self.model.graph.enclosure(*node)?, true),
            _ => None,
        };
        let (parts, neutral) = match formula {
            Formula::And(parts) => (parts, true),
            Formula::Or(parts) => (parts, false),
            other => return comparison(other),
        };
        if parts.iter().any(|part| comparison(part) == Some(!neutral)) {
            return Some(!neutral);
        }
        parts.iter().all(|part| comparison(part).is_some()).then_some(neutral)
    }

    /// Constant equations stay in a conjunction: `a*x = 1` still counts towards a system when a slider makes `a` zero.
    #[inline(never)]
    pub fn extend(&self, junction: &mut Junction, part: Formula) {
        match self.decided(&part) {
            Some(_) if junction.is_conjunction && part.conjuncts().iter().any(is_equation) => junction.parts.push(part),
            Some(holds) if holds == junction.is_conjunction => {}
            Some(holds) => {
                junction.parts = vec![if holds { Formula::TRUE } else { Formula::FALSE }];
                junction.is_settled = true;
            }
            None => junction.parts.push(part),
        }
    }

    #[inline(never)]
    fn connect(
        &mut self,
        is_conjunction: bool,
        parts: impl Iterator<Item = (&'a Expr, bool)>,
        scope: Scope,
    ) -> Result<Formula> {
        let mut junction = Junction::new(is_conjunction);
        for (part, positive) in parts {
            let part = self.formula(part, scope, positive)?;
            self.extend(&mut junction, part);
            if junction.is_settled {
                break;
            }
        }
        Ok(junction.finish())
    }

    /// A binding's body under its `where`, which is a premise if `is_universal` and else a further demand.
    pub fn body(&mut self, binding: &'a Binding, is_universal: bool, scope: Scope, positive: bool) -> Result<Formula> {
        let Some(condition) = &binding.condition else { return self.formula(&binding.body, scope, positive) };
        let is_conjunction = is_universal != positive;
        let condition = self.formula(condition, scope, is_conjunction)?;
        Ok(match self.decided(&condition) {
            Some(holds) if holds == is_conjunction => self.formula(&binding.body, scope, positive)?,
            Some(holds) => {
                if holds {
                    Formula::TRUE
                } else {
                    Formula::FALSE
                }
            }
            None => {
                let parts = [condition, self.formula(&binding.body, scope, positive)?];
                if is_conjunction { Formula::all(parts) } else { Formula::any(parts) }
            }
        })
    }

    /// `if` between formulas. Where the condition is undefined, it holds in neither polarity.
    #[inline(never)]
    fn choice(&mut self, [condition, then, otherwise]: &'a [Expr; 3], scope: Scope, positive: bool) -> Result<Formula> {
        let holds = self.test(condition, scope, true)?;
        if let Some(holds) = self.decided(&holds) {
            return self.formula(if holds { then } else { otherwise }, scope, positive);
        }
        let neither = self.undefined_with(&holds, condition.span)?;
        let first = Formula::all([holds, self.formula(then, scope, positive)?]);
        let second = Formula::all([self.test(condition, scope, false)?, self.formula(otherwise, scope, positive)?]);
        Ok(Formula::any([first, second, neither]))
    }

    /// A formula that never holds, and whose negation holds only where the condition has a verdict. Without it, an `if`
    /// whose two branches are false would be false where it should be undefined. Only a test can tell the difference.
    #[inline(never)]
    fn undefined_with(&mut self, condition: &Formula, span: Span) -> Result<Formula> {
        if !self.is_testing || condition.expressions().iter().all(|&node| self.model.graph.is_total(node)) {
            return Ok(Formula::FALSE);
        }
        self.spend(sorting_cost(condition), span)?;
        let graph = &mut self.model.graph;
        let (test, one) = (graph.condition(condition), graph.number(1.0));
        Ok(test.map_or(Formula::FALSE, |test| Formula::Compare(graph.select(test, one, one), Relation::Less)))
    }

    /// One of two numbers, by a [test](Self::test).
    #[inline(never)]
    pub fn select(&mut self, formula: &Formula, [then, otherwise]: [NodeId; 2], written: &Expr) -> Result<NodeId> {
        self.spend(sorting_cost(formula), written.span)?;
        let Some(test) = self.model.graph.condition(formula) else {
            let hint = "put the `if` around whole comparisons: `if condition then a < b else c < d`";
            return fail(
                written.span,
                format!("{} has a quantifier, so it cannot choose a number; {hint}", quoted(written)),
            );
        };
        // The guards of a `cases` apply only in the branch that holds it, so the `if` becomes a `cases` too.
        if self.uses(then, Uses::CHOICE) || self.uses(otherwise, Uses::CHOICE) {
            let branches = [(formula.clone(), then), (formula.negated(), otherwise)];
            return self.add_choice(branches.map(|(guard, value)| Branch { guard, value }).into(), written.span);
        }
        Ok(self.model.graph.select(test, then, otherwise))
    }

    #[inline(never)]
    fn at_least(&mut self, binding: &'a Binding, span: Span, scope: Scope, positive: bool) -> Result<Formula> {
        let Some(written) = &binding.count else { return fail(span, "`atleast` needs a count") };
        let count = self.number(written, scope)?;
        let mut parts = Vec::new();
        for scope in self.instances(binding, scope)? {
            parts.push(self.body(binding, false, scope, positive)?);
        }
        let needed = match self.model.graph.enclosure(count) {
            Some(_) => self.whole(written, scope)?.clamp(0, parts.len() as i64 + 1) as usize,
            None => self.pad_for_count(&mut parts, count, written.span, positive)?,
        };
        Ok(Formula::at_least(if positive { needed } else { parts.len() + 1 - needed }, parts))
    }

    /// At least `count` of n parts hold exactly when n + 1 hold among them and `count <= 0`, ..., `count <= n`.
    #[inline(never)]
    fn pad_for_count(&mut self, parts: &mut Vec<Formula>, count: NodeId, span: Span, positive: bool) -> Result<usize> {
        self.forbid(count, Uses::EXTREMUM | Uses::CHOICE | Uses::MOMENT, span)?;
        let needed = parts.len() + 1;
        for most in 0..needed {
            let most = self.integer_node(most as i64);
            parts.push(self.offset(
                count,
                if positive { Relation::LessEqual } else { Relation::Greater },
                most,
                span,
            )?);
        }
        Ok(needed)
    }

    /// The formula with nodes replaced as by [`Graph::rewrite`].
    pub fn rewrite_formula(
        &mut self,
        formula: &Formula,
        span: Span,
        replace: impl FnMut(&mut Graph, &Node) -> Option<NodeId>,
    ) -> Result<Formula> {
        let old = formula.expressions();
        self.reachable(&old, span)?;
        let new = self.model.graph.rewrite(&old, replace);
        let replaced: rustc_hash::FxHashMap<_, _> = old.into_iter().zip(new).collect();
        Ok(formula.map_expressions(&mut |node| replaced[&node]))
    }
}

/// The terms that it takes to write each `atleast` in a formula with `min` and `max`.
fn sorting_cost(formula: &Formula) -> usize {
    let own = if let Formula::AtLeast(count, parts) = formula { count.saturating_mul(8 * parts.len()) } else { 0 };
    formula.parts().iter().map(sorting_cost).fold(own, usize::saturating_add)
}

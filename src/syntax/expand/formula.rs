//! Connectives. One that its constants settle is not expanded further, so `i > 1 and x[i - 1] > 0` is in range.

use super::expansion::{Expansion, Use};
use super::value::{Scope, Value, mismatch};
use crate::model::draft::Uses;
use crate::model::error::{Result, fail};
use crate::model::limits;
use crate::model::problem::{Binary, Binding, Chain, Expr, Form, Kind, Span, Unary};
use crate::model::statement::{Formula, FormulaId, Term, TermId};
use crate::syntax::bw::quoted;

/// A conjunction or a disjunction in the making.
pub struct Junction {
    is_conjunction: bool,
    parts: Vec<FormulaId>,
    /// A constant part has settled it.
    pub is_settled: bool,
}

impl Junction {
    pub fn new(is_conjunction: bool) -> Self {
        Self { is_conjunction, parts: Vec::new(), is_settled: false }
    }
}

impl<'a> Expansion<'a> {
    pub fn formula(&mut self, expr: &'a Expr, scope: Scope) -> Result<FormulaId> {
        let formula = self.nested(expr.span, |this| match &expr.kind {
            Kind::Compare(operands, relations) => this.comparison(operands, relations, scope),
            Kind::Unary(Unary::Not, operand) => this.negated(operand, scope),
            Kind::Chain(chain @ (Chain::And | Chain::Or), parts) => {
                this.connect(*chain == Chain::And, parts, scope, Self::formula)
            }
            Kind::Binary(Binary::Implies, sides) => this.guarded(&sides[0], &sides[1], true, scope),
            Kind::If(parts) => this.choice(parts, scope),
            Kind::Binding(binding) if binding.form == Form::AtLeast => this.at_least(binding, expr.span, scope),
            Kind::Binding(binding) if binding.form.is_quantifier() => this.quantified(binding, scope, false),
            _ => this.named_formula(expr, scope),
        })?;
        if self.draft.is_too_deep(formula) { Err(limits::too_deep_written_out(expr.span)) } else { Ok(formula) }
    }

    /// A formula that is put to another use than the one around it.
    pub fn formula_as(&mut self, usage: Use, expr: &'a Expr, scope: Scope) -> Result<FormulaId> {
        let outer = std::mem::replace(&mut self.usage, usage);
        let formula = self.formula(expr, scope);
        self.usage = outer;
        formula
    }

    /// The truth of a formula that has this use, if its constants settle it.
    pub fn decided(&mut self, formula: FormulaId, usage: Use) -> Option<bool> {
        if self.is_constant_by_round(formula) {
            return self.decided_in_sample(formula);
        }
        self.draft.decide(formula, usage.polarity())
    }

    /// A false equation of constants does not settle a demand: `a*x = 1` still counts towards a system, with all that
    /// follows it, when a slider makes `a` zero.
    #[inline(never)]
    pub fn extend(&mut self, junction: &mut Junction, part: FormulaId) {
        let Some(holds) = self.decided(part, self.usage) else { return junction.parts.push(part) };
        let is_counted = junction.is_conjunction && self.usage == Use::Demand;
        if is_counted && self.draft.conjuncts(part).iter().any(|&conjunct| self.draft.is_equation(conjunct)) {
            junction.parts.push(part);
        } else if holds != junction.is_conjunction {
            (junction.parts, junction.is_settled) = (vec![self.draft.truth(holds)], true);
        }
    }

    pub fn finish(&mut self, junction: Junction) -> FormulaId {
        self.draft.junction(junction.is_conjunction, junction.parts)
    }

    /// A binding's body under its `where`, which is a premise if `is_universal` and else a further demand.
    pub fn body(&mut self, binding: &'a Binding, is_universal: bool, scope: Scope) -> Result<FormulaId> {
        match &binding.condition {
            Some(condition) => self.guarded(condition, &binding.body, is_universal, scope),
            None => self.formula(&binding.body, scope),
        }
    }

    /// One of two numbers, by a test.
    #[inline(never)]
    pub fn select(&mut self, test: FormulaId, [then, otherwise]: [TermId; 2], written: &Expr) -> Result<TermId> {
        if self.draft.uses(test, Uses::QUANTIFIER) {
            let hint = "put the `if` around whole comparisons: `if condition then a < b else c < d`";
            return fail(
                written.span,
                format!("{} has a quantifier, so it cannot choose a number; {hint}", quoted(written)),
            );
        }
        Ok(self.draft.term(Term::If(test, then, otherwise)))
    }

    /// The formula for which a name, a call or an element stands.
    #[inline(never)]
    fn named_formula(&mut self, expr: &'a Expr, scope: Scope) -> Result<FormulaId> {
        let (named, scope) = match self.value(expr, scope)? {
            Value::Formula(named, scope) if !std::ptr::eq(named, expr) => (named, scope),
            // The one call that is a formula in itself.
            Value::Formula(Expr { kind: Kind::Call(_, arguments), .. }, _) => {
                self.refuse_in_trace(expr.span)?;
                return self.stable(expr, arguments, scope);
            }
            other => return Err(mismatch(expr, other, "a formula")),
        };
        let key = (&raw const *named, scope, self.usage);
        if let Some(&known) = self.named_formulas.get(&key) {
            return Ok(known);
        }
        let formula = self.formula(named, scope)?;
        self.named_formulas.insert(key, formula);
        Ok(formula)
    }

    #[inline(never)]
    fn negated(&mut self, operand: &'a Expr, scope: Scope) -> Result<FormulaId> {
        let operand = self.formula_as(self.usage.premise(true), operand, scope)?;
        Ok(self.draft.not(operand))
    }

    #[inline(never)]
    pub fn connect(
        &mut self,
        is_conjunction: bool,
        parts: &'a [Expr],
        scope: Scope,
        expand: fn(&mut Self, &'a Expr, Scope) -> Result<FormulaId>,
    ) -> Result<FormulaId> {
        let mut junction = Junction::new(is_conjunction);
        for part in parts {
            let part = expand(self, part, scope)?;
            self.extend(&mut junction, part);
            if junction.is_settled {
                break;
            }
        }
        Ok(self.finish(junction))
    }

    /// `guard -> body`, or else `guard and body`.
    #[inline(never)]
    fn guarded(&mut self, guard: &'a Expr, body: &'a Expr, is_implication: bool, scope: Scope) -> Result<FormulaId> {
        let usage = self.usage.premise(is_implication);
        let guard = self.formula_as(usage, guard, scope)?;
        match self.decided(guard, usage) {
            Some(true) => self.formula(body, scope),
            Some(false) => Ok(self.draft.truth(is_implication)),
            None => {
                let guard = if is_implication { self.draft.not(guard) } else { guard };
                let body = self.formula(body, scope)?;
                Ok(self.draft.junction(!is_implication, vec![guard, body]))
            }
        }
    }

    /// `if` between formulas.
    #[inline(never)]
    fn choice(&mut self, [condition, then, otherwise]: &'a [Expr; 3], scope: Scope) -> Result<FormulaId> {
        let test = self.formula_as(Use::Test, condition, scope)?;
        if let Some(holds) = self.decided(test, Use::Test) {
            return self.formula(if holds { then } else { otherwise }, scope);
        }
        let parts = [test, self.formula(then, scope)?, self.formula(otherwise, scope)?];
        Ok(self.draft.formula(Formula::If(parts)))
    }

    #[inline(never)]
    fn at_least(&mut self, binding: &'a Binding, span: Span, scope: Scope) -> Result<FormulaId> {
        let Some(written) = &binding.count else { return fail(span, "`atleast` needs a count") };
        let count = self.number(written, scope)?;
        let mut parts = Vec::new();
        for scope in self.instances(binding, scope)? {
            parts.push(self.body(binding, false, scope)?);
        }
        if self.draft.enclosure(count).is_some() {
            self.whole(written, scope)?;
        }
        self.forbid(count, Uses::OPTIMUM | Uses::CASES | Uses::UNCERTAIN_TIME, written.span)?;
        Ok(self.draft.at_least(count, parts))
    }
}

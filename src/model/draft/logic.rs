//! Connectives, and what follows from the form of the constraints: where `relax` applies, and which task is asked.

use rustc_hash::{FxHashMap, FxHashSet};

use super::arena::Draft;
use crate::model::decimal;
use crate::model::limits::RECURSION;
use crate::model::statement::{Formula, FormulaId, Relation, Task, TermId};

impl Draft {
    pub fn truth(&mut self, holds: bool) -> FormulaId {
        self.junction(holds, Vec::new())
    }

    pub fn not(&mut self, formula: FormulaId) -> FormulaId {
        match *self.statement.formula(formula) {
            Formula::Not(inner) => inner,
            _ => self.formula(Formula::Not(formula)),
        }
    }

    /// The `and` or the `or` of some parts.
    pub fn junction(&mut self, is_conjunction: bool, parts: Vec<FormulaId>) -> FormulaId {
        match parts[..] {
            [only] => only,
            _ if is_conjunction => self.formula(Formula::And(parts.into())),
            _ => self.formula(Formula::Or(parts.into())),
        }
    }

    pub fn at_least(&mut self, count: TermId, parts: Vec<FormulaId>) -> FormulaId {
        match self.as_whole(count) {
            Some(..=0) => self.truth(true),
            Some(1) => self.junction(false, parts),
            Some(needed) if needed == parts.len() as i64 => self.junction(true, parts),
            Some(needed) if needed > parts.len() as i64 => self.truth(false),
            _ => self.formula(Formula::AtLeast(count, parts.into())),
        }
    }

    /// Whether a formula is too deep to be walked by recursion.
    pub fn is_too_deep(&self, formula: FormulaId) -> bool {
        u32::from(self.traits(formula).height) > 2 * RECURSION
    }

    /// The same connective or quantifier over other parts.
    pub fn with_parts(&mut self, formula: FormulaId, parts: Vec<FormulaId>) -> FormulaId {
        let rebuilt = match self.statement.formula(formula) {
            Formula::Compare(..) | Formula::Near(_) | Formula::InRange(..) | Formula::InList(..) => return formula,
            Formula::Not(_) => return self.not(parts[0]),
            Formula::And(_) => Formula::And(parts.into()),
            Formula::Or(_) => Formula::Or(parts.into()),
            Formula::AtLeast(count, _) => Formula::AtLeast(*count, parts.into()),
            Formula::If(_) => Formula::If([parts[0], parts[1], parts[2]]),
            Formula::Quantified(quantifier, variables, _) => {
                Formula::Quantified(*quantifier, variables.clone(), parts[0])
            }
        };
        self.formula(rebuilt)
    }

    /// The formula read as a conjunction, in which a shared conjunction counts once.
    pub fn conjuncts(&mut self, formula: FormulaId) -> Vec<FormulaId> {
        let (mut pending, mut opened, mut found) = (vec![(formula, true)], FxHashSet::default(), Vec::new());
        while let Some((id, positive)) = pending.pop() {
            match (self.statement.formula(id), positive) {
                (Formula::Not(inner), _) => pending.push((*inner, !positive)),
                (Formula::And(parts), true) | (Formula::Or(parts), false) => {
                    if opened.insert(id) {
                        pending.extend(parts.iter().rev().map(|&part| (part, positive)));
                    }
                }
                _ => found.push(if positive { id } else { self.not(id) }),
            }
        }
        found
    }

    /// Whether a [conjunct](Self::conjuncts) counts towards a system of equations.
    pub fn is_equation(&self, conjunct: FormulaId) -> bool {
        let is_exact = self.statement.relaxation.is_none();
        match self.statement.formula(conjunct) {
            Formula::Compare(_, Relation::Equal, _) | Formula::Near(_) => true,
            Formula::Not(inner) => matches!(self.statement.formula(*inner), Formula::Compare(_, Relation::NotEqual, _)),
            Formula::InList(_, options) => is_exact && options.len() == 1,
            Formula::InRange(element, range) => {
                let is_single = range.integer && range.lower == range.upper;
                is_exact
                    && is_single
                    && range.lower.is_some_and(|only| self.exact(only).is_some())
                    && self.enclosure(*element).is_none()
            }
            _ => false,
        }
    }

    /// The task of a statement with no goal and no data.
    pub fn implied_task(&self) -> Task {
        let statement = &self.statement;
        let equations = statement.constraints.iter().filter(|&&conjunct| self.is_equation(conjunct));
        let reals = statement.unknowns.iter().filter(|&&unknown| !statement.variable(unknown).range.integer);
        match (statement.unknowns.is_empty(), statement.dynamics.is_some()) {
            (true, true) if statement.constraints.is_empty() => Task::Tube,
            (true, _) => Task::Truth,
            (false, false) if equations.count() >= reals.count() => Task::Roots,
            (false, _) => Task::Paving,
        }
    }

    /// Formulas that must hold, with the statement's tolerance on each equation that they demand. That is an `=` under
    /// an even number of `not`s or a `!=` under an odd number, outside the condition of any `if`.
    pub fn relaxed(&mut self, formulas: &[FormulaId]) -> Vec<FormulaId> {
        self.relaxed_as(true, formulas)
    }

    pub(super) fn relaxed_as(&mut self, positive: bool, formulas: &[FormulaId]) -> Vec<FormulaId> {
        let Some(tolerance) = self.statement.relaxation else { return formulas.to_vec() };
        let tolerance = self.fraction(decimal::shortest(tolerance));
        let mut known = FxHashMap::default();
        formulas.iter().map(|&formula| self.relax(formula, positive, tolerance, &mut known)).collect()
    }

    fn relax(
        &mut self,
        id: FormulaId,
        positive: bool,
        tolerance: TermId,
        known: &mut FxHashMap<(FormulaId, bool), FormulaId>,
    ) -> FormulaId {
        if let Some(&relaxed) = known.get(&(id, positive)) {
            return relaxed;
        }
        let formula = self.statement.formula(id).clone();
        let relaxed = match (&formula, positive) {
            (&Formula::Compare(left, Relation::Equal, right), true)
            | (&Formula::Compare(left, Relation::NotEqual, right), false) => {
                let near = self.formula(Formula::Near([left, right, tolerance]));
                if positive { near } else { self.not(near) }
            }
            _ => {
                let positive = positive != matches!(formula, Formula::Not(_));
                let mut parts = formula.parts().to_vec();
                for part in parts.iter_mut().skip(matches!(formula, Formula::If(_)).into()) {
                    *part = self.relax(*part, positive, tolerance, known);
                }
                self.with_parts(id, parts)
            }
        };
        known.insert((id, positive), relaxed);
        relaxed
    }
}

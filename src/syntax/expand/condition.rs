//! The sorting of constraints on states into those that select trajectories and those that demand something of them.
//!
//! It goes by what a statement names as written, so a term that cancels cannot turn a demand into an assumption.

use rustc_hash::{FxHashMap, FxHashSet};

use super::equation::as_equation;
use super::expansion::Expansion;
use super::part::Part;
use crate::model::draft::Uses;
use crate::model::error::Result;
use crate::model::problem::Span;
use crate::model::statement::{Dynamics, FormulaId, Node, Term, VariableId};

/// A conjunct of the constraints, with the syntax that gave it.
struct Conjunct<'a> {
    formula: FormulaId,
    part: Part<'a>,
}

impl<'a> Expansion<'a> {
    /// Completes the dynamics. Without a `var` or a goal, only a `forall` over real times is a demand on the
    /// trajectories, and every other constraint selects among them.
    pub fn finish_dynamics(&mut self, time: VariableId) -> Result<()> {
        let (states, jumps) = (self.expand_equations()?, self.expand_jumps()?);
        let conjuncts = self.expand_conjuncts()?;
        let demanding = if self.motion.is_tube { FxHashSet::default() } else { self.demanding_sites(&conjuncts)? };
        let formulas: Vec<_> = conjuncts.iter().map(|conjunct| conjunct.formula).collect();
        let span = conjuncts.first().map_or(Span::START, |conjunct| conjunct.part.expr.span);
        let mut conditions = Vec::new();
        for (place, formula) in self.complete(&formulas, span)? {
            let Part { expr, site, .. } = conjuncts[place].part;
            if demanding.contains(&site) {
                self.draft.statement.constraints.push(formula);
                continue;
            }
            self.note_source(formula, expr);
            if self.motion.is_tube && self.is_safety_demand(formula, expr.span)? {
                self.draft.statement.constraints.push(formula);
            } else {
                conditions.push(formula);
            }
        }
        let (parameters, inputs) = (self.motion.parameters.clone(), self.motion.inputs.clone());
        conditions.append(&mut self.off_ends_of(&parameters));
        self.draft.statement.dynamics =
            Some(Dynamics { discrete: self.motion.discrete, time, states, jumps, parameters, inputs, conditions });
        Ok(())
    }

    /// A statement selects if it reads states at the first time only, or names `param`s alone. All others demand. The
    /// rounds of a loop go together: in `all k in 0..9: x(k) < 2` the first is a demand like the others.
    fn demanding_sites(&mut self, conjuncts: &[Conjunct<'a>]) -> Result<FxHashSet<usize>> {
        let mut glossary = self.glossary()?;
        let mut sites: FxHashMap<usize, Uses> = FxHashMap::default();
        for &Conjunct { formula, part } in conjuncts {
            let found = match sites.get(&part.site) {
                Some(&known) => known,
                None => self.mentions(part.expr, part.scope, &mut glossary)?,
            };
            let is_later = self.reads_later(formula, part.expr.span)?;
            sites.insert(part.site, if is_later { found | Uses::LATER } else { found });
        }
        let is_demand = |found: Uses| {
            found.meets(Uses::LATER)
                || !found.meets(Uses::STATE) && (found.meets(Uses::UNKNOWN) || !found.meets(Uses::PARAMETER))
        };
        for &Conjunct { formula, part } in conjuncts {
            if self.draft.uses(formula, Uses::PARAMETER) && !self.draft.uses(formula, Uses::UNKNOWN | Uses::READING) {
                let reading = match is_demand(sites[&part.site]) {
                    true => {
                        "this names more than `param`s, so all of it is a demand for each of their values, and no assumption"
                    }
                    false => "what this says of the `param`s is an assumption on them, and no demand",
                };
                self.warn(part.expr.span, reading);
            }
        }
        Ok(sites.into_iter().filter(|&(_, found)| is_demand(found)).map(|(site, _)| site).collect())
    }

    fn expand_conjuncts(&mut self) -> Result<Vec<Conjunct<'a>>> {
        let (mut found, is_monitor) = (Vec::new(), self.is_monitor()?);
        for requirement in self.requirements() {
            for written in self.parts(requirement)?.into_iter().filter(|part| as_equation(part.expr).is_none()) {
                for part in self.parts_through_lets(written)? {
                    let whole = self.formula(part.expr, part.scope)?;
                    if is_monitor && self.takes_for_rows(whole, part.expr)? {
                        continue;
                    }
                    self.forbid(whole, Uses::RUNNING, part.expr.span)?;
                    found.extend(self.draft.conjuncts(whole).into_iter().map(|formula| Conjunct { formula, part }));
                }
            }
        }
        Ok(found)
    }

    /// Whether a formula reads a state at another time than the first.
    pub fn reads_later(&mut self, formula: FormulaId, span: Span) -> Result<bool> {
        let nodes = self.using([formula.0], Uses::READING, span)?;
        let is_later =
            |id| matches!(self.draft.statement.node(id), &Node::Term(Term::At(_, time)) if !self.is_first_time(time));
        Ok(nodes.into_iter().any(is_later))
    }
}

//! Domains that are unions or lists. A variable runs over their hull, and a condition keeps it out of the gaps.

use super::expansion::Expansion;
use super::open::closure;
use super::value::{Value, mismatch};
use crate::interval::{Binary, Unary};
use crate::model::error::{Result, fail};
use crate::model::problem::{Chain, Expr, Kind};
use crate::model::statement::{Formula, FormulaId, Range, Relation, TermId, VariableId};
use crate::syntax::bw::quoted;

/// A choice among more numbers than this makes no polynomial whose roots can be isolated.
const MOST_FACTORS: usize = 64;

/// What a domain leaves out of its closed hull.
#[derive(Clone)]
pub enum Gaps {
    /// The marked ends.
    Ends([bool; 2]),
    /// All but these numbers and these ranges, each less its marked ends.
    Between(Vec<TermId>, Vec<(Range, [bool; 2])>),
}

/// Whether a value is written as `a or b`.
pub fn is_union(value: Value) -> bool {
    matches!(value, Value::Formula(Expr { kind: Kind::Chain(Chain::Or, _), .. }, _))
}

impl<'a> Expansion<'a> {
    /// The operands of a union, and of the unions among them.
    pub fn union_parts(&mut self, value: Value<'a>) -> Result<Vec<Value<'a>>> {
        let Value::Formula(Expr { kind: Kind::Chain(Chain::Or, operands), span, .. }, scope) = value else {
            return Ok(vec![value]);
        };
        let mut parts = Vec::new();
        for operand in self.values(operands, scope)? {
            parts.append(&mut self.nested(*span, |this| this.union_parts(operand))?);
        }
        self.spend(parts.len(), *span)?;
        Ok(parts)
    }

    /// That a number lies in some part of a union.
    #[inline(never)]
    pub fn in_union(&mut self, [element, union]: [Value<'a>; 2], written: [&Expr; 2]) -> Result<FormulaId> {
        let mut formulas = Vec::new();
        for part in self.union_parts(union)? {
            formulas.push(match (element, part) {
                (Value::Number(element), Value::Number(only)) => {
                    self.draft.formula(Formula::InList(element, [only].into()))
                }
                _ => self.membership([element, part], written)?,
            });
        }
        Ok(self.draft.junction(false, formulas))
    }

    /// The closed hull of a range, a list or a union. Any other value stays as it is.
    #[inline(never)]
    pub fn hull_and_gaps(&mut self, domain: Value<'a>, written: &Expr) -> Result<(Value<'a>, Gaps)> {
        if !is_union(domain) && !matches!(domain, Value::List(_)) {
            let (closed, open) = closure(domain);
            return Ok((closed, Gaps::Ends(open)));
        }
        let (mut numbers, mut ranges) = (Vec::new(), Vec::new());
        for part in self.union_parts(domain)? {
            let members = if let Value::List(list) = part { self.elements(list).to_vec() } else { vec![part] };
            self.spend(members.len(), written.span)?;
            for member in members {
                match closure(member) {
                    (Value::Number(number), _) => numbers.push(number),
                    (Value::Range(range), open) => ranges.push((range, open)),
                    (other, _) => return Err(mismatch(written, other, "a choice among numbers and ranges")),
                }
            }
        }
        let mut parts: Vec<Range> = ranges.iter().map(|&(range, _)| range).collect();
        for &number in &numbers {
            let integer = self.draft.exact(number).is_some_and(|value| value.is_integer());
            parts.push(Range { lower: Some(number), upper: Some(number), integer });
        }
        for &part in &parts {
            self.check_order(part, written)?;
        }
        let mut end = |operator, a: Option<TermId>, b: Option<TermId>| Some(self.draft.binary(operator, a?, b?));
        let hull = parts.into_iter().reduce(|a, b| Range {
            lower: end(Binary::Min, a.lower, b.lower),
            upper: end(Binary::Max, a.upper, b.upper),
            integer: a.integer && b.integer,
        });
        match hull {
            Some(hull) => Ok((Value::Range(hull), Gaps::Between(numbers, ranges))),
            None => fail(written.span, format!("{} leaves nothing to choose", quoted(written))),
        }
    }

    /// Widens the hull of a choice among reals a little. An existence test needs room round the first and the last.
    pub fn with_room(&mut self, hull: Range, gaps: &Gaps) -> Range {
        let (Gaps::Between(numbers, _), Some(lower), Some(upper)) = (gaps, hull.lower, hull.upper) else { return hull };
        if hull.integer || numbers.is_empty() {
            return hull;
        }
        let (width, parts) = (self.draft.binary(Binary::Sub, upper, lower), self.draft.integer(32));
        let size = if lower == upper { self.draft.unary(Unary::Abs, lower) } else { width };
        let room = self.draft.binary(Binary::Div, size, parts);
        let [lower, upper] =
            [(Binary::Sub, lower), (Binary::Add, upper)].map(|(by, end)| self.draft.binary(by, end, room));
        Range { lower: Some(lower), upper: Some(upper), integer: false }
    }

    /// Notes what these variables leave out of their ranges.
    pub fn keep_out_of(&mut self, variables: &[VariableId], gaps: &Gaps) {
        let (numbers, ranges) = match gaps {
            Gaps::Ends(open) => return self.keep_off_ends(variables, *open),
            Gaps::Between(numbers, ranges) => (numbers, ranges),
        };
        for &variable in variables {
            let term = self.variable(variable).term;
            let within = |&(range, open): &(Range, [bool; 2])| match open {
                [false, false] => self.draft.formula(Formula::InRange(term, range)),
                _ => self.in_open_range(term, range, open),
            };
            let mut parts: Vec<FormulaId> = ranges.iter().map(within).collect();
            parts.extend((!numbers.is_empty()).then(|| self.draft.formula(Formula::InList(term, numbers[..].into()))));
            let formula = self.draft.junction(false, parts);
            self.off_ends.insert(variable, formula);
        }
    }

    /// Where the equations would fix every real unknown that is no choice among numbers, each such choice becomes an
    /// equation too: the product of the differences is zero. So the problem has roots, which can be proved unique.
    pub fn count_choices_as_equations(&mut self) {
        let statement = &self.draft.statement;
        let reals: Vec<_> = statement.unknowns.iter().filter(|&&own| !self.variable(own).range.integer).collect();
        let choice = |unknown: &&VariableId| {
            let formula = *self.off_ends.get(unknown)?;
            let Formula::InList(term, options) = statement.formula(formula) else { return None };
            (2..=MOST_FACTORS).contains(&options.len()).then(|| (formula, *term, options.to_vec()))
        };
        let choices: Vec<_> = reals.iter().filter_map(choice).collect();
        let equations = statement.constraints.iter().filter(|&&conjunct| self.draft.is_equation(conjunct)).count();
        if statement.relaxation.is_some() || statement.dynamics.is_some() || equations + choices.len() < reals.len() {
            return;
        }
        for (formula, term, options) in choices {
            let distinct = (0..options.len()).filter(|&place| !options[..place].contains(&options[place]));
            let factors: Vec<_> = distinct.map(|place| self.draft.binary(Binary::Sub, term, options[place])).collect();
            let product =
                factors[1..].iter().fold(factors[0], |product, &own| self.draft.binary(Binary::Mul, product, own));
            let zero = self.draft.integer(0);
            let equation = self.draft.formula(Formula::Compare(product, Relation::Equal, zero));
            self.draft.statement.constraints.iter_mut().filter(|own| **own == formula).for_each(|own| *own = equation);
        }
    }
}

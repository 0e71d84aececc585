//! Comparisons, chained or not, and `in`.

use super::expansion::Expansion;
use super::matrix::common_size;
use super::scalar::Scalar;
use super::union::is_union;
use super::value::{Scope, Value, mismatch};
use crate::model::draft::Uses;
use crate::model::error::{Result, fail};
use crate::model::problem::{self, Expr};
use crate::model::statement::{Formula, FormulaId, Range, Relation};
use crate::syntax::bw::quoted;

impl<'a> Expansion<'a> {
    #[inline(never)]
    pub fn comparison(
        &mut self,
        operands: &'a [Expr],
        relations: &[problem::Relation],
        scope: Scope,
    ) -> Result<FormulaId> {
        let values = self.values(operands, scope)?;
        self.compare_values(operands, &values, relations)
    }

    #[inline(never)]
    fn compare_values(
        &mut self,
        operands: &[Expr],
        values: &[Value<'a>],
        relations: &[problem::Relation],
    ) -> Result<FormulaId> {
        let span = operands[0].span.to(operands[operands.len() - 1].span);
        let mut links = Vec::with_capacity(relations.len());
        for ((relation, sides), written) in relations.iter().zip(values.windows(2)).zip(operands.windows(2)) {
            let (sides, written) = ([sides[0], sides[1]], [&written[0], &written[1]]);
            links.push(self.link(sides, plain(*relation), written)?);
        }
        for &link in &links {
            self.forbid(link, Uses::OPTIMUM | Uses::CASES, span)?;
            if self.draft.uses(link, Uses::UNCERTAIN_TIME) {
                self.uncertain.comparisons.insert(link, span);
            }
        }
        Ok(self.draft.junction(true, links))
    }

    /// One link of a chain; no relation means `in`. Vectors go element by element, and differ if any element does.
    fn link(&mut self, sides: [Value<'a>; 2], relation: Option<Relation>, written: [&Expr; 2]) -> Result<FormulaId> {
        let is_list = |value| matches!(value, Value::List(_) | Value::Family(_));
        let pairs = match (relation, sides) {
            (None, [element, _]) if is_list(element) => self.elements_with_ranges(sides, written)?,
            (None, _) => return self.membership(sides, written),
            (Some(_), [left, right]) if is_list(left) || is_list(right) => self.pairs_of_elements(sides, written)?,
            (Some(Relation::Equal | Relation::NotEqual), [Value::Complex(_), _] | [_, Value::Complex(_)]) => {
                self.pairs_of_parts(sides, written)?
            }
            (Some(_), [Value::Complex(_), _] | [_, Value::Complex(_)]) => {
                let written = written[usize::from(!matches!(sides[0], Value::Complex(_)))];
                let hint = "compare its `abs`, `re`, `im` or `arg`";
                return fail(written.span, format!("{} is complex, and so has no order; {hint}", quoted(written)));
            }
            (Some(relation), _) => return self.relate(sides, relation, written),
        };
        let mut parts = Vec::new();
        for pair in pairs {
            // In a box, a plain number stands for itself.
            let relation = relation.or(matches!(pair[1], Value::Number(_)).then_some(Relation::Equal));
            parts.push(self.nested(written[0].span, |this| this.link(pair, relation, written))?);
        }
        Ok(self.draft.junction(relation != Some(Relation::NotEqual), parts))
    }

    fn pairs_of_elements(&mut self, sides: [Value<'a>; 2], written: [&Expr; 2]) -> Result<Vec<[Value<'a>; 2]>> {
        // An infinite bound is no number, but like one stands for each element.
        let zero = Value::Number(self.draft.integer(0));
        let is_infinite = sides.map(|side| matches!(side, Value::Infinite { .. }));
        let [left, right] = [0, 1].map(|side| if is_infinite[side] { zero } else { sides[side] });
        let matrices = [self.as_matrix(left, written[0])?, self.as_matrix(right, written[1])?];
        let [rows, columns] = common_size("compare", &matrices, written[0].span.to(written[1].span))?;
        let element =
            |side: usize, place| if is_infinite[side] { sides[side] } else { matrices[side].at(place).into() };
        Ok((0..rows * columns).map(|place| [element(0, place), element(1, place)]).collect())
    }

    /// The real parts and the imaginary parts. Each pair is undefined wherever a side is.
    fn pairs_of_parts(&mut self, sides: [Value<'a>; 2], written: [&Expr; 2]) -> Result<Vec<[Value<'a>; 2]>> {
        let mut parts = |side: usize| {
            let scalar = Scalar::of(sides[side]).ok_or_else(|| mismatch(written[side], sides[side], "a number"))?;
            let number = self.as_complex(scalar);
            self.rectangular(number, written[side].span)
        };
        let [left, right] = [parts(0)?, parts(1)?];
        Ok((0..2).map(|part| [left[part], right[part]].map(Value::Number)).collect())
    }

    /// One range for all elements of a vector, or from a list one for each.
    fn elements_with_ranges(
        &mut self,
        [vector, set]: [Value<'a>; 2],
        written: [&Expr; 2],
    ) -> Result<Vec<[Value<'a>; 2]>> {
        let elements = self.items_of(vector, written[0])?.unwrap_or_default();
        let ranges = match set {
            Value::List(list) => self.elements(list).to_vec(),
            Value::Number(_) => return Err(mismatch(written[1], set, "a range such as `[0, 1]`")),
            range => vec![range; elements.len()],
        };
        let [vector, set] = written.map(quoted);
        if ranges.iter().all(|range| matches!(range, Value::Number(_))) {
            let hint = "write `=` for equal vectors, or `all i in ...: x[i] in ...` for a choice in each element";
            return fail(written[1].span, format!("the vector {vector} cannot lie in the numbers {set}; {hint}"));
        }
        if ranges.len() != elements.len() {
            return fail(
                written[1].span,
                format!("{set} needs one range for each of the {} elements of {vector}", elements.len()),
            );
        }
        Ok(elements.into_iter().zip(ranges).map(Into::into).collect())
    }

    fn relate(&mut self, sides: [Value; 2], relation: Relation, written: [&Expr; 2]) -> Result<FormulaId> {
        let (finite, is_left_greater) = match sides {
            [Value::Number(left), Value::Number(right)] => {
                self.spend_on(&[left, right], written[0].span)?;
                return Ok(self.draft.formula(Formula::Compare(left, relation, right)));
            }
            [Value::Number(finite), Value::Infinite { negative }] => (finite, negative),
            [Value::Infinite { negative }, Value::Number(finite)] => (finite, !negative),
            [Value::Number(_), other] => return Err(mismatch(written[1], other, "a number")),
            [other, _] => return Err(mismatch(written[0], other, "a number")),
        };
        // Against an infinity, all that is open is whether the finite side has a value.
        let is_defined = self.draft.formula(Formula::InRange(finite, Range::REALS));
        let sign = if is_left_greater { 1.0 } else { -1.0 };
        Ok(if relation.holds_between(sign, sign) { is_defined } else { self.draft.not(is_defined) })
    }

    pub fn membership(&mut self, sides: [Value<'a>; 2], written: [&Expr; 2]) -> Result<FormulaId> {
        if is_union(sides[1]) {
            return self.in_union(sides, written);
        }
        let Value::Number(element) = sides[0] else { return Err(mismatch(written[0], sides[0], "a number")) };
        let formula = match sides[1] {
            Value::Range(range) => Formula::InRange(element, range),
            Value::Open(range, open) => return Ok(self.in_open_range(element, range, open)),
            Value::List(list) => {
                self.spend(list.length, written[1].span)?;
                let number = |value: &Value| match *value {
                    Value::Number(term) => Ok(term),
                    other => Err(mismatch(written[1], other, "a list of numbers")),
                };
                Formula::InList(element, self.elements(list).iter().map(number).collect::<Result<_>>()?)
            }
            other => return Err(mismatch(written[1], other, "a range such as `[0, 1]` or `5 +- 0.1`")),
        };
        Ok(self.draft.formula(formula))
    }
}

/// `None` for `in`.
fn plain(relation: problem::Relation) -> Option<Relation> {
    Some(match relation {
        problem::Relation::Equal => Relation::Equal,
        problem::Relation::NotEqual => Relation::NotEqual,
        problem::Relation::Less => Relation::Less,
        problem::Relation::LessEqual => Relation::LessEqual,
        problem::Relation::Greater => Relation::Greater,
        problem::Relation::GreaterEqual => Relation::GreaterEqual,
        problem::Relation::In => return None,
    })
}

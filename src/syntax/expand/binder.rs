//! Binders: those that are written out value by value, and those that become variables.

use super::expansion::Expansion;
use super::formula::Junction;
use super::name::{check_distinct, check_length};
use super::open::closure;
use super::union::is_union;
use super::value::{Origin, Scope, Value, mismatch};
use crate::model::draft::Uses;
use crate::model::error::{Result, fail};
use crate::model::limits;
use crate::model::problem::{Binder, Binding, Declared, Expr, Form, Kind};
use crate::model::statement::{Formula, FormulaId, Quantifier, Range, TermId, VariableId};
use crate::syntax::bw::quoted;
use crate::syntax::functions::is_function;

/// A quantifier over whole numbers that serve as indices is written out if it has at most this many values.
const WRITTEN_OUT_VALUES: i64 = 100_000;
/// What one round of a loop costs, in terms.
pub const ROUND: usize = 4;

/// A new name with the range that it takes.
type Slot<'a> = (&'a Declared, &'a Expr);

fn slots(binders: &[Binder]) -> Result<Vec<Slot<'_>>> {
    let slots: Vec<_> =
        binders.iter().flat_map(|binder| binder.names.iter().map(|name| (name, &binder.range))).collect();
    if slots.len() > 1 {
        check_distinct(slots.iter().map(|(declared, _)| &declared.name))?;
    }
    Ok(slots)
}

impl<'a> Expansion<'a> {
    /// The ends of a constant range of whole numbers, if they are of moderate size.
    pub fn whole_ends(&mut self, range: Range) -> Option<(i64, i64)> {
        if !range.integer {
            return None;
        }
        let mut end =
            |bound: Option<TermId>| self.draft.as_whole(bound?).filter(|whole| whole.unsigned_abs() < 1 << 60);
        end(range.lower).zip(end(range.upper))
    }

    fn as_range(&mut self, value: Value, written: &Expr) -> Result<Range> {
        let Value::Range(range) = value else {
            return Err(mismatch(written, value, "a range such as `[0, 1]`, `5 +- 0.1` or `1..8`"));
        };
        range.bounds().try_for_each(|bound| {
            self.forbid(bound, Uses::OPTIMUM | Uses::CASES | Uses::UNCERTAIN_TIME, written.span)
        })?;
        Ok(range)
    }

    pub fn constant_range(&mut self, expr: &'a Expr) -> Result<Range> {
        let value = self.value(expr, Scope::GLOBAL)?;
        self.as_constant_range(value, expr)
    }

    pub fn as_constant_range(&mut self, value: Value, expr: &Expr) -> Result<Range> {
        let range = self.as_range(value, expr)?;
        range.bounds().try_for_each(|bound| self.check_constant(bound, expr))?;
        self.check_order(range, expr)?;
        Ok(range)
    }

    /// The values in a list or in a constant range of whole numbers.
    #[inline(never)]
    fn enumerate(&mut self, domain: Value<'a>, (declared, written): Slot) -> Result<Vec<Value<'a>>> {
        if let Some(size) = declared.sizes.first() {
            return fail(size.span, "an index is one number; an array of them needs `forall` or `exists`");
        }
        match domain {
            _ if is_union(domain) => {
                let (mut values, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
                for part in self.union_parts(domain)? {
                    let is_number = matches!(part, Value::Number(_));
                    values.extend(if is_number { vec![part] } else { self.enumerate(part, (declared, written))? });
                }
                // Which of them are the same would depend on the round.
                if values
                    .iter()
                    .any(|value| matches!(*value, Value::Number(term) if self.draft.uses(term, Uses::ROUND)))
                {
                    self.refuse_in_trace(written.span)?;
                }
                values.retain(|value| !matches!(value, Value::Number(term) if !seen.insert(*term)));
                Ok(values)
            }
            Value::List(list) => {
                self.spend(ROUND * list.length, written.span)?;
                Ok(self.elements(list).to_vec())
            }
            Value::Range(range) if range.integer => {
                range.bounds().try_for_each(|bound| self.check_constant(bound, written))?;
                let (first, last) = self.whole_ends(range).ok_or_else(|| limits::too_large(written.span))?;
                let count = usize::try_from((last - first + 1).max(0)).unwrap_or(usize::MAX);
                self.spend(count.saturating_mul(ROUND), written.span)?;
                Ok((first..=last).map(|whole| Value::Number(self.draft.integer(whole))).collect())
            }
            Value::Range(_) | Value::Open(..) => {
                let hint = "whole numbers are `1..n`, and `forall` and `exists` run over reals";
                fail(written.span, format!("cannot count through the reals in {}; {hint}", quoted(written)))
            }
            other => Err(mismatch(written, other, "a range such as `1..8`, or a list")),
        }
    }

    /// A repeated member of a union counts once, so it must be known which are the same. Equal fractions are one term.
    fn check_apart(&mut self, values: &[Value<'a>], written: &Expr) -> Result<()> {
        let number = |value: &Value| if let Value::Number(term) = *value { Some(term) } else { None };
        let terms: Vec<_> = values.iter().filter_map(number).collect();
        let inexact: Vec<_> = terms.iter().copied().filter(|&term| self.draft.exact(term).is_none()).collect();
        self.spend(inexact.len().saturating_mul(terms.len()) / 8, written.span)?;
        let is_apart = |a, b| a == b || self.draft.order(a, b).is_some_and(std::cmp::Ordering::is_ne);
        if inexact.iter().all(|&a| terms.iter().all(|&b| is_apart(a, b))) {
            return Ok(());
        }
        fail(
            written.span,
            format!("cannot tell which members of {} are the same; a list counts each entry", quoted(written)),
        )
    }

    /// One scope for each combination of the binders' values.
    #[inline(never)]
    pub fn instances(&mut self, binding: &'a Binding, scope: Scope) -> Result<Vec<Scope>> {
        slots(&binding.binders)?;
        let mut scopes = vec![scope];
        for Binder { names, range, .. } in &binding.binders {
            for outer in std::mem::take(&mut scopes) {
                // Names that share a range all read it outside.
                let (domain, mut own) = (self.value(range, outer)?, vec![outer]);
                for declared in names {
                    for earlier in std::mem::take(&mut own) {
                        let values = self.enumerate(domain, (declared, range))?;
                        if is_union(domain) && matches!(binding.form, Form::Sum | Form::Prod | Form::AtLeast) {
                            self.check_apart(&values, range)?;
                        }
                        for value in values {
                            own.push(self.bind(earlier, &declared.name, value, Origin::Binder(range, outer)));
                        }
                    }
                }
                scopes.append(&mut own);
            }
        }
        Ok(scopes)
    }

    /// Makes the variables of one name, which may be an array, and gives what the name stands for. There is one range
    /// for all its elements, or one for each.
    #[inline(never)]
    pub fn make(
        &mut self,
        declared: &'a Declared,
        (ranges, kind): (&[Range], Uses),
        scope: Scope,
        variables: &mut Vec<VariableId>,
    ) -> Result<Value<'a>> {
        let (name, span) = (&declared.name.text, declared.name.span);
        check_length(name, span)?;
        let sizes = self.sizes(declared, scope)?;
        let count = sizes.iter().product();
        self.spend(ROUND * count, span)?;
        let mut values = Vec::with_capacity(count);
        for (place, range) in (0..count).zip(ranges.iter().cycle()) {
            let variable = self.add_variable(element_name(name, &sizes, place), *range, kind, span)?;
            variables.push(variable);
            values.push(Value::Number(self.variable(variable).term));
        }
        for &size in sizes.iter().rev() {
            values = values.chunks(size).map(|row| Value::List(self.list(row.iter().copied()))).collect();
        }
        Ok(values[0])
    }

    pub fn sizes(&mut self, declared: &'a Declared, scope: Scope) -> Result<Vec<usize>> {
        if let Some(extra) = declared.sizes.get(limits::INDICES) {
            return fail(extra.span, format!("an array has at most {} indices", limits::INDICES));
        }
        let mut room = limits::VARIABLES as i64;
        let mut sizes = Vec::new();
        for written in &declared.sizes {
            let size = self.whole(written, scope)?;
            if size < 1 {
                return fail(written.span, format!("the size {} must be 1 or more", quoted(written)));
            }
            if size > room {
                let (array, limit) = (quoted(&declared.to_expr()), limits::VARIABLES);
                return fail(written.span, format!("{array} has more than the limit of {limit} variables"));
            }
            room /= size;
            sizes.push(size as usize);
        }
        Ok(sizes)
    }

    /// If `is_outright`, it is an `all` or a `forall` that must hold, and a long loop in it may be rolled.
    #[inline(never)]
    pub fn quantified(&mut self, binding: &'a Binding, scope: Scope, is_outright: bool) -> Result<FormulaId> {
        let slots = slots(&binding.binders)?;
        self.quantify(binding, &slots, (scope, None), is_outright)
    }

    /// Binds the slots in order, up to the first that is written out; each of its values then takes the rest.
    ///
    /// Names that share a range all read it outside: in `exists x, y in [0, x]` the bound is the outer `x`. So the last
    /// range goes along with the scope.
    fn quantify(
        &mut self,
        binding: &'a Binding,
        slots: &[Slot<'a>],
        (mut scope, mut last_range): (Scope, Option<(&'a Expr, Value<'a>)>),
        is_outright: bool,
    ) -> Result<FormulaId> {
        let is_universal = matches!(binding.form, Form::Forall | Form::All);
        let mut variables = Vec::new();
        let mut rest = slots;
        let body = loop {
            let is_outright = is_outright && variables.is_empty();
            let [slot, later @ ..] = rest else {
                if is_outright && binding.condition.is_none() {
                    break self.demand(&binding.body, scope)?;
                }
                break self.body(binding, is_universal, scope)?;
            };
            let domain = match last_range {
                Some((written, domain)) if std::ptr::eq(written, slot.1) => domain,
                _ => self.value(slot.1, scope)?,
            };
            if self.is_written_out(binding, *slot, domain)? {
                let round = |this: &mut Self, value, is_outright| {
                    let inner = this.bind(scope, &slot.0.name, value, Origin::Binder(slot.1, scope));
                    let state = (inner, Some((slot.1, domain)));
                    this.nested(slot.1.span, |this| this.quantify(binding, later, state, is_outright))
                };
                if is_outright
                    && slot.0.sizes.is_empty()
                    && let Some(counts) = self.long_loop(domain)
                {
                    break self.roll(counts, slot.1.span, &round)?;
                }
                let mut junction = Junction::new(is_universal);
                for value in self.enumerate(domain, *slot)? {
                    let part = round(self, value, is_outright)?;
                    self.extend(&mut junction, part);
                    if junction.is_settled {
                        break;
                    }
                }
                break self.finish(junction);
            }
            let (closed, gaps) = self.hull_and_gaps(domain, slot.1)?;
            let (range, first) = (self.as_range(closed, slot.1)?, variables.len());
            let value = self.make(slot.0, (&[range], Uses::BOUND), scope, &mut variables)?;
            self.keep_out_of(&variables[first..], &gaps);
            (scope, rest, last_range) =
                (self.bind(scope, &slot.0.name, value, Origin::Binder(slot.1, scope)), later, Some((slot.1, domain)));
            // A later range need have no value at an end that is left out, as in `x in (0, 1], y in [0, 1/x]`.
            if self.off_ends.contains_key(&variables[first])
                && later.first().is_some_and(|next| !std::ptr::eq(next.1, slot.1))
            {
                break self.nested(slot.1.span, |this| this.quantify(binding, later, (scope, None), false))?;
            }
        };
        let body = self.short_of_ends(&variables, is_universal, body);
        let quantifier = if is_universal { Quantifier::Forall } else { Quantifier::Exists };
        Ok(if variables.is_empty() {
            body
        } else {
            self.draft.formula(Formula::Quantified(quantifier, variables.into(), body))
        })
    }

    #[inline(never)]
    fn is_written_out(&mut self, binding: &Binding, (declared, written): Slot, domain: Value) -> Result<bool> {
        let Value::Range(range) = closure(domain).0 else {
            let is_loop = matches!(binding.form, Form::All | Form::Any);
            return Ok(matches!(domain, Value::List(_)) || is_loop && is_union(domain));
        };
        let Some((first, last)) = self.whole_ends(range).filter(|_| declared.sizes.is_empty()) else {
            return Ok(!range.integer && matches!(binding.form, Form::All | Form::Any));
        };
        if matches!(binding.form, Form::All | Form::Any) || last < first {
            return Ok(true);
        }
        let (is_index, terms) = serves_as_index(binding, &declared.name.text);
        self.spend(terms / 8, written.span)?;
        Ok(is_index && last - first < WRITTEN_OUT_VALUES)
    }

    /// Roughly how many rounds the binders make, if they run over few enough single values to be written out.
    #[inline(never)]
    pub fn count_rounds(&mut self, binding: &'a Binding, scope: Scope) -> Result<Option<usize>> {
        slots(&binding.binders)?;
        let (mut inner, mut rounds) = (scope, 1_usize);
        for Binder { names, range, .. } in &binding.binders {
            let (domain, are_scalars) = (self.value(range, inner)?, names.iter().all(|own| own.sizes.is_empty()));
            let parts = self.union_parts(domain)?;
            let counted = |part: Value<'a>| match part {
                Value::Number(_) if are_scalars && is_union(domain) => Some((part, 1)),
                Value::List(list) if are_scalars || !is_union(domain) => {
                    self.elements(list).first().map(|&first| (first, list.length))
                }
                Value::Range(range) if are_scalars => {
                    let ends = self.whole_ends(range).filter(|(first, last)| last - first < WRITTEN_OUT_VALUES);
                    range.lower.map(Value::Number).zip(ends.map(|(first, last)| (last - first + 1).max(0) as usize))
                }
                _ => None,
            };
            let parts: Option<Vec<_>> = parts.into_iter().map(counted).collect();
            let together = parts.into_iter().flatten().reduce(|(first, count), (_, more)| (first, count + more));
            let Some((first, count)) = together else { return Ok(None) };
            for declared in names {
                inner = self.bind(inner, &declared.name, first, Origin::Binder(range, inner));
                rounds = rounds.saturating_mul(count);
            }
        }
        Ok(Some(rounds))
    }

    /// Makes a variable for each name of the binders, and gives the scope that holds them.
    pub fn bind_all(
        &mut self,
        binders: &'a [Binder],
        mut scope: Scope,
        variables: &mut Vec<VariableId>,
    ) -> Result<Scope> {
        slots(binders)?;
        for binder in binders {
            let domain = self.value(&binder.range, scope)?;
            let (closed, gaps) = self.hull_and_gaps(domain, &binder.range)?;
            let (range, first) = (self.as_range(closed, &binder.range)?, variables.len());
            for declared in &binder.names {
                let value = self.make(declared, (&[range], Uses::BOUND), scope, variables)?;
                scope = self.bind(scope, &declared.name, value, Origin::Binder(&binder.range, scope));
            }
            self.keep_out_of(&variables[first..], &gaps);
        }
        Ok(scope)
    }
}

/// `p[2,3]`, for the element at `place` when the last index runs fastest.
fn element_name(name: &str, sizes: &[usize], place: usize) -> String {
    let index = |depth: usize| (place / sizes[depth + 1..].iter().product::<usize>() % sizes[depth] + 1).to_string();
    if sizes.is_empty() {
        name.to_owned()
    } else {
        format!("{name}[{}]", (0..sizes.len()).map(index).collect::<Vec<_>>().join(","))
    }
}

/// Whether `name` may stand where a constant is needed: in an index, a loop's range, or an argument of a `let` or a
/// state. Also the number of terms looked at.
fn serves_as_index(binding: &Binding, name: &str) -> (bool, usize) {
    let (mut found, mut terms) = (false, 0);
    let mut search = |expr: &Expr| {
        expr.walk(&mut |inner| {
            terms += 1;
            found |= inner.as_name() == Some(name);
        });
    };
    let mut visited = 0;
    let ranges = binding.binders.iter().map(|binder| &binder.range);
    for root in ranges.chain(&binding.condition).chain([&binding.body]) {
        root.walk(&mut |expr| {
            visited += 1;
            match &expr.kind {
                Kind::Index(_, indices) => indices.iter().for_each(&mut search),
                Kind::Call(head, arguments) if !head.as_name().is_some_and(is_function) => {
                    arguments.iter().for_each(&mut search);
                }
                Kind::Binding(inner) if matches!(inner.form, Form::Sum | Form::Prod | Form::AtLeast) => {
                    inner.binders.iter().for_each(|binder| search(&binder.range));
                }
                _ => {}
            }
        });
    }
    (found, terms + visited)
}

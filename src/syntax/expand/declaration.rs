//! Gives every global name its meaning. Their order in the text does not matter, except as the order of results.

use super::equation::needs_equations;
use super::expansion::Expansion;
use super::name::check_distinct;
use super::union::{Gaps, is_union};
use super::value::{Meaning, Scope, Value};
use crate::model::draft::Uses;
use crate::model::error::{Result, fail, quote};
use crate::model::problem::{Binder, Declared, Expr, Line, Name, REALS, Role};
use crate::model::statement::{Range, TermId, VariableId};
use crate::model::{Slider, decimal};
use crate::syntax::bw::quoted;

impl<'a> Expansion<'a> {
    /// Works through the statements kind by kind. Each kind in the order of the text, so that a long chain of
    /// definitions recurses only one step at a time.
    pub fn declare(&mut self) -> Result<()> {
        for statement in self.lines() {
            self.announce(statement)?;
        }
        self.announce_dynamics()?;
        for statement in self.lines() {
            if let Line::Const(name, _) | Line::Slider { name, .. } = statement
                && self.kept_column(&name.text)?.is_none()
            {
                self.find(&name.text, name.span, Scope::GLOBAL)?;
            }
        }
        self.set_relaxation()?;
        self.draft.statement.unknowns = self.make_all(Role::Var, Uses::UNKNOWN)?;
        self.make_sets()?;
        self.make_dynamics()?;
        for statement in self.lines() {
            if let Line::Let { name, body, .. } = statement
                && (self.motion.states.is_empty() || !needs_equations(body))
            {
                self.find(&name.text, name.span, Scope::GLOBAL)?;
            }
        }
        Ok(())
    }

    /// Comparisons of constants are decided as they are read, so the tolerance must be known before them.
    fn set_relaxation(&mut self) -> Result<()> {
        let relax =
            self.only("`relax`", |statement| if let Line::Relax(value) = statement { Some(value) } else { None })?;
        let Some((written, _)) = relax else { return Ok(()) };
        let tolerance = self.positive(written)?;
        let as_written = self.constant(written, Scope::GLOBAL)?;
        if self.draft.exact(as_written) != Some(&decimal::shortest(tolerance)) {
            self.warn(written.span, format!("the tolerance {} is rounded to {tolerance:e}", quoted(written)));
        }
        self.draft.statement.relaxation = Some(tolerance);
        Ok(())
    }

    fn announce(&mut self, statement: &'a Line) -> Result<()> {
        match statement {
            Line::Const(name, _) | Line::Slider { name, .. } | Line::Let { name, .. } => {
                self.introduce(&name.text, name.span, Meaning::Pending(statement))
            }
            Line::Time(name, _) | Line::Steps(name, _) => self.introduce(&name.text, name.span, Meaning::Unmade),
            Line::Set { name, .. } => self.introduce(&name.text, name.span, Meaning::Unmade),
            Line::Declare(_, binder) => binder
                .names
                .iter()
                .try_for_each(|each| self.introduce(&each.name.text, each.name.span, Meaning::Unmade)),
            _ => Ok(()),
        }
    }

    /// Makes the variables of every declaration in this role.
    pub fn make_all(&mut self, role: Role, kind: Uses) -> Result<Vec<VariableId>> {
        let mut variables = Vec::new();
        for statement in self.lines() {
            match statement {
                Line::Declare(own, Binder { names, range, .. }) if *own == role => {
                    let domain = self.value(range, Scope::GLOBAL)?;
                    for declared in names {
                        let (ranges, gaps) = self.element_ranges(declared, domain, range, role)?;
                        let first = variables.len();
                        let value = self.make(declared, (&ranges, kind), Scope::GLOBAL, &mut variables)?;
                        for (variable, gaps) in variables[first..].iter().zip(gaps.iter().cycle()) {
                            self.keep_out_of(&[*variable], gaps);
                        }
                        if role == Role::Var && range.as_name() == Some(REALS) && !self.globals.contains_key(REALS) {
                            self.draft.statement.remarks.unranged.extend(first..variables.len());
                        }
                        self.define(&declared.name.text, Meaning::Known(value));
                    }
                }
                _ => {}
            }
        }
        Ok(variables)
    }

    /// One range for all elements, or from `{[0, 1], [2, 3]}` one for each; and what they leave out.
    fn element_ranges(
        &mut self,
        declared: &'a Declared,
        domain: Value<'a>,
        written: &Expr,
        role: Role,
    ) -> Result<(Vec<Range>, Vec<Gaps>)> {
        let mut level = vec![domain];
        if matches!(domain, Value::List(_)) {
            for size in self.sizes(declared, Scope::GLOBAL)? {
                let mut below = Vec::new();
                for value in level {
                    match value {
                        Value::List(list) if list.length == size => below.extend(self.elements(list)),
                        _ => {
                            let array = quoted(&declared.to_expr());
                            return fail(
                                written.span,
                                format!("a list of ranges for {array} needs one for each element"),
                            );
                        }
                    }
                }
                level = below;
            }
            if level.iter().any(|value| matches!(value, Value::Number(_))) {
                let (array, hint) = (quoted(&declared.to_expr()), "for a choice in each, write `1 or 2`");
                return fail(written.span, format!("a list gives {array} one range for each element; {hint}"));
            }
        }
        // A signal has no one value to keep off an end, or out of a gap.
        let extent = |value| {
            let (hull, gaps) = match role {
                Role::Input if is_union(value) => return fail(written.span, "an input takes one range, and no union"),
                Role::Input => (value, Gaps::Ends([false; 2])),
                _ => self.hull_and_gaps(value, written)?,
            };
            let hull = self.as_constant_range(hull, written)?;
            Ok((self.with_room(hull, &gaps), gaps))
        };
        level.into_iter().map(extent).collect()
    }

    #[inline(never)]
    pub fn resolve(&mut self, statement: &'a Line) -> Result<Value<'a>> {
        match statement {
            Line::Const(_, expr) => {
                let value = self.value(expr, Scope::GLOBAL)?;
                self.check_closed(value, expr)?;
                Ok(value)
            }
            Line::Slider { name, value, range } => self.slider(name, value, range).map(Value::Number),
            Line::Let { parameters, body, .. } if parameters.is_empty() => self.value(body, Scope::GLOBAL),
            Line::Let { parameters, body, .. } => {
                check_distinct(parameters)?;
                Ok(Value::Function(parameters, body))
            }
            _ => unreachable!("only definitions are pending"),
        }
    }

    /// Constants are worked out before any variable exists, so only an inner `min` or `max` can spoil one.
    #[inline(never)]
    fn check_closed(&mut self, value: Value, expr: &Expr) -> Result<()> {
        match value {
            Value::Number(node) => self.forbid(node, Uses::OPTIMUM | Uses::CASES, expr.span),
            Value::Formula(..) => fail(expr.span, format!("{} is a formula; name it with `let`", quoted(expr))),
            _ => Ok(()),
        }
    }

    #[inline(never)]
    fn slider(&mut self, name: &Name, first: &'a Expr, written: &'a Expr) -> Result<TermId> {
        let range = self.constant_range(written)?;
        let mut value = self.constant(first, Scope::GLOBAL)?;
        let [lo, hi] =
            [range.lower, range.upper].map(|bound| bound.map_or(f64::NAN, |bound| self.draft.approximate(bound)));
        if !lo.is_finite() || !hi.is_finite() {
            return fail(written.span, format!("a slider needs a bounded range, not {}", quoted(written)));
        }
        if !(lo..=hi).contains(&self.draft.approximate(value)) {
            return fail(first.span, format!("{} lies outside the slider's range {}", quoted(first), quoted(written)));
        }
        let mut exact = None;
        if let Some(text) = self.inputs.sliders.get(&name.text) {
            let slider = quote(&name.text);
            let Ok(given) = decimal::parse(text) else {
                return fail(name.span, format!("the slider {slider} cannot take the value {}", quote(text)));
            };
            let taken = if range.integer { given.round() } else { given.clone() };
            value = self.draft.fraction(taken.clone());
            let nearest = self.draft.approximate(value);
            if !nearest.is_finite() {
                return fail(name.span, format!("the slider {slider} cannot take the value {}", quote(text)));
            }
            if taken != given {
                self.warn(name.span, format!("the slider {slider} takes whole numbers, so it is rounded to {nearest}"));
            }
            if !(lo..=hi).contains(&nearest) {
                self.warn(name.span, format!("the slider {slider} is set outside its range {}", quoted(written)));
            }
            exact = (decimal::parse(&format!("{nearest:e}")) != Ok(taken)).then(|| text.clone());
        } else if range.integer && self.draft.as_whole(value).is_none() {
            self.warn(first.span, format!("{} is no whole number, unlike the values of its slider", quoted(first)));
        }
        let (name, integer) = (name.text.clone(), range.integer);
        self.draft.statement.remarks.sliders.push(Slider {
            name,
            value: self.draft.approximate(value),
            range: [lo, hi],
            integer,
            exact,
        });
        Ok(value)
    }
}

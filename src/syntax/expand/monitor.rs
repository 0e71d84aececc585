//! What a problem takes from its data file: lists of constants, and the measurements of a monitor.

use super::equation::equations;
use super::expansion::Expansion;
use super::name::check_distinct;
use super::value::{Meaning, Scope, Value};
use crate::interval::Binary;
use crate::model::draft::Uses;
use crate::model::error::{Result, fail, quote};
use crate::model::limits::WINDOW;
use crate::model::problem::{Expr, Line, Name, Span};
use crate::model::statement::{FormulaId, Measure, Monitor, Outliers, Range, TermId};
use crate::order::Order;
use crate::syntax::bw::quoted;
use crate::syntax::data;

impl<'a> Expansion<'a> {
    pub fn data_file(&self) -> Result<Option<(&'a str, Span)>> {
        self.only("`data`", |statement| if let Line::Data(file) = statement { Some(file.as_str()) } else { None })
    }

    fn measured(&self) -> impl Iterator<Item = &'a Name> + use<'a> {
        self.lines().filter_map(|statement| if let Line::Measure { name, .. } = statement { Some(name) } else { None })
    }

    /// A recurrence with a data file. With `steps` and nothing measured, the file only fills lists.
    pub fn is_monitor(&self) -> Result<bool> {
        let has_clock = self.lines().any(|statement| matches!(statement, Line::Time(..) | Line::Steps(..)));
        let has_equation = self.requirements().any(|statement| !equations(statement).is_empty());
        Ok(self.data_file()?.is_some() && has_equation && (!has_clock || self.measured().next().is_some()))
    }

    pub fn announce_measures(&mut self) -> Result<()> {
        check_distinct(self.measured())?;
        for name in self.measured() {
            if !self.globals.contains_key(name.text.as_str()) {
                self.introduce(&name.text, name.span, Meaning::Unmade)?;
            }
        }
        Ok(())
    }

    /// A monitor without `steps` counts its rows from zero, under no name.
    pub fn make_row_counter(&mut self) -> Result<()> {
        if self.is_monitor()? {
            let rows = Range { lower: Some(self.draft.integer(0)), upper: None, integer: true };
            self.motion.time = Some(self.add_variable("row".to_owned(), rows, Uses::TIME, Span::START)?);
            self.motion.discrete = true;
        }
        Ok(())
    }

    /// What is measured and has no equation is an input, which only its readings bound.
    pub fn make_measured_inputs(&mut self) -> Result<()> {
        for name in self.measured() {
            if matches!(self.globals[name.text.as_str()].meaning, Meaning::Unmade) {
                let variable = self.add_variable(name.text.clone(), Range::REALS, Uses::INPUT, name.span)?;
                self.motion.inputs.push(variable);
                let node = self.variable(variable).term;
                self.define(&name.text, Meaning::Known(Value::Number(node)));
            }
        }
        Ok(())
    }

    /// Sets aside a monitor's formula that speaks of every row, or of the first. It waits among the constraints, of which
    /// a monitor has no others. False for a formula of the parameters alone.
    pub fn takes_for_rows(&mut self, formula: FormulaId, written: &Expr) -> Result<bool> {
        let [is_running, has_reading] = [Uses::RUNNING, Uses::READING].map(|kinds| self.draft.uses(formula, kinds));
        let span = written.span;
        if self.draft.uses(formula, Uses::RATE) {
            return fail(span, "a formula of a monitor speaks of one row; `next` can only start an equation");
        }
        if !is_running && !has_reading {
            return Ok(false);
        }
        self.forbid(formula, Uses::CASES | Uses::OPTIMUM, span)?;
        if self.draft.uses(formula, Uses::UNCERTAIN_TIME) || self.reads_later(formula, span)? {
            let hint = "a state without a time stands for it at every row";
            return fail(span, format!("a monitor can name only its first row, as in `x(0)`; {hint}"));
        }
        if is_running && has_reading {
            let hint = "give the first value a name, as in `param first in [0, 9]` with `x(0) = first`";
            return fail(span, format!("{} speaks both of the first row and of every row; {hint}", quoted(written)));
        }
        let relaxed = self.draft.relaxed(&[formula])[0];
        self.note_source(relaxed, written);
        self.draft.statement.constraints.push(relaxed);
        Ok(true)
    }

    pub fn monitor(&mut self, file: &str, span: Span) -> Result<Monitor> {
        let mut measures = Vec::new();
        for statement in self.lines() {
            if let Line::Measure { name, percent, absolute } = statement {
                measures.push(self.measure(name, percent.as_ref(), absolute.as_ref())?);
            }
        }
        let formulas = std::mem::take(&mut self.draft.statement.constraints);
        let (start, relations): (Vec<_>, Vec<_>) =
            formulas.into_iter().partition(|&formula| self.draft.uses(formula, Uses::READING));
        let measures_state = measures.iter().any(|measure| self.draft.is_kind(measure.variable, Uses::STATE));
        if measures.is_empty() || !measures_state && relations.is_empty() {
            let hint = "as in `measure level error 3% + 0.01`, or a formula that ties a state to what is measured";
            return fail(span, format!("a monitor needs a measured state, {hint}"));
        }
        let outliers = self.outliers()?;
        let lengths =
            self.only("`windows`", |statement| if let Line::Windows(own) = statement { Some(own) } else { None })?;
        if lengths.is_none() && outliers.is_none() {
            return fail(span, "a monitor needs a line such as `windows 2, 5, 10`");
        }
        let lengths = lengths.iter().flat_map(|(lengths, _)| *lengths);
        let mut windows = lengths.map(|length| self.window(length)).collect::<Result<Vec<_>>>()?;
        windows.order();
        windows.dedup();
        let mut monitor =
            Monitor { file: file.to_owned(), readings: None, measures, windows, relations, start, outliers };
        if let Some(bytes) = self.inputs.files.get(file) {
            let mut readings = Vec::new();
            let columns = monitor.columns();
            let warnings = data::read(bytes, &columns, |row| readings.extend(data::enclosures(row)))
                .or_else(|cause| fail(span, format!("in {}: {cause}", quote(file))))?;
            warnings.iter().for_each(|warning| self.warn(span, warning.trim_end_matches('.')));
            monitor.readings = Some(readings.into());
        }
        Ok(monitor)
    }

    fn measure(&mut self, name: &Name, percent: Option<&'a Expr>, absolute: Option<&'a Expr>) -> Result<Measure> {
        let variable = match self.look_up(&name.text, name.span, Scope::GLOBAL)? {
            Value::Number(node) => {
                self.draft.as_variable(node).filter(|&own| self.draft.is_kind(own, Uses::STATE | Uses::INPUT))
            }
            _ => None,
        };
        let Some(variable) = variable else {
            return fail(
                name.span,
                format!("{} is neither one state nor one input, so it cannot be measured", quote(&name.text)),
            );
        };
        let (percent, hundred) = (self.error_bound(percent)?, self.draft.integer(100));
        let relative = self.draft.binary(Binary::Div, percent, hundred);
        Ok(Measure { variable, column: name.text.clone(), relative, absolute: self.error_bound(absolute)? })
    }

    fn error_bound(&mut self, written: Option<&'a Expr>) -> Result<TermId> {
        let Some(written) = written else { return Ok(self.draft.integer(0)) };
        let bound = self.constant(written, Scope::GLOBAL)?;
        if self.draft.is_negative(bound) {
            return fail(written.span, format!("the error {} is negative", quoted(written)));
        }
        Ok(bound)
    }

    fn outliers(&mut self) -> Result<Option<Outliers>> {
        let written = self.only("`outliers`", |statement| match statement {
            Line::Outliers { count, window } => Some((count, window)),
            _ => None,
        })?;
        let Some(((written, window), _)) = written else { return Ok(None) };
        let window = self.window(window)?;
        match usize::try_from(self.whole(written, Scope::GLOBAL)?) {
            Ok(count) if count < window => Ok(Some(Outliers { count, window })),
            _ => {
                let rule = format!("must be from 0 to {}, fewer than the rows of their window", window - 1);
                fail(written.span, format!("the outliers, {}, {rule}", quoted(written)))
            }
        }
    }

    fn window(&mut self, written: &'a Expr) -> Result<usize> {
        match usize::try_from(self.whole(written, Scope::GLOBAL)?) {
            Ok(length @ 1..=WINDOW) => Ok(length),
            _ => fail(written.span, format!("the window {} must be from 1 to {WINDOW} rows long", quoted(written))),
        }
    }
}

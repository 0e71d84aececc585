//! What a problem takes from its data file: lists of constants, and the measurements of a monitor.

use super::Lowering;
use super::dynamics::equations;
use super::scope::{Meaning, Scope, check_distinct};
use super::uses::Uses;
use super::value::Value;
use crate::model::problem::{Expr, Kind, Name, Span, Statement};
use crate::model::{Binding, Measure, Monitor, NodeId};
use crate::order::Order;
use crate::syntax::bw::quoted;
use crate::syntax::data;
use crate::syntax::error::{Result, fail, quote};
use crate::syntax::limits::WINDOW;

impl<'a> Lowering<'a> {
    pub fn data_file(&self) -> Result<Option<(&'a str, Span)>> {
        self.only("`data`", |statement| if let Statement::Data(file) = statement { Some(file.as_str()) } else { None })
    }

    /// `column(name)`
    #[inline(never)]
    pub fn column(&mut self, written: &Expr) -> Result<Value<'a>> {
        let (Kind::Name(name) | Kind::Text(name)) = &written.kind else {
            return fail(written.span, "`column` takes the name of a column, bare or in double quotes");
        };
        let Some((file, span)) = self.data_file()? else {
            return fail(written.span, "`column` needs a line such as `data \"readings.csv\"`");
        };
        let Some(bytes) = self.inputs.files.get(file) else {
            return fail(span, format!("the data file {} has not been provided", quote(file)));
        };
        let mut cells = Vec::new();
        let warnings = data::read(bytes, &[name], |row| cells.extend(row))
            .or_else(|cause| fail(written.span, format!("in {}: {cause}", quote(file))))?;
        warnings.iter().for_each(|warning| self.warn(written.span, warning.trim_end_matches('.')));
        self.spend(4 * cells.len() + bytes.len() / 64 + self.problem.statements.len() / 16, written.span)?;
        let mut values = Vec::with_capacity(cells.len());
        for (row, cell) in (1..).zip(cells) {
            let Some(value) = cell else {
                let (file, name) = (quote(file), quote(name));
                return fail(
                    written.span,
                    format!("in {file}: row {row} of column {name} is empty, and a list has no gaps"),
                );
            };
            values.push(Value::Number(self.model.graph.rational(value.exact())));
        }
        Ok(Value::List(self.list(values)))
    }

    fn measured(&self) -> impl Iterator<Item = &'a Name> + use<'a> {
        self.statements()
            .filter_map(|statement| if let Statement::Measure { name, .. } = statement { Some(name) } else { None })
    }

    /// A recurrence with a data file. With `steps` and nothing measured, the file only fills lists.
    pub fn is_monitor(&self) -> Result<bool> {
        let has_clock =
            self.statements().any(|statement| matches!(statement, Statement::Time(..) | Statement::Steps(..)));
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
            let variable = self.add_variable("row".to_owned(), true, Uses::TIME, Span::START)?;
            self.motion.time = Some(Binding { variable, lower: Some(self.integer_node(0)), upper: None });
            self.motion.discrete = true;
        }
        Ok(())
    }

    /// What is measured and has no equation is an input, which only its readings bound.
    pub fn make_measured_inputs(&mut self) -> Result<()> {
        for name in self.measured() {
            if matches!(self.globals[name.text.as_str()].meaning, Meaning::Unmade) {
                let variable = self.add_variable(name.text.clone(), false, Uses::INPUT, name.span)?;
                self.motion.inputs.push(Binding { variable, lower: None, upper: None });
                let node = self.model.graph.variable(variable);
                self.define(&name.text, Meaning::Known(Value::Number(node)));
            }
        }
        Ok(())
    }

    pub fn monitor(&mut self, file: &str, span: Span) -> Result<Monitor> {
        let mut measures = Vec::new();
        for statement in self.statements() {
            if let Statement::Measure { name, percent, absolute } = statement {
                measures.push(self.measure(name, percent.as_ref(), absolute.as_ref())?);
            }
        }
        if !measures.iter().any(|measure| self.is_kind(measure.variable, Uses::STATE)) {
            return fail(span, "a monitor needs a measured state, as in `measure level error 3% + 0.01`");
        }
        let lengths =
            self.only("`windows`", |statement| if let Statement::Windows(own) = statement { Some(own) } else { None })?;
        let Some((lengths, _)) = lengths else {
            return fail(span, "a monitor needs a line such as `windows 2, 5, 10`");
        };
        let mut windows = lengths.iter().map(|length| self.window(length)).collect::<Result<Vec<_>>>()?;
        windows.order();
        windows.dedup();
        let mut monitor = Monitor { file: file.to_owned(), readings: None, measures, windows };
        if let Some(bytes) = self.inputs.files.get(file) {
            let mut readings = Vec::new();
            let warnings = data::read(bytes, &monitor.columns(), |row| readings.extend(data::enclosures(row)))
                .or_else(|cause| fail(span, format!("in {}: {cause}", quote(file))))?;
            warnings.iter().for_each(|warning| self.warn(span, warning.trim_end_matches('.')));
            monitor.readings = Some(readings);
        }
        Ok(monitor)
    }

    fn measure(&mut self, name: &Name, percent: Option<&'a Expr>, absolute: Option<&'a Expr>) -> Result<Measure> {
        let variable = match self.look_up(&name.text, name.span, Scope::GLOBAL)? {
            Value::Number(node) => self.as_variable(node).filter(|&own| self.is_kind(own, Uses::STATE | Uses::INPUT)),
            _ => None,
        };
        let Some(variable) = variable else {
            return fail(
                name.span,
                format!("{} is neither one state nor one input, so it cannot be measured", quote(&name.text)),
            );
        };
        let (percent, hundred) = (self.error_bound(percent)?, self.integer_node(100));
        let relative = self.model.graph.div(percent, hundred);
        Ok(Measure { variable, column: name.text.clone(), relative, absolute: self.error_bound(absolute)? })
    }

    fn error_bound(&mut self, written: Option<&'a Expr>) -> Result<NodeId> {
        let Some(written) = written else { return Ok(self.integer_node(0)) };
        let bound = self.constant(written, Scope::GLOBAL)?;
        if self.sign(bound).is_some_and(|sign| sign.is_lt()) {
            return fail(written.span, format!("the error {} is negative", quoted(written)));
        }
        Ok(bound)
    }

    fn window(&mut self, written: &'a Expr) -> Result<usize> {
        match usize::try_from(self.whole(written, Scope::GLOBAL)?) {
            Ok(length @ 1..=WINDOW) => Ok(length),
            _ => fail(written.span, format!("the window {} must be from 1 to {WINDOW} rows long", quoted(written))),
        }
    }
}

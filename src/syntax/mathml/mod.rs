//! Typesets a problem as it was read, in MathML Core: products have their signs, and implicit unknowns their line.

mod expression;
mod writer;

use super::bw::Level;
use crate::model::problem::{Expr, Line, Name, Problem, Role};
use writer::Writer;

/// One `<math>` element for each statement but the comments, with its line in the source as `data-line`.
pub fn mathml(problem: &Problem) -> String {
    let mut writer = Writer::default();
    for (line, span) in problem.statements.iter().filter(|(line, _)| !matches!(line, Line::Comment(_))) {
        writer.raw(&format!("<math display=\"block\" data-line=\"{}\">", span.line)).statement(line).raw("</math>\n");
    }
    writer.finish()
}

impl Writer {
    fn statement(&mut self, line: &Line) -> &mut Self {
        match line {
            Line::Comment(_) => self,
            Line::Declare(Role::Var, binder) => self.opening("find").binder(binder),
            Line::Declare(Role::Param, binder) => self.opening("for every constant").binder(binder),
            Line::Declare(Role::Input, binder) => self.opening("for every signal").binder(binder),
            Line::Const(name, value) => self.name(&name.text).operator("≔").whole(value),
            Line::Slider { name, value, range } => self.name(&name.text).operator("≔").whole(value).within(range),
            Line::Let { name, parameters, body } => self.definition(name, parameters).operator("≔").whole(body),
            Line::Require(formula) => self.whole(formula),
            Line::Minimize(cost) => self.opening("minimize").whole(cost),
            Line::Maximize(gain) => self.opening("maximize").whole(gain),
            Line::Front { sense, costs } => self.opening(sense.word()).items(costs),
            Line::Range { binders, body } => self.opening("range of").whole(body).word("for").binders(binders),
            Line::Narrow => self.opening("narrow"),
            Line::Precision(value) => self.opening("precision").whole(value),
            Line::Gap { relative, absolute } => {
                self.opening("gap, relative").whole(relative).word("or absolute").whole(absolute)
            }
            Line::Relax(value) => self.opening("equations within").whole(value),
            Line::Plot { axes, polar } => self.opening(if *polar { "polar axes" } else { "axes" }).items(axes),
            Line::Time(name, range) => self.opening("time").name(&name.text).within(range),
            Line::Steps(name, range) => self.opening("steps").name(&name.text).within(range),
            Line::Jump { trigger, resets } => {
                self.opening(trigger.word()).whole(trigger.operand()).operator(":").items(resets)
            }
            Line::Set { name, sides } => {
                self.opening("find a set").name(&name.text).operator("⊆").expression(&sides[0], Level::Range);
                sides[1..].iter().fold(self, |writer, side| writer.operator("×").expression(side, Level::Range))
            }
            Line::Data(file) => self.opening("data").text(file),
            Line::Measure { name, percent, absolute } => {
                self.opening("measured").name(&name.text);
                if let Some(percent) = percent {
                    self.operator("±").expression(percent, Level::Product).text("%");
                }
                absolute.iter().fold(self, |writer, error| writer.operator("±").expression(error, Level::Product))
            }
            Line::Windows(lengths) => self.opening("windows").items(lengths),
            Line::Outliers { count, window } => {
                self.opening("at most").whole(count).word("false rows in").whole(window)
            }
        }
    }

    fn within(&mut self, range: &Expr) -> &mut Self {
        self.operator("∈").expression(range, Level::Range)
    }

    fn definition(&mut self, name: &Name, parameters: &[Name]) -> &mut Self {
        let parameters: Vec<_> = parameters.iter().map(|own| Expr::name(&own.text, own.span)).collect();
        self.name(&name.text);
        if parameters.is_empty() { self } else { self.fenced(["(", ")"], |writer| writer.items(&parameters)) }
    }
}

//! Writes a problem as `.bw` text that reads back as the same tree.

use super::grammar::{KEYWORDS, Level, SOFT_KEYWORDS};
use crate::model::error::quote;
use crate::model::problem::{Binary, Binder, Binding, Chain, Expr, Kind, Line, Problem, Unary};
use crate::syntax::cursor::{continues_name, is_blank};
use crate::syntax::lexer::RESERVED;

/// Long chains are broken once a line is this many bytes wide.
const WIDTH: usize = 100;

/// The problem as `.bw` text.
pub fn print(problem: &Problem) -> String {
    let mut printer = Printer::default();
    for (statement, _) in &problem.statements {
        printer.statement(statement);
        printer.new_line();
    }
    printer.text
}

/// An expression in backticks, for a message.
pub fn quoted(expr: &Expr) -> String {
    quote(&printed(expr))
}

pub fn printed(expr: &Expr) -> String {
    let mut printer = Printer::default();
    printer.expression(expr, Level::Quantifier);
    printer.text
}

/// Whether its text starts with a name or a number.
pub fn starts_with_word(expr: &Expr) -> bool {
    let text = quoted(expr);
    let first = text[1..].split(|character| !continues_name(character) && character != '.').next().unwrap_or_default();
    !first.is_empty() && !RESERVED.contains(&first)
}

/// A comment that keeps to one line, and to itself, when it is printed.
pub fn comment(text: &str) -> Line {
    let plain = |character: char| if character.is_control() || character.is_whitespace() { ' ' } else { character };
    Line::Comment(text.chars().map(plain).collect::<String>().trim_matches(is_blank).to_owned())
}

#[derive(Default)]
struct Printer {
    text: String,
    line_start: usize,
}

impl Printer {
    fn put(&mut self, text: &str) -> &mut Self {
        self.text.push_str(text);
        self
    }

    fn new_line(&mut self) {
        self.text.push('\n');
        self.line_start = self.text.len();
    }

    /// A space, or a break if the line is full.
    fn gap(&mut self) -> &mut Self {
        if self.text.len() - self.line_start < WIDTH {
            return self.put(" ");
        }
        self.new_line();
        self.put("    ")
    }

    fn whole(&mut self, expr: &Expr) -> &mut Self {
        self.expression(expr, Level::Quantifier)
    }

    fn separated<T>(
        &mut self,
        items: &[T],
        mut item: impl for<'p> FnMut(&'p mut Self, &T) -> &'p mut Self,
    ) -> &mut Self {
        for (position, each) in items.iter().enumerate() {
            if position > 0 {
                self.put(",").gap();
            }
            item(self, each);
        }
        self
    }

    fn items(&mut self, opener: &str, items: &[Expr], closer: &str) -> &mut Self {
        self.put(opener).separated(items, |printer, item| printer.whole(item)).put(closer)
    }

    fn statement(&mut self, statement: &Line) -> &mut Self {
        match statement {
            Line::Comment(text) => self.put(if text.is_empty() { "#" } else { "# " }).put(text),
            Line::Declare(role, binder) => self.put(role.word()).put(" ").binder(binder),
            Line::Const(name, value) => self.put("const ").put(&name.text).put(" = ").whole(value),
            Line::Slider { name, value, range } => {
                self.put("slider ").put(&name.text).put(" = ").expression(value, Level::Sum).range(range)
            }
            Line::Let { name, parameters, body } => {
                self.put("let ").put(&name.text);
                if !parameters.is_empty() {
                    self.put("(").separated(parameters, |printer, name| printer.put(&name.text)).put(")");
                }
                self.put(" = ").whole(body)
            }
            Line::Require(formula) => self.constraint(formula),
            Line::Minimize(cost) => self.put("minimize ").whole(cost),
            Line::Maximize(gain) => self.put("maximize ").whole(gain),
            Line::Front { sense, costs } => self.put(sense.word()).items(" ", costs, ""),
            Line::Range { binders, body } => self.put("range ").binders(binders).put(":").gap().whole(body),
            Line::Narrow => self.put("narrow"),
            Line::Precision(value) => self.put("precision ").whole(value),
            Line::Gap { relative, absolute } => {
                self.put("gap relative ").whole(relative).put(", absolute ").whole(absolute)
            }
            Line::Relax(value) => self.put("relax ").whole(value),
            Line::Plot { axes, polar } => self.items("plot ", axes, if *polar { " polar" } else { "" }),
            Line::Time(name, range) => self.put("time ").put(&name.text).range(range),
            Line::Steps(name, range) => self.put("steps ").put(&name.text).range(range),
            Line::Jump { trigger, resets } => {
                self.put(trigger.word()).put(" ").expression(trigger.operand(), Level::Implies).items(": ", resets, "")
            }
            Line::Set { name, sides } => self
                .put("set ")
                .put(&name.text)
                .put(" in ")
                .separated(sides, |printer, own| printer.expression(own, Level::Range)),
            Line::Data(file) => self.put("data \"").put(file).put("\""),
            Line::Measure { name, percent, absolute } => {
                self.put("measure ").put(&name.text).error_bound(percent.as_ref(), absolute.as_ref())
            }
            Line::Windows(lengths) => self.items("windows ", lengths, ""),
            Line::Outliers { count, window } => self.put("outliers ").expression(count, Level::Sum).range(window),
        }
    }

    /// A formula that starts with a name such as `precision` is put in brackets, or it would read as that statement.
    fn constraint(&mut self, formula: &Expr) -> &mut Self {
        let start = self.text.len();
        self.whole(formula).bracket_if(start, |first| {
            KEYWORDS.contains(&first) || SOFT_KEYWORDS.contains(&first) || matches!(first, "minimise" | "maximise")
        })
    }

    /// Brackets the text from `start` on if its first name would read as a keyword.
    fn bracket_if(&mut self, start: usize, is_keyword: fn(&str) -> bool) -> &mut Self {
        if self.text[start..].split(|character| !continues_name(character)).next().is_some_and(is_keyword) {
            self.text.insert(start, '(');
            self.put(")");
        }
        self
    }

    fn error_bound(&mut self, percent: Option<&Expr>, absolute: Option<&Expr>) -> &mut Self {
        if let Some(percent) = percent {
            self.put(" error ").expression(percent, Level::Product).put("%");
        }
        if let Some(absolute) = absolute {
            self.put(if percent.is_some() { " + " } else { " error " }).expression(absolute, Level::Product);
        }
        self
    }

    fn range(&mut self, range: &Expr) -> &mut Self {
        self.put(" in ").expression(range, Level::Range)
    }

    fn binders(&mut self, binders: &[Binder]) -> &mut Self {
        self.separated(binders, |printer, binder| printer.binder(binder))
    }

    fn binder(&mut self, binder: &Binder) -> &mut Self {
        self.separated(&binder.names, |printer, declared| printer.whole(&declared.to_expr()));
        let start = self.put(if binder.dual { " in dual " } else { " in " }).text.len();
        let ranges = binder.ranges();
        self.expression(&ranges[0], Level::Range).bracket_if(start, |first| first == "dual");
        ranges[1..].iter().fold(self, |printer, range| printer.put(" or ").expression(range, Level::Range))
    }

    /// Writes `expr` where only operators of at least `level` may stand bare.
    fn expression(&mut self, expr: &Expr, level: Level) -> &mut Self {
        if level_of(expr) < level { self.put("(").bare(expr).put(")") } else { self.bare(expr) }
    }

    fn bare(&mut self, expr: &Expr) -> &mut Self {
        match &expr.kind {
            Kind::Number(text) | Kind::Name(text) => self.put(text),
            Kind::Text(text) => self.put("\"").put(text).put("\""),
            Kind::List(items) => self.items("{", items, "}"),
            Kind::Call(head, arguments) if head.as_name() == Some("cases") => self.items("(cases)(", arguments, ")"),
            Kind::Call(head, arguments)
                if head.as_name() == Some("stable") && arguments.len() == 2 && arguments[0].as_name().is_some() =>
            {
                self.put("stable(").whole(&arguments[0]).put(": ").whole(&arguments[1]).put(")")
            }
            Kind::Call(head, arguments) => {
                // Bare, the comparison of `max(a in b)` would read as a binder.
                self.expression(head, Level::Postfix).put("(");
                self.separated(arguments, |printer, argument| printer.expression(argument, Level::Range)).put(")")
            }
            Kind::Index(base, indices) => self.expression(base, Level::Postfix).items("[", indices, "]"),
            Kind::Unary(Unary::Negate, operand) => self.put("-").expression(operand, Level::Power),
            Kind::Unary(Unary::Reciprocal, operand) => self.put("/").expression(operand, Level::Power),
            Kind::Unary(Unary::Not, operand) => self.put("not ").expression(operand, Level::Not),
            Kind::Unary(Unary::Prime, operand) => self.expression(operand, Level::Postfix).put("'"),
            Kind::Unary(Unary::Next, operand) => self.put("next ").expression(operand, Level::Postfix),
            Kind::Binary(operator, operands) => self.binary(*operator, operands),
            Kind::Chain(chain, operands) => self.chain(*chain, operands),
            Kind::Compare(operands, relations) => {
                self.expression(&operands[0], Level::Range);
                for (relation, operand) in relations.iter().zip(&operands[1..]) {
                    self.put(" ").put(relation.symbol()).put(" ").expression(operand, Level::Range);
                }
                self
            }
            Kind::If(parts) => {
                let [condition, then, otherwise] = &**parts;
                self.put("if ").expression(condition, Level::Implies).put(" then ").expression(then, Level::Implies);
                self.put(" else ").expression(otherwise, if then.is_formula() { Level::Implies } else { Level::Sum })
            }
            Kind::Cases(branches) => {
                self.put("cases(").separated(branches, |printer, [guard, value]| {
                    printer.expression(guard, Level::Implies).put(": ").whole(value)
                });
                self.put(")")
            }
            Kind::Binding(binding) => self.binding(binding),
        }
    }

    fn binary(&mut self, operator: Binary, operands: &[Expr; 2]) -> &mut Self {
        let (left, symbol, right) = match operator {
            Binary::Interval => return self.items("[", operands, "]"),
            Binary::Open([lower, upper]) => {
                return self.items(if lower { "(" } else { "[" }, operands, if upper { ")" } else { "]" });
            }
            Binary::Power => (Level::Postfix, "^", Level::Negate),
            Binary::Implies => (Level::Or, " -> ", Level::Implies),
            Binary::Around => (Level::Sum, " +- ", Level::Sum),
            Binary::Integers => (Level::Sum, "..", Level::Sum),
        };
        self.expression(&operands[0], left);
        // A point beside `..` would join it.
        let apart = if operator == Binary::Integers && self.text.ends_with('.') { " " } else { "" };
        self.put(apart).put(symbol).expression(&operands[1], right)
    }

    fn chain(&mut self, chain: Chain, operands: &[Expr]) -> &mut Self {
        let level = Level::of_chain(chain).1;
        self.expression(&operands[0], level);
        for operand in &operands[1..] {
            match (chain, operand.under(Unary::Negate)) {
                (Chain::Sum, Some(subtrahend)) => self.gap().put("- ").expression(subtrahend, level),
                (Chain::Sum, None) => self.gap().put("+ ").expression(operand, level),
                (Chain::Product, _) if operand.under(Unary::Reciprocal).is_some() => self.bare(operand),
                (Chain::Product, _) => self.put("*").expression(operand, level),
                (Chain::And, _) => self.gap().put("and ").expression(operand, level),
                (Chain::Or, _) => self.gap().put("or ").expression(operand, level),
            };
        }
        self
    }

    fn binding(&mut self, binding: &Binding) -> &mut Self {
        let (opener, closer) = if binding.form.is_quantifier() { (" ", "") } else { ("(", ")") };
        self.put(binding.form.word()).put(opener);
        if let Some(count) = &binding.count {
            self.expression(count, Level::Sum).put(" of ");
        }
        self.binders(&binding.binders);
        if let Some(condition) = &binding.condition {
            self.put(" where ").expression(condition, Level::Implies);
        }
        self.put(":").gap().whole(&binding.body).put(closer)
    }
}

pub fn level_of(expr: &Expr) -> Level {
    match &expr.kind {
        Kind::If(_) => Level::Quantifier,
        Kind::Binding(binding) if binding.form.is_quantifier() => Level::Quantifier,
        Kind::Binary(Binary::Implies, _) => Level::Implies,
        Kind::Binary(Binary::Around | Binary::Integers, _) => Level::Range,
        Kind::Binary(Binary::Power, _) => Level::Power,
        Kind::Unary(Unary::Not, _) => Level::Not,
        Kind::Unary(Unary::Negate | Unary::Reciprocal | Unary::Next, _) => Level::Negate,
        Kind::Chain(chain, _) => Level::of_chain(*chain).0,
        Kind::Compare(..) => Level::Compare,
        _ => Level::Postfix,
    }
}

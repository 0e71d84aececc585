//! Parses statements. Most keywords count only at the start of one and before a name, so they stay free as names.

use super::binder::Setting;
use super::grammar::{KEYWORDS, Level};
use super::print::{printed, quoted, starts_with_word};
use crate::model::error::{Error, Result, closest, fail, quote};
use crate::model::problem::{Expr, Fix, Kind, Line, Name, Role, Span, Trigger};
use crate::model::statement::Sense;
use crate::syntax::lexer::{Lexeme, SUBJECT_TO, Token};
use crate::syntax::tokens::Parser;

/// Words that open statements in programs.
const CODE: [&str; 6] = ["import", "from", "def", "return", "function", "syms"];
/// Words that ask for what a formula alone asks for.
const VERBS: [&str; 6] = ["solve", "find", "draw", "graph", "prove", "assume"];

impl<'a> Parser<'a> {
    /// What one statement's tokens say: `var x in [0, 1], y in [2, 3]` makes two declarations.
    pub fn statements(mut self) -> Result<Vec<(Line, Span)>> {
        let start = self.span();
        let mut statements = match self.keyword() {
            Some(keyword) => {
                self.advance();
                let lines = self.after_keyword(keyword)?;
                lines.into_iter().map(|line| (line, self.since(start))).collect()
            }
            None if self.at(SUBJECT_TO) => Vec::new(),
            None => self.formulas()?,
        };
        if self.eat(SUBJECT_TO) {
            self.eat(":");
            self.separate_lines();
            statements.append(&mut self.constraints()?);
        }
        if *self.peek() == Lexeme::End { Ok(statements) } else { Err(self.overrun(start)) }
    }

    fn keyword(&self) -> Option<&'a str> {
        let Lexeme::Word(word) = *self.peek() else { return None };
        let opens = match (word, self.ahead(1)) {
            ("var" | "const" | "let" | "precision" | "minimize" | "maximize" | "minimise" | "maximise", _) => true,
            ("min" | "max", Lexeme::Word(_) | Lexeme::Number(_)) => true,
            ("when" | "every", _) => self.is_jump(),
            ("set", Lexeme::Word(_)) => *self.ahead(2) == Lexeme::Symbol("in"),
            ("outliers", Lexeme::Number(_) | Lexeme::Word(_)) => true,
            (_, Lexeme::Word(_) | Lexeme::Number(_) | Lexeme::Text(_) | Lexeme::End) => KEYWORDS.contains(&word),
            _ => false,
        };
        opens.then_some(word)
    }

    /// Tells `when h <= 0: next v = -v` from a formula about something called `when`.
    fn is_jump(&self) -> bool {
        let rest = &self.tokens[self.position..];
        let has = |source| rest.iter().any(|token| token.source == source);
        match self.ahead(1) {
            Lexeme::Number(_) => true,
            Lexeme::Word(_) => has(":") || has("next"),
            Lexeme::Symbol("(" | "[" | "{" | "-" | "|" | "√" | "not" | "if") => {
                let starts_reset = |pair: &[Token]| pair[0].source == ":" && matches!(pair[1].source, "next" | "all");
                rest.windows(2).any(starts_reset) && has("next")
            }
            _ => false,
        }
    }

    fn after_keyword(&mut self, keyword: &str) -> Result<Vec<Line>> {
        if let Some(role) = Role::from_word(keyword) {
            let setting = if role == Role::Var { Setting::Free } else { Setting::Plain };
            return Ok(self.binders(setting)?.into_iter().map(|binder| Line::Declare(role, binder)).collect());
        }
        if matches!(keyword, "minimize" | "minimise" | "maximize" | "maximise") {
            self.eat(":");
        }
        Ok(vec![match keyword {
            "const" => return self.separated(Self::constant),
            "measure" => return self.measure(),
            "slider" => self.slider()?,
            "let" => self.definition()?,
            "precision" => {
                self.eat("=");
                Line::Precision(self.formula()?)
            }
            "minimize" | "minimise" | "min" => self.objective(Sense::Minimize)?,
            "maximize" | "maximise" | "max" => self.objective(Sense::Maximize)?,
            "range" => {
                let binders = self.binders(Setting::Modal)?;
                self.expect(":")?;
                Line::Range { binders, body: self.formula()? }
            }
            "time" => Line::Time(self.name()?, self.range()?),
            "steps" => Line::Steps(self.name()?, self.range()?),
            "when" | "every" => self.jump(keyword)?,
            "set" => {
                let name = self.name()?;
                self.expect("in")?;
                Line::Set { name, sides: self.separated(|parser| parser.expression(Level::Range))? }
            }
            "outliers" => {
                let count = self.expression(Level::Sum)?;
                if !self.at("in") {
                    return Err(self.expected("`in` and a number of rows, as in `outliers 10 in 40`,"));
                }
                Line::Outliers { count, window: self.range()? }
            }
            "data" => self.data()?,
            "windows" => Line::Windows(self.keyword_list()?),
            "plot" => Line::Plot { axes: self.keyword_list()?, polar: self.eat("polar") },
            "relax" => Line::Relax(after_keyword(self.formula()?)?),
            "gap" => self.gap()?,
            _ => Line::Narrow,
        }])
    }

    /// One cost, or several with commas between them.
    fn objective(&mut self, sense: Sense) -> Result<Line> {
        let mut costs = vec![self.formula()?];
        while self.at(",") && *self.ahead(1) != Lexeme::Symbol(SUBJECT_TO) {
            self.check_decimal_comma()?;
            let comma = self.span();
            self.advance();
            if let Lexeme::Word("minimize" | "minimise" | "maximize" | "maximise") = self.peek() {
                let cause = "one word serves all the costs; negate a cost that goes the other way";
                return fail(self.span(), cause);
            }
            let cost = self.formula()?;
            if cost.is_formula() {
                let error =
                    Error::new(cost.span, format!("{} is no cost; constraints follow `subject to`", quoted(&cost)));
                return Err(error.with_fixes([Fix::new("Write `subject to`", comma, " subject to ")]));
            }
            costs.push(cost);
        }
        Ok(match (sense, costs.len()) {
            (Sense::Minimize, 1) => Line::Minimize(costs.remove(0)),
            (Sense::Maximize, 1) => Line::Maximize(costs.remove(0)),
            _ => Line::Front { sense, costs },
        })
    }

    /// `when h <= 0: next v = -v, next n = n + 1`
    fn jump(&mut self, keyword: &str) -> Result<Line> {
        let trigger = Trigger::new(keyword, self.formula()?);
        if !self.eat(":") {
            return Err(self.expected("`:` and what changes, as in `when h <= 0: next v = -v`,"));
        }
        Ok(Line::Jump { trigger, resets: self.separated(|parser| parser.formula().and_then(reset))? })
    }

    fn keyword_list(&mut self) -> Result<Vec<Expr>> {
        let mut items = self.separated(Self::formula)?;
        items[0] = after_keyword(items[0].clone())?;
        Ok(items)
    }

    /// A statement without a keyword. Two words at its start are a product, or else the first is a slip.
    fn formulas(&mut self) -> Result<Vec<(Line, Span)>> {
        let (start, next) = (self.span(), self.tokens[1].span);
        let word = match (self.peek(), self.ahead(1)) {
            (&Lexeme::Word(word), Lexeme::Word(_) | Lexeme::Number(_) | Lexeme::Text(_)) => word,
            _ => return self.constraints(),
        };
        let slip = |hint: &str| Error::new(start, format!("no statement starts with {}; {hint}", quote(word)));
        if CODE.contains(&word) {
            return Err(slip("leave a program's words out, and write the formula alone, as in `x^2 + y^2 <= 1`"));
        }
        if VERBS.contains(&word) {
            let fix = Fix::new(format!("Leave `{word}` out"), start.until(next), "");
            return Err(slip("a formula alone is a problem, as in `x^2 = 2`").with_fixes([fix]));
        }
        let declares = matches!(self.ahead(2), Lexeme::Symbol("in" | ","));
        self.constraints()
            .and_then(|lines| {
                if *self.peek() == Lexeme::End || self.at(SUBJECT_TO) { Ok(lines) } else { Err(self.overrun(start)) }
            })
            .map_err(|error| match intended_keyword(word) {
                _ if matches!(word, "all" | "any" | "next") => error,
                Some(keyword) => slip(&format!("did you mean `{keyword}`?")).or_write(start, keyword),
                None if declares && word.len() > 1 => {
                    slip("declare unknowns with `var`, and quantify with `forall` or `exists`").or_write(start, "var")
                }
                None => error,
            })
    }

    fn range(&mut self) -> Result<Expr> {
        self.expect("in")?;
        self.expression(Level::Range)
    }

    fn constant(&mut self) -> Result<Line> {
        let name = self.name()?;
        if self.at("[") {
            return fail(self.span(), "a list takes its size from its values, as in `const a = {1, 2, 3}`");
        }
        self.expect("=")?;
        Ok(Line::Const(name, self.formula()?))
    }

    fn slider(&mut self) -> Result<Line> {
        let name = self.name()?;
        if !self.eat("=") {
            let error = self.expected("`=` and a first value, as in `slider r = 1 in [0, 2]`,");
            let values = if self.at("in") { &[" = 1", " = 0"][..] } else { &[" = 1 in [-10, 10]"] };
            let fix = |value: &&str| Fix::insert(format!("Add `{}`", value.trim()), name.span.end(), *value);
            return Err(error.with_fixes(values.iter().map(fix)));
        }
        Ok(Line::Slider { name, value: self.expression(Level::Sum)?, range: self.range()? })
    }

    fn definition(&mut self) -> Result<Line> {
        let name = self.name()?;
        let mut parameters = Vec::new();
        if self.eat("(") && !self.eat(")") {
            parameters = self.separated(Self::name)?;
            self.expect(")")?;
        }
        self.expect("=")?;
        Ok(Line::Let { name, parameters, body: self.formula()? })
    }

    fn data(&mut self) -> Result<Line> {
        let Lexeme::Text(file) = *self.peek() else { return Err(self.expected("a file name in double quotes")) };
        self.advance();
        Ok(Line::Data(file.to_owned()))
    }

    /// `measure level, inflow error 3% + 0.01`
    fn measure(&mut self) -> Result<Vec<Line>> {
        let names = self.separated(Self::name)?;
        let (mut percent, mut absolute) = (None, None);
        if *self.peek() != Lexeme::End && !self.eat("error") {
            return Err(self.expected("`error`, as in `measure level error 3% + 0.01`,"));
        }
        while *self.peek() != Lexeme::End {
            if percent.is_some() || absolute.is_some() {
                self.expect("+")?;
            }
            let term = self.expression(Level::Product)?;
            let total: &mut Option<Expr> = if self.eat("%") { &mut percent } else { &mut absolute };
            if total.is_some() {
                return fail(term.span, "an error has one part in percent and one absolute part, as in `3% + 0.01`");
            }
            *total = Some(term);
        }
        let measure = |name: Name| Line::Measure { name, percent: percent.clone(), absolute: absolute.clone() };
        Ok(names.into_iter().map(measure).collect())
    }

    /// `gap relative 1e-3, absolute 1e-7`
    fn gap(&mut self) -> Result<Line> {
        self.expect("relative")?;
        let relative = self.formula()?;
        self.expect(",")?;
        self.expect("absolute")?;
        Ok(Line::Gap { relative, absolute: self.formula()? })
    }
}

/// A word such as `relax` opens a statement only before a name or a number.
pub fn after_keyword(expr: Expr) -> Result<Expr> {
    if starts_with_word(&expr) {
        Ok(expr)
    } else {
        fail(expr.span, format!("{} must start with a name or a number", quoted(&expr)))
    }
}

/// What a jump does starts with `next`, or with a loop over such equations.
pub fn reset(expr: Expr) -> Result<Expr> {
    let text = printed(&expr);
    if text.starts_with("next ") || text.starts_with("all ") && text.contains("next ") {
        return Ok(expr);
    }
    let error = Error::new(expr.span, "a jump gives a state's value after it, as in `next v = -v`");
    let is_assignment = matches!(&expr.kind, Kind::Compare(sides, _) if sides[0].as_name().is_some());
    Err(error.with_fixes(is_assignment.then(|| Fix::insert("Insert `next`", expr.span.offset, "next "))))
}

/// The word of the language that the first word of a statement most likely stands for.
pub fn intended_keyword(word: &str) -> Option<&'static str> {
    match word {
        "real" | "int" | "integer" | "float" | "vars" | "variable" | "unknown" => Some("var"),
        "constant" => Some("const"),
        "parameter" => Some("param"),
        "for" => Some("forall"),
        _ => closest(word, KEYWORDS.into_iter().chain(["forall", "exists", "atleast", "all", "any", "next"])),
    }
}

//! Reads problem JSON. Whatever statements it accepts can be printed as `.bw`, and every part keeps its place in the text.

mod expression;
mod node;

use super::{bw, nl, smtlib};
use crate::model::error::{Result, fail, quote};
use crate::model::problem::{Expr, FORMAT, Language, Line, Problem, Role, Trigger};
use crate::model::statement::Sense;
use node::{Fields, Node, Source};

const KINDS: [&str; 26] = [
    "var",
    "param",
    "input",
    "const",
    "slider",
    "let",
    "require",
    "minimize",
    "maximize",
    "range",
    "narrow",
    "precision",
    "gap",
    "relax",
    "plot",
    "time",
    "steps",
    "data",
    "measure",
    "windows",
    "comment",
    "front",
    "when",
    "every",
    "set",
    "outliers",
];

pub fn read(text: &str) -> Result<Problem> {
    let source = Source::new(text);
    let mut fields = source.root()?.fields()?;
    let format = fields.required("format")?;
    if format.raw().parse() != Ok(f64::from(FORMAT)) {
        return fail(format.span(), format!("this release reads format {FORMAT}, not {}", quote(format.raw())));
    }
    fields.optional("$schema");
    let mut statements = Vec::new();
    if let Some(title) = fields.optional("title") {
        statements.push((bw::comment(&title.string()?), title.span()));
    }
    let written = fields.required("statements")?;
    let foreign = [Language::SmtLib, Language::Nl].into_iter().find_map(|own| Some((own, fields.optional(own.key())?)));
    fields.finish()?;
    if let Some((language, text)) = foreign {
        if !written.items()?.is_empty() {
            return fail(written.span(), format!("a problem with `{}` has no statements of its own", language.key()));
        }
        let (problem, kind) = match language {
            Language::SmtLib => (smtlib::read(&text.string()?), "script"),
            Language::Nl => (nl::read(&text.string()?), "model"),
        };
        return problem.or_else(|error| fail(text.span(), format!("in this {kind}, {error}")));
    }
    for node in written.items()? {
        statements.push((statement(node)?, node.span()));
    }
    Ok(Problem::new(statements))
}

fn statement(node: Node) -> Result<Line> {
    let mut fields = node.fields()?;
    let (kind, own) = fields.kind("statement", &KINDS)?;
    let statement = match Role::from_word(kind) {
        Some(role) => Line::Declare(role, expression::binder(own, &mut fields, false)?),
        None => other_statement(kind, own, &mut fields)?,
    };
    fields.finish()?;
    Ok(statement)
}

fn other_statement<'a>(kind: &str, own: Node<'a>, fields: &mut Fields<'a>) -> Result<Line> {
    Ok(match kind {
        "comment" => bw::comment(&own.string()?),
        "const" => Line::Const(own.name()?, fields.expression("value")?),
        "slider" => {
            Line::Slider { name: own.name()?, value: fields.expression("value")?, range: fields.expression("in")? }
        }
        "let" => {
            let parameters = fields.optional("parameters").map_or(Ok(Vec::new()), Node::items)?;
            let parameters = parameters.into_iter().map(Node::name).collect::<Result<_>>()?;
            Line::Let { name: own.name()?, parameters, body: fields.expression("value")? }
        }
        "require" => Line::Require(own.expression()?),
        "minimize" => Line::Minimize(own.expression()?),
        "maximize" => Line::Maximize(own.expression()?),
        "range" => Line::Range { binders: expression::binders(own, true)?, body: fields.expression("body")? },
        "narrow" if own.raw() == "true" => Line::Narrow,
        "narrow" => return Err(own.expected("`true`")),
        "precision" => Line::Precision(own.expression()?),
        "gap" => {
            let mut gaps = own.fields()?;
            let gap = Line::Gap { relative: gaps.expression("relative")?, absolute: gaps.expression("absolute")? };
            gaps.finish()?;
            gap
        }
        "relax" => Line::Relax(bw::after_keyword(own.expression()?)?),
        "plot" => Line::Plot { axes: keyword_list(own)?, polar: fields.flag("polar")? },
        "time" => Line::Time(own.name()?, fields.expression("in")?),
        "steps" => Line::Steps(own.name()?, fields.expression("in")?),
        "data" => Line::Data(own.quotable()?),
        "measure" => {
            let [percent, absolute] =
                ["percent", "absolute"].map(|key| fields.optional(key).map(Node::expression).transpose());
            Line::Measure { name: own.name()?, percent: percent?, absolute: absolute? }
        }
        "front" => front(own, fields.required("costs")?)?,
        "when" | "every" => {
            let resets = expressions(fields.required("resets")?)?.into_iter().map(bw::reset).collect::<Result<_>>()?;
            Line::Jump { trigger: Trigger::new(kind, own.expression()?), resets }
        }
        "set" => Line::Set { name: own.name()?, sides: expressions(fields.required("in")?)? },
        "outliers" => Line::Outliers { count: bw::after_keyword(own.expression()?)?, window: fields.expression("in")? },
        _ => Line::Windows(keyword_list(own)?),
    })
}

fn front(sense: Node, costs: Node) -> Result<Line> {
    let word = sense.string()?;
    let known = [Sense::Minimize, Sense::Maximize].into_iter().find(|own| own.word() == word);
    let sense = known.ok_or_else(|| sense.expected("\"minimize\" or \"maximize\""))?;
    match expressions(costs)? {
        items if items.len() < 2 || items.iter().any(Expr::is_formula) => Err(costs.expected("two or more costs")),
        costs => Ok(Line::Front { sense, costs }),
    }
}

fn expressions(node: Node) -> Result<Vec<Expr>> {
    node.some_items()?.into_iter().map(Node::expression).collect()
}

fn keyword_list(node: Node) -> Result<Vec<Expr>> {
    let mut items = expressions(node)?;
    items[0] = bw::after_keyword(items[0].clone())?;
    Ok(items)
}

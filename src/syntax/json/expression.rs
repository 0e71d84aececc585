//! Expressions in problem JSON: an array applies its first item to the rest, and an object is any other construct.

use super::node::{Fields, Node};
use crate::model::error::{Result, fail, quote};
use crate::model::limits::{self, check_height};
use crate::model::problem::{Binary, Binder, Binding, Chain, Declared, Expr, Form, Kind, Name, Relation, Unary};
use crate::syntax::bw::{is_callable, signed};
use crate::syntax::cursor::Cursor;
use crate::syntax::lexer::is_name;
use crate::syntax::unicode::composed;

const KINDS: [&str; 15] = [
    "interval", "list", "text", "chain", "cases", "next", "forall", "exists", "all", "any", "atleast", "sum", "prod",
    "min", "max",
];

impl Node<'_> {
    pub fn expression(self) -> Result<Expr> {
        let expr = self.operand()?;
        if expr.under(Unary::Reciprocal).is_some() {
            return fail(expr.span, "`/` with one operand stands only in a product, after its first factor");
        }
        Ok(expr)
    }

    /// An expression, or a divisor in a product.
    fn operand(mut self) -> Result<Expr> {
        self.depth += 1;
        if self.depth > limits::NESTING + 10 {
            return Err(limits::too_deep(self.span()));
        }
        check_height(match self.raw().as_bytes()[0] {
            b'[' => application(self),
            b'{' => construct(self),
            _ => atom(self),
        }?)
    }
}

#[inline(never)]
fn atom(node: Node) -> Result<Expr> {
    let text = if node.raw().starts_with('"') { node.string()? } else { node.raw().to_owned() };
    let (span, unsigned) = (node.span(), text.strip_prefix('-').unwrap_or(&text));
    if Cursor::new(unsigned).take_number().is_some_and(|number| number == unsigned) {
        return Ok(signed(&text, span));
    }
    if !node.raw().starts_with('"') || !is_name(unsigned) {
        return Err(node.expected("a number, a name, or an array such as `[\"+\", \"x\", 1]`"));
    }
    let name = Expr::name(composed(unsigned), span);
    Ok(if unsigned.len() < text.len() { Expr::unary(Unary::Negate, name, span) } else { name })
}

fn expressions(nodes: &[Node]) -> Result<Vec<Expr>> {
    let mut exprs = Vec::with_capacity(nodes.len());
    for node in nodes {
        exprs.push(node.expression()?);
    }
    Ok(exprs)
}

#[inline(never)]
fn application(node: Node) -> Result<Expr> {
    let items = node.some_items()?;
    let operator = items[0].string().ok().filter(|head| !is_name(head));
    let mut operands = Vec::with_capacity(items.len());
    for (place, item) in items.iter().enumerate().skip(usize::from(operator.is_some())) {
        operands.push(if place > 1 && operator.as_deref() == Some("*") { item.operand() } else { item.expression() }?);
    }
    let kind = match operator {
        Some(operator) => operation(&operator, operands, items[0])?,
        None => {
            let head = operands.remove(0);
            if !is_callable(&head) {
                return Err(no_head(items[0]));
            }
            Kind::Call(Box::new(head), operands)
        }
    };
    Ok(Expr::new(kind, node.span()))
}

fn no_head(head: Node) -> crate::syntax::Error {
    head.expected("an operator or a function first (a range is `{\"interval\": [lo, hi]}`, a list `{\"list\": [...]}`)")
}

#[inline(never)]
fn operation(operator: &str, mut operands: Vec<Expr>, head: Node) -> Result<Kind> {
    let unary = |operator, operands: &mut Vec<Expr>| Kind::Unary(operator, Box::new(operands.remove(0)));
    let binary =
        |operator, mut operands: Vec<Expr>| Kind::Binary(operator, Box::new([operands.remove(0), operands.remove(0)]));
    let inverted = |chain, inverse, mut operands: Vec<Expr>| {
        let rest = operands.split_off(1).into_iter().map(|operand| {
            let span = operand.span;
            Expr::unary(inverse, operand, span)
        });
        Kind::Chain(chain, operands.into_iter().chain(rest).collect())
    };
    let count = operands.len();
    Ok(match (operator, count, Relation::from_symbol(operator)) {
        (_, 2.., Some(relation)) => Kind::Compare(operands, vec![relation; count - 1]),
        ("+" | "*" | "and" | "or", 1, _) => operands.remove(0).kind,
        ("+", 2.., _) => Kind::Chain(Chain::Sum, operands),
        ("*", 2.., _) => Kind::Chain(Chain::Product, operands),
        ("and", 2.., _) => Kind::Chain(Chain::And, operands),
        ("or", 2.., _) => Kind::Chain(Chain::Or, operands),
        ("-", 1, _) => unary(Unary::Negate, &mut operands),
        ("/", 1, _) => unary(Unary::Reciprocal, &mut operands),
        ("-", 2.., _) => inverted(Chain::Sum, Unary::Negate, operands),
        ("/", 2.., _) => inverted(Chain::Product, Unary::Reciprocal, operands),
        ("not", 1, _) => unary(Unary::Not, &mut operands),
        ("'", 1, _) => unary(Unary::Prime, &mut operands),
        ("^", 2, _) => binary(Binary::Power, operands),
        ("->", 2, _) => binary(Binary::Implies, operands),
        ("+-", 2, _) => binary(Binary::Around, operands),
        ("..", 2, _) => binary(Binary::Integers, operands),
        ("[]", 2.., _) => Kind::Index(Box::new(operands.remove(0)), operands),
        ("if", 3, _) => Kind::If(Box::new([operands.remove(0), operands.remove(0), operands.remove(0)])),
        ("+" | "*" | "and" | "or" | "-" | "/" | "not" | "'" | "^" | "->" | "+-" | ".." | "[]" | "if", ..)
        | (_, _, Some(_)) => {
            return fail(head.span(), format!("{} cannot take this number of operands, {count}", quote(operator)));
        }
        _ => return Err(no_head(head)),
    })
}

#[inline(never)]
fn construct(node: Node) -> Result<Expr> {
    let mut fields = node.fields()?;
    let (kind, own) = fields.kind("expression", &KINDS)?;
    let kind = match (kind, Form::from_word(kind)) {
        (_, Some(form)) => binding(form, own, &mut fields),
        ("interval", _) => interval(own, &mut fields),
        ("list", _) => expressions(&own.items()?).map(Kind::List),
        ("text", _) => own.quotable().map(Kind::Text),
        ("chain", _) => chain(own),
        ("cases", _) => cases(own),
        _ => next(own),
    }?;
    fields.finish()?;
    Ok(Expr::new(kind, node.span()))
}

#[inline(never)]
fn interval<'a>(own: Node<'a>, fields: &mut Fields<'a>) -> Result<Kind> {
    let open = fields.optional("open").map_or(Ok([false; 2]), |node| node.parse("a flag for each end"))?;
    Ok(Expr::interval(*pair(own)?, open, own.span()).kind)
}

fn pair(node: Node) -> Result<Box<[Expr; 2]>> {
    expressions(&node.items()?)?.try_into().map_err(|_| node.expected("an array of two items"))
}

#[inline(never)]
fn cases(node: Node) -> Result<Kind> {
    node.some_items()?.into_iter().map(|branch| pair(branch).map(|pair| *pair)).collect::<Result<_>>().map(Kind::Cases)
}

#[inline(never)]
fn next(node: Node) -> Result<Kind> {
    let state = node.expression()?;
    let mut base = &state;
    while let Kind::Index(inner, _) | Kind::Unary(Unary::Prime, inner) = &base.kind {
        base = inner;
    }
    if base.as_name().is_none() || !crate::syntax::bw::starts_with_word(&state) {
        return Err(node.expected("a state"));
    }
    Ok(Kind::Unary(Unary::Next, Box::new(state)))
}

/// `[a, "<=", b, "<", c]`
#[inline(never)]
fn chain(node: Node) -> Result<Kind> {
    let items = node.items()?;
    if items.len() < 3 || items.len() % 2 == 0 {
        return Err(node.expected("operands with relations between them"));
    }
    let relation = |item: &Node| Relation::from_symbol(&item.string()?).ok_or_else(|| item.expected("a relation"));
    let relations = items[1..].iter().step_by(2).map(relation).collect::<Result<_>>()?;
    Ok(Kind::Compare(expressions(&items.into_iter().step_by(2).collect::<Vec<_>>())?, relations))
}

#[inline(never)]
fn binding<'a>(form: Form, own: Node<'a>, fields: &mut Fields<'a>) -> Result<Kind> {
    let binders = binders(own, false)?;
    let count = if form == Form::AtLeast { Some(fields.expression("count")?) } else { None };
    let condition = fields.optional("where").map(Node::expression).transpose()?;
    Ok(Kind::Binding(Box::new(Binding { form, count, binders, condition, body: fields.expression("body")? })))
}

pub fn binders(node: Node, may_be_dual: bool) -> Result<Vec<Binder>> {
    let mut binders = Vec::new();
    for item in node.some_items()? {
        let mut fields = item.fields()?;
        binders.push(binder(fields.required("names")?, &mut fields, may_be_dual)?);
        fields.finish()?;
    }
    Ok(binders)
}

pub fn binder<'a>(names: Node<'a>, fields: &mut Fields<'a>, may_be_dual: bool) -> Result<Binder> {
    let names = if names.raw().starts_with('"') { vec![names] } else { names.some_items()? };
    let names = names.into_iter().map(declared).collect::<Result<_>>()?;
    Ok(Binder { names, range: fields.expression("in")?, dual: may_be_dual && fields.flag("dual")? })
}

/// `"x"` or `["[]", "p", 3]`
#[inline(never)]
fn declared(node: Node) -> Result<Declared> {
    let (base, sizes) = match node.expression()? {
        Expr { kind: Kind::Index(base, sizes), .. } => (*base, sizes),
        other => (other, Vec::new()),
    };
    match base.kind {
        Kind::Name(name) => Ok(Declared { name: Name::new(name, base.span), sizes }),
        _ => Err(node.expected("a name, or an array such as `[\"[]\", \"p\", 3]`")),
    }
}

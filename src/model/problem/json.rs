//! Writes problem JSON: one statement a line, and expressions in prefix form.

use super::{Binary, Binder, Binding, Chain, Expr, FORMAT, Kind, Line, Name, Problem, Unary};

/// Whole numbers of this many digits pass through any JSON library unchanged.
const SAFE_DIGITS: usize = 15;

impl Problem {
    /// The problem as JSON, which reads back as the same problem. Decimals are strings, so that they stay exact.
    pub fn to_json(&self) -> String {
        let mut statements = self.statements.iter().map(|(statement, _)| statement).peekable();
        let mut json = format!("{{\n  \"format\": {FORMAT},\n");
        if let Some(built) = &self.built {
            return format!(
                "{json}  \"{}\": {},\n  \"statements\": []\n}}\n",
                built.language.key(),
                string(&built.text)
            );
        }
        if let Some(Line::Comment(title)) = statements.next_if(|first| matches!(first, Line::Comment(_))) {
            json += &format!("  \"title\": {},\n", string(title));
        }
        let lines: Vec<_> = statements.map(|each| format!("\n    {}", statement(each))).collect();
        json + "  \"statements\": [" + &lines.join(",") + "\n  ]\n}\n"
    }
}

fn string(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

fn array(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}

/// An object with the fields that have a value.
fn object<const N: usize>(fields: [(&str, Option<String>); N]) -> String {
    let fields = fields.into_iter().filter_map(|(key, value)| Some(format!("\"{key}\": {}", value?)));
    format!("{{{}}}", fields.collect::<Vec<_>>().join(", "))
}

fn statement(statement: &Line) -> String {
    let one = |expr| Some(expression(expr));
    let name = |name: &Name| Some(string(&name.text));
    match statement {
        Line::Comment(text) => object([("comment", Some(string(text)))]),
        Line::Declare(role, group) => binder(role.word(), group),
        Line::Const(own, value) => object([("const", name(own)), ("value", one(value))]),
        Line::Slider { name: own, value, range } => {
            object([("slider", name(own)), ("value", one(value)), ("in", one(range))])
        }
        Line::Let { name: own, parameters, body } => {
            let parameters = (!parameters.is_empty()).then(|| array(parameters.iter().filter_map(name)));
            object([("let", name(own)), ("parameters", parameters), ("value", one(body))])
        }
        Line::Require(formula) => object([("require", one(formula))]),
        Line::Minimize(cost) => object([("minimize", one(cost))]),
        Line::Maximize(gain) => object([("maximize", one(gain))]),
        Line::Front { sense, costs } => object([("front", Some(string(sense.word()))), ("costs", expressions(costs))]),
        Line::Range { binders: groups, body } => object([("range", binders(groups)), ("body", one(body))]),
        Line::Narrow => object([("narrow", Some(true.to_string()))]),
        Line::Precision(value) => object([("precision", one(value))]),
        Line::Gap { relative, absolute } => {
            object([("gap", Some(object([("relative", one(relative)), ("absolute", one(absolute))])))])
        }
        Line::Relax(value) => object([("relax", one(value))]),
        Line::Plot { axes, polar } => object([("plot", expressions(axes)), ("polar", flag(*polar))]),
        Line::Time(own, range) => object([("time", name(own)), ("in", one(range))]),
        Line::Steps(own, range) => object([("steps", name(own)), ("in", one(range))]),
        Line::Jump { trigger, resets } => {
            object([(trigger.word(), one(trigger.operand())), ("resets", expressions(resets))])
        }
        Line::Set { name: own, sides } => object([("set", name(own)), ("in", expressions(sides))]),
        Line::Data(file) => object([("data", Some(string(file)))]),
        Line::Measure { name: own, percent, absolute } => object([
            ("measure", name(own)),
            ("percent", percent.as_ref().map(expression)),
            ("absolute", absolute.as_ref().map(expression)),
        ]),
        Line::Windows(lengths) => object([("windows", expressions(lengths))]),
        Line::Outliers { count, window } => object([("outliers", one(count)), ("in", one(window))]),
    }
}

fn flag(set: bool) -> Option<String> {
    set.then(|| true.to_string())
}

fn binder(key: &str, binder: &Binder) -> String {
    let names = array(binder.names.iter().map(|declared| expression(&declared.to_expr())));
    object([(key, Some(names)), ("in", Some(expression(&binder.range))), ("dual", flag(binder.dual))])
}

fn binders(groups: &[Binder]) -> Option<String> {
    Some(array(groups.iter().map(|group| binder("names", group))))
}

fn expressions(items: &[Expr]) -> Option<String> {
    Some(array(items.iter().map(expression)))
}

fn apply<'a>(head: &str, operands: impl IntoIterator<Item = &'a Expr>) -> String {
    array([string(head)].into_iter().chain(operands.into_iter().map(expression)))
}

fn number(sign: &str, digits: &str) -> String {
    let whole = digits.len() <= SAFE_DIGITS && digits.bytes().all(|byte| byte.is_ascii_digit());
    let plain = whole && (!digits.starts_with('0') || digits == "0" && sign.is_empty());
    if plain { format!("{sign}{digits}") } else { format!("\"{sign}{digits}\"") }
}

fn expression(expr: &Expr) -> String {
    match &expr.kind {
        Kind::Number(digits) => number("", digits),
        Kind::Name(name) => string(name),
        Kind::Text(text) => object([("text", Some(string(text)))]),
        Kind::List(items) => object([("list", expressions(items))]),
        Kind::Call(head, arguments) => array([&**head].into_iter().chain(arguments).map(expression)),
        Kind::Index(base, indices) => apply("[]", [&**base].into_iter().chain(indices)),
        Kind::Unary(operator, operand) => unary(*operator, operand),
        Kind::Binary(operator, operands) => match operator {
            Binary::Power => apply("^", &**operands),
            Binary::Implies => apply("->", &**operands),
            Binary::Around => apply("+-", &**operands),
            Binary::Integers => apply("..", &**operands),
            Binary::Interval => object([("interval", expressions(&**operands))]),
            Binary::Open([lower, upper]) => {
                object([("interval", expressions(&**operands)), ("open", Some(format!("[{lower}, {upper}]")))])
            }
        },
        Kind::Chain(operator, operands) => chain(*operator, operands),
        Kind::Compare(operands, relations) if relations.iter().all(|relation| *relation == relations[0]) => {
            apply(relations[0].symbol(), operands)
        }
        Kind::Compare(operands, relations) => {
            let links = relations.iter().zip(&operands[1..]);
            let rest = links.flat_map(|(relation, operand)| [string(relation.symbol()), expression(operand)]);
            object([("chain", Some(array([expression(&operands[0])].into_iter().chain(rest))))])
        }
        Kind::If(parts) => apply("if", &**parts),
        Kind::Cases(branches) => object([("cases", Some(array(branches.iter().filter_map(|pair| expressions(pair)))))]),
        Kind::Binding(own) => binding(own),
    }
}

fn unary(operator: Unary, operand: &Expr) -> String {
    match (operator, &operand.kind) {
        (Unary::Negate, Kind::Number(digits)) => number("-", digits),
        (Unary::Negate, _) => apply("-", [operand]),
        (Unary::Reciprocal, _) => apply("/", [operand]),
        (Unary::Not, _) => apply("not", [operand]),
        (Unary::Prime, _) => apply("'", [operand]),
        (Unary::Next, _) => object([("next", Some(expression(operand)))]),
    }
}

fn chain(operator: Chain, operands: &[Expr]) -> String {
    let inverted = |inverse| operands[1..].iter().map(|operand| operand.under(inverse)).collect::<Option<Vec<_>>>();
    let (head, rest) = match operator {
        Chain::And => return apply("and", operands),
        Chain::Or => return apply("or", operands),
        Chain::Sum => (["+", "-"], inverted(Unary::Negate)),
        Chain::Product => (["*", "/"], inverted(Unary::Reciprocal)),
    };
    match rest {
        Some(rest) => apply(head[1], [&operands[0]].into_iter().chain(rest)),
        None => apply(head[0], operands),
    }
}

fn binding(binding: &Binding) -> String {
    object([
        (binding.form.word(), binders(&binding.binders)),
        ("count", binding.count.as_ref().map(expression)),
        ("where", binding.condition.as_ref().map(expression)),
        ("body", Some(expression(&binding.body))),
    ])
}

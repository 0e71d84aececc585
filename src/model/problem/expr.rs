//! Expressions and formulas as they were written. One tree serves both, since a name may stand for either.

use super::{Name, Span};

/// A node of the syntax tree.
#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: Kind,
    pub span: Span,
    /// The longest way down to a leaf. Readers bound it, which makes recursion on the tree safe.
    pub height: u32,
}

/// What a node is. Chains are flat, so that a long sum is wide and not deep.
#[derive(Clone, Debug)]
pub enum Kind {
    /// An unsigned decimal, as written.
    Number(String),
    Name(String),
    /// A quoted text.
    Text(String),
    /// `{a, b, c}`
    List(Vec<Expr>),
    /// `f(a, b)`: a function, a `let`, or a state at a time.
    Call(Box<Expr>, Vec<Expr>),
    /// `p[i, j]`
    Index(Box<Expr>, Vec<Expr>),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<[Expr; 2]>),
    /// Two or more operands. `a - b` is the sum of `a` and `-b`, and `a/b` the product of `a` and a reciprocal.
    Chain(Chain, Vec<Expr>),
    /// `a <= b < c`: one relation between each pair of neighbours.
    Compare(Vec<Expr>, Vec<Relation>),
    /// `if a then b else c`
    If(Box<[Expr; 3]>),
    /// `cases(guard: value, ...)`
    Cases(Vec<[Expr; 2]>),
    Binding(Box<Binding>),
}

/// An operator with one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Negate,
    /// A divisor. It stands only in a product, and not first.
    Reciprocal,
    Not,
    /// `x'`
    Prime,
    /// `next x`
    Next,
}

/// An operator with two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Power,
    Implies,
    /// `[lo, hi]`
    Interval,
    /// `(lo, hi]` and the like: whether each end is left out. At least one is.
    Open([bool; 2]),
    /// `centre +- radius`
    Around,
    /// `first..last`
    Integers,
}

/// An associative operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chain {
    Sum,
    Product,
    And,
    Or,
}

/// A comparison's operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    In,
}

/// A construct that introduces names: `forall x in [0, 1] where condition: body`.
#[derive(Clone, Debug)]
pub struct Binding {
    pub form: Form,
    /// How many must hold. `atleast` has one, and no other form.
    pub count: Option<Expr>,
    pub binders: Vec<Binder>,
    pub condition: Option<Expr>,
    pub body: Expr,
}

/// The word that opens a [`Binding`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Forall,
    Exists,
    All,
    Any,
    AtLeast,
    Sum,
    Prod,
    Min,
    Max,
}

/// Names that share a range: `x, p[3] in [0, 1]`.
#[derive(Clone, Debug)]
pub struct Binder {
    pub names: Vec<Declared>,
    pub range: Expr,
    /// Marked `dual`, which only a `range` statement allows.
    pub dual: bool,
}

/// A new name, with its sizes if it is an array.
#[derive(Clone, Debug)]
pub struct Declared {
    pub name: Name,
    pub sizes: Vec<Expr>,
}

impl Expr {
    pub fn new(kind: Kind, span: Span) -> Self {
        let mut below = 0;
        kind.for_each_child(&mut |child| below = below.max(child.height));
        Self { kind, span, height: below + 1 }
    }

    pub fn number(digits: impl ToString, span: Span) -> Self {
        Self::new(Kind::Number(digits.to_string()), span)
    }

    pub fn name(name: impl Into<String>, span: Span) -> Self {
        Self::new(Kind::Name(name.into()), span)
    }

    pub fn unary(operator: Unary, operand: Self, span: Span) -> Self {
        Self::new(Kind::Unary(operator, Box::new(operand)), span)
    }

    pub fn binary(operator: Binary, left: Self, right: Self, span: Span) -> Self {
        Self::new(Kind::Binary(operator, Box::new([left, right])), span)
    }

    pub fn call(function: &str, arguments: Vec<Self>, span: Span) -> Self {
        Self::new(Kind::Call(Box::new(Self::name(function, span)), arguments), span)
    }

    /// Joins one or more operands; a single one stands for itself.
    pub fn chain(operator: Chain, mut operands: Vec<Self>, span: Span) -> Self {
        if operands.len() == 1 { operands.remove(0) } else { Self::new(Kind::Chain(operator, operands), span) }
    }

    pub fn compare(left: Self, relation: Relation, right: Self) -> Self {
        let span = left.span.to(right.span);
        Self::new(Kind::Compare(vec![left, right], vec![relation]), span)
    }

    pub fn binding(form: Form, binders: Vec<Binder>, condition: Option<Self>, body: Self, span: Span) -> Self {
        Self::new(Kind::Binding(Box::new(Binding { form, count: None, binders, condition, body })), span)
    }

    /// The range of reals between two ends, of which those marked are left out.
    pub fn interval(ends: [Self; 2], open: [bool; 2], span: Span) -> Self {
        let operator = if open == [false; 2] { Binary::Interval } else { Binary::Open(open) };
        Self::new(Kind::Binary(operator, Box::new(ends)), span)
    }

    pub fn as_name(&self) -> Option<&str> {
        if let Kind::Name(name) = &self.kind { Some(name) } else { None }
    }

    /// The operand, if this node applies `operator`.
    pub fn under(&self, operator: Unary) -> Option<&Self> {
        match &self.kind {
            Kind::Unary(own, operand) if *own == operator => Some(operand),
            _ => None,
        }
    }

    /// Whether its shape alone shows it to be a formula.
    pub fn is_formula(&self) -> bool {
        match &self.kind {
            Kind::Compare(..)
            | Kind::Unary(Unary::Not, _)
            | Kind::Binary(Binary::Implies, _)
            | Kind::Chain(Chain::And | Chain::Or, _) => true,
            Kind::Binding(binding) => binding.form.is_quantifier(),
            Kind::If(parts) => parts[1].is_formula() || parts[2].is_formula(),
            _ => false,
        }
    }

    /// Every name in it, bound or not, with repeats.
    pub fn names(&self) -> Vec<&str> {
        let mut names = Vec::new();
        self.walk(&mut |inner| names.extend(inner.as_name()));
        names
    }

    /// Visits this node and all below it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        self.kind.for_each_child(&mut |child| child.walk(visit));
    }
}

impl Kind {
    pub(crate) fn for_each_child<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        match self {
            Self::Number(_) | Self::Name(_) | Self::Text(_) => {}
            Self::List(items) | Self::Chain(_, items) | Self::Compare(items, _) => items.iter().for_each(visit),
            Self::Call(head, items) | Self::Index(head, items) => [&**head].into_iter().chain(items).for_each(visit),
            Self::Unary(_, operand) => visit(operand),
            Self::Binary(_, operands) => operands.iter().for_each(visit),
            Self::If(parts) => parts.iter().for_each(visit),
            Self::Cases(branches) => branches.iter().flatten().for_each(visit),
            Self::Binding(binding) => {
                for binder in &binding.binders {
                    binder.names.iter().flat_map(|declared| &declared.sizes).for_each(&mut *visit);
                    visit(&binder.range);
                }
                binding.count.iter().chain(&binding.condition).chain([&binding.body]).for_each(visit);
            }
        }
    }
}

impl Relation {
    pub const ALL: [Self; 7] =
        [Self::Equal, Self::NotEqual, Self::Less, Self::LessEqual, Self::Greater, Self::GreaterEqual, Self::In];

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Equal => "=",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessEqual => "<=",
            Self::Greater => ">",
            Self::GreaterEqual => ">=",
            Self::In => "in",
        }
    }

    pub fn from_symbol(symbol: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|relation| relation.symbol() == symbol)
    }
}

impl Form {
    const ALL: [Self; 9] =
        [Self::Forall, Self::Exists, Self::All, Self::Any, Self::AtLeast, Self::Sum, Self::Prod, Self::Min, Self::Max];

    pub fn word(self) -> &'static str {
        match self {
            Self::Forall => "forall",
            Self::Exists => "exists",
            Self::All => "all",
            Self::Any => "any",
            Self::AtLeast => "atleast",
            Self::Sum => "sum",
            Self::Prod => "prod",
            Self::Min => "min",
            Self::Max => "max",
        }
    }

    pub fn from_word(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|form| form.word() == word)
    }

    /// Whether it makes a formula, and not a number.
    pub fn is_quantifier(self) -> bool {
        !matches!(self, Self::Sum | Self::Prod | Self::Min | Self::Max)
    }
}

impl Binder {
    /// One scalar name in a range.
    /// The parts of a union such as `[1, 3] or [6, 7]`, or else the one range.
    pub fn ranges(&self) -> &[Expr] {
        match &self.range.kind {
            Kind::Chain(Chain::Or, parts) => parts,
            _ => std::slice::from_ref(&self.range),
        }
    }

    pub fn single(name: Name, range: Expr) -> Self {
        Self { names: vec![Declared { name, sizes: Vec::new() }], range, dual: false }
    }
}

//! One tree for numbers, formulas and ranges, so that any part can be drawn, rewritten or shrunk alike.

use crate::known::KNOWN;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Var,
    Param,
    Slider,
    State,
    Input,
    Time,
    /// By a quantifier, a loop or an inner optimum.
    Bound,
    /// A number that a `let` names.
    Shared,
    /// A formula that a `let` names.
    Claim,
}

/// No two binders of a problem share a name, so substitution captures nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Name {
    pub kind: Kind,
    pub is_whole: bool,
    pub index: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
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

/// Which part of an [`Op::Let`] is written as a `let` statement.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lifted {
    Value,
    /// The value, as a `const`.
    Constant,
    /// As a function, which is called on the value.
    Body,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Op {
    /// So many hundredths.
    Number(i32),
    /// The open end of a range, with its sign.
    Infinity(i32),
    Name(Name),
    /// A function or an arithmetic operator.
    Call(&'static str),
    If,
    /// A `const` list, and an index.
    Entry,
    /// Guards and values in turn.
    Cases,
    Diff(Name),
    /// A state at a time.
    Read(Name),
    /// A state's derivative at a time.
    Rate(Name),
    /// An unknown time in a range. The name tells one reading from another.
    Moment(Name),
    /// The range, the `where`, the body, and the count of an `atleast`.
    Bind(Form, Name),
    /// The value, and the body in which the name stands for it.
    Let(Name, Lifted),
    /// An entry of [`KNOWN`], on two numbers.
    Known(usize),
    /// An entry of [`SUGAR`](crate::sugar::SUGAR), of this sort, on two numbers.
    Sugar(Sort, usize),
    /// An absent `where`.
    True,
    Compare(&'static str),
    /// Three numbers, with a relation between each two.
    Chain([&'static str; 2]),
    In,
    Not,
    And,
    Or,
    Implies,
    Reals,
    Around,
    Wholes,
    List,
    /// Of ranges and lists.
    Union,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Number,
    Formula,
    Other,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Term {
    pub op: Op,
    pub args: Vec<Term>,
}

impl Op {
    pub fn of(self, args: impl IntoIterator<Item = Term>) -> Term {
        Term { op: self, args: args.into_iter().collect() }
    }
}

impl Name {
    pub fn term(self) -> Term {
        Op::Name(self).of([])
    }
}

pub fn hundredths(count: i32) -> Term {
    Op::Number(count).of([])
}

pub fn call(function: &'static str, argument: Term) -> Term {
    Op::Call(function).of([argument])
}

pub fn join(a: Term, operator: &'static str, b: Term) -> Term {
    Op::Call(operator).of([a, b])
}

pub fn compare(a: Term, relation: &'static str, b: Term) -> Term {
    Op::Compare(relation).of([a, b])
}

impl Term {
    pub fn sort(&self) -> Sort {
        use Op::*;
        match self.op {
            If | Let(..) => self.args[1].sort(),
            Bind(..) => self.args[2].sort(),
            Known(index) => KNOWN[index].sort,
            Sugar(sort, _) => sort,
            Name(name) if name.kind == Kind::Claim => Sort::Formula,
            Number(_) | Name(_) | Call(_) | Entry | Cases | Diff(_) | Read(_) | Rate(_) => Sort::Number,
            Compare(_) | Chain(_) | In | Not | And | Or | Implies => Sort::Formula,
            Infinity(_) | Moment(_) | True | Reals | Around | Wholes | List | Union => Sort::Other,
        }
    }

    /// This term and all beneath it, each before its arguments.
    pub fn parts(&self) -> Vec<&Self> {
        std::iter::once(self).chain(self.args.iter().flat_map(Self::parts)).collect()
    }

    pub fn size(&self) -> usize {
        1 + self.args.iter().map(Self::size).sum::<usize>()
    }

    pub fn has(&self, test: &impl Fn(Op) -> bool) -> bool {
        test(self.op) || self.args.iter().any(|arg| arg.has(test))
    }

    pub fn mentions(&self, name: Name) -> bool {
        self.has(&|op| op == Op::Name(name) || op == Op::Diff(name))
    }

    pub fn names(&self, kind: Kind) -> bool {
        self.has(&|op| matches!(op, Op::Name(name) | Op::Diff(name) if name.kind == kind))
    }

    pub fn is_constant(&self) -> bool {
        !self.has(&|op| match op {
            Op::Name(name) => name.kind != Kind::Slider,
            _ => matches!(op, Op::Read(_) | Op::Rate(_) | Op::Diff(_) | Op::Cases),
        })
    }

    pub fn has_moment(&self) -> bool {
        self.has(&|op| matches!(op, Op::Moment(_)))
    }

    /// The values in a list, or in a constant range of whole numbers.
    pub fn rounds(&self) -> Option<Vec<Self>> {
        match (self.op, &self.args[..]) {
            (Op::List, values) => Some(values.to_vec()),
            (Op::Wholes, &[Self { op: Op::Number(first), .. }, Self { op: Op::Number(last), .. }]) => {
                Some((first..=last).step_by(100).map(hundredths).collect())
            }
            _ => None,
        }
    }

    /// A chain or a membership as two comparisons, with a name for the number that they share.
    pub fn spelled_out(&self, name: Name, lifted: Lifted) -> Option<Self> {
        let (relations, [first, shared, last]) = match (self.op, &self.args[..]) {
            (Op::Chain(relations), [first, shared, last]) => (relations, [first, shared, last].map(Self::clone)),
            (Op::In, [element, Self { op: Op::Around, args }]) => {
                let [lo, hi] = ["-", "+"].map(|operator| Op::Call(operator).of(args.clone()));
                (["<="; 2], [lo, element.clone(), hi])
            }
            // One undefined end leaves a membership undefined, where the other comparison could be false.
            (Op::In, [element, Self { op: Op::Reals, args }]) if args.iter().all(Self::is_total_leaf) => {
                (["<="; 2], [&args[0], element, &args[1]].map(Self::clone))
            }
            _ => return None,
        };
        let links = [compare(first, relations[0], name.term()), compare(name.term(), relations[1], last)];
        Some(Op::Let(name, lifted).of([shared, Op::And.of(links)]))
    }

    fn is_total_leaf(&self) -> bool {
        self.args.is_empty() && !self.names(Kind::Shared)
    }

    /// Rebuilds the term from its leaves up.
    pub fn map(&self, change: &mut impl FnMut(Self) -> Self) -> Self {
        let args: Vec<_> = self.args.iter().map(|arg| arg.map(change)).collect();
        change(self.op.of(args))
    }

    pub fn with(&self, name: Name, value: &Self) -> Self {
        self.map(&mut |part| if part.op == Op::Name(name) { value.clone() } else { part })
    }

    /// Gives each round of a loop its own copy of the uncertain times that are written in it.
    pub fn with_own_moments(&self) -> Self {
        self.map(&mut |part| match part.op {
            Op::Bind(_, index) if part.has_moment() => {
                let rounds = part.args[0].rounds().expect("only loops hold uncertain times");
                part.map(&mut |time| {
                    let Op::Moment(name) = time.op else { return time };
                    let copy =
                        |round| Op::Moment(Name { index: 1000 + 8 * name.index + round, ..name }).of(time.args.clone());
                    rounds.iter().zip(0..).skip(1).fold(copy(0), |others, (value, round)| {
                        Op::If.of([compare(index.term(), "=", value.clone()), copy(round), others])
                    })
                })
            }
            _ => part,
        })
    }

    pub fn without_lets(&self) -> Self {
        self.map(&mut |part| match part.op {
            Op::Let(name, _) => part.args[1].with(name, &part.args[0]),
            _ => part,
        })
    }
}

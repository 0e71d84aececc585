//! A problem as it was written: statements over a syntax tree, each part with its place in the source.
//!
//! Every format but SMT-LIB is read into this one shape, and problem JSON is its direct image.

mod expr;
mod fix;
mod json;
mod span;

use std::sync::Arc;

use super::statement::{Sense, Statement};
pub use expr::{Binary, Binder, Binding, Chain, Declared, Expr, Form, Kind, Relation, Unary};
pub use fix::Fix;
pub use span::{Name, Span};

/// The version of problem JSON.
pub const FORMAT: u32 = 1;
/// The name of the range of all reals, which a name without a range takes.
pub const REALS: &str = "ℝ";
/// The name of the range of all whole numbers.
pub const INTEGERS: &str = "ℤ";

/// A problem that has been read from any of the formats. Its names are looked up only when it is solved.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) statements: Vec<(Line, Span)>,
    pub(crate) notes: Notes,
    /// In place of any lines.
    pub(crate) built: Option<Arc<Built>>,
}

/// A format whose reader builds the statement itself.
#[derive(Clone, Copy, Debug)]
pub enum Language {
    SmtLib,
    Nl,
}

impl Language {
    /// The field of problem JSON that holds its text.
    pub fn key(self) -> &'static str {
        match self {
            Self::SmtLib => "smtlib",
            Self::Nl => "nl",
        }
    }
}

/// A text, and the statement that its reader has built.
#[derive(Debug)]
pub struct Built {
    pub language: Language,
    pub text: String,
    pub statement: Statement,
}

/// What reading has left for people. None of it bears on the meaning.
#[derive(Clone, Debug, Default)]
pub struct Notes {
    /// The text, if it is `.bw`. Only that can be mended by a [`Fix`].
    pub source: Option<String>,
    /// The unknowns that no line of the text declares.
    pub implicit: Vec<String>,
    pub warnings: Vec<(Span, String)>,
    /// Edits for what those warnings speak of.
    pub fixes: Vec<Fix>,
}

/// One line of a problem.
#[derive(Clone, Debug)]
pub enum Line {
    /// The first one is the title.
    Comment(String),
    Declare(Role, Binder),
    Const(Name, Expr),
    Slider {
        name: Name,
        value: Expr,
        range: Expr,
    },
    Let {
        name: Name,
        parameters: Vec<Name>,
        body: Expr,
    },
    /// A formula that must hold. Equations of motion are written as formulas too.
    Require(Expr),
    Minimize(Expr),
    Maximize(Expr),
    /// Several costs, or several gains.
    Front {
        sense: Sense,
        costs: Vec<Expr>,
    },
    Range {
        binders: Vec<Binder>,
        body: Expr,
    },
    Narrow,
    Precision(Expr),
    /// An optimum is close enough when either gap is met.
    Gap {
        relative: Expr,
        absolute: Expr,
    },
    Relax(Expr),
    Plot {
        axes: Vec<Expr>,
        polar: bool,
    },
    Time(Name, Expr),
    Steps(Name, Expr),
    /// Each reset is a formula such as `next v = -v`.
    Jump {
        trigger: Trigger,
        resets: Vec<Expr>,
    },
    /// An unknown set of points, in the box with these sides.
    Set {
        name: Name,
        sides: Vec<Expr>,
    },
    Data(String),
    Measure {
        name: Name,
        percent: Option<Expr>,
        absolute: Option<Expr>,
    },
    Windows(Vec<Expr>),
    /// Of any `window` rows in a row, `count` may be false.
    Outliers {
        count: Expr,
        window: Expr,
    },
}

/// What sets a jump off.
#[derive(Clone, Debug)]
pub enum Trigger {
    /// An inequality turns true.
    When(Expr),
    /// A period has passed.
    Every(Expr),
}

/// What kind of unknown a declaration makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Var,
    Param,
    Input,
}

impl Problem {
    pub(crate) fn new(statements: Vec<(Line, Span)>) -> Self {
        Self { statements, notes: Notes::default(), built: None }
    }

    pub(crate) fn built(built: Built) -> Self {
        Self { built: Some(Arc::new(built)), ..Self::new(Vec::new()) }
    }

    /// The first comment.
    pub fn title(&self) -> Option<&str> {
        self.statements.iter().find_map(|(statement, _)| match statement {
            Line::Comment(text) if !text.is_empty() => Some(text.as_str()),
            _ => None,
        })
    }

    /// The data files that it names, as written: relative to the problem's own file.
    pub fn data_files(&self) -> Vec<String> {
        let name = |(statement, _): &(Line, Span)| match statement {
            Line::Data(name) => Some(name.clone()),
            _ => None,
        };
        self.statements.iter().filter_map(name).collect()
    }
}

impl Trigger {
    /// `word` is `when` or `every`.
    pub fn new(word: &str, operand: Expr) -> Self {
        if word == "when" { Self::When(operand) } else { Self::Every(operand) }
    }

    pub fn word(&self) -> &'static str {
        match self {
            Self::When(_) => "when",
            Self::Every(_) => "every",
        }
    }

    pub fn operand(&self) -> &Expr {
        let (Self::When(operand) | Self::Every(operand)) = self;
        operand
    }
}

impl Role {
    pub fn word(self) -> &'static str {
        match self {
            Self::Var => "var",
            Self::Param => "param",
            Self::Input => "input",
        }
    }

    pub fn from_word(word: &str) -> Option<Self> {
        [Self::Var, Self::Param, Self::Input].into_iter().find(|role| role.word() == word)
    }
}

impl Declared {
    /// The name with its sizes, in the shape of an expression: `p[3, 2]`.
    pub fn to_expr(&self) -> Expr {
        let name = Expr::name(&self.name.text, self.name.span);
        if self.sizes.is_empty() {
            name
        } else {
            Expr::new(Kind::Index(name.into(), self.sizes.clone()), self.name.span)
        }
    }
}

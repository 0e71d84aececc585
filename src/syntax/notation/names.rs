//! What a problem's global names are, as far as its text shows.

use rustc_hash::{FxHashMap, FxHashSet};

use super::walk::Locals;
use crate::model::problem::{INTEGERS, Line, Problem, REALS, Role};
use crate::syntax::expand::equations;
use crate::syntax::functions::is_function;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Global {
    /// A `var`, a `param`, a slider or the time.
    Scalar,
    /// An array of unknowns.
    Array,
    Const,
    /// A `let` without parameters.
    Let,
    Function,
    State,
    /// An input, or a measured column without an equation.
    Signal,
    /// An array of inputs.
    Signals,
}

#[derive(Default)]
pub struct Names {
    globals: FxHashMap<String, Global>,
    /// The name of the time or the step.
    pub clock: Option<String>,
    pub has_clock_line: bool,
    pub has_data: bool,
    pub has_unknowns: bool,
    pub has_dynamics: bool,
    /// The states whose steps are written as indices: `z[k + 1]`.
    pub sequences: FxHashSet<String>,
}

impl Names {
    /// Those that keywords and plain equations of motion declare.
    pub fn of(problem: &Problem) -> Self {
        let mut names = Self::default();
        for (line, _) in &problem.statements {
            match line {
                Line::Declare(role, binder) => {
                    names.has_unknowns |= *role == Role::Var;
                    for declared in &binder.names {
                        let global = match (*role == Role::Input, declared.sizes.is_empty()) {
                            (false, true) => Global::Scalar,
                            (false, false) => Global::Array,
                            (true, true) => Global::Signal,
                            (true, false) => Global::Signals,
                        };
                        names.insert(&declared.name.text, global);
                    }
                }
                Line::Slider { name, .. } => names.insert(&name.text, Global::Scalar),
                Line::Let { name, parameters, .. } if !parameters.is_empty() => {
                    names.insert(&name.text, Global::Function);
                }
                Line::Const(name, _) => names.insert(&name.text, Global::Const),
                Line::Let { name, .. } => names.insert(&name.text, Global::Let),
                Line::Time(name, _) | Line::Steps(name, _) => {
                    names.insert(&name.text, Global::Scalar);
                    (names.clock, names.has_clock_line, names.has_dynamics) = (Some(name.text.clone()), true, true);
                }
                Line::Require(formula) => {
                    equations(formula).iter().for_each(|own| names.insert(own.name, Global::State))
                }
                Line::Set { name, .. } => {
                    names.insert(&name.text, Global::Array);
                    names.globals.entry("distance".to_owned()).or_insert(Global::Function);
                    names.has_unknowns = true;
                }
                Line::Range { .. } => names.has_unknowns = true,
                Line::Data(_) => names.has_data = true,
                Line::Measure { name, .. } if names.get(&name.text).is_none() => {
                    names.insert(&name.text, Global::Signal)
                }
                _ => {}
            }
        }
        names
    }

    pub fn insert(&mut self, name: &str, global: Global) {
        self.has_dynamics |= matches!(global, Global::State | Global::Signal | Global::Signals);
        self.globals.insert(name.to_owned(), global);
    }

    pub fn get(&self, name: &str) -> Option<Global> {
        self.globals.get(name).copied()
    }

    pub fn has(&self, name: &str) -> bool {
        self.globals.contains_key(name)
    }

    /// Whether neither the problem nor the language gives the name a meaning here.
    pub fn is_free(&self, name: &str, locals: &Locals) -> bool {
        !self.has(name) && !locals.has(name) && !matches!(name, "pi" | "inf" | REALS | INTEGERS) && !is_function(name)
    }

    /// Whether its letters may be its unknowns.
    pub fn is_bare(&self) -> bool {
        !self.has_unknowns && !self.has_dynamics
    }
}

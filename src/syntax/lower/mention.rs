//! What a formula names as it is written. Unlike [`Lowering::uses`], this does not change when a term cancels or a
//! branch is not taken.

use rustc_hash::FxHashMap;

use super::Lowering;
use super::dynamics::equations;
use super::scope::{Origin, Scope};
use super::uses::Uses;
use super::value::Value;
use crate::model::problem::{Binary, Expr, Kind, Role, Statement};
use crate::syntax::error::Result;

/// What each global name brings with it, and whether it is a `let` with parameters.
pub struct Glossary<'a>(FxHashMap<&'a str, (Uses, bool)>);

impl<'a> Lowering<'a> {
    pub fn glossary(&mut self) -> Result<Glossary<'a>> {
        let mut glossary = Glossary(FxHashMap::default());
        let mut definitions = Vec::new();
        for statement in self.statements() {
            match statement {
                Statement::Declare(role, binder) => {
                    let kind = if *role == Role::Var { Uses::UNKNOWN } else { Uses::PARAMETER };
                    glossary.0.extend(binder.names.iter().map(|own| (own.name.text.as_str(), (kind, false))));
                }
                Statement::Require(expr) => {
                    glossary.0.extend(equations(expr).iter().map(|own| (own.name, (Uses::STATE, false))));
                }
                Statement::Let { name, parameters, body } => {
                    glossary.0.insert(&name.text, (Uses::NONE, !parameters.is_empty()));
                    let bind = |scope, parameter| self.bind(scope, parameter, Value::Text, Origin::Unknown);
                    definitions.push((name.text.as_str(), body, parameters.iter().fold(Scope::GLOBAL, bind)));
                }
                _ => {}
            }
        }
        // `let`s may use each other in any order, and functions themselves.
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for &(name, body, scope) in &definitions {
                let found = self.mentions(body, scope, &glossary)?.without(Uses::ARGUMENT | Uses::BOUND);
                glossary.0.entry(name).and_modify(|(known, _)| {
                    has_grown |= *known | found != *known;
                    *known = *known | found;
                });
            }
        }
        Ok(glossary)
    }

    /// The kinds named in an expression and in the `let`s that it uses. [`Uses::LATER`] says that a state is plainly
    /// read at another time than the first.
    pub fn mentions(&mut self, expr: &'a Expr, scope: Scope, glossary: &Glossary) -> Result<Uses> {
        self.nested(expr.span, |this| match &expr.kind {
            Kind::Name(name) => match this.origin(name, scope) {
                None => Ok(glossary.0.get(name.as_str()).map_or(Uses::NONE, |entry| entry.0)),
                Some(Origin::Unknown) => Ok(Uses::ARGUMENT),
                Some(Origin::Argument(argument, caller)) => this.mentions(argument, caller, glossary),
                Some(Origin::Binder(Expr { kind: Kind::Binary(Binary::Integers, _), .. }, _)) => Ok(Uses::BOUND),
                Some(Origin::Binder(domain, outer)) => Ok(this.mentions(domain, outer, glossary)? | Uses::BOUND),
            },
            Kind::Call(head, arguments) => this.mentions_in_call(head, arguments, scope, glossary),
            Kind::Binding(binding) => {
                let mut found = this.mentions_in(&binding.count, scope, glossary)?;
                let mut inner = scope;
                for binder in &binding.binders {
                    let outer = inner;
                    found = found | this.mentions(&binder.range, outer, glossary)?;
                    for declared in &binder.names {
                        inner = this.bind(inner, &declared.name, Value::Text, Origin::Binder(&binder.range, outer));
                    }
                }
                Ok(found | this.mentions_in(binding.condition.iter().chain([&binding.body]), inner, glossary)?)
            }
            kind => {
                let mut children = Vec::new();
                kind.for_each_child(&mut |child| children.push(child));
                this.mentions_in(children, scope, glossary)
            }
        })
    }

    fn mentions_in(
        &mut self,
        exprs: impl IntoIterator<Item = &'a Expr>,
        scope: Scope,
        glossary: &Glossary,
    ) -> Result<Uses> {
        exprs.into_iter().try_fold(Uses::NONE, |found, expr| Ok(found | self.mentions(expr, scope, glossary)?))
    }

    #[inline(never)]
    fn mentions_in_call(
        &mut self,
        head: &'a Expr,
        arguments: &'a [Expr],
        scope: Scope,
        glossary: &Glossary,
    ) -> Result<Uses> {
        let global = head.as_name().filter(|name| self.origin(name, scope).is_none());
        let entry = global.and_then(|name| glossary.0.get(name));
        if entry.is_none() && matches!(global, Some("len" | "column")) {
            return Ok(Uses::NONE);
        }
        let is_function = entry.is_some_and(|entry| entry.1);
        // A `var` that is named like a function does not hide it.
        let callee = Some(self.mentions(head, scope, glossary)?)
            .filter(|own| is_function || own.meets(Uses::STATE | Uses::ARGUMENT));
        let given = self.mentions_in(arguments, scope, glossary)?;
        let found = callee.unwrap_or(Uses::NONE) | given;
        let ([time], true) = (arguments, !is_function && callee.is_some_and(|own| own.meets(Uses::STATE))) else {
            return Ok(found);
        };
        let first = self.motion.time.and_then(|own| own.lower);
        let is_later = if given == Uses::NONE {
            !matches!(self.value(time, scope), Ok(Value::Number(node)) if Some(node) == first)
        } else {
            given != Uses::ARGUMENT
        };
        Ok(if is_later { found | Uses::LATER } else { found })
    }
}

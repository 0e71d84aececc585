//! A problem as `.bw` text.

use std::fmt::{self, Display};

use crate::known::KNOWN;
use crate::problem::{Equation, Law, Problem, Task};
use crate::term::{Form, Kind, Lifted, Name, Op, Sort, Term, hundredths, join};

/// The error of every reading in a monitor, in hundredths.
pub const ERROR: i32 = 25;

pub fn decimal(hundredths: i32) -> f64 {
    f64::from(hundredths) / 100.0
}

impl Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let letters = match self.kind {
            Kind::Var => ["x", "n"],
            Kind::Param => ["p", "m"],
            Kind::Slider => ["c"; 2],
            Kind::State => ["y"; 2],
            Kind::Input => ["w"; 2],
            Kind::Time => ["t", "k"],
            Kind::Bound => ["u", "i"],
            Kind::Shared | Kind::Claim => ["a"; 2],
        };
        write!(f, "{}{}", letters[usize::from(self.is_whole)], self.index)
    }
}

/// Lifts each `let` out to a statement, whose arguments are the local names that it needs.
#[derive(Default)]
struct Printer {
    lets: Vec<String>,
    locals: Vec<Name>,
    /// For each lifted value in scope, the text of a use and the local names in that text.
    uses: Vec<(Name, String, Vec<Name>)>,
}

impl Printer {
    fn term(&mut self, term: &Term) -> String {
        match term.op {
            Op::Let(name, lifted) => return self.shared(name, lifted, &term.args[0], &term.args[1]),
            Op::Bind(form, name) => return self.binder(form, name, &term.args),
            _ => {}
        }
        let args: Vec<String> = term.args.iter().map(|arg| self.term(arg)).collect();
        let infix = |operator: &str| format!("({})", args.join(&format!(" {operator} ")));
        match term.op {
            Op::Number(count @ 0..) => decimal(count).to_string(),
            Op::Number(count) => format!("({})", decimal(count)),
            Op::Infinity(sign) => if sign < 0 { "-inf" } else { "inf" }.into(),
            Op::Name(name) => {
                self.uses.iter().rfind(|used| used.0 == name).map_or_else(|| name.to_string(), |used| used.1.clone())
            }
            Op::Call(operator) if operator.len() == 1 => infix(operator),
            Op::Call(function) => format!("{function}({})", args.join(", ")),
            Op::If => format!("(if {} then {} else {})", args[0], args[1], args[2]),
            Op::Cases => format!("cases({})", args.chunks(2).map(|it| it.join(": ")).collect::<Vec<_>>().join(", ")),
            Op::Diff(name) => format!("diff({}, {name})", args[0]),
            Op::Read(state) => format!("{state}({})", args[0]),
            Op::Rate(state) => format!("{state}'({})", args[0]),
            Op::Moment(_) => args[0].clone(),
            Op::Known(index) => format!("({})", KNOWN[index].text.replace("{e}", &args[0]).replace("{f}", &args[1])),
            Op::Compare(relation) => infix(relation),
            Op::In => infix("in"),
            Op::Not => format!("(not {})", args[0]),
            Op::And => infix("and"),
            Op::Or => infix("or"),
            Op::Implies => infix("->"),
            Op::Reals => format!("[{}]", args.join(", ")),
            Op::Around => args.join(" +- "),
            Op::Wholes => args.join(".."),
            Op::List => format!("{{{}}}", args.join(", ")),
            Op::True | Op::Let(..) | Op::Bind(..) => String::new(),
        }
    }

    fn binder(&mut self, form: Form, name: Name, args: &[Term]) -> String {
        let range = self.term(&args[0]);
        let count = args.get(3).map(|count| self.term(count)).unwrap_or_default();
        self.locals.push(name);
        let condition = if args[1].op == Op::True { String::new() } else { format!(" where {}", self.term(&args[1])) };
        let rest = format!("{name} in {range}{condition}: {}", self.term(&args[2]));
        self.locals.pop();
        match form {
            Form::Forall => format!("(forall {rest})"),
            Form::Exists => format!("(exists {rest})"),
            Form::All => format!("(all {rest})"),
            Form::Any => format!("(any {rest})"),
            Form::AtLeast => format!("(atleast {count} of {rest})"),
            Form::Sum => format!("sum({rest})"),
            Form::Prod => format!("prod({rest})"),
            Form::Min => format!("min({rest})"),
            Form::Max => format!("max({rest})"),
        }
    }

    fn shared(&mut self, name: Name, lifted: Lifted, value: &Term, body: &Term) -> String {
        let moved = if lifted == Lifted::Value { value } else { body };
        let is_passed_on = |local| self.uses.iter().any(|used| moved.mentions(used.0) && used.2.contains(&local));
        let needed: Vec<Name> =
            self.locals.iter().copied().filter(|&it| moved.mentions(it) || is_passed_on(it)).collect();
        let head = |number: usize, first: Option<String>| {
            let args: Vec<_> = first.into_iter().chain(needed.iter().map(Name::to_string)).collect();
            if args.is_empty() { format!("f{number}") } else { format!("f{number}({})", args.join(", ")) }
        };
        let value = self.term(value);
        if lifted == Lifted::Value {
            let head = head(self.lets.len(), None);
            self.lets.push(format!("let {head} = {value}"));
            self.uses.push((name, head, needed));
            let body = self.term(body);
            self.uses.pop();
            return body;
        }
        self.locals.push(name);
        let (body, number) = (self.term(body), self.lets.len());
        self.locals.pop();
        self.lets.push(format!("let {} = {body}", head(number, Some(name.to_string()))));
        head(number, Some(value))
    }

    fn equation(&mut self, Equation { state, law, term, .. }: &Equation, time: Name) -> String {
        let right = match law {
            Law::Next => return format!("next {state} = {}", self.term(term)),
            Law::Frozen => hundredths(0),
            Law::Drift | Law::Switched => term.clone(),
            Law::Linear => join(term.clone(), "*", state.term()),
            Law::Square => join(term.clone(), "*", join(state.term(), "^", hundredths(200))),
            Law::Planted(solution) => {
                let pull = join(term.clone(), "-", term.with(*state, solution));
                join(Op::Diff(time).of([solution.clone()]), "+", pull)
            }
        };
        format!("{state}' = {}", self.term(&right))
    }

    fn motion(&mut self, problem: &Problem) -> Vec<String> {
        let (time, horizon) = (problem.time(), problem.horizon);
        let mut lines: Vec<_> = problem.equations.iter().map(|equation| self.equation(equation, time)).collect();
        if problem.task == Task::Monitor {
            let states = problem.equations.iter().map(|equation| equation.state);
            let measured = states.chain(problem.inputs.iter().map(|input| input.name));
            lines.extend(measured.map(|name| format!("measure {name} error {}", decimal(ERROR))));
            lines.extend(["data \"data.csv\"".into(), "windows 1, 3".into()]);
            return lines;
        }
        lines.extend(problem.inputs.iter().map(|input| format!("input {} in {}", input.name, self.term(&input.range))));
        for Equation { state, start, .. } in &problem.equations {
            let relation = if start.sort() == Sort::Number { "=" } else { "in" };
            lines.push(format!("{state}(0) {relation} {}", self.term(start)));
        }
        lines.extend(problem.equations.first().map(|_| match problem.is_discrete() {
            true => format!("steps {time} in 0..{horizon}"),
            false => format!("time {time} in [0, {horizon}]"),
        }));
        lines
    }
}

impl Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (mut printer, mut lines) = (Printer::default(), Vec::new());
        if let Task::Range(_) = self.task {
            printer.locals = self.vars.iter().map(|var| var.name).collect();
        }
        let goal = self.goal.as_ref().map(|goal| printer.term(goal)).unwrap_or_default();
        let duals = if let Task::Range(duals) = self.task { duals } else { 0 };
        let vars = self.vars.iter().enumerate().map(|(place, var)| {
            let modality = if place + duals < self.vars.len() { "" } else { "dual " };
            format!("{} in {modality}{}", var.name, printer.term(&var.range))
        });
        match self.task {
            Task::Range(_) => lines.push(format!("range {}: {goal}", vars.collect::<Vec<_>>().join(", "))),
            _ => lines.extend(vars.map(|var| format!("var {var}"))),
        }
        lines.extend(self.params.iter().map(|param| format!("param {} in {}", param.name, printer.term(&param.range))));
        lines.extend(self.sliders.iter().map(|it| format!("slider {} = {} in [-3, 3]", it.name, decimal(it.written))));
        lines.extend(printer.motion(self));
        lines.extend(self.statements.iter().map(|statement| printer.term(statement)));
        match self.task {
            Task::Minimize => lines.push(format!("minimize {goal}")),
            Task::Maximize => lines.push(format!("maximize {goal}")),
            Task::Narrow => lines.push("narrow".into()),
            _ => {}
        }
        lines.extend(self.relax.map(|relax| format!("relax {}", decimal(relax))));
        lines.extend(self.precision.map(|precision| format!("precision {precision:e}")));
        printer.lets.iter().chain(&lines).try_for_each(|line| writeln!(f, "{line}"))
    }
}

//! A problem as `.bw` text.

use std::fmt::{self, Display};

use crate::known::KNOWN;
use crate::problem::{Declared, Equation, Jump, Law, Monitoring, Problem, Slider, Task, Trigger};
use crate::sugar::SUGAR;
use crate::term::{Form, Kind, Lifted, Name, Op, Sort, Term, hundredths, join};

/// The error of every reading in a monitor, in hundredths.
pub const ERROR: i32 = 25;
/// The column with a copy of the first state's readings.
pub const SEEN: &str = "seen";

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
    is_terse: bool,
    /// For each name in scope that is written otherwise, the text of a use and the local names in that text.
    uses: Vec<(Name, String, Vec<Name>)>,
}

impl Printer {
    fn name(&self, name: Name) -> String {
        self.uses.iter().rfind(|used| used.0 == name).map_or_else(|| name.to_string(), |used| used.1.clone())
    }

    /// Declares the names as the elements of an array, which is called after the first.
    fn array(&mut self, names: &[Name]) -> String {
        self.uses
            .extend(names.iter().zip(1..).map(|(&name, place)| (name, format!("{}[{place}]", names[0]), Vec::new())));
        format!("{}[{}]", names[0], names.len())
    }

    fn declarations(&mut self, keyword: &str, declared: &[Declared]) -> Vec<String> {
        let (names, ranges): (Vec<_>, Vec<_>) = declared.iter().map(|it| (it.name, self.term(&it.range))).unzip();
        if self.is_terse && !names.is_empty() {
            return vec![format!("{keyword} {} in {{{}}}", self.array(&names), ranges.join(", "))];
        }
        names.iter().zip(ranges).map(|(name, range)| format!("{keyword} {name} in {range}")).collect()
    }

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
            Op::Name(name) => self.name(name),
            Op::Call("abs") if self.is_terse => format!("(|({})|)", args[0]),
            Op::Call("exp") if self.is_terse => format!("(e^({}))", args[0]),
            Op::Call("*") if self.is_terse && matches!(term.args[0].op, Op::Number(0..)) => {
                format!("({}({}))", args[0], args[1])
            }
            Op::Call(operator) if operator.len() == 1 => infix(operator),
            Op::Call(function) => format!("{function}({})", args.join(", ")),
            Op::If => format!("(if {} then {} else {})", args[0], args[1], args[2]),
            Op::Entry => {
                let list = format!("f{}", self.lets.len());
                self.lets.push(format!("const {list} = {}", args[0]));
                format!("{list}[{}]", args[1])
            }
            Op::Cases => format!("cases({})", args.chunks(2).map(|it| it.join(": ")).collect::<Vec<_>>().join(", ")),
            Op::Diff(name) => format!("diff({}, {})", args[0], self.name(name)),
            Op::Read(state) => format!("{}({})", self.name(state), args[0]),
            Op::Rate(state) => format!("{}'({})", self.name(state), args[0]),
            Op::Moment(_) => args[0].clone(),
            Op::Known(index) => format!("({})", KNOWN[index].text.replace("{e}", &args[0]).replace("{f}", &args[1])),
            Op::Sugar(_, index) => format!("({})", SUGAR[index].text.replace("{e}", &args[0]).replace("{f}", &args[1])),
            Op::Compare(relation) => infix(relation),
            Op::Chain([first, second]) => format!("({} {first} {} {second} {})", args[0], args[1], args[2]),
            Op::In if term.args[1].op == Op::Union => format!("({} in ({}))", args[0], args[1]),
            Op::In => infix("in"),
            Op::Not => format!("(not {})", args[0]),
            Op::And => infix("and"),
            Op::Or => infix("or"),
            Op::Implies => infix("->"),
            Op::Reals => format!("[{}]", args.join(", ")),
            Op::Around => args.join(" +- "),
            Op::Wholes => args.join(".."),
            Op::Union => args.join(" or "),
            Op::List => format!("{{{}}}", args.join(", ")),
            Op::True | Op::Let(..) | Op::Bind(..) => String::new(),
        }
    }

    fn binder(&mut self, form: Form, name: Name, mut args: &[Term]) -> String {
        let range = self.term(&args[0]);
        let count = args.get(3).map(|count| self.term(count)).unwrap_or_default();
        let mut names = vec![name];
        // Two quantifiers of a kind over one range are written as one.
        if let (Form::Forall | Form::Exists, Op::True, Op::Bind(inner, second)) = (form, args[1].op, args[2].op)
            && inner == form
            && args[2].args[0] == args[0]
        {
            names.push(second);
            args = &args[2].args;
        }
        let (locals, uses) = (self.locals.len(), self.uses.len());
        // An element cannot be the parameter of a function.
        let has_let = args.iter().any(|arg| arg.has(&|op| matches!(op, Op::Let(..))));
        let head = match self.is_terse && names.len() > 1 && !has_let {
            true => self.array(&names),
            false => names.iter().map(Name::to_string).collect::<Vec<_>>().join(", "),
        };
        self.locals.extend(names);
        let condition = if args[1].op == Op::True { String::new() } else { format!(" where {}", self.term(&args[1])) };
        let rest = format!("{head} in {range}{condition}: {}", self.term(&args[2]));
        self.locals.truncate(locals);
        self.uses.truncate(uses);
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
        let moved = if lifted == Lifted::Body { body } else { value };
        let is_passed_on = |local| self.uses.iter().any(|used| moved.mentions(used.0) && used.2.contains(&local));
        let needed: Vec<Name> =
            self.locals.iter().copied().filter(|&it| moved.mentions(it) || is_passed_on(it)).collect();
        let head = |number: usize, first: Option<String>| {
            let args: Vec<_> = first.into_iter().chain(needed.iter().map(Name::to_string)).collect();
            if args.is_empty() { format!("f{number}") } else { format!("f{number}({})", args.join(", ")) }
        };
        let value = self.term(value);
        if lifted != Lifted::Body {
            let keyword = if lifted == Lifted::Constant { "const" } else { "let" };
            let head = head(self.lets.len(), None);
            self.lets.push(format!("{keyword} {head} = {value}"));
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

    fn equation(&mut self, Equation { state, law, term, .. }: &Equation, time: Name) -> Option<String> {
        let right = match law {
            Law::Next => return Some(format!("next {state} = {}", self.term(term))),
            Law::Integral(rate) if self.is_terse => {
                self.uses.push((*rate, format!("{state}'"), Vec::new()));
                return None;
            }
            Law::Integral(rate) => rate.term(),
            Law::Frozen => hundredths(0),
            Law::Drift | Law::Switched | Law::Jumping(_) => term.clone(),
            Law::Linear => join(term.clone(), "*", state.term()),
            Law::Square => join(term.clone(), "*", join(state.term(), "^", hundredths(200))),
            Law::Planted(solution) => {
                let pull = join(term.clone(), "-", term.with(*state, solution));
                join(Op::Diff(time).of([solution.clone()]), "+", pull)
            }
        };
        Some(format!("{}' = {}", self.name(*state), self.term(&right)))
    }

    fn monitoring(&mut self, problem: &Problem) -> Vec<String> {
        let (error, Monitoring { has_relation, has_start, outliers }) = (decimal(ERROR), &problem.monitoring);
        let mut lines = vec!["data \"data.csv\"".to_owned()];
        for (place, Equation { state, start, .. }) in problem.equations.iter().enumerate() {
            if *has_relation && place == 0 {
                lines.extend([format!("measure {SEEN} error {error}"), format!("2*{SEEN} - {state} = {state}")]);
            } else if Some(*state) != problem.unmeasured {
                lines.push(format!("measure {state} error {error}"));
            }
            lines.extend(has_start.then(|| format!("{state}(0) in {}", self.term(start))));
        }
        lines.extend(problem.inputs.iter().map(|input| format!("measure {} error {error}", input.name)));
        lines.push(outliers.map_or("windows 1, 3".into(), |[count, window]| format!("outliers {count} in {window}")));
        lines
    }

    fn motion(&mut self, problem: &Problem) -> Vec<String> {
        let (time, horizon) = (problem.time(), problem.horizon);
        let mut lines: Vec<_> = problem.equations.iter().filter_map(|equation| self.equation(equation, time)).collect();
        if problem.task == Task::Monitor {
            lines.extend(self.monitoring(problem));
            return lines;
        }
        lines.extend(problem.inputs.iter().map(|input| format!("input {} in {}", input.name, self.term(&input.range))));
        for Equation { state, start, law, .. } in &problem.equations {
            if let &Law::Jumping(Jump { trigger, factor, offset }) = law {
                let trigger = match trigger {
                    Trigger::Every(period) => format!("every {}", decimal(period)),
                    Trigger::When(relation, level) => format!("when {state} {relation} {}", decimal(level)),
                };
                lines.push(format!("{trigger}: next {state} = {}*{state} + ({})", decimal(factor), decimal(offset)));
            }
            let relation = if start.sort() == Sort::Number { "=" } else { "in" };
            lines.push(format!("{}(0) {relation} {}", self.name(*state), self.term(start)));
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
        let (mut printer, mut lines) = (Printer { is_terse: self.is_terse, ..Printer::default() }, Vec::new());
        if let Task::Range(duals) = self.task {
            printer.locals = self.vars.iter().map(|var| var.name).collect();
            let goal = printer.term(self.goal.as_ref().expect("an expression"));
            let vars = self.vars.iter().enumerate().map(|(place, var)| {
                let modality = if place + duals < self.vars.len() { "" } else { "dual " };
                format!("{} in {modality}{}", var.name, printer.term(&var.range))
            });
            lines.push(format!("range {}: {goal}", vars.collect::<Vec<_>>().join(", ")));
        } else {
            lines.extend(printer.declarations("var", &self.vars));
        }
        lines.extend(printer.declarations("param", &self.params));
        for Slider { name, written, .. } in &self.sliders {
            let range = if name.is_whole { "-3..3" } else { "[-3, 3]" };
            lines.push(format!("slider {name} = {} in {range}", decimal(*written)));
        }
        lines.extend(printer.motion(self));
        lines.extend(self.statements.iter().map(|statement| printer.term(statement)));
        let mut costs = || Vec::from_iter(self.goals().map(|cost| printer.term(cost))).join(", ");
        match self.task {
            Task::Minimize => lines.push(format!("minimize {}", costs())),
            Task::Maximize => lines.push(format!("maximize {}", costs())),
            Task::Narrow => lines.push("narrow".into()),
            _ => {}
        }
        lines.extend(self.relax.map(|relax| format!("relax {}", decimal(relax))));
        lines.extend(self.precision.map(|precision| format!("precision {precision:e}")));
        printer.lets.iter().chain(&lines).try_for_each(|line| writeln!(f, "{line}"))
    }
}

"""A whole problem from terms: it finds the names, and declares them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._expressions import Expression, Symbolic, Term, formula, is_sympy
from ._numbers import number_text
from ._printer import Printer
from ._variables import Over, Variable, range_term, ranged

Statements: TypeAlias = "Problem | Term | Symbolic | str | Iterable[Statements]"


class Problem:
    """Formulas that must all hold, with any cost. `str` gives its text in the problem language.

    Args:
        statements: Formulas, Python's or SymPy's; lists or arrays of them; other problems; or lines of the language.
        variables: Unknowns, in the order that the result is to have. A mapping also gives them ranges. Any others
            follow in the order in which they were made.
        title: For the summary and the picture.
        precision: How fine the answer is.
    """

    def __init__(
        self, *statements: Statements, variables: Over = (), title: str | None = None, precision: float | None = None
    ) -> None:
        self._title = title
        self._precision = precision
        self._listed = ranged(variables)
        self._own_ranges = {own.name for own, within in self._listed if within is not None}
        self._statements = list(self._flattened(statements))

    def _flattened(self, statement: object) -> Iterator[Term | str]:
        if isinstance(statement, Problem):
            self._title = self._title or statement._title
            self._precision = statement._precision if self._precision is None else self._precision
            self._listed += [(own, None if own.name in self._own_ranges else it) for own, it in statement._listed]
            yield from statement._statements
        elif isinstance(statement, str):
            # An indented line would continue the statement above it, unless that is ended.
            yield f";\n{statement}" if re.search(r"^[^\S\n]", statement, re.MULTILINE) else statement
        elif isinstance(statement, Term) and not isinstance(statement, Expression):
            yield statement
        elif isinstance(statement, Iterable) and not is_sympy(statement) and not isinstance(statement, bytes):
            for part in statement:
                yield from self._flattened(part)
        else:
            yield formula(statement)

    def __str__(self) -> str:
        terms = [statement for statement in self._statements if isinstance(statement, Term)]
        roots = terms + [term for pair in self._listed for term in pair if term is not None]
        printer = Printer(roots)
        # An array's elements are unknowns together, so that the result's columns are the array's.
        families = {id(own._siblings): own._siblings for own in printer.variables if own.name not in printer.bound}
        if siblings := [sibling for family in families.values() for sibling in family]:
            printer = Printer([*roots, *siblings])
        heading = ["# " + " ".join(self._title.split())] if self._title else []
        declarations, conditions = self._declarations(printer, roots)
        precision = [] if self._precision is None else [f"precision {number_text(self._precision)}"]
        statements = [own if isinstance(own, str) else printer.text(own) for own in self._statements]
        return "\n".join([*heading, *declarations, *precision, *printer.definitions(), *conditions, *statements]) + "\n"

    __repr__ = __str__

    def _declarations(self, printer: Printer, roots: list[Term]) -> tuple[list[str], list[str]]:
        namesakes = defaultdict(list)
        for own in printer.variables:
            namesakes[own.name].append(own)
        if hidden := sorted(printer.words & namesakes.keys()):
            raise ValueError(f"the variable `{hidden[0]}` hides what the problem also uses by that name; rename it")
        merged = {name: _merged(printer, all_of_them) for name, all_of_them in namesakes.items()}
        free = merged.keys() - printer.bound | {name for root in roots for name in printer.open_names(root)}
        for scope in printer.scopes:
            _check_stand_in(scope.variable, merged[scope.name], scope.is_range_given)
        given: dict[str, Term] = {}
        for own, within in self._listed:
            if within is not None:
                _check_stand_in(own, merged[own.name], is_range_given=True)
                if printer.text(given.setdefault(own.name, within)) != printer.text(within):
                    raise ValueError(f"`{own.name}` is given two ranges; choose one in the outer problem's `variables`")
        names = [own.name for own, _ in self._listed] + sorted(free, key=lambda name: _rank(merged[name]))
        declared = [merged[name] for name in dict.fromkeys(names) if merged[name]._keyword != ""]
        declarations = [_declaration(printer, own, given.get(own.name, own._range)) for own in declared]
        return declarations, [own.name + own._condition for own in declared if own._condition]


def _rank(variable: Variable) -> tuple[int, list[int | str]]:
    """SymPy's symbols were made in no order, and come last: x2 before x10."""
    runs = re.split(r"([0-9]+)", variable.name)
    return variable._serial, [int(run) if place % 2 else run for place, run in enumerate(runs)]


def _merged(printer: Printer, namesakes: list[Variable]) -> Variable:
    """Variables of one name are one variable, so they must agree."""
    definite = [own for own in namesakes if own._keyword is not None] or namesakes
    if len({(_declaration(printer, own, own._range), own._condition) for own in definite}) > 1:
        raise ValueError(f"two different variables are called `{namesakes[0].name}`; give them different names")
    return min(definite, key=_rank)


def _declaration(printer: Printer, variable: Variable, within: Term | None) -> str:
    value = "" if variable._value is None else f" = {printer.text(variable._value)}"
    if within is None and variable._is_integer:
        within = range_term(None, True, variable.name)
    keyword = "var" if variable._keyword is None else variable._keyword
    return f"{keyword} {variable.name}{value}" + ("" if within is None else f" in {printer.text(within)}")


def _check_stand_in(symbol: Term, meant: Variable, is_range_given: bool) -> None:
    """A plain symbol is given its range before its namesakes are known, so nothing of theirs may be lost by that."""
    is_plain = isinstance(symbol, Variable) and symbol._keyword is None
    is_special = meant._keyword not in ("var", None) or meant._is_integer or meant._condition
    if is_plain and (is_special or (meant._range is not None and not is_range_given)):
        raise ValueError(f"a plain symbol stands for the variable `{meant.name}`; bind or range that variable itself")


def constant(name: str, value: ArrayLike) -> str:
    """The line that declares a number, a vector or a matrix, for a problem that is written as text."""

    def spelt(part: object) -> str:
        return "{" + ", ".join(map(spelt, part)) + "}" if isinstance(part, list) else number_text(part)

    return f"const {Variable(name).name} = {spelt(np.asanyarray(value, dtype=object).tolist())}"

"""Quantifiers, connectives and costs."""

from collections.abc import Iterable

import numpy as np

from ._expressions import (
    Expression,
    ExpressionLike,
    Formula,
    FormulaLike,
    Level,
    Operand,
    Operation,
    Piece,
    Scope,
    Term,
    Word,
    constant_formula,
    expression,
    formula,
    joined,
    separated,
)
from ._problem import Problem, Statements
from ._variables import Over, range_term, ranged

UNDEFINED = Operation(Level.PRODUCT, "0/0")


def _binding(over: Over) -> tuple[list[Piece], list[Formula]]:
    """`u in [0, 1], v in [0, u]`, and what SymPy assumes of those variables."""
    pieces: list[Piece] = []
    assumptions = []
    for own, given in ranged(over):
        if own._keyword not in ("var", None):
            raise TypeError(f"`{own.name}` is no plain variable, so it cannot be bound; make one with `variable`")
        within = next(it for it in (given, own._range, range_term(None, own._is_integer, own.name)) if it is not None)
        pieces += [", ", f"{own.name} in ", Operand(within), Scope(own.name, own, given is not None)]
        if own._condition:
            assumptions.append(Formula(Level.COMPARISON, Operand(own), own._condition))
    if not pieces:
        raise ValueError("there is no variable to bind")
    return pieces[1:], assumptions


def _head(over: Over, condition: FormulaLike | None) -> list[Piece]:
    pieces, conditions = _binding(over)
    conditions += [] if condition is None else [formula(condition)]
    if conditions:
        pieces += [" where ", Operand(formula(conditions), Level.OR)]
    return [*pieces, ": "]


def forall(over: Over, *body: FormulaLike, where: FormulaLike | None = None) -> Formula:
    """The body holds for all values of these variables, in their own ranges or in those that a mapping gives."""
    return Formula(Level.LOOSE, "forall ", *_head(over, where), Operand(_body(body)))


def exists(over: Over, *body: FormulaLike, where: FormulaLike | None = None) -> Formula:
    """The body holds for some values of these variables, in their own ranges or in those that a mapping gives."""
    return Formula(Level.LOOSE, "exists ", *_head(over, where), Operand(_body(body)))


def _body(formulas: tuple[FormulaLike, ...]) -> Formula:
    if not formulas:
        raise TypeError("a quantifier needs a formula after its variables")
    return formula(formulas)


def _alternatives(formulas: Iterable[FormulaLike]) -> list[Formula]:
    if isinstance(formulas, np.ndarray) and formulas.ndim > 1:
        raise TypeError("pass `array.flat` to count each element, or `list(array)` to count whole rows")
    return [formula(part) for part in formulas]


def all_of(formulas: Iterable[FormulaLike]) -> Formula:
    """Every one of the formulas holds."""
    return joined(" and ", Level.AND, formulas)


def any_of(formulas: Iterable[FormulaLike]) -> Formula:
    """At least one of the formulas holds."""
    return joined(" or ", Level.OR, _alternatives(formulas))


def atleast(count: ExpressionLike, formulas: Iterable[FormulaLike]) -> Formula:
    """At least `count` of the formulas hold."""
    listed = separated(_alternatives(formulas) or [constant_formula(False)])
    return Formula(Level.LOOSE, "atleast ", Operand(expression(count), Level.ATOM), " of _ in {", *listed, "}: _")


def where(condition: FormulaLike, then: ExpressionLike, otherwise: ExpressionLike) -> Expression:
    """`then` where the condition holds, and `otherwise` where it fails. The other need not be defined."""
    first, second = (Operand(expression(value), Level.SUM) for value in (then, otherwise))
    return Operation(Level.LOOSE, "if ", Operand(formula(condition), Level.OR), " then ", first, " else ", second)


def max_over(over: Over, value: ExpressionLike, *, where: FormulaLike | None = None) -> Expression:
    """In a cost, the greatest value over these variables."""
    return Operation(Level.ATOM, Word("max"), "(", *_head(over, where), Operand(expression(value)), ")")


def min_over(over: Over, value: ExpressionLike, *, where: FormulaLike | None = None) -> Expression:
    """In a cost, the least value over these variables."""
    return Operation(Level.ATOM, Word("min"), "(", *_head(over, where), Operand(expression(value)), ")")


def _optimum(keyword: str, costs: tuple[ExpressionLike, ...], subject_to: Statements, variables: Over) -> Problem:
    if not costs:
        raise TypeError(f"`{keyword}` needs a cost")
    if any(isinstance(cost, Formula | list | tuple) for cost in costs):
        raise TypeError(f"a cost is an expression; constraints follow as `{keyword}(cost, subject_to=...)`")
    goal = Term(Level.LOOSE, Word(keyword), " ", *separated(map(expression, costs)))
    return Problem(goal, subject_to, variables=variables)


def minimize(*costs: ExpressionLike, subject_to: Statements = (), variables: Over = ()) -> Problem:
    """The global minimum of a cost, or the Pareto front of several. `variables` is as for `Problem`."""
    return _optimum("minimize", costs, subject_to, variables)


def maximize(*costs: ExpressionLike, subject_to: Statements = (), variables: Over = ()) -> Problem:
    """The global maximum of a cost, or the Pareto front of several. `variables` is as for `Problem`."""
    return _optimum("maximize", costs, subject_to, variables)


def range_of(value: ExpressionLike, over: Over) -> Problem:
    """The least and the greatest value over these variables."""
    pieces, assumptions = _binding(over)
    body = where(assumptions, value, UNDEFINED) if assumptions else expression(value)
    return Problem(Term(Level.LOOSE, Word("range"), " ", *pieces, ": ", Operand(body)))

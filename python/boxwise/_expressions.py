"""Expressions and formulas, which Python's operators build and which print as the problem language."""

import sys
from collections.abc import Iterable
from enum import IntEnum
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, Protocol, TypeAlias

import numpy as np

from ._numbers import Number, is_number, number_text, unrounded


class Level(IntEnum):
    """How tightly an operator of the language binds."""

    LOOSE = 0
    OR = 1
    AND = 2
    NOT = 3
    COMPARISON = 4
    SUM = 5
    PRODUCT = 6
    POWER = 7
    ATOM = 8


class Operand(NamedTuple):
    """A part of a term, which is bracketed if it binds less tightly than `level`."""

    term: "Term"
    level: Level = Level.LOOSE


class Scope(NamedTuple):
    """From here to the end of the term, this variable is bound."""

    name: str
    variable: "Term"
    is_range_given: bool


class Word(str):
    """A word of the language that a variable of the same name would hide."""

    __slots__ = ()


Piece: TypeAlias = str | Operand | Scope


class Symbolic(Protocol):
    """An expression or a formula of SymPy's."""

    @property
    def free_symbols(self) -> Any: ...


class Term:
    """Pieces of text and other terms. Terms may be shared, and are told apart by identity."""

    __slots__ = ("_level", "_pieces")

    def __init__(self, level: Level, *pieces: Piece) -> None:
        self._level = level
        self._pieces = pieces

    def __hash__(self) -> int:
        return id(self)

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "Python cannot decide a formula. Write `&`, `|` and `~` for `and`, `or` and `not`; `x.within(a, b)` for "
            "`a <= x <= b`; `boxwise.where`, `minimum` and `maximum` for `if`, `min` and `max`; and `boxwise.array` "
            "for an array that is compared"
        )

    def __repr__(self) -> str:
        from ._printer import Printer

        return Printer([self]).standing_alone(self)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        from ._arrays import apply_ufunc

        return apply_ufunc(ufunc, method, inputs, options)


class Formula(Term):
    """A comparison, or comparisons joined by `&`, `|`, `~` and quantifiers."""

    __slots__ = ()

    def __and__(self, other: "FormulaLike") -> "Formula":
        return _connect(self, " and ", other, Level.AND)

    def __rand__(self, other: "FormulaLike") -> "Formula":
        return _connect(other, " and ", self, Level.AND)

    def __or__(self, other: "FormulaLike") -> "Formula":
        return _connect(self, " or ", other, Level.OR)

    def __ror__(self, other: "FormulaLike") -> "Formula":
        return _connect(other, " or ", self, Level.OR)

    def __invert__(self) -> "Formula":
        return Formula(Level.NOT, "not ", Operand(self, Level.ATOM))

    def implies(self, conclusion: "FormulaLike") -> "Formula":
        """Wherever this holds, the conclusion does."""
        return Formula(Level.LOOSE, Operand(self, Level.OR), " -> ", Operand(formula(conclusion), Level.OR))


class Expression(Term):
    """A real number that depends on variables. Comparing it gives a `Formula`."""

    __slots__ = ()
    __hash__ = Term.__hash__

    def __add__(self, other: "ExpressionLike") -> "Expression":
        return _operate(self, " + ", other, Level.SUM)

    def __radd__(self, other: "ExpressionLike") -> "Expression":
        # Python's `sum` starts from 0.
        return self if type(other) is int and other == 0 else _operate(other, " + ", self, Level.SUM)

    def __sub__(self, other: "ExpressionLike") -> "Expression":
        return _operate(self, " - ", other, Level.SUM)

    def __rsub__(self, other: "ExpressionLike") -> "Expression":
        return _operate(other, " - ", self, Level.SUM)

    def __mul__(self, other: "ExpressionLike") -> "Expression":
        return _operate(self, "*", other, Level.PRODUCT)

    def __rmul__(self, other: "ExpressionLike") -> "Expression":
        return _operate(other, "*", self, Level.PRODUCT)

    def __truediv__(self, other: "ExpressionLike") -> "Expression":
        return _operate(self, "/", other, Level.PRODUCT)

    def __rtruediv__(self, other: "ExpressionLike") -> "Expression":
        return _operate(other, "/", self, Level.PRODUCT)

    def __pow__(self, other: "ExpressionLike") -> "Expression":
        return _operate(self, "^", other, Level.POWER)

    def __rpow__(self, other: "ExpressionLike") -> "Expression":
        return _operate(unrounded(other), "^", self, Level.POWER)

    def __floordiv__(self, other: "ExpressionLike") -> "Expression":
        return call("floor", self / other)

    def __rfloordiv__(self, other: "ExpressionLike") -> "Expression":
        return call("floor", expression(other) / self)

    def __mod__(self, other: "ExpressionLike") -> "Expression":
        return call("mod", self, other)

    def __rmod__(self, other: "ExpressionLike") -> "Expression":
        return call("mod", other, self)

    def __neg__(self) -> "Expression":
        return Operation(Level.SUM, "-", Operand(self, Level.PRODUCT))

    def __pos__(self) -> "Expression":
        return self

    def __abs__(self) -> "Expression":
        return call("abs", self)

    def __eq__(self, other: "ExpressionLike") -> Formula:  # type: ignore[override]
        return _compare(self, " = ", other)

    def __ne__(self, other: "ExpressionLike") -> Formula:  # type: ignore[override]
        return _compare(self, " != ", other)

    def __lt__(self, other: "ExpressionLike") -> Formula:
        return _compare(self, " < ", other)

    def __le__(self, other: "ExpressionLike") -> Formula:
        return _compare(self, " <= ", other)

    def __gt__(self, other: "ExpressionLike") -> Formula:
        return _compare(self, " > ", other)

    def __ge__(self, other: "ExpressionLike") -> Formula:
        return _compare(self, " >= ", other)

    def __xor__(self, other: object) -> NoReturn:
        raise TypeError("in Python a power is `**`, not `^`")

    def __and__(self, other: object) -> NoReturn:
        raise TypeError("`&` and `|` bind more tightly than comparisons, so write `(x < 1) & (y < 1)`")

    __rxor__ = __xor__
    __rand__ = __or__ = __ror__ = __and__

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            """On a plain array of objects, `numpy.sin` calls each element's `sin`."""
            from ._arrays import UFUNCS

            if name not in UFUNCS:
                raise AttributeError(f"an expression has no attribute {name!r}")
            return lambda *others: UFUNCS[name](self, *others)

    def within(self, lo: "ExpressionLike", hi: "ExpressionLike") -> Formula:
        """`lo <= self <= hi`, which Python does not let us write."""
        return Formula(Level.COMPARISON, Operand(self, Level.SUM), " in [", *separated(map(expression, (lo, hi))), "]")


class Operation(Expression):
    """Any expression but a variable.

    Python swaps the sides of a comparison if the right one's class derives from the left one's. So no expression is of
    the base class, and `x**2 <= y` stays as it is written.
    """

    __slots__ = ()


ExpressionLike: TypeAlias = Expression | Number | Symbolic
FormulaLike: TypeAlias = Formula | Symbolic | Iterable["FormulaLike"]


def is_sympy(value: object) -> bool:
    """Without importing SymPy, which the caller must have done."""
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.Basic)


def _term(value: object) -> object:
    if not is_sympy(value):
        return value
    from ._sympy import from_sympy

    return from_sympy(value)


def expression(value: object) -> Expression:
    """A number or one of SymPy's expressions as an `Expression`."""
    value = _term(value)
    if isinstance(value, Expression):
        return value
    if isinstance(value, np.ndarray) and value.ndim:
        raise TypeError("expected one expression; for an array, use NumPy's function of that name")
    text = number_text(value)
    if text == "nan":
        raise ValueError("NaN is no real number")
    return Operation(Level.SUM if text.startswith("-") else Level.PRODUCT if "/" in text else Level.ATOM, text)


def formula(value: object) -> Formula:
    """One of SymPy's formulas as a `Formula`. A list or an array of formulas means that all of them hold."""
    value = _term(value)
    if isinstance(value, Formula):
        return value
    if isinstance(value, bool | np.bool_):
        raise TypeError(f"expected a formula, but Python has already made it {value}; SymPy's equation is `Eq(a, b)`")
    if isinstance(value, Expression):
        raise TypeError(f"`{value}` is an expression, and no formula; compare it with something, as in `... == 0`")
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return joined(" and ", Level.AND, value)
    raise TypeError(f"expected a formula, not {value!r}")


def constant_formula(is_true: bool) -> Formula:
    """The language has no word for either, and an equation would change the task."""
    return Formula(Level.COMPARISON, "0 < 1" if is_true else "1 < 0")


def joined(connective: str, level: Level, parts: Iterable[object]) -> Formula:
    """The `and` or the `or` of any number of formulas."""
    formulas = [formula(part) for part in parts]
    if len(formulas) <= 1:
        return formulas[0] if formulas else constant_formula(level == Level.AND)
    return Formula(level, *separated(formulas, connective, level))


def separated(terms: Iterable[Term], separator: str = ", ", level: Level = Level.OR) -> list[Piece]:
    """The terms, with a separator between them."""
    pieces: list[Piece] = [piece for term in terms for piece in (separator, Operand(term, level))]
    return pieces[1:]


def call(name: str, *arguments: object) -> Expression:
    """A function of the language."""
    return Operation(Level.ATOM, Word(name), "(", *separated(map(expression, arguments)), ")")


def _is_scalar(value: object) -> bool:
    return isinstance(value, Expression) or is_number(value) or is_sympy(value)


def _operate(left: object, sign: str, right: object, level: Level) -> Expression:
    if not (_is_scalar(left) and _is_scalar(right)):
        return NotImplemented  # type: ignore[no-any-return]
    first = Operand(expression(left), Level.ATOM if level == Level.POWER else level)
    return Operation(level, first, sign, Operand(expression(right), Level(level + 1)))


def _connect(left: object, connective: str, right: object, level: Level) -> Formula:
    """An array takes over, and goes element by element on whichever side it stands."""
    if isinstance(right, np.ndarray):
        return NotImplemented  # type: ignore[no-any-return]
    return joined(connective, level, (left, right))


def _compare(left: Expression, sign: str, right: object) -> Formula:
    if not _is_scalar(right):
        return NotImplemented  # type: ignore[no-any-return]
    return Formula(Level.COMPARISON, Operand(left, Level.SUM), sign, Operand(expression(right), Level.SUM))

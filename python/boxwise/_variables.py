"""Unknowns, sliders, states and the other names that a problem declares. A name is what identifies one."""

import itertools
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from numpy.typing import NDArray

from ._expressions import Expression, ExpressionLike, Level, Operand, Operation, Symbolic, Term, expression, separated

Within: TypeAlias = Sequence[ExpressionLike] | range | NDArray[Any] | None
Over: TypeAlias = "Variable | Symbolic | Iterable[Variable | Symbolic] | Mapping[Any, Within]"

# Words that stand in printed problems or open a statement whatever follows, and the names that the printer makes up.
_TAKEN = re.compile(
    r"and|or|not|in|forall|exists|atleast|if|then|else|where|of|next|inf|nan|π|ℝ|ℤ"
    r"|var|const|let|precision|m(in|ax)imi[sz]e|_\d*"
)
_serial_numbers = itertools.count()


class Variable(Expression):
    """A name that stands for a number. It is an unknown of the problem, unless a quantifier binds it."""

    __slots__ = ("_condition", "_is_integer", "_keyword", "_range", "_serial", "_siblings", "_value", "name")

    def __init__(self, name: str, within: Within = None, *, integer: bool = False) -> None:
        name = unicodedata.normalize("NFC", name)
        if not re.fullmatch(r"[^\W\d]\w*", name) or re.search("[²³¹⁰⁴-⁹]", name) or _TAKEN.fullmatch(name):
            raise ValueError(f"{name!r} cannot be a name: use letters, digits and `_`, and no word of the language")
        super().__init__(Level.ATOM, name)
        self.name = name
        self._serial = next(_serial_numbers)
        # The word that declares it. A state has none, and a symbol of SymPy's that may be anything has `None`.
        self._keyword: str | None = "var"
        self._is_integer = integer or isinstance(within, range)
        self._range = None if within is None else range_term(within, self._is_integer, name)
        # A slider's value; what SymPy assumes, such as " > 0"; and the variables that are declared along with it.
        self._value: Expression | None = None
        self._condition = ""
        self._siblings: Sequence[Variable] = ()


class Rate(Expression):
    """A derivative of a state by the time."""

    __slots__ = ()

    @property
    def prime(self) -> "Rate":
        """The next derivative."""
        return Rate(Level.ATOM, Operand(self), "'")

    def __call__(self, time: ExpressionLike) -> Expression:
        """Its value at a time."""
        return Operation(Level.ATOM, Operand(self), "(", Operand(expression(time)), ")")


class State(Variable):
    """A function of the time: `x.prime == f` or `x.next == f` is its equation, and `x(0)` its value at a time."""

    __slots__ = ()

    @property
    def prime(self) -> Rate:
        """Its derivative by the time."""
        return Rate(Level.ATOM, Operand(self), "'")

    @property
    def next(self) -> Expression:
        """Its value at the next step of a recurrence, to stand on the left of `==`."""
        return Operation(Level.ATOM, "next ", Operand(self))

    def __call__(self, time: ExpressionLike) -> Expression:
        """Its value at a time."""
        return Operation(Level.ATOM, Operand(self), "(", Operand(expression(time)), ")")


def range_term(within: Within, is_integer: bool, name: str) -> Term:
    """`[lo, hi]`, or `first..last` for whole numbers."""
    if isinstance(within, range):
        if within.step != 1 or not within:
            raise ValueError(f"the range of `{name}` must have the step 1, and not be empty")
        within, is_integer = (within.start, within.stop - 1), True
    ends = (-float("inf"), float("inf")) if within is None else within
    # A set has no order, and in the language it is a choice.
    is_ordered = hasattr(ends, "__getitem__") and not isinstance(ends, Mapping)
    if not (is_ordered and hasattr(ends, "__len__") and len(ends) == 2):
        raise TypeError(f"the range of `{name}` must be a pair (lo, hi) or a `range`, not {within!r}")
    if is_integer:
        return Term(Level.ATOM, *separated(map(expression, ends), "..", Level.SUM))
    return Term(Level.ATOM, "[", *separated(map(expression, ends)), "]")


def ranged(over: Over) -> list[tuple[Variable, Term | None]]:
    """The variables, each with the range that a mapping gives it in place of its own."""
    if isinstance(over, Mapping):
        pairs = [(_as_variable(key), within) for key, within in over.items()]
        return [(own, range_term(within, own._is_integer, own.name)) for own, within in pairs]
    listed = getattr(over, "flat", over) if isinstance(over, Iterable) else [over]
    return [(_as_variable(one), None) for one in listed]


def _as_variable(value: object) -> Variable:
    if not isinstance(own := expression(value), Variable):
        raise TypeError(f"expected a variable, not `{own}`")
    return own


def _names(names: str | Iterable[str]) -> list[str]:
    return names.replace(",", " ").split() if isinstance(names, str) else list(names)


def _declared(keyword: str, name: str, within: Within, integer: bool = False) -> Variable:
    declared = Variable(name, within, integer=integer)
    declared._keyword = keyword
    return declared


def variable(name: str, within: Within = None, *, integer: bool = False) -> Variable:
    """A variable within `(lo, hi)`, within a `range` of whole numbers, or else over all reals."""
    return Variable(name, within, integer=integer)


def variables(
    names: str | Iterable[str] = (), /, within: Within = None, *, integer: bool = False, **ranges: Within
) -> tuple[Variable, ...]:
    """Several variables: `variables("x y", (-2, 2))` gives them one range, and `variables(x=(0, 1), y=(2, 3))` two."""
    if not (listed := _names(names)) and not ranges:
        raise TypeError('name the variables, as in `variables("x y", (0, 1))`')
    pairs = [*((name, within) for name in listed), *ranges.items()]
    return tuple(Variable(name, own, integer=integer) for name, own in pairs)


def slider(name: str, value: ExpressionLike, within: Within) -> Variable:
    """A constant that `solve` can be given another value for, and that `show` lets one drag."""
    declared = _declared("slider", name, within)
    declared._value = expression(value)
    return declared


def param(name: str, within: Within) -> Variable:
    """An unknown constant. Results hold for every value of it."""
    return _declared("param", name, within)


def input_signal(name: str, within: Within) -> Variable:
    """An unknown function of the time. Results hold for every such signal."""
    return _declared("input", name, within)


def time(name: str, within: Within) -> Variable:
    """The time of differential equations."""
    return _declared("time", name, (within[0], within[-1]) if isinstance(within, range) else within)


def steps(name: str, within: Within) -> Variable:
    """The steps of a recurrence, from the first to the last."""
    return _declared("steps", name, within, integer=True)


def states(names: str | Iterable[str], time: Variable) -> tuple[State, ...]:
    """The states of a system, as functions of a `time` or of `steps`."""
    if getattr(time, "_keyword", None) not in ("time", "steps"):
        raise TypeError("states depend on what `boxwise.time` or `boxwise.steps` gives")
    declared = tuple(map(State, _names(names)))
    for state in declared:
        state._keyword, state._siblings = "", (time,)
    return declared

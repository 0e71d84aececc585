"""SymPy's expressions and formulas as terms."""

import functools
import operator
import sys
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import sympy

from ._expressions import Expression, Formula, call, constant_formula, expression
from ._functions import pi
from ._logic import UNDEFINED, all_of, any_of, where
from ._variables import Variable

_DOUBLE_BITS = 53
_SAME_NAME = "sign floor exp log sin cos tan sec csc cot asin acos atan atan2 sinh cosh tanh asinh acosh atanh"
_FUNCTIONS = {name: name for name in [*_SAME_NAME.split(), "sinc", "erf", "erfc"]}
_FUNCTIONS |= {"Abs": "abs", "ceiling": "ceil", "Min": "min", "Max": "max", "Mod": "mod"}
_OPERATORS: dict[str, Callable[..., Any]] = {
    **{own: functools.partial(call, name) for own, name in _FUNCTIONS.items()},
    "Add": lambda *terms: functools.reduce(operator.add, terms),
    # The language's gamma is that of positive numbers. Euler's reflection formula gives the rest.
    "gamma": lambda x: where(x > 0, call("gamma", x), pi / (call("sin", pi * x) * call("gamma", 1 - x))),
    "Heaviside": lambda x, at_zero: where(x > 0, 1, where(x < 0, 0, at_zero)),
    "Equality": operator.eq,
    "Unequality": operator.ne,
    "StrictLessThan": operator.lt,
    "LessThan": operator.le,
    "StrictGreaterThan": operator.gt,
    "GreaterThan": operator.ge,
    "And": lambda *parts: all_of(parts),
    "Or": lambda *parts: any_of(parts),
    "Not": operator.invert,
    "Implies": Formula.implies,
    "ITE": lambda condition, then, otherwise: (condition & then) | (~condition & otherwise),
    "Pi": lambda: pi,
    "Exp1": lambda: call("exp", 1),
    "Infinity": lambda: expression(float("inf")),
    "NegativeInfinity": lambda: expression(-float("inf")),
    "BooleanTrue": lambda: constant_formula(True),
    "BooleanFalse": lambda: constant_formula(False),
}
_SIGNS = {"positive": " > 0", "negative": " < 0", "nonnegative": " >= 0", "nonpositive": " <= 0", "nonzero": " != 0"}


def from_sympy(value: Any) -> Any:
    """An `Expression` or a `Formula`. A symbol is the variable of its name."""
    return _Translation().term(value)


class _Translation:
    def __init__(self) -> None:
        self._known: dict[Any, Any] = {}

    def term(self, value: Any) -> Any:
        """Each subexpression is translated once, so that what SymPy shares stays shared."""
        key = type(value), value
        if key not in self._known:
            self._known[key] = self._translated(value)
        return self._known[key]

    def _translated(self, value: Any) -> Any:
        if isinstance(value, sympy.Symbol):
            return _variable(value)
        if isinstance(value, sympy.Rational):
            return expression(Fraction(int(value.p), int(value.q)))
        if isinstance(value, sympy.Float):
            is_double = value._prec == _DOUBLE_BITS and sympy.Float(float(value)) == value
            return expression(float(value) if is_double else Decimal(str(value)))
        if isinstance(value, sympy.Mul | sympy.Pow):
            return self._product(sympy.Mul.make_args(value))
        if isinstance(value, sympy.Piecewise):
            return self._branches(value.args)
        if isinstance(value, sympy.Equality) and value.lhs.is_Matrix:
            return all_of(self.term(left) == self.term(right) for left, right in zip(value.lhs, value.rhs, strict=True))
        name = type(value).__name__
        if name not in _OPERATORS or isinstance(value, sympy.core.function.AppliedUndef):
            raise ValueError(f"the solver has nothing like SymPy's `{name}`, in `{value}`")
        return _OPERATORS[name](*map(self.term, value.args))

    def _product(self, factors: tuple[Any, ...]) -> Expression:
        """SymPy has no quotients, only negative powers."""
        above: list[Expression] = []
        below: list[Expression] = []
        for factor in factors:
            base, exponent = factor.args if factor.is_Pow else (factor, sympy.S.One)
            is_divisor = exponent.is_Rational and exponent < 0
            (below if is_divisor else above).append(self._power(base, -exponent if is_divisor else exponent))
        product: Expression = functools.reduce(operator.mul, above) if above else expression(1)
        return functools.reduce(operator.truediv, below, product)

    def _power(self, base: Any, exponent: Any) -> Any:
        if exponent is sympy.S.One:
            return self.term(base)
        return call("sqrt", self.term(base)) if exponent is sympy.S.Half else self.term(base) ** self.term(exponent)

    def _branches(self, branches: tuple[Any, ...]) -> Expression:
        rest: Expression = UNDEFINED
        for value, condition in reversed(branches):
            rest = self.term(value) if condition is sympy.true else where(self.term(condition), self.term(value), rest)
        return rest


def _variable(symbol: Any) -> Variable:
    """SymPy has simplified by what it assumes of a symbol, so the solver must assume the same."""
    name = f"{symbol.name}_{symbol.dummy_index}" if symbol.is_Dummy else symbol.name
    sign = next((sign for sign in _SIGNS if symbol.assumptions0.get(sign)), None)
    kept = {"integer" if symbol.is_integer else "real": True, **({sign: True} if sign else {})}
    if lost := symbol.assumptions0.items() - sympy.Symbol(name, **kept).assumptions0.items():
        raise ValueError(
            f"of a symbol, only a sign and `integer` can be assumed; `{name}` also has {dict(sorted(lost))}"
        )
    own = Variable(name, integer=bool(symbol.is_integer))
    own._serial, own._condition = sys.maxsize, _SIGNS[sign] if sign else ""
    own._keyword = "var" if sign or symbol.is_integer else None
    return own

"""The functions of the language. Each gives an expression, also of a plain number: `sqrt(2)` is exact."""

from collections.abc import Callable

from ._expressions import Expression, ExpressionLike, Level, Operation, Word, call

pi: Expression = Operation(Level.ATOM, Word("pi"))
"""Exact, which `math.pi` is not."""


def _unary(name: str) -> Callable[[ExpressionLike], Expression]:
    def function(x: ExpressionLike) -> Expression:
        return call(name, x)

    function.__name__ = function.__qualname__ = name
    function.__doc__ = f"`{name}` of an expression."
    return function


sign = _unary("sign")
floor = _unary("floor")
ceil = _unary("ceil")
sqrt = _unary("sqrt")
cbrt = _unary("cbrt")
exp = _unary("exp")
log2 = _unary("log2")
log10 = _unary("log10")
sin = _unary("sin")
cos = _unary("cos")
tan = _unary("tan")
asin = _unary("asin")
acos = _unary("acos")
atan = _unary("atan")
sinh = _unary("sinh")
cosh = _unary("cosh")
tanh = _unary("tanh")
asinh = _unary("asinh")
acosh = _unary("acosh")
atanh = _unary("atanh")
sinc = _unary("sinc")
erf = _unary("erf")
erfc = _unary("erfc")
gamma = _unary("gamma")


def log(x: ExpressionLike, base: ExpressionLike | None = None) -> Expression:
    """The logarithm, by default the natural one."""
    return call("log", x) if base is None else call("log", x, base)


def root(x: ExpressionLike, n: int) -> Expression:
    """The `n`th root. An odd one takes negative numbers."""
    return call("root", x, n)


def atan2(y: ExpressionLike, x: ExpressionLike) -> Expression:
    """The angle of the point `(x, y)`."""
    return call("atan2", y, x)


def hypot(*values: ExpressionLike) -> Expression:
    """The length of a vector."""
    return call("hypot", *values)


def minimum(*values: ExpressionLike) -> Expression:
    """The least of the values."""
    return call("min", *values)


def maximum(*values: ExpressionLike) -> Expression:
    """The greatest of the values."""
    return call("max", *values)


def diff(value: ExpressionLike, variable: ExpressionLike) -> Expression:
    """The derivative by a variable."""
    return call("diff", value, variable)

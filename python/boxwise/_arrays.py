"""NumPy arrays of terms, and NumPy's functions on terms."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._expressions import call, expression, formula
from ._functions import pi
from ._numbers import is_number, unrounded
from ._variables import Variable, Within


def _arithmetic(operate: Callable[..., Any]) -> Callable[..., Any]:
    """Also two plain numbers in an array are combined exactly."""
    return lambda *operands: operate(*map(expression, operands))


def _logical(operate: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *operands: operate(*map(formula, operands))


_SAME_NAME = "sign floor ceil sqrt cbrt exp log log2 log10 sin cos tan sinh cosh tanh hypot erf erfc gamma"
_INVERSES = "arcsin arccos arctan arctan2 arcsinh arccosh arctanh"
UFUNCS: dict[str, Callable[..., Any]] = {
    **{name: partial(call, name) for name in _SAME_NAME.split()},
    **{name: partial(call, name.replace("arc", "a")) for name in _INVERSES.split()},
    "add": _arithmetic(operator.add),
    "subtract": _arithmetic(operator.sub),
    "multiply": _arithmetic(operator.mul),
    "divide": _arithmetic(operator.truediv),
    "floor_divide": _arithmetic(operator.floordiv),
    "remainder": _arithmetic(operator.mod),
    "power": _arithmetic(operator.pow),
    "negative": _arithmetic(operator.neg),
    "positive": expression,
    "conjugate": expression,
    "absolute": partial(call, "abs"),
    "fabs": partial(call, "abs"),
    "minimum": partial(call, "min"),
    "maximum": partial(call, "max"),
    "square": _arithmetic(lambda x: x**2),
    "reciprocal": _arithmetic(lambda x: 1 / x),
    "deg2rad": _arithmetic(lambda x: x * pi / 180),
    "radians": _arithmetic(lambda x: x * pi / 180),
    "equal": _arithmetic(operator.eq),
    "not_equal": _arithmetic(operator.ne),
    "less": _arithmetic(operator.lt),
    "less_equal": _arithmetic(operator.le),
    "greater": _arithmetic(operator.gt),
    "greater_equal": _arithmetic(operator.ge),
    "bitwise_and": _logical(operator.and_),
    "bitwise_or": _logical(operator.or_),
    "invert": _logical(operator.invert),
    "logical_and": _logical(operator.and_),
    "logical_or": _logical(operator.or_),
    "logical_not": _logical(operator.invert),
}


class Array(np.ndarray[Any, np.dtype[np.object_]]):
    """An array of expressions. Unlike a plain one, it can be compared, which gives an array of formulas."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if ufunc is np.power:
            inputs = (unrounded(inputs[0]), *inputs[1:])
        return apply_ufunc(ufunc, method, inputs, options)


def apply_ufunc(ufunc: np.ufunc, method: str, inputs: tuple[Any, ...], options: dict[str, Any]) -> Any:
    """One of NumPy's functions, element by element."""
    if ufunc is np.matmul:
        inputs = tuple(map(array, inputs))
    else:
        if ufunc.__name__ not in UFUNCS:
            raise TypeError(f"the solver has no function like NumPy's `{ufunc.__name__}`")
        ufunc = np.frompyfunc(UFUNCS[ufunc.__name__], ufunc.nin, 1, identity=None)
    if "out" in options:
        options = {**options, "out": tuple(map(np.asarray, options["out"]))}
    result = getattr(ufunc, method)(*(np.asarray(operand, dtype=object) for operand in inputs), **options)
    return result.view(Array) if isinstance(result, np.ndarray) else result


def array(expressions: Any) -> Array:
    """Nested lists of expressions as an array. Its numbers become expressions, which Python cannot round."""
    elements = np.array(expressions, dtype=object)
    for index, element in np.ndenumerate(elements):
        if is_number(element):
            elements[index] = expression(element)
    return elements.view(Array)


def _ranges(within: Any) -> NDArray[np.object_]:
    """An array whose elements are ranges. NumPy alone would take `range(2)` for the pair `(0, 1)`."""
    nested = (list, tuple, range, np.ndarray)
    if isinstance(within, list | tuple | np.ndarray) and any(isinstance(part, nested) for part in within):
        return np.stack([_ranges(part) for part in within])
    one = np.empty((), dtype=object)
    one[()] = within
    return one


def variable_array(name: str, shape: int | tuple[int, ...], within: Within = None, *, integer: bool = False) -> Array:
    """An array of variables named `p_0`, `p_1` and so on. `within` is one range, or an array of one for each."""
    elements = np.empty(shape, dtype=object)
    ranges = np.broadcast_to(_ranges(within), elements.shape)
    family = []
    for index in np.ndindex(elements.shape):
        own = Variable("_".join([name, *map(str, index)]), ranges[index], integer=integer)
        family.append(own)
        elements[index], own._siblings = own, family
    return elements.view(Array)

"""Python's numbers as exact text. A float means its shortest decimal, so `0.1` is one tenth."""

import math
import numbers
import sys
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from ._rounding import default_rounding

Number: TypeAlias = int | float | Fraction | Decimal | np.integer[Any] | np.floating[Any]


def is_number(value: object) -> bool:
    """A truth value is none: it is more likely a comparison that Python has decided too early."""
    return isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)


def number_text(value: object) -> str:
    """A decimal, a fraction such as `1/3`, `inf`, `-inf` or `nan`."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if not is_number(value):
        raise TypeError(f"expected a real number, not {value!r}")
    if isinstance(value, numbers.Rational):
        return str(Fraction(int(value.numerator), int(value.denominator)))
    if isinstance(value, Decimal) and value.is_finite():
        return str(value)
    with default_rounding():
        double = float(value)  # type: ignore[arg-type]
        if not math.isnan(double) and double != value:
            raise ValueError(f"{value!r} is no double; round it with `float`, or give its digits to `Decimal`")
        return repr(double)


def unrounded(base: object) -> object:
    """The base of a power, for the method that Python has called with it.

    Older Pythons compute `Fraction(1, 3) ** x` as `float(Fraction(1, 3)) ** x`. Only its frame has the fraction.
    """
    caller = sys._getframe(1).f_back
    if caller is None or caller.f_code is not Fraction.__pow__.__code__:
        return base
    return caller.f_locals[caller.f_code.co_varnames[0]]


def decimal_text(value: object) -> str:
    """As `number_text`, for sliders and data, which take no fractions."""
    numerator, _, denominator = number_text(value).partition("/")
    if not denominator:
        return numerator
    # If any power of ten is a multiple of the denominator, this one is.
    places = int(denominator).bit_length()
    digits, remainder = divmod(int(numerator) * 10**places, int(denominator))
    if remainder:
        raise ValueError(f"{value} has no exact decimal; round it, or write the fraction in the problem")
    return f"{digits}e-{places}"


def positive(name: str, value: float | None) -> float | None:
    """An option that is a positive number, if it is given."""
    if value is not None and not (is_number(value) and 0 < value < math.inf):
        raise ValueError(f"`{name}` must be a positive number, not {value!r}")
    return None if value is None else float(value)

"""Keeps another library's floating-point mode away from the solver.

The proofs assume rounding to nearest, with subnormal numbers. Other interval libraries leave the processor rounding
upward, and code built with `-ffast-math` flushes subnormals to zero. New threads inherit either.
"""

import ctypes
import ctypes.util
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_THREE_QUARTERS_ULP = 0.75 * sys.float_info.epsilon
_ENVIRONMENT_BYTES = 256


def _is_default(one: float = 1.0, least_normal: float = sys.float_info.min) -> bool:
    """The operands are arguments, so that the compiler cannot work the answer out."""
    is_nearest = one + _THREE_QUARTERS_ULP > one and -one - _THREE_QUARTERS_ULP < -one
    return is_nearest and least_normal / 2 * 2 == least_normal


@contextmanager
def default_rounding() -> Iterator[None]:
    """Put this thread in the default mode, and back in its own afterwards."""
    if _is_default():
        yield
        return
    library = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else ctypes.util.find_library("m"))
    saved = ctypes.create_string_buffer(_ENVIRONMENT_BYTES)
    library.fegetenv(saved)
    try:
        # C's FE_DFL_ENV is a macro: an address on macOS, and -1 on Linux.
        if hasattr(library, "_FE_DFL_ENV"):
            library.fesetenv(library["_FE_DFL_ENV"])
        elif sys.platform == "linux":
            library.fesetenv(ctypes.c_void_p(-1))
        if not _is_default():
            raise RuntimeError("another library has changed the processor's rounding, under which nothing is proved")
        yield
    finally:
        library.fesetenv(saved)

"""An interval solver with quantifiers: proved sets, roots, optima and tubes.

>>> import boxwise
>>> x = boxwise.variable("x", (0, 2))
>>> boxwise.solve(x**2 == 2).roots[0].unique
True
"""

from importlib import import_module
from typing import TYPE_CHECKING

# Names are loaded on first use, so that the `boxwise` command starts without NumPy.
if TYPE_CHECKING:
    from ._api import *  # noqa: F403

    __version__: str
else:

    def __getattr__(name):
        if name.startswith("_") and name not in ("__all__", "__version__"):
            raise AttributeError(f"module 'boxwise' has no attribute {name!r}")
        api = import_module("._api", __name__)
        globals().update({own: getattr(api, own) for own in (*api.__all__, "__all__", "__version__")})
        if name not in globals():
            raise AttributeError(f"module 'boxwise' has no attribute {name!r}")
        return globals()[name]

    def __dir__():
        return __getattr__("__all__")

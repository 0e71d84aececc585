"""Loads the build of the solver that suits the processor."""

from importlib import import_module
from importlib.util import find_spec

from . import _core as core

__all__ = ["core"]

# The first build runs on any processor. The second has the same source, and may not even be loaded on an old one.
if core.has_avx2() and find_spec("boxwise._avx2"):
    core = import_module("boxwise._avx2._core")

"""A problem as the caller hands it over, with its data files."""

import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from ._calls import in_solver
from ._data import Data, file_content, read_file
from ._native import core
from ._problem import Problem, Statements

ProblemLike: TypeAlias = "str | bytes | os.PathLike[str] | Mapping[str, Any] | Statements"

# No problem looks like this: it has neither a second line, nor a comparison, nor a comment.
_FILE_NAME = re.compile(r"[^\n\r<>=#]+\.(bw|bch|mbx|miso|smt2?|json|nl|txt)", re.IGNORECASE)
# Enough for the reader to see that a problem is past its limit, however it is encoded.
_MOST_PROBLEM_BYTES = 64 << 20


class Source:
    """A problem that has been read."""

    def __init__(self, problem: ProblemLike, name: str | None) -> None:
        self._folder = Path()
        if isinstance(problem, str) and _FILE_NAME.fullmatch(problem):
            problem = Path(problem)
        if isinstance(problem, os.PathLike):
            self._folder, name = Path(problem).parent, name or os.fspath(problem)
            with open(problem, "rb") as file:
                content = file.read(_MOST_PROBLEM_BYTES)
        elif isinstance(problem, bytes | bytearray | memoryview):
            content = bytes(problem)
        elif isinstance(problem, str):
            content = problem.encode(errors="replace")
        elif isinstance(problem, Mapping):
            with in_solver():
                content = json.dumps(dict(problem), default=plain).encode()
        else:
            content, name = str(Problem(problem)).encode(), "<problem>.bw"
        with in_solver():
            self.native = core.Source(content, (name or "<problem>").encode(errors="replace").decode())

    def files(self, given: Mapping[str, Data] | None, data: Data | None) -> dict[str, bytes]:
        """The files that the problem names: those given, and otherwise those beside it."""
        names, given = self.native.data_files(), dict(given or {})
        if data is not None:
            if len(set(names)) != 1:
                raise ValueError('`data` needs a problem with one line such as `data "readings.csv"`')
            given[names[0]] = data
        if strays := sorted(given.keys() - names) if set(names) - given.keys() else None:
            # A mistyped name must not make us read the file on disk in its place.
            raise ValueError(f"`files` has {strays}, but the problem reads {names}")
        return {name: file_content(given[name]) if name in given else self._beside(name) for name in names}

    def _beside(self, name: str) -> bytes:
        try:
            return read_file(self._folder / name)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
        with in_solver():
            raise self.native.unread(name, f"{cause}; pass its content as `data` or in `files`")


def plain(value: Any) -> Any:
    """NumPy's arrays and numbers, and Python's ranges, as JSON can hold them."""
    if isinstance(value, range):
        return list(value)
    if not hasattr(value, "tolist"):
        raise TypeError(f"expected plain numbers, lists or arrays, not {value!r}")
    return value.tolist()

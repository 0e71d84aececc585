"""What a search tells while it runs."""

import json
import sys
import time
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np

from ._calls import Supervisor, in_solver
from ._records import Floats
from ._results import Result

BatchKind = Literal["inner", "outside", "boundary", "slice", "root"]

# A search that ends sooner shows nothing.
_QUIET_SECONDS = 0.5
# A line that wraps cannot be written over.
_WIDTH = 79


class Progress(NamedTuple):
    """A rough share of the work that is done, from 0 to 1, and what is proved so far, without boxes."""

    fraction: float
    result: Result


class Batch(NamedTuple):
    """Boxes that have just been proved, in an array of the shape (boxes, dimension, 2)."""

    kind: BatchKind
    dimension: int
    boxes: Floats


def in_notebook() -> bool:
    """Whether this is a Jupyter kernel."""
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class StatusLine:
    """One line that is written over, on standard error or in a notebook, and is gone when the search ends."""

    def __init__(self, is_wanted: bool | None) -> None:
        is_watched = in_notebook() or (sys.stderr is not None and sys.stderr.isatty())
        self._is_wanted = is_watched if is_wanted is None else is_wanted
        self._start = time.monotonic()
        self._is_shown = False
        self._output: Any = None

    def show(self, fraction: float, headline: str) -> None:
        seconds = time.monotonic() - self._start
        if self._is_wanted and seconds > _QUIET_SECONDS:
            self._is_shown = True
            line = f"{int(100 * fraction):3}%  {seconds:.1f} s"
            # Half a figure would be a false one.
            self._write(f"{line}  {headline}" if len(line) + 2 + len(headline) <= _WIDTH else line)

    def erase(self) -> None:
        if self._is_shown:
            self._write("")

    def _write(self, line: str) -> None:
        if not in_notebook():
            print(f"\r{line:{_WIDTH}}\r", end="", file=sys.stderr, flush=True)
        elif self._output is None:
            self._output = sys.modules["IPython"].display.display({"text/plain": line}, raw=True, display_id=True)
        else:
            self._output.update({"text/plain": line} if line else {}, raw=True)


class Listener:
    """Hears a search on its own threads, and has the callbacks called on the caller's."""

    def __init__(
        self,
        supervisor: Supervisor,
        line: StatusLine,
        on_progress: Callable[[Progress], object] | None,
        on_batch: Callable[[Batch], object] | None,
    ) -> None:
        self._post, self._line = supervisor.post, line
        self._on_progress, self._on_batch = on_progress, on_batch

    def progress(self, fraction: float, headline: str, result: str) -> None:
        def tell() -> None:
            self._line.show(fraction, headline)
            if self._on_progress:
                with in_solver():
                    figures = Result.from_dict(json.loads(result))
                self._on_progress(Progress(fraction, figures))

        self._post(tell)

    def batch(self, kind: Any, dimension: int, bounds: bytes) -> None:
        if (on_batch := self._on_batch) and bounds:
            self._post(lambda: on_batch(Batch(kind, dimension, np.frombuffer(bounds).reshape(-1, dimension, 2))))

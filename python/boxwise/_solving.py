"""Solving, checking, describing and converting a problem."""

import json
import math
import numbers
import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._calls import Signal, Supervisor, in_solver
from ._data import Data
from ._errors import ProblemWarning
from ._numbers import Number, decimal_text, positive
from ._progress import Batch, Listener, Progress, StatusLine
from ._records import spelt_out
from ._results import Result, pack, unpack
from ._source import ProblemLike, Source, plain

_MOST_THREADS = 1024


def solve(
    problem: ProblemLike,
    *,
    precision: float | None = None,
    sliders: Mapping[str, Number] | None = None,
    data: Data | None = None,
    files: Mapping[str, Data] | None = None,
    name: str | None = None,
    boxes: bool | None = None,
    timeout: float | None = None,
    memory: float | None = None,
    threads: int | None = None,
    signal: Signal | None = None,
    progress: bool | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    on_batch: Callable[[Batch], object] | None = None,
    region: ArrayLike | None = None,
    resolution: ArrayLike | None = None,
    slices: int | None = None,
    tighten: bool | None = None,
    witness_at: ArrayLike | None = None,
    curve: int | None = None,
    pave: Literal["constraints", "claim"] | Mapping[str, int] | None = None,
    logarithmic: Sequence[int] | None = None,
    # As JavaScript spells them.
    onProgress: Callable[[Progress], object] | None = None,  # noqa: N803
    onBatch: Callable[[Batch], object] | None = None,  # noqa: N803
    witnessAt: ArrayLike | None = None,  # noqa: N803
) -> Result:
    """Solve a problem. The result holds whatever its `status`, so also after a time limit or Ctrl-C.

    Args:
        problem: Text in any format, the path or the bytes of a file, problem JSON, or Python's or SymPy's formulas.
        precision: Replaces the problem's own.
        sliders: Values by name. A float means its shortest decimal.
        data: Read in place of the problem's data file: arrays by column name, a data frame, or a file's content.
        files: The same by file name. A file that is not given is looked for beside the problem.
        name: The problem's file name, whose ending tells the format. Without it the content does.
        boxes: Keep the boxes that pictures and `verify` need. By default all but an optimum's slow `candidates`.
        timeout: Seconds, after which the status is `limit`.
        memory: Megabytes that the search may hold; 512 by default.
        threads: The most threads to use; by default one for each core.
        signal: A `threading.Event`. Once it is set, the search ends with the status `cancelled`.
        progress: Whether a long run shows a line of progress; by default in a terminal or a notebook.
        on_progress: Called about ten times a second.
        on_batch: Called with boxes as they are proved.
        region: Solve only this part of the domain: one `(lo, hi)` for each variable.
        resolution: Replaces a paving's precision with one for each variable.
        slices: The number of slices of a tube.
        tighten: Whether a tube is tightened for as long as that helps; by default if there is a `timeout`.
        witness_at: Decide the formula at this point instead.
        curve: Pave this top-level equation alone instead, counted from 0.
        pave: Pave a part of the problem instead.
        logarithmic: The indices of variables whose decimal logarithms are paved in their place.

    Raises:
        ProblemError: The problem or its data has a fault.
    """
    on_batch, witness_at = on_batch or onBatch, witnessAt if witness_at is None else witness_at
    settings = _time_limit(timeout), _thread_count(threads), bool(boxes)
    megabytes = positive("memory", memory)
    options = _options(
        precision=positive("precision", precision),
        exactSliders=_slider_values(sliders),
        boxes=boxes is None or bool(boxes),
        stream=on_batch is not None,
        memory=megabytes and min(math.ceil(megabytes * 2**20), 2**62),
        hasTimeLimit=timeout is not None if tighten is None else bool(tighten),
        region=_doubles("region", region, 2),
        resolution=_doubles("resolution", resolution, 1),
        witnessAt=_doubles("witness_at", witness_at, 1),
        slices=slices,
        curve=curve,
        pave=pave,
        logarithmic=logarithmic,
    )
    source = Source(problem, name)
    contents = source.files(files, data)
    supervisor, line = Supervisor(signal), StatusLine(progress)
    listener = Listener(supervisor, line, on_progress or onProgress, on_batch)
    try:
        result = supervisor.run(
            lambda: unpack(*source.native.solve(options, contents, settings, supervisor.stop, listener))
        )
    finally:
        line.erase()
    for warning in result.warnings:
        warnings.warn(warning, ProblemWarning, stacklevel=2)
    return result


@dataclass(frozen=True)
class Verdict:
    """How far a result was borne out. It is true if the result passes, and prints as `boxwise verify` does."""

    standing: Literal["verified", "tested", "unconfirmed", "refuted"]
    """Only the first two pass."""
    unproved: list[str]
    """The claims that the checker did not prove. For a result that does not pass, the one at fault."""
    backend: str
    text: str

    def __bool__(self) -> bool:
        return self.standing in ("verified", "tested")

    def __repr__(self) -> str:
        return self.text


def verify(
    problem: ProblemLike,
    result: Result | Mapping[str, Any],
    *,
    data: Data | None = None,
    files: Mapping[str, Data] | None = None,
    name: str | None = None,
    effort: float | None = None,
    signal: Signal | None = None,
) -> Verdict:
    """Prove a result, or its JSON, again with the independent checker. A false result is a verdict, and no error.

    The sliders and the region are those of the result. `effort` is the checker's work in very rough seconds: by
    default 60 times the result's own, and at least 10. After a `signal`, what is left is `unconfirmed`.
    """
    saved = result if isinstance(result, Result) else Result.from_dict(result)
    source, seconds = Source(problem, name), positive("effort", effort)
    contents, supervisor = source.files(files, data), Supervisor(signal)
    verdict = json.loads(supervisor.run(lambda: source.native.verify(pack(saved), contents, seconds, supervisor.stop)))
    if supervisor.was_interrupted:
        raise KeyboardInterrupt
    return Verdict(verdict["standing"], verdict["unproved"], verdict["backend"], verdict["text"])


def describe(
    problem: ProblemLike,
    *,
    sliders: Mapping[str, Number] | None = None,
    data: Data | None = None,
    files: Mapping[str, Data] | None = None,
    name: str | None = None,
) -> dict[str, Any]:
    """The problem's title, task, variables, sliders and data files, without solving it."""
    source, options = Source(problem, name), _options(exactSliders=_slider_values(sliders))
    contents = source.files(files, data)
    with in_solver():
        return dict(json.loads(source.native.describe(options, contents)))


def convert(problem: ProblemLike, to: Literal["bw", "json"], *, name: str | None = None) -> str:
    """The problem's text in that format."""
    with in_solver():
        return Source(problem, name).native.convert(to)


def _options(**options: object) -> str:
    with in_solver():
        return json.dumps({name: value for name, value in options.items() if value is not None}, default=plain)


def _slider_values(sliders: Mapping[str, Number] | None) -> dict[str, str]:
    values = {}
    for name, value in (sliders or {}).items():
        try:
            values[str(name)] = decimal_text(value)
        except (TypeError, ValueError) as error:
            raise type(error)(f"the slider `{name}`: {error}") from None
    return values


def _doubles(name: str, values: ArrayLike | None, dimensions: int) -> object:
    if values is None:
        return None
    array = np.asarray(values, dtype=float)
    if array.ndim != dimensions or array.shape[1:] not in ((), (2,)) or np.isnan(array).any():
        raise ValueError(f"`{name}` needs {'a number' if dimensions == 1 else 'a pair (lo, hi)'} for each variable")
    return spelt_out(array)


def _time_limit(timeout: float | None) -> float | None:
    return None if timeout == math.inf else 0.0 if timeout == 0 else positive("timeout", timeout)


def _thread_count(threads: int | None) -> int:
    if threads is None:
        threads = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not isinstance(threads, numbers.Integral) or threads < 1:
        raise ValueError(f"`threads` must be a whole number from 1 up, not {threads!r}")
    return min(int(threads), _MOST_THREADS)

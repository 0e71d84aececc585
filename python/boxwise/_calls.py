"""Calls into the solver. Long ones run on a thread of their own, while the caller's attends to Ctrl-C and callbacks."""

import json
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from queue import Empty, SimpleQueue
from typing import Protocol, TypeVar

from ._errors import Fix, ProblemError
from ._native import core
from ._rounding import default_rounding

T = TypeVar("T")

_SECONDS_BETWEEN_LOOKS = 0.02
# Beyond this, a search waits for a slow callback instead of filling the memory.
_MOST_WAITING = 16


class Signal(Protocol):
    """What stops a run once it is set, such as a `threading.Event`."""

    def is_set(self) -> bool: ...


@contextmanager
def in_solver() -> Iterator[None]:
    """Surrounds every use of the core, and of the decimals that go in and out."""
    try:
        with default_rounding():
            yield
    except core.FaultError as fault:
        fields = json.loads(str(fault))
        fixes = [Fix(fix["title"], tuple(fix["span"]), fix["text"]) for fix in fields.pop("fixes")]
        raise ProblemError(**fields, fixes=fixes) from None


class Supervisor:
    """Runs one call that ends soon after `stop` is set."""

    def __init__(self, signal: Signal | None) -> None:
        self.stop = core.Stop()
        self.was_interrupted = False
        self._signal = signal
        self._waiting: SimpleQueue[Callable[[], object]] = SimpleQueue()
        self._has_left = False

    def post(self, callback: Callable[[], object]) -> None:
        """Have the caller's thread call this."""
        while self._waiting.qsize() >= _MOST_WAITING and not self._has_left:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
        self._waiting.put(callback)

    def run(self, work: Callable[[], T]) -> T:
        """The first Ctrl-C stops the work and waits for its result. The second is raised."""
        outcome: Future[T] = Future()
        outcome.add_done_callback(lambda _: self._waiting.put(lambda: None))

        def keep_outcome() -> None:
            try:
                with in_solver():
                    outcome.set_result(work())
            except BaseException as error:  # Also a panic, which is no `Exception`.
                outcome.set_exception(error)

        try:
            self._heed_signal()
            threading.Thread(target=keep_outcome, name="boxwise", daemon=True).start()
            try:
                self._attend(outcome)
            except KeyboardInterrupt:
                self.was_interrupted = True
                self.stop.set()
                self._attend(outcome)
            return outcome.result()
        finally:
            self._has_left = True
            self.stop.set()

    def _attend(self, outcome: Future[T]) -> None:
        while not (outcome.done() and self._waiting.empty()):
            self._heed_signal()
            try:
                callback = self._waiting.get(timeout=_SECONDS_BETWEEN_LOOKS)
            except Empty:
                continue
            callback()

    def _heed_signal(self) -> None:
        if self._signal is not None and self._signal.is_set():
            self.stop.set()

"""Faults in a problem, and what may surprise in one."""

from collections.abc import Sequence
from typing import NamedTuple


class Fix(NamedTuple):
    """An edit after which a fault is gone: `text` takes the place of `source[span[0]:span[1]]`."""

    title: str
    span: tuple[int, int]
    text: str

    def apply(self, source: str) -> str:
        """The problem's text after the edit."""
        source = source.lstrip("\ufeff")
        return source[: self.span[0]] + self.text + source[self.span[1] :]


class ProblemError(ValueError):
    """A fault in a problem. It prints with the offending text underlined.

    `message` is the cause alone. `line` and `column` count from 1, and `length` is in characters.
    """

    def __init__(
        self, text: str, message: str = "", line: int = 1, column: int = 1, length: int = 1, fixes: Sequence[Fix] = ()
    ) -> None:
        super().__init__(text)
        self.message = message or text
        self.line = line
        self.column = column
        self.length = length
        self.fixes = list(fixes)


class ProblemWarning(UserWarning):
    """A problem was read in a way that may surprise, or its result leaves something open."""

"""The parts of results. An interval is an array `[lo, hi]`, and a box has the shape (variables, 2)."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ._records import (
    Field,
    Floats,
    Record,
    Table,
    as_written,
    box_list,
    field,
    floats,
    listed,
    named,
    optional,
    spelt_out,
)


class Volume(Record):
    """The set's volume lies between `inner` and `outer`, which is `inner + boundary` rounded up."""

    inner = field(float)
    boundary = field(float)
    outer = field(float)


class Count(Record):
    """The numbers of a paving's boxes."""

    inner = field(int)
    boundary = field(int)


class Boxes(Record):
    """`inner` boxes lie in the set, and with the `boundary` boxes they cover it. Shape: (boxes, variables, 2)."""

    inner = Field(box_list)
    boundary = Field(box_list)

    def to_dict(self) -> dict[str, object]:
        return {"inner": spelt_out(self.inner), "boundary": spelt_out(self.boundary)}


class Root(Record):
    """A box that holds exactly one solution if it is `unique`, and otherwise any number."""

    box = field(floats)
    unique = field(bool)
    isolation = optional(field(floats))
    """For a unique root, a box around it that holds no other."""


class Roots(Table[Root]):
    """Their boxes cover every solution."""

    _kind = Root

    @cached_property
    def box(self) -> Floats:
        """Shape: (roots, variables, 2)."""
        return box_list(self._column("box"), self._dimension)

    @cached_property
    def unique(self) -> NDArray[np.bool_]:
        return np.array(self._column("unique"), dtype=bool)


class Slice(Record):
    """A box of states, and the interval of time that it speaks of."""

    time = field(floats)
    box = field(floats)


class Slices(Table[Slice]):
    """Slices, in the order of time."""

    _kind = Slice

    @cached_property
    def time(self) -> Floats:
        """Shape: (slices, 2)."""
        return floats(self._column("time")).reshape(-1, 2)

    @cached_property
    def box(self) -> Floats:
        """Shape: (slices, states, 2)."""
        return box_list(self._column("box"), self._dimension)


class Tube(Record):
    """An enclosure of every trajectory, up to the time `reached`."""

    reached = field(float)
    final = optional(field(floats))
    """Encloses every state at that time; `None` if no trajectory fits."""
    extent = optional(field(floats))
    """Encloses every state at every time."""
    improvable = field(bool)
    spread = optional(field(floats))
    """For each state, some trajectory ends at or below `lo` and some at or above `hi`."""
    switches = field(lambda times: floats(times).reshape(-1, 2), ())
    slices = optional(Field(Slices))
    inner = optional(Field(Slices))
    """Estimates like `spread`, at earlier times."""


class Offender(Record):
    """A trajectory that breaks a demand at `time`."""

    time = field(float)
    state = field(floats)
    inputs = named(field(floats))
    """For each input, rows of a time and the value that it keeps from then on."""
    slices = optional(Field(Slices))


class InnerPoint(Record):
    """The best point found for an inner optimum."""

    variables: Field[list[str]] = field(list)
    point = field(floats)


class Design(Record):
    """A box that is proved to hold a feasible point at least as good as `costs`."""

    costs = field(floats)
    point = field(floats)


class Designs(Table[Design]):
    """Feasible designs, none as good as another in every cost."""

    _kind = Design

    @cached_property
    def costs(self) -> Floats:
        """Shape: (designs, costs)."""
        return floats(self._column("costs"))

    @cached_property
    def point(self) -> Floats:
        """Shape: (designs, variables, 2)."""
        return box_list(self._column("point"), self._dimension)


class Envelope(Record):
    """A state's reading at one row, and its predictions."""

    reading = optional(field(floats))
    outer = optional(field(floats))
    inner = optional(field(floats))
    estimate = optional(field(floats))


class Sample(Record):
    """One row of a monitor."""

    window = field(int)
    states = listed(Envelope)
    readings = field(floats, ())
    """One for each of the result's `columns`; NaN if it is missing."""


class UnknownSet(Record):
    """`free` boxes hold no point of the set, which is declared in `frame`."""

    frame = field(floats, ())
    free = field(lambda boxes: floats(boxes) if boxes else floats([]).reshape(0, 0, 2))
    points: Field[list[list[int]]] = as_written()

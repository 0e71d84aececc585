"""What a search has proved: one class for each task, with the fields of result JSON."""

import json
import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ._calls import in_solver
from ._native import core
from ._parts import Boxes, Count, Designs, InnerPoint, Offender, Roots, Sample, Tube, UnknownSet, Volume
from ._records import Field, Record, as_written, box_list, field, floats, listed, named, optional

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Task = Literal["paving", "roots", "truth", "optimum", "range", "tube", "monitor", "narrow", "front"]

# The index that stands for time among the axes of a picture.
TIME = -1


class Result(Record):
    """The fields of every result. It holds whatever its `status`: a search that stopped early left more undecided."""

    format = field(int)
    task: Field[Task] = as_written()
    status: Field[Literal["complete", "limit", "cancelled"]] = as_written()
    cause: Field[Literal["time", "memory", "precision", "method"] | None] = as_written()
    reason = optional(field(str))
    warnings: Field[list[str]] = field(list, ())
    variables: Field[list[str]] = field(list)
    """The name of each side of a box."""
    backend = field(str)
    seconds = field(float)
    relaxed = optional(field(float))
    sliders = named(field(float))
    exact_sliders = named(field(str))
    region = optional(field(floats))

    # What only the problem tells, if that was at hand; and the bounds of a paving's boxes, unless the JSON has them.
    _outline: Mapping[str, Any] | None = None
    _bounds: list[bytes] | None = None

    @staticmethod
    def from_dict(fields: Mapping[str, Any]) -> "Result":
        """Read result JSON, as `to_dict` or the command line gives it. Only `verify` checks its claims."""
        if not isinstance(fields, Mapping) or not {"task", "status", "variables"} <= fields.keys():
            raise ValueError("not result JSON: it must be a dictionary with `task`, `status` and `variables`")
        return _CLASSES.get(fields["task"], Result)(fields, len(fields["variables"]))

    def to_json(self) -> str:
        """The result JSON, as `boxwise verify` reads it."""
        with in_solver():
            return json.dumps(self.to_dict(), separators=(",", ":"))

    def to_csv(self) -> str:
        """The table that the command line writes."""
        return self._render("csv")

    def to_svg(
        self,
        *,
        axes: Sequence[str] | None = None,
        slice: Mapping[str, float] | None = None,
        title: str | None = None,
        width: float | None = None,
        height: float | None = None,
    ) -> str:
        """The picture that the command line writes. `axes` and `slice` are as for `plot`."""
        places, is_polar = self._axes(axes)
        if axes is not None and len(axes) != 2:
            raise ValueError("`axes` takes two names")
        cuts = self._cuts(slice, places or [0, 1])
        figure = {
            "costs" if self.task == "front" else "axes": places,
            "polar": is_polar,
            "slice": [cuts.get(at) for at in range(self._dimension)],
        }
        return self._render("svg", width=width, height=height, **figure, **({"title": title} if title else {}))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a `.json`, `.csv` or `.svg` file."""
        writers: dict[str, Any] = {".json": self.to_json, ".csv": self.to_csv, ".svg": self.to_svg}
        if (writer := writers.get(Path(path).suffix.lower())) is None:
            raise ValueError("the name must end in .json, .csv or .svg; for other pictures use `plot`")
        Path(path).write_bytes(writer().encode())

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        axes: Sequence[str] | None = None,
        slice: Mapping[str, float] | None = None,
        color: str | None = None,
        label: str | None = None,
        legend: bool = True,
    ) -> "Axes":
        """Draw with Matplotlib, on `ax` or on the current axes, and give those.

        Args:
            ax: Where to draw.
            axes: The names of the variables across and up. One of a tube's may be its time; a front's are costs.
            slice: Values at which to cut through a paving's other variables, instead of projecting them away.
            color: In place of the blue of what is proved.
            label: What the legend calls that.
            legend: Whether to add a legend.
        """
        try:
            import matplotlib.pyplot  # noqa: F401
        except ImportError as error:
            raise ImportError("`plot` needs Matplotlib: pip install matplotlib") from error
        from ._plot import plot

        return plot(self, ax, axes, slice, color, label, legend)

    def __bool__(self) -> bool:
        """Or `assert solve(claim)` would pass whenever a variable is left free."""
        raise TypeError(f"only a formula with no free variable is true or false, and this task is `{self.task}`")

    def __repr__(self) -> str:
        """The summary that the command line prints, with every figure rounded outward."""
        return self._render("summary").rstrip()

    def _repr_svg_(self) -> str | None:
        """For Jupyter, which shows the summary of a result that has no picture."""
        try:
            return self.to_svg()
        except ValueError:
            return None

    def _render(self, format: str, **figure: object) -> str:
        with in_solver():
            settings = json.dumps({"title": (self._outline or {}).get("title"), **figure})
            outline = None if self._outline is None else json.dumps(self._outline)
            is_drawn = format in ("svg", "csv")
            return core.render(pack(self) if is_drawn else (json.dumps(self._fields), None), format, settings, outline)

    def _axes(self, names: Sequence[str] | None) -> tuple[list[int] | None, bool]:
        """The places of the variables named, or of those in the problem's `plot`; and whether they are polar."""
        if names is not None:
            return [self._place(name) for name in ([names] if isinstance(names, str) else names)], False
        hint = (self._outline or {}).get("plot") or {"axes": []}
        try:
            across, up = map(self._place, hint["axes"][:2])
        except ValueError:
            return None, False
        return [across, up], hint["polar"]

    def _place(self, name: object) -> int:
        if str(name) in self.variables:
            return self.variables.index(str(name))
        if self.task in ("tube", "truth") and str(name) == self._time_name():
            return TIME
        raise ValueError(f"the result has no variable `{name}`; it has {', '.join(self.variables)}")

    def _time_name(self) -> str:
        return str(((self._outline or {}).get("time") or {"name": "t"})["name"])

    def _cuts(self, values: Mapping[str, float] | None, axes: Sequence[int]) -> dict[int, float]:
        cuts = {self._place(name): float(value) for name, value in (values or {}).items()}
        if cuts and (self.task != "paving" or cuts.keys() & set(axes)):
            raise ValueError("`slice` takes only variables of a paving that are on neither axis")
        return cuts


class PavingResult(Result):
    """A set, between a union of inner boxes and that union with the boundary boxes."""

    volume = Field(Volume)
    count = Field(Count)
    hull = optional(field(floats))
    """Encloses the set; `None` if it is proved empty."""

    @cached_property
    def boxes(self) -> Boxes | None:
        """`None` if it was solved with `boxes=False`."""
        if self._bounds is None:
            return Boxes(self._fields["boxes"], self._dimension) if self._fields.get("boxes") else None
        inner, boundary = (np.frombuffer(bounds).reshape(-1, self._dimension, 2) for bounds in self._bounds)
        boxes = Boxes({"inner": inner, "boundary": boundary}, self._dimension)
        boxes.inner, boxes.boundary = inner, boundary
        return boxes

    def to_dict(self) -> dict[str, Any]:
        """The result JSON, as plain lists and dictionaries."""
        if self.boxes is None:
            return super().to_dict()
        return Record({**self._fields, "boxes": None}).to_dict() | {"boxes": self.boxes.to_dict()}

    def keys(self) -> list[str]:
        return [name for name in self._fields if name != "boxes"] + ["boxes"] * (self.boxes is not None)


class RootsResult(Result):
    """The solutions of a system of equations."""

    roots = Field(Roots)


class TruthResult(Result):
    """The verdict on a formula with no free variable. As a condition it is its `truth`, and an error if unknown."""

    truth = optional(field(bool))
    witness = optional(named(field(float)))
    """A witness of a true formula, or a counterexample to a false one."""
    undecided = optional(named(field(floats)))
    obstacle = optional(field(str))
    offender = optional(Field(Offender))
    tube = optional(Field(Tube))

    def __bool__(self) -> bool:
        if self.truth is None:
            raise ValueError("the formula is undecided, so it is neither true nor false; look at `truth`")
        return self.truth


class OptimumResult(Result):
    """A global minimum or maximum."""

    optimum = optional(field(floats))
    """Encloses the optimum; `None` if no point is feasible."""
    point = optional(field(floats))
    """Holds a feasible point whose cost lies in `optimum`; `None` if none was found."""
    candidates = optional(Field(box_list))
    """With `boxes=True`: they cover every point at which the optimum is reached."""
    inner = listed(InnerPoint)
    unbounded = field(bool)
    proved_unbounded = field(bool)
    trace = optional(field(floats))


class RangeResult(Result):
    """Enclosures of the two ends of a range; `None` if the expression is defined nowhere."""

    lower = optional(field(floats))
    upper = optional(field(floats))
    trace = optional(field(floats))


class TubeResult(Result, Tube):
    """An enclosure of every trajectory of a dynamical system."""


class MonitorResult(Result):
    """The rows of a record that the model cannot explain. They count from 1, so row 1 is an array's element 0."""

    alarms: Field[list[int]] = field(list)
    alarm_windows: Field[list[int]] = field(list, ())
    rows = field(int)
    total_rows = optional(field(int))
    samples = optional(listed(Sample))
    final = optional(field(floats))
    outliers: Field[list[int] | None] = as_written()
    columns: Field[list[str]] = field(list, ())


class NarrowResult(Result):
    """The domain after contraction."""

    hull = optional(field(floats))
    """Encloses every solution; `None` if there is proved to be none."""
    sets = named(Field(UnknownSet))


class FrontResult(Result):
    """The trade-off between several costs."""

    sense: Field[Literal["minimize", "maximize"]] = as_written()
    costs: Field[list[str]] = field(list)
    attained = Field(Designs)
    bound = field(floats)
    """Every feasible point is no better than one of these rows in any cost."""
    gap = field(floats)

    def _axes(self, names: Sequence[str] | None) -> tuple[list[int] | None, bool]:
        if names is not None and (len(names) != 2 or not set(map(str, names)) <= set(self.costs)):
            raise ValueError(f"`axes` takes two of the costs: {', '.join(self.costs)}")
        return None if names is None else [self.costs.index(str(name)) for name in names], False


_CLASSES: dict[str, type[Result]] = {
    "paving": PavingResult,
    "roots": RootsResult,
    "truth": TruthResult,
    "optimum": OptimumResult,
    "range": RangeResult,
    "tube": TubeResult,
    "monitor": MonitorResult,
    "narrow": NarrowResult,
    "front": FrontResult,
}


def unpack(parts: tuple[str, list[bytes] | None], outline: str | None) -> Result:
    """A result as the core gives it."""
    result = Result.from_dict(json.loads(parts[0]))
    result._bounds, result._outline = parts[1], None if outline is None else json.loads(outline)
    return result


def pack(result: Result) -> tuple[str, list[bytes] | None]:
    """A result as the core takes it."""
    return json.dumps(dict(result._fields)), result._bounds

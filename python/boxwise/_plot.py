"""Each task's result, drawn with Matplotlib."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes

from ._canvas import ALARM, CURVES, FREE, INK, INSIDE, UNDECIDED, Canvas, faces, literal, span_around
from ._parts import Slices, Tube
from ._records import Floats
from ._results import (
    TIME,
    FrontResult,
    MonitorResult,
    NarrowResult,
    OptimumResult,
    PavingResult,
    RangeResult,
    Result,
    RootsResult,
    TruthResult,
    TubeResult,
)

_NEEDS_BOXES = "this result does not list its boxes; solve the problem with `boxes=True`"
# The height of a set of one variable, in a view from -1 to 1.
_STRIP = np.array([-0.2, 0.2])
_TITLE_WIDTH = 60


def plot(
    result: Result,
    ax: Axes | None,
    axes: Sequence[str] | None,
    cuts: Mapping[str, float] | None,
    colour: str | None,
    label: str | None,
    has_legend: bool,
) -> Axes:
    """See `Result.plot`."""
    places, is_polar = result._axes(axes)
    if axes is not None and not 1 <= len(places or ()) <= 2:
        raise ValueError("`axes` takes one or two names")
    values = result._cuts(cuts, places or [0, 1])
    if ax is None:
        figure = pyplot.gcf()
        ax = figure.add_subplot(projection="polar") if is_polar and not figure.axes else figure.gca()
    drawing = _Drawing(result, Canvas(ax), places, colour, label)
    match result:
        case PavingResult():
            drawing.paving(result, values)
        case RootsResult():
            drawing.roots(result)
        case OptimumResult():
            drawing.optimum(result)
        case TubeResult():
            drawing.tube(result)
        case TruthResult():
            drawing.truth(result)
        case MonitorResult():
            drawing.monitor(result)
        case FrontResult():
            drawing.front(result)
        case RangeResult():
            drawing.intervals(["lower end", "upper end"], [result.lower, result.upper])
        case NarrowResult():
            drawing.narrow(result)
    drawing.finish(has_legend)
    return ax


class _Drawing:
    def __init__(
        self, result: Result, canvas: Canvas, places: list[int] | None, colour: str | None, label: str | None
    ) -> None:
        self.result, self.canvas, self.ax = result, canvas, canvas.ax
        self.chosen = places
        self.places = places or list(range(len(result.variables)))[:2]
        self.own_colour, self.colour, self.label = colour, colour or INSIDE, label
        self.declared: list[Any] = (result._outline or {}).get("variables", [])
        self.notes: list[str] = []

    def finish(self, has_legend: bool) -> None:
        """The title says what the picture is of, unless the axes have one."""
        if not any(self.ax.get_title(place) for place in ("left", "center", "right")):
            sentences = self.result._render("caption").splitlines() + self.notes
            if self.result.status != "complete":
                sentences.append("Stopped early; what is shown holds.")
            lines = [textwrap.fill(literal(sentence), _TITLE_WIDTH) for sentence in sentences]
            self.ax.set_title("\n".join(lines), fontsize="medium")
        if has_legend and self.ax.get_legend_handles_labels()[1]:
            # A search for the best place takes long among many boxes.
            self.ax.legend(loc="upper right", fontsize="small")

    def is_whole(self, place: int) -> bool:
        return bool(self.declared and self.declared[place]["integer"])

    def sides(self, boxes: Floats, place: int) -> Floats:
        """Each whole number is a cell of width one."""
        return boxes[:, place] + ([-0.5, 0.5] if self.is_whole(place) else 0)

    def faces(self, boxes: Floats) -> Floats:
        up = self.sides(boxes, self.places[1]) if len(self.places) > 1 else _STRIP
        return faces(self.sides(boxes, self.places[0]), up)

    def frame_domain(self, boxes: Floats) -> None:
        """Each axis shows its variable's range, or else fits the boxes."""
        domain = self.result.region
        if domain is None and self.declared:
            domain = np.array([own["range"] for own in self.declared], dtype=float)

        def span(place: int) -> tuple[float, float]:
            lo, hi = (-np.inf, np.inf) if domain is None else self.sides(domain[np.newaxis], place)[0]
            return (lo, hi) if -1e300 < lo < hi < 1e300 else span_around(np.append(self.sides(boxes, place), (lo, hi)))

        names = [self.result.variables[place] for place in self.places]
        self.canvas.frame([*names, ""], [*map(span, self.places), (-1, 1)][:2])
        if len(self.places) == 1:
            self.ax.set_yticks([])
        for place, axis in zip(self.places, (self.ax.xaxis, self.ax.yaxis), strict=False):
            if self.is_whole(place):
                axis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]

    def paving(self, result: PavingResult, cuts: Mapping[int, float]) -> None:
        if result.boxes is None:
            raise ValueError(_NEEDS_BOXES)
        inner, boundary = result.boxes.inner, result.boxes.boundary
        self.frame_domain(np.concatenate([inner, boundary]) if result.hull is None else result.hull[np.newaxis])
        for place, value in cuts.items():
            if self.is_whole(place) and not value.is_integer():
                raise ValueError(f"`{result.variables[place]}` takes whole numbers, so there is no slice at {value}")
            inner, boundary = (it[(it[:, place, 0] <= value) & (value <= it[:, place, 1])] for it in (inner, boundary))
        if cuts:
            self.notes.append(f"Cut at {', '.join(f'{result.variables[at]} = {it}' for at, it in cuts.items())}.")
        hidden = [name for at, name in enumerate(result.variables) if at not in self.places and at not in cuts]
        if hidden:
            self.notes.append(f"Projected along {', '.join(hidden)}.")
        layers = [(inner, self.colour, self.label or "proved inside", False), (boundary, UNDECIDED, "undecided", True)]
        # The shadow of an inner box lies in the set's shadow, whatever else falls there.
        for boxes, colour, label, is_thin in reversed(layers) if hidden else layers:
            shadows = np.unique(self.faces(boxes), axis=0) if hidden else self.faces(boxes)
            self.canvas.fill(shadows, colour, label, is_thin=is_thin)

    def roots(self, result: RootsResult) -> None:
        boxes, unique = result.roots.box, result.roots.unique
        self.frame_domain(boxes)
        self.canvas.mark(self.faces(boxes[~unique]), UNDECIDED, "undecided", "s")
        self.canvas.mark(self.faces(boxes[unique]), self.colour, self.label or "exactly one solution")

    def optimum(self, result: OptimumResult) -> None:
        if not result.variables:
            return self.intervals(["optimum"], [result.optimum])
        none = np.empty((0, len(result.variables), 2))
        point = none if result.point is None else result.point[np.newaxis]
        candidates = none if result.candidates is None else result.candidates
        self.frame_domain(np.concatenate([point, candidates]))
        self.canvas.mark(self.faces(candidates), UNDECIDED, "may hold an optimum", "s")
        return self.canvas.mark(self.faces(point), self.colour, self.label or "best point found")

    def tube(self, tube: Tube, offender: Slices | None = None) -> None:
        """Each state against the time, or two of them against each other."""
        if tube.slices is None:
            raise ValueError(_NEEDS_BOXES)
        names = [*self.result.variables, self.result._time_name()]
        chosen = self.chosen or []
        pairs = [chosen] if len(chosen) == 2 else [[TIME, state] for state in chosen or range(len(names) - 1)]

        def drawn(slices: Slices, pair: list[int]) -> Floats:
            return np.concatenate([slices.box, slices.time[:, np.newaxis]], axis=1)[:, pair]

        is_discrete = bool((self.result._outline or {}).get("discrete"))
        bands = [drawn(tube.slices, pair) for pair in pairs]
        view = [span_around(np.concatenate(bands)[:, axis]) for axis in (0, 1)]
        if pairs[0][0] == TIME and len(bands[0]) and bands[0][:, 0].min() < bands[0][:, 0].max():
            view[0] = bands[0][:, 0].min() - is_discrete / 2, bands[0][:, 0].max() + is_discrete / 2
        self.canvas.frame([names[pairs[0][0]], names[pairs[0][1]] if len(pairs) == 1 else ""], view)
        for number, (pair, band) in enumerate(zip(pairs, bands, strict=True)):
            colour = self.own_colour or CURVES[number % len(CURVES)]
            label = self.label or ("every trajectory" if len(pairs) == 1 else literal(names[pair[1]]))
            if is_discrete and pair[0] == TIME:
                # The states of one step stand side by side.
                band = band + np.array([np.array([number, number + 1]) * 0.7 / len(pairs) - 0.35, [0, 0]])
            self.canvas.fill(band, colour, label, alpha=0.6, is_thin=True)
            if offender is not None:
                self.canvas.fill(drawn(offender, pair), ALARM, "offends", is_thin=True)

    def truth(self, result: TruthResult) -> None:
        if result.tube is not None and result.tube.slices:
            return self.tube(result.tube, result.offender.slices if result.offender else None)
        self.ax.set_axis_off()
        self.ax.text(0.5, 0.5, literal(repr(result)), ha="center", va="center", transform=self.ax.transAxes, wrap=True)
        return None

    def monitor(self, result: MonitorResult) -> None:
        """One state's readings and what the model allows, by row."""
        if result.samples is None:
            raise ValueError(_NEEDS_BOXES)
        rows, place = np.arange(1.0, len(result.samples) + 1), self.places[-1 if self.chosen else 0]

        def bands(name: str, half_width: float) -> Floats:
            found = [(row, own.states[place][name]) for row, own in zip(rows, result.samples or (), strict=True)]
            kept = [[(row - half_width, row + half_width), side] for row, side in found if side is not None]
            return np.array(kept).reshape(-1, 2, 2)

        is_estimate = result.outliers is not None
        allowed, read = bands("estimate" if is_estimate else "outer", 0.5), bands("reading", 0.1)
        view = span_around(np.concatenate([allowed, read])[:, 1])
        self.canvas.frame(["row", result.variables[place]], [(0.5, max(len(rows), 1) + 0.5), view])
        alarms = np.array(result.alarms, dtype=float)[:, np.newaxis] + [-0.5, 0.5]
        self.canvas.fill(faces(alarms, np.array([-np.inf, np.inf])), ALARM, "fault proved", alpha=0.25)
        label = self.label or ("holds the state" if is_estimate else "holds every prediction")
        self.canvas.fill(allowed, self.colour, label, alpha=0.5, is_thin=is_estimate)
        self.canvas.fill(read, INK, "reading", is_thin=True)

    def front(self, result: FrontResult) -> None:
        """The designs that are attained, and the staircase that no feasible point passes."""
        pair = self.chosen or [0, 1]
        attained, bound = (it.reshape(-1, len(result.costs))[:, pair] for it in (result.attained.costs, result.bound))
        view = [span_around(np.concatenate([attained, bound])[:, axis]) for axis in (0, 1)]
        self.canvas.frame([result.costs[at] for at in pair], view)
        worst = np.inf if result.sense == "minimize" else -np.inf
        layers = (bound, UNDECIDED, "undecided"), (attained, self.colour, self.label or "matched by a design")
        for corners, colour, label in layers:
            self.canvas.fill(np.sort(np.stack(np.broadcast_arrays(corners, worst), axis=-1)), colour, label)
        if len(result.costs) > 2:
            self.notes.append("The other costs are projected away.")

    def narrow(self, result: NarrowResult) -> None:
        hull = np.empty((0, 2)) if result.hull is None else result.hull
        if self.chosen is None and result.hull is not None and self.map(result, hull):
            return None
        if self.chosen is None or result.hull is None:
            return self.intervals(result.variables[: len(hull)], list(hull))
        self.frame_domain(hull[np.newaxis])
        return self.canvas.fill(self.faces(hull[np.newaxis]), self.colour, self.label or "holds every solution")

    def map(self, result: NarrowResult, hull: Floats) -> bool:
        """The pairs of vectors in `plot`, over the free boxes of unknown sets; false without either."""
        names = ((result._outline or {}).get("plot") or {}).get("axes", [])
        vectors = [hull[[own.startswith(f"{name}[") for own in result.variables]] for name in names]
        pairs = zip(names[::2], names[1::2], vectors[::2], vectors[1::2], strict=False)
        layers = {f"{x}, {y}": faces(xs, ys) for x, y, xs, ys in pairs if len(xs) == len(ys) > 0}
        free = {name: own.free for name, own in result.sets.items() if own.free.shape[1] == 2}
        if not layers and not free:
            return False
        everything = np.concatenate([*layers.values(), *free.values()])
        self.canvas.frame(names[:2] if layers else ["", ""], [span_around(everything[:, axis]) for axis in (0, 1)])
        for name, boxes in free.items():
            self.canvas.fill(boxes, FREE, literal(f"free of {name}"))
        for number, (name, boxes) in enumerate(layers.items()):
            colour = self.own_colour or CURVES[number % len(CURVES)]
            self.canvas.fill(boxes, colour, literal(name), alpha=0.5, is_thin=True)
        return True

    def intervals(self, names: Sequence[str], sides: Sequence[Floats | None]) -> None:
        """One row for each, from the top."""
        bars = [[side, (-row - 0.2, -row + 0.2)] for row, side in enumerate(sides) if side is not None]
        rectangles = np.array(bars).reshape(-1, 2, 2)
        self.canvas.frame(["", ""], [span_around(rectangles[:, 0]), (0.5 - max(len(sides), 1), 0.5)])
        self.canvas.fill(rectangles, self.colour, self.label or "", is_thin=True)
        named = range(0, len(names), len(names) // 25 + 1)
        self.ax.set_yticks([-row for row in named], [literal(names[row]) for row in named])

"""Boxes on Matplotlib's axes, in the colours of the playground."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.path import Path

from ._records import Floats

# Blue and amber stay apart under every common colour blindness.
INSIDE, UNDECIDED, ALARM, INK, FREE = "#2f6db5", "#f2a93b", "#c2410c", "#1d2430", "#e3e0d5"
CURVES = (INSIDE, "#1f8a5b", "#7a4fc0", "#b0307a", "#8a6d00", "#5f6875")

# A longer path can overflow the renderer, and more boxes make a vector file too large to open.
_BOXES_PER_PATH = 20_000
# Beyond this, differences of coordinates could overflow.
_FAR = 1e300
_RECTANGLE = np.array([Path.MOVETO, Path.LINETO, Path.LINETO, Path.LINETO, Path.CLOSEPOLY], dtype=Path.code_type)


def span_around(values: Floats) -> tuple[float, float]:
    """A span of positive width around the finite values, with a margin."""
    finite = values[np.abs(values) < _FAR]
    if not finite.size:
        return -1.0, 1.0
    lo, hi = float(finite.min()), float(finite.max())
    size = max(abs(lo), abs(hi))
    margin = 0.05 * (hi - lo) if hi - lo > 1e-12 * size else max(0.1 * size, 1.0)
    return lo - margin, hi + margin


def faces(across: Floats, up: Floats) -> Floats:
    """Rectangles, of the shape (n, 2, 2), from two lists of intervals."""
    return np.stack(np.broadcast_arrays(across.reshape(-1, 2), up.reshape(-1, 2)), axis=1)


class Canvas:
    """Draws on axes that may hold the caller's own artists too."""

    def __init__(self, ax: Axes) -> None:
        self.ax = ax
        self._was_blank = not (ax.has_data() or ax.collections)
        self._view = np.zeros((2, 2))

    def frame(self, labels: Sequence[str], view: Sequence[tuple[float, float]]) -> None:
        """Name the axes, and have them show at least `view`."""
        ax, self._view = self.ax, np.array(view)
        ax.update_datalim(self._view.T)
        if ax.name == "polar":
            return
        ax.set(xlabel=ax.get_xlabel() or literal(labels[0]), ylabel=ax.get_ylabel() or literal(labels[1]))
        if self._was_blank:
            ax.margins(0)
        ax.autoscale_view()

    def fill(self, rectangles: Floats, colour: str, label: str, *, alpha: float = 1, is_thin: bool = False) -> None:
        """Only boxes that claim nothing may be `is_thin`, which widens them so that they show at any size."""
        if not len(rectangles):
            return
        width = np.diff(self._view)
        # An unbounded side ends well out of sight.
        ends = np.clip(rectangles, -_FAR, _FAR)
        ends = np.where(np.abs(ends) < _FAR, ends, self._view[:, :1] + np.sign(ends) * 100 * width)
        corners = np.stack([ends[:, 0, [0, 1, 1, 0, 0]], ends[:, 1, [0, 0, 1, 1, 0]]], axis=-1)
        parts = np.array_split(corners, -(-len(corners) // _BOXES_PER_PATH))
        paths = [Path(part.reshape(-1, 2), np.tile(_RECTANGLE, len(part))) for part in parts]
        if self.ax.name == "polar":
            paths = [_bent(path) for path in paths]
        # Smoothing would leave seams between neighbours.
        boxes = PathCollection(paths, facecolors=colour, edgecolors=colour, linewidths=0.6 * is_thin, alpha=alpha)
        boxes.set(antialiased=is_thin, snap=False, rasterized=len(paths) > 1, transform=self.ax.transData, gid=label)
        self.ax.add_collection(boxes, autolim=False)
        # An empty patch stands for them, also in a legend that the caller makes later.
        if label and label not in self.ax.get_legend_handles_labels()[1]:
            self.ax.fill([], [], label=label, facecolor=colour, alpha=alpha, linewidth=0)

    def mark(self, rectangles: Floats, colour: str, label: str, marker: str = "o") -> None:
        """Boxes that may be too small to see: each is also marked at its centre."""
        if len(rectangles):
            self.fill(rectangles, colour, "", alpha=0.5)
            centres = np.clip(rectangles, self._view[:, :1], self._view[:, 1:]).mean(axis=2)
            self.ax.plot(*centres.T, marker, color=colour, markersize=5, label=label, clip_on=False)


def _bent(path: Any) -> Path:
    """On polar axes a side is an arc."""
    corners = path.vertices.reshape(-1, 5, 2)
    angles = np.linspace(corners[:, 0, 0], corners[:, 1, 0], 24, axis=1)
    arcs = [np.stack(np.broadcast_arrays(angles, corners[:, at, 1:]), axis=-1) for at in (0, 2)]
    outlines = np.concatenate([arcs[0], arcs[1][:, ::-1], arcs[0][:, :1]], axis=1)
    codes = np.array([Path.MOVETO, *[Path.LINETO] * 47, Path.CLOSEPOLY], dtype=Path.code_type)
    return Path(outlines.reshape(-1, 2), np.tile(codes, len(outlines)))


def literal(text: str) -> str:
    """A name from a problem is no formula of Matplotlib's."""
    return text.replace("$", r"\$")

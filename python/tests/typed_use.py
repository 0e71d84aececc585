"""For mypy alone: the package's types as a user meets them. An `ignore` that is not needed is an error."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

import boxwise

x, y = boxwise.variables("x y", (-2, 2))
formula: boxwise.Formula = boxwise.forall(y, (Fraction(1, 3) * x + boxwise.sin(y) <= 1) | (x == 0))
result = boxwise.solve([formula, x.within(0, 1)], sliders={"r": 1.5}, data={"t": np.zeros(3)})
result = boxwise.solve(boxwise.minimize(x**2, subject_to=formula))
if isinstance(result, boxwise.PavingResult) and result.boxes:
    area: float = result.volume.inner
    boxes: NDArray[np.float64] = result.boxes.inner
    name: str = result.count.inner  # type: ignore[assignment]
    side = result.hull[0]  # type: ignore[index]
boxwise.solve("x^2 < 1", precison=0.1)  # type: ignore[call-arg]

"""Paths, problems and checks that the tests share."""

import math
import os
import subprocess
from pathlib import Path

os.environ["MPLBACKEND"] = "Agg"

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "www/examples"
AIRCRAFT = EXAMPLES / "control/aircraft.bw"

DISC = "# A disc\nvar x, y in [-2, 2]\nslider r = 1 in [0.5, 2]\nprecision 0.05\nx^2 + y^2 <= r^2"
# Far too fine to finish. Solve it with `boxes=False`.
ENDLESS = "var x, y in [-2, 2]\nprecision 1e-13\nx^2 + y^2 <= 1"
LEAK = 'data "tank.csv"\nmeasure level error 0.01\nnext level = 0.9*level\nwindows 1'
LEVELS = [1, 0.9, 0.81, 0.5, 0.45]

# One small problem of each task.
TASKS = {
    "paving": DISC,
    "roots": "var x, y in [-2, 2]\nx^2 + y^2 = 1\ny = x^2",
    "truth": "time t in [0, 1]\nx' = x\nx(0) in [1, 2]\nforall s in [0, 1]: x(s) < 4",
    "optimum": "var x in [-4, 4]\nminimize max(y in [-1, 2]: (x - y)^2)",
    "range": "range x in [-1, 2]: x^2",
    "tube": "time t in [0, 1]\nx' = v\nv' = -x\nx(0) in [0.9, 1.1]\nv(0) = 0",
    "monitor": LEAK,
    "narrow": "var x, y in [0, 10]\nnarrow\nx + y <= 3",
    "front": "var x in [0, 1]\nprecision 0.1\nminimize x, 1 - x^2",
}


def options_for(task):
    return {"data": {"level": LEVELS}} if task == "monitor" else {}


def assert_area(result, area=math.pi, gap=0.5):
    assert result.volume.inner <= area <= result.volume.outer < result.volume.inner + gap


def assert_encloses(interval, value, width=1e-5):
    lo, hi = interval
    assert lo <= value <= hi <= lo + width


def run(*command, status=0, **options):
    """What a program prints."""
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, timeout=300, **options)
    assert done.returncode == status, done.stderr
    return done.stdout

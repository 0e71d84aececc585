"""Matplotlib's pictures, the notebook and the live figure."""

import os
import re
import shutil

import nbformat
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from nbclient import NotebookClient

import boxwise
from support import DISC, LEAK, LEVELS, ROOT, TASKS, options_for, run

BLUE, AMBER, WHITE = "#2f6db5", "#f2a93b", "#ffffff"
BALL = "var x, y, z in [-2, 2]\nprecision 0.1\nx^2 + y^2 + z^2 <= 1"


def drawn(result, projection=None, **options):
    """The axes, and a function that gives the colour at a point."""
    canvas = FigureCanvasAgg(Figure())
    ax = result.plot(canvas.figure.add_subplot(projection=projection), legend=False, **options)
    ax.grid(False)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1] / 255
    return ax, lambda *point: to_hex(pixels[tuple(ax.transData.transform(point).astype(int)[::-1])])


@pytest.mark.parametrize("task", TASKS)
def test_every_task_is_drawn(task):
    result = boxwise.solve(TASKS[task], **options_for(task))
    for own in (result, boxwise.Result.from_dict(result.to_dict())):
        ax, _ = drawn(own)
        assert ax.collections
    assert drawn(result)[0].get_title().split("\n")[0] in str(result)


def test_a_paving():
    ax, colour = drawn(boxwise.solve(DISC, precision=0.2))
    assert (ax.get_xlabel(), ax.get_xlim()) == ("x", (-2, 2))
    assert [colour(0.1, 0.6), colour(0.707, 0.707), colour(1.5, 0)] == [BLUE, AMBER, WHITE]


def test_projections_and_cuts():
    ball = boxwise.solve(BALL)
    ax, colour = drawn(ball)
    assert (colour(0.7, 0.1), colour(1.3, 0)) == (BLUE, WHITE)
    assert "Projected along z" in ax.get_title()
    ax, colour = drawn(ball, axes=("z", "x"), slice={"y": 0.85}, color="red")
    assert (colour(0.1, 0.1), colour(0.8, 0.1)) == ("#ff0000", WHITE)
    assert "Cut at y = 0.85" in ax.get_title()
    for options, cause in [({"axes": ("x", "w")}, "no variable `w`"), ({"slice": {"x": 0}}, "neither axis")]:
        with pytest.raises(ValueError, match=cause):
            drawn(ball, **options)


def test_whole_numbers_infinite_sides_and_polar_axes():
    _, colour = drawn(boxwise.solve("var m in 0..3, y in [0, 3]\nm < y"))
    assert (colour(1.4, 1.6), colour(1.6, 1.6)) == (BLUE, WHITE)
    _, colour = drawn(boxwise.solve("var x in [0, inf]\nx >= 1"))
    assert (colour(0.5, 0), colour(1.02, 0)) == (WHITE, BLUE)
    _, colour = drawn(boxwise.solve("var a in [0, 6], r in [0, 2]\na < 3 and r < 1"), "polar")
    assert (colour(1.5, 0.95), colour(4, 0.5)) == (BLUE, WHITE)


def test_a_tube_and_a_front():
    tube = boxwise.solve(TASKS["tube"])
    _, colour = drawn(tube, axes=("t", "v"))
    assert colour(0.8, -np.sin(0.8)) != WHITE == colour(0.8, -0.3)
    _, colour = drawn(boxwise.solve(TASKS["front"]))
    assert (colour(0.9, 0.9), colour(0.4, 0.4)) == (BLUE, WHITE)
    assert drawn(boxwise.solve(TASKS["front"]), axes=("1 - x^2", "x"))[0].get_ylabel() == "x"


def test_a_map():
    text = "var x[2], y[2] in [0, 9]\nnarrow\nplot x, y\nx <= {1, 9}\nx >= {0, 8}\ny = x"
    _, colour = drawn(boxwise.solve(text))
    assert WHITE not in (colour(0.5, 0.5), colour(8.5, 8.5))
    assert colour(0.5, 8.5) == WHITE


def test_the_notebook(tmp_path):
    notebook = nbformat.read(ROOT / "python/examples/tour.ipynb", as_version=4)
    without_script = "import boxwise._live as live\nlive._SCRIPT /= 'missing'\nboxwise.show(problem)"
    notebook.cells.append(nbformat.v4.new_code_cell(without_script))
    environment = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    client = NotebookClient(notebook, timeout=120, resources={"metadata": {"path": tmp_path}})
    client.execute(env=environment | {"IPYTHONDIR": str(tmp_path)})
    outputs = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = {kind: content for output in outputs for kind, content in output.items()}
    assert "Gains that are stable" in shown["image/svg+xml"]
    assert shown["text/html"].startswith("<iframe")
    assert {"image/png", "application/vnd.jupyter.widget-view+json"} <= shown.keys()
    assert any(output.get("text/plain", "").startswith("Verified") for output in outputs)


@pytest.mark.needs_tools
def test_the_live_figure_in_a_browser(tmp_path):
    hostile = "# </script><b>$& {x}\n"
    figures = [boxwise.show(hostile + DISC), boxwise.show(LEAK, data={"level": LEVELS})]
    (tmp_path / "notebook.html").write_text("<!doctype html>" + "".join(own._repr_html_() for own in figures))
    run(shutil.which("node"), ROOT / "python/tests/live-figure.mjs", tmp_path / "notebook.html")


def test_the_manual(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ran = 0
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]:
        names = {}
        for example in re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE):
            exec(compile(example, page.name, "exec"), names)
            ran += 1
    assert ran >= 6

"""Results: their fields, their exports, and the checker."""

import json
import math
import pickle
import re
from collections.abc import Sequence

import numpy as np
import pytest

import boxwise
from boxwise._records import Record
from support import DISC, LEVELS, ROOT, TASKS, assert_encloses, options_for, run


def assert_mirrors(value, plain):
    """Each field of the JSON is an attribute with the same content."""
    if isinstance(value, Record):
        for name, part in plain.items():
            assert_mirrors(getattr(value, name), part)
    elif isinstance(value, np.ndarray):
        np.testing.assert_array_equal(value.ravel(), np.array(plain, dtype=float).ravel())
    elif isinstance(value, dict):
        assert_mirrors(list(value.values()), [plain[name] for name in value])
    elif isinstance(value, Sequence) and not isinstance(value, str):
        for own, part in zip(value, plain, strict=True):
            assert_mirrors(own, part)
    else:
        assert value == (float(plain) if isinstance(value, float) else plain)


@pytest.mark.parametrize("task", TASKS)
def test_a_result_is_the_commands(task, tmp_path):
    result = boxwise.solve(TASKS[task], threads=1, boxes=True, **options_for(task))
    assert type(result).__name__ == f"{task.capitalize()}Result"
    (tmp_path / "tank.csv").write_text("\n".join(map(str, ["level", *LEVELS])))
    printed = run("boxwise", "solve", "-", "--json", "--boxes", "--threads=1", input=TASKS[task], cwd=tmp_path)
    expected = json.loads(printed) | {"seconds": result.seconds}
    assert result.to_dict() == expected
    assert_mirrors(result, expected)
    assert_mirrors(boxwise.Result.from_dict(expected), expected)
    assert pickle.loads(pickle.dumps(result)) == result
    summary = run("boxwise", "solve", "-", "--boxes", "--threads=1", "-o", "saved.svg", input=TASKS[task], cwd=tmp_path)
    assert str(result).splitlines()[:-1] == summary.splitlines()[:-1]
    assert result._repr_svg_() == (tmp_path / "saved.svg").read_text(encoding="utf-8")
    assert boxwise.verify(TASKS[task], result, effort=0.5, **options_for(task))


def test_every_field_of_the_schema_is_typed():
    schema = json.loads((ROOT / "schemas/result.schema.json").read_text())
    for task in schema["oneOf"]:
        kind = getattr(boxwise, task["properties"]["task"]["const"].capitalize() + "Result")
        for name in [*schema["properties"], *schema["$defs"][task["$ref"].split("/")[-1]]["properties"]]:
            assert hasattr(kind, re.sub("([A-Z])", r"_\1", name).lower()), name


def test_boxes_are_arrays():
    disc = boxwise.solve(DISC)
    assert disc.boxes.inner.shape == (disc.count.inner, 2, 2)
    assert np.hypot(*np.abs(disc.boxes["inner"]).max(axis=2).T).max() <= 1
    assert np.diff(disc.boxes.inner).prod(axis=1).sum() == pytest.approx(disc.volume.inner)
    assert dict(disc.count) == disc.to_dict()["count"]
    assert "boxes" in disc
    empty = boxwise.solve("var x, y in [0, 1]\nx + y > 3")
    assert (empty.hull, empty.boxes.inner.shape) == (None, (0, 2, 2))
    roots = boxwise.solve(TASKS["roots"]).roots
    assert roots.box.shape == (2, 2, 2)
    assert roots.unique.all()
    assert_encloses(roots[1].box[1], (math.sqrt(5) - 1) / 2)


def test_infinite_bounds():
    result = boxwise.solve("var x in [0, inf]\nx >= 1")
    assert result.hull[0, 1] == result.volume.outer == math.inf
    assert "Infinity" not in result.to_json()
    assert boxwise.Result.from_dict(json.loads(result.to_json())).boxes.inner.max() == math.inf


def test_a_truth_is_a_condition_only_if_it_is_known():
    assert boxwise.solve("forall x in [0, 1]: x < 2")
    assert not boxwise.solve("forall x in [0, 1]: x < 0.5")
    with pytest.raises(ValueError, match="undecided"):
        bool(boxwise.solve("between(0, 1) < 0.5"))


def test_exports(tmp_path):
    result = boxwise.solve(DISC, sliders={"r": 1.5})
    for ending in ("json", "csv", "svg"):
        result.save(tmp_path / f"disc.{ending}")
    assert len((tmp_path / "disc.csv").read_text().splitlines()) == 1 + result.count.inner + result.count.boundary
    assert re.search("A disc.*r = 1.5", (tmp_path / "disc.svg").read_text(), re.DOTALL)
    assert result._repr_svg_() == result.to_svg()
    assert run("boxwise", "verify", "-", tmp_path / "disc.json", input=DISC).startswith("Verified")
    assert boxwise.solve(DISC, boxes=False)._repr_svg_() is None


def test_the_checker_refutes_a_false_result():
    result = boxwise.solve(DISC)
    assert boxwise.verify(DISC, result).standing == "verified"
    assert not boxwise.verify(DISC.replace("r^2", "0.9*r^2"), result)
    saved = boxwise.solve(TASKS["roots"]).to_dict()
    del saved["roots"][0]
    verdict = boxwise.verify(TASKS["roots"], saved)
    assert not verdict
    assert str(verdict).startswith("Not verified")
    with pytest.raises(ValueError, match="not result JSON"):
        boxwise.verify(DISC, {"task": "paving", "status": "complete", "variables": []})

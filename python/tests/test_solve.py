"""The ways to hand a problem over, its options, and its faults."""

import json
import math
import pickle
import struct
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import boxwise
from support import DISC, LEAK, LEVELS, assert_area, assert_encloses


def test_every_form_of_a_problem(tmp_path):
    path = tmp_path / "disc.bw"
    path.write_bytes(DISC.replace("\n", "\r\n").encode("utf-16"))
    for problem in (DISC, DISC.encode(), path, str(path), json.loads(boxwise.convert(DISC, "json"))):
        assert_area(boxwise.solve(problem))
    assert boxwise.solve("(declare-const x Real)(assert (< (* x x) 0))(check-sat)").truth is False
    assert boxwise.describe(DISC)["title"] == "A disc"
    with pytest.raises(FileNotFoundError):
        boxwise.solve("missing.bw")


def test_ampl_files_as_text_and_binary(tmp_path):
    """The least of 3x + 1 for x in [2, 5]."""
    header = "3 1 1 0\n 1 0 1 0 0\n 0 0\n 0 0\n 0 0 0\n 0 0 1 1\n 0 0 0 0 0\n 0 1\n 0 0\n 0 0 0 0 0\n"
    text = f"g{header}O0 0\nn1\nb\n0 2 5\nG0 1\n0 3\n".encode()
    binary = f"b{header}".encode() + struct.pack(
        "<ciicdccddciiid", b"O", 0, 0, b"n", 1, b"b", b"0", 2, 5, b"G", 0, 1, 0, 3
    )
    for content in (text, binary):
        (tmp_path / "model.nl").write_bytes(content)
        for problem in (content, str(tmp_path / "model.nl")):
            assert_encloses(boxwise.solve(problem).optimum, 7, 0.01)


@pytest.mark.parametrize("radius", [1.5, np.float32(1.5), np.array(1.5), Fraction(3, 2), Decimal("1.5")])
def test_sliders(radius):
    result = boxwise.solve(DISC, sliders={"r": radius})
    assert_area(result, 2.25 * math.pi, gap=0.8)
    assert result.sliders == {"r": 1.5}


def test_a_slider_is_its_shortest_decimal():
    problem = "slider r = 0 in [0, 1]\n10*r = 1"
    assert boxwise.solve(problem, sliders={"r": 0.1}).truth is True
    assert boxwise.solve(problem, sliders={"r": Fraction(0.1)}).truth is False


def test_options_of_the_javascript_function():
    assert_area(boxwise.solve(DISC, region=np.array([[0, np.inf], [0, 2]])), math.pi / 4)
    assert_area(boxwise.solve(DISC, precision=0.001, threads=2), gap=0.02)
    assert boxwise.solve(DISC, boxes=False).boxes is None
    assert boxwise.solve("var x in [-1, 1]\nminimize x^2").candidates is None
    assert boxwise.solve(DISC, witnessAt=[0, 0.5]).truth is True
    assert boxwise.solve(DISC, witness_at=np.array([1, 1])).truth is False
    assert np.diff(boxwise.solve(DISC, resolution=[1, 0.01]).boxes.boundary[:, 1]).max() <= 0.01
    assert len(boxwise.solve("time t in [0, 1]\nx' = -x\nx(0) = 1", slices=np.int64(8)).slices) == 8
    assert boxwise.solve(DISC, precision=1e-9, memory=1).cause == "memory"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"precision": 0}, "`precision` must be a positive"),
        ({"timeout": math.nan}, "`timeout` must be a positive"),
        ({"threads": 0}, "`threads` must be"),
        ({"sliders": {"q": 1}}, "`q`.*not a slider"),
        ({"sliders": {"r": Fraction(2, 3)}}, "`r`: 2/3 has no exact decimal"),
        ({"sliders": {"r": math.nan}}, "`r`"),
        ({"region": [0, 1]}, "a pair"),
        ({"slices": -1}, "a bad option"),
        ({"data": {"x": [1]}}, "`data` needs"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(ValueError, match=cause):
        boxwise.solve(DISC, **options)


def test_a_fault_has_its_place_and_its_fixes():
    text = "var x in [0, 1]\nx <= wrong"
    with pytest.raises(boxwise.ProblemError, match=r"2:6: .*\n +x <= wrong\n +\^{5}$") as caught:
        boxwise.solve(text)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.line, error.column, error.length) == (2, 6, 5)
    assert boxwise.solve(error.fixes[0].apply(text), precision=0.1).status == "complete"


def test_warnings_are_issued():
    with pytest.warns(boxwise.ProblemWarning, match="10"):
        assert_area(boxwise.solve("x^2 + y^2 < 1"))


def test_every_form_of_data(tmp_path):
    text = "level\n" + "".join(f"{level}\n" for level in LEVELS)
    (tmp_path / "tank.csv").write_text(text)
    (tmp_path / "leak.bw").write_text(LEAK)
    assert boxwise.solve(tmp_path / "leak.bw").alarms == [4]
    labelled = {"note": ["# a", "b,c", '"', "d\ne", None], "level": np.array(LEVELS)}
    structured = np.array([(level,) for level in LEVELS], dtype=[("level", float)])
    for data in (text, text.encode(), tmp_path / "tank.csv", {"level": LEVELS}, labelled, structured):
        assert boxwise.solve(LEAK, data=data).alarms == [4]
        assert boxwise.solve(LEAK, files={"tank.csv": data}).alarms == [4]


def test_unknown_readings_keep_their_rows():
    for levels in ([np.nan, 1, 0.9, 0.1, np.nan], np.ma.array([7, 1, 0.9, 0.1, 7], mask=[1, 0, 0, 0, 1])):
        result = boxwise.solve(LEAK, data={"level": levels})
        assert (result.alarms, result.rows) == ([4], 5)


def test_data_are_exact_decimals():
    problem = 'data "d"\nconst v = column(v)\nv[1] = 1.234 and v[2] = 5.678 and v[3] = 1e-7 and v[4] = 2^60 + 1'
    assert boxwise.solve(problem, data={"v": [1.234, 5.678, 1e-7, 2**60 + 1]}).truth is True
    problem = 'data "d"\nconst v = column(v)\nrange x in [0, 1]: v[1]'
    assert_encloses(boxwise.solve(problem, data={"v": [1.234]}).upper, 1.234)


def test_other_columns_do_not_disturb():
    problem = 'data "d"\nconst v = column(v)\nlen(v) = 2 and v[1] = 1 and v[2] = 2.5'
    for other in ({"a;v;b": ["7;8;9"] * 2}, {"note": ["v", None]}, {"note": ["the v sensor", "mean"]}):
        assert boxwise.solve(problem, data={**other, "v": [1, "2.5"]}).truth is True


def test_bad_data(tmp_path):
    with pytest.raises(boxwise.ProblemError, match=r"1:\d+: cannot read `tank.csv`"):
        boxwise.solve(LEAK)
    with pytest.raises(boxwise.ProblemError, match="not an ordinary file"):
        boxwise.solve(LEAK.replace("tank.csv", str(tmp_path)))
    with pytest.raises(ValueError, match=r"`files` has .*tnak"):
        boxwise.solve(LEAK, files={"tnak.csv": "level\n1"})
    with pytest.raises(ValueError, match="differ in length"):
        boxwise.solve(LEAK, data={"level": [1, 2], "flow": [1]})
    with pytest.raises(ValueError, match="one dimension"):
        boxwise.solve(LEAK, data={"level": np.ones((2, 2))})
    with pytest.raises(TypeError, match="named columns"):
        boxwise.solve(LEAK, data=np.ones(3))

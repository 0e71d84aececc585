"""Problems from Python's and SymPy's expressions mean what Python would compute."""

import math
import operator
import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy

import boxwise
from boxwise import Problem, exists, forall, solve
from support import assert_area, assert_encloses

x, y = boxwise.variables("x y", (-2, 2))
u = boxwise.variable("u", (-1, 1))


def test_the_text():
    r = boxwise.slider("r", 1, (0.5, 2))
    n = boxwise.variable("n", range(1, 4))
    problem = Problem(forall(u, (y + u) ** 2 <= r - x), n != 2, title="Two\nlines", precision=0.1)
    assert str(problem).splitlines() == [
        "# Two lines",
        "var x in [-2, 2]",
        "var y in [-2, 2]",
        "slider r = 1 in [0.5, 2]",
        "var n in 1..3",
        "precision 0.1",
        "forall u in [-1, 1]: (y + u)^2 <= r - x",
        "n != 2",
    ]


def test_random_arithmetic_and_logic_against_fractions():
    chance = random.Random(1)
    binary = [operator.add, operator.sub, operator.mul, operator.truediv, operator.mod, operator.floordiv]
    unary = [operator.neg, abs, lambda a: a**2, lambda a: a**-1, lambda a: -3 - a, lambda a: Fraction(-2, 3) / a]
    fixed = boxwise.slider("s", Fraction(-3, 4), (-1, 1)), Fraction(-3, 4)

    def number(depth):
        if not depth:
            other = Fraction(chance.randint(-9, 9), chance.randint(1, 3))
            return chance.choice([fixed, (other * fixed[0], other * fixed[1])])
        operate, count = chance.choice([(chance.choice(binary), 2), (chance.choice(unary), 1)])
        terms, values = zip(*(number(depth - 1) for _ in range(count)), strict=True)
        return operate(*terms), Fraction(operate(*values))

    def claim(depth):
        if not depth:
            term, value = number(3)
            return chance.choice([(term == value, True), (term < value, False)])
        (a, p), (b, q) = claim(depth - 1), claim(depth - 1)
        return chance.choice([(a & b, p and q), (a | b, p or q), (~a, not p), (a.implies(b), q or not p)])

    decided = 0
    for _ in range(150):
        try:
            formula, truth = claim(chance.randint(0, 3))
        except ZeroDivisionError:
            continue
        assert solve(formula).truth is truth, formula
        decided += 1
    assert decided > 50


def test_a_float_is_its_shortest_decimal():
    zero = boxwise.sqrt(0)
    assert solve(zero + 0.1 + np.float64(0.2) == 0.3)
    assert not solve(zero + Fraction(0.1) == 0.1)
    assert not solve(zero + 1 / 3 == Fraction(1, 3))
    assert solve(zero + 1e-7 + 1e22 == Fraction(1, 10**7) + 10**22)
    assert solve((zero - 2) ** 2.0 == 4)


@pytest.mark.parametrize("name", ["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "atanh", "exp", "log2", "erf"])
def test_functions(name):
    assert_encloses(solve(x == getattr(boxwise, name)(0.5)).roots[0].box[0], getattr(math, name)(0.5))


def test_quantifiers_and_their_scopes():
    v = boxwise.variable("v", (0, abs(u)))
    assert solve(forall([u, v], v <= 1.01))
    assert not solve(forall({u: (0, 3)}, u < 2))
    assert solve(forall(u, u > 0, where=u > 0.5) & exists(u, u < -0.5))
    # The first u is free.
    assert_area(solve((u > 0.5) & exists(u, u < 0)), 0.5, gap=0.01)
    assert_area(solve(boxwise.atleast(2, [x < 1, x > 0, x > 1.5])), 1.5, gap=0.01)
    assert_area(solve(boxwise.where(x > 0, boxwise.sqrt(x), -x).within(0, 1)), 2, gap=0.01)
    assert not solve(boxwise.any_of([]))


def test_costs():
    assert_encloses(solve(boxwise.maximize(x + y, subject_to=x**2 + y**2 <= 2)).optimum, 2)
    assert_encloses(solve(boxwise.minimize(-1 + boxwise.max_over(u, (x - u) ** 2))).optimum, 0)
    assert_encloses(solve(boxwise.range_of(boxwise.diff(x**3, x), x)).upper, 12, 1e-4)
    assert solve(boxwise.minimize(x, -x), precision=0.5).task == "front"


def test_dynamics():
    t = boxwise.time("t", (0, 1))
    (q,) = boxwise.states("q", t)
    tube = solve([q.prime.prime == -q, q(0) == 1, q.prime(0) == 0])
    assert_encloses(tube.final[0], math.cos(1))
    assert not solve([q.prime == boxwise.input_signal("w", (0, 1)), q(0) == 0, forall({u: (0, 1)}, q(u) < 0.5)])
    a, b = boxwise.states("a b", boxwise.steps("k", range(11)))
    assert_encloses(solve([a.next == b, b.next == a + b, a(0) == 0, b(0) == 1]).final[0], 55)


def test_arrays():
    p = boxwise.variable_array("p", 3, [(0, 1), (0, 2), (5, 6)])
    matrix = np.array([[1.0, 1, 0], [1, -1, 0]])
    result = solve(boxwise.maximize(np.sum(np.sqrt(p[:2])), subject_to=matrix @ p <= [2, 0]))
    assert_encloses(result.optimum, 2)
    assert solve(p[1] <= 1, precision=1).variables == ["p_0", "p_1", "p_2"]
    assert str(np.float64(2) * np.arctan2(y, x)) == "2.0*atan2(y, x)"
    assert str(np.sin(np.array([x, y])).sum()) == "sin(x) + sin(y)"
    alias = moved = p.copy()
    moved += 1
    assert str(alias[0]) == "p_0 + 1"
    text = "var v[2] in [-9, 9]\nA*v = {3, 1}"
    assert_encloses(solve([boxwise.constant("A", matrix[:, :2]), text]).roots[0].box[0], 2)


def test_python_rounds_nothing_on_the_way():
    p = boxwise.variable_array("p", 1)
    assert str(Fraction(1, 3) ** x) == "(1/3)^x"
    assert str((Fraction(1, 3) ** p)[0]) == "(1/3)^p_0"
    assert str(np.array([3, 1]) @ boxwise.array([0.1, x])) == "3*0.1 + 1*x"
    assert str(np.dot(boxwise.array([0.1, x]), [3, 1])) == "0.1*3 + x*1"


def test_a_formula_meets_an_array_element_by_element():
    p = boxwise.variable_array("p", 2)
    assert list(map(str, ~((x > 0) & (p > 0)))) == ["not (x > 0 and p_0 > 0)", "not (x > 0 and p_1 > 0)"]


def test_ranges_keep_their_kind_and_the_outer_one_counts():
    n = boxwise.variable_array("n", 3, [range(2), range(5), (0, x)])
    assert "var n_0 in 0..1\nvar n_1 in 0..4\nvar n_2 in [0, x]" in str(Problem(n > 0))
    m = boxwise.variable_array("m", (2, 2), np.array([[0, 1], [2, 3]]))
    assert "var m_1_0 in [0, 1]\nvar m_1_1 in [2, 3]" in str(Problem(m > 0))
    inner = Problem(x > 0, variables={x: (0, 1)})
    assert "var x in [0, 3]" in str(Problem(Problem(inner, variables={x: (0, 3)})))


def test_indented_text_is_a_statement_of_its_own():
    assert_area(solve([x > 1, "    -x > -1.5"]), 0.5, gap=0.01)
    assert_area(solve(["\n  var z in [0, 3]\n  z > 1\n", "    -z > -1.5\nz < 2"]), 0.5, gap=0.01)


def test_long_sums_and_shared_terms_stay_small():
    assert_encloses(solve(sum(x / 5000 for _ in range(5000)) == 1).roots[0].box[0], 1)
    z, w = x, x + u
    for _ in range(40):
        z = (z + z) / 2
    for _ in range(6):
        w = (w + w) / 2
    assert len(str(z)) < 2000
    assert_area(solve([z <= 1, forall(u, w >= -1)]), 1, gap=0.01)


@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        (lambda: 0 <= x <= 1, "within"),
        (lambda: max(x, y), "maximum"),
        (lambda: x ^ 2, r"\*\*"),
        (lambda: x < 1 & y < 1, "bind more tightly"),
        (lambda: solve(x - 1), "no formula"),
        (lambda: solve(sympy.Symbol("s") == 1), r"Eq\(a, b\)"),
        (lambda: x + math.nan, "NaN"),
        (lambda: boxwise.variable("a\nprecision 1"), "cannot be a name"),
        (lambda: solve(boxwise.variable("pi") < boxwise.pi), "hides"),
        (lambda: solve(x < boxwise.variable("x", (0, 1))), "two different variables"),
        (lambda: solve(forall(boxwise.variable("x", (0, 1)), x < 1)), "two different variables"),
        (lambda: boxwise.minimize(x, x > 0), "subject_to"),
        (lambda: solve(sympy.zeta(sympy.Symbol("s")) > 0), "zeta"),
        (lambda: solve(sympy.Function("sin")(sympy.Symbol("s")) > 0), "nothing like"),
        (lambda: solve(sympy.Symbol("n", even=True) > 0), "even"),
        (lambda: boxwise.variable("precision") == 0.5, "cannot be a name"),
        (lambda: boxwise.variable("gauge", {0.5, 2}), "must be a pair"),
        (lambda: boxwise.variable_array("p", 2, 5), "must be a pair"),
        (lambda: boxwise.any_of(boxwise.variable_array("m", (2, 2)) > 0), "each element"),
        (lambda: boxwise.constant("a", np.ma.array([1, 2], mask=[0, 1])), "real number"),
        (lambda: x + mpmath.mpf(2**63 + 1, prec=64), "no double"),
        (lambda: solve(exists(sympy.Symbol("x"), x > 5)), "plain symbol"),
        (lambda: solve(exists({sympy.Symbol("n"): (0, 1)}, 2 * boxwise.variable("n", range(2)) == 1)), "plain symbol"),
        (lambda: solve([Problem(x > 0, variables={x: (0, end)}) for end in (1, 2)]), "two ranges"),
        (lambda: bool(solve(forall(u, x + u > 100))), "no free variable"),
    ],
)
def test_mistakes_are_explained(mistake, advice):
    with pytest.raises((TypeError, ValueError), match=advice):
        mistake()


def test_sympy_formulas():
    a, b = sympy.symbols("a b")
    result = solve(Problem((a**2 + b**2 <= 1) & (b >= 0), variables={b: (-2, 2), a: (-2, 2)}), precision=0.02)
    assert result.variables == ["b", "a"]
    assert_area(result, math.pi / 2)
    assert_encloses(solve(sympy.Symbol("x") + x == 1).roots[0].box[0], 0.5)
    assert_encloses(solve(sympy.Eq(sympy.Matrix([a + b, a - b]), sympy.Matrix([3, 1]))).roots[0].box[0], 2)
    assert solve(exists({a: (0, 1)}, sympy.Eq(0.1 * a, sympy.Rational(1, 20))))


def test_sympy_assumptions_hold():
    a, n = sympy.Symbol("a", positive=True), sympy.Symbol("n", integer=True)
    assert len(solve(Problem(sympy.Eq(a**2, 4), variables={a: (-3, 3)})).roots) == 1
    assert solve(forall({a: (-3, 3)}, a + sympy.sin(a) > -0.5))
    assert not solve(exists({n: (0, 3)}, abs(n - 1.5) < 0.25))


s = sympy.Symbol("s")


@pytest.mark.parametrize(
    "expression",
    [
        -3 * s / (1 + s) ** 2 / sympy.sqrt(2 - s) - sympy.E * sympy.pi,
        2**-s + (-s) ** sympy.Rational(-2, 3),
        sympy.gamma(s) + sympy.Mod(s, 3) + sympy.ceiling(s) + sympy.Max(s, s**2) + sympy.sec(s) + sympy.sinc(s),
        sympy.Piecewise((1, s > 0), (sympy.atan2(s, 2), s > -1)) + sympy.Heaviside(s),
    ],
)
def test_sympy_expressions(expression):
    result = solve(boxwise.range_of(expression, {s: (-0.25, -0.25)}))
    assert result.upper == pytest.approx(float(expression.subs(s, -0.25)), abs=1e-9)

"""The command as Pyomo calls it, through Pyomo's own writer of `.nl` and reader of `.sol`."""

import math
import re
from pathlib import Path

import pyomo.environ as pyo
import pytest
from pyomo.common.errors import ApplicationError
from pyomo.opt import TerminationCondition


def solve(model, load=True, **options):
    return pyo.SolverFactory("boxwise").solve(model, options=options, load_solutions=load)


def condition(model, **options):
    return solve(model, load=False, **options).solver.termination_condition


def test_the_manual_example():
    manual = (Path(__file__).parents[2] / "docs/ampl.md").read_text()
    scope = {}
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], scope)
    # x sin x is greatest at 7.9787, where only n = 1 fits.
    assert pyo.value(scope["model"].n) == 1
    assert pyo.value(scope["model"].gain) == pytest.approx(8.916727, rel=2e-3)


def test_integers_of_every_kind():
    """The file tells integers from reals only by their places, among five kinds of variable."""
    m = pyo.ConcreteModel()
    kinds = ["both", "constraint", "objective", "linear"]
    m.real = pyo.Var(kinds, bounds=(0, 2.5))
    m.whole = pyo.Var(kinds, bounds=(0, 2.5), domain=pyo.Integers)
    m.flag = pyo.Var(domain=pyo.Binary)
    pairs = {kind: (m.real[kind], m.whole[kind]) for kind in kinds}
    m.loose = pyo.Constraint(expr=sum(x**2 for x in pairs["both"] + pairs["constraint"]) <= 100)
    m.half = pyo.Constraint(expr=2 * m.flag <= 1)
    squares = sum(x**2 for x in pairs["both"] + pairs["objective"])
    linear = sum(pairs["constraint"] + pairs["linear"]) + m.flag
    m.gain = pyo.Objective(expr=squares + linear, sense=pyo.maximize)
    assert pyo.check_optimal_termination(solve(m, gap=1e-7))
    assert [pyo.value(m.whole[kind]) for kind in kinds] == [2] * 4
    assert [pyo.value(m.real[kind]) for kind in kinds] == pytest.approx([2.5] * 4, abs=1e-4)
    assert pyo.value(m.flag) == 0


def test_equations_named_expressions_and_branches():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(-2, 2)), pyo.Var(bounds=(-2, 2))
    m.square = pyo.Expression(expr=m.x**2 + m.y**2 + m.x)
    m.circle = pyo.Constraint(expr=m.square - m.x == 1)
    m.cost = pyo.Objective(expr=m.square + pyo.Expr_if(m.y <= 0, abs(m.y), -m.y))
    results = pyo.SolverFactory("boxwise").solve(m, symbolic_solver_labels=True)
    assert pyo.check_optimal_termination(results)
    assert pyo.value(m.cost) == pytest.approx(1 - math.sqrt(2), abs=1e-3)
    assert pyo.value(m.x**2 + m.y**2) == pytest.approx(1, abs=2e-8)


def test_a_model_without_an_objective_gets_a_point():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 2))
    m.fixed_point = pyo.Constraint(expr=pyo.cos(m.x) == m.x)
    assert pyo.check_optimal_termination(solve(m))
    assert pyo.value(m.x) == pytest.approx(0.7390851332, abs=1e-7)


def test_infeasible_and_unbounded():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(), pyo.Var(bounds=(0, 1))
    m.cost = pyo.Objective(expr=m.x + m.y)
    assert condition(m) == TerminationCondition.unbounded
    m.never = pyo.Constraint(expr=m.x**2 + pyo.exp(m.y) <= 0.5)
    assert condition(m) == TerminationCondition.infeasible


def test_a_time_limit_stops_the_search_without_a_claim():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(30), bounds=(-9, 9))
    waves = (pyo.sin(m.x[i] * m.x[j] + i - j) for i in range(30) for j in range(i))
    m.cost = pyo.Objective(expr=sum(waves))
    results = solve(m, load=False, timelimit=0.3)
    assert results.solver.termination_condition == TerminationCondition.maxIterations
    assert "time limit" in results.solver.message


def test_what_is_not_supported_is_refused(caplog):
    m = pyo.ConcreteModel()
    m.x = pyo.Var([1, 2], bounds=(0, 1))
    m.gain = pyo.Objective(expr=m.x[1] + m.x[2], sense=pyo.maximize)
    with pytest.raises(ApplicationError):
        solve(m, tolerance=1)
    assert "no option `tolerance`" in caplog.text
    m.one = pyo.SOSConstraint(var=m.x, sos=1)
    with pytest.raises(ApplicationError):
        solve(m)
    assert "special ordered sets" in caplog.text

import pytest
from ortools.sat.python.cp_model import OPTIMAL, CpSolver

from benchmarks.cpsat import build_model
from benchmarks.resources import best_dispatching, by_due_date, found_and_proven, small_problem
from benchmarks.weeks import with_tools
from sassched import verify
from sassched.problem.generate import paper_week


@pytest.mark.parametrize("seed", range(4))
def test_the_search_and_cp_sat_agree_on_the_optimum(seed):
    found, proven = found_and_proven(seed, 1, 30_000)
    assert found == proven


@pytest.mark.parametrize("seed", range(6))
def test_the_hint_is_complete_and_feasible_with_tools_and_a_setter(seed):
    problem = small_problem(seed)
    model = build_model(problem, by_due_date(problem)).model
    assert len(model.proto.solution_hint.vars) == len(model.proto.variables)
    solver = CpSolver()
    solver.parameters.fix_variables_to_their_hinted_value = True
    assert solver.solve(model) == OPTIMAL


def test_the_best_dispatching_beats_due_dates():
    problem = with_tools(paper_week(20, 5, 4, products=10))
    assert verify(problem, best_dispatching(problem)) < verify(problem, by_due_date(problem))

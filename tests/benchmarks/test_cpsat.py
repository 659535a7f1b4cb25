"""The CP-SAT model as an oracle, against enumeration."""

from dataclasses import replace
from itertools import permutations, product

import pytest
from ortools.sat.python.cp_model import OPTIMAL, CpSolver

from benchmarks.cpsat import build_model, solve_cpsat
from benchmarks.solvers import best_dispatch
from sassched._errors import InputError
from sassched.problem import InvalidScheduleError, Lot, Machine, Problem, timed, verify
from sassched.problem.generate import paper_week
from tests.problems import optimum, random_problem, two_saws


def always_up(problem):
    return replace(problem, machines=[replace(machine, down=()) for machine in problem.machines])


def optimum_without_returns(problem):
    """The least cost on two machines, if neither runs a lot twice."""
    costs = []
    for shares in product(*(range(lot.quantity + 1) for lot in problem.lots)):
        parts = list(zip(problem.lots, shares, strict=True))
        first = [(lot.id, share) for lot, share in parts if share]
        second = [(lot.id, lot.quantity - share) for lot, share in parts if share < lot.quantity]
        for one, other in product(permutations(first), permutations(second)):
            try:
                costs.append(timed(problem, {"M0": one, "M1": other}).weighted_tardiness)
            except InvalidScheduleError:
                continue
    return min(costs)


@pytest.mark.parametrize("seed", range(40))
def test_its_optimum_is_the_true_one_unless_that_runs_a_lot_twice_on_a_machine(seed):
    problem = always_up(random_problem(seed, 3, 2, 2) if seed % 2 else random_problem(seed, 5, 2, 1))
    answer = solve_cpsat(problem, best_dispatch(problem), 60, 1)
    cost = verify(problem, answer.schedule)
    assert answer.optimal
    assert cost == pytest.approx(optimum_without_returns(problem))
    assert cost >= optimum(problem) - 1e-9


def test_it_splits_a_lot_where_that_pays():
    problem = Problem(["A"], [Machine("M0", [10]), Machine("M1", [20])], [Lot("L", "A", 3, 0, weight=0.25)])
    assert solve_cpsat(problem, best_dispatch(problem), 60, 1).schedule.weighted_tardiness == 5
    model = build_model(problem, best_dispatch(problem)).model
    assert not any(constraint.has_circuit() for constraint in model.proto.constraints)


@pytest.mark.parametrize("seed", range(10))
def test_the_hint_is_complete_and_feasible(seed):
    problem = always_up(random_problem(seed, 8, 4, 3))
    model = build_model(problem, best_dispatch(problem)).model
    assert len(model.proto.solution_hint.vars) == len(model.proto.variables)
    solver = CpSolver()
    solver.parameters.fix_variables_to_their_hinted_value = True
    assert solver.solve(model) == OPTIMAL


def test_a_lot_may_leave_its_fastest_machines():
    machines = [Machine(f"M{n}", [10 + n]) for n in range(5)]
    problem = Problem(["A"], machines, [Lot("L", "A", 5, 0)])
    answer = solve_cpsat(problem, best_dispatch(problem), 60, 1)
    assert answer.optimal and answer.schedule.weighted_tardiness == 14


def test_with_no_time_it_keeps_its_start():
    problem = paper_week(10, 5, 3)
    start = best_dispatch(problem)
    answer = solve_cpsat(problem, start, 0, 1)
    assert (answer.schedule, answer.optimal) == (start, False)


def test_down_windows_are_refused():
    with pytest.raises(InputError, match="no down windows, and machine M1"):
        solve_cpsat(two_saws(), best_dispatch(two_saws()), 1, 1)

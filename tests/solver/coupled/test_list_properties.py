"""The list search on random problems that mix tools, setters and firm starts with all other rules."""

import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sassched.problem import Lot, Machine, Problem, verify
from sassched.problem.objective import Previous, rank
from sassched.problem.schedule import order_of, sequences_of
from sassched.problem.timing import in_turn
from sassched.solver import solve
from sassched.solver.api import search
from sassched.solver.core.groups import one_group
from sassched.solver.core.jit import kernel
from sassched.solver.core.packed import schedule_of
from sassched.solver.coupled.chain import ListChain
from sassched.solver.coupled.decoder import Bar, decode, decode_all, new_decoder
from sassched.solver.coupled.lists import as_batches, as_entries
from sassched.solver.coupled.packed import pack_coupled
from sassched.solver.coupled.search import RELAXED_MOVES
from sassched.solver.coupled.starts import list_start
from sassched.solver.initial.starts import carried_forward
from sassched.solver.options import Options
from tests.problems import of_every_kind, priced, random_problem, with_resources, with_rules

coupled = of_every_kind().map(with_resources)


def previous_of(schedule, move_cost=0.0):
    return Previous(sequences_of(schedule), move_cost, 4 * move_cost, order=order_of(schedule))


def check_chain(problem, previous, temperature, moves):
    """Anneal, and hold the chain's times and costs equal to those of the plain rules."""
    packed, sharing, candidates, *_ = list_start(problem, one_group(problem)[0], previous)
    chain = ListChain(packed, sharing, candidates[0], 1, 0.01)
    chain.run(moves, temperature)
    for entries in chain.entries(), chain.best_entries():
        schedule = schedule_of(problem, as_batches(entries))
        verify(problem, schedule)
        order = [(problem.machines[it["machine"]].id, problem.lots[it["lot"]].id) for it in entries]
        plain = [(it.setup_start, it.end) for _, it in in_turn(problem, sequences_of(schedule), order)]
        assert entries[["setup_start", "end"]].tolist() == plain
    assert chain.best_score().cost == pytest.approx(rank(problem, schedule, previous)[0], abs=1e-5)


@given(coupled, st.sampled_from([0.5, 50.0]), st.booleans())
@settings(max_examples=50)
def test_the_compiled_times_and_costs_are_the_plain_ones(problem, temperature, rerun):
    previous = previous_of(solve(problem, iterations=50, threads=1).schedule, 0.7) if rerun else None
    check_chain(problem, previous, temperature, 1500)


@pytest.mark.parametrize("seed", range(3))
def test_so_they_are_in_a_list_that_is_searched_by_windows(seed):
    problem = with_resources(priced(with_rules(random_problem(seed, 200, 6, 6))))
    previous = previous_of(carried_forward(problem, Previous({}, 0, 0)), 0.7) if seed else None
    check_chain(problem, previous, 20.0, 20_000)


@given(coupled, st.integers(1, 2))
@settings(max_examples=15)
def test_a_search_gives_a_valid_plan_and_the_same_one_again(problem, threads):
    result = solve(problem, iterations=2000, seed=3, threads=threads)
    verify(problem, result.schedule)
    options = Options("tuned", None, 2000, 3, threads)
    assert search(problem, options).schedule == result.schedule
    assert search(problem, options, script=result.record["rounds"]).schedule == result.schedule


@given(of_every_kind(lots=6).map(with_resources), st.booleans())
@settings(max_examples=20)
def test_so_does_one_that_is_long_enough_to_try_plans_without_waits(problem, rerun):
    previous = previous_of(solve(problem, iterations=50, threads=1).schedule, 0.7) if rerun else None
    options = Options("tuned", None, RELAXED_MOVES * len(problem.lots), 3, 1)
    result = search(problem, options, previous=previous)
    verify(problem, result.schedule)
    assert (
        search(problem, options, previous=previous, script=result.record["rounds"]).schedule
        == result.schedule
    )


@given(coupled)
@settings(max_examples=15)
def test_a_plan_is_carried_forward_whole_and_a_rerun_does_no_worse(problem):
    schedule = solve(problem, iterations=500, threads=1).schedule
    previous = previous_of(schedule, 0.7)
    carried = carried_forward(problem, previous)
    assert sequences_of(carried) == sequences_of(schedule)
    assert verify(problem, carried) <= schedule.weighted_tardiness + 1e-9
    rerun = search(problem, Options("tuned", None, 500, 1, 1), previous=previous).schedule
    assert rank(problem, rerun, previous)[0] <= rank(problem, schedule, previous)[0] + 1e-6


@given(of_every_kind(), st.booleans())
@settings(max_examples=20)
def test_a_plan_made_under_other_tools_and_starts_gives_a_valid_start(problem, repair):
    before, now = with_resources(problem, 1), with_resources(problem, 2)
    previous = replace(previous_of(solve(before, iterations=200, threads=1).schedule, 0.7), repair=repair)
    verify(now, carried_forward(now, previous))
    verify(now, search(now, Options("tuned", None, 300, 1, 1), previous=previous).schedule)


def test_a_setter_who_would_wait_does_a_later_setup_first():
    """L3 is last in the list, behind L2, whose setup cannot begin before 110."""
    setup = [[0, 10], [10, 0]]
    machines = [
        Machine("M1", [100, 1], setup=setup, product="B"),
        Machine("M2", [1, 1], setup=setup, product="B"),
    ]
    lots = [Lot("L1", "A", 1, 110), Lot("L2", "B", 1, 121), Lot("L3", "A", 1, 21)]
    problem = Problem(["A", "B"], machines, lots, setup_crew=1)
    packed, sharing = pack_coupled(problem, one_group(problem)[0])
    entries, decoder = as_entries([(0, 0, 1), (0, 1, 1), (1, 2, 1)]), new_decoder(packed, sharing)
    assert _decode_as_trial(packed, sharing, decoder, entries)
    assert entries[["lot", "setup_start", "end"]].tolist() == [(0, 0, 110), (2, 10, 21), (1, 110, 121)]


@kernel
def _decode_as_trial(packed, sharing, decoder, entries):
    decode_all(packed, sharing, decoder, entries)
    bar = Bar(entries, len(entries), 0, math.inf, math.inf, 0.0)
    return decode(packed, sharing, decoder, entries, len(entries[:0]), len(entries), bar)

"""Release 0.1.0 had neither parts nor a shortlist for ATCS. Its records of large searches still repeat."""

from dataclasses import replace

import pytest

from benchmarks.weeks import centre_weeks, linked_plant
from sassched.problem.generate import paper_week
from sassched.solver.options import checked_options
from sassched.solver.repeat import recorded_searches, repeat
from sassched.solver.spread import Request


# The weighted tardiness and the batches are those that the release's `solve` gave.
@pytest.mark.parametrize(
    ("problem", "iterations", "cost", "batches"),
    [
        (lambda: linked_plant(centre_weeks(12, lots=17, machines=4)), 500_000, 58_367, 318),
        (lambda: paper_week(6100, machines=8, products=10), 2000, 215_775_388, 6260),
    ],
    ids=["linked centres", "many lots"],
)
def test_a_record_of_a_large_search_gives_the_schedule_that_it_gave(problem, iterations, cost, batches):
    today = Request(problem(), checked_options("tuned", None, iterations, 7, 2, None))
    record = replace(today, options=replace(today.options, in_parts=False)).run().record
    del record["in_parts"]
    schedule = repeat(today, recorded_searches(record), lambda _: None).schedule
    assert (schedule.weighted_tardiness, len(schedule.batches)) == (cost, batches)

import pytest

from benchmarks.exhaustive import least_weighted_tardiness
from benchmarks.rules import found_and_least
from tests.problems import two_saws


def test_the_exhaustive_search_finds_the_optimum_worked_out_by_hand():
    assert least_weighted_tardiness(two_saws()) == 12


@pytest.mark.parametrize("seed", range(5))
def test_the_search_matches_it_under_the_shops_rules(seed):
    found, least = found_and_least(seed, 50_000)
    assert found == least > 0

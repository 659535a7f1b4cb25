import pytest

from sassched._errors import InputError
from sassched.problem import limits
from tests.shop.building import at, job, lot, machine, minutes, places, plan_of, rule, week_of

STRONGEST_FIRST = [
    rule("M1", "B", "A", 1),
    rule("M1", None, "A", 2),
    rule("M1", "B", None, 3),
    rule(None, "B", "A", 4),
    rule("M1", None, None, 5),
    rule(None, None, "A", 6),
    rule(None, "B", None, 7),
    rule(None, None, None, 8),
]


def change(rules, held="B"):
    return plan_of(machine=[machine(current_product=held), machine("M2")], setup_time=rules)


@pytest.mark.parametrize("dropped", range(8))
def test_the_rule_with_most_fields_wins_then_machine_then_to_then_from(dropped):
    assert change(STRONGEST_FIRST[dropped:]).setup_seconds == (dropped + 1) * 60


@pytest.mark.parametrize("anything", ["*", "", " ", " * ", None])
def test_a_star_or_an_empty_cell_matches_anything(anything):
    plan = change([rule(anything, anything, anything, 9), rule(None, "X", "Y", 99)])
    assert (plan.setup_seconds, plan.findings) == (540, ())


def test_a_setup_of_0_stays_0():
    assert change([rule(None, "B", "A", 0), rule(None, None, None, 30)]).setup_seconds == 0


def test_the_same_product_needs_no_setup_whatever_the_rules_say():
    plan = change([rule(None, "A", "A", 30), rule(None, None, None, 30)], held="A")
    assert (plan.setup_seconds, places(plan)) == (0, [("warning", "setup_time", "*, A, A", "minutes")])


def test_a_machine_with_no_product_matches_only_rules_from_anything():
    assert change([rule("M1", "B", "A", 30)], held=None).setup_seconds == 0
    assert change([rule("M1", "B", "A", 30), rule(None, None, "A", 7)], held=None).setup_seconds == 420


def test_an_uncovered_change_costs_the_machines_longest_setup_and_is_warned_of():
    plan = change([rule("M1", "X", "Y", 40), rule(None, "A", "B", 25), rule("M2", "X", "Y", 90)])
    assert (plan.setup_seconds, places(plan)) == (2400, [("warning", "setup_time", "M1", None)])
    assert "from B to A; the longest setup known for M1 is used, 40 minutes" in plan.findings[0].message


def test_no_rules_at_all_cost_nothing_and_are_warned_of_once():
    plan = change([])
    assert (plan.setup_seconds, places(plan)) == (0, [("warning", "setup_time", None, None)])


def test_the_setup_is_done_ahead_of_the_release():
    (batch,) = plan_of(lot=[lot(release_at=at(50))], setup_time=[rule(None, None, None, 20)]).assignments
    assert (minutes(batch.setup_starts_at), minutes(batch.starts_at)) == (0, 50)


def test_machines_with_the_same_rules_share_a_matrix(monkeypatch):
    tables = {
        "machine": [machine(name) for name in ("M1", "M2", "M3", "M4")],
        "lot": [lot(), lot("L2", "B")],
        "process_time": [job(), job(product="B")],
        "setup_time": [rule(None, None, None, 9), rule("M3", "A", "B", 5), rule("M4", "A", "B", 5)],
    }
    m1, m2, m3, m4 = (each.setup for each in week_of(**tables).problem.machines)
    assert (m1.tolist(), m3.tolist()) == ([[0, 540], [540, 0]], [[0, 300], [540, 0]])
    assert m1 is m2 and m3 is m4
    monkeypatch.setattr(limits, "SETUP_CELLS", 7)
    with pytest.raises(InputError, match="8 setup cells"):
        week_of(**tables)

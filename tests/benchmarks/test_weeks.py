from benchmarks.weeks import shift_week
from sassched.problem import Calendar
from sassched.problem.generate import paper_week


def test_due_dates_in_working_time_are_those_of_the_papers_week():
    week = shift_week(50, 10, seed=4)
    shifts = Calendar(week.machines[1].down)
    assert shifts.working_between(0, 7 * 24 * 60) == 6 * 16 * 60
    assert [shifts.clock(lot.due) for lot in week.lots] == [lot.due for lot in paper_week(seed=4).lots]
    assert any(lot.release for lot in week.lots)
    assert all(lot.release < lot.due for lot in week.lots)

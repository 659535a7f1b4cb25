from benchmarks.breakdowns import Case, cases, report
from sassched._settings import Settings


def test_a_rerun_lies_between_waiting_and_starting_afresh():
    found = list(cases(3, 0, Settings(timezone="UTC").changed(iterations=20_000, threads=1)))
    assert len({case.breakdown for case in found}) == 3
    for case in found:
        assert case.rerun <= case.waiting
        assert case.rerun_moved < case.scratch_moved


def test_the_shares_are_of_the_totals(capsys):
    report([Case("a", 100, 60, 50, 10, 100), Case("b", 80, 30, 30, 40, 100)])
    printed = capsys.readouterr().out
    assert "from scratch: 25.0%" in printed
    assert "over waiting: 90.0%" in printed

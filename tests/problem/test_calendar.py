from hypothesis import given
from hypothesis import strategies as st

from sassched.problem import Calendar

windows = st.lists(
    st.tuples(st.integers(-10, 60), st.integers(0, 15)).map(lambda w: (w[0], w[0] + w[1])), max_size=6
)


def test_overlapping_and_touching_windows_count_once():
    calendar = Calendar([(30, 50), (10, 20), (15, 30), (70, 70)])
    assert calendar.windows == ((10, 50),)
    assert calendar.after(0, 15) == 55
    assert calendar.working_between(0, 100) == 60


def test_windows_are_half_open():
    calendar = Calendar([(10, 20)])
    assert calendar.after(0, 10) == 10
    assert [calendar.next_working(time) for time in (9, 10, 19, 20)] == [9, 20, 20, 20]


@given(windows, st.integers(-20, 80), st.integers(1, 40))
def test_it_agrees_with_counting_unit_by_unit(down, start, work):
    working = [time for time in range(start, 300) if not any(a <= time < b for a, b in down)]
    calendar = Calendar(down)
    assert calendar.next_working(start) == working[0]
    assert calendar.after(start, work) == working[work - 1] + 1
    assert calendar.working_between(start, working[work]) == work

"""Which changes of the inputs are doubted. The shop has 12 lots that finish one every 10 hours."""

from dataclasses import replace
from datetime import timedelta

import pandas as pd
import pytest

from sassched.shop.inputs.snapshot import snapshot_of
from sassched.shop.plan.model import Forecast, Plan
from sassched.shop.rerun.plausibility import doubts_about
from tests.hand_shop import NOW

HOUR = timedelta(hours=1)
MACHINES = ["M1", "M2", "M3", "M4"]


def shop(lots=12):
    window = {"starts_at": NOW + 20 * HOUR, "ends_at": NOW + 21 * HOUR}
    return snapshot_of(
        NOW,
        machine=[{"machine_id": name} for name in MACHINES],
        lot=[
            {"lot_id": f"L{n}", "product": "AB"[n % 2], "quantity": 20, "due_at": NOW + (30 + n) * HOUR}
            for n in range(1, lots + 1)
        ],
        process_time=[
            {"machine_id": name, "product": product, "minutes": 30}
            for product in "ABXYZ"
            for name in MACHINES
        ],
        setup_time=[{"minutes": 20}],
        shift=[{"weekday": day, "start_time": 0, "end_time": 80_000} for day in range(1, 7)],
        downtime=[{"machine_id": name, **window} for name in MACHINES],
        pin=[{"lot_id": "L1", "machine_id": "M1"}],
        product=[{"product": "A", "tool_id": "T"}],
        tool=[{"tool_id": "T", "count": 2}],
    )


def doubts(old=None, hours=0, **changes):
    """The doubts that are not slight, in words, after each named table has gone through its function."""
    old = old or shop()
    forecasts = tuple(
        Forecast(lot.lot_id, lot.product, 20, 1, lot.due_at, "on_time", NOW + 10 * n * HOUR, 0)
        for n, lot in enumerate(old.lot.itertuples(), 1)
        if lot.due_at < NOW + 168 * HOUR
    )
    tables = {name: change(getattr(old, name)) for name, change in changes.items()}
    new = replace(old, now=NOW + hours * HOUR, **tables)
    found = doubts_about(old, Plan(NOW, (), forecasts), new, 7)
    return "; ".join(doubt.words for doubt in found if not doubt.slight)


def first(rows):
    return lambda frame: frame[:rows]


def changed(column, change):
    return lambda frame: frame.assign(**{column: change(frame[column])})


@pytest.mark.parametrize(
    "name", ["machine", "process_time", "setup_time", "shift", "downtime", "product", "tool"]
)
def test_an_emptied_table_is_doubted(name):
    assert f"{name} is empty" in doubts(**{name: first(0)})


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("lot", first(0), "12 of the week's 12 unfinished lots are gone"),
        ("lot", first(8), "4 of the week's 12 unfinished lots are gone"),
        ("machine", first(2), "machine has lost 2 of the 4 rows"),
        ("process_time", first(4), "process_time has lost 4 of the 8 rows"),
        ("shift", first(3), "shift has lost 3 of the 6 rows"),
        ("lot", changed("quantity", lambda it: it * 1000), "lot.quantity has grown to about 1,000 times"),
        ("lot", changed("quantity", lambda it: it // 10), "lot.quantity has shrunk to about 0.1 times"),
        ("lot", changed("quantity", lambda it: it * 0), "lot.quantity has shrunk to about 0 times"),
        ("process_time", changed("minutes", lambda it: it * 60), "minutes has grown to about 60 times"),
        (
            "lot",
            changed("due_at", lambda it: it - 9 * HOUR),
            "due_at has moved 9 h 00 min earlier in 12 of 12",
        ),
        ("lot", changed("due_at", lambda it: it + (it - NOW) * 60), "due_at has moved by over 30 days"),
        ("lot", changed("product", lambda it: "0" + it), "12 lots cannot be planned, such as L1: no machine"),
        ("lot", changed("status", lambda it: "REL"), "its status is 'rel'"),
        ("lot", changed("due_at", lambda it: it.where(it < NOW)), "it has no due date"),
        ("machine", changed("machine_id", lambda it: it + " new"), "12 lots cannot be planned"),
    ],
)
def test_what_is_doubted(name, change, words):
    assert words in doubts(**{name: change})


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("lot", first(9)),
        ("lot", changed("status", lambda it: "done")),
        ("lot", changed("status", lambda it: "cancelled")),
        ("lot", changed("status", lambda it: "hold")),
        ("lot", changed("quantity_done", lambda it: 20)),
        ("lot", changed("lot_id", lambda it: "next " + it)),
        ("lot", changed("quantity", lambda it: it * 2)),
        ("lot", changed("due_at", lambda it: it + (it - NOW))),
        ("machine", first(3)),
        ("machine", changed("status", lambda it: "down")),
        ("process_time", first(8)),  # only those of products that no lot has
        ("shift", first(5)),
        ("pin", first(0)),
        ("downtime", first(1)),
    ],
)
def test_what_is_not(name, change):
    assert doubts(**{name: change}) == ""


def test_lots_that_are_finished_as_planned_may_go():
    assert doubts(hours=80, lot=lambda lots: lots[8:]) == ""
    assert doubts(hours=120, lot=first(0)) == ""
    assert "4 of the week's 4 unfinished" in doubts(hours=65, lot=first(0))


def test_the_weeks_new_lots_do_not_hide_a_loss():
    def turned_over(lots):
        return lots[:4].assign(lot_id=[*"abcd"])

    assert "6 of the week's 6 unfinished" in doubts(hours=50, lot=turned_over)


def test_a_small_shop_may_lose_a_lot_or_two_but_not_all():
    assert (
        doubts(shop(1), lot=first(0)) == doubts(shop(2), lot=first(1)) == doubts(shop(3), lot=first(1)) == ""
    )
    assert "2 of the week's 2" in doubts(shop(2), lot=first(0))


def test_five_lots_are_doubted_from_a_fifth():
    assert doubts(shop(20), lot=first(16)) == doubts(shop(50), lot=first(41)) == ""
    assert "5 of the week's 25" in doubts(shop(25), lot=first(20))
    assert "10 of the week's 50" in doubts(shop(50), lot=first(40))
    assert doubts(shop(100), lot=first(81)) == ""
    assert "20 of the week's 100" in doubts(shop(100), lot=first(80))


def test_distant_lots_may_go():
    old = shop()
    far = old.lot.assign(lot_id="far " + old.lot["lot_id"], due_at=old.lot["due_at"] + 2000 * HOUR)
    assert doubts(replace(old, lot=pd.concat([old.lot, far], ignore_index=True)), lot=first(12)) == ""


def test_dates_may_follow_the_clock():
    assert doubts(hours=5, lot=changed("due_at", lambda it: it + 5 * HOUR)) == ""


def test_finished_lots_that_come_back_are_doubted():
    past = shop(30).lot.assign(lot_id=[f"old {n}" for n in range(30)], due_at=NOW - 900 * HOUR)
    assert "30 of the week's 42 lots are new" in doubts(
        lot=lambda it: pd.concat([it, past], ignore_index=True)
    )

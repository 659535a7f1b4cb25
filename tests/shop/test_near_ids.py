"""Ids that just miss each other, and shifts that end a second early."""

from dataclasses import replace
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from sassched.db.reading import with_learning
from sassched.shop.build.week import build_week
from sassched.shop.inputs import checks
from sassched.shop.inputs.snapshot import snapshot_of

NOW, ZONE = datetime(2027, 3, 1, tzinfo=UTC), ZoneInfo("UTC")


def near(**tables):
    findings = build_week(with_learning(snapshot_of(NOW, **tables), ZONE), timezone=ZONE).findings
    return {
        (found.table, found.column): found.message for found in findings if "differ only" in found.message
    }


def times(*pairs):
    return [{"machine_id": machine, "product": product, "minutes": 5} for machine, product in pairs]


def test_each_kind_of_id_is_held_against_its_own_table():
    assert near(
        machine=[{"machine_id": "S01"}],
        process_time=times(("S01", "0042"), ("s01", "B")),
        lot=[{"lot_id": "007", "product": "42", "quantity": 1, "due_at": NOW}],
        pin=[{"lot_id": "7", "machine_id": "S01"}],
        setup_time=[{"to_product": "b", "minutes": 1}],
        job_log=[{"machine_id": "s1", "product": "B", "quantity": 1, "started_at": NOW, "ended_at": NOW}],
    ) == {
        ("process_time", "machine_id"): "'s01' does not match 'S01' of machine: they differ only by case",
        ("lot", "product"): "'42' does not match '0042' of process_time: they differ only by leading zeros",
        ("pin", "lot_id"): "'7' does not match '007' of lot: they differ only by leading zeros",
        ("setup_time", "to_product"): "'b' does not match 'B' of process_time: they differ only by case",
        ("job_log", "machine_id"): "'s1' does not match 'S01' of machine: "
        "they differ only by case and leading zeros",
    }


def test_ids_that_both_exist_and_families_are_left_alone():
    assert not near(
        machine=[{"machine_id": name} for name in ("M1", "m1", "M10")],
        process_time=times(("M1", "A"), ("m1", "A"), ("M100", "A")),
        product=[{"product": "A", "family": "a"}],
        setup_time=[{"to_product": "a", "minutes": 1}],
    )


def test_a_stored_shift_ends_on_the_full_minute_except_in_plans_of_the_first_release():
    snapshot = snapshot_of(NOW, shift=[{"weekday": 1, "start_time": 0, "end_time": 17 * 3600 - 1}])
    assert list(checks.shifts(snapshot, [], [])["end_time"]) == [17 * 3600]
    assert list(checks.shifts(replace(snapshot, first_release=True), [], [])["end_time"]) == [17 * 3600 - 1]

from datetime import timedelta

import pytest

from sassched.db.faults import DatabaseFault
from sassched.db.reading import read_tables
from sassched.db.watching import listening
from sassched.health import machine_states
from sassched.runs.replanning import replan
from tests.db.samples import sql

M1 = "UPDATE sassched.machine SET {} WHERE machine_id = 'M1'"
WINDOW = "INSERT INTO sassched.downtime VALUES ({}, now() + interval '{} hours', now() + interval '{} hours')"


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        (M1.format("status = 'down'"), "M1 is down"),
        ("INSERT INTO sassched.machine VALUES ('M3')", "M3 was added"),
        ("DELETE FROM sassched.machine WHERE machine_id = 'M1'", "M1 was removed"),
        (WINDOW.format("'M1'", 0, 1), "the downtime of M1 has changed"),
        (WINDOW.format("NULL", 5, 6), "the downtime of all machines has changed"),
        ("UPDATE sassched.downtime SET ends_at = 'infinity'", "the downtime of M2 has changed"),
        ("TRUNCATE sassched.downtime", "the downtime of M2 has changed"),
    ],
)
def test_a_change_of_state_is_seen_and_announced(run, statement, words):
    replan(run)
    with listening(run.engine) as written_within:
        sql(run.engine, statement)
        assert written_within(60)
    assert machine_states.in_words(machine_states.compare(run.engine).changes) == words


def test_progress_is_no_change(run):
    replan(run)
    with listening(run.engine) as written_within:
        sql(run.engine, M1.format("current_lot_id = 'L2', job_started_at = now(), current_product = 'B'"))
        sql(
            run.engine,
            "UPDATE sassched.lot SET quantity_done = 2; UPDATE sassched.downtime SET reason = 'Oil'",
        )
        assert not written_within(0.1)
    sql(run.engine, M1.format("down_until = now() + interval '1 hour'"))  # but it is up
    sql(run.engine, WINDOW.format("'M1'", -3, -2))
    sql(run.engine, WINDOW.format("'unknown'", 0, 1))
    assert machine_states.compare(run.engine).changes == []


def test_time_alone_changes_only_a_machine_that_is_overdue(run):
    sql(
        run.engine,
        M1.format("status = 'down', down_until = date_trunc('second', now()) + interval '3 hours'"),
    )
    now, tables = read_tables(run.engine, ["machine", "downtime"])

    def between(*hours):
        return machine_states.in_words(
            machine_states.changes(
                *(machine_states.states_of(now + timedelta(hours=h), tables) for h in hours)
            )
        )

    assert between(0, 1.2) == between(0, 2) == ""  # in M2's window, and after it
    assert between(0, 3) == "M1 is still down after its return time"
    assert between(3, 4) == ""
    sql(run.engine, M1.format("down_until = now() + interval '5 hours'"))
    later = machine_states.compare(run.engine).states
    assert (
        machine_states.in_words(machine_states.changes(machine_states.states_of(now, tables), later))
        == "the return time of M1 has changed"
    )


def test_the_watcher_does_not_queue_behind_a_feeder(run):
    with run.engine.begin() as feeder:
        feeder.exec_driver_sql("TRUNCATE sassched.downtime")
        with pytest.raises(DatabaseFault, match=r"lock timeout|is locked by"):
            machine_states.compare(run.engine, patient=False)

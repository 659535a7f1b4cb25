"""`sassched machine` and `sassched status --check`."""

from datetime import UTC, datetime
from uuid import uuid4

import pytest
from typer.testing import CliRunner

from sassched._errors import InputError
from sassched.cli import app
from sassched.runs.replanning import replan
from tests.db.samples import sql

AGE = "UPDATE sassched.plan SET published_at = now() - interval '{}'"
M1 = "SELECT status, down_until, down_reason, current_lot_id FROM sassched.machine WHERE machine_id = 'M1'"


@pytest.fixture(autouse=True)
def surroundings(run, database_url, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SASSCHED_DATABASE_URL", database_url)
    monkeypatch.setenv("SASSCHED_TIMEZONE", "Asia/Seoul")


@pytest.fixture
def log_in(engine, database_url, monkeypatch):
    def with_only(grant):
        role = f"role_{uuid4().hex}"
        sql(engine, f"CREATE ROLE {role} LOGIN; GRANT USAGE ON SCHEMA sassched TO {role}")
        sql(engine, f"GRANT SELECT ON sassched.alembic_version TO {role}; " + grant.format(role))
        monkeypatch.setenv("SASSCHED_DATABASE_URL", database_url.replace("sassched@", f"{role}@"))

    return with_only


def sassched(*arguments):
    done = CliRunner().invoke(app, arguments, catch_exceptions=False)
    return done.exit_code, done.stdout


def check():
    code, printed = sassched("status", "--check")
    assert printed.count("\n") == 1
    assert code == (0 if printed.startswith("OK: ") else 1)
    return printed.strip()


def test_down_and_up_need_only_the_inputs(engine, log_in):
    log_in("GRANT SELECT, UPDATE ON sassched.machine, sassched.downtime TO {}")
    said = sassched("machine", "down", "M1", "--until", "2100-03-01 14:00", "--reason", "It's [red]hot")
    assert said == (0, "M1 is down until 2100-03-01 14:00 (Asia/Seoul).\n")
    assert sql(engine, M1) == [("down", datetime(2100, 3, 1, 5, tzinfo=UTC), "It's [red]hot", None)]
    assert sassched("machine", "up", "M1") == (0, "M1 is up.\n")
    assert sql(engine, M1) == [("up", None, None, None)]
    assert sql(engine, "SELECT machine_id FROM sassched.downtime") == [("M2",)]


def test_status_gives_the_reason_and_up_tells_of_downtime(engine):
    sassched("machine", "down", "M1", "--reason", "Spindle\nbearing")
    assert "M1, with no return time: Spindle bearing\n" in sassched("status")[1]
    sql(engine, "INSERT INTO sassched.downtime VALUES (NULL, now(), now() + interval '1 hour')")
    assert "still keeps it from working" in sassched("machine", "up", "M1")[1]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["down", "m1"], "There is no machine 'm1'. The machines are M1, M2."),
        (["up", "M9"], "There is no machine 'M9'"),
        (["down", "M1", "--until", "soon"], "--until should be a time"),
        (["down", "M1", "--until", "2001-01-01T08:00"], "--until is in the past"),
        (["down", "M1", "--reason", "\udcff"], "--reason is not valid text"),
    ],
)
def test_bad_input_changes_nothing(engine, arguments, words):
    with pytest.raises(InputError, match=words):
        sassched("machine", *arguments)
    assert sql(engine, M1) == [("up", None, None, "L1")]


def test_check_follows_the_plans_age(run, log_in):
    assert check() == "STALE: no plan has been published."
    replan(run)
    sql(run.engine, AGE.format("25 hours"))
    assert check().endswith("ago and reflects the machines' state.")
    log_in("GRANT SELECT ON ALL TABLES IN SCHEMA sassched TO {0}; REVOKE ALL ON sassched.machine FROM {0}")
    assert check().endswith("ago. This role cannot read the machines' state.")
    assert sassched("status")[0] == 0
    sql(run.engine, AGE.format("26 hours 30 seconds"))
    assert check() == "STALE: plan 1 was published 26 h 00 min ago, and stale_hours is 26."


def test_check_gives_a_rerun_five_minutes(run):
    replan(run)
    sql(run.engine, AGE.format("1 hour"))
    sassched("machine", "down", "M1")
    assert check().endswith("a rerun is due: M1 is down.")
    sql(run.engine, "UPDATE sassched.machine SET changed_at = now() - interval '301 seconds'")
    assert check() == "STALE: plan 1 has not reflected the machines' state for 5 min: M1 is down."


def test_status_warns_of_a_plan_that_is_behind_and_of_another_time_zone(run, monkeypatch):
    def warnings():
        return CliRunner().invoke(app, ["status"], catch_exceptions=False).stderr

    replan(run)
    monkeypatch.setenv("SASSCHED_TIMEZONE", run.settings.timezone)
    assert "does not yet reflect" not in warnings()
    assert "plant time" not in warnings()
    sassched("machine", "down", "M1")
    monkeypatch.setenv("SASSCHED_TIMEZONE", "America/Lima")
    assert "this plan does not yet reflect that M1 is down." in warnings()
    assert f"America/Lima, but the current plan was made in {run.settings.timezone}." in warnings()

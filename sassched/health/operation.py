"""Whether `serve` is alive, alerts get through, and the database that is asked is up to date."""

import time
from datetime import timedelta

from sqlalchemy import Connection, func, select

from sassched.db.heartbeats import Heartbeat, heartbeats
from sassched.db.standby import standby_state
from sassched.db.tables import alert, alert_delivery
from sassched.health.result import Check
from sassched.shop.plan.wording import count, duration

UNDELIVERED = timedelta(minutes=5)
LAG_SECONDS = 60.0
CATCH_UP_SECONDS = 1.0  # for a standby to replay the first write after a quiet time


def check_serve(connection: Connection) -> Check:
    """Fails if a `serve` has died, or cannot watch the inputs. None at all is no fault."""
    found = heartbeats(connection)
    faults = [
        death_of(it) if it.is_dead else f"{it}: {it.trouble}" for it in found if it.is_dead or it.trouble
    ]
    if faults:
        return Check("serve", False, " ".join(faults))
    return Check(
        "serve", True, f"running: {', '.join(map(str, found))}." if found else "no serve is running."
    )


def death_of(dead: Heartbeat) -> str:
    return f"{dead} has died or hangs: its last heartbeat was {duration(dead.age.total_seconds())} ago."


def check_alerts(connection: Connection) -> Check:
    """Fails if an alert has waited long for any destination, unless it was logged and not tried since.

    A command that lacks the destination logs the alert in its place, but `serve` may still have it.
    """
    age, delivery = func.clock_timestamp() - alert.c.created_at, alert_delivery.c
    # Dropping an alert for one destination marks it as logged too.
    still_owed = alert.c.logged_at.is_(None) | alert.c.dropped_at.is_not(None)
    still_owed |= delivery.last_attempt_at > alert.c.logged_at
    query = (
        select(delivery.alert_id, delivery.destination, age.label("age"))
        .select_from(alert_delivery.join(alert))
        .where(delivery.delivered_at.is_(None), still_owed, age > UNDELIVERED)
    )
    if not (rows := connection.execute(query).all()):
        return Check("alerts", True, "no alert is overdue.")
    alerts, places = {row.alert_id for row in rows}, sorted({row.destination for row in rows})
    longest = duration(max(row.age for row in rows).total_seconds())
    return Check(
        "alerts",
        False,
        f"{count(len(alerts), 'alert')} undelivered to {', '.join(places)} for up to {longest}. "
        "See `sassched alerts list`.",
    )


def check_standby(connection: Connection) -> Check:
    """Fails on a standby that lags. One that has replayed all that a quiet primary sent does not."""
    if (state := standby_state(connection)) is None:
        return Check("standby", True, "the database is no standby.")
    age = state.seconds_since_commit
    old = age is None or age > LAG_SECONDS
    if state.is_paused and state.received > state.replayed:
        why = "its replay is paused"
    elif old and not state.is_streaming:
        why = "it is not receiving from its primary"
    elif old and not _replays_up_to(connection, state.received):
        why = "it has not replayed all that it has received"
    else:
        return Check("standby", True, "the database is a standby, and up to date.")
    last = "" if age is None else f" Its last change is from {duration(max(0.0, age))} ago."
    return Check("standby", False, f"the database is a standby that lags: {why}.{last}", "STALE")


def _replays_up_to(connection: Connection, position: int) -> bool:
    deadline = time.monotonic() + CATCH_UP_SECONDS
    while (state := standby_state(connection)) and state.replayed < position:
        if time.monotonic() > deadline:
            return False
        time.sleep(0.05)
    return True

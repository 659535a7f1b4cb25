"""The health check. It only reads, and needs no more than the reporter role."""

from sqlalchemy import Engine

from sassched._settings import Settings
from sassched.db.faults import DatabaseFault, explained
from sassched.health import operation
from sassched.health.interventions import check_interventions
from sassched.health.plan import check_plan
from sassched.health.result import Check, Health


def check(engine: Engine, settings: Settings, *, wait: bool = True) -> Health:
    """Run every part of the check. A fault of the database is a failed part, and is not raised.

    With `wait`, a change that comes from a source first gives the watcher up to 30 s for its rerun.
    """
    checks: list[Check] = []
    try:
        checks.append(check_plan(engine, settings, wait=wait))
        checks += check_interventions(engine, settings.zone)
        with explained(engine), engine.connect() as connection:
            checks.append(standby := operation.check_standby(connection))
            if standby.ok:  # else the heartbeats and deliveries seen here are old too
                checks += [operation.check_serve(connection), operation.check_alerts(connection)]
    except DatabaseFault as fault:
        checks.append(Check("database", False, str(fault)))
    return Health(tuple(checks))

"""The database and the plan that a command is asked about."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime
from typing import TYPE_CHECKING
from uuid import uuid4

from sassched._errors import InputError, SasschedError
from sassched.cli.notices import say_if_embedded, warn_of_another_zone

if TYPE_CHECKING:
    from sqlalchemy import Engine

    from sassched._settings import Settings
    from sassched.shop.plan.model import StoredPlan


@contextmanager
def chosen_database(settings: "Settings", demo: bool = False) -> Iterator["Engine"]:
    from sassched.runs.database import current_database, demo_database

    if not demo:
        say_if_embedded(settings)
    with demo_database(settings) if demo else current_database(settings) as engine:
        warn_of_another_zone(engine, settings)
        yield engine


def typed_until(engine: "Engine", settings: "Settings", text: str | None) -> datetime | None:
    """The time of an `--until` flag, typed as in `what-if`, by the database's clock."""
    from sassched.db.faults import explained
    from sassched.db.postgres import clock
    from sassched.questions.typed import moment

    if text is None:
        return None
    with explained(engine), engine.connect() as connection:
        now = clock(connection)
    return moment(text, now, settings.zone, "--until")


def chosen_plan(engine: "Engine", plan_id: int | None, demo: bool) -> "StoredPlan":
    """The plan with this id, by default the current one."""
    from sassched.db.plans import load_plan

    if stored := load_plan(engine, plan_id):
        return stored
    if current := load_plan(engine):
        raise InputError(f"There is no plan {plan_id}. The current plan is {current.id}.")
    none_yet = f"No plan has been published yet. Run `sassched {'demo' if demo else 'replan'}`."
    raise (
        SasschedError(none_yet) if plan_id is None else InputError(f"There is no plan {plan_id}. {none_yet}")
    )


def planning_database(stack: ExitStack, settings: "Settings", trigger: str) -> "Engine":
    """Open the database to plan in until `stack` closes. A failure is an alert too, as nobody may see it."""
    from sassched.db.connect import require_own_sessions
    from sassched.runs.database import current_database

    try:
        engine = stack.enter_context(current_database(settings))
        require_own_sessions(engine)
        warn_of_another_zone(engine, settings)
        return engine
    except SasschedError as fault:
        if settings.destinations:
            from sassched.runs.replanning import alert_on_failure

            alert_on_failure(fault, None, settings, trigger, uuid4())
        raise

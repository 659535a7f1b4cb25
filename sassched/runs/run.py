"""What one planning run is given, and what comes of it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from threading import Event
from uuid import UUID, uuid4

from sqlalchemy import Engine

from sassched._errors import SasschedError
from sassched._settings import Settings
from sassched.alerts.delivery import DeliveryReport
from sassched.shop.build.week import Week
from sassched.shop.plan.model import Plan
from sassched.solver import Result
from sassched.solver.spread import Request


@dataclass(frozen=True)
class Run:
    """The database, settings and callbacks of one run, which publishes at most one plan under its `id`.

    It holds secrets, so it must never be a flow's parameter.
    """

    engine: Engine = field(repr=False)
    settings: Settings
    now: datetime | None = None  # None: the database's clock, once the lock is held
    trigger: str = "manual"
    from_scratch: bool = False  # ignore the current plan
    id: UUID = field(default_factory=uuid4)
    show: Callable[[str], None] = lambda _: None  # takes a line of progress, many times a second
    spread: "Callable[[Run, Request], Result] | None" = None  # searches on other machines
    skip_reason: "Callable[[Run], str | None] | None" = None  # called under the lock; a reason skips the run
    stop: Event | None = None  # once set, the search ends and the run publishes nothing
    on_settled: Callable[[], None] = lambda: None  # called once it has published or is skipped, before alerts


class Skipped(SasschedError):
    """The run published nothing, and that is no failure."""


@dataclass(frozen=True)
class Outcome:
    """A run's published plan, the week that it was made for, and how its alerts were delivered."""

    run_id: UUID
    plan_id: int
    plan: Plan
    week: Week
    delivery: DeliveryReport

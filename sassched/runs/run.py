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
    """A run publishes at most one plan under its `id`. It holds secrets, so it is no flow parameter."""

    engine: Engine = field(repr=False)
    settings: Settings
    now: datetime | None = None  # None: the database's clock, once the lock is held
    trigger: str = "manual"
    from_scratch: bool = False  # ignore the current plan
    id: UUID = field(default_factory=uuid4)
    show: Callable[[str], None] = lambda _: None  # told what the run is doing, many times a second
    spread: "Callable[[Run, Request], Result] | None" = None  # searches on other machines
    needless: "Callable[[Run], str | None] | None" = None  # asked under the lock: why not to plan, if so
    stop: Event | None = None  # ends the search, and the run with it, unpublished
    on_settled: Callable[[], None] = lambda: None  # called once it has published, or is skipped


class Skipped(SasschedError):
    """The run published nothing, and that is no failure."""


@dataclass(frozen=True)
class Outcome:
    run_id: UUID
    plan_id: int
    plan: Plan
    week: Week
    delivery: DeliveryReport

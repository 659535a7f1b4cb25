"""A plan in the shop's terms: what is published and reported. All instants are aware, in UTC."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any, Literal

from sassched.shop.inputs.findings import Finding

State = Literal["on_time", "late", "unplanned"]
PauseKind = Literal["down", "downtime", "off_shift"]
RESTORE = "restore"  # the trigger of a plan that is a copy of an earlier one


@dataclass(frozen=True)
class Assignment:
    """One batch on one machine. `position` counts from 1; setup and run times are working time."""

    machine_id: str
    position: int
    lot_id: str
    product: str
    quantity: int
    setup_starts_at: datetime
    starts_at: datetime
    ends_at: datetime
    setup_seconds: int
    run_seconds: int
    running: bool = False  # the job that the machine had already started
    tool_id: str | None = None


@dataclass(frozen=True)
class Forecast:
    """What the plan means for one lot. `quantity` is the jobs left."""

    lot_id: str
    product: str
    quantity: int
    weight: float
    due_at: datetime
    state: State
    finishes_at: datetime | None = None
    tardiness_seconds: int | None = None
    reason: str | None = None
    cause: str | None = None  # of a late lot: the main one, in words
    late_chance: float | None = None  # these three come from simulating the plan, unless that is off
    finishes_p90_at: datetime | None = None
    at_risk: bool = False  # on time, but with a chance of being late that people should know of

    @property
    def shown_state(self) -> str:
        """The state as pages show it, which is `risk` for a lot at risk."""
        return "risk" if self.at_risk else self.state


@dataclass(frozen=True)
class Pause:
    """A stretch of the plan in which a machine does not work. A machine's pauses do not overlap."""

    machine_id: str
    starts_at: datetime
    ends_at: datetime
    kind: PauseKind
    reason: str | None = None


@dataclass(frozen=True)
class MachineDay:
    """One machine's load on one local day. The five parts add up to the time from start to end."""

    machine_id: str
    day: date
    starts_at: datetime  # midnight, or the moment that the plan starts from
    ends_at: datetime
    run_seconds: int
    setup_seconds: int
    down_seconds: int  # down, or in downtime
    off_shift_seconds: int
    idle_seconds: int


@dataclass(frozen=True)
class LotChange:
    """One lot in two plans in a row. It is `updated` if only its forecast differs."""

    lot_id: str
    change: Literal["added", "removed", "moved", "updated"]
    jobs_moved: int
    machines_before: tuple[str, ...]
    machines_after: tuple[str, ...]
    state_before: State | None
    state_after: State | None
    finish_before: datetime | None
    finish_after: datetime | None
    tardiness_seconds_before: int | None
    tardiness_seconds_after: int | None


@dataclass(frozen=True)
class Change:
    """What a plan changed from the one before. Lots that did not change are left out."""

    previous_plan_id: int
    jobs_moved: int
    batches_reordered: int
    lots: tuple[LotChange, ...]

    @property
    def newly_late(self) -> list[LotChange]:
        return [lot for lot in self.lots if lot.state_after == "late" != lot.state_before]


@dataclass(frozen=True)
class Plan:
    """The result of a run: each machine's batches, each lot's forecast, and the findings about the inputs."""

    planned_from: datetime
    assignments: tuple[Assignment, ...]
    forecasts: tuple[Forecast, ...]
    findings: tuple[Finding, ...] = ()
    lots_later: int = 0  # open, but due after the horizon
    lots_on_hold: int = 0
    change: Change | None = None  # None for the first plan
    pauses: tuple[Pause, ...] = ()
    load: tuple[MachineDay, ...] = ()  # by machine, then day

    @property
    def machines(self) -> list[str]:
        """All machines in order of id, also those that are down or have no work."""
        return sorted({day.machine_id for day in self.load} | {a.machine_id for a in self.assignments})

    @property
    def tardiness_seconds(self) -> int:
        return sum(forecast.tardiness_seconds or 0 for forecast in self.forecasts)

    @property
    def weighted_tardiness_seconds(self) -> float:
        return sum(forecast.weight * (forecast.tardiness_seconds or 0) for forecast in self.forecasts)

    @property
    def setup_seconds(self) -> int:
        return sum(assignment.setup_seconds for assignment in self.assignments)

    def lots(self, state: State) -> list[Forecast]:
        return [forecast for forecast in self.forecasts if forecast.state == state]


@dataclass(frozen=True)
class StoredPlan:
    """A published plan, with the settings and the search record that it was made with."""

    id: int
    trigger: str
    published_at: datetime
    seed: int
    version: str
    settings: dict[str, Any]
    search: dict[str, Any]
    plan: Plan

    @property
    def searched_for(self) -> str:
        """The trigger of the run that found the plan. A restored plan's own trigger is `restore`."""
        return str(self.search.get("trigger", self.trigger)) if self.trigger == RESTORE else self.trigger

    @property
    def planned_early(self) -> dict[str, datetime]:
        """The due dates, by lot id, of the lots that were planned although due after the horizon."""
        end = self.plan.planned_from + timedelta(days=self.settings.get("horizon_days", 0))
        return {lot.lot_id: lot.due_at for lot in self.plan.forecasts if lot.due_at > end}

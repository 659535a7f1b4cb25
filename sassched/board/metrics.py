"""The board's figures in Prometheus's text format."""

from collections.abc import Iterator
from dataclasses import dataclass

from prometheus_client import generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from sassched.board.notices import age_seconds
from sassched.board.poller import Poller
from sassched.health.result import Health

# These have no sample until there is a plan.
_OF_THE_PLAN = {
    "late_lots": "Lots that finish after their due date in the current plan.",
    "at_risk_lots": "Lots that are on time but at risk.",
    "on_time_lots": "Lots that are on time, those at risk included.",
    "unplanned_lots": "Lots that could not be planned.",
    "tardiness_seconds": "Total tardiness of the current plan.",
    "weighted_tardiness_seconds": "Weighted tardiness of the current plan.",
    "setup_seconds": "Setup time in the current plan.",
    "machines_down": "Machines that were down when the current plan was made.",
    "input_warnings": "Findings about the inputs of the current plan.",
    "plan_id": "The current plan's id.",
    "plan_published_timestamp_seconds": "When the current plan was published.",
    "plan_age_seconds": "Time since the current plan was published.",
}


def metrics(poller: Poller, health: Health) -> bytes:
    return generate_latest(_Figures(poller, health))


@dataclass
class _Figures(Collector):
    poller: Poller
    health: Health

    def collect(self) -> Iterator[GaugeMetricFamily]:
        values, in_force = _plan_figures(self.poller), self.poller.interventions
        for name, words in _OF_THE_PLAN.items():
            yield GaugeMetricFamily(f"sassched_{name}", words, values.get(name))
        for name, words, value in (
            ("database_up", "1 if the board can read the database.", self.poller.fault is None),
            ("plans_held", "1 while new plans are held back.", in_force.hold is not None),
            ("planning_paused", "1 while automatic planning is paused.", in_force.pause is not None),
            ("healthy", "1 if `status --check` passes.", self.health.ok),
        ):
            yield GaugeMetricFamily(f"sassched_{name}", words, int(value))
        parts = GaugeMetricFamily(
            "sassched_check_ok", "1 if this part of the check passes.", labels=["check"]
        )
        for part in self.health.checks:
            parts.add_metric([part.name], int(part.ok))
        yield parts


def _plan_figures(poller: Poller) -> dict[str, float | None]:
    if (shown := poller.shown) is None:
        return {}
    plan = shown.plan
    return {
        "late_lots": len(plan.lots("late")),
        "at_risk_lots": sum(lot.at_risk for lot in plan.forecasts),
        "on_time_lots": len(plan.lots("on_time")),
        "unplanned_lots": len(plan.lots("unplanned")),
        "tardiness_seconds": plan.tardiness_seconds,
        "weighted_tardiness_seconds": plan.weighted_tardiness_seconds,
        "setup_seconds": plan.setup_seconds,
        "machines_down": len(shown.down_until),
        "input_warnings": len(plan.findings),
        "plan_id": shown.stored.id,
        "plan_published_timestamp_seconds": shown.stored.published_at.timestamp(),
        "plan_age_seconds": age_seconds(poller),
    }

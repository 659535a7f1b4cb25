"""Whether a plan should be made anew, and why. A pure function: it needs no database and no clock."""

from datetime import datetime
from typing import NamedTuple

from sassched._settings import Settings
from sassched.health import machine_states
from sassched.service.drift import drift
from sassched.service.input_changes import input_changes
from sassched.shop.inputs.snapshot import Snapshot
from sassched.shop.plan.model import Plan


class Reason(NamedTuple):
    """One reason for a rerun: the `trigger` that its plan records, and what has happened, in words."""

    trigger: str  # breakdown, change or drift
    words: str


def reasons_to_rerun(
    old: Snapshot, plan: Plan, new: Snapshot, settings: Settings, *, last_drift: datetime | None = None
) -> list[Reason]:
    """Return the reasons to replace `plan`, built on `old`, now that the inputs are `new`. Most urgent first.

    `new` should still list the plan's lots that are done or cancelled. `last_drift` is the moment that the
    last rerun for drift planned from. `serve` asks the three rules apart, each at its own pace.
    """
    before, after = (
        machine_states.states_of(
            each.now, {name: getattr(each, name) for name in machine_states.TABLES}, tuple(settings.sources)
        )
        for each in (old, new)
    )
    ends_at = max((batch.ends_at for batch in plan.assignments), default=None)
    until = machine_states.plan_reach(plan.planned_from, ends_at, settings)
    return [
        *(Reason("breakdown", change.words) for change in machine_states.changes(before, after, until)),
        *(Reason("change", words) for words in input_changes(old, plan, new, settings)),
        *(Reason("drift", words) for words in drift(old, plan, new, last_drift)),
    ]

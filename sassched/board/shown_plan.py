"""A plan with all that its pages need, read once and indexed by machine and by lot."""

import threading
from collections import defaultdict
from functools import cached_property
from zoneinfo import ZoneInfo

from sqlalchemy import Engine

from sassched.db.history import Totals, history_up_to
from sassched.db.machines import down_in
from sassched.db.plans import load_plan, load_snapshot
from sassched.questions.explanation import Explainer, Explanation
from sassched.report.gantt import natural
from sassched.report.tables import batches_by_machine
from sassched.shop.inputs.cells import DAY
from sassched.shop.inputs.lots import LiveLot, live_lots
from sassched.shop.inputs.snapshot import Snapshot
from sassched.shop.plan.model import Assignment, Pause, StoredPlan


class ShownPlan:
    """The inputs come from the plan's snapshot, since the reporter role may not read the input tables."""

    def __init__(self, stored: StoredPlan, history: list[Totals], snapshot: Snapshot) -> None:
        self.stored, self.plan, self.history, self._snapshot = stored, stored.plan, history, snapshot
        self.stamp = stored.id, stored.published_at
        self.zone = ZoneInfo(stored.settings["timezone"])
        self.lots = {lot.lot_id: lot for lot in self.plan.forecasts}
        batches = batches_by_machine(self.plan)
        names = sorted({*batches, *snapshot.machine["machine_id"].dropna()}, key=natural)
        self.machines = {name: batches.get(name, []) for name in names}
        self.down_until = {it.machine_id: it.until for it in down_in(snapshot.machine)}
        self.pauses: dict[str, list[Pause]] = defaultdict(list)
        for pause in self.plan.pauses:
            self.pauses[pause.machine_id].append(pause)
        self._explainer, self._explaining = Explainer(stored, snapshot), threading.Lock()

    @cached_property
    def left_out(self) -> dict[str, LiveLot]:
        """The lots that have no forecast, as they are on hold or due after the horizon."""
        found = live_lots(self._snapshot, self.stored.settings["horizon_days"] * DAY, [])
        return {lot_id: lot for lot_id, lot in found.items() if lot_id not in self.lots}

    def state_of(self, lot_id: str) -> str:
        """The shown state of a batch's lot. One on hold has no forecast, but may have a job running."""
        return self.lots[lot_id].shown_state if lot_id in self.lots else self.left_out[lot_id].standing

    def batches_of(self, lot_id: str) -> list[Assignment]:
        batches = (batch for batch in self.plan.assignments if batch.lot_id == lot_id)
        return sorted(batches, key=lambda batch: batch.starts_at)

    def explain(self, lot_id: str) -> Explanation:
        with self._explaining:
            return self._explainer.explain(lot_id)


def read_plan(engine: Engine) -> ShownPlan | None:
    """Read the current plan, if there is one."""
    if (stored := load_plan(engine)) is None:
        return None
    return ShownPlan(stored, history_up_to(engine, stored.id), load_snapshot(engine, stored.id))

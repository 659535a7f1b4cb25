"""The reruns that `serve` adds for changed inputs and for drift, by its own rule."""

from datetime import datetime

from benchmarks.floor.clock import START
from benchmarks.floor.reporting import master_rows, snapshot_now
from benchmarks.floor.shops import Shop
from benchmarks.floor.simulation import Floor
from sassched._settings import Settings
from sassched.service.reasons import reasons_to_rerun
from sassched.shop.inputs.snapshot import snapshot_of
from sassched.shop.plan.model import Plan


class Watcher:
    """Compares the floor with the current plan, and with the inputs that it was built on."""

    def __init__(self, shop: Shop, settings: Settings) -> None:
        self.settings = settings
        self.planned_on = snapshot_of(START, **master_rows(shop))
        self.last_drift: datetime | None = None

    def note_run(self, floor: Floor, trigger: str) -> None:
        """Take note that a plan has just been made."""
        self.planned_on = snapshot_now(floor, self.planned_on, floor.open)
        if trigger == "drift":
            self.last_drift = self.planned_on.now

    def trigger(self, floor: Floor, plan: Plan) -> str | None:
        """The trigger of the rerun that is needed now, if one is."""
        new = snapshot_now(floor, self.planned_on, {*floor.open, *self.planned_on.lot["lot_id"]})
        reasons = reasons_to_rerun(self.planned_on, plan, new, self.settings, last_drift=self.last_drift)
        return reasons[0].trigger if reasons else None

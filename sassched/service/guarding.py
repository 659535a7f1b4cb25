"""Keeping an unattended run from publishing: during a pause, and while its inputs are implausible."""

import logging
import math
import time
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

import pandas as pd
from sqlalchemy import Engine

from sassched._errors import SasschedError
from sassched._settings import Settings
from sassched.alerts.incidents import report_cleared
from sassched.db import interventions, postgres
from sassched.db.closed_lots import closed_lots
from sassched.db.faults import explained
from sassched.db.interventions import SASSCHED, Intervention, current_interventions
from sassched.db.plans import load_plan, load_snapshot
from sassched.db.reading import read_inputs, read_tables
from sassched.db.sources.faults import as_one
from sassched.db.watching import last_plans
from sassched.health.interventions import in_words
from sassched.health.machine_states import Comparison
from sassched.runs.run import Run, Skipped
from sassched.runs.steps import Inputs
from sassched.service import notices
from sassched.service.input_changes import WATCHED
from sassched.shop.inputs.lots import OVER
from sassched.shop.inputs.snapshot import Snapshot, from_frames
from sassched.shop.plan.model import Plan
from sassched.shop.rerun.plausibility import Doubt, doubts_about, lots_gone

UNATTENDED = ("nightly", "breakdown", "change", "drift")  # triggers
LOOK_SECONDS, REST_FACTOR = 1.0, 3  # between looks during a hold: at least, and in times a look's own time
SAME_SHARE = 0.1  # a doubt whose share of the rows moves by no more than this has stood unchanged
LONGEST_HOLD = 4  # times `hold_minutes`, after which inputs that keep changing are accepted too
SLIGHT_WAIT = timedelta(seconds=20)  # for the next part of a reload, once only a slight loss is left
_BACK = "the inputs are back"

logger = logging.getLogger("sassched")


class Withheld(Skipped):
    """The run published nothing, because of a pause or a hold."""


class Held(Withheld):
    """The run published nothing, because its inputs are implausible."""


def admit(run: Run, inputs: Inputs | None) -> None:
    """Raise Withheld if this run may not publish. Given its inputs, judge them, and begin or renew a hold."""
    if run.trigger not in UNATTENDED:
        return
    engine, settings = run.engine, run.settings
    found = current_interventions(engine)
    if found.pause:
        raise Withheld(f"No plan is made, as {in_words(found.pause, settings.zone)}.")
    if inputs is None or inputs.current is None or not settings.hold_minutes:
        return
    old = load_snapshot(engine, inputs.current.id)
    doubts = _doubts(engine, settings, old, inputs.current.plan, inputs.snapshot, held=bool(found.hold))
    if not doubts:
        if found.hold:
            end_hold(engine, settings, _BACK)
        return
    hold = _hold(engine, settings, doubts, may_begin=not doubts[0].slight)
    if hold and not hold.time_is_up:
        raise Held(f"The plan is held back: {_reason(doubts)}.")
    if hold is None and doubts[0].lots:
        notices.tell_of_lost_lots(engine, settings, inputs.current, doubts[0])


def end_hold(engine: Engine, settings: Settings, why: str) -> None:
    """End the hold, if there is one, with an all-clear that says `why`."""
    with explained(engine), engine.begin() as connection:
        ended = interventions.end(connection, "hold", SASSCHED, why)
    if ended:
        logger.info("Plans are no longer held back: %s.", why)
        report_cleared(engine, settings, "held", f"Plans are no longer held back: {why}.")


def after_publishing(run: Run, plan_id: int) -> None:
    """End the hold that this plan has overtaken, and send any all-clear that is owed."""
    hold = current_interventions(run.engine).hold
    if hold and (hold.plan_id or 0) < plan_id:
        why = f"plan {plan_id} was made by hand"
        if run.trigger in UNATTENDED:
            why = f"the change has stood, and plan {plan_id} accepts that {hold.reason}"
        end_hold(run.engine, run.settings, why)
    notices.tell_ends(run.engine, run.settings)


class HoldWatch:
    """Looks at the inputs during a hold, and ends it once they are back."""

    def __init__(self, engine: Engine, settings: Settings) -> None:
        self._engine, self._settings = engine, settings
        self._basis: tuple[int, Snapshot, Plan] | None = None
        self._sizes: list[int] | None = None  # of the tables, if the last look raised no doubt
        self._next_look = -math.inf

    def look(self) -> bool:
        """Return whether the hold has been ended. A call that comes too soon after the last does nothing.

        A reload may add new rows after the known ones, so two looks in a row must find the same sizes.
        """
        if (began := time.monotonic()) < self._next_look:
            return False
        last, self._sizes = self._sizes, None
        try:
            self._sizes = self._sizes_if_plausible()
        except SasschedError as fault:  # such as a feeder's lock; a lasting one fails the run after the hold
            logger.debug("The inputs cannot be read during the hold. %s", fault)
        now = time.monotonic()
        self._next_look = now + max(LOOK_SECONDS, REST_FACTOR * (now - began))
        if self._sizes is None or self._sizes != last:
            return False
        self._sizes = None
        end_hold(self._engine, self._settings, _BACK)
        return True

    def _sizes_if_plausible(self) -> list[int] | None:
        engine, settings = self._engine, self._settings
        plan_id, _ = last_plans(engine)
        if self._basis is None or self._basis[0] != plan_id:
            if (current := load_plan(engine)) is None:
                return []
            self._basis = current.id, load_snapshot(engine, current.id), current.plan
        now, frames = read_tables(engine, WATCHED, settings, patient=False)
        new = from_frames(now, frames)
        if doubts := _doubts(engine, settings, *self._basis[1:], new, held=True):
            _hold(engine, settings, doubts, may_begin=False)
            return None
        return [len(frames[name]) for name in WATCHED]


class Gate:
    """Tells the dispatcher whether it may start runs of its own, and sends the alerts that are due."""

    def __init__(self, engine: Engine, settings: Settings) -> None:
        self._engine, self._settings = engine, settings
        self._watch = HoldWatch(engine, settings)
        self._last: tuple[bool, bool] | None = None  # whether there was a hold, and a pause
        self.hold: Intervention | None = None
        self.overdue_plan_id: int | None = None  # the plan that the last hold kept from being replaced

    def is_open(self, machines: Comparison) -> bool:
        """Return False during a pause, and during a hold until the inputs are back or its time is up."""
        engine, settings = self._engine, self._settings
        found = current_interventions(engine)
        if found.hold:
            self.overdue_plan_id = found.hold.plan_id
        if found.hold and not found.hold.time_is_up and self._watch.look():
            found = replace(found, hold=None)
        self.hold = found.hold
        if (state := (found.hold is not None, found.pause is not None)) != self._last:
            notices.tell_ends(engine, settings)
            self._last = state
        notices.tell(engine, settings, found, machines)
        return not found.pause and (not found.hold or found.hold.time_is_up)


def wait_out_hold(engine: Engine, settings: Settings) -> None:
    """Return once the hold is over, its time is up or planning is paused. Tell of breakdowns meanwhile."""
    watch = HoldWatch(engine, settings)
    while True:
        found = current_interventions(engine)
        if found.pause or not found.hold or found.hold.time_is_up or watch.look():
            return
        notices.tell_now(engine, settings)
        time.sleep(LOOK_SECONDS)


def _doubts(
    engine: Engine, settings: Settings, old: Snapshot, plan: Plan, new: Snapshot, *, held: bool
) -> list[Doubt]:
    """The doubts about `new`: of the slight ones only those that name lots, unless plans are `held`.

    A run reads no finished lots, so those that seem lost are looked up, also among those removed since.
    """

    def about(inputs: Snapshot) -> list[Doubt]:
        found = doubts_about(old, plan, inputs, settings.horizon_days)
        return [doubt for doubt in found if held or doubt.lots or not doubt.slight]

    doubts = about(new)
    if any(doubt.name in ("lot lost", "lot short") for doubt in doubts):
        _, reading = read_inputs(engine, ["lot"], new.now, settings, lots=(gone := lots_gone(old, new)))
        if reading.faults:
            raise as_one(reading.faults.values())
        lot = reading.frames["lot"]
        over = lot[lot["lot_id"].isin(gone) & lot["status"].isin(OVER)]
        removed = closed_lots(engine).intersection(gone).difference(lot["lot_id"])
        over = pd.concat([over, old.lot[old.lot["lot_id"].isin(removed)].assign(status="done")])
        if not over.empty:
            doubts = about(replace(new, lot=pd.concat([new.lot, over], ignore_index=True)))
    return doubts


def _hold(
    engine: Engine, settings: Settings, doubts: Sequence[Doubt], *, may_begin: bool
) -> Intervention | None:
    """Record these doubts in the hold, and return it. If they have changed, its time starts again."""
    shares, wait = {doubt.name: doubt.share for doubt in doubts}, timedelta(minutes=settings.hold_minutes)
    stand, same_share = (min(wait, SLIGHT_WAIT), 0.0) if doubts[0].slight else (wait, SAME_SHARE)
    with explained(engine), engine.begin() as connection:
        hold, until = interventions.fetch_interventions(connection).hold, postgres.clock(connection) + stand
        if hold is None:
            if may_begin:
                interventions.begin(connection, "hold", SASSCHED, _reason(doubts), until=until, shares=shares)
        elif any(abs(share - hold.shares.get(name, -1)) > same_share for name, share in shares.items()):
            until = min(until, hold.started_at + LONGEST_HOLD * wait)
            interventions.renew_hold(connection, hold, _reason(doubts), shares, until)
        return interventions.fetch_interventions(connection).hold


def _reason(doubts: Sequence[Doubt]) -> str:
    return " ".join("; ".join(doubt.words for doubt in doubts).split())

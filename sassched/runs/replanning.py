"""One run from the lock to the alerts. The flows and `--direct` differ only in who calls each step."""

import logging
from collections.abc import Callable
from contextlib import ExitStack
from typing import ParamSpec, Protocol, TypeVar

from sassched.alerts.delivery import DeliveryReport
from sassched.db.faults import DatabaseFault
from sassched.db.lock import LockLost, planning_lock
from sassched.db.plans import load_plan
from sassched.runs import retries, steps
from sassched.runs.run import Outcome, Run

logger = logging.getLogger("sassched")

P = ParamSpec("P")
T = TypeVar("T")


class Caller(Protocol):
    """Calls one step, and calls it again after a passing database fault."""

    def __call__(self, step: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T: ...


def directly(step: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
    return retries.retrying(lambda: step(*args, **kwargs))


def replan(run: Run, call: Caller = directly) -> Outcome:
    """Publish one plan and send its alerts. A run that loses its lock reads and searches again."""
    steps.warm_up(run.settings.method)  # before the lock, so that nobody waits for the compiler
    for start in range(1, retries.STARTS + 1):
        try:
            plan_id, solved = _publish_under_lock(run, call)
            break
        except LockLost as loss:
            if start == retries.STARTS:
                raise
            logger.warning("%s Starting over.", loss)
    # The lock may have gone just after a commit. Then that plan is the run's, and not the one found since.
    stored = directly(load_plan, run.engine, plan_id) if start > 1 else None
    plan = stored.plan if stored else solved.plan
    return Outcome(run.id, plan_id, plan, solved.week, _alert(run, call))


def _publish_under_lock(run: Run, call: Caller) -> tuple[int, steps.Solved]:
    def on_wait() -> None:
        run.show("Waiting for another run to finish")
        logger.info("Waiting for another run to finish.")

    with ExitStack() as held:
        lock = retries.retrying(lambda: held.enter_context(planning_lock(run.engine, on_wait)))
        snapshot = call(steps.read, run, lock)
        solved = call(steps.solve, run, snapshot)
        return call(steps.publish, run, lock, snapshot, solved), solved


def _alert(run: Run, call: Caller) -> DeliveryReport:
    """The plan is current by now and its alerts are stored, so a fault here does not fail the run."""
    try:
        return call(steps.alert, run)
    except DatabaseFault as fault:
        logger.warning("The plan is published, but its alerts wait for the next run. %s", fault)
        return DeliveryReport(failures=(str(fault),))

"""One run from the lock to the alerts. The flows and `--direct` differ only in who calls each step."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import ParamSpec, Protocol, TypeVar
from uuid import UUID

from sqlalchemy import Engine

from sassched._errors import SasschedError
from sassched._settings import Settings
from sassched.alerts.delivery import DeliveryReport
from sassched.alerts.incidents import report_cleared, report_failure, report_fault
from sassched.db.faults import DatabaseFault
from sassched.db.lock import LockLost, planning_lock
from sassched.db.plans import load_plan
from sassched.db.retention import prune
from sassched.db.watching import has_published
from sassched.runs import retries, steps
from sassched.runs.run import Outcome, Run, Skipped
from sassched.shop.plan import wording

logger = logging.getLogger("sassched")

P = ParamSpec("P")
T = TypeVar("T")


class Caller(Protocol):
    """Calls one step, and calls it again after a passing database fault."""

    def __call__(self, step: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T: ...


def directly(step: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
    """The `Caller` for runs without Prefect: call the step here, with retries."""
    return retries.retrying(lambda: step(*args, **kwargs))


# Raises Skipped if a run may not publish. It is asked before the reading and before the publication without
# the inputs, and in between with them.
Admit = Callable[[Run, steps.Inputs | None], None]


def replan(run: Run, call: Caller = directly, admit: Admit = lambda run, inputs: None) -> Outcome:
    """Read, solve, publish and alert, with each step made through `call`, and return the outcome.

    A run that loses its lock reads and searches again. Raises Skipped if it is stopped or not needed. It
    writes no report: commands and flows call `service.planning.replan_and_report`.
    """
    with failure_reported(run):
        steps.warm_up(run.settings.method)  # before the lock, so that nobody waits for the compiler
        for start in range(1, retries.STARTS + 1):
            try:
                plan_id, solved = _publish_under_lock(run, call, admit)
                break
            except Skipped:
                run.on_settled()
                raise
            except LockLost as loss:
                if start == retries.STARTS:
                    raise
                logger.warning("%s Starting over.", loss)
        # The lock may have gone just after a commit. Then that plan is the run's, not the one found since.
        stored = directly(load_plan, run.engine, plan_id) if start > 1 else None
    run.on_settled()
    plan = stored.plan if stored else solved.plan
    outcome = Outcome(run.id, plan_id, plan, solved.week, _alert(run, call))
    report_cleared(run.engine, run.settings, "blocked", "The planning lock is free again.")
    _prune(run)
    return outcome


@contextmanager
def failure_reported(run: Run) -> Iterator[None]:
    """Send a failure alert for any error in the block, other than Skipped, and raise it again."""
    try:
        yield
    except Skipped:
        raise
    except Exception as error:
        alert_on_failure(error, run.engine, run.settings, run.trigger, run.id)
        raise


def alert_on_failure(
    error: Exception, engine: Engine | None, settings: Settings, trigger: str, run_id: UUID
) -> None:
    """Alert on a failed run. Without an engine, the alert is sent but not stored."""
    report_failure(engine, settings, run_id=run_id, trigger=trigger, message=failure_message(error))


def failure_message(error: Exception) -> str:
    """What an alert quotes of an error."""
    return str(error) if isinstance(error, SasschedError) else f"{type(error).__name__}: {error}"


def _publish_under_lock(run: Run, call: Caller, admit: Admit) -> tuple[int, steps.Solved]:
    def on_wait() -> None:
        run.show("Waiting for another run to finish")
        logger.info("Waiting for another run to finish.")

    def on_stuck(message: str) -> None:
        logger.warning("%s", message)
        title, holder = "planning is blocked", message.partition(" (")[0]
        report_fault(run.engine, run.settings, "blocked", title, message, cause=holder)

    with ExitStack() as held:
        lock = retries.retrying(lambda: held.enter_context(planning_lock(run.engine, on_wait, on_stuck)))
        _skip_if_stopped(run)
        if (
            run.skip_reason
            and (why := directly(run.skip_reason, run))
            and not has_published(run.engine, run.id)
        ):
            logger.info("Nothing to do: %s", why)
            raise Skipped(f"Nothing to do: {why}")
        directly(admit, run, None)
        inputs = call(steps.read, run, lock)
        directly(admit, run, inputs)
        solved = call(steps.solve, run, inputs)
        _skip_if_stopped(run)
        directly(admit, run, None)
        return call(steps.publish, run, lock, inputs, solved), solved


def _skip_if_stopped(run: Run) -> None:
    if run.stop and run.stop.is_set():
        logger.info("The run is called off, and publishes nothing.")
        raise Skipped("The run was called off.")


def _alert(run: Run, call: Caller) -> DeliveryReport:
    """Send the alerts and return how that went. They are stored, so a fault here does not fail the run."""
    try:
        return call(steps.alert, run)
    except DatabaseFault as fault:
        logger.warning("The plan is published, but its alerts wait for the next run. %s", fault)
        return DeliveryReport(failures=(str(fault),))


def _prune(run: Run) -> None:
    if (days := run.settings.retention_days) is None:
        return
    try:
        if pruned := prune(run.engine, days):
            logger.info(
                "Removed %s older than %s.", wording.count(pruned, "plan"), wording.count(days, "day")
            )
    except SasschedError as fault:
        logger.warning("The plan is published, but old plans were not removed. %s", fault)

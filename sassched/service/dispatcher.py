"""Deciding which run `serve` starts next: a rerun, the nightly run or a requested one."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from uuid import uuid4

from sassched._errors import SasschedError
from sassched.db.watching import last_nightly
from sassched.health import machine_states
from sassched.health.machine_states import MachineStates
from sassched.runs.run import Outcome, Run, Skipped
from sassched.service import guarding, nights, triggers
from sassched.service.input_watch import InputWatch, Wanted

FIRST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS = 5.0, 300.0  # after a failed run; it doubles
MOST_INTERRUPTIONS = 2  # how often in a row the nightly search makes way for a rerun

logger = logging.getLogger("sassched")


@dataclass
class _Attempt:
    """A run under way, and the machines' states and the count of edits to the inputs when it was started.

    `settled` is set when it has published, been skipped or failed, and the next run may then start.
    `finished` is set after its alerts, report and calls to Prefect. If it is `interruptible`, a change of
    the machines stops it; a nightly run is also stopped by a change of the other inputs.
    """

    trigger: str
    states: MachineStates
    edits: int
    interruptible: bool = False
    stop: threading.Event = field(default_factory=threading.Event)
    settled: threading.Event = field(default_factory=threading.Event)
    finished: threading.Event = field(default_factory=threading.Event)


@dataclass(frozen=True)
class _Backoff:
    """The pause after a failed run: the run, the pause's seconds, and its monotonic end."""

    attempt: _Attempt
    pause: float
    until: float


class Dispatcher:
    """Starts one run at a time, each in a thread. What is due is read from Postgres on every poll.

    Each run is a copy of `template`, carried out by `plan`. `next_request` returns a run that another system
    has asked for. `wake` is called when the next run may start. `inputs` says which reruns are wanted
    besides those for the machines' state.
    """

    def __init__(
        self,
        template: Run,
        plan: Callable[[Run], Outcome],
        next_request: Callable[[], triggers.Request | None],
        wake: Callable[[], None],
        inputs: InputWatch | None = None,
    ) -> None:
        self._template, self._plan, self._next_request, self._wake = template, plan, next_request, wake
        self._inputs = inputs
        self._gate = guarding.Gate(template.engine, template.settings)
        self._attempt: _Attempt | None = None
        self._backoffs: dict[str, _Backoff] = {}
        self._interruptions = 0
        self._closed = False

    def poll(self) -> float:
        """Read the database and start the most urgent run, if any. Return the seconds until the next poll."""
        engine, settings = self._template.engine, self._template.settings
        attempt = self._attempt
        # Read first, so that the comparison sees the plan of a run that has just settled.
        busy = attempt is not None and not attempt.settled.is_set()
        found = machine_states.compare(engine, settings, patient=False)
        now, last = last_nightly(engine)
        if attempt and busy:
            if attempt.interruptible and not attempt.stop.is_set() and self._is_outdated(attempt, found):
                if attempt.trigger == "nightly":
                    logger.info(
                        "The inputs have changed. The nightly search makes way, and starts again after."
                    )
                    self._interruptions += 1
                attempt.stop.set()
        elif self._closed:
            pass
        elif self._gate.is_open(found):
            self._choose(found, nights.is_due(settings.nightly_cron, settings.zone, now, last))
        elif request := self._next_request():  # a requested `replan` publishes, and the others say why not
            self._start_requested(request, found.states)
        pauses = [backoff.until - time.monotonic() for backoff in [*self._backoffs.values()]]
        pauses += [guarding.LOOK_SECONDS] if self._gate.hold else []
        next_minute = 60.05 - now.second - now.microsecond / 1e6
        next_return = max(0.25, found.states.seconds_to_next_return())
        return min(settings.poll_seconds, next_minute, next_return, *(pause for pause in pauses if pause > 0))

    def close(self, seconds: float) -> None:
        """Stop the search under way, start no more runs, and wait up to `seconds` for the run to finish."""
        self._closed = True
        if attempt := self._attempt:
            attempt.stop.set()
            attempt.finished.wait(seconds)

    @property
    def _edits(self) -> int:
        return self._inputs.edits if self._inputs else 0

    def _wanted(self, found: machine_states.Comparison, trigger: str) -> Wanted | None:
        """Return the rerun with this trigger that is wanted in place of the current plan, if there is one."""
        wanted = self._inputs.wanted if self._inputs else None
        plan_id = found.basis.plan_id if found.basis else None
        return wanted if wanted and (wanted.plan_id, wanted.trigger) == (plan_id, trigger) else None

    def _is_outdated(self, attempt: _Attempt, found: machine_states.Comparison) -> bool:
        """Return whether something that calls for a rerun has changed since the attempt was started."""
        edited = (
            attempt.trigger == "nightly" and attempt.edits != self._edits and self._wanted(found, "change")
        )
        return bool(edited or machine_states.changes(attempt.states, found.states, found.until))

    def _choose(self, found: machine_states.Comparison, night_is_due: bool) -> None:
        states, edits, run = found.states, self._edits, self._template
        change = self._wanted(found, "change")
        if found.basis and found.basis.plan_id == self._gate.overdue_plan_id and not (change or night_is_due):
            change = Wanted(found.basis.plan_id, "change", "a plan was held back")  # maybe another process's
        if not night_is_due:
            self._interruptions = 0
        first_plan_interrupted = found.basis is None and self._interruptions and not change
        if (found.changes or first_plan_interrupted) and self._may_try("breakdown", states):
            logger.info("Replanning: %s.", machine_states.in_words(found.changes) or "there is no plan")
            self._start(
                _Attempt("breakdown", states, edits),
                replace(run, skip_reason=triggers.reason_to_skip_rerun),
                self._plan,
            )
        elif change and (found.basis or self._interruptions) and self._may_try("change", states):
            self._start_rerun(change, states)
        elif night_is_due and self._may_try("nightly", states):
            if interruptible := self._interruptions < MOST_INTERRUPTIONS:
                logger.info("Making the nightly plan.")
            else:
                logger.info("Making the nightly plan with a short search, as the inputs keep changing.")
                run = replace(run, settings=triggers.with_short_search(run.settings))
            self._start(_Attempt("nightly", states, edits, interruptible), run, self._plan)
        elif request := self._next_request():
            self._start_requested(request, states)
        elif (drift := self._wanted(found, "drift")) and self._may_try("drift", states):
            self._start_rerun(drift, states)

    def _start_requested(self, request: triggers.Request, states: MachineStates) -> None:
        attempt = _Attempt(request.trigger, states, self._edits, request.trigger == "nightly")
        self._start(attempt, self._template, request.plan)

    def _start_rerun(self, wanted: Wanted, states: MachineStates) -> None:
        """Start a rerun that makes way for a breakdown, whose own rerun then serves both."""
        logger.info("Replanning: %s.", wanted.words)
        run = replace(
            self._template, skip_reason=partial(triggers.reason_to_skip_if_replaced, wanted.plan_id)
        )
        self._start(_Attempt(wanted.trigger, states, self._edits, interruptible=True), run, self._plan)

    def _may_try(self, trigger: str, states: MachineStates) -> bool:
        """Return whether a run may start: after a failure, once the pause is over or the inputs change."""
        backoff = self._backoffs.get(trigger)
        return (
            backoff is None
            or time.monotonic() >= backoff.until
            or bool(machine_states.changes(backoff.attempt.states, states))
            or (self._inputs is not None and self._inputs.settled_edits > backoff.attempt.edits)
        )

    def _start(self, attempt: _Attempt, run: Run, plan: Callable[[Run], Outcome]) -> None:
        run = replace(run, id=uuid4(), trigger=attempt.trigger, stop=attempt.stop)
        run = replace(run, on_settled=partial(self._settle, attempt))
        self._attempt = attempt
        threading.Thread(
            target=self._execute, args=(attempt, run, plan), name="sassched-run", daemon=True
        ).start()

    def _execute(self, attempt: _Attempt, run: Run, plan: Callable[[Run], Outcome]) -> None:
        try:
            plan(run)
            self._backoffs.clear()
        except Skipped:
            pass
        except Exception as error:
            unexpected = not isinstance(error, SasschedError)
            logger.error("The %s run failed. %s", run.trigger, error, exc_info=unexpected)
            if plan is self._plan:  # a requested run is not retried: that is up to the system that asked
                self._back_off(attempt)
        finally:
            self._settle(attempt)
            attempt.finished.set()

    def _settle(self, attempt: _Attempt) -> None:
        if not attempt.settled.is_set():
            attempt.settled.set()
            self._wake()

    def _back_off(self, attempt: _Attempt) -> None:
        last = self._backoffs.get(attempt.trigger)
        pause = min(2 * last.pause, LONGEST_PAUSE_SECONDS) if last else FIRST_PAUSE_SECONDS
        logger.info("Next try in %g s, or when the inputs change.", pause)
        self._backoffs[attempt.trigger] = _Backoff(attempt, pause, time.monotonic() + pause)

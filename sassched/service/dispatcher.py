"""The watcher and the schedule: one loop that looks at the database and starts one run at a time."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from uuid import uuid4

from sassched._errors import SasschedError
from sassched.db.watching import last_nightly
from sassched.runs.run import Outcome, Run, Skipped
from sassched.service import floor, nights, triggers
from sassched.service.floor import Floor

FIRST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS = 5.0, 300.0  # after a failed run; it doubles
MOST_YIELDS = 2  # how often in a row the nightly search makes way for a breakdown

logger = logging.getLogger("sassched")


@dataclass
class _Attempt:
    """A run, and the machines as they were when it was started.

    The next may start once this one is `settled`. Until it is `over` it may wait for Prefect or on alerts.
    """

    trigger: str
    floor: Floor
    yields: bool = False
    stop: threading.Event = field(default_factory=threading.Event)
    settled: threading.Event = field(default_factory=threading.Event)
    over: threading.Event = field(default_factory=threading.Event)


@dataclass(frozen=True)
class _Setback:
    floor: Floor
    pause: float
    until: float


class Dispatcher:
    """Postgres says what is wanted. All that is kept here is how the last attempts went."""

    def __init__(
        self,
        template: Run,
        plan: Callable[[Run], Outcome],
        next_request: Callable[[], triggers.Request | None],
        wake: Callable[[], None],
    ) -> None:
        self._template, self._plan, self._next_request, self._wake = template, plan, next_request, wake
        self._attempt: _Attempt | None = None
        self._setbacks: dict[str, _Setback] = {}
        self._yields = 0
        self._closed = False

    def turn(self) -> float:
        """Look once, and start the run that is most wanted. Returns the seconds until the next look."""
        engine, settings = self._template.engine, self._template.settings
        attempt = self._attempt
        busy = attempt is not None and not attempt.settled.is_set()  # first, so that the look sees its plan
        found = floor.compare(engine, settings, patient=False)
        now, last = last_nightly(engine)
        if attempt and busy:
            if attempt.yields and not attempt.stop.is_set() and floor.changes(attempt.floor, found.floor):
                logger.info(
                    "The machines have changed. The nightly search makes way, and starts again after."
                )
                self._yields += 1
                attempt.stop.set()
        elif not self._closed:
            self._choose(found, nights.is_due(settings.nightly_cron, settings.zone, now, last))
        pauses = [setback.until - time.monotonic() for setback in [*self._setbacks.values()]]
        next_minute = 60.05 - now.second - now.microsecond / 1e6
        next_return = max(0.25, found.floor.seconds_to_next_return())
        return min(settings.poll_seconds, next_minute, next_return, *(pause for pause in pauses if pause > 0))

    def close(self, seconds: float) -> None:
        """Call off the search under way, and give a run that is publishing this long to finish."""
        self._closed = True
        if attempt := self._attempt:
            attempt.stop.set()
            attempt.over.wait(seconds)

    def _choose(self, found: floor.Comparison, night_is_due: bool) -> None:
        now, run = found.floor, self._template
        if not night_is_due:
            self._yields = 0
        first_plan_yielded = found.basis is None and self._yields
        if (found.changes or first_plan_yielded) and self._may_try("breakdown", now):
            logger.info("Replanning: %s.", floor.in_words(found.changes) or "there is no plan")
            self._start(
                _Attempt("breakdown", now), replace(run, needless=triggers.plan_is_abreast), self._plan
            )
        elif night_is_due and self._may_try("nightly", now):
            if yields := self._yields < MOST_YIELDS:
                logger.info("Making the nightly plan.")
            else:
                logger.info("Making the nightly plan with a short search, as the machines keep changing.")
                run = replace(run, settings=triggers.with_short_search(run.settings))
            self._start(_Attempt("nightly", now, yields), run, self._plan)
        elif request := self._next_request():
            self._start(_Attempt(request.trigger, now, request.trigger == "nightly"), run, request.plan)

    def _may_try(self, trigger: str, now: Floor) -> bool:
        """After a failure, only once the pause is over or the machines have changed again."""
        setback = self._setbacks.get(trigger)
        return setback is None or time.monotonic() >= setback.until or bool(floor.changes(setback.floor, now))

    def _start(self, attempt: _Attempt, run: Run, plan: Callable[[Run], Outcome]) -> None:
        run = replace(run, id=uuid4(), trigger=attempt.trigger, stop=attempt.stop)
        run = replace(run, on_settled=partial(self._settle, attempt))
        self._attempt = attempt
        threading.Thread(
            target=self._carry_out, args=(attempt, run, plan), name="sassched-run", daemon=True
        ).start()

    def _carry_out(self, attempt: _Attempt, run: Run, plan: Callable[[Run], Outcome]) -> None:
        try:
            plan(run)
            self._setbacks.clear()
        except Skipped:
            pass
        except Exception as error:
            unexpected = not isinstance(error, SasschedError)
            logger.error("The %s run failed. %s", run.trigger, error, exc_info=unexpected)
            if plan is self._plan:  # a requested run is the business of whoever asked for it
                self._set_back(attempt)
        finally:
            self._settle(attempt)
            attempt.over.set()

    def _settle(self, attempt: _Attempt) -> None:
        if not attempt.settled.is_set():
            attempt.settled.set()
            self._wake()

    def _set_back(self, attempt: _Attempt) -> None:
        last = self._setbacks.get(attempt.trigger)
        pause = min(2 * last.pause, LONGEST_PAUSE_SECONDS) if last else FIRST_PAUSE_SECONDS
        logger.info("Next try in %g s, or when the machines change.", pause)
        self._setbacks[attempt.trigger] = _Setback(attempt.floor, pause, time.monotonic() + pause)

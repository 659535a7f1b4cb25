"""The threads of `serve`. Each keeps going after a fault, and none blocks on another's network calls."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Protocol
from uuid import uuid4

from sqlalchemy import Engine

from sassched._errors import SasschedError
from sassched._settings import Settings
from sassched.alerts.delivery import deliver
from sassched.alerts.incidents import report_if_stale, report_watching_again
from sassched.alerts.senders import send_in_background
from sassched.db.faults import has_timed_out
from sassched.db.sources.faults import SourceFault
from sassched.runs import replanning
from sassched.runs.database import revive_if_embedded
from sassched.runs.run import Outcome, Run
from sassched.service.dispatcher import Dispatcher
from sassched.service.input_watch import LONGEST_SOURCE_PAUSE_SECONDS, SOURCE_OUTAGE_SECONDS, InputWatch
from sassched.service.triggers import Request
from sassched.service.wakeup import Wakeup
from sassched.service.watchdog import Looks, Watchdog

RETRY_SECONDS = 1.0  # after a poll of the database that failed
ALERT_SECONDS = 2.0  # between checks for alerts to send and of the plan's age
STOP_SECONDS = 3.0  # for a run to end

logger = logging.getLogger("sassched")


class Orchestrator(Protocol):
    """What `serving` needs of Prefect. `orchestration.link.Link` provides it from a higher layer."""

    def plan(self, run: Run) -> Outcome: ...
    def next_request(self) -> Request | None: ...
    def keep_connected(self, ready: threading.Event, on_request: Callable[[], None]) -> None: ...


@contextmanager
def serving(engine: Engine, settings: Settings, orchestrator: Orchestrator) -> Iterator[None]:
    """Start the threads, and enter once the watcher has read the database. Exit stops the run under way."""
    wakeup, ready, polled, closed = Wakeup(), threading.Event(), threading.Event(), threading.Event()
    inputs = InputWatch(engine, settings, wakeup.wake)
    dispatcher = Dispatcher(
        Run(engine, settings), orchestrator.plan, orchestrator.next_request, wakeup.wake, inputs
    )
    looks = Looks("the machines", settings.source_timeout_seconds if settings.sources else 0.0)
    watchdog, clean = Watchdog(engine, settings, [looks, inputs.looks]), True
    send_in_background()  # so that no run waits for a destination
    try:
        watchdog.start()
        _start("prefect", partial(orchestrator.keep_connected, ready, wakeup.wake))
        _start("listener", partial(wakeup.listen, engine, closed))
        _start("alerts", partial(_send_alerts, engine, settings, closed))
        ready.wait()
        _start("inputs", partial(inputs.watch, closed))
        _start("watcher", partial(_watch, dispatcher, wakeup, engine, settings, looks, polled, closed))
        polled.wait()
        watchdog.has_beaten.wait()
        yield
    except Exception:
        clean = False
        raise
    finally:
        closed.set()
        wakeup.wake()
        watchdog.stop(STOP_SECONDS, clean=clean)
        dispatcher.close(STOP_SECONDS)


def _watch(
    dispatcher: Dispatcher,
    wakeup: Wakeup,
    engine: Engine,
    settings: Settings,
    looks: Looks,
    polled: threading.Event,
    closed: threading.Event,
) -> None:
    """Poll the dispatcher until `closed`. Set `polled` after a good poll, and alert on a broken source."""
    faults, last_poll = 0, time.monotonic()
    alerted: str | None = None  # the failure that people were told of
    while not closed.is_set():
        try:
            with looks.one():
                pause = dispatcher.poll()
        except Exception as error:
            faults, pause = faults + 1, RETRY_SECONDS
            if closed.is_set():
                return
            if faults == 2:  # one alone may be a feeder's lock on a table
                unexpected = not isinstance(error, SasschedError)
                logger.warning(
                    "The watcher cannot see the machines, and keeps trying. %s", error, exc_info=unexpected
                )
            if isinstance(error, SourceFault):
                pause = _source_pause(settings.poll_seconds, faults)
                lasting = not error.passing or time.monotonic() - last_poll > SOURCE_OUTAGE_SECONDS
                if not alerted and faults >= 2 and lasting and looks.fails_a_run:  # else the watchdog alerts
                    alerted = replanning.failure_message(error)
                    alert = partial(replanning.alert_on_failure, error, engine, settings, "watcher", uuid4())
                    _start("outage", alert)
            elif not has_timed_out(error):  # a server that is locked or frozen has not died
                with suppress(SasschedError, OSError):
                    revive_if_embedded(settings)
        else:
            if faults >= 2:
                logger.info("The watcher sees the machines again.")
            if alerted:
                _start("all-clear", partial(report_watching_again, engine, settings, alerted))
            faults, last_poll, alerted = 0, time.monotonic(), None
            polled.set()
        wakeup.wait(pause)


def _source_pause(poll_seconds: float, faults: int) -> float:
    """Return the seconds to wait after a source has failed `faults` times in a row."""
    doubled = max(poll_seconds, RETRY_SECONDS) * 2.0 ** min(faults - 1, 10)
    return min(doubled, max(poll_seconds, LONGEST_SOURCE_PAUSE_SECONDS))


def _send_alerts(engine: Engine, settings: Settings, closed: threading.Event) -> None:
    """Try again what is waiting, and alert on a plan that has grown old. A lasting fault is logged once."""
    faults, urls = 0, settings.destinations
    while not closed.wait(ALERT_SECONDS):
        try:
            deliver(engine, urls, backoff=True)
            report_if_stale(engine, settings)
            faults = 0
        except Exception as error:
            faults += 1
            if faults == 2:
                said = error if isinstance(error, SasschedError) else type(error).__name__
                logger.warning("Alerts are held up. %s", said)


def _start(name: str, work: Callable[[], None]) -> None:
    threading.Thread(target=work, name=f"sassched-{name}", daemon=True).start()

"""A thread for each destination, so that none waits for another, and how long their caller waits."""

import contextvars
import math
import threading
import time
from collections.abc import Callable, Collection
from concurrent.futures import Future, wait
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

_BRIEF_SECONDS = 1.0
_RESIDENT_SECONDS = 30.0
_resident_until = -math.inf


def dispatch(errand: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
    """Run an errand in a thread that does not keep the process from ending."""
    done: Future[T] = Future()

    def run() -> None:
        try:
            done.set_result(errand(*args, **kwargs))
        except BaseException as fault:
            done.set_exception(fault)

    context = contextvars.copy_context()  # what it logs belongs to the caller's flow run
    threading.Thread(target=context.run, args=(run,), name="sassched-alerts", daemon=True).start()
    return done


def stay_resident() -> None:
    """Note that this process keeps delivering, so it will outlive an errand that is started now."""
    global _resident_until
    _resident_until = time.monotonic() + _RESIDENT_SECONDS


def wait_for(errands: Collection[Future[T]]) -> list[T]:
    """The results. A resident process has the next breakdown to see to, and leaves slow errands running."""
    wait(errands, _BRIEF_SECONDS if time.monotonic() < _resident_until else None)
    return [errand.result() for errand in errands if errand.done()]

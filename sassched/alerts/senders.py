"""Sender threads: one for each destination, so that a slow destination delays no other."""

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
_BACKGROUND_SECONDS = 30.0
_background_until = -math.inf


def start_thread(function: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
    """Call a function in a new daemon thread, and return the future of its result."""
    done: Future[T] = Future()

    def run() -> None:
        try:
            done.set_result(function(*args, **kwargs))
        except BaseException as fault:
            done.set_exception(fault)

    context = contextvars.copy_context()  # what it logs belongs to the caller's flow run
    threading.Thread(target=context.run, args=(run,), name="sassched-alerts", daemon=True).start()
    return done


def send_in_background() -> None:
    """For the next 30 s, let `wait_for` return while slow sender threads still run.

    A process that keeps running calls this again and again. Its threads can finish later, and it must be
    free for the next breakdown.
    """
    global _background_until
    _background_until = time.monotonic() + _BACKGROUND_SECONDS


def wait_for(futures: Collection[Future[T]]) -> list[T]:
    """Wait for these threads and return their results: after `send_in_background`, those ready in 1 s."""
    wait(futures, _BRIEF_SECONDS if time.monotonic() < _background_until else None)
    return [future.result() for future in futures if future.done()]

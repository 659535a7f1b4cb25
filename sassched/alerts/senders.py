"""Waiting for the sender threads. Each destination has its own, so that a slow one delays no other."""

import math
import time
from collections.abc import Collection
from concurrent.futures import Future, wait
from typing import TypeVar

T = TypeVar("T")

_BRIEF_SECONDS = 1.0
_BACKGROUND_SECONDS = 30.0
_background_until = -math.inf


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

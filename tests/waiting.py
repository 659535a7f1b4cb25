"""Waiting for a condition, with a deadline that a loaded machine can meet."""

import time


def eventually(condition, seconds=120):
    """The condition's first true value.

    It asks less often as the wait goes on, since asking takes CPU time from what is waited for.
    """
    start = time.monotonic()
    while not (value := condition()):
        waited = time.monotonic() - start
        assert waited < seconds, "the condition was not met in time"
        time.sleep(min(0.05 + waited / 5, 0.25))
    return value

"""When and how often a run tries again."""

import logging
import time
from collections.abc import Callable
from typing import TypeVar

from sassched.db.faults import has_timed_out, is_passing

DELAYS = (1.0, 3.0, 10.0, 30.0)  # seconds before each retry after a passing database fault
STARTS = 3  # how often a run that keeps losing its lock is begun

logger = logging.getLogger("sassched")

T = TypeVar("T")


def is_worth_retrying(fault: BaseException, tries: int) -> bool:
    """Whether to try again after so many tries. A wait that reached its limit is repeated only once."""
    return is_passing(fault) and (tries < 2 or not has_timed_out(fault))


def retrying(call: Callable[[], T]) -> T:
    """Call again after each passing database fault, until the delays run out."""
    for tries, delay in enumerate(DELAYS, 1):
        try:
            return call()
        except Exception as fault:
            if not is_worth_retrying(fault, tries):
                raise
            logger.warning("%s Trying again in %g s.", fault, delay)
        time.sleep(delay)
    return call()

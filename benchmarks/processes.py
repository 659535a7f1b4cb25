"""Fresh processes, so that one measurement's memory is not another's."""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from sassched.solver import warm_up


def fresh_process() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, get_context("spawn"))


def fill_cache(*methods: str) -> None:
    """Compile elsewhere, so that the compiler's memory is in no figure."""
    with fresh_process() as process:
        list(process.map(warm_up, methods))


def peak_megabytes() -> float:
    """This process's largest resident size so far. On Linux, `ru_maxrss` would include its parent's."""
    if sys.platform == "linux":
        lines = Path("/proc/self/status").read_text().splitlines()
        return next(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20

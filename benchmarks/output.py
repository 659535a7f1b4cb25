"""Progress on stderr, and results as Markdown on stdout."""

import math
import platform
import statistics
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

from sassched.solver.options import cores

T = TypeVar("T")


def counted(items: Iterable[T], total: int) -> Iterator[T]:
    started = time.monotonic()
    for done, item in enumerate(items, 1):
        print(f"{done} of {total} done after {time.monotonic() - started:.0f} s", file=sys.stderr, flush=True)
        yield item


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (headings, ["---"] * len(headings), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)


def print_hardware() -> None:
    details = Path("/proc/cpuinfo")
    lines = details.read_text().splitlines() if details.exists() else []
    name = next((line.partition(":")[2].strip() for line in lines if line.startswith("model name")), None)
    print(f"{name or platform.machine()}, {cores()} cores, Python {platform.python_version()}\n", flush=True)


def mean_ratio(pairs: Iterable[tuple[float, float]]) -> float:
    """The geometric mean of the ratios, over the pairs that hold no 0."""
    ratios = [value / reference for value, reference in pairs if value and reference]
    return statistics.geometric_mean(ratios) if ratios else math.nan

"""A schedule: which jobs run on which machine, and when."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sassched._errors import SasschedError

# For each machine id, its (lot id, quantity) pairs in running order.
Sequences = Mapping[str, Sequence[tuple[str, int]]]
# The (machine id, lot id) of batches, in the order in which they get a setter and a tool. A pair that comes
# again stands for the lot's next batch on that machine.
Order = Sequence[tuple[str, str]]


class InvalidScheduleError(SasschedError):
    """A schedule breaks a timing rule or does not make every job exactly once."""


@dataclass(frozen=True)
class Batch:
    """Some jobs of one lot, run one after another on one machine.

    `setup_start` is given where tools, setters or firm starts bind. Without a setup it equals `start`.
    """

    machine: str
    lot: str
    quantity: int
    start: int
    end: int
    setup_start: int | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class Schedule:
    """Batches, in running order on each machine, and their total weighted tardiness."""

    batches: tuple[Batch, ...]
    weighted_tardiness: float


class Setup(NamedTuple):
    """The setup before a batch. One of no `length` starts and ends when the batch starts."""

    start: int
    end: int
    length: int


def sequences_of(schedule: Schedule) -> dict[str, list[tuple[str, int]]]:
    """The schedule without its times."""
    sequences: dict[str, list[tuple[str, int]]] = {}
    for batch in schedule.batches:
        sequences.setdefault(batch.machine, []).append((batch.lot, batch.quantity))
    return sequences


def order_of(schedule: Schedule) -> list[tuple[str, str]]:
    """The schedule's `Order`. Timed again in it, no batch is later than it was."""
    return order_by_start(
        (it.machine, it.lot, it.start if it.setup_start is None else it.setup_start)
        for it in schedule.batches
    )


def order_by_start(batches: Iterable[tuple[str, str, float]]) -> list[tuple[str, str]]:
    """The `Order` of batches, each given as its machine, its lot and the start of its setup."""
    return [(machine, lot) for machine, lot, _ in sorted(batches, key=lambda batch: batch[2])]


def finishes(batches: Iterable[Batch]) -> dict[str, int]:
    """When each lot's last batch ends."""
    ends: dict[str, int] = {}
    for batch in batches:
        if batch.end >= ends.get(batch.lot, batch.end):
            ends[batch.lot] = batch.end
    return ends
